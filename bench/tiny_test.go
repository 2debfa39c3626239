package bench

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/network"
)

// BenchmarkTiny finds the Fiedler vector of a grid, as does gonum's dense solver.
func BenchmarkTiny(b *testing.B) {
	for _, side := range []int{2, 8, 20, 21} {
		m := workload.Grid(5, side).PlainLaplacian()
		b.Run(fmt.Sprintf("nodes=%d/by=eigen", m.Rows()), func(b *testing.B) {
			for b.Loop() {
				must(eigen.Solve(b.Context(), must(m.Sparse(kernel.Config{})), 2, eigen.Options{Which: eigen.Smallest}))
			}
		})
		b.Run(fmt.Sprintf("nodes=%d/by=gonum", m.Rows()), func(b *testing.B) {
			dense := mat.NewSymDense(m.Rows(), mat.DenseCopyOf(must(m.Sparse(kernel.Config{}))).RawMatrix().Data)
			for b.Loop() {
				var e mat.EigenSym
				if !e.Factorize(dense, true) {
					b.Fatal("no convergence")
				}
				e.VectorsTo(new(mat.Dense))
			}
		})
	}
}

// BenchmarkOnePoint finds its nearest centre, as does a plain loop.
func BenchmarkOnePoint(b *testing.B) {
	for _, p := range []workload.Points{{Rows: 500, Cols: 3, K: 4}, {Rows: 500, Cols: 8, K: 8}, {Rows: 500, Cols: 32, K: 32}, {Rows: 500, Cols: 128, K: 256}} {
		x, centers := p.Sample()
		point, ctx := mat.NewDense(1, p.Cols, x.RawRowView(p.Rows-1)), b.Context()
		b.Run(fmt.Sprintf("%dx%d/by=kmeans", p.K, p.Cols), func(b *testing.B) {
			for b.Loop() {
				must(kmeans.Assign(ctx, point, centers, kernel.Config{}))
			}
		})
		b.Run(fmt.Sprintf("%dx%d/by=loop", p.K, p.Cols), func(b *testing.B) {
			for b.Loop() {
				nearest(point.RawRowView(0), centers)
			}
		})
	}
}

func nearest(x []float64, centers *mat.Dense) (label int) {
	least := math.Inf(1)
	for i := range centers.RawMatrix().Rows {
		var sum float64
		for j, c := range centers.RawRowView(i) {
			sum += (x[j] - c) * (x[j] - c)
		}
		if sum < least {
			label, least = i, sum
		}
	}
	return label
}

// BenchmarkCrowded divides a path or a grid in two. Their leading eigenvalues are crowded.
func BenchmarkCrowded(b *testing.B) {
	for _, sides := range [][]int{{2000}, {20_000}, {100, 110}, {300, 330}} {
		b.Run(fmt.Sprint("sides=", sides), func(b *testing.B) {
			m := workload.Grid(sides...)
			g := must(network.FromCSR(m.RowPtr, m.Col, nil))
			var r *score.Result
			for b.Loop() {
				r = must(score.Detect(b.Context(), g, 2, score.Options{}))
			}
			b.ReportMetric(float64(r.MatVecs), "products")
		})
	}
}
