package score

import (
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/network"
)

// directedRidge is the matrix of arcs, scaled on each side by the degrees plus
// their mean.
func directedRidge(j *job, p *part) problem {
	q := meanRidge(j, p)
	q.singular, q.rightRidge = true, q.ridge
	if first, second := sideSizes(p.g); second > 0 {
		total := p.meanDegree / 2
		q.ridge, q.rightRidge = total*(float64(first+second)/float64(first)), total*(float64(first+second)/float64(second))
	} else if rowPtr, col, weight := p.g.Arcs(); rowPtr != nil {
		total := []float64{float64(len(col))}
		if weight != nil {
			j.space.Sum(total, len(weight), 1, func(part []float64, lo, hi, _ int) {
				for _, w := range weight[lo:hi] {
					part[0] += w
				}
			})
		}
		q.ridge = total[0] / float64(first)
		q.rightRidge = q.ridge
	}
	return q
}

// sideSizes returns the number of nodes on each side. All those of a one-mode
// network are on the first.
func sideSizes(g *network.Network) (first, second int) {
	for _, is := range g.Sides() {
		if is {
			second++
		}
	}
	return g.Nodes() - second, second
}

// hasDirection reports whether g has arcs or sides.
func hasDirection(g *network.Network) bool {
	rowPtr, _, _ := g.Arcs()
	return rowPtr != nil || g.Sides() != nil
}

// arcs returns the square matrix of the arcs of g. In a two-mode network they run
// from the first side to the second, and in an undirected one both ways.
func arcs(g *network.Network) (rowPtr []int, col []int32, weight []float64) {
	if rowPtr, col, weight = g.Arcs(); rowPtr != nil {
		return rowPtr, col, weight
	}
	allPtr, allCol, allWeight := g.CSR()
	if g.Sides() == nil {
		return allPtr, allCol, allWeight
	}
	rowPtr, col = make([]int, len(allPtr)), make([]int32, 0, g.Edges())
	if allWeight != nil {
		weight = make([]float64, 0, g.Edges())
	}
	for i, second := range g.Sides() {
		if lo, hi := allPtr[i], allPtr[i+1]; !second {
			if col = append(col, allCol[lo:hi]...); allWeight != nil {
				weight = append(weight, allWeight[lo:hi]...)
			}
		}
		rowPtr[i+1] = len(col)
	}
	return rowPtr, col, weight
}

// triplets solves a singular problem. It returns the values and the left
// vectors, and keeps the right ones in p.
func (j *job) triplets(p *part, q problem) (*lanczos.Result, error) {
	j.report("preparing the matrix", 0)
	n := len(p.degree)
	rowPtr, col, weight := arcs(p.g)
	a, err := kernel.NewSparse(n, n, rowPtr, col, weight, j.Kernel)
	if err != nil {
		return nil, err
	}
	stage := p.memory.Open()
	defer stage.Close()
	stage.Keep(memory.Sum(j.matrixArrays(p, q)))
	one, out, in := ones(n), make([]float64, n), make([]float64, n)
	a.Apply(out, one)
	for e, to := range col {
		if weight == nil {
			in[to]++
		} else {
			in[to] += weight[e]
		}
	}
	svd, err := lanczos.SVD(j.ctx, a.Scaled(j.scaling(out, q.ridge), j.scaling(in, q.rightRidge)), q.k, lanczos.SVDOptions{
		Tol: q.tol, Seed: j.Seed, Kernel: j.Kernel,
		Progress: func(s lanczos.Progress) { j.report("finding singular vectors", s.MatVecs) },
	})
	if err != nil {
		return nil, err
	}
	p.right = svd.V
	return &lanczos.Result{Values: svd.Values, Vectors: svd.U, Residuals: svd.Residuals, MatVecs: svd.MatVecs}, nil
}
