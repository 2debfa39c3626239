package transform

import (
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Inverse iterates on (A − σB)⁻¹B, whose eigenvalues are θ = 1/(λ − σ).
type Inverse struct {
	*Pencil
	R     *request.Request
	Sigma float64
	// Solve is (A − σB)⁻¹.
	Solve *operator.Operator
	// Row is the size, beside B, of the rows of A that the wanted vectors lie in.
	// Rounding in a solve is relative to it.
	Row float64

	work backend.Panel
}

// Prepare implements Transformation.
func (p *Inverse) Prepare(work backend.Panel) {
	if p.B != nil {
		p.work = space.NewPanel(work.Len, 1)
	}
}

// Apply implements Transformation.
func (p *Inverse) Apply(dst, x backend.Panel, o operator.Options) error {
	return p.solveAfter(p.B, dst, x, o)
}

// solveAfter solves for the product of m, which may be nil, with x.
func (p *Inverse) solveAfter(m *operator.Operator, dst, x backend.Panel, o operator.Options) error {
	if m != nil {
		if p.work.Count < x.Count {
			p.work = space.NewPanel(x.Len, x.Count)
		}
		m.Multiply(p.work.Vecs(0, x.Count), x, operator.Options{Aside: o.Aside})
		x = p.work.Vecs(0, x.Count)
	}
	p.Solve.Multiply(dst, x, operator.Options{Aside: o.Aside})
	if err := p.Solve.Err(); err != nil {
		return fmt.Errorf("solving with A − σI: %w", err)
	}
	return nil
}

// Cost implements Transformation.
func (p *Inverse) Cost(vectors int, _ bool) float64 {
	if vectors > 1 && p.B != nil && p.Solve.Price == nil {
		return math.Inf(1)
	}
	return p.Solve.Cost(vectors, false)
}

// Eigenvalue implements Transformation.
func (p *Inverse) Eigenvalue(theta float64) float64 { return p.Sigma + 1/theta }

// blur returns the relative error that rounding in rows of some size gives theta.
func (p *Inverse) blur(row, theta float64) float64 {
	return request.Rounding * (row + math.Abs(p.Sigma)) * math.Abs(theta)
}

// Singular reports whether an operator of this norm has at most a few digits.
func (p *Inverse) Singular(norm float64) bool { return p.blur(p.Row, norm) > 100*request.Digits }

// loosest returns the most that the blur may add to a relative tolerance.
func (p *Inverse) loosest() float64 {
	if p.R.Strict {
		return request.Digits / 1e4
	}
	return request.Digits
}

// Tolerance is relative to theta, since a residual r gives A one of
// (A − σB)·r/θ. After one more solve that is B·r/θ² (Ericsson and Ruhe 1980), so
// nothing is lost by stopping at the accuracy that the solves have.
func (p *Inverse) Tolerance(theta, _ float64) float64 {
	tol := min(p.R.Tol, p.R.Digits()*max(math.Abs(p.Sigma*theta+1), request.Negligible))
	if p.R.Strict {
		tol = space.FinestTol
	}
	return math.Abs(theta) * max(tol, min(p.blur(p.Row, theta), p.loosest()))
}

// Traits implements Transformation.
func (p *Inverse) Traits() Traits {
	return Traits{
		Falling: true, Asymmetry: solveAsymmetry, Deflates: true,
		// The error of a solve lies along the dominant vectors, and reaches the
		// others through the start's small component there.
		Noise: func(norm float64) float64 {
			return max(request.Rounding, min(p.blur(p.Row, norm)/100/math.Sqrt(float64(p.A.N)), p.loosest()/10))
		},
		Purifies: func(theta float64) bool {
			return p.B != nil || p.blur(p.NormA, theta) > min(p.R.Tol, request.Digits)
		},
	}
}

// Refine makes Solve correct its result by exact residuals, so that a factor with
// a few digits serves as well as one with all. It needs the entries.
func (p *Inverse) Refine() {
	const steps = 6
	s, solve, work := p.A.S, p.Solve, space.NewPanel(p.A.Rows, 2)
	r, y := work.Vecs(0, 1), work.Vecs(1, 2)
	p.Solve = solve.Own(func(x, b backend.Panel) error {
		solve.Apply(x, b)
		for range steps {
			if p.A.ApplyExactly(r, x); p.B != nil {
				p.B.ApplyExactly(y, x)
			} else {
				s.Copy(y, x)
			}
			s.Combine(r.Vec(0), -1, y.Vec(0), p.Sigma)
			s.Combine(r.Vec(0), 1, b.Vec(0), 1)
			solve.Apply(y, r)
			s.Combine(x.Vec(0), 1, y.Vec(0), 1)
		}
		return solve.Err()
	})
}
