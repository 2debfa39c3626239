package transform

import (
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Plain iterates on A itself, or with a mass matrix on B⁻¹A.
type Plain struct {
	*Pencil
	R *request.Request
	// SolveMass is B⁻¹, if there is a B.
	SolveMass *operator.Operator
	work      backend.Panel
}

// Prepare implements Transformation.
func (p *Plain) Prepare(work backend.Panel) {
	if p.A.Probe(work.Vec(0), work.Vec(1), work.Vec(2)); p.B != nil {
		p.work = space.NewPanel(work.Len, 1)
	}
}

// Apply implements Transformation.
func (p *Plain) Apply(dst, x backend.Panel, o operator.Options) error {
	if p.B == nil {
		p.A.Multiply(dst, x, o)
		return nil
	}
	p.A.Apply(p.work, x)
	p.SolveMass.Apply(dst, p.work)
	if err := p.SolveMass.Err(); err != nil {
		return fmt.Errorf("solving with the mass matrix: %w", err)
	}
	return nil
}

// Cost implements Transformation.
func (p *Plain) Cost(vectors int, rough bool) float64 {
	if p.B == nil {
		return p.A.Cost(vectors, rough)
	}
	return 3*p.A.Cost(1, false) + p.SolveMass.Cost(vectors, false)
}

// Eigenvalue implements Transformation.
func (*Plain) Eigenvalue(theta float64) float64 { return theta }

// Tolerance follows from A·v − λ·B·v = B·r, for the operator's residual r.
func (p *Plain) Tolerance(theta, norm float64) float64 {
	if p.B != nil {
		norm = min(norm, p.NormA/p.NormB+math.Abs(theta))
	}
	return min(p.R.Tol*norm, p.R.Digits()*math.Abs(theta))
}

// Traits implements Transformation.
func (p *Plain) Traits() Traits {
	if p.B != nil {
		return Traits{Asymmetry: solveAsymmetry, Deflates: p.R.Strict}
	} else if p.R.Strict {
		return Traits{Asymmetry: max(p.R.Tol, space.DefaultTol), Deflates: true}
	}
	return Traits{Asymmetry: max(p.R.Tol, space.DefaultTol), Plain: p}
}
