package iteration

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

// Dense takes the whole space as its basis, so the projected problem is the matrix itself.
// That needs the entries, and no mass matrix.
type Dense struct {
	T      *transform.Plain
	Demand Demand
}

// DenseArrays returns the memory of a Dense of order n, with that of the verdict.
func DenseArrays(n, k int) []float64 {
	return append(footprint.Lanczos(n, k, k+denseSpare, 1), footprint.Vectors(n, n), footprint.Projected(n, n, 1))
}

// denseSpare is room for the verdict to measure in blocks.
const denseSpare = 9

// Next implements Iteration. It needs no lead.
func (d Dense) Next(*Lead) (*Candidates, error) {
	a, r, n := d.T.A, d.T.R, d.T.A.N
	m := space.NewPanel(n, n)
	a.Entries().DoNonZero(func(i, j int, v float64) { m.Data[i*m.Stride+j] += v })
	var skew float64
	for i := range n {
		for j, x := range m.Vec(i)[:i] {
			skew = max(skew, math.Abs(x-m.Data[j*m.Stride+i]))
		}
	}
	values, vectors, err := projected.Symmetric(a.S, n, m.Vec)
	if err != nil {
		return nil, err
	}
	peak := max(-values[0], values[n-1], request.Tiny)
	if !(skew <= d.T.Traits().Asymmetry*peak) {
		return nil, request.NotSymmetric(skew/peak, 1)
	}
	c := &Candidates{
		Which: r.Which, Eigenvalue: d.T.Eigenvalue, Peak: peak, Norm: peak, Whole: true, Values: make([]float64, n),
		Tie: func(theta float64) float64 { return max(d.T.Tolerance(theta, peak), request.Rounding*peak) },
	}
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	request.Sort(r.Which, order, func(i int) float64 { return values[i] }, c.Tie)
	for at, i := range order {
		c.Values[at] = values[i]
	}
	r.Wanted, _ = d.Demand(c.Values, peak, true)
	c.Values, c.Others, c.Spare, r.Converged = c.Values[:r.Wanted], c.Values[r.Wanted:], r.Wanted, r.Wanted
	c.Basis = basis.New(a, d.T.Metric, r.K+denseSpare, space.Stream(r.Seed))
	for at, i := range order[:r.Wanted] {
		copy(c.Basis.V.Vec(at), vectors[i*n:])
	}
	return c, a.S.Err(r.Ctx)
}
