package matrix

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// An npz is a sparse matrix as scipy.sparse.save_npz writes it: a zip archive of
// NumPy arrays. Benchmarks for graph learning put adj_ before their names.
type npz struct {
	*Source
	prefix string
}

func isNPZ(p *Source) (bool, error) { return p.File.Zip != nil, nil }

func readNPZ(p *Source) error {
	z := &npz{Source: p}
	for _, prefix := range []string{"adj_", "adj_matrix."} {
		if p.File.Zip.Has(prefix + "indptr.npy") {
			z.prefix = prefix
		}
	}
	shape, err := wholes[int](z, "shape", 0, math.MaxInt64)
	if err != nil {
		return err
	}
	if len(shape) != 2 {
		return text.Errorf(text.ErrUnsupported, "the sparse array has %s, want 2", text.Count(len(shape), "dimension", "dimensions"))
	}
	p.Base = 0
	if err := p.Shape(shape[0], shape[1]); err != nil {
		return err
	}
	layout, err := z.layout()
	if err != nil {
		return err
	}
	values, err := z.member("data")
	if err == nil {
		err = p.checkValues(values)
	}
	if err != nil {
		return err
	}
	switch layout {
	case "csr", "csc", "bsr":
		err = z.readCompressed(values, layout == "csc")
	case "coo":
		err = z.readCoordinates(values)
	case "dia":
		err = z.readDiagonals(values)
	default:
		err = text.Errorf(text.ErrUnsupported, "the sparse matrix has the unknown layout %s; convert it with tocsr()", text.Quote(layout))
	}
	if err == nil {
		err = values.checkEnd()
	}
	if err != nil {
		return err
	}
	return p.checkUnlisted(values.length)
}

func (z *npz) member(name string) (*npy, error) {
	s, err := z.File.Zip.Open(z.prefix + name + ".npy")
	if err != nil {
		return nil, err
	}
	return openNPY(s, "the array "+z.prefix+name)
}

func (z *npz) open(name string) (*npy, error) {
	a, err := z.member(name)
	if err != nil {
		return nil, err
	}
	return a, a.checkNumbers()
}

// wholes returns the named array, whose numbers must be whole and from low to high.
func wholes[T int32 | int](z *npz, name string, low, high int64) ([]T, error) {
	a, err := z.open(name)
	if err != nil {
		return nil, err
	}
	all, err := collect[T](z.Memory, &a.Array, low, min(high, MaxEntries, math.MaxInt))
	if err != nil {
		return nil, err
	} else if a.byColumns && len(a.shape) == 2 {
		return nil, text.Errorf(text.ErrUnsupported, "%s is in Fortran's order; convert the matrix with tocsr()", a.what)
	}
	return all, a.checkEnd()
}

// layout returns SciPy's name for the layout, which is stored in bytes or in UTF-32.
func (z *npz) layout() (string, error) {
	if !z.File.Zip.Has(z.prefix + "format.npy") {
		return "csr", nil
	}
	a, err := z.member("format")
	if err != nil {
		return "", err
	}
	name, err := io.ReadAll(io.LimitReader(a.in, 64))
	return strings.ReplaceAll(string(name), "\x00", ""), err
}

func (z *npz) readCompressed(values *npy, transposed bool) error {
	lines, across, high, wide := z.Rows, z.Cols, 1, 1
	if transposed {
		lines, across = across, lines
	}
	if len(values.shape) == 3 {
		high, wide = max(values.shape[1], 1), max(values.shape[2], 1)
	}
	starts, err := wholes[int](z, "indptr", 0, values.length)
	if err != nil {
		return err
	}
	if len(starts) != lines/high+1 || values.byColumns && high*wide > 1 {
		return text.Malformed("the array indptr has %d numbers, which does not fit a matrix of %d by %d", len(starts), z.Rows, z.Cols)
	}
	index, err := wholes[int32](z, "indices", 0, int64(across/wide-1))
	if err != nil {
		return err
	}
	return z.Source.readCompressed(&values.Array, starts, index, high, wide, transposed)
}

func (z *npz) readCoordinates(values *npy) error {
	var row, col []int32
	var err error
	if z.File.Zip.Has("coords.npy") { // the rows, and then the columns
		row, err = wholes[int32](z, "coords", 0, int64(max(z.Rows, z.Cols)-1))
		row, col = row[:len(row)/2], row[len(row)/2:]
	} else if row, err = wholes[int32](z, "row", 0, int64(z.Rows-1)); err == nil {
		col, err = wholes[int32](z, "col", 0, int64(z.Cols-1))
	}
	if err != nil {
		return err
	} else if len(row) > 0 && len(col) > 0 && (int(slices.Max(row)) >= z.Rows || int(slices.Max(col)) >= z.Cols) {
		return text.Malformed("the array coords has an entry outside the matrix of %d by %d", z.Rows, z.Cols)
	}
	if len(row) != len(col) || int64(len(row)) != values.length {
		return text.Malformed("the sparse matrix has %d rows, %d columns and %d values for its entries", len(row), len(col), values.length)
	}
	return values.Each(func(k int64, v float64) error { return z.Entry(row[k], col[k], v) })
}

// readDiagonals reads a row of values for each diagonal, in the order of the columns.
func (z *npz) readDiagonals(values *npy) error {
	offsets, err := wholes[int](z, "offsets", math.MinInt32, math.MaxInt32)
	if err != nil {
		return err
	}
	if len(values.shape) != 2 || values.shape[0] != len(offsets) {
		return text.Malformed("the values of the sparse matrix do not fit its %d diagonals", len(offsets))
	}
	return values.Each(func(k int64, v float64) error {
		diagonal, j := int(k)/values.shape[1], int(k)%values.shape[1]
		if values.byColumns {
			diagonal, j = int(k)%len(offsets), int(k)/len(offsets)
		}
		if i := j - offsets[diagonal]; i >= 0 && i < z.Rows && j < z.Cols {
			return z.Entry(int32(i), int32(j), v)
		}
		return nil
	})
}
