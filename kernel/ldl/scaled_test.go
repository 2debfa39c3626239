package ldl_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

var cases = flag.Int("cases", 200, "the number of scaled systems")

// saddle returns [H Cᵀ; C −δI] for the Laplacian H of a grid and a few constraints.
func saddle(random *rand.Rand, side int, delta float64) *sparse.COO {
	n := side * side
	a := sparse.NewCOO(n+n/3, n+n/3, nil, nil, nil)
	samples.Grid(side, side).DoNonZero(a.Set)
	for i := n; i < n+n/3; i++ {
		a.Set(i, i, -delta)
		for _, j := range []int{3 * (i - n), random.IntN(n), random.IntN(n)} {
			x := random.NormFloat64()
			a.Set(i, j, x)
			a.Set(j, i, x)
		}
	}
	return a
}

// Scaling the rows and columns by D changes a solution by D⁻¹, and nothing else.
func TestScalingCostsNoAccuracy(t *testing.T) {
	tried := 0
	for seed := range uint64(*cases) {
		random := rand.New(rand.NewPCG(seed, 3))
		a := samples.Any(random, 2+random.IntN(150))
		switch seed % 4 {
		case 0:
			a = saddle(random, 2+random.IntN(20), []float64{0, 1e-20, 1e-8}[random.IntN(3)])
		case 1:
			a = samples.Grid(2+random.IntN(30), 1+random.IntN(30))
			n, _ := a.Dims()
			samples.Diagonal(n, -4*random.Float64()).DoNonZero(a.Set)
		}
		n, _ := a.Dims()
		// solve returns the error, without the scaling, and the negative eigenvalues.
		solve := func(orders float64) (miss float64, negative int, err error) {
			d, want, b, scaled := make([]float64, n), make([]float64, n), make([]float64, n), sparse.NewCOO(n, n, nil, nil, nil)
			for i := range d {
				d[i], want[i] = math.Exp2(math.Round(3.3*orders*(2*random.Float64()-1))), math.Sin(float64(i+1))
			}
			a.DoNonZero(func(i, j int, v float64) { scaled.Set(i, j, v*d[i]*d[j]); b[i] += d[i] * v * want[j] })
			f, err := ldl.Factorize(t.Context(), scaled, ldl.Options{})
			if err != nil {
				return 0, 0, err
			}
			err = f.Solve(b, b)
			floats.Mul(b, d)
			_, negative = f.Inertia()
			return floats.Distance(b, want, math.Inf(1)), negative, err
		}
		plain, want, err := solve(0)
		if err != nil || plain > 1e-9 {
			continue
		}
		tried++
		for _, orders := range []float64{1, 3, 10, 50} {
			if miss, negative, err := solve(orders); err != nil || !(miss <= 1000*plain+1e-11) || negative != want {
				t.Errorf("seed %d, order %d, scaled by 10^±%v: error %.1e against %.1e, %d negative against %d, %v", seed, n, orders, miss, plain, negative, want, err)
			}
		}
	}
	if tried < *cases/2 {
		t.Errorf("only %d of %d systems were regular", tried, *cases)
	}
}
