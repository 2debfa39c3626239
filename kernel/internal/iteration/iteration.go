// Package iteration holds the methods that approach eigenvectors. Each offers
// candidates, judges none of them, and can be asked to go on.
package iteration

import (
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// An Iteration finds the pairs of a request.
type Iteration interface {
	// Next returns the best pairs once they seem to have converged, or the budget
	// is spent. The first call has no lead. The candidates last until the next.
	Next(lead *Lead) (*Candidates, error)
}

// Candidates are the first vectors of a basis, which are orthonormal in the inner
// product of the caller's problem. They include the wanted ones, in any order.
type Candidates struct {
	Basis *basis.Basis
	// Values holds their Ritz values for the operator that was iterated with.
	// Which and Tie sort those, and Eigenvalue maps them to the caller's problem.
	Values     []float64
	Which      request.Which
	Tie        request.Tie
	Eigenvalue func(float64) float64
	Falling    bool // Eigenvalue falls as its argument rises
	// Others holds the Ritz values that were not wanted.
	Others []float64
	// Spare is the first of the vectors that may be overwritten.
	Spare int

	// Stepper is the operator of a Krylov method. Peak is a lower bound on its
	// norm, and Norm the same without the dominant pairs that were deflated.
	Stepper    *transform.Stepper
	Peak, Norm float64

	Exhausted bool // the budget ran out first
	Whole     bool // the basis spanned the whole space
	Invariant bool // it met an invariant subspace
	Dismissed bool // the lead's Watch ended with nothing found
}

// A Lead asks an iteration to go on from the vector at Spare, which has a part
// that the candidates lack.
type Lead struct {
	// Watch, if not nil, says when to give up looking for that part.
	Watch Watch
}

// A Watch follows a restarted Lanczos run of width one, through the Ritz values
// that are not locked.
type Watch interface {
	// Found reports whether one of them has ever been a wanted one.
	Found(values []float64) bool
	// Discard is told of those that a restart drops.
	Discard(values []float64)
	// Distance returns 0 or less if the run may end, and otherwise a logarithm of
	// how far it has to go. logLengths sums those of the new vectors' lengths.
	Distance(values []float64, logLengths float64) float64
}

// A Demand returns how many pairs are wanted, given all the Ritz values in order
// and a bound on the norm, and whether better values could change that.
type Demand func(values []float64, norm float64, whole bool) (count int, open bool)
