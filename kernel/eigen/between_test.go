package eigen_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
)

// judgeInterval takes the values of a spectrum that are within rounding of an end to be inside.
func judgeInterval(t *testing.T, name string, a kernel.Operator, lo, hi float64, o eigen.Options, spectrum []float64) *eigen.Result {
	t.Helper()
	name = fmt.Sprintf("%s from %v to %v", name, lo, hi)
	norm := cmp.Or(floats.Norm(spectrum, math.Inf(1)), 1)
	want := slices.DeleteFunc(slices.Clone(spectrum), func(x float64) bool { return x < lo-1e-13*norm || x > hi+1e-13*norm })
	r, err := eigen.Between(t.Context(), a, lo, hi, o)
	count, countErr := eigen.Count(t.Context(), a, lo, hi, o)
	if err != nil || countErr != nil || count != len(want) {
		t.Fatalf("%s: got %v and a count of %d, %v; want %d values", name, err, count, countErr, len(want))
	}
	if len(r.Values) != len(want) || r.Complete != eigen.Counted {
		t.Fatalf("%s: %d values, want %d", name, len(r.Values), len(want))
	}
	judgePairs(t, name, a, r, o.Mass, o.Mass, want, norm)
	return r
}

func TestIntervalsAgainstTheDenseSolver(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for trial := range *cases {
		n := 1 + random.IntN(220)
		m, o := samples.Any(random, n), eigen.Options{Seed: uint64(trial)}
		spectrum := samples.Spectrum(m, nil)
		if trial%3 == 0 {
			o.Mass, spectrum = prepared(t, samples.Mass(n)), samples.Spectrum(m, samples.Mass(n))
		}
		end := func() float64 {
			x := spectrum[random.IntN(n)]
			if nearest := math.Round(x); math.Abs(x-nearest) < 1e-12 && random.IntN(2) == 0 {
				return nearest // which is an eigenvalue
			}
			return []float64{x + random.NormFloat64(), x + 1e-6, x - 1e-6, math.Copysign(1e30, x)}[random.IntN(4)]
		}
		a, b := end(), end()
		judgeInterval(t, fmt.Sprint("trial ", trial), prepared(t, m), min(a, b), max(a, b), o, spectrum)
	}
}

func TestIntervalsOfMeshes(t *testing.T) {
	inf := math.Inf(1)
	for _, sides := range [][]int{{9, 9, 9}, {30, 30}, {600}} {
		a, spectrum := prepared(t, samples.Grid(sides...)), samples.GridSpectrum(sides...)
		for _, in := range [][2]float64{{1, 3}, {2, 2}, {3, 4}, {-inf, 0}, {-2, -1}, {1e-9, 0.3}, {3.9, 4.6}, {7, inf}} {
			judgeInterval(t, fmt.Sprint("grid ", sides), a, in[0], in[1], eigen.Options{}, spectrum)
		}
	}
}

// Wherever the cuts fall, they meet a cluster whose members are closer than the bounds.
func TestClustersAtTheEdgesOfSlices(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for trial := range 6 {
		var spectrum []float64
		for i := range 150 {
			spectrum = append(spectrum, float64(i)+0.4*random.Float64())
		}
		// The first cut is at this share of the way, whatever the count.
		for i, at := 0, 149*(0.5-1e-3/math.Pi); i < 42; i++ {
			spectrum = append(spectrum, at+math.Pow(10, -float64(6+2*trial))*random.NormFloat64())
		}
		slices.Sort(spectrum)
		m := sparse.NewDOK(len(spectrum), len(spectrum))
		for i, half := 0, len(spectrum)/2; i < half; i++ { // Each pair is turned by 45°.
			x, y := spectrum[i], spectrum[half+i]
			m.Set(i, i, (x+y)/2)
			m.Set(half+i, half+i, (x+y)/2)
			m.Set(i, half+i, (x-y)/2)
			m.Set(half+i, i, (x-y)/2)
		}
		judgeInterval(t, fmt.Sprint("trial ", trial), prepared(t, m), 0, 149, eigen.Options{}, spectrum)
	}
}

func TestIntervalErrors(t *testing.T) {
	a := prepared(t, samples.Grid(60, 60))
	for _, c := range []struct {
		a      kernel.Operator
		lo, hi float64
		o      eigen.Options
		kind   error
		text   string
	}{
		{a, 2, 1, eigen.Options{}, eigen.ErrInvalid, "lower end first"},
		{a, 1, math.NaN(), eigen.Options{}, eigen.ErrInvalid, "NaN"},
		{a, 1, 2, eigen.Options{Near: true}, eigen.ErrInvalid, "Near"},
		{a, 1, 2, eigen.Options{Method: eigen.LOBPCG}, eigen.ErrInvalid, "only shift-invert"},
		{opaque{a}, 1, 2, eigen.Options{}, eigen.ErrInvalid, "entries"},
		{a, 0, 8, eigen.Options{Kernel: kernel.Config{Budget: kernel.NewBudget(20 << 20)}}, eigen.ErrMemory, "3600 eigenvalues"},
		{a, 1, 2, eigen.Options{MaxMatVecs: 300}, eigen.ErrNotConverged, "of 369 pairs"},
	} {
		if _, err := eigen.Between(t.Context(), c.a, c.lo, c.hi, c.o); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %q", err, c.text)
		}
	}
}

func TestAnIntervalNeedsRoomForOneSliceOnly(t *testing.T) {
	const n, count = 80 * 80, 600
	spectrum := samples.GridSpectrum(80, 80)
	o := eigen.Options{Kernel: kernel.Config{Budget: kernel.NewBudget(8 * n * count * 3 / 2)}}
	r, err := eigen.Between(t.Context(), prepared(t, samples.Grid(80, 80)), -1, spectrum[count-1]+1e-9, o)
	if err != nil || len(r.Values) < count || !floats.EqualApprox(r.Values, spectrum[:len(r.Values)], 1e-10) {
		t.Errorf("%v", err)
	}
}

func TestBucklingAgainstTheDenseSolver(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for trial := range *cases * 2 {
		n := 2 + random.IntN(120)
		stiffness, geometric := samples.Laplacian(random, n, 3), samples.Any(random, n)
		samples.Diagonal(n, math.Pow(10, -3*random.Float64())).DoNonZero(stiffness.Set)
		reciprocals := samples.Spectrum(geometric, stiffness)
		if reciprocals[0] > -1e-6 {
			continue // an ordinary mass matrix
		}
		var loads []float64
		for _, mu := range reciprocals {
			if math.Abs(mu) > 1e-6*floats.Norm(reciprocals, math.Inf(1)) {
				loads = append(loads, 1/mu)
			}
		}
		slices.Sort(loads)
		a, o, norm := prepared(t, stiffness), eigen.Options{Mass: prepared(t, geometric)}, 100*floats.Norm(loads, math.Inf(1))
		load, name := loads[random.IntN(len(loads))], fmt.Sprint("trial ", trial)
		var r *eigen.Result
		var err error
		if lo, hi := min(load*1.001, loads[len(loads)/2]*0.9), max(load*1.001, loads[len(loads)/2]*0.9); trial%4 == 0 {
			r, err = eigen.Between(t.Context(), a, lo, hi, o)
			loads = slices.DeleteFunc(loads, func(x float64) bool { return x < lo || x > hi })
		} else {
			o.Near, o.Shift = true, []float64{0, 0, 0.7 * load, load}[trial%4]
			slices.SortStableFunc(loads, func(x, y float64) int { return cmp.Compare(math.Abs(x-o.Shift-1e-9), math.Abs(y-o.Shift-1e-9)) })
			loads = loads[:1+random.IntN(min(len(loads), 6))]
			r, err = eigen.Solve(t.Context(), a, len(loads), o)
		}
		if err != nil || len(r.Values) != len(loads) {
			t.Fatalf("%s: got %+v, %v; want %v", name, r, err, loads)
		}
		// The dense solver finds the reciprocals to within rounding of the largest.
		top := floats.Norm(loads, math.Inf(1))
		judgePairs(t, name, a, r, o.Mass, a, loads, max(norm, top*top*floats.Norm(reciprocals, math.Inf(1))/100))
	}
}

func TestBucklingErrors(t *testing.T) {
	definite, indefinite := diagonal(t, 1, 2, 3), diagonal(t, 1, -1, 0)
	for _, c := range []struct {
		a    kernel.Operator
		k    int
		near bool
		kind error
		text string
	}{
		{definite, 1, false, eigen.ErrNotDefinite, "near 0"},
		{indefinite, 1, true, eigen.ErrNotDefinite, "nor is the matrix itself"},
		{diagonal(t, 1, 0, 3), 1, true, eigen.ErrNotDefinite, "nor is the matrix itself"},
		{definite, 3, true, eigen.ErrInvalid, "eigenvalue 3 is infinite"},
	} {
		if _, err := eigen.Solve(t.Context(), c.a, c.k, eigen.Options{Mass: indefinite, Near: c.near}); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("got %v, want %q", err, c.text)
		}
	}
	if count, err := eigen.Count(t.Context(), definite, math.Inf(-1), math.Inf(1), eigen.Options{Mass: indefinite}); count != 2 || err != nil {
		t.Errorf("%d finite loads, %v", count, err)
	}
}
