package verdict

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// Triplets is the Gauge of singular triplets, whose candidates lie on the short
// side of the matrix.
type Triplets struct {
	*transform.Normal

	long  *basis.Basis
	work  [2]backend.Panel // a vector of the short side and one of the long
	blank [2]*blanks
}

// measure orthonormalises the products of the candidates in order, which keeps the
// rounding errors of large triplets out of small ones, and finds vectors for
// values of 0.
func (g *Triplets) measure(v *Verdict, c *iteration.Candidates, pairs []pair) error {
	short, s, k, width := c.Basis, c.Basis.S, len(pairs), 1
	if g.long == nil || g.long.V.Count <= k {
		g.long = basis.New(g.Back, basis.Metric{Dim: g.Back.Width}, k+1, short.Draw())
		g.long.Slack = request.Epsilon
	}
	for 2*width <= operator.MaxWidth && c.Spare+4*width <= short.V.Count && g.Forth.Blocks() && g.Back.Blocks() && !v.R.Narrow {
		width *= 2
	}
	norm, cancelled := math.Sqrt(c.Peak)/g.Scale, g.Cancelled(nil)
	for lo := 0; lo < k; lo += width {
		if err := s.Err(v.R.Ctx); err != nil {
			return err
		}
		w := basis.Range(lo, min(lo+width, k))
		g.Multiply(g.long.Vecs(w), short.Vecs(w), true, operator.Options{})
		coef, err := g.long.Adopt(w, nil)
		if err != nil {
			return err
		}
		back := short.V.Vecs(c.Spare, c.Spare+w.Len())
		g.Multiply(back, g.long.Vecs(w), false, operator.Options{Aside: short.Aside(w.Len())})
		v.R.Report()
		for i := range w.Len() {
			p, r, row := &pairs[lo+i], back.Vecs(i, i+1), coef.Row(i)[:lo+i+1]
			s.Combine(r.Vec(0), 1, short.V.Vec(p.slot), -row[p.slot])
			s.Scale(r, 1/g.Scale)
			floats.Scale(1/g.Scale, row)
			p.value, p.residual = row[p.slot], math.Hypot(s.Norm(r.Vec(0), nil), floats.Norm(row[:p.slot], 2))
			if err := request.CheckFinite(p.value + p.residual); err != nil {
				return err
			}
			p.met, p.blur = p.residual <= max(v.R.Tol*norm, request.Rounding*cancelled), productError*(norm+cancelled)*longRows(g.Forth.N)
			if p.radius = p.residual + p.blur; !c.Exhausted && !v.allows(p, 10*p.radius) {
				right := short.V.Vec(p.slot)
				if g.Wide {
					right = g.long.V.Vec(p.slot)
				}
				p.blur = productError*v.terms(p) + request.Rounding*g.Cancelled(right)
				p.coupling = decouple(c, r, g.work[0])
				for j, x := range row[:p.slot] {
					p.coupling[j] = math.Hypot(p.coupling[j], x)
				}
				p.apart = s.Norm(r.Vec(0), nil) + p.blur
			}
		}
	}
	return nil
}

// terms takes the smaller of the two sides' estimates, so that neither a huge row
// nor a huge column counts for a triplet that avoids it.
func (g *Triplets) terms(c *iteration.Candidates, p *pair) float64 {
	s, terms, sides := c.Basis.S, math.Inf(1), [2]*basis.Basis{c.Basis, g.long}
	if g.blank[0] == nil {
		g.work = [2]backend.Panel{space.NewPanel(g.Forth.Cols, 1), space.NewPanel(g.Forth.Rows, 1)}
		for side, b := range sides {
			rows := backend.Single(make([]float64, b.V.Len))
			s.Randomize(g.work[1-side].Vec(0), sides[1-side].First, -1, b.Draw())
			g.Multiply(rows, g.work[1-side], side == 1, operator.Options{})
			s.Scale(rows, 1/g.Scale)
			g.blank[side] = findBlanks(s, rows.Data, 1)
		}
	}
	for side, b := range sides {
		scramble(b, g.work[side], b.V.Vec(p.slot))
		g.Multiply(g.work[1-side], g.work[side], side == 0, operator.Options{})
		terms = min(terms, 2*s.Norm(g.work[1-side].Vec(0), nil)/g.Scale+g.blank[side].terms(s, b.V.Vec(p.slot)))
	}
	return terms
}

func (g *Triplets) vectors(c *iteration.Candidates, slots []int, r *Report) {
	s, k := c.Basis.S, len(c.Values)
	u, v := g.long, c.Basis
	if g.Wide {
		u, v = v, u
	}
	signs := s.Signs(v.V.Vecs(0, k), v.V.Vec(k), v.First)
	r.Vectors, r.Left = s.Matrix(v.V.Vecs(0, k), signs, slots), s.Matrix(u.V.Vecs(0, k), signs, slots)
}
