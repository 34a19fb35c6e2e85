package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/optimd/optimd/internal/format/lp"
	"github.com/optimd/optimd/internal/format/mps"
	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// Write writes the valid problem f.Problem as "mps", "qps", "lp" or "opt", so that
// it reads back the same. It appends to f.Notes what it had to rename or leave out.
// If the format cannot hold the problem, nothing is written.
func Write(w io.Writer, format string, f *File) error {
	format, err := Named(format)
	if err != nil {
		return err
	}
	if format != MPS && format != LP && format != Opt {
		return fmt.Errorf("the format %s can only be read; a model is written as mps, qps, lp or opt", format)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	notes, err := write(out, format, f.Name, f.Problem)
	if err != nil {
		return err
	}
	f.Notes = append(f.Notes, notes...)
	return out.Flush()
}

func write(out *bufio.Writer, format, name string, problem model.Problem) ([]string, error) {
	if p, isNLP := problem.(*model.NLP); isNLP && format != Opt {
		problem = p.Narrow()
	}
	switch p := problem.(type) {
	case *model.LP:
		return writeProgram(out, format, name, p.QP())
	case *model.QP:
		return writeProgram(out, format, name, p)
	case *model.NLP:
		if format != Opt {
			return nil, fmt.Errorf("the %s format cannot hold a nonlinear model; write it as .opt or .json", format)
		}
		if err := checkBounds(&p.Variables, &p.Rows); err != nil {
			return nil, err
		}
		return opt.Write(out, p)
	}
	return nil, fmt.Errorf("the %s format cannot hold a problem of points; write it as .json", format)
}

func writeProgram(out *bufio.Writer, format, name string, p *model.QP) (notes []string, err error) {
	if err := checkBounds(&p.Variables, &p.Rows); err != nil {
		return nil, err
	}
	switch format {
	case MPS:
		notes, err = mps.Write(out, name, p)
	case LP:
		if slices.ContainsFunc(p.Q.Value, func(v float64) bool { return !text.Finite(2 * v) }) {
			return nil, errors.New("the lp format doubles quadratic coefficients, and one is too large for that")
		}
		notes = lp.Write(out, name, p)
	default:
		notes, err = opt.Write(out, p.NLP())
	}
	if format != Opt && len(p.Variables.Start) > 0 {
		notes = append(notes, fmt.Sprintf("left out the start point, which the %s format cannot hold", format))
	}
	if p.Basis != nil {
		notes = append(notes, fmt.Sprintf("left out the starting basis, which the %s format cannot hold", format))
	}
	return notes, err
}

// checkBounds refuses a finite bound that a file would give back as infinite.
func checkBounds(v *model.Variables, r *model.Rows) error {
	for _, bounds := range [][]float64{v.Lower, v.Upper, r.Lower, r.Upper} {
		if k := slices.IndexFunc(bounds, func(b float64) bool { return text.Bound(b) != b }); k >= 0 {
			return fmt.Errorf("the bound %g cannot be written: in a file, a magnitude of %g or more means no bound", bounds[k], text.NoBound)
		}
	}
	return nil
}
