package stream

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver/model"
)

const (
	// flushInterval is the longest that an iterate waits for its batch to fill.
	flushInterval = 20 * time.Millisecond
	// batchBytes of encoded iterates are sent without waiting.
	batchBytes = 32 << 10
	// bufferBytes of them make a lossless stream wait, and a sampled one skip.
	bufferBytes = 512 << 10

	defaultSampleInterval = 10 * time.Millisecond
	defaultHeartbeat      = 5 * time.Second
)

// ErrStalled reports a reader that took no message within the stall timeout.
var ErrStalled = errors.New("the reader stopped taking messages")

// SenderOptions steers a Sender. The zero value gives lossless delivery to a reader
// that may take its time.
type SenderOptions struct {
	SolveID  string
	Delivery pb.Delivery
	// SampleInterval is the least time between two sampled iterates: 10 ms if zero.
	SampleInterval time.Duration
	// Heartbeat is the longest silence: 5 s if zero.
	Heartbeat time.Duration
	// StallTimeout, if not zero, is the longest that sending one message may take.
	StallTimeout time.Duration
	// Failed, if not nil, is called once if the stream breaks, so that the solve can end.
	Failed func(error)
}

// Sender is a model.Observer that turns a solve into the messages of SolveStream. It
// sends from a goroutine of its own, through a bounded buffer.
type Sender struct {
	options SenderOptions
	solving context.Context
	send    func(*pb.SolveStreamResponse) error

	wake   chan struct{} // tells the goroutine that there is work
	room   chan struct{} // tells the solver that the buffer was emptied
	ended  chan struct{} // closed when all is sent, or err is set
	ending sync.Once
	err    error

	mu      sync.Mutex
	started *pb.Started
	queue   []queued
	bytes   int
	basis   basisEncoder
	sampler
	closed bool
	result *pb.Result
}

type queued struct {
	iterate *pb.Iterate
	bytes   int
}

// sampler holds back the newest iterate, which may turn out to be the last.
type sampler struct {
	held      *pb.Iterate
	heldBasis []int32
	hasBasis  bool
	due       time.Time
	skipped   int64
}

// NewSender returns a Sender that calls send for each message. When solving is done, the
// solver no longer waits for the reader. The caller must call Close.
func NewSender(solving context.Context, send func(*pb.SolveStreamResponse) error, options SenderOptions) *Sender {
	options.SampleInterval = cmp.Or(options.SampleInterval, defaultSampleInterval)
	options.Heartbeat = cmp.Or(options.Heartbeat, defaultHeartbeat)
	s := &Sender{
		options: options, solving: solving, send: send,
		wake: make(chan struct{}, 1), room: make(chan struct{}, 1), ended: make(chan struct{}),
	}
	go func() { s.end(s.deliver()) }()
	return s
}

// Started sends the first message.
func (s *Sender) Started(started model.Started) {
	s.mu.Lock()
	s.started = wire.StartedToProto(started, s.options.SolveID)
	s.mu.Unlock()
	signal(s.wake)
}

// Iterate queues an iterate. With lossless delivery it waits while the buffer is full.
func (s *Sender) Iterate(it *model.Iterate) {
	if s.options.Delivery == pb.Delivery_DELIVERY_NONE {
		return
	}
	message := wire.IterateToProto(it)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.options.Delivery == pb.Delivery_DELIVERY_SAMPLED {
		s.hold(message, it.Basis)
		s.releaseIfDue()
		return
	}
	if s.awaitRoom() {
		s.enqueue(message, it.Basis)
	}
}

// awaitRoom reports whether the stream is still alive.
func (s *Sender) awaitRoom() bool {
	for s.bytes >= bufferBytes && s.solving.Err() == nil && !s.hasEnded() {
		s.mu.Unlock()
		select {
		case <-s.room:
		case <-s.ended:
		case <-s.solving.Done():
		}
		s.mu.Lock()
	}
	return !s.hasEnded()
}

func (s *Sender) hasEnded() bool {
	select {
	case <-s.ended:
		return true
	default:
		return false
	}
}

func (s *Sender) enqueue(message *pb.Iterate, basis []int32) {
	message.Basis = s.basis.encode(basis, len(message.GetWeights()) > 0)
	size := sizeOf(message)
	s.queue = append(s.queue, queued{message, size})
	if s.bytes += size; s.bytes >= batchBytes {
		signal(s.wake)
	}
}

// sizeOf bounds the encoded size of an iterate. Pivots come too fast to be measured exactly.
func sizeOf(it *pb.Iterate) int {
	step, basis := it.GetSimplex(), it.GetBasis()
	if step == nil || step.GetTableau() != nil {
		return proto.Size(it)
	}
	const scalars, number = 200, 10
	return scalars + number*(len(it.GetX())+len(it.GetRowDuals())+len(it.GetWeights())+
		len(basis.GetMembers())+len(basis.GetAdded())+len(basis.GetRemoved()))
}

func (s *Sender) hold(message *pb.Iterate, basis []int32) {
	if s.held != nil {
		message.Skipped = s.held.GetSkipped() + 1
		s.skipped++
	}
	s.held, s.hasBasis = message, basis != nil
	s.heldBasis = append(slices.Grow(s.heldBasis[:0], 1), basis...)
}

func (s *Sender) releaseIfDue() {
	now := time.Now()
	if s.held == nil || !s.closed && (now.Before(s.due) || s.bytes >= bufferBytes) {
		return
	}
	var basis []int32
	if s.hasBasis {
		basis = s.heldBasis
	}
	s.enqueue(s.held, basis)
	s.held, s.due = nil, now.Add(s.options.SampleInterval)
}

// Skipped returns the number of iterates that sampling has left out.
func (s *Sender) Skipped() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.skipped
}

// Close sends what is queued and then result, unless that is nil, and returns why the
// stream broke, if it did. It may empty the lists of result. After ErrStalled one call
// of send is still waiting, and the caller must make it return by ending the stream.
func (s *Sender) Close(result *pb.Result) error {
	s.mu.Lock()
	if !s.closed {
		s.closed, s.result = true, result
	}
	s.mu.Unlock()
	signal(s.wake)
	<-s.ended
	return s.err
}

func (s *Sender) end(err error) {
	s.ending.Do(func() {
		s.err = err
		if err != nil && s.options.Failed != nil {
			s.options.Failed(err)
		}
		close(s.ended)
	})
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// deliver empties the buffer whenever it is woken or the flush interval has passed.
func (s *Sender) deliver() error {
	out := outlet{Sender: s, began: time.Now()}
	tick := time.NewTicker(flushInterval)
	defer tick.Stop()
	var batch []queued
	for {
		select {
		case <-s.wake:
		case <-tick.C:
		}
		s.mu.Lock()
		s.releaseIfDue()
		started, closed, result := s.started, s.closed, s.result
		batch, s.queue, s.bytes, s.started = s.queue, batch[:0], 0, nil
		s.mu.Unlock()
		signal(s.room)

		if err := out.flush(started, batch); err != nil {
			return err
		}
		clear(batch)
		if closed {
			return out.finish(result)
		}
	}
}
