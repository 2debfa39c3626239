package score

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
	"github.com/scorekernel/scorekernel/score/network"
)

// Detect divides the nodes of g into k communities, where 1 ≤ k ≤ g.Nodes(). It
// uses the weights of g, if there are any. [DScore] also uses its arcs, or divides
// each of its two sides into k.
//
// If g is not connected, the k leading eigenvalues of the whole matrix decide
// how many communities each component gets, and the method runs inside each. A
// component of n/(2k) nodes or more gets one before any other gets a second, and
// one that gets none is left unassigned. [Spectral] gives none to those under n/(5k) nodes.
//
// Errors wrap [ErrInvalid], [ErrNoEdges], kernel.ErrMemory, those of package
// lanczos or that of ctx. If g is split across ranks, all of them call Detect together.
func Detect(ctx context.Context, g *network.Network, k int, o Options) (*Result, error) {
	return do(ctx, g, k, o, detect)
}

func detect(j *job, whole *part) (*Result, error) {
	m := j.method
	j.clusters = true
	if !m.Distributed && j.ranks.Size() > 1 {
		return nil, fmt.Errorf("%w: method %v does not run across MPI ranks; use one process", ErrInvalid, j.Method)
	}
	if first, second := sideSizes(whole.g); m.Directed && second > 0 && whole.k > min(first, second) {
		return nil, &KError{K: whole.k, Nodes: min(first, second), Side: true}
	}
	parts, err := j.apportion(whole, m.matrix(j, whole))
	if err != nil {
		return nil, err
	}
	for _, p := range parts {
		if p.k == 1 {
			p.result = undivided(p, m.Traits)
		} else if p.result, err = m.run(j, p); err != nil {
			return nil, err
		}
		p.result.K = p.k
		if p.result.Takeover, err = j.findTakeover(p); err != nil {
			return nil, err
		}
	}
	if err := j.take(whole.memory, "the result", j.resultArrays(whole, parts)...); err != nil {
		return nil, err
	}
	r := j.assemble(whole.g, parts)
	r.MatVecs, r.EigenTime, r.ClusterTime = j.matVecs, j.eigenTime, time.Since(j.start)-j.eigenTime
	return r, nil
}

// cluster runs k-means on points that were made from the first so many vectors
// of eig, and describes the outcome.
func (j *job) cluster(p *part, eig *lanczos.Result, vectors int, points *mat.Dense) (*Result, error) {
	r := j.describe(p, eig, vectors, points)
	var err error
	r.Labels, err = j.kmeans(points, p.k, j.Starts)
	return r, err
}

// describe returns a result without labels. p keeps the leverage of the first
// vectors that are described.
func (j *job) describe(p *part, eig *lanczos.Result, vectors int, points *mat.Dense) *Result {
	leverage := embedding.Leverage(j.space, eig.Vectors, vectors)
	if p.leverage == nil {
		p.leverage = leverage
	}
	support := embedding.Support(j.space, leverage) / float64(p.g.Nodes())
	return &Result{
		Values: eig.Values, Gap: math.NaN(), Vectors: vectors, Support: support,
		Ratios: points, UnitRows: j.method.UnitRows,
	}
}

func (j *job) kmeans(points *mat.Dense, k, starts int) (labels []int, err error) {
	j.report("clustering", 0)
	fit, err := kmeans.Fit(j.ctx, points, k, kmeans.Options{Starts: starts, Seed: j.Seed, Kernel: j.Kernel})
	if err != nil {
		return nil, err
	}
	return fit.Labels, nil
}

// undivided returns the result for a part that is one community.
func undivided(p *part, t Traits) *Result {
	r := &Result{Labels: make([]int, len(p.degree)), Gap: math.NaN(), UnitRows: t.UnitRows}
	if p.solution != nil {
		r.Values = p.solution.Values
	}
	if t.Confidence {
		r.Confidence = ones(len(r.Labels))
	}
	if t.Memberships {
		r.Memberships = mat.NewDense(len(r.Labels), 1, ones(len(r.Labels)))
	}
	return r
}
