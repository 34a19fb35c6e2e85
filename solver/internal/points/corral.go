package points

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

const (
	// exact is the default tolerance of the finite methods. It is there only to tell
	// a violator from rounding.
	exact = 1e-12
	// refinements caps the Newton steps that may be spent on rounding errors.
	refinements = 4
)

// corral is Wolfe's basis set: affinely independent points with convex weights. Its
// steps are all Newton steps from the present scores, so each corrects the errors of
// those before it.
type corral struct {
	*cloud
	tolerance float64
	// factor covers the first members. The others wait for absorb.
	factor  factor
	members []int32
	// These have an entry for each member. unapplied is the change of its weight that
	// y does not yet show, and norms is ‖a_i‖.
	weights, unapplied, scores, norms []float64
	y                                 []float64
	level                             float64
	// delicate records that the corral has once been nearly flat.
	delicate bool

	// direction is a change of the weights. For the step to the affine minimum it is
	// L⁻ᵀz, and z follows the factor through the minor cycles.
	direction, z []float64
	// Work space for absorb. The residual's last entry is its lifted coordinate.
	residual, correction []float64
}

// newCorral returns the corral of one point.
func newCorral(c *cloud, first int32) (*corral, error) {
	most := min(c.m, c.n+1)
	if err := c.control.Reserve("the factor of the basis set", 8*int64(triangle(most))); err != nil {
		return nil, err
	}
	room := most + 1
	store := make([]float64, 10*room+2*c.n+1)
	take := func(length int) (v []float64) {
		v, store = store[:length:length], store[length:]
		return v
	}
	k := &corral{
		cloud: c, tolerance: c.tolerance(exact), members: make([]int32, 0, room),
		factor:  factor{packed: make([]float64, triangle(most)), ones: take(room), cos: take(room), sin: take(room)},
		weights: take(room)[:0], unapplied: take(room)[:0], scores: take(room)[:0], norms: take(room)[:0],
		direction: take(room), z: take(room), correction: take(room), y: take(c.n), residual: take(c.n + 1),
	}
	c.moveTo(k.y, first)
	k.enter(first, 0)
	k.weights[0] = 1
	k.absorb()
	k.rescore()
	return k, nil
}

// enter adds a point with weight 0, to wait for its row of the factor.
func (k *corral) enter(point int32, score float64) {
	k.view.Point(k.residual, int(point))
	k.members, k.scores, k.norms = append(k.members, point), append(k.scores, score), append(k.norms, norm(k.residual[:k.n]))
	k.weights, k.unapplied = append(k.weights, 0), append(k.unapplied, 0)
}

// drop removes the member at a position, whose weight is 0.
func (k *corral) drop(at int) {
	if k.unapplied[at] != 0 {
		k.combine(k.y, k.members[at:at+1], k.unapplied[at:at+1])
	}
	if at < k.factor.size {
		k.factor.remove(at, k.z)
	}
	k.members, k.scores, k.norms = without(k.members, at), without(k.scores, at), without(k.norms, at)
	k.weights, k.unapplied = without(k.weights, at), without(k.unapplied, at)
}

func without[T any](list []T, at int) []T { return slices.Delete(list, at, at+1) }

// rescore brings y, the members' scores and the level up to date with the weights.
func (k *corral) rescore() {
	k.combine(k.y, k.members, k.unapplied)
	clear(k.unapplied)
	k.score(k.scores, k.members, k.y)
	k.level = kernel.Dot(k.weights, k.scores)
}

// extent is the size of the part of the cloud that the corral works in.
func (k *corral) extent() float64 { return max(kernel.Max(k.norms), min(norm(k.y), k.reach)) }

// slack returns how far above the level a score must be to count. That is more than
// the members' own scores differ, even where rounding keeps them from being level.
func (k *corral) slack() float64 { return max(k.allowance(), 2*k.spread()) }

// allowance returns the tolerance as a difference of scores.
func (k *corral) allowance() float64 { return k.tolerance * k.scoreSize(k.y, k.level, k.extent()) }

func (k *corral) spread() float64 { return kernel.Max(k.scores) - slices.Min(k.scores) }

// noise returns the difference of scores that is a tie.
func (k *corral) noise() float64 { return finest / 2 * k.scoreSize(k.y, k.level, k.extent()) }

// within reports whether x is at the target, to the given tolerance.
func (k *corral) within(tolerance float64) bool {
	return !k.ball && norm(k.y) <= tolerance*kernel.Max(k.norms)
}

// aim starts the minor cycles toward the minimum of Q on the affine hull. The step δ
// to there solves (eeᵀ + PᵀP)δ = −g + λe with Σδ = 0.
func (k *corral) aim() {
	for i, score := range k.scores {
		k.z[i] = (score - k.level) / 2
	}
	k.factor.forward(k.z)
}

// findDirection finishes the solve that aim began, for the members that are left.
func (k *corral) findDirection() []float64 {
	size := k.factor.size
	ones, z, direction := k.factor.ones[:size], k.z[:size], k.direction[:size]
	kernel.Axpy(-kernel.Dot(ones, z)/kernel.Dot(ones, ones), ones, z)
	copy(direction, z)
	k.factor.backward(direction)
	k.balance(direction)
	return direction
}

// balance makes a direction sum to zero, whatever the errors of the factor: the
// heaviest member gives up what the others gain.
func (k *corral) balance(direction []float64) {
	heaviest := kernel.FirstAtLeast(k.weights, kernel.Max(k.weights))
	direction[heaviest] = 0
	sum := 0.0
	for _, d := range direction {
		sum += d
	}
	direction[heaviest] = -sum
}

// advance is a minor cycle. It moves the weights a share θ of the way to the affine
// minimum. If that is not all the way, it drops the point whose weight reached 0.
func (k *corral) advance(direction []float64) (theta float64, leaving int32) {
	theta, at := k.ratioTest(direction)
	if theta > 1+rounding {
		k.move(1, direction)
		return 1, model.NoIndex
	}
	theta = min(theta, 1)
	for i := range direction {
		k.z[i] *= 1 - theta
	}
	return theta, k.moveAndDrop(theta, direction, at)
}

// ratioTest returns the longest step along a direction that keeps the weights
// nonnegative, and the position of the lowest point that it empties.
func (k *corral) ratioTest(direction []float64) (step float64, at int) {
	step, at = math.Inf(1), -1
	for i, d := range direction {
		if d < 0 && k.weights[i] < -d*step {
			step = k.weights[i] / -d
		}
	}
	for i, d := range direction {
		if d < 0 && k.weights[i]/-d <= step*(1+rounding) && (at < 0 || k.members[i] < k.members[at]) {
			at = i
		}
	}
	return step, at
}

func (k *corral) move(step float64, direction []float64) {
	for i, d := range direction {
		change := max(step*d, -k.weights[i])
		k.weights[i] += change
		k.unapplied[i] += change
	}
}

func (k *corral) moveAndDrop(step float64, direction []float64, at int) (leaving int32) {
	k.move(step, direction)
	k.unapplied[at] -= k.weights[at]
	leaving = k.members[at]
	k.drop(at)
	return leaving
}

// settled reports whether the members' scores are level, as they are at the affine
// minimum. They are not if the factor's errors spoilt the last step.
func (k *corral) settled() bool {
	return k.spread() <= k.allowance()/2 || k.within(finest)
}

// minimize does the minor cycles unwatched. It returns false if interrupted.
func (k *corral) minimize() bool {
	for k.waiting() {
		if k.absorb(); k.control.Interrupted() {
			return false
		}
	}
	for k.aim(); !k.control.Interrupted(); {
		direction := k.findDirection()
		if k.dropIdle(direction) {
			continue
		}
		if _, leaving := k.advance(direction); leaving == model.NoIndex {
			k.rescore()
			return true
		}
	}
	return false
}

// dropIdle drops at once all members without weight that the direction would take
// below zero, and reports whether there were any. Not all newcomers can be such: they
// are violators, and the direction lowers Q.
func (k *corral) dropIdle(direction []float64) bool {
	for i := len(direction) - 1; i >= 0; i-- {
		if direction[i] < 0 && k.weights[i] == 0 {
			k.drop(i)
		}
	}
	return len(k.members) < len(direction)
}

// refine repeats the Newton step until x is at the affine minimum, with a new factor
// if the old one does not get there. It returns false if interrupted.
func (k *corral) refine() bool {
	for round := 0; round < 2*refinements && !k.settled(); round++ {
		if round == refinements {
			k.takeCare()
		}
		if !k.minimize() {
			return false
		}
	}
	return true
}

func (k *corral) state(top float64) state {
	return state{y: k.y, support: k.members, weights: k.weights, level: k.level, top: top}
}

func (k *corral) result(status model.Status) *model.Result {
	return k.cloud.result(status, k.members, k.weights, status == model.Optimal && k.within(exact))
}

// progress ends a finite method that rounding has set going in circles. Near the end
// the objective changes by less than its last digit, so the violation counts too.
type progress struct {
	objective, violation float64
	idle                 int
}

func newProgress() progress { return progress{objective: math.Inf(1), violation: math.Inf(1)} }

// stalled records a major cycle that starts with the given top score.
func (p *progress) stalled(k *corral, top float64) bool {
	objective := k.objective(k.y, k.level)
	if k.ball {
		objective = -objective
	}
	if p.idle++; objective < p.objective-rounding*k.extent() {
		p.objective, p.idle = objective, 0
	}
	if top-k.level < p.violation/2 {
		p.violation, p.idle = top-k.level, 0
	}
	return p.idle > 50+4*len(k.members)
}
