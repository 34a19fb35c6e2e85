package wire

import (
	"errors"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

func nonlinearFromProto(in *pb.NonlinearProgram) (*model.NLP, error) {
	p := &model.NLP{Maximize: in.GetMaximize(), Graph: &expr.Graph{}, Objective: expr.None}
	variables := in.GetVariables()
	var f filler
	switch form := in.GetForm().(type) {
	case *pb.NonlinearProgram_Model:
		return readModel(in)
	case *pb.NonlinearProgram_Formulas:
		if len(variables.GetNames()) == 0 && variableCount(variables, 0) > 0 {
			return nil, model.Invalid("variables.names", "must say which variable of the formulas each entry belongs to")
		}
		names, err := readFormulas(p, form.Formulas, variables.GetNames())
		if f.fail(err); len(variables.GetNames()) == 0 {
			variables = &pb.Variables{Names: names}
		}
	case *pb.NonlinearProgram_Graph:
		f.fail(readGraph(p, form.Graph))
	default:
		return nil, model.Invalid("", "set one of model, formulas and graph")
	}
	if len(p.Constraints) > 0 && len(in.GetRows().GetLower())+len(in.GetRows().GetUpper()) == 0 {
		f.fail(model.Invalid("rows", "gives the constraints no bounds"))
	}
	p.Variables = f.variables(variables, variableCount(variables, 0))
	p.Rows = f.rows(in.GetRows(), len(p.Constraints))
	return p, f.err
}

func readModel(in *pb.NonlinearProgram) (*model.NLP, error) {
	if in.GetMaximize() || proto.Size(in.GetVariables())+proto.Size(in.GetRows()) > 0 {
		return nil, model.Invalid("model", "is the whole problem, so maximize, variables and rows must be unset")
	}
	p, err := opt.Parse(in.GetModel())
	if err != nil {
		return nil, inText("model", err)
	}
	if checkNames("", p.Variables.Names) != nil || checkNames("", p.Rows.Names) != nil {
		return nil, model.Invalid("model", "has a name longer than %d bytes", maxNameBytes)
	}
	return p, nil
}

// readFormulas fills in the graph, objective and constraints of p, and returns the names
// of its variables.
func readFormulas(p *model.NLP, in *pb.Formulas, names []string) ([]string, error) {
	first := make(map[string]int, len(names))
	for j, name := range names {
		if k, repeated := first[name]; repeated {
			return nil, model.Invalid(fmt.Sprintf("variables.names[%d]", j), "repeats name %d", k)
		}
		first[name] = j
	}
	parser := expr.NewParser(p.Graph, names)
	var err error
	if strings.TrimSpace(in.GetObjective()) != "" {
		if p.Objective, err = parser.Parse(in.GetObjective()); err != nil {
			return nil, inText("formulas.objective", err)
		}
	}
	p.Constraints = make([]expr.Ref, len(in.GetConstraints()))
	for i, text := range in.GetConstraints() {
		if p.Constraints[i], err = parser.Parse(text); err != nil {
			return nil, inText(fmt.Sprintf("formulas.constraints[%d]", i), err)
		}
	}
	return parser.Variables(), nil
}

// inText places a parser's error in a field, unless it reports a limit.
func inText(field string, err error) error {
	if _, limit := errors.AsType[*model.LimitError](err); limit {
		return err
	}
	return model.Invalid(field, "%v", err)
}
