package supernodal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/order"
)

const (
	// uneven is the ratio of row sums past which a matrix counts as badly scaled.
	uneven = 1e5
	// Ruiz's iteration takes leastSteps, and for a badly scaled matrix up to
	// mostSteps, until the row sums are within a ratio of even.
	leastSteps, mostSteps, even = 4, 60, 16
)

// balance chooses S so that the rows have sums near 1, by Ruiz's iteration (2001).
// That has many near solutions if the diagonal is weak, and stops at the one next to
// its start. So a badly scaled matrix starts from a scaling that undoes any other.
func (f *Factor) balance(e *space.Space) error {
	m, n := f.pencil, len(f.perm)
	f.scale = slices.Repeat([]float64{1}, n)
	sums, steps := make([]float64, n), leastSteps
	for step := 0; ; step++ {
		e.Rows(n, 8+2*len(m.Col)/max(n, 1), func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				var centre, sum float64
				for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
					if j := m.Col[q]; int(j) != i {
						sum += math.Abs(m.Entry(q, f.sigma)) * f.scale[j]
					} else {
						centre = m.Entry(q, f.sigma)
					}
				}
				if m.B == nil {
					centre -= f.sigma
				}
				sums[i] = (sum + math.Abs(centre)*f.scale[i]) * f.scale[i]
			}
		})
		least := math.Inf(1)
		f.norm = 0
		for _, sum := range sums {
			if f.norm = max(f.norm, sum); sum > 0 {
				least = min(least, sum)
			}
		}
		switch {
		case !space.Finite(f.norm):
			return fmt.Errorf("%w: a row of the shifted matrix overflows", space.ErrNotFinite)
		case step == 0 && f.norm > uneven*least:
			steps = mostSteps
			f.fitExponents(e)
			continue
		case step == steps || e.Halted() != nil || step > 0 && f.norm <= even*least && f.norm < even && least > 1.0/even:
			return nil
		}
		e.Rows(n, 16, func(lo, hi, _ int) {
			for i := lo; i < hi; i++ {
				_, exponent := math.Frexp(sums[i])
				f.scale[i] = math.Ldexp(f.scale[i], -exponent/2)
			}
		})
	}
}

// fitExponents sets S so that the logarithms of the scaled entries have the least sum
// of squares (Curtis and Reid 1972). Entries that then are still tiny would drag
// their rows far off, so it fits again without them.
func (f *Factor) fitExponents(e *space.Space) {
	const rounds, tiny = 4, -8
	m, n := f.pencil, len(f.perm)
	s, r := make([]float64, n), make([]float64, n)
	kept := order.Graph{Ptr: make([]int, n+1), Col: make([]int32, 0, len(m.Col)+n)}
	for round, last := 0, -1; round < rounds && e.Halted() == nil; round++ {
		kept.Col = kept.Col[:0]
		for i := range int32(n) {
			keep := func(j int32, entry float64) {
				if exponent := math.Logb(entry) + (s[i] + s[j]); entry != 0 && (round == 0 || exponent > tiny) {
					r[i], kept.Col = r[i]-exponent, append(kept.Col, j)
				}
			}
			centre, _ := m.Disc(i, f.sigma)
			r[i] = 0
			keep(i, centre)
			for q := m.Ptr[i]; q < m.Ptr[i+1]; q++ {
				if m.Col[q] != i {
					keep(m.Col[q], m.Entry(q, f.sigma))
				}
			}
			kept.Ptr[i+1] = len(kept.Col)
		}
		if len(kept.Col) == last {
			break
		}
		last = len(kept.Col)
		solveSums(e, kept, s, r)
	}
	for i, exponent := range s {
		f.scale[i] = math.Ldexp(1, int(math.Round(max(-500, min(exponent, 500)))))
	}
}

// solveSums adds to s an x for which the sum of x[i] + x[j] over the entries of each
// row i is r[i], to a small fraction of a bit, by conjugate gradients.
func solveSums(e *space.Space, g order.Graph, s, r []float64) {
	const steps, slight = 200, 0.01
	p, q, z, weight := make([]float64, len(s)), make([]float64, len(s)), make([]float64, len(s)), make([]float64, len(s))
	for i := range weight {
		weight[i] = 1 / float64(max(1, len(g.Row(int32(i)))))
	}
	for step, last := 0, math.Inf(1); step < steps && e.Halted() == nil && floats.Norm(floats.MulTo(z, weight, r), math.Inf(1)) > slight; step++ {
		energy := floats.Dot(r, z)
		floats.AddScaledTo(p, z, energy/last, p)
		for i := range q {
			q[i] = p[i] / weight[i]
			for _, j := range g.Row(int32(i)) {
				q[i] += p[j]
			}
		}
		length := energy / floats.Dot(p, q)
		floats.AddScaled(s, length, p)
		floats.AddScaled(r, -length, q)
		last = energy
	}
}
