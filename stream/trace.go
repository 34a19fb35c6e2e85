package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"

	"google.golang.org/protobuf/proto"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
)

// A trace is the line "optimd trace 1" and then records. A record is a length, a
// CRC-32 and that many bytes of protobuf: first the SolveStreamRequest, then one
// SolveStreamResponse each. docs/traces.md is the specification.
const (
	traceMagic   = "optimd trace "
	traceVersion = 1

	recordHeader = 8
	maxRecord    = 1<<31 - 1 // protobuf's own limit
)

// ErrNotTrace is returned for input that does not begin as a trace does.
var ErrNotTrace = errors.New("not an optimd trace")

// TraceWriter saves a solve in the trace format.
type TraceWriter struct {
	w      io.Writer
	record []byte
}

// NewTraceWriter begins a trace with its request. The writer passes each record
// to w in one call and holds nothing back.
func NewTraceWriter(w io.Writer, request *optimv1.SolveStreamRequest) (*TraceWriter, error) {
	if _, err := fmt.Fprintf(w, "%s%d\n", traceMagic, traceVersion); err != nil {
		return nil, err
	}
	t := &TraceWriter{w: w}
	if err := t.write(request); err != nil {
		return nil, err
	}
	t.record = nil // the request is far larger than what follows
	return t, nil
}

// Write adds one event of the solve: started, iterates or the result, with any
// parts already joined.
func (t *TraceWriter) Write(event *optimv1.SolveStreamResponse) error { return t.write(event) }

func (t *TraceWriter) write(m proto.Message) error {
	record := append(t.record[:0], make([]byte, recordHeader)...)
	record, err := proto.MarshalOptions{Deterministic: true}.MarshalAppend(record, m)
	if err != nil {
		return err
	}
	payload := record[recordHeader:]
	if len(payload) == 0 || len(payload) > maxRecord {
		return fmt.Errorf("a trace record holds 1 to %d bytes, not %d", maxRecord, len(payload))
	}
	binary.LittleEndian.PutUint32(record, uint32(len(payload)))
	binary.LittleEndian.PutUint32(record[4:], crc32.ChecksumIEEE(payload))
	t.record = record
	_, err = t.w.Write(record)
	return err
}

// TraceReader reads a trace. It never reads past the record that it returns, so
// the caller should buffer the input, and may move it from one record's end to
// another's between calls.
type TraceReader struct {
	r       io.Reader
	header  [recordHeader]byte
	payload bytes.Buffer
}

// NewTraceReader reads the beginning of a trace and returns its request.
func NewTraceReader(r io.Reader) (*TraceReader, *optimv1.SolveStreamRequest, error) {
	if err := readTraceVersion(r); err != nil {
		return nil, nil, err
	}
	t, request := &TraceReader{r: r}, new(optimv1.SolveStreamRequest)
	switch err := t.read(request); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, nil, fmt.Errorf("the trace ends within its request: %w", io.ErrUnexpectedEOF)
	case err != nil:
		return nil, nil, err
	}
	t.payload = bytes.Buffer{}
	return t, request, nil
}

func readTraceVersion(r io.Reader) error {
	const longestLine = len(traceMagic) + 10
	var line []byte
	for next := make([]byte, 1); len(line) < longestLine; line = append(line, next[0]) {
		if _, err := io.ReadFull(r, next); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if next[0] != '\n' {
			continue
		}
		digits, isTrace := bytes.CutPrefix(line, []byte(traceMagic))
		version, err := strconv.Atoi(string(digits))
		if !isTrace || err != nil {
			break
		}
		if version != traceVersion {
			return fmt.Errorf("the trace has format version %d, and this program reads version %d", version, traceVersion)
		}
		return nil
	}
	return ErrNotTrace
}

// Read returns the next event. After the last it returns io.EOF, or
// io.ErrUnexpectedEOF if the trace was cut short within a record.
func (t *TraceReader) Read() (*optimv1.SolveStreamResponse, error) {
	event := new(optimv1.SolveStreamResponse)
	if err := t.read(event); err != nil {
		return nil, err
	}
	return event, nil
}

func (t *TraceReader) read(m proto.Message) error {
	if _, err := io.ReadFull(t.r, t.header[:]); err != nil {
		return err
	}
	length, sum := binary.LittleEndian.Uint32(t.header[:]), binary.LittleEndian.Uint32(t.header[4:])
	if length == 0 { // a crash can leave a file padded with zeros
		return io.ErrUnexpectedEOF
	}
	if length > maxRecord {
		return errors.New("a record is damaged: its length is impossible")
	}
	// The buffer grows with the bytes that arrive, so a false length costs nothing.
	t.payload.Reset()
	if _, err := io.CopyN(&t.payload, t.r, int64(length)); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	if crc32.ChecksumIEEE(t.payload.Bytes()) != sum {
		return errors.New("a record is damaged: its checksum does not match")
	}
	if err := proto.Unmarshal(t.payload.Bytes(), m); err != nil {
		return fmt.Errorf("a record is damaged: %w", err)
	}
	return nil
}
