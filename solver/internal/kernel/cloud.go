package kernel

// Cloud is a view of points p_i, stored one after another, as the vectors
// a_i = (p_i − Origin)·Scale. Its kernels form a_i as they read p_i, so a cloud that
// is far off, tiny or huge keeps its digits and is never copied.
type Cloud struct {
	Coordinates []float64
	// Origin also gives the dimension, which must be positive.
	Origin []float64
	Scale  float64
}

// Measure is a number that a pass computes from each point a_i and one vector v.
type Measure uint8

// The measures.
const (
	Product         Measure = iota // ⟨a_i, v⟩
	SquaredDistance                // ‖a_i − v‖²
)

// Scan sets out[k] to the measure of point first+k.
func (c *Cloud) Scan(measure Measure, out []float64, first int, v []float64) {
	n := len(c.Origin)
	part := Cloud{c.Coordinates[first*n : (first+len(out))*n : len(c.Coordinates)], c.Origin, c.Scale}
	scan(&part, measure, out, v[:n:len(v)])
}

// Gather sets out[k] to the measure of point points[k].
func (c *Cloud) Gather(measure Measure, out []float64, points []int32, v []float64) {
	c.check(points)
	gather(c, measure, out[:len(points):len(out)], points, v[:len(c.Origin):len(v)])
}

// Accumulate adds Σ weights[k]·a_points[k] to y, which stands for the coordinates
// from first on.
func (c *Cloud) Accumulate(y []float64, first int, points []int32, weights []float64) {
	c.check(points)
	part := Cloud{c.Coordinates[first:], c.Origin[first : first+len(y) : len(c.Origin)], c.Scale}
	accumulate(&part, len(c.Origin), y, points, weights[:len(points):len(weights)])
}

// Point sets out to a_i.
func (c *Cloud) Point(out []float64, i int) {
	n := len(c.Origin)
	shift(out[:n:len(out)], c.Coordinates[i*n:(i+1)*n:len(c.Coordinates)], c.Origin, c.Scale)
}

func (c *Cloud) check(points []int32) {
	n := uint64(len(c.Origin))
	for _, i := range points {
		if (uint64(uint32(i))+1)*n > uint64(len(c.Coordinates)) {
			panic("kernel: point index out of range")
		}
	}
}

func scanGo(c *Cloud, measure Measure, out, v []float64) {
	n := len(v)
	for i := range out {
		out[i] = measureGo(c, measure, c.Coordinates[i*n:], v)
	}
}

func gatherGo(c *Cloud, measure Measure, out []float64, points []int32, v []float64) {
	for k, i := range points {
		out[k] = measureGo(c, measure, c.Coordinates[int(i)*len(v):], v)
	}
}

// measureGo measures the point that p starts with. Its two sums run side by side.
func measureGo(c *Cloud, measure Measure, p, v []float64) float64 {
	p, origin, scale := p[:len(v)], c.Origin[:len(v)], c.Scale
	var even, odd float64
	if measure == Product {
		for j, x := range v {
			even, odd = odd, even+(p[j]-origin[j])*scale*x
		}
		return even + odd
	}
	for j, x := range v {
		d := (p[j]-origin[j])*scale - x
		even, odd = odd, even+d*d
	}
	return even + odd
}

func accumulateGo(c *Cloud, stride int, y []float64, points []int32, weights []float64) {
	origin, scale := c.Origin[:len(y)], c.Scale
	for k, i := range points {
		p, w := c.Coordinates[int(i)*stride:][:len(y)], weights[k]
		for j := range y {
			y[j] += (p[j] - origin[j]) * scale * w
		}
	}
}

func shiftGo(out, p, origin []float64, scale float64) {
	for j := range out {
		out[j] = (p[j] - origin[j]) * scale
	}
}
