package iteration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// A krylov is the decomposition A·V = V·T + W·C, where V is the first size
// vectors of the basis, W is the block of the next width, and C is the next
// rows of T. A is the operator of a transformation.
//
// T is banded, apart from the arrow that a restart leaves. The first locked
// vectors are converged eigenvectors whose coupling to the rest has been dropped.
type krylov struct {
	b       *basis.Basis
	op      *transform.Stepper
	monitor monitor

	t                   [][]float64 // the lower triangle of T
	size, locked, width int
	kept                int // the size after the last restart

	// ritzPairs returns these, which last until its next call.
	pairs []ritz
	coefs []float64

	norm, peak float64 // as in Candidates
	asymmetry  float64 // that is tolerated, relative to peak
	shortest   float64 // of the new vectors so far
	logLengths float64 // the sum of the logarithms of their lengths, since begin
}

// reserve makes room for so many vectors.
func (f *krylov) reserve(count int) {
	f.b.Grow(count, max(f.size+f.width, 1))
	old, rows := len(f.t), max(len(f.t), f.b.V.Count)
	f.t = slices.Grow(f.t, rows-old)
	for data := make([]float64, (rows-old)*(rows+old+1)/2); len(f.t) < rows; {
		n := len(f.t) + 1
		f.t, data = append(f.t, data[:n:n]), data[n:]
	}
}

// begin goes on from the width vectors that follow the locked ones, whatever
// they hold.
func (f *krylov) begin(width int) error {
	f.size, f.kept, f.width, f.logLengths = f.locked, f.locked, width, 0
	for _, row := range f.t[f.size:][:width] {
		clear(row)
	}
	f.monitor.reset(f.locked)
	w := basis.Range(f.size, f.size+width)
	_, err := f.b.Adopt(w, nil)
	if err == nil && f.b.B != nil && f.b.Dim < f.b.B.N {
		// A singular B cannot see the part in its null space, which each step
		// magnifies (Nour-Omid, Parlett, Ericsson and Jensen 1987).
		return f.purify(w, w.Hi)
	}
	return err
}

// purify multiplies the vectors w by the operator, in the room of those from spare
// on, and orthonormalises them again. That rids them of the pairs that they dominate.
func (f *krylov) purify(w basis.Span, spare int) error {
	product := f.b.V.Vecs(spare, spare+w.Len())
	if _, err := f.op.Step(product, f.b.Vecs(w), false); err != nil {
		return err
	}
	f.b.S.Copy(f.b.Vecs(w), product)
	_, err := f.b.Adopt(w, nil)
	return err
}

// beginAtRandom goes on from a random block.
func (f *krylov) beginAtRandom(width int) error {
	for i, random := 0, f.b.Draw(); i < width; i++ {
		f.b.Randomize(f.locked+i, random.Fork(i))
	}
	return f.begin(width)
}

// extend takes a Lanczos step, which adds the next block to the decomposition.
func (f *krylov) extend() error {
	f.b.Recycle()
	block, w := basis.Range(f.size, f.size+f.width), basis.Range(f.size+f.width, f.size+2*f.width)
	scale, err := f.op.Step(f.b.Vecs(w), f.b.Vecs(block), false)
	if err != nil {
		return err
	}
	// The block's own coefficients are guessed from the block before, so that
	// one pass both subtracts and measures, and leaves little to remove.
	known := f.b.NewTable(f.width, w.Lo)
	for i := range f.width {
		row := f.t[block.Lo+i]
		if clear(row[block.Lo:]); block.Lo > f.kept {
			row[block.Lo+i] = f.t[block.Lo+i-f.width][block.Lo+i-f.width]
		}
		floats.ScaleTo(known.Row(i)[:len(row)], scale, row)
	}
	h, spans := f.monitor.measure(f, block, w, known, scale)
	if err := f.checkSymmetry(block, h, scale); err != nil {
		return err
	}

	c := h
	if w.Lo >= f.b.Dim {
		c.Row(0)[w.Lo] = 0 // no direction is left
	} else if c, err = f.b.Orthonormalize(w, h, spans...); err != nil {
		return err
	}
	least := math.Inf(1)
	for i := range f.width {
		for l := range i + 1 {
			f.t[block.Lo+i][block.Lo+l] += (c.Row(i)[block.Lo+l] + c.Row(l)[block.Lo+i]) / 2 / scale
		}
		next := f.t[w.Lo+i]
		clear(next)
		for l := i; l < f.width; l++ {
			next[block.Lo+l] = c.Row(l)[w.Lo+i] / scale
		}
		least = min(least, next[block.Lo+i])
	}
	f.size, f.shortest, f.logLengths = block.Hi, min(f.shortest, least), f.logLengths+math.Log(least)
	return f.monitor.repair(f, block, w)
}

// sawNorm raises the bounds on the norm.
func (f *krylov) sawNorm(norm float64) {
	if norm > f.norm {
		f.norm, f.peak = norm, max(f.peak, norm)
	}
}

// checkSymmetry looks at the inner products of a block's residuals, which for
// an earlier vector u and a vector v of the block are uᵀAv − vᵀAu.
func (f *krylov) checkSymmetry(block basis.Span, h basis.Table, scale float64) error {
	for i := range block.Len() {
		if err := request.CheckFinite(h.Row(i)[block.Hi+i]); err != nil {
			return err
		}
		for j := f.locked; j < block.Lo+i; j++ {
			x := h.Row(i)[j]
			if j >= block.Lo {
				x -= h.Row(j - block.Lo)[block.Lo+i]
			}
			if err := f.checkAsymmetry(x / scale); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkAsymmetry checks a value of uᵀAv − vᵀAu.
func (f *krylov) checkAsymmetry(x float64) error {
	if x = math.Abs(x) / f.peak; x <= f.asymmetry {
		return nil
	}
	return request.NotSymmetric(x, f.b.Dim)
}
