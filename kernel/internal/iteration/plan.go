package iteration

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

const (
	// A basis has at least leastSpare vectors beyond the wanted ones. The
	// default has minSpare, and up to maxSpare while they hold at most
	// spareEntries numbers.
	leastSpare, minSpare, maxSpare, spareEntries = 5, footprint.MinSpare, 60, 8 << 20
	// mostGrown is the size past which the projected problem costs more than a
	// larger basis saves.
	mostGrown = 1200
)

// These costs are in the unit of space.Threaded. BenchmarkLanczos refits them.
const (
	// CallCost is the work of a step whatever its size.
	CallCost = 20000
	// stepCost is the work on the basis for one entry of a new vector.
	stepCost = 16
	// eigCost times m³ is the work of a projected problem of order m.
	eigCost = 4
)

// A plan holds the sizes of a Lanczos iteration in n dimensions.
type plan struct {
	n       int
	vectors int // that are held, beside the next one
	least   int // the same, if memory is short
	blocked int // the same, if blocks call for more
	most    int // vectors, after growth
	top     int // the largest size of the decomposition
	limit   int // the size at which to restart, which rises to top

	stepWork float64 // of a step, for each product
}

func newPlan(n, k, vectors int) plan {
	p := plan{n: n, vectors: min(max(vectors, k+leastSpare), n)}
	if p.least, p.blocked, p.most = p.vectors, p.vectors, p.vectors; vectors == 0 {
		p.least = footprint.Basis(n, k)
		spare := min(maxSpare, spareEntries/n)
		// More would make the projected problem dear beside a step.
		p.vectors = min(k+max(k, minSpare, min(spare, int(math.Sqrt(float64(n)))/5)), n)
		p.blocked = min(k+max(k, minSpare, spare), n)
		p.most = max(p.blocked, min(k+spareEntries/n, mostGrown, n))
	}
	return p
}

// room returns the largest size of a decomposition of the given width in so many
// vectors, which must also hold its next block and the room of a block product.
func room(vectors, width int) int {
	if width == 1 {
		return vectors
	}
	return vectors + 1 - 2*width
}

// grow doubles the decomposition, and reports whether there was room to.
func (p *plan) grow(width int) bool {
	size := 2 * p.top
	if size > p.n*2/3 {
		size = p.n
	}
	p.vectors = max(p.vectors, min(size, p.most))
	if size = min(size, room(p.vectors, width)); size <= p.top {
		return false
	}
	p.top, p.limit = size, size
	return true
}

// ensure makes room for a decomposition of the given size, even beyond most.
func (p *plan) ensure(size, width int) {
	size = min(size, p.n)
	p.vectors += max(0, size-room(p.vectors, width))
	p.top, p.limit = max(p.top, size), max(p.limit, size)
}

// chooseWidth chooses the number of vectors in a block, unless it must be single
// or a test forces it, and the sizes that suit it.
func (p *plan) chooseWidth(t transform.Transformation, pairs int, single bool, forced int) (width int) {
	n, k := float64(p.n), float64(pairs)
	width, best := 1, math.Inf(1)
	for w := 1; w <= operator.MaxWidth; w *= 2 {
		if w > 1 && (single || room(p.blocked, w) < pairs+4*w || p.n < pairs+16*w) {
			break
		}
		// A polynomial of some degree must damp the unwanted spectrum, and
		// each wanted pair takes a few vectors more.
		b := float64(w)
		steps := 36*math.Pow(b, -0.15) + 3.5*k/b
		size := min(float64(room(p.blocked, w)), k+max(k, 12*b))
		step := t.Cost(w, false) + CallCost + b*n*(stepCost+size/8+b) + k*n/2
		if work := steps * (step + 3*eigCost*size*size*b); work < 0.9*best || w == forced {
			width, best, p.stepWork = w, work, step/b
		}
		if w == forced {
			break
		}
	}
	p.vectors = max(p.vectors, min(pairs+16*width-1, p.blocked))
	// Short first cycles find the outlying pairs, and may be all that is needed.
	if p.top, p.limit = room(p.vectors, width), p.n; p.top < p.n {
		p.limit = min(pairs+max(pairs, minSpare*width), p.top)
	}
	return width
}

// testIsDue reports whether to solve the projected problem, of some order, before
// the basis is full: when that should succeed, or is cheap beside the steps since
// last time. It takes one thread, so it must be cheaper still while success is unlikely.
func (p *plan) testIsDue(pace *pace, order, products int) bool {
	m := float64(order)
	test, work := eigCost*m*m*(m+120)+5*CallCost, float64(products-pace.at)*p.stepWork
	// A basis that can span the whole space is filled, which settles everything.
	return p.top < p.n && (work > 300*test || products >= pace.soon && work > 30*test || products >= pace.due && work > test)
}

// A pace follows the distance to convergence, which is a logarithm.
type pace struct {
	at, due   int // the products at the last test, and by which the next should succeed
	soon      int // the products before which it should not
	left      float64
	toCome    float64 // products, at the pace since the first test
	first     int
	leftFirst float64
	since     int // the products at the start of a trial for stalling
	leftSince float64
}

func newPace(products int) *pace {
	return &pace{at: products, due: math.MaxInt, left: math.Inf(1), since: products, leftSince: math.Inf(1)}
}

// note records a test that failed.
func (p *pace) note(products int, left float64) {
	const fastest = 3 // of the usual rates
	p.due, p.soon = math.MaxInt, products+int(min(left/fastest, 8))
	if rate := (p.left - left) / float64(products-p.at); rate > 0 && space.Finite(rate) && left/rate < math.MaxInt32 {
		p.due = products + int(0.8*left/rate) // convergence quickens as it goes
		p.soon = max(p.soon, products+int(left/rate/3))
	}
	if p.at, p.left = products, left; math.IsInf(p.leftSince, 1) {
		p.first, p.leftFirst, p.since, p.leftSince = products, left, products, left
	}
	p.toCome = float64(products-p.first) * left / max(p.leftFirst-left, 1)
}

// stalled reports whether the last few cycles of a basis of this size have gone
// only a small part of the way.
func (p *pace) stalled(size, n int) bool {
	if p.at-p.since < max(2*size, min(n/2, 200)) {
		return false
	}
	slow := p.left > 20*(p.leftSince-p.left)
	p.since, p.leftSince = p.at, p.left
	return slow
}
