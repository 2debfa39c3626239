package ldl_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

// A mesh is the Laplacian of a box with its boundary held, and perhaps constraints that each
// tie two points. Its factor has blocks of several strips and bands.
type mesh struct {
	*kernel.Sparse
	values []float64 // of the Laplacian alone
}

func newMesh(t *testing.T, sides [3]int, constraints int) (m mesh) {
	n := sides[0] * sides[1] * sides[2]
	rows := make([]map[int]float64, n+constraints)
	for i := range rows {
		rows[i] = map[int]float64{}
	}
	for i := range n {
		value, step := 0.0, 1
		for _, side := range sides {
			at := i / step % side
			if value += 2 - 2*math.Cos(math.Pi*float64(at+1)/float64(side+1)); at > 0 {
				rows[i][i-step], rows[i-step][i] = -1, -1
			}
			step *= side
		}
		rows[i][i], m.values = 6, append(m.values, value)
	}
	for c := range constraints {
		i := c * (n / constraints)
		rows[n+c][i], rows[i][n+c], rows[n+c][i+1], rows[i+1][n+c] = 1, 1, -2, -2
	}
	ptr, col, val := []int{0}, []int32(nil), []float64(nil)
	for _, row := range rows {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			col, val = append(col, int32(j)), append(val, row[j])
		}
		ptr = append(ptr, len(col))
	}
	var err error
	if m.Sparse, err = kernel.NewSparse(len(rows), len(rows), ptr, col, val, kernel.Config{}); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMeshesAtAnyShiftAndThreads(t *testing.T) {
	rng, sides := rand.New(rand.NewPCG(1, 2)), [3]int{23, 24, 26}
	for _, c := range []struct {
		shift       float64
		constraints int
	}{{0, 0}, {0.3, 0}, {2 + 4*rng.Float64(), 0}, {0, 900}} {
		m := newMesh(t, sides, c.constraints)
		n, _ := m.Dims()
		b, negative := mat.NewDense(n, 11, nil), c.constraints
		b.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, b)
		for _, value := range m.values {
			if value < c.shift {
				negative++
			}
		}
		var first *mat.Dense
		for _, threads := range []int{1, 64} {
			name := fmt.Sprintf("shift %v, %d constraints, %d threads", c.shift, c.constraints, threads)
			f, err := ldl.Factorize(t.Context(), m.Sparse, ldl.Options{Shift: c.shift, Kernel: kernel.Config{Threads: threads}})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if _, got := f.Inertia(); got != negative {
				t.Errorf("%s: %d negative eigenvalues, want %d", name, got, negative)
			}
			x := new(mat.Dense)
			if err := f.SolveBlock(x, b); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			for k, ax := 0, make([]float64, n); k < 11; k++ {
				column, miss, size := mat.Col(nil, k, x), 0.0, 0.0
				m.Apply(ax, column)
				for i, xi := range column {
					miss, size = max(miss, math.Abs(ax[i]-c.shift*xi-b.At(i, k))), max(size, 12*math.Abs(xi))
				}
				if !(miss <= 1e-13*size) {
					t.Errorf("%s: column %d has a backward error of %.1e", name, k, miss/size)
				}
			}
			if first != nil && !mat.Equal(x, first) {
				t.Errorf("%s: the solution differs from that on one thread", name)
			}
			first = x
		}
	}
}

func TestSolveBlockInPlaceAndOnBadInput(t *testing.T) {
	f, err := ldl.Factorize(t.Context(), mat.NewSymDense(2, []float64{0, 2, 2, 0}), ldl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	whole := mat.NewDense(2, 3, []float64{2, 4, 7, 6, 8, 7})
	x := whole.Slice(0, 2, 0, 2).(*mat.Dense)
	if err := f.SolveBlock(x, x); err != nil || !mat.Equal(whole, mat.NewDense(2, 3, []float64{3, 4, 7, 1, 2, 7})) {
		t.Errorf("got %v, with the error %v", mat.Formatted(whole), err)
	}
	x.Set(1, 1, math.NaN())
	if err := f.SolveBlock(x, x); !errors.Is(err, kernel.ErrNotFinite) {
		t.Errorf("a NaN gave the error %v", err)
	}
	defer func() {
		if recover() == nil {
			t.Error("a dst of another shape gave no panic")
		}
	}()
	_ = f.SolveBlock(whole, x)
}
