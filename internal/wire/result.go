package wire

import (
	"strings"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// ResultToProto converts a result, and adds the names that its problem has.
func ResultToProto(r *model.Result, problem model.Problem) *pb.Result {
	out := &pb.Result{
		Status: pb.Status(r.Status), Message: strings.ToValidUTF8(r.Message, "\uFFFD"), Method: r.Method,
		Feasible: r.Feasible, Global: r.Global, Curvature: pb.Curvature(r.Curvature),
		Objective: r.Objective, X: r.X, RowDuals: r.RowDuals, ReducedCosts: r.ReducedCosts, RowValues: r.RowValues,
		Basis: basisToProto(r.Basis), Support: r.Support, Weights: r.Weights, Boundary: r.Boundary,
		Ray: r.Ray, Auxiliary: r.Auxiliary, ViolatedRows: r.ViolatedRows,
		Residuals: ResidualsToProto(r.Residuals), Iterations: r.Iterations, SolveTime: durationpb.New(r.SolveTime),
	}
	var labels []string
	switch p := problem.(type) {
	case *model.LP:
		out.VariableNames, out.RowNames = p.Variables.Names, p.Rows.Names
	case *model.QP:
		out.VariableNames, out.RowNames = p.Variables.Names, p.Rows.Names
	case *model.NLP:
		out.VariableNames, out.RowNames = p.Variables.Names, p.Rows.Names
	case *model.NearestPoint:
		labels = p.Points.Labels
	case *model.EnclosingBall:
		labels = p.Points.Labels
	}
	if len(labels) > 0 {
		for _, i := range r.Support {
			out.SupportLabels = append(out.SupportLabels, labels[i])
		}
	}
	if r.Crossed != nil {
		out.Crossed = boundToProto(*r.Crossed, out)
	}
	if c := r.Conflict; c != nil {
		out.Conflict = &pb.Conflict{Irreducible: c.Irreducible}
		for _, member := range c.Members {
			out.Conflict.Members = append(out.Conflict.Members, boundToProto(member, out))
		}
	}
	if s := r.Sensitivity; s != nil {
		out.Sensitivity = &pb.Sensitivity{CostLower: s.CostLower, CostUpper: s.CostUpper, BoundLower: s.BoundLower, BoundUpper: s.BoundUpper}
	}
	return out
}

func boundToProto(b model.Bound, named *pb.Result) *pb.Bound {
	out := &pb.Bound{Row: b.Row, Index: b.Index, Lower: b.Lower, Upper: b.Upper}
	names := named.GetVariableNames()
	if b.Row {
		names = named.GetRowNames()
	}
	if len(names) > 0 {
		out.Name = names[b.Index]
	}
	return out
}

// ResidualsToProto converts the verifier's measures.
func ResidualsToProto(r model.Residuals) *pb.Residuals {
	return &pb.Residuals{Primal: r.Primal, Dual: r.Dual, Gap: r.Gap, Tolerance: r.Tolerance}
}

// ResultFromProto converts the answer and its proof, without the explanations and
// measures that go with them.
func ResultFromProto(r *pb.Result) *model.Result {
	out := &model.Result{
		Status: enum[model.Status](r.GetStatus()), Message: r.GetMessage(), Method: r.GetMethod(), Feasible: r.GetFeasible(),
		Objective: r.GetObjective(), X: r.GetX(), RowDuals: r.GetRowDuals(), ReducedCosts: r.GetReducedCosts(),
		Basis: basisFromProto(r.GetBasis()), Support: r.GetSupport(), Weights: r.GetWeights(),
		Ray: r.GetRay(), Auxiliary: r.GetAuxiliary(), Iterations: r.GetIterations(),
	}
	if b := r.GetCrossed(); b != nil {
		out.Crossed = &model.Bound{Row: b.GetRow(), Index: b.GetIndex(), Lower: b.GetLower(), Upper: b.GetUpper()}
	}
	return out
}
