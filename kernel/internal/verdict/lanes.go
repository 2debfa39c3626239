package verdict

import (
	"math"
	"slices"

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
		c: c, s: b.S, v: b.V, locked: locked, runs: make([]recurrence, count), rough: rough, leak: tol * c.Peak,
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
	_, lengths, err := l.orthonormalize(make([][2]float64, count))
	for i, length := range lengths {
		l.runs[i].enough = enough(b, length, count)
	}
	return l, lengths, err
}

func (l *lanes) block(first int) backend.Panel { return l.v.Vecs(first, first+len(l.runs)) }

// step extends every run.
func (l *lanes) step() error {
	scale, err := l.c.Stepper.Step(l.block(l.next), l.block(l.current), l.rough)
	if err != nil {
		return err
	}
	known := make([][2]float64, len(l.runs))
	for i, r := range l.runs {
		if j := len(r.alpha) - 1; j >= 0 {
			known[i] = [2]float64{r.beta[j] * scale, r.alpha[j] * scale}
		}
	}
	l.planRemoval()
	alpha, beta, err := l.orthonormalize(known)
	if err != nil {
		return err
	}
	for i := range l.runs {
		r := &l.runs[i]
		r.alpha, r.beta = append(r.alpha, alpha[i]/scale), append(r.beta, beta[i]/scale)
		l.ended = l.ended || beta[i] == 0
	}
	l.followStrays(known[0][0] / scale)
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

// orthonormalize subtracts from each lane's next vector the known multiples of
// its previous and current ones, and makes it a unit vector orthogonal to the
// current one and to the locked ones that are due. It becomes the current vector. The
// results are its whole coefficient on the old one, and its length.
func (l *lanes) orthonormalize(known [][2]float64) (alpha, beta []float64, err error) {
	count, locked := len(l.runs), l.v.Vecs(0, l.removed)
	next, current, previous := l.block(l.next), l.block(l.current), l.block(l.previous)
	alpha, beta = make([]float64, count), make([]float64, count)
	onPrevious, onCurrent := make([]float64, count), make([]float64, count)
	var onLocked, ofCurrent []float64 // on the locked vectors, of the next and the current
	for i, k := range known {
		onPrevious[i], onCurrent[i], alpha[i] = -k[0], -k[1], k[1]
	}
	by := slices.Repeat([]float64{1}, count)
	update := func(lo, hi int) {
		if len(onLocked) > 0 {
			l.s.AddProduct(next.Rows(lo, hi), locked.Rows(lo, hi), onLocked)
		}
		if len(ofCurrent) > 0 {
			l.s.AddProduct(current.Rows(lo, hi), locked.Rows(lo, hi), ofCurrent)
		}
		for i := range count {
			x := next.Vec(i)[lo:hi]
			if onPrevious[i] != 0 {
				l.s.Update(x, 1, previous.Vecs(i, i+1).Rows(lo, hi), onPrevious[i:])
			}
			l.s.Update(x, by[i], current.Vecs(i, i+1).Rows(lo, hi), onCurrent[i:])
		}
	}

	for settled := false; !settled; {
		if err := l.s.Halted(); err != nil {
			return nil, nil, err
		}
		removed := l.removed
		sums := make([]float64, count*(2+2*removed))
		l.c.Basis.Sweep(sums, next, basis.Pass{Cost: 2*count + removed, Do: update}, 2*count, func(sum []float64, dual backend.Panel, lo, hi int) {
			for i := range count {
				l.s.Dots(sum[2*i:], next.Vecs(i, i+1).Rows(lo, hi), dual.Vec(i))
				l.s.Dots(sum[2*i+1:], current.Vecs(i, i+1).Rows(lo, hi), dual.Vec(i))
			}
			if removed > 0 {
				l.s.Gram(sum[2*count:], l.v.Vecs(0, removed).Rows(lo, hi), dual)
			}
			if removed > 0 && l.lazy {
				l.s.Gram(sum[(2+removed)*count:], l.v.Vecs(0, removed).Rows(lo, hi), current.Rows(lo, hi))
			}
		})
		floats.Scale(-1, sums[2*count:])
		settled, locked, onLocked = true, l.v.Vecs(0, removed), sums[2*count:][:removed*count]
		if l.lazy {
			ofCurrent = sums[(2+removed)*count:]
		}
		for i := range count {
			square, along := sums[2*i], sums[2*i+1]
			if err := basis.CheckSquare(square); err != nil {
				return nil, nil, err
			}
			onPrevious[i], onCurrent[i], alpha[i], beta[i] = 0, -along, alpha[i]+along, 0
			strays := onLocked[i*removed:][:removed]
			if gone := along*along + floats.Dot(strays, strays); math.Sqrt(square) > basis.Vanished {
				settled, beta[i] = settled && gone <= basis.MostRemoved*(square-gone), math.Sqrt(square-gone)
			}
			// What is left of a product that cancels may be mostly strays.
			if removed < l.locked && !(beta[i] > known[i][0]/10) {
				settled, l.removed = false, l.locked
			}
		}
	}
	for i, length := range beta {
		if length > 0 {
			by[i], onCurrent[i] = 1/length, onCurrent[i]/length
		}
	}
	l.s.Rows(next.Len, 3*count+l.removed, func(lo, hi, _ int) { update(lo, hi) })
	l.previous, l.current, l.next = l.current, l.next, l.previous
	return alpha, beta, nil
}
