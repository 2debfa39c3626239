//go:build openblas || cblas

package blas

/*
#include "dense.h"
#cgo noescape sk_combine
#cgo nocallback sk_combine
#cgo noescape sk_gram
#cgo nocallback sk_gram
#cgo noescape sk_unzip
#cgo nocallback sk_unzip
*/
import "C"

import "github.com/scorekernel/scorekernel/internal/backend"

// The BLAS first copies its operands into blocks, and is faster than the C
// loops only where it uses each entry about so many times.
const gemmWidth, gemmDepth = 64, 128

// callWidth keeps a call on one block to some tens of microseconds. When every CPU
// is busy, Go's scheduler wakes another thread for each call that takes longer.
const callWidth = 24

func upTo(most, left int) C.size_t { return C.size_t(min(most, left)) }

// matrix returns the rows of a row-major matrix.
func matrix(data []float64, rows, cols int) backend.Panel {
	return backend.Panel{Data: data, Len: cols, Count: rows, Stride: cols}
}

func (l library) Rotate(dst, v backend.Panel, c []float64) {
	if !l.combinesByBLAS(dst, 0, v, c) {
		l.narrow.Rotate(dst, v, c)
	}
}

func (l library) AddProduct(dst, v backend.Panel, c []float64) {
	if !l.combinesByBLAS(dst, 1, v, c) {
		l.narrow.AddProduct(dst, v, c)
	}
}

func (l library) combinesByBLAS(dst backend.Panel, alpha float64, v backend.Panel, c []float64) bool {
	n := min(dst.Len, v.Len)
	return dst.Count >= gemmWidth && min(v.Count, n) >= gemmDepth && l.multiply(dst.Rows(0, n), alpha, matrix(c, dst.Count, v.Count), v.Rows(0, n), false)
}

func (l library) Gram(dst []float64, v, w backend.Panel) {
	n := min(v.Len, w.Len)
	if min(v.Count, w.Count) < gemmWidth || n < gemmDepth || !l.multiply(matrix(dst, w.Count, v.Count), 0, w.Rows(0, n), v.Rows(0, n), true) {
		l.narrow.Gram(dst, v, w)
	}
}

func (l cLoops) Update(x []float64, alpha float64, v backend.Panel, c []float64) {
	l.combine(backend.Single(x[:v.Len]), alpha, v, c)
}

func (l cLoops) Rotate(dst, v backend.Panel, c []float64)     { l.combine(dst, 0, v, c) }
func (l cLoops) AddProduct(dst, v backend.Panel, c []float64) { l.combine(dst, 1, v, c) }

func (l cLoops) combine(dst backend.Panel, alpha float64, v backend.Panel, c []float64) {
	n := min(dst.Len, v.Len)
	out, in, c, b := dst.Span(), v.Span(), c[:dst.Count*v.Count], backend.BlockingFor(dst.Count)
	for p := 0; p < n; p += b.Rows {
		for j, scale := 0, alpha; j < max(v.Count, 1); j, scale = j+b.Depth, 1 {
			for i := 0; i < dst.Count; i += callWidth {
				C.sk_combine(l.path, doubles(out[i*dst.Stride+p:]), upTo(callWidth, dst.Count-i), C.size_t(dst.Stride), C.double(scale),
					doubles(in[min(j*v.Stride+p, len(in)):]), upTo(b.Depth, v.Count-j), C.size_t(v.Stride),
					doubles(c[i*v.Count+j:]), C.size_t(v.Count), upTo(b.Rows, n-p), C.size_t(b.Ahead))
			}
		}
	}
}

func (l cLoops) Dots(dst []float64, v backend.Panel, x []float64) {
	clear(dst[:v.Count])
	C.sk_gram(l.path, doubles(dst), 0, doubles(v.Span()), C.size_t(v.Count), C.size_t(v.Stride), doubles(x[:v.Len]), 1, 0, C.size_t(v.Len))
}

func (l cLoops) Gram(dst []float64, v, w backend.Panel) {
	n := min(v.Len, w.Len)
	vs, ws, b := v.Span(), w.Span(), backend.BlockingFor(w.Count)
	clear(dst[:v.Count*w.Count])
	for p := 0; p < n; p += b.Rows {
		for j := 0; j < v.Count; j += b.Depth {
			for i := 0; i < w.Count; i += callWidth {
				C.sk_gram(l.path, doubles(dst[i*v.Count+j:]), C.size_t(v.Count), doubles(vs[j*v.Stride+p:]), upTo(b.Depth, v.Count-j), C.size_t(v.Stride),
					doubles(ws[i*w.Stride+p:]), upTo(callWidth, w.Count-i), C.size_t(w.Stride), upTo(b.Rows, n-p))
			}
		}
	}
}

func (library) Unzip(dst backend.Panel, rows []float64, stride int) {
	src := backend.Panel{Data: rows, Len: dst.Count, Count: dst.Len, Stride: stride}
	C.sk_unzip(doubles(dst.Span()), C.size_t(dst.Count), C.size_t(dst.Stride), doubles(src.Span()), C.size_t(stride), C.size_t(dst.Len))
}
