package fallback

import (
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/symeig"
)

// denseRoutines is the assembly for the dense primitives.
type denseRoutines struct {
	combine [6]combineFunc // for 1, 2, … vectors of dst
	gram    [4]gramFunc    // for 1, 2, … vectors of w
	unzip   [3]unzipFunc   // for 2, 4 and 8 columns
	tile    []tileFunc     // for 1, 2, … columns of c

	forward, backward []substituteFunc // for 1, 2, … columns of l
}

type (
	// A combineFunc does not read dst if alpha is 0. With each entry of v it
	// prefetches the one that is ahead entries further on.
	combineFunc func(dst *float64, dstStride int, alpha float64, v *float64, stride, count int, c *float64, cStride, n, ahead int)
	gramFunc    func(dst *float64, dstStride int, v *float64, stride, count int, w *float64, wStride, n int)
	unzipFunc   func(dst *float64, dstStride int, rows *float64, stride, n int)
)

// nextWidth returns how many of the vectors that are left to take in one pass,
// given the most. It leaves no very narrow pass for the end.
func nextWidth(left, most int) int {
	if left > most && left < 2*most {
		return (left + 1) / 2
	}
	return min(left, most)
}

func (s *simd) Update(x []float64, alpha float64, v backend.Panel, c []float64) {
	s.combine(backend.Single(x[:v.Len]), alpha, v, c)
}

func (s *simd) Rotate(dst, v backend.Panel, c []float64)     { s.combine(dst, 0, v, c) }
func (s *simd) AddProduct(dst, v backend.Panel, c []float64) { s.combine(dst, 1, v, c) }

// combine sets dstᵢ = alpha·dstᵢ + Σⱼ c[i·v.Count+j]·vⱼ.
func (s *simd) combine(dst backend.Panel, alpha float64, v backend.Panel, c []float64) {
	n := min(dst.Len, v.Len)
	out, in, c := dst.Span(), v.Span(), c[:dst.Count*v.Count]
	if v.Count == 0 || dst.Count == 0 {
		for i := 0; n > 0 && alpha != 1 && i < dst.Count; i++ {
			s.dense.combine[0](&out[i*dst.Stride], 0, alpha, nil, 0, 0, nil, 0, n, 0)
		}
		return
	}
	b := backend.BlockingFor(dst.Count)
	for p := 0; p < n; p += b.Rows {
		for j, scale := 0, alpha; j < v.Count; j, scale = j+b.Depth, 1 {
			for i := 0; i < dst.Count; {
				width := nextWidth(dst.Count-i, len(s.dense.combine))
				s.dense.combine[width-1](&out[i*dst.Stride+p], dst.Stride, scale,
					&in[j*v.Stride+p], v.Stride, min(b.Depth, v.Count-j), &c[i*v.Count+j], v.Count, min(b.Rows, n-p), b.Ahead)
				i += width
			}
		}
	}
}

func (s *simd) Dots(dst []float64, v backend.Panel, x []float64) {
	dst, x = dst[:v.Count], x[:v.Len]
	clear(dst)
	s.dense.gram[0](unsafe.SliceData(dst), 0, unsafe.SliceData(v.Span()), v.Stride, v.Count, unsafe.SliceData(x), 0, v.Len)
}

func (s *simd) Gram(dst []float64, v, w backend.Panel) {
	vs, ws, n := v.Span(), w.Span(), min(v.Len, w.Len)
	clear(dst[:v.Count*w.Count])
	b := backend.BlockingFor(w.Count)
	for p := 0; p < n; p += b.Rows {
		for j := 0; j < v.Count; j += b.Depth {
			for i := 0; i < w.Count; {
				width := nextWidth(w.Count-i, len(s.dense.gram))
				s.dense.gram[width-1](&dst[i*v.Count+j], v.Count, &vs[j*v.Stride+p], v.Stride, min(b.Depth, v.Count-j),
					&ws[i*w.Stride+p], w.Stride, min(b.Rows, n-p))
				i += width
			}
		}
	}
}

func (s *simd) Unzip(dst backend.Panel, rows []float64, stride int) {
	n, j := dst.Len&^3, 0
	if n > 0 && dst.Count > 0 {
		out, in := dst.Span(), rows[:(n-1)*stride+dst.Count:len(rows)]
		for k := len(s.dense.unzip) - 1; k >= 0; k-- {
			for columns := 2 << k; j+columns <= dst.Count; j += columns {
				s.dense.unzip[k](&out[j*dst.Stride], dst.Stride, &in[j], stride, n)
			}
		}
		s.portable.Unzip(dst.Vecs(j, dst.Count).Rows(0, n), in[j:], stride)
	}
	if n < dst.Len && dst.Count > 0 {
		s.portable.Unzip(dst.Rows(n, dst.Len), rows[n*stride:], stride)
	}
}

func (s *simd) SymEig(values, a, work []float64, halted func() error) bool {
	return symeig.Solve(s, values, a, work, halted)
}
