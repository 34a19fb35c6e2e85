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

// decodedSize bounds the memory that decoding an encoded message takes. No message of
// the API contains itself, so the recursion is shallow.
func decodedSize(encoded []byte, message protoreflect.MessageDescriptor) int64 {
	size := int64(messageBytes)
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
			size += decodedSize(inner, field.Message())
		case field.Kind() == protoreflect.StringKind, field.Kind() == protoreflect.DoubleKind:
			size += elementBytes + int64(length)
		default: // packed integers, of one byte or more each
			size += elementBytes + 4*int64(length)
		}
	}
	return size
}
