package bench

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// BenchmarkLanczos finds leading eigenpairs of L_δ to 1e-8, preparation included.
func BenchmarkLanczos(b *testing.B) {
	type problem struct {
		name     string
		pairs    int
		variants []variant
	}
	problems := sizes([]problem{
		{"strong1k", 4, threadings()}, {"strong10k", 4, threadings()}, {"strong100k", 4, paths()},
		{"strong10k", 5, backends()}, // the fifth is in the noise
		{"many100k", 32, backends()}, {"simmons", 4, threadings()}, {"ucla", 5, backends()}, {"cornell_all", 8, backends()},
		{"slashdot", 8, backends()}, {"amazon_cds", 16, backends()},
		{"haverford76_year", 4, threadings()}, {"astral", 86, threadings()}, {"polblogs", 2, threadings()}, {"us_legislators", 50, threadings()},
		{"wiki", 17, threadings()}, {"cora", 7, threadings()}, {"acm_papers", 3, threadings()}, {"rice31_dorm", 9, threadings()},
		{"walmart", 11, threadings()}, {"amazon_photo", 8, threadings()}, {"flickr", 9, threadings()}, {"pubmed", 3, threadings()},
	}, problem{"strong100k", 5, backends()}, problem{"strong1m", 4, threadings()}, problem{"skew1m", 8, backends()},
		problem{"web_notre_dame", 8, backends()}, problem{"roads_florida", 8, backends()},
		problem{"cornell_all", 200, backends()}, problem{"cornell_all", 500, backends()})
	for _, p := range problems {
		solve := func(skipCheck bool) func(*testing.B, string, kernel.Config) {
			return func(b *testing.B, _ string, cfg kernel.Config) {
				m := matrix(b, p.name)
				var res *lanczos.Result
				for b.Loop() {
					a, err := m.Laplacian(cfg)
					check(b, err)
					res, err = lanczos.Solve(b.Context(), a, p.pairs, lanczos.Options{Tol: 1e-8, SkipRepeatCheck: skipCheck, Kernel: cfg})
					check(b, err)
				}
				b.ReportMetric(float64(res.MatVecs), "products")
				reportPer(b, res.MatVecs, "product")
			}
		}
		name := fmt.Sprintf("%s/pairs=%d/check=", p.name, p.pairs)
		each(b, p.variants, []string{name + "off"}, solve(true))
		each(b, p.variants, []string{name + "on"}, solve(false))
	}
}

// A wrapper is a user's own type around a Sparse.
type wrapper struct{ a *kernel.Sparse }

func (w wrapper) Dims() (r, c int)                        { return w.a.Dims() }
func (w wrapper) Apply(dst, x []float64)                  { w.a.Apply(dst, x) }
func (w wrapper) ApplyBlock(dst *mat.Dense, x mat.Matrix) { w.a.ApplyBlock(dst, x) }

// BenchmarkWrapper solves with a Sparse, and with a wrapper around it.
func BenchmarkWrapper(b *testing.B) {
	for _, p := range []struct {
		name  string
		pairs int
	}{{"ucla", 5}, {"slashdot", 8}, {"strong100k", 4}} {
		for _, form := range []string{"bare", "wrapped"} {
			each(b, backends(), []string{p.name + "/operator=" + form}, func(b *testing.B, _ string, cfg kernel.Config) {
				sparse, err := matrix(b, p.name).Laplacian(cfg)
				check(b, err)
				var a kernel.Operator = sparse
				if form == "wrapped" {
					a = wrapper{sparse}
				}
				for b.Loop() {
					_, err := lanczos.Solve(b.Context(), a, p.pairs, lanczos.Options{Tol: 1e-8, Kernel: cfg})
					check(b, err)
				}
			})
		}
	}
}

// BenchmarkFrontDoor solves by lanczos.Solve, and by eigen.Solve where that picks Lanczos.
func BenchmarkFrontDoor(b *testing.B) {
	for _, p := range []struct {
		name  string
		which eigen.Which
	}{{"simmons", eigen.LargestMagnitude}, {"slashdot", eigen.LargestMagnitude}, {"slashdot", eigen.Largest}, {"amazon_cds", eigen.BothEnds}, {"cube", eigen.Smallest}} {
		for _, door := range []string{"lanczos", "eigen"} {
			each(b, backends(), []string{fmt.Sprintf("%s/which=%d/package=%s", p.name, p.which, door)}, func(b *testing.B, _ string, cfg kernel.Config) {
				a, err := workload.Grid(35, 35, 35).PlainLaplacian().Sparse(cfg)
				if p.name != "cube" {
					a, err = matrix(b, p.name).Laplacian(cfg)
				}
				for check(b, err); b.Loop(); check(b, err) {
					if door == "eigen" {
						_, err = eigen.Solve(b.Context(), a, 6, eigen.Options{Which: p.which, Kernel: cfg})
					} else {
						_, err = lanczos.Solve(b.Context(), a, 6, lanczos.Options{Which: p.which, Kernel: cfg})
					}
				}
			})
		}
	}
}

// BenchmarkSmallest finds the six smallest eigenpairs of a plain Laplacian, by
// the method that eigen.Solve chooses.
func BenchmarkSmallest(b *testing.B) {
	grids := map[string][]int{"grid100x120": {100, 120}, "grid500x600": {500, 600}, "grid35x35x35": {35, 35, 35}}
	names := sizes([]string{"grid100x120", "ucla"}, "grid500x600", "grid35x35x35", "roads_florida", "amazon_cds", "slashdot", "web_notre_dame")
	each(b, backends(), names, func(b *testing.B, name string, cfg kernel.Config) {
		var m workload.Matrix
		if sides, ok := grids[name]; ok {
			m = workload.Grid(sides...).PlainLaplacian()
		} else {
			m = matrix(b, name).PlainLaplacian()
		}
		var res *eigen.Result
		for b.Loop() {
			a, err := m.Sparse(cfg)
			check(b, err)
			res, err = eigen.Solve(b.Context(), a, 6, eigen.Options{Which: lanczos.Smallest, Kernel: cfg})
			check(b, err)
		}
		b.ReportMetric(float64(res.MatVecs), "products")
	})
}

// BenchmarkSVD finds 32 singular triplets of a table of word counts to 1e-8.
func BenchmarkSVD(b *testing.B) {
	documents := map[string]int{"words10kx3k": 1e4, "words100kx30k": 1e5}
	each(b, backends(), sizes([]string{"words10kx3k"}, "words100kx30k"), func(b *testing.B, name string, cfg kernel.Config) {
		m := workload.Documents(documents[name], documents[name]*3/10)
		var res *lanczos.SVDResult
		for b.Loop() {
			a, err := m.Sparse(cfg)
			check(b, err)
			res, err = lanczos.SVD(b.Context(), a, 32, lanczos.SVDOptions{Tol: 1e-8, Kernel: cfg})
			check(b, err)
		}
		b.ReportMetric(float64(res.MatVecs), "products")
	})
}
