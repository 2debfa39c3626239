package verdict

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// productError bounds the rounding error of a product, beside the size of its terms.
const productError = 8 * request.Epsilon

// longRows returns the factor by which equal terms can add to that error, in a row
// of up to n entries that is summed in pieces.
func longRows(n int) float64 { return max(1, float64(min(n, backend.MaxPiece+n/backend.MaxPiece))/16) }

// Pairs is the Gauge of eigenpairs.
type Pairs struct {
	*transform.Pencil
	// Solve is ±(A − σB)⁻¹ if Inverted, and otherwise B⁻¹ or nil.
	Solve    *operator.Operator
	Inverted bool
	Sigma    float64
	// Side is the sign that every θ must have, if σ is known to lie beyond the
	// spectrum, and otherwise 0.
	Side float64

	work   backend.Panel
	blank  *blanks
	hollow []float64 // 1 where the diagonal of A is 0
}

func (g *Pairs) measure(v *Verdict, c *iteration.Candidates, pairs []pair) error {
	b, s, width := c.Basis, c.Basis.S, 1
	for w := 2; g.B == nil && !v.R.Narrow && w <= operator.MaxWidth && c.Spare+2*w <= b.V.Count && w < 2*len(pairs); w *= 2 {
		if g.A.Cost(w, false) < 2*g.A.Cost(width, false) {
			width = w
		}
	}
	for lo := 0; lo < len(pairs); lo += width {
		if err := s.Err(v.R.Ctx); err != nil {
			return err
		}
		x := b.V.Vecs(lo, min(lo+width, len(pairs)))
		r := b.V.Vecs(c.Spare, c.Spare+x.Count)
		g.A.Multiply(r, x, operator.Options{Aside: b.Aside(x.Count)})
		v.R.Report()
		for i := range x.Count {
			if err := g.measureOne(v, c, &pairs[lo+i], r.Vecs(i, i+1)); err != nil {
				return err
			}
		}
	}
	return nil
}

// measureOne measures p, whose product with A is in r.
func (g *Pairs) measureOne(v *Verdict, c *iteration.Candidates, p *pair, r backend.Panel) error {
	s, x := c.Basis.S, c.Basis.V.Vecs(p.slot, p.slot+1)
	if g.Side*p.theta < -c.Tie(p.theta) {
		return request.ErrSingular // rounding has put σ past this value
	}
	p.drowned = g.Inverted && math.Abs(p.theta) <= c.Tie(p.theta)
	rayleigh := func(bx backend.Panel) {
		p.value = transform.Rayleigh(s, r.Vec(0), x.Vec(0), bx.Vec(0))
		p.residual = s.Norm(r.Vec(0), nil)
	}
	rayleigh(c.Basis.Dual(x))
	if err := request.CheckFinite(p.value + p.residual); err != nil {
		return err
	}
	norm, length := cmp.Or(g.NormA, c.Peak)+math.Abs(g.Sigma)*g.NormB, 1.0
	if g.B != nil {
		norm, length = norm+math.Abs(p.value)*g.NormB, s.Norm(x.Vec(0), nil)
	}
	p.met, p.blur = p.residual <= v.R.Tol*norm*length, productError*norm*length*length

	// Rounding is first judged by the norms. If that leaves few digits, it is
	// judged by the rows that the vector lies in, and then avoided.
	noise := p.blur * longRows(g.A.N)
	if doubt := request.Digits / 100 * math.Abs(p.value); !c.Exhausted && noise > doubt {
		p.blur = productError * v.terms(p)
		if noise = p.blur; noise > doubt && (g.Inverted || !v.allows(p, 100*noise)) && g.A.Entries() != nil && (g.B == nil || g.B.Entries() != nil) {
			bx := x
			if g.A.ApplyExactly(r, x); g.B != nil {
				bx = g.scratch().Vecs(0, 1)
				g.B.ApplyExactly(bx, x)
			}
			rayleigh(bx)
			p.exact, noise = true, productError*(noise+math.Abs(p.value))
		}
	}
	if p.radius = p.residual + noise; g.B != nil {
		p.radius = math.Inf(1)
	}
	// Each sharper radius costs more, and is taken only while the last is not ample.
	ample := func() bool { return v.allows(p, 1000*p.radius) }
	if g.B != nil || g.Solve != nil && !c.Exhausted && !ample() {
		radius, err := g.radius(c, p, r, false)
		if p.radius = min(p.radius, radius+noise); err != nil {
			return err
		}
	}
	if c.Exhausted || g.Solve == nil && !v.R.Strict || ample() {
		return nil
	}
	p.coupling = decouple(c, r, g.scratch().Vecs(0, 1))
	radius, err := g.radius(c, p, r, true)
	p.apart = radius + noise
	return err
}

func (g *Pairs) scratch() backend.Panel {
	if g.work.Count == 0 {
		g.work = space.NewPanel(g.A.Rows, 2)
	}
	return g.work
}

// decouple removes from a residual r its parts along the candidates, and returns them.
func decouple(c *iteration.Candidates, r, work backend.Panel) (coupling []float64) {
	b, found := c.Basis, c.Basis.V.Vecs(0, len(c.Values))
	parts, coupling := make([]float64, found.Count), make([]float64, found.Count)
	for range 2 {
		b.S.Inner(parts, found, r)
		b.S.Mix(work, found, parts)
		b.S.Combine(r.Vec(0), 1, b.Dual(work).Vec(0), -1)
		floats.Add(coupling, parts)
	}
	return coupling
}

// radius returns a distance from p's value within which its residual r shows an
// eigenvalue to lie. That is the length of r in the inner product of B⁻¹, or
// |λ − σ| times the length of (A − σB)⁻¹·r, which stiff rows do not inflate. If
// apart, it leaves out what lies along the candidates.
func (g *Pairs) radius(c *iteration.Candidates, p *pair, r backend.Panel, apart bool) (float64, error) {
	b, s := c.Basis, c.Basis.S
	length := s.Norm(r.Vec(0), nil)
	if g.Solve == nil || length < request.Tiny {
		return length, nil
	}
	z, found := g.scratch().Vecs(0, 1), b.V.Vecs(0, len(c.Values))
	s.Scale(r, 1/length)
	defer s.Scale(r, length)
	g.Solve.Apply(z, r)
	if err := g.Solve.Err(); errors.Is(err, operator.ErrSlow) || errors.Is(err, operator.ErrIndefinite) {
		return math.Inf(1), nil
	} else if err != nil || !g.Inverted {
		return length * math.Sqrt(math.Abs(s.Dot(r.Vec(0), z.Vec(0)))), err
	}
	if s.Scale(z, length); apart {
		b.Deflate(z, found)
		b.Deflate(z, found)
	}
	relative := math.Sqrt(math.Abs(s.Dot(z.Vec(0), b.Dual(z).Vec(0))))
	if !(relative < 1) {
		return math.Inf(1), nil
	}
	// Twice allows for an inexact solve. The second term is for a value that is
	// much nearer to σ than the others.
	return math.Abs(p.value-g.Sigma)*2*relative/(1-relative) + 2*length*math.Abs(s.Dot(r.Vec(0), z.Vec(0))), nil
}

func (g *Pairs) vectors(c *iteration.Candidates, slots []int, r *Report) {
	b, found := c.Basis, c.Basis.V.Vecs(0, len(c.Values))
	r.Vectors = b.S.Matrix(found, b.S.Signs(found, b.V.Vec(c.Spare), b.First), slots)
}
