package lanczos_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// A table is a dense matrix as an operator with no block product.
type table struct{ *mat.Dense }

func (a table) Apply(dst, x []float64) {
	mat.NewVecDense(len(dst), dst).MulVec(a.Dense, mat.NewVecDense(len(x), x))
}
func (a table) ApplyTrans(dst *mat.Dense, x mat.Matrix) { dst.Mul(a.T(), x) }

// rectangle draws a matrix of a kind that is hard for an SVD.
func rectangle(rng *rand.Rand) *mat.Dense {
	m, n := 1+rng.IntN(90), 1+rng.IntN(90)
	a := mat.NewDense(m, n, nil)
	switch rng.IntN(4) {
	case 0: // sparse, with rows and columns of zeros
		for range rng.IntN(2 * (m + n)) {
			a.Set(rng.IntN(m), rng.IntN(n), 1)
		}
	case 1: // copies of one block
		block := fill(6, func(int) float64 { return rng.NormFloat64() })
		for i := range min(m, n/2*3) {
			copy(a.RawRowView(i)[i/3*2:], block[i%3*2:][:2])
		}
	default: // of low rank, or graded
		fall := math.Pow(10, -2*rng.Float64()*rng.Float64())
		for r := range 1 + rng.IntN(min(m, n)) {
			normal := func(int) float64 { return rng.NormFloat64() }
			a.RankOne(a, math.Pow(fall, float64(r)), mat.NewVecDense(m, fill(m, normal)), mat.NewVecDense(n, fill(n, normal)))
		}
	}
	a.Scale(math.Pow(10, 200*(rng.Float64()-0.5)*float64(rng.IntN(2))), a)
	return a
}

// judgeSVD checks r against the dense solver and by its residuals. Errors may be
// relative to floor, if the norm is less.
func judgeSVD(a *mat.Dense, r *lanczos.SVDResult, k int, floor float64) error {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDNone) {
		return errors.New("the dense solver failed")
	}
	want := svd.Values(nil)[:k]
	norm := max(want[0], floor)
	if len(r.Values) != k || r.Converged != k || !(floats.Distance(r.Values, want, math.Inf(1)) <= 1e-9*norm) ||
		!slices.IsSortedFunc(r.Values, func(x, y float64) int { return cmp.Compare(y, x) }) {
		return fmt.Errorf("values %v, want %v", r.Values, want)
	}
	var av, atu mat.Dense
	av.Mul(a, r.V)
	atu.Mul(a.T(), r.U)
	for i, sigma := range r.Values {
		if !(math.Abs(sigma-want[i]) <= r.Bounds[i]+1e-13*norm) {
			return fmt.Errorf("value %d is %v ± %.1e, want %v", i, sigma, r.Bounds[i], want[i])
		}
		left, right := mat.Col(nil, i, &av), mat.Col(nil, i, &atu)
		floats.AddScaled(left, -sigma, mat.Col(nil, i, r.U))
		floats.AddScaled(right, -sigma, mat.Col(nil, i, r.V))
		if got := floats.Norm(slices.Concat(left, right), 2); !(got <= 1.001e-10*norm && math.Abs(got-r.Residuals[i]) <= 1e-12*norm) {
			return fmt.Errorf("residual %d is %g of %g, and stated as %g", i, got, norm, r.Residuals[i])
		}
	}
	for _, vectors := range []*mat.Dense{r.U, r.V} {
		var gram mat.Dense
		if gram.Mul(vectors.T(), vectors); !mat.EqualApprox(&gram, mat.NewDiagDense(k, slices.Repeat([]float64{1}, k)), 1e-9) {
			gram.Sub(&gram, mat.NewDiagDense(k, slices.Repeat([]float64{1}, k)))
			return fmt.Errorf("vectors of length %d are %.1e from orthonormal", vectors.RawMatrix().Rows, mat.Norm(&gram, 1))
		}
	}
	return nil
}

func TestSingularTriplets(t *testing.T) {
	backends := kernel.Backends()
	seeds := []int{3088, 5721} // whose left vectors lean on each other in a chain
	for seed := range *cases {
		seeds = append(seeds, *firstCase+seed)
	}
	for _, seed := range seeds {
		rng := rand.New(rand.NewPCG(uint64(seed), 5))
		a := rectangle(rng)
		m, n := a.Dims()
		k := []int{1 + rng.IntN(min(m, n, 8)), 1 + rng.IntN(min(m, n)), min(m, n)}[rng.IntN(5)/2]
		o := lanczos.SVDOptions{Center: rng.IntN(3) == 0, Seed: rng.Uint64(), Kernel: kernel.Config{Backend: backends[seed%len(backends)]}}
		var op kernel.TransOperator = table{mat.DenseCopyOf(a)}
		if rng.IntN(2) == 0 {
			op, _ = kernel.FromMatrix(a, o.Kernel)
		}
		r, err := lanczos.SVD(t.Context(), op, k, o)
		var floor float64
		for j := 0; err == nil && o.Center && j < n; j++ {
			column := mat.Col(nil, j, a)
			mean, size := floats.Sum(column)/float64(m), floats.Norm(column, 2)
			if floor = math.Hypot(floor, size/1e3); math.Abs(r.Means[j]-mean) > 1e-13*size {
				err = fmt.Errorf("mean %d is %v, want %v", j, r.Means[j], mean)
			}
			floats.AddConst(-mean, column)
			a.SetCol(j, column)
		}
		if err == nil {
			err = judgeSVD(a, r, k, floor)
		}
		if err != nil {
			t.Errorf("case %d (%d×%d, k=%d, Center=%v): %v", seed, m, n, k, o.Center, err)
		}
	}
}

func TestSVDFromEarlierVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	tall := mat.NewDense(300, 200, fill(60000, func(int) float64 { return rng.NormFloat64() }))
	for _, a := range []*mat.Dense{tall, mat.DenseCopyOf(tall.T())} {
		cold, err := lanczos.SVD(t.Context(), table{a}, 3, lanczos.SVDOptions{SkipRepeatCheck: true})
		if err != nil {
			t.Fatal(err)
		}
		warm, err := lanczos.SVD(t.Context(), table{a}, 3, lanczos.SVDOptions{SkipRepeatCheck: true, Guess: cold.V})
		if err == nil {
			err = judgeSVD(a, warm, 3, 0)
		}
		if err != nil || warm.MatVecs > cold.MatVecs*2/3 {
			t.Errorf("%d products against %d: %v", warm.MatVecs, cold.MatVecs, err)
		}
	}
}

func TestSVDErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	a := table{mat.NewDense(90, 70, fill(6300, func(int) float64 { return rng.NormFloat64() }))}
	expect := func(ctx context.Context, name string, a kernel.TransOperator, k int, o lanczos.SVDOptions, want error) {
		if r, err := lanczos.SVD(ctx, a, k, o); !errors.Is(err, want) || (r != nil) != errors.Is(want, lanczos.ErrNotConverged) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	expect(ctx, "k = 0", a, 0, lanczos.SVDOptions{}, kernel.ErrInvalid)
	expect(ctx, "k > n", a, 71, lanczos.SVDOptions{}, kernel.ErrInvalid)
	expect(ctx, "budget", a, 3, lanczos.SVDOptions{MaxMatVecs: 9}, lanczos.ErrNotConverged)
	expect(ctx, "another transpose", shifted{groups(t, 40, 1, 0, 40, kernel.Config{}), 1}, 3, lanczos.SVDOptions{}, kernel.ErrInvalid)
	expect(ctx, "NaN", table{mat.NewDense(2, 3, padded(6, math.NaN()))}, 1, lanczos.SVDOptions{}, lanczos.ErrNotFinite)
	expect(ctx, "cancelled", a, 3, lanczos.SVDOptions{Progress: func(lanczos.Progress) { cancel() }}, context.Canceled)
}
