package simplex

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

var serial, _ = space.New(kernel.Config{Threads: 1})

func TestCornersAndMixturesInvertMixing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for dim := 1; dim <= 8; dim++ {
		const n = 50
		k := dim + 1
		corners := mat.NewDense(k, dim, nil)
		corners.Apply(func(int, int, float64) float64 { return 10 + rng.NormFloat64() }, corners)
		weights := mat.NewDense(n, k, nil)
		for place, i := range rng.Perm(n) {
			row := weights.RawRowView(i)
			if place < k {
				row[place] = 1
				continue
			}
			for c := range row {
				row[c] = rng.ExpFloat64()
			}
			floats.Scale(1/floats.Sum(row), row)
		}
		var x mat.Dense
		x.Mul(weights, corners)

		found, err := Corners(serial, &x)
		if err != nil {
			t.Fatal(err)
		}
		for c := range k {
			matches := 0
			for f := range k {
				if slices.Equal(found.RawRowView(f), corners.RawRowView(c)) {
					matches++
				}
			}
			if matches != 1 {
				t.Errorf("dim %d: corner %d was found %d times", dim, c, matches)
			}
		}
		got, err := Mixtures(serial, &x, corners, slices.Repeat([]float64{1}, k))
		if err != nil || !mat.EqualApprox(got, weights, 1e-10) {
			t.Errorf("dim %d: the weights are not recovered; error %v", dim, err)
		}
	}
}

func TestMixturesScaleAndCut(t *testing.T) {
	got, err := Mixtures(serial, mat.NewDense(3, 1, []float64{-5, 1, 9}), mat.NewDense(2, 1, []float64{0, 2}), []float64{1, 3})
	want := mat.NewDense(3, 2, []float64{1, 0, 0.25, 0.75, 0, 1})
	if err != nil || !mat.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestFlat(t *testing.T) {
	line := mat.NewDense(3, 2, []float64{0, 0, 1, 1, 3, 3})
	for name, x := range map[string]*mat.Dense{"line": line, "point": mat.NewDense(1, 1, []float64{4})} {
		if _, err := Corners(serial, x); !errors.Is(err, ErrFlat) {
			t.Errorf("Corners of a %s: got %v, want ErrFlat", name, err)
		}
	}
	if _, err := Mixtures(serial, line, line, []float64{1, 1, 1}); !errors.Is(err, ErrFlat) {
		t.Errorf("Mixtures: got %v, want ErrFlat", err)
	}
}

func TestMedians(t *testing.T) {
	x := mat.NewDense(5, 2, []float64{1, 9, 4, 4, 100, 2, 6, 8, 1, 2})
	got := Medians(serial, x, []int{0, 2, 0, 2, 0}, 3)
	if want := mat.NewDense(2, 2, []float64{1, 2, 5, 6}); !mat.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
