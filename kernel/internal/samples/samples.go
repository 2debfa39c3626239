// Package samples makes symmetric matrices, and judges them by the dense solver,
// for the tests of the factorisation and the solvers on it.
package samples

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"
)

// Diagonal returns x times the identity. Its Set method adds to an entry.
func Diagonal(n int, x float64) *sparse.COO {
	a := sparse.NewCOO(n, n, nil, nil, nil)
	for i := range n {
		a.Set(i, i, x)
	}
	return a
}

func set(a *sparse.COO, i, j int, x float64) {
	a.Set(i, j, x)
	a.Set(j, i, x)
}

// link adds an edge to a Laplacian.
func link(a *sparse.COO, i, j int, weight float64) {
	set(a, i, j, -weight)
	a.Set(i, i, weight)
	a.Set(j, j, weight)
}

// Grid returns the Laplacian of a grid with the given sides.
func Grid(sides ...int) *sparse.COO {
	n := 1
	for _, side := range sides {
		n *= side
	}
	a, stride := Diagonal(n, 0), 1
	for _, side := range sides {
		for i := range n {
			if i/stride%side > 0 {
				link(a, i, i-stride, 1)
			}
		}
		stride *= side
	}
	return a
}

// GridSpectrum returns the ascending eigenvalues of Grid.
func GridSpectrum(sides ...int) []float64 {
	values := []float64{0}
	for _, side := range sides {
		var sums []float64
		for i := range side {
			for _, v := range values {
				sums = append(sums, v+2-2*math.Cos(math.Pi*float64(i)/float64(side)))
			}
		}
		values = sums
	}
	slices.Sort(values)
	return values
}

// Laplacian returns that of a random graph with the given mean degree, whose
// first vertices are hubs. It may be disconnected.
func Laplacian(random *rand.Rand, n int, degree float64) *sparse.COO {
	a := Diagonal(n, 0)
	for range int(degree * float64(n) / 2) {
		if i, j := random.IntN(n), random.IntN(1+random.IntN(n)); i != j {
			link(a, i, j, 1)
		}
	}
	return a
}

// Star returns the adjacency matrix of a star.
func Star(n int) *sparse.COO {
	a := Diagonal(n, 0)
	for i := 1; i < n; i++ {
		set(a, 0, i, 1)
	}
	return a
}

// Mass returns the tridiagonal mass matrix of linear elements.
func Mass(n int) *sparse.COO {
	b := Diagonal(n, 4.0/6)
	for i := 1; i < n; i++ {
		set(b, i, i-1, 1.0/6)
	}
	return b
}

// Any returns a matrix of a random kind. The kinds have repeated eigenvalues,
// deficient rank, zero rows, zero diagonals and several components among them.
func Any(random *rand.Rand, n int) *sparse.COO {
	a, degree := Diagonal(n, 0), []float64{0.7, 2, 5, 30}[random.IntN(4)]
	switch kind := random.IntN(6); kind {
	case 0:
		return Laplacian(random, n, degree)
	case 1: // equal paths, and then zero rows
		for i, length := 0, 2+random.IntN(5); i < n/length*length; i++ {
			if i%length > 0 {
				link(a, i, i-1, 1)
			}
		}
	case 2: // a sum of few outer products
		for range 1 + n/3 {
			link(a, random.IntN(n), random.IntN(n), random.Float64())
		}
	default: // with no diagonal, a small one or a large one
		for range int(degree * float64(n) / 2) {
			if i, j := random.IntN(n), random.IntN(n); i != j {
				set(a, i, j, random.NormFloat64())
			}
		}
		for i := range n {
			a.Set(i, i, []float64{0, 1e-3, 3}[kind-3]*random.NormFloat64())
		}
	}
	return a
}

// Spectrum returns the ascending eigenvalues of A·x = λ·B·x. A nil b is the
// identity.
func Spectrum(a, b mat.Matrix) []float64 {
	n, _ := a.Dims()
	dense := func(m mat.Matrix) *mat.Dense {
		if d, ok := m.(*mat.Dense); ok {
			return mat.DenseCopyOf(d)
		}
		d := mat.NewDense(n, n, nil)
		m.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) { d.Set(i, j, d.At(i, j)+v) })
		return d
	}
	c := dense(a)
	if b != nil {
		var chol mat.Cholesky
		var u mat.TriDense
		if !chol.Factorize(mat.NewSymDense(n, dense(b).RawMatrix().Data)) || u.InverseTri(chol.RawU()) != nil {
			panic("samples: the mass matrix is not positive definite")
		}
		c.Product(u.T(), dense(a), &u)
	}
	var eig mat.EigenSym
	if !eig.Factorize(mat.NewSymDense(n, c.RawMatrix().Data), false) {
		panic("samples: the dense solver did not converge")
	}
	return eig.Values(nil)
}

// CancelAfter returns a context whose Err reports cancellation after so many calls.
func CancelAfter(ctx context.Context, calls int64) context.Context {
	c := &countdown{Context: ctx}
	c.left.Store(calls)
	return c
}

type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}
