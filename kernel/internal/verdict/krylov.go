package verdict

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// roughError bounds the error of a float32 product, relative to the norm.
	roughError = 2e-6
	// massSpread allows for a mass matrix, which can make a random start's
	// component smaller by the root of its condition number, once it is scaled.
	massSpread = 1e3
)

// Krylov is the Search that runs Lanczos from a few random starts on the complement
// of the candidates. It also answers MinGap.
type Krylov struct{}

// enough returns the size of a Lanczos polynomial that counts as proof, for a
// start that had this length and is one of so many.
func enough(b *basis.Basis, length float64, starts int) float64 {
	if b.B != nil {
		length = massSpread * math.Sqrt(float64(b.Dim))
	}
	return length / operator.Unlikely(starts)
}

func (Krylov) search(v *Verdict, c *iteration.Candidates, wanted []*pair) (*iteration.Lead, error) {
	b, r := c.Basis, v.R
	if c.Spare+3 > b.V.Count {
		return nil, errUnfinished
	}
	thetas := thetasOf(wanted)
	unwanted := c.Which.Unwanted(thetas, c.Tie)
	bounds, gapEnd, last := unwanted, -1, thetas[r.K-1]
	// Without reorthogonalisation, a graded spectrum can take for ever.
	least, most := 0, min(2*b.Dim, 10*r.Used+500)+100
	if v.gapIsOpen(last, c.Peak) {
		if gapEnd = request.Upper; last < 0 {
			gapEnd = request.Lower
		}
		bounds[gapEnd] = (1 - r.MinGap) * last
		// A small problem can afford a tighter bound than MinGap needs. A
		// bound that costs more than the pair itself is given up.
		least, most = min(60, (1<<16)/b.Dim), 2*r.Used+100
	}

	count, rough := chooseLanes(c, r, bounds, least)
	var margin float64
	if rough {
		margin = roughError * c.Norm
	}
	random := b.Draw()
	l, lengths, err := newLanes(c, r.Tol, count, random, rough)
	if err != nil {
		return nil, err
	}
	ends := make([][2]sturm, count)
	for i := range ends {
		ends[i] = [2]sturm{newSturm(bounds[request.Lower]+margin, request.Lower), newSturm(bounds[request.Upper]-margin, request.Upper)}
	}
	for step, clean := 1, false; !clean || step <= least && r.Used+count <= r.Budget && !l.ended; step++ {
		if r.Used+count > r.Budget {
			return nil, errUnfinished
		}
		if err := l.step(); err != nil {
			return nil, err
		}
		clean = true
		for i := range ends {
			for end := range ends[i] {
				s := &ends[i][end]
				if s.advance(l.runs[i]); !s.crossed && (s.clear || step <= most) {
					clean = clean && s.clear
					continue
				}
				// The iteration repeats this start with all its safeguards.
				if b.Randomize(c.Spare, random.Fork(i)); end == gapEnd || gapEnd >= 0 && c.Dismissed {
					r.Wanted++
					return &iteration.Lead{}, nil
				}
				return &iteration.Lead{Watch: &watch{unwanted: unwanted, enough: math.Log(enough(b, lengths[i], 1))}}, nil
			}
		}
	}
	if gapEnd >= 0 {
		v.gap = math.Inf(1)
		for i, run := range l.runs {
			edge := run.tightest(ends[i][gapEnd].x, bounds[1-gapEnd], gapEnd) + math.Copysign(margin, last)
			v.gap = min(v.gap, 1-edge/last)
		}
	}
	return nil, nil
}

// chooseLanes returns the cheapest number of starts for a search of at least so
// many steps, and whether float32 products can tell the bounds from the Ritz
// values inside them.
func chooseLanes(c *iteration.Candidates, r *request.Request, bounds request.Interval, least int) (count int, rough bool) {
	margin := 5 * roughError * c.Norm
	inner := request.Interval{bounds[request.Lower] + margin, bounds[request.Upper] - margin}
	rough = c.Norm == c.Peak && !slices.ContainsFunc(c.Others, func(x float64) bool { return !inner.Holds(x) })
	count, best, n := 1, math.Inf(1), float64(c.Basis.Dim)
	for w := 1; w == 1 || w <= operator.MaxWidth && c.Spare+4*w <= c.Basis.V.Count && !r.Frugal && !r.Narrow; w *= 2 {
		step := c.Stepper.T.Cost(w, rough && w > 1) + iteration.CallCost*float64(3+w)/4 + n*laneCost(w)
		// The polynomial takes a few steps to begin its growth.
		if work := step * max(float64(least), 4+math.Log(enough(c.Basis, math.Sqrt(n), w))); work < best {
			count, best = w, work
		}
	}
	// One start may be so small along an eigenvector that rounding would matter.
	return count, rough && count > 1
}
