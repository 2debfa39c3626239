package draft

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/netfile/internal/text"
)

// Shape sets the size of the matrix whose entries are added, before or after them.
func (d *Draft) Shape(rows, cols int) error {
	switch {
	case rows != cols && d.Mirror != 0:
		return text.Malformed("the matrix is %d by %d, not square", rows, cols)
	case rows != cols && !d.Matrix && !d.TwoMode:
		return text.Malformed("the matrix is %d by %d, not square; pass --two-mode if its rows and columns are different kinds of node", rows, cols)
	case max(rows, cols) > adjacency.MaxNodes || d.TwoMode && rows+cols > adjacency.MaxNodes:
		return ErrTooManyNodes
	}
	d.rows, d.cols, d.Nodes, d.Names.First = rows, cols, rows, 1
	return nil
}

// Entry adds an entry of a matrix, counted from 0. One that is 0 is no edge even
// if weights were not asked for.
func (d *Draft) Entry(i, j int32, v float64) error {
	switch {
	case v == 0:
		return nil
	case !space.Finite(v):
		return text.Malformed("the entry at (%d, %d) is %v, not a finite number", i+1, j+1, v)
	case d.Weighted && !d.Matrix && d.Mirror < 0:
		return BadWeight(d.Names.At(int(i)), d.Names.At(int(j)), "", "has both signs in a skew-symmetric matrix")
	case d.Weighted && !d.Matrix && v < 0:
		return BadWeight(d.Names.At(int(i)), d.Names.At(int(j)), fmt.Sprint(v), "is negative")
	}
	if d.valued = d.valued || v != 1; d.Imaginary {
		j, d.hasImaginary = ^j, true
	}
	if d.Add(i, j, v); d.TwoMode && d.Mirror != 0 && i != j {
		d.Add(j, i, v)
	}
	return nil
}

// AdmitComplex refuses a complex matrix, of which what is said, unless that was asked for.
func (d *Draft) AdmitComplex(what string) error {
	if d.Complex {
		return nil
	}
	return text.Errorf(text.ErrUnsupported, "%s; complex matrices are read only for the eigenvalues of a Hermitian one", what)
}

// EndMatrix follows the entries. Under TwoMode it makes nodes of the columns, and
// names each side by its names, or from 1 if they are nil.
func (d *Draft) EndMatrix(rowNames, colNames []string) {
	if d.HasEdges = d.Mirror != 0; d.valued {
		d.NoteWeights(true)
	}
	if !d.TwoMode {
		return
	}
	d.Nodes, d.Names = d.rows+d.cols, adjacency.Names{}
	d.Sides = append(make([]bool, d.rows, d.Nodes), slices.Repeat([]bool{true}, d.cols)...)
	if rowNames == nil && colNames == nil {
		d.Names.IDs = make([]int64, 0, d.Nodes)
	}
	for side, names := range [2][]string{rowNames, colNames} {
		for i := range [2]int{d.rows, d.cols}[side] {
			switch {
			case rowNames == nil && colNames == nil:
				d.Names.IDs = append(d.Names.IDs, int64(i+1))
			case names == nil:
				d.Names.Text = append(d.Names.Text, strconv.Itoa(i+1))
			default:
				d.Names.Text = append(d.Names.Text, names[i])
			}
		}
	}
	for _, b := range d.Blocks {
		for e := range b.To {
			b.To[e] += int32(d.rows)
		}
	}
}

// A stored is the entries of a draft as a matrix that can only be walked. If there are imaginary
// parts, each column has one for them after it.
type stored struct {
	mat.Matrix
	d *Draft
}

func (s stored) Dims() (r, c int) {
	if s.d.hasImaginary {
		return s.d.rows, 2 * s.d.cols
	}
	return s.d.rows, s.d.cols
}

// DoNonZero gives each entry next to its mirror image, so that repeats of the
// two are added in the same order.
func (s stored) DoNonZero(f func(i, j int, v float64)) {
	for _, b := range s.d.Blocks {
		for e, i := range b.From {
			j, v, mirror, width, part := b.To[e], b.Weight[e], s.d.Mirror, 1, 0
			if s.d.hasImaginary {
				width = 2
			}
			if j < 0 {
				if j, part = ^j, 1; s.d.Conjugate {
					mirror = -mirror
				}
			}
			if f(int(i), width*int(j)+part, v); mirror != 0 && i != j {
				f(int(j), width*int(i)+part, mirror*v)
			}
		}
	}
}

// CSR returns the matrix in compressed rows, with repeated entries added. Parts must follow.
func (d *Draft) CSR() (rows, cols int, rowPtr []int, col []int32, val []float64, err error) {
	if err = d.checkTriangle(); err == nil {
		rowPtr, col, val, err = entries.CSR(stored{d: d}, d.Memory.Account, text.ErrMalformed)
	}
	return d.rows, d.cols, rowPtr, col, val, err
}

// Parts parts the real and the imaginary values of CSR's result, in place. If there are none of
// the second, it changes nothing.
func (d *Draft) Parts(rowPtr []int, col []int32, val []float64) (_ []int32, re, im []float64, err error) {
	if !d.hasImaginary {
		return col, val, nil, nil
	} else if err := d.Memory.Account.Take("the entries of the matrix", 8*float64(len(val))); err != nil {
		return nil, nil, nil, err
	}
	im = make([]float64, 0, len(val))
	for i, q := 1, 0; i < len(rowPtr); i++ {
		for ; q < rowPtr[i]; q++ {
			j, v, n := col[q], val[q], len(im)
			if n == rowPtr[i-1] || col[n-1] != j/2 {
				col[n], val[n], im, n = j/2, 0, append(im, 0), n+1
			}
			[2][]float64{val, im}[j%2][n-1] = v
		}
		rowPtr[i] = len(im)
	}
	if col, val = col[:len(im)], val[:len(im)]; !slices.ContainsFunc(im, func(v float64) bool { return v != 0 }) {
		im = nil
	}
	return col, val, im, nil
}

// checkTriangle refuses a mirrored matrix that lists an entry on both sides.
func (d *Draft) checkTriangle() error {
	each := func(f func(i, j int32) bool) (i, j int32, found bool) {
		for _, b := range d.Blocks {
			for e, i := range b.From {
				if j := max(b.To[e], ^b.To[e]); f(i, j) {
					return i, j, true
				}
			}
		}
		return 0, 0, false
	}
	if _, _, lower := each(func(i, j int32) bool { return i > j }); d.Mirror == 0 || !lower {
		return nil
	}
	upper := map[[2]int32]bool{}
	each(func(i, j int32) bool {
		if i < j {
			upper[[2]int32{j, i}] = true
		}
		return i < j && d.Memory.Charge(48) != nil
	})
	if err := d.Memory.Err(); err != nil {
		return err
	}
	if i, j, found := each(func(i, j int32) bool { return upper[[2]int32{i, j}] }); found {
		return text.Errorf(text.ErrAmbiguous, "the banner says that one triangle is listed, but (%d, %d) and (%d, %d) both are; "+
			"change the banner to general if the file lists the whole matrix", i+1, j+1, j+1, i+1)
	}
	return nil
}
