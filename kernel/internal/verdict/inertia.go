package verdict

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// ErrNoCount is for a count that cannot be afforded, or would cost digits.
var ErrNoCount = errors.New("the eigenvalues cannot be counted")

// Inertia counts eigenvalues by the signs of the pivots of A − τB (Sylvester's
// law), and so proves what a search can only make probable.
type Inertia struct {
	// Which applies to 1/(λ − Sigma), but nearness is to Center, from which Sigma
	// may have been moved a little.
	Sigma, Center float64
	Which         request.Which
	// Sides bounds the numbers of eigenvalues below and above Sigma.
	Sides [2]int
	// Between returns how many lie between Sigma and tau, or −1 if tau is one.
	Between func(tau float64) (int, error)
	// Slice, if not nil, is known to hold as many eigenvalues as are wanted, and no other
	// is as near to Center.
	Slice *request.Interval

	counts map[float64]int
}

// margin returns how far a cut must keep from p for the side of its eigenvalue to
// be certain. Pivoting adds to the blur, so the margin is wide where that is free.
func (v *Verdict) margin(p *pair) float64 {
	margin := max(2*p.bound+4*p.blur, v.tie(p))
	if v.allows(p, 1e5*p.blur) {
		return max(margin, 1e3*p.blur)
	}
	return margin
}

// cut returns the first point from edge, in a direction of ±1, that keeps its
// margin from last and from every pair.
func (v *Verdict) cut(pairs []*pair, last *pair, edge, direction float64) float64 {
	tau := edge + direction*v.margin(last)
	for _, p := range slices.SortedFunc(slices.Values(pairs), func(a, b *pair) int { return cmp.Compare(direction*a.value, direction*b.value) }) {
		if margin := v.margin(p); math.Abs(p.value-tau) < margin {
			tau = p.value + direction*margin
		}
	}
	return tau
}

// confirm reports whether the counts agree with the pairs at every wanted end.
//
// A cut just short of the last value works however many copies it has, but widens
// its bound to the cut. A cut just past it does neither. The better one is tried,
// and with both, also the other.
func (in *Inertia) confirm(v *Verdict, pairs []pair, wanted []*pair, both bool) (ok bool, err error) {
	if in.Slice != nil {
		return !slices.ContainsFunc(wanted, func(p *pair) bool {
			return p.value+v.margin(p) < in.Slice[request.Lower] || p.value-v.margin(p) > in.Slice[request.Upper]
		}), nil
	}
	all := make([]*pair, len(pairs))
	for i := range pairs {
		all[i] = &pairs[i]
	}
	widened := make([]float64, len(pairs))
	for end, i := range in.Which.Last(len(wanted)) {
		if i < 0 {
			continue
		}
		last := wanted[i]
		if in.Which == request.LargestMagnitude {
			last = slices.MaxFunc(wanted, func(a, b *pair) int { return cmp.Compare(math.Abs(a.value-in.Center), math.Abs(b.value-in.Center)) })
		}
		short := v.allows(last, 20*v.margin(last))
		if ok, err = in.confirmEnd(v, all, last, end, short, widened); !ok && err == nil && both {
			if ok, err = in.confirmEnd(v, all, last, end, !short, widened); ok && !short && v.R.Strict {
				return false, ErrNoCount // it is coarser than the search, whose solves are refined
			}
		}
		if !ok {
			return false, err
		}
	}
	for i, bound := range widened {
		pairs[i].bound = max(pairs[i].bound, bound)
	}
	return true, nil
}

// confirmEnd counts from Sigma as far as last, downwards for the lower end of
// 1/(λ − Sigma) and upwards for the upper. If there are too few eigenvalues on that
// side, the way leads through infinity to the other.
func (in *Inertia) confirmEnd(v *Verdict, pairs []*pair, last *pair, end int, short bool, widened []float64) (ok bool, err error) {
	d := float64(2*end - 1)
	// The factor at Sigma settles the side of a value that is within rounding of it.
	ahead := func(p *pair) bool { return in.Sides[1-end] == 0 || in.Sides[end] > 0 && d*p.theta > 0 }
	edge, wraps := last.value, !ahead(last)
	if in.Which == request.LargestMagnitude {
		if wraps = false; d*(edge-in.Center) < 0 {
			edge = 2*in.Center - edge
		}
	}
	direction := d
	if short {
		direction = -d
	}
	tau := v.cut(pairs, last, edge, direction)
	inside := func(p *pair) bool {
		before := d*(p.value-tau) < 0
		return ahead(p) && before || wraps && (ahead(p) || before)
	}
	found := 0
	for _, p := range pairs {
		if !inside(p) {
			continue
		} else if !p.wanted && ahead(p) != wraps && d*(edge-p.value) > v.margin(p)+v.margin(last) {
			return false, nil // the iteration has ranked it wrongly
		}
		found++
	}
	if wraps || d*(tau-in.Sigma) > 0 && found < in.Sides[end] {
		count, known := in.counts[tau]
		if !known {
			if count, err = in.Between(tau); err != nil {
				return false, err
			}
			in.counts = map[float64]int{tau: count}
		}
		if wraps && count >= 0 {
			count = v.c.Basis.Dim - count
		}
		if count != found {
			return false, nil
		}
	}
	for _, p := range pairs {
		if !inside(p) && ahead(p) != wraps && d*(p.value-edge) <= 0 {
			widened[p.slot] = max(widened[p.slot], math.Abs(p.value-tau))
		}
	}
	return true, nil
}
