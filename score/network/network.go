// Package network holds the network that the methods of package score work on.
// It is undirected, and on request also keeps its arcs or its two sides.
//
// Every constructor makes its input simple in the same way. Direction is
// ignored, loops and edges of weight 0 are left out, and a pair of nodes that is
// listed more than once becomes one edge with the largest of its weights.
// [Network.Dropped] says how much went. Constructors copy their input.
package network

import (
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

var (
	// ErrInvalid reports slices that do not describe a network, such as an
	// index out of range or lengths that disagree.
	ErrInvalid = adjacency.ErrInvalid

	// ErrWeight reports a weight that is negative, infinite or not a number.
	ErrWeight = adjacency.ErrWeight
)

// A Network is a simple undirected graph on nodes 0 to Nodes()−1, with a name
// for each node and perhaps a positive weight for each edge. It never changes,
// so goroutines may share it.
//
// A network may be split across ranks: see [Distribute]. Then CSR and Degrees
// cover the rows that [Network.Rows] gives, every other method speaks of the
// whole network, and all ranks must call Components and Subgraph together.
type Network struct{ handle }

type handle = adjacency.Handle

func (g *Network) graph() *adjacency.Graph { return adjacency.Of(&g.handle) }

func wrap(g *adjacency.Graph, err error) (*Network, error) { return adjacency.As[Network](g), err }

// Dropped counts what a constructor left out. The entries that it was given
// number Edges() + Loops + Reversed + Repeats + Zeros. So for a symmetric matrix
// Reversed equals Edges(), and no direction was lost.
type Dropped struct {
	Loops    int // entries from a node to itself
	Reversed int // edges that were listed in both directions
	Repeats  int // entries that repeat another in the same direction
	Zeros    int // entries of weight 0
	Unequal  int // edges that were listed with different weights and kept the largest
}

// Nodes returns the number of nodes.
func (g *Network) Nodes() int { return g.graph().Nodes() }

// Edges returns the number of edges, each counted once.
func (g *Network) Edges() int { return g.graph().Edges() }

// Name returns the name of node i. Unless names were given, it is i in decimal.
// Name panics if there is no such node.
func (g *Network) Name(i int) string {
	if i < 0 || i >= g.Nodes() {
		panic(fmt.Sprintf("network: node %d of %d", i, g.Nodes()))
	}
	return g.graph().Names().At(i)
}

// WithNames returns a network that shares g's edges and calls node i names[i].
func (g *Network) WithNames(names []string) (*Network, error) {
	if len(names) != g.Nodes() {
		return nil, fmt.Errorf("%w: %d names for %d nodes", ErrInvalid, len(names), g.Nodes())
	}
	return wrap(g.graph().Named(adjacency.Names{Text: slices.Clone(names)}), nil)
}

// Dropped returns what was left out in making the network simple. It is zero
// for a subgraph.
func (g *Network) Dropped() Dropped { return Dropped(g.graph().Dropped()) }

// CSR returns the adjacency matrix in compressed rows: the neighbours of node i
// are col[rowPtr[i]:rowPtr[i+1]], ascending. The matrix is symmetric with an
// empty diagonal, and weight is nil if every weight is 1. The slices are the
// network's own and must not be changed.
//
// In a split network, row i is that of node lo+i, with lo from [Network.Rows].
func (g *Network) CSR() (rowPtr []int, col []int32, weight []float64) { return g.graph().CSR() }

// Degrees returns a new slice with the sum of each row of [Network.CSR].
func (g *Network) Degrees() []float64 { return g.graph().Degrees() }

// Components returns the connected component of each node, and their number.
// Components are numbered from 0 in the order of their first nodes.
func (g *Network) Components() (label []int32, count int) { return g.graph().Components() }

// Subgraph returns the network induced on nodes, which must be ascending. Its
// node k is nodes[k], under the same name. The cost is in proportion to those
// nodes and their edges.
func (g *Network) Subgraph(nodes []int32) (*Network, error) {
	return wrap(g.graph().Subgraph(nodes, memory.System()))
}

// Ranks returns the ranks that the network is split across; the zero value if
// it is held by one process.
func (g *Network) Ranks() kernel.Ranks { return comm.As[kernel.Ranks](g.graph().Group()) }

// Rows returns the nodes lo ≤ i < hi whose rows this rank holds, perhaps none.
// Ranks hold consecutive runs in rank order; a single process holds them all.
func (g *Network) Rows() (lo, hi int) { return g.graph().Rows() }
