package neighbors

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

// largest is the greatest magnitude of a coordinate, with which no distance overflows.
const largest = 1e300

// Points is a view of a matrix with a point in each row. Values must be finite, and at most 1e300
// in magnitude.
type Points struct {
	doubles        []float64
	singles        []float32
	n, dim, stride int
	err            error
}

// FromDense returns the rows of m, without copying them.
func FromDense(m *mat.Dense) Points {
	if m == nil {
		return Points{}
	}
	raw := m.RawMatrix()
	return Points{doubles: raw.Data, n: raw.Rows, dim: raw.Cols, stride: raw.Stride}
}

// FromRows returns the rows of dim values that follow one another in data, without copying them.
func FromRows[T float32 | float64](data []T, dim int) Points {
	if dim < 1 || len(data)%dim != 0 {
		return Points{err: fmt.Errorf("%w: %d values do not make rows of %d", kernel.ErrInvalid, len(data), dim)}
	}
	x := Points{n: len(data) / dim, dim: dim, stride: dim}
	x.doubles, _ = any(data).([]float64)
	x.singles, _ = any(data).([]float32)
	return x
}

// A RowError reports a point that has no distance from others. It wraps kernel.ErrNotFinite or
// kernel.ErrInvalid.
type RowError struct {
	Row    int    // from 0
	Reason string // such as "holds NaN"

	kind error
	_    [0]func() // not comparable, so that slices and functions can be added
}

func (e *RowError) Error() string { return fmt.Sprintf("%v: row %d %s", e.kind, e.Row, e.Reason) }

// Unwrap returns the kind of the error.
func (e *RowError) Unwrap() error { return e.kind }

// row returns point i, in buf if it has to be converted.
func (x *Points) row(buf []float64, i int) []float64 {
	if x.singles == nil {
		return x.doubles[i*x.stride:][:x.dim]
	}
	return convert(buf, x.singles[i*x.stride:][:x.dim])
}

func convert[To, From float32 | float64](dst []To, src []From) []To {
	dst = dst[:len(src)]
	for j, v := range src {
		dst[j] = To(v)
	}
	return dst
}

// check returns the error for the first row that m cannot measure.
func (x *Points) check(e *space.Space, m Metric) error {
	switch {
	case x.err != nil:
		return x.err
	case x.n == 0:
		return fmt.Errorf("%w: there are no points", kernel.ErrInvalid)
	case x.n >= math.MaxInt32:
		return fmt.Errorf("%w: there are %d points, and the limit is %d", kernel.ErrInvalid, x.n, math.MaxInt32-1)
	}
	first := make([]*RowError, e.Size())
	e.Rows(x.n, x.dim, func(lo, hi, worker int) {
		buf := make([]float64, min(x.dim, len(x.singles)))
		for i := lo; i < hi && (first[worker] == nil || first[worker].Row > i); i++ {
			if reason, kind := fault(x.row(buf, i), m); kind != nil {
				first[worker] = &RowError{Row: i, Reason: reason, kind: kind}
			}
		}
	})
	if first = slices.DeleteFunc(first, func(e *RowError) bool { return e == nil }); len(first) > 0 {
		return slices.MinFunc(first, func(a, b *RowError) int { return cmp.Compare(a.Row, b.Row) })
	}
	return e.Halted()
}

func fault(x []float64, m Metric) (reason string, kind error) {
	for _, v := range x {
		if math.Abs(v) <= largest {
			continue
		} else if !space.Finite(v) {
			return fmt.Sprint("holds ", v), kernel.ErrNotFinite
		}
		return fmt.Sprintf("holds %v, and the limit is ±%v", v, largest), kernel.ErrInvalid
	}
	if m == Cosine && !slices.ContainsFunc(x, func(v float64) bool { return v != 0 }) {
		return "is zero, and so has no direction for the cosine distance", kernel.ErrInvalid
	}
	return "", nil
}

// width returns the bytes of a value.
func (x *Points) width() float64 {
	if x.singles != nil {
		return 4
	}
	return 8
}

func (x *Points) clone(e *space.Space) (Points, error) {
	if err := e.Take("a copy of the points", x.width()*float64(x.n)*float64(x.dim)); err != nil {
		return Points{}, err
	} else if x.singles != nil {
		return FromRows(cloneRows(e, x, x.singles), x.dim), nil
	}
	return FromRows(cloneRows(e, x, x.doubles), x.dim), nil
}

func cloneRows[T float32 | float64](e *space.Space, x *Points, from []T) []T {
	to := hugepage.Dirty[T](x.n * x.dim)
	e.Rows(x.n, x.dim, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			copy(to[i*x.dim:], from[i*x.stride:][:x.dim])
		}
	})
	return to
}
