package eigen_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
)

func TestTinyProblemsTakeNoIteration(t *testing.T) {
	a, spectrum := prepared(t, samples.Grid(5, 8)), samples.GridSpectrum(5, 8)
	for _, which := range []eigen.Which{eigen.Smallest, eigen.Largest} {
		dense := judge(t, "dense", a, 2, eigen.Options{Which: which}, spectrum)
		iterated := judge(t, "iterated", opaque{a}, 2, eigen.Options{Which: which}, spectrum)
		if dense.MatVecs > 8 || iterated.MatVecs < 20 {
			t.Errorf("%v: %d products with the entries, and %d without", which, dense.MatVecs, iterated.MatVecs)
		}
	}
	skew := mat.NewDense(3, 3, []float64{1, 2, 0, 0, 1, 0, 0, 0, 3})
	if _, err := eigen.Solve(t.Context(), prepared(t, skew), 1, eigen.Options{}); !errors.Is(err, eigen.ErrNotSymmetric) {
		t.Errorf("an unsymmetric matrix gave %v", err)
	}
}

// chain returns a path with the given diagonal, and its spectrum by falling magnitude.
func chain(n int, diagonal float64) (*sparse.COO, []float64) {
	m, values := samples.Diagonal(n, diagonal), make([]float64, n)
	for i := range n {
		if values[i] = diagonal + 2*math.Cos(math.Pi*float64(i+1)/float64(n+1)); i > 0 {
			m.Set(i, i-1, 1)
			m.Set(i-1, i, 1)
		}
	}
	slices.SortStableFunc(values, func(x, y float64) int { return int(1e12 * (math.Abs(y) - math.Abs(x))) })
	return m, values
}

func TestCrowdedMagnitudesTurnToShiftInvert(t *testing.T) {
	const n, k = 12000, 3
	for _, diagonal := range []float64{0, 0.5, -0.5, 3e-7} {
		m, want := chain(n, diagonal)
		for _, minGap := range []float64{0, 0.1} {
			t.Run(fmt.Sprintf("diagonal %v, gap %v", diagonal, minGap), func(t *testing.T) {
				r, err := eigen.Solve(t.Context(), prepared(t, m), k, eigen.Options{MinGap: minGap})
				if err != nil {
					t.Fatal(err)
				}
				if count := k + int(math.Ceil(minGap)); r.Method != eigen.ShiftInvert || r.MatVecs > n/4 || len(r.Values) != count {
					t.Errorf("%d pairs in %d products by %v", len(r.Values), r.MatVecs, r.Method)
				}
				for i, value := range r.Values {
					if math.Abs(value-want[i]) > 1e-11 || r.Residuals[i] > 1e-9 {
						t.Errorf("value %d is %v with residual %.1e, want %v", i, value, r.Residuals[i], want[i])
					}
				}
				if gap := 1 - want[k]/want[k-1]; minGap > 0 && math.Abs(r.Gap-gap) > 1e-10 || minGap == 0 && !math.IsNaN(r.Gap) {
					t.Errorf("the gap is %v, want %v if asked for", r.Gap, gap)
				}
			})
		}
	}
}

func TestSmallWorldsStayWithLanczos(t *testing.T) {
	m := samples.Laplacian(rand.New(rand.NewPCG(1, 2)), 3000, 12)
	r, err := eigen.Solve(t.Context(), prepared(t, m), 10, eigen.Options{})
	if err != nil || r.Method != eigen.Lanczos {
		t.Errorf("got %v by %v", err, r.Method)
	}
	if _, err := eigen.Solve(t.Context(), prepared(t, m), 1, eigen.Options{MinGap: 0.1, Near: true}); !errors.Is(err, kernel.ErrInvalid) {
		t.Errorf("MinGap with Near gave %v", err)
	}
}
