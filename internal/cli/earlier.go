package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protojson"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

// readResult reads the result of an earlier solve: from what --output json printed,
// with or without --stream, or from a trace.
func (a *app) readResult(path string) (*optimv1.Result, error) {
	f, err := a.openSeekable(path)
	if err != nil {
		return nil, err
	}
	var result *optimv1.Result
	trace, err := recording.Open(f)
	switch {
	case err == nil:
		err = trace.Play(func(e event) error {
			result = e.Result
			return nil
		})
	case errors.Is(err, stream.ErrNotTrace):
		var loaded *format.Input
		if loaded, err = format.Load(f, path, format.Options{Format: format.JSON}); err != nil {
			return nil, err
		}
		result, err = parseResult(loaded.Data)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

func parseResult(data []byte) (*optimv1.Result, error) {
	var found []json.RawMessage
	for values := json.NewDecoder(bytes.NewReader(data)); ; {
		var value json.RawMessage
		var line struct{ Started, Iterate, Result json.RawMessage }
		if err := values.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("not JSON: %w", err)
		}
		switch err := json.Unmarshal(value, &line); {
		case err != nil:
			return nil, errors.New("not a result: expected a JSON object")
		case line.Result != nil:
			found = append(found, line.Result)
		case line.Started == nil && line.Iterate == nil:
			found = append(found, value)
		}
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("it holds %d results, not one", len(found))
	}
	result := new(optimv1.Result)
	if err := protojson.Unmarshal(found[0], result); err != nil {
		return nil, fmt.Errorf("not a result: %s", jsonFault(err))
	}
	return result, nil
}

// startFrom gives a request the basis of an earlier result.
func startFrom(request *optimv1.SolveStreamRequest, in *input, earlier *optimv1.Result) error {
	problem := in.Problem
	if formulas, ok := problem.(*model.NLP); ok {
		problem = formulas.Narrow()
	}
	lp, isLP := problem.(*model.LP)
	if !isLP {
		return fmt.Errorf("only an LP starts from a basis, and the kind of this problem is %v", problem.Kind())
	}
	if earlier.GetBasis() == nil {
		return errors.New("the result has no basis")
	}
	name := request.GetProblem().GetName()
	request.Problem = wire.ProblemToProto(lp)
	request.Problem.Name = name
	request.Problem.GetLp().Basis = &optimv1.Basis{
		Variables: carried(earlier.GetBasis().GetVariables(), earlier.GetVariableNames(), lp.Variables.Names, lp.Variables.Len(), optimv1.BasisStatus_BASIS_STATUS_AT_LOWER),
		Rows:      carried(earlier.GetBasis().GetRows(), earlier.GetRowNames(), lp.Rows.Names, lp.Rows.Len(), optimv1.BasisStatus_BASIS_STATUS_BASIC),
	}
	return nil
}

// carried moves statuses to a changed model: by name where there is one, or else by
// position. What is new takes the status fresh.
func carried(old []optimv1.BasisStatus, oldNames, names []string, count int, fresh optimv1.BasisStatus) []optimv1.BasisStatus {
	byName := map[string]optimv1.BasisStatus{}
	for k, name := range oldNames[:min(len(oldNames), len(old))] {
		byName[name] = old[k]
	}
	statuses := make([]optimv1.BasisStatus, count)
	for k := range statuses {
		if k < len(names) && names[k] != "" && len(byName) > 0 {
			statuses[k] = byName[names[k]]
		} else if k < len(old) {
			statuses[k] = old[k]
		}
		if statuses[k] == optimv1.BasisStatus_BASIS_STATUS_UNSPECIFIED {
			statuses[k] = fresh
		}
	}
	return statuses
}
