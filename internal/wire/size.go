package wire

import (
	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// Size is how large a problem declares itself to be.
type Size struct {
	// Variables and Rows are those of a program. Formula text may declare more.
	Variables, Rows int64
	// Entries counts matrix entries, or the nodes and operands of a graph.
	Entries int64
	// Text counts the bytes of formulas.
	Text int64
	// Points and Dimension are those of a cloud.
	Points, Dimension int64
}

// Measure returns the size of a problem without allocating.
func Measure(p *pb.Problem) Size {
	switch kind := p.GetKind().(type) {
	case *pb.Problem_Lp:
		return measureLinear(kind.Lp)
	case *pb.Problem_Qp:
		size := measureLinear(kind.Qp.GetLinear())
		size.Entries += int64(len(kind.Qp.GetQuadratic().GetValues()))
		return size
	case *pb.Problem_Nlp:
		return measureNonlinear(kind.Nlp)
	case *pb.Problem_NearestPoint:
		return measurePoints(kind.NearestPoint.GetPoints())
	case *pb.Problem_EnclosingBall:
		return measurePoints(kind.EnclosingBall.GetPoints())
	default:
		return Size{}
	}
}

func measureLinear(p *pb.LinearProgram) Size {
	return Size{
		Variables: int64(variableCount(p.GetVariables(), len(p.GetCosts()))),
		Rows:      int64(rowCount(p.GetRows())),
		Entries:   int64(len(p.GetMatrix().GetValues())),
	}
}

func measureNonlinear(p *pb.NonlinearProgram) Size {
	graph, formulas := p.GetGraph(), p.GetFormulas()
	size := Size{
		Variables: int64(variableCount(p.GetVariables(), 0)),
		Rows:      int64(max(rowCount(p.GetRows()), len(graph.GetConstraints()), len(formulas.GetConstraints()))),
		Entries:   int64(max(len(graph.GetOperators()), len(graph.GetOperands()))),
		Text:      int64(len(p.GetModel()) + len(formulas.GetObjective())),
	}
	for _, text := range formulas.GetConstraints() {
		size.Text += int64(len(text))
	}
	return size
}

func measurePoints(p *pb.Points) Size {
	coordinates := int64(len(p.GetCoordinates()))
	dimension := min(int64(p.GetDimension()), coordinates)
	return Size{Points: coordinates / max(1, dimension), Dimension: dimension}
}

// MeasureParsed returns the size of a problem that came as formula text.
func MeasureParsed(p *model.NLP) Size {
	return Size{Variables: int64(p.Variables.Len()), Rows: int64(p.Rows.Len()), Entries: int64(p.Graph.Len())}
}
