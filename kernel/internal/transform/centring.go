package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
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
	far     []int
	columns backend.Panel // the far ones, centred
	work    backend.Panel
}

func newCentring(a, at *operator.Operator) (*Centring, error) {
	s, m := a.S, float64(a.Rows)
	c := &Centring{a: a, at: at, ones: backend.Single(slices.Repeat([]float64{1}, a.Rows)), Means: make([]float64, a.Cols)}
	at.Apply(backend.Single(c.Means), c.ones)
	floats.Scale(1/m, c.Means)

	// The product with a random vector of mean 0 shows the spread of each column.
	y, spreads := space.NewPanel(a.Rows, 2), space.NewPanel(a.Cols, 2)
	for i := range y.Count {
		s.Randomize(y.Vec(i), 0, -1, space.Stream(i))
		floats.AddConst(-floats.Sum(y.Vec(i))/m, y.Vec(i))
	}
	at.Apply(spreads, y)
	c.near = backend.Single(slices.Clone(c.Means))
	for j, mean := range c.Means {
		if math.Abs(mean)*math.Sqrt(m) > farOff*math.Hypot(spreads.Vec(0)[j], spreads.Vec(1)[j]) {
			c.far, c.near.Data[j] = append(c.far, j), 0
		}
	}

	if err := s.Take("the centred columns", footprint.Vectors(a.Rows, len(c.far)), footprint.Vectors(a.Cols, min(len(c.far), 1)*operator.MaxWidth)); err != nil {
		return nil, err
	}
	c.copyFar()
	for i, j := range c.far {
		column := c.columns.Vec(i)
		first := column[0] // whose difference from any other entry is exact
		floats.AddConst(-first, column)
		rest := floats.SumCompensated(column) / m
		floats.AddConst(-rest, column)
		c.Means[j] = first + rest
	}
	return c, s.Halted()
}

// copyFar sets columns, from the entries or else by a product for each.
func (c *Centring) copyFar() {
	c.columns = space.NewPanel(c.a.Rows, len(c.far))
	if len(c.far) > 0 && c.a.Entries() != nil {
		c.a.Entries().DoNonZero(func(i, j int, v float64) {
			if at, ok := slices.BinarySearch(c.far, j); ok {
				c.columns.Vec(at)[i] += v
			}
		})
		return
	}
	unit := make([]float64, c.a.Cols)
	for i, j := range c.far {
		if c.a.S.Halted() != nil {
			return
		}
		unit[j] = 1
		c.a.Apply(c.columns.Vecs(i, i+1), backend.Single(unit))
		unit[j] = 0
	}
}

func (c *Centring) forward(dst, x backend.Panel, o operator.Options) {
	var onFar []float64
	if len(c.far) > 0 {
		if c.work.Count < x.Count {
			c.work = space.NewPanel(x.Len, x.Count)
		}
		c.a.S.Copy(c.work.Vecs(0, x.Count), x)
		x = c.work.Vecs(0, x.Count)
		for i := range x.Count {
			for _, j := range c.far {
				onFar, x.Vec(i)[j] = append(onFar, x.Vec(i)[j]), 0
			}
		}
	}
	c.a.Multiply(dst, x, o)
	if c.subtract(dst, c.ones, c.near, x); len(c.far) > 0 {
		c.a.S.Add(dst, c.columns, onFar)
	}
}

func (c *Centring) backward(dst, y backend.Panel, o operator.Options) {
	c.at.Multiply(dst, y, o)
	if c.subtract(dst, c.near, c.ones, y); len(c.far) > 0 {
		onFar := make([]float64, y.Count*len(c.far))
		c.a.S.Inner(onFar, c.columns, y)
		for i, product := range onFar {
			dst.Vec(i / len(c.far))[c.far[i%len(c.far)]] = product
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
