package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/score/network"
)

const (
	maxBins   = 160 // about two pixels of a PNG each
	minPixels = 480 // Fewer would be blurred when a viewer enlarges the image.
	shades    = 12  // Few shades compress well.
)

// blocks is a panel of the adjacency matrix, with the nodes sorted by community
// and pooled into bins.
type blocks struct {
	nodes   int
	start   []int     // of each community in the order; the unassigned are last
	label   []int     // of each bin's middle node
	density []float64 // edges per pair of nodes, for each two bins
}

// Adjacency returns a panel of g's adjacency matrix sorted by community. All
// ranks of g must call it together, with the labels of all nodes.
func Adjacency(g *network.Network, labels []int) Panel {
	n, groups := len(labels), slices.Max(labels)+1
	bins := min(n, maxBins)
	b := blocks{nodes: n, start: make([]int, groups+2), label: make([]int, bins), density: make([]float64, bins*bins)}
	place := func(label int) int { return (label + groups + 1) % (groups + 1) } // −1 goes last.
	for _, label := range labels {
		b.start[place(label)+1]++
	}
	for c := range groups + 1 {
		b.start[c+1] += b.start[c]
	}
	next, bin, size := slices.Clone(b.start), make([]uint8, n), make([]float64, bins)
	for i, label := range labels {
		at := int64(next[place(label)]) * int64(bins) / int64(n)
		next[place(label)]++
		bin[i] = uint8(at)
		size[at]++
	}
	c := 0
	for at := range b.label {
		for middle := (2*int64(at) + 1) * int64(n) / int64(2*bins); int64(b.start[c+1]) <= middle; {
			c++
		}
		b.label[at] = c
		if c == groups {
			b.label[at] = -1
		}
	}

	rowPtr, col, _ := g.CSR()
	lo, hi := g.Rows()
	for i, at := range bin[lo:hi] {
		row := b.density[int(at)*bins:]
		for _, j := range col[rowPtr[i]:rowPtr[i+1]] {
			row[bin[j]]++
		}
	}
	comm.Of(g.Ranks()).Sum(b.density) //nolint:forbidigo // Whole numbers add exactly in any order.
	for at := range b.density {
		b.density[at] /= size[at/bins] * size[at%bins]
	}
	return b
}

func (b blocks) communities() int { return len(b.start) - 2 }

func (b blocks) fill(p *plot.Plot) {
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = "Adjacency matrix by community", "community", "nodes"
	n := float64(b.nodes)
	p.Add(plotter.NewImage(b.image(), 0, -n, n, 0))

	var columns plot.ConstantTicks
	last := math.Inf(-1)
	for c := range len(b.start) - 1 {
		name, middle := strconv.Itoa(c+1), float64(b.start[c]+b.start[c+1])/2
		if c == len(b.start)-2 {
			name = "none"
		}
		if b.start[c] < b.start[c+1] && middle-last > n*float64(len(name)+1)/40 {
			columns, last = append(columns, plot.Tick{Value: middle, Label: name}), middle
		}
	}
	rows := countTicks{}.Ticks(0, n)
	for i := range rows {
		rows[i].Value *= -1 // The first row is at the top.
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = columns, plot.ConstantTicks(rows)
	p.X.Padding, p.Y.Padding = 1, 1
}

// image shades each cell by its density: in the community's colour on the
// diagonal blocks, and grey off them.
func (b blocks) image() image.Image {
	full := 1.0
	if used := slices.DeleteFunc(slices.Clone(b.density), func(d float64) bool { return d == 0 }); len(used) > 0 {
		slices.Sort(used)
		full = used[len(used)*98/100] // The densest cells, often of hubs, would bleach the rest.
	}
	bins := len(b.label)
	zoom := (minPixels + bins - 1) / bins
	img := image.NewNRGBA(image.Rect(0, 0, bins*zoom, bins*zoom))
	for at, density := range b.density {
		row, col, c := at/bins, at%bins, ink
		if b.label[row] == b.label[col] {
			c = colorOf(b.label[row])
		}
		strength := math.Ceil(shades*min(density/full, 1)) / shades
		tint := func(v uint8) uint8 { return uint8(255 - strength*float64(255-v)) }
		for pixel := range zoom * zoom {
			img.SetNRGBA(col*zoom+pixel%zoom, row*zoom+pixel/zoom, color.NRGBA{tint(c.R), tint(c.G), tint(c.B), 0xff})
		}
	}
	return img
}
