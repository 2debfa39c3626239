package score

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
	"github.com/scorekernel/scorekernel/score/quality"
)

// dScore is D-SCORE (Ji and Jin 2016), with a ridge. A node's point is its
// ratios of left singular vectors, which tell where its arcs go, beside those of
// the right ones, which tell where they come from.
func dScore(j *job, p *part) (*Result, error) {
	left, err := j.solve(p, directedRidge(j, p))
	if err != nil {
		return nil, err
	}
	right := &lanczos.Result{Values: left.Values, Vectors: p.right, Residuals: left.Residuals}
	// The vectors of a singular value of 0 are arbitrary. K layers, each of which
	// points only to the next, have one.
	weights := ones(p.k)
	for i, value := range left.Values {
		if value <= max(j.Tol, space.FinestTol)*left.Values[0] {
			weights[i] = 0
		}
	}
	out, in := j.ratios(p, left, weights), j.ratios(p, right, weights)
	both := embedding.Beside(j.space, left.Vectors, right.Vectors)
	r := j.describe(p, &lanczos.Result{Values: left.Values, Vectors: both}, 2*p.k, nil)
	r.Vectors = p.k
	if p.g.Sides() != nil {
		r.Ratios = out
		r.Labels, err = j.divideSides(p, out, in)
		return r, err
	}
	r.Ratios = embedding.Beside(j.space, out, in)
	if r.Labels, err = j.kmeans(r.Ratios, p.k, j.Starts); err != nil {
		return nil, err
	}
	if hasDirection(p.g) {
		err = j.tryLayers(p, r, both)
	}
	return r, err
}

// divideSides clusters the first side of p by its rows of out, and the second by
// its rows of in, which it copies to out. Communities of the two sides that are
// much linked get the same label.
func (j *job) divideSides(p *part, out, in *mat.Dense) ([]int, error) {
	labels, second := make([]int, len(p.degree)), p.g.Sides()
	var sizes [2]int
	sizes[0], sizes[1] = sideSizes(p.g)
	for side, points := range []*mat.Dense{out, in} {
		count := sizes[side]
		nodes, rows := make([]int, 0, count), make([]float64, 0, count*(p.k-1))
		for i := range second {
			if second[i] == (side == 1) {
				nodes, rows = append(nodes, i), append(rows, points.RawRowView(i)...)
				out.SetRow(i, points.RawRowView(i))
			}
		}
		found, err := j.kmeans(mat.NewDense(len(nodes), p.k-1, rows), min(p.k, len(nodes)), j.Starts)
		if err != nil {
			return nil, err
		}
		for row, i := range nodes {
			labels[i] = found[row]
		}
	}
	links, err := quality.SparseLinks(p.g, labels)
	if err != nil {
		return nil, err
	}
	partner := pairUp(links, p.k)
	for i, label := range labels {
		if second[i] {
			labels[i] = partner[label]
		}
	}
	return labels, nil
}

// pairUp gives each of the k columns of a table of links a row of its own. It
// first takes the pairs whose links exceed most what the totals predict.
func pairUp(links []quality.Link, k int) (row []int) {
	total, rowSum, columnSum := margins(links, k)
	excess := func(l quality.Link) float64 { return l.Weight - rowSum[l.From]*(columnSum[l.To]/total) }
	slices.SortStableFunc(links, func(x, y quality.Link) int { return cmp.Compare(excess(y), excess(x)) })
	row, taken := slices.Repeat([]int{-1}, k), make([]bool, k)
	for _, l := range links {
		if !taken[l.From] && row[l.To] < 0 {
			row[l.To], taken[l.From] = l.From, true
		}
	}
	free := 0
	for b := range row {
		for ; row[b] < 0; free++ {
			if !taken[free] {
				row[b] = free
			}
		}
	}
	return row
}

// margins returns the sums of a k × k table of links.
func margins(links []quality.Link, k int) (total float64, rows, columns []float64) {
	rows, columns = make([]float64, k), make([]float64, k)
	for _, l := range links {
		total += l.Weight
		rows[l.From] += l.Weight
		columns[l.To] += l.Weight
	}
	return total, rows, columns
}
