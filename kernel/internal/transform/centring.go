package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// farOff is the ratio of a column's mean to its spread past which too many digits
// cancel when the mean is subtracted from a product.
const farOff = 1e3

// A Centring multiplies by A − 1·μᵀ, where μ holds the means of the columns, without
// filling A in. Only columns that are far from the origin are centred entry by
// entry. They have no zeros, so a dense copy is no larger than they are.
type Centring struct {
	Means []float64

	a, at   *operator.Operator
	ones    backend.Panel
	near    backend.Panel // the means, with 0 for the far columns
	far     []int         // among this rank's columns
	before  int           // the far columns of lower ranks
	columns backend.Panel // the far ones of all ranks, centred
	work    backend.Panel
}

func newCentring(a, at *operator.Operator) (*Centring, error) {
	s, m := a.S, float64(a.N)
	c := &Centring{a: a, at: at, ones: backend.Single(slices.Repeat([]float64{1}, a.Rows)), Means: make([]float64, a.Cols)}
	at.Apply(backend.Single(c.Means), c.ones)
	floats.Scale(1/m, c.Means)

	// The product with a random vector of mean 0 shows the spread of each column.
	y, spreads := space.NewPanel(a.Rows, 2), space.NewPanel(a.Cols, 2)
	for i := range y.Count {
		s.Randomize(y.Vec(i), at.First, -1, space.Stream(i))
		floats.AddConst(-s.Dot(y.Vec(i), c.ones.Vec(0))/m, y.Vec(i))
	}
	at.Apply(spreads, y)
	c.near = backend.Single(slices.Clone(c.Means))
	for j, mean := range c.Means {
		if math.Abs(mean)*math.Sqrt(m) > farOff*math.Hypot(spreads.Vec(0)[j], spreads.Vec(1)[j]) {
			c.far, c.near.Data[j] = append(c.far, j), 0
		}
	}

	offset := s.Ranks.Offsets(len(c.far))
	count := offset[s.Ranks.Size()]
	if err := s.Take("the centred columns", footprint.Vectors(a.Rows, count), footprint.Vectors(a.Cols, min(count, 1)*operator.MaxWidth)); err != nil {
		return nil, err
	}
	c.before, c.columns = offset[s.Ranks.Rank()], space.NewPanel(a.Rows, count)
	c.copyFar()
	for i := range count {
		column := c.columns.Vec(i)
		first := comm.Gather(s.Ranks, column[:min(len(column), 1)])[0] // whose difference from any other entry is exact
		floats.AddConst(-first, column)
		rest := floats.Sum(comm.Each(s.Ranks, floats.SumCompensated(column))) / m
		floats.AddConst(-rest, column)
		c.own(i, func(j int) { c.Means[j] = first + rest })
	}
	return c, s.Halted()
}

// own calls f with the place of far column i among this rank's columns, if it has that.
func (c *Centring) own(i int, f func(j int)) {
	if i -= c.before; i >= 0 && i < len(c.far) {
		f(c.far[i])
	}
}

// copyFar sets columns, from the entries or else by a product for each.
func (c *Centring) copyFar() {
	if c.columns.Count > 0 && c.a.Entries() != nil {
		c.a.Entries().DoNonZero(func(i, j int, v float64) {
			if at, ok := slices.BinarySearch(c.far, j); ok {
				c.columns.Vec(at)[i] += v
			}
		})
		return
	}
	unit := make([]float64, c.a.Cols)
	for i := 0; i < c.columns.Count && c.a.S.Halted() == nil; i++ {
		c.own(i, func(j int) { unit[j] = 1 })
		c.a.Apply(c.columns.Vecs(i, i+1), backend.Single(unit))
		c.own(i, func(j int) { unit[j] = 0 })
	}
}

func (c *Centring) forward(dst, x backend.Panel, o operator.Options) {
	count := c.columns.Count
	onFar := make([]float64, x.Count*count)
	if count > 0 {
		if c.work.Count < x.Count {
			c.work = space.NewPanel(x.Len, x.Count)
		}
		c.a.S.Copy(c.work.Vecs(0, x.Count), x)
		x = c.work.Vecs(0, x.Count)
		for i := range x.Count {
			for k, j := range c.far {
				onFar[i*count+c.before+k], x.Vec(i)[j] = x.Vec(i)[j], 0
			}
		}
		c.a.S.Ranks.Sum(onFar) //nolint:forbidigo // Only one rank has a term that is not 0.
	}
	c.a.Multiply(dst, x, o)
	if c.subtract(dst, c.ones, c.near, x); count > 0 {
		c.a.S.Add(dst, c.columns, onFar)
	}
}

func (c *Centring) backward(dst, y backend.Panel, o operator.Options) {
	c.at.Multiply(dst, y, o)
	if c.subtract(dst, c.near, c.ones, y); c.columns.Count > 0 {
		onFar := make([]float64, y.Count*c.columns.Count)
		c.a.S.Inner(onFar, c.columns, y)
		for i, product := range onFar {
			c.own(i%c.columns.Count, func(j int) { dst.Vec(i / c.columns.Count)[j] = product })
		}
	}
}

// subtract takes u·vᵀ·x from dst.
func (c *Centring) subtract(dst, u, v, x backend.Panel) {
	along := make([]float64, x.Count)
	c.a.S.Inner(along, v, x)
	floats.Scale(-1, along)
	c.a.S.Add(dst, u, along)
}
