package order

import (
	"context"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
)

const none = -1

// MinDegree is an elimination by approximate minimum degree (Amestoy, Davis and
// Duff 1996) that can be paused and resumed.
//
// It works on the quotient graph. A vertex starts as a variable, and once
// eliminated it is an element, which stands for the clique of its variables.
// Variables with the same neighbours are merged into one of greater weight.
type MinDegree struct {
	// Entries and Flops are those of the factor's columns so far, without the
	// dense rows.
	Entries, Flops float64
	// Foreseen is the entries that the factor was seen to need when a limit stopped it.
	Foreseen float64

	v                []vertex
	pool             []int32 // the lists of all vertices
	byDegree         []int32 // the first variable of each degree
	byHash           []int32
	ring             []int32 // links the variables that were merged, in a cycle
	order            []int32
	least            int32 // no variable has a lower degree
	left             int32 // the weight of all variables
	halo, haloWeight int32 // the variables from this one on are never eliminated
	total            int   // the weight at the start
	work             int   // list entries that have been read
	stamp            int   // above every mark
}

type vertex struct {
	// The list is pool[start:][:length]. A variable lists its elements first, and
	// then the variables next to it. An element lists its variables.
	start            int
	length, elements int32
	// weight is 0 for all but a variable, and negated while that is in the
	// newest element.
	weight int32
	// degree bounds the weight of a variable's neighbours, and is the weight of
	// an element's variables.
	degree     int32
	next, prev int32 // among the variables of one degree, or next and the hash
	mark       int   // 0 for an element that another has absorbed
}

// NewMinDegree starts an elimination of g. Dense rows, which would make it take
// quadratic time, are set aside to come last.
func NewMinDegree(g Graph) *MinDegree {
	if g.Long() && len(g.Col) <= math.MaxInt32 {
		if size := blockSize(g); size > 1 {
			return ofBlocks(g, int32(size))
		}
	}
	return among(g, 0, denseFrom(g))
}

// Arrays returns the memory of an elimination of g.
func Arrays(g Graph) []float64 {
	n := float64(g.Len())
	return []float64{40 * n, 8*float64(len(g.Col)) + 4*n, 24 * n}
}

func denseFrom(g Graph) int { return max(16, int(10*math.Sqrt(float64(g.Len())))) }

// Hopeless reports whether a trial without the hubs of g already passes the limit.
// A hub is read once for each of its neighbours, so that is several times quicker
// than the whole. It makes no trial if the hubs cost little, or m is well under way.
func (m *MinDegree) Hopeless(ctx context.Context, g Graph, limit Limit) (bool, error) {
	const dear = 3 // times the work on the other rows
	n, hub := g.Len(), 32+4*len(g.Col)/max(g.Len(), 1)
	var work [2]float64
	for i := range int32(n) {
		if length := len(g.Row(i)); length <= denseFrom(g) {
			work[min(length/hub, 1)] += float64(length) * float64(length)
		}
	}
	if dense := float64(n) * float64(n) / 2; work[1] < dear*work[0] || m.work > len(g.Col) || dense < limit.Entries {
		return false, nil
	}
	// The rows that are longer than most often suffice, and are quicker still.
	for _, least := range []int{len(g.Col) / n, 0} {
		trial := among(g, least, hub)
		if done, err := trial.Run(ctx, limit); !done {
			m.Foreseen = trial.Foreseen
			return true, err
		}
	}
	return false, nil
}

// empty returns an elimination with room for n variables and their lists.
func empty(n, entries int) *MinDegree {
	return &MinDegree{
		v: hugepage.Make[vertex](n), pool: hugepage.Make[int32](2*entries + n)[:0],
		byDegree: slices.Repeat([]int32{none}, n+1), byHash: slices.Repeat([]int32{none}, 1<<12),
		ring: make([]int32, n), order: make([]int32, 0, n), stamp: 2, halo: int32(n), total: n,
	}
}

// ofBlocks starts with each run of so many rows merged into its first.
func ofBlocks(g Graph, size int32) *MinDegree {
	c, _ := byBlocks(g, int(size))
	m := empty(g.Len(), len(c.col))
	for v := range int32(c.len()) {
		first, length := v*size, int32(len(c.row(v)))
		m.v[first] = vertex{start: len(m.pool), length: length, weight: size, degree: length * size, mark: 1}
		for _, u := range c.row(v) {
			m.pool = append(m.pool, u*size)
		}
		for i := range size {
			m.ring[first+i] = first + (i+1)%size
		}
		m.enlist(first)
		m.left += size
	}
	return m
}

// among sets aside all rows but those of least to most entries.
func among(g Graph, least, most int) *MinDegree {
	n, in := g.Len(), make([]bool, g.Len())
	for i := range in {
		length := len(g.Row(int32(i)))
		in[i] = least <= length && length <= most
	}
	m := empty(n, len(g.Col))
	m.pruneTrees(g, in)
	for i := range int32(n) {
		if m.ring[i] = i; !in[i] {
			continue
		}
		start := len(m.pool)
		for _, j := range g.Row(i) {
			if j != i && in[j] {
				m.pool = append(m.pool, j)
			}
		}
		length := int32(len(m.pool) - start)
		m.v[i] = vertex{start: start, length: length, weight: 1, degree: length, mark: 1}
		m.enlist(i)
		m.left++
	}
	return m
}

// pruneTrees eliminates the rows of in that have at most one neighbour there, for as long as
// there are any. The quotient graph would read the hub of a star once for each of them.
func (m *MinDegree) pruneTrees(g Graph, in []bool) {
	degree := m.ring // which is not yet in use
	for i := range int32(g.Len()) {
		for _, j := range g.Row(i) {
			if j != i && in[j] {
				degree[i]++
			}
		}
		if in[i] && degree[i] <= 1 {
			m.order = append(m.order, i)
		}
	}
	for at := 0; at < len(m.order); at++ {
		i := m.order[at]
		in[i], m.Entries, m.Flops = false, m.Entries+1+float64(degree[i]), m.Flops+1.0/3+2*float64(degree[i])
		for _, j := range g.Row(i) {
			if in[j] {
				if degree[j]--; degree[j] == 1 {
					m.order = append(m.order, j)
				}
			}
		}
	}
}

// withHalo starts an elimination of the rows of g, whose columns also name a halo of further
// variables. All have the given weights.
func withHalo(g Graph, weights []int32) *MinDegree {
	n := len(weights)
	m := &MinDegree{
		v: make([]vertex, n), pool: make([]int32, 0, 4*len(g.Col)+n), byHash: slices.Repeat([]int32{none}, 1<<8),
		ring: make([]int32, n), order: make([]int32, 0, g.Len()), stamp: 2, halo: int32(g.Len()),
	}
	m.pool = append(m.pool, g.Col...)
	for _, j := range g.Col {
		m.v[j].length++
	}
	for i := range int32(n) {
		v := &m.v[i]
		if m.ring[i], v.weight, v.mark, m.left = i, weights[i], 1, m.left+weights[i]; i < m.halo {
			v.start, v.length = g.Ptr[i], int32(len(g.Row(i)))
		} else {
			m.haloWeight += v.weight
			v.start, m.pool, v.length = len(m.pool), m.pool[:len(m.pool)+int(v.length)], 0
		}
	}
	m.total, m.byDegree = int(m.left), slices.Repeat([]int32{none}, int(m.left)+1)
	for i := range m.halo {
		for _, j := range g.Row(i) {
			if m.v[i].degree += weights[j]; j >= m.halo {
				v := &m.v[j]
				m.pool[v.start+int(v.length)], v.length = i, v.length+1
			}
		}
		m.enlist(i)
	}
	return m
}

// A Limit stops an elimination before a pivot of greater degree, or one that
// commits the factor to more entries or flops.
type Limit struct{ Degree, Entries, Flops float64 }

// UpTo returns the limit of a degree alone.
func UpTo(degree int) Limit { return Limit{float64(degree), math.Inf(1), math.Inf(1)} }

// Run eliminates variables up to the limit, and reports whether none is left.
func (m *MinDegree) Run(ctx context.Context, limit Limit) (done bool, err error) {
	const interval = 1 << 18 // the work between looks at the context
	for look := m.work + interval; m.left > m.haloWeight; {
		for m.byDegree[m.least] == none {
			m.least++
		}
		// The pivot's neighbours become a clique, which is factored later.
		d := float64(m.least)
		if d > limit.Degree || m.Entries+d*d/2 > limit.Entries || m.Flops+d*d*d/3 > limit.Flops {
			m.Foreseen = m.Entries + d*d/2
			return false, nil
		}
		if m.work > look {
			if look = m.work + interval; ctx.Err() != nil {
				return false, ctx.Err()
			}
		}
		m.eliminate(m.byDegree[m.least])
	}
	return true, nil
}

// Order returns all rows, starting with the count that have been eliminated.
func (m *MinDegree) Order() (rows []int32, count int) {
	rows, gone := append(make([]int32, 0, len(m.v)), m.order...), make([]bool, len(m.v))
	for _, i := range rows {
		gone[i] = true
	}
	for i := range gone {
		if !gone[i] {
			rows = append(rows, int32(i))
		}
	}
	return rows, len(m.order)
}

func (m *MinDegree) list(v *vertex) []int32 { return m.pool[v.start:][:v.length] }

func (m *MinDegree) enlist(i int32) {
	if i >= m.halo {
		return
	}
	v := &m.v[i]
	v.prev, v.next = none, m.byDegree[v.degree]
	if v.next != none {
		m.v[v.next].prev = i
	}
	m.byDegree[v.degree], m.least = i, min(m.least, v.degree)
}

func (m *MinDegree) delist(i int32) {
	if i >= m.halo {
		return
	}
	v := &m.v[i]
	if v.next != none {
		m.v[v.next].prev = v.prev
	}
	if v.prev != none {
		m.v[v.prev].next = v.next
	} else {
		m.byDegree[v.degree] = v.next
	}
}

// retire appends variable i, and those merged with it, to the order.
func (m *MinDegree) retire(i int32) {
	m.order = append(m.order, i)
	for j := m.ring[i]; j != i; j = m.ring[j] {
		m.order = append(m.order, j)
	}
	m.left -= max(m.v[i].weight, -m.v[i].weight)
	m.v[i].weight = 0
}

// reserve makes room for count more entries in the pool, by dropping dead lists.
func (m *MinDegree) reserve(count int) {
	if len(m.pool)+count <= cap(m.pool) {
		return
	}
	// The live lists never outgrow the graph, so the same size will do.
	pool := hugepage.Make[int32](cap(m.pool))[:0]
	for i := range m.v {
		v := &m.v[i]
		pool, v.start = append(pool, m.list(v)...), len(pool)
	}
	m.pool = pool
}
