package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

const matrixHelp = `FILE holds a matrix: Matrix Market, SciPy's .npz, NumPy's .npy, MATLAB's .mat or a table of
numbers. Values and diagonal are taken as they are. It may be compressed, and - is
standard input.`

// The asymmetry, relative to the largest entry, that a symmetric matrix may gain
// in being computed in double precision, and in single or in being printed short.
const doubleSkew, singleSkew = 1e-14, entries.SingleSkew

// readMatrix reads a matrix, and describes it in the summary under topic.
func (j *job) readMatrix(ctx context.Context, topic, path string) (m *netfile.Matrix, err error) {
	meter, o := j.meter("reading", 0), netfile.MatrixOptions{Budget: j.config().Budget}
	if path == "-" {
		m, err = o.Read(ctx, os.Stdin, displayName(path))
	} else {
		m, err = o.Open(ctx, path)
	}
	if meter.Stop(); err == nil {
		j.summary().printf(topic, "%s: %d × %d, %s", displayName(path), m.Rows, m.Cols, counted(len(m.Col), "nonzero"))
	}
	return m, err
}

// symmetrize makes m exactly symmetric if no entry differs from its mirror image
// by more than tol times the largest, nor by more than rounding beside its own rows,
// and returns the greatest such share. Otherwise the error names the entry that
// differs most.
func symmetrize(m *netfile.Matrix, tol float64) (skew float64, err error) {
	if m.Rows != m.Cols {
		return 0, fmt.Errorf("the matrix is %d × %d; only a square one has eigenvalues, but 'score svd' takes any", m.Rows, m.Cols)
	}
	largest := floats.Norm(m.Val, math.Inf(1))
	var value, mirror float64
	var row, col int
	unsymmetric, plainly := entries.Unsymmetric(m.RowPtr, m.Val, tol), false
	for i := range m.Rows {
		for p := m.RowPtr[i]; p < m.RowPtr[i+1]; p++ {
			j, x, y := int(m.Col[p]), m.Val[p], 0.0
			if q, ok := slices.BinarySearch(m.Col[m.RowPtr[j]:m.RowPtr[j+1]], int32(i)); ok {
				y = m.Val[m.RowPtr[j]+q]
				m.Val[p], m.Val[m.RowPtr[j]+q] = x+(y-x)/2, x+(y-x)/2
			} else {
				m.Val[p] = 0
			}
			if plainly = plainly || unsymmetric(i, j, math.Abs(x-y)); math.Abs(x-y) > skew*largest {
				skew, value, mirror, row, col = math.Abs(x-y)/largest, x, y, i+1, j+1
			}
		}
	}
	if skew <= tol && !plainly {
		return skew, nil
	}
	return skew, fmt.Errorf("the matrix is not symmetric: entry (%d, %d) is %v but entry (%d, %d) is %v%s", row, col, value, col, row, mirror,
		when(skew <= singleSkew && !plainly, "; that looks like rounding, which --tol %.0e accepts", math.Pow(10, math.Floor(math.Log10(skew))+1)))
}

// laplacian returns D − A for the degrees D and the weights A of g. Normalized, it
// is D^(−1/2)·(D − A)·D^(−1/2), with a row of zeros for a node without an edge.
func laplacian(g *network.Network, normalized bool) *netfile.Matrix {
	rowPtr, col, weight := g.CSR()
	n, degree := g.Nodes(), g.Degrees()
	m := &netfile.Matrix{Rows: n, Cols: n, RowPtr: make([]int, 1, n+1), Col: make([]int32, 0, len(col)+n), Val: make([]float64, 0, len(col)+n)}
	add := func(i int, j int32, value float64) {
		if normalized && value != 0 {
			value /= math.Sqrt(degree[i]) * math.Sqrt(degree[j])
		}
		m.Col, m.Val = append(m.Col, j), append(m.Val, value)
	}
	edges := func(i, lo, hi int) {
		for p := lo; p < hi; p++ {
			if weight == nil {
				add(i, col[p], -1)
			} else {
				add(i, col[p], -weight[p])
			}
		}
	}
	for i := range n {
		before, _ := slices.BinarySearch(col[rowPtr[i]:rowPtr[i+1]], int32(i))
		edges(i, rowPtr[i], rowPtr[i]+before)
		add(i, int32(i), degree[i])
		edges(i, rowPtr[i]+before, rowPtr[i+1])
		m.RowPtr = append(m.RowPtr, len(m.Col))
	}
	return m
}
