package kmeans_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
)

// Each point lies beside the middle of two centres, at every distance from what
// float32 resolves down to what only float64 does.
func TestAssignSettlesNearTies(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		rng := rand.New(rand.NewPCG(3, 3))
		for _, shape := range [][2]int{{1, 2}, {3, 6}, {20, 10}, {300, 70}} {
			for _, place := range [][2]float64{{0, 1}, {1e3, 1}, {0, 1e-200}, {0, 1e200}} {
				d, k := shape[0], shape[1]
				x, centers, want := mat.NewDense(500, d, nil), mat.NewDense(k, d, nil), make([]int, 500)
				centers.Apply(func(i, _ int, _ float64) float64 { return place[0] + place[1]*(float64(i/2*20)+rng.Float64()) }, centers)
				for i := range want {
					want[i] = rng.IntN(k)
					share := 0.5 - 0.4*math.Pow(10, -9*rng.Float64())
					for j, c := range centers.RawRowView(want[i]) {
						x.Set(i, j, c+share*(centers.At(want[i]^1, j)-c))
					}
				}
				if got, err := kmeans.Assign(t.Context(), x, centers, cfg); err != nil || !slices.Equal(got, want) {
					t.Errorf("%v at %v: wrong labels (%v)", shape, place, err)
				}
			}
		}
	})
}

func TestAssignTiesAndRemoteCenters(t *testing.T) {
	x, centers := mat.NewDense(5, 1, []float64{1, 1.5, 9e299, -1e308, 1e20}), mat.NewDense(5, 1, []float64{1e300, 2, 0, 2, -math.MaxFloat64})
	if got, err := kmeans.Assign(t.Context(), x, centers, kernel.Config{}); err != nil || !slices.Equal(got, []int{1, 1, 0, 4, 1}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAssignErrors(t *testing.T) {
	kerneltest.NoLeaks(t)
	x, nan := blobs(10, 2, 2, 1), mat.NewDense(2, 2, []float64{0, 1, math.NaN(), 2})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		x, centers *mat.Dense
		want       error
	}{
		"no points": {nil, x, nil}, "no centres": {x, nil, kernel.ErrInvalid}, "columns": {x, blobs(2, 3, 2, 1), kernel.ErrInvalid},
		"NaN point": {nan, x, kernel.ErrNotFinite}, "NaN centre": {x, nan, kernel.ErrNotFinite}, "cancelled": {x, x, context.Canceled},
	} {
		if labels, err := kmeans.Assign(cancelled, c.x, c.centers, kernel.Config{}); labels != nil || !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, labels, err, c.want)
		}
	}
}

func TestOnePointGetsTheLabelThatItWouldInCompany(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		d, k := 1+rng.IntN(9), 1+rng.IntN(9)
		all := awkward(rng, k+6, d)
		all.Scale([]float64{1, 1e-170, 1e140}[rng.IntN(3)], all)
		centers := all.Slice(0, k, 0, d).(*mat.Dense)
		want, err := kmeans.Assign(t.Context(), all, centers, kernel.Config{})
		if err != nil {
			t.Fatal(err)
		}
		for i := range want {
			got, err := kmeans.Assign(t.Context(), all.Slice(i, i+1, 0, d).(*mat.Dense), centers, kernel.Config{})
			if err != nil || floats.Distance(all.RawRowView(i), centers.RawRowView(got[0]), 2) > (1+1e-14)*floats.Distance(all.RawRowView(i), centers.RawRowView(want[i]), 2) {
				t.Fatalf("point %d alone gets %v and %v, want %d", i, got, err, want[i])
			}
		}
	}
}
