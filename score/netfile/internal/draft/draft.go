// Package draft gathers the edges that a reader finds, and builds the network from them.
package draft

import (
	"context"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/network"
)

// Options say what is wanted of a file. netfile.Options documents most of them.
type Options struct {
	WeightKey string
	Directed  bool
	TwoMode   bool
	Group     comm.Group
}

// A Summary is what all ranks need to know of a file.
type Summary struct {
	Format  string
	Columns [2]string // of a table, that hold the ends
	Nodes   int
	Names   adjacency.Names
	Sides   []bool // under TwoMode, true for the second side; nil if the ends of the edges tell
	// HasArcs and HasEdges report that the file declares some links directed, and
	// some undirected. A table declares neither.
	HasArcs, HasEdges bool
}

// A Draft is a network that is being read.
type Draft struct {
	Options
	Summary
	matrix.Source
	LoneSecond []int32  // nodes of the second side that are listed without a partner
	IDs        []string // what the file's edges call the nodes, if not by name
	Attributes Attributes
	Verify     func(*network.Network) error // a last check, once the network is built

	back []adjacency.Block // the undirected links, reversed
}

// Link is Add for a file that declares whether the edge is an arc.
func (d *Draft) Link(u, v int32, w float64, arc bool) {
	d.HasArcs, d.HasEdges = d.HasArcs || arc, d.HasEdges || !arc
	if d.Add(u, v, w); d.Directed && !arc {
		d.back = d.Append(d.back, v, u, w)
	}
}

// AllArcs declares the links so far to be arcs after all.
func (d *Draft) AllArcs() { d.HasArcs, d.HasEdges, d.back = true, false, nil }

// NoteWeights says so if the file has weights that were not asked for, or lacks
// those that were.
func (d *Draft) NoteWeights(present bool) {
	if present && !d.Weighted {
		d.Notice("the edges have weights, which are ignored; pass --weighted to use them")
	} else if !present && d.Weighted {
		d.Doubt("no weights were found, so every edge has weight 1; --weight-column names a column or attribute")
	}
}

// NoteUnweighed says so if only some of the edges have the weights asked for.
func (d *Draft) NoteUnweighed(weighed, edges int) {
	if d.Weighted && weighed > 0 && weighed < edges {
		d.Doubt("%s no weight and given weight 1", text.Count(edges-weighed, "edge is listed with", "edges are listed with"))
	}
}

// ParseWeight returns the weight that cell gives to the edge from u to v.
func ParseWeight[T string | []byte](d text.Decimals, cell []byte, u, v T) (float64, error) {
	w, err := d.Number(text.Trim(cell))
	if err != nil {
		return 0, BadWeight(u, v, string(cell), err.Error())
	}
	if w < 0 {
		return 0, BadWeight(u, v, string(cell), "is negative")
	}
	return w, nil
}

// BadWeight returns the error for a weight; why completes a sentence about it.
func BadWeight[T string | []byte](u, v T, weight, why string) error {
	return text.Errorf(network.ErrWeight, "the weight %s of the edge from %s to %s %s",
		text.Quote(weight), text.Quote(u), text.Quote(v), why)
}

// Build makes the network from every rank's edges. It is collective, but an
// error may be on some ranks only.
func (d *Draft) Build(ctx context.Context) (*network.Network, error) {
	if d.TwoMode && d.Sides == nil {
		if err := d.Group.Agree(d.Memory.Charge(64*float64(d.Nodes)), memory.ErrShort); err != nil {
			return nil, err
		}
		if err := d.splitSides(); err != nil {
			return nil, err
		}
	}
	arcs := d.Directed && !d.TwoMode && (d.HasArcs || !d.HasEdges)
	if arcs {
		d.Blocks = append(d.Blocks, d.back...)
	}
	if d.HasArcs && !d.Directed {
		d.Notice("the edges have a direction, which is ignored")
	}
	g, err := adjacency.Build(ctx, d.Nodes, d.Blocks, adjacency.Config{Group: d.Group, Threads: d.Threads, Directed: arcs}, d.Memory.Account)
	if err != nil {
		return nil, err
	}
	if g = g.Named(d.Names); d.TwoMode {
		if g, err = g.Sided(d.Sides); err != nil {
			return nil, text.Malformed("this is no two-mode network: some nodes of one side are linked")
		}
	}
	net := adjacency.As[network.Network](g)
	if n := net.Dropped().Unequal; n > 0 {
		d.Notice("%s listed with different weights; the largest is used", text.Count(n, "edge is", "edges are"))
	}
	if d.Verify != nil {
		err = d.Verify(net)
	}
	return net, err
}
