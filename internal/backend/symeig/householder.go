package symeig

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
)

const (
	// delayed is how many reflections are applied to the matrix at once.
	delayed = 16
	// strip is how many rows of its lower triangle are taken at once, with the
	// whole of their diagonal block. They stay in L2 between two passes.
	strip = 32
)

// reduce makes a tridiagonal, from its last row up. It leaves in each row i of a
// the u of a reflection I − uuᵀ, which is zero from entry i on. A row that is
// already tridiagonal costs nothing: only rows first to end−1 may have u ≠ 0.
func (s *solver) reduce(a backend.Panel) (first, end int) {
	// The matrix is a − Σ (uwᵀ + wuᵀ), over the pairs u, w in pending.
	pending, c := s.panel(s.n, 2*min(delayed, s.n)), s.take(2*delayed*min(strip, s.n))
	pending.Count = 0
	for i := s.n - 1; i >= 0 && s.halted() == nil; i-- {
		row := a.Vec(i)
		if pending.Count > 0 {
			s.Update(row, 1, pending.Rows(0, i+1), coefficients(c, pending, i, i+1))
		}
		s.d[i] = row[i]
		clear(row[i:])
		if i == 0 {
			break
		}
		var needed bool
		if s.e[i-1], needed = s.reflector(row[:i], c); !needed {
			continue
		}
		first, end = i, max(end, i+1)
		s.appendPair(&pending, a.Vecs(0, i).Rows(0, i), row[:i], c)
		if pending.Count == 2*delayed {
			for lo := 0; lo < i; lo += strip {
				hi := min(lo+strip, i)
				s.AddProduct(a.Vecs(lo, hi).Rows(0, hi), pending.Rows(0, hi), coefficients(c, pending, lo, hi))
			}
			pending.Count = 0
		}
	}
	return first, end
}

// coefficients returns, in c, the multiples of the pending vectors that bring
// rows lo to hi−1 up to date.
func coefficients(c []float64, pending backend.Panel, lo, hi int) []float64 {
	for j := range pending.Count {
		for i, x := range pending.Data[(j^1)*pending.Stride:][lo:hi] {
			c[i*pending.Count+j] = -x
		}
	}
	return c
}

// reflector overwrites x with the u whose reflection leaves only its last entry,
// and returns that entry and whether u ≠ 0.
func (s *solver) reflector(x, scratch []float64) (beta float64, needed bool) {
	rest, last := x[:len(x)-1], x[len(x)-1]
	s.Dots(scratch, backend.Single(rest), rest)
	if scratch[0] < negligible*negligible {
		clear(x)
		return last, false
	}
	beta = -math.Copysign(math.Sqrt(scratch[0]+last*last), last)
	x[len(x)-1] -= beta
	s.Update(x, 1/math.Sqrt(beta*(beta-last)), backend.Panel{Len: len(x)}, nil)
	return beta, true
}

// appendPair reflects the matrix in u from both sides, by adding u and
// w = Au − (uᵀAu/2)·u to pending.
func (s *solver) appendPair(pending *backend.Panel, a backend.Panel, u, c []float64) {
	earlier := pending.Rows(0, len(u))
	pending.Count += 2
	copy(pending.Vec(earlier.Count), u)
	w := pending.Vec(earlier.Count + 1)[:len(u)]
	for lo := 0; lo < len(u); lo += strip {
		rows := a.Vecs(lo, min(lo+strip, len(u)))
		s.Dots(w[lo:], rows.Rows(0, lo+rows.Count), u)
		if lo > 0 {
			s.Update(w, 1, rows.Rows(0, lo), u[lo:])
		}
	}
	s.Dots(c, earlier, u)
	for j := 0; j < earlier.Count; j += 2 {
		c[j], c[j+1] = -c[j+1], -c[j]
	}
	s.Update(w, 1, earlier, c)
	s.Dots(c, backend.Single(u), w)
	c[0] /= -2
	s.Update(w, 1, backend.Single(u), c)
}

// reflectBack turns the eigenvectors of the tridiagonal matrix into those of
// the original, with the reflections that reduce left in a.
func (s *solver) reflectBack(a backend.Panel, first, end int) {
	batch := s.batch()
	joined := min(batch, 48, end-first) // reflections that are applied at once
	room, c := s.panel(end, joined), s.take(joined*batch)
	for lo := first; lo < end && s.halted() == nil; lo += joined {
		hi := min(lo+joined, end)
		// The product of these reflections is I + Σ uⱼyⱼᵀ.
		u, y := a.Vecs(lo, hi).Rows(0, hi-1), room.Vecs(0, hi-lo).Rows(0, hi-1)
		s.Gram(c, u, u)
		for j := range u.Count {
			overlaps := c[j*u.Count:][:j]
			for l := range overlaps {
				overlaps[l] *= -1
			}
			copy(y.Vec(j), u.Vec(j))
			s.Update(y.Vec(j), -1, y.Vecs(0, j), overlaps)
		}
		for i := 0; i < s.n; i += batch {
			z := s.z.Vecs(i, min(i+batch, s.n)).Rows(0, u.Len)
			s.Gram(c, y, z)
			s.AddProduct(z, u, c)
		}
	}
}
