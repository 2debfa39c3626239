package eigen_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

// judgeAcross is judge on a rank, for the matrices that a and o.Mass are parts of.
func judgeAcross(t *testing.T, name string, r kerneltest.Rank, a kernel.Operator, k int, o eigen.Options, whole, mass kernel.Operator, spectrum []float64) *eigen.Result {
	t.Helper()
	o.Kernel = r.Config
	got, err := eigen.Solve(t.Context(), a, k, o)
	if err != nil {
		if r.Rank() == 0 {
			t.Errorf("%s: %v", name, err)
		}
		return new(eigen.Result)
	}
	vectors, want, n := r.Whole(got.Vectors, k), slices.Clone(spectrum), len(spectrum)
	if o.Which == eigen.Largest {
		slices.Reverse(want)
	}
	norm := max(-spectrum[0], spectrum[n-1], 1e-3)
	for j := 0; j < k && r.Rank() == 0; j++ {
		v, av := mat.Col(nil, j, vectors), make([]float64, n)
		bv := slices.Clone(v)
		if whole.Apply(av, v); mass != nil {
			mass.Apply(bv, v)
		}
		floats.AddScaled(av, -got.Values[j], bv)
		if !(math.Abs(got.Values[j]-want[j]) <= min(got.Bounds[j]+1e-13*norm, 1e-8*norm)) || !(floats.Norm(av, 2) <= 1e-9*norm) || math.Abs(floats.Dot(v, bv)-1) > 1e-9 {
			t.Errorf("%s by %v: value %d is %v ± %.1e with residual %.1e, want %v", name, got.Method, j, got.Values[j], got.Bounds[j], floats.Norm(av, 2), want[j])
		}
	}
	return got
}

func TestAnyProblemAcrossRanks(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range *cases {
		n := 1 + random.IntN(150)
		m, cuts := samples.Any(random, n), []int{0, n}
		for range []int{1, 2, 6}[trial%3] {
			cuts = append(cuts, min(n, max(0, random.IntN(n+20)-10)))
		}
		slices.Sort(cuts)
		k := 1 + random.IntN(min(n, 5))
		o := eigen.Options{Which: []lanczos.Which{eigen.Smallest, eigen.Largest}[trial%2], Method: []eigen.Method{eigen.Auto, eigen.Auto, eigen.Lanczos, eigen.LOBPCG}[random.IntN(4)]}
		whole, split, splitMass, spectrum := prepared(t, m), kerneltest.Splitter(m), kerneltest.Splitter(samples.Mass(n)), samples.Spectrum(m, nil)
		var mass kernel.Operator
		if random.IntN(3) == 0 {
			mass, spectrum = prepared(t, samples.Mass(n)), samples.Spectrum(m, samples.Mass(n))
		}
		kerneltest.EachRank(cuts, func(r kerneltest.Rank) {
			o := o
			if mass != nil {
				o.Mass = splitMass(r)
			}
			judgeAcross(t, fmt.Sprint("trial ", trial, " cut at ", cuts), r, split(r), k, o, whole, mass, spectrum)
		})
	}
}

// A plane has a short seam between the ranks, a solid a long one, and a network no small factor.
func TestTheDefaultPreconditionerAcrossRanks(t *testing.T) {
	network := samples.Laplacian(rand.New(rand.NewPCG(7, 8)), 3000, 8)
	samples.Grid(3000).DoNonZero(network.Set)
	for name, c := range map[string]struct {
		m        *sparse.COO
		products int
	}{"plane": {samples.Grid(70, 90), 130}, "solid": {samples.Grid(17, 19, 21), 350}, "network": {network, 400}} {
		whole, split := prepared(t, c.m), kerneltest.Splitter(c.m)
		n, _ := whole.Dims()
		o := eigen.Options{Which: eigen.Smallest}
		want := solve(t, whole, 4, o).Values
		spectrum := append(want, slices.Repeat([]float64{8}, n-4)...) //nolint:gocritic // The rest only stand for the norm.
		kerneltest.EachRank([]int{0, n / 3, n / 3, n / 2, n}, func(r kerneltest.Rank) {
			a, o := split(r), o
			cold := judgeAcross(t, name, r, a, 4, o, whole, nil, spectrum)
			o.Guess = cold.Vectors
			warm := judgeAcross(t, name, r, a, 4, o, whole, nil, spectrum)
			if r.Rank() == 0 && (cold.Method != eigen.LOBPCG || cold.MatVecs > c.products || warm.MatVecs >= cold.MatVecs) {
				t.Errorf("%s: %v took %d products, and %d from its answer", name, cold.Method, cold.MatVecs, warm.MatVecs)
			}
		})
	}
}

func TestACallersPreconditionerAcrossRanks(t *testing.T) {
	const n = 400
	m := samples.Grid(n)
	for i := range n {
		m.Set(i, i, float64(i*i))
	}
	whole, split, spectrum, broken := prepared(t, m), kerneltest.Splitter(m), samples.Spectrum(m, nil), errors.New("broken")
	kerneltest.EachRank([]int{0, 100, 100, n}, func(r kerneltest.Rank) {
		a, calls := opaque{split(r)}, 0
		o := eigen.Options{Which: eigen.Smallest, Kernel: r.Config, Precondition: func(dst, x []float64) error {
			for i := range x {
				dst[i] = x[i] / float64(2+(r.Lo+i)*(r.Lo+i))
			}
			calls++
			return nil
		}}
		if got := judgeAcross(t, "Jacobi", r, a, 3, o, whole, nil, spectrum); got.Method != eigen.LOBPCG || got.MatVecs > 400 || calls == 0 {
			t.Errorf("%v took %d products and %d calls", got.Method, got.MatVecs, calls)
		}
		if r.Rank() == 2 {
			o.Precondition = func(_, _ []float64) error { return broken }
		}
		if _, err := eigen.Solve(t.Context(), a, 3, o); err == nil || !strings.Contains(err.Error(), "broken") {
			t.Errorf("rank %d: %v", r.Rank(), err)
		}
	})
}

func TestRefusalsAcrossRanks(t *testing.T) {
	const n = 200
	values := make([]float64, n)
	floats.Span(values, 1, n)
	whole, split := diagonal(t, values...), kerneltest.Splitter(sparse.NewDIA(n, n, values))
	kerneltest.EachRank([]int{0, n / 2, n}, func(r kerneltest.Rank) {
		a, ctx := split(r), t.Context()
		second := func(_ any, err error) error { return err }
		for i, c := range []struct {
			err  error
			want string
		}{
			{second(eigen.Solve(ctx, a, 2, eigen.Options{})), "split across 2 ranks"},
			{second(lanczos.Solve(ctx, a, 2, lanczos.Options{})), "split across 2 ranks"},
			{second(lanczos.SVD(ctx, a, 2, lanczos.SVDOptions{})), "split across 2 ranks"},
			{second(ldl.Factorize(ctx, a, ldl.Options{})), "split across 2 ranks"},
			{second(eigen.Solve(ctx, diagonal(t, values[:n/2]...), 2, eigen.Options{Mass: a})), "split across 2 ranks"},
			{second(eigen.Solve(ctx, whole, 2, eigen.Options{Kernel: r.Config})), "made without them"},
			{second(lanczos.Solve(ctx, whole, 2, lanczos.Options{Kernel: r.Config})), "made without them"},
			{second(lanczos.SVD(ctx, whole, 2, lanczos.SVDOptions{Kernel: r.Config})), "made without them"},
			{second(eigen.Solve(ctx, a, 2, eigen.Options{Near: true, Kernel: r.Config})), "Near"},
			{second(eigen.Solve(ctx, a, 2, eigen.Options{Which: eigen.Smallest, Method: eigen.ShiftInvert, Kernel: r.Config})), "shift-invert"},
			{second(ldl.Factorize(ctx, a, ldl.Options{Kernel: r.Config})), "ranks"},
		} {
			if !errors.Is(c.err, kernel.ErrInvalid) || !strings.Contains(c.err.Error(), c.want) {
				t.Errorf("call %d: got %v, want %q", i, c.err, c.want)
			}
		}
	})
}

func TestRanksStopTogether(t *testing.T) {
	const n = 30 * 40
	split, splitMass := kerneltest.Splitter(samples.Grid(30, 40)), kerneltest.Splitter(samples.Mass(n))
	for trial := range 60 {
		kerneltest.EachRank(kerneltest.EvenCuts(n, 3), func(r kerneltest.Rank) {
			ctx, want, a := t.Context(), context.Canceled, split(r)
			o := eigen.Options{Which: eigen.Smallest, Method: []eigen.Method{eigen.Lanczos, eigen.LOBPCG}[trial%2], Kernel: r.Config}
			if trial%4 < 2 {
				o.Mass = splitMass(r)
			}
			if trial >= 40 {
				want = kernel.ErrMemory
			}
			if r.Rank() == trial%3 && trial < 40 {
				ctx = samples.CancelAfter(ctx, int64(trial))
			} else if r.Rank() == trial%3 {
				o.Kernel.Budget = kernel.NewBudget(int64(3000 * (trial - 40)))
			}
			_, err := eigen.Solve(ctx, a, 4, o)
			if failed := !r.All(err == nil); failed && !errors.Is(err, want) || !failed && trial%40 < 10 {
				t.Errorf("trial %d, rank %d: %v", trial, r.Rank(), err)
			}
		})
	}
}
