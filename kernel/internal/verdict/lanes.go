package verdict

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
)

// mostStray is the component along a locked vector that is left in a lane. Its
// effect on the recurrence is of second order.
const mostStray = 1e-5

// lanes is a few independent Lanczos runs on the complement of the locked
// vectors. They share their products, and hold three vectors each.
type lanes struct {
	c      *iteration.Candidates
	s      *space.Space
	v      backend.Panel
	locked int

	runs  []recurrence
	each  []lane
	rough bool
	ended bool // a run has met an invariant subspace

	previous, current, next int // the first of the vectors of each kind

	// stray follows, for each locked vector, a bound on the component of the
	// previous and the current vectors along it.
	stray   [][2]float64
	leak    float64 // bounds the residuals of the locked vectors
	removed int     // how many locked vectors this step takes out
	lazy    bool    // not every step takes out all
}

// laneCost is the work on one row of so many lanes, in a step.
func laneCost(count int) float64 {
	if count == 1 {
		return 7
	}
	return 18 * float64(count) // the product must be transposed
}

// newLanes also returns the length of each start beside the locked vectors.
func newLanes(c *iteration.Candidates, tol float64, count int, random space.Stream, rough bool) (*lanes, []float64, error) {
	b, locked := c.Basis, len(c.Values)
	l := &lanes{
		c: c, s: b.S, v: b.V, locked: locked, runs: make([]recurrence, count), each: make([]lane, count), rough: rough, leak: tol * c.Peak,
		stray: make([][2]float64, locked), removed: locked, lazy: !c.Stepper.T.Traits().Deflates && b.B == nil,
		next: c.Spare, current: c.Spare + count, previous: c.Spare + 2*count,
	}
	if rough {
		l.leak += roughError * c.Peak / 5
	}
	for i := range count {
		b.Randomize(l.next+i, random.Fork(i))
		b.S.Rows(b.V.Len, 1, func(lo, hi, _ int) { clear(b.V.Vec(l.current + i)[lo:hi]) })
	}
	err, lengths := l.orthonormalize(l.blank()), make([]float64, count)
	for i, q := range l.each {
		lengths[i], l.runs[i].enough = q.beta, enough(b, q.beta, count)
	}
	return l, lengths, err
}

// blank begins a step.
func (l *lanes) blank() []lane {
	l.c.Basis.Recycle()
	for i := range l.each {
		l.each[i] = lane{on: l.c.Basis.Numbers(2)}
	}
	return l.each
}

func (l *lanes) block(first int) backend.Panel { return l.v.Vecs(first, first+len(l.runs)) }

// step extends every run.
func (l *lanes) step() error {
	scale, err := l.c.Stepper.Step(l.block(l.next), l.block(l.current), l.rough)
	if err != nil {
		return err
	}
	each, previousBeta := l.blank(), 0.0
	for i, r := range l.runs {
		if j := len(r.alpha) - 1; j >= 0 {
			each[i].on[0], each[i].on[1], each[i].alpha = -r.beta[j]*scale, -r.alpha[j]*scale, r.alpha[j]*scale
			previousBeta = l.runs[0].beta[j]
		}
	}
	l.planRemoval()
	if err := l.orthonormalize(each); err != nil {
		return err
	}
	for i, q := range each {
		r := &l.runs[i]
		r.alpha, r.beta = append(r.alpha, q.alpha/scale), append(r.beta, q.beta/scale)
		l.ended = l.ended || q.beta == 0
	}
	l.followStrays(previousBeta)
	return nil
}

// planRemoval sets how many of the locked vectors this step must take out.
// Reading them all in every step would cost more than a sparse product.
func (l *lanes) planRemoval() {
	r := l.runs[0]
	j := len(r.alpha) - 1
	if j < 0 || !l.lazy {
		return
	}
	l.removed = 0
	for i, stray := range l.stray {
		if !(math.Abs(stray[1]*(l.c.Values[i]-r.alpha[j])) < mostStray*r.beta[j]) {
			l.removed = i + 1
		}
	}
}

// followStrays takes the components along the locked vectors through the step
// that the first run has made. Their residuals add to them.
func (l *lanes) followStrays(previousBeta float64) {
	r := l.runs[0]
	alpha, beta := r.alpha[len(r.alpha)-1], r.beta[len(r.beta)-1]
	leak := l.leak / (beta * math.Sqrt(min(float64(l.c.Basis.Dim), 1e4)))
	for i, stray := range l.stray {
		if i < l.removed {
			stray = [2]float64{}
		}
		next := ((l.c.Values[i]-alpha)*stray[1] - previousBeta*stray[0]) / beta
		l.stray[i] = [2]float64{stray[1], next + math.Copysign(leak, next)}
	}
}

// A lane is what is to be done to one run's next vector, and what has been.
type lane struct {
	on          []float64 // its multiples of the previous and the current vector
	alpha, beta float64   // its whole coefficient on the current one, and its length
}

// orthonormalize makes each lane's next vector a unit vector orthogonal to the current one
// and to the locked ones that are due. It becomes the current vector.
func (l *lanes) orthonormalize(each []lane) error {
	b, count := l.c.Basis, len(each)
	next, current, previous := l.block(l.next), l.block(l.current), l.block(l.previous)
	pass := b.NewPass(2 * count)
	for i, q := range each {
		if q.on[0] != 0 {
			pass = append(pass, basis.Term{Dst: next.Vecs(i, i+1), Alpha: 1, V: previous.Vecs(i, i+1), C: q.on},
				basis.Term{Dst: next.Vecs(i, i+1), Alpha: 1, V: current.Vecs(i, i+1), C: q.on[1:]})
		}
	}
	for settled := false; !settled; {
		if err := l.s.Halted(); err != nil {
			return err
		}
		locked := l.v.Vecs(0, l.removed)
		sums := l.measure(pass, locked)
		onLocked, ofCurrent := sums[2*count:][:locked.Count*count], sums[(2+locked.Count)*count:]
		floats.Scale(-1, sums[2*count:])
		settled = true
		for i := range each {
			q, square, along := &each[i], sums[2*i], sums[2*i+1]
			if err := basis.CheckSquare(square); err != nil {
				return err
			}
			q.on[1], q.alpha, q.beta = -along, q.alpha+along, 0
			strays := onLocked[i*locked.Count:][:locked.Count]
			if gone := along*along + floats.Dot(strays, strays); math.Sqrt(square) > basis.Vanished {
				settled, q.beta = settled && gone <= basis.MostRemoved*(square-gone), math.Sqrt(square-gone)
			}
			// What is left of a product that cancels may be mostly strays.
			if locked.Count < l.locked && !(q.beta > -q.on[0]/10) {
				settled, l.removed = false, l.locked
			}
		}
		if pass = b.NewPass(2 + count); len(onLocked) > 0 {
			pass = append(pass, basis.Term{Dst: next, Alpha: 1, V: locked, C: onLocked})
		}
		if len(ofCurrent) > 0 {
			pass = append(pass, basis.Term{Dst: current, Alpha: 1, V: locked, C: ofCurrent})
		}
		for i, q := range each {
			term := basis.Term{Dst: next.Vecs(i, i+1), Alpha: 1, V: current.Vecs(i, i+1), C: q.on[1:]}
			if settled && q.beta > 0 {
				term.Alpha, q.on[1] = 1/q.beta, q.on[1]/q.beta
			}
			pass = append(pass, term)
		}
	}
	b.Run(pass)
	l.previous, l.current, l.next = l.current, l.next, l.previous
	return nil
}

// measure makes a pass. It returns the square of each next vector and its part along the
// current one, then their parts along the locked ones, and if lazy, those of the current ones.
func (l *lanes) measure(pass basis.Pass, locked backend.Panel) []float64 {
	b, next, current := l.c.Basis, l.block(l.next), l.block(l.current)
	dual, pass := b.Prepare(next, pass)
	products := b.NewProducts(2*next.Count + 2)
	for i := range next.Count {
		products = append(products, basis.Product{V: next.Vecs(i, i+1), W: dual.Vecs(i, i+1)}, basis.Product{V: current.Vecs(i, i+1), W: dual.Vecs(i, i+1)})
	}
	if products = append(products, basis.Product{V: locked, W: dual}); l.lazy {
		products = append(products, basis.Product{V: locked, W: current})
	}
	return b.Sweep(pass, products)
}
