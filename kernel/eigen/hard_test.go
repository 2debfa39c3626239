package eigen_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/matfile"
)

// Inertia brackets each value to six digits, which the dense solver confirms for
// the small matrices.
func TestHarwellBoeing(t *testing.T) {
	const k, digits = 6, 1e-6
	for _, name := range []string{"1138_bus", "bcsstk03", "gr_30_30", "lund_a", "nos4", "zenios"} {
		m, err := matfile.Open(t.Context(), dataset.Path(t, "matrices", name+".mtx"), matfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		a, err := kernel.NewSparse(m.Rows, m.Cols, m.RowPtr, m.Col, m.Val, kernel.Config{})
		if err != nil {
			t.Fatal(err)
		}
		for _, mass := range []mat.Matrix{nil, samples.Mass(m.Rows)} {
			o := eigen.Options{Which: lanczos.Smallest}
			if mass != nil {
				o.Mass = prepared(t, mass)
			}
			r, err := eigen.Solve(t.Context(), a, k, o)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			below := func(shift float64) int {
				f, err := ldl.Factorize(t.Context(), a, ldl.Options{Shift: shift, Mass: mass})
				if err != nil {
					t.Fatal(err)
				}
				_, negative := f.Inertia()
				return negative
			}
			for i, value := range r.Values {
				if slack := digits * math.Abs(value); below(value-slack) > i || below(value+slack) <= i {
					t.Errorf("%s, mass %t: value %d is not %v", name, mass != nil, i, value)
				}
			}
			if m.Rows < 200 {
				if want := samples.Spectrum(a, mass)[:k]; !floats.EqualApprox(r.Values, want, digits) {
					t.Errorf("%s, mass %t: %v, want %v", name, mass != nil, r.Values, want)
				}
			}
		}
	}
}

func TestRepeatsAtAnyThreadCount(t *testing.T) {
	kerneltest.NoLeaks(t)
	a, spectrum := prepared(t, samples.Grid(17, 17, 17)), samples.GridSpectrum(17, 17, 17)
	for _, method := range methods {
		o := eigen.Options{Which: lanczos.Smallest, Method: method, Kernel: kernel.Config{Threads: 1}}
		one := judge(t, "a cube", a, 6, o, spectrum)
		o.Kernel.Threads = 3
		if three := judge(t, "a cube", a, 6, o, spectrum); !mat.Equal(one.Vectors, three.Vectors) {
			t.Errorf("%v: the threads changed the vectors", method)
		}
	}
}

func TestMoreCopiesThanTheBlockHolds(t *testing.T) {
	const parts, side = 25, 7
	for _, shift := range []float64{0, 3} {
		m, spectrum := samples.Diagonal(parts*side*side, shift), slices.Repeat(samples.GridSpectrum(side, side), parts)
		for part := range parts {
			samples.Grid(side, side).DoNonZero(func(i, j int, v float64) { m.Set(part*side*side+i, part*side*side+j, v) })
		}
		floats.AddConst(shift, spectrum)
		slices.Sort(spectrum)
		for _, a := range []kernel.Operator{prepared(t, m), opaque{prepared(t, m)}} {
			for _, k := range []int{1, 6, parts + 3} {
				judge(t, "equal components", a, k, eigen.Options{Which: lanczos.Smallest, Method: eigen.LOBPCG, MaxMatVecs: 1000 * k}, spectrum)
			}
		}
	}
}

func TestChoice(t *testing.T) {
	plane, network := prepared(t, samples.Grid(100, 120)), prepared(t, samples.Laplacian(rand.New(rand.NewPCG(1, 1)), 6000, 16))
	for name, c := range map[string]struct {
		a    kernel.Operator
		o    eigen.Options
		want []eigen.Method
	}{
		"plane":             {plane, eigen.Options{Which: lanczos.Smallest}, []eigen.Method{eigen.ShiftInvert}},
		"plane, no memory":  {plane, eigen.Options{Which: lanczos.Smallest, MaxBytes: 1000}, []eigen.Method{eigen.Lanczos, eigen.LOBPCG}},
		"network":           {network, eigen.Options{Which: lanczos.Smallest}, []eigen.Method{eigen.Lanczos, eigen.LOBPCG}},
		"network, largest":  {network, eigen.Options{Which: lanczos.Largest}, []eigen.Method{eigen.Lanczos}},
		"no entries":        {opaque{prepared(t, samples.Grid(9, 8))}, eigen.Options{Which: lanczos.Smallest}, []eigen.Method{eigen.Lanczos}},
		"a stall, at a top": {prepared(t, samples.Grid(5000)), eigen.Options{Which: lanczos.Largest}, []eigen.Method{eigen.ShiftInvert}},
	} {
		var last eigen.Progress
		c.o.Progress = func(p eigen.Progress) { last = p }
		r, err := eigen.Solve(t.Context(), c.a, 2, c.o)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if !slices.Contains(c.want, r.Method) || last.Method != r.Method || last.Stage != "iterating" || last.MatVecs > r.MatVecs {
			t.Errorf("%s: by %v, want %v; last report %+v", name, r.Method, c.want, last)
		}
	}
}

// One strong 2×2 block puts Gershgorin's bound far below a crowded end.
func TestTheShiftMovesCloser(t *testing.T) {
	const n = 3000
	m := samples.Diagonal(n+2, -5)
	samples.Grid(n).DoNonZero(m.Set)
	for _, entry := range [][3]int{{n, n, 15}, {n + 1, n + 1, 1005}, {n, n + 1, 90}, {n + 1, n, 90}} {
		m.Set(entry[0], entry[1], float64(entry[2]))
	}
	r, err := eigen.Solve(t.Context(), prepared(t, m), 3, eigen.Options{Which: lanczos.Smallest, Method: eigen.ShiftInvert})
	if err != nil {
		t.Fatal(err)
	}
	if floats.AddConst(5, r.Values); floats.Distance(r.Values, samples.GridSpectrum(n)[:3], 1) > 1e-10 || r.MatVecs > n/3 {
		t.Errorf("%v after %d solves", r.Values, r.MatVecs)
	}
}

func TestPenaltiesAndExtremeScales(t *testing.T) {
	const n = 200
	for _, scale := range []float64{1, 1e-150, 1e150} {
		m := samples.Grid(n)
		m.Set(0, 0, 1e10)
		m.Set(n-1, n-1, 1e10)
		a := prepared(t, m).Scaled(slices.Repeat([]float64{scale}, n), nil)
		for _, method := range []eigen.Method{eigen.Auto, eigen.LOBPCG} {
			r, err := eigen.Solve(t.Context(), a, 3, eigen.Options{Which: lanczos.Smallest, Method: method})
			if err != nil {
				t.Fatalf("%v, scale %v: %v", method, scale, err)
			}
			if want := 2 - 2*math.Cos(math.Pi/(n-1)); math.Abs(r.Values[0]/scale/want-1) > 1e-3 {
				t.Errorf("%v, scale %v: %v, want %v", method, scale, r.Values[0]/scale, want)
			}
		}
	}
}

// doubled inherits entries that are not those it applies.
type doubled struct{ *kernel.Sparse }

func (d doubled) Apply(dst, x []float64) {
	d.Sparse.Apply(dst, x)
	floats.Scale(2, dst)
}

func TestOperatorsWithoutEntries(t *testing.T) {
	m, mass := samples.Grid(9, 11), samples.Mass(99)
	a, spectrum := prepared(t, m), samples.Spectrum(m, nil)
	twice := floats.ScaleTo(make([]float64, len(spectrum)), 2, spectrum)
	for _, method := range []eigen.Method{eigen.Auto, eigen.Lanczos, eigen.LOBPCG} {
		o := eigen.Options{Which: lanczos.Smallest, Method: method}
		judge(t, "a wrapper", doubled{a}, 4, o, twice)
		o.Mass = opaque{prepared(t, mass)}
		judge(t, "an opaque mass", opaque{a}, 4, o, samples.Spectrum(m, mass))
	}
	f, err := ldl.Factorize(t.Context(), m, ldl.Options{Shift: -0.01})
	if err != nil {
		t.Fatal(err)
	}
	plain := judge(t, "no preconditioner", opaque{a}, 4, eigen.Options{Which: lanczos.Smallest, Method: eigen.LOBPCG}, spectrum)
	own := judge(t, "an exact one", opaque{a}, 4, eigen.Options{Which: lanczos.Smallest, Precondition: f.Solve}, spectrum)
	if own.Method != eigen.LOBPCG || 2*own.MatVecs > plain.MatVecs {
		t.Errorf("%d products by %v with a preconditioner, %d without", own.MatVecs, own.Method, plain.MatVecs)
	}
}

func TestGuess(t *testing.T) {
	a, spectrum := prepared(t, samples.Grid(23, 30)), samples.GridSpectrum(23, 30)
	for _, method := range methods[1:] {
		o := eigen.Options{Which: lanczos.Smallest, Method: method}
		cold, more := judge(t, "cold", a, 4, o, spectrum), judge(t, "cold", a, 5, o, spectrum)
		o.Guess = cold.Vectors
		if warm := judge(t, "warm", a, 4, o, spectrum); warm.MatVecs > cold.MatVecs || warm.MatVecs == cold.MatVecs && method != eigen.ShiftInvert {
			t.Errorf("%v: %d products warm, %d cold", method, warm.MatVecs, cold.MatVecs)
		}
		o.Guess = more.Vectors.Slice(0, 23*30, 1, 5).(*mat.Dense)
		judge(t, "exact but wrong vectors", a, 4, o, spectrum)
		o.Guess = mat.NewDense(23*30, 2, nil)
		judge(t, "zeros", a, 4, o, spectrum)
	}
}
