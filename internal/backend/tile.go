package backend

const (
	// Lanes is the number of rows that a product walks side by side.
	Lanes = 8
	// MaxPiece is the most entries in a piece of a row. It bounds the error of a
	// sum in float32, and lets a hub's row fill all the lanes.
	MaxPiece = 128
)

// A Stripe is some rows of a sparse matrix, as tiles in the order of their use.
type Stripe struct {
	Rows, Cols int
	Tiles      []Tile
	Index      []uint16
	Values     []float64 // nil if they are all 1
}

// A Tile is a part of a Stripe whose rows and columns can be numbered in 16 bits
// from its corner. A repeated position counts as the sum.
//
// Its rows are cut into pieces, and pieces of one length are stored as groups of
// Lanes, so that loops have a predictable count and nothing is padded. In the
// stripe's Index a group is that length, the row of each piece, the first column
// of each, the second of each, and so on. The entries that no group takes follow
// singly, as a row and a column. The stripe's Values has an entry for each column.
type Tile struct {
	Row, Col        int // of the corner
	Index, Values   int // where the tile starts in each
	Groups, Singles int
	// Clear is the tile's height if it is the first of the stripe to have its
	// rows, and Scale is if it is the last. Otherwise they are 0.
	Clear, Scale int
	// Ahead and Stride are a hint: later tiles will read x from row Ahead on, and
	// the product may fetch Stride/Fraction rows of it for each of its Steps.
	Ahead, Stride int
}

// Fraction is the unit of a tile's Stride.
const Fraction = 16

// Steps returns how often the product of t can fetch a little of x: once for a
// group, and once for four single entries.
func (t *Tile) Steps() int { return t.Groups + t.Singles/4 }

// Do calls f for each entry of t, whose stripe has the given Index and Values.
func (t *Tile) Do(index []uint16, values []float64, f func(i, j int, v float64)) {
	index, k := index[t.Index:], t.Values
	visit := func(i, j uint16) {
		v := 1.0
		if values != nil {
			v, k = values[k], k+1
		}
		f(t.Row+int(i), t.Col+int(j), v)
	}
	for range t.Groups {
		var rows *[Lanes]uint16
		var cols []uint16
		rows, cols, index = NextGroup(index)
		for e, j := range cols {
			visit(rows[e%Lanes], j)
		}
	}
	for e := range t.Singles {
		visit(index[2*e], index[2*e+1])
	}
}

// Count adds the entries of each row of t to lengths, which starts at its corner.
func (t *Tile) Count(index []uint16, lengths []int) {
	index = index[t.Index:]
	for range t.Groups {
		var rows *[Lanes]uint16
		var cols []uint16
		rows, cols, index = NextGroup(index)
		for _, i := range rows {
			lengths[i] += len(cols) / Lanes
		}
	}
	for e := range t.Singles {
		lengths[index[2*e]]++
	}
}

// Unpack stores the entries of each row i of t from next[i] on, and advances that.
func (t *Tile) Unpack(index []uint16, values []float64, next []int, col []int32, val []float64) {
	index, k := index[t.Index:], t.Values
	piece := func(i uint16, cols []uint16, first, stride int) {
		at := next[i]
		for e := 0; e < len(cols); e, at = e+stride, at+1 {
			if col[at], val[at] = int32(t.Col+int(cols[e])), 1; values != nil {
				val[at] = values[first+e]
			}
		}
		next[i] = at
	}
	for range t.Groups {
		var rows *[Lanes]uint16
		var cols []uint16
		rows, cols, index = NextGroup(index)
		for lane, i := range rows {
			piece(i, cols[lane:], k+lane, Lanes)
		}
		k += len(cols)
	}
	for e := range t.Singles {
		piece(index[2*e], index[2*e+1:][:1], k+e, 1)
	}
}

// NextGroup returns the rows and columns of the group at the start of index, and
// what follows it.
func NextGroup(index []uint16) (rows *[Lanes]uint16, cols, rest []uint16) {
	end := 1 + Lanes + Lanes*int(index[0])
	return (*[Lanes]uint16)(index[1:]), index[1+Lanes : end], index[end:]
}
