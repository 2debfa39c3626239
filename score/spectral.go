package score

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
)

// fragmentShare is the share of n/K nodes below which Spectral sets a component aside. Each has
// the eigenvalue 1, and so would take a community however small.
const fragmentShare = 0.2

// noRidge is the normalised adjacency matrix, with its largest eigenvalues.
func noRidge(j *job, p *part) problem {
	return problem{normalized: true, which: lanczos.Largest, k: p.k, tol: j.Tol}
}

// spectral is the clustering of Ng, Jordan and Weiss (2001).
func spectral(j *job, p *part) (*Result, error) {
	q := noRidge(j, p)
	q.k = max(q.k, p.solved.k) // A component has been solved for as many as it might get.
	eig, err := j.solve(p, q)
	if err != nil {
		return nil, err
	}
	return j.cluster(p, eig, p.k, embedding.UnitRows(j.space, eig.Vectors, ones(p.k)))
}

// apportionSpare is apportion for a matrix in which each component has the eigenvalue 1. The larger
// ones get a community each, and their further eigenvalues bid for those that are left.
func (j *job) apportionSpare(whole *part, all []component, q problem) (parts []*part, _ error) {
	n, held := whole.g.Nodes(), 0
	for _, c := range all[:min(len(all), whole.k)] {
		if float64(len(c.nodes)*whole.k) < fragmentShare*float64(n) && held >= max(whole.k, n/2) {
			break
		}
		p, err := j.subpart(whole, c.nodes)
		if err != nil {
			return nil, err
		}
		parts, held = append(parts, p), held+len(c.nodes)
	}
	spare := whole.k - len(parts)
	for _, p := range parts {
		p.k = min(p.k, 1+spare)
	}
	if err := j.solveEach(parts, q); err != nil {
		return nil, err
	}
	var bids []claim
	for _, p := range parts {
		for _, value := range p.solution.Values[1:] {
			bids = rank(bids, claim{value, p}, q.tol)
		}
		p.k = 1
	}
	for _, bid := range bids[:spare] {
		bid.part.k++
	}
	return parts, nil
}

// solveEach solves q for the k of each part, largest first. Small parts gain little from threads, so
// they are solved side by side.
func (j *job) solveEach(parts []*part, q problem) error {
	const small = 1 << 14 // nodes
	solve := func(j *job, p *part) error {
		q := q
		q.k = p.k
		_, err := j.solve(p, q)
		return err
	}
	for ; len(parts) > 0 && (parts[0].g.Nodes() > small || len(parts) == 1 || j.ranks.Size() > 1); parts = parts[1:] {
		if err := solve(j, parts[0]); err != nil {
			return err
		}
	}
	j.report("finding eigenvectors", 0)
	start, products, errs := time.Now(), make([]int, len(parts)), make([]error, len(parts))
	j.space.Run(len(parts), func(i, _ int) {
		own := *j
		own.space, own.Kernel.Threads, own.Progress, own.matVecs = j.space.Serial(), 1, nil, 0
		errs[i] = solve(&own, parts[i])
		products[i] = own.matVecs
	})
	for _, count := range products {
		j.matVecs += count
	}
	j.eigenTime += time.Since(start)
	return cmp.Or(errs...)
}

// AssignRest gives each unassigned node the label of the nearest that has one, where node i is
// the point in row i of x. The labels keep their numbers, and no other field but Unassigned changes.
// Errors wrap ErrInvalid or are those of package neighbors.
func (r *Result) AssignRest(ctx context.Context, x *mat.Dense, o neighbors.Options) error {
	n, dim := x.Dims()
	if n != len(r.Labels) {
		return failure.In("score", fmt.Errorf("%w: there are %d points for %d labels", ErrInvalid, n, len(r.Labels)))
	} else if r.Unassigned == 0 {
		return nil
	}
	account, err := memory.Of(o.Kernel.Budget).Hold("a copy of the points", 8*float64(n)*float64(dim), 16*float64(n))
	if err != nil {
		return failure.In("score", err)
	}
	defer account.Close()
	o.Kernel.Budget = memory.As[kernel.Budget](account)
	known, rest := make([]float64, 0, max(n-r.Unassigned, 0)*dim), make([]float64, 0, r.Unassigned*dim)
	var labels, nodes []int
	for i, label := range r.Labels {
		if label < 0 {
			rest, nodes = append(rest, x.RawRowView(i)...), append(nodes, i)
		} else {
			known, labels = append(known, x.RawRowView(i)...), append(labels, label)
		}
	}
	index, err := neighbors.NewIndex(ctx, neighbors.FromRows(known, dim), o)
	if err != nil {
		return err
	}
	nearest, err := index.Query(ctx, neighbors.FromRows(rest, dim), 1)
	if err != nil {
		return err
	}
	for at, i := range nodes {
		r.Labels[i] = labels[nearest.Indices[at]]
	}
	r.Unassigned = 0
	return nil
}
