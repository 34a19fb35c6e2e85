package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/report"
	"github.com/optimd/optimd/stream"
)

type compareFlags struct {
	reader readerFlags
	solver solverFlags

	methods        []string
	output, report string
	pace           span
}

// contender is one run of a comparison: a request to solve, or else a trace.
type contender struct {
	run       *render.Run
	request   *optimv1.SolveStreamRequest
	forReport *recorder
	trace     *recording.Recording
	err       error
}

func (a *app) compareCommand() *cobra.Command {
	f := new(compareFlags)
	c := &cobra.Command{
		Use:   "compare [MODEL] [TRACE...] [--method A,B,C]",
		Short: "Run several methods on one problem, or set traces side by side",
		Long: `Run several methods on one problem at once, with their convergence in one plot,
and end with a table. Traces of the same problem join in; without a model, --method
runs on the problem in the traces.

A method may carry its own parameters, as in frank-wolfe:step=harmonic. One given
with --param goes to each method that has it.`,
		Example: `  optctl compare model.opt --method gradient,newton,lbfgs
  optctl compare points.csv --problem enclosing-ball --method wolfe,mdm,mdm:start=centroid
  optctl compare before.trace after.trace --report both.html`,
		RunE: func(c *cobra.Command, files []string) error { return a.compare(c, files, f) },
	}
	flags := c.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&f.methods, "method", nil, "the `METHODS` to run, separated by commas")
	complete(c, "method", a.completeMethods)
	flags.Var(&f.pace, "pace", "wait this long after each iterate, to watch quick solves")
	addOutput(c, &f.output, "text", "json")
	flags.StringVar(&f.report, "report", "", "write an HTML `FILE` about the comparison")
	f.solver.add(c)
	f.reader.add(c)
	a.connection.AddFlags(flags)
	return c
}

func (a *app) compare(c *cobra.Command, files []string, f *compareFlags) error {
	if err := a.checkOutputs(files, output{"--report", f.report}); err != nil {
		return err
	}
	in, field, err := a.compareInputs(c, files, f)
	if err != nil {
		return err
	}
	service, hangUp, err := a.dial()
	if err != nil {
		return err
	}
	defer hangUp()
	entered, err := a.enter(c.Context(), service, in, f)
	if err != nil {
		return err
	}
	field = append(field, entered...)
	subject := in.subject()
	if err := a.race(c.Context(), service, subject, field, f); err != nil {
		return err
	}
	if err := a.closeComparison(field, f.output == "json"); err != nil || f.report == "" {
		return err
	}
	var runs []report.Run
	for _, one := range field {
		run := report.Run{Name: one.run.Name, Trace: one.trace}
		if one.trace == nil && one.err != nil {
			continue
		} else if one.trace == nil {
			if run, err = reportRun(one.run.Name, one.forReport); err != nil {
				return err
			}
		}
		runs = append(runs, run)
	}
	if len(runs) == 0 {
		a.note("%s was not written: no method ran", f.report)
		return nil
	}
	return a.saveReport(f.report, subject, runs...)
}

// compareInputs returns the problem, and a contender for each file that is a trace.
func (a *app) compareInputs(c *cobra.Command, files []string, f *compareFlags) (in *input, traces []*contender, err error) {
	var models []string
	for _, path := range files {
		if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() { // it can be read only once
			models = append(models, path)
			continue
		}
		switch trace, recorded, err := a.openTrace(path); {
		case errors.Is(err, stream.ErrNotTrace):
			models = append(models, path)
		case err != nil:
			return nil, nil, err
		default:
			recorded.request = &optimv1.SolveStreamRequest{Problem: recorded.request.GetProblem()}
			in, traces = recorded, append(traces, &contender{run: &render.Run{Name: path}, trace: trace})
		}
	}
	if len(traces) == 0 || len(models) > 0 || c.Flags().Changed("expression") {
		sources, err := f.reader.sources(c, models)
		switch {
		case err != nil:
			return nil, nil, err
		case len(sources) > 1:
			return nil, nil, fmt.Errorf("neither %s nor %s is a trace, and a comparison has one model", models[0], models[1])
		case len(f.methods) == 0:
			return nil, nil, errors.New("name the methods to compare, as in --method a,b; optctl methods lists them")
		}
		if in, err = a.load(sources[0], &f.reader); err != nil {
			return nil, nil, err
		}
	}
	for _, one := range traces {
		if !proto.Equal(essence(one.trace.Request.GetProblem()), essence(in.request.GetProblem())) {
			return nil, nil, fmt.Errorf("%s records another problem than the rest", one.run.Name)
		}
	}
	shortenNames(traces)
	return in, traces, nil
}

// essence is a problem without its title and the place where its solve starts.
func essence(p *optimv1.Problem) *optimv1.Problem {
	p = proto.CloneOf(p)
	p.Name = ""
	lp := cmp.Or(p.GetLp(), p.GetQp().GetLinear())
	if lp != nil {
		lp.Basis = nil
	}
	if variables := cmp.Or(lp.GetVariables(), p.GetNlp().GetVariables()); variables != nil {
		variables.Start = nil
	}
	return p
}

// shortenNames drops the folder if the traces all lie in one.
func shortenNames(traces []*contender) {
	if slices.ContainsFunc(traces, func(t *contender) bool { return filepath.Dir(t.run.Name) != filepath.Dir(traces[0].run.Name) }) {
		return
	}
	for _, t := range traces {
		t.run.Name = filepath.Base(t.run.Name)
	}
}

// enter makes a contender of each entry of --method.
func (a *app) enter(ctx context.Context, service *client.Client, in *input, f *compareFlags) ([]*contender, error) {
	if len(f.methods) == 0 {
		return nil, nil
	}
	list, err := service.ListMethods(ctx, &optimv1.ListMethodsRequest{})
	if err != nil {
		return nil, err
	}
	parameters := map[string][]string{} // by method
	for _, m := range list.GetMethods() {
		parameters[m.GetName()] = append(parameters[m.GetName()], "")
		for _, p := range m.GetParameters() {
			parameters[m.GetName()] = append(parameters[m.GetName()], p.GetName())
		}
	}
	var field []*contender
	unused := slices.Clone(f.solver.parameters)
	for _, entry := range f.methods {
		flags, parts := f.solver, strings.Split(strings.TrimSpace(entry), ":")
		if flags.method = parts[0]; parameters[flags.method] == nil {
			return nil, fmt.Errorf("--method: there is no method %q; optctl methods lists them", flags.method)
		}
		takes := func(setting string) bool {
			name, _, _ := strings.Cut(setting, "=")
			return slices.Contains(parameters[flags.method], name)
		}
		shared := slices.DeleteFunc(slices.Clone(f.solver.parameters), func(setting string) bool { return !takes(setting) })
		flags.parameters, unused = append(shared, parts[1:]...), slices.DeleteFunc(unused, takes)
		request, err := flags.request(in)
		if err != nil {
			return nil, err
		}
		one := &contender{run: &render.Run{Name: strings.TrimSpace(entry)}, request: request}
		if f.report != "" {
			keepPath(request, in)
			one.forReport = &recorder{request: request, open: a.scratchFile}
		}
		field = append(field, one)
	}
	if len(unused) > 0 {
		return nil, fmt.Errorf("--param %s: none of the methods has that parameter", unused[0])
	}
	return field, nil
}

// race runs all contenders at once, in the live view if there is a terminal for it.
func (a *app) race(ctx context.Context, service *client.Client, subject *render.Subject, field []*contender, f *compareFlags) error {
	runs := make([]*render.Run, len(field))
	for k, one := range field {
		runs[k] = one.run
	}
	screen, hide := &watching{app: a, began: time.Now()}, func() {}
	live := a.stdout.interactive && f.output == "text"
	var view *render.View
	if live {
		view = render.NewView(subject, a.stdout.palette)
		screen.frame = func(width, height int) []string { return view.CompareFrame(runs, width, height) }
		hide = a.show(screen, blink)
	}
	var running sync.WaitGroup
	for _, one := range field {
		running.Go(func() {
			take := all(screen.follow(one.run), a.paced(time.Duration(f.pace), one.request.GetOptions()))
			if one.forReport != nil {
				take = all(one.forReport.take, take)
			} else if !live && one.trace == nil {
				take = nil // nobody watches, so the times are those of silent solves
			}
			var result *optimv1.Result
			if one.trace != nil {
				one.err = one.trace.Play(take)
				result = one.run.Result
			} else {
				result, one.err = a.solveInto(ctx, service, one.request, take)
			}
			screen.mutex.Lock()
			defer screen.mutex.Unlock()
			if one.run.Result = result; one.err != nil {
				one.run.Failure = describe(one.err)
			}
		})
	}
	running.Wait()
	if hide(); !live {
		return nil
	}
	width, height := a.stdout.size()
	return a.print(view.CompareClosing(runs, width, height))
}

// closeComparison prints the outcomes, unless the live view has.
func (a *app) closeComparison(field []*contender, asJSON bool) error {
	var outcomes []render.Outcome
	var lines []byte
	for _, one := range field {
		o := one.run.Outcome()
		if errors.Is(one.err, recording.ErrCutShort) {
			a.exit = graver(a.exit, exitNoProof)
		} else {
			o = a.outcome(o.Name, o.Result, one.err)
		}
		a.noteOn(o)
		if outcomes = append(outcomes, o); asJSON {
			lines = o.AppendJSON(lines, "run")
		}
	}
	if !asJSON && !a.stdout.interactive {
		lines = []byte(render.OutcomesText("run", outcomes, false, 0))
	}
	return a.write(lines)
}
