package server

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/optimd/optimd/internal/machine"
)

// rawStream is the part of grpc-go's transport stream that yields a request's length
// before its body. RecvMsg buffers the body first, which would let a flood of large
// requests allocate memory that no limit has admitted.
type rawStream interface {
	ReadMessageHeader(header []byte) error
	Read(n int) (mem.BufferSlice, error)
	WriteStatus(*status.Status) error
}

const (
	// smallMessage is the most that a call may send without being admitted first. It
	// fits in the flow-control window, so the transport would buffer it anyway.
	smallMessage = 32 << 10
	// chunkBytes of a large request must arrive within each stall timeout.
	chunkBytes = 1 << 20
)

// receive admits a call and reads its request. The caller must close the ticket.
func (s *Server) receive(ctx context.Context, request proto.Message) (*ticket, error) {
	raw, ok := grpc.ServerTransportStreamFromContext(ctx).(rawStream)
	if !ok {
		return nil, errors.New("this version of gRPC does not show the length of a request")
	}
	in := watchSender(raw, s.config.Limits.StallTimeout)
	defer in.stop()
	var header [5]byte // a flag for compression, then the length
	if err := raw.ReadMessageHeader(header[:]); err != nil {
		return nil, in.broken(err)
	}
	length := int(binary.BigEndian.Uint32(header[1:]))
	if err := s.config.Limits.allowRequest(length); err != nil {
		return nil, err
	}
	var body []byte
	if length <= smallMessage {
		body = make([]byte, length)
		if err := in.read(body); err != nil {
			return nil, err
		}
	}
	t, err := s.admission.admit()
	if err != nil {
		return nil, err
	}
	if body == nil {
		body, err = t.readLarge(in, length)
	}
	if in.stop(); err == nil && header[0] != 0 {
		body, err = t.decompress(body)
	}
	if err == nil {
		err = t.decode(body, request)
	}
	if err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

func (l *Limits) allowRequest(length int) error {
	if size := machine.Bytes(length); size > l.RequestSize {
		return &refusal{flag: "max-request-size", reason: fmt.Sprintf("the request has %d bytes or more, above the limit of %v", length, l.RequestSize)}
	}
	return nil
}

// incoming is a request whose client loses its call if it stops sending.
type incoming struct {
	raw     rawStream
	timeout time.Duration
	timer   *time.Timer // nil if there is no timeout
	stalled atomic.Bool
}

func watchSender(raw rawStream, timeout time.Duration) *incoming {
	in := &incoming{raw: raw, timeout: timeout}
	if timeout > 0 {
		in.timer = time.AfterFunc(timeout, func() {
			in.stalled.Store(true)
			_ = raw.WriteStatus(in.stall()) // only the end of the call interrupts a read
		})
	}
	return in
}

func (in *incoming) stall() *status.Status {
	return status.Newf(codes.Aborted, "the request stopped arriving for %v (optimd --stall-timeout)", in.timeout)
}

func (in *incoming) stop() {
	if in.timer != nil {
		in.timer.Stop()
	}
}

func (in *incoming) broken(err error) error {
	switch {
	case in.stalled.Load():
		return in.stall().Err()
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return status.Error(codes.InvalidArgument, "the request is missing or cut short")
	default:
		return err
	}
}

func (in *incoming) read(chunk []byte) error {
	frames, err := in.raw.Read(len(chunk))
	if err != nil {
		return in.broken(err)
	}
	frames.CopyTo(chunk)
	frames.Free()
	return nil
}

func (t *ticket) readLarge(in *incoming, length int) ([]byte, error) {
	// Once for the bytes and once for what they decode to, so that a call that will not
	// fit is refused before it is read.
	if err := t.reserve(2 * int64(length)); err != nil {
		return nil, err
	}
	body := make([]byte, length)
	for chunk := range slices.Chunk(body, chunkBytes) {
		if in.timer != nil {
			in.timer.Reset(in.timeout)
		}
		if err := in.read(chunk); err != nil {
			return nil, err
		}
	}
	t.release(int64(length))
	return body, nil
}

// decompress unpacks a request twice: to learn its size, and then to keep it.
func (t *ticket) decompress(packed []byte) ([]byte, error) {
	unpack := func(to io.Writer) (int64, error) {
		reader, err := encoding.GetCompressor(gzip.Name).Decompress(bytes.NewReader(packed))
		if err != nil {
			return 0, err
		}
		return io.Copy(to, io.LimitReader(reader, int64(t.limits.RequestSize)+1))
	}
	length, err := unpack(io.Discard)
	if err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "the request is not valid gzip: %v", err)
	}
	if err := t.limits.allowRequest(int(length)); err != nil {
		return nil, err
	}
	if err := t.reserve(length); err != nil {
		return nil, err
	}
	body := bytes.NewBuffer(make([]byte, 0, length+bytes.MinRead))
	_, err = unpack(body)
	return body.Bytes(), err
}

func (t *ticket) decode(body []byte, request proto.Message) error {
	size := int64(len(body)) * mostGrowth
	if len(body) > smallMessage {
		cost := decodingCost(body, request.ProtoReflect().Descriptor())
		if cost.runs > mostRuns {
			return status.Errorf(codes.InvalidArgument, "the request has its packed lists in %d pieces, more than %d; encode it as one message", cost.runs, mostRuns)
		}
		size = cost.bytes
	}
	if err := t.reserve(size); err != nil {
		return err
	}
	if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(body, request); err != nil {
		return status.Errorf(codes.InvalidArgument, "the request cannot be decoded: %v", err)
	}
	return nil
}
