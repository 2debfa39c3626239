package verdict

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// terms multiplies by the vector with random signs and sizes, so that nothing cancels.
func (g *Pairs) terms(c *iteration.Candidates, p *pair) float64 {
	s, x := c.Basis.S, c.Basis.V.Vec(p.slot)
	z, y := g.scratch().Vecs(0, 1), g.work.Vecs(1, 2)
	sum := func(a *operator.Operator) float64 {
		scramble(c.Basis, z, x)
		a.Apply(y, z)
		for i, entry := range y.Vec(0) {
			y.Data[i] = math.Copysign(entry, x[i])
		}
		return s.Dot(x, y.Vec(0))
	}
	if g.blank == nil {
		rows, _ := g.A.RandomProduct()
		g.blank = findBlanks(s, rows, max(1, g.NormB*(1+math.Abs(g.Sigma))))
	}
	terms := sum(g.A) + sum(g.A) + g.blank.terms(s, x)
	// A null vector may have no entry in the rows where its product cancels, if the
	// diagonal is 0 where it lies. Its value is then far below rounding.
	rows := min(s.Norm(y.Vec(0), g.Inverse), s.Norm(y.Vec(0), nil)*s.Norm(x, nil))
	if math.Abs(p.value) <= request.Digits*zero*rows && terms < rows/16 && g.isHollow(x) {
		terms = 2 * rows
	}
	if g.B != nil {
		terms += 2 * math.Abs(p.value) * sum(g.B)
	}
	return terms
}

// isHollow reports whether A's diagonal is 0 where most of x lies, or is not known.
func (g *Pairs) isHollow(x []float64) bool {
	if g.hollow == nil {
		g.hollow = g.A.Diagonal()
		for i, d := range g.hollow {
			if g.hollow[i] = 0; d == 0 {
				g.hollow[i] = 1
			}
		}
	}
	return g.A.S.Norm(x, g.hollow) > g.A.S.Norm(x, nil)/2
}

// scramble sets z to x times random numbers from −1 to 1.
func scramble(b *basis.Basis, z backend.Panel, x []float64) {
	b.S.Randomize(z.Vec(0), b.First, -1, b.Draw())
	b.S.Weigh(z.Vec(0), x)
}

// blanks marks the rows of a matrix that are 0. A vector on them has a value of 0
// and no terms, so they count as rows of a typical size.
type blanks struct {
	rows    []float64 // 1 if blank, and otherwise 0
	typical float64   // the geometric mean of the others
}

// findBlanks takes the storage of rows, a product with a random vector. If all are
// blank, they count as having the given size.
func findBlanks(s *space.Space, rows []float64, size float64) *blanks {
	var total [2]float64
	s.Sum(total[:], len(rows), 8, func(sum []float64, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			_, exponent := math.Frexp(rows[i])
			if rows[i] == 0 {
				rows[i] = 1
			} else {
				rows[i], sum[0], sum[1] = 0, sum[0]+float64(exponent), sum[1]+1
			}
		}
	})
	if total[1] > 0 {
		size = math.Exp2(total[0] / total[1])
	}
	return &blanks{rows, size}
}

func (b *blanks) terms(s *space.Space, x []float64) float64 {
	length := s.Norm(x, b.rows)
	return b.typical * length * length
}
