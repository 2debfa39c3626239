package score

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/network"
)

// A part is a network, or one component of it, that is to get k communities.
type part struct {
	g     *network.Network
	k     int
	nodes []int32 // in the whole network; nil if this is the whole

	degree                []float64 // of this rank's rows
	maxDegree, meanDegree float64

	a        *kernel.Sparse // made on first use
	solved   problem
	solution *lanczos.Result
	right    *mat.Dense // the right vectors of a singular solution
	leverage []float64  // of this rank's rows, in the vectors that were clustered first
	result   *Result

	memory   *memory.Account // of all that belongs to it
	admitted bool            // The memory for dividing it has been taken.
}

func (j *job) newPart(g *network.Network, k int, account *memory.Account) (*part, error) {
	lo, hi := g.Rows()
	if err := j.take(account, "the degrees", 8*float64(hi-lo)); err != nil {
		return nil, err
	}
	p := &part{g: g, k: k, degree: g.Degrees(), memory: account}
	var total [1]float64
	largest := make([]float64, j.space.Size())
	j.space.Sum(total[:], len(p.degree), 2, func(part []float64, lo, hi, worker int) {
		sum, top := 0.0, largest[worker]
		for _, d := range p.degree[lo:hi] {
			if sum += d; d > top {
				top = d
			}
		}
		part[0], largest[worker] = sum, top
	})
	p.maxDegree, p.meanDegree = slices.Max(comm.Each(j.ranks, slices.Max(largest))), total[0]/float64(g.Nodes())
	return p, nil
}

// A problem asks for the k eigenpairs of largest magnitude of the adjacency
// matrix A or, if normalized, of (D + ridge·I)^(-1/2) A (D + ridge·I)^(-1/2).
type problem struct {
	normalized  bool
	ridge       float64
	k           int
	tol, minGap float64       // as in lanczos.Options
	skipCheck   bool          // for repeated eigenvalues
	which       lanczos.Which // if not by magnitude

	// A singular problem asks for singular triplets of the matrix of arcs
	// instead, whose columns are normalised with rightRidge.
	singular   bool
	rightRidge float64
}

// radius bounds the magnitude of the eigenvalues, given the largest degree.
func (q problem) radius(maxDegree float64) float64 {
	if q.singular {
		q.ridge = min(q.ridge, q.rightRidge)
	}
	if q.normalized && maxDegree > 0 {
		return maxDegree / (maxDegree + q.ridge)
	}
	return maxDegree
}

// operator returns the matrix of q for p.
func (j *job) operator(p *part, q problem) (a *kernel.Sparse, err error) {
	if p.a == nil {
		j.report("preparing the matrix", 0)
		rowPtr, col, weight := p.g.CSR()
		if p.a, err = kernel.NewSparse(len(p.degree), p.g.Nodes(), rowPtr, col, weight, j.Kernel); err != nil {
			return nil, err
		}
		p.memory.Keep(memory.Sum(j.matrixArrays(p, q)))
	}
	if !q.normalized {
		return p.a, nil
	}
	scale := j.scaling(p.degree, q.ridge)
	return p.a.Scaled(scale, scale), nil
}

// scaling returns the diagonal of (D + ridge·I)^(-1/2), with 0 for a degree of 0.
func (j *job) scaling(degree []float64, ridge float64) []float64 {
	scale := hugepage.Dirty[float64](len(degree))
	j.space.Rows(len(degree), 8, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			if scale[i] = 0; degree[i] > 0 {
				scale[i] = 1 / math.Sqrt(degree[i]+ridge)
			}
		}
	})
	return scale
}

// solve solves q for p, unless that was the last problem solved.
func (j *job) solve(p *part, q problem) (*lanczos.Result, error) {
	if p.solution != nil && p.solved == q {
		return p.solution, nil
	}
	defer func(start time.Time) { j.eigenTime += time.Since(start) }(time.Now())
	p.memory.Drop(p.solutionBytes())
	p.solution, p.right = nil, nil
	if err := j.foresee(p, q); err != nil {
		return nil, err
	}
	solver := j.pairs
	if q.singular {
		solver = j.triplets
	}
	eig, err := solver(p, q)
	if err != nil {
		return nil, err
	}
	j.matVecs += eig.MatVecs
	p.solved, p.solution = q, eig
	p.memory.Keep(p.solutionBytes())
	return eig, j.admit(p, q)
}

// pairs solves a symmetric problem.
func (j *job) pairs(p *part, q problem) (*lanczos.Result, error) {
	a, err := j.operator(p, q)
	if err != nil {
		return nil, err
	}
	const stage = "finding eigenvectors"
	if q.skipCheck {
		return lanczos.Solve(j.ctx, a, q.k, lanczos.Options{
			Which: q.which, Tol: q.tol, SkipRepeatCheck: true, Seed: j.Seed, Kernel: j.Kernel,
			Progress: func(s lanczos.Progress) { j.report(stage, s.MatVecs) },
		})
	}
	r, err := eigen.Solve(j.ctx, a, q.k, eigen.Options{
		Which: q.which, Tol: q.tol, MinGap: q.minGap, Seed: j.Seed, Kernel: j.Kernel, Progress: func(s eigen.Progress) { j.report(stage, s.MatVecs) },
	})
	if err != nil {
		return nil, err
	}
	return &lanczos.Result{Values: r.Values, Vectors: r.Vectors, Residuals: r.Residuals, MatVecs: r.MatVecs, Gap: r.Gap}, nil
}
