// Package transform turns a caller's problem into an operator whose extreme
// eigenvalues are the wanted ones, and maps those back.
package transform

import (
	"cmp"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A Transformation is an operator to iterate with. It is symmetric in the inner
// product of its pencil.
type Transformation interface {
	// Prepare may use three vectors of work, the first of which is random.
	Prepare(work backend.Panel)
	// Apply and Cost are as for an operator.Operator.
	Apply(dst, x backend.Panel, o operator.Options) error
	Cost(vectors int, rough bool) float64
	// Eigenvalue maps an eigenvalue theta of the operator to one of the problem.
	Eigenvalue(theta float64) float64
	// Tolerance returns the residual that is small enough for a Ritz value theta,
	// given the norm of the operator.
	Tolerance(theta, norm float64) float64
	Traits() Traits
}

// Traits is what else an iteration needs to know of a Transformation.
type Traits struct {
	// Falling says that Eigenvalue falls as theta rises.
	Falling bool
	// Asymmetry is what the operator may have, relative to its norm.
	Asymmetry float64
	// Noise, if not nil, replaces request.Rounding as the relative error of a
	// product, given the norm of the part of the operator that the vector lies in.
	Noise func(norm float64) float64
	// Deflates says that this error falls with that norm, so that small
	// eigenvalues become clear once the dominant ones are locked.
	Deflates bool
	// Purifies, if not nil, reports whether a converged vector needs one more
	// product, to rid it of what the operator damps.
	Purifies func(theta float64) bool
	// Plain, if not nil, is the problem itself, which a polynomial may filter.
	Plain *Plain
}

// solveAsymmetry is what is tolerated of an operator that solves a system. Its
// error grows with the condition number, and is not symmetric.
const solveAsymmetry = 1e-3

// A Stepper applies a Transformation to vectors of a basis. It keeps the products
// in range, heeds the context and reports progress.
type Stepper struct {
	T     Transformation
	Basis *basis.Basis
	Meter *request.Meter
	// Scale multiplies the products. If it is 0, the next that is not 0 sets it.
	Scale float64
}

// Step sets dst to the product with x, times the scale that it returns. A block
// takes as many vectors again at the end of the basis.
func (p *Stepper) Step(dst, x backend.Panel, rough bool) (scale float64, err error) {
	s := p.Basis.S
	if err := s.Poll(p.Meter.Ctx); err != nil {
		return 0, err
	}
	if err := p.T.Apply(dst, x, operator.Options{Rough: rough, Aside: p.Basis.Aside(x.Count)}); err != nil {
		return 0, err
	}
	for i := 0; p.Scale == 0 && i < dst.Count; i++ {
		p.Scale = basis.Tame(s.Norm(dst.Vec(i), p.Basis.Root))
	}
	scale = cmp.Or(p.Scale, 1)
	s.Scale(dst, scale)
	p.Meter.Report()
	return scale, nil
}
