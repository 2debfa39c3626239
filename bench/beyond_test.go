package bench

import (
	"testing"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// solves times a solver on each workload, with the preparation of its matrix.
func solves(b *testing.B, names []string, prepare func(name string) func(kernel.Config) (*eigen.Result, error)) {
	each(b, backends(), names, func(b *testing.B, name string, cfg kernel.Config) {
		solve, r, err := prepare(name), new(eigen.Result), error(nil)
		for b.Loop() {
			r, err = solve(cfg)
			check(b, err)
		}
		b.ReportMetric(float64(r.MatVecs), "products")
		b.ReportMetric(float64(len(r.Values)), "pairs")
	})
}

func BenchmarkBetween(b *testing.B) {
	solves(b, sizes([]string{"plane3k"}, "plane46k", "solid30k"), func(name string) func(kernel.Config) (*eigen.Result, error) {
		c := map[string]struct {
			sides  []int
			lo, hi float64
		}{"plane3k": {[]int{50, 60}, 1, 1.6}, "plane46k": {[]int{200, 230}, 0.256, 0.384}, "solid30k": {[]int{28, 31, 34}, 1.29, 1.69}}[name]
		m := workload.Grid(c.sides...).PlainLaplacian()
		return func(cfg kernel.Config) (*eigen.Result, error) {
			return eigen.Between(b.Context(), must(m.Sparse(cfg)), c.lo, c.hi, eigen.Options{Kernel: cfg})
		}
	})
}

func BenchmarkGeneral(b *testing.B) {
	solves(b, sizes([]string{"walk100k", "drift10k"}, "drift100k"), func(name string) func(kernel.Config) (*eigen.Result, error) {
		m := workload.Drift(100, 110)
		switch name {
		case "walk100k":
			m = workload.Walk(1e5, 10)
		case "drift100k":
			m = workload.Drift(300, 330)
		}
		return func(cfg kernel.Config) (*eigen.Result, error) {
			return eigen.General(b.Context(), must(m.Sparse(cfg)), 6, eigen.GeneralOptions{Kernel: cfg})
		}
	})
}

func BenchmarkHermitian(b *testing.B) {
	solves(b, sizes([]string{"lattice10k"}, "lattice100k"), func(name string) func(kernel.Config) (*eigen.Result, error) {
		m := workload.Lattice(map[string][]int{"lattice10k": {100, 110}, "lattice100k": {300, 330}}[name]...)
		return func(cfg kernel.Config) (*eigen.Result, error) {
			return eigen.Solve(b.Context(), must(m.Hermitian(cfg)), 6, eigen.Options{Kernel: cfg})
		}
	})
}
