package kmeans

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// fitLine returns the best division of one column into k clusters, or into its
// distinct values if there are no more.
func fitLine(ctx context.Context, e *space.Space, x blas64.General, k int) (*Result, error) {
	own := make([]float64, x.Rows)
	for i := range own {
		own[i] = x.Data[i*x.Stride]
	}
	sorted := comm.Gather(e.Ranks, own)
	sortUntil(ctx, sorted, 24)
	if err := e.Err(ctx); err != nil {
		return nil, err
	}
	ends := optimalEnds(ctx, sorted, k)
	if err := e.Err(ctx); err != nil {
		return nil, err
	}
	r := &Result{Labels: make([]int, x.Rows), Centers: mat.NewDense(len(ends), 1, nil), Iterations: 1}
	tops, lo := make([]float64, len(ends)), 0
	for i, hi := range ends {
		mean, inertia := summarize(sorted[lo:hi])
		r.Centers.Set(i, 0, mean)
		r.Inertia, tops[i], lo = r.Inertia+inertia, sorted[hi-1], hi
	}
	e.Rows(x.Rows, 16, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			r.Labels[i], _ = slices.BinarySearch(tops, x.Data[i*x.Stride])
		}
	})
	return r, nil
}

// sortUntil sorts x, unless ctx ends first. It parts a long slice about a middle value,
// up to the given depth, so as to look at ctx between the parts.
func sortUntil(ctx context.Context, x []float64, depth int) {
	if ctx.Err() != nil {
		return
	} else if len(x) <= 1<<20 || depth == 0 {
		slices.Sort(x)
		return
	}
	var some [31]float64
	for i := range some {
		some[i] = x[len(x)/len(some)*i]
	}
	pivot, lo, hi := sketch.Median(some[:]), 0, len(x)-1
	for lo <= hi {
		switch {
		case x[lo] < pivot:
			lo++
		case x[hi] > pivot:
			hi--
		default:
			x[lo], x[hi], lo, hi = x[hi], x[lo], lo+1, hi-1
		}
	}
	sortUntil(ctx, x[:hi+1], depth-1)
	sortUntil(ctx, x[lo:], depth-1)
}

// summarize returns the mean and inertia of sorted values of any size.
func summarize(x []float64) (mean, inertia float64) {
	scale := sketch.ScaleTo(0, max(-x[0], x[len(x)-1]))
	middle, offsets := scale*x[len(x)/2], wide{}
	for _, v := range x {
		offsets = offsets.plus(twoSum(scale*v, -middle))
	}
	mean = middle + offsets.hi/float64(len(x))
	for _, v := range x {
		inertia += (scale*v - mean) * (scale*v - mean)
	}
	return mean / scale, inertia / scale / scale
}

// optimalEnds returns where each of the best k clusters of the sorted values
// ends. They are runs, so dynamic programming finds them, in O(k·n·log n) time
// and O(n) memory.
func optimalEnds(ctx context.Context, x []float64, k int) (ends []int) {
	l := line{ctx: ctx, prefix: make([]powers, 1, len(x)+1)}
	// The best division cuts every gap that is wider than wall, and it stays
	// the best if such a gap is narrowed to that. Then remote values, such as
	// those that mark missing data, cost the sums of the others no digits.
	span := narrowSpan(x, k)
	scale := sketch.ScaleTo(0, span)
	wall := 4 * math.Sqrt(float64(len(x))) * (span * scale)
	var sum powers
	var at wide
	for i, v := range x {
		sum = powers{sum.count + 1, sum.first.plus(at), sum.second.plus(at.times(at))}
		if i+1 < len(x) && x[i+1] == v {
			continue
		}
		if l.prefix = append(l.prefix, sum); i+1 < len(x) {
			at = at.plus(scaledGap(v, x[i+1], scale, wall))
		}
	}
	for _, end := range l.divide(nil, 0, len(l.prefix)-1, min(k, len(l.prefix)-1)) {
		ends = append(ends, int(l.prefix[end].count))
	}
	return ends
}

// scaledGap returns scale·(b − a), or limit if that is less.
func scaledGap(a, b, scale, limit float64) wide {
	if scale < 1 { // before a gap can overflow
		a, b, scale = a*scale, b*scale, 1
	}
	if gap := twoSum(b, -a); gap.hi*scale < limit {
		return wide{gap.hi * scale, gap.lo * scale}
	}
	return wide{hi: limit}
}

// narrowSpan returns the sum of the gaps between sorted values, less the k−1
// widest. Cutting those leaves an inertia below len(x) times its square.
func narrowSpan(x []float64, k int) (span float64) {
	widest, cutoff := make([]float64, 0, 2*k), 0.0
	trim := func() {
		slices.Sort(widest)
		for ; len(widest) >= k; widest = widest[1:] {
			span, cutoff = span+widest[0], widest[0]
		}
	}
	for i := 1; i < len(x); i++ {
		if gap := x[i] - x[i-1]; gap <= cutoff {
			span += gap
		} else if widest = append(widest, gap); len(widest) == 2*k {
			trim()
		}
	}
	trim()
	return min(span, math.MaxFloat64)
}

// A line holds running sums over the sorted distinct values.
type line struct {
	ctx    context.Context
	prefix []powers
}

type powers struct {
	count         float64
	first, second wide
}

// cost returns the inertia of one cluster of values i to j-1.
func (l *line) cost(i, j int) float64 {
	a, b := &l.prefix[i], &l.prefix[j]
	n, sum := b.count-a.count, b.first.minus(a.first)
	return b.second.minus(a.second).times(wide{hi: n}).minus(sum.times(sum)).hi / n
}

// divide appends the ends of the best k clusters of values lo to hi-1. It
// finds the middle boundary from both sides and recurs (Hirschberg 1975).
func (l *line) divide(ends []int, lo, hi, k int) []int {
	n := hi - lo
	switch {
	case k == 1 || l.ctx.Err() != nil:
		return append(ends, hi)
	case k == n:
		for i := lo; i < hi; i++ {
			ends = append(ends, i+1)
		}
		return ends
	}
	left := l.least(n, k/2, func(i, j int) float64 { return l.cost(lo+i, lo+j) })
	right := l.least(n, k-k/2, func(i, j int) float64 { return l.cost(hi-j, hi-i) })
	cut := k / 2
	for i := cut; n-i >= k-k/2; i++ {
		if left[i]+right[n-i] < left[cut]+right[n-cut] {
			cut = i
		}
	}
	return l.divide(l.divide(ends, lo, lo+cut, k/2), lo+cut, hi, k-k/2)
}

// least returns, for each j from k to n, the least cost of k clusters of the
// first j values.
func (l *line) least(n, k int, cost func(i, j int) float64) []float64 {
	best, before := make([]float64, n+1), make([]float64, n+1)
	for j := 1; j <= n; j++ {
		best[j] = cost(0, j)
	}
	// The last cluster's start never falls as j rises, so the one found for
	// the middle j bounds those on either side.
	var fill func(lo, hi, from, to int)
	fill = func(lo, hi, from, to int) {
		if lo > hi || hi-lo > 1<<12 && l.ctx.Err() != nil {
			return
		}
		j, start := (lo+hi)/2, from
		best[j] = math.Inf(1)
		for i := from; i <= min(to, j-1); i++ {
			if c := before[i] + cost(i, j); c < best[j] {
				best[j], start = c, i
			}
		}
		fill(lo, j-1, from, start)
		fill(j+1, hi, start, to)
	}
	for clusters := 2; clusters <= k && l.ctx.Err() == nil; clusters++ {
		best, before = before, best
		fill(clusters, n, clusters-1, n-1)
	}
	return best
}
