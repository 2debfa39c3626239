// Package blockmodel improves a division of a network under the
// degree-corrected block model.
//
// The model is that of Karrer and Newman (2011): the number of edges between
// nodes i and j of communities a and b is Poisson with mean dᵢ·dⱼ·ω(a,b)/Σd.
//
// A [Refiner] takes mean-field steps. Each node holds a probability q(i,a) for
// each community. A step estimates ω and the communities' shares π from q, then
// sets
//
//	q(i,a) ∝ π(a)·exp Σⱼ Σ_b q(j,b)·(A(i,j)·log ω(a,b) − dᵢ·dⱼ·ω(a,b)/Σd).
//
// That takes a product with K vectors and two dense passes. A [Partition] gives
// each node one community. That is cruder where the signal is weak, but cheap
// enough to search by merging and splitting communities.
package blockmodel

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	// Near the limit of detection, steps let q fade towards the same for all
	// nodes, and the labels with it. So they also end when the evidence of the
	// edges is down to this share of the start's.
	fadedShare = 0.25

	// expCost is the work of an exponential or a logarithm, in the unit of
	// space.Threaded.
	expCost = 16
)

// A Refiner holds the workspace for divisions of one network into K
// communities. It serves one goroutine.
type Refiner struct {
	// Steps end when one moves less than the share Settled of all probability, or
	// after Steps. They start as one node in ten thousand, and 20.
	Settled float64
	Steps   int
	// Progress, if not nil, is called before each product.
	Progress func()

	s    *space.Space
	a    space.Native
	n, k int
	q    backend.Panel // a vector of probabilities for each community
	near *mat.Dense    // A·q: each node's edges into each community
}

// Arrays returns the memory of a Refiner, with that of a search among a few divisions and
// partitions of up to 2k communities.
func Arrays(n, k, threads int) []float64 {
	const columns, tables = 10, 24
	q := footprint.Vectors(n, k)
	return []float64{q, q, footprint.Vectors(n, columns), tables * footprint.Vectors(k, 4*k), footprint.Vectors(min(n, threads*space.Block), 2*k+2)}
}

// NewRefiner returns a Refiner for k ≥ 2 communities. a is the symmetric
// adjacency matrix, which has an edge. Its entries are read as numbers of edges.
func NewRefiner(s *space.Space, a *kernel.Sparse, k int) *Refiner {
	n, _ := a.Dims()
	return &Refiner{
		Settled: 1e-4, Steps: 20, s: s, a: space.NativeOf(a), n: n, k: k,
		q: space.NewPanel(n, k), near: mat.NewDense(n, k, hugepage.Make[float64](n*k)),
	}
}

// Refine takes mean-field steps from the given labels, which are in [0, K).
// The only error is that of ctx.
func (r *Refiner) Refine(ctx context.Context, labels []int, form Form) (*Division, error) {
	r.load(labels)
	var floor float64
	for step, moved := 0, 1.0; ; step++ {
		c, err := r.count(ctx)
		if err != nil {
			return nil, err
		}
		evidence := c.evidence(form)
		if step == 0 {
			floor = fadedShare * evidence
		} else if faded := evidence < floor; faded || moved < r.Settled || step == r.Steps {
			return r.decide(c, faded), nil
		}
		moved = r.update(c.coefficients(form))
	}
}

// load makes every node certain of its label.
func (r *Refiner) load(labels []int) {
	r.s.Rows(r.n, r.k, func(lo, hi, _ int) {
		for a := range r.k {
			clear(r.q.Vec(a)[lo:hi])
		}
		for i := lo; i < hi; i++ {
			r.q.Data[labels[i]*r.q.Stride+i] = 1
		}
	})
}

// nearPanel returns rows lo to hi-1 of near as a panel, and spare more vectors
// of that length. Both are the worker's scratch.
func (r *Refiner) nearPanel(lo, hi, worker, spare int) (near, rest backend.Panel) {
	all := r.s.Scratch(worker, hi-lo, r.k+spare)
	near = all.Vecs(0, r.k)
	r.s.Unzip(near, r.near.RawMatrix().Data[lo*r.k:hi*r.k], r.k)
	return near, all.Vecs(r.k, all.Count)
}

// count sets near, and returns the sizes and edge counts that q expects.
func (r *Refiner) count(ctx context.Context) (counts, error) {
	if err := ctx.Err(); err != nil {
		return counts{}, err
	}
	if r.Progress != nil {
		r.Progress()
	}
	k := r.k
	r.a.Multiply(backend.Strided{Data: r.near.RawMatrix().Data, Rows: r.n, Cols: k, Down: k, Across: 1}, r.q.Columns(), r.s.Team, true)
	total := make([]float64, k*k+k)
	r.s.Sum(total, r.n, k*(4+k/4), func(part []float64, lo, hi, worker int) {
		near, _ := r.nearPanel(lo, hi, worker, 0)
		r.s.Gram(part[:k*k], near, r.q.Rows(lo, hi))
		for a := range k {
			part[k*k+a] = sum(r.q.Vec(a)[lo:hi])
		}
	})
	return counts{edges: total[:k*k], nodes: total[k*k:]}, nil
}

// sum adds in order. The rounding of floats.Sum depends on alignment.
func sum(x []float64) (s float64) {
	for _, v := range x {
		s += v
	}
	return s
}

// update sets q(i,a) ∝ exp(prior[a] + Σ_b weight[a·K+b]·near(i,b)), and returns
// the share of all probability that moved.
func (r *Refiner) update(prior, weight []float64) float64 {
	k := r.k
	var moved [1]float64
	r.s.Sum(moved[:], r.n, k*(expCost+k/4), func(part []float64, lo, hi, worker int) {
		near, rest := r.nearPanel(lo, hi, worker, k+2)
		odds, top, scale := rest.Vecs(0, k), rest.Vec(k), rest.Vec(k+1)
		r.s.Rotate(odds, near, weight)
		exponentiate(odds, prior, top, scale)
		for a := range k {
			q := r.q.Vec(a)[lo:hi]
			var change float64
			for i, v := range odds.Vec(a)[:len(q)] {
				v *= scale[i]
				change += math.Abs(v - q[i])
				q[i] = v
			}
			part[0] += change
		}
	})
	return moved[0] / 2 / float64(r.n)
}
