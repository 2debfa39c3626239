package iteration

import (
	"context"
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/census"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

const (
	// resolution is how far beyond the threshold, relative to it, an eigenvalue
	// must lie for a census to be long enough to bring it out.
	resolution = 2e-3
	// still is the relative change between looks below which a value has
	// settled, and the relative distance within which values are copies.
	still = 2e-4
	// censusWidth is the vectors in a block. Four cost little more than one in a
	// sparse product. One pass over the basis extends VᵀAV for a batch of blocks.
	censusWidth, censusBatch = 4, 16
	// slabWidth is the vectors that are allocated at once, in whole blocks.
	slabWidth = 32
	// The polynomial has at most censusDegree, and amplifies by at most censusGain,
	// which leaves a few digits to what is near the threshold.
	censusDegree, censusGain = 16, 1e12
	// Up to wholeOrder, a basis of the whole space takes a few milliseconds.
	wholeOrder = 256
)

// Census counts the eigenvalues of A beyond a threshold, without converging them or
// those within it. It is a census.Counter.
//
// It builds a block Krylov basis V of p(A), where the Chebyshev polynomial p stays
// within ±1 up to the threshold and rises steeply beyond. That puts most of the
// work into block products, and keeps V at a small multiple of the count. The
// eigenvalues of VᵀAV interlace those of A, so their count is never too high, and
// it rises to the true one as V grows.
type Census struct{ A *operator.Operator }

type counter struct {
	census.Options
	meter  request.Meter
	filter transform.Chebyshev
	// V has size vectors. The first so many as are shelved fill the slabs, so that
	// it grows without a copy. The rest lie in b, before the next block.
	b             *basis.Basis
	slabs         []backend.Panel
	size, shelved int

	projected [][]float64   // row i holds vᵢᵀAvⱼ for j ≤ i
	images    backend.Panel // A times the vectors that projected has no row for yet
	image     backend.Panel // A times the newest block
}

// Count implements census.Counter.
func (z Census) Count(ctx context.Context, o census.Options) (*census.Result, error) {
	return space.Run(ctx, z.A.S, func() (*census.Result, error) { return z.count(ctx, o) })
}

const counting = "counting eigenvalues"

func (z Census) count(ctx context.Context, o census.Options) (*census.Result, error) {
	if err := z.A.S.Take(counting, footprint.Census(z.A.N)...); err != nil {
		return nil, err
	}
	degree := max(1, min(math.Acosh(censusGain)/math.Acosh(max(o.Radius/o.Threshold, 1)), censusDegree))
	c := &counter{
		Options: o, meter: request.Meter{Ctx: ctx}, images: space.NewPanel(z.A.N, censusBatch),
		filter: transform.Chebyshev{A: z.A, Half: o.Threshold, Degree: int(degree), Work: space.NewPanel(z.A.N, censusWidth)},
		b:      basis.New(z.A, basis.Metric{Dim: z.A.N}, slabWidth+4*censusWidth, space.Stream(o.Seed)),
	}
	z.A.Meter = &c.meter
	build := c.grow
	if c.b.Dim <= wholeOrder {
		build = c.fill
	}
	r, err := build()
	// A block meets no more copies of an eigenvalue than it has vectors.
	if err == nil && r.Count < o.Limit {
		if value := weakestRepeat(r.Values[:r.Count]); value > 0 {
			r, err = c.addCopies(r, value)
		}
	}
	if err != nil {
		return nil, err
	}
	r.Count = min(r.Count, o.Limit)
	// p does not favour the largest value within the threshold, so only a basis of
	// the whole space knows it.
	known := r.Count
	if c.size == c.b.Dim {
		known = min(r.Count+1, o.Limit, len(r.Values))
	}
	r.Values, r.Settled, r.MatVecs = r.Values[:known], min(r.Settled, r.Count), c.meter.Used
	return r, nil
}

// block returns as many vectors as the newest block has, from the first on.
func (c *counter) block(first int) backend.Panel {
	return c.b.V.Vecs(first-c.shelved, first-c.shelved+c.image.Count)
}

func (c *counter) randomize() {
	for i := range censusWidth {
		c.b.Randomize(c.size-c.shelved+i, c.b.Draw())
	}
}

// prepare makes the next block orthonormal to V, and sets its image.
func (c *counter) prepare() error {
	b := c.b
	if c.size-c.shelved == slabWidth+2*censusWidth {
		dense := func(slabs int) float64 { return footprint.Projected(0, slabWidth*slabs, 1) }
		if err := b.S.Take(counting, footprint.Vectors(b.V.Len, slabWidth), dense(len(c.slabs)+2)-dense(len(c.slabs)+1)); err != nil {
			return err
		}
		slab := space.NewPanel(b.V.Len, slabWidth)
		b.S.Copy(slab, b.V.Vecs(0, slabWidth))
		b.S.Copy(b.V.Vecs(0, 3*censusWidth), b.V.Vecs(slabWidth, slabWidth+3*censusWidth))
		c.slabs, c.shelved = append(c.slabs, slab), c.shelved+slabWidth
	}
	// Nearly all that must go lies in the last two blocks, as in any Lanczos step.
	w := basis.Range(c.size-c.shelved, min(c.size+censusWidth, b.Dim)-c.shelved)
	pass := b.Subtract(w, b.Project(w, nil, backend.Panel{}, basis.Range(max(0, w.Lo-2*censusWidth), w.Lo)))
	for round, settled := 0, false; !settled; round, pass = round+1, nil {
		coef, err := b.Adopt(w, pass)
		if err != nil {
			return err
		}
		settled = round > 0 || c.slabs == nil
		for i := range w.Len() {
			settled = settled && (c.slabs == nil || coef.Row(i)[w.Lo+i] > 0.5)
		}
		for i := 0; !settled && i < len(c.slabs); i++ {
			b.Deflate(b.Vecs(w), c.slabs[i])
		}
	}
	waiting := c.size - len(c.projected)
	c.image = c.images.Vecs(waiting, waiting+w.Len())
	if c.filter.A.Apply(c.image, b.Vecs(w)); c.Progress != nil {
		c.Progress(c.meter.Used)
	}
	return b.S.Err(c.meter.Ctx)
}

// iterate is a step of subspace iteration on the next block, beside V.
func (c *counter) iterate() error {
	err := c.prepare()
	if err == nil {
		c.filter.Filter(c.block(c.size+censusWidth), c.block(c.size), c.image)
		c.b.S.Copy(c.block(c.size), c.block(c.size+censusWidth))
	}
	return err
}

// append adds the next block to V.
func (c *counter) append() error {
	err := c.prepare()
	if c.size += c.image.Count; err == nil && c.size-len(c.projected) == censusBatch {
		c.project()
	}
	return err
}

// project brings projected up to date.
func (c *counter) project() {
	if waiting := c.size - len(c.projected); waiting > 0 {
		c.projected = append(c.projected, make([][]float64, waiting)...)
		for _, v := range append(c.slabs, c.b.V.Vecs(0, c.size-c.shelved)) {
			h := make([]float64, waiting*v.Count)
			c.b.S.Inner(h, v, c.images.Vecs(0, waiting))
			for i := range waiting {
				c.projected[c.size-waiting+i] = append(c.projected[c.size-waiting+i], h[i*v.Count:][:v.Count]...)
			}
		}
	}
}

// ritz returns the eigenvalues of VᵀAV for the vectors from number from on, by
// falling magnitude.
func (c *counter) ritz(from int) ([]float64, error) {
	c.project()
	values, _, err := projected.Symmetric(c.b.S, c.size-from, func(i int) []float64 { return c.projected[from+i][from:] })
	request.Sort(request.LargestMagnitude, values, func(x float64) float64 { return x }, func(float64) float64 { return 2e-12 * c.Radius })
	return values, err
}

// stepsFor returns the number of applications of p after which an eigenvalue at
// ratio times the threshold outweighs all the noise of a random vector by the
// given factor.
func (c *counter) stepsFor(ratio, factor float64) int {
	return int(math.Ceil(math.Log(factor*math.Sqrt(float64(c.b.Dim))) / math.Acosh(ratio) / float64(c.filter.Degree)))
}

// fill makes a basis of the whole space, whose values are exact.
func (c *counter) fill() (*census.Result, error) {
	for c.size < c.b.Dim {
		c.randomize()
		if err := c.append(); err != nil {
			return nil, err
		}
	}
	return c.look(nil)
}

// grow extends the basis until the count has reached the limit or come to rest.
func (c *counter) grow() (*census.Result, error) {
	least := c.stepsFor(1+resolution, 4)
	last := &census.Result{}
	c.randomize()
	for step, look := 0, least/2; ; step++ {
		if err := c.append(); err != nil {
			return nil, err
		}
		// A look costs the cube of the size, so looks get rarer.
		if step >= look || c.size == c.b.Dim {
			r, err := c.look(last)
			if err != nil || c.size == c.b.Dim || r.Count >= c.Limit || step >= least && c.atRest(r, last) {
				return r, err
			}
			last, look = r, step+max(least/4, step/8, 2)
		}
		c.filter.Filter(c.block(c.size), c.block(c.size-censusWidth), c.image)
	}
}

// atRest reports whether the count is as it was at the last look, and the next
// value is not about to cross the threshold.
func (c *counter) atRest(r, last *census.Result) bool {
	if r.Count != last.Count || r.Count >= len(last.Values) {
		return false
	}
	next := math.Abs(r.Values[r.Count])
	rise := next - math.Abs(last.Values[r.Count])
	return next+rise < c.Threshold || rise < still*c.Threshold
}

// weakestRepeat returns the least magnitude that a block's worth of values
// share, or 0.
func weakestRepeat(values []float64) float64 {
	for i := len(values) - 1; i >= censusWidth-1; i-- {
		if v := math.Abs(values[i]); math.Abs(values[i-censusWidth+1]) <= v*(1+still) {
			return v
		}
	}
	return 0
}

// addCopies filters fresh blocks in the complement of the basis, for long enough
// to bring out copies of value and of all larger ones, until a block has none.
func (c *counter) addCopies(r *census.Result, value float64) (*census.Result, error) {
	steps := c.stepsFor(max(value/c.Threshold, 1+resolution), 1e6)
	for count, found := r.Count, 1; found > 0 && count < c.Limit && c.size < c.b.Dim; count += found {
		c.randomize()
		for range steps {
			if err := c.iterate(); err != nil {
				return nil, err
			}
		}
		from := c.size
		if err := c.append(); err != nil {
			return nil, err
		}
		values, err := c.ritz(from)
		if err != nil {
			return nil, err
		}
		found = c.beyond(values)
	}
	return c.look(r)
}

// look returns the count and all the Ritz values of the basis.
func (c *counter) look(last *census.Result) (*census.Result, error) {
	values, err := c.ritz(0)
	if err != nil {
		return nil, err
	}
	r := &census.Result{Count: c.beyond(values), Values: values, Settled: len(values)}
	if c.size == c.b.Dim || r.Count < c.Limit {
		return r, nil
	}
	for r.Settled = 0; r.Settled < len(last.Values); r.Settled++ {
		if math.Abs(values[r.Settled]) > math.Abs(last.Values[r.Settled])*(1+still) {
			break
		}
	}
	return r, nil
}

func (c *counter) beyond(values []float64) (count int) {
	for count < len(values) && math.Abs(values[count]) > c.Threshold {
		count++
	}
	return count
}
