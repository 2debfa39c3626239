package verdict

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// radii gives set a radius for each of the pairs that needs one: a distance from its value
// within which its residual, in r, shows an eigenvalue to lie. If apart, it first moves
// what lies along the candidates from the residual to the pair's coupling.
func (g *Pairs) radii(c *iteration.Candidates, pairs []pair, r backend.Panel, apart bool, needs func(*pair) bool, set func(i int, radius float64)) error {
	for lo := 0; lo < len(pairs); lo++ {
		if !needs(&pairs[lo]) {
			continue
		}
		hi, z := lo+1, g.scratch().Vecs(0, 1)
		for ; hi < len(pairs) && g.solvesBlocks() && needs(&pairs[hi]); hi++ {
			z = c.Basis.V.Vecs(c.Spare+r.Count, c.Spare+r.Count+hi+1-lo)
		}
		if apart {
			for i, coupling := lo, decouple(c, r.Vecs(lo, hi), z); i < hi; i++ {
				pairs[i].coupling, coupling = coupling[:len(c.Values)], coupling[len(c.Values):]
			}
		}
		radii, err := g.solveFor(c, pairs[lo:hi], r.Vecs(lo, hi), z, apart)
		if err != nil {
			return err
		}
		for i, radius := range radii {
			set(lo+i, radius)
		}
		lo = hi - 1
	}
	return nil
}

// decouple removes from the residuals r their parts along the candidates, and returns those
// of each in turn.
func decouple(c *iteration.Candidates, r, work backend.Panel) []float64 {
	b, found := c.Basis, c.Basis.V.Vecs(0, len(c.Values))
	parts, coupling := make([]float64, r.Count*found.Count), make([]float64, r.Count*found.Count)
	for range 2 {
		b.S.Inner(parts, found, r)
		b.S.Mix(work, found, parts)
		for i, dual := 0, b.Dual(work); i < r.Count; i++ {
			b.S.Combine(r.Vec(i), 1, dual.Vec(i), -1)
		}
		floats.Add(coupling, parts)
	}
	return coupling
}

// solveFor returns the radii of residuals r, by a solve into z. Each is the length of r in
// the inner product of B⁻¹, or |λ − σ| times the length of (A − σB)⁻¹·r, which stiff rows
// do not inflate.
func (g *Pairs) solveFor(c *iteration.Candidates, pairs []pair, r, z backend.Panel, apart bool) (radii []float64, err error) {
	b, s, lengths := c.Basis, c.Basis.S, make([]float64, r.Count)
	for i := range lengths {
		lengths[i] = s.Norm(r.Vec(i), nil)
	}
	if g.Solve == nil || floats.Max(lengths) < request.Tiny {
		return lengths, nil
	}
	for i, length := range lengths {
		lengths[i] = max(length, request.Tiny)
		s.Scale(r.Vecs(i, i+1), 1/lengths[i])
		defer s.Scale(r.Vecs(i, i+1), lengths[i])
	}
	g.Solve.Apply(z, r)
	radii = make([]float64, r.Count)
	if err := g.Solve.Err(); errors.Is(err, operator.ErrSlow) || errors.Is(err, operator.ErrIndefinite) {
		floats.AddConst(math.Inf(1), radii)
		return radii, nil
	} else if err != nil {
		return nil, err
	}
	for i, length := range lengths {
		if g.Inverted {
			s.Scale(z.Vecs(i, i+1), length)
		} else {
			radii[i] = length * math.Sqrt(math.Abs(s.Dot(r.Vec(i), z.Vec(i))))
		}
	}
	if !g.Inverted {
		return radii, nil
	}
	for pass := 0; apart && pass < 2; pass++ {
		b.Deflate(z, b.V.Vecs(0, len(c.Values)))
	}
	for i, dual := 0, b.Dual(z); i < z.Count; i++ {
		// Twice allows for an inexact solve. The second term is for a value that is
		// much nearer to σ than the others.
		relative := math.Sqrt(math.Abs(s.Dot(z.Vec(i), dual.Vec(i))))
		radii[i] = math.Abs(pairs[i].value-g.Sigma)*2*relative/(1-relative) + 2*lengths[i]*math.Abs(s.Dot(r.Vec(i), z.Vec(i)))
		if !(relative < 1) {
			radii[i] = math.Inf(1)
		}
	}
	return radii, nil
}
