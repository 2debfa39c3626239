package kmeans

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

const (
	// maxExp is the power of two below which 2⁶⁰ squared differences can be
	// summed, and maxOffset is well below that.
	maxExp, maxOffset = 480, 0x1p400
	// minSquare is the least sum of squares that underflow leaves accurate.
	minSquare = 0x1p-990
)

var errUnderflow = errors.New("the squared distances underflow")

// underflowed reports whether the points are apart from their centres, but so
// little that the inertia cannot show it.
func (l *lloyd) underflowed() bool {
	if l.inertia() >= minSquare {
		return false
	}
	apart := false
	for p := 0; p < l.n && !apart; p++ {
		apart = !slices.Equal(l.row(p), l.center(int(l.labels[p])))
	}
	return slices.Contains(comm.Each(l.e.Ranks, apart), true)
}

// clusterScaled is Fit for finite points of any size. It makes them as large as
// their squares allow, which leaves the most room for small distances.
func clusterScaled(ctx context.Context, e *space.Space, x blas64.General, k int, o Options) (*Result, error) {
	top := max(slices.Max(comm.Each(e.Ranks, largest(x))), smallestRow(raw(o.Init)))
	scale := sketch.ScaleTo(maxExp, top)
	if o.Init != nil {
		o.Init = mat.NewDense(k, x.Cols, scaled(raw(o.Init), scale).Data)
	}
	r, err := cluster(ctx, newPoints(e, scaled(x, scale)), k, o)
	if r == nil {
		return nil, err
	}
	blurred := err != nil || r.Inertia == 0 && slices.Contains(comm.Each(e.Ranks, loses(x, scale)), true)
	// That does no harm if there are k clusters, and their inertia rounds to 0.
	if blurred && (r.Centers.RawMatrix().Rows < k || minSquare/scale/scale > 0) {
		return nil, fmt.Errorf("%w: the range of the values is too wide: beside %g, distances below %.0e cannot be told apart; "+
			"remove values that mark missing data", kernel.ErrInvalid, top, max(math.Sqrt(minSquare)/scale, math.SmallestNonzeroFloat64))
	}
	floats.Scale(1/scale, r.Centers.RawMatrix().Data)
	r.Inertia = r.Inertia / scale / scale
	return r, nil
}

func scaled(x blas64.General, scale float64) blas64.General {
	dst := general(x.Rows, x.Cols, make([]float64, x.Rows*x.Cols))
	for i := range x.Rows {
		floats.ScaleTo(dst.Data[i*x.Cols:][:x.Cols], scale, x.Data[i*x.Stride:][:x.Cols])
	}
	return dst
}

// loses reports whether scaling by a power of two rounds some value of x.
func loses(x blas64.General, scale float64) bool {
	for i := range x.Rows {
		if slices.ContainsFunc(x.Data[i*x.Stride:][:x.Cols], func(v float64) bool { return v*scale/scale != v }) {
			return true
		}
	}
	return false
}

// largest returns the largest magnitude in x.
func largest(x blas64.General) (top float64) {
	for i := range x.Rows {
		top = max(top, floats.Norm(x.Data[i*x.Stride:][:x.Cols], math.Inf(1)))
	}
	return top
}

// smallestRow returns the least that largest is for one row of centers, or 0 if
// there is none. No point is farther from its nearest centre than from that row,
// so the others may be out of range.
func smallestRow(centers blas64.General) (least float64) {
	for i := range centers.Rows {
		if top := floats.Norm(centers.Data[i*centers.Stride:][:centers.Cols], math.Inf(1)); i == 0 || top < least {
			least = top
		}
	}
	return least
}

func checkFinite(name string, x blas64.General, first int) error {
	for i := range x.Rows {
		for j, v := range x.Data[i*x.Stride:][:x.Cols] {
			if !space.Finite(v) {
				return fmt.Errorf("%w: %s[%d, %d] is %v", kernel.ErrNotFinite, name, first+i, j, v)
			}
		}
	}
	return nil
}
