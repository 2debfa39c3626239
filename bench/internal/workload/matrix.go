package workload

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/james-bowman/sparse"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/kernel"
)

// Delta is the default δ of SCORE+, which the eigenproblems here use too.
const Delta = 0.1

// A Matrix is a matrix in compressed sparse rows.
type Matrix struct {
	RowPtr []int
	Col    []int32
	Val    []float64 // nil if every entry is 1
	// Width is the number of columns, or 0 for as many as rows.
	Width int
}

// Rows returns the number of rows.
func (m Matrix) Rows() int { return len(m.RowPtr) - 1 }

// Cols returns the number of columns.
func (m Matrix) Cols() int { return cmp.Or(m.Width, m.Rows()) }

// Valued returns m if it has values, and otherwise its pattern with random ones.
func (m Matrix) Valued() Matrix {
	if m.Val == nil {
		m.Val = Vector(len(m.Col))
	}
	return m
}

// Vector returns n random values from 0.5 to 1.5.
func Vector(n int) []float64 {
	rng := rand.New(rand.NewPCG(seed, uint64(n)))
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.5 + rng.Float64()
	}
	return x
}

// Sparse prepares m for our product.
func (m Matrix) Sparse(cfg kernel.Config) (*kernel.Sparse, error) {
	return kernel.NewSparse(m.Rows(), m.Cols(), m.RowPtr, m.Col, m.Val, cfg)
}

// Scale returns the diagonal of S = (D + δ·max(D)·I)^(-1/2), where D holds the
// degrees of the 0/1 matrix m.
func (m Matrix) Scale() []float64 {
	s := m.Degrees()
	ridge := Delta * slices.Max(s)
	for i, d := range s {
		s[i] = 1 / math.Sqrt(d+ridge)
	}
	return s
}

// Degrees returns the number of entries in each row.
func (m Matrix) Degrees() []float64 {
	d := make([]float64, m.Rows())
	for i := range d {
		d[i] = float64(m.RowPtr[i+1] - m.RowPtr[i])
	}
	return d
}

// Laplacian prepares L_δ = S·m·S, the matrix of SCORE+, with S from Scale.
func (m Matrix) Laplacian(cfg kernel.Config) (*kernel.Sparse, error) {
	a, err := m.Sparse(cfg)
	if err != nil {
		return nil, err
	}
	s := m.Scale()
	return a.Scaled(s, s), nil
}

// PlainLaplacian returns D − m for the 0/1 matrix m, whose diagonal is empty.
func (m Matrix) PlainLaplacian() (l Matrix) {
	l.RowPtr, l.Col, l.Val = entries.Laplacian(0, m.RowPtr, m.Col, nil, m.Degrees(), false)
	return l
}

// JamesBowman returns the product dst = m·x of github.com/james-bowman/sparse.
func (m Matrix) JamesBowman() func(dst, x []float64) {
	col := make([]int, len(m.Col))
	for e, j := range m.Col {
		col[e] = int(j)
	}
	val := m.Val
	if val == nil {
		val = slices.Repeat([]float64{1}, len(col))
	}
	a := sparse.NewCSR(m.Rows(), m.Cols(), m.RowPtr, col, val)
	return func(dst, x []float64) {
		clear(dst) // MulVecTo adds to dst
		a.MulVecTo(dst, false, x)
	}
}

// WriteEdges writes the entries above the diagonal as an edge list, by rows,
// with nodes numbered from 0.
func (m Matrix) WriteEdges(w io.Writer) error { return m.WriteNamedEdges(w, "") }

// WriteNamedEdges is like WriteEdges, with prefix before each node's number.
func (m Matrix) WriteNamedEdges(w io.Writer, prefix string) error {
	out := bufio.NewWriterSize(w, 1<<20)
	var line []byte
	for i := range m.Rows() {
		first := fmt.Appendf(line[:0], "%s%d %[1]s", prefix, i)
		for _, j := range m.Col[m.RowPtr[i]:m.RowPtr[i+1]] {
			if int(j) <= i {
				continue
			}
			line = append(strconv.AppendInt(first, int64(j), 10), '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
