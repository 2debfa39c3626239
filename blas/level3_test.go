//go:build openblas || cblas

package blas

import (
	"fmt"
	"testing"

	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
)

// BenchmarkLevel3 times the shapes of a factorisation, and refits the least sizes that
// the library gets.
func BenchmarkLevel3(b *testing.B) {
	Claim()
	for _, shape := range [][3]int{{100, 24, 24}, {300, 48, 48}, {500, 128, 128}, {1000, 256, 256}} {
		m, n, k := shape[0], shape[1], shape[2]
		for _, p := range []backend.Primitives{Paths(fallback.Paths()...)[0], fallback.Paths()[0]} {
			c, a, l := random(m+1, n).Rows(1, m+1), random(m+3, k).Rows(3, m+3), random(n, n)
			for i := range n {
				clear(l.Vec(i))
				l.Vec(i)[i] = 1
			}
			for _, op := range []struct {
				name  string
				flops int
				run   func()
			}{
				{"gemm", 2 * m * n * k, func() { p.Gemm(c, 1, a, a.Rows(0, n)) }},
				{"syrk", n * n * k, func() { p.Syrk(c.Rows(0, n), 1, a.Rows(0, n)) }},
				{"trsm", m * n * n, func() { p.Trsm(c, l) }},
			} {
				b.Run(fmt.Sprintf("%s/%dx%dx%d/%s", op.name, m, n, k, p.Name()), func(b *testing.B) {
					for b.Loop() {
						op.run()
					}
					b.ReportMetric(float64(op.flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
				})
			}
		}
	}
}
