package stream_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// keptTrace was written once, by wolfe on (0,2), (3,0), (−2,1), and must never change.
func keptTrace(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/version1.trace")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// traceContent is what a reader gives before its first error, and where each record ends.
type traceContent struct {
	request *optimv1.SolveStreamRequest
	events  []*optimv1.SolveStreamResponse
	ends    []int
	err     error
}

func readTrace(data []byte) (c traceContent) {
	in := bytes.NewReader(data)
	var trace *stream.TraceReader
	for trace, c.request, c.err = stream.NewTraceReader(in); c.err == nil; {
		c.ends = append(c.ends, len(data)-in.Len())
		var event *optimv1.SolveStreamResponse
		if event, c.err = trace.Read(); c.err == nil {
			c.events = append(c.events, event)
		}
	}
	return c
}

func (c traceContent) rewritten() ([]byte, error) {
	var out bytes.Buffer
	trace, err := stream.NewTraceWriter(&out, c.request)
	for k := 0; err == nil && k < len(c.events); k++ {
		err = trace.Write(c.events[k])
	}
	return out.Bytes(), err
}

func TestTraceOfVersion1StillOpens(t *testing.T) {
	c := readTrace(keptTrace(t))
	if !errors.Is(c.err, io.EOF) || len(c.events) != 6 {
		t.Fatalf("%d events, then %v; want 6, then EOF", len(c.events), c.err)
	}
	if got := c.request.GetProblem().GetNearestPoint().GetPoints().GetCoordinates(); !slices.Equal(got, []float64{0, 2, 3, 0, -2, 1}) {
		t.Errorf("points = %v", got)
	}
	if got := c.events[0].GetStarted().GetMethod(); got != "wolfe" {
		t.Errorf("method = %q", got)
	}
	if it := c.events[3].GetIterates().GetIterates()[0]; math.Abs(it.GetStep()-21.0/34) > 1e-14 || !it.GetWolfe().GetMinor() {
		t.Errorf("the minor cycle is %v", it)
	}
	if r := c.events[5].GetResult(); r.GetStatus() != optimv1.Status_STATUS_OPTIMAL || math.Abs(r.GetObjective()-0.5883484054) > 1e-10 {
		t.Errorf("result = %v", r)
	}
}

func TestTraceWriterWritesVersion1(t *testing.T) {
	got, err := readTrace(keptTrace(t)).rewritten()
	if err != nil || !bytes.Equal(got, keptTrace(t)) {
		t.Errorf("the kept trace is written differently now (error %v)", err)
	}
}

func TestTraceCutAnywhereGivesItsWholeRecords(t *testing.T) {
	data := keptTrace(t)
	whole := readTrace(data)
	for length := range data {
		c := readTrace(data[:length])
		records, atEnd := slices.BinarySearch(whole.ends, length)
		want := io.ErrUnexpectedEOF
		if atEnd {
			records, want = records+1, io.EOF
		} else if length < len("optimd trace 1\n") {
			want = stream.ErrNotTrace
		}
		if len(c.ends) != records || !errors.Is(c.err, want) {
			t.Fatalf("cut at %d: %d records, then %v; want %d, then %v", length, len(c.ends), c.err, records, want)
		}
	}
}

func TestTracePaddedWithZerosIsCutShort(t *testing.T) {
	data := keptTrace(t)
	c := readTrace(append(data[:readTrace(data).ends[2]], make([]byte, 100)...))
	if len(c.events) != 2 || !errors.Is(c.err, io.ErrUnexpectedEOF) {
		t.Errorf("%d events, then %v", len(c.events), c.err)
	}
}

func TestTraceNeverPassesOnADamagedRecord(t *testing.T) {
	data := keptTrace(t)
	whole := readTrace(data)
	for at := range data {
		damaged := bytes.Clone(data)
		damaged[at] ^= 0x10
		intact, _ := slices.BinarySearch(whole.ends, at+1)
		if c := readTrace(damaged); len(c.ends) != intact || errors.Is(c.err, io.EOF) {
			t.Fatalf("byte %d: %d records, then %v; want %d, then a fault", at, len(c.ends), c.err, intact)
		}
	}
}

func TestTraceOfALaterVersionIsRefusedByNumber(t *testing.T) {
	if c := readTrace([]byte("optimd trace 12\nwhatever")); !strings.Contains(c.err.Error(), "version 12") {
		t.Errorf("error = %v", c.err)
	}
}

func FuzzTraceReader(f *testing.F) {
	f.Add(keptTrace(f))
	f.Add([]byte("optimd trace 1\n\xff\xff\xff\x7f\x00\x00\x00\x00short"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := readTrace(data)
		again, err := c.rewritten()
		if c.request == nil || err != nil { // a record of defaults alone has no encoding
			return
		}
		d := readTrace(again)
		same := func(a, b *optimv1.SolveStreamResponse) bool { return proto.Equal(a, b) }
		if !proto.Equal(c.request, d.request) || !slices.EqualFunc(c.events, d.events, same) {
			t.Error("what was read does not survive being written")
		}
	})
}
