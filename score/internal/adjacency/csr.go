package adjacency

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// FromCSR returns the graph of a square matrix in compressed rows, which it
// copies. A matrix that is symmetric and sorted, with no loops, repeats or
// zeros, is taken in one pass; any other goes through Build. The account gets the memory.
func FromCSR(rowPtr []int, col []int32, weight []float64, account *memory.Account) (*Graph, error) {
	if err := checkShape(rowPtr, col, weight); err != nil {
		return nil, err
	}
	if err := account.Take(what, 8*float64(len(rowPtr)), 4*float64(len(col)), 8*float64(len(weight))); err != nil {
		return nil, err
	}
	g := &Graph{n: len(rowPtr) - 1, rowPtr: slices.Clone(rowPtr), col: hugepage.Make[int32](len(col))}
	if weight != nil {
		g.weight = hugepage.Make[float64](len(col))
	}
	cut := rowTasks(rowPtr)
	skews, simple := make([]uint64, len(cut)-1), make([]bool, len(cut)-1)
	parallel.For(0, len(skews), func(t, _ int) {
		lo, hi := rowPtr[cut[t]], rowPtr[cut[t+1]]
		copy(g.col[lo:hi], col[lo:hi])
		if weight != nil {
			copy(g.weight[lo:hi], weight[lo:hi])
		}
		skews[t], simple[t] = g.inspect(cut[t], cut[t+1])
	})
	var skew uint64
	for _, s := range skews {
		skew += s
	}
	if skew == 0 && !slices.Contains(simple, false) {
		g.dropped.Reversed = len(col) / 2
		g.total()
		return g, nil
	}
	from := g.col // its room is reused for the row of each entry
	for i := range g.n {
		for p := rowPtr[i]; p < rowPtr[i+1]; p++ {
			from[p] = int32(i)
		}
	}
	return Build(context.Background(), g.n, Block{From: from, To: col, Weight: weight}.Blocks(), Config{}, account)
}

func checkShape(rowPtr []int, col []int32, weight []float64) error {
	n := len(rowPtr) - 1
	switch {
	case n < 0 || n > MaxNodes:
		return fmt.Errorf("%w: rowPtr has %d elements, want one more than the nodes", ErrInvalid, n+1)
	case rowPtr[0] != 0 || rowPtr[n] != len(col):
		return fmt.Errorf("%w: rowPtr runs from %d to %d, want 0 to len(col) = %d",
			ErrInvalid, rowPtr[0], rowPtr[n], len(col))
	case weight != nil && len(weight) != len(col):
		return fmt.Errorf("%w: %d weights for %d entries", ErrInvalid, len(weight), len(col))
	}
	for i := range n {
		if rowPtr[i] > rowPtr[i+1] {
			return fmt.Errorf("%w: rowPtr falls from %d to %d at row %d", ErrInvalid, rowPtr[i], rowPtr[i+1], i)
		}
	}
	return nil
}

// inspect reports whether rows lo to hi are those of a simple graph, symmetry
// aside. For that it returns skew, the hashes of the entries above the diagonal
// less those of the mirrored entries below. Summed over all rows this is 0 for
// a symmetric matrix, and for another with a chance of about 2⁻⁶⁴; looking up
// each mirrored entry would cost a cache miss instead of two multiplications.
func (g *Graph) inspect(lo, hi int) (skew uint64, simple bool) {
	for i := lo; i < hi; i++ {
		start, end := g.rowPtr[i], g.rowPtr[i+1]
		row := g.col[start:end]
		sum, ok := rowSkew(uint64(i), row)
		if !ok || start < end && int(row[len(row)-1]) >= g.n {
			return 0, false
		}
		skew += sum
		if g.weight == nil {
			continue
		}
		for p, w := range g.weight[start:end] {
			if w == 0 || !ValidWeight(w) {
				return 0, false
			}
			pair, below := unordered(uint64(i), uint64(row[p]))
			skew += (mix(mix(pair)^math.Float64bits(w)) ^ below) - below
		}
	}
	return skew, true
}

// rowSkew returns the skew of the pattern of row i, and whether its columns
// ascend from 0 or more and leave out i.
func rowSkew(i uint64, row []int32) (skew uint64, ok bool) {
	last := int32(-1)
	for _, j := range row {
		if j <= last || uint64(j) == i {
			return 0, false
		}
		pair, below := unordered(i, uint64(j))
		skew, last = skew+(mix(pair)^below)-below, j
	}
	return skew, true
}

// unordered returns a word that is the same for (i, j) and (j, i) and for no
// other pair, and a mask of ones if j < i, with which (h^mask)−mask is −h. It has
// no branch, which would be mispredicted once in every row.
func unordered(i, j uint64) (pair, below uint64) {
	below = uint64(int64(j-i) >> 63)
	return (i+j)<<32 | (((j - i) ^ below) - below), below
}

// mix is the SplitMix64 finaliser, a bijection that scrambles all bits.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
