package dcbm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// One seed may draw both a model and its edges, so each use has its own stream.
const (
	modelStream = 0x9e3779b97f4a7c15
	edgeStream  = 0xd1b54a32d192ed03
)

// PlantedP returns the k×k matrix with inside on the diagonal and across off it.
// It panics if k is not positive.
func PlantedP(k int, inside, across float64) *mat.SymDense {
	p := mat.NewSymDense(k, nil)
	for a := range k {
		for b := range a {
			p.SetSym(a, b, across)
		}
		p.SetSym(a, a, inside)
	}
	return p
}

// StrongP returns the 4×4 matrix of the paper's first, strong-signal experiment.
func StrongP() *mat.SymDense { return PlantedP(4, 1, 1.0/3) }

// WeakP returns the 4×4 matrix of the paper's second, weak-signal experiment.
func WeakP() *mat.SymDense {
	return mat.NewSymDense(4, []float64{
		1, 2.0 / 3, 0.1, 0.1,
		2.0 / 3, 1, 0.5, 0.5,
		0.1, 0.5, 1, 0.5,
		0.1, 0.5, 0.5, 1,
	})
}

// Experiment draws a model of the paper's simulation, with [StrongP] or [WeakP]
// as p: n nodes in equal, consecutive communities, and θᵢ/cₙ from a Pareto law
// with tail index 5 and mean 1.
//
// It takes cₙ = 3·√(log(n)/n), which gives errors close to the paper's table.
// The printed cₙ = 3·log(n)/n would give a mean degree below 1.
func Experiment(p *mat.SymDense, n int, seed uint64) (Model, error) {
	if err := checkShape(n, p); err != nil {
		return Model{}, err
	}
	if err := fits("the model", 8*float64(n), 8*float64(n)); err != nil {
		return Model{}, err
	}
	rng := rand.New(rand.NewPCG(seed, modelStream))
	m := Model{Theta: pareto(rng, n, 5), Labels: blocks(n, p.SymmetricDim()), P: p}
	floats.Scale(0.8*3*math.Sqrt(math.Log(float64(n))/float64(n)), m.Theta)
	return m, nil
}

// Design describes models by their size and density. The communities have equal
// sizes and are dealt at random, so the order of the nodes says nothing.
type Design struct {
	// Nodes is the number of nodes.
	Nodes int
	// P is the K×K matrix of link rates. Its scale does not matter.
	P *mat.SymDense
	// MeanDegree is the mean row sum of Ω off its diagonal, above 0 and at most
	// Nodes−1. Samples fall short of it as far as entries of Ω exceed 1.
	MeanDegree float64
	// Tail is the index, above 1, of the Pareto law of θ: the lower, the larger
	// the hubs. θ is capped at its mean times √(Nodes/MeanDegree), near which
	// hubs link for certain. Zero makes all θ equal.
	Tail float64
	// Mixed is the share of nodes, from 0 to 1, whose memberships are uniform on
	// the simplex. The rest are pure. A mixed node's label is its largest share.
	Mixed float64

	_ [0]func() // not comparable, so that slices and functions can be added
}

func (d Design) check() error {
	if err := checkShape(d.Nodes, d.P); err != nil {
		return err
	}
	switch {
	case d.Nodes < d.P.SymmetricDim():
		return invalid("%d nodes cannot fill %d communities", d.Nodes, d.P.SymmetricDim())
	case !isRate(d.MeanDegree) || d.MeanDegree == 0 || d.MeanDegree > float64(d.Nodes-1):
		return invalid("mean degree %v, want above 0 and at most %d for %d nodes", d.MeanDegree, d.Nodes-1, d.Nodes)
	case !isRate(d.Tail) || d.Tail != 0 && d.Tail <= 1:
		return invalid("tail index %v, want above 1, or 0 for equal degrees", d.Tail)
	case !isRate(d.Mixed) || d.Mixed > 1:
		return invalid("share of mixed nodes %v, want 0 to 1", d.Mixed)
	}
	return nil
}

// Model draws a model. The same seed gives the same model, and may be used
// again for [Model.Sample].
func (d Design) Model(seed uint64) (Model, error) {
	if err := d.check(); err != nil {
		return Model{}, err
	}
	n := float64(d.Nodes)
	if err := fits("the model", 8*n, 8*n, 8*n*math.Ceil(d.Mixed)*float64(1+d.P.SymmetricDim())); err != nil {
		return Model{}, err
	}
	rng := rand.New(rand.NewPCG(seed, modelStream))
	m := Model{Theta: pareto(rng, d.Nodes, d.Tail), Labels: blocks(d.Nodes, d.P.SymmetricDim()), P: d.P}
	rng.Shuffle(d.Nodes, func(i, j int) { m.Labels[i], m.Labels[j] = m.Labels[j], m.Labels[i] })
	if d.Mixed > 0 {
		m.mix(rng, d.Mixed)
	}
	limit := floats.Sum(m.Theta) / n * math.Sqrt(n/d.MeanDegree)
	for i, theta := range m.Theta {
		m.Theta[i] = min(theta, limit)
	}
	scale := math.Sqrt(n * d.MeanDegree / 2 / m.expectedEdges())
	if !isRate(scale) || scale == 0 {
		return Model{}, invalid("no scale of P gives mean degree %v: it is zero, or too large", d.MeanDegree)
	}
	floats.Scale(scale, m.Theta)
	return m, nil
}

// mix sets the memberships, with the given share of the nodes mixed.
func (m *Model) mix(rng *rand.Rand, share float64) {
	n := len(m.Labels)
	m.Memberships = mat.NewDense(n, m.P.SymmetricDim(), nil)
	for place, i := range rng.Perm(n) {
		row := m.Memberships.RawRowView(i)
		if float64(place) >= math.Round(share*float64(n)) {
			row[m.Labels[i]] = 1
			continue
		}
		for c := range row {
			row[c] = rng.ExpFloat64()
		}
		floats.Scale(1/floats.Sum(row), row)
		m.Labels[i] = floats.MaxIdx(row)
	}
}

// pareto draws n values with P(x > t) = t^−tail from 1 up, or ones for tail 0.
func pareto(rng *rand.Rand, n int, tail float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 1
		if tail > 0 {
			x[i] = math.Exp(rng.ExpFloat64() / tail)
		}
	}
	return x
}

// blocks labels n nodes with k consecutive runs whose lengths differ by 1 at most.
func blocks(n, k int) []int {
	labels := make([]int, n)
	for i := range labels {
		labels[i] = int(int64(i) * int64(k) / int64(n))
	}
	return labels
}
