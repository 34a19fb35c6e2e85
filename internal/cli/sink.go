package cli

import (
	"bufio"
	"context"
	"io"
	"os"
	"sync"
	"time"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/stream"
)

type event = recording.Event

// sink takes the events of one solve, in order.
type sink func(event) error

// all returns a sink that feeds each of sinks.
func all(sinks ...sink) sink {
	return func(e event) error {
		for _, take := range sinks {
			if err := take(e); err != nil {
				return err
			}
		}
		return nil
	}
}

// solveInto runs a solve and feeds its events to a sink, which may be nil.
func (a *app) solveInto(ctx context.Context, c *client.Client, request *optimv1.SolveStreamRequest, take sink) (*optimv1.Result, error) {
	watch := client.Watch{Stop: a.interrupts.stopper()}
	if take == nil {
		return c.Solve(ctx, request, watch)
	}
	started := false // a solve that moves to another replica starts twice
	watch.Started = func(s *optimv1.Started) error {
		if started {
			return nil
		}
		started = true
		return take(event{Started: s})
	}
	watch.Iterate = func(it *optimv1.Iterate) error { return take(event{Iterate: it}) }
	result, err := c.Solve(ctx, request, watch)
	if err != nil {
		return nil, err
	}
	return result, take(event{Result: result})
}

// paced returns a sink that waits after each iterate, until the user asks to stop or
// the time limit has passed: the solver is thousands of buffered iterates ahead.
func (a *app) paced(pace time.Duration, options *optimv1.Options) sink {
	stop := a.interrupts.stopper()
	var deadline time.Time
	return func(e event) error {
		if limit := options.GetTimeLimit().AsDuration(); limit > 0 && e.Started != nil {
			deadline = time.Now().Add(limit)
		}
		if !deadline.IsZero() && pace > 0 {
			pace = min(pace, time.Until(deadline))
		}
		if pace > 0 && e.Iterate != nil {
			select {
			case <-time.After(pace):
			case <-stop:
			}
		}
		return nil
	}
}

// printer returns the sink that streams to standard output, and a function that
// flushes it. The subject is needed only for text.
func (a *app) printer(asJSON bool, subject *render.Subject) (sink, func() error) {
	out, rows := newPromptWriter(a.stdout), render.NewRows(subject)
	var line []byte
	return func(e event) error {
		switch line = line[:0]; {
		case e.Iterate != nil && asJSON:
			line = render.AppendEvent(line, "iterate", e.Iterate)
		case e.Iterate != nil:
			line = rows.AppendIterate(line, e.Iterate)
		case e.Started != nil && asJSON:
			line = render.AppendEvent(line, "started", e.Started)
		case e.Started != nil:
			line = rows.AppendStarted(line, e.Started)
		case asJSON:
			line = render.AppendEvent(line, "result", e.Result)
		default:
			line = append(line, "\n"+subject.ResultText(e.Result, a.stdout.palette, a.stdout.tableRows())...)
		}
		_, err := out.Write(line)
		return err
	}, out.Flush
}

// recorder writes a trace. It opens its file at the first event, so a request that
// is refused leaves an earlier trace of that name as it was.
type recorder struct {
	request *optimv1.SolveStreamRequest
	open    func() (*os.File, error)

	file  *os.File
	out   *promptWriter
	trace *stream.TraceWriter
}

func (r *recorder) take(e event) (err error) {
	if r.trace == nil {
		if r.file, err = r.open(); err != nil {
			return failure(err)
		}
		r.out = newPromptWriter(r.file)
		if r.trace, err = stream.NewTraceWriter(r.out, r.request); err != nil {
			return failure(err)
		}
	}
	return failure(r.trace.Write(e.Response()))
}

func (r *recorder) flush() error {
	if r.out == nil {
		return nil
	}
	return r.out.Flush()
}

func (r *recorder) close() error {
	if r.file == nil {
		return nil
	}
	if err := r.flush(); err != nil {
		return err
	}
	return failure(r.file.Close())
}

// flushDelay is the longest that a promptWriter holds anything back.
const flushDelay = 10 * time.Millisecond

// promptWriter makes few large writes of many small ones, and yet lets a lone line
// appear at once.
type promptWriter struct {
	mutex   sync.Mutex
	buffer  *bufio.Writer
	flushes bool // a flush is due
}

func newPromptWriter(w io.Writer) *promptWriter {
	return &promptWriter{buffer: bufio.NewWriterSize(w, 64<<10)}
}

func (w *promptWriter) Write(p []byte) (int, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if !w.flushes {
		w.flushes = true
		time.AfterFunc(flushDelay, func() { _ = w.Flush() }) // the buffer keeps an error for the next call
	}
	if len(p) > w.buffer.Available() {
		_ = w.buffer.Flush() // so that no line is split between writes
	}
	n, err := w.buffer.Write(p)
	return n, failure(err)
}

func (w *promptWriter) Flush() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.flushes = false
	return failure(w.buffer.Flush())
}
