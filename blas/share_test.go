//go:build openblas || cblas

package blas

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/scorekernel/scorekernel/fallback"
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/backendtest"
	"github.com/scorekernel/scorekernel/internal/backend/symeig"
)

// timeAll returns the time that it takes to run all the jobs at once.
func timeAll(jobs []func()) float64 {
	var running sync.WaitGroup
	start := time.Now()
	for _, job := range jobs {
		running.Go(job)
	}
	running.Wait()
	return time.Since(start).Seconds()
}

// ownRate returns the library's best GFLOP/s on square matrices: with a call on
// each CPU where that is allowed, and otherwise with one call on its own threads.
var ownRate = sync.OnceValue(func() (best float64) {
	const n = 1000
	jobs := make([]func(), 1)
	if allowed() == allCalls {
		jobs = make([]func(), runtime.GOMAXPROCS(0))
	}
	for i := range jobs {
		c, a := random(n, n), random(n, n)
		jobs[i] = func() { gemm(c, 0, a, a, false) }
	}
	for range 5 {
		best = max(best, 2e-9*n*n*n*float64(len(jobs))/timeAll(jobs))
	}
	return best
})

// BenchmarkShareOfGemm runs a primitive on every CPU, and reports its best rate
// as a share of the library's own. The shapes are rows by vectors in by vectors
// out, for 200 and 500 eigenpairs and for a supernode.
func BenchmarkShareOfGemm(b *testing.B) {
	for _, c := range []struct {
		primitive     string
		rows, in, out int
	}{
		{"Rotate", 256, 400, 280}, {"Rotate", 256, 1000, 700}, {"AddProduct", 2000, 256, 128}, {"Gram", 2048, 200, 200},
		{"AddProduct", 2048, 400, 8}, {"Gram", 2048, 400, 8}, {"AddProduct", 2048, 24, 4}, {"Gram", 2048, 24, 4},
		{"AddProduct", 2048, 2, 1}, {"Gram", 2048, 2, 1},
	} {
		for _, p := range []backend.Primitives{fallback.Paths()[0], Paths()[0]} {
			b.Run(fmt.Sprintf("%s/%dx%dx%d/backend=%s", c.primitive, c.rows, c.in, c.out, p.Name()), func(b *testing.B) {
				flops := 2 * c.rows * c.in * c.out
				jobs, repeats := make([]func(), runtime.GOMAXPROCS(0)), 1+1e8/flops
				for i := range jobs {
					v, w, coefficients := random(c.rows, c.in), random(c.rows, c.out), random(c.in*c.out, 1).Data
					call := map[string]func(){
						"Rotate":     func() { p.Rotate(w, v, coefficients) },
						"AddProduct": func() { p.AddProduct(w, v, coefficients) },
						"Gram":       func() { p.Gram(coefficients, v, w) },
					}[c.primitive]
					jobs[i] = func() {
						for range repeats {
							call()
						}
					}
				}
				var best float64
				for b.Loop() {
					best = max(best, 1e-9*float64(flops*repeats*len(jobs))/timeAll(jobs))
				}
				b.ReportMetric(best, "GFLOP/s")
				b.ReportMetric(100*best/ownRate(), "%dgemm")
			})
		}
	}
}

// BenchmarkSymEig sets package symeig, on each back end, beside LAPACK.
func BenchmarkSymEig(b *testing.B) {
	for _, n := range []int{24, 100, 400, 1200} {
		a, values := backendtest.Kinds["band"].Matrix(n, rand.New(rand.NewPCG(1, 2))), make([]float64, n)
		work := make([]float64, backend.SymEigWork(n))
		run := func(by string, solve func(values, a, work []float64, halted func() error) bool) {
			b.Run(fmt.Sprintf("order=%d/by=%s", n, by), func(b *testing.B) {
				for b.Loop() {
					solve(values, slices.Clone(a), work, backendtest.Never)
				}
			})
		}
		run("go", fallback.Paths()[0].SymEig)
		run(name, func(values, a, work []float64, halted func() error) bool {
			return symeig.Solve(Paths()[0], values, a, work, halted)
		})
		run("dsyevd", func(values, a, work []float64, _ func() error) bool { return syevd(values, a, work) })
	}
}
