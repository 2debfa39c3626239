package supernodal

// Columns is a factor as plain sparse columns, with a unit diagonal and the rows numbered
// as in the matrix. That suits a factor whose blocks are all small.
type Columns struct {
	Pivot   []int32 // the row on the diagonal of each column of L
	Ptr     []int   // column j has the entries Ptr[j] to Ptr[j+1]-1 below it
	Row     []int32
	Val     []float64
	Inverse []float64 // of D, by row
}

// Columns copies a factor that Definite made.
func (f *Factor) Columns() Columns {
	c := Columns{
		Pivot: f.perm[:f.core], Ptr: make([]int, 1, f.core+1), Inverse: make([]float64, len(f.perm)),
		Row: make([]int32, 0, int(f.Entries)), Val: make([]float64, 0, int(f.Entries)),
	}
	for j, i := range f.perm {
		c.Inverse[i] = f.inverse[j]
	}
	var b block
	for s, n := range f.nodes[:len(f.nodes)-1] {
		f.load(&b, int32(s))
		for j := range b.width {
			col := b.col(j)
			c.Inverse[f.perm[int(n.first)+j]] = col[j] * col[j]
			for r, x := range col {
				if r > j && x != 0 {
					c.Row, c.Val = append(c.Row, f.perm[f.rows[n.rows+r]]), append(c.Val, x*col[j])
				}
			}
			c.Ptr = append(c.Ptr, len(c.Row))
		}
	}
	return c
}
