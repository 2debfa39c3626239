package score

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	graphs "github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/network"
)

// A component is a connected set of nodes.
type component struct {
	nodes     []int32
	maxDegree float64
}

// components returns those of p, largest first, or nil if p is connected.
func (j *job) components(p *part) ([]component, error) {
	const what = "the components"
	n := float64(p.g.Nodes())
	stage, err := j.space.Hold(what, 4*n, 8*n, 4*n) // labels, sampled edges and sizes
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	label, count := p.g.Components()
	if err = j.space.Err(j.ctx); count == 1 || err != nil {
		return nil, err
	}
	// Lone nodes all tie, so only the first few can get a community.
	place, listed, lone := make([]int32, count), 0, 0
	for _, c := range label {
		place[c]++
	}
	var sizes []int32
	for c, size := range place {
		if size == 1 {
			lone++
		}
		if place[c] = -1; size > 1 || lone <= p.k+1 {
			place[c], sizes, listed = int32(len(sizes)), append(sizes, size), listed+int(size)
		}
	}
	if err := j.take(p.memory, what, 32*float64(len(sizes)), 4*float64(listed)); err != nil {
		return nil, err
	}
	all, free := make([]component, len(sizes)), make([]int32, listed)
	for c, size := range sizes {
		all[c].nodes, free = free[:0:size], free[size:]
	}
	for i, d := range comm.Gather(j.ranks, p.degree) {
		if at := place[label[i]]; at >= 0 {
			all[at].nodes, all[at].maxDegree = append(all[at].nodes, int32(i)), max(all[at].maxDegree, d)
		}
	}
	slices.SortStableFunc(all, func(a, b component) int { return len(b.nodes) - len(a.nodes) })
	return all, nil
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
	all, err := j.components(whole)
	if all == nil {
		return []*part{whole}, err
	} else if j.Method == Spectral && j.clusters {
		return j.apportionSpare(whole, all, q)
	}
	isLarge := func(c component) bool { return 2*float64(whole.k)*float64(len(c.nodes)) >= float64(whole.g.Nodes()) }
	var leading, large []claim
	var tie float64
	for _, c := range all {
		if !isLarge(c) && len(leading) == whole.k && q.radius(c.maxDegree)+tie <= leading[whole.k-1].strength+tie/4 {
			continue
		}
		p, err := j.subpart(whole, c.nodes)
		if err != nil {
			return nil, err
		}
		if p.k == whole.k && len(all[1].nodes) == 1 && !isLarge(all[1]) && leading == nil {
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
		if !isLarge(c) && !slices.ContainsFunc(leading, func(c claim) bool { return c.part == p }) {
			p.memory.Close()
		}
	}
	return grant(leading, large), nil
}

// subpart returns some nodes of whole as a part, that may get all its communities.
func (j *job) subpart(whole *part, nodes []int32) (*part, error) {
	account := j.space.Memory.Open()
	g, err := graphs.Of(whole.g).Subgraph(nodes, account)
	if err != nil {
		return nil, err
	}
	p, err := j.newPart(graphs.As[network.Network](g), min(whole.k, len(nodes)), account)
	if err == nil {
		p.nodes = nodes
	}
	return p, err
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
