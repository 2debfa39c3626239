// Package neighbors finds exact nearest neighbours, among a set of points with [Find] or of
// queries with an [Index].
//
// It searches a k-d tree where a few trial queries show that to be cheaper, as it is in few
// dimensions. Otherwise it screens blocks of pairs in float32, and settles in float64 what the
// rounding leaves in doubt. Either way the result is that of a plain loop in float64, with the
// same bits on every back end and at any number of threads.
package neighbors

import (
	"cmp"
	"context"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

// Options adjusts a search. A field left zero takes its default.
type Options struct {
	// Metric is Euclidean by default.
	Metric Metric
	// Kernel chooses the back end, threads and memory budget. A search takes one rank.
	Kernel kernel.Config

	_ [0]func() // not comparable, so that slices and functions can be added
}

// Result holds K neighbours for each point or query. Those of number i are at i·K up to
// (i+1)·K, nearest first. Of two at the same distance, the lower index comes first.
type Result struct {
	K         int
	Indices   []int32 // rows, from 0
	Distances []float64
	Metric    Metric
}

// Find returns the k nearest other rows of each row of x, where 1 ≤ k < n. Beyond the result
// it takes about as much memory as x, or twice that for float32 rows under Cosine.
//
// Errors wrap kernel.ErrInvalid, kernel.ErrMemory or that of ctx. One that is about a row
// is a [RowError].
func Find(ctx context.Context, x Points, k int, o Options) (*Result, error) {
	return within(ctx, o, func(e *space.Space) (*Result, error) {
		if err := x.check(e, o.Metric); err != nil {
			return nil, err
		} else if k < 1 || k >= x.n {
			return nil, fmt.Errorf("%w: k is %d, want 1 to the number of other points, %d", kernel.ErrInvalid, k, x.n-1)
		}
		r, err := newResult(e, x.n, k, o.Metric)
		if err != nil {
			return nil, err
		}
		s, err := prepare(e, x, o.Metric, k, false)
		if err != nil {
			return nil, err
		}
		return r, s.search(e, nil, r)
	})
}

// An Index is a set of points that is prepared for queries. It is safe for concurrent use.
type Index struct {
	searcher
	options Options
	n, dim  int
}

// NewIndex returns an index with its own copy of x. Errors are as for [Find].
func NewIndex(ctx context.Context, x Points, o Options) (*Index, error) {
	const typicalK = 10
	return within(ctx, o, func(e *space.Space) (*Index, error) {
		if err := x.check(e, o.Metric); err != nil {
			return nil, err
		}
		s, err := prepare(e, x, o.Metric, min(typicalK, x.n), true)
		return &Index{s, o, x.n, x.dim}, err
	})
}

// Query returns the k nearest of the index's n points to each row of q, where 1 ≤ k ≤ n.
// It uses the options of NewIndex, and errors are as for [Find].
func (x *Index) Query(ctx context.Context, q Points, k int) (*Result, error) {
	return within(ctx, x.options, func(e *space.Space) (*Result, error) {
		switch err := q.check(e, x.options.Metric); {
		case err != nil:
			return nil, err
		case q.dim != x.dim:
			return nil, fmt.Errorf("%w: the queries have %d columns, and the points %d", kernel.ErrInvalid, q.dim, x.dim)
		case k < 1 || k > x.n:
			return nil, fmt.Errorf("%w: k is %d, want 1 to the number of points, %d", kernel.ErrInvalid, k, x.n)
		}
		r, err := newResult(e, q.n, k, x.options.Metric)
		if err != nil {
			return nil, err
		}
		return r, x.search(e, &q, r)
	})
}

// within calls f on the space of o, and names the package in its error.
func within[R any](ctx context.Context, o Options, f func(*space.Space) (*R, error)) (r *R, _ error) {
	e, err := space.New(o.Kernel)
	switch {
	case err != nil:
	case o.Kernel.Ranks.Size() > 1:
		err = fmt.Errorf("%w: a search does not run across ranks; use one process", kernel.ErrInvalid)
	case o.Metric != Euclidean && o.Metric != Cosine:
		err = fmt.Errorf("%w: unknown metric %d", kernel.ErrInvalid, int(o.Metric))
	default:
		r, err = space.Run(ctx, e, func() (*R, error) { return f(e) })
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, failure.In("neighbors", err)
	}
	return r, nil
}

func newResult(e *space.Space, n, k int, m Metric) (*Result, error) {
	entries := float64(n) * float64(k)
	if err := e.Take(fmt.Sprintf("%d neighbours of %d points", k, n), 4*entries, 8*entries); err != nil {
		return nil, err
	}
	return &Result{K: k, Indices: hugepage.Dirty[int32](n * k), Distances: hugepage.Dirty[float64](n * k), Metric: m}, nil
}

func (r *Result) list(i int) list { return list{r.Distances[i*r.K:][:r.K], r.Indices[i*r.K:][:r.K]} }
