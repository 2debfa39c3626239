//go:build openblas || cblas

package blas

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
)

func randomSingles(n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = rand.Float32()
	}
	return x
}

// BenchmarkScreen runs the screen on every CPU: as assembly, as C loops, and by
// sgemm where the library allows that. Its peak is twice the rate of dgemm.
func BenchmarkScreen(b *testing.B) {
	const n = 2048
	type screen func(backend.Screening, backend.Sketch, backend.Targets, []int32, float32)
	l := Paths()[0].(library)
	inC := func(l library, byBLAS bool) screen {
		return func(out backend.Screening, x backend.Sketch, c backend.Targets, old []int32, slack float32) {
			l.screen(out, x, c, old, slack, byBLAS)
		}
	}
	for _, shape := range [][2]int{{3, 4}, {8, 8}, {32, 32}, {128, 256}, {768, 256}} {
		d, k := shape[0], shape[1]
		run := func(by string, f screen) {
			b.Run(fmt.Sprintf("%dx%d/by=%s", d, k, by), func(b *testing.B) {
				jobs, repeats := make([]func(), runtime.GOMAXPROCS(0)), 1+5e7/(n*(d+8)*k)
				for i := range jobs {
					x := backend.Sketch{Data: randomSingles(n * d), Norm: randomSingles(n), Dim: d}
					c := backend.Targets{Data: randomSingles(k * d), Norm: randomSingles(k), Number: make([]int32, k)}
					out := backend.Screening{Label: make([]int32, n), Best: make([]float32, n), Second: make([]float32, n), Look: make([]uint64, n/64)}
					jobs[i] = func() {
						for range repeats {
							f(out, x, c, out.Label, 0)
						}
					}
				}
				var best float64
				for b.Loop() {
					best = max(best, 2e-9*n*float64(d*k*repeats*len(jobs))/timeAll(jobs))
				}
				b.ReportMetric(best, "GFLOP/s")
				b.ReportMetric(50*best/ownRate(), "%peak")
			})
		}
		run("go", fallback.Paths()[0].Screen)
		run("loops", inC(l, false))
		run("portable-loops", inC(library{path: portablePath}, false))
		if allowed() == allCalls {
			run("sgemm", inC(l, true))
		}
	}
}

// BenchmarkSift runs one block of a search for neighbours in which no pair is near.
func BenchmarkSift(b *testing.B) {
	const n = 256
	l := Paths()[0].(library)
	for _, d := range []int{12, 50, 128, 384, 1536} {
		x, c := backend.Sketch{Data: randomSingles(n * d), Norm: randomSingles(n), Dim: d}, backend.Targets{Data: randomSingles(n * d), Norm: randomSingles(n)}
		out, limits := backend.Sifting{Hit: make([]uint64, n*n/64), Score: make([]float32, n*n)}, make([]float32, n)
		run := func(by string, sift func()) {
			b.Run(fmt.Sprintf("%d/by=%s", d, by), func(b *testing.B) {
				for b.Loop() {
					sift()
				}
				b.ReportMetric(2*n*n*float64(d*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
		assembly := fallback.Paths()[0]
		run("go", func() { assembly.Sift(out, x, c, limits, limits) })
		run("loops", func() { l.sift(out, x, c, limits, limits, false) })
		if allowed() == allCalls {
			run("sgemm", func() { l.sift(out, x, c, limits, limits, true) })
		}
	}
}
