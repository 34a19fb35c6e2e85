package wire

import (
	"fmt"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// counted reports whether a node's operands begin with their number.
func counted(op expr.Op) bool { return op.Takes(1) && op.Takes(2) }

func graphToProto(p *model.NLP) *pb.ExpressionGraph {
	g := p.Graph
	out := &pb.ExpressionGraph{Operators: make([]pb.Operator, g.Len()), Constraints: make([]int32, len(p.Constraints))}
	for r := range expr.Ref(g.Len()) {
		op := g.Op(r)
		out.Operators[r] = pb.Operator(op)
		switch {
		case op == expr.Constant:
			out.Constants = append(out.Constants, g.Value(r))
		case op == expr.Variable:
			out.Operands = append(out.Operands, int32(g.Index(r)))
		case counted(op):
			out.Operands = append(out.Operands, int32(len(g.Args(r))))
		}
		for _, arg := range g.Args(r) {
			out.Operands = append(out.Operands, int32(arg))
		}
	}
	if p.Objective != expr.None {
		out.OptionalObjective = &pb.ExpressionGraph_Objective{Objective: int32(p.Objective)}
	}
	for i, root := range p.Constraints {
		out.Constraints[i] = int32(root)
	}
	return out
}

// readGraph fills in the graph, objective and constraints of p.
func readGraph(p *model.NLP, in *pb.ExpressionGraph) error {
	if size := max(len(in.GetOperators()), len(in.GetOperands())); size > expr.MaxNodes {
		return &model.LimitError{Limit: "expression size", Reason: fmt.Sprintf("%d nodes or operands are more than %d", size, expr.MaxNodes)}
	}
	r := graphReader{g: p.Graph, operands: in.GetOperands(), constants: in.GetConstants()}
	for k, operator := range in.GetOperators() {
		if fault := r.node(enum[expr.Op](operator)); fault != "" {
			return model.Invalid(fmt.Sprintf("graph.operators[%d]", k), "%v %s", operator, fault)
		}
	}
	switch {
	case len(r.operands) > 0:
		return model.Invalid("graph.operands", "has %d entries that no node uses", len(r.operands))
	case len(r.constants) > 0:
		return model.Invalid("graph.constants", "has %d entries that no node uses", len(r.constants))
	case in.GetObjective() < 0:
		return model.Invalid("graph.objective", "there is no node %d", in.GetObjective())
	case in.GetOptionalObjective() != nil:
		p.Objective = expr.Ref(in.GetObjective())
	}
	p.Constraints = make([]expr.Ref, len(in.GetConstraints()))
	for i, root := range in.GetConstraints() {
		p.Constraints[i] = expr.Ref(root)
	}
	return nil
}

type graphReader struct {
	g         *expr.Graph
	operands  []int32
	constants []float64
	args      []expr.Ref
}

// node adds the next node, or says what is wrong with it.
func (r *graphReader) node(op expr.Op) (fault string) {
	if op == expr.Constant {
		if len(r.constants) == 0 {
			return "finds no entry left in constants"
		}
		r.g.Constant(r.constants[0])
		r.constants = r.constants[1:]
		return ""
	}
	count := 1
	if op == expr.Variable || counted(op) {
		if len(r.operands) == 0 {
			return "finds no entry left in operands"
		}
		count, r.operands = int(r.operands[0]), r.operands[1:]
	} else {
		for count < 3 && !op.Takes(count) {
			count++
		}
	}
	switch {
	case op == expr.Variable:
		r.g.Variable(count)
		return ""
	case counted(op) && count < 1:
		return fmt.Sprintf("cannot have %d arguments", count)
	case !op.Takes(count):
		return "is not an operator"
	case count > len(r.operands):
		return fmt.Sprintf("needs %d operands, but %d are left", count, len(r.operands))
	}
	r.args = r.args[:0]
	for _, arg := range r.operands[:count] {
		if arg < 0 || int(arg) >= r.g.Len() {
			return fmt.Sprintf("refers to node %d, which is not an earlier node", arg)
		}
		r.args = append(r.args, expr.Ref(arg))
	}
	r.operands = r.operands[count:]
	r.g.Apply(op, r.args...)
	return ""
}
