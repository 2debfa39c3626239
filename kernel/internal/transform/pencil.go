package transform

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// massless is the share of the largest mass below which one counts as 0.
const massless = 1e-200

// A Pencil is the caller's problem A·x = λ·B·x.
type Pencil struct {
	A *operator.Operator
	basis.Metric
	// NormA and NormB are lower bounds, and 0 before Survey.
	NormA, NormB float64
}

// Survey tests the symmetry of the matrices, estimates their norms, and scales B
// to a unit diagonal. It does so once.
func (p *Pencil) Survey(r *request.Request) (err error) {
	if p.NormB != 0 {
		return nil
	}
	vectors := 4
	if p.B != nil {
		vectors = 14
	}
	stage, err := p.A.S.Hold("a survey of the matrix", footprint.Vectors(p.A.Rows, vectors/2), footprint.Vectors(p.A.Rows, vectors/2))
	if err != nil {
		return err
	}
	defer stage.Close()
	random, normB := space.Stream(r.Seed).Fork(-1), 1.0
	if p.NormA, err = p.A.Norm(r.Meter, r.Tol, random); err != nil {
		return err
	}
	if p.B != nil {
		if normB, err = p.B.Norm(r.Meter, r.Tol, random); err != nil {
			return fmt.Errorf("in the mass matrix: %w", err)
		}
		if err := p.scale(normB); err != nil {
			return err
		}
		if _, err := p.TestMass(r, -1e-8, 6); err != nil {
			return err
		}
	}
	p.NormB = normB
	return nil
}

// scale sets the scaling and the dimension. Without its entries, B shows only
// which of its rows are 0.
func (p *Pencil) scale(norm float64) error {
	diagonal := p.B.Diagonal()
	known := diagonal != nil
	if !known {
		diagonal = make([]float64, p.B.Rows)
	}
	rows, _ := p.B.RandomProduct()
	rank, fault := 0, error(nil)
	for i, d := range diagonal {
		switch {
		case fault != nil:
		case d < 0 || d == 0 && rows[i] != 0 && known:
			fault = fmt.Errorf("%w: entry %d of its diagonal, counting from 0, is %v", request.ErrNotDefinite, p.B.First+i, d)
		case math.Abs(rows[i]) <= massless*norm && d <= massless*norm:
			diagonal[i] = 0
		default:
			diagonal[i], rank = cmp.Or(d, norm), rank+1
		}
	}
	if err := p.A.S.Ranks.Agree(fault, request.ErrNotDefinite); err != nil {
		return err
	}
	p.Scaling, p.Dim = operator.NewScaling(diagonal), p.A.S.Ranks.Offsets(rank)[p.A.S.Ranks.Size()]
	if p.Dim == 0 {
		return fmt.Errorf("%w: it is 0", request.ErrNotDefinite)
	}
	return nil
}

// TestMass reports whether so many products show that the scaled B has all its
// eigenvalues above least, its rows of zeros aside. If they show one below a
// negative least, that is an error.
func (p *Pencil) TestMass(r *request.Request, least float64, steps int) (bool, error) {
	shifted := p.B.Own(func(dst, x backend.Panel) error {
		p.B.Multiply(dst, x, operator.Options{Then: func(dst, x backend.Panel, lo int) {
			for i, root := range p.Root[lo:][:dst.Len] {
				dst.Data[i] -= least * root * root * x.Data[i]
			}
		}})
		return nil
	})
	_, err := operator.CG{A: shifted, Scaling: p.Scaling, Meter: r.Meter, Steps: steps}.Definite(1, space.Stream(r.Seed).Fork(-2))
	switch indefinite := errors.Is(err, operator.ErrIndefinite); {
	case indefinite && least < 0:
		return false, fmt.Errorf("%w: it has a negative eigenvalue", request.ErrNotDefinite)
	case indefinite || errors.Is(err, operator.ErrSlow):
		return false, nil
	}
	return err == nil, err
}

// Shifted returns the operator sign·(A − σB).
func (p *Pencil) Shifted(sign, sigma float64) *operator.Operator {
	var bx backend.Panel
	return p.A.Own(func(dst, x backend.Panel) error {
		p.A.Apply(dst, x)
		if p.B != nil {
			if bx.Count < x.Count {
				bx = space.NewPanel(x.Len, x.Count)
			}
			p.B.Apply(bx.Vecs(0, x.Count), x)
			x = bx
		}
		for i := range dst.Count {
			p.A.S.Combine(dst.Vec(i), sign, x.Vec(i), -sign*sigma)
		}
		return nil
	})
}

// Rayleigh returns the Rayleigh quotient of a unit vector v, given its products by A
// and B, and replaces av by the residual. The second round mends the first's sum.
func Rayleigh(s *space.Space, av, v, bv []float64) (value float64) {
	for range 2 {
		change := s.Dot(v, av)
		s.Combine(av, 1, bv, -change)
		value += change
	}
	return value
}
