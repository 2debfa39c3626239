// Package kmeans clusters points by k-means: k-means++ starts and Lloyd steps
// on the vectorised distance loops of package kernel.
package kmeans

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

// Options adjusts Fit. A field left zero takes its default.
type Options struct {
	// Starts is the number of k-means++ starts. The default is 100, falling
	// to 10 as k and the number of columns grow.
	Starts int
	// MaxIter bounds the Lloyd steps of each run. The default is 300.
	MaxIter int
	// Init, if not nil, holds k centres as rows. Fit then makes one run of
	// plain Lloyd steps from them, and ignores Starts and Seed.
	Init *mat.Dense
	// Seed fixes every random choice.
	Seed uint64
	// Kernel chooses the back end, threads, ranks and memory budget.
	Kernel kernel.Config

	_ [0]func() // not comparable, so that slices and functions can be added
}

// Result is a clustering. No cluster is empty, so there are fewer than k
// exactly when there are fewer than k distinct points.
type Result struct {
	// Labels holds the number of each point's nearest centre, from 0.
	Labels []int
	// Centers has a row for each cluster. Unless MaxIter ended the run, it is
	// the mean of the cluster's points.
	Centers *mat.Dense
	// Inertia is the sum of squared distances from points to their centres.
	Inertia float64
	// Iterations is the number of Lloyd steps in the last run on all points.
	Iterations int
}

// Fit divides the rows of x into k clusters, where 1 ≤ k ≤ n. A run takes Lloyd
// steps until no label changes, and moves the centre of a cluster that empties
// to the point farthest from the others.
//
// Without Init, Fit races several starts on growing samples of the rows. It then
// splits and merges the winner's clusters for as long as that lowers the inertia,
// and finishes on all rows. For one column it returns the exact optimum.
//
// Errors wrap kernel.ErrInvalid, kernel.ErrNotFinite, kernel.ErrMemory or that
// of ctx. It is invalid for clusters of several columns to be about 1e280 times narrower than
// the largest value. With several ranks, x and Labels hold this rank's rows, and
// x may be empty.
func Fit(ctx context.Context, x *mat.Dense, k int, o Options) (*Result, error) {
	return within(ctx, o.Kernel, func(e *space.Space) (*Result, error) { return fit(ctx, e, x, k, o) })
}

// within calls f on the space of cfg, and names the package in its error.
func within[R any](ctx context.Context, cfg kernel.Config, f func(*space.Space) (R, error)) (none R, _ error) {
	e, err := space.New(cfg)
	if err != nil {
		return none, fmt.Errorf("kmeans: %w", err)
	}
	r, err := space.Run(ctx, e, func() (R, error) { return f(e) })
	if err != nil {
		return none, fmt.Errorf("kmeans: %w", err)
	}
	return r, nil
}

func fit(ctx context.Context, e *space.Space, x *mat.Dense, k int, o Options) (*Result, error) {
	rows := raw(x)
	rows.Cols = slices.Max(comm.Each(e.Ranks, rows.Cols))
	if slices.Contains(comm.Each(e.Ranks, rows.Rows > 0 && rows.Cols != raw(x).Cols), true) {
		return nil, fmt.Errorf("%w: the ranks have different numbers of columns", kernel.ErrInvalid)
	}
	offset := e.Ranks.Offsets(rows.Rows)
	if err := o.resolve(offset[e.Ranks.Size()], rows.Cols, k); err != nil {
		return nil, err
	}
	if o.Init != nil {
		o.Starts = 0
	}
	arrays := footprint.KMeans(rows.Rows, offset[e.Ranks.Size()], rows.Cols, k, o.Starts, e.Size())
	if err := cmp.Or(e.Err(ctx), e.Take("k-means", arrays...)); err != nil {
		return nil, err
	}
	line := rows.Cols == 1 && o.Init == nil
	if !line {
		if p := newPoints(e, rows); !p.wild && smallestRow(raw(o.Init)) < maxOffset {
			if r, err := cluster(ctx, p, k, o); !errors.Is(err, errUnderflow) {
				return r, err
			}
		}
	}
	if err := e.Ranks.Agree(checkFinite("x", rows, offset[e.Ranks.Rank()]), kernel.ErrNotFinite); err != nil {
		return nil, err
	}
	if line {
		return fitLine(ctx, e, rows, k)
	}
	if err := e.Take("k-means on a scaled copy", 8*float64(rows.Rows)*float64(rows.Cols), arrays[0]); err != nil {
		return nil, err
	}
	return clusterScaled(ctx, e, rows, k, o)
}

// raw returns the entries of m, of which nil has none.
func raw(m *mat.Dense) blas64.General {
	if m == nil {
		return blas64.General{}
	}
	return m.RawMatrix()
}

// resolve checks the options for k clusters of n points with d coordinates, and
// fills in the defaults.
func (o *Options) resolve(n, d, k int) error {
	switch {
	case k < 1 || k > min(n, math.MaxInt32):
		return fmt.Errorf("%w: k is %d, want 1 to the number of points, %d", kernel.ErrInvalid, k, n)
	case o.Starts < 0 || o.MaxIter < 0:
		return fmt.Errorf("%w: Starts is %d and MaxIter %d, want 0 or more", kernel.ErrInvalid, o.Starts, o.MaxIter)
	}
	if o.Init != nil {
		if r, c := o.Init.Dims(); r != k || c != d {
			return fmt.Errorf("%w: Init is %d×%d, want %d×%d", kernel.ErrInvalid, r, c, k, d)
		}
		if err := checkFinite("Init", o.Init.RawMatrix(), 0); err != nil {
			return err
		}
	}
	if o.MaxIter == 0 {
		o.MaxIter = 300
	}
	if o.Starts == 0 {
		o.Starts = defaultStarts(n, d, k)
	}
	return nil
}

// cluster is Fit for points whose squared distances cannot overflow. It returns a
// result with errUnderflow too.
func cluster(ctx context.Context, p *points, k int, o Options) (*Result, error) {
	if err := p.e.Halted(); err != nil {
		return nil, err
	}
	l := newLloyd(p)
	var err error
	if o.Init != nil {
		l.start(mat.DenseCopyOf(o.Init).RawMatrix().Data)
	} else {
		err = search(ctx, l, k, o)
	}
	if err == nil {
		err = l.run(ctx, limit{steps: o.MaxIter})
	}
	if err != nil {
		return nil, err
	}
	if l.underflowed() {
		err = errUnderflow
	}
	return l.result(), err
}

// result drops the empty clusters.
func (l *lloyd) result() *Result {
	number, centers := make([]int, l.clusters()), l.filled()
	for i := 1; i < len(number); i++ {
		number[i] = number[i-1] + int(min(l.mass(i-1), 1))
	}
	labels := hugepage.Dirty[int](l.n)
	l.e.Rows(l.n, 2, func(lo, hi, _ int) {
		for p, label := range l.labels[lo:hi] {
			labels[lo+p] = number[label]
		}
	})
	return &Result{Labels: labels, Centers: mat.NewDense(len(centers)/l.d, l.d, centers), Inertia: max(l.inertia(), 0), Iterations: l.steps}
}
