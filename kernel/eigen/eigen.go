// Package eigen finds a few eigenpairs of a symmetric or Hermitian matrix or of
// A·x = λ·B·x, or all those [Between] two values. [General] takes a real matrix that is
// not symmetric, and [SVD] one of any shape. They take a kernel.Sparse, a gonum matrix
// through [FromMatrix] or [FromCMatrix], or a function through [FromFunc].
//
// Plain Lanczos suits the largest eigenvalues. The smallest usually crowd
// together, so they call for shift-invert if the matrix has a sparse factor, as
// meshes and road networks do, and otherwise for LOBPCG. [Solve] predicts the cost
// of each from the pattern of the matrix, and turns to the next if one stalls.
// Unlike package lanczos, it may take memory for a factor.
//
// Whatever the method, an answer has the guarantees that package lanczos states: a
// bound on the error of each value, which is small beside that value, and a reason
// why no wanted value is missing.
package eigen

import (
	"context"
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/census"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/strategy"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// A Method is a way to find eigenpairs.
type Method int

// The methods.
const (
	Auto        Method = iota // let Solve choose
	Lanczos                   // lanczos.Solve
	ShiftInvert               // lanczos.ShiftInvert, on a sparse factor
	LOBPCG                    // a preconditioned block iteration
	Arnoldi                   // what General uses without a shift
)

// String returns "auto", "lanczos", "shift-invert", "lobpcg" or "arnoldi".
func (m Method) String() string {
	if m < Auto || m > Arnoldi {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return [...]string{"auto", "lanczos", "shift-invert", "lobpcg", "arnoldi"}[m]
}

// Options adjusts Solve. A field left zero takes its default.
type Options struct {
	Which lanczos.Which
	// Near asks for the eigenvalues nearest to Shift instead. Which then chooses
	// among them as in lanczos.ShiftInvert. Shift may be an eigenvalue, which then
	// counts as lying on the side that is wanted.
	Near  bool
	Shift float64
	// Mass, if not nil, is the positive semidefinite B of A·x = λ·B·x. The vectors
	// and residuals are then as lanczos.Options.Mass says. If it is singular, the
	// finite eigenvalues can be found, near a shift or at an end that is finite.
	//
	// In buckling B is indefinite, and A positive definite instead. The values near a
	// shift, such as 0, or in an interval can then be found, and vᵀAv = 1.
	Mass kernel.Operator

	// Method, if not Auto, is the only one tried. Near needs ShiftInvert, and
	// otherwise LargestMagnitude and BothEnds need Lanczos.
	Method Method
	// Precondition, for LOBPCG, sets dst to a positive definite approximation of
	// (A − σB)⁻¹·r, for some σ at or below the spectrum, and leaves r unchanged.
	// For Largest, read σB − A and above. With it, Auto tries LOBPCG first. The
	// default eliminates the rows that fill in little, takes the diagonal of
	// what is left, and adds the same for coarser copies of the matrix.
	Precondition func(dst, r []float64) error
	// Guess has columns that are near the wanted vectors, such as the Vectors of
	// a similar problem. It changes only the work.
	Guess *mat.Dense

	// Tol, Basis, Seed and MinGap are as in lanczos.Options. LOBPCG ignores Basis, and
	// shift-invert answers MinGap with k+1 pairs whatever the gap.
	Tol    float64
	Basis  int
	Seed   uint64
	MinGap float64
	// MaxMatVecs bounds Result.MatVecs, beyond the few that it takes to start
	// and to measure the residuals. The default is 50n + 2000k.
	MaxMatVecs int
	// MaxBytes bounds the memory of a factor, as in ldl.Options.
	MaxBytes int64

	// Progress, if not nil, is called as each stage starts, and after each step.
	Progress func(Progress)
	// Kernel chooses the back end, threads, ranks and memory budget. Across ranks,
	// ShiftInvert and Near are refused, and the default preconditioner is built from
	// each rank's own block. Precondition then gets this rank's rows, and if it
	// communicates it must fail on all ranks or none.
	Kernel kernel.Config
}

// Progress describes a call of Solve that is under way.
type Progress struct {
	Method            Method // Auto until one is chosen
	Stage             string // "ordering", "factoring", "iterating" or "counting"
	MatVecs           int
	Converged, Wanted int // pairs; the first is an estimate and may fall
}

// Result holds the eigenpairs that Solve found, as lanczos.Result does.
type Result struct {
	Values    []float64  // most wanted first
	Vectors   *mat.Dense // by column
	Residuals []float64  // ‖Av − λBv‖₂
	Bounds    []float64  // on the errors of the values
	Complete  Completeness
	Converged int
	// MatVecs counts the products with A, or the solves of shift-invert, of all
	// the methods that were tried.
	MatVecs int
	// Method is the one that gave the pairs.
	Method Method
	// Gap answers Options.MinGap.
	Gap float64
	// ComplexVectors takes the place of Vectors for a complex matrix, and under General.
	ComplexVectors *mat.CDense
	// Imag has the imaginary parts of the values under General, and is otherwise nil.
	Imag []float64
}

// Solve returns k eigenpairs of the symmetric operator a, where 1 ≤ k ≤ n. It
// calls the operators and the functions in o from the calling goroutine only.
//
// Shift-invert and the default preconditioner need the entries of a and o.Mass,
// which must then be a *kernel.Sparse or another mat.Matrix and mat.NonZeroDoer.
//
// Only [ErrNotConverged] comes with a Result.
func Solve(ctx context.Context, a kernel.Operator, k int, o Options) (*Result, error) {
	p, err := Prepare(a, o)
	if err != nil {
		return nil, err
	}
	p.p.Once = true
	return p.Solve(ctx, k, o)
}

// A Problem keeps what one request has learnt of its matrices for the next: their
// scaling, ordering and last factor. It is safe for concurrent use, though requests
// take turns.
type Problem struct {
	censusHandle
	turn   chan struct{} // holds a token during a request
	p      *strategy.Problem
	mass   kernel.Operator
	config kernel.Config
}

type censusHandle = census.Handle

// Prepare returns the problem of a and o.Mass, on o.Kernel. It reads no other
// option, and leaves the work to the first request that needs it. The operators
// must not change while the problem is in use.
func Prepare(a kernel.Operator, o Options) (*Problem, error) {
	e, err := space.New(o.Kernel)
	if err != nil {
		return nil, failure.In("eigen", err)
	}
	a, mass, paired, err := realForms(a, o.Mass, o.Kernel)
	if err != nil {
		return nil, failure.In("eigen", err)
	}
	pencil, err := strategy.NewPencil(e, a, mass)
	if err != nil {
		return nil, failure.In("eigen", err)
	}
	p := strategy.NewProblem(pencil)
	p.Paired = paired
	return &Problem{censusHandle: census.NewHandle(iteration.Census{A: pencil.A}), turn: make(chan struct{}, 1), p: p, mass: o.Mass, config: o.Kernel}, nil
}

// Solve is the function [Solve] on the prepared problem. o.Mass and o.Kernel must
// be zero, or those that Prepare was given.
func (p *Problem) Solve(ctx context.Context, k int, o Options) (*Result, error) {
	other := o.Mass != nil && (reflect.TypeOf(o.Mass) != reflect.TypeOf(p.mass) || reflect.ValueOf(o.Mass).Comparable() && o.Mass != p.mass)
	if other || o.Kernel != (kernel.Config{}) && o.Kernel != p.config {
		return nil, failure.In("eigen", fmt.Errorf("%w: Mass and Kernel are not those of Prepare", ErrInvalid))
	}
	done := ctx.Done()
	if p.config.Ranks.Size() > 1 {
		done = nil // a rank must not leave alone
	}
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-done:
		return nil, failure.In("eigen", ctx.Err())
	}
	r, _, err := p.solve(ctx, k, o, strategy.Options{Near: o.Near, Shift: o.Shift, Precondition: o.Precondition})
	return r, err
}

// solve also returns the count of an interval.
func (p *Problem) solve(ctx context.Context, k int, o Options, wanted strategy.Options) (*Result, int, error) {
	wanted.Method, wanted.MaxBytes = strategy.Method(o.Method), o.MaxBytes
	s := &strategy.Solver{Options: wanted}
	m := meter(ctx, o.MaxMatVecs, o.Progress, &s.Status)
	q := &request.Request{K: k, Which: request.Which(o.Which), Tol: o.Tol, Basis: o.Basis, Guess: o.Guess, Seed: o.Seed, MinGap: o.MinGap, Meter: m}
	r, err := space.Run(ctx, p.p.A.S, func() (*verdict.Report, error) { return s.Solve(p.p, q) })
	if err != nil {
		return nil, 0, failure.In("eigen", err)
	}
	result, err := newResult(r, m.Used, s.Current)
	return result, r.Count, err
}

func meter(ctx context.Context, budget int, progress func(Progress), s *strategy.Status) *request.Meter {
	m := &request.Meter{Ctx: ctx, Budget: budget}
	if progress != nil {
		m.Observer = func() { progress(Progress{Method(s.Current), s.Stage, m.Used, m.Converged, m.Wanted}) }
	}
	return m
}

func newResult(r *verdict.Report, products int, by strategy.Method) (*Result, error) {
	err := r.Err(products)
	if err != nil {
		err = failure.In("eigen", err)
	}
	return &Result{r.Values, r.Vectors, r.Residuals, r.Bounds, Completeness(r.Complete), r.Converged, products, Method(by), r.Gap, r.Complex, r.Imag}, err
}
