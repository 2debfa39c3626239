package score

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/score/network"
)

// A component is a connected set of nodes.
type component struct {
	nodes     []int32
	maxDegree float64
}

// components returns those of p, largest first, or nil if p is connected.
func (j *job) components(p *part) []component {
	label, count := p.g.Components()
	if count == 1 {
		return nil
	}
	all, sizes := make([]component, count), make([]int, count)
	for _, c := range label {
		sizes[c]++
	}
	free := make([]int32, len(label))
	for c, size := range sizes {
		all[c].nodes, free = free[:0:size], free[size:]
	}
	for i, d := range comm.Gather(j.ranks, p.degree) {
		c := &all[label[i]]
		if c.nodes = append(c.nodes, int32(i)); d > c.maxDegree {
			c.maxDegree = d
		}
	}
	slices.SortStableFunc(all, func(a, b component) int { return len(b.nodes) - len(a.nodes) })
	return all
}

// A claim is a component's bid for one community, with one of its eigenvalues.
type claim struct {
	strength float64
	part     *part
}

// rank inserts c into claims, which fall in strength, after those within slack.
func rank(claims []claim, c claim, slack float64) []claim {
	at := len(claims)
	for at > 0 && c.strength > claims[at-1].strength+slack {
		at--
	}
	return slices.Insert(claims, at, c)
}

// apportion returns the components of whole that get communities, largest first,
// each with k set to how many. A component gets one for each of the leading
// eigenvalues of q that it holds. Of equal magnitudes the positive value wins,
// and then the larger component. But one of n/(2K) nodes or more gets one before
// any gets a second: a sparse component has small eigenvalues without being noise.
//
// The matrix is block diagonal, so it is solved a component at a time. That
// never mixes components that share an eigenvalue, and skips those that are too
// small in size and degree to matter.
func (j *job) apportion(whole *part, q problem) ([]*part, error) {
	all := j.components(whole)
	if all == nil {
		return []*part{whole}, nil
	}
	isLarge := func(c component) bool { return 2*float64(whole.k)*float64(len(c.nodes)) >= float64(whole.g.Nodes()) }
	var leading, large []claim
	var tie float64
	for _, c := range all {
		if !isLarge(c) && len(leading) == whole.k && q.radius(c.maxDegree)+tie <= leading[whole.k-1].strength+tie/4 {
			continue
		}
		g, err := whole.g.Subgraph(c.nodes)
		if err != nil {
			return nil, err
		}
		p := j.newPart(g, min(whole.k, len(c.nodes)))
		if p.nodes = c.nodes; p.k == whole.k && len(all[1].nodes) == 1 && !isLarge(all[1]) && leading == nil {
			return []*part{p}, nil // the others are lone nodes, with eigenvalue 0
		}
		q.k = p.k
		eig, err := j.solve(p, q)
		if err != nil {
			return nil, err
		}
		tie = cmp.Or(tie, 2*max(q.tol, space.FinestTol)*eig.Values[0])
		for i, value := range eig.Values[:p.k] {
			bid := claim{math.Abs(value + tie), p}
			if leading = rank(leading, bid, tie/4); i == 0 && isLarge(c) {
				large = rank(large, bid, tie/4)
			}
		}
		leading = slices.Delete(leading, min(whole.k, len(leading)), len(leading))
	}
	return grant(leading, large), nil
}

// grant gives each leading claim a community, and returns the parts that get any,
// largest first. Large claims that do not lead displace the weakest that are not
// a component's first.
func grant(leading, large []claim) (parts []*part) {
	for _, c := range slices.Concat(leading, large) {
		c.part.k = 0
	}
	for _, c := range leading {
		if c.part.k++; c.part.k == 1 {
			parts = append(parts, c.part)
		}
	}
	large = slices.DeleteFunc(large, func(c claim) bool { return c.part.k > 0 })
	for _, c := range slices.Backward(leading) {
		if len(large) > 0 && c.part.k > 1 {
			c.part.k--
			large[0].part.k = 1
			parts, large = append(parts, large[0].part), large[1:]
		}
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return len(b.nodes) - len(a.nodes) })
	return parts
}

// node returns the number in the whole network of node i of p.
func (p *part) node(i int) int {
	if p.nodes == nil {
		return i
	}
	return int(p.nodes[i])
}

// assemble joins the results of the parts of g.
func (j *job) assemble(g *network.Network, parts []*part) *Result {
	r := *slices.MaxFunc(parts, func(a, b *part) int { return a.k - b.k }).result
	first := make([]int, len(parts)+1) // the first label of each part
	for i, p := range parts {
		first[i+1] = first[i] + p.k
	}
	if parts[0].nodes == nil {
		r.Labels = comm.Gather(j.ranks, r.Labels)
	} else {
		r.Labels = slices.Repeat([]int{-1}, g.Nodes())
		for i, p := range parts {
			for node, label := range comm.Gather(j.ranks, p.result.Labels) {
				r.Labels[p.nodes[node]] = first[i] + label
			}
		}
	}
	number := r.renumber(first[len(parts)])
	for _, p := range parts {
		r.Takeover = cmp.Or(r.Takeover, p.result.Takeover)
	}

	r.Ratios = spread(g, parts, func(r *Result) *mat.Dense { return r.Ratios }, nil)
	r.Memberships = spread(g, parts, func(r *Result) *mat.Dense { return r.Memberships },
		func(part, column int) int { return number[first[part]+column] })
	if r.Confidence != nil {
		r.Confidence = spread(g, parts, func(r *Result) *mat.Dense {
			return mat.NewDense(len(r.Confidence), 1, r.Confidence)
		}, nil).RawMatrix().Data
	}
	return &r
}

// renumber numbers the k labels by first appearance, with the unused ones last,
// and returns the new number of each.
func (r *Result) renumber(k int) (number []int) {
	number = slices.Repeat([]int{-1}, k)
	for i, label := range r.Labels {
		if label < 0 {
			r.Unassigned++
			continue
		}
		if number[label] < 0 {
			number[label] = r.Communities
			r.Communities++
		}
		r.Labels[i] = number[label]
	}
	for label, next := 0, r.Communities; label < k; label++ {
		if number[label] < 0 {
			number[label] = next
			next++
		}
	}
	return number
}

// spread joins one matrix of each part's result into a matrix with this rank's
// rows of g, or returns nil if there is nothing to join. place gives the column
// that each part's column goes to; nil leaves columns where they are.
func spread(g *network.Network, parts []*part, field func(*Result) *mat.Dense, place func(part, column int) int) *mat.Dense {
	columns, width := make([][]int, len(parts)), 0
	for i, p := range parts {
		if m := field(p.result); m != nil {
			for c := range m.RawMatrix().Cols {
				if place != nil {
					c = place(i, c)
				}
				columns[i], width = append(columns[i], c), max(width, c+1)
			}
		}
	}
	width = slices.Max(comm.Each(comm.Of(g.Ranks()), width))
	lo, hi := g.Rows()
	switch {
	case width == 0 || lo == hi:
		return nil
	case parts[0].nodes == nil && place == nil:
		return field(parts[0].result)
	}
	data := make([]float64, (hi-lo)*width)
	for i, p := range parts {
		from, to := p.g.Rows()
		for row, m := from, field(p.result); row < to && columns[i] != nil; row++ {
			for c, v := range m.RawRowView(row - from) {
				data[(p.node(row)-lo)*width+columns[i][c]] = v
			}
		}
	}
	return mat.NewDense(hi-lo, width, data)
}
