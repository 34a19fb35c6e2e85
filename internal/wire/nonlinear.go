package wire

import (
	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

func nonlinearFromProto(in *pb.NonlinearProgram) (*model.NLP, error) {
	p := &model.NLP{Maximize: in.GetMaximize(), Graph: &expr.Graph{}, Objective: expr.None}
	var f filler
	switch form := in.GetForm().(type) {
	case *pb.NonlinearProgram_Graph:
		f.fail(readGraph(p, form.Graph))
	default:
		return nil, model.Invalid("", "set one of model, formulas and graph")
	}
	p.Variables = f.variables(in.GetVariables(), variableCount(in.GetVariables(), 0))
	p.Rows = f.rows(in.GetRows(), len(p.Constraints))
	return p, f.err
}
