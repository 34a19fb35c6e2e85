package stream

import (
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// outlet is the sending goroutine's end of a Sender. It cuts what it is given into
// messages of a safe size, and watches the clock for silences and stalls.
type outlet struct {
	*Sender
	began, lastSent time.Time
}

func (o *outlet) flush(started *pb.Started, batch []queued) error {
	if started != nil {
		if err := o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Started{Started: started}}); err != nil {
			return err
		}
	}
	for len(batch) > 0 {
		// Parts belong to the first iterate of a batch, so a large one goes first.
		err := sendAhead(batch[0].iterate, func(part *pb.Iterate) error {
			return o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_IteratePart{IteratePart: part}})
		})
		if err != nil {
			return err
		}
		iterates := &pb.Iterates{Iterates: make([]*pb.Iterate, 0, len(batch))}
		for size := 0; len(batch) > 0 && (size == 0 || size+batch[0].bytes <= partBytes); batch = batch[1:] {
			iterates.Iterates, size = append(iterates.Iterates, batch[0].iterate), size+batch[0].bytes
		}
		if err := o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Iterates{Iterates: iterates}}); err != nil {
			return err
		}
	}
	if o.lastSent.IsZero() || time.Since(o.lastSent) < o.options.Heartbeat {
		return nil
	}
	heartbeat := &pb.Heartbeat{Elapsed: durationpb.New(time.Since(o.began))}
	return o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Heartbeat{Heartbeat: heartbeat}})
}

func (o *outlet) finish(result *pb.Result) error {
	if result == nil {
		return nil
	}
	err := sendAhead(result, func(part *pb.Result) error {
		return o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_ResultPart{ResultPart: part}})
	})
	if err != nil {
		return err
	}
	return o.transmit(&pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Result{Result: result}})
}

func (o *outlet) transmit(message *pb.SolveStreamResponse) error {
	if o.hasEnded() {
		return o.err
	}
	if timeout := o.options.StallTimeout; timeout > 0 {
		defer time.AfterFunc(timeout, func() { o.end(ErrStalled) }).Stop()
	}
	err := o.send(message)
	o.lastSent = time.Now()
	return err
}
