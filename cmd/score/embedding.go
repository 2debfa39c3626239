package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/figure"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

// column returns what a column of the clustered points is called.
func column(found *score.Result) string {
	if found.UnitRows {
		return "coordinate"
	}
	return "ratio"
}

// embed prepares the file of --embedding. All ranks must call it together.
func (d *detection) embed(g *network.Network, found *score.Result) {
	var data []float64
	if found.Ratios != nil {
		data = found.Ratios.RawMatrix().Data
	}
	if data = comm.Gather(comm.Of(g.Ranks()), data); len(data) == 0 {
		d.warnf("no points were clustered, so --embedding has one column of zeros")
		data = make([]float64, g.Nodes())
	}
	d.points = vectors{
		m: mat.NewDense(g.Nodes(), len(data)/g.Nodes(), data), column: column(found),
		name: func(line []byte, i int) []byte { return d.table.appendName(line, g.Name(i)) },
	}
}

// draw prepares the plot. All ranks must call it together.
func (d *detection) draw(g *network.Network, found *score.Result) {
	scree := figure.Scree{Title: "Eigenvalues", Values: found.Values, K: found.K, Singular: d.traits().Directed}
	if scree.Singular {
		scree.Title = "Singular values"
	}
	if !math.IsNaN(found.Gap) {
		scree.Title += ": gap " + gapText(found.Gap, found.GapIsBound)
	}
	if found.GapIsBound && len(found.Values) == scree.K {
		scree.Next = math.Abs(found.Values[scree.K-1]) * (1 - found.Gap)
	}
	first := 0
	if d.traits().UnitRows {
		first = 1 // ξ₁ says little about communities.
	}
	d.panels = []figure.Panel{scree, figure.Points(g, found.Labels, found.Ratios, first, column(found)), figure.Adjacency(g, found.Labels)}
	if d.cloud != nil && d.cloud.x.RawMatrix().Cols == 2 {
		d.panels = slices.Insert(d.panels, 0, figure.Plane(g, found.Labels, d.cloud.x))
	}
	// The count is made on another matrix, so it has a panel of its own.
	if e := d.report.Choice; e != nil {
		count := figure.Scree{Title: "Evidence for K", Values: e.Values, K: e.K, Noise: e.Threshold, Singular: e.Singular}
		d.panels = slices.Insert(d.panels, 0, figure.Panel(count))
	}
}
