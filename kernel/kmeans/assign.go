package kmeans

import (
	"context"
	"fmt"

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
	cfg.Ranks = kernel.Ranks{}
	return within(ctx, cfg, func(e *space.Space) ([]int, error) { return assignRows(ctx, e, x, centers) })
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
