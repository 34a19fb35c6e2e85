package wire

import (
	"slices"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// StartedToProto converts the first event of a solve.
func StartedToProto(s model.Started, solveID string) *pb.Started {
	return &pb.Started{
		SolveId: solveID, Method: s.Method, Kind: pb.ProblemKind(s.Kind),
		Variables: int32(s.Variables), Rows: int32(s.Rows), Nonzeros: s.Nonzeros,
	}
}

// IterateToProto copies an iterate, but for its basis set, whose form depends on what
// the stream has sent before.
func IterateToProto(it *model.Iterate) *pb.Iterate {
	out := &pb.Iterate{
		Iteration: it.Iteration, Phase: pb.Phase(it.Phase), Elapsed: durationpb.New(it.Elapsed),
		Objective: it.Objective, XNorm: it.XNorm, Step: it.Step,
		PrimalInfeasibility: it.PrimalInfeasibility, DualInfeasibility: it.DualInfeasibility, Gap: it.Gap,
		Weights: slices.Clone(it.Weights), X: slices.Clone(it.X), RowDuals: slices.Clone(it.RowDuals),
	}
	setDetail(out, it.Detail)
	return out
}

func setDetail(out *pb.Iterate, detail model.Detail) {
	switch d := detail.(type) {
	case *model.WolfeStep:
		out.Detail = &pb.Iterate_Wolfe{Wolfe: wolfeToProto(d)}
	case *model.MDMStep:
		out.Detail = &pb.Iterate_Mdm{Mdm: mdmToProto(d)}
	case *model.WorkingSetStep:
		out.Detail = &pb.Iterate_WorkingSet{WorkingSet: &pb.WorkingSetStep{Delta: d.Delta, Passes: d.Passes, Size: d.Size}}
	case *model.SimplexStep:
		out.Detail = simplexToProto(d)
	case *model.InteriorStep:
		out.Detail = &pb.Iterate_Interior{Interior: &pb.InteriorStep{
			Mu: d.Mu, Sigma: d.Sigma, PrimalStep: d.PrimalStep, DualStep: d.DualStep, Correctors: d.Correctors,
		}}
	case *model.FilterStep:
		out.Detail = &pb.Iterate_Filter{Filter: &pb.FilterStep{
			Mu: d.Mu, DualStep: d.DualStep, Regularization: d.Regularization, Backtracks: d.Backtracks,
			SecondOrder: d.SecondOrder, NegativeCurvature: d.NegativeCurvature,
		}}
	case *model.SelfDualStep:
		out.Detail = &pb.Iterate_SelfDual{SelfDual: &pb.SelfDualStep{Mu: d.Mu, Tau: d.Tau, Proximity: d.Proximity}}
	case *model.PotentialStep:
		out.Detail = &pb.Iterate_Potential{Potential: &pb.PotentialStep{Potential: d.Potential, Mu: d.Mu}}
	case *model.DescentStep:
		out.Detail = &pb.Iterate_Descent{Descent: &pb.DescentStep{GradientNorm: d.GradientNorm, Evaluations: d.Evaluations}}
	case *model.AffineScalingStep:
		out.Detail = &pb.Iterate_AffineScaling{AffineScaling: &pb.AffineScalingStep{
			DirectionNorm: d.DirectionNorm, Stationarity: d.Stationarity, Complementarity: d.Complementarity, Recentrings: d.Recentrings,
		}}
	case *model.VialStep:
		out.Detail = &pb.Iterate_Vial{Vial: &pb.VialStep{Mu: d.Mu, Merit: d.Merit}}
	case *model.BarrierStep:
		out.Detail = &pb.Iterate_Barrier{Barrier: &pb.BarrierStep{Mu: d.Mu, Decrement: d.Decrement}}
	case *model.PenaltyStep:
		out.Detail = &pb.Iterate_Penalty{Penalty: &pb.PenaltyStep{Weight: d.Weight, Violation: d.Violation}}
	case *model.ProjectionStep:
		out.Detail = &pb.Iterate_Projection{Projection: &pb.ProjectionStep{Move: d.Move}}
	case *model.FrankWolfeStep:
		out.Detail = &pb.Iterate_FrankWolfe{FrankWolfe: &pb.FrankWolfeStep{Vertex: slices.Clone(d.Vertex)}}
	case *model.ReducedGradientStep:
		out.Detail = &pb.Iterate_ReducedGradient{ReducedGradient: &pb.ReducedGradientStep{
			Norm: d.Norm, ReducedGradient: slices.Clone(d.ReducedGradient), Sensitivities: slices.Clone(d.Sensitivities),
		}}
	case *model.LagrangeStep:
		out.Detail = &pb.Iterate_Lagrange{Lagrange: &pb.LagrangeStep{
			Stationarity: d.Stationarity, Violation: d.Violation, Multipliers: slices.Clone(d.Multipliers),
		}}
	}
}

func wolfeToProto(d *model.WolfeStep) *pb.WolfeStep {
	out := &pb.WolfeStep{Minor: d.Minor}
	if d.Entering != model.NoIndex {
		out.OptionalEntering = &pb.WolfeStep_Entering{Entering: d.Entering}
	}
	if d.Leaving != model.NoIndex {
		out.OptionalLeaving = &pb.WolfeStep_Leaving{Leaving: d.Leaving}
	}
	return out
}

func mdmToProto(d *model.MDMStep) *pb.MdmStep {
	out := &pb.MdmStep{Delta: d.Delta, Radius: d.Radius, Truncated: d.Truncated}
	if d.Entering != model.NoIndex {
		out.OptionalEntering = &pb.MdmStep_Entering{Entering: d.Entering}
	}
	if d.Leaving != model.NoIndex {
		out.OptionalLeaving = &pb.MdmStep_Leaving{Leaving: d.Leaving}
	}
	return out
}

// simplexToProto runs for every pivot, so it allocates all its parts at once.
func simplexToProto(d *model.SimplexStep) *pb.Iterate_Simplex {
	parts := &struct {
		detail   pb.Iterate_Simplex
		step     pb.SimplexStep
		entering pb.SimplexStep_Entering
		leaving  pb.SimplexStep_Leaving
	}{}
	step := &parts.step
	step.Pivot, step.BoundFlips, step.Tableau = d.Pivot, d.BoundFlips, tableauToProto(d.Tableau)
	if d.Entering != model.NoIndex {
		parts.entering.Entering, step.OptionalEntering = d.Entering, &parts.entering
	}
	if d.Leaving != model.NoIndex {
		parts.leaving.Leaving, step.OptionalLeaving = d.Leaving, &parts.leaving
	}
	parts.detail.Simplex = step
	return &parts.detail
}

func tableauToProto(t *model.Tableau) *pb.Tableau {
	if t == nil {
		return nil
	}
	out := &pb.Tableau{Columns: slices.Clone(t.Columns), Basic: slices.Clone(t.Basic), Values: slices.Clone(t.Values)}
	if t.PivotRow != model.NoIndex {
		out.OptionalPivotRow = &pb.Tableau_PivotRow{PivotRow: t.PivotRow}
	}
	if t.PivotColumn != model.NoIndex {
		out.OptionalPivotColumn = &pb.Tableau_PivotColumn{PivotColumn: t.PivotColumn}
	}
	return out
}
