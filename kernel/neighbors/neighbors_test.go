package neighbors_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
)

// A shape gives coordinate j of point i.
type shape struct {
	name  string
	value func(rng *rand.Rand, i, j int) float64
}

var shapes = []shape{
	{"normal", func(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() }},
	{"ties", func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(3) + 1) }},
	{"tenths", func(rng *rand.Rand, _, _ int) float64 { return 0.1 * float64(rng.IntN(9)+1) }},
	{"duplicates", func(rng *rand.Rand, i, j int) float64 { return math.Sin(float64(i*i%7*(j+1) + 1)) }},
	{"all the same", func(_ *rand.Rand, _, j int) float64 { return float64(j + 1) }},
	{"far from the origin", func(rng *rand.Rand, _, _ int) float64 { return 1e9 + rng.NormFloat64() }},
	{"tight clusters", func(rng *rand.Rand, i, _ int) float64 { return 1e6*float64(i%3) + 1e-3*rng.NormFloat64() }},
	{"constant columns", func(rng *rand.Rand, _, j int) float64 { return 7 + float64(j%2)*rng.NormFloat64() }},
	{"a curve", func(_ *rand.Rand, i, j int) float64 { return math.Cos(float64(i*(j+1)) / 300) }},
	{"all sizes", func(rng *rand.Rand, i, _ int) float64 { return math.Pow(10, float64(i%61-30)) * rng.NormFloat64() }},
	{"outliers", func(rng *rand.Rand, i, _ int) float64 { return 1e20*float64(i%50/48) + 1e5*rng.NormFloat64() }},
}

func (s shape) sample(rng *rand.Rand, n, dim int) []float64 {
	x := make([]float64, n*dim)
	for at := range x {
		x[at] = s.value(rng, at/dim, at%dim)
	}
	return x
}

func euclidean(x, y []float64) float64 {
	var sum float64
	for j := range x {
		sum += float64((x[j] - y[j]) * (x[j] - y[j]))
	}
	return math.Sqrt(sum)
}

func cosine(x, y []float64) float64 {
	return 1 - floats.Dot(x, y)/math.Sqrt(floats.Dot(x, x))/math.Sqrt(floats.Dot(y, y))
}

// plainLoop sorts all the distances. Nil queries are the points themselves.
func plainLoop(x, queries []float64, dim, k int, distance func(x, y []float64) float64) *neighbors.Result {
	r, self := &neighbors.Result{K: k}, queries == nil
	if self {
		queries = x
	}
	for i := range len(queries) / dim {
		var all []int32
		d := make([]float64, len(x)/dim)
		for p := range d {
			if d[p] = distance(queries[i*dim:][:dim], x[p*dim:][:dim]); p != i || !self {
				all = append(all, int32(p))
			}
		}
		slices.SortFunc(all, func(a, b int32) int { return cmp.Or(cmp.Compare(d[a], d[b]), cmp.Compare(a, b)) })
		for _, p := range all[:k] {
			r.Indices, r.Distances = append(r.Indices, p), append(r.Distances, d[p])
		}
	}
	return r
}

func differ(got, want *neighbors.Result) string {
	for i := range len(want.Indices) / want.K {
		lo, hi := i*want.K, (i+1)*want.K
		if !slices.Equal(got.Indices[lo:hi], want.Indices[lo:hi]) || !slices.Equal(got.Distances[lo:hi], want.Distances[lo:hi]) {
			return fmt.Sprintf("row %d has %v at %v, want %v at %v", i, got.Indices[lo:hi], got.Distances[lo:hi], want.Indices[lo:hi], want.Distances[lo:hi])
		}
	}
	return ""
}

// rows returns x as points, in float32 if single is set, to which it then rounds x.
func rows(x []float64, dim int, single bool) neighbors.Points {
	if !single {
		return neighbors.FromRows(x, dim)
	}
	rounded := make([]float32, len(x))
	for i, v := range x {
		rounded[i] = float32(v)
		x[i] = float64(rounded[i])
	}
	return neighbors.FromRows(rounded, dim)
}

// eachWay checks that the tree and the screen agree on every path, and returns their result.
func eachWay(t *testing.T, x neighbors.Points, queries *neighbors.Points, k int, m neighbors.Metric) *neighbors.Result {
	t.Helper()
	first, err := neighbors.By("tree", x, queries, k, neighbors.Options{Metric: m})
	if err != nil {
		t.Fatal(err)
	}
	for i, path := range kerneltest.Paths() {
		r, err := neighbors.By("screen", x, queries, k, neighbors.Options{Metric: m, Kernel: kernel.Config{Backend: path.Backend, Threads: 1 + (i+k)%4}})
		if err != nil {
			t.Fatal(err)
		} else if fault := differ(r, first); fault != "" {
			t.Fatalf("the screen on %s %s, against the tree: %s", path.Backend, path.Path, fault)
		}
	}
	return first
}

func TestAgainstThePlainLoopOnAnyThreads(t *testing.T) {
	kerneltest.NoLeaks(t)
	trials := 9 * len(shapes)
	if testing.Short() {
		trials /= 6
	}
	for trial := range trials {
		rng, s := rand.New(rand.NewPCG(1, uint64(trial))), shapes[trial%len(shapes)]
		n, dim := 2+rng.IntN([]int{5, 70, 300, 600}[rng.IntN(4)]), []int{1, 2, 3, 5, 12, 33}[rng.IntN(6)]
		k, single := min([]int{1, 3, 10, 60, n}[rng.IntN(5)], n-1), rng.IntN(3) == 0
		t.Run(fmt.Sprintf("%s, %d×%d, k=%d, single=%v", s.name, n, dim, k, single), func(t *testing.T) {
			x, queries := s.sample(rng, n, dim), (*neighbors.Points)(nil)
			points := rows(x, dim, single)
			var q []float64
			if rng.IntN(3) == 0 {
				q, k = append(shapes[rng.IntN(len(shapes))].sample(rng, rng.IntN(300), dim), x[:dim]...), k+1
				queries = new(rows(q, dim, rng.IntN(2) == 0))
			}
			if fault := differ(eachWay(t, points, queries, k, neighbors.Euclidean), plainLoop(x, q, dim, k, euclidean)); fault != "" {
				t.Error(fault)
			}
			got, want := eachWay(t, points, queries, k, neighbors.Cosine), plainLoop(x, q, dim, k, cosine)
			if q == nil {
				q = x
			}
			for at, p := range got.Indices {
				if d := got.Distances[at]; math.Abs(d-want.Distances[at]) > 1e-14 || math.Abs(d-cosine(q[at/k*dim:][:dim], x[int(p)*dim:][:dim])) > 1e-14 {
					t.Fatalf("row %d has the cosine distance %v from %d, want %v", at/k, d, p, want.Distances[at])
				}
			}
		})
	}
}

// These take many blocks, an odd and an even number, and rows that are wide enough for the BLAS.
func TestManyBlocks(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range [][2]int{{17000, 2}, {1024, 4}, {520, 260}} {
		x := shapes[0].sample(rng, c[0], c[1])
		got := eachWay(t, neighbors.FromRows(x, c[1]), nil, 5, neighbors.Euclidean)
		want := plainLoop(x, x[:20*c[1]], c[1], 6, euclidean)
		for i := range 20 {
			if !slices.Equal(got.Indices[5*i:][:5], want.Indices[6*i+1:][:5]) {
				t.Errorf("%v: row %d has %v, want %v", c, i, got.Indices[5*i:][:5], want.Indices[6*i+1:][:5])
			}
		}
	}
}

// Squares leave the range of float64 long before distances do.
func TestAnyScale(t *testing.T) {
	const n, dim, k = 200, 4, 5
	x := shapes[0].sample(rand.New(rand.NewPCG(3, 3)), n, dim)
	want := plainLoop(x, nil, dim, k, euclidean)
	angles := eachWay(t, neighbors.FromRows(x, dim), nil, k, neighbors.Cosine)
	for _, scale := range []float64{0x1p-900, 0x1p-530, 0x1p530, 0x1p990} {
		scaled := floats.ScaleTo(make([]float64, len(x)), scale, x)
		if fault := differ(eachWay(t, neighbors.FromRows(scaled, dim), nil, k, neighbors.Cosine), angles); fault != "" {
			t.Errorf("cosine at %g: %s", scale, fault)
		}
		// As queries, and among points of an ordinary size, their scale is a surprise.
		mixed := slices.Concat(scaled, x, x, x)
		if got := eachWay(t, neighbors.FromRows(x, dim), new(neighbors.FromRows(scaled, dim)), 1, neighbors.Euclidean); scale > 1 &&
			math.Abs(got.Distances[0]/scale/floats.Norm(x[:dim], 2)-1) > 1e-15 {
			t.Errorf("a query at %g has the distance %v", scale, got.Distances[0])
		}
		for _, all := range [][]float64{scaled, mixed} {
			got := eachWay(t, neighbors.FromRows(all, dim), nil, k, neighbors.Euclidean)
			if scale > 1 && len(all) > len(x) {
				continue // The ordinary points are among their neighbours.
			}
			floats.Scale(1/scale, got.Distances)
			if fault := differ(got, want); fault != "" {
				t.Errorf("%d points at %g: %s", len(all)/dim, scale, fault)
			}
		}
	}
}

func TestCosineTiesAndSmallAngles(t *testing.T) {
	x := neighbors.FromRows([]float64{1, 1, 0, 0, 0, 5, 0, 7, 0, 3, 3, 0, 3, 0, 0, 0, 0, 1, -1, -1, 0, 1, 1, 1e-10}, 3)
	r := eachWay(t, x, nil, 7, neighbors.Cosine)
	half := 1 - math.Sqrt(0.5)
	if !slices.Equal(r.Indices[:7], []int32{3, 7, 2, 4, 1, 5, 6}) || !floats.EqualApprox(r.Distances[2:7], []float64{half, half, 1, 1, 2}, 1e-15) ||
		r.Distances[0] != 0 || math.Abs(r.Distances[1]/0.25e-20-1) > 1e-5 {
		t.Errorf("got %v at %v", r.Indices[:7], r.Distances[:7])
	}
}

func TestErrorsNameTheRowOrTheLimit(t *testing.T) {
	ctx, with := t.Context(), func(at int, v float64) neighbors.Points {
		x := slices.Repeat([]float64{0, 1}, 50000)
		x[at], x[len(x)-1] = v, math.Inf(1)
		return neighbors.FromRows(x, 2)
	}
	three := neighbors.FromDense(mat.NewDense(3, 1, []float64{1, 2, 3}))
	index, err := neighbors.NewIndex(ctx, three, neighbors.Options{})
	if err != nil {
		t.Fatal(err)
	}
	check := func(text string, want error) func(*neighbors.Result, error) {
		return func(r *neighbors.Result, err error) {
			t.Helper()
			if r != nil || !errors.Is(err, want) || !strings.Contains(err.Error(), text) {
				t.Errorf("got %v, want %v with %q", err, want, text)
			}
		}
	}
	var o neighbors.Options
	check("row 7000 holds NaN", kernel.ErrNotFinite)(neighbors.Find(ctx, with(14001, math.NaN()), 1, o))
	check("row 2 is zero", kernel.ErrInvalid)(neighbors.Find(ctx, with(5, 0), 1, neighbors.Options{Metric: neighbors.Cosine}))
	check("row 0 holds -1e+308, and the limit is ±1e+300", kernel.ErrInvalid)(neighbors.Find(ctx, with(0, -1e308), 1, o))
	check("k is 3, want 1 to the number of other points, 2", kernel.ErrInvalid)(neighbors.Find(ctx, three, 3, o))
	check("k is 0", kernel.ErrInvalid)(neighbors.Find(ctx, three, 0, o))
	check("no points", kernel.ErrInvalid)(neighbors.Find(ctx, neighbors.FromDense(nil), 1, o))
	check("5 values do not make rows of 2", kernel.ErrInvalid)(neighbors.Find(ctx, neighbors.FromRows(make([]float32, 5), 2), 1, o))
	check("unknown metric", kernel.ErrInvalid)(neighbors.Find(ctx, three, 1, neighbors.Options{Metric: 2}))
	check("neighbours", kernel.ErrMemory)(neighbors.Find(ctx, three, 1, neighbors.Options{Kernel: kernel.Config{Budget: kernel.NewBudget(8)}}))
	check("k is 4, want 1 to the number of points, 3", kernel.ErrInvalid)(index.Query(ctx, three, 4))
	check("have 2 columns", kernel.ErrInvalid)(index.Query(ctx, neighbors.FromRows([]float64{1, 2}, 2), 1))
	check("row 1 holds -Inf", kernel.ErrNotFinite)(index.Query(ctx, neighbors.FromRows([]float64{1, math.Inf(-1)}, 1), 1))
	ended, cancel := context.WithCancel(ctx)
	cancel()
	check("canceled", context.Canceled)(neighbors.Find(ended, three, 1, o))
}

func TestIndexKeepsACopyForConcurrentQueries(t *testing.T) {
	for _, dim := range []int{2, 40} {
		for _, m := range []neighbors.Metric{neighbors.Euclidean, neighbors.Cosine} {
			wide := mat.NewDense(500, dim+3, shapes[0].sample(rand.New(rand.NewPCG(4, 4)), 500, dim+3))
			view := wide.Slice(0, 500, 1, dim+1).(*mat.Dense)
			x := neighbors.FromDense(mat.DenseCopyOf(view))
			index, err := neighbors.NewIndex(t.Context(), neighbors.FromDense(view), neighbors.Options{Metric: m})
			if err != nil {
				t.Fatal(err)
			}
			wide.Zero()
			want := eachWay(t, x, &x, 4, m)
			var all sync.WaitGroup
			for range 3 {
				all.Go(func() {
					if got, err := index.Query(t.Context(), x, 4); err != nil {
						t.Error(err)
					} else if fault := differ(got, want); fault != "" {
						t.Error(fault)
					}
				})
			}
			all.Wait()
		}
	}
}

func TestChoiceFollowsTheIntrinsicDimension(t *testing.T) {
	const n, dim = 40000, 30
	for s, screens := range map[int]bool{0: true, 8: false} {
		index, err := neighbors.NewIndex(t.Context(), neighbors.FromRows(shapes[s].sample(rand.New(rand.NewPCG(5, 5)), n, dim), dim), neighbors.Options{})
		if err != nil || index.Screens() != screens {
			t.Errorf("%s: error %v, and the screen should be chosen: %v", shapes[s].name, err, screens)
		}
	}
}

func TestTreeScansLittle(t *testing.T) {
	const n, dim = 50000, 2
	for _, s := range shapes {
		x := s.sample(rand.New(rand.NewPCG(6, 6)), n, dim)
		index, err := neighbors.NewIndex(t.Context(), neighbors.FromRows(x, dim), neighbors.Options{})
		if err != nil {
			t.Fatal(err)
		}
		scanned := 0
		for i := range 100 {
			scanned += index.Scanned(x[i*dim:][:dim], 10)
		}
		if scanned > 100*200 {
			t.Errorf("%s: a query scans %d points of %d", s.name, scanned/100, n)
		}
	}
}

func TestMemoryIsWithinTwiceTheInput(t *testing.T) {
	for _, c := range [][2]int{{200000, 2}, {4000, 200}} {
		x := rows(shapes[0].sample(rand.New(rand.NewPCG(7, 7)), c[0], c[1]), c[1], true)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, err := neighbors.Find(t.Context(), x, 3, neighbors.Options{Kernel: kernel.Config{Threads: 2}})
		if err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		if beyond, input := int(after.TotalAlloc-before.TotalAlloc)-12*len(r.Indices), 4*c[0]*c[1]; beyond > 2*input+3<<20 {
			t.Errorf("%v: %d bytes were allocated beyond the result, for an input of %d", c, beyond, input)
		}
	}
}

func TestGraphAgainstItsDefinition(t *testing.T) {
	const n, dim = 90, 3
	for trial, s := range shapes {
		k := []int{10, 3}[trial%2]
		r := plainLoop(s.sample(rand.New(rand.NewPCG(8, 8)), n, dim), nil, dim, k, euclidean)
		scale, want := make([]float64, n), mat.NewDense(n, n, nil)
		for i := range scale {
			scale[i] = cmp.Or(r.Distances[i*k+min(k, 7)-1 : (i+1)*k]...)
		}
		for at, j := range r.Indices {
			i, w := at/k, 1.0
			if d := r.Distances[at]; d > 0 {
				w = max(math.Exp(-d*d/cmp.Or(scale[i], scale[j])/cmp.Or(scale[j], scale[i])), 1e-3)
			}
			want.Set(i, int(j), w/2)
		}
		want.Add(want, mat.DenseCopyOf(want.T()))
		g, err := neighbors.NewGraph(t.Context(), r, kernel.Config{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := kernel.NewSparse(n, n, g.RowPtr, g.Col, g.Weight, kernel.Config{})
		if err != nil || !mat.EqualApprox(got, want, 1e-14) || !mat.Equal(got, got.T()) || !slices.IsSorted(g.Col[:g.RowPtr[1]]) {
			t.Errorf("%s: error %v, or the weights are wrong", s.name, err)
		}
	}
	if _, err := neighbors.NewGraph(t.Context(), &neighbors.Result{K: 1, Indices: []int32{1, 2}, Distances: []float64{1, 1}}, kernel.Config{}); !errors.Is(err, kernel.ErrInvalid) {
		t.Errorf("a neighbour that is no point gave %v", err)
	}
}

// BenchmarkSearchers times both searchers about where they change places.
func BenchmarkSearchers(b *testing.B) {
	for _, c := range [][2]int{{50000, 3}, {500000, 3}, {5000, 4}, {5000, 6}, {60000, 6}, {60000, 8}, {60000, 12}, {40000, 50}, {20000, 384}} {
		x := neighbors.FromRows(shapes[0].sample(rand.New(rand.NewPCG(9, 9)), c[0], c[1]), c[1])
		run := func(by string, find func() (*neighbors.Result, error)) {
			b.Run(fmt.Sprintf("%dx%d/by=%s", c[0], c[1], by), func(b *testing.B) {
				for b.Loop() {
					if _, err := find(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("choice", func() (*neighbors.Result, error) { return neighbors.Find(b.Context(), x, 10, neighbors.Options{}) })
		for _, by := range []string{"tree", "screen"} {
			if c[1] > 3 && c[1] < 12 {
				run(by, func() (*neighbors.Result, error) { return neighbors.By(by, x, nil, 10, neighbors.Options{}) })
			}
		}
	}
}
