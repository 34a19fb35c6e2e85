package server

import (
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/spf13/pflag"

	"github.com/optimd/optimd/internal/machine"
	"github.com/optimd/optimd/internal/wire"
)

// mostCalls keeps the number of streams within what HTTP/2 can state.
const mostCalls = 1 << 28

// Limits bounds what a server takes on.
type Limits struct {
	RequestSize               machine.Bytes
	Variables, Rows, Nonzeros int64
	Solves, Queue             int
	Memory                    machine.Bytes
	// SolveTime and StallTimeout are not enforced if zero.
	SolveTime, StallTimeout time.Duration
}

// DefaultLimits returns the limits of a server that was given no flags.
func DefaultLimits() Limits {
	return Limits{
		RequestSize: 1 << 30,
		Variables:   20_000_000, Rows: 20_000_000, Nonzeros: 200_000_000,
		Solves: 4 * runtime.GOMAXPROCS(0), Queue: 128,
		// The rest is for garbage not yet collected, and for the transport.
		Memory:    machine.Bytes(machine.Memory() / 10 * 6),
		SolveTime: time.Hour, StallTimeout: 30 * time.Second,
	}
}

// PrivateLimits returns those of a server inside its only client's process, which may
// take all the time and memory that there is.
func PrivateLimits() Limits {
	l := DefaultLimits()
	l.RequestSize, l.Memory = math.MaxInt32, machine.Bytes(machine.Memory())
	l.Variables, l.Rows, l.Nonzeros = math.MaxInt32, math.MaxInt32, math.MaxInt32
	l.Solves, l.Queue, l.SolveTime, l.StallTimeout = 1<<10, 1<<10, 0, 0
	return l
}

// AddFlags registers a flag for each limit, with l's values as the defaults.
func (l *Limits) AddFlags(flags *pflag.FlagSet) {
	flags.Var(&l.RequestSize, "max-request-size", "largest request, after decompression")
	flags.Int64Var(&l.Variables, "max-variables", l.Variables, "most variables of a problem, or coordinates of a point")
	flags.Int64Var(&l.Rows, "max-rows", l.Rows, "most rows or points of a problem")
	flags.Int64Var(&l.Nonzeros, "max-nonzeros", l.Nonzeros, "most matrix entries, graph nodes or coordinates of a problem")
	flags.IntVar(&l.Solves, "max-solves", l.Solves, "most solves that run at once")
	flags.IntVar(&l.Queue, "max-queue", l.Queue, "most calls that wait for their turn")
	flags.Var(&l.Memory, "max-memory", "memory for all calls together; the default is 60% of the machine's or container's")
	flags.DurationVar(&l.SolveTime, "max-solve-time", l.SolveTime, "longest solve, which then ends with its best point; 0 for no limit")
	flags.DurationVar(&l.StallTimeout, "stall-timeout", l.StallTimeout, "time after which a client that stops reading or sending loses its call; 0 for no limit")
}

func (l *Limits) check() error {
	for _, limit := range []struct {
		flag         string
		value, least int64
	}{
		{"max-request-size", int64(l.RequestSize), 1}, {"max-variables", l.Variables, 1}, {"max-rows", l.Rows, 1},
		{"max-nonzeros", l.Nonzeros, 1}, {"max-solves", int64(l.Solves), 1}, {"max-queue", int64(l.Queue), 0},
		{"max-memory", int64(l.Memory), 1}, {"max-solve-time", int64(l.SolveTime), 0}, {"stall-timeout", int64(l.StallTimeout), 0},
	} {
		if limit.value < limit.least {
			return fmt.Errorf("--%s must be at least %d", limit.flag, limit.least)
		}
	}
	if max(l.Solves, l.Queue) > mostCalls {
		return fmt.Errorf("--max-solves and --max-queue must be at most %d", mostCalls)
	}
	return nil
}

// allow refuses a problem whose dimensions pass a limit.
func (l *Limits) allow(size wire.Size) error {
	over := func(flag, what string, count, limit int64) error {
		return &refusal{flag: flag, reason: fmt.Sprintf("the problem has %d %s, above the limit of %d", count, what, limit)}
	}
	switch variables, rows, nonzeros := size.Variables+size.Dimension, size.Rows+size.Points, size.Entries+size.Points*size.Dimension; {
	case variables > l.Variables:
		return over("max-variables", "variables", variables, l.Variables)
	case rows > l.Rows:
		return over("max-rows", "rows or points", rows, l.Rows)
	case nonzeros > l.Nonzeros:
		return over("max-nonzeros", "nonzeros", nonzeros, l.Nonzeros)
	default:
		return nil
	}
}

// workingBytes estimates the memory of a solve, without the request and without the
// factors and dense matrices, which the method reserves once it knows their size.
func workingBytes(size wire.Size) int64 {
	const (
		fixed        = 64 << 10
		perDimension = 800 // some dozens of vectors, for the problem and its presolved form
		perEntry     = 200 // copies by rows and by columns, or a node with its derivatives
		perCharacter = 150 // a formula has up to a node for every other character
		perPoint     = 32
	)
	return fixed + perDimension*(size.Variables+size.Rows+size.Dimension) + perEntry*size.Entries +
		perCharacter*size.Text + perPoint*size.Points
}
