// Package symeig solves small dense symmetric eigenproblems on a back end's
// primitives: Householder reflections make the matrix tridiagonal, and Cuppen's
// divide and conquer diagonalises that. Most of the work is in matrix products.
package symeig

import (
	"cmp"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

const (
	eps = 0x1p-53
	// negligible is far below the rounding error of a matrix of size about 1, and
	// far above the numbers whose squares underflow.
	negligible = 0x1p-200
)

// A solver holds the problem as it is transformed.
type solver struct {
	backend.Dense
	n    int
	d, e []float64     // the tridiagonal matrix; e[i] joins i and i+1
	z    backend.Panel // the eigenvectors of the d[i], once they are found

	work   []float64
	halted func() error
}

// batch returns how many eigenvectors one matrix product takes: enough for its
// full speed if the matrix is large, and little scratch space if it is small.
func (s *solver) batch() int { return min(96, 12*(1+s.n/64)) }

// Solve is the primitive SymEig, built on the other primitives of p.
func Solve(p backend.Dense, values, a, work []float64, halted func() error) bool {
	n := len(values)
	s := solver{Dense: p, n: n, work: work, halted: halted}
	s.d, s.e, s.z = s.take(n), s.take(n), s.panel(n, n)
	// Each stage has all the work that is left.
	matrix, work := backend.Panel{Data: a, Len: n, Count: n, Stride: n}, s.work
	first, end := s.reduce(matrix)
	if s.work = work; halted() != nil || !s.diagonalize() {
		return false
	}
	s.work = work
	s.reflectBack(matrix, first, end)
	for i, from := range ascending(make([]int, n), s.d) {
		values[i] = s.d[from]
		copy(matrix.Vec(i), s.z.Vec(from))
	}
	return halted() == nil
}

// take returns n zeros, from the work if that has so many left.
func (s *solver) take(n int) (x []float64) {
	if n > len(s.work) {
		return make([]float64, n)
	}
	x, s.work = s.work[:n:n], s.work[n:]
	clear(x)
	return x
}

// panel returns count vectors of n zeros.
func (s *solver) panel(n, count int) backend.Panel {
	return backend.Panel{Data: s.take(count * backend.Stride(n)), Len: n, Count: count, Stride: backend.Stride(n)}
}

// ascending returns, in the storage of order, the indices that sort d.
func ascending(order []int, d []float64) []int {
	order = order[:len(d)]
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(d[i], d[j]) })
	return order
}
