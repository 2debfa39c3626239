// Package sketch draws points in float32 for the back ends' screens, with a proven bound on
// what the rounding does to their distances.
package sketch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// A Frame maps points to float32 so that ‖x‖² − 2x·c + ‖c‖² keeps the most
// digits: its origin is amid the points, and its scale suits their spread.
//
// In any order of addition that score is wrong by less than
// γ·(‖x‖²/4 + 5‖c‖²), where γ is a little over d+32 units of rounding. The norms
// are stored short by so much, which makes a score a lower bound on the squared
// distance. A poor frame therefore costs time, but changes no answer.
type Frame struct {
	Origin []float64
	Scale  float64 // a power of two
	Gamma  float64
}

const (
	// Pilot is the number of rows from which a frame is chosen.
	Pilot = 31
	// Remote is the norm of a point or target that the frame cannot hold, and of the
	// targets' padding. Its coordinates are 0, so it scores over backend.Far.
	Remote = 2 * backend.Far

	// typicalExp is the power of two to which a frame takes a typical offset.
	// It leaves more room above, for outliers, than below.
	typicalExp = -16
	// Points and targets with larger squares than these are Remote.
	maxPoint, maxTarget = backend.Far / (1 << 17), backend.Far * 8
	// maxGamma is the largest γ for which Slack holds.
	maxGamma = 1.0 / 64
)

// PilotRow returns the number of pilot row s among n.
func PilotRow(s, n int) int { return int((float64(s) + 0.5) / Pilot * float64(n)) }

// NewFrame returns a frame for points like the rows of x. It uses medians, which
// outliers do not move.
func NewFrame(x blas64.General) Frame {
	f := Frame{Origin: make([]float64, x.Cols), Scale: 1, Gamma: 1.03 * 0x1p-24 * float64(x.Cols+32)}
	column, offsets := make([]float64, x.Rows), make([]float64, x.Rows)
	for j := range f.Origin {
		for i := range column {
			column[i] = x.Data[i*x.Stride+j]
		}
		f.Origin[j] = Median(column)
		for i := range offsets {
			offsets[i] = max(offsets[i], math.Abs(x.Data[i*x.Stride+j]-f.Origin[j]))
		}
	}
	if offsets = slices.DeleteFunc(offsets, func(v float64) bool { return v == 0 }); len(offsets) > 0 {
		f.Scale = ScaleTo(typicalExp, Median(offsets))
	}
	return f
}

// Median sorts x and returns its middle.
func Median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}

// ScaleTo returns the power of two that takes v to just below 2^exp, or as near
// as a power can whose inverse is a normal number too.
func ScaleTo(exp int, v float64) float64 {
	_, own := math.Frexp(v)
	return math.Ldexp(1, max(min(exp-own, 1022), -1022))
}

// Padded rounds a number of points up to that of their sketch.
func Padded(n int) int { return (n + backend.SketchPad - 1) &^ (backend.SketchPad - 1) }

// New returns room for n points, whose padding is zero. They are yet to be drawn.
func New(n, d int) backend.Sketch {
	s, last := backend.Sketch{Data: hugepage.Dirty[float32](Padded(n) * d), Norm: hugepage.Dirty[float32](Padded(n)), Dim: d}, n&^(backend.SketchPad-1)
	clear(s.Data[last*d:])
	clear(s.Norm[last:])
	return s
}

// Draw makes x point p of dst, whose groups have the given size, and returns its
// squared distance from the origin in the frame's scale.
func (f *Frame) Draw(dst *backend.Sketch, group, p int, x []float64) (square float64) {
	lane := p & (group - 1)
	data, origin, scale, at := dst.Data[(p-lane)*len(x)+lane:], f.Origin[:len(x)], f.Scale, 0
	for j, v := range x {
		v = (v - origin[j]) * scale
		data[at] = float32(v)
		square += v * v
		at += group
	}
	if square <= maxPoint && f.Gamma <= maxGamma {
		dst.Norm[p] = float32(square * (1 - f.Gamma/4))
		return square
	}
	for j := range x {
		data[j*group] = 0
	}
	dst.Norm[p] = Remote
	return square
}

// Aim sets t to n targets, whose coordinates and numbers come from target.
func (f *Frame) Aim(t *backend.Targets, n int, target func(i int) ([]float64, int32)) {
	d, k := len(f.Origin), (n+backend.TargetPad-1)&^(backend.TargetPad-1)
	t.Data, t.Norm, t.Number = Resize(t.Data, k*d), Resize(t.Norm, k), Resize(t.Number, k)
	for i := range k {
		row, square := t.Data[i*d:][:d], math.Inf(1)
		if t.Number[i] = 0; i < n {
			var x []float64
			x, t.Number[i] = target(i)
			square = 0
			for j, v := range x[:d] {
				v = (v - f.Origin[j]) * f.Scale
				row[j] = float32(-2 * v)
				square += v * v
			}
		}
		if t.Norm[i] = float32(square * (1 - 5*min(f.Gamma, maxGamma))); square > maxTarget {
			clear(row)
			t.Norm[i] = Remote
		}
	}
}

// Upper returns an upper bound on the squared distance that has the given score,
// between a point and a target with the given norms.
func Upper(score, gamma, point, target float32) float32 {
	return score + gamma*(0.51*point+11*target) + backend.Faint
}

// Slack is the argument of Screen with which a point that needs no look is
// surely nearest to its old centre. It follows from ‖c‖² ≤ 2‖x‖² + 2‖x−c‖².
func (f *Frame) Slack() float32 { return float32(32 * f.Gamma) }

// Resize returns n items, with any values, in the memory of s if they fit.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
