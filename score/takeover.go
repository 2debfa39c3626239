package score

import (
	"cmp"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
)

// A Takeover tells of a few nodes that have decided a result in place of the
// network's communities.
type Takeover struct {
	Cause Cause
	// Node is the most prominent of them, and Nodes is how many they are.
	Node, Nodes int

	_ [0]func() // not comparable, so that slices and functions can be added
}

// A Cause is the kind of a [Takeover]. More may be added.
type Cause string

// The causes.
const (
	CauseChain  Cause = "chain"  // a chain, tree or other fringe that the vectors hardly reach
	CauseHub    Cause = "hub"    // nodes with very many neighbours, or those neighbours
	CauseWeight Cause = "weight" // the ends of very heavy edges
	CauseGroup  Cause = "group"  // a small, dense group
)

// A node's leverage is the squared length of its row in the vectors, so that each
// vector has 1 to share out. Under the block model every community holds 1,
// whatever its size and degrees. The limits below are in that unit, and the tests
// of takeovers hold the networks that they were set on.
const (
	// A node is a peak if it holds nearly half a vector, as the centre of a star
	// does, and peakContrast times the mean. It may hold a whole one.
	peakLeverage, wholeLeverage, peakContrast = 0.45, 0.75, 5
	// A community is sound from soundLeverage on. It is hollow below hollowLeverage
	// if its nodes also hold less than hollowContrast times the mean.
	soundLeverage, hollowLeverage, hollowContrast = 0.75, 0.5, 0.3
	// No doubt remains about a community of voidNodes or more with voidLeverage.
	voidLeverage, voidNodes = 1e-5, 5
	// A community with mergedLeverage times its share is two or more.
	mergedLeverage = 1.6
	// A community is small with up to smallShare of n/K nodes.
	smallShare = 0.15
	// Vectors with less Support than localSupport are plainly local.
	localSupport = 0.01
	// A hub has hubContrast times the mean number of neighbours.
	hubContrast = 5
)

// A holding is what one community holds of the vectors.
type holding struct{ nodes, leverage, peaks, wholes float64 }

// An audit compares the communities of a part with the leverage of their nodes.
type audit struct {
	*job
	p        *part
	holdings []holding
	vectors  float64 // the sum of the leverage
}

// findTakeover returns what has taken over the result of p, or nil.
func (j *job) findTakeover(p *part) (*Takeover, error) {
	if p.leverage == nil || j.Method == Spectral { // It has no block model to hold the leverage to.
		return nil, nil
	}
	a := j.newAudit(p)
	peaked := a.some(func(h holding) bool { return h.peaks > 0 })
	if peaked && a.peaksDecide() {
		return a.blamePeaks(), nil
	}
	// Robust finds communities that its first vectors lack, if peaks took those.
	if c := a.hollow(); c >= 0 && (!j.method.Confidence || !peaked) {
		return a.blame(c, CauseChain), nil
	}
	c, count := a.small()
	if count == 0 {
		return nil, nil
	}
	if lost, err := a.displaces(count); err != nil || !lost {
		return nil, err
	}
	return a.blame(c, CauseGroup), nil
}

func (j *job) newAudit(p *part) *audit {
	// D-SCORE has two sets of vectors. Each may have peaks of its own, unless the
	// two are the same.
	sets, peakUnit, mean := 1.0, 1.0, float64(p.k)/float64(p.g.Nodes())
	if j.method.Directed {
		if sets, mean = 2, 2*mean; !hasDirection(p.g) {
			peakUnit = 2
		}
		if first, second := sideSizes(p.g); second > 0 {
			mean = float64(p.k) / float64(min(first, second))
		}
	}
	peak, whole := max(peakUnit*peakLeverage, peakContrast*mean), max(peakUnit*wholeLeverage, peakContrast*mean)
	sums, labels := make([]float64, 4*p.k), p.result.Labels
	j.space.Sum(sums, len(labels), 4, func(part []float64, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			l, sum := p.leverage[i], part[4*labels[i]:][:4]
			sum[0]++
			sum[1] += l
			if l >= peak {
				sum[2]++
			}
			if l >= whole {
				sum[3]++
			}
		}
	})
	a := &audit{job: j, p: p}
	for sum := range slices.Chunk(sums, 4) {
		a.holdings = append(a.holdings, holding{sum[0], sum[1] / sets, sum[2], sum[3]})
		a.vectors += sum[1] / sets
	}
	return a
}

func (a *audit) some(f func(holding) bool) bool { return slices.ContainsFunc(a.holdings, f) }

// meanSize returns n/K.
func (a *audit) meanSize() float64 { return float64(a.p.g.Nodes()) / float64(a.p.k) }

func (a *audit) isSmall(h holding) bool { return h.nodes <= smallShare*a.meanSize() }

// peaksDecide reports whether the peaks have cost communities. They have not if
// each is the centre of one, or if Robust has moved on from them.
func (a *audit) peaksDecide() bool {
	if a.method.Confidence {
		return a.some(func(h holding) bool { return h.nodes == 0 || h.peaks > 0 && a.isSmall(h) })
	}
	return a.some(func(h holding) bool { return h.wholes > 0 || h.peaks == 0 || a.isSmall(h) })
}

// isHollow reports whether h is a community that the vectors do not describe: it
// was made out of entries near 0. Robust rightly finds some that they lack, so of
// its communities only a large and very faint one counts.
func (a *audit) isHollow(h holding) bool {
	limit := min(hollowLeverage, hollowContrast*a.vectors*h.nodes/float64(a.p.g.Nodes()))
	if a.method.Confidence {
		return h.nodes >= a.meanSize() && h.leverage < limit/10
	}
	return h.leverage < limit
}

// blurred reports whether the vectors describe some community only in part. That
// is usual where K is large for a real network, and one odd community then proves
// little.
func (a *audit) blurred() bool {
	return a.some(func(h holding) bool { return h.leverage < soundLeverage && !a.isHollow(h) })
}

// hollow returns a hollow community for which others were merged, or -1.
func (a *audit) hollow() int {
	if !a.some(func(h holding) bool { return h.leverage >= mergedLeverage*a.vectors/float64(a.p.k) }) {
		return -1
	}
	blurred := a.blurred()
	return slices.IndexFunc(a.holdings, func(h holding) bool {
		return a.isHollow(h) && (!blurred || h.leverage < voidLeverage && h.nodes >= voidNodes)
	})
}

// small returns the smallest of the small communities that hold a vector, and
// their number.
func (a *audit) small() (smallest, count int) {
	if a.blurred() {
		return 0, 0
	}
	for c, h := range a.holdings {
		if a.isSmall(h) && h.leverage >= soundLeverage {
			if count++; count == 1 || h.nodes < a.holdings[smallest].nodes {
				smallest = c
			}
		}
	}
	return smallest, count
}

// displaces reports whether so many small communities have the place of larger
// ones. They are innocent if the spectrum has a clear gap after K values and none
// among the next, which may take a rough solve to find out.
func (a *audit) displaces(count int) (bool, error) {
	p := a.p
	if p.result.Weak || p.result.Support < localSupport {
		return true, nil
	}
	q := a.method.matrix(a.job, p)
	q.k, q.tol, q.minGap, q.skipCheck = min(p.k+count+1, p.g.Nodes()), max(a.Tol, 10*roughTol), 0, true
	eig, err := a.solve(p, q)
	if err != nil {
		return false, err
	}
	for k := p.k; k < len(eig.Values); k++ {
		if gap := math.Abs(eig.Values[k]) < (1-DefaultThreshold)*math.Abs(eig.Values[k-1]); gap != (k == p.k) {
			return true, nil
		}
	}
	return false, nil
}

// A suspect is a node, with what its row shows.
type suspect struct {
	node, neighbours int
	key              float64 // by which it was picked
	heavy            bool    // One edge outweighs its others together.
}

// pick returns the first node, over all ranks, whose row has the largest key.
func (a *audit) pick(key func(row int) float64) suspect {
	rowPtr, _, weight := a.p.g.CSR()
	first, _ := a.p.g.Rows()
	best := suspect{key: -1}
	for i, degree := range a.p.degree {
		if k := key(i); k > best.key {
			lo, hi := rowPtr[i], rowPtr[i+1]
			best = suspect{a.p.node(first + i), hi - lo, k, weight != nil && hi > lo && slices.Max(weight[lo:hi]) > degree/2}
		}
	}
	return slices.MaxFunc(comm.Each(a.ranks, best), func(x, y suspect) int { return cmp.Compare(x.key, y.key) })
}

func (a *audit) isHub(s suspect) bool {
	return float64(s.neighbours) >= hubContrast*2*float64(a.p.g.Edges())/float64(a.p.g.Nodes())
}

func (a *audit) blamePeaks() *Takeover {
	s := a.pick(func(row int) float64 { return a.p.leverage[row] })
	t := &Takeover{Cause: CauseHub, Node: s.node}
	if _, _, weight := a.p.g.CSR(); s.heavy || !a.isHub(s) && slices.Contains(comm.Each(a.ranks, weight != nil), true) {
		t.Cause = CauseWeight
	}
	for _, h := range a.holdings {
		t.Nodes += int(h.peaks)
	}
	return t
}

// blame names community c by its node of largest degree. If it is hollow, it may
// be the neighbours of a hub.
func (a *audit) blame(c int, cause Cause) *Takeover {
	s := a.pick(func(row int) float64 {
		if a.p.result.Labels[row] != c {
			return -1
		}
		return a.p.degree[row]
	})
	if cause == CauseChain && a.isHub(s) {
		cause = CauseHub
	}
	return &Takeover{Cause: cause, Node: s.node, Nodes: int(a.holdings[c].nodes)}
}
