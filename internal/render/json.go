package render

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"
)

// AppendJSON writes a message of the API in protobuf's JSON mapping, on one line.
// Scalars appear even when they are zero; empty lists and unset optional fields
// do not.
//
// Package protojson varies its spacing from build to build on purpose, and takes
// longer over an iterate than most methods do, so the mapping is written out here
// for the types that the API uses. The tests hold it to protojson.
func AppendJSON(b []byte, m proto.Message) []byte { return appendMessage(b, m.ProtoReflect()) }

// AppendEvent writes one line of JSON Lines: {"key":message}.
func AppendEvent(b []byte, key string, m proto.Message) []byte {
	b = append(append(append(b, `{"`...), key...), `":`...)
	return append(AppendJSON(b, m), "}\n"...)
}

// jsonField is a field, or a whole oneof, with what is costly to ask it each time.
type jsonField struct {
	field protoreflect.FieldDescriptor
	oneof protoreflect.OneofDescriptor
	// always marks a plain scalar, which is written even if it is zero.
	always bool
}

var jsonPlans sync.Map // of a MessageDescriptor: []jsonField

func jsonPlan(d protoreflect.MessageDescriptor) []jsonField {
	if plan, ok := jsonPlans.Load(d); ok {
		return plan.([]jsonField)
	}
	var plan []jsonField
	for i := range d.Fields().Len() {
		f := d.Fields().Get(i)
		switch oneof := f.ContainingOneof(); {
		case oneof == nil:
			plan = append(plan, jsonField{field: f, always: !f.HasPresence() && f.Cardinality() != protoreflect.Repeated})
		case oneof.Fields().Get(0) == f:
			plan = append(plan, jsonField{oneof: oneof})
		}
	}
	jsonPlans.Store(d, plan)
	return plan
}

func appendMessage(b []byte, m protoreflect.Message) []byte {
	if d, ok := m.Interface().(*durationpb.Duration); ok {
		return appendDuration(b, d)
	}
	b = append(b, '{')
	start := len(b)
	for _, step := range jsonPlan(m.Descriptor()) {
		f := step.field
		if step.oneof != nil {
			if f = m.WhichOneof(step.oneof); f == nil {
				continue
			}
		} else if !step.always && !m.Has(f) {
			continue
		}
		if len(b) > start {
			b = append(b, ',')
		}
		b = append(append(append(b, '"'), f.JSONName()...), `":`...)
		switch v := m.Get(f); {
		case step.always:
			b = appendValue(b, f, v)
		case f.IsList():
			b = appendList(b, f, v.List())
		case f.IsMap():
			b = appendStringMap(b, v.Map())
		default:
			b = appendValue(b, f, v)
		}
	}
	return append(b, '}')
}

func appendList(b []byte, f protoreflect.FieldDescriptor, list protoreflect.List) []byte {
	b = append(b, '[')
	for i := range list.Len() {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendValue(b, f, list.Get(i))
	}
	return append(b, ']')
}

func appendStringMap(b []byte, m protoreflect.Map) []byte {
	entries := map[string]string{}
	m.Range(func(k protoreflect.MapKey, v protoreflect.Value) bool {
		entries[k.String()] = v.String()
		return true
	})
	b = append(b, '{')
	for i, key := range slices.Sorted(maps.Keys(entries)) {
		if i > 0 {
			b = append(b, ',')
		}
		b = AppendJSONString(append(AppendJSONString(b, key), ':'), entries[key])
	}
	return append(b, '}')
}

func appendValue(b []byte, f protoreflect.FieldDescriptor, v protoreflect.Value) []byte {
	switch f.Kind() {
	case protoreflect.DoubleKind:
		return appendDouble(b, v.Float())
	case protoreflect.BoolKind:
		return strconv.AppendBool(b, v.Bool())
	case protoreflect.Int32Kind:
		return strconv.AppendInt(b, v.Int(), 10)
	case protoreflect.Uint32Kind:
		return strconv.AppendUint(b, v.Uint(), 10)
	case protoreflect.Int64Kind:
		return append(strconv.AppendInt(append(b, '"'), v.Int(), 10), '"')
	case protoreflect.EnumKind:
		if known := f.Enum().Values().ByNumber(v.Enum()); known != nil {
			return append(append(append(b, '"'), known.Name()...), '"')
		}
		return strconv.AppendInt(b, int64(v.Enum()), 10)
	case protoreflect.MessageKind:
		return appendMessage(b, v.Message())
	default:
		return AppendJSONString(b, v.String())
	}
}

func appendDouble(b []byte, v float64) []byte {
	switch {
	case v == 0 && !math.Signbit(v):
		return append(b, '0')
	case finite(v):
		return appendExact(b, v)
	case v > 0:
		return append(b, `"Infinity"`...)
	case v < 0:
		return append(b, `"-Infinity"`...)
	}
	return append(b, `"NaN"`...)
}

// appendDuration writes seconds with 0, 3, 6 or 9 decimals.
func appendDuration(b []byte, d *durationpb.Duration) []byte {
	seconds, nanos := d.GetSeconds(), int64(d.GetNanos())%1e9
	b = append(b, '"')
	if seconds < 0 || nanos < 0 {
		b = append(b, '-')
	}
	b = strconv.AppendUint(b, uint64(max(seconds, -seconds)), 10)
	if nanos != 0 {
		point := len(b)
		b = strconv.AppendInt(b, 1e9+max(nanos, -nanos), 10)
		b[point] = '.' // in place of the 1 that kept the leading zeros
		for string(b[len(b)-3:]) == "000" {
			b = b[:len(b)-3]
		}
	}
	return append(b, `s"`...)
}

// AppendJSONString writes a string, escaping all that a terminal would act on.
func AppendJSONString(b []byte, s string) []byte {
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r >= ' ' && r <= '~':
			b = append(b, byte(r))
		case isControl(r):
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = append(b, string(r)...)
		}
	}
	return append(b, '"')
}
