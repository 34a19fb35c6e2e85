package wire_test

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

func read(t *testing.T, text string) model.Problem {
	t.Helper()
	message := &pb.Problem{}
	if err := protojson.Unmarshal([]byte(text), message); err != nil {
		t.Fatal(err)
	}
	problem, err := wire.ProblemFromProto(message)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func TestEveryWayOfWritingAQPMeansTheSame(t *testing.T) {
	const variables = `"variables":{"names":["x","y"]}`
	linear := `"linear":{"costs":[1,0],"constant":1,` + variables + `,"rows":{"upper":[4]},"matrix":{"rows":[0,0,0],"columns":[1,0,1],"values":[1,1,1]}}`
	var first *pb.Problem
	for _, text := range []string{
		`{"qp":{` + linear + `,"quadratic":{"rows":[0,0,1],"columns":[0,1,0],"values":[2,3,3]}}}`,
		`{"qp":{` + linear + `,"quadratic":{"rows":[0,0],"columns":[0,1],"values":[2,6]}}}`,
		`{"nlp":{"formulas":{"objective":"x^2 + 3 x*y + x + 1","constraints":["x + 2 y"]},"rows":{"upper":[4]}}}`,
		`{"nlp":{"graph":{"operators":[2,2,1,1,1,8,5,5,3,3],"operands":[0,1,0,2,0,1,3,6,4,5,7,0,4,3,0,1,1],"constants":[2,3,1],
		  "objective":8,"constraints":[9]},"rows":{"upper":[4]},` + variables + `}}`,
	} {
		problem := read(t, text)
		again, err := wire.ProblemFromProto(wire.ProblemToProto(problem))
		if err != nil {
			t.Fatal(err)
		}
		if nlp, ok := again.(*model.NLP); ok {
			again = nlp.Narrow()
		}
		if got := wire.ProblemToProto(again); first == nil {
			first = got
		} else if !proto.Equal(got, first) {
			t.Errorf("%s\ngot  %v\nwant %v", text, got, first)
		}
	}
}

// The conversions cast between enumerations, so their values must stay in step.
func TestEnumerationsAgree(t *testing.T) {
	check := func(values protoreflect.EnumValueDescriptors, name func(uint8) string) {
		for k := 1; k < values.Len(); k++ {
			value := values.Get(k)
			suffix := strings.ToUpper(strings.NewReplacer(" ", "_", "-", "_").Replace(name(uint8(value.Number()))))
			if !strings.HasSuffix(string(value.Name()), "_"+suffix) {
				t.Errorf("%s is %s", value.Name(), suffix)
			}
		}
	}
	check(pb.Status(0).Descriptor().Values(), func(k uint8) string { return model.Status(k).String() })
	check(pb.Phase(0).Descriptor().Values(), func(k uint8) string { return model.Phase(k).String() })
	check(pb.Curvature(0).Descriptor().Values(), func(k uint8) string { return model.Curvature(k).String() })
	check(pb.ProblemKind(0).Descriptor().Values(), func(k uint8) string { return model.Kind(k).String() })
	symbols := map[expr.Op]string{
		expr.Sum: "sum", expr.Sub: "sub", expr.Mul: "mul", expr.Div: "div", expr.Neg: "neg", expr.Pow: "pow",
		expr.Less: "less", expr.LessEqual: "less equal", expr.Equal: "equal", expr.NotEqual: "not equal",
	}
	check(pb.Operator(0).Descriptor().Values(), func(k uint8) string {
		if word, ok := symbols[expr.Op(k)]; ok {
			return word
		}
		return expr.Op(k).String()
	})
}
