package render

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
)

// hostile is a name that would act on a terminal, a page or a spreadsheet.
const hostile = "=1+1\x1b[2J\x1b]0;x\a\r\n\u009b\u202e<b>\"\\"

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// scramble fills about two thirds of a message's fields with awkward values.
func scramble(r *rand.Rand, m protoreflect.Message) {
	if d, ok := m.Interface().(*durationpb.Duration); ok {
		sign := pick[int32](r, 1, 1, -1)
		d.Seconds, d.Nanos = int64(sign*pick[int32](r, 0, 3, 86400)), sign*pick[int32](r, 0, 1, 5000, 120000000, 999999999)
		return
	}
	for fields, i := m.Descriptor().Fields(), 0; i < fields.Len(); i++ {
		switch f := fields.Get(i); {
		case r.IntN(3) == 0, f.ContainingOneof() != nil && r.IntN(f.ContainingOneof().Fields().Len()) > 0:
		case f.IsMap():
			for range 3 {
				m.Mutable(f).Map().Set(awkward(r, f.MapKey()).MapKey(), awkward(r, f.MapValue()))
			}
		case f.IsList() && f.Message() != nil:
			scramble(r, m.Mutable(f).List().AppendMutable().Message())
		case f.IsList():
			for range pick(r, 1, 2, 2, 4) {
				m.Mutable(f).List().Append(awkward(r, f))
			}
		case f.Message() != nil:
			scramble(r, m.Mutable(f).Message())
		default:
			m.Set(f, awkward(r, f))
		}
	}
}

func awkward(r *rand.Rand, f protoreflect.FieldDescriptor) protoreflect.Value {
	switch f.Kind() {
	case protoreflect.DoubleKind:
		return protoreflect.ValueOfFloat64(pick(r, 0, math.Copysign(0, -1), 1, -2.5, 1e-7, 1.5e-6, 1e21, 1e20, 5e-324, -math.MaxFloat64,
			math.Inf(1), math.Inf(-1), math.NaN(), r.NormFloat64(), r.Float64(), math.Exp(50*r.NormFloat64())))
	case protoreflect.BoolKind:
		return protoreflect.ValueOfBool(r.IntN(2) == 0)
	case protoreflect.Int32Kind:
		return protoreflect.ValueOfInt32(pick[int32](r, 0, 1, 2, 3, 5, -1, math.MaxInt32, math.MinInt32))
	case protoreflect.Uint32Kind:
		return protoreflect.ValueOfUint32(pick[uint32](r, 0, 2, math.MaxUint32))
	case protoreflect.Int64Kind:
		return protoreflect.ValueOfInt64(pick[int64](r, 0, 7, 8, -1, math.MaxInt64, math.MinInt64))
	case protoreflect.EnumKind:
		return protoreflect.ValueOfEnum(pick[protoreflect.EnumNumber](r, 0, 1, 2, 3, 4, 99, -1))
	default:
		return protoreflect.ValueOfString(pick(r, "", "x", "größe 名前 😀", hostile))
	}
}

// decoded keeps the spelling of numbers, and drops empty lists and maps.
func decoded(t *testing.T, data []byte) any {
	var v any
	decoder := json.NewDecoder(strings.NewReader(string(data)))
	if decoder.UseNumber(); decoder.Decode(&v) != nil {
		t.Fatalf("not JSON: %s", data)
	}
	for pending := []any{v}; len(pending) > 0; pending = pending[1:] {
		list, _ := pending[0].([]any)
		pending = append(pending, list...)
		object, _ := pending[0].(map[string]any)
		for key, value := range object {
			if pending = append(pending, value); cmp.Equal(value, []any{}) || key == "parameters" && cmp.Equal(value, map[string]any{}) {
				delete(object, key)
			}
		}
	}
	return v
}

func TestJSONIsProtojsonWithoutEmptyLists(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 600 {
		m := pick[proto.Message](r, &optimv1.Iterate{}, &optimv1.Iterate{}, &optimv1.Result{}, &optimv1.Started{},
			&optimv1.SolveStreamRequest{}, &optimv1.ListMethodsResponse{}, &optimv1.VerifyResponse{})
		scramble(r, m.ProtoReflect())
		want, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		got := AppendJSON(nil, m)
		if diff := cmp.Diff(decoded(t, want), decoded(t, got)); diff != "" {
			t.Fatalf("-protojson +ours:\n%s", diff)
		}
		if Clean(string(got)) != string(got) {
			t.Fatalf("a terminal would act on %q", got)
		}
	}
}

func TestJSONBytesAreFixed(t *testing.T) {
	request := &optimv1.SolveRequest{Options: &optimv1.Options{Parameters: map[string]string{"b": "2", "a": "1"}, TimeLimit: &durationpb.Duration{Nanos: 5e7}}}
	want := `{"request":{"options":{"method":"","parameters":{"a":"1","b":"2"},"tolerance":0,"timeLimit":"0.050s","maxIterations":"0",` +
		`"detail":"DETAIL_UNSPECIFIED","threads":0,"sensitivity":false,"explain":false}}}` + "\n"
	if got := string(AppendEvent(nil, "request", request)); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}
