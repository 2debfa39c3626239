package census_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/internal/census"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// count counts beyond ±1 for the diagonal matrix with the given values, padded to
// order n with noise that fills (−0.999, 0.999).
func count(ctx context.Context, t *testing.T, cfg kernel.Config, values []float64, n int, seed uint64) (*census.Result, error) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	all, radius := slices.Clone(values), 1.0
	for len(all) < n {
		all = append(all, 0.999*(2*random.Float64()-1))
	}
	rowPtr, col := make([]int, n+1), make([]int32, n)
	for i, v := range all {
		rowPtr[i+1], col[i], radius = i+1, int32(i), max(radius, math.Abs(v))
	}
	a, err := kernel.NewSparse(n, n, rowPtr, col, all, cfg)
	if err != nil {
		t.Fatal(err)
	}
	p, err := eigen.Prepare(a, eigen.Options{Kernel: cfg})
	if err != nil {
		t.Fatal(err)
	}
	return census.Of(p).Count(ctx, census.Options{Threshold: 1, Radius: radius, Limit: 100, Seed: seed})
}

// ramp returns n values that fall evenly from high to low.
func ramp(n int, high, low float64) (values []float64) {
	for i := range n {
		values = append(values, high+(low-high)*float64(i)/float64(n-1))
	}
	return values
}

func TestCountKnownSpectra(t *testing.T) {
	for name, values := range map[string][]float64{
		"none":          nil,
		"both ends":     {3, 2, -2, -1.5, 1.1},
		"barely beyond": {1.005, -1.004},
		"huge beside":   {1000, 1.01},
		"crowded":       ramp(80, 1.4, 1.004),
		"copies":        slices.Concat([]float64{4}, slices.Repeat([]float64{1.3}, 23), slices.Repeat([]float64{-1.03}, 9)),
		"near copies":   ramp(20, 1.2001, 1.2),
		"tight cluster": ramp(20, 1.22, 1.2),
	} {
		for seed, n := range []int{max(len(values), 1), len(values) + 7, 300, 3000} {
			r, err := count(t.Context(), t, kernel.Config{}, values, n, uint64(seed))
			if err != nil || r.Count != len(values) || len(r.Values) < len(values) {
				t.Errorf("%s, n = %d: got %+v, %v; want a count of %d", name, n, r, err, len(values))
				continue
			}
			got, want := slices.Sorted(slices.Values(r.Values[:r.Count])), slices.Sorted(slices.Values(values))
			for i, v := range got {
				if ratio := v / want[i]; ratio > 1+1e-9 || ratio < 1-2e-3 {
					t.Errorf("%s, n = %d: got the value %v, want %v", name, n, v, want[i])
				}
			}
		}
	}
}

func TestValueAfterTheCountIsTrueOrAbsent(t *testing.T) {
	for _, n := range []int{10, 40, 255, 256, 600, 3000} {
		r, err := count(t.Context(), t, kernel.Config{}, []float64{3, 2, -0.9995}, n, 1)
		if err != nil || r.Count != 2 || n <= 256 && len(r.Values) != 3 {
			t.Fatalf("n = %d: got %+v, %v", n, r, err)
		}
		if len(r.Values) > 2 && math.Abs(r.Values[2]+0.9995) > 1e-9 {
			t.Errorf("n = %d: the value after the count is %v, want -0.9995", n, r.Values[2])
		}
	}
}

func TestCountStopsAtLimit(t *testing.T) {
	for _, values := range [][]float64{ramp(500, 2, 1.1), slices.Repeat([]float64{2}, 500)} {
		r, err := count(t.Context(), t, kernel.Config{}, values, 1000, 0)
		if err != nil || r.Count != 100 || len(r.Values) != 100 {
			t.Fatalf("got %+v, %v", r, err)
		}
		for i, v := range r.Values[:r.Settled] {
			if math.Abs(v-values[i]) > 2e-3 {
				t.Errorf("settled value %d is %v, want %v", i, v, values[i])
			}
		}
	}
}

func TestCountIsRepeatable(t *testing.T) {
	kerneltest.NoLeaks(t)
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		var runs []*census.Result
		for _, cfg.Threads = range []int{1, 3} {
			r, err := count(t.Context(), t, cfg, ramp(5, 2, 1.1), 20000, 1)
			if runs = append(runs, r); err != nil || r.Count != 5 || !reflect.DeepEqual(r, runs[0]) {
				t.Errorf("%d threads: got %+v, %v; on one, %+v", cfg.Threads, r, err, runs[0])
			}
		}
	})
}

func TestCountStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := count(ctx, t, kernel.Config{}, nil, 100, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
