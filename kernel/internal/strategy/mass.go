package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

const (
	// Conjugate gradients shrink a residual by fineSolve for an iteration, and by
	// roughSolve for an error bound.
	fineSolve, roughSolve = 1e-15, 1e-6
	// massFlops bounds the work of factoring the mass matrix, for each entry.
	massFlops = 1e5
	// massSteps is the products that may show it to be definite without a factor.
	massSteps = 200
	// nullMass is the size below which an eigenvalue of the mass matrix, once that
	// has a unit diagonal, counts as 0.
	nullMass = 1e-13
)

// mass is what is known of the mass matrix.
type mass struct {
	checked bool
	matrix  *supernodal.Pencil // nil if it hides its entries
	pencil  *supernodal.Pencil // of it and its diagonal
	plan    *supernodal.Plan
	factor  *supernodal.Factor
}

// mostSteps bounds a run of conjugate gradients.
func (p *Problem) mostSteps() int { return 1000 + 10*p.A.N }

// checkMass refuses a mass matrix with a negative eigenvalue, and finds the rank of
// a singular one. Conjugate gradients settle that for most, and a factor for the
// rest, if there is one.
func (p *Problem) checkMass() (err error) {
	r := p.user.job.R
	if p.B == nil || p.mass.checked {
		return nil
	}
	defer func() { p.mass.checked = err == nil }()
	if p.B.Entries() != nil {
		if p.mass.matrix, err = p.readEntries(p.B); err != nil {
			return fmt.Errorf("in the mass matrix: %w", err)
		}
	}
	if definite, err := p.TestMass(r, nullMass, massSteps); definite || err != nil {
		return err
	}
	var below [2]int
	err = p.mass.prepare(p)
	for i := 0; i < len(below) && p.mass.plan != nil && err == nil; i++ {
		if below[i], err = p.mass.plan.Count(r.Ctx, p.e, float64(1-2*i)*nullMass, nil, p.budget()); below[0] == 0 {
			break
		}
	}
	switch {
	case p.mass.plan == nil && err == nil || errors.Is(err, supernodal.ErrTooLarge):
		_, err = p.TestMass(r, -1e-8, massSteps)
	case err == nil && below[1] > 0:
		return fmt.Errorf("%w: %d of its %d eigenvalues are negative", request.ErrNotDefinite, below[1], p.A.N)
	case err == nil:
		p.Dim = min(p.Dim, p.A.N-below[0])
	}
	return err
}

// prepare sets the plan, unless a factor would cost too much.
func (m *mass) prepare(p *Problem) (err error) {
	if m.matrix == nil || m.plan != nil {
		return nil
	}
	p.user.stage("factoring")
	n := p.A.N
	if err := p.kept.Take("the entries of the mass matrix", 20*float64(n)); err != nil {
		return err
	}
	diagonal := &supernodal.Pencil{Graph: order.Graph{Ptr: make([]int, n+1), Col: make([]int32, n)}, A: make([]float64, n)}
	for i, root := range p.Root {
		diagonal.Ptr[i+1], diagonal.Col[i], diagonal.A[i] = i+1, int32(i), cmp.Or(root*root, 1)
	}
	if m.pencil, err = m.matrix.With(p.e, diagonal, p.kept); err == nil {
		use := supernodal.Use{Factors: 1, Solves: 100, Flops: massFlops * float64(len(m.pencil.Col)), Rival: math.Inf(1)}
		m.plan, err = supernodal.Complete(p.user.job.R.Ctx, p.e, m.pencil, nil, p.budget(), use)
	}
	if errors.Is(err, supernodal.ErrTooLarge) || errors.Is(err, memory.ErrShort) {
		m.pencil = nil
		return nil
	}
	return err
}

// massSolver returns B⁻¹, or nil if there is no B. Unless it is for many solves, it
// takes a factor only if the matrix has already needed one.
func (p *Problem) massSolver(many bool) (_ *operator.Operator, err error) {
	m := &p.mass
	if p.record(); p.B == nil || p.Dim < p.A.N {
		return nil, nil
	}
	accuracy := roughSolve
	if many {
		accuracy, err = fineSolve, m.prepare(p)
	}
	if err == nil && m.plan != nil && m.factor == nil {
		if m.factor, err = m.plan.Definite(p.user.job.R.Ctx, p.e, 0, nil, p.budget()); err != nil {
			m.factor = nil
		}
	}
	p.record()
	switch {
	case errors.Is(err, supernodal.ErrNotDefinite):
		return nil, fmt.Errorf("%w: it is singular to rounding", request.ErrNotDefinite)
	case m.factor != nil:
		return p.solver(m.factor), nil
	}
	return operator.CG{A: p.B, Scaling: p.Scaling, Meter: p.user.job.R.Meter, Steps: p.mostSteps()}.Solver(accuracy), err
}
