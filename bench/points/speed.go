package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// solveTime returns the median solveTime of a task, which includes verification, and
// the size of its support. Zero threads means all.
func (b *bench) solveTime(t task, threads int) (median time.Duration, support int, err error) {
	times := make([]time.Duration, b.runs)
	for k := range times {
		runtime.GC()
		result, err := solver.Solve(context.Background(), t.problem, model.Options{Threads: threads}, nil)
		if err != nil {
			return 0, 0, err
		}
		if result.Status != model.Optimal {
			return 0, 0, fmt.Errorf("%s ended %v: %s", t.name, result.Status, result.Message)
		}
		times[k], support = result.SolveTime, len(result.Support)
	}
	slices.Sort(times)
	return times[len(times)/2], support, nil
}

func (b *bench) table(title, columns string) *tabwriter.Writer {
	fmt.Fprintf(b.out, "%s\n", title)
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "problem\tcloud\t"+columns)
	return table
}

func finish(table *tabwriter.Writer) error {
	fmt.Fprintln(table)
	return table.Flush()
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.2f ms", 1e3*d.Seconds()) }

// passes prints solveTime as a multiple of one pass.
func (b *bench) passes() error {
	table := b.table(fmt.Sprintf("solveTime in single-threaded dot-product passes (%d threads here)", runtime.GOMAXPROCS(0)),
		"support\tone pass\tsolveTime\tpasses\ton one thread\tgoal")
	for _, kind := range kinds {
		for _, s := range b.shapes {
			t := s.task(kind, b.seed)
			floor := passTime(t.cloud)
			alone, _, err := b.solveTime(t, 1)
			if err != nil {
				return err
			}
			all, support, err := b.solveTime(t, 0)
			if err != nil {
				return err
			}
			floor = min(floor, passTime(t.cloud))
			passes := all.Seconds() / floor.Seconds()
			fmt.Fprintf(table, "%s\t%v\t%d\t%s\t%s\t%.1f\t%.1f\t%g %s\n", t.name, s, support, milliseconds(floor),
				milliseconds(all), passes, alone.Seconds()/floor.Seconds(), t.goal, b.verdict(passes <= t.goal))
		}
	}
	return finish(table)
}

// growthGoal is the most that ten times the points may multiply the time by, if they
// multiply that of a pass by ten. It allows for a few more rounds and a larger support.
const growthGoal = 15

// growth prints what ten times the points cost, for the two longest shapes. The smaller
// cloud may fit a cache that the larger does not, so a pass's own ratio stands beside it.
func (b *bench) growth() error {
	table := b.table("Ten times the points", "solveTime\twith ten times\tratio\tratio of one pass\tgoal")
	for _, kind := range kinds {
		for _, s := range b.shapes[:min(2, len(b.shapes))] {
			var solves, floors [2]time.Duration
			var name string
			for k, points := range []int{s.points, 10 * s.points} {
				t := shape{points: points, dimension: s.dimension}.task(kind, b.seed)
				var err error
				if solves[k], _, err = b.solveTime(t, 0); err != nil {
					return err
				}
				name, floors[k] = t.name, passTime(t.cloud)
			}
			ratio, floorRatio := solves[1].Seconds()/solves[0].Seconds(), floors[1].Seconds()/floors[0].Seconds()
			goal := growthGoal * max(1, floorRatio/10)
			fmt.Fprintf(table, "%s\t%v\t%s\t%s\t%.1f\t%.1f\t%.0f %s\n", name, s, milliseconds(solves[0]), milliseconds(solves[1]),
				ratio, floorRatio, goal, b.verdict(ratio <= goal))
		}
	}
	return finish(table)
}
