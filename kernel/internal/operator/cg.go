package operator

import (
	"errors"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// MissChance bounds the probability that a search overlooks an eigenvalue. The
// search's length grows with its logarithm.
const MissChance = 1e-7

// Unlikely returns a size that so many independent starts, uniform in a cube, all
// fall short of along a given unit vector with probability below MissChance. Such
// a component has density at most 1/√2 (Ball 1986).
func Unlikely(starts int) float64 { return math.Pow(MissChance, 1/float64(starts)) / math.Sqrt2 }

// The ways in which conjugate gradients fail.
var (
	ErrIndefinite = errors.New("conjugate gradients met a direction of negative curvature")
	ErrSlow       = errors.New("conjugate gradients did not converge")
)

// A Scaling holds the roots of the diagonal of a semidefinite matrix, and their
// reciprocals. Both are 0 for a row of zeros. The zero value is the identity.
type Scaling struct{ Root, Inverse []float64 }

// NewScaling returns the scaling of a diagonal, whose storage it takes.
func NewScaling(diagonal []float64) Scaling {
	d := Scaling{diagonal, make([]float64, len(diagonal))}
	for i, x := range diagonal {
		if d.Root[i] = math.Sqrt(math.Abs(x)); x != 0 {
			d.Inverse[i] = 1 / d.Root[i]
		}
	}
	return d
}

// CG is the method of conjugate gradients on a symmetric A.
type CG struct {
	A *Operator
	// Scaling is that of A. It weighs the residuals, and is the preconditioner if
	// Precondition is nil.
	Scaling
	Precondition *Operator
	Meter        *request.Meter
	Steps        int
}

// Solver returns the operator A⁻¹, which shrinks each residual by the factor.
func (c CG) Solver(factor float64) *Operator {
	s, work := c.A.S, space.NewPanel(c.A.Rows, 3)
	r := work.Vecs(0, 1)
	return c.A.Own(func(dst, b backend.Panel) error {
		for i := range b.Count {
			x, size := dst.Vecs(i, i+1), s.Norm(b.Vec(i), c.Inverse)
			if clear(x.Vec(0)); size < request.Tiny {
				continue
			}
			s.Copy(r, b.Vecs(i, i+1))
			s.Scale(r, 1/size)
			if _, err := c.reduce(x, work, factor); err != nil {
				return err
			}
			s.Scale(x, size)
		}
		return nil
	})
}

// Definite shows that A is positive definite, but for a chance of MissChance, or
// returns ErrIndefinite with a vector x for which xᵀAx ≤ 0.
//
// While all curvatures are positive, the residual's polynomial has only positive
// roots, and so cannot shrink the part of a start that belongs to an eigenvalue of
// 0 or less. A residual that is smaller than that part can be shows that there is
// none. That holds for any definite preconditioner.
func (c CG) Definite(starts int, random space.Stream) (x []float64, err error) {
	r := space.NewPanel(c.A.Rows, 3*starts)
	for i := range starts {
		c.A.S.Randomize(r.Vec(i), c.A.First, -1, random.Fork(i))
		c.A.S.Weigh(r.Vec(i), c.Root)
	}
	return c.reduce(backend.Panel{}, r, Unlikely(starts))
}

// reduce iterates until each residual is at most goal. Those are the first third of
// work. It adds the steps to x, unless that is empty.
func (c CG) reduce(x, work backend.Panel, goal float64) (negative []float64, err error) {
	s, n := c.A.S, work.Count/3
	r, p, q := work.Vecs(0, n), work.Vecs(n, 2*n), work.Vecs(2*n, 3*n)
	energy, open, left := make([]float64, r.Count), make([]bool, r.Count), r.Count
	for step := 0; left > 0; step++ {
		if step >= c.Steps {
			return nil, ErrSlow
		}
		if err := errors.Join(s.Poll(c.Meter.Ctx), c.precondition(q, r)); err != nil {
			return nil, err
		}
		for i, last := range energy {
			if energy[i] = s.Dot(r.Vec(i), q.Vec(i)); step == 0 {
				s.Copy(p.Vecs(i, i+1), q.Vecs(i, i+1))
				open[i] = true
			} else if open[i] {
				s.Combine(p.Vec(i), energy[i]/last, q.Vec(i), 1)
			}
		}
		if c.A.Apply(q, p); c.A.Meter != nil {
			c.A.Meter.Report()
		}
		for i := range r.Count {
			if !open[i] {
				continue
			}
			curvature := s.Dot(p.Vec(i), q.Vec(i))
			if err := request.CheckFinite(curvature); err != nil {
				return nil, err
			} else if !(energy[i] > 0) {
				return nil, ErrSlow // the preconditioner is not definite
			} else if curvature <= 0 {
				return p.Vec(i), ErrIndefinite
			}
			if x.Count > 0 {
				s.Combine(x.Vec(i), 1, p.Vec(i), energy[i]/curvature)
			}
			if s.Combine(r.Vec(i), 1, q.Vec(i), -energy[i]/curvature); s.Norm(r.Vec(i), c.Inverse) <= goal {
				open[i], left = false, left-1
			}
		}
	}
	return nil, nil
}

func (c CG) precondition(dst, r backend.Panel) error {
	if c.Precondition != nil {
		c.Precondition.Apply(dst, r)
		return c.Precondition.Err()
	}
	c.A.S.Copy(dst, r)
	for i := range 2 * dst.Count {
		c.A.S.Weigh(dst.Vec(i/2), c.Inverse)
	}
	return nil
}
