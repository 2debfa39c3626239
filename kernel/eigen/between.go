package eigen

import (
	"context"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
)

// Between returns every eigenpair of a and o.Mass with a value from lo to hi, in rising order.
// There may be none, and Vectors is then nil. A value within its bound of an end counts as inside.
// An end may be infinite, unless the mass matrix is singular.
//
// The inertia of a factor counts them, and shift-invert finds them a slice at a time, so it needs
// the entries. Which, Near, Shift, Guess, Basis, MinGap and Precondition must be zero. With
// [ErrNotConverged], the result has the lowest slices only.
func Between(ctx context.Context, a kernel.Operator, lo, hi float64, o Options) (*Result, error) {
	r, _, err := between(ctx, a, request.Interval{lo, hi}, false, o)
	return r, err
}

// Count returns how many values [Between] would, for the work of two factors. It may also count
// one that lies outside by less than 10⁻¹² times the size of a row.
func Count(ctx context.Context, a kernel.Operator, lo, hi float64, o Options) (int, error) {
	_, count, err := between(ctx, a, request.Interval{lo, hi}, true, o)
	return count, err
}

func between(ctx context.Context, a kernel.Operator, in request.Interval, countOnly bool, o Options) (*Result, int, error) {
	if o.Which != 0 || o.Near || o.Shift != 0 || o.Guess != nil || o.Basis != 0 || o.MinGap != 0 || o.Precondition != nil {
		return nil, 0, failure.In("eigen", fmt.Errorf("%w: an interval takes no Which, Near, Shift, Guess, Basis, MinGap or Precondition", ErrInvalid))
	}
	p, err := Prepare(a, o)
	if err != nil {
		return nil, 0, err
	}
	p.p.Once = true
	return p.solve(ctx, 1, o, strategy.Options{Near: true, Between: []request.Interval{in}, CountOnly: countOnly})
}
