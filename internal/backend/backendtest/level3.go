package backendtest

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

var level3Tests = map[string]func(*suite){
	"Gemm": (*suite).gemm,
	"Syrk": (*suite).syrk,
	"Trsm": (*suite).trsm,
}

// downdated returns beta·c − a·bᵀ in a copy of c. If beta is 0, it fills c with NaN.
func downdated(c backend.Panel, beta float64, a, b backend.Panel) backend.Panel {
	want := c
	want.Data = slices.Clone(c.Data)
	for i := range c.Count {
		sum := want.Vec(i)
		for p := 0; beta == 0 && p < c.Len; p++ {
			c.Vec(i)[p], sum[p] = math.NaN(), 0
		}
		for j := range a.Count {
			for p, x := range a.Vec(j) {
				sum[p] -= x * b.Vec(j)[i]
			}
		}
	}
	return want
}

func (s *suite) gemm() {
	s.products(func(n, columns, depth int) {
		c, beta, a, b := s.panel(n, columns), float64(s.rng.IntN(2)), s.panel(n, depth+1), s.panel(columns, depth+1)
		want := downdated(c, beta, a, b)
		s.p.Gemm(c, beta, a, b)
		s.agree(c.Data, want.Data, depth, n, columns, depth+1)
	})
}

func (s *suite) syrk() {
	for _, n := range []int{0, 1, 2, 7, 8, 23, 24, 25, 50, 131} {
		for _, depth := range []int{1, 5, 140} {
			c, beta, a := s.panel(n, n), float64(s.rng.IntN(2)), s.panel(n, depth)
			want := downdated(c, beta, a, a)
			s.p.Syrk(c, beta, a)
			for i := range n {
				copy(c.Vec(i)[:i], want.Vec(i))
			}
			s.agree(c.Data, want.Data, depth, n, depth)
		}
	}
}

func (s *suite) trsm() {
	s.products(func(n, columns, _ int) {
		x, l := s.panel(n, columns), s.panel(columns, columns)
		want := x
		want.Data = slices.Clone(x.Data)
		for i := range columns {
			column := l.Vec(i)
			for p := range column {
				if column[p] /= float64(columns); p < i {
					column[p] = math.NaN()
				}
			}
			column[i] += 2
			for p := range n {
				for j := range i {
					want.Vec(i)[p] -= want.Vec(j)[p] * l.Vec(j)[i]
				}
				want.Vec(i)[p] /= column[i]
			}
		}
		s.p.Trsm(x, l)
		s.agree(x.Data, want.Data, columns, n, columns)
	})
}
