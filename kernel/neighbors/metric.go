package neighbors

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// A Metric is a way to measure distance.
type Metric int

// The metrics.
const (
	Euclidean Metric = iota // ‖x − y‖
	Cosine                  // 1 − x·y / (‖x‖·‖y‖), from 0 to 2
)

const (
	// leastSquare is the least sum of squares to which underflow does no harm.
	leastSquare = 0x1p-900
	// Below smallAngle, 1 − cos has lost too many digits, and a chord takes its place.
	smallAngle = 0x1p-20
)

// A ruler measures distances. A search rules points out by their squares: the squared Euclidean
// distances between their places, in the scale of the frame. Under Cosine a point's place is on
// the unit sphere, and otherwise it is the point itself.
//
// Products are rounded before they are added, so that no CPU fuses the two.
type ruler struct {
	Metric
	sketch.Frame
	unscale float64
	slack   float64 // covers the rounding between a distance and its square
}

func newRuler(x Points, m Metric) *ruler {
	r := &ruler{Metric: m, slack: 0x1p-30 * float64(x.dim+64)}
	pilot := blas64.General{Rows: min(sketch.Pilot, x.n), Cols: x.dim, Stride: x.dim}
	pilot.Data = make([]float64, pilot.Rows*x.dim)
	for s := range pilot.Rows {
		row := pilot.Data[s*x.dim:][:x.dim]
		copy(row, r.place(row, x.row(row, max(s, sketch.PilotRow(s, x.n)))))
	}
	r.Frame = sketch.NewFrame(pilot)
	r.unscale = 1 / r.Scale
	return r
}

// place returns the place of x, in buf if that differs. buf may be x.
func (r *ruler) place(buf, x []float64) []float64 {
	if r.Metric == Euclidean {
		return x
	}
	// Dividing by an entry gives all multiples of a row the same bits.
	buf = buf[:len(x)]
	top, sum := magnitude(x), 0.0
	for j, v := range x {
		buf[j] = v / top
		sum += float64(buf[j] * buf[j])
	}
	floats.Scale(1/math.Sqrt(sum), buf)
	return buf
}

func magnitude(x []float64) (top float64) {
	for _, v := range x {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	return top
}

func square[T float32 | float64](x []float64, y []T, scale float64) (sum float64) {
	y = y[:len(x)]
	for j, v := range x {
		v = (v - float64(y[j])) * scale
		sum += float64(v * v)
	}
	return sum
}

// toSquare and toDistance convert, to within the slack.
func (r *ruler) toSquare(distance float64) float64 {
	scaled := distance * r.Scale
	if r.Metric == Cosine {
		return 2 * scaled * r.Scale
	}
	return scaled * scaled
}

func (r *ruler) toDistance(square float64) float64 {
	if r.Metric == Cosine {
		return square * r.unscale * r.unscale / 2
	}
	return math.Sqrt(square) * r.unscale
}

// reach returns a square that no point within the distance exceeds.
func (r *ruler) reach(distance float64) float64 {
	return r.toSquare(distance)*(1+r.slack) + leastSquare
}

// exact reports whether toDistance gives the very distance that has this square.
func (r *ruler) exact(square float64) bool {
	return r.Metric == Euclidean && square >= leastSquare && square <= math.MaxFloat64
}

// A gauge is a ruler with room for one goroutine to convert two points.
type gauge struct {
	*ruler
	a, b []float64
}

func (r *ruler) gauge() gauge {
	const apart = 16 // from the next worker's
	room := make([]float64, 2*len(r.Origin)+apart)
	return gauge{r, room[:len(r.Origin)], room[len(r.Origin):][:len(r.Origin)]}
}

// distance returns that of x and y, which may be g.a and g.b. It overwrites those.
func (g *gauge) distance(x, y []float64) float64 {
	if g.Metric == Cosine {
		if d := cosineDistance(x, y); d >= smallAngle {
			return d
		}
		return square(g.place(g.a, x), g.place(g.b, y), 1) / 2
	}
	if sum := square(x, y, g.Scale); g.exact(sum) {
		return g.toDistance(sum)
	}
	top := magnitude(floats.SubTo(g.b, x, y))
	scale := sketch.ScaleTo(0, top)
	clear(g.a)
	return math.Sqrt(square(g.b, g.a, scale)) / scale
}

// cosineDistance takes one quotient, so that rows of small whole numbers tie if their angles do.
func cosineDistance(x, y []float64) float64 {
	const low, high = 0x1p-400, 0x1p400
	xy, xx, yy := products(x, y, 1, 1)
	if !(min(xx, yy) >= low && max(xx, yy) <= high) {
		xy, xx, yy = products(x, y, sketch.ScaleTo(0, magnitude(x)), sketch.ScaleTo(0, magnitude(y)))
	}
	return 1 - math.Copysign(math.Sqrt(min(xy*xy/(xx*yy), 1)), xy)
}

func products(x, y []float64, xScale, yScale float64) (xy, xx, yy float64) {
	y = y[:len(x)]
	for j := range x {
		u, v := x[j]*xScale, y[j]*yScale
		xy, xx, yy = xy+float64(u*v), xx+float64(u*u), yy+float64(v*v)
	}
	return xy, xx, yy
}
