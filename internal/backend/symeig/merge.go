package symeig

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// leaf is the largest order at which QL is faster than dividing.
const leaf = 16

// A merger is the scratch space for joining the eigenvectors of two halves.
type merger struct {
	*solver
	secular
	order, kept []int
	weight      []float64 // of each old eigenvector in the rank-one term
	support     []support
	old, fresh  backend.Panel
	c           [2][]float64
}

// A support says in which halves an eigenvector has entries.
type support uint8

const (
	upper support = 1 << iota
	lower
)

// diagonalize replaces d with the eigenvalues, in no order, and fills z.
func (s *solver) diagonalize() bool {
	n := s.n
	if n <= leaf {
		return s.ql(0, n)
	}
	most := s.batch()
	m := merger{
		solver: s, secular: newSecular(s.take(4 * n)),
		order: make([]int, n), kept: make([]int, n), weight: s.take(n), support: make([]support, n),
		old: s.panel((n+1)/2, 2*n), fresh: s.panel(n, most),
		c: [2][]float64{s.take(most * n), s.take(most * n)},
	}
	return m.divide(0, n)
}

// divide diagonalises rows lo to hi−1, as two halves and a term of rank one.
func (m *merger) divide(lo, hi int) bool {
	if hi-lo <= leaf {
		return m.ql(lo, hi)
	}
	mid := (lo + hi) / 2
	link := m.e[mid-1]
	m.d[mid-1] -= math.Abs(link)
	m.d[mid] -= math.Abs(link)
	return m.divide(lo, mid) && m.divide(mid, hi) && m.merge(m.d[lo:hi], m.z.Vecs(lo, hi).Rows(lo, hi), mid-lo, link)
}

// merge joins the eigenpairs d, z of two halves. In their basis the matrix is
// diag(d) + 2|link|·wwᵀ for a unit vector w of weights.
func (m *merger) merge(d []float64, z backend.Panel, mid int, link float64) bool {
	for i := range d {
		if i < mid {
			m.weight[i], m.support[i] = z.Vec(i)[mid-1]/math.Sqrt2, upper
		} else {
			m.weight[i], m.support[i] = z.Vec(i)[mid]/math.Copysign(math.Sqrt2, link), lower
		}
	}
	rho := 2 * math.Abs(link)
	kept := m.deflate(d, z, rho)
	m.poles, m.weights = m.poles[:0], m.weights[:0]
	for _, i := range kept {
		m.poles, m.weights = append(m.poles, d[i]), append(m.weights, m.weight[i])
	}
	if !m.solve(rho) {
		return false
	}

	// Each half of a new vector combines only the old ones with entries there.
	bounds := [3]int{0, mid, len(d)}
	var old [2]backend.Panel
	var uses [2][]int
	for h, side := range []support{upper, lower} {
		old[h] = m.old.Vecs(h*m.n, (h+1)*m.n).Rows(0, bounds[h+1]-bounds[h])
		for j, i := range kept {
			if m.support[i]&side != 0 {
				copy(old[h].Vec(len(uses[h])), z.Vec(i)[bounds[h]:])
				uses[h] = append(uses[h], j)
			}
		}
		old[h].Count = len(uses[h])
	}
	for first := 0; first < len(kept); first += m.fresh.Count {
		if m.halted() != nil {
			return false
		}
		fresh := m.fresh.Vecs(0, min(m.fresh.Count, len(kept)-first)).Rows(0, len(d))
		for r := range fresh.Count {
			x, scale := m.vector(first + r)
			for h, use := range uses {
				row := m.c[h][r*len(use):][:len(use)]
				for l, j := range use {
					row[l] = scale * x[j]
				}
			}
			clear(fresh.Vec(r))
		}
		for h := range old {
			m.AddProduct(fresh.Rows(bounds[h], bounds[h+1]), old[h], m.c[h])
		}
		for r, i := range kept[first:][:fresh.Count] {
			d[i] = m.value(first + r)
			copy(z.Vec(i), fresh.Vec(r))
		}
	}
	return true
}

// deflate returns, by ascending value, the pairs that the rank-one term changes.
// It leaves out those of negligible weight, and where two values nearly agree it
// first rotates all their weight into one.
func (m *merger) deflate(d []float64, z backend.Panel, rho float64) []int {
	order, kept, w := ascending(m.order, d), m.kept[:0], m.weight
	tol := 2*eps*max(rho, -d[order[0]], d[order[len(d)-1]]) + negligible
	for _, i := range order {
		if rho*math.Abs(w[i]) <= tol {
			continue
		}
		if len(kept) > 0 {
			p := kept[len(kept)-1]
			if gap := d[i] - d[p]; math.Abs(gap*w[i]*w[p]) <= tol*(w[i]*w[i]+w[p]*w[p]) {
				r, cos, sin := givens(w[i], w[p])
				rotate(z.Vec(p), z.Vec(i), cos, sin)
				d[p], d[i] = d[p]+gap*sin*sin, d[i]-gap*sin*sin
				w[i], m.support[i] = r, m.support[i]|m.support[p]
				kept = kept[:len(kept)-1]
			}
		}
		kept = append(kept, i)
	}
	return kept
}
