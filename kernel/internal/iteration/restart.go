package iteration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// clearDrop is the ratio of magnitudes past which some pairs plainly
	// dominate the rest.
	clearDrop = 1e3
	// mostDeflated bounds the unwanted pairs that are held, unless k is larger.
	mostDeflated = 100
)

// makeRoom restarts a full basis, unless convergence is so slow that a filter or
// a larger basis is better.
func (l *Lanczos) makeRoom(watch Watch, pace *pace) error {
	if t := l.chooseFilter(pace.toCome); t != nil {
		return l.runFilter(t)
	}
	if pace.stalled(l.plan.top, l.plan.n) {
		if larger := l.plan; larger.grow(l.f.width) && l.adopt(larger) {
			return nil
		}
		if l.traits.Plain != nil {
			l.least = request.Negligible * floats.Norm(valuesOf(l.wanted(), true), math.Inf(1))
		}
	}
	keep, discard := l.toKeep(watch != nil, watch != nil && !watch.Found(nil))
	if watch != nil {
		watch.Discard(discard)
	}
	l.f.restart(keep)
	l.plan.limit = min(l.plan.limit+minSpare*l.f.width, l.plan.top)
	return nil
}

// toKeep chooses the pairs that survive a restart: the wanted ones, and some
// neighbours, which widen the gap to what is left. A watch and deflation also
// need the extreme ones. A locked pair that has been displaced gives up its room,
// unless the watch is still looking. It also returns the values that are dropped.
func (l *Lanczos) toKeep(watched, looking bool) (keep []ritz, discard []float64) {
	stays := func(i int) bool {
		p, wanted := &l.pairs[i], i < l.r.Wanted
		return p.locked && (wanted || looking || l.isDeflated(*p)) || wanted && !looking
	}
	keep = make([]ritz, 0, len(l.pairs))
	for i, p := range l.pairs {
		if stays(i) {
			keep = append(keep, p)
		}
	}
	free := l.f.size - len(keep)
	spare := free * 2 / 5
	for i, p := range l.pairs {
		switch {
		case p.locked || stays(i):
		case free > l.f.width && (spare > 0 || (watched || l.traits.Deflates) && p.extreme):
			keep, free, spare = append(keep, p), free-1, spare-1
		default:
			discard = append(discard, p.value)
		}
	}
	slices.SortStableFunc(keep, func(a, b ritz) int {
		if a.locked || b.locked {
			return byDominance(a, b)
		}
		return 0
	})
	return keep, discard
}

// dominant returns the converged pairs to lock, if their rounding errors drown
// a wanted pair. That is judged once the wanted pairs have settled, or as soon
// as the spectrum drops steeply after the converged ones.
func (l *Lanczos) dominant(settled bool) (top []ritz) {
	drowned := func(p ritz) bool { return !p.locked && l.tolerance(p.value) < l.noise() }
	if !l.traits.Deflates || !slices.ContainsFunc(l.wanted(), drowned) {
		return nil
	}
	f, sorted := l.f, slices.SortedFunc(slices.Values(l.pairs), byDominance)
	var least, rest float64 // the magnitudes on either side of the drop
	for _, p := range sorted[f.locked:] {
		if rest == 0 && !drowned(p) && l.isConverged(p) {
			top, least = append(top, p), math.Abs(p.value)
		} else {
			rest = max(rest, math.Abs(p.value)+p.residual, request.Tiny)
		}
	}
	if steep := f.size >= f.locked+len(top)+2 && rest < least/clearDrop; !settled && !steep {
		return nil
	}
	// Dominant pairs that may not be wanted take room beside those that are.
	extra := 0
	for _, p := range sorted[:f.locked+len(top)] {
		if !l.which.Favours(p.value) {
			extra++
		}
	}
	if extra > max(l.r.K, mostDeflated) {
		return nil
	}
	larger := l.plan
	if larger.ensure(max(l.r.Wanted+extra, f.locked+len(top))+leastSpare*f.width, f.width); !l.adopt(larger) {
		return nil
	}
	return top
}

// deflate locks the dominant pairs, and starts afresh on the rest of the spectrum.
func (l *Lanczos) deflate() error {
	keep := l.dominant(true)
	for _, p := range l.pairs {
		if p.locked {
			keep = append(keep, p)
		}
	}
	if err := l.f.lock(keep, everyPair, l.r.Strict); err != nil {
		return err
	}
	l.f.norm, l.f.op.Scale = request.Tiny, 0
	return l.f.beginAtRandom(l.f.width)
}

func everyPair(ritz) bool { return true }

// isDeflated reports whether p is locked for the sake of the others.
func (l *Lanczos) isDeflated(p ritz) bool {
	return p.locked && l.traits.Deflates && math.Abs(p.value) > l.f.norm
}
