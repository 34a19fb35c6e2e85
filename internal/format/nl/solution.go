package nl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// Solution is what a solver tells the modelling system.
type Solution struct {
	// Message is shown to the user, and starts with the solver's name by custom.
	Message string
	// Status is zero if the solve failed with an error.
	Status model.Status
	// X and RowDuals are each whole or empty.
	X, RowDuals []float64
}

// resultCode returns AMPL's solve_result_num. Its hundreds mean solved,
// infeasible (2), unbounded (3), stopped by a limit (4) and failed (5).
func resultCode(status model.Status) int {
	switch status {
	case model.Optimal:
		return 0
	case model.Infeasible:
		return 200
	case model.LocallyInfeasible:
		return 201
	case model.Unbounded:
		return 300
	case model.IterationLimit:
		return 400
	case model.TimeLimit:
		return 401
	case model.Stopped:
		return 402
	default:
		return 500 + int(status)
	}
}

// WriteSolution writes the .sol file that answers the .nl file with this header,
// in binary if that was.
func (h *Header) WriteSolution(w io.Writer, s Solution) error {
	if len(s.X) != 0 && len(s.X) != h.variables || len(s.RowDuals) != 0 && len(s.RowDuals) != h.rows {
		return fmt.Errorf("a solution with %d values and %d duals does not fit %s and %s",
			len(s.X), len(s.RowDuals), text.Count(h.variables, "variable"), text.Count(h.rows, "row"))
	}
	var out bytes.Buffer
	if h.binary {
		h.binarySolution(&out, s)
	} else {
		h.textSolution(&out, s)
	}
	_, err := out.WriteTo(w)
	return err
}

// optionsAndSizes returns the numbers of the "Options" block. A tolerance after
// them is announced by a count that is too large by two.
func (h *Header) optionsAndSizes(s Solution) []int32 {
	numbers := []int32{int32(len(h.options))}
	if h.hasTolerance() {
		numbers[0] += 2
	}
	for _, option := range h.options {
		numbers = append(numbers, int32(option))
	}
	return append(numbers, int32(h.rows), int32(len(s.RowDuals)), int32(h.variables), int32(len(s.X)))
}

func (h *Header) textSolution(out *bytes.Buffer, s Solution) {
	for line := range strings.Lines(s.Message) {
		if line = strings.TrimRight(line, "\r\n"); line == "" {
			line = " " // an empty line ends the message
		}
		fmt.Fprintln(out, line)
	}
	fmt.Fprintln(out)
	if len(h.options) > 0 {
		fmt.Fprintln(out, "Options")
		for _, n := range h.optionsAndSizes(s) {
			fmt.Fprintln(out, n)
		}
		if h.hasTolerance() {
			fmt.Fprintln(out, text.Format(h.tolerance))
		}
	}
	for _, values := range [][]float64{s.RowDuals, s.X} {
		for _, v := range values {
			fmt.Fprintln(out, text.Format(v))
		}
	}
	if h.wantsCode {
		fmt.Fprintln(out, "objno 0", resultCode(s.Status))
	}
}

// binarySolution writes Fortran records: each has its length before and after it.
func (h *Header) binarySolution(out *bytes.Buffer, s Solution) {
	put := func(v any) { _ = binary.Write(out, h.order, v) } // a buffer does not fail
	record := func(parts ...any) {
		var length int32
		for _, part := range parts {
			length += int32(binary.Size(part))
		}
		put(length)
		for _, part := range parts {
			put(part)
		}
		put(length)
	}
	record([]byte("binary"))
	if s.Message != "" {
		record([]byte(s.Message))
	}
	record()
	if h.hasTolerance() {
		record([]byte("Options"), h.optionsAndSizes(s), h.tolerance)
	} else if len(h.options) > 0 {
		record([]byte("Options"), h.optionsAndSizes(s))
	}
	record(s.RowDuals)
	record(s.X)
	if h.wantsCode {
		record([]int32{0, int32(resultCode(s.Status))})
	}
}
