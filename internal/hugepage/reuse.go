package hugepage

import (
	"slices"
	"sync"
	"weak"
)

// discarded holds arrays that are garbage but have not been collected. Unlike a
// sync.Pool it keeps none alive, so it cannot raise a program's peak memory.
var discarded struct {
	sync.Mutex
	arrays []weak.Pointer[[]float64]
}

// Discard offers s, which nothing may use again, to a later call of Reuse.
func Discard(s []float64) {
	const most = 16
	if cap(s) == 0 {
		return
	}
	discarded.Lock()
	defer discarded.Unlock()
	discarded.arrays = append(discarded.arrays[max(0, len(discarded.arrays)+1-most):], weak.Make(&s))
}

// Reuse is Dirty, but takes a discarded array of about that size if there is one, which may
// still be in the caches.
func Reuse(n int) []float64 {
	discarded.Lock()
	for i, p := range slices.Backward(discarded.arrays) {
		if s := p.Value(); s != nil && n <= cap(*s) && cap(*s) <= n+n/4+1<<15 {
			discarded.arrays = slices.Delete(discarded.arrays, i, i+1)
			discarded.Unlock()
			return (*s)[:n]
		}
	}
	discarded.Unlock()
	return Dirty[float64](n)
}
