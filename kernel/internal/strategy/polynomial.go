package strategy

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

const (
	// A filter of an unsymmetric matrix has an odd degree up to mostDegree. It lifts the last wanted value
	// to about liftedTo times the unwanted ones, and the first to at most mostRange times the last.
	mostDegree, liftedTo, mostRange = 15, 2.5, 1e4
	// leastFiltered is the order below which the Schur forms cost more than the basis that a filter spares.
	leastFiltered = 1500
	// leastToCome is the products that a run must still need, for a filter to repay the fresh start.
	leastToCome = 250
)

// A scout is the Goal of a first run on the matrix itself. It ends that early if a polynomial of the matrix
// would be quicker, since each step on that takes many products for one pass over the basis.
type scout struct {
	verdict.Leading
	filter *transform.Chebyshev
}

func (g *scout) Judge(a *iteration.Arnoldi) (wanted int, left float64) {
	wanted, left = g.Leading.Judge(a)
	// The search and the run on the transpose are still to come, and take about as long again.
	if left > 0 && len(a.Dropped) > 0 && a.ToCome > max(float64(g.R.Used)/2.5, leastToCome) {
		if g.filter = chooseFilter(g.R.Which, a.Schur.Values, a.Dropped, wanted); g.filter != nil {
			return wanted, 0
		}
	}
	return wanted, left
}

// chooseFilter returns a polynomial that keeps all Ritz values so far well below the wanted ones, or nil.
// Those of a Chebyshev polynomial with the same size lie on an ellipse, so it tries ever rounder ones.
// A circle about 0 keeps the order of any magnitudes.
func chooseFilter(which request.Which, values, dropped []complex128, wanted int) *transform.Chebyshev {
	edge, others := which.Merit(values[wanted-1]), slices.Concat(values[wanted:], dropped)
	if len(values) < wanted+4 {
		return nil
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, z := range others {
		low, high = min(low, real(z)), max(high, real(z))
	}
	// The spectrum may reach further than these have.
	width := high - low
	low, high = low-width/20, high+width/20
	fit := func(low, high float64) *transform.Chebyshev {
		p := &transform.Chebyshev{Center: low/2 + high/2, Half: high/2 - low/2}
		for degree := 3; degree <= mostDegree && p.Half > 0; degree += 2 {
			next := transform.Chebyshev{Center: p.Center, Half: p.Half, Degree: degree}
			least, most := next.Least(which, edge), 0.0
			for _, z := range values[:wanted] {
				most = max(most, cmplx.Abs(next.At(z)))
			}
			if !(most <= mostRange*least) {
				break
			}
			p.Degree = degree
		}
		return p
	}
	for inset := width / 1024; inset < width; inset *= 2 {
		tip, p := which.Beside(1, edge-inset), (*transform.Chebyshev)(nil)
		switch which {
		case request.Largest:
			p = fit(low, real(tip))
		case request.Smallest:
			p = fit(real(tip), high)
		default:
			p = fit(max(low, -edge+inset), min(high, edge-inset))
		}
		least := p.Least(which, edge)
		// Only values at the tip may come near the wanted ones.
		if p.Degree >= 5 && least > liftedTo && !slices.ContainsFunc(others, func(z complex128) bool {
			size := cmplx.Abs(p.At(z))
			return size > least || size > least/1.5 && (edge-which.Merit(z) > inset || math.Abs(imag(z)) > inset)
		}) {
			return p
		}
	}
	if p := fit(-edge/64, edge/64); which == request.LargestMagnitude && p.Degree > 0 {
		return p
	}
	return nil
}
