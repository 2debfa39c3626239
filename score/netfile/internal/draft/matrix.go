package draft

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
)

// Admit is that of matrix.Network.
func (d *Draft) Admit(rows, cols int) error {
	if rows != cols && !d.TwoMode {
		return text.Malformed("the matrix is %d by %d, not square; pass --two-mode if its rows and columns are different kinds of node", rows, cols)
	} else if d.TwoMode && rows > adjacency.MaxNodes-cols {
		return matrix.ErrTooManyNodes
	}
	d.Nodes, d.Names.First = rows, 1
	return nil
}

// Signed is that of matrix.Network.
func (d *Draft) Signed(i, j int32, v float64) error {
	if d.Mirror < 0 {
		return BadWeight(d.Names.At(int(i)), d.Names.At(int(j)), "", "has both signs in a skew-symmetric matrix")
	}
	return BadWeight(d.Names.At(int(i)), d.Names.At(int(j)), fmt.Sprint(v), "is negative")
}

// AddRepeats adds the weights of entries in the same place, as a sparse matrix means them.
func (d *Draft) AddRepeats() error {
	if !d.Weighted || d.Pattern && !d.Valued {
		return nil
	}
	rowPtr, col, val, err := d.Compress(0)
	if err != nil || len(col) == d.Entries {
		return err
	}
	d.Notice("%s added to an earlier one in the same place", text.Count(d.Entries-len(col), "entry is", "entries are"))
	from := make([]int32, 0, len(col))
	for i := range d.Rows {
		from = append(from, slices.Repeat([]int32{int32(i)}, rowPtr[i+1]-rowPtr[i])...)
	}
	d.Blocks, d.Entries = entries.Block{From: from, To: col, Weight: val}.Blocks(), len(col)
	return nil
}

// EndMatrix follows the entries. Under TwoMode it makes nodes of the columns, and
// names each side by its names, or from 1 if they are nil.
func (d *Draft) EndMatrix(rowNames, colNames []string) error {
	if d.Zeros > 0 {
		d.Notice("%s 0 and so no edge", text.Count(d.Zeros, "entry is", "entries are"))
	}
	if d.HasEdges = d.Mirror != 0; d.Valued || d.Pattern {
		d.NoteWeights(d.Valued)
	}
	if !d.TwoMode {
		return nil
	} else if err := d.Memory.Charge(10 * (float64(d.Rows) + float64(d.Cols))); err != nil {
		return err
	}
	d.Nodes, d.Names = d.Rows+d.Cols, adjacency.Names{}
	d.Sides = append(make([]bool, d.Rows, d.Nodes), slices.Repeat([]bool{true}, d.Cols)...)
	for side, names := range [2][]string{rowNames, colNames} {
		for i := range [2]int{d.Rows, d.Cols}[side] {
			switch {
			case rowNames == nil && colNames == nil:
				d.Names.IDs = append(slices.Grow(d.Names.IDs, d.Nodes-len(d.Names.IDs)), int64(i+1))
			case names == nil:
				d.Names.Text = append(d.Names.Text, strconv.Itoa(i+1))
			default:
				d.Names.Text = append(d.Names.Text, names[i])
			}
		}
	}
	for _, b := range slices.Clone(d.Blocks) {
		for e, i := range b.From {
			if j := b.To[e]; d.Mirror != 0 && i != j {
				d.Add(j, i+int32(d.Rows), b.WeightOf(e))
			}
			b.To[e] += int32(d.Rows)
		}
	}
	return nil
}
