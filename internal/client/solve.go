package client

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/server"
	"github.com/optimd/optimd/stream"
)

const (
	// maxLosses bounds the replicas that one problem may lose, in case it is what kills them.
	maxLosses = 4
	// outagePatience is how long to wait for a service that has answered before.
	outagePatience = 10 * time.Second
	// busyPatience is how long to wait for room in a server's queue or memory.
	busyPatience = 10 * time.Minute
	longestPause = 2 * time.Second
	stopTimeout  = 5 * time.Second
)

// Watch follows a solve. Any field may be nil. An error from a function ends the call.
type Watch struct {
	// Started is called again if the problem is solved again on another replica.
	Started func(*pb.Started) error
	Iterate func(*pb.Iterate) error
	// Stop, once closed, ends the solve with its best point.
	Stop <-chan struct{}
}

// Solve runs one problem and returns its one result. It waits for a busy server, and
// solves again what a lost or draining replica held, unless iterates have been watched.
func (c *Client) Solve(ctx context.Context, request *pb.SolveStreamRequest, watch Watch) (*pb.Result, error) {
	if watch.Iterate == nil {
		request = &pb.SolveStreamRequest{Problem: request.GetProblem(), Options: request.GetOptions(), Delivery: pb.Delivery_DELIVERY_NONE}
	}
	var best *pb.Result // from a replica that shut down
	losses, pause, waitingSince := 0, 25*time.Millisecond, time.Now()
	for {
		a := attempt{client: c, watch: watch}
		result, err := a.run(ctx, request)
		if err == nil && (!a.shutDown || a.watched) {
			return result, nil
		}
		if a.started && !Busy(err) { // a solve can find the memory for its factor in use
			losses, waitingSince = losses+1, time.Now()
		}
		if result != nil {
			best = result
		}
		again := !a.watched && !a.refused && losses <= maxLosses && time.Since(waitingSince) < c.patience(err)
		if pause = min(2*pause, longestPause); again && sleep(ctx, watch.Stop, pause/2+rand.N(pause/2)) {
			continue
		}
		switch {
		case best != nil && !a.watched && !a.refused:
			return best, nil
		case !a.started && isClosed(watch.Stop):
			return &pb.Result{Status: pb.Status_STATUS_STOPPED, Message: "stopped before the solve began"}, nil
		default:
			return nil, err
		}
	}
}

// Busy reports whether a server refused a call that it may take later.
func Busy(err error) bool {
	return slices.ContainsFunc(status.Convert(err).Details(), func(detail any) bool {
		_, retry := detail.(*errdetails.RetryInfo)
		return retry
	})
}

// patience returns how long to keep trying after an attempt that ended with err.
func (c *Client) patience(err error) time.Duration {
	if Busy(err) {
		c.reached.Store(true)
		return busyPatience
	}
	if err == nil || status.Code(err) == codes.Unavailable && c.reached.Load() {
		return outagePatience
	}
	return 0
}

// sleep reports whether it slept the whole time.
func sleep(ctx context.Context, stop <-chan struct{}, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return !isClosed(stop)
	case <-ctx.Done():
	case <-stop:
	}
	return false
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// attempt is one call of SolveStream.
type attempt struct {
	client *Client
	watch  Watch
	// What happened: the solve began, an iterate was handed over, the watcher returned an
	// error, the replica stopped the solve to shut down.
	started, watched, refused, shutDown bool
}

// running tells where a solve is.
type running struct {
	id      string
	replica *peer.Peer
}

func (a *attempt) run(ctx context.Context, request *pb.SolveStreamRequest) (*pb.Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	began := make(chan running, 1)
	if a.watch.Stop != nil {
		go a.client.stopWhenAsked(ctx, cancel, a.watch.Stop, began)
	}
	call, err := a.client.SolveStream(ctx, request)
	if err != nil {
		return nil, err
	}
	var joiner stream.Joiner
	for {
		message, err := call.Recv()
		if errors.Is(err, io.EOF) {
			return nil, status.Error(codes.Internal, "the stream ended without a result")
		} else if err != nil {
			return nil, err
		}
		switch event := joiner.Join(message).GetEvent().(type) {
		case *pb.SolveStreamResponse_Started:
			if !a.started {
				replica, _ := peer.FromContext(call.Context())
				began <- running{event.Started.GetSolveId(), replica}
			}
			err = a.begin(event.Started)
		case *pb.SolveStreamResponse_Iterates:
			err = a.hand(event.Iterates.GetIterates())
		case *pb.SolveStreamResponse_Result:
			_, _ = call.Recv() // brings the trailer; the result stands whatever follows it
			a.shutDown = len(call.Trailer().Get(server.ShutdownTrailer)) > 0
			return event.Result, nil
		}
		if a.refused = err != nil; a.refused {
			return nil, err
		}
	}
}

func (a *attempt) begin(started *pb.Started) error {
	a.started = true
	a.client.reached.Store(true)
	if a.watch.Started == nil {
		return nil
	}
	return a.watch.Started(started)
}

func (a *attempt) hand(iterates []*pb.Iterate) error {
	if a.watch.Iterate == nil {
		return nil
	}
	for _, iterate := range iterates {
		a.watched = true
		if err := a.watch.Iterate(iterate); err != nil {
			return err
		}
	}
	return nil
}

// stopWhenAsked stops the solve, or cancels a call that is still in a queue.
func (c *Client) stopWhenAsked(ctx context.Context, cancel func(), asked <-chan struct{}, began <-chan running) {
	const onItsWay = 500 * time.Millisecond // for a first message that has been sent
	select {
	case <-ctx.Done():
		return
	case <-asked:
	}
	select {
	case <-ctx.Done():
	case <-time.After(onItsWay):
		cancel()
	case solve := <-began:
		c.stop(ctx, solve)
	}
}

// stop asks the replica that runs the solve. The balanced connection is tried first:
// behind a proxy, the address of the stream's peer leads to any replica. If neither
// finds the solve, it has ended by itself.
func (c *Client) stop(ctx context.Context, solve running) {
	ctx, cancel := context.WithTimeout(ctx, stopTimeout)
	defer cancel()
	request := &pb.StopRequest{SolveId: solve.id}
	if _, err := c.Stop(ctx, request); err == nil || c.private != nil || solve.replica == nil {
		return
	}
	target := "passthrough:///" + solve.replica.Addr.String()
	if solve.replica.Addr.Network() == "unix" {
		target = "unix:" + solve.replica.Addr.String()
	}
	for _, host := range c.hosts {
		connection, err := grpc.NewClient(target, append([]grpc.DialOption{grpc.WithAuthority(host)}, c.options...)...)
		if err != nil {
			continue
		}
		_, err = pb.NewSolverServiceClient(connection).Stop(ctx, request)
		_ = connection.Close() // nothing is pending on it
		if status.Code(err) != codes.Unavailable {
			return
		}
	}
}
