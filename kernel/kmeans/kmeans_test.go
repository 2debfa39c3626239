package kmeans_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
)

// blobs returns a strided view of n points. Point i lies near corner i mod k of
// a simplex, or of a row of simplices if k > d.
func blobs(n, d, k int, noise float64) *mat.Dense {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(d)))
	x := mat.NewDense(n, d+3, slices.Repeat([]float64{math.NaN()}, n*(d+3))).Slice(0, n, 1, d+1).(*mat.Dense)
	x.Apply(func(i, j int, _ float64) float64 {
		if i%k%d == j {
			return float64(1+i%k/d) + noise*rng.NormFloat64()
		}
		return noise * rng.NormFloat64()
	}, x)
	return x
}

func sqDist(a, b []float64) float64 { return math.Pow(floats.Distance(a, b, 2), 2) }

func assign(x, centers *mat.Dense) (labels []int, inertia float64) {
	for i := range x.RawMatrix().Rows {
		dists := make([]float64, centers.RawMatrix().Rows)
		for c := range dists {
			dists[c] = sqDist(x.RawRowView(i), centers.RawRowView(c))
		}
		labels, inertia = append(labels, floats.MinIdx(dists)), inertia+floats.Min(dists)
	}
	return labels, inertia
}

func means(x *mat.Dense, labels []int) *mat.Dense {
	k := slices.Max(labels) + 1
	centers, count := mat.NewDense(k, x.RawMatrix().Cols, nil), make([]float64, k)
	for i, label := range labels {
		floats.Add(centers.RawRowView(label), x.RawRowView(i))
		count[label]++
	}
	centers.Apply(func(c, _ int, v float64) float64 { return v / count[c] }, centers)
	return centers
}

// fit checks that the result is a fixed point with the given number of clusters.
func fit(t *testing.T, x *mat.Dense, k, clusters int, o kmeans.Options) *kmeans.Result {
	t.Helper()
	before := mat.DenseCopyOf(x)
	r, err := kmeans.Fit(t.Context(), x, k, o)
	if err != nil {
		t.Fatal(err)
	}
	labels, inertia := assign(x, r.Centers)
	switch {
	case !mat.Equal(x, before):
		t.Fatal("x changed")
	case r.Centers.RawMatrix().Rows != clusters:
		t.Fatalf("%d clusters, want %d", r.Centers.RawMatrix().Rows, clusters)
	case !slices.Equal(labels, r.Labels) || math.Abs(inertia-r.Inertia) > 1e-10*inertia:
		t.Fatalf("labels are not the nearest centres, or inertia %v is not %v", r.Inertia, inertia)
	case o.MaxIter == 0 && !mat.EqualApprox(means(x, labels), r.Centers, 1e-12):
		t.Fatal("centres are not the means")
	}
	return r
}

func isPlanted(labels []int, k int) bool {
	for i := range labels {
		if labels[i] != labels[i%k] {
			return false
		}
	}
	return len(slices.Compact(slices.Sorted(slices.Values(labels[:k])))) == k
}

func TestFindsBlobs(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, s := range [][3]int{{50, 2, 1}, {100, 1, 7}, {999, 3, 4}, {20001, 5, 9}, {1000, 150, 5}, {3000, 40, 40}} {
			n, d, k := s[0], s[1], s[2]
			if r := fit(t, blobs(n, d, k, 0.08), k, k, kmeans.Options{Starts: 3, Kernel: cfg}); !isPlanted(r.Labels, k) {
				t.Errorf("%v: the blobs were not found", s)
			}
		}
	})
}

func TestPlainLloydSteps(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		x := blobs(3000, 4, 2, 1)
		start := x.Slice(0, 6, 0, 4).(*mat.Dense)
		centers, previous := mat.DenseCopyOf(start), []int(nil)
		for step := 1; ; step++ {
			labels, _ := assign(x, centers)
			settled := slices.Equal(labels, previous)
			centers, previous = means(x, labels), labels
			if step > 4 && step%10 != 0 && !settled {
				continue
			}
			r := fit(t, x, 6, 6, kmeans.Options{Init: start, MaxIter: step, Kernel: cfg})
			if want := step - map[bool]int{true: 1}[settled]; r.Iterations != want || !mat.EqualApprox(r.Centers, centers, 1e-12) {
				t.Fatalf("MaxIter %d: other centres than plain steps give, or %d steps for %d", step, r.Iterations, want)
			}
			if settled {
				break
			}
		}
	})
}

func TestFewDistinctPoints(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, d := range []int{1, 3} {
			for _, n := range []int{6, 10001} {
				x := blobs(n, d, 2, 0)
				x.Scale(0.1, x)
				for _, start := range []*mat.Dense{nil, mat.NewDense(3, d, nil), blobs(3, d, 1, 50)} {
					if r := fit(t, x, 3, 2, kmeans.Options{Init: start, Kernel: cfg}); r.Inertia != 0 {
						t.Errorf("inertia %v", r.Inertia)
					}
				}
				fit(t, mat.NewDense(n, d, nil), 4, 1, kmeans.Options{Kernel: cfg})
			}
			if r := fit(t, blobs(70, d, 1, 1), 70, 70, kmeans.Options{Starts: 2, Kernel: cfg}); r.Inertia != 0 {
				t.Errorf("k = n: inertia %v", r.Inertia)
			}
		}
	})
}

func TestEmptyClusterIsRefilled(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		start := mat.NewDense(4, 2, []float64{0, 0, 0, 0, 100, 100, -100, 5})
		for _, steps := range []int{0, 1, 2} {
			fit(t, blobs(400, 2, 4, 0.05), 4, 4, kmeans.Options{Init: start, MaxIter: steps, Kernel: cfg})
		}
	})
}

func TestFarAndExtremePoints(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for _, d := range []int{1, 3, 100} {
			for _, place := range [][2]float64{{1e8, 1e-4}, {0, 1e-200}, {0, 1e200}} {
				x := blobs(600, d, 3, 0.02)
				x.Apply(func(_, _ int, v float64) float64 { return place[0] + place[1]*v }, x)
				r, err := kmeans.Fit(t.Context(), x, 3, kmeans.Options{Starts: 5, Kernel: cfg})
				if err != nil || !isPlanted(r.Labels, 3) || !(r.Inertia >= 0) ||
					math.Abs(r.Centers.At(r.Labels[0], 0)-place[0]-place[1]) > 0.01*place[1] {
					t.Errorf("d=%d at %v: the blobs were not found (%v)", d, place, err)
				}
			}
		}
	})
}

func TestSmallRemoteGroupsAreNotLostInSampling(t *testing.T) {
	x := blobs(100000, 2, 2, 0.05)
	x.SetRow(777, []float64{1e4, 0})
	x.SetRow(55555, []float64{0, -1e4})
	r := fit(t, x, 4, 4, kmeans.Options{Starts: 3})
	if !isPlanted([]int{r.Labels[0], r.Labels[1], r.Labels[777], r.Labels[55555]}, 4) {
		t.Errorf("centres\n%v", mat.Formatted(r.Centers))
	}
}

// leastInertia tries every division of sorted values into k runs.
func leastInertia(x []float64, k int) float64 {
	if k == 1 {
		d := slices.Clone(x)
		floats.AddConst(-x[0], d)
		floats.AddConst(-floats.Sum(d)/float64(len(d)), d)
		return floats.Dot(d, d)
	}
	best := math.Inf(1)
	for cut := 1; cut+k-1 <= len(x); cut++ {
		best = min(best, leastInertia(x[:cut], 1)+leastInertia(x[cut:], k-1))
	}
	return best
}

func TestOneColumnIsOptimal(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		rng := rand.New(rand.NewPCG(1, 1))
		for trial := range 300 {
			x := make([]float64, 1+rng.IntN(16))
			for i := range x {
				x[i] = math.Round(30*rng.ExpFloat64())/1024 + float64(trial%2*rng.IntN(2))*1e8
			}
			k := 1 + rng.IntN(min(len(x), 6))
			r, err := kmeans.Fit(t.Context(), mat.NewDense(len(x), 1, x), k, kmeans.Options{Kernel: cfg})
			if want := leastInertia(slices.Sorted(slices.Values(x)), k); err != nil || math.Abs(r.Inertia-want) > 1e-8*want {
				t.Fatalf("%v, k=%d: got %v, %v; want inertia %v", x, k, r, err, want)
			}
		}
	})
}

func TestSameBitsAtAnyThreadsAndSideBySide(t *testing.T) {
	kerneltest.NoLeaks(t)
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		x, results := blobs(40001, 6, 5, 0.4), make([]*kmeans.Result, 3)
		var wg sync.WaitGroup
		for i, threads := range []int{1, 2, 64} {
			wg.Go(func() {
				results[i], _ = kmeans.Fit(t.Context(), x, 5, kmeans.Options{Starts: 7, Seed: 4, Kernel: kernel.Config{Backend: cfg.Backend, Threads: threads}})
			})
		}
		wg.Wait()
		if results[0] == nil || !reflect.DeepEqual(results[0], results[1]) || !reflect.DeepEqual(results[0], results[2]) {
			t.Error("the results differ")
		}
	})
}

func TestAcrossRanks(t *testing.T) {
	for _, d := range []int{1, 3} {
		x, cuts := blobs(12000, d, 4, 0.2), []int{0, 0, 3, 7000, 12000}
		want := fit(t, x, 4, 4, kmeans.Options{Starts: 4})
		commtest.Run(4, func(g comm.Group) {
			lo, hi, own := cuts[g.Rank()], cuts[g.Rank()+1], new(mat.Dense)
			if lo < hi {
				own = x.Slice(lo, hi, 0, d).(*mat.Dense)
			}
			r, err := kmeans.Fit(t.Context(), own, 4, kmeans.Options{Starts: 4, Kernel: kernel.Config{Ranks: comm.As[kernel.Ranks](g)}})
			if err != nil || !slices.Equal(r.Labels, want.Labels[lo:hi]) || !mat.EqualApprox(r.Centers, want.Centers, 1e-12) {
				t.Errorf("d=%d: rank %d differs from one process (%v)", d, g.Rank(), err)
			}
		})
	}
}

func TestErrors(t *testing.T) {
	kerneltest.NoLeaks(t)
	x, nan := blobs(10, 2, 2, 1), mat.NewDense(2, 2, []float64{0, 1, math.NaN(), 2})
	for name, c := range map[string]struct {
		x    *mat.Dense
		k    int
		o    kmeans.Options
		want error
	}{
		"k = 0": {x, 0, kmeans.Options{}, kernel.ErrInvalid}, "k > n": {x, 11, kmeans.Options{}, kernel.ErrInvalid},
		"nil": {nil, 1, kmeans.Options{}, kernel.ErrInvalid}, "Starts": {x, 2, kmeans.Options{Starts: -1}, kernel.ErrInvalid},
		"Init shape": {x, 3, kmeans.Options{Init: nan}, kernel.ErrInvalid}, "NaN Init": {x, 2, kmeans.Options{Init: nan}, kernel.ErrNotFinite},
		"NaN": {nan, 2, kmeans.Options{}, kernel.ErrNotFinite},
		"Inf": {mat.NewDense(1, 1, []float64{math.Inf(1)}), 1, kmeans.Options{}, kernel.ErrNotFinite},
	} {
		if _, err := kmeans.Fit(t.Context(), c.x, c.k, c.o); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, d := range []int{1, 4} {
		if _, err := kmeans.Fit(ctx, blobs(50000, d, 1, 1), 5000, kmeans.Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled, d=%d: got %v", d, err)
		}
	}
}

// Wide rows take the steps that screen only the centres that moved. Tight groups
// far apart leave float32 in doubt, and heavy tails leave many centres still.
func TestPlainLloydStepsOnWideRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, apart := range []float64{3, 300, 1e7} {
		const n, d, k = 2200, 50, 30
		x := mat.NewDense(n, d, nil)
		x.Apply(func(i, j int, _ float64) float64 {
			return apart*float64((i%6>>(j%3))&1) + math.Pow(rng.NormFloat64(), 3)/float64(1+j*j)
		}, x)
		start := x.Slice(0, k, 0, d).(*mat.Dense)
		want, _ := assign(x, start)
		steps := 0
		for previous := []int(nil); !slices.Equal(want, previous); steps++ {
			previous = want
			want, _ = assign(x, means(x, want))
		}
		kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
			r, err := kmeans.Fit(t.Context(), x, k, kmeans.Options{Init: start, Kernel: cfg})
			if err != nil || !slices.Equal(r.Labels, want) || r.Iterations != steps {
				t.Errorf("%g apart: other labels than %d plain steps give (%v)", apart, steps, err)
			}
		})
	}
}

// One start seldom finds so many groups of such different sizes.
func TestSplitsAndMergesMendAStart(t *testing.T) {
	const k = 60
	rng, x, planted := rand.New(rand.NewPCG(5, 5)), mat.NewDense(20000, 2, nil), make([]int, 20000)
	for i := range planted {
		planted[i] = int(k * math.Pow(rng.Float64(), 1.5))
		x.SetRow(i, []float64{float64(planted[i]%8) + 0.1*rng.NormFloat64(), float64(planted[i]/8) + 0.1*rng.NormFloat64()})
	}
	_, want := assign(x, means(x, planted))
	for seed := range uint64(4) {
		if r := fit(t, x, k, k, kmeans.Options{Starts: 1, Seed: seed}); r.Inertia > want*(1+1e-9) {
			t.Errorf("seed %d: inertia %v, but the planted groups have %v", seed, r.Inertia, want)
		}
	}
}
