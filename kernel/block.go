package kernel

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/tiled"
)

// ApplyBlock sets dst = A·x, reading A once for every eight columns of x. An empty
// dst is resized, and stays empty if the product is. It panics if the shapes do
// not match, or if dst and x overlap.
//
// It is fastest with 1, 2, 4 or 8 columns and a dst that is not a view. It
// allocates as Apply does if x is a mat.Dense, a mat.VecDense or the transpose of
// one, and otherwise copies x.
//
// With several ranks, all pass the same number of columns, except that a rank with
// no rows may pass empty matrices.
func (a *Sparse) ApplyBlock(dst *mat.Dense, x mat.Matrix) { a.multiply("ApplyBlock", a.m, dst, x) }

// ApplyTrans sets dst = Aᵀ·x, and is otherwise like ApplyBlock. The first call
// builds and keeps the transpose, which A shares with its scalings, so that later
// ones are as fast as products with A. It panics with a
// [MemoryError] if the process has no room for the transpose.
func (a *Sparse) ApplyTrans(dst *mat.Dense, x mat.Matrix) { a.multiply("ApplyTrans", a.m.T(), dst, x) }

// multiply sets dst = m·x, where m is a or its transpose.
func (a *Sparse) multiply(method string, m *tiled.Matrix, dst *mat.Dense, x mat.Matrix) {
	r, c := m.Dims()
	rows, vectors := x.Dims()
	if rows != c {
		panic(fmt.Sprintf("kernel: %s with an x of %d rows, want %d", method, rows, c))
	}
	dstRows, dstCols := dst.Dims()
	if rows == 0 && vectors == 0 {
		vectors = dstCols // an empty Dense has no width
	}
	if all := m.Vectors(vectors); r == 0 || c == 0 && vectors == 0 {
		vectors = all
	} else if all != vectors {
		panic(fmt.Sprintf("kernel: %s with %d columns on this rank and %d on another", method, vectors, all))
	}
	if !dst.IsEmpty() && (dstRows != r || dstCols != vectors) {
		panic(fmt.Sprintf("kernel: %s with a %d×%d dst, want %d×%d or empty", method, dstRows, dstCols, r, vectors))
	}
	if dst.IsEmpty() && r > 0 && vectors > 0 {
		dst.ReuseAs(r, vectors)
	}
	to, from := strided(dst), strided(x)
	to.Cols, from.Cols = vectors, vectors
	if collide(to, from) {
		panic("kernel: dst and x overlap")
	}
	var team *parallel.Team
	if resident, ok := x.(space.Resident); ok {
		team = resident.Team()
	}
	m.Multiply(to, from, team, false)
}

// column returns x as a matrix.
func column(x []float64) backend.Strided {
	return backend.Strided{Data: x, Rows: len(x), Cols: 1, Down: 1, Across: 1}
}

// strided returns the storage of m, or of a copy if m has none to show.
func strided(m mat.Matrix) backend.Strided {
	r, c := m.Dims()
	if r == 0 || c == 0 {
		return backend.Strided{Rows: r, Cols: c}
	}
	switch m := m.(type) {
	case mat.RawMatrixer:
		raw := m.RawMatrix()
		return backend.Strided{Data: raw.Data, Rows: r, Cols: c, Down: raw.Stride, Across: 1}
	case mat.RawVectorer:
		if raw := m.RawVector(); raw.Inc > 0 && c == 1 {
			return backend.Strided{Data: raw.Data, Rows: r, Cols: c, Down: raw.Inc, Across: 1}
		}
	case mat.Untransposer:
		t := strided(m.Untranspose())
		return backend.Strided{Data: t.Data, Rows: r, Cols: c, Down: t.Across, Across: t.Down}
	}
	return strided(mat.DenseCopyOf(m))
}

// collide reports whether dst, which is stored by rows, may share an entry with x.
// Views side by side in one matrix do not.
func collide(dst, x backend.Strided) bool {
	if !overlap(dst.Span(), x.Span()) {
		return false
	}
	stride, run := x.Down, x.Cols
	if x.Across != 1 {
		stride, run = x.Across, x.Rows
	}
	if stride != dst.Down {
		return true
	}
	apart := int(address(&dst.Data[0])-address(&x.Data[0])) / 8
	apart = (apart%stride + stride) % stride
	return apart < run || apart+dst.Cols > stride
}
