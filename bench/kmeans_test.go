package bench

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/kmeans"
	"github.com/scorekernel/scorekernel/score"
)

func pointSets() []workload.Points {
	return sizes([]workload.Points{
		{Rows: 1e3, Cols: 3, K: 4}, {Rows: 1e5, Cols: 3, K: 4}, {Rows: 1e5, Cols: 8, K: 8},
		{Rows: 1e4, Cols: 32, K: 32}, {Rows: 2e3, Cols: 128, K: 256}, {Rows: 1e3, Cols: 768, K: 256},
	}, workload.PointSets()...)
}

func eachPointSet(b *testing.B, variants []variant, sets []workload.Points, f func(b *testing.B, x, centers *mat.Dense, cfg kernel.Config)) {
	for _, p := range sets {
		var x, centers *mat.Dense
		each(b, variants, []string{p.Name()}, func(b *testing.B, _ string, cfg kernel.Config) {
			if x == nil {
				x, centers = p.Sample()
			}
			f(b, x, centers, cfg)
		})
	}
}

func BenchmarkSqDists(b *testing.B) {
	eachPointSet(b, paths(), pointSets(), func(b *testing.B, x, centers *mat.Dense, cfg kernel.Config) {
		n, cols := x.Dims()
		k, _ := centers.Dims()
		dst := mat.NewDense(n, k, nil)
		for b.Loop() {
			kernel.SqDists(dst, x, centers, cfg)
		}
		reportPer(b, n*k, "distance")
		reportRate(b, 8*n*(cols+k))
	})
}

// BenchmarkLloyd takes up to 20 steps from given centres.
func BenchmarkLloyd(b *testing.B) {
	eachPointSet(b, paths(), pointSets(), func(b *testing.B, x, centers *mat.Dense, cfg kernel.Config) {
		res := fit(b, x, centers, kmeans.Options{Init: centers, MaxIter: 20, Kernel: cfg})
		reportPer(b, res.Iterations, "step")
	})
}

// BenchmarkKMeans is a whole fit with default options, on the narrow points
// that the methods give it.
func BenchmarkKMeans(b *testing.B) {
	sets := slices.DeleteFunc(pointSets(), func(p workload.Points) bool { return p.Cols > 8 })
	eachPointSet(b, threadings(), sets, func(b *testing.B, x, centers *mat.Dense, cfg kernel.Config) {
		b.ReportMetric(fit(b, x, centers, kmeans.Options{Kernel: cfg}).Inertia, "inertia")
	})
}

func fit(b *testing.B, x, centers *mat.Dense, o kmeans.Options) (res *kmeans.Result) {
	k, _ := centers.Dims()
	for b.Loop() {
		var err error
		res, err = kmeans.Fit(b.Context(), x, k, o)
		check(b, err)
	}
	return res
}

// BenchmarkPoints times the whole way from real points to their clusters.
func BenchmarkPoints(b *testing.B) {
	for _, name := range []string{"optdigits", "satimage", "chameleon_t7"} {
		b.Run(name, func(b *testing.B) {
			points, err := workload.PointSpec("points", name).Load(b.Context(), dataset.Path(b))
			for b.Loop() && err == nil {
				var g *workload.Graph
				if g, err = workload.Join(b.Context(), points.Points, kernel.Config{}); err == nil {
					_, err = g.Detect(b.Context(), slices.Max(points.Labels)+1, score.Options{Method: score.Spectral})
				}
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
