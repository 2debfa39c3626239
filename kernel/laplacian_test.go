package kernel_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
)

// The graph is a path 0–1–2 with a loop at 1, out of order, and the lone node 3.
func TestLaplacians(t *testing.T) {
	rowPtr, col, weight := []int{0, 1, 4, 5, 5}, []int32{1, 2, 1, 0, 1}, []float64{1, 3, 7, 1, 3}
	a, b := -1/math.Sqrt(4), -3/math.Sqrt(12)
	for name, c := range map[string]struct {
		build  func([]int, []int32, []float64, kernel.Config) (*kernel.Sparse, error)
		weight []float64
		want   []float64
	}{
		"plain":      {kernel.NewLaplacian, weight, []float64{1, -1, 0, 0, -1, 4, -3, 0, 0, -3, 3, 0, 0, 0, 0, 0}},
		"unweighted": {kernel.NewLaplacian, nil, []float64{1, -1, 0, 0, -1, 2, -1, 0, 0, -1, 1, 0, 0, 0, 0, 0}},
		"normalized": {kernel.NewNormalizedLaplacian, weight, []float64{1, a, 0, 0, a, 1, b, 0, 0, b, 1, 0, 0, 0, 0, 0}},
	} {
		if l, err := c.build(rowPtr, col, c.weight, kernel.Config{}); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !mat.EqualApprox(l, mat.NewDense(4, 4, c.want), 1e-15) {
			t.Errorf("%s: got\n%v", name, mat.Formatted(l))
		}
	}
}

func TestLaplacianRefusesBadWeights(t *testing.T) {
	for text, c := range map[string]struct {
		rowPtr []int
		col    []int32
		weight []float64
		want   error
	}{
		"(1, 0) is -2":        {[]int{0, 1, 2}, []int32{1, 0}, []float64{2, -2}, kernel.ErrInvalid},
		"the column 2":        {[]int{0, 1, 2}, []int32{2, 0}, nil, kernel.ErrInvalid},
		"rowPtr":              {nil, nil, nil, kernel.ErrInvalid},
		"row 1 add up to NaN": {[]int{0, 1, 2}, []int32{1, 0}, []float64{1, math.NaN()}, kernel.ErrNotFinite},
	} {
		if _, err := kernel.NewNormalizedLaplacian(c.rowPtr, c.col, c.weight, kernel.Config{}); !errors.Is(err, c.want) || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %v with %q", err, c.want, text)
		}
	}
}
