package transform

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// FactorCost is the work on one entry for each factor of a Chebyshev polynomial,
// beside its product.
const FactorCost = 3

// Chebyshev is the polynomial p of A that stays within ±1 on an interval, and
// outside it grows faster than any other of its degree. It is applied as a product
// of linear factors, whose rounding errors stay small up to a degree of about 16.
type Chebyshev struct {
	A            *operator.Operator
	Center, Half float64 // of the interval
	Degree       int
	Work         backend.Panel // as many vectors as x
}

// Filter sets dst = p(A)·x. If ax is not empty, it is A·x, which saves a product.
func (p Chebyshev) Filter(dst, x, ax backend.Panel) {
	y, other := dst, p.Work.Vecs(0, x.Count)
	if p.Degree%2 == 0 {
		y, other = other, y
	}
	for i := 0; i < p.Degree; i, x, y, other = i+1, y, other, y {
		// The roots are taken from either side in turn.
		root := math.Cos(math.Pi*(float64(i/2)+0.5)/float64(p.Degree)) * float64(1-i%2*2)
		by := float64(min(i+1, 2)) / p.Half
		c := []float64{-by * (p.Center + p.Half*root)}
		factor := func(y, x backend.Panel, _ int) {
			for j := range y.Count {
				p.A.S.Update(y.Vec(j), by, x.Vecs(j, j+1), c)
			}
		}
		if i > 0 || ax.Count == 0 {
			p.A.Multiply(y, x, operator.Options{Then: factor})
			continue
		}
		p.A.S.Copy(y, ax)
		p.A.S.Rows(y.Len, FactorCost*y.Count, func(lo, hi, _ int) { factor(y.Rows(lo, hi), x.Rows(lo, hi), lo) })
	}
}

// Filtered iterates on p(A) in place of a plain A. The degree is odd, so that the
// eigenvalues outside the interval keep their order.
//
// A step on p(A) does nearly as much as that many on A, for the work on the basis
// of one. That pays when products are cheap and convergence is slow.
type Filtered struct {
	Chebyshev
	Plain *Plain
	Norm  float64 // of A
}

// Prepare implements Transformation.
func (Filtered) Prepare(backend.Panel) {}

// Apply implements Transformation.
func (p Filtered) Apply(dst, x backend.Panel, _ operator.Options) error {
	p.Filter(dst, x, backend.Panel{})
	return nil
}

// Cost implements Transformation.
func (p Filtered) Cost(vectors int, _ bool) float64 {
	return float64(p.Degree) * p.A.Cost(vectors, false)
}

// Eigenvalue implements Transformation.
func (p Filtered) Eigenvalue(theta float64) float64 {
	return p.Center + p.Half*math.Copysign(math.Cosh(math.Acosh(max(math.Abs(theta), 1))/float64(p.Degree)), theta)
}

// Tolerance allows for the least slope of p between theta and the interval.
func (p Filtered) Tolerance(theta, _ float64) float64 {
	lambda := p.Eigenvalue(theta)
	return p.Plain.Tolerance(lambda, p.Norm) * max(math.Abs(theta)-1, 0) / (math.Abs(lambda-p.Center) + p.Half)
}

// Traits implements Transformation.
func (Filtered) Traits() Traits { return Traits{Asymmetry: solveAsymmetry} }
