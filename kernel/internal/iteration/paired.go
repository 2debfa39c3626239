package iteration

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// nextPaired is Next for an operator.Complex. A run on one vector is then complex Lanczos, and
// sees each eigenvalue once. So it seeks half the pairs, and multiplies them by i for the rest.
func (l *Lanczos) nextPaired(lead *Lead) (*Candidates, error) {
	for {
		c, err := l.next(lead)
		if err != nil || l.f.width > 1 {
			return c, err
		}
		c.Whole, l.r.Wanted, l.halved = c.Whole && !l.halved, l.r.K, false
		if err := l.addPartners(c); err != nil || len(c.Values) >= l.r.K {
			return c, err
		}
		lead = new(Lead)
		l.f.b.Randomize(c.Spare, l.f.b.Draw())
	}
}

// shedPartners takes i times the wanted vectors out of the last two, where only rounding has put them.
// They would grow until they had to be converged too. A part that is too large to drop stays.
func (l *Lanczos) shedPartners() {
	f, b, s := l.f, l.f.b, l.f.b.S
	// A step on the matrix itself is cheap, and lets them grow little.
	if steps := f.size - f.kept; f.kept == 0 || f.size == b.Dim || l.traits.Plain != nil && steps%4 != 1 {
		return
	} else if l.turned.Count == 0 {
		l.turned = space.Room(b.V.Len, 2)
	}
	wanted, last := b.V.Vecs(0, min(f.kept, l.r.Wanted+2)), b.V.Vecs(f.size-1, f.size+1)
	parts := b.Numbers(2 * wanted.Count)
	operator.TimesI(s, l.turned, last)
	s.Inner(parts, wanted, b.Dual(l.turned))
	for i, part := range parts {
		if math.Abs(part) > f.monitor.alarm {
			parts[i] = 0
		}
	}
	floats.Scale(-1, parts)
	s.Add(l.turned, wanted, parts)
	operator.TimesI(s, last, l.turned)
	s.Scale(last, -1)
}

// enoughWithPartners returns how many pairs give K with their partners. Rounding may still bring in
// the partner of one, and a value that comes twice is taken for that.
func (l *Lanczos) enoughWithPartners() (count int) {
	for covered := 0; covered < l.r.K && count < len(l.pairs); count++ {
		value, copies := l.pairs[count].value, 0
		for _, p := range l.pairs[:count] {
			if math.Abs(p.value-value) <= l.tie(value) {
				copies++
			}
		}
		covered += [...]int{2, 0, 1}[min(copies, 2)]
	}
	return max(count, (l.r.K+1)/2)
}

// addPartners locks i times each candidate, unless much of that is there already.
func (l *Lanczos) addPartners(c *Candidates) error {
	f, b := l.f, l.f.b
	for i, value := range c.Values {
		if f.locked >= min(b.Dim, max(l.r.K, l.plan.top-leastSpare)) {
			break
		}
		b.Recycle()
		w := basis.Range(f.locked, f.locked+1)
		operator.TimesI(b.S, b.Vecs(w), b.V.Vecs(i, i+1))
		h := b.Project(w, nil, backend.Panel{}, basis.Range(0, w.Hi))
		if parts := h.Row(0)[:w.Lo]; floats.Dot(parts, parts) > 0.1 {
			continue
		}
		if _, err := b.Orthonormalize(w, h); err != nil {
			return err
		}
		clear(f.t[w.Lo])
		f.t[w.Lo][w.Lo], f.locked, f.size = value, w.Hi, w.Hi
		c.Values, c.Spare = append(c.Values, value), w.Hi
	}
	return nil
}
