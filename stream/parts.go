package stream

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// partBytes is the size aimed at for one message, well inside a client's default limit
// of 4 MiB.
const partBytes = 1 << 20

// sendAhead empties the long lists of m into parts, and hands each part to send.
// Merging the parts and then m gives what m was.
func sendAhead[M proto.Message](m M, send func(M) error) error {
	if proto.Size(m) <= 2*partBytes {
		return nil
	}
	root := m.ProtoReflect()
	return moveLists(root, nil, func(path []protoreflect.FieldDescriptor, list protoreflect.List, from, to int) error {
		part := root.New()
		holder := part
		for _, field := range path[:len(path)-1] {
			holder = holder.Mutable(field).Message()
		}
		piece := holder.Mutable(path[len(path)-1]).List()
		for k := from; k < to; k++ {
			piece.Append(list.Get(k))
		}
		return send(part.Interface().(M))
	})
}

type pieceFunc func(path []protoreflect.FieldDescriptor, list protoreflect.List, from, to int) error

func moveLists(m protoreflect.Message, path []protoreflect.FieldDescriptor, piece pieceFunc) error {
	var err error
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.IsList():
			list := value.List()
			for from := 0; from < list.Len() && err == nil; {
				to := pieceEnd(field, list, from)
				err, from = piece(append(path, field), list, from, to), to
			}
			m.Clear(field)
		case field.Message() != nil:
			err = moveLists(value.Message(), append(path, field), piece)
		}
		return err == nil
	})
	return err
}

// pieceEnd returns the end of the piece of list that starts at from and fills a part.
func pieceEnd(field protoreflect.FieldDescriptor, list protoreflect.List, from int) int {
	const overhead = 10 // the longest number, or a tag and a length
	if kind := field.Kind(); kind != protoreflect.StringKind && kind != protoreflect.MessageKind {
		return min(list.Len(), from+partBytes/overhead)
	}
	to := from
	for size := 0; to < list.Len() && size < partBytes; to++ {
		if field.Kind() == protoreflect.StringKind {
			size += overhead + len(list.Get(to).String())
		} else {
			size += overhead + proto.Size(list.Get(to).Message().Interface())
		}
	}
	return to
}

// Joiner puts together the iterates and the result that a stream sends in parts. The
// zero value is ready to use.
type Joiner struct {
	iterate *pb.Iterate
	result  *pb.Result
}

// Join takes the next message of a stream. It keeps a part and returns nil. Any other
// message it returns, completed in place by the parts that came before it.
func (j *Joiner) Join(message *pb.SolveStreamResponse) *pb.SolveStreamResponse {
	switch event := message.GetEvent().(type) {
	case *pb.SolveStreamResponse_IteratePart:
		j.iterate = merged(j.iterate, event.IteratePart)
		return nil
	case *pb.SolveStreamResponse_ResultPart:
		j.result = merged(j.result, event.ResultPart)
		return nil
	case *pb.SolveStreamResponse_Iterates:
		if batch := event.Iterates.GetIterates(); len(batch) > 0 {
			batch[0], j.iterate = merged(j.iterate, batch[0]), nil
		}
	case *pb.SolveStreamResponse_Result:
		event.Result, j.result = merged(j.result, event.Result), nil
	}
	return message
}

func merged[M proto.Message](front, rest M) M {
	if !front.ProtoReflect().IsValid() {
		return rest
	}
	proto.Merge(front, rest)
	return front
}
