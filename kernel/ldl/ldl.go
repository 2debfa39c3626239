// Package ldl solves sparse symmetric linear systems, by the factorisation
// P·(A − σB)·Pᵀ = L·D·Lᵀ.
//
// The order P is by approximate minimum degree or by nested dissection, whichever is
// predicted to cost less. The matrix may be indefinite and
// have zeros on its diagonal: D has blocks of order 1 and 2, and solves are
// refined if pivoting has cost them accuracy. Factors and solutions have the
// same bits at any number of threads.
//
// The factors of meshes and road networks are a small multiple of the matrix.
// Those of social networks are nearly dense. [Analyze] tells which, before any
// arithmetic. Nothing here runs across ranks.
package ldl

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

var (
	// ErrNotSymmetric is wrapped by the error for a matrix that is not square, or
	// whose mirror entries differ by more than 1e-12 of the largest entry, or
	// 1e-5 of those in their own rows.
	ErrNotSymmetric = supernodal.ErrNotSymmetric
	// ErrSingular is wrapped by the error for a matrix whose condition number,
	// once its rows are scaled alike, is about 10¹⁶ or more.
	ErrSingular = supernodal.ErrSingular
	// ErrTooLarge is wrapped by the error for a factor beyond Options.MaxBytes or the
	// budget, beside a kernel.MemoryError.
	ErrTooLarge = supernodal.ErrTooLarge
)

// skew is the asymmetry that ErrNotSymmetric allows.
const skew = 1e-12

// Options adjusts a factorisation. A field left zero takes its default.
type Options struct {
	// Shift and Mass are σ and the symmetric B in A − σB. The default B is the
	// identity.
	Shift float64
	Mass  mat.Matrix
	// MaxBytes bounds the memory of the factor. The default is what Kernel.Budget
	// leaves.
	MaxBytes int64
	// Kernel chooses the back end, threads and memory budget.
	Kernel kernel.Config

	_ [0]func() // not comparable, so that any field can be added
}

// Factorize factors a − o.Shift·o.Mass. It reads both triangles of the matrices,
// at the cost that kernel.FromMatrix describes, and does not keep them.
func Factorize(ctx context.Context, a mat.Matrix, o Options) (*Factor, error) {
	account := memory.Of(o.Kernel.Budget).Open()
	defer account.Close()
	o.Kernel.Budget = memory.As[kernel.Budget](account)
	p, err := Analyze(ctx, a, o)
	if err != nil {
		return nil, err
	}
	account.Set(p.held)
	return p.Factorize(ctx, o.Shift)
}

// A Plan is a matrix with the order and structure of its factor, which serve
// every shift. It is safe for concurrent use.
type Plan struct {
	plan       *supernodal.Plan
	order      int
	most, held float64 // bytes
	config     kernel.Config
}

// Analyze is the first half of [Factorize], and ignores o.Shift. It gives up as
// soon as it sees that the factor would be too large.
func Analyze(ctx context.Context, a mat.Matrix, o Options) (*Plan, error) {
	account := memory.Of(o.Kernel.Budget).OpenCall(ctx)
	defer account.Close()
	e, err := space.New(kernel.Config{Backend: o.Kernel.Backend, Threads: o.Kernel.Threads})
	if err != nil {
		return nil, failure.In("ldl", err)
	}
	defer e.Rest()
	pencil, err := read(e, a, o, account)
	if err != nil {
		return nil, failure.In("ldl", err)
	}
	account.Set(pencil.Bytes())
	p := &Plan{order: pencil.Len(), most: float64(o.MaxBytes), config: o.Kernel}
	use := supernodal.Use{Factors: 1, Solves: 4, Flops: math.Inf(1), Rival: math.Inf(1)}
	if p.plan, err = supernodal.Complete(ctx, e, pencil, nil, supernodal.Budget{Account: account, Most: p.most}, use); err != nil {
		return nil, failure.In("ldl", err)
	}
	p.held = pencil.Bytes() + p.plan.Held()
	return p, nil
}

func read(e *space.Space, a mat.Matrix, o Options, account *memory.Account) (*supernodal.Pencil, error) {
	if o.Kernel.Ranks.Size() > 1 {
		return nil, fmt.Errorf("%w: a factor needs the whole matrix, so the factorisation does not run across ranks", kernel.ErrInvalid)
	}
	if o.MaxBytes < 0 {
		return nil, fmt.Errorf("%w: MaxBytes is %d, want 0 or more", kernel.ErrInvalid, o.MaxBytes)
	}
	p, err := supernodal.Read(e, a, skew, account)
	if err != nil || o.Mass == nil {
		return p, err
	}
	if r, c := o.Mass.Dims(); r != p.Len() || c != r {
		return nil, fmt.Errorf("%w: Mass is %d×%d, but the matrix has order %d", kernel.ErrInvalid, r, c, p.Len())
	}
	mass, err := supernodal.Read(e, o.Mass, skew, account)
	if err != nil {
		return nil, fmt.Errorf("in Mass: %w", err)
	}
	return p.Join(e, mass, account)
}

// Bytes predicts the memory of the plan and one factor. The pivots of an
// indefinite matrix can add to it, and to Flops.
func (p *Plan) Bytes() int64 { return int64(p.plan.Bytes()) }

// Flops predicts the floating-point operations of Factorize.
func (p *Plan) Flops() float64 { return p.plan.Flops }

// Factorize factors A − shift·B.
func (p *Plan) Factorize(ctx context.Context, shift float64) (*Factor, error) {
	if !space.Finite(shift) {
		return nil, failure.In("ldl", fmt.Errorf("%w: the shift is %v", kernel.ErrNotFinite, shift))
	}
	e, err := space.New(p.config)
	if err != nil {
		return nil, failure.In("ldl", err)
	}
	f, err := space.Run(ctx, e, func() (*supernodal.Factor, error) {
		return p.plan.Indefinite(ctx, e, shift, supernodal.Budget{Account: e.Memory, Most: p.most})
	})
	if err != nil {
		return nil, failure.In("ldl", err)
	}
	return &Factor{order: p.order, e: e, solver: f.Solver(e), budget: p.config.Budget, width: 1}, nil
}
