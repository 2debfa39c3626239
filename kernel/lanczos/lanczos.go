// Package lanczos finds a few eigenpairs of a large symmetric operator, or
// singular triplets of any, by the thick-restart Lanczos method (Wu and Simon
// 2000), on a block of vectors where that is faster.
//
// # What is guaranteed
//
// When Solve returns no error:
//
//   - Each pair has ‖Av − λv‖ ≤ Tol·‖A‖₂, measured by applying A once more, and the
//     vectors are orthonormal.
//   - Each true eigenvalue lies within Result.Bounds of the value of the same rank.
//   - With the default Tol, that bound is at most a thousandth of the value itself,
//     however large ‖A‖₂ is. Only a value that comes from cancellation, as 0 does,
//     may instead have a millionth of the terms that cancel.
//
// Small residuals do not show that the pairs are the wanted ones. A Krylov
// space holds one copy of a repeated eigenvalue, and none of an eigenvalue whose
// vector is orthogonal to the start. So Solve then searches the complement of
// its vectors from fresh random starts. It either finds an eigenvalue that
// should have been returned, converges it and searches again, or shows that
// there is none. For any operator, a search overlooks such an eigenvalue with
// probability below 10⁻⁷ over the choice of Seed, provided that any mass matrix
// has a condition number below 10⁶.
package lanczos

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

var (
	// ErrNotConverged is wrapped by the error that comes with an unfinished
	// Result.
	ErrNotConverged = request.ErrNotConverged
	// ErrNotSymmetric is wrapped by the error for an operator that is not
	// square, or for which uᵀAv and vᵀAu differ by more than the tolerance.
	ErrNotSymmetric = request.ErrNotSymmetric
	// ErrNotFinite is kernel.ErrNotFinite. It is wrapped by the error for a NaN
	// or an infinity from the operator or in the start vector.
	ErrNotFinite = kernel.ErrNotFinite
	// ErrNotDefinite is wrapped by the error for a mass matrix that turns out
	// to have a negative eigenvalue, or is singular where it may not be.
	ErrNotDefinite = request.ErrNotDefinite
	// ErrSingular is wrapped, beside kernel.ErrInvalid, by the error for a shift
	// that is an eigenvalue to within rounding, where that hides the others.
	ErrSingular = request.ErrSingular
)

// Which selects the eigenvalues that are wanted, and their order.
type Which int

// The parts of the spectrum.
const (
	LargestMagnitude Which = iota // by falling |λ|, with +λ before −λ
	Largest                       // by falling λ
	Smallest                      // by rising λ
	BothEnds                      // the largest, the smallest, the second largest, and so on
)

// Completeness is the reason why no wanted value is missing from a result.
type Completeness int

// The reasons, weakest first.
const (
	Unchecked Completeness = iota // there is none
	Searched                      // a search from random starts found no other
	Counted                       // the inertia of a factor shows that there is no other
)

// String returns "unchecked", "searched" or "counted".
func (c Completeness) String() string {
	if c < Unchecked || c > Counted {
		return fmt.Sprintf("Completeness(%d)", int(c))
	}
	return [...]string{"unchecked", "searched", "counted"}[c]
}

// Options adjusts Solve. A field left zero takes its default.
type Options struct {
	Which Which

	// Tol bounds each residual relative to ‖A‖₂, so an eigenvalue of 0 can
	// converge. The default is 1e-10. Less than 1e-13 counts as 1e-13.
	Tol float64
	// Basis is the number of vectors held, which sets the memory used. It must
	// exceed k, and is raised to k+5 or lowered to n. The default is
	// k + max(k, 20), or up to k+60 while the extra vectors fit in 64 MiB.
	// Clustered eigenvalues converge sooner with more, so the default also
	// grows within those 64 MiB if the iteration stalls. Neither happens beyond
	// what Kernel.Budget leaves.
	Basis int
	// MaxMatVecs bounds the applications of A, though k pairs and their
	// residuals always take 2k, a kernel.BlockOperator up to two more, and the
	// bound of a value near 0 three more. The default is 50n + 2000k.
	MaxMatVecs int

	// Start is the first vector of the iteration. The default is random.
	Start []float64
	// Guess, in place of Start, has columns that are near the wanted vectors,
	// such as the Vectors of a similar problem.
	Guess *mat.Dense
	// Seed fixes every random vector.
	Seed uint64

	// SkipRepeatCheck omits the search for missed eigenvalues, unless the
	// iteration meets an invariant subspace. Use it if the wanted eigenvalues
	// are simple and Start is not orthogonal to their vectors.
	SkipRepeatCheck bool
	// MinGap, if positive, asks whether the gap 1 − λ(k+1)/λ(k) exceeds it.
	// If a bound shows that it does, Solve returns k pairs and that bound.
	// If not, it returns k+1 pairs and the gap itself. This costs far less
	// than asking for k+1 pairs when λ(k+1) is at the edge of a dense
	// spectrum. Which must be LargestMagnitude.
	MinGap float64

	// Mass, if not nil, is the positive definite B of the problem A·x = λ·B·x;
	// for ShiftInvert it may have rows of zeros. The vectors are then orthonormal
	// in xᵀBy, the residuals are ‖Av − λBv‖₂,
	// and Tol is relative to (‖A‖₂ + |λ|·‖B‖₂)·‖v‖₂.
	Mass kernel.Operator
	// SolveMass sets dst = B⁻¹·b, and leaves b unchanged. Solve needs it with
	// Mass; ShiftInvert does not.
	SolveMass func(dst, b []float64) error
	// SolveBlock, if not nil, does the job of ShiftInvert's solve in its place,
	// for each column of b. A factor is then read once for several vectors.
	SolveBlock func(dst *mat.Dense, b mat.Matrix) error

	// Progress, if not nil, is called after each application of A to a vector
	// or a block.
	Progress func(Progress)
	// Kernel chooses the back end, threads and ranks for work on the basis, and
	// the memory budget.
	Kernel kernel.Config

	width int // of a block, if a test chooses it
}

// Progress describes a call of Solve that is under way.
type Progress struct {
	MatVecs           int
	Converged, Wanted int // pairs; the first is an estimate and may fall
}

// Result holds the eigenpairs that Solve found.
type Result struct {
	// Values holds the eigenvalues, most wanted first.
	Values []float64
	// Vectors has the eigenvector of Values[i] in column i. Signs do not
	// depend on Seed, and a vector whose entries share one sign is positive.
	// It is empty on a rank with no rows.
	Vectors *mat.Dense
	// Residuals holds ‖Av − λv‖₂ for each pair.
	Residuals []float64
	// Bounds holds a bound on the distance of each value from the true one, and
	// Complete says why that is the eigenvalue of the same rank. If it is
	// Unchecked, the bound is on the distance from some eigenvalue.
	Bounds   []float64
	Complete Completeness
	// Converged is the number of pairs whose residual and bound are small enough.
	Converged int
	// MatVecs is the number of vectors that A was applied to.
	MatVecs int
	// Gap answers Options.MinGap: it is a lower bound if there are k Values,
	// and exact if there are k+1. It is NaN if it was not asked for, if k = n
	// or if λ(k) is 0 to within the tolerance.
	Gap float64
}

// Solve returns k eigenpairs of the symmetric operator a, where 1 ≤ k ≤ n. It
// calls the methods of a and the functions in o from the calling goroutine only.
//
// If the budget runs out, or rounding leaves a value too few digits, it returns
// the current pairs together with an error that wraps
// [ErrNotConverged]. With any other error the Result is nil. Bad
// arguments give kernel.ErrInvalid, and a lack of memory a kernel.MemoryError.
func Solve(ctx context.Context, a kernel.Operator, k int, o Options) (*Result, error) {
	return o.solve(ctx, a, k, func(j strategy.Job) (*verdict.Report, error) {
		if o.Mass == nil {
			return j.Plain(nil)
		} else if o.SolveMass == nil {
			return nil, fmt.Errorf("%w: Solve needs SolveMass with Mass", kernel.ErrInvalid)
		}
		return j.Plain(j.P.A.Foreign(o.SolveMass, nil))
	})
}

// request returns the request that o makes.
func (o *Options) request(ctx context.Context, k int) *request.Request {
	m := &request.Meter{Ctx: ctx, Budget: o.MaxMatVecs}
	if o.Progress != nil {
		m.Observer = func() { o.Progress(Progress{m.Used, m.Converged, m.Wanted}) }
	}
	return &request.Request{
		K: k, Which: request.Which(o.Which), Tol: o.Tol, Basis: o.Basis, Start: o.Start, Guess: o.Guess,
		Seed: o.Seed, SkipSearch: o.SkipRepeatCheck, MinGap: o.MinGap, Width: o.width, Meter: m,
	}
}

// solve runs a method on the job of its arguments.
func (o *Options) solve(ctx context.Context, a kernel.Operator, k int, method func(strategy.Job) (*verdict.Report, error)) (*Result, error) {
	return within(ctx, o.Kernel, func(s *space.Space) (*Result, error) {
		p, err := strategy.NewPencil(s, a, o.Mass)
		if err != nil {
			return nil, err
		}
		j, err := strategy.NewJob(p, o.request(ctx, k))
		if err != nil {
			return nil, err
		}
		r, err := method(j)
		if err != nil {
			return nil, err
		}
		return &Result{
			Values: r.Values, Vectors: r.Vectors, Residuals: r.Residuals, Bounds: r.Bounds, Complete: Completeness(r.Complete),
			Converged: r.Converged, MatVecs: j.R.Used, Gap: r.Gap,
		}, r.Err(j.R.Used)
	})
}

// within calls f on the space of cfg, and names the package in its error.
func within[R any](ctx context.Context, cfg kernel.Config, f func(*space.Space) (*R, error)) (r *R, err error) {
	s, err := space.New(cfg)
	if err == nil {
		r, err = space.Run(ctx, s, func() (*R, error) { return f(s) })
	}
	if err != nil {
		err = failure.In("lanczos", err)
	}
	return r, err
}
