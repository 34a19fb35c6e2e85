package model

import "time"

// Options steers a solve. The zero value asks for the method "auto" with its
// defaults and no limits.
type Options struct {
	Method string
	// Parameters holds the method's own settings, by the names that it lists.
	Parameters map[string]string
	// Tolerance replaces the method's stopping tolerance. One looser than the
	// verifier's own also loosens what counts as optimal.
	Tolerance     float64
	TimeLimit     time.Duration
	MaxIterations int64
	// FullDetail makes iterates carry their vectors.
	FullDetail bool
	// NoIterates tells the observer only that the solve has started.
	NoIterates bool
	// Threads caps the threads of this solve. The answer does not depend on it.
	Threads int
	// Sensitivity asks for the ranges over which an LP's optimal basis holds.
	Sensitivity bool
	// Explain asks for an irreducible conflict when the constraints of an LP or
	// QP are infeasible.
	Explain bool
	// Reserve, if not nil, is asked before the solve's memory grows by a large
	// number of bytes, and may refuse with an error. All that it granted is free
	// again when the solve returns. If nil, the limit is the machine's memory.
	Reserve func(bytes int64) error
}

// Method describes one way of solving. A name such as "auto" or "ipm" is listed
// once for each group of kinds that it treats differently.
type Method struct {
	Name    string
	Summary string
	// Kinds lists what the method takes.
	Kinds []Kind
	// Needs says in words what else a problem must satisfy, if anything.
	Needs      string
	Parameters []Parameter
}

// Parameter describes one setting of a method.
type Parameter struct {
	Name    string
	Summary string
	Default string
	// Choices lists the values allowed. It is empty for a numeric parameter.
	Choices []string
}
