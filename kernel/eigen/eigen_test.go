package eigen_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

var methods = []eigen.Method{eigen.Auto, eigen.Lanczos, eigen.ShiftInvert, eigen.LOBPCG}

func prepared(t testing.TB, m mat.Matrix) *kernel.Sparse {
	t.Helper()
	a, err := kernel.FromMatrix(m, kernel.Config{})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// opaque hides all but the action of an operator.
type opaque struct{ kernel.Operator }

// judge solves, and checks the values against the ascending spectrum, the
// residuals and the orthogonality.
func judge(t *testing.T, name string, a kernel.Operator, k int, o eigen.Options, spectrum []float64) *eigen.Result {
	t.Helper()
	r, err := eigen.Solve(t.Context(), a, k, o)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if r.Method == eigen.Auto || o.Method != eigen.Auto && r.Method != o.Method || r.Converged != k {
		t.Errorf("%s: %d pairs by %v", name, r.Converged, r.Method)
	}
	n := len(spectrum)
	want, norm := slices.Clone(spectrum), max(-spectrum[0], spectrum[n-1], math.Abs(o.Shift), 1e-300)
	if o.Near {
		slices.SortFunc(want, func(x, y float64) int { return cmp.Compare(math.Abs(x-o.Shift), math.Abs(y-o.Shift)) })
	} else if o.Which == lanczos.Largest {
		slices.Reverse(want)
	}
	if norm == 1e-300 {
		norm = 1
	}
	if floats.Distance(r.Values, want[:k], math.Inf(1)) > 1e-8*norm {
		t.Fatalf("%s by %v:\n got %v\nwant %v", name, r.Method, r.Values, want[:k])
	}
	judgePairs(t, name, a, r, o.Mass, o.Mass, want, norm)
	return r
}

// judgePairs checks the bounds, the residuals, and that the vectors are orthonormal in a metric.
func judgePairs(t *testing.T, name string, a kernel.Operator, r *eigen.Result, mass, metric kernel.Operator, want []float64, norm float64) {
	t.Helper()
	n, _ := a.Dims()
	av := make([]float64, n)
	for j, value := range r.Values {
		if !(math.Abs(value-want[j]) <= r.Bounds[j]+1e-13*norm) || r.Complete == eigen.Unchecked {
			t.Fatalf("%s by %v: value %d is %v ± %.1e and %v, want %v", name, r.Method, j, value, r.Bounds[j], r.Complete, want[j])
		}
		v := mat.Col(nil, j, r.Vectors)
		bv := slices.Clone(v)
		if a.Apply(av, v); mass != nil {
			mass.Apply(bv, v)
		}
		floats.AddScaled(av, -value, bv)
		if residual := floats.Norm(av, 2); !(residual <= 1e-9*norm) || math.Abs(residual-r.Residuals[j]) > 1e-12*norm {
			t.Fatalf("%s by %v: pair %d has residual %.1e, and claims %.1e", name, r.Method, j, residual, r.Residuals[j])
		}
		var products mat.VecDense
		if metric != nil {
			metric.Apply(bv, v)
		}
		products.MulVec(r.Vectors.T(), mat.NewVecDense(n, bv))
		if products.SetVec(j, products.AtVec(j)-1); !(products.Norm(2) < 1e-9) {
			t.Fatalf("%s by %v: vector %d is %.1e from orthonormal", name, r.Method, j, products.Norm(2))
		}
	}
}

func TestAgainstTheDenseSolver(t *testing.T) {
	seeds := uint64(*cases)
	if testing.Short() {
		seeds = 30
	}
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for seed := range seeds {
			random := rand.New(rand.NewPCG(seed, 1))
			n := 1 + random.IntN(90)
			m, k := samples.Any(random, n), []int{1, min(n, 2+random.IntN(7)), min(n, 6), 1 + random.IntN(n), n}[random.IntN(5)]
			o := eigen.Options{Which: lanczos.Smallest, Seed: seed, Kernel: cfg}
			var mass mat.Matrix
			if seed%3 == 0 {
				mass = samples.Mass(n)
				o.Mass = prepared(t, mass)
			}
			if seed%4 == 0 {
				o.Which = lanczos.Largest
			}
			a, spectrum := prepared(t, m), samples.Spectrum(m, mass)
			name := fmt.Sprintf("seed %d, %d of %d", seed, k, n)
			t.Run(name, func(t *testing.T) {
				for _, o.Method = range methods {
					judge(t, name, a, k, o, spectrum)
				}
				o.Method, o.Which, o.Near, o.Shift = eigen.Auto, 0, true, random.NormFloat64()
				judge(t, name+", near", a, k, o, spectrum)
				o.Shift = spectrum[random.IntN(n)]
				judge(t, name+", on a value", a, 1, o, spectrum)
			})
		}
	})
}
