package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score/network"
)

const matrixHelp = `FILE holds a matrix: Matrix Market, Harwell-Boeing, PETSc, libsvm, SciPy's .npz, NumPy's .npy,
MATLAB's .mat, a table of numbers or a list of entries. Values and diagonal are taken as
they are. It may be compressed, and - is standard input.`

// The asymmetry, relative to the largest entry, that a symmetric matrix may gain
// in being computed in double precision, and in single or in being printed short.
const doubleSkew, singleSkew = 1e-14, entries.SingleSkew

// A matrix is complex unless Imag, which belongs to Val, is nil.
type matrix struct {
	*matfile.Matrix
	Imag []float64
	base int // from which its file counts
}

// errUnsymmetric marks the refusal of a real matrix that --general would take.
var errUnsymmetric = errors.New("the matrix is not symmetric")

func (m matrix) checkSquare() error {
	if m.Rows != m.Cols {
		return fmt.Errorf("the matrix is %d × %d; only a square one has eigenvalues, but 'score svd' takes any", m.Rows, m.Cols)
	}
	return nil
}

// entry returns stored entry p of m.
func (m matrix) entry(p int) complex128 {
	if m.Imag == nil {
		return complex(m.Val[p], 0)
	}
	return complex(m.Val[p], m.Imag[p])
}

// symmetrize makes a square m exactly symmetric, or Hermitian, if no entry differs from its mirror image
// by more than tol times the largest, nor by more than rounding beside its own rows,
// and returns the greatest such share. Otherwise the error names the entry that
// differs most.
func (m matrix) symmetrize(tol float64) (skew float64, err error) {
	sizes := m.Val
	if m.Imag != nil {
		sizes = make([]float64, len(m.Val))
		for p := range sizes {
			sizes[p] = cmplx.Abs(m.entry(p))
		}
	}
	set := func(p int, x complex128) {
		if m.Val[p] = real(x); m.Imag != nil {
			m.Imag[p] = imag(x)
		}
	}
	var value, mirror complex128
	var row, col int
	var above, below bool
	largest, unsymmetric, plainly := floats.Norm(sizes, math.Inf(1)), entries.Unsymmetric(m.RowPtr, sizes, tol), false
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			j, x, y := int(m.Col[p]), m.entry(p), complex128(0)
			above, below = above || j > i, below || j < i
			q, mirrored := slices.BinarySearch(m.Col[m.RowPtr[j]:m.RowPtr[j+1]], int32(i))
			if mirrored {
				y = m.entry(m.RowPtr[j] + q)
			}
			difference := cmplx.Conj(y) - x
			if difference == 0 {
				continue
			} else if set(p, 0); mirrored {
				set(p, x+difference*0.5)
				set(m.RowPtr[j]+q, cmplx.Conj(x+difference*0.5))
			}
			if size := cmplx.Abs(difference); size > skew*largest {
				skew, value, mirror, row, col = size/largest, x, y, i+m.base, j+m.base
			}
			plainly = plainly || unsymmetric(i, j, cmplx.Abs(difference))
		}
	}
	rounding := when(skew <= singleSkew && !plainly, "; that looks like rounding, which --tol %.0e accepts", math.Pow(10, math.Floor(math.Log10(skew))+1))
	switch {
	case skew <= tol && !plainly:
		return skew, nil
	case above != below:
		return skew, errors.New("the matrix is not symmetric: it has only one triangle; pass --triangle if the other is its mirror image, or --general if not")
	case m.Imag == nil:
		return skew, fmt.Errorf("%w: entry (%d, %d) is %v but entry (%d, %d) is %v%s", errUnsymmetric, row, col, real(value), col, row, real(mirror), rounding)
	}
	return skew, fmt.Errorf("the matrix is complex but not Hermitian: entry (%d, %d) is %v, %s%s", row, col, value,
		cmp.Or(when(row == col, "which is not real"), fmt.Sprintf("and entry (%d, %d) is %v, not its conjugate", col, row, mirror)),
		cmp.Or(rounding, "; use a solver for general complex matrices, such as SciPy's eigs or SLEPc"))
}

// adjacency returns the weights of g, with an entry (i, j) for an arc from i to j if it has kept them.
func adjacency(g *network.Network) *matfile.Matrix {
	rowPtr, col, weight := g.Arcs()
	if rowPtr == nil {
		rowPtr, col, weight = g.CSR()
	}
	m := &matfile.Matrix{Rows: g.Nodes(), Cols: g.Nodes(), RowPtr: rowPtr, Col: col, Val: slices.Repeat([]float64{1}, len(col))}
	copy(m.Val, weight)
	return m
}

// laplacian returns the plain or normalized Laplacian of g.
func laplacian(g *network.Network, normalized bool) *matfile.Matrix {
	m := &matfile.Matrix{Rows: g.Nodes(), Cols: g.Nodes()}
	rowPtr, col, weight := g.CSR()
	m.RowPtr, m.Col, m.Val = entries.Laplacian(0, rowPtr, col, weight, g.Degrees(), normalized)
	return m
}

// diagonal returns the square matrix that has the one column, or row, of m on its diagonal.
func (m matrix) diagonal() matrix {
	n := max(m.Rows, m.Cols)
	d := &matfile.Matrix{Rows: n, Cols: n, RowPtr: make([]int, n+1), Col: slices.Clone(m.Col), Val: m.Val}
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			d.Col[p] += int32(i)
			d.RowPtr[d.Col[p]+1] = 1
		}
	}
	for i := range n {
		d.RowPtr[i+1] += d.RowPtr[i]
	}
	m.Matrix = d
	return m
}
