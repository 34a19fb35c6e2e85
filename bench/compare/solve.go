package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"time"
)

// shift keeps the files that take next to no time from ruling the mean.
const shift = 10 * time.Millisecond

func shiftedMean(times []time.Duration) time.Duration {
	if len(times) == 0 {
		return 0
	}
	var sum float64
	for _, t := range times {
		sum += math.Log(float64(t + shift))
	}
	return time.Duration(math.Round(math.Exp(sum/float64(len(times))))) - shift
}

// contender is a column of the table.
type contender struct {
	name  string
	solve func(*problem) (outcome, error)
	peer  bool
	// counted holds its times on the files that count toward the mean.
	counted []time.Duration
	tally   map[verdict]int
}

// contenders returns the methods, and after them the peer if there is one.
func (s *settings) contenders(problems []problem) ([]*contender, error) {
	var all []*contender
	for _, name := range s.methods {
		solve := func(p *problem) (outcome, error) { return s.fastest(s.method(name), p) }
		all = append(all, &contender{name: name, solve: solve, tally: map[verdict]int{}})
	}
	peer, err := s.choosePeer(problems[0].extension)
	if peer == nil {
		return all, err
	}
	solve := func(p *problem) (outcome, error) { return s.cached(peer, p) }
	return append(all, &contender{name: peer.name, solve: solve, peer: true, tally: map[verdict]int{}}), nil
}

// cached runs the peer, unless the cache file holds that run.
func (s *settings) cached(peer *peer, p *problem) (outcome, error) {
	if s.peerCache == "" {
		return s.fastest(peer.solve, p)
	}
	cache := map[string]outcome{}
	data, err := os.ReadFile(s.peerCache)
	if err == nil {
		err = json.Unmarshal(data, &cache)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return outcome{}, fmt.Errorf("%s: %w", s.peerCache, err)
	}
	key := fmt.Sprint(peer.name, " ", s.limit, " ", p.path)
	if o, ok := cache[key]; ok {
		return o, nil
	}
	if cache[key], err = s.fastest(peer.solve, p); err != nil {
		return outcome{}, err
	}
	if data, err = json.MarshalIndent(cache, "", " "); err != nil {
		return outcome{}, err
	}
	return cache[key], os.WriteFile(s.peerCache, data, 0o600)
}

// compareSolves prints times and iterations. A failure counts as the time limit, but a
// peer's inexact answer at its own time, and a QP or NLP on which the peer fails is left
// out of every mean.
func compareSolves(s *settings, problems []problem) error {
	all, err := s.contenders(problems)
	if err != nil {
		return err
	}
	fmt.Printf("%-20s", "file")
	for _, c := range all {
		fmt.Printf(" %20s %10s %-8s", c.name+" ms", "iterations", "")
	}
	fmt.Println()
	for k := range problems {
		if err := s.solveByAll(&problems[k], all); err != nil {
			return err
		}
	}
	fmt.Println()
	peer := all[len(all)-1]
	for _, c := range all {
		mean := shiftedMean(c.counted)
		fmt.Printf("%-20s %d of %d solved, %d wrong; mean of %d files %.2f ms",
			c.name, c.tally[solved], len(problems), c.tally[wrong], len(c.counted), milliseconds(mean))
		if peer.peer && !c.peer {
			fmt.Printf(", %.3f times %s", float64(mean)/float64(shiftedMean(peer.counted)), peer.name)
		}
		fmt.Println()
	}
	if slices.ContainsFunc(all, func(c *contender) bool { return !c.peer && c.tally[wrong] > 0 }) {
		return errWrong
	}
	return nil
}

func (s *settings) solveByAll(p *problem, all []*contender) error {
	fmt.Printf("%-20s", p.name)
	counts := true
	times := make([]time.Duration, len(all))
	for k, c := range all {
		o, err := c.solve(p)
		if err != nil {
			return err
		}
		v := p.judge(o)
		c.tally[v]++
		fmt.Printf(" %20.2f %10d %-8s", milliseconds(o.Time), o.Iterations, v)
		if times[k] = min(o.Time, s.limit); v != solved {
			if !c.peer || v != wrong {
				times[k] = s.limit
			}
			counts = !c.peer || p.extension == ".mps" || p.extension == ".lp"
		}
	}
	fmt.Println()
	for k, c := range all {
		if counts {
			c.counted = append(c.counted, times[k])
		}
	}
	return nil
}

func milliseconds(t time.Duration) float64 { return t.Seconds() * 1000 }

// compareMemory prints the peak resident size of each process, reading included.
func compareMemory(s *settings, problems []problem) error {
	all, err := s.contenders(problems)
	if err != nil {
		return err
	}
	fmt.Printf("%-20s", "file")
	for _, c := range all {
		fmt.Printf(" %20s %-8s", c.name+" MB", "")
	}
	for k := range problems {
		p := &problems[k]
		fmt.Printf("\n%-20s", p.name)
		for _, c := range all {
			o, err := c.solve(p)
			if err != nil {
				return err
			}
			fmt.Printf(" %20.1f %-8s", float64(o.PeakBytes)/1e6, p.judge(o))
		}
	}
	fmt.Println()
	return nil
}
