package eigen_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

func TestAProblemKeepsItsOrderingAndFactor(t *testing.T) {
	kerneltest.NoLeaks(t)
	m, mass := samples.Grid(14, 17), samples.Mass(14*17)
	spectrum := samples.Spectrum(m, mass)
	o := eigen.Options{Mass: prepared(t, mass)}
	p, err := eigen.Prepare(prepared(t, m), o)
	if err != nil {
		t.Fatal(err)
	}
	top := spectrum[len(spectrum)-1]
	for i, c := range []struct {
		o                  eigen.Options
		orders, factorises bool
		first              float64
	}{
		{eigen.Options{Which: eigen.Smallest}, true, true, 0},
		{eigen.Options{Which: eigen.Smallest, Mass: o.Mass}, false, false, 0},
		{eigen.Options{Near: true, Shift: spectrum[50] + 1e-5}, false, true, spectrum[50]},
		{eigen.Options{Near: true, Shift: spectrum[50] + 1e-5}, false, false, spectrum[50]},
		{eigen.Options{Which: eigen.Largest, Method: eigen.ShiftInvert}, false, true, top},
		{eigen.Options{Which: eigen.Smallest, Method: eigen.LOBPCG}, true, true, 0},
		{eigen.Options{Which: eigen.Smallest, Method: eigen.LOBPCG}, false, false, 0},
		{eigen.Options{Which: eigen.Smallest}, false, true, 0},
	} {
		stages := map[string]bool{}
		c.o.Progress = func(p eigen.Progress) { stages[p.Stage] = true }
		r, err := p.Solve(t.Context(), 2+i, c.o)
		if err != nil || math.Abs(r.Values[0]-c.first) > 1e-9 || stages["ordering"] != c.orders || stages["factoring"] != c.factorises {
			t.Fatalf("request %d: %+v, %v, in stages %v", i, r, err, stages)
		}
	}
	if _, err := p.Solve(t.Context(), 1, eigen.Options{Mass: prepared(t, mass)}); !errors.Is(err, eigen.ErrInvalid) {
		t.Errorf("another mass matrix: %v", err)
	}
}

// A request that is cancelled at any point leaves nothing half made.
func TestAProblemOutlivesCancelledRequests(t *testing.T) {
	a, mass := prepared(t, samples.Grid(9, 11)), prepared(t, samples.Mass(99))
	for _, o := range []eigen.Options{{Which: eigen.Smallest}, {Which: eigen.Smallest, Method: eigen.LOBPCG}, {Near: true, Shift: 1}, {Which: eigen.Largest}} {
		o.Mass = mass
		want := solve(t, a, 2, o)
		for checks := range int64(70) {
			p, _ := eigen.Prepare(a, o)
			if _, err := p.Solve(samples.CancelAfter(t.Context(), checks), 2, o); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatalf("%+v, at check %d: %v", o, checks, err)
			}
			if r, err := p.Solve(t.Context(), 2, o); err != nil || !floats.EqualApprox(r.Values, want.Values, 1e-9) {
				t.Fatalf("%+v, after check %d: %v, %v", o, checks, r, err)
			}
		}
	}
}

// passes counts the products of a Sparse by their kind.
type passes struct {
	space.Handle
	space.Native
	kernel.Operator
	blocks, rough, filtered int
}

func (p *passes) Multiply(dst, x backend.Strided, team *parallel.Team, rough bool) {
	switch {
	case rough:
		p.rough++
	case x.Cols > 1:
		p.blocks++
	case math.Abs(floats.Norm(x.Data[:x.Rows], 2)-1) > 1e-6: // not a vector of the basis
		p.filtered++
	}
	p.Native.Multiply(dst, x, team, rough)
}

func TestFastPathsAreTaken(t *testing.T) {
	const n = 60000
	random, crowded := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range crowded {
		crowded[i] = 1.9*float64(i)/n - 0.95
	}
	copy(crowded, []float64{0.9504, 0.9507, -0.9508})
	groups := samples.Diagonal(n/2, 0)
	for range 30 * n / 2 {
		i, j := random.IntN(n/2), random.IntN(n/2/24)*24
		groups.Set(i, j+i%24, 1)
		groups.Set(j+i%24, i, 1)
	}
	for _, c := range []struct {
		a    *kernel.Sparse
		k    int
		want passes // at least
	}{{prepared(t, groups), 24, passes{blocks: 10, rough: 3}}, {diagonal(t, crowded...), 3, passes{filtered: 300}}} {
		var counts [2]passes
		for i := range counts {
			p := &counts[i]
			p.Handle, p.Native, p.Operator = space.NewHandle(p, p), space.NativeOf(c.a), c.a
		}
		direct, err := lanczos.Solve(t.Context(), &counts[0], c.k, lanczos.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if chosen := solve(t, &counts[1], c.k, eigen.Options{}); chosen.MatVecs != direct.MatVecs || !mat.Equal(chosen.Vectors, direct.Vectors) {
			t.Errorf("eigen took %d products, and lanczos %d", chosen.MatVecs, direct.MatVecs)
		}
		for _, p := range counts {
			if p.blocks < c.want.blocks || p.rough < c.want.rough || p.filtered < c.want.filtered {
				t.Errorf("k = %d: %d block products, %d in float32 and %d in a filter", c.k, p.blocks, p.rough, p.filtered)
			}
		}
	}
}

func TestCompleteness(t *testing.T) {
	m := samples.Grid(60, 70)
	plan, err := ldl.Analyze(t.Context(), m, ldl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	a, o := prepared(t, m), eigen.Options{Which: eigen.Smallest, Method: eigen.ShiftInvert}
	o.MaxBytes = plan.Bytes() + 1000 // which leaves no room for a second factor
	p, err := eigen.Prepare(a, o)
	if err != nil {
		t.Fatal(err)
	}
	counted, err := p.Solve(t.Context(), 3, o)
	if err != nil {
		t.Fatal(err)
	}
	// The count has overwritten the factor, which must be made again.
	if again, err := p.Solve(t.Context(), 3, o); err != nil || !mat.Equal(again.Vectors, counted.Vectors) {
		t.Errorf("a second request gives other vectors, or %v", err)
	}
	searched := solve(t, a, 3, eigen.Options{Which: eigen.Largest, Method: eigen.Lanczos})
	unchecked, err := lanczos.Solve(t.Context(), a, 1, lanczos.Options{SkipRepeatCheck: true, Tol: 1e-3})
	if got := fmt.Sprint(counted.Complete, searched.Complete, unchecked.Complete, err); got != "counted searched unchecked <nil>" {
		t.Error(got)
	}
}

func TestEveryMethodTakesTheSameArguments(t *testing.T) {
	skewed := samples.Grid(10, 12)
	skewed.Set(3, 50, 0.5)
	penalised := samples.Diagonal(120, 0)
	skewed.DoNonZero(penalised.Set)
	penalised.Set(0, 0, 1e30)
	for _, method := range methods {
		o := eigen.Options{Which: eigen.Smallest, Method: method, Guess: new(mat.Dense)}
		solve(t, prepared(t, samples.Grid(10, 12)), 2, o)
		for _, m := range []mat.Matrix{skewed, penalised} {
			if _, err := eigen.Solve(t.Context(), prepared(t, m), 2, o); !errors.Is(err, eigen.ErrNotSymmetric) || !errors.Is(err, ldl.ErrNotSymmetric) {
				t.Errorf("%v: %v", method, err)
			}
		}
	}
}
