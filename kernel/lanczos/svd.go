package lanczos

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
)

// SVDOptions adjusts SVD. A field left zero takes its default.
type SVDOptions struct {
	// Center subtracts each column's mean, as principal component analysis
	// does. Only columns far from the origin are centred in a copy.
	Center bool
	// Guess has columns that are near the wanted right vectors, such as the V
	// of a similar matrix.
	Guess *mat.Dense

	// The other fields are those of Options, with n the shorter side of A.
	// One product is one with A and one with its transpose.
	Tol               float64
	Basis, MaxMatVecs int
	Seed              uint64
	SkipRepeatCheck   bool
	Progress          func(Progress)
	Kernel            kernel.Config
}

// SVDResult holds the singular triplets that SVD found.
type SVDResult struct {
	// Values holds the singular values, largest first.
	Values []float64
	// U and V have the left and the right vector of Values[i] in column i. The
	// signs of V are as for Result.Vectors.
	U, V *mat.Dense
	// Residuals holds √(‖Av − σu‖² + ‖Aᵀu − σv‖²) for each triplet.
	Residuals []float64
	// Means holds the mean of each column, if they were subtracted.
	Means []float64
	// The other fields are as in Result.
	Bounds             []float64
	Complete           Completeness
	Converged, MatVecs int
}

// SVD returns the k largest singular triplets of the m×n operator a, where
// 1 ≤ k ≤ min(m, n). It iterates on AᵀA or AAᵀ, whichever is smaller, and locks
// dominant triplets before it looks for much smaller ones, so that those too
// have residuals of at most Tol·‖A‖₂.
//
// Across ranks, U has this rank's rows of a, and V, Guess and Means its columns. The
// guarantees and errors are those of [Solve].
func SVD(ctx context.Context, a kernel.TransOperator, k int, o SVDOptions) (*SVDResult, error) {
	return within(ctx, o.Kernel, func(s *space.Space) (*SVDResult, error) {
		options := Options{
			Which: Largest, Tol: o.Tol, Basis: o.Basis, MaxMatVecs: o.MaxMatVecs, Guess: o.Guess, Seed: o.Seed,
			SkipRepeatCheck: o.SkipRepeatCheck, Progress: o.Progress,
		}
		q := options.request(ctx, k)
		r, means, err := strategy.SVD(s, a, o.Center, q)
		if err != nil {
			return nil, err
		}
		return &SVDResult{
			Values: r.Values, U: r.Left, V: r.Vectors, Residuals: r.Residuals, Means: means,
			Bounds: r.Bounds, Complete: Completeness(r.Complete), Converged: r.Converged, MatVecs: q.Used,
		}, r.Err(q.Used)
	})
}
