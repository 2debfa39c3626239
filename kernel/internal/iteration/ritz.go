package iteration

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
)

// A ritz is an approximate eigenpair (value, V·coef) of a decomposition. Its
// residual is the next block times coupling.
type ritz struct {
	value, residual float64
	coef, coupling  []float64
	slot            int // its place in the basis, if it is locked
	locked          bool
	extreme         bool // the least or the greatest of the unlocked values
}

// valuesOf returns the values of the pairs, or of those that are not locked.
func valuesOf(pairs []ritz, lockedToo bool) []float64 {
	values := make([]float64, 0, len(pairs))
	for _, p := range pairs {
		if lockedToo || !p.locked {
			values = append(values, p.value)
		}
	}
	return values
}

// byDominance orders pairs with the locked ones first, as they lie, and the
// others by falling magnitude.
func byDominance(a, b ritz) int {
	switch {
	case a.locked && b.locked:
		return a.slot - b.slot
	case a.locked:
		return -1
	case b.locked:
		return 1
	}
	return cmp.Compare(math.Abs(b.value), math.Abs(a.value))
}

// ritzPairs returns all the Ritz pairs: the locked ones, and then the others by
// rising value.
func (f *krylov) ritzPairs() ([]ritz, error) {
	m := f.size - f.locked
	values, vectors, err := projected.Symmetric(f.b.S, m, func(i int) []float64 { return f.t[f.locked+i][f.locked:] })
	if err != nil {
		return nil, err
	}
	if stride := f.size + f.width; cap(f.pairs) < f.size || cap(f.coefs) < f.size*stride {
		most := min(2*stride, len(f.t)+f.width)
		f.pairs, f.coefs = make([]ritz, most), make([]float64, most*most)
	}
	pairs := f.pairs[:f.size]
	for i := range pairs {
		row := f.coefs[i*(f.size+f.width):][:f.size+f.width]
		clear(row)
		p := ritz{coef: row[:f.size], coupling: row[f.size:], slot: i, locked: i < f.locked}
		if p.locked {
			p.value, p.coef[i] = f.t[i][i], 1
		} else {
			p.value, p.extreme = values[i-f.locked], i == f.locked || i == f.size-1
			copy(p.coef[f.locked:], vectors[(i-f.locked)*m:])
			for l := range p.coupling {
				for j := max(f.locked, f.size-f.width); j < f.size; j++ {
					p.coupling[l] += p.coef[j] * f.t[f.size+l][j]
				}
				p.residual = math.Hypot(p.residual, p.coupling[l])
			}
			f.sawNorm(math.Abs(p.value))
		}
		pairs[i] = p
	}
	return pairs, nil
}

// restart shrinks the decomposition to the given pairs, the locked ones first,
// and goes on from the same next block.
func (f *krylov) restart(keep []ritz) {
	next := f.b.V.Vecs(f.size, f.size+f.width)
	f.compress(keep)
	f.monitor.reset(f.locked)
	f.kept = f.size
	f.b.S.Copy(f.b.V.Vecs(f.size, f.size+f.width), next)
	for l, row := range f.t[f.size:][:f.width] {
		for i, p := range keep {
			row[i] = p.coupling[l]
		}
	}
}

// compress makes the pairs the basis, so that T is diagonal.
func (f *krylov) compress(pairs []ritz) {
	// Locked vectors that stay where they are need not be read.
	still := 0
	for still < len(pairs) && pairs[still].locked && pairs[still].slot == still {
		still++
	}
	c := f.b.Numbers(len(pairs) * f.size)[:0]
	f.locked = 0
	for i, p := range pairs {
		if i >= still {
			c = append(c, p.coef[still:]...)
		}
		clear(f.t[i])
		if f.t[i][i] = p.value; p.locked {
			f.locked++
		}
	}
	if still < len(pairs) {
		f.b.S.Mix(f.b.V.Vecs(still, len(pairs)), f.b.V.Vecs(still, f.size), c)
	}
	f.size = len(pairs)
}

// lock shrinks the decomposition to the given pairs, dominant ones first, and
// drops their residuals. It leaves no next block.
//
// It purifies each block of new vectors that has one which purifies picks, unless that is nil.
// If thorough, it orthogonalises each to the square of the rounding unit, for an operator that magnifies what is left.
func (f *krylov) lock(pairs []ritz, purifies func(ritz) bool, thorough bool) (err error) {
	slices.SortStableFunc(pairs, byDominance)
	f.compress(pairs)
	first, slack := f.locked, f.b.Slack
	if f.b.Slack = 0; thorough && purifies != nil && f.b.B != nil && f.b.Dim < f.b.B.N {
		err = f.realign(pairs[first:])
	}
	f.locked = f.size
	width := f.width
	if thorough {
		width = 1
	}
	for i := first; i < f.locked && err == nil; i += width {
		w := basis.Range(i, min(i+width, f.locked))
		if err = f.b.S.Halted(); err == nil && purifies != nil && slices.ContainsFunc(pairs[w.Lo:w.Hi], purifies) {
			err = f.purify(w, f.locked)
		}
		for pass := 0; thorough && pass < 2 && err == nil; pass++ {
			_, err = f.b.Adopt(w, nil)
		}
	}
	f.b.Slack = slack
	return err
}

// realign purifies the unlocked pairs, which are the basis, and finds them afresh in their
// span. The null space of a singular B grows in a long decomposition, until its rounding
// errors in the inner products spoil T.
func (f *krylov) realign(pairs []ritz) error {
	product := f.b.V.Vecs(f.size, f.size+1)
	for i := f.locked; i < f.size; i++ {
		if err := f.purify(basis.Range(i, i+1), f.size); err != nil {
			return err
		}
		scale, err := f.op.Step(product, f.b.V.Vecs(i, i+1), false)
		if err != nil {
			return err
		}
		row := f.t[i][f.locked : i+1]
		f.b.S.Inner(row, f.b.V.Vecs(f.locked, i+1), f.b.Dual(product))
		floats.Scale(1/scale, row)
	}
	width := f.width
	f.width = 0 // there is no next block
	fresh, err := f.ritzPairs()
	if f.width = width; err != nil {
		return err
	}
	slices.SortStableFunc(fresh, byDominance)
	for i, p := range fresh[f.locked:] {
		pairs[i].value = p.value
	}
	f.compress(fresh)
	return nil
}
