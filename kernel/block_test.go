package kernel_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

var (
	_ kernel.BlockOperator = (*kernel.Sparse)(nil)
	_ kernel.TransOperator = (*kernel.Sparse)(nil)
)

func randomDense(r, c int) *mat.Dense { return mat.NewDense(r, c, randomVector(r*c, uint64(c))) }

func (m csr) do(f func(i, j int, v float64)) {
	for i := range m.r {
		for k := m.rowPtr[i]; k < m.rowPtr[i+1]; k++ {
			if m.val == nil {
				f(i, int(m.col[k]), 1)
			} else {
				f(i, int(m.col[k]), m.val[k])
			}
		}
	}
}

// products returns S·x and Sᵀ·z by plain loops, where S = diag(left)·m·diag(right).
func (m csr) products(left, right []float64, x, z *mat.Dense) (forward, back *mat.Dense) {
	_, k := x.Dims()
	forward, back = mat.NewDense(m.r, k, nil), mat.NewDense(m.c, k, nil)
	m.do(func(i, j int, v float64) {
		floats.AddScaled(forward.RawRowView(i), left[i]*v*right[j], x.RawRowView(j))
		floats.AddScaled(back.RawRowView(j), left[i]*v*right[j], z.RawRowView(i))
	})
	return forward, back
}

// multiply returns a product as a solver takes it, from k vectors stored by columns.
func multiply(a space.Native, rows, k int, x *mat.Dense, team *parallel.Team, rough bool) *mat.Dense {
	n, _ := x.Dims()
	panel, dst := space.NewPanel(n, k), make([]float64, rows*k)
	for j := 0; j < k && n > 0; j++ {
		mat.Col(panel.Vec(j), j, x)
	}
	if a.Multiply(backend.Strided{Data: dst, Rows: rows, Cols: k, Down: k, Across: 1}, panel.Columns(), team, rough); rows == 0 {
		return new(mat.Dense)
	}
	return mat.NewDense(rows, k, dst)
}

func product(f func(*mat.Dense, mat.Matrix), x mat.Matrix) *mat.Dense {
	var dst mat.Dense
	f(&dst, x)
	return &dst
}

func TestBlockAndTransposedProducts(t *testing.T) {
	kerneltest.NoLeaks(t)
	for _, c := range []struct {
		r, c, perRow int
		vectors      []int
	}{{1, 1, 1, []int{1, 3}}, {300, 70, 40, []int{1, 2, 3, 4, 5, 8, 9, 19}}, {9000, 70000, 9, []int{4}}, {70000, 500, 2, []int{3}}} {
		for _, valued := range []bool{false, true} {
			m := randomCSR(c.r, c.c, c.perRow, valued)
			left, right := randomVector(m.r, 1), randomVector(m.c, 2)
			for _, k := range c.vectors {
				x, z := randomDense(m.c, k), randomDense(m.r, k)
				forward, back := m.products(left, right, x, z)
				for _, p := range kerneltest.Paths() {
					on := func(threads int) (_, _ *mat.Dense) {
						a := m.sparse(t, kernel.Config{Backend: p.Backend, Threads: threads}).Scaled(left, right)
						return product(a.ApplyBlock, x), product(a.ApplyTrans, z)
					}
					ax, az := on(1)
					if !mat.EqualApprox(ax, forward, 1e-10) || !mat.EqualApprox(az, back, 1e-10) {
						t.Fatalf("%v %s, %v, valued %v: wrong product with %d vectors", p.Backend, p.Path, c, valued, k)
					}
					if bx, bz := on(3); !mat.Equal(ax, bx) || !mat.Equal(az, bz) {
						t.Fatalf("%v %s, %v: other bits on three threads", p.Backend, p.Path, c)
					}
				}
			}
		}
	}
}

func TestBlockProductTakesAnyMatrix(t *testing.T) {
	const n = 40
	a, wide := randomCSR(n, n, 5, true).sparse(t, kernel.Config{}), randomDense(n, n+9)
	for name, x := range map[string]mat.Matrix{
		"dense": randomDense(n, 4), "view": wide.Slice(0, n, 3, 7), "transpose": randomDense(2, n).T(),
		"column": wide.ColView(2), "row": wide.Slice(1, 2, 0, n).T(), "vector twice transposed": mat.Transpose{Matrix: wide.ColView(2).T()},
		"diagonal": mat.NewDiagDense(n, randomVector(n, 1)), "sparse": a,
	} {
		_, k := x.Dims()
		var want mat.Dense
		want.Mul(mat.DenseCopyOf(a), x)
		frame, framed := randomDense(n, k+2), randomDense(n, k+2)
		framed.Slice(0, n, 1, k+1).(*mat.Dense).Copy(&want)
		a.ApplyBlock(frame.Slice(0, n, 1, k+1).(*mat.Dense), x)
		if !mat.EqualApprox(product(a.ApplyBlock, x), &want, 1e-12) || !mat.EqualApprox(frame, framed, 1e-12) {
			t.Errorf("%s: wrong product", name)
		}
	}
	x, beside := wide.Slice(0, n, 0, 4), wide.Slice(0, n, 4, 8).(*mat.Dense)
	if a.ApplyBlock(beside, x); !mat.Equal(beside, product(a.ApplyBlock, x)) {
		t.Error("wrong product into a view beside x")
	}
	mustPanic(t, "views that overlap", func() { a.ApplyBlock(beside, wide.Slice(0, n, 1, 5)) })
	mustPanic(t, "dst is x", func() { a.ApplyTrans(wide, wide) })
	mustPanic(t, "short x", func() { a.ApplyBlock(new(mat.Dense), randomDense(n-1, 2)) })
	mustPanic(t, "narrow dst", func() { a.ApplyTrans(randomDense(n, 1), randomDense(n, 2)) })
}

func TestEmptyBlockProducts(t *testing.T) {
	a, dst := randomCSR(4, 0, 0, false).sparse(t, kernel.Config{}), randomDense(4, 3)
	if !product(a.ApplyTrans, dst).IsEmpty() {
		t.Error("a product of no rows is not empty")
	}
	if a.ApplyBlock(dst, new(mat.Dense)); mat.Norm(dst, 1) != 0 {
		t.Error("a product over no columns is not zero")
	}
}

func TestNativeProducts(t *testing.T) {
	kerneltest.EachBackend(t, func(t *testing.T, cfg kernel.Config) {
		cfg.Threads = 2
		team := parallel.NewTeam(2)
		defer team.Rest()
		scale := randomVector(5000, 1)
		a := randomCSR(5000, 5000, 10, true).sparse(t, cfg).Scaled(scale, scale)
		for _, k := range []int{1, 2, 3, 4, 8} {
			x, dst := randomDense(5000, k), randomDense(5000, k)
			turned, err := space.NativeOf(a).Transpose(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for native, f := range map[space.Native]func(*mat.Dense, mat.Matrix){space.NativeOf(a): a.ApplyBlock, turned: a.ApplyTrans} {
				want := product(f, x)
				if !mat.Equal(multiply(native, 5000, k, x, team, false), want) {
					t.Errorf("%d vectors: the solver's threads change the product", k)
				}
				if dst.Sub(multiply(native, 5000, k, x, team, true), want); mat.Norm(dst, 2) == 0 || !(mat.Norm(dst, 2) < 1e-6*mat.Norm(want, 2)) {
					t.Errorf("%d vectors: a rough product is off by %v", k, mat.Norm(dst, 2)/mat.Norm(want, 2))
				}
				if one, all := native.Cost(1, false), native.Cost(k, false); all < one || all > k*one || k != 2 && native.Cost(k, true) > all {
					t.Errorf("%d vectors cost %d, or %d if rough, and one costs %d", k, all, native.Cost(k, true), one)
				}
				to, from := backend.Strided{Data: dst.RawMatrix().Data, Rows: 5000, Cols: k, Down: k, Across: 1}, space.NewPanel(5000, k).Columns()
				if n := testing.AllocsPerRun(3, func() { native.Multiply(to, from, team, true); f(dst, x) }); n != 0 {
					t.Errorf("%d vectors: %v allocations", k, n)
				}
			}
		}
		if space.NativeOf(struct{ *kernel.Sparse }{a}) != nil {
			t.Error("a type that embeds a Sparse is taken for it")
		}
	})
}

// Equal terms are the worst case of a long sum, since its roundings do not cancel.
func TestRoughProductOfHubAtAnyScale(t *testing.T) {
	const n = 100_000
	hub := csr{r: 1, c: n, rowPtr: []int{0, n}, col: make([]int32, n)}
	for j := range hub.col {
		hub.col[j] = int32(j)
	}
	all := func(v float64) []float64 { return slices.Repeat([]float64{v}, n) }
	x := mat.NewDense(n, 1, all(1/math.Sqrt(n)))
	for _, c := range [][2]float64{{1, 1}, {0.3, 1e-6}, {1e-60, 1}, {1e60, 1}, {1, 1e-60}, {2, 1e60}} {
		hub.val = all(c[0])
		for _, p := range kerneltest.Paths() {
			a := hub.sparse(t, kernel.Config{Backend: p.Backend}).Scaled(nil, all(c[1]))
			if got := multiply(space.NativeOf(a), 1, 1, x, nil, true).At(0, 0) / (c[0] * c[1] * math.Sqrt(n)); !(math.Abs(got-1) < 2e-6) {
				t.Errorf("%v %s, value and scaling %v: %v of the true sum", p.Backend, p.Path, c, got)
			}
		}
	}
}

func TestBlockProductAcrossRanks(t *testing.T) {
	const n, k = 3000, 11
	m, x, scale, cuts := randomCSR(n, n, 4, true), randomDense(n, k), randomVector(n, 2), []int{0, 3, 3, 2000, n}
	far := slices.Clone(scale)
	far[0] = 1e-50 // which only one rank sees
	want, wantTrans := m.products(scale, scale, x, x)
	wantFar, _ := m.products(scale, far, x, x)
	commtest.Run(4, func(g comm.Group) {
		lo, hi := cuts[g.Rank()], cuts[g.Rank()+1]
		rows := func(m *mat.Dense) *mat.Dense {
			if lo == hi {
				return new(mat.Dense)
			}
			return m.Slice(lo, hi, 0, k).(*mat.Dense)
		}
		whole := m.rows(lo, hi).sparse(t, kernel.Config{Ranks: comm.As[kernel.Ranks](g)})
		a, b := whole.Scaled(scale[lo:hi], scale[lo:hi]), whole.Scaled(scale[lo:hi], far[lo:hi])
		plain := product(a.ApplyBlock, rows(x))
		rough, refused := multiply(space.NativeOf(a), hi-lo, k, rows(x), nil, true), multiply(space.NativeOf(b), hi-lo, k, rows(x), nil, true)
		if !mat.EqualApprox(plain, rows(want), 1e-10) || !mat.EqualApprox(rough, rows(want), 1e-4) || !mat.EqualApprox(refused, rows(wantFar), 1e-10) {
			t.Errorf("wrong product on rank %d", g.Rank())
		}
		if !mat.EqualApprox(product(a.ApplyTrans, rows(x)), rows(wantTrans), 1e-10) {
			t.Errorf("wrong transposed product on rank %d", g.Rank())
		}
	})
}
