package kmeans

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// A frame maps points to float32 so that ‖x‖² − 2x·c + ‖c‖² keeps the most
// digits: its origin is amid the points, and its scale suits their spread.
//
// In any order of addition that score is wrong by less than
// γ·(‖x‖²/4 + 5‖c‖²), where γ is a little over d+32 units of rounding. The norms
// are stored short by so much, which makes a score a lower bound on the squared
// distance. A poor frame therefore costs time, but changes no label.
type frame struct {
	origin       []float64
	scale, gamma float64
}

const (
	// typicalExp is the power of two to which a frame takes a typical offset.
	// It leaves more room above, for outliers, than below.
	typicalExp = -16
	// Points and centres with larger squares than these score backend.Far,
	// which ties them all or puts them last.
	maxPoint, maxCenter = backend.Far / (1 << 17), backend.Far * 8
	// maxGamma is the largest γ for which frame.slack holds.
	maxGamma = 1.0 / 64
)

// newFrame returns a frame for points like the rows of x. It uses medians, which
// outliers do not move.
func newFrame(x blas64.General) frame {
	f := frame{origin: make([]float64, x.Cols), scale: 1, gamma: 1.03 * 0x1p-24 * float64(x.Cols+32)}
	column, offsets := make([]float64, x.Rows), make([]float64, x.Rows)
	for j := range f.origin {
		for i := range column {
			column[i] = x.Data[i*x.Stride+j]
		}
		f.origin[j] = median(column)
		for i := range offsets {
			offsets[i] = max(offsets[i], math.Abs(x.Data[i*x.Stride+j]-f.origin[j]))
		}
	}
	if offsets = slices.DeleteFunc(offsets, func(v float64) bool { return v == 0 }); len(offsets) > 0 {
		f.scale = scaleTo(typicalExp, median(offsets))
	}
	return f
}

// median sorts x and returns its middle.
func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}

// scaleTo returns the power of two that takes v to just below 2^exp, or as near
// as a power can whose inverse is a normal number too.
func scaleTo(exp int, v float64) float64 {
	_, own := math.Frexp(v)
	return math.Ldexp(1, max(min(exp-own, 1022), -1022))
}

// padded rounds a number of points up to that of their sketch.
func padded(n int) int { return (n + backend.SketchPad - 1) &^ (backend.SketchPad - 1) }

// newSketch returns room for n points, whose padding is zero. They are yet to be drawn.
func newSketch(n, d int) backend.Sketch {
	s, last := backend.Sketch{Data: hugepage.Dirty[float32](padded(n) * d), Norm: hugepage.Dirty[float32](padded(n)), Dim: d}, n&^(backend.SketchPad-1)
	clear(s.Data[last*d:])
	clear(s.Norm[last:])
	return s
}

// draw makes x point p of dst, whose groups have the given size, and returns its
// squared distance from the origin in the frame's scale.
func (f *frame) draw(dst *backend.Sketch, group, p int, x []float64) (square float64) {
	lane := p & (group - 1)
	data, origin, scale, at := dst.Data[(p-lane)*len(x)+lane:], f.origin[:len(x)], f.scale, 0
	for j, v := range x {
		v = (v - origin[j]) * scale
		data[at] = float32(v)
		square += v * v
		at += group
	}
	if square <= maxPoint && f.gamma <= maxGamma {
		dst.Norm[p] = float32(square * (1 - f.gamma/4))
		return square
	}
	for j := range x {
		data[j*group] = 0
	}
	dst.Norm[p] = 2 * backend.Far
	return square
}

// aim sets t to the centres with the given numbers.
func (f *frame) aim(t *backend.Targets, centers []float64, numbers []int32) {
	d, k := len(f.origin), (len(numbers)+backend.TargetPad-1)&^(backend.TargetPad-1)
	t.Data, t.Norm, t.Number = resize(t.Data, k*d), resize(t.Norm, k), resize(t.Number, k)
	for i := range k {
		row, square := t.Data[i*d:][:d], math.Inf(1)
		if t.Number[i] = 0; i < len(numbers) {
			t.Number[i], square = numbers[i], 0
			for j, v := range centers[int(numbers[i])*d:][:d] {
				v = (v - f.origin[j]) * f.scale
				row[j] = float32(-2 * v)
				square += v * v
			}
		}
		if t.Norm[i] = float32(square * (1 - 5*min(f.gamma, maxGamma))); square > maxCenter {
			clear(row)
			t.Norm[i] = 2 * backend.Far
		}
	}
}

// upper returns an upper bound on the squared distance that has the given score,
// between a point and a centre with the given norms.
func upper(score, gamma, point, center float32) float32 {
	return score + gamma*(0.51*point+11*center) + backend.Faint
}

// slack is the argument of Screen with which a point that needs no look is
// surely nearest to its old centre. It follows from ‖c‖² ≤ 2‖x‖² + 2‖x−c‖².
func (f *frame) slack() float32 { return float32(32 * f.gamma) }

// resize returns n items, with any values, in the memory of s if they fit.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
