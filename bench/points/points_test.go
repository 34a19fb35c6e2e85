package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

func TestPassReadsEveryCoordinate(t *testing.T) {
	cloud := shape{points: 1001, dimension: 7}.task(model.KindEnclosingBall, 1).cloud
	v, want := cloud.At(5), 0.0
	for k, value := range cloud.Coordinates {
		want += value * v[k%7]
	}
	if got := pass(cloud.Coordinates, slices.Repeat(v, 30)); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMissedGoalIsAnError(t *testing.T) {
	var out strings.Builder
	b := bench{out: &out, shapes: []shape{{2000, 3, math.Inf(1), 0}}, seed: 1, runs: 1}
	if err := b.run(); err == nil {
		t.Error("a goal of no passes was met")
	}
	for _, want := range []string{"+Inf met", " 0 MISSED", "Ten times the points"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, out.String())
		}
	}
}
