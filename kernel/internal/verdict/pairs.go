package verdict

import (
	"cmp"
	"math"
	"slices"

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

// width returns how many of so many pairs to measure at once. A block takes room for its
// residuals, its solves and a product.
func (g *Pairs) width(v *Verdict, c *iteration.Candidates, pairs int) int {
	width, op, blocks := 1, g.A, 2
	if g.solvesBlocks() {
		op, blocks = g.Solve, 3
	} else if g.B != nil || v.R.Narrow {
		return 1
	}
	for w := 2; w <= operator.MaxWidth && c.Spare+blocks*w <= c.Basis.V.Count && w < 2*pairs; w *= 2 {
		if op.Cost(w, false) < 2*op.Cost(width, false) {
			width = w
		}
	}
	return width
}

func (g *Pairs) solvesBlocks() bool { return g.Solve != nil && g.Solve.Price != nil }

func (g *Pairs) measure(v *Verdict, c *iteration.Candidates, pairs []pair) error {
	for block := range slices.Chunk(pairs, g.width(v, c, len(pairs))) {
		if err := c.Basis.S.Err(v.R.Ctx); err != nil {
			return err
		}
		if err := g.measureBlock(v, c, block); err != nil {
			return err
		}
	}
	return nil
}

// measureBlock measures pairs whose slots are consecutive.
func (g *Pairs) measureBlock(v *Verdict, c *iteration.Candidates, pairs []pair) error {
	b := c.Basis
	x, r := b.V.Vecs(pairs[0].slot, pairs[0].slot+len(pairs)), b.V.Vecs(c.Spare, c.Spare+len(pairs))
	g.A.Multiply(r, x, operator.Options{Aside: b.Aside(x.Count)})
	v.R.Report()
	for i, bx := 0, b.Dual(x); i < len(pairs); i++ {
		pairs[i].rayleigh(b.S, r.Vec(i), x.Vec(i), bx.Vec(i))
	}
	noise := make([]float64, len(pairs))
	for i := range pairs {
		p := &pairs[i]
		if g.Side*p.theta < -c.Tie(p.theta) {
			return request.ErrSingular // rounding has put σ past this value
		} else if err := request.CheckFinite(p.value + p.residual); err != nil {
			return err
		}
		p.drowned = g.Inverted && math.Abs(p.theta) <= c.Tie(p.theta)
		noise[i] = g.rounding(v, c, p, r.Vecs(i, i+1))
		if p.radius = p.residual + noise[i]; g.B != nil {
			p.radius = math.Inf(1)
		}
	}

	// Each sharper radius costs more, and is taken only while the last is not ample.
	scant := func(p *pair) bool { return !c.Exhausted && !v.allows(p, 1000*p.radius) }
	err := g.radii(c, pairs, r, false, func(p *pair) bool { return g.B != nil || g.Solve != nil && scant(p) }, func(i int, radius float64) {
		pairs[i].radius = min(pairs[i].radius, radius+noise[i])
	})
	if err != nil || g.Solve == nil && !v.R.Strict {
		return err
	}
	return g.radii(c, pairs, r, true, scant, func(i int, radius float64) { pairs[i].apart = radius + noise[i] })
}

// rayleigh sets the value and the residual of x, and replaces ax by that residual.
func (p *pair) rayleigh(s *space.Space, ax, x, bx []float64) {
	p.value = transform.Rayleigh(s, ax, x, bx)
	p.residual = s.Norm(ax, nil)
}

// rounding returns the error in the residual r of p. That is first judged by the norms.
// If it leaves few digits, it is judged by the rows that the vector lies in, and then
// avoided.
func (g *Pairs) rounding(v *Verdict, c *iteration.Candidates, p *pair, r backend.Panel) (noise float64) {
	s, x := c.Basis.S, c.Basis.V.Vecs(p.slot, p.slot+1)
	norm, length := cmp.Or(g.NormA, c.Peak)+math.Abs(g.Sigma)*g.NormB, 1.0
	if g.B != nil {
		norm, length = norm+math.Abs(p.value)*g.NormB, s.Norm(x.Vec(0), nil)
	}
	p.met, p.blur = p.residual <= v.R.Tol*norm*length, productError*norm*length*length
	doubt := request.Digits / 100 * math.Abs(p.value)
	if noise = p.blur * longRows(g.A.N); c.Exhausted || !(noise > doubt) {
		return noise
	}
	p.blur = productError * v.terms(p)
	if noise = p.blur; noise > doubt && (g.Inverted || !v.allows(p, 100*noise)) && g.A.Entries() != nil && (g.B == nil || g.B.Entries() != nil) {
		bx := x
		if g.A.ApplyExactly(r, x); g.B != nil {
			bx = g.scratch().Vecs(0, 1)
			g.B.ApplyExactly(bx, x)
		}
		p.rayleigh(s, r.Vec(0), x.Vec(0), bx.Vec(0))
		p.exact, noise = true, productError*(noise+math.Abs(p.value))
	}
	return noise
}

func (g *Pairs) scratch() backend.Panel {
	if g.work.Count == 0 {
		g.work = space.NewPanel(g.A.Rows, 2)
	}
	return g.work
}

func (g *Pairs) vectors(c *iteration.Candidates, slots []int, r *Report) {
	b, found := c.Basis, c.Basis.V.Vecs(0, len(c.Values))
	r.Vectors = b.S.Matrix(found, b.S.Signs(found, b.V.Vec(c.Spare), b.First), slots)
}
