package server

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/sample"
	"github.com/optimd/optimd/solver/model"
)

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestEachLimitIsNamed(t *testing.T) {
	problem, _ := sample.LP(1, 2000, 1000)
	for flag, lower := range map[string]func(*Config){
		"--max-request-size": func(c *Config) { c.Limits.RequestSize = 10_000 },
		"--max-variables":    func(c *Config) { c.Limits.Variables = 1999 },
		"--max-rows":         func(c *Config) { c.Limits.Rows = 999 },
		"--max-nonzeros":     func(c *Config) { c.Limits.Nonzeros = 7999 },
		"--max-memory":       func(c *Config) { c.Limits.Memory = 1 << 20 },
	} {
		h := start(t, nil, lower)
		_, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: problem})
		wantCode(t, err, codes.ResourceExhausted, flag)
		if saysRetry(err) || h.server.Load() != (Load{}) {
			t.Errorf("%s: retry %v, load %+v", flag, saysRetry(err), h.server.Load())
		}
	}
}

func TestDeclaredSizeIsRefusedBeforeAllocation(t *testing.T) {
	h := start(t, nil, nil)
	huge := &pb.Problem{Kind: &pb.Problem_Lp{Lp: &pb.LinearProgram{Variables: &pb.Variables{Count: 1 << 31}}}}
	allocated := allocatedBy(func() {
		_, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: huge})
		wantCode(t, err, codes.ResourceExhausted, "--max-variables")
	})
	if allocated > 8<<20 {
		t.Errorf("%d bytes were allocated", allocated)
	}
}

func TestCompressedRequestsCountAtTheirFullSize(t *testing.T) {
	h := start(t, nil, func(c *Config) { c.Limits.RequestSize = 1 << 20 })
	_, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: smallLP()}, grpc.UseCompressor(gzip.Name))
	must(t, err)
	zeros := &pb.Problem{Kind: &pb.Problem_Lp{Lp: &pb.LinearProgram{Costs: make([]float64, 1<<20)}}}
	_, err = h.Solve(t.Context(), &pb.SolveRequest{Problem: zeros}, grpc.UseCompressor(gzip.Name))
	wantCode(t, err, codes.ResourceExhausted, "--max-request-size")
}

func TestFullQueueShedsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, quiet, func(c *Config) { c.Limits.Solves, c.Limits.Queue = 1, 1 })
		request := &pb.SolveStreamRequest{Problem: smallLP()}
		ctx, cancel := context.WithCancel(t.Context())
		h.open(ctx, t, request)
		waiting, err := h.SolveStream(t.Context(), request)
		must(t, err)
		synctest.Wait()
		_, err = h.Solve(t.Context(), &pb.SolveRequest{Problem: smallLP()})
		wantCode(t, err, codes.ResourceExhausted, "--max-queue")
		if load := h.server.Load(); !saysRetry(err) || load.Running != 1 || load.Waiting != 1 {
			t.Errorf("retry %v, load %+v", saysRetry(err), load)
		}
		cancel()
		if first, err := waiting.Recv(); first.GetStarted() == nil {
			t.Errorf("the waiting call got %v, %v", first, err)
		}
	})
}

func TestMemoryIsSharedBetweenSolves(t *testing.T) {
	reserved := make(chan struct{}, 1)
	h := start(t, func(ctx context.Context, p model.Problem, o model.Options, observer model.Observer) (*model.Result, error) {
		if err := o.Reserve(60 << 20); err != nil {
			return nil, err
		}
		reserved <- struct{}{}
		return quiet(ctx, p, o, observer)
	}, func(c *Config) { c.Limits.Memory = 100 << 20 })
	h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
	<-reserved
	_, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: smallLP()})
	if wantCode(t, err, codes.ResourceExhausted, "--max-memory"); !saysRetry(err) {
		t.Error("a call that would fit later is not told to retry")
	}
}

func TestDecodedSizeCoversWhatDecodingKeeps(t *testing.T) {
	const n = 200_000
	for name, request := range map[string]*pb.VerifyRequest{
		"names":   {Result: &pb.Result{RowNames: make([]string, n)}},
		"indices": {Result: &pb.Result{Support: make([]int32, n)}},
		"numbers": {Result: &pb.Result{X: make([]float64, n)}},
		"members": {Result: &pb.Result{Conflict: &pb.Conflict{Members: slices.Repeat([]*pb.Bound{{}}, n)}}},
	} {
		encoded, err := proto.Marshal(request)
		must(t, err)
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		decoded := &pb.VerifyRequest{}
		must(t, proto.Unmarshal(encoded, decoded))
		runtime.GC()
		runtime.ReadMemStats(&after)
		estimate := decodingCost(encoded, decoded.ProtoReflect().Descriptor()).bytes
		if kept := int64(after.HeapAlloc - before.HeapAlloc); kept > estimate+64<<10 || estimate > int64(len(encoded))*mostGrowth+1024 {
			t.Errorf("%s: %d bytes kept, %d estimated, from %d", name, kept, estimate, len(encoded))
		}
		runtime.KeepAlive(decoded)
	}
}

// malformed pairs a request with the field that its error must name.
var malformed = [][2]string{
	{`{}`, "problem"},
	{`{"problem":{"lp":{"costs":[1,"NaN"]}}}`, "problem.lp.costs[1]"},
	{`{"problem":{"lp":{"costs":[1,2],"variables":{"lower":[0]}}}}`, "problem.lp.variables.lower"},
	{`{"problem":{"lp":{"variables":{"lower":[0,"Infinity"]}}}}`, "problem.lp.variables.lower[1]"},
	{`{"problem":{"lp":{"costs":[1],"rows":{"upper":[1]},"matrix":{"rows":[0],"columns":[2147483647],"values":[1]}}}}`, "problem.lp.matrix.columns[0]"},
	{`{"problem":{"lp":{"costs":[1],"matrix":{"rows":[0]}}}}`, "problem.lp.matrix"},
	{`{"problem":{"lp":{"costs":[1],"basis":{"variables":[257]}}}}`, "problem.lp.basis.variables[0]"},
	{`{"problem":{"qp":{"linear":{"costs":["Infinity"]}}}}`, "problem.qp.linear.costs[0]"},
	{`{"problem":{"qp":{"linear":{"costs":[1]},"quadratic":{"rows":[-1],"columns":[0],"values":[1]}}}}`, "problem.qp.quadratic.rows[0]"},
	{`{"problem":{"nlp":{}}}`, "problem.nlp"},
	{`{"problem":{"nlp":{"model":"minimize (x"}}}`, "problem.nlp.model"},
	{`{"problem":{"nlp":{"model":"minimize x^2","maximize":true}}}`, "problem.nlp.model"},
	{`{"problem":{"nlp":{"formulas":{"objective":"x","constraints":["x","y"]},"variables":{"names":["x"]}}}}`, "problem.nlp.formulas.constraints[1]"},
	{`{"problem":{"nlp":{"formulas":{"objective":"x"},"variables":{"names":["x","x"]}}}}`, "problem.nlp.variables.names[1]"},
	{`{"problem":{"nlp":{"formulas":{"objective":"x"},"variables":{"lower":[0]}}}}`, "problem.nlp.variables.names"},
	{`{"problem":{"nlp":{"graph":{"operators":[2,11],"operands":[0,1]},"variables":{"count":1}}}}`, "problem.nlp.graph.operators[1]"},
	{`{"problem":{"nlp":{"graph":{"operators":[2],"operands":[5],"objective":0},"variables":{"count":1}}}}`, "problem.nlp.graph.operators[0]"},
	{`{"problem":{"nlp":{"graph":{"operators":[1],"constants":[1],"objective":3}}}}`, "problem.nlp.graph.objective"},
	{`{"problem":{"enclosingBall":{}}}`, "problem.enclosing_ball.points.coordinates"},
	{`{"problem":{"enclosingBall":{"points":{"dimension":2,"coordinates":[1,2,3]}}}}`, "problem.enclosing_ball.points.coordinates"},
	{`{"problem":{"enclosingBall":{"points":{"dimension":2,"coordinates":[1,2,3,"NaN"]}}}}`, "problem.enclosing_ball.points.coordinates[3]"},
	{`{"problem":{"nearestPoint":{"points":{"dimension":2,"coordinates":[1,2]},"target":[0]}}}`, "problem.nearest_point.target"},
	{`{"problem":{"lp":{}},"options":{"method":"wolfe"}}`, "options.method"},
	{`{"problem":{"lp":{}},"options":{"parameters":{"presolve":"maybe"}}}`, "options.parameters[presolve]"},
	{`{"problem":{"lp":{}},"options":{"timeLimit":"-1s"}}`, "options.time_limit"},
}

func TestMalformedRequestsNameTheirField(t *testing.T) {
	h := start(t, nil, nil)
	for _, c := range malformed {
		request := &pb.SolveRequest{}
		must(t, protojson.Unmarshal([]byte(c[0]), request))
		_, err := h.Solve(t.Context(), request)
		var field string
		for _, detail := range status.Convert(err).Details() {
			field = detail.(*errdetails.BadRequest).GetFieldViolations()[0].GetField()
		}
		if status.Code(err) != codes.InvalidArgument || field != c[1] {
			t.Errorf("%s: got %v at %q, want the field %q", c[0], err, field, c[1])
		}
	}
}

// FuzzRequest takes any bytes through decoding, the limits, conversion and a short solve.
func FuzzRequest(f *testing.F) {
	add := func(request *pb.SolveRequest) {
		encoded, _ := proto.Marshal(request)
		f.Add(encoded)
	}
	for _, c := range malformed {
		request := &pb.SolveRequest{}
		_ = protojson.Unmarshal([]byte(c[0]), request)
		add(request)
	}
	formulas := &pb.Problem{Kind: &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{Form: &pb.NonlinearProgram_Model{Model: "minimize max(x, y^2) + exp(x); x + y >= 1"}}}}
	methods, _ := lightCalls{}.ListMethods(f.Context(), nil)
	for _, method := range methods.GetMethods() {
		for _, problem := range []*pb.Problem{smallLP(), sample.Ball(1, 3, 2), formulas} {
			add(&pb.SolveRequest{Problem: problem, Options: &pb.Options{Method: method.GetName(), MaxIterations: 50}})
		}
	}
	limits := DefaultLimits()
	limits.Memory, limits.Variables, limits.Rows = 256<<20, 500, 500
	s, err := New(Config{Limits: limits})
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(s.Close)
	f.Fuzz(func(t *testing.T, encoded []byte) {
		request := &pb.SolveRequest{}
		decodingCost(encoded, request.ProtoReflect().Descriptor())
		if proto.Unmarshal(encoded, request) != nil {
			return
		}
		if request.GetOptions() == nil {
			request.Options = &pb.Options{}
		}
		request.Options.TimeLimit = durationpb.New(50e6)
		ticket, err := s.admission.admit()
		must(t, err)
		defer ticket.close()
		response, err := s.solveUnary(t.Context(), ticket, request)
		switch err = s.statusOf(err, request.GetProblem()); status.Code(err) {
		case codes.InvalidArgument, codes.ResourceExhausted:
		case codes.OK:
			result := response.(*pb.SolveResponse).GetResult()
			if result.GetStatus() == 0 || result.GetStatus() == pb.Status_STATUS_OPTIMAL && (!result.GetFeasible() || math.IsNaN(result.GetObjective())) {
				t.Errorf("the result is %v", result)
			}
			_, err = proto.Marshal(response)
			must(t, err)
		default:
			t.Error(err)
		}
	})
}
