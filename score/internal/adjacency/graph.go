// Package adjacency builds and holds a simple undirected graph as symmetric
// compressed rows, in one process or split by rows across ranks. Package
// network is its public face; the file readers build graphs here directly.
package adjacency

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// MaxNodes is the most nodes that 32-bit column indices can number.
const MaxNodes = math.MaxInt32

// The errors that package network exports.
var (
	ErrInvalid = errors.New("network: invalid input")
	ErrWeight  = errors.New("weight is not a finite number of at least 0")
)

// Dropped counts what was left out of a graph. network.Dropped documents it.
type Dropped struct {
	Loops, Reversed, Repeats, Zeros, Unequal int
}

func (d *Dropped) add(e Dropped) {
	d.Loops += e.Loops
	d.Reversed += e.Reversed
	d.Repeats += e.Repeats
	d.Zeros += e.Zeros
	d.Unequal += e.Unequal
}

// Config says where a graph's work runs, and what Build keeps.
type Config struct {
	Group   comm.Group
	Threads int // 0: GOMAXPROCS
	// Directed keeps the edges a second time, as arcs from From to To.
	Directed bool
}

// A Graph is immutable once built.
type Graph struct {
	cfg     Config
	n       int // nodes on all ranks
	edges   int // edges on all ranks
	lo      int // the first row held here
	rowPtr  []int
	col     []int32
	weight  []float64
	names   Names
	dropped Dropped

	arcs   *Graph // if direction is kept: each arc in the row of its source alone
	second []bool // in a two-mode graph: which nodes are of the second side
}

// Nodes returns the number of nodes on all ranks.
func (g *Graph) Nodes() int { return g.n }

// Edges returns the number of edges on all ranks.
func (g *Graph) Edges() int { return g.edges }

// Group returns the ranks that share the graph.
func (g *Graph) Group() comm.Group { return g.cfg.Group }

// Rows returns the range of rows held by this rank.
func (g *Graph) Rows() (lo, hi int) { return g.lo, g.lo + max(len(g.rowPtr)-1, 0) }

// CSR returns this rank's rows.
func (g *Graph) CSR() (rowPtr []int, col []int32, weight []float64) {
	return g.rowPtr, g.col, g.weight
}

// Names returns the names of all nodes.
func (g *Graph) Names() Names { return g.names }

// Dropped returns what construction left out, on all ranks.
func (g *Graph) Dropped() Dropped { return g.dropped }

// Named returns a graph that shares g's rows and has the given names.
func (g *Graph) Named(names Names) *Graph {
	h := *g
	h.names = names
	return &h
}

// Degrees returns the sum of each of this rank's rows.
func (g *Graph) Degrees() []float64 {
	lo, hi := g.Rows()
	deg := make([]float64, hi-lo)
	if g.weight == nil {
		for i := range deg {
			deg[i] = float64(g.rowPtr[i+1] - g.rowPtr[i])
		}
		return deg
	}
	cut := rowTasks(g.rowPtr)
	parallel.For(g.cfg.Threads, len(cut)-1, func(t, _ int) {
		for i := cut[t]; i < cut[t+1]; i++ {
			for _, w := range g.weight[g.rowPtr[i]:g.rowPtr[i+1]] {
				deg[i] += w
			}
		}
	})
	return deg
}

// ValidWeight reports whether w is finite and not negative.
func ValidWeight(w float64) bool { return w >= 0 && w <= math.MaxFloat64 }

func checkEntry(n int, i, j int32, w float64) error {
	if uint(i) >= uint(n) || uint(j) >= uint(n) {
		return fmt.Errorf("%w: edge (%d, %d) is outside a network of %d nodes", ErrInvalid, i, j, n)
	}
	if !ValidWeight(w) {
		return fmt.Errorf("network: edge (%d, %d) has weight %v: %w", i, j, w, ErrWeight)
	}
	return nil
}

// taskEntries is the work in one task: a few hundred microseconds.
const taskEntries = 1 << 18

// rowTasks cuts the rows into runs of about taskEntries entries.
func rowTasks(rowPtr []int) []int {
	return evenCuts(rowPtr, rowPtr[len(rowPtr)-1]/taskEntries+1)
}

// evenCuts cuts the rows into the given number of runs with about as many
// entries each. Run t is cut[t] to cut[t+1], and may be empty.
func evenCuts(rowPtr []int, parts int) (cut []int) {
	rows := len(rowPtr) - 1
	cut = make([]int, parts+1)
	for t := 1; t < parts; t++ {
		cut[t], _ = slices.BinarySearch(rowPtr, rowPtr[rows]*t/parts)
	}
	cut[parts] = rows
	return cut
}

// finish completes a graph whose rows were written in runs with room to spare.
// On entry rowPtr[i+1] is the length of row i, and the entries of rows cut[t]
// to cut[t+1] lie together from start[t]. It is collective.
func (g *Graph) finish(cut, start []int, account *memory.Account) {
	for i := 1; i < len(g.rowPtr); i++ {
		g.rowPtr[i] += g.rowPtr[i-1]
	}
	closeGaps(&g.col, g.rowPtr, cut, start, account)
	if g.weight != nil {
		closeGaps(&g.weight, g.rowPtr, cut, start, account)
	}
	g.total()
}

func closeGaps[T any](data *[]T, rowPtr, cut, start []int, account *memory.Account) {
	src, used := *data, rowPtr[len(rowPtr)-1]
	dst := src[:used:used]
	// Much unused room is not worth keeping, if there is memory for a copy.
	fresh := used < len(src)-len(src)/4 && account.Spare(float64(used)*float64(unsafe.Sizeof(*new(T))))
	if fresh {
		dst = hugepage.Make[T](used)
	}
	for t := range len(cut) - 1 {
		if lo, hi := rowPtr[cut[t]], rowPtr[cut[t+1]]; fresh || lo != start[t] {
			copy(dst[lo:hi], src[start[t]:])
		}
	}
	*data = dst
}

// sumInts replaces x by its sum over the ranks.
func sumInts(group comm.Group, x []int) {
	sum := make([]float64, len(x)) // exact up to 2⁵³
	for k, v := range x {
		sum[k] = float64(v)
	}
	group.Sum(sum) //nolint:forbidigo // Whole numbers add exactly in any order.
	for k, v := range sum {
		x[k] = int(v)
	}
}

// total turns this rank's counts into those of all ranks, and lets go of
// weights that are all 1. It is collective.
func (g *Graph) total() {
	d := g.dropped
	sum := []int{len(g.col), 0, d.Loops, d.Reversed, d.Repeats, d.Zeros, d.Unequal}
	if slices.ContainsFunc(g.weight, func(w float64) bool { return w != 1 }) {
		sum[1] = 1
	}
	sumInts(g.cfg.Group, sum)
	g.edges = sum[0] / 2
	g.dropped = Dropped{sum[2], sum[3], sum[4], sum[5], sum[6]}
	if sum[1] == 0 {
		g.weight = nil
	}
}
