// Package simplex finds the corners of a cloud of points that fills a simplex,
// and writes the points as mixtures of those corners.
package simplex

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
)

// ErrFlat means that the points lie in fewer dimensions than they have.
var ErrFlat = errors.New("the points do not span a simplex")

// flat is the height of a simplex, relative to its width, below which rounding
// and an eigensolver's error would decide the mixtures.
const flat = 1e-7

// Medians returns the median, in each coordinate, of each group of rows of x.
// Row i is in group label[i] < groups, and empty groups are left out.
//
// Unlike its mean, the median of a group that holds mostly copies of a corner
// is that corner.
func Medians(s *space.Space, x *mat.Dense, label []int, groups int) *mat.Dense {
	members := make([][]int, groups)
	for i, g := range label {
		members[g] = append(members[g], i)
	}
	members = slices.DeleteFunc(members, func(rows []int) bool { return len(rows) == 0 })

	_, dim := x.Dims()
	medians := mat.NewDense(len(members), dim, nil)
	s.Tasks(len(members)*dim, 64*len(label)*dim, func(task, worker int) {
		if s.Halted() != nil {
			return
		}
		rows, j := members[task/dim], task%dim
		column := s.Scratch(worker, len(rows), 1).Vec(0)
		for at, i := range rows {
			column[at] = x.At(i, j)
		}
		slices.Sort(column)
		medians.Set(task/dim, j, (column[(len(rows)-1)/2]+column[len(rows)/2])/2)
	})
	return medians
}

// Corners returns dim+1 of the rows of x, which has dim columns, by successive
// projection: the row farthest from the mean, then each time the row farthest
// from the flat through those already taken. A distance is convex, so if all
// rows are mixtures of dim+1 among them, those are the ones returned.
func Corners(s *space.Space, x *mat.Dense) (*mat.Dense, error) {
	n, dim := x.Dims()
	rest := mat.DenseCopyOf(x)
	step := make([]float64, dim)
	for i := range n {
		floats.AddScaled(step, 1/float64(n), x.RawRowView(i))
	}
	subtract(rest, step)

	corners := mat.NewDense(dim+1, dim, nil)
	first, width := longest(rest)
	corners.SetRow(0, x.RawRowView(first))
	subtract(rest, mat.Row(step, first, rest))
	for c := 1; c <= dim; c++ {
		if err := s.Halted(); err != nil {
			return nil, err
		}
		next, height := longest(rest)
		if height <= flat*width {
			return nil, ErrFlat
		}
		corners.SetRow(c, x.RawRowView(next))
		floats.ScaleTo(step, 1/height, rest.RawRowView(next))
		for i := range n {
			row := rest.RawRowView(i)
			floats.AddScaled(row, -floats.Dot(row, step), step)
		}
	}
	return corners, nil
}

// subtract takes v from every row of x.
func subtract(x *mat.Dense, v []float64) {
	for i := range x.RawMatrix().Rows {
		floats.Sub(x.RawRowView(i), v)
	}
}

// longest returns the first of the longest rows of x, and its length.
func longest(x *mat.Dense) (row int, length float64) {
	for i := range x.RawMatrix().Rows {
		if l := floats.Norm(x.RawRowView(i), 2); l > length {
			row, length = i, l
		}
	}
	return row, length
}

// Mixtures writes each row of x in barycentric weights of the corners,
// multiplies weight c by the positive scale[c], cuts negative weights to 0 and
// makes the rest sum to 1.
func Mixtures(s *space.Space, x, corners *mat.Dense, scale []float64) (*mat.Dense, error) {
	// The weights w of a row r solve w′·[corners 1] = [r′ 1].
	n, dim := x.Dims()
	var system, inverse mat.Dense
	system.Augment(corners, mat.NewVecDense(dim+1, slices.Repeat([]float64{1}, dim+1)))
	if err := inverse.Inverse(&system); err != nil {
		return nil, ErrFlat
	}
	weights := mat.NewDense(n, dim+1, nil)
	s.Rows(n, (dim+8)*(dim+8), func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			w := mat.Row(weights.RawRowView(i), dim, &inverse)
			for j, v := range x.RawRowView(i) {
				floats.AddScaled(w, v, inverse.RawRowView(j))
			}
			// The weights sum to 1 here, so one at least stays positive.
			var total float64
			for c := range w {
				w[c] = max(w[c], 0) * scale[c]
				total += w[c]
			}
			for c := range w {
				w[c] /= total
			}
		}
	})
	return weights, nil
}
