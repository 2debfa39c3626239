package lanczos_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// inBlocks gives an operator a block product.
type inBlocks struct{ known }

func (a inBlocks) ApplyBlock(dst *mat.Dense, x mat.Matrix) {
	n, count := x.Dims()
	for j := 0; j < count && n > 0; j++ {
		y := make([]float64, n)
		a.Apply(y, mat.Col(nil, j, x))
		dst.SetCol(j, y)
	}
}

// Most of these have Krylov spaces that are too small for a block.
func TestBlocksThatLoseRank(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		for name, a := range classics(150) {
			for seed, width := range []int{2, 4, 8, 4} {
				k, o := 1+2*seed, lanczos.Options{Which: everyWhich[seed], Seed: uint64(seed), Kernel: cfg}
				r, err := lanczos.Solve(t.Context(), inBlocks{a}, k, lanczos.WithWidth(o, width))
				if err == nil {
					err = a.judge(r, a.wanted(k, o.Which))
				}
				if err != nil {
					t.Errorf("%s, width %d: %v", name, width, err)
				}
			}
		}
	})
}

// groups returns the adjacency matrix of copies of a random graph with four
// communities, as rows lo to hi-1.
func groups(t testing.TB, size, copies, lo, hi int, cfg kernel.Config) *kernel.Sparse {
	rng, rows := rand.New(rand.NewPCG(5, 5)), make([][]int32, size*copies)
	for i := range size {
		for range 25 {
			j := rng.IntN(size)
			if rng.IntN(4) > 0 {
				j += i%4 - j%4
			}
			for at := 0; at < len(rows); at += size {
				rows[at+i], rows[at+j] = append(rows[at+i], int32(at+j)), append(rows[at+j], int32(at+i))
			}
		}
	}
	rowPtr, col := []int{0}, []int32(nil)
	for _, row := range rows[lo:hi] {
		col = append(col, row...)
		rowPtr = append(rowPtr, len(col))
	}
	a, err := kernel.NewSparse(hi-lo, len(rows), rowPtr, col, nil, cfg)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// A counter is a user's wrapper.
type counter struct {
	a               *kernel.Sparse
	singles, blocks int
}

func (c *counter) Dims() (int, int) { return c.a.Dims() }

func (c *counter) Apply(dst, x []float64) {
	c.singles++
	c.a.Apply(dst, x)
}

func (c *counter) ApplyBlock(dst *mat.Dense, x mat.Matrix) {
	if _, count := x.Dims(); count > 1 {
		c.blocks++
	}
	c.a.ApplyBlock(dst, x)
}

func TestWrapperLendsItsBlockProduct(t *testing.T) {
	a := groups(t, 8000, 1, 0, 8000, kernel.Config{})
	want, err := lanczos.Solve(t.Context(), a, 4, lanczos.Options{})
	wrapper := &counter{a: a}
	got, err2 := lanczos.Solve(t.Context(), wrapper, 4, lanczos.Options{})
	if err := errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	if wrapper.blocks == 0 || wrapper.singles != 1 || !mat.EqualApprox(got.Vectors, want.Vectors, 1e-8) {
		t.Errorf("%d blocks and %d single products gave %v, want %v", wrapper.blocks, wrapper.singles, got.Values, want.Values)
	}
}

// shifted inherits a block product that knows nothing of the shift.
type shifted struct {
	*kernel.Sparse
	by float64
}

func (a shifted) Apply(dst, x []float64) {
	a.Sparse.Apply(dst, x)
	floats.AddScaled(dst, a.by, x)
}

func TestInheritedBlockProductIsNotTrusted(t *testing.T) {
	a := groups(t, 2000, 1, 0, 2000, kernel.Config{})
	want, err := lanczos.Solve(t.Context(), a, 4, lanczos.Options{})
	for _, by := range []float64{3, 1e-8} {
		got, err2 := lanczos.Solve(t.Context(), shifted{a, by}, 4, lanczos.Options{})
		if err := errors.Join(err, err2); err != nil {
			t.Fatal(err)
		}
		if floats.AddConst(-by, got.Values); floats.Distance(got.Values, want.Values, 2) > 1e-11 {
			t.Errorf("shift %v: values %v without it, want %v", by, got.Values, want.Values)
		}
	}
}

// The search of a Sparse runs several starts in float32.
func TestSparseRepeatsAtEveryWidth(t *testing.T) {
	const size, copies = 2000, 3
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		one, err := lanczos.Solve(t.Context(), known{make([]float64, size), groups(t, size, 1, 0, size, cfg).Apply}, 4, lanczos.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, width := range []int{0, 1, 2, 4} {
			var first *lanczos.Result
			for _, cfg.Threads = range []int{1, 3} {
				a := groups(t, size, copies, 0, size*copies, cfg)
				r, err := lanczos.Solve(t.Context(), a, 11, lanczos.WithWidth(lanczos.Options{Kernel: cfg}, width))
				if err == nil {
					err = known{padded(size*copies, one.Values...), a.Apply}.judge(r, fill(11, func(i int) float64 { return one.Values[i/copies] }))
				}
				if err != nil {
					t.Fatalf("width %d: %v", width, err)
				}
				if r.Gap = 0; first == nil {
					first = r
				} else if !reflect.DeepEqual(r, first) {
					t.Errorf("width %d: other bits at %d threads", width, cfg.Threads)
				}
			}
		}
	})
}

func TestBlocksAcrossRanks(t *testing.T) {
	const n = 3000
	whole := groups(t, n, 1, 0, n, kernel.Config{})
	want, err := lanczos.Solve(t.Context(), whole, 4, lanczos.Options{})
	if err != nil {
		t.Fatal(err)
	}
	cuts := []int{0, 5, 5, n}
	commtest.Run(3, func(g comm.Group) {
		cfg := kernel.Config{Ranks: comm.As[kernel.Ranks](g)}
		a := groups(t, n, 1, cuts[g.Rank()], cuts[g.Rank()+1], cfg)
		r, err := lanczos.Solve(t.Context(), a, 4, lanczos.WithWidth(lanczos.Options{Kernel: cfg}, 4))
		if err == nil {
			r.Vectors = mat.NewDense(n, 4, comm.Gather(g, r.Vectors.RawMatrix().Data))
			err = known{padded(n, want.Values...), whole.Apply}.judge(r, want.Values)
		}
		if err != nil {
			t.Errorf("rank %d: %v", g.Rank(), err)
		}
	})
}

func TestGuessSavesProducts(t *testing.T) {
	spikes := func(by float64) known { return spiked(5000, 1.2*by, 1.1, 1.05, -1.15) }
	cold := check(t, "cold", spikes(1), 4, lanczos.Options{SkipRepeatCheck: true})
	warm := check(t, "warm", spikes(1.01), 4, lanczos.Options{SkipRepeatCheck: true, Guess: cold.Vectors})
	if warm.MatVecs > cold.MatVecs/2 {
		t.Errorf("%d products from the earlier vectors, and %d without", warm.MatVecs, cold.MatVecs)
	}
	// A guess that lacks a wanted vector, or is of no use at all, does no harm.
	check(t, "misled", spiked(5000, 1.2, 1.1, 1.05, -1.15, 3), 4, lanczos.Options{Guess: cold.Vectors})
	check(t, "zeros", spikes(1), 4, lanczos.Options{Guess: mat.NewDense(5000, 2, nil)})

	for want, guess := range map[error]*mat.Dense{
		kernel.ErrInvalid: mat.NewDense(9, 1, nil), lanczos.ErrNotFinite: mat.NewDense(10, 1, padded(10, math.Inf(1))),
	} {
		if _, err := lanczos.Solve(t.Context(), path(10), 1, lanczos.Options{Guess: guess}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// opaque is a diagonal operator whose block product allocates nothing.
type opaque struct{ known }

func (a opaque) ApplyBlock(dst *mat.Dense, x mat.Matrix) {
	_, count := x.Dims()
	for i, d := range a.values {
		for j := range count {
			dst.Set(i, j, d*x.At(i, j))
		}
	}
}

func TestMemoryPromise(t *testing.T) {
	const n, k, basis = 200000, 2, 40
	a := opaque{spiked(n, 90, 80)}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := lanczos.Solve(t.Context(), a, k, lanczos.WithWidth(lanczos.Options{Basis: basis}, 4))
	runtime.ReadMemStats(&after)
	const hugePages = 3 * 4 << 20 // by which three arrays may be rounded up
	if held := after.TotalAlloc - before.TotalAlloc; err != nil || held > 8*n*(basis+3+k)+hugePages {
		t.Errorf("allocated %.1f vectors: %v", float64(held)/8/n, err)
	}
}

// gram is AᵀA, and inherits a block product of another shape.
type gram struct{ *kernel.Sparse }

func (a gram) Dims() (int, int) {
	_, c := a.Sparse.Dims()
	return c, c
}

func (a gram) Apply(dst, x []float64) {
	var ax mat.Dense
	a.ApplyBlock(&ax, mat.NewVecDense(len(x), x))
	a.ApplyTrans(mat.NewDense(len(dst), 1, dst), &ax)
}

func TestInheritedBlockProductOfAnotherShape(t *testing.T) {
	a, _ := kernel.FromMatrix(mat.NewDense(3, 2, []float64{3, 0, 4, 0, 0, 2}), kernel.Config{})
	if r, err := lanczos.Solve(t.Context(), gram{a}, 2, lanczos.Options{}); err != nil || !floats.EqualApprox(r.Values, []float64{25, 4}, 1e-12) {
		t.Errorf("got %v, %v", r, err)
	}
}
