package score

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/census"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/score/internal/bethe"
	"github.com/scorekernel/scorekernel/score/network"
)

const (
	// mostCount is where the count stops.
	mostCount = 256

	// A gap in the spectrum is clear if it is at least DefaultThreshold, or at
	// least slightGap and gapContrast times the mean of the gapReach gaps on
	// either side. The mostCoarser widest are reported.
	slightGap, gapContrast, gapReach = 0.015, 3, 4
	mostCoarser                      = 4

	// Hubs have taken over a count of up to lowCount that rises by hiddenFactor
	// without them.
	lowCount, hiddenFactor = 16, 1.25
)

// Choice is the outcome of ChooseK.
type Choice struct {
	// K is the number of communities. It is 1 if there is no sign of any.
	K int
	// AtLeast reports that the count stopped at its limit of 256, so that K
	// is a lower bound.
	AtLeast bool
	// Across is how many of the eigenvalues counted are negative. They come
	// from communities that link mostly to each other.
	Across int
	// Coarser holds, in ascending order, a few numbers from 2 to K−1 after which
	// the magnitudes of Values have a clear gap. Each is a number of larger
	// communities that the network falls into.
	Coarser []int

	// Layered reports that K is one more than the count of singular values,
	// because the arcs start from a first layer or end in a last one.
	Layered bool

	// Takeover, if not nil, warns that a few hubs have set the noise level so high
	// that it hides communities. KWithout is then the K of the other nodes.
	Takeover *Takeover
	KWithout int

	// Values is the evidence: by falling magnitude, the eigenvalues beyond
	// ±Threshold, or for DScore the singular values. They are computed only as
	// far as the count needs, so the last ones may be a little too small. The
	// first value within ±Threshold follows only where the count gives it exactly,
	// as it does on up to 256 nodes, or half as many with arcs.
	Values []float64
	// Threshold is 1/r, the largest magnitude that noise alone explains.
	Threshold float64
	// MatVecs counts the sparse products.
	MatVecs int
}

// ChooseK estimates the number of communities of g by the Bethe Hessian (Saade,
// Krzakala and Zdeborová 2014; Le and Levina 2015). With r² = Σd²/Σd − 1, it
// counts the eigenvalues of (D + (r²−1)I)^(-1/2) A (D + (r²−1)I)^(-1/2) that
// lie beyond ±1/r. Real networks often have more communities by this count
// than their labels name. Unless o.CountWeights is set, the count sees only
// which pairs are linked.
//
// If o.Method is [DScore] and g has arcs or sides, it counts the singular values
// of the matrix of arcs in the same way.
//
// Only Method, CountWeights, Seed, Progress and Kernel of o matter. Errors are
// those of [Detect]. g must not be split across ranks.
func ChooseK(ctx context.Context, g *network.Network, o Options) (*Choice, error) {
	return do(ctx, g, 1, o, chooseK)
}

func chooseK(j *job, p *part) (*Choice, error) {
	if j.ranks.Size() > 1 {
		return nil, fmt.Errorf("%w: K cannot be chosen across MPI ranks; give K or use one process", ErrInvalid)
	}
	var g bethe.Graph
	switch rowPtr, col, weight := p.g.Arcs(); {
	case j.method.Directed && rowPtr != nil:
		if err := j.take(p.memory, "the arcs in both directions", 26*float64(len(rowPtr)), 8*float64(len(col)), 16*float64(len(weight))); err != nil {
			return nil, err
		}
		g = bethe.Cover(rowPtr, col, weight)
	case j.method.Directed:
		g.Second = p.g.Sides()
		fallthrough
	default:
		g.RowPtr, g.Col, g.Weight = p.g.CSR()
	}
	if !j.CountWeights {
		g.Weight = nil
	}
	c, err := j.count(g, p.g.Nodes())
	if err != nil || c.K > lowCount {
		return c, err
	}
	if hubs := g.Hubs(); len(hubs) > 0 {
		if err := j.take(p.memory, "the network without its hubs", 9*float64(g.Nodes()), 4*float64(len(g.Col)), 8*float64(len(g.Weight))); err != nil {
			return nil, err
		}
		rest, err := j.count(g.Without(hubs), p.g.Nodes())
		if err != nil {
			return nil, err
		}
		if float64(rest.K) >= hiddenFactor*float64(c.K) {
			c.Takeover, c.KWithout = &Takeover{Cause: CauseHub, Node: hubs[0] % p.g.Nodes(), Nodes: len(hubs)}, rest.K
		}
	}
	c.MatVecs = j.matVecs
	return c, nil
}

// count returns the choice for g, which is a network of so many nodes or the
// cover of its arcs.
func (j *job) count(g bethe.Graph, nodes int) (*Choice, error) {
	if len(g.Col) == 0 {
		return &Choice{K: 1}, nil
	}
	const stage = "counting communities"
	j.report(stage, 0)
	matrix := append(footprint.Sparse(g.Nodes(), g.Nodes(), len(g.Col), g.Weight != nil, 0), footprint.Vectors(g.Nodes(), 2), 8*float64(len(g.Weight)))
	if err := j.space.Memory.Check(stage, slices.Concat(matrix, footprint.Census(g.Nodes()))...); err != nil {
		return nil, err
	}
	h := bethe.New(j.space, g)
	a, err := kernel.NewSparse(g.Nodes(), g.Nodes(), g.RowPtr, g.Col, h.Values, j.Kernel)
	if err != nil {
		return nil, err
	}
	j.space.Memory.Keep(memory.Sum(matrix))
	defer j.space.Memory.Drop(memory.Sum(matrix))
	problem, err := eigen.Prepare(a.Scaled(h.Scale, h.Scale), eigen.Options{Kernel: j.Kernel})
	if err != nil {
		return nil, err
	}
	limit := mostCount
	if g.Second != nil {
		limit *= 2
	}
	j.space.Rest()
	found, err := census.Of(problem).Count(j.ctx, census.Options{
		Threshold: h.Threshold * (1 + 1e-9), // A cycle has an eigenvalue on it, which must not count.
		Radius:    h.Radius, Limit: limit, Seed: j.Seed,
		Progress: func(matVecs int) { j.report(stage, matVecs) },
	})
	if err != nil {
		return nil, err
	}
	j.matVecs += found.MatVecs
	atLimit := found.Count == limit
	if g.Second != nil {
		found = singularValues(found)
	}
	c := &Choice{
		K: max(found.Count, 1), AtLeast: atLimit && mostCount < nodes,
		Coarser: clearGaps(found.Values[:found.Settled]),
		Values:  found.Values, Threshold: h.Threshold, MatVecs: found.MatVecs,
	}
	for _, v := range c.Values[:found.Count] {
		if v < 0 {
			c.Across++
		}
	}
	if c.Layered = g.Nodes() > nodes && found.Count > 0 && !atLimit && hasEndLayer(g, found.Count); c.Layered {
		c.K++
	}
	return c, nil
}

// singularValues keeps one of each pair ±σ that was counted.
func singularValues(pairs *census.Result) *census.Result {
	r := &census.Result{Count: (pairs.Count + 1) / 2, Settled: (pairs.Settled + 1) / 2, MatVecs: pairs.MatVecs}
	for i := 0; i < len(pairs.Values); i += 2 {
		r.Values = append(r.Values, math.Abs(pairs.Values[i]))
	}
	return r
}

// clearGaps returns the numbers k ≥ 2 for which values[k] is clearly smaller in
// magnitude than the value before it.
func clearGaps(values []float64) (after []int) {
	gap := make([]float64, len(values))
	for k := 2; k < len(values); k++ {
		gap[k] = 1 - math.Abs(values[k]/values[k-1])
	}
	for k := 2; k < len(values); k++ {
		near := gap[max(2, k-gapReach):min(k+gapReach+1, len(gap))]
		others := float64(len(near) - 1)
		standsOut := others >= gapReach && gap[k] >= gapContrast*(floats.Sum(near)-gap[k])/others
		if gap[k] >= DefaultThreshold || gap[k] >= slightGap && standsOut {
			after = append(after, k)
		}
	}
	slices.SortStableFunc(after, func(a, b int) int { return cmp.Compare(gap[b], gap[a]) })
	after = after[:min(len(after), mostCoarser)]
	slices.Sort(after)
	return after
}
