// Package recording reads a trace file as a solve that can be gone through again,
// from any point and without holding its iterates in memory.
package recording

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// Event is one thing that a solve tells. Exactly one field is set.
type Event struct {
	Started *optimv1.Started
	Iterate *optimv1.Iterate
	Result  *optimv1.Result
}

// Response returns the event as a trace holds it.
func (e Event) Response() *optimv1.SolveStreamResponse {
	r := new(optimv1.SolveStreamResponse)
	switch {
	case e.Started != nil:
		r.Event = &optimv1.SolveStreamResponse_Started{Started: e.Started}
	case e.Iterate != nil:
		r.Event = &optimv1.SolveStreamResponse_Iterates{Iterates: &optimv1.Iterates{Iterates: []*optimv1.Iterate{e.Iterate}}}
	default:
		r.Event = &optimv1.SolveStreamResponse_Result{Result: e.Result}
	}
	return r
}

// ErrCutShort ends a trace that has no result.
var ErrCutShort = errors.New("the trace ends before its result")

// Recording is an open trace with one place in it.
type Recording struct {
	Request *optimv1.SolveStreamRequest

	input   input
	trace   *stream.TraceReader
	first   Mark
	place   Mark
	pending []*optimv1.Iterate // what is left of the record at place
}

// Mark is a place between two events.
type Mark struct {
	offset int64 // of a record
	taken  int   // iterates of that record already returned
}

// input is a buffered reader that knows its offset.
type input struct {
	source io.ReaderAt
	buffer *bufio.Reader
	offset int64
}

func (in *input) Read(p []byte) (int, error) {
	n, err := in.buffer.Read(p)
	in.offset += int64(n)
	return n, err
}

func (in *input) seek(offset int64) {
	in.offset = offset
	in.buffer.Reset(io.NewSectionReader(in.source, offset, math.MaxInt64-offset))
}

// Open reads the request of a trace.
func Open(source io.ReaderAt) (*Recording, error) {
	r := &Recording{input: input{source: source, buffer: bufio.NewReaderSize(nil, 64<<10)}}
	r.input.seek(0)
	var err error
	if r.trace, r.Request, err = stream.NewTraceReader(&r.input); err != nil {
		return nil, err
	}
	r.first.offset, r.place.offset = r.input.offset, r.input.offset
	return r, nil
}

// Mark returns the present place.
func (r *Recording) Mark() Mark { return r.place }

// Seek goes to a place that Mark returned.
func (r *Recording) Seek(m Mark) {
	r.input.seek(m.offset)
	r.place, r.pending = m, nil
}

// Next returns the next event. Where there is none it returns ErrCutShort, so the
// caller stops at the result.
func (r *Recording) Next() (Event, error) {
	for len(r.pending) == 0 {
		response, err := r.trace.Read()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return Event{}, ErrCutShort
		} else if err != nil {
			return Event{}, fmt.Errorf("byte %d: %w", r.place.offset, err)
		}
		batch := response.GetIterates().GetIterates()
		if r.pending = batch[min(r.place.taken, len(batch)):]; len(r.pending) > 0 {
			break
		}
		r.place = Mark{offset: r.input.offset}
		if e := (Event{Started: response.GetStarted(), Result: response.GetResult()}); e != (Event{}) {
			return e, nil
		}
	}
	next := r.pending[0]
	r.place.taken++
	if r.pending = r.pending[1:]; len(r.pending) == 0 {
		r.place = Mark{offset: r.input.offset}
	}
	return Event{Iterate: next}, nil
}

// Rewind goes to the first event.
func (r *Recording) Rewind() { r.Seek(r.first) }

// Play hands over every event from the first to the result. The error is one from
// take, or tells why the trace gave out.
func (r *Recording) Play(take func(Event) error) error {
	for r.Rewind(); ; {
		e, err := r.Next()
		if err == nil {
			err = take(e)
		}
		if err != nil || e.Result != nil {
			return err
		}
	}
}
