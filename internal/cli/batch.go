package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/render"
)

// remoteJobs keeps a few replicas busy. Those that are full make the rest wait.
const remoteJobs = 16

// finished is one file of a batch that is done with.
type finished struct {
	index  int
	notes  []string
	result *optimv1.Result
	err    error
}

func (a *app) solveBatch(c *cobra.Command, sources []source, f *solveFlags) error {
	for _, flag := range []string{"stream", "pace", "record", "report", "solution", "basis"} {
		if c.Flags().Changed(flag) {
			return fmt.Errorf("--%s takes one problem, and %d files were given", flag, len(sources))
		}
	}
	if f.jobs < 0 {
		return errors.New("--jobs must be at least 1")
	}
	if slices.Contains(sources, source{path: "-"}) {
		return errors.New("standard input cannot be part of a batch")
	}
	if _, err := f.reader.formatOptions(); err != nil {
		return err
	}
	service, hangUp, err := a.dial()
	if err != nil {
		return err
	}
	defer hangUp()

	done := make(chan finished, len(sources))
	go func() {
		var jobs errgroup.Group
		if jobs.SetLimit(cmp.Or(f.jobs, remoteJobs)); f.jobs == 0 && a.connection.Server == "" {
			jobs.SetLimit(runtime.GOMAXPROCS(0))
		}
		for index, from := range sources {
			jobs.Go(func() error {
				one := a.solveFile(c.Context(), service, from, f)
				one.index = index
				done <- one
				return nil
			})
		}
	}()
	return a.gather(sources, done, f.output == "json")
}

func (a *app) solveFile(ctx context.Context, service *client.Client, from source, f *solveFlags) finished {
	if isClosed(a.interrupts.stopper()) {
		return finished{result: &optimv1.Result{Status: optimv1.Status_STATUS_STOPPED, Message: "stopped before the solve began"}}
	}
	in, err := a.read(from, &f.reader)
	if err != nil {
		return finished{err: err}
	}
	request, err := f.solver.request(in)
	if err != nil {
		return finished{err: err}
	}
	result, err := a.solveInto(ctx, service, request, nil)
	return finished{notes: in.Notes, result: result, err: err}
}

// gather reports on each file as it ends, under a progress bar, and closes with a
// table in the order of the command line.
func (a *app) gather(sources []source, done <-chan finished, asJSON bool) error {
	const clearLine = "\r\x1b[K"
	bar := func(text string) {
		if a.stderr.interactive {
			fmt.Fprint(a.stderr, clearLine+text)
		}
	}
	a.interrupts.atExit(func() { bar("") })
	began, redraw := time.Now(), time.NewTicker(100*time.Millisecond)
	defer redraw.Stop()
	inOrder, soFar := make([]render.Outcome, len(sources)), []render.Outcome(nil)
	for len(soFar) < len(sources) {
		select {
		case <-redraw.C:
			width, _ := a.stderr.size()
			bar(render.Progress(soFar, len(sources), time.Since(began), a.stderr.palette, width-1))
		case one := <-done:
			outcome := a.outcome(sources[one.index].path, one.result, one.err)
			if len(one.notes) > 0 || one.err != nil || asJSON && a.stdout.interactive {
				bar("")
			}
			a.noteOn(outcome, one.notes...)
			if asJSON {
				if err := a.write(outcome.AppendJSON(nil, "file")); err != nil {
					return err
				}
			}
			outcome.Result = render.Summary(outcome.Result)
			inOrder[one.index], soFar = outcome, append(soFar, outcome)
		}
	}
	if bar(""); asJSON {
		return nil
	}
	width := 0
	if a.stdout.interactive {
		width, _ = a.stdout.size()
	}
	return a.print(render.OutcomesText("file", inOrder, a.stdout.palette, width) +
		fmt.Sprintf("\n%s in %v: %s\n", render.Count(len(sources), "file"), time.Since(began).Round(time.Millisecond), render.Tally(inOrder)))
}

// outcome counts one of several solves toward the exit status.
func (a *app) outcome(name string, result *optimv1.Result, err error) render.Outcome {
	if err != nil {
		a.exit = graver(a.exit, exitOfError(err))
		return render.Outcome{Name: name, Failure: describe(err)}
	}
	a.exit = graver(a.exit, exitOfResult(result))
	return render.Outcome{Name: name, Result: result}
}

// noteOn prints notes and any failure under the name of an outcome.
func (a *app) noteOn(o render.Outcome, notes ...string) {
	if o.Failure != "" {
		notes = append(slices.Clip(notes), strings.TrimPrefix(o.Failure, o.Name+": "))
	}
	for _, note := range notes {
		a.note("%s: %s", render.Clean(o.Name), note)
	}
}
