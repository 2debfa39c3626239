package supernodal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/entries"
)

// A Link is an entry in row I of a matrix M and column J of its border C.
type Link struct {
	I, J  int32
	Value float64
}

// Bordered returns the plan for [M C; Cᵀ ·], where p is that of M, which has no B, and C has so
// many columns. Those are the core.
func (p *Plan) Bordered(ctx context.Context, links []Link, columns int, b Budget) (*Plan, error) {
	m, n := p.pencil, len(p.perm)
	size := float64(len(m.Col) + 2*len(links) + columns)
	if err := tooLarge(b.Account.Take("it", 20*float64(n+columns), 4*size, 8*size)); err != nil {
		return nil, err
	}
	whole, perm := new(Pencil), slices.Grow(slices.Clone(p.perm), columns)
	for j := range columns {
		perm = append(perm, int32(n+j))
	}
	whole.Ptr, whole.Col, whole.A = entries.Collect(len(perm), func(visit func(i, j int, v float64)) {
		for i := range n {
			for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
				visit(i, int(m.Col[q]), m.A[q])
			}
		}
		for _, l := range links {
			visit(int(l.I), n+int(l.J), l.Value)
			visit(n+int(l.J), int(l.I), l.Value)
		}
		for j := n; j < len(perm); j++ {
			visit(j, j, math.MaxFloat64/2) // which keeps the whole definite, and is not used
		}
	})
	return NewPlan(ctx, whole, perm, n, b)
}

// Condensed returns the lower triangle of Cᵀ·M⁻¹·C, by rows, from a factor that Definite
// made of a bordered plan.
func (f *Factor) Condensed() []float64 {
	n := len(f.perm) - int(f.core)
	all, own := make([]float64, n*(n+1)/2), make([]float64, n*(n+1)/2)
	var b block
	for s := range len(f.nodes) - 1 {
		f.load(&b, int32(s))
		rows := f.rows[f.nodes[s].rows:f.nodes[s+1].rows]
		first, _ := slices.BinarySearch(rows, f.core)
		rows = rows[first:]
		for j := 0; j < b.width && len(rows) > 0; j++ {
			col := b.col(j)[first:]
			for r, x := range col {
				floats.AddScaled(own[r*(r+1)/2:][:r+1], x, col[:r+1])
			}
		}
		for r, i := range rows {
			from, to := own[r*(r+1)/2:][:r+1], all[int(i-f.core)*int(i-f.core+1)/2:]
			for c, x := range from {
				to[rows[c]-f.core] += x
			}
			clear(from)
		}
	}
	return all
}

// SolveBordered solves in place with such a factor, whose x is r over 0. It gives border the
// rows of −Cᵀ·M⁻¹·r, which that replaces by some u. Then x becomes M⁻¹·(r − C·u) over u.
func (s *Solver) SolveBordered(x backend.Strided, border func([]backend.Row)) {
	s.substituteBlock(x, x, func() { border(s.rows[s.core:len(s.perm)]) })
}
