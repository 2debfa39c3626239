package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
)

const (
	// nearlyAll is the share of the nodes that a few communities must hold for
	// a result to be lopsided. A few is one, or a quarter of K.
	nearlyAll = 0.95
	// leastSupport is the share of the nodes below which vectors are local.
	leastSupport = 0.01
	// Direction looks informative if at least these shares of the edges are
	// listed one way, and both ways. An undirected list has none of one kind.
	// A file that declares its arcs needs only the first.
	leastOneWay, leastBothWays = 0.1, 0.001
)

// advise warns of a result that is incomplete or likely to be useless, and names
// what to try.
func (d *detection) advise(found *score.Result) {
	if found.Unassigned > 0 {
		d.warnf("%s unassigned, in components too small or sparse to get a community at K = %d", counted(found.Unassigned, "node"), d.k)
	}
	if found.Communities < d.k {
		why := "the method cannot tell more groups of nodes apart"
		if d.traits().Confidence {
			why += ", as the block model finds every node likelier in one of these; try a smaller -k, or --method score+"
		}
		d.warnf("found only %d of the %d communities asked for: %s", found.Communities, d.k, why)
	}

	if e := d.report.Choice; e != nil && e.Takeover != nil {
		d.warnf("-k auto is too low: the noise level was set by a hub, node %.40q%s, and the other nodes give K = %d; try -k %d%s",
			e.Takeover.Node, when(e.Takeover.Nodes > 1, ", with %d more", e.Takeover.Nodes-1), *e.KWithout, *e.KWithout,
			when(!d.traits().Directed, " --method %s", score.Robust))
	}
	if c := d.report.Takeover; c != nil {
		d.warnf("communities may be merged or mixed: %s; try %s", c.text(), d.cure(c.Cause))
	}

	var signs []string
	few, share := largest(d.report.Sizes, max(1, d.k/4))
	if found.K > 1 && share >= nearlyAll && (few == 1 || few < found.Communities) {
		signs = append(signs, fmt.Sprintf("%.1f%% of the nodes are in %d of the communities", 100*share, few))
	}
	// Refinement makes up for local vectors.
	if found.Vectors > 0 && found.Support < leastSupport && !d.traits().Confidence {
		signs = append(signs, fmt.Sprintf("the vectors sit on about %.2g%% of the nodes", 100*found.Support))
	}
	if signs != nil {
		d.warnf("the result may be useless: %s; try %s", strings.Join(signs, ", and "), d.remedies())
	}
}

// text says what has taken over what.
func (c *culprit) text() string {
	switch nodes := counted(c.Nodes, "node"); c.Cause {
	case score.CauseChain:
		return fmt.Sprintf("a chain or thin fringe of %s near node %.40q, where the vectors are nearly 0, has taken over a community", nodes, c.Node)
	case score.CauseHub:
		return fmt.Sprintf("a hub, node %.40q, and the nodes round it have taken over a vector or a community", c.Node)
	case score.CauseWeight:
		return fmt.Sprintf("a very large weight at node %.40q has taken over the vectors", c.Node)
	default:
		return fmt.Sprintf("a dense group of %s round node %.40q has taken over a vector and a community", nodes, c.Node)
	}
}

// cure lists what may help against a takeover.
func (d *detection) cure(cause score.Cause) string {
	other := score.Robust
	if d.solver.options.Method == other {
		other = score.RSC
	}
	// The other methods would drop the direction that was asked for.
	method := "--method " + other.String() + when(d.traits().Directed, " if direction does not matter")
	switch cause {
	case score.CauseWeight:
		return "capping the weights, taking their logarithms, or leaving out --weighted" +
			when(other == score.Robust && !d.traits().Directed, "; %s bears a mildly large weight", method)
	case score.CauseGroup:
		return method + ", or a larger -k"
	}
	return method + ", or the network without those nodes"
}

// oneWay returns the share of the edges of f that run one way only, if their
// direction looks informative, and otherwise 0.
func oneWay(f *netfile.File) float64 {
	both := float64(f.Network.Dropped().Reversed) / float64(f.Network.Edges())
	if f.Network.Sides() == nil && (f.Directed || both >= leastBothWays) && 1-both >= leastOneWay {
		return 1 - both
	}
	return 0
}

// largest returns the fewest of the largest communities, up to most, that hold
// nearly all nodes, and the share that they hold.
func largest(sizes []int, most int) (few int, share float64) {
	var total, held int
	for _, size := range sizes {
		total += size
	}
	for _, size := range slices.Backward(slices.Sorted(slices.Values(sizes))) {
		few, held = few+1, held+size
		if share = float64(held) / float64(total); few == most || share >= nearlyAll {
			break
		}
	}
	return few, share
}

// remedies lists what may help where a few small groups take up the vectors.
func (d *detection) remedies() string {
	var others []string
	for _, m := range []score.Method{score.Robust, score.RSC} {
		if m != d.solver.options.Method {
			others = append(others, m.String())
		}
	}
	return "--method " + strings.Join(others, " or ") + ", or a larger -k; a mesh or road map may have no communities to find"
}
