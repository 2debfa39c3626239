package fallback

import "github.com/scorekernel/scorekernel/internal/backend"

func (p portable) Gemm(c backend.Panel, beta float64, a, b backend.Panel) {
	backend.GemmBy(p.AddProduct, c, beta, a, b)
}

func (p portable) Syrk(c backend.Panel, beta float64, a backend.Panel) { backend.SyrkBy(p, c, beta, a) }
func (p portable) Trsm(x, l backend.Panel)                             { backend.TrsmBy(p, x, l) }

// A tileFunc does not read c if beta is 0. To solve, beta must be 1.
type tileFunc func(c *float64, cStride int, beta float64, a *float64, aStride int, b *float64, bStride, depth, n int, solve bool)

// A block of a stays in L2 while it passes every few columns of c.
const blockRows, blockDepth = 192, 128

func (s *simd) Gemm(c backend.Panel, beta float64, a, b backend.Panel) {
	out, left, right := c.Span(), a.Rows(0, c.Len).Span(), b.Rows(0, c.Count).Vecs(0, a.Count).Span()
	for j := 0; j < a.Count; j, beta = j+blockDepth, 1 {
		for p := 0; p < c.Len; p += blockRows {
			for i := 0; i < c.Count; {
				width := nextWidth(c.Count-i, len(s.dense.tile))
				s.dense.tile[width-1](&out[i*c.Stride+p], c.Stride, beta, &left[j*a.Stride+p], a.Stride,
					&right[j*b.Stride+i], b.Stride, min(blockDepth, a.Count-j), min(blockRows, c.Len-p), false)
				i += width
			}
		}
	}
}

func (s *simd) Syrk(c backend.Panel, beta float64, a backend.Panel) { backend.SyrkBy(s, c, beta, a) }

func (s *simd) Trsm(x, l backend.Panel) {
	out, triangle := x.Span(), l.Rows(0, x.Count).Vecs(0, x.Count).Span()
	for p := 0; p < x.Len; p += blockRows {
		for i := 0; i < x.Count; {
			width := nextWidth(x.Count-i, len(s.dense.tile))
			s.dense.tile[width-1](&out[i*x.Stride+p], x.Stride, 1, &out[p], x.Stride, &triangle[i], l.Stride, i, min(blockRows, x.Len-p), true)
			i += width
		}
	}
}
