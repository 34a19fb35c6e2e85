package cli

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

// nthIterate has the basis set {k, k+1, k+2}, sent as a change after the first.
func nthIterate(k int) *optimv1.Iterate {
	set := &optimv1.BasisSet{Added: []int32{int32(k + 2)}, Removed: []int32{int32(k - 1)}}
	if k == 0 {
		set = &optimv1.BasisSet{Whole: true, Members: []int32{0, 1, 2}}
	}
	return &optimv1.Iterate{Iteration: int64(k), Objective: float64(k % 97), Gap: 1 / float64(k+1), Basis: set}
}

func playerOf(t *testing.T, count int) *player {
	var out bytes.Buffer
	w, err := stream.NewTraceWriter(&out, &optimv1.SolveStreamRequest{Problem: &optimv1.Problem{}})
	for k := range count {
		err = errors.Join(err, w.Write(event{Iterate: nthIterate(k)}.Response()))
	}
	trace, openErr := recording.Open(bytes.NewReader(out.Bytes()))
	if err = errors.Join(err, openErr); err != nil {
		t.Fatal(err)
	}
	p := newPlayer(trace, render.NewView(render.NewSubject("", &model.LP{}), false), false)
	if err := p.index(all()); !errors.Is(err, recording.ErrCutShort) {
		t.Fatal(err)
	}
	return p
}

func TestSeekingShowsWhatPlayingWouldHave(t *testing.T) {
	const count = 20_000
	p, r := playerOf(t, count), rand.New(rand.NewPCG(5, 6))
	if len(p.saved) > checkpoints || p.spacing != 256 {
		t.Fatalf("%d checkpoints, %d apart", len(p.saved), p.spacing)
	}
	places := []int{1, 2, 256, 257, 258, 5000, 5001, 12_345, count - 1}
	want, played := map[int][]string{}, new(render.Run)
	for k := range count {
		if played.Add(nthIterate(k)); slices.Contains(places, k+1) {
			want[k+1] = p.view.Frame(played, 80, 24)
		}
	}
	for range 60 {
		place := places[r.IntN(len(places))]
		if r.IntN(5) == 0 {
			p.seek(count)
		}
		if p.seek(place); !slices.Equal(p.view.Frame(p.run, 80, 24), want[place]) {
			t.Fatalf("the frame at %d differs", place)
		}
	}
}

func TestPlayerKeepsItsPaceAndPauses(t *testing.T) {
	p := playerOf(t, 100)
	p.start(100*time.Millisecond, false)
	for _, step := range []struct {
		key     string
		seconds float64
		want    int
	}{{"", 1.05, 11}, {"space", 5, 11}, {"left", 5, 10}, {"space", 1, 20}, {"up", 1, 40}, {"pgup", 0, 30}, {"7", 0, 70}, {"", 60, 100}, {"space", 0, 1}} {
		p.Key(step.key)
		if p.advance(p.clock.Add(time.Duration(step.seconds * float64(time.Second)))); p.run.Len() != step.want {
			t.Fatalf("after %q and %g s it is at %d, want %d", step.key, step.seconds, p.run.Len(), step.want)
		}
	}
}
