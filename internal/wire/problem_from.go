package wire

import (
	"fmt"
	"math"
	"slices"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

const (
	// maxNameBytes bounds a name or label, so that any of them fits a streamed message.
	maxNameBytes = 4096
	// maxDimension leaves room in an int32 for the indices of slacks and artificials.
	maxDimension = 1 << 28
)

// ProblemFromProto converts a problem, filling in the lists that were left empty. It
// checks what it needs for that, and leaves the rest to the solver.
func ProblemFromProto(p *pb.Problem) (model.Problem, error) {
	if size := Measure(p); max(size.Variables, size.Rows) > maxDimension {
		reason := fmt.Sprintf("%d variables and %d rows; neither may exceed %d", size.Variables, size.Rows, maxDimension)
		return nil, &model.LimitError{Limit: "dimension", Reason: reason}
	}
	switch kind := p.GetKind().(type) {
	case *pb.Problem_Lp:
		return linearFromProto(kind.Lp)
	case *pb.Problem_Qp:
		return quadraticFromProto(kind.Qp)
	case *pb.Problem_Nlp:
		return nonlinearFromProto(kind.Nlp)
	case *pb.Problem_NearestPoint:
		points, err := pointsFromProto(kind.NearestPoint.GetPoints())
		return &model.NearestPoint{Points: points, Target: kind.NearestPoint.GetTarget()}, err
	case *pb.Problem_EnclosingBall:
		points, err := pointsFromProto(kind.EnclosingBall.GetPoints())
		return &model.EnclosingBall{Points: points}, err
	default:
		return nil, model.Invalid("", "set one of lp, qp, nlp, nearest_point and enclosing_ball")
	}
}

func pointsFromProto(p *pb.Points) (model.Points, error) {
	points := model.Points{Dimension: int(p.GetDimension()), Coordinates: p.GetCoordinates(), Labels: p.GetLabels()}
	return points, checkNames("points.labels", points.Labels)
}

func checkNames(field string, names []string) error {
	if k := slices.IndexFunc(names, func(name string) bool { return len(name) > maxNameBytes }); k >= 0 {
		return model.Invalid(fmt.Sprintf("%s[%d]", field, k), "is longer than %d bytes", maxNameBytes)
	}
	return nil
}

func variableCount(v *pb.Variables, costs int) int {
	return max(int(v.GetCount()), costs, len(v.GetLower()), len(v.GetUpper()), len(v.GetNames()), len(v.GetStart()))
}

func rowCount(r *pb.Rows) int {
	return max(len(r.GetLower()), len(r.GetUpper()), len(r.GetNames()))
}

// filler completes the lists of a problem and keeps the first fault.
type filler struct{ err error }

func (f *filler) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *filler) list(field string, values []float64, length int, fallback float64) []float64 {
	if len(values) == 0 {
		return slices.Repeat([]float64{fallback}, length)
	}
	if len(values) != length {
		f.fail(model.Invalid(field, "has %d entries, not %d", len(values), length))
	}
	return values
}

func (f *filler) variables(v *pb.Variables, n int) model.Variables {
	if count := int(v.GetCount()); count != 0 && count != n {
		f.fail(model.Invalid("variables.count", "is %d, but there are %d variables", count, n))
	}
	f.fail(checkNames("variables.names", v.GetNames()))
	return model.Variables{
		Lower: f.list("variables.lower", v.GetLower(), n, math.Inf(-1)),
		Upper: f.list("variables.upper", v.GetUpper(), n, math.Inf(1)),
		Start: v.GetStart(), Names: v.GetNames(),
	}
}

func (f *filler) rows(r *pb.Rows, m int) model.Rows {
	f.fail(checkNames("rows.names", r.GetNames()))
	return model.Rows{
		Lower: f.list("rows.lower", r.GetLower(), m, math.Inf(-1)),
		Upper: f.list("rows.upper", r.GetUpper(), m, math.Inf(1)),
		Names: r.GetNames(),
	}
}

func linearFromProto(p *pb.LinearProgram) (*model.LP, error) {
	n, m := variableCount(p.GetVariables(), len(p.GetCosts())), rowCount(p.GetRows())
	var f filler
	lp := &model.LP{
		Maximize: p.GetMaximize(), Constant: p.GetConstant(), Cost: f.list("costs", p.GetCosts(), n, 0),
		Variables: f.variables(p.GetVariables(), n), Rows: f.rows(p.GetRows(), m), Basis: basisFromProto(p.GetBasis()),
	}
	a := p.GetMatrix()
	if f.fail(checkEntries("matrix", a, m, n)); f.err != nil {
		return nil, f.err
	}
	lp.A = model.NewMatrix(m, n, a.GetRows(), a.GetColumns(), a.GetValues())
	return lp, nil
}

func quadraticFromProto(p *pb.QuadraticProgram) (*model.QP, error) {
	lp, err := linearFromProto(p.GetLinear())
	if err != nil {
		return nil, err
	}
	n, q := lp.Variables.Len(), p.GetQuadratic()
	if err := checkEntries("quadratic", q, n, n); err != nil {
		return nil, err
	}
	// The lower triangle of (Q + Qᵀ)/2.
	rows, columns, values := slices.Clone(q.GetRows()), slices.Clone(q.GetColumns()), slices.Clone(q.GetValues())
	for k, i := range rows {
		if j := columns[k]; i != j {
			rows[k], columns[k], values[k] = max(i, j), min(i, j), values[k]/2
		}
	}
	return &model.QP{LP: *lp, Q: model.NewMatrix(n, n, rows, columns, values)}, nil
}

func checkEntries(field string, a *pb.SparseMatrix, m, n int) error {
	rows, columns, values := a.GetRows(), a.GetColumns(), a.GetValues()
	if len(rows) != len(values) || len(columns) != len(values) {
		return model.Invalid(field, "has %d rows, %d columns and %d values; each entry needs one of each",
			len(rows), len(columns), len(values))
	}
	for k, v := range values {
		switch {
		case rows[k] < 0 || int(rows[k]) >= m:
			return model.Invalid(fmt.Sprintf("%s.rows[%d]", field, k), "is %d, but there are %d rows", rows[k], m)
		case columns[k] < 0 || int(columns[k]) >= n:
			return model.Invalid(fmt.Sprintf("%s.columns[%d]", field, k), "is %d, but there are %d variables", columns[k], n)
		case v-v != 0:
			return model.Invalid(fmt.Sprintf("%s.values[%d]", field, k), "%v is not a finite number", v)
		}
	}
	return nil
}

func basisFromProto(b *pb.Basis) *model.Basis {
	if b == nil {
		return nil
	}
	return &model.Basis{Variables: enums[model.BasisStatus](b.GetVariables()), Rows: enums[model.BasisStatus](b.GetRows())}
}
