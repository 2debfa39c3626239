package workload

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Points describes a set of points to split into K clusters.
type Points struct{ Rows, Cols, K int }

// PointSets returns the sets on which Lloyd steps are compared with the peers.
func PointSets() []Points {
	return []Points{{1e6, 3, 4}, {1e6, 8, 8}, {1e5, 32, 32}, {1e5, 128, 256}, {2e4, 768, 256}}
}

// Neighbors is how many each point gets.
const Neighbors = 10

// NeighborSets returns the sets in which all neighbours are found.
func NeighborSets() []Points {
	return []Points{{5e5, 3, 10}, {6e4, 12, 10}, {4e4, 50, 10}, {2e4, 384, 10}}
}

// IndexSet returns the set that is queried.
func IndexSet() Points { return Points{1e6, 3, 10} }

// Name returns a name such as 100kx32k32, for 100,000 × 32 and 32 clusters.
func (p Points) Name() string {
	rows := fmt.Sprint(p.Rows)
	if p.Rows%1e6 == 0 {
		rows = fmt.Sprint(p.Rows/1e6, "m")
	} else if p.Rows%1e3 == 0 {
		rows = fmt.Sprint(p.Rows/1e3, "k")
	}
	return fmt.Sprintf("%sx%dk%d", rows, p.Cols, p.K)
}

// Sample draws the points from K Gaussian clouds of unit variance, and returns
// the first K of them as starting centres. The clouds lie about 3 apart in any
// dimension: they overlap, so Lloyd's iteration keeps moving for many steps.
func (p Points) Sample() (x, centers *mat.Dense) {
	rng := rand.New(rand.NewPCG(seed, uint64(p.Cols)))
	means := make([]float64, p.K*p.Cols)
	for i := range means {
		means[i] = rng.NormFloat64() * 3 / math.Sqrt(2*float64(p.Cols))
	}
	x = mat.NewDense(p.Rows, p.Cols, nil)
	for i := range p.Rows {
		mean := means[rng.IntN(p.K)*p.Cols:]
		for j := range p.Cols {
			x.Set(i, j, mean[j]+rng.NormFloat64())
		}
	}
	return x, mat.DenseCopyOf(x.Slice(0, p.K, 0, p.Cols))
}
