//go:build openblas || cblas

package blas

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// netlib's matrices are row-major, so it sees the transpose of each of ours.
var system netlib.Implementation

// A library first copies its operands into blocks. That pays from about so many
// columns on each side, and multiplications in all.
const leastSide, leastProduct = 24, 1 << 18

// takes reports whether the library gets a product of m×k and k×n, whose panels follow.
func takes(m, n, k int, panels ...backend.Panel) bool {
	return min(m, n, k) >= leastSide && m*n*k >= leastProduct && addressable(panels...) && allowed() == allCalls
}

func addressable(panels ...backend.Panel) bool {
	for _, p := range panels {
		if len(p.Span()) > math.MaxInt32 {
			return false
		}
	}
	return true
}

func (l library) Gemm(c backend.Panel, beta float64, a, b backend.Panel) {
	switch {
	case takes(c.Len, c.Count, a.Count, c, a, b):
		defer enter().leave()
		system.Dgemm(blas.Trans, blas.NoTrans, c.Count, c.Len, a.Count, -1, b.Data, b.Stride, a.Data, a.Stride, beta, c.Data, c.Stride)
	case l.assembly != nil:
		l.assembly.Gemm(c, beta, a, b)
	default:
		backend.GemmBy(l.AddProduct, c, beta, a, b)
	}
}

func (l library) Syrk(c backend.Panel, beta float64, a backend.Panel) {
	if !takes(c.Len, c.Count, a.Count, c, a) {
		backend.SyrkBy(l, c, beta, a)
		return
	}
	defer enter().leave()
	system.Dsyrk(blas.Upper, blas.Trans, c.Count, a.Count, -1, a.Data, a.Stride, beta, c.Data, c.Stride)
}

// Trsm leaves narrow triangles to the assembly, which is three times as fast as the dtrsm
// of OpenBLAS. What lies between them is a product.
func (l library) Trsm(x, triangle backend.Panel) {
	const narrow = 48
	switch {
	case !takes(x.Len, x.Count, x.Count, x, triangle) && l.assembly == nil:
		backend.TrsmBy(l, x, triangle)
	case l.assembly == nil:
		defer enter().leave()
		system.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, x.Count, x.Len, 1, triangle.Data, triangle.Stride, x.Data, x.Stride)
	case x.Count > 2*narrow && takes(x.Len, narrow, narrow, x, triangle):
		backend.TrsmInHalves(l, x, triangle)
	default:
		l.assembly.Trsm(x, triangle)
	}
}
