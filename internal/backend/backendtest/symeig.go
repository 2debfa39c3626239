package backendtest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// A Kind gives entry (i, j), j ≤ i, of a symmetric matrix of order n from x,
// which is uniform on [−1, 1).
type Kind func(i, j, n int, x float64) float64

// Kinds is the matrices that Lanczos makes, and those that are hard for eigensolvers.
var Kinds = map[string]Kind{
	"dense":       func(_, _, _ int, x float64) float64 { return x },
	"zero":        func(_, _, _ int, _ float64) float64 { return 0 },
	"ones":        func(_, _, _ int, _ float64) float64 { return 1 },
	"tridiagonal": func(i, j, _ int, x float64) float64 { return when(i-j <= 1, x) },
	"path":        func(i, j, _ int, _ float64) float64 { return when(i-j == 1, 1) },
	"band":        func(i, j, _ int, x float64) float64 { return when(i-j <= 4, x) },
	"blocks":      func(i, j, _ int, x float64) float64 { return when(i/7 == j/7, x) },
	"clustered":   func(i, j, _ int, x float64) float64 { return when(i == j, float64(i%3)) + 1e-13*x },
	"graded":      func(i, j, n int, x float64) float64 { return x * math.Pow(1e-12, float64(i+j)/float64(n)) },
	"underflow":   func(i, j, n int, x float64) float64 { return x * math.Pow(1e-165, float64(2*n-2-i-j)/float64(n)) },
	"glued wilkinson": func(i, j, _ int, _ float64) float64 {
		return when(i == j, math.Abs(float64(i%21-10))/10) + when(i-j == 1, 1e-9+when(i%21 != 0, 0.1))
	},
	// After a thick restart: Ritz values, their residuals of every size, and new steps.
	"arrow": func(i, j, n int, x float64) float64 {
		return when(i == j || j >= n/2 && i-j == 1, x) + when(i == n/2 && j < i, x*math.Pow(1e-40, float64(j)/float64(n)))
	},
}

func when(condition bool, x float64) float64 {
	if condition {
		return x
	}
	return 0
}

// Matrix returns a row-major matrix of this kind.
func (k Kind) Matrix(n int, rng *rand.Rand) []float64 {
	a := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			a[i*n+j] = k(i, j, n, 2*rng.Float64()-1)
			a[j*n+i] = a[i*n+j]
		}
	}
	return a
}

// Never is the halted of a SymEig that runs to its end.
func Never() error { return nil }

func (s *suite) symEig() {
	orders := []int{1, 2, 3, 17, 20, 67}
	if s.atEnd && !testing.Short() {
		orders = append(orders, 131)
	}
	for name, kind := range Kinds {
		for _, n := range orders {
			a, values := kind.Matrix(n, rand.New(rand.NewPCG(1, uint64(n)))), s.vector(n)
			vectors := guarded[float64](s, n*n)
			copy(vectors, a)
			if !s.p.SymEig(values, vectors, s.vector(backend.SymEigWork(n)), Never) || !slices.IsSorted(values) {
				s.t.Fatalf("%s, n=%d: no convergence, or values out of order: %v", name, n, values)
			}
			if worst := EigenError(a, values, vectors); !(worst <= 1e-15*float64(min(n, 20)+1)) {
				s.t.Errorf("%s, n=%d: the error is %.2g", name, n, worst)
			}
			if copy(vectors, a); s.p.SymEig(values, vectors, s.vector(backend.SymEigWork(n)), func() error { return context.Canceled }) {
				s.t.Errorf("%s, n=%d: a halted solve reports success", name, n)
			}
		}
	}
}

// EigenError returns the largest entry of the residuals, relative to ‖a‖, and
// of the vectors' departure from being orthonormal.
func EigenError(a, values, vectors []float64) (worst float64) {
	n := len(values)
	norm := max(-values[0], values[n-1], math.SmallestNonzeroFloat64)
	for i, value := range values {
		x := vectors[i*n:][:n]
		for r := range n {
			residual, overlap := floats.Dot(a[r*n:][:n], x)-value*x[r], floats.Dot(vectors[r*n:][:n], x)-when(r == i, 1)
			worst = max(worst, math.Abs(residual)/norm, math.Abs(overlap))
		}
	}
	return worst
}
