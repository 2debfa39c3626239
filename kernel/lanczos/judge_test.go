package lanczos_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

var everyWhich = []lanczos.Which{lanczos.LargestMagnitude, lanczos.Largest, lanczos.Smallest, lanczos.BothEnds}

// A known is an opaque operator whose eigenvalues are known by other means.
type known struct {
	values []float64
	apply  func(dst, x []float64)
}

func (a known) Dims() (r, c int)       { return len(a.values), len(a.values) }
func (a known) Apply(dst, x []float64) { a.apply(dst, x) }
func (a known) norm() float64          { return floats.Norm(a.values, math.Inf(1)) }

// wanted returns the k most wanted eigenvalues.
func (a known) wanted(k int, which lanczos.Which) (want []float64) {
	left := slices.Sorted(slices.Values(a.values))
	for i := range k {
		last := len(left) - 1
		if which == lanczos.Smallest || which == lanczos.BothEnds && i%2 == 1 ||
			which == lanczos.LargestMagnitude && -left[0] > left[last]+1e-12*a.norm() {
			want, left = append(want, left[0]), left[1:]
		} else {
			want, left = append(want, left[last]), left[:last]
		}
	}
	return want
}

// honest checks that the vectors are orthonormal and have the residuals stated.
func (a known) honest(r *lanczos.Result) error {
	n, k := r.Vectors.Dims()
	if n != len(a.values) || k != len(r.Values) || k != len(r.Residuals) {
		return fmt.Errorf("%d×%d vectors for %d values", n, k, len(r.Values))
	}
	var gram mat.Dense
	gram.Mul(r.Vectors.T(), r.Vectors)
	if !mat.EqualApprox(&gram, mat.NewDiagDense(k, slices.Repeat([]float64{1}, k)), 1e-9) {
		return fmt.Errorf("the vectors are not orthonormal:\n%.2g", mat.Formatted(&gram))
	}
	for i, value := range r.Values {
		v, av := mat.Col(nil, i, r.Vectors), make([]float64, n)
		a.Apply(av, v)
		floats.AddScaled(av, -value, v)
		if got := floats.Norm(av, 2); !(math.Abs(got-r.Residuals[i]) <= 1e-13*a.norm()) {
			return fmt.Errorf("residual %d is %g, but stated as %g", i, got, r.Residuals[i])
		}
	}
	return nil
}

// judge checks a result that is said to have converged at Tol 1e-10.
func (a known) judge(r *lanczos.Result, want []float64) error {
	if len(r.Values) != len(want) || r.Converged != len(want) {
		return fmt.Errorf("%d values and %d converged, want %d", len(r.Values), r.Converged, len(want))
	}
	for i := range want {
		if !(math.Abs(r.Values[i]-want[i]) <= 1e-8*a.norm() && r.Residuals[i] <= 1.0001e-10*a.norm()) {
			return fmt.Errorf("values %v with residuals %.1g, want %v", r.Values, r.Residuals, want)
		}
		// The reference has errors too.
		if miss := math.Abs(r.Values[i] - want[i]); !(miss <= r.Bounds[i]+1e-14*a.norm()) {
			return fmt.Errorf("value %d of %v is off by %.1e, but its bound is %.1e", i, r.Values, miss, r.Bounds[i])
		}
	}
	return a.honest(r)
}

// planted returns Q·diag(values)·Qᵀ, where Q is a product of random reflections.
func planted(values []float64, rng *rand.Rand) known {
	mirrors := make([][]float64, 2)
	for i := range mirrors {
		mirrors[i] = fill(len(values), func(int) float64 { return rng.NormFloat64() })
		floats.Scale(1/floats.Norm(mirrors[i], 2), mirrors[i])
	}
	return known{values, func(dst, x []float64) {
		copy(dst, x)
		for _, u := range mirrors {
			floats.AddScaled(dst, -2*floats.Dot(u, dst), u)
		}
		floats.Mul(dst, values)
		for _, u := range slices.Backward(mirrors) {
			floats.AddScaled(dst, -2*floats.Dot(u, dst), u)
		}
	}}
}

func fill(n int, f func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = f(i)
	}
	return x
}

// padded returns values followed by zeros, n in all.
func padded(n int, values ...float64) []float64 {
	return append(values, make([]float64, n-len(values))...)
}

func diagonal(values []float64) known {
	return known{values, func(dst, x []float64) { floats.MulTo(dst, values, x) }}
}

// byRows returns the operator whose product has the given entries.
func byRows(values []float64, row func(i int, x []float64) float64) known {
	return known{values, func(dst, x []float64) {
		for i := range dst {
			dst[i] = row(i, x)
		}
	}}
}

// dense takes its eigenvalues from gonum's dense solver.
func dense(m *mat.SymDense) known {
	var eig mat.EigenSym
	if !eig.Factorize(m, false) {
		panic("the dense solver failed")
	}
	n := m.SymmetricDim()
	return known{eig.Values(nil), func(dst, x []float64) { mat.NewVecDense(n, dst).MulVec(m, mat.NewVecDense(n, x)) }}
}

// copies returns the block-diagonal operator with count copies of a.
func copies(a known, count int) known {
	n := len(a.values)
	return known{slices.Repeat(a.values, count), func(dst, x []float64) {
		for at := 0; at < len(x); at += n {
			a.Apply(dst[at:at+n], x[at:at+n])
		}
	}}
}

func scaled(a known, by float64) known {
	return known{fill(len(a.values), func(i int) float64 { return by * a.values[i] }), func(dst, x []float64) {
		a.Apply(dst, x)
		floats.Scale(by, dst)
	}}
}

// ring returns shift·I − A for the n-cycle. A shift of 2 gives its Laplacian.
func ring(n int, shift float64) known {
	return byRows(fill(n, func(i int) float64 { return shift - 2*math.Cos(2*math.Pi*float64(i)/float64(n)) }),
		func(i int, x []float64) float64 { return shift*x[i] - x[(i+1)%n] - x[(i+n-1)%n] })
}

// tridiagonal has the given diagonal, and ones beside it.
func tridiagonal(d, values []float64) known {
	return byRows(values, func(i int, x []float64) float64 {
		return floats.Sum(x[max(i-1, 0):min(i+2, len(x))]) + (d[i]-1)*x[i]
	})
}

func path(n int) known {
	return tridiagonal(make([]float64, n), fill(n, func(i int) float64 { return 2 * math.Cos(math.Pi*float64(i+1)/float64(n+1)) }))
}

func star(n int) known {
	return byRows(padded(n, math.Sqrt(float64(n-1)), -math.Sqrt(float64(n-1))), func(i int, x []float64) float64 {
		if i == 0 {
			return floats.Sum(x[1:])
		}
		return x[0]
	})
}
