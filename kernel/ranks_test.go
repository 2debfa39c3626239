package kernel_test

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel/internal/samples"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

func TestRanksSendOnlyTheEdgesOfAMesh(t *testing.T) {
	const side, n = 40, 40 * 40 * 40
	m := samples.Grid(side, side, side)
	x, want, split := randomVector(n, 1), make([]float64, n), kerneltest.Splitter(m)
	m.MulVecTo(want, false, x)
	for ranks, most := range map[int]int{4: n / 5, 100: 100 * 2 * (side*side + side)} {
		kerneltest.EachRank(kerneltest.EvenCuts(n, ranks), func(r kerneltest.Rank) {
			a, got := split(r), make([]float64, r.Hi-r.Lo)
			before := commtest.TrafficOf(r.Group)
			a.Apply(got, x[r.Lo:r.Hi])
			after := commtest.TrafficOf(r.Group)
			sent := r.Offsets(after.Sent - before.Sent)[ranks] / 8
			if sent == 0 || sent >= most || after.Collectives > before.Collectives || !floats.EqualApprox(got, want[r.Lo:r.Hi], 1e-12) {
				t.Errorf("%d ranks sent %d numbers, made %d collectives or got a wrong product", ranks, sent, after.Collectives-before.Collectives)
			}
		})
	}
}

// The patterns run from nearly diagonal, which takes ghosts, to full, which takes all of x.
func TestProductsOfAnyShapeAcrossRanks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		rows, cols, k := 1+random.IntN(60), 1+random.IntN(60), 1+random.IntN(11)
		if random.IntN(2) == 0 {
			cols = rows
		}
		m := sparse.NewCOO(rows, cols, nil, nil, nil)
		for range 1 + random.IntN(rows<<random.IntN(6)) {
			m.Set(random.IntN(rows), random.IntN(cols), random.NormFloat64())
		}
		cuts := []int{0}
		for range 1 + random.IntN(6) {
			cuts = append(cuts, cuts[len(cuts)-1]+random.IntN(rows-cuts[len(cuts)-1]+1)/2)
		}
		x, y, split := randomDense(cols, k), randomDense(rows, k), kerneltest.Splitter(m)
		var want, wantTrans mat.Dense
		want.Mul(m.ToDense(), x)
		wantTrans.Mul(m.ToDense().T(), y)
		kerneltest.EachRank(append(cuts, rows), func(r kerneltest.Rank) {
			a, columns := split(r), r
			_, own := a.Dims()
			columns.Lo = r.Offsets(own)[r.Rank()]
			columns.Hi = columns.Lo + own
			apply := func(f func(*mat.Dense, mat.Matrix), from *mat.Dense, to kerneltest.Rank) *mat.Dense {
				dst := new(mat.Dense)
				if to.Hi > to.Lo {
					dst.ReuseAs(to.Hi-to.Lo, k)
				}
				if from == nil {
					from = new(mat.Dense)
				}
				f(dst, from)
				return r.Whole(dst, k)
			}
			got, trans := apply(a.ApplyBlock, columns.Own(x), r), apply(a.ApplyTrans, r.Own(y), columns)
			if !mat.EqualApprox(got, &want, 1e-12) || !mat.EqualApprox(trans, &wantTrans, 1e-12) {
				t.Errorf("a %d×%d matrix cut at %v gave a wrong product with %d vectors", rows, cols, cuts, k)
			}
		})
	}
}

func TestMemoryFallsWithTheRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("the mesh is large")
	}
	const side = 700
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	split := kerneltest.Splitter(samples.Grid(side, side))
	// The ranks are alike, so each has an equal share of the heap.
	each := func(ranks int) (matrix, solve float64) {
		before := live()
		measure := func(r kerneltest.Rank, bytes *float64) {
			if r.All(true); r.Rank() == 0 {
				*bytes = (live() - before) / float64(ranks)
			}
			r.All(true)
		}
		kerneltest.EachRank(kerneltest.EvenCuts(side*side, ranks), func(r kerneltest.Rank) {
			a, first := split(r), true
			a.Apply(make([]float64, r.Hi-r.Lo), make([]float64, r.Hi-r.Lo))
			measure(r, &matrix)
			_, _ = lanczos.Solve(t.Context(), a, 2, lanczos.Options{MaxMatVecs: 40, Kernel: r.Config, Progress: func(lanczos.Progress) {
				if first {
					measure(r, &solve)
				}
				first = false
			}})
		})
		return matrix, solve
	}
	matrix, solve := each(1)
	part, partSolve := each(64)
	t.Logf("one process has %.0f times the matrix of a rank, and %.0f times its solve", matrix/part, solve/partSolve)
	if !(part > 0 && 30*part <= matrix && partSolve > part && 30*partSolve <= solve) {
		t.Errorf("one of 64 ranks holds %.0f and %.0f bytes, and one process %.0f and %.0f", part, partSolve, matrix, solve)
	}
	runtime.KeepAlive(split)
}
