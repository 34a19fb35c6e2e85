package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/render"
)

// solveFlags are the flags of optctl solve.
type solveFlags struct {
	reader readerFlags
	solver solverFlags

	stream                          bool
	pace                            span
	output                          string
	record, report, solution, basis string
	jobs                            int
}

func (a *app) solveCommand() *cobra.Command {
	f := new(solveFlags)
	c := &cobra.Command{
		Use:   "solve FILE... | - | -e 'MODEL'",
		Short: "Solve a problem, or a batch of them",
		Long: `Solve a problem and print its checked result. Several files are solved in
parallel and end with a table.

Models are read from .mps, .qps, .lp, .nl, .opt and .json (a request), and points
from .csv, .tsv, .txt and .npy; each may be gzipped.

Ctrl-C ends the solve with its best point. A second Ctrl-C quits at once.`,
		Example: `  optctl solve model.mps --sensitivity
  optctl solve -e 'minimize (1-x)^2 + 100 (y-x^2)^2' --stream
  optctl solve points.csv --problem enclosing-ball --method mdm --stream --pace 100ms
  optctl solve models/*.mps --output json`,
		RunE: func(c *cobra.Command, files []string) error {
			sources, err := f.reader.sources(c, files)
			if err != nil {
				return err
			}
			if len(sources) > 1 {
				return a.solveBatch(c, sources, f)
			}
			return a.solve(c.Context(), sources[0], f)
		},
	}
	flags := c.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.solver.method, "method", "", "a `NAME` from optctl methods (default: auto)")
	complete(c, "method", a.completeMethods)
	flags.BoolVar(&f.stream, "stream", false, "show every iterate as it arrives")
	flags.Var(&f.pace, "pace", "wait this long after each iterate, to watch a quick solve; implies --stream")
	addOutput(c, &f.output, "text", "json")
	f.solver.add(c)
	flags.BoolVar(&f.solver.sensitivity, "sensitivity", false, "give the ranges over which an LP's optimal basis holds")
	flags.BoolVar(&f.solver.explain, "explain", false, "name an irreducible conflict if the constraints are infeasible")
	flags.StringVar(&f.basis, "basis", "", "start from the basis in an earlier `RESULT` (JSON or a trace)")
	flags.StringVar(&f.solution, "solution", "", "save the values by name in a CSV `FILE`")
	flags.StringVar(&f.record, "record", "", "save the request, the iterates and the result in a trace `FILE`")
	flags.StringVar(&f.report, "report", "", "write an HTML `FILE` about the solve")
	flags.IntVar(&f.jobs, "jobs", 0, "solve `N` files of a batch at a time (default: the cores here, or 16 with --server)")
	f.reader.add(c)
	a.connection.AddFlags(flags)
	return c
}

func (a *app) solve(ctx context.Context, from source, f *solveFlags) error {
	if err := a.checkOutputs([]string{from.path, f.basis},
		output{"--record", f.record}, output{"--report", f.report}, output{"--solution", f.solution}); err != nil {
		return err
	}
	if isOpenAs(f.record, a.stdout.File) {
		return fmt.Errorf("--record %s is also standard output", f.record)
	}
	in, err := a.load(from, &f.reader)
	if err != nil {
		return err
	}
	request, err := a.solveRequest(in, f)
	if err != nil {
		return err
	}
	c, hangUp, err := a.dial()
	if err != nil {
		return err
	}
	defer hangUp()

	var keepers []sink
	trace := &recorder{request: request, open: func() (*os.File, error) { return os.Create(f.record) }}
	if f.record != "" {
		keepers = append(keepers, trace.take)
	}
	forReport := &recorder{request: request, open: a.scratchFile}
	if f.report != "" {
		keepers = append(keepers, forReport.take)
	}
	result, err := a.solveAndPrint(ctx, c, request, in.subject(), f, keepers)
	if err = cmp.Or(err, trace.close()); err != nil {
		return err
	}
	a.exit = exitOfResult(result)
	if err := a.saveSolution(f.solution, in, result); err != nil || f.report == "" {
		return err
	}
	run, err := reportRun("", forReport)
	if err != nil {
		return err
	}
	return a.saveReport(f.report, in.subject(), run)
}

func (a *app) solveRequest(in *input, f *solveFlags) (*optimv1.SolveStreamRequest, error) {
	request, err := f.solver.request(in)
	if err != nil {
		return nil, err
	}
	if f.record != "" || f.report != "" {
		keepPath(request, in)
	}
	if f.basis != "" {
		earlier, err := a.readResult(f.basis)
		if err == nil {
			err = startFrom(request, in, earlier)
		}
		if err != nil {
			return nil, fmt.Errorf("--basis: %w", err)
		}
	}
	return request, nil
}

// keepPath asks for x_k in a model of two variables, whose report draws the path.
func keepPath(request *optimv1.SolveStreamRequest, in *input) {
	p := request.GetProblem()
	isModel := p.GetEnclosingBall() == nil && p.GetNearestPoint() == nil
	if isModel && in.subject().Dimension() == 2 && request.GetOptions().GetDetail() == optimv1.Detail_DETAIL_UNSPECIFIED {
		request.Options.Detail = optimv1.Detail_DETAIL_FULL
	}
}

// solveAndPrint shows a solve in the form that the flags and the terminal call for.
func (a *app) solveAndPrint(ctx context.Context, c *client.Client, request *optimv1.SolveStreamRequest,
	subject *render.Subject, f *solveFlags, sinks []sink,
) (*optimv1.Result, error) {
	asJSON, o := f.output == "json", request.GetOptions()
	pace := a.paced(time.Duration(f.pace), o)
	// Tableaux are there to be read one after another, so they scroll.
	tableaux := o.GetMethod() == "tableau" && o.GetDetail() == optimv1.Detail_DETAIL_FULL
	switch streams := f.stream || f.pace > 0 || tableaux && !asJSON && f.solver.detail != ""; {
	case streams && a.stdout.interactive && !asJSON && !tableaux:
		run, view := &render.Run{Name: cmp.Or(o.GetMethod(), "auto")}, render.NewView(subject, a.stdout.palette)
		screen := &watching{app: a, began: time.Now(), frame: func(width, height int) []string { return view.Frame(run, width, height) }}
		hide := a.show(screen, blink)
		result, err := a.solveInto(ctx, c, request, all(append(sinks, screen.follow(run), pace)...))
		if hide(); err != nil && run.Len() == 0 {
			return nil, err
		} else if err != nil {
			run.Failure = describe(err)
		}
		width, height := a.stdout.size()
		return result, cmp.Or(err, a.print(view.Closing(run, width, height)))
	case streams:
		printer, flush := a.printer(asJSON, subject)
		result, err := a.solveInto(ctx, c, request, all(append(sinks, printer, pace)...))
		return result, cmp.Or(err, flush())
	}
	var take sink
	if len(sinks) > 0 {
		take = all(sinks...)
	}
	result, err := a.solveInto(ctx, c, request, take)
	switch {
	case err != nil:
		return nil, err
	case asJSON:
		return result, a.write(append(render.AppendJSON(nil, result), '\n'))
	default:
		return result, a.print(subject.ResultText(result, a.stdout.palette, a.stdout.tableRows()))
	}
}

func (a *app) saveSolution(path string, in *input, result *optimv1.Result) error {
	if path == "" {
		return nil
	}
	switch exit := exitOfResult(result); {
	case exit == exitInfeasible || exit != exitOptimal && len(result.GetX()) == 0:
		a.note("%s was not written: there is no solution", path)
		return nil
	case exit != exitOptimal:
		a.note("%s holds the point reached, which is not an optimum", path)
	}
	return a.save(path, func(w io.Writer) error { return in.subject().WriteSolution(w, result) })
}
