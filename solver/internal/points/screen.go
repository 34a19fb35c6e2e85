package points

import (
	"math"
	"math/bits"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// longestRun is the most points that are scored at a time.
const longestRun = 256

// screen makes the passes that find candidates for the working set. It keeps only the
// best point of each block of consecutive points: that costs next to nothing, and
// spreads the candidates over a cloud that lists neighbours together.
type screen struct {
	*cloud
	// A block and a run are numbers of points, and a run is whole blocks.
	block, run, runsPerPart int
	// best and scores have an entry for each block.
	best   []int32
	scores []float64
	// radii has the largest ‖a_i‖ of each run. It bounds the run's scores, so a pass
	// skips the runs that cannot hold a violator.
	radii []float64

	// The pass under way.
	surveying   bool
	y           []float64
	size, level float64
}

func floorPowerOfTwo(v int) int { return 1 << (bits.Len(uint(max(v, 1))) - 1) }

func newScreen(c *cloud) *screen {
	// With many blocks for each point of a support, two of those seldom share one.
	s := &screen{cloud: c, block: floorPowerOfTwo(min(longestRun, c.m/(32*c.n)))}
	s.run = max(s.block, 4, floorPowerOfTwo(min(longestRun, partSize/c.n)))
	s.runsPerPart = pieces(partSize, s.run*c.n)
	blocks := pieces(c.m, s.block)
	s.best, s.scores, s.radii = make([]int32, blocks), make([]float64, blocks), make([]float64, pieces(c.m, s.run))
	return s
}

// survey is the first pass. It calibrates the frame, and leaves in best the points
// farthest from its origin.
func (s *screen) survey() error {
	s.surveying, s.y = true, s.base
	stretch, err := s.calibrate(func() float64 {
		s.team.share(s, pieces(len(s.radii), s.runsPerPart))
		return kernel.Max(s.radii)
	})
	for r, square := range s.radii {
		s.radii[r] = math.Sqrt(square) * stretch
	}
	s.surveying = false
	return err
}

// sweep scores the cloud at y, and returns the top score if it is above the level.
func (s *screen) sweep(y []float64, level float64) (top float64) {
	s.y, s.size, s.level = y, norm(y), level
	s.team.share(s, pieces(len(s.radii), s.runsPerPart))
	return kernel.Max(s.scores)
}

// skipped is the score of a block that a pass did not need to read.
const skipped = -math.MaxFloat64

func (s *screen) do(_, part int) {
	var buffer [longestRun]float64
	for r := part * s.runsPerPart; r < min((part+1)*s.runsPerPart, len(s.radii)); r++ {
		first := r * s.run
		scores := buffer[:min(s.run, s.m-first)]
		switch {
		case s.surveying:
			s.view.Scan(kernel.SquaredDistance, scores, first, s.y)
			if s.radii[r] = kernel.Max(scores); s.ball {
				s.keepBest(scores, first)
			}
		case s.bound(s.radii[r]) < s.level:
			for b := first / s.block; b < pieces(first+len(scores), s.block); b++ {
				s.scores[b] = skipped
			}
		default:
			s.scorer.Scan(s.measure, scores, first, s.y)
			s.keepBest(scores, first)
		}
	}
}

// bound returns the highest score of a point within radius of the frame's origin.
func (s *screen) bound(radius float64) float64 {
	if s.ball {
		return (radius + s.size) * (radius + s.size)
	}
	return 2 * radius * s.size
}

// keepBest records the best point of each block of the run that starts at first.
func (s *screen) keepBest(scores []float64, first int) {
	b := first / s.block
	for start := 0; start < len(scores); start += s.block {
		block := scores[start:min(start+s.block, len(scores))]
		top := kernel.Max(block)
		s.scores[b], s.best[b] = top, int32(first+start+kernel.FirstAtLeast(block, top))
		b++
	}
}

// exclude withdraws points from the candidates of the last pass.
func (s *screen) exclude(points []int32) {
	for _, i := range points {
		if b := int(i) / s.block; s.best[b] == i {
			s.scores[b] = skipped
		}
	}
}
