package recording

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// batched is a trace as a client in another language might save it: iterates 0 to 5
// in batches as they came, with a heartbeat and an empty batch among them.
func batched(t *testing.T) []byte {
	batch := func(iterations ...int64) *optimv1.SolveStreamResponse {
		b := new(optimv1.Iterates)
		for _, k := range iterations {
			b.Iterates = append(b.Iterates, &optimv1.Iterate{Iteration: k})
		}
		return &optimv1.SolveStreamResponse{Event: &optimv1.SolveStreamResponse_Iterates{Iterates: b}}
	}
	var out bytes.Buffer
	trace, err := stream.NewTraceWriter(&out, &optimv1.SolveStreamRequest{Problem: &optimv1.Problem{}})
	for _, r := range []*optimv1.SolveStreamResponse{
		Event{Started: &optimv1.Started{}}.Response(), batch(0, 1, 2), batch(),
		{Event: &optimv1.SolveStreamResponse_Heartbeat{}}, batch(3), batch(4, 5), Event{Result: &optimv1.Result{}}.Response(),
	} {
		err = errors.Join(err, trace.Write(r))
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEveryMarkLeadsBackToItsPlace(t *testing.T) {
	r, err := Open(bytes.NewReader(batched(t)))
	if err != nil {
		t.Fatal(err)
	}
	var before []Mark // of each iterate, and of the result
	if err := r.Play(func(e Event) error {
		if e.Result == nil {
			before = append(before, r.Mark())
		}
		return nil
	}); err != nil || len(before) != 7 {
		t.Fatalf("%d marks, error %v", len(before), err)
	}
	for from, mark := range slices.Backward(before) {
		r.Seek(mark)
		for k := from; k <= 6; k++ {
			if e, err := r.Next(); err != nil || (e.Result != nil) != (k == 6) || k < 6 && e.Iterate.GetIteration() != int64(k) {
				t.Fatalf("from %d, event %d is %v, %v", from, k, e, err)
			}
		}
	}
}

func TestPlayTellsACutFromDamage(t *testing.T) {
	play := func(data []byte) error {
		r, err := Open(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		return r.Play(func(Event) error { return nil })
	}
	data := batched(t)
	if err := play(data[:len(data)-1]); !errors.Is(err, ErrCutShort) {
		t.Errorf("cut: %v", err)
	}
	data[len(data)-1]++
	if err := play(data); err == nil || !strings.Contains(err.Error(), "byte ") || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("damaged: %v", err)
	}
}
