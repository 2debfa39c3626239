package eigen_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

// within checks the values against their bounds, and the bounds against the values.
func within(t *testing.T, name string, values, bounds, want []float64) {
	t.Helper()
	for i, x := range want {
		if size := max(math.Abs(x), 1e-3*floats.Norm(want, math.Inf(1))); !(math.Abs(values[i]-x) <= bounds[i]+1e-12*size && bounds[i] <= 0.1*size) {
			t.Errorf("%s: %v ± %.1e, want %v", name, values, bounds, want)
			return
		}
	}
}

func solve(t *testing.T, a kernel.Operator, k int, o eigen.Options) *eigen.Result {
	t.Helper()
	r, err := eigen.Solve(t.Context(), a, k, o)
	if err != nil {
		t.Fatalf("%v, Which %d, Shift %v: %v", o.Method, o.Which, o.Shift, err)
	}
	return r
}

func diagonal(t *testing.T, values ...float64) *kernel.Sparse {
	return prepared(t, mat.NewDiagDense(len(values), values))
}

func TestAGuessChangesOnlyTheWork(t *testing.T) {
	mislead := func(name string, a kernel.Operator, k int, guess *mat.Dense, tol float64, want []float64) {
		for _, method := range []eigen.Method{eigen.Auto, eigen.Lanczos, eigen.LOBPCG} {
			r := solve(t, a, k, eigen.Options{Which: eigen.Smallest, Method: method, Guess: guess, Tol: tol})
			within(t, fmt.Sprint(name, " by ", method), r.Values, r.Bounds, want)
		}
	}
	wells := func(first, second float64) *kernel.Sparse {
		m := samples.Laplacian(rand.New(rand.NewPCG(1, 1)), 50000, 6)
		m.Set(30000, 30000, first)
		m.Set(40000, 40000, second)
		return prepared(t, m)
	}
	swapped, smallest := wells(-1980, -2010), eigen.Options{Which: eigen.Smallest}
	mislead("wells that swap", swapped, 1, solve(t, wells(-2010, -1980), 1, smallest).Vectors, 0, solve(t, swapped, 1, smallest).Values)

	values, second := slices.Repeat([]float64{1}, 100000), mat.NewDense(100000, 1, nil)
	values[0], values[1] = 0.45, 0.5
	second.Set(1, 0, 1)
	mislead("a diagonal", diagonal(t, values...), 1, second, 0, values[:1])
	mislead("an opaque diagonal", opaque{diagonal(t, values...)}, 1, second, 0, values[:1])

	if !testing.Short() {
		m := samples.Laplacian(rand.New(rand.NewPCG(2, 1)), 20000, 4)
		samples.Grid(20000).DoNonZero(m.Set) // which connects it
		five := solve(t, prepared(t, m), 5, smallest)
		mislead("a network", prepared(t, m), 4, mat.DenseCopyOf(five.Vectors.Slice(0, 20000, 1, 5)), 1e-4, five.Values[:4])
	}
}

// updated adds weight·u·uᵀ to the entries that it inherits, for a constant unit u.
type updated struct {
	*kernel.Sparse
	weight float64
}

func (a updated) Apply(dst, x []float64) {
	a.Sparse.Apply(dst, x)
	floats.AddConst(a.weight*floats.Sum(x)/float64(len(x)), dst)
}

func TestInheritedEntriesAreNotTrusted(t *testing.T) {
	for _, weight := range []float64{-1, -1e-6} {
		for _, method := range []eigen.Method{eigen.Auto, eigen.Lanczos, eigen.LOBPCG} {
			r := solve(t, updated{prepared(t, samples.Grid(50, 40)), weight}, 1, eigen.Options{Which: eigen.Smallest, Method: method, Tol: 1e-3})
			within(t, method.String(), r.Values, r.Bounds, []float64{weight})
		}
	}
}

func TestShiftOnAnEigenvalue(t *testing.T) {
	grid, spectrum := prepared(t, samples.Grid(12, 12)), samples.GridSpectrum(12, 12)
	for _, c := range []struct {
		a     kernel.Operator
		which eigen.Which
		shift float64
		want  []float64
	}{
		{diagonal(t, 100001, 100002, 100003), eigen.LargestMagnitude, 100001.3, []float64{100001, 100002}},
		{diagonal(t, 1e12+1, 1e12+2, 1e12+4), eigen.LargestMagnitude, 1e12 + 2, []float64{1e12 + 2, 1e12 + 1}},
		{diagonal(t, 1, 2, 2, 4, 7), eigen.Largest, 2, []float64{2, 2, 4}},
		{diagonal(t, 1, 2, 2, 4, 7), eigen.Smallest, 2, []float64{2, 2, 1}},
		{diagonal(t, 1, 2, 4, 7), eigen.Largest, 3, []float64{4, 7, 1}},
		{grid, eigen.LargestMagnitude, 0, spectrum[:4]},
		{grid, eigen.LargestMagnitude, 4, slices.Repeat([]float64{4}, 11)},
		{prepared(t, samples.Star(300)), eigen.LargestMagnitude, 0, make([]float64, 3)},
	} {
		r := solve(t, c.a, len(c.want), eigen.Options{Near: true, Shift: c.shift, Which: c.which})
		if !floats.EqualApprox(r.Values, c.want, 1e-13) || r.Complete != eigen.Counted {
			t.Errorf("near %v, Which %d: %v, %v; want %v", c.shift, c.which, r.Values, r.Complete, c.want)
		}
	}
}

// A chain has mass on every other bead, or on the springs between pairs of them.
func TestSingularMass(t *testing.T) {
	const n = 120
	stiffness, lumped, paired := samples.Grid(n), samples.Diagonal(n, 0), samples.Diagonal(n, 0)
	stiffness.Set(0, 0, 1)
	for i := 0; i < n; i += 2 {
		lumped.Set(i+1, i+1, 1)
		for j := range 4 {
			paired.Set(i+j/2, i+j%2, 0.5)
		}
	}
	a := prepared(t, stiffness)
	for name, mass := range map[string]mat.Matrix{"lumped": lumped, "paired": paired} {
		want, b := samples.Spectrum(mass, stiffness)[n/2:], prepared(t, mass)
		slices.Reverse(want)
		for i := range want {
			want[i] = 1 / want[i]
		}
		for _, k := range []int{1, 5, 25, n / 2} {
			for _, method := range methods {
				r, err := eigen.Solve(t.Context(), a, k, eigen.Options{Which: eigen.Smallest, Method: method, Mass: b})
				if err != nil || !floats.EqualApprox(r.Values, want[:k], 1e-8) {
					t.Errorf("%s, %d by %v: %v, or not %v", name, k, method, err, want[:k])
				}
			}
		}
		for seed := range uint64(8) { // a basis of the whole range gathers the most of the null space
			r := solve(t, a, n/2, eigen.Options{Which: eigen.Smallest, Method: eigen.ShiftInvert, Mass: b, Seed: seed})
			if !floats.EqualApprox(r.Values, want, 1e-8) {
				t.Errorf("%s, seed %d: %v", name, seed, r.Values)
			}
		}
		if r := solve(t, a, 2, eigen.Options{Near: true, Shift: (2*want[9] + want[10]) / 3, Mass: b}); !floats.EqualApprox(r.Values, want[9:11], 1e-8) {
			t.Errorf("%s, near %v: %v", name, want[9], r.Values)
		}
		_, tooMany := eigen.Solve(t.Context(), a, n/2+1, eigen.Options{Which: eigen.Smallest, Mass: b})
		_, infinite := eigen.Solve(t.Context(), a, 1, eigen.Options{Which: eigen.Largest, Mass: b})
		if !errors.Is(tooMany, eigen.ErrInvalid) || !errors.Is(infinite, eigen.ErrNotDefinite) {
			t.Errorf("%s: %v and %v", name, tooMany, infinite)
		}
	}

	f, err := ldl.Factorize(t.Context(), a, ldl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := solve(t, a, 4, eigen.Options{Which: eigen.Smallest, Mass: prepared(t, lumped)}).Values
	for seed := range uint64(18) {
		r, err := lanczos.ShiftInvert(t.Context(), opaque{a}, 4, 0, f.Solve, lanczos.Options{Mass: opaque{prepared(t, lumped)}, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		within(t, "the caller's solve", r.Values, r.Bounds, want)
	}
}

// A huge column leaves the other singular values as they were, centred or not.
func TestColumnsFarFromTheOrigin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, shape := range [][2]int{{1000, 40}, {30, 200}} {
		near := mat.NewDense(shape[0], shape[1], nil)
		near.Apply(func(_, j int, _ float64) float64 { return math.Round(8*random.NormFloat64()) * float64(min(j, 1)) }, near)
		want, err := eigen.SVD(t.Context(), prepared(t, near), 3, eigen.SVDOptions{Center: true})
		if err != nil {
			t.Fatal(err)
		}
		for _, columns := range []int{1, 3, shape[1]} {
			far := mat.DenseCopyOf(near)
			far.Apply(func(_, j int, x float64) float64 { return x + 1.7e15*float64(min(1, max(0, columns-j))) }, far)
			sparse := prepared(t, far)
			for _, a := range []kernel.TransOperator{sparse, struct{ kernel.TransOperator }{sparse}} {
				r, err := eigen.SVD(t.Context(), a, 3, eigen.SVDOptions{Center: true})
				if err != nil || r.Means[0] != 1.7e15 {
					t.Fatalf("%v, %d columns: %v", shape, columns, err)
				}
				within(t, "centred", r.Values, r.Bounds, want.Values)
				if columns == 1 {
					if r, err = eigen.SVD(t.Context(), a, 4, eigen.SVDOptions{}); err != nil {
						t.Fatalf("%v, not centred: %v", shape, err)
					}
					within(t, "not centred", r.Values[1:], r.Bounds[1:], want.Values)
				}
			}
		}
	}
}

func TestCentringBesideAColumnOfTimes(t *testing.T) {
	random, table := rand.New(rand.NewPCG(1, 1)), mat.NewDense(365, 5, nil)
	var values [][]float64
	for _, start := range []float64{0, 1.7e12} { // in milliseconds, a day apart
		for i := range 365 {
			table.Set(i, 0, start+864e5*float64(i-182))
			for j := 1; j < 5 && start == 0; j++ {
				table.Set(i, j, random.NormFloat64())
			}
		}
		r, err := eigen.SVD(t.Context(), prepared(t, table), 3, eigen.SVDOptions{Center: true})
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, r.Values)
	}
	if !floats.EqualApprox(values[0], values[1], 1e-9) {
		t.Error(values)
	}
}

// The equal terms of a hub's row round the same way.
func TestBoundsAllowForLongRows(t *testing.T) {
	const n = 20000
	m := samples.Diagonal(n, 1)
	samples.Star(n).DoNonZero(func(i, j int, v float64) { m.Set(i, j, -v) })
	m.Set(0, 0, n-2)
	r := solve(t, prepared(t, m), 3, eigen.Options{Which: eigen.Largest})
	if math.Abs(r.Values[0]-n) > r.Bounds[0] {
		t.Errorf("%v ± %v", r.Values[0], r.Bounds[0])
	}
}

// The ordering looks at its context in proportion to its work.
func TestAFactorThatCannotFitIsRefusedEarly(t *testing.T) {
	const n = 60000
	random, m := rand.New(rand.NewPCG(1, 1)), samples.Diagonal(n, 1)
	for range 5 * n {
		i, j := int(n*math.Pow(random.Float64(), 3)), int(n*math.Pow(random.Float64(), 3))
		m.Set(i, j, 1)
		m.Set(j, i, 1)
	}
	const reading = 85 // looks that come before it
	_, err := eigen.Solve(samples.CancelAfter(t.Context(), reading+70), prepared(t, m), 3, eigen.Options{Near: true, Shift: 3.3, MaxBytes: 100 << 20})
	if !errors.Is(err, eigen.ErrTooLarge) {
		t.Error(err)
	}
}
