package kmeans

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

// Assign returns, for each row of x, the number of the nearest row of centers, or
// of the first if several are as near. With the Centers of a Result it labels new
// points. It is local to a rank, and ignores cfg.Ranks.
//
// Errors wrap kernel.ErrInvalid, kernel.ErrNotFinite, kernel.ErrMemory or that of ctx.
func Assign(ctx context.Context, x, centers *mat.Dense, cfg kernel.Config) ([]int, error) {
	if x != nil && centers != nil && cfg.Threads >= 0 && ctx.Err() == nil {
		if label, ok := assignOne(x, centers); ok {
			return []int{label}, nil
		}
	}
	cfg.Ranks = kernel.Ranks{}
	return within(ctx, cfg, func(e *space.Space) ([]int, error) { return assignRows(ctx, e, x, centers) })
}

// assignOne labels a lone point by a plain loop, unless a distance is out of range.
func assignOne(x, centers *mat.Dense) (label int, ok bool) {
	rows, d := x.Dims()
	k, cols := centers.Dims()
	if rows != 1 || k == 0 || d != cols {
		return 0, false
	}
	c := centers.RawMatrix()
	point, least, total := x.RawRowView(0), math.Inf(1), 0.0
	for i := 0; i < k; i += 4 {
		for j, square := range fourSquares(point, c.Data[i*c.Stride:], c.Stride, k-1-i) {
			if total += square; square < least {
				label, least = i+j, square
			}
		}
	}
	return label, total <= math.MaxFloat64 && (least >= minSquare || slices.Equal(point, centers.RawRowView(label)))
}

// fourSquares returns the squared distances from x to four rows, whose sums hide each
// other's latency. The last row stands in for those beyond it.
func fourSquares(x, rows []float64, stride, last int) [4]float64 {
	a, b, c, d := rows[:len(x)], rows[min(1, last)*stride:][:len(x)], rows[min(2, last)*stride:][:len(x)], rows[min(3, last)*stride:][:len(x)]
	var p, q, r, s float64
	for j, v := range x {
		p, q, r, s = p+(v-a[j])*(v-a[j]), q+(v-b[j])*(v-b[j]), r+(v-c[j])*(v-c[j]), s+(v-d[j])*(v-d[j])
	}
	return [4]float64{p, q, r, s}
}

func assignRows(ctx context.Context, e *space.Space, x, centers *mat.Dense) ([]int, error) {
	rows, c := raw(x), raw(centers)
	switch {
	case c.Rows == 0:
		return nil, fmt.Errorf("%w: there are no centres", kernel.ErrInvalid)
	case rows.Rows == 0:
		return nil, nil
	case rows.Cols != c.Cols:
		return nil, fmt.Errorf("%w: x has %d columns and centers %d", kernel.ErrInvalid, rows.Cols, c.Cols)
	}
	if err := checkFinite("centers", c, 0); err != nil {
		return nil, err
	}
	if err := e.Take("the labels", footprint.Labels(rows.Rows, rows.Cols, c.Rows, e.Size())...); err != nil {
		return nil, err
	}
	p := newPoints(e, rows)
	if p.wild {
		if err := checkFinite("x", rows, 0); err != nil {
			return nil, err
		}
	}
	l, labels := newLabeler(p), make([]int, p.n)
	l.reset(mat.DenseCopyOf(centers).RawMatrix().Data)
	e.Rows(p.n, l.cost(), func(lo, hi, worker int) {
		if ctx.Err() == nil {
			l.label(p.desk(lo, hi, worker))
			for i, label := range l.labels[lo:hi] {
				labels[lo+i] = int(label)
			}
		}
	})
	return labels, ctx.Err()
}
