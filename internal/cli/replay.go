package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/report"
)

type replayFlags struct {
	output, report string
	pace           span
}

func (a *app) replayCommand() *cobra.Command {
	f := new(replayFlags)
	c := &cobra.Command{
		Use:   "replay TRACE",
		Short: "Play a solve that --record saved",
		Long: `Play a trace in the live view. In a pipe, print the rows or the JSON Lines of
the original run. The exit status is that of the solve, or 5 if the trace was cut short.

Keys:
  space          pause or play           ← →          one iterate back or on
  ↑ ↓            faster or slower        PgUp PgDn    a tenth back or on
  Home End       the first or the last   0 to 9       so many tenths of the way
  q              quit`,
		Example: `  optctl solve model.mps --record run.trace
  optctl replay run.trace
  optctl replay run.trace --output csv > iterates.csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one trace; see optctl replay --help")
			}
			return a.replay(args[0], f)
		},
	}
	addOutput(c, &f.output, "text", "json", "csv")
	c.Flags().Var(&f.pace, "pace", "wait this long after each iterate")
	c.Flags().StringVar(&f.report, "report", "", "write an HTML `FILE` about the solve instead of playing it in the live view")
	return c
}

// openTrace returns a trace and the problem in it.
func (a *app) openTrace(path string) (*recording.Recording, *input, error) {
	f, err := a.openSeekable(path)
	if err != nil {
		return nil, nil, err
	}
	trace, err := recording.Open(f)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	in, err := inputOf(trace.Request, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return trace, in, nil
}

func (a *app) replay(path string, f *replayFlags) error {
	if err := a.checkOutputs([]string{path}, output{"--report", f.report}); err != nil {
		return err
	}
	trace, in, err := a.openTrace(path)
	if err != nil {
		return err
	}
	subject := in.subject()
	if err := a.saveReport(f.report, subject, report.Run{Trace: trace}); err != nil {
		return err
	}
	var result *optimv1.Result
	iterates := 0
	tally := func(e event) error {
		if result = e.Result; e.Iterate != nil {
			iterates++
		}
		return nil
	}
	switch {
	case f.output == "csv":
		err = a.exportCSV(trace, subject, tally)
	case f.output == "text" && a.stdout.interactive:
		p := newPlayer(trace, render.NewView(subject, a.stdout.palette), a.stdout.palette)
		ending := p.index(tally)
		err = cmp.Or(a.play(p, f), ending)
	default:
		printer, flush := a.printer(f.output == "json", subject)
		err = trace.Play(all(tally, printer, sleeper(time.Duration(f.pace))))
		err = cmp.Or(flush(), err)
	}
	if a.exit = exitOfResult(result); errors.Is(err, recording.ErrCutShort) {
		a.note("%s was cut short: it has %s and no result", path, render.Count(iterates, "iterate"))
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// sleeper is a pace that an interrupt does not hurry: it quits.
func sleeper(pace time.Duration) sink {
	return func(e event) error {
		if e.Iterate != nil {
			time.Sleep(pace)
		}
		return nil
	}
}

// play shows a player until the user quits or, without a keyboard, until it ends.
func (a *app) play(p *player, f *replayFlags) error {
	if f.report != "" {
		p.seek(p.total)
	} else {
		p.start(time.Duration(f.pace), a.keyboard() == nil)
		hide := a.show(p, 0)
		select {
		case <-p.quit:
		case <-a.interrupts.stopper():
		}
		hide()
	}
	width, height := a.stdout.size()
	return a.print(p.view.Closing(p.run, width, height))
}

func (a *app) exportCSV(trace *recording.Recording, subject *render.Subject, tally sink) error {
	var survey render.Survey
	_ = trace.Play(func(e event) error { // the second pass meets any fault again
		if e.Iterate != nil {
			survey.Add(e.Iterate)
		}
		return nil
	})
	table, err := render.NewIterateCSV(a.stdout, subject, &survey)
	if err != nil {
		return failure(err)
	}
	err = trace.Play(all(tally, func(e event) error {
		if e.Iterate == nil {
			return nil
		}
		return failure(table.Write(e.Iterate))
	}))
	return cmp.Or(failure(table.Flush()), err)
}

// saveReport writes the report on some runs, unless path is empty.
func (a *app) saveReport(path string, subject *render.Subject, runs ...report.Run) error {
	if path == "" {
		return nil
	}
	return a.save(path, func(w io.Writer) error { return report.Write(w, subject, runs) })
}

// reportRun opens what a recorder has written to a scratch file.
func reportRun(name string, r *recorder) (report.Run, error) {
	if err := r.flush(); err != nil {
		return report.Run{}, err
	}
	trace, err := recording.Open(r.file)
	return report.Run{Name: name, Trace: trace}, failure(err)
}
