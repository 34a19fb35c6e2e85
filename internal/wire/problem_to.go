package wire

import (
	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// ProblemToProto converts a problem. An NLP travels as an expression graph.
func ProblemToProto(problem model.Problem) *pb.Problem {
	out := &pb.Problem{}
	switch p := problem.(type) {
	case *model.LP:
		out.Kind = &pb.Problem_Lp{Lp: linearToProto(p)}
	case *model.QP:
		out.Kind = &pb.Problem_Qp{Qp: &pb.QuadraticProgram{Linear: linearToProto(&p.LP), Quadratic: symmetricToProto(&p.Q)}}
	case *model.NLP:
		out.Kind = &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{
			Form: &pb.NonlinearProgram_Graph{Graph: graphToProto(p)}, Maximize: p.Maximize,
			Variables: variablesToProto(&p.Variables), Rows: rowsToProto(&p.Rows),
		}}
	case *model.NearestPoint:
		out.Kind = &pb.Problem_NearestPoint{NearestPoint: &pb.NearestPoint{Points: pointsToProto(&p.Points), Target: p.Target}}
	case *model.EnclosingBall:
		out.Kind = &pb.Problem_EnclosingBall{EnclosingBall: &pb.EnclosingBall{Points: pointsToProto(&p.Points)}}
	}
	return out
}

func linearToProto(p *model.LP) *pb.LinearProgram {
	return &pb.LinearProgram{
		Maximize: p.Maximize, Costs: p.Cost, Constant: p.Constant, Matrix: matrixToProto(&p.A),
		Variables: variablesToProto(&p.Variables), Rows: rowsToProto(&p.Rows), Basis: basisToProto(p.Basis),
	}
}

func matrixToProto(a *model.Matrix) *pb.SparseMatrix {
	columns := make([]int32, len(a.Index))
	for j := range len(a.Start) - 1 {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			columns[k] = int32(j)
		}
	}
	return &pb.SparseMatrix{Rows: a.Index, Columns: columns, Values: a.Value}
}

// symmetricToProto gives both triangles.
func symmetricToProto(lower *model.Matrix) *pb.SparseMatrix {
	q := &pb.SparseMatrix{}
	add := func(i, j int32, v float64) {
		q.Rows, q.Columns, q.Values = append(q.Rows, i), append(q.Columns, j), append(q.Values, v)
	}
	for j := range len(lower.Start) - 1 {
		index, value := lower.Column(j)
		for k, i := range index {
			add(i, int32(j), value[k])
			if int(i) != j {
				add(int32(j), i, value[k])
			}
		}
	}
	return q
}

func variablesToProto(v *model.Variables) *pb.Variables {
	return &pb.Variables{Lower: v.Lower, Upper: v.Upper, Start: v.Start, Names: v.Names}
}

func rowsToProto(r *model.Rows) *pb.Rows {
	return &pb.Rows{Lower: r.Lower, Upper: r.Upper, Names: r.Names}
}

func pointsToProto(p *model.Points) *pb.Points {
	return &pb.Points{Dimension: uint32(p.Dimension), Coordinates: p.Coordinates, Labels: p.Labels}
}

func basisToProto(b *model.Basis) *pb.Basis {
	if b == nil {
		return nil
	}
	return &pb.Basis{Variables: enums[pb.BasisStatus](b.Variables), Rows: enums[pb.BasisStatus](b.Rows)}
}
