package eigen_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

func TestErrors(t *testing.T) {
	const n, smallest = 120, lanczos.Smallest
	skewed, indefinite := samples.Grid(10, 12), samples.Grid(n)
	skewed.Set(3, 50, 0.5)
	samples.Diagonal(n, -0.001).DoNonZero(indefinite.Set)
	a, failed := prepared(t, samples.Grid(10, 12)), errors.New("failed")
	for name, c := range map[string]struct {
		a    kernel.Operator
		o    eigen.Options
		want error
	}{
		"wide":               {prepared(t, mat.NewDense(3, 4, nil)), eigen.Options{}, lanczos.ErrNotSymmetric},
		"k":                  {prepared(t, samples.Grid(2)), eigen.Options{}, kernel.ErrInvalid},
		"skewed":             {prepared(t, skewed), eigen.Options{Which: smallest}, lanczos.ErrNotSymmetric},
		"skewed, opaque":     {opaque{prepared(t, skewed)}, eigen.Options{Which: smallest, Method: eigen.LOBPCG}, lanczos.ErrNotSymmetric},
		"mass size":          {a, eigen.Options{Mass: prepared(t, samples.Mass(7))}, kernel.ErrInvalid},
		"negative mass":      {a, eigen.Options{Mass: prepared(t, samples.Diagonal(n, -1))}, lanczos.ErrNotDefinite},
		"singular mass":      {a, eigen.Options{Mass: a}, lanczos.ErrNotDefinite},
		"indefinite mass":    {a, eigen.Options{Mass: prepared(t, indefinite), Which: smallest}, lanczos.ErrNotDefinite},
		"the same, opaque":   {a, eigen.Options{Mass: opaque{prepared(t, indefinite)}, Which: smallest}, lanczos.ErrNotDefinite},
		"guess size":         {a, eigen.Options{Guess: mat.NewDense(3, 1, nil)}, kernel.ErrInvalid},
		"shift without Near": {a, eigen.Options{Shift: 1}, kernel.ErrInvalid},
		"NaN shift":          {a, eigen.Options{Near: true, Shift: math.NaN()}, kernel.ErrInvalid},
		"near by LOBPCG":     {a, eigen.Options{Near: true, Method: eigen.LOBPCG}, kernel.ErrInvalid},
		"both by LOBPCG":     {a, eigen.Options{Which: lanczos.BothEnds, Method: eigen.LOBPCG}, kernel.ErrInvalid},
		"near, opaque":       {opaque{a}, eigen.Options{Near: true, Shift: 1}, kernel.ErrInvalid},
		"too large":          {a, eigen.Options{Near: true, Shift: 1, MaxBytes: 1000}, ldl.ErrTooLarge},
		"preconditioner":     {a, eigen.Options{Which: smallest, Precondition: func(_, _ []float64) error { return failed }}, failed},
	} {
		if r, err := eigen.Solve(t.Context(), c.a, 3, c.o); r != nil || !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}

func TestBudgetAndCancellation(t *testing.T) {
	kerneltest.NoLeaks(t)
	a := prepared(t, samples.Grid(20, 30))
	for _, method := range methods {
		o := eigen.Options{Which: lanczos.Smallest, Method: method, MaxMatVecs: 12}
		if r, err := eigen.Solve(t.Context(), a, 4, o); !errors.Is(err, lanczos.ErrNotConverged) || len(r.Values) != 4 || r.MatVecs > 24 {
			t.Errorf("%v on a small budget: %+v, %v", method, r, err)
		}
		for checks := range int64(14) {
			o.MaxMatVecs = 0
			if r, err := eigen.Solve(samples.CancelAfter(t.Context(), checks), a, 4, o); r != nil || !errors.Is(err, context.Canceled) {
				t.Errorf("%v cancelled at check %d: %v", method, checks, err)
			}
		}
	}
}
