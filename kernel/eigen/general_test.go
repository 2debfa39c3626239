package eigen_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
)

func merit(o eigen.GeneralOptions, z complex128) float64 {
	switch {
	case o.Near:
		return -cmplx.Abs(z - complex(o.Shift, 0))
	case o.Which == eigen.Largest:
		return real(z)
	case o.Which == eigen.Smallest:
		return -real(z)
	}
	return cmplx.Abs(z)
}

// judgeGeneral gives each value its own member of a spectrum, which is known to within some slack.
// Those that are left must be no more wanted. Only a sensitive value may be refused.
func judgeGeneral(t *testing.T, name string, a kernel.Operator, k int, o eigen.GeneralOptions, spectrum []complex128, norm, slack float64) *eigen.Result {
	t.Helper()
	name = fmt.Sprintf("%s, k = %d of %d, Which %d, Near %v %v", name, k, len(spectrum), o.Which, o.Near, o.Shift)
	r, err := eigen.General(t.Context(), a, k, o)
	if m, ok := a.(mat.Matrix); ok && errors.Is(err, eigen.ErrNotConverged) && anySensitive(t, m, r, norm) {
		return new(eigen.Result)
	}
	if err != nil || r.Complete == eigen.Unchecked || len(r.Values) < k || r.Imag[len(r.Imag)-1] > 0 || len(r.Values) > k && r.Imag[k-1] <= 0 {
		t.Errorf("%s: %v", name, err)
		return new(eigen.Result)
	}
	left, n := slices.Clone(spectrum), len(spectrum)
	for j := range r.Values {
		value := complex(r.Values[j], r.Imag[j])
		nearest := slices.MinFunc(left, func(x, y complex128) int { return cmp.Compare(cmplx.Abs(x-value), cmplx.Abs(y-value)) })
		best := slices.MaxFunc(left, func(x, y complex128) int { return cmp.Compare(merit(o, x), merit(o, y)) })
		if cmplx.Abs(nearest-value) > r.Bounds[j]+slack || merit(o, best) > merit(o, value)+floats.Max(r.Bounds)+slack+1e-8*norm {
			t.Errorf("%s: value %d is %v ± %.1e, but the nearest is %v and the most wanted %v", name, j, value, r.Bounds[j], nearest, best)
			break
		}
		at := slices.Index(left, nearest)
		left = slices.Delete(left, at, at+1)
		x, re, im := column(r.ComplexVectors, j), make([]float64, n), make([]float64, n)
		a.Apply(re, cmplxs.Real(make([]float64, n), x))
		a.Apply(im, cmplxs.Imag(make([]float64, n), x))
		ax := cmplxs.Complex(make([]complex128, n), re, im)
		cmplxs.AddScaled(ax, -value, x)
		if residual := cmplxs.Norm(ax, 2); residual > cmp.Or(o.Tol, 1e-10)*norm || math.Abs(residual-r.Residuals[j]) > 1e-13*norm || math.Abs(cmplxs.Norm(x, 2)-1) > 1e-12 {
			t.Errorf("%s: pair %d has residual %.1e, and claims %.1e", name, j, residual, r.Residuals[j])
			break
		}
	}
	return r
}

// anySensitive reports whether a change in m near rounding moves a value of r a thousand times as far.
func anySensitive(t *testing.T, m mat.Matrix, r *eigen.Result, norm float64) bool {
	var changed mat.Dense
	changed.Apply(func(i, j int, x float64) float64 { return x + 1e-13*norm*math.Sin(float64(i*i+7*j*j+i*j)) }, m)
	moved := denseSpectrum(t, &changed)
	for j := range r.Values {
		if !slices.ContainsFunc(moved, func(z complex128) bool { return cmplx.Abs(z-complex(r.Values[j], r.Imag[j])) < 1e-10*norm }) {
			return r.Residuals[j] < 1e-10*norm
		}
	}
	return false
}

// planted returns a dense matrix with a known spectrum, of repeats, conjugate pairs and zeros. Some
// repeats may be defective. Reflections and a mild scaling hide its blocks.
func planted(random *rand.Rand, n int, defective bool) (*mat.Dense, []complex128) {
	m, spectrum := mat.NewDense(n, n, nil), []complex128{}
	for len(spectrum) < n {
		z, copies := complex(random.NormFloat64(), float64(random.IntN(2))*math.Abs(random.NormFloat64())), []int{1, 1, 1, 2, 4}[random.IntN(5)]
		if random.IntN(8) == 0 {
			z = 0
		}
		for c := 0; c < copies && len(spectrum) < n; c++ {
			i := len(spectrum)
			if m.Set(i, i, real(z)); imag(z) == 0 || i+1 == n {
				if spectrum = append(spectrum, complex(real(z), 0)); defective && c == 1 && imag(z) == 0 {
					m.Set(i-1, i, 1)
				}
				continue
			}
			m.Set(i+1, i+1, real(z))
			m.Set(i, i+1, imag(z))
			m.Set(i+1, i, -imag(z))
			spectrum = append(spectrum, z, cmplx.Conj(z))
		}
	}
	for range 2 {
		v, scale := mat.NewVecDense(n, nil), make([]float64, n)
		for i := range n {
			v.SetVec(i, random.NormFloat64())
			scale[i] = 1 + 2*random.Float64()
		}
		var mv mat.VecDense
		mv.MulVec(m, v)
		m.RankOne(m, -2/mat.Dot(v, v), &mv, v)
		mv.MulVec(m.T(), v)
		m.RankOne(m, -2/mat.Dot(v, v), v, &mv)
		m.Apply(func(i, j int, x float64) float64 { return x * scale[i] / scale[j] }, m)
	}
	return m, spectrum
}

func anyRequest(random *rand.Rand, spectrum []complex128) (k int, o eigen.GeneralOptions) {
	n := len(spectrum)
	k, o = 1+random.IntN(min(n, 8)), eigen.GeneralOptions{Which: eigen.Which(random.IntN(3)), Seed: random.Uint64()}
	if random.IntN(10) == 0 {
		k = n - random.IntN(min(n, 3))
	}
	if random.IntN(3) == 0 {
		o.Which, o.Near, o.Shift = 0, true, real(spectrum[random.IntN(n)])+float64(random.IntN(2))*random.NormFloat64()
	}
	return k, o
}

func TestGeneralOnPlantedSpectra(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 18))
	for trial := range *cases {
		m, spectrum := planted(random, 1+random.IntN(220), trial%3 == 0)
		k, o := anyRequest(random, spectrum)
		a := kernel.Operator(prepared(t, m))
		if trial%5 == 0 && !o.Near {
			a = opaque{a}
		}
		slack := 1e-13
		if trial%3 == 0 { // Rounding m moves a defective value by the root of that.
			slack = 2e-7
		}
		judgeGeneral(t, fmt.Sprint("trial ", trial), a, k, o, spectrum, cmp.Or(mat.Norm(m, 2), 1), slack)
	}
}

func denseSpectrum(t *testing.T, m mat.Matrix) []complex128 {
	var e mat.Eigen
	if !e.Factorize(m, mat.EigenNone) {
		t.Fatal("the dense solver failed")
	}
	return e.Values(nil)
}

// walk returns the transposed transitions of a random walk on a directed network with a cycle through all nodes.
func walk(random *rand.Rand, n int) *sparse.COO {
	m := sparse.NewCOO(n, n, nil, nil, nil)
	for j := range n {
		arcs := 2 + random.IntN(5)
		m.Set((j+1)%n, j, 1/float64(arcs))
		for range arcs - 1 {
			m.Set(random.IntN(n), j, 1/float64(arcs))
		}
	}
	return m
}

func TestGeneralAgainstTheDenseSolver(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 20))
	for trial := range *cases {
		n := 1 + random.IntN(260)
		m := walk(random, n).ToDense()
		if trial%3 == 0 {
			m = samples.Any(random, n).ToDense()
		}
		spectrum := denseSpectrum(t, m)
		k, o := anyRequest(random, spectrum)
		if trial%4 == 0 { // The rows then span sixteen orders.
			m.Apply(func(i, j int, x float64) float64 { return math.Ldexp(x, i*7%53-j*7%53) }, m)
		}
		judgeGeneral(t, fmt.Sprint("trial ", trial), prepared(t, m), min(k, 8), o, spectrum, cmp.Or(mat.Norm(m, 2), 1), 1e-10)
	}
}

// drift returns −u″ + c·u′ on a grid, as centred differences with a cell Péclet number, and its spectrum.
func drift(peclet float64, sides ...int) (*sparse.COO, []complex128) {
	n, spectrum := 1, []complex128{0}
	for _, side := range sides {
		var sums []complex128
		for j := range side {
			for _, z := range spectrum {
				sums = append(sums, z+2-2*cmplx.Sqrt(complex(1-peclet*peclet, 0))*complex(math.Cos(math.Pi*float64(j+1)/float64(side+1)), 0))
			}
		}
		n, spectrum = n*side, sums
	}
	m := samples.Diagonal(n, 2*float64(len(sides)))
	for axis, stride := 0, 1; axis < len(sides); axis, stride = axis+1, stride*sides[axis] {
		for i := range n {
			if i/stride%sides[axis] > 0 {
				m.Set(i, i-stride, -1-peclet)
				m.Set(i-stride, i, -1+peclet)
			}
		}
	}
	return m, spectrum
}

// The values of a drift grow sensitive with its speed, until no residual vouches for them.
func TestEstimatesAllowForTheCondition(t *testing.T) {
	answered, refused := 0, 0
	for _, peclet := range []float64{0.01, 0.05, 0.1, 0.15, 0.5} {
		m, spectrum := drift(peclet, 170)
		for i, o := range []eigen.GeneralOptions{{}, {Which: eigen.Smallest}, {Near: true, Shift: 1}, {Tol: 1e-6}, {}} {
			a := kernel.Operator(prepared(t, m))
			if i == 4 {
				a = opaque{a}
			}
			if _, err := eigen.General(t.Context(), a, 3, o); (errors.Is(err, eigen.ErrNotConverged) || errors.Is(err, eigen.ErrSingular)) && peclet > 0.05 {
				refused++
				continue
			}
			judgeGeneral(t, fmt.Sprint("Péclet ", peclet, " case ", i), a, 3, o, spectrum, 4, 1e-14)
			answered++
		}
	}
	if refused < 5 {
		t.Errorf("%d were answered and %d refused", answered, refused)
	}
}

func TestRepeatedValuesOfAPlaneDrift(t *testing.T) {
	m, spectrum := drift(0.02, 45, 45)
	for _, o := range []eigen.GeneralOptions{{}, {Which: eigen.Smallest}, {Near: true}} {
		r := judgeGeneral(t, "a square", prepared(t, m), 6, o, spectrum, 8, 1e-14)
		if r.ComplexVectors != nil && cmplx.Abs(cmplxs.Dot(column(r.ComplexVectors, 1), column(r.ComplexVectors, 2))) > 0.99 {
			t.Errorf("%+v: the two copies have one vector", o)
		}
	}
}

// A chain with b below the diagonal and 1/b above has the values of a symmetric one. A heavy row apart
// from it must not hide that it is not symmetric.
func TestGeneralFindsSymmetry(t *testing.T) {
	const n, k = 300, 4
	for _, c := range []struct{ below, heavy float64 }{{1, 5}, {1, 1e18}, {1.01, 5}, {1.01, 1e18}} {
		m, spectrum := mat.NewDense(n+1, n+1, nil), []complex128{complex(c.heavy, 0)}
		m.Set(n, n, c.heavy)
		for i := range n {
			if m.Set(i, i, 3); i > 0 {
				m.Set(i, i-1, c.below)
				m.Set(i-1, i, 1/c.below)
			}
			spectrum = append(spectrum, complex(3+2*math.Cos(math.Pi*float64(i+1)/(n+1)), 0))
		}
		a, err := eigen.FromMatrix(m)
		if err != nil {
			t.Fatal(err)
		}
		for _, o := range []eigen.GeneralOptions{{}, {Which: eigen.Smallest}, {Near: true, Shift: 3.5}} {
			if c.heavy < 10 {
				if r := judgeGeneral(t, "chain", a, k, o, spectrum, 5, 1e-13); !o.Near && (r.Method == eigen.Arnoldi) != (c.below != 1) {
					t.Errorf("%+v, Which %d: by %v", c, o.Which, r.Method)
				}
				continue
			}
			r, err := eigen.General(t.Context(), a, k, o)
			if errors.Is(err, eigen.ErrNotConverged) && c.below != 1 {
				continue // Arnoldi cannot see past the heavy row, and says so.
			} else if err != nil {
				t.Fatal(err)
			}
			slices.SortFunc(spectrum, func(a, b complex128) int { return cmp.Compare(merit(o, b), merit(o, a)) })
			for i, value := range r.Values {
				if want := real(spectrum[i]); math.Abs(value-want) > 1e-3*want {
					t.Errorf("%+v, %+v: %v, want %v", c, o, r.Values, want)
				}
			}
		}
	}
}

func TestGeneralOnEdgeCases(t *testing.T) {
	const n = 150
	cycle, roots := sparse.NewCOO(n, n, nil, nil, nil), make([]complex128, n)
	for i := range n {
		cycle.Set(i, (i+1)%n, 1)
		roots[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/n)
	}
	for _, o := range []eigen.GeneralOptions{{}, {Which: eigen.Largest}, {Near: true, Shift: 1}} {
		judgeGeneral(t, "a cycle", prepared(t, cycle), 3, o, roots, 1, 1e-14)
		for _, x := range []float64{0, 1, 1e-200, 1e200} {
			o.Shift = x * o.Shift / cmp.Or(o.Shift, 1)
			judgeGeneral(t, fmt.Sprint(x, "·I"), prepared(t, samples.Diagonal(n, x)), 5, o, slices.Repeat([]complex128{complex(x, 0)}, n), cmp.Or(x, 1), 0)
		}
	}
}

func TestGeneralWithACallersSolve(t *testing.T) {
	m, spectrum := drift(0.05, 12, 15)
	shifted := m.ToDense()
	for i := range spectrum {
		shifted.Set(i, i, shifted.At(i, i)-3.3)
	}
	var lu mat.LU
	lu.Factorize(shifted)
	o := eigen.GeneralOptions{Near: true, Shift: 3.3, Solve: func(dst, b []float64) error {
		return lu.SolveVecTo(mat.NewVecDense(len(dst), dst), false, mat.NewVecDense(len(b), b))
	}}
	judgeGeneral(t, "its own solve", opaque{prepared(t, m)}, 4, o, spectrum, 8, 1e-14)
	o.Shift = 1
	if _, err := eigen.General(t.Context(), prepared(t, m), 4, o); !errors.Is(err, eigen.ErrInvalid) {
		t.Errorf("a solve for another shift: %v", err)
	}
}

func TestGeneralAcrossRanks(t *testing.T) {
	m := walk(rand.New(rand.NewPCG(1, 1)), 400)
	want, err := eigen.General(t.Context(), prepared(t, m), 4, eigen.GeneralOptions{})
	if err != nil {
		t.Fatal(err)
	}
	split := kerneltest.Splitter(m)
	kerneltest.EachRank([]int{0, 0, 133, 400}, func(r kerneltest.Rank) {
		got, err := eigen.General(t.Context(), split(r), 4, eigen.GeneralOptions{Kernel: r.Config})
		if err != nil || !floats.EqualApprox(got.Values, want.Values, 1e-8) || !floats.EqualApprox(got.Imag, want.Imag, 1e-8) ||
			r.Hi > r.Lo && cmplx.Abs(got.ComplexVectors.At(0, 1)-want.ComplexVectors.At(r.Lo, 1)) > 1e-6 {
			t.Errorf("rank %d: %+v, %v", r.Rank(), got, err)
		}
	})
}

func TestGeneralErrors(t *testing.T) {
	m, _ := drift(0.01, 30, 31)
	a, broken := prepared(t, m), errors.New("broken")
	for _, c := range []struct {
		a    kernel.Operator
		k    int
		o    eigen.GeneralOptions
		kind error
		text string
	}{
		{a, 0, eigen.GeneralOptions{}, eigen.ErrInvalid, "k is 0"},
		{a, 1, eigen.GeneralOptions{Which: eigen.BothEnds}, eigen.ErrInvalid, "Which"},
		{a, 1, eigen.GeneralOptions{Shift: 1}, eigen.ErrInvalid, "Near"},
		{a, 5, eigen.GeneralOptions{Basis: 5}, eigen.ErrInvalid, "Basis"},
		{prepared(t, mat.NewDense(2, 3, nil)), 1, eigen.GeneralOptions{}, eigen.ErrInvalid, "2×3"},
		{opaque{a}, 1, eigen.GeneralOptions{Near: true}, eigen.ErrInvalid, "give Solve"},
		{eigen.FromFunc(3, 3, func(dst, _ []float64) { dst[0] = math.NaN() }, nil), 1, eigen.GeneralOptions{}, eigen.ErrNotFinite, "product"},
		{a, 1, eigen.GeneralOptions{Near: true, Solve: func(_, _ []float64) error { return broken }}, broken, "broken"},
		{a, 1, eigen.GeneralOptions{Near: true, MaxBytes: 1000}, eigen.ErrTooLarge, "factor"},
		{a, 1, eigen.GeneralOptions{Kernel: kernel.Config{Budget: kernel.NewBudget(150_000)}}, eigen.ErrMemory, ""},
		{a, 4, eigen.GeneralOptions{MaxMatVecs: 40}, eigen.ErrNotConverged, "of 4 pairs"},
	} {
		r, err := eigen.General(t.Context(), c.a, c.k, c.o)
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.text) || (r != nil) != errors.Is(err, eigen.ErrNotConverged) {
			t.Errorf("got %v, want %q", err, c.text)
		}
	}
	for calls := int64(0); calls < 600; calls += 1 + calls/4 {
		if _, err := eigen.General(samples.CancelAfter(t.Context(), calls), a, 4, eigen.GeneralOptions{}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d calls: %v", calls, err)
		}
	}
}
