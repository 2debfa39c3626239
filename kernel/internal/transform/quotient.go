package transform

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A Quotient poses one end of a spectrum as the least values θ of
// Sign·xᵀ·Top·x / xᵀBx, where B is that of its own Metric.
type Quotient struct {
	Top  *operator.Operator
	Sign float64
	basis.Metric
	// Eigenvalue and Falling are as for a Transformation.
	Eigenvalue func(theta float64) float64
	Falling    bool
	// Tolerance returns the residual, weighed by the Metric, that is small enough
	// for theta, given the largest magnitude of those that are wanted.
	Tolerance func(theta, reach float64) float64
	// Noise is about the error that rounding gives a value.
	Noise float64
}

// Direct is the Rayleigh quotient of the pencil, times sign.
func (p *Pencil) Direct(r *request.Request, sign float64) Quotient {
	size := p.NormA / p.NormB
	q := Quotient{Top: p.A, Sign: sign, Falling: sign < 0, Metric: p.Metric, Noise: request.Rounding / 2 * size}
	q.Eigenvalue = func(theta float64) float64 { return sign * theta }
	q.Tolerance = func(theta, reach float64) float64 {
		tol := r.Tol * size
		if p.B != nil {
			tol += r.Tol * math.Abs(theta)
		}
		tol = min(tol, r.Digits()*max(math.Abs(theta), request.Negligible*reach))
		if r.Strict {
			return min(tol/100, r.Digits()*math.Abs(theta))
		}
		return max(tol, q.Noise)
	}
	return q
}

// Reciprocal is −xᵀBx / xᵀKx, where K = sign·(A − σB) is definite and has the given
// scaling. Penalty rows and rows without mass then have values near 0, where they
// do no harm, instead of huge ones. row is as in Inverse.
func (p *Pencil) Reciprocal(r *request.Request, sign, sigma, row float64, k operator.Scaling) Quotient {
	q := Quotient{Top: p.B, Sign: -1, Falling: sign < 0, Metric: basis.Metric{B: p.Shifted(sign, sigma), Scaling: k, Dim: p.A.N}}
	if p.B == nil {
		q.Top = p.A.Own(func(dst, x backend.Panel) error { p.A.S.Copy(dst, x); return nil })
	}
	q.Eigenvalue = func(theta float64) float64 { return sigma - sign/theta }
	q.Tolerance = func(theta, reach float64) float64 {
		// The weights understate a residual by up to the root of the condition number.
		root := math.Sqrt(1 + row*reach)
		return math.Abs(theta) * max(min(r.Tol, r.Digits()/100/root), request.Rounding*root)
	}
	return q
}
