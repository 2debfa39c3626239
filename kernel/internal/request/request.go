// Package request is the first layer of the eigensolver: which pairs are wanted,
// how accurately, on what budget, and the ways in which that can fail.
package request

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
)

// The errors of the solvers, as package lanczos describes them.
var (
	ErrNotConverged = errors.New("not converged")
	ErrNotSymmetric = errors.New("the matrix is not symmetric")
	ErrNotDefinite  = errors.New("the mass matrix is not positive definite")
	ErrSingular     = errors.New("the shifted matrix is singular")
)

const (
	// Epsilon is the spacing of float64 at 1.
	Epsilon = 0x1p-52
	// Rounding is the share of an operator's norm within which its eigenvalues
	// cannot be told apart.
	Rounding = 100 * Epsilon
	// Tiny is the least normal number. It gives the zero matrix a tolerance.
	Tiny = 0x1p-1022
	// Digits is the error, relative to an eigenvalue, that leaves it three sure
	// digits and one to spare.
	Digits = 1e-4
	// Negligible is the share of the largest wanted value below which a value
	// that comes from cancellation needs no more accuracy than that share has.
	Negligible = 1e-3
)

// A Request asks for K pairs. Fields without a comment are as in lanczos.Options.
type Request struct {
	K          int
	Which      Which
	Tol        float64
	Basis      int
	Start      []float64
	Guess      *mat.Dense
	Seed       uint64
	SkipSearch bool
	MinGap     float64

	Frugal bool // the caller set the budget, which goes furthest one vector at a time
	Narrow bool // memory is too short for blocks
	Held   int  // vectors of an earlier answer that are still in memory
	Strict bool // a first answer lacked digits, so no accuracy is traded for speed
	Paired bool // the operator is an operator.Complex, so K is even
	Width  int  // of a block, if a test chooses it
	*Meter
}

// Check checks r for a problem of order n, and fills in the defaults.
func (r *Request) Check(n int) error {
	var fault string
	switch {
	case r.K < 1 || r.K > n:
		fault = fmt.Sprintf("k is %d, want 1 to the order of the matrix, %d", r.K, n)
	case r.Which < LargestMagnitude || r.Which > BothEnds:
		fault = fmt.Sprintf("unknown Which %d", int(r.Which))
	case !(r.Tol >= 0 && r.Tol < 1):
		fault = fmt.Sprintf("Tol is %v, want 0 ≤ Tol < 1", r.Tol)
	case r.Basis < 0 || r.Budget < 0:
		fault = fmt.Sprintf("Basis and MaxMatVecs are %d and %d, want 0 or more", r.Basis, r.Budget)
	case !(r.MinGap >= 0) || math.IsInf(r.MinGap, 0):
		fault = fmt.Sprintf("MinGap is %v, want a finite number, 0 or more", r.MinGap)
	case r.MinGap > 0 && r.Which != LargestMagnitude:
		fault = "MinGap needs Which to be LargestMagnitude"
	}
	if fault != "" {
		return fmt.Errorf("%w: %s", space.ErrInvalid, fault)
	}
	r.Tol, r.Wanted = max(cmp.Or(r.Tol, space.DefaultTol), space.FinestTol), r.K
	r.Frugal, r.Budget = r.Budget > 0, cmp.Or(r.Budget, 50*n+2000*r.K)
	return nil
}

// CheckStart checks this rank's rows of the first vectors. An empty Guess is none.
func (r *Request) CheckStart(rows int) error {
	if r.Guess != nil && r.Guess.IsEmpty() {
		r.Guess = nil
	}
	switch {
	case r.Start != nil && r.Guess != nil:
		return fmt.Errorf("%w: give Start or Guess, not both", space.ErrInvalid)
	case r.Start != nil && len(r.Start) != rows:
		return fmt.Errorf("%w: Start has %d entries, want %d", space.ErrInvalid, len(r.Start), rows)
	case r.Guess != nil && r.Guess.RawMatrix().Rows != rows:
		return fmt.Errorf("%w: Guess has %d rows, want %d", space.ErrInvalid, r.Guess.RawMatrix().Rows, rows)
	}
	bad := func(x float64) bool { return !space.Finite(x) }
	if i := slices.IndexFunc(r.Start, bad); i >= 0 {
		return fmt.Errorf("%w: Start[%d] is %v", space.ErrNotFinite, i, r.Start[i])
	}
	for i := 0; r.Guess != nil && i < rows; i++ {
		if j := slices.IndexFunc(r.Guess.RawRowView(i), bad); j >= 0 {
			return fmt.Errorf("%w: Guess[%d, %d] is %v", space.ErrNotFinite, i, j, r.Guess.At(i, j))
		}
	}
	return nil
}

// Digits returns the error to aim for, relative to each value. A loose Tol
// loosens it, up to a twentieth.
func (r *Request) Digits() float64 { return max(Digits, r.Tol, min(10*r.Tol, 0.05)) }

// A Meter counts the products of a request, over all the methods that it tries.
type Meter struct {
	Ctx               context.Context
	Used, Budget      int
	Converged, Wanted int    // pairs
	Observer          func() // or nil

	// ToCome is the products that an iteration still needs, at its pace so far. Review, if
	// not nil, is called when that is new, once Due have been used, and may lower the Budget.
	ToCome float64
	Due    int
	Review func()
}

// Report tells the observer that the meter has moved.
func (m *Meter) Report() {
	if m.Observer != nil {
		m.Observer()
	}
}

// Spent reports whether only the products that measure the pairs are left.
func (m *Meter) Spent() bool { return m.Used+m.Wanted >= m.Budget }

// NotSymmetric returns the error for an operator of order n for which
// uᵀAv − vᵀAu is the given share of its norm.
func NotSymmetric(share float64, n int) error {
	err := fmt.Errorf("%w: uᵀAv − vᵀAu is %.2g·‖A‖ for two unit vectors", ErrNotSymmetric, share)
	// Random vectors see a random error's norm divided by √n.
	const float32Tol, mostRounding = 1e-6, 1e-4
	if tol := math.Pow(10, math.Ceil(math.Log10(100*share*math.Sqrt(float64(n))))); tol <= mostRounding {
		err = fmt.Errorf("%w; that looks like rounding, which a tolerance (Tol) of %.0e accepts", err, max(tol, float32Tol))
	}
	return err
}

// CheckFinite checks a number that came from a product with the matrix.
func CheckFinite(x float64) error {
	if !space.Finite(x) {
		return fmt.Errorf("%w in a product with the matrix", space.ErrNotFinite)
	}
	return nil
}
