package symeig_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/backendtest"
	"github.com/scorekernel/scorekernel/internal/backend/symeig"
)

var cases = flag.Int("cases", 20, "random matrices of each kind")

// Random orders, with entries dropped or shrunk at random, reach the rare
// branches of deflation and of the search for roots.
func TestRandomVariations(t *testing.T) {
	p := fallback.Paths()[0]
	for name, kind := range backendtest.Kinds {
		var worst float64
		for seed := range uint64(*cases) {
			rng := rand.New(rand.NewPCG(seed, 1))
			n, share, decades := 1+rng.IntN(110), rng.Float64()*float64(seed%2), 20*rng.Float64()
			if seed == 0 {
				n = 300
			}
			a := backendtest.Kind(func(i, j, n int, x float64) float64 {
				if i != j && rng.Float64() < share {
					return kind(i, j, n, x) * math.Pow(10, -decades*rng.Float64())
				}
				return kind(i, j, n, x)
			}).Matrix(n, rng)
			values, vectors := make([]float64, n), slices.Clone(a)
			if !symeig.Solve(p, values, vectors, make([]float64, backend.SymEigWork(n)), backendtest.Never) || !slices.IsSorted(values) {
				t.Fatalf("%s, seed %d: no convergence, or values out of order", name, seed)
			}
			if worst = max(worst, backendtest.EigenError(a, values, vectors)); !(worst <= 3e-14) {
				t.Fatalf("%s, seed %d: the error is %.2g", name, seed, worst)
			}
		}
		t.Logf("%s: errors up to %.2g", name, worst)
	}
}
