package server

import (
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Decoding can take far more memory than the bytes decoded: an empty string in a list
// has two bytes on the wire and a header of sixteen, in a slice that grows by doubling.
const (
	elementBytes = 48
	messageBytes = 128
	mostGrowth   = messageBytes / 2
)

// mostRuns bounds the packed runs of numbers in a request. An encoder writes one for each
// list, and decoding copies a list anew for each further run, which takes quadratic time.
const mostRuns = 128

// cost is what decoding takes.
type cost struct {
	bytes int64 // at most
	runs  int
}

// decodingCost measures an encoded message. No message of the API contains itself, so
// the recursion is shallow.
func decodingCost(encoded []byte, message protoreflect.MessageDescriptor) cost {
	size, runs := int64(messageBytes), 0
	for len(encoded) > 0 {
		number, kind, tag := protowire.ConsumeTag(encoded)
		if tag < 0 {
			break // decoding will fail here too
		}
		length := protowire.ConsumeFieldValue(number, kind, encoded[tag:])
		if length < 0 {
			break
		}
		value := encoded[tag : tag+length]
		encoded = encoded[tag+length:]

		switch field := message.Fields().ByNumber(number); {
		case field == nil:
		case kind != protowire.BytesType:
			size += elementBytes
		case field.Message() != nil:
			inner, _ := protowire.ConsumeBytes(value)
			part := decodingCost(inner, field.Message())
			size, runs = size+part.bytes, runs+part.runs
		case field.Kind() == protoreflect.StringKind:
			size += elementBytes + int64(length)
		case field.Kind() == protoreflect.DoubleKind:
			size, runs = size+elementBytes+int64(length), runs+1
		default: // packed integers, of one byte or more each
			size, runs = size+elementBytes+4*int64(length), runs+1
		}
	}
	return cost{size, runs}
}
