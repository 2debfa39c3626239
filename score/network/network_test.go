package network_test

import (
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/network"
)

type edges struct {
	n        int
	from, to []int32
	weight   []float64
}

func randomEdges(rng *rand.Rand, n, m int, weighted bool) edges {
	e := edges{n: n}
	for range m {
		e.from, e.to = append(e.from, int32(rng.IntN(n))), append(e.to, int32(rng.IntN(1+rng.IntN(n))))
		if weighted {
			e.weight = append(e.weight, float64(rng.IntN(4)))
		}
	}
	return e
}

// byRows returns each pair of e once, in the order of a file that is written row by row.
func byRows(e edges) edges {
	sorted := edges{n: e.n}
	for i, row := range newModel(e).rows {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			if int(j) < i {
				continue
			}
			if sorted.from, sorted.to = append(sorted.from, int32(i)), append(sorted.to, j); e.weight != nil {
				sorted.weight = append(sorted.weight, row[j])
			}
		}
	}
	return sorted
}

// cases are small networks of every density, some that fill many buckets, and some
// whose buckets have so many rows that a key needs more than 32 bits.
func cases() []edges {
	rng := rand.New(rand.NewPCG(1, 2))
	all := []edges{{}, randomEdges(rng, 70000, 70000, false), randomEdges(rng, 500, 40000, true)}
	for k := range 100 {
		n := 1 + rng.IntN(150)
		all = append(all, randomEdges(rng, n, rng.IntN(1+n*(1+k%5)/2), k%2 == 0))
	}
	tall := randomEdges(rng, 70000, 2000, true)
	bothWays := edges{tall.n, slices.Concat(tall.from, tall.to), slices.Concat(tall.to, tall.from), nil}
	all = append(all, tall, bothWays, byRows(tall))
	for _, e := range all[1:12] {
		all = append(all, byRows(e))
	}
	return all
}

// A model is a network kept in the plainest way.
type model struct {
	rows    []map[int32]float64
	dropped network.Dropped
}

func newModel(e edges) model {
	m := model{rows: make([]map[int32]float64, e.n)}
	for i := range m.rows {
		m.rows[i] = map[int32]float64{}
	}
	listed, unequal := map[[2]int32]bool{}, map[[2]int32]bool{}
	for k, u := range e.from {
		v, w := e.to[k], 1.0
		if e.weight != nil {
			w = e.weight[k]
		}
		switch {
		case w == 0:
			m.dropped.Zeros++
			continue
		case u == v:
			m.dropped.Loops++
			continue
		case listed[[2]int32{u, v}]:
			m.dropped.Repeats++
		case listed[[2]int32{v, u}]:
			m.dropped.Reversed++
		}
		listed[[2]int32{u, v}] = true
		if old, ok := m.rows[u][v]; ok && old != w {
			unequal[[2]int32{min(u, v), max(u, v)}] = true
		}
		w = max(w, m.rows[u][v])
		m.rows[u][v], m.rows[v][u] = w, w
	}
	m.dropped.Unequal = len(unequal)
	return m
}

func (m model) components() (label []int32, count int) {
	label = slices.Repeat([]int32{-1}, len(m.rows))
	var visit func(i int32)
	visit = func(i int32) {
		if label[i] < 0 {
			label[i] = int32(count)
			for j := range m.rows[i] {
				visit(j)
			}
		}
	}
	for i := range label {
		if label[i] < 0 {
			visit(int32(i))
			count++
		}
	}
	return label, count
}

func (m model) subgraph(nodes []int32) (sub model) {
	for _, i := range nodes {
		row := map[int32]float64{}
		for j, w := range m.rows[i] {
			if k, ok := slices.BinarySearch(nodes, j); ok {
				row[int32(k)] = w
			}
		}
		sub.rows = append(sub.rows, row)
	}
	return sub
}

// check compares the rows that g holds with the model's.
func (m model) check(t *testing.T, g *network.Network) {
	t.Helper()
	entries := 0
	for _, row := range m.rows {
		entries += len(row)
	}
	if g.Nodes() != len(m.rows) || 2*g.Edges() != entries || g.Dropped() != m.dropped {
		t.Errorf("%d nodes, %d edges, %+v; want %d, %d, %+v", g.Nodes(), g.Edges(), g.Dropped(), len(m.rows), entries/2, m.dropped)
	}
	lo, hi := g.Rows()
	rowPtr, col, weight := g.CSR()
	degrees := g.Degrees()
	for k, want := range m.rows[lo:hi] {
		row, degree := col[rowPtr[k]:rowPtr[k+1]], 0.0
		same := len(row) == len(want)
		for p, j := range row {
			w := 1.0
			if weight != nil {
				w = weight[rowPtr[k]+p]
			}
			same, degree = same && want[j] == w && (p == 0 || row[p-1] < j), degree+w
		}
		if !same || degrees[k] != degree {
			t.Errorf("row %d of %d is %v with degree %v, want %v", lo+k, g.Nodes(), row, degrees[k], want)
			return
		}
	}
}

func TestAgainstModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for k, e := range cases() {
		m := newModel(e)
		label, count := m.components()
		var nodes []int32
		for i, share := 0, []float64{0.5, 0.001, 0.9, 1}[k%4]; i < e.n; i++ {
			if rng.Float64() < share {
				nodes = append(nodes, int32(i))
			}
		}
		sub := m.subgraph(nodes)
		for _, size := range []int{1, []int{7, 2, 3}[k%3]} {
			commtest.Run(size, func(group comm.Group) {
				lo, hi := len(e.from)*group.Rank()/size, len(e.from)*(group.Rank()+1)/size
				var weight []float64
				if e.weight != nil && lo < hi {
					weight = e.weight[lo:hi]
				}
				g, err := network.Distribute(comm.As[kernel.Ranks](group), e.n, e.from[lo:hi], e.to[lo:hi], weight)
				if err != nil {
					t.Error(err)
					return
				}
				m.check(t, g)
				if got, n := g.Components(); n != count || !slices.Equal(got, label) {
					t.Errorf("case %d on %d ranks: wrong components, %d for %d", k, size, n, count)
				}
				h, err := g.Subgraph(nodes)
				if err != nil {
					t.Error(err)
					return
				}
				sub.check(t, h)
				checkSplit(t, g, h)
			})
		}
	}
}

// checkSplit wants the ranks' rows to follow each other, and those of a large
// network to hold about as many entries and rows together.
func checkSplit(t *testing.T, networks ...*network.Network) {
	for k, g := range networks {
		group := comm.Of(g.Ranks())
		lo, hi := g.Rows()
		if offset := group.Offsets(hi - lo); offset[group.Rank()] != lo || offset[group.Size()] != g.Nodes() {
			t.Errorf("rows %d to %d do not fit the offsets %v", lo, hi, offset)
		}
		_, col, _ := g.CSR()
		if share := float64(len(col))/float64(4*g.Edges()) + float64(hi-lo)/float64(2*g.Nodes()); k == 0 && g.Edges() > 10000 && share*float64(group.Size()) > 1.1 {
			t.Errorf("one of %d ranks holds %d of %d entries and %d of %d rows", group.Size(), len(col), 2*g.Edges(), hi-lo, g.Nodes())
		}
	}
}

func TestFromCSRTakesAnyMatrix(t *testing.T) {
	for _, e := range cases() {
		g, err := network.FromEdges(e.n, e.from, e.to, e.weight)
		if err != nil {
			t.Fatal(err)
		}
		rowPtr, col, weight := g.CSR()
		for change := range 4 { // none, a column, a weight, the order of a row
			rowPtr, col, weight := slices.Clone(rowPtr), slices.Clone(col), slices.Clone(weight)
			switch p := len(col) - 1; {
			case change > 0 && e.n > 1000:
				continue
			case change == 1 && p > 0:
				col[p] = (col[p] + 1) % int32(e.n)
			case change == 2 && p > 0 && weight != nil:
				weight[p] += 0.5
			case change == 3 && p > 0:
				col[0], col[1] = col[1], col[0]
			}
			listed := edges{n: e.n, to: slices.Clone(col), weight: slices.Clone(weight)}
			for i := range e.n {
				listed.from = append(listed.from, slices.Repeat([]int32{int32(i)}, rowPtr[i+1]-rowPtr[i])...)
			}
			h, err := network.FromCSR(rowPtr, col, weight)
			if err != nil || !reflect.DeepEqual([]any{col, weight}, []any{listed.to, listed.weight}) {
				t.Fatalf("error %v, or the input changed", err)
			}
			clear(col) // the network has its own copy
			newModel(listed).check(t, h)
		}
	}
}
