package eigen_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// phased returns m with each entry turned by the angle that turn gives it.
func phased(m mat.Matrix, turn func(i, j int) float64) *mat.CDense {
	n, _ := m.Dims()
	dense, z := mat.DenseCopyOf(m), mat.NewCDense(n, n, nil)
	for i := range n {
		z.Set(i, i, complex(dense.At(i, i), 0))
		for j := range i {
			z.Set(i, j, cmplx.Rect(dense.At(i, j), turn(i, j)))
			z.Set(j, i, cmplx.Conj(z.At(i, j)))
		}
	}
	return z
}

// realForm returns [Re −Im; Im Re], which has each eigenvalue twice.
func realForm(z *mat.CDense) *mat.Dense {
	n, _ := z.Dims()
	m := mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		for j := range n {
			m.Set(i, j, real(z.At(i, j)))
			m.Set(n+i, n+j, real(z.At(i, j)))
			m.Set(n+i, j, imag(z.At(i, j)))
			m.Set(i, n+j, -imag(z.At(i, j)))
		}
	}
	return m
}

func times(z mat.CMatrix, x []complex128) []complex128 {
	y := make([]complex128, len(x))
	for i := range y {
		for j, entry := range x {
			y[i] += z.At(i, j) * entry
		}
	}
	return y
}

func column(z *mat.CDense, j int) []complex128 {
	x := make([]complex128, z.RawCMatrix().Rows)
	for i := range x {
		x[i] = z.At(i, j)
	}
	return x
}

func TestHermitianAgainstTheDenseSolver(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	for trial := range *cases {
		n := 1 + random.IntN(130)
		// A change of phases keeps the repeated values of a sample, and random angles part them.
		turn := func(i, j int) float64 { return float64(i*i - j*j) }
		if trial%3 == 0 {
			turn = func(_, _ int) float64 { return 7 * random.Float64() }
		}
		z, b := phased(samples.Any(random, n), turn), phased(samples.Diagonal(n, 1), turn)
		a, err := eigen.FromCMatrix(z)
		k, o := 1+random.IntN(min(n, 7)), eigen.Options{Which: eigen.Which(random.IntN(4)), Seed: uint64(trial)}
		switch random.IntN(8) {
		case 0:
			b, o.Mass = phased(samples.Mass(n), func(_, _ int) float64 { return 0 }), prepared(t, samples.Mass(n))
		case 1:
			b = phased(samples.Mass(n), turn)
			o.Mass, _ = eigen.FromCMatrix(b)
		case 2:
			k = n
		}
		var want []float64
		for pair := range slices.Chunk(samples.Spectrum(realForm(z), realForm(b)), 2) {
			want = append(want, pair[0])
		}
		norm, mode := cmp.Or(floats.Norm(want, math.Inf(1)), 1), random.IntN(6)
		switch mode {
		case 0:
			o.Near, o.Shift, o.Which = true, random.NormFloat64(), 0
		case 1:
			a = eigen.FromComplexFunc(n, func(dst, x []complex128) { copy(dst, times(z, x)) })
		}
		var r *eigen.Result
		if lo, hi := want[n/3]-1e-5, want[n/2]+1e-5; mode == 2 && err == nil {
			r, err = eigen.Between(t.Context(), a, lo, hi, eigen.Options{Mass: o.Mass})
			want = slices.DeleteFunc(want, func(x float64) bool { return x < lo || x > hi })
		} else if err == nil {
			r, err = eigen.Solve(t.Context(), a, k, o)
			want = mostWanted(want, o, norm)[:k]
		}
		name := fmt.Sprintf("trial %d, mode %d, Which %d", trial, mode, o.Which)
		if err != nil || len(r.Values) != len(want) || r.Vectors != nil || r.Complete == eigen.Unchecked {
			t.Fatalf("%s: %v; got %+v, want %v", name, err, r, want)
		}
		for j, value := range r.Values {
			x := column(r.ComplexVectors, j)
			ax, bx := times(z, x), times(b, x)
			cmplxs.AddScaled(ax, complex(-value, 0), bx)
			if residual := cmplxs.Norm(ax, 2); math.Abs(value-want[j]) > r.Bounds[j]+1e-13*norm || residual > 1e-9*norm || math.Abs(residual-r.Residuals[j]) > 1e-12*norm {
				t.Fatalf("%s: value %d is %v ± %.1e with residual %.1e, want %v", name, j, value, r.Bounds[j], residual, want[j])
			}
			for i := range j + 1 {
				if product := cmplxs.Dot(column(r.ComplexVectors, i), bx); cmplx.Abs(product-complex(float64((i+1)/(j+1)), 0)) > 1e-9 {
					t.Fatalf("%s: vectors %d and %d have the product %v", name, i, j, product)
				}
			}
		}
	}
}

// mostWanted sorts an ascending spectrum as Solve does.
func mostWanted(spectrum []float64, o eigen.Options, norm float64) []float64 {
	want, n := slices.Clone(spectrum), len(spectrum)
	switch size := func(x float64) float64 { return math.Abs(x + 1e-12*norm) }; {
	case o.Near:
		slices.SortFunc(want, func(x, y float64) int { return cmp.Compare(math.Abs(x-o.Shift), math.Abs(y-o.Shift)) })
	case o.Which == eigen.LargestMagnitude:
		slices.SortFunc(want, func(x, y float64) int { return cmp.Compare(size(y), size(x)) })
	case o.Which == eigen.Largest:
		slices.Reverse(want)
	case o.Which == eigen.BothEnds:
		for i := range want {
			want[i] = spectrum[[]int{n - 1 - i/2, i / 2}[i%2]]
		}
	}
	return want
}

// ring returns the rows lo to hi−1 of a ring whose links have a phase. It has the values 2·cos(2πj/n + phase).
func ring(n, lo, hi int, phase float64, cfg kernel.Config) (kernel.Operator, error) {
	rowPtr, col, val := []int{0}, []int32{}, []complex128{}
	for i := lo; i < hi; i++ {
		col, val = append(col, int32((i+1)%n), int32((i+n-1)%n)), append(val, cmplx.Rect(1, phase), cmplx.Rect(1, -phase))
		rowPtr = append(rowPtr, len(col))
	}
	return eigen.FromComplexRows(n, rowPtr, col, val, cfg)
}

func TestHermitianAcrossRanks(t *testing.T) {
	const n, phase = 200, 0.01
	want := []float64{2 * math.Cos(phase), 2 * math.Cos(2*math.Pi/n-phase), 2 * math.Cos(2*math.Pi/n+phase)}
	kerneltest.EachRank([]int{0, 71, 71, n}, func(r kerneltest.Rank) {
		a, err := ring(n, r.Lo, r.Hi, phase, r.Config)
		var got *eigen.Result
		if err == nil {
			got, err = eigen.Solve(t.Context(), a, 3, eigen.Options{Which: eigen.Largest, Kernel: r.Config})
		}
		if err != nil || !floats.EqualApprox(got.Values, want, 1e-10) {
			t.Errorf("got %+v, %v; want %v", got, err, want)
		} else if r.Hi > r.Lo && cmplx.Abs(got.ComplexVectors.At(0, 0)-complex(1/math.Sqrt(n), 0)) > 1e-5 {
			t.Errorf("the first vector has the entry %v", got.ComplexVectors.At(0, 0))
		}
	})
}

// A complex product is one real one, and a run needs no second copy of each value.
func TestAHermitianMatrixTakesTheProductsOfARealOne(t *testing.T) {
	m, o := samples.Grid(40, 47).ToCSR(), eigen.Options{Which: eigen.Largest, Method: eigen.Lanczos}
	col, val := []int32{}, []complex128{}
	m.DoNonZero(func(i, j int, v float64) {
		col, val = append(col, int32(j)), append(val, cmplx.Rect(v, float64(i*i-j*j)))
	})
	a, err := eigen.FromComplexRows(40*47, m.RawMatrix().Indptr, col, val, kernel.Config{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := solve(t, a, 5, o).MatVecs, solve(t, prepared(t, m), 5, o).MatVecs; got > want*5/4 {
		t.Errorf("%d products, against %d", got, want)
	}
}

func TestComplexErrors(t *testing.T) {
	ctx, second := t.Context(), func(_ any, err error) error { return err }
	hermitian, _ := ring(5, 0, 5, 1, kernel.Config{})
	symmetric, _ := eigen.FromCMatrix(mat.NewCDense(2, 2, []complex128{1, 1i, 1i, 2}))
	for _, c := range []struct {
		err, kind error
		text      string
	}{
		{second(eigen.Solve(ctx, symmetric, 1, eigen.Options{})), eigen.ErrNotSymmetric, "Hermitian"},
		{second(eigen.Solve(ctx, hermitian, 6, eigen.Options{})), eigen.ErrInvalid, "k is 6, want 1 to the order of the matrix, 5"},
		{second(eigen.General(ctx, hermitian, 1, eigen.GeneralOptions{})), eigen.ErrInvalid, "complex"},
		{second(lanczos.Solve(ctx, hermitian, 1, lanczos.Options{})), eigen.ErrInvalid, "complex"},
		{second(eigen.FromCMatrix(mat.NewCDense(1, 2, nil))), eigen.ErrNotSymmetric, "1×2"},
		{second(eigen.FromCMatrix(mat.NewCDense(1, 1, []complex128{cmplx.NaN()}))), eigen.ErrNotFinite, "(0, 0)"},
		{second(eigen.FromComplexRows(1, []int{0, 1}, []int32{1}, []complex128{1}, kernel.Config{})), eigen.ErrInvalid, "column 1 of 1"},
		{second(eigen.FromComplexRows(1, []int{0, 2}, []int32{0}, []complex128{1}, kernel.Config{})), eigen.ErrInvalid, "rowPtr"},
	} {
		if !errors.Is(c.err, c.kind) || !strings.Contains(c.err.Error(), c.text) {
			t.Errorf("got %v, want %q", c.err, c.text)
		}
	}
}
