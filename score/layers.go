package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/score/internal/bethe"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
	"github.com/scorekernel/scorekernel/score/quality"
)

const (
	// Unit rows replace D-SCORE's ratios if they raise the information by clearGain
	// times the share of the arcs that stay inside communities, so by anything at
	// all in pure layers. leastGain is above rounding.
	clearGain, leastGain = 0.05, 1e-9
	// A source has at most endShare as many arcs in as out. Sources are a layer if
	// they give the nodes that they point to layerShare of their arcs.
	endShare, layerShare = 0.25, 0.6
)

// tryLayers clusters the unit rows of both, which holds the left and the right
// vectors, and puts the outcome in r if it explains the arcs clearly better.
//
// Ratios need first vectors that are large on every community. Where arcs run
// from layer to layer, each vector sits on one layer and is noise on the others.
// Scaling a node's two rows together needs no such vector, and keeps a side with
// a few stray arcs small.
func (j *job) tryLayers(p *part, r *Result, both *mat.Dense) error {
	weights := make([]float64, p.k)
	for i, value := range r.Values {
		weights[i] = value * value
	}
	points := embedding.UnitRows(j.space, both, slices.Concat(weights, weights))
	labels, err := j.kmeans(points, p.k, j.Starts)
	if err != nil {
		return err
	}
	byRatios, _, err := information(p, r.Labels)
	if err != nil {
		return err
	}
	byRows, inside, err := information(p, labels)
	if err == nil && byRows > byRatios*(1+clearGain*inside)+leastGain {
		r.Labels, r.Ratios, r.UnitRows = labels, points, true
	}
	return err
}

// information returns the log-likelihood per arc that labels gain over one
// community, and the share of the arcs that lie inside communities. The block
// model has one degree parameter for each node: with one for each direction, it
// could not tell senders from receivers.
func information(p *part, labels []int) (gain, inside float64, err error) {
	links, err := quality.SparseLinks(p.g, labels)
	total, out, in := margins(links, p.k)
	logShare := func(a int) float64 { return math.Log(out[a]/2+in[a]/2) - math.Log(total) }
	for _, l := range links {
		gain += l.Weight / total * (math.Log(l.Weight) - math.Log(total) - logShare(l.From) - logShare(l.To))
		if l.From == l.To {
			inside += l.Weight / total
		}
	}
	return gain, inside, err
}

// hasEndLayer reports whether the arcs in cover start from a first layer or end in
// a last one. The table of links between communities then has a column or a row of
// zeros, and so one singular value fewer than there are communities. Sources or
// sinks that are spread over the communities do not count, nor do those with less
// than a tenth of the arcs that go with each of so many values.
func hasEndLayer(cover bethe.Graph, values int) bool {
	n := cover.Nodes() / 2
	var arcs, shares [2]float64 // of sources, and of sinks
	isEnd := make([]bool, 2*n)
	for i := range isEnd {
		isEnd[i] = float64(cover.Degree((i+n)%(2*n))) <= endShare*float64(cover.Degree(i))
	}
	for i := range isEnd {
		var ends float64
		for _, other := range cover.Col[cover.RowPtr[i]:cover.RowPtr[i+1]] {
			if isEnd[other] {
				ends++
			}
		}
		if side := 1 - i/n; ends > 0 {
			arcs[side] += ends
			shares[side] += ends * ends / float64(cover.Degree(i))
		}
	}
	least := float64(cover.RowPtr[n]) / float64(10*values)
	return arcs[0] >= least && shares[0] >= layerShare*arcs[0] || arcs[1] >= least && shares[1] >= layerShare*arcs[1]
}
