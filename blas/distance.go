//go:build openblas || cblas

package blas

/*
#include "distance.h"
#cgo noescape sk_sq_dists
#cgo nocallback sk_sq_dists
#cgo noescape sk_nearest
#cgo nocallback sk_nearest
#cgo noescape sk_screen
#cgo nocallback sk_screen
#cgo noescape sk_sift
#cgo nocallback sk_sift
#cgo noescape sk_tally
#cgo nocallback sk_tally
*/
import "C"

import (
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
)

func (l library) SqDists(dst, x backend.Panel, centers []float64) {
	C.sk_sq_dists(l.path, doubles(dst.Span()), C.size_t(dst.Stride), doubles(x.Span()), C.size_t(x.Stride),
		C.size_t(x.Count), C.size_t(min(x.Len, dst.Len)), doubles(centers[:dst.Count*x.Count]), C.size_t(dst.Count))
}

func (l library) Nearest(label []int, dist []float64, x backend.Panel, centers []float64) {
	if x.Len == 0 {
		return
	}
	_, _ = label[x.Len-1], dist[x.Len-1]
	C.sk_nearest(l.path, (*C.int64_t)(unsafe.Pointer(&label[0])), doubles(dist), doubles(x.Span()), C.size_t(x.Stride),
		C.size_t(x.Count), C.size_t(x.Len), doubles(centers), C.size_t(len(centers)/x.Count))
}

func singles(x []float32) *C.float { return (*C.float)(unsafe.SliceData(x)) }
func labels(x []int32) *C.int32_t  { return (*C.int32_t)(unsafe.SliceData(x)) }

func (l library) PointStep() int      { return [...]int{4, 8, 32}[l.path] }
func (l library) SketchGroup(int) int { return [...]int{8, 16, 32}[l.path] }

func (l library) Screen(out backend.Screening, x backend.Sketch, c backend.Targets, old []int32, slack float32) {
	if len(x.Norm) == 0 {
		return
	}
	backend.CheckScreen(out, x, c, old)
	l.screen(out, x, c, old, slack, l.screensByBLAS(len(x.Norm), x.Dim, len(c.Norm)))
}

// maxSide keeps the offsets in a matrix for sgemm within 32 bits.
const maxSide = 1 << 15

// screensByBLAS reports whether the BLAS should take the products of n points
// of d coordinates with k centres. The C loops neither pack the points nor store
// the products, so it wins only by having wider registers; see BenchmarkScreen.
func (l library) screensByBLAS(n, d, k int) bool {
	const minSide = 32
	return l.path == portablePath && min(n, d, k) >= minSide && max(d, k) <= maxSide && allowed() == allCalls
}

func (l library) screen(out backend.Screening, x backend.Sketch, c backend.Targets, old []int32, slack float32, byBLAS bool) {
	if byBLAS {
		defer enter().leave()
	}
	C.sk_screen(l.path, C.bool(byBLAS), labels(out.Label), singles(out.Best), singles(out.Second), (*C.uint64_t)(&out.Look[0]), labels(old),
		singles(x.Data), singles(x.Norm), C.size_t(len(x.Norm)), C.size_t(x.Dim),
		singles(c.Data), singles(c.Norm), labels(c.Number), C.size_t(len(c.Norm)), C.float(slack), backend.Far, backend.Faint)
}

// Sift gives wide rows to the BLAS, whose copies of them then cost little; see BenchmarkSift.
func (l library) Sift(out backend.Sifting, x backend.Sketch, c backend.Targets, xLimit, cLimit []float32) {
	const wide, many = 256, 128
	n, k := len(x.Norm), len(c.Norm)
	byBLAS := l.screensByBLAS(n, x.Dim, k) || x.Dim >= wide && min(n, k) >= many && max(x.Dim, k) <= maxSide && allowed() == allCalls
	l.sift(out, x, c, xLimit, cLimit, byBLAS && n <= maxSide)
}

func (l library) sift(out backend.Sifting, x backend.Sketch, c backend.Targets, xLimit, cLimit []float32, byBLAS bool) {
	if backend.BeginSift(out, x, c, xLimit, cLimit); byBLAS {
		defer enter().leave()
	}
	C.sk_sift(l.path, C.bool(byBLAS), (*C.uint64_t)(&out.Hit[0]), singles(out.Score), singles(x.Data), singles(x.Norm), singles(xLimit),
		C.size_t(len(x.Norm)), C.size_t(x.Dim), singles(c.Data), singles(c.Norm), singles(cLimit), C.size_t(len(c.Norm)))
}

func (l library) Tally(sums, dist []float64, x backend.Panel, centers []float64, moves []backend.Move) {
	if len(moves) == 0 {
		return
	}
	width := backend.TallyWidth(x.Len)
	C.sk_tally(l.path, doubles(sums[:len(centers)/x.Len*width]), C.size_t(width), doubles(dist[:len(moves)]), doubles(x.Span()),
		C.size_t(x.Stride), C.size_t(x.Len), doubles(centers), (*C.struct_sk_move)(unsafe.Pointer(&moves[0])), C.size_t(len(moves)))
}
