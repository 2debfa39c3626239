package lanczos

import (
	"context"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// ShiftInvert returns the k eigenpairs of a that are nearest to sigma, by
// iterating on (A − σI)⁻¹. That converges quickly where Solve is slow: inside
// the spectrum, and at an end where eigenvalues crowd together. solve must set
// dst = (A − σI)⁻¹·b to about the tolerance, and leave b unchanged. With o.Mass,
// read B for I. Package eigen supplies the solve for a sparse matrix.
//
// o.Which applies to 1/(λ − σ), so the default gives the nearest eigenvalues,
// Largest those just above sigma and Smallest those just below. MaxMatVecs and
// MatVecs count calls of solve, and MinGap must be 0. Values and Residuals are
// those of A, and Tol is relative to ‖A‖₂ + |σ|.
//
// sigma may be very near an eigenvalue, as −1e-10 is for a Laplacian. If it is
// one to within rounding, the outcome is either right or [ErrSingular]. Pairs
// that near sigma are held even if they are not wanted, beyond Basis. The rest is
// as for [Solve].
func ShiftInvert(ctx context.Context, a kernel.Operator, k int, sigma float64,
	solve func(dst, b []float64) error, o Options,
) (*Result, error) {
	return o.solve(ctx, a, k, func(j strategy.Job) (*verdict.Report, error) {
		if !space.Finite(sigma) || solve == nil && o.SolveBlock == nil || o.MinGap != 0 {
			return nil, fmt.Errorf("%w: ShiftInvert needs a finite sigma, a solve and no MinGap", kernel.ErrInvalid)
		}
		return j.ShiftInvert(sigma, j.P.A.Foreign(solve, o.SolveBlock))
	})
}
