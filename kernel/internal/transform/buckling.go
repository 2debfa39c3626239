package transform

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// Buckling is for K·x = λ·G·x, where only K is definite. Its Inverse is that of the pencil
// G·x = μ·K·x, with μ = 1/λ and a Sigma of 1/σ. It iterates on (K − σG)⁻¹G, whose eigenvalues
// are θ = 1/(λ − σ).
type Buckling struct{ *Inverse }

// Apply implements Transformation.
func (p Buckling) Apply(dst, x backend.Panel, o operator.Options) error {
	err := p.solveAfter(p.A, dst, x, o)
	p.A.S.Scale(dst, -p.Sigma)
	return err
}

// Eigenvalue returns μ.
func (p Buckling) Eigenvalue(theta float64) float64 { return theta / (1 + theta/p.Sigma) }

// Tolerance implements Transformation.
func (p Buckling) Tolerance(theta, _ float64) float64 {
	if p.R.Strict {
		return space.FinestTol * math.Abs(theta)
	}
	return min(p.R.Tol, p.R.Digits()) * math.Abs(theta)
}

// Traits implements Transformation.
func (p Buckling) Traits() Traits {
	t := p.Inverse.Traits()
	noise := t.Noise
	t.Falling, t.Noise = false, func(norm float64) float64 { return noise(norm / p.Sigma / p.Sigma) }
	return t
}
