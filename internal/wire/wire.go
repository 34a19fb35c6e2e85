// Package wire converts between the messages of the API and the solver's types.
//
// Conversions share large slices instead of copying them. The exception is an
// iterate, whose storage the method reuses.
package wire

import (
	"errors"
	"strings"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// enums converts between two enumerations with the same values.
func enums[To, From ~uint8 | ~int32](from []From) []To {
	if len(from) == 0 {
		return nil
	}
	to := make([]To, len(from))
	for k, v := range from {
		to[k] = enum[To](v)
	}
	return to
}

// enum makes a value that does not fit unspecified, rather than wrap it round.
func enum[To, From ~uint8 | ~int32](v From) To {
	if From(To(v)) != v {
		return 0
	}
	return To(v)
}

// FieldPath returns the path from the request to a field that a *model.InputError
// names relative to the problem.
func FieldPath(p *pb.Problem, field string) string {
	if strings.HasPrefix(field, "options") {
		return field
	}
	path := "problem"
	if kind := p.ProtoReflect().WhichOneof(p.ProtoReflect().Descriptor().Oneofs().Get(0)); kind != nil {
		path += "." + string(kind.Name())
	}
	if field == "" {
		return path
	}
	if p.GetQp() != nil && !strings.HasPrefix(field, "quadratic") {
		path += ".linear"
	}
	return path + "." + field
}

// OptionsFromProto converts options. The solver checks their values.
func OptionsFromProto(o *pb.Options) (model.Options, error) {
	var timeLimit, detail error
	if limit := o.GetTimeLimit(); limit != nil && !limit.IsValid() {
		timeLimit = model.Invalid("options.time_limit", "is not a valid duration")
	}
	if _, known := pb.Detail_name[int32(o.GetDetail())]; !known {
		detail = model.Invalid("options.detail", "%d is not a level of detail", o.GetDetail())
	}
	return model.Options{
		Method:        o.GetMethod(),
		Parameters:    o.GetParameters(),
		Tolerance:     o.GetTolerance(),
		TimeLimit:     o.GetTimeLimit().AsDuration(),
		MaxIterations: o.GetMaxIterations(),
		FullDetail:    o.GetDetail() == pb.Detail_DETAIL_FULL,
		Threads:       int(o.GetThreads()),
		Sensitivity:   o.GetSensitivity(),
		Explain:       o.GetExplain(),
	}, errors.Join(timeLimit, detail)
}

// MethodToProto converts the description of a method.
func MethodToProto(m *model.Method) *pb.Method {
	out := &pb.Method{Name: m.Name, Summary: m.Summary, Needs: m.Needs, Kinds: enums[pb.ProblemKind](m.Kinds)}
	for _, p := range m.Parameters {
		out.Parameters = append(out.Parameters,
			&pb.Parameter{Name: p.Name, Summary: p.Summary, DefaultValue: p.Default, Choices: p.Choices})
	}
	return out
}
