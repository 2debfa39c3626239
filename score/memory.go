package score

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/internal/blockmodel"
	"github.com/scorekernel/scorekernel/score/network"
)

// take adds arrays to an account, or fails on all ranks.
func (j *job) take(account *memory.Account, what string, arrays ...float64) error {
	return j.ranks.Agree(account.Take(what, arrays...), kernel.ErrMemory)
}

// foresee checks, before the first solve for p, that there is room for that and for all
// that must follow it.
func (j *job) foresee(p *part, q problem) error {
	if p.admitted {
		return nil
	}
	rows, threads, matrix := len(p.degree), j.space.Size(), j.matrixArrays(p, q)
	solver, solution := footprint.Lanczos(rows, q.k, footprint.Basis(p.g.Nodes(), q.k), threads), footprint.Vectors(rows, q.k)
	if q.singular {
		_, _, weight := p.g.CSR()
		solver = slices.Concat(solver, footprint.Triplets(rows, rows, q.k), footprint.Transpose(rows, rows, arcCount(p.g), weight != nil, threads))
		solution *= 2
	}
	var after []float64
	if j.clusters && p.k > 1 {
		after = slices.Concat(j.divisionArrays(p, q.k), j.kmeansArrays(p, q))
	}
	larger := solver
	if memory.Sum(after)+solution > memory.Sum(solver) {
		larger = slices.Concat(after, []float64{solution})
	}
	what := fmt.Sprintf("%d vectors of %d nodes", q.k, p.g.Nodes())
	err := p.memory.Check(what, slices.Concat(matrix, larger)...)
	if err == nil && !p.memory.Collects() { // The solver's garbage may still be there.
		err = memory.System().Check(what, slices.Concat(matrix, solver, after)...)
	}
	return j.ranks.Agree(err, kernel.ErrMemory)
}

// admit takes the memory for dividing p, once it has its first vectors.
func (j *job) admit(p *part, q problem) error {
	if p.admitted || !j.clusters || p.k == 1 {
		p.admitted = true
		return nil
	}
	p.admitted = true
	return j.take(p.memory, "the points to cluster", j.divisionArrays(p, q.k)...)
}

// matrixArrays is what the matrix of q takes, with its scalings and a vector to multiply.
func (j *job) matrixArrays(p *part, q problem) []float64 {
	rows, nodes := len(p.degree), p.g.Nodes()
	_, col, weight := p.g.CSR()
	entries, vectors := len(col), footprint.Vectors(nodes, 1)
	if q.singular {
		entries, vectors = arcCount(p.g), footprint.Vectors(nodes, 7)
	}
	arrays := append(footprint.Sparse(rows, nodes, entries, weight != nil, 0), vectors)
	if q.singular && p.g.Sides() != nil { // a copy of one side's rows
		arrays = append(arrays, footprint.Vectors(rows, 1), 4*float64(entries), 8*float64(min(len(weight), entries)))
	}
	return arrays
}

// arcCount returns the number of entries that arcs returns.
func arcCount(g *network.Network) int {
	if rowPtr, col, _ := g.Arcs(); rowPtr != nil {
		return len(col)
	} else if g.Sides() != nil {
		return g.Edges()
	}
	return 2 * g.Edges()
}

// divisionArrays is what the method makes from so many vectors of p, beside k-means.
func (j *job) divisionArrays(p *part, vectors int) []float64 {
	const columns = 3 // labels, leverage and the like
	rows := len(p.degree)
	arrays := slices.Repeat([]float64{footprint.Vectors(rows, vectors)}, j.method.copies)
	if j.method.Confidence {
		arrays = append(arrays, blockmodel.Arrays(rows, p.k, j.space.Size())...)
	}
	return append(arrays, footprint.Vectors(rows, columns))
}

// kmeansArrays is for the widest points that the method makes from the vectors of q.
func (j *job) kmeansArrays(p *part, q problem) []float64 {
	const someStarts = 30
	columns, centers := q.k-1, p.k
	switch {
	case q.singular:
		columns = 2 * q.k
	case j.method.UnitRows:
		columns = q.k
	case j.method.Memberships:
		centers *= centersPerCorner
	}
	return footprint.KMeans(len(p.degree), p.g.Nodes(), columns, centers, cmp.Or(j.Starts, someStarts), j.space.Size())
}

// solutionBytes is what the last solution for p holds.
func (p *part) solutionBytes() float64 {
	if p.solution == nil {
		return 0
	} else if p.right != nil {
		return footprint.Vectors(len(p.degree), 2*len(p.solution.Values))
	}
	return footprint.Vectors(len(p.degree), len(p.solution.Values))
}

// resultArrays is what joining the results of the parts takes.
func (j *job) resultArrays(whole *part, parts []*part) []float64 {
	rows := len(whole.degree)
	arrays := []float64{footprint.Vectors(whole.g.Nodes(), 1)}
	if j.method.Memberships {
		arrays = append(arrays, footprint.Vectors(rows, whole.k))
	}
	if parts[0].nodes != nil {
		var width int
		for _, p := range parts {
			if p.result.Ratios != nil {
				width = max(width, p.result.Ratios.RawMatrix().Cols)
			}
		}
		arrays = append(arrays, footprint.Vectors(rows, width), footprint.Vectors(rows, 1))
	}
	return arrays
}
