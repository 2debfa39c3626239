package transform

import (
	"cmp"
	"fmt"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Normal iterates on AᵀA or AAᵀ, whichever is smaller, for the singular values of
// A. It goes forth from the short side of A to the long one and back, and has the
// eigenvalues θ = (Scale·σ)².
type Normal struct {
	R           *request.Request
	Forth, Back *operator.Operator
	Wide        bool // the rows are the short side
	Scale       float64
	// Centring is nil unless the means of the columns are subtracted.
	Centring *Centring

	middle backend.Panel // vectors of the long side
}

// NewNormal tests that the two products of a, which forward wraps, belong together.
func NewNormal(forward *operator.Operator, a kernel.TransOperator, center bool, r *request.Request) (*Normal, error) {
	s := forward.S
	transposed, err := operator.Transposed(s, a)
	if err != nil {
		return nil, err
	}
	p := &Normal{R: r, Forth: forward, Back: transposed, Wide: forward.N < forward.Width, Scale: 1}
	if p.Wide {
		p.Forth, p.Back = transposed, forward
	}
	ax, x := forward.RandomProduct()
	aty, y := transposed.RandomProduct()
	size := s.Norm(ax, nil)*s.Norm(y, nil) + s.Norm(aty, nil)*s.Norm(x, nil)
	if err := request.CheckFinite(size); err != nil {
		return nil, err
	}
	if math.Abs(s.Dot(ax, y)-s.Dot(aty, x)) > max(r.Tol, space.DefaultTol)*size {
		return nil, fmt.Errorf("%w: ApplyTrans does not multiply by the transpose of what Apply does", space.ErrInvalid)
	}
	if forward.Probe(x, y, ax); center {
		if p.Centring, err = newCentring(forward, transposed); err != nil {
			return nil, err
		}
		p.Centring.forward(backend.Single(ax), backend.Single(x), operator.Options{})
	}
	p.Scale = cmp.Or(basis.Tame(s.Norm(ax, nil)), 1)
	p.Forth.Meter = r.Meter
	r.Used++
	return p, nil
}

// Multiply multiplies by the scaled and centred matrix, to the long side or back.
func (p *Normal) Multiply(dst, x backend.Panel, toLong bool, o operator.Options) {
	switch {
	case p.Centring != nil && toLong != p.Wide:
		p.Centring.forward(dst, x, operator.Options{Aside: o.Aside})
	case p.Centring != nil:
		p.Centring.backward(dst, x, operator.Options{Aside: o.Aside})
	case toLong:
		p.Forth.Multiply(dst, x, o)
	default:
		p.Back.Multiply(dst, x, o)
	}
	p.Forth.S.Scale(dst, p.Scale)
}

// Prepare implements Transformation.
func (*Normal) Prepare(backend.Panel) {}

// Apply implements Transformation.
func (p *Normal) Apply(dst, x backend.Panel, o operator.Options) error {
	if p.middle.Count < x.Count {
		p.middle = space.NewPanel(p.Forth.Rows, x.Count)
	}
	p.Multiply(p.middle.Vecs(0, x.Count), x, true, operator.Options{Rough: o.Rough})
	p.Multiply(dst, p.middle.Vecs(0, x.Count), false, o)
	return nil
}

// Cost implements Transformation.
func (p *Normal) Cost(vectors int, rough bool) float64 {
	return p.Forth.Cost(vectors, rough) + p.Back.Cost(vectors, rough) + float64(2*p.Forth.N*(vectors-1))
}

// Eigenvalue implements Transformation.
func (p *Normal) Eigenvalue(theta float64) float64 { return math.Sqrt(max(theta, 0)) / p.Scale }

// Cancelled returns the size of what centring subtracts from the product with a right
// vector v, or with any unit vector if v is nil.
func (p *Normal) Cancelled(v []float64) float64 {
	c := p.Centring
	if c == nil {
		return 0
	}
	return math.Sqrt(float64(c.a.N)) * c.a.S.Norm(c.near.Data, v)
}

// Tolerance follows from Aᵀu − σv = r/σ, for the operator's residual r.
func (p *Normal) Tolerance(theta, norm float64) float64 {
	sigma, top, least := math.Sqrt(math.Abs(theta)), math.Sqrt(norm), space.DefaultTol
	if p.R.Strict {
		least = request.Epsilon * request.Epsilon
	}
	residual := min(p.R.Tol*top, max(p.R.Digits()*sigma, least*top))
	return residual * max(sigma, residual) / 2
}

// Traits allows any asymmetry: that has been tested, and centring can leave
// nothing but noise.
func (*Normal) Traits() Traits { return Traits{Asymmetry: math.Inf(1), Deflates: true} }
