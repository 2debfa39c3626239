package score

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/census"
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

	// Values is the evidence: by falling magnitude, the eigenvalues beyond
	// ±Threshold, then the first that is not, if there is one. They are
	// computed only as far as the count needs, so the last ones may be a little
	// too small.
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
// Only CountWeights, Seed, Progress and Kernel of o matter. Errors are those of
// [Detect]. g must not be split across ranks.
func ChooseK(ctx context.Context, g *network.Network, o Options) (*Choice, error) {
	return do(ctx, g, 1, o, chooseK)
}

func chooseK(j *job, p *part) (*Choice, error) {
	if j.ranks.Size() > 1 {
		return nil, fmt.Errorf("%w: K cannot be chosen across MPI ranks; give K or use one process", ErrInvalid)
	}
	const stage = "counting communities"
	j.report(stage, 0)
	rowPtr, col, weight := p.g.CSR()
	if !j.CountWeights {
		weight = nil
	}
	h := bethe.New(j.space, rowPtr, weight)
	a, err := kernel.NewSparse(p.g.Nodes(), p.g.Nodes(), rowPtr, col, h.Values, j.Kernel)
	if err != nil {
		return nil, err
	}
	problem, err := eigen.Prepare(a.Scaled(h.Scale, h.Scale), eigen.Options{Kernel: j.Kernel})
	if err != nil {
		return nil, err
	}
	j.space.Rest()
	found, err := census.Of(problem).Count(j.ctx, census.Options{
		Threshold: h.Threshold * (1 + 1e-9), // A cycle has an eigenvalue on it, which must not count.
		Radius:    h.Radius, Limit: mostCount, Seed: j.Seed,
		Progress: func(matVecs int) { j.report(stage, matVecs) },
	})
	if err != nil {
		return nil, err
	}
	c := &Choice{
		K: max(found.Count, 1), AtLeast: found.Count == mostCount && mostCount < p.g.Nodes(),
		Coarser: clearGaps(found.Values[:found.Settled]),
		Values:  found.Values, Threshold: h.Threshold, MatVecs: found.MatVecs,
	}
	for _, v := range c.Values[:found.Count] {
		if v < 0 {
			c.Across++
		}
	}
	return c, nil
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
