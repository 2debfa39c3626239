package dcbm

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/score/network"
)

const (
	// bandRatio bounds the smallest θ of a band over its largest, and so the
	// share of proposed pairs that become edges.
	bandRatio = 0.9
	// pollEvery is the number of proposals between looks at the context, a few
	// milliseconds' worth.
	pollEvery = 1 << 16
	// maxReserve caps the edges reserved in advance. The estimate is far too
	// high when much of Ω exceeds 1.
	maxReserve = 1 << 28
)

// Sample draws a network on the nodes 0 to n−1. Every pair is linked with
// exactly its probability, and a seed fixes the result.
//
// After sorting the nodes it takes time in proportion to the edges, however
// uneven θ is, plus a term in K². With mixed memberships the time is that of a
// model whose P has its largest entry everywhere. Besides the network it needs
// 12 bytes an edge, and it fails with a kernel.MemoryError if the process lacks those.
func (m Model) Sample(ctx context.Context, seed uint64) (*network.Network, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	s, err := newSampler(m, seed)
	if err != nil {
		return nil, err
	}
	for a, rows := range s.groups {
		for len(rows) > 0 {
			size := 1
			for size < len(rows) && rows[size].theta >= bandRatio*rows[0].theta {
				size++
			}
			// The band meets itself and all that is after it in the order.
			for b := a; b < len(s.groups); b++ {
				cols := s.groups[b]
				if b == a {
					cols = rows
				}
				if err := s.link(ctx, rows[:size], cols, s.rate.At(a, b), b == a); err != nil {
					return nil, err
				}
			}
			rows = rows[size:]
		}
	}
	return network.FromEdges(len(m.Theta), s.from, s.to, nil)
}

type node struct {
	theta float64
	id    int32
}

// sampler proposes pairs at an upper bound of their probability, jumping over
// the rest, and thins the proposals to the true probability. It is the method of
// Miller and Hagberg (2011), with a band of similar rows in place of one row.
type sampler struct {
	rng    *rand.Rand
	groups [][]node      // by community, in order of falling θ, without θ = 0
	rate   *mat.SymDense // bounds πᵢ′Pπⱼ for each two groups
	// With mixed memberships there is one group, and these are Π and ΠP.
	shares, affinity *mat.Dense

	steps    int
	from, to []int32
}

// fits checks that the process has room for some arrays.
func fits(what string, arrays ...float64) error {
	if err := memory.System().Check(what, arrays...); err != nil {
		return failure.In("dcbm", err)
	}
	return nil
}

func newSampler(m Model, seed uint64) (*sampler, error) {
	n := float64(len(m.Theta))
	edges := min(m.expectedEdges(), n*(n-1)/2, maxReserve)
	reserve, affinity := edges+6*math.Sqrt(edges), 0.0
	if m.Memberships != nil {
		affinity = 8 * n * float64(m.P.SymmetricDim())
	}
	if err := fits("the network", 4*reserve, 4*reserve, 4*edges, 8*edges, 16*n, 24*n, affinity); err != nil {
		return nil, err
	}
	s := &sampler{rng: rand.New(rand.NewPCG(seed, edgeStream)), rate: m.P, shares: m.Memberships}
	if s.shares != nil {
		s.rate = mat.NewSymDense(1, []float64{mat.Max(m.P)})
		s.affinity = new(mat.Dense)
		s.affinity.Mul(s.shares, m.P)
	}
	s.groups = make([][]node, s.rate.SymmetricDim())
	for i, theta := range m.Theta {
		group := 0
		if s.shares == nil {
			group = m.Labels[i]
		}
		if theta > 0 {
			s.groups[group] = append(s.groups[group], node{theta, int32(i)})
		}
	}
	for _, group := range s.groups {
		slices.SortFunc(group, func(x, y node) int {
			return cmp.Or(cmp.Compare(y.theta, x.theta), cmp.Compare(x.id, y.id))
		})
	}
	s.from, s.to = make([]int32, 0, int(reserve)), make([]int32, 0, int(reserve))
	return s, nil
}

// link samples the pairs of band × cols, column by column. θ falls along cols,
// so a bound taken at one column holds for all later ones. If overlap is set,
// cols starts with band, and only the pairs above the diagonal count.
func (s *sampler) link(ctx context.Context, band, cols []node, rate float64, overlap bool) error {
	height := int64(len(band))
	end := height * int64(len(cols))
	var bound, hazard float64
	for at, col := int64(0), int64(0); at < end; at++ {
		if s.steps%pollEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		s.steps++
		// Lowering the bound costs a logarithm, so wait until it pays.
		if p := min(band[0].theta*cols[col].theta*rate, 1); at == 0 || p < bandRatio*bound {
			bound, hazard = p, -math.Log1p(-p)
		}
		skip := s.rng.ExpFloat64() / hazard // Its floor is geometric.
		if bound == 0 || skip >= float64(end-at) {
			break
		}
		at += int64(skip)
		col = at / height
		row := at - col*height
		if overlap && row >= col {
			continue
		}
		u, v := band[row], cols[col]
		if s.rng.Float64()*bound < u.theta*v.theta*s.pairRate(u.id, v.id, rate) {
			if size := float64(len(s.from)); len(s.from) == cap(s.from) {
				if err := fits("the network", 5*size, 5*size, 4*size, 8*size); err != nil {
					return err
				}
			}
			s.from, s.to = append(s.from, u.id), append(s.to, v.id)
		}
	}
	return nil
}

// pairRate returns πᵢ′Pπⱼ for two nodes whose groups have the given rate.
func (s *sampler) pairRate(i, j int32, rate float64) float64 {
	if s.shares == nil {
		return rate
	}
	return floats.Dot(s.affinity.RawRowView(int(i)), s.shares.RawRowView(int(j)))
}
