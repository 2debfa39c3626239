package bench

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

func structures() []string {
	return sizes([]string{"grid200x220", "grid22x24x25", "solid14x12x11", "bcsstk18", "rail"},
		"grid700x810", "grid44x47x50", "solid26x23x21", "solid110x95x2", "solid300x9x8")
}

// structure returns a stiffness matrix, and its mass matrix or nil.
func structure(b *testing.B, name string, cfg kernel.Config) (a *kernel.Sparse, mass kernel.Operator) {
	data := ""
	if !strings.Contains(name, "x") {
		data = dataset.Path(b)
	}
	s, err := workload.LoadStructure(b.Context(), name, data, 1)
	check(b, err)
	if s.Mass != nil {
		mass = must(s.Mass.Sparse(cfg))
	}
	return must(s.Stiffness.Sparse(cfg)), mass
}

// BenchmarkOrder reads a matrix, orders it and plans its factor.
func BenchmarkOrder(b *testing.B) {
	each(b, threadings(), structures(), func(b *testing.B, name string, cfg kernel.Config) {
		a, _ := structure(b, name, cfg)
		var p *ldl.Plan
		for b.Loop() {
			p = must(ldl.Analyze(b.Context(), a, ldl.Options{Kernel: cfg}))
		}
		b.ReportMetric(p.Flops()/1e9, "Gflop")
		b.ReportMetric(float64(p.Bytes())/1e6, "MB-factor")
	})
}

func BenchmarkFactor(b *testing.B) {
	each(b, threadings(), structures(), func(b *testing.B, name string, cfg kernel.Config) {
		a, _ := structure(b, name, cfg)
		p := must(ldl.Analyze(b.Context(), a, ldl.Options{Kernel: cfg}))
		for b.Loop() {
			must(p.Factorize(b.Context(), 0))
		}
		b.ReportMetric(p.Flops()*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
	})
}

func BenchmarkSolve(b *testing.B) {
	for _, name := range structures() {
		for _, columns := range []int{1, 4, 8} {
			each(b, backends(), []string{fmt.Sprintf("%s/columns=%d", name, columns)}, func(b *testing.B, _ string, cfg kernel.Config) {
				a, _ := structure(b, name, cfg)
				f := must(ldl.Factorize(b.Context(), a, ldl.Options{Kernel: cfg}))
				n, _ := a.Dims()
				x, rhs := mat.NewDense(n, columns, nil), mat.NewDense(n, columns, workload.Vector(n*columns))
				for b.Loop() {
					check(b, f.SolveBlock(x, rhs))
				}
			})
		}
	}
}

// BenchmarkModes finds the 20 lowest modes, by the method that eigen.Solve chooses.
func BenchmarkModes(b *testing.B) {
	each(b, backends(), structures(), func(b *testing.B, name string, cfg kernel.Config) {
		a, mass := structure(b, name, cfg)
		var r *eigen.Result
		for b.Loop() {
			r = must(eigen.Solve(b.Context(), a, 20, eigen.Options{Which: eigen.Smallest, Mass: mass, Kernel: cfg}))
		}
		b.ReportMetric(float64(r.MatVecs), "products")
		b.ReportMetric(float64(r.Method), "method")
	})
}
