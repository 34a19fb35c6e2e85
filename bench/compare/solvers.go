package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The statuses that claim something. Any other says why a solver gave up.
const (
	optimal    = "optimal"
	infeasible = "infeasible"
	unbounded  = "unbounded"
)

// outcome is one solver's run on one file.
type outcome struct {
	Status     string
	Objective  float64
	Iterations int64
	// Time leaves out reading the file.
	Time      time.Duration
	PeakBytes int64
}

func (o *outcome) claims() bool {
	return o.Status == optimal || o.Status == infeasible || o.Status == unbounded
}

// solveFunc runs a solver. An error means that it could not be started; a crash is an
// outcome.
type solveFunc func(p *problem, limit time.Duration) (outcome, error)

// peer is an established solver.
type peer struct {
	name string
	// extension is that of the files on which it is the default.
	extension string
	solve     solveFunc
}

var peers = []peer{
	{"clp-dual", ".mps", clp("-dualsimplex")},
	{"clp-barrier", ".qps", clp("-barrier")},
	{"ipopt", ".nl", ipopt},
}

func peerNames() string {
	var names []string
	for _, p := range peers {
		names = append(names, p.name)
	}
	return strings.Join(names, ", ")
}

// choosePeer returns the peer that was asked for, or nil for none.
func (s *settings) choosePeer(extension string) (*peer, error) {
	k := slices.IndexFunc(peers, func(p peer) bool { return p.name == s.peer || s.peer == "" && p.extension == extension })
	switch {
	case k >= 0:
		return &peers[k], nil
	case s.peer == "none" || s.peer == "":
		return nil, nil
	default:
		return nil, fmt.Errorf("there is no peer %q; there are %s", s.peer, peerNames())
	}
}

// process is a program that has ended.
type process struct {
	stdout    []byte
	cpu       time.Duration
	peakBytes int64
}

// execute runs a program, and kills it some time after its own limit.
func execute(limit time.Duration, program string, args ...string) (process, error) {
	const grace = 15 * time.Second // for reading and printing
	ctx, cancel := context.WithTimeout(context.Background(), limit+grace)
	defer cancel()
	command := exec.CommandContext(ctx, program, args...)
	stdout, err := command.Output()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		return process{}, err
	}
	state := command.ProcessState
	return process{stdout, state.UserTime() + state.SystemTime(), peakBytes(state)}, nil
}

// method returns the way to run one of optctl's methods.
func (s *settings) method(name string) solveFunc {
	return func(p *problem, limit time.Duration) (outcome, error) {
		args := []string{"solve", p.path, "--output", "json", "--method", name, "--time-limit", limit.String()}
		done, err := execute(limit, s.optctl, append(args, s.extra...)...)
		if err != nil {
			return outcome{}, err
		}
		o := parseResult(done.stdout)
		o.PeakBytes = done.peakBytes
		return o, nil
	}
}

// parseResult reads optctl's JSON.
func parseResult(text []byte) outcome {
	var result struct {
		Status, SolveTime, Iterations string
		Objective                     any // a string if it is not finite
	}
	if json.Unmarshal(text, &result) != nil {
		return outcome{Status: "no result"}
	}
	o := outcome{Status: strings.ToLower(strings.TrimPrefix(result.Status, "STATUS_"))}
	// A field that is left out is zero.
	o.Objective, _ = result.Objective.(float64)
	o.Iterations, _ = strconv.ParseInt(result.Iterations, 10, 64)
	o.Time, _ = time.ParseDuration(result.SolveTime)
	return o
}

// fastest runs a solver again while it is quick, and returns its fastest run.
func (s *settings) fastest(solve solveFunc, p *problem) (outcome, error) {
	best, err := solve(p, s.limit)
	for k := 1; k < s.repeat && err == nil && best.claims() && best.Time < time.Second; k++ {
		var next outcome
		if next, err = solve(p, s.limit); next.claims() && next.Time < best.Time {
			best = next
		}
	}
	return best, err
}
