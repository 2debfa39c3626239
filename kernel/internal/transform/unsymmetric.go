package transform

import (
	"math"
	"math/cmplx"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// An Unsymmetric is a function of a real matrix A, for Arnoldi to iterate with. It has the
// invariant subspaces of A.
type Unsymmetric struct {
	// Forth is the operator, and Back its transpose or nil.
	Forth, Back *operator.Operator
	// Which ranks its eigenvalues.
	Which request.Which
	// Image maps an eigenvalue of A to one of the operator.
	Image func(complex128) complex128
	// Edge returns the least merit in the image of the eigenvalues that have at least the given one.
	Edge func(merit float64) float64
	// Tolerance returns the operator's residual at theta that gives A one of at most tol.
	Tolerance func(theta complex128, tol float64) float64
	// Preimage returns an eigenvalue of A with the size of one that maps to theta.
	Preimage func(theta complex128) complex128
}

// Itself returns A.
func Itself(a, transposed *operator.Operator, which request.Which) Unsymmetric {
	same := func(z complex128) complex128 { return z }
	return Unsymmetric{
		Forth: a, Back: transposed, Which: which, Image: same, Preimage: same,
		Edge: func(merit float64) float64 { return merit }, Tolerance: func(_ complex128, tol float64) float64 { return tol },
	}
}

// Inverted returns (A − σI)⁻¹, for an A of some norm. The merit of an eigenvalue is minus its
// distance from a center, from which σ may have been moved.
func Inverted(solve, transposed *operator.Operator, sigma, center, norm float64) Unsymmetric {
	return Unsymmetric{
		Forth: solve, Back: transposed, Which: request.LargestMagnitude,
		Image:     func(z complex128) complex128 { return 1 / (z - complex(sigma, 0)) },
		Preimage:  func(theta complex128) complex128 { return complex(sigma, 0) + 1/theta },
		Edge:      func(merit float64) float64 { return 1 / max(math.Abs(sigma-center)*(1-1e-9)-merit, 0) },
		Tolerance: func(theta complex128, tol float64) float64 { return cmplx.Abs(theta) * tol / (norm + math.Abs(sigma)) },
	}
}

// At returns p(z).
func (p Chebyshev) At(z complex128) complex128 {
	w := (z - complex(p.Center, 0)) / complex(p.Half, 0)
	last, now := complex(1, 0), w
	for range p.Degree - 1 {
		last, now = now, 2*w*now-last
	}
	return now
}

// Least returns the least |p| on the values that have at least some merit, or NaN if a root is among them.
// With real roots, it lies on the real line.
func (p Chebyshev) Least(which request.Which, merit float64) float64 {
	if max(which.Merit(complex(p.Center-p.Half, 0)), which.Merit(complex(p.Center+p.Half, 0))) >= merit {
		return math.NaN()
	}
	return min(cmplx.Abs(p.At(which.Beside(1, merit))), cmplx.Abs(p.At(complex(real(which.Beside(-1, merit)), 0))))
}

// Filter returns p(A) in place of t, which is an A of some norm. The wanted values are about as large as
// one of them. Those with the most merit need not map to the largest, but Edge allows for that.
func (t Unsymmetric) Filter(p Chebyshev, norm float64, wanted complex128) Unsymmetric {
	of := func(a *operator.Operator) *operator.Operator {
		if p := p; a != nil {
			p.A = a
			op := a.Own(func(dst, x backend.Panel) error { p.Filter(dst, x, backend.Panel{}); return a.Err() })
			op.Price = func(int) float64 { return float64(p.Degree) * a.Cost(1, false) }
			return op
		}
		return nil
	}
	return Unsymmetric{
		Forth: of(t.Forth), Back: of(t.Back), Which: request.LargestMagnitude, Image: p.At,
		Preimage:  func(complex128) complex128 { return wanted },
		Edge:      func(merit float64) float64 { return p.Least(t.Which, merit) },
		Tolerance: func(theta complex128, tol float64) float64 { return cmplx.Abs(theta) * tol / (2 * norm) },
	}
}
