package eigen

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// GeneralOptions adjusts General. A field left zero takes its default.
type GeneralOptions struct {
	// Which is LargestMagnitude, or Largest or Smallest by the real part.
	Which Which
	// Near asks for the eigenvalues nearest to Shift instead, which may itself be one.
	Near  bool
	Shift float64
	// Solve, with Near, sets dst = (A − Shift·I)⁻¹·b, and leaves b unchanged. The default is a
	// sparse factor, which needs the entries and one process.
	Solve func(dst, b []float64) error

	// The other fields are as in Options. Guess takes real and imaginary parts as columns
	// of their own.
	Guess             *mat.Dense
	Tol               float64
	Basis, MaxMatVecs int
	Seed              uint64
	MaxBytes          int64
	Progress          func(Progress)
	Kernel            kernel.Config
}

// General returns k eigenpairs of a real square operator that need not be symmetric, by the
// Krylov–Schur method. The result has the real parts in Values, the imaginary ones in Imag, and unit
// right eigenvectors in ComplexVectors. A conjugate pair is never split, so there may be k+1. A value
// comes as often as it is a root of the characteristic polynomial, and the vectors of a defective
// one are then nearly parallel.
//
// Each residual is at most Tol·‖A‖₂, and missing values are searched for. But Bounds holds
// estimates, which allow for how sensitive each value is. They come from the left eigenvectors
// if a is a kernel.TransOperator and Solve is nil, and otherwise only from a second run. A value that
// is too sensitive to have three digits gives [ErrNotConverged], with a Result.
//
// A large operator that proves to be symmetric goes to the methods of [Solve], unless o has Solve
// or MaxMatVecs.
func General(ctx context.Context, a kernel.Operator, k int, o GeneralOptions) (*Result, error) {
	e, err := space.New(o.Kernel)
	if err != nil {
		return nil, failure.In("eigen", err)
	}
	g := &strategy.General{Near: o.Near, Shift: o.Shift, Inverse: o.Solve, MaxBytes: o.MaxBytes}
	m := meter(ctx, o.MaxMatVecs, o.Progress, &g.Status)
	q := &request.Request{K: k, Which: request.Which(o.Which), Tol: o.Tol, Basis: o.Basis, Guess: o.Guess, Seed: o.Seed, Meter: m}
	r, err := space.Run(ctx, e, func() (*verdict.Report, error) { return g.Solve(e, a, q) })
	if err != nil {
		return nil, failure.In("eigen", err)
	}
	return newResult(r, m.Used, g.Current)
}
