package bench

import (
	"testing"
	"time"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/quality"
)

// BenchmarkDetect runs each method with default options on a network in memory.
// Use benchstat -col /method to compare them.
func BenchmarkDetect(b *testing.B) {
	run := func(m score.Method, variants []variant, names []string) {
		for _, name := range names {
			each(b, variants, []string{name + "/method=" + m.String()}, func(b *testing.B, _ string, cfg kernel.Config) {
				detect(b, name, score.Options{Method: m, Kernel: cfg})
			})
		}
	}
	run(score.ScorePlus, threadings(), []string{
		"karate", "dolphins", "ukfaculty", "polbooks", "football", "caltech", "simmons", "polblogs", "strong1k", "strong10k",
	})
	run(score.ScorePlus, paths(), []string{"strong100k"})
	run(score.ScorePlus, backends(), sizes([]string{"many100k", "walmart", "amazon_photo", "flickr", "pubmed", "ucla", "cornell_all", "slashdot", "amazon_cds"},
		"weak100k", "strong1m", "skew1m", "web_notre_dame", "roads_florida", "pubmed128", "amazon_photo128"))
	run(score.Robust, backends(), sizes([]string{"simmons", "strong100k", "many100k"}, "weak100k", "strong1m", "skew1m"))
	for _, m := range []score.Method{score.Score, score.RSC, score.Mixed} {
		run(m, backends(), sizes([]string{"simmons", "strong100k"}, "strong1m"))
	}
}

func detect(b *testing.B, name string, o score.Options) {
	g := graph(b, name)
	var res *score.Result
	for b.Loop() {
		var err error
		res, err = score.Detect(b.Context(), g.Network, g.K, o)
		check(b, err)
	}
	b.ReportMetric(float64(res.MatVecs), "products")
	if g.Labels != nil {
		misplaced, err := quality.Errors(g.Labels, res.Labels)
		check(b, err)
		b.ReportMetric(float64(misplaced), "misplaced")
	}
}

// BenchmarkService serves four requests for each core at once.
func BenchmarkService(b *testing.B) {
	each(b, threadings(), []string{"strong1k", "strong10k", "strong100k"}, func(b *testing.B, name string, cfg kernel.Config) {
		g := graph(b, name)
		b.ResetTimer()
		b.SetParallelism(4)
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				if _, err := score.Detect(b.Context(), g.Network, g.K, score.Options{Kernel: cfg}); err != nil {
					b.Error(err)
				}
			}
		})
	})
}

// BenchmarkCount chooses K. It also reports that time over the time that SCORE+ then
// spends on so many eigenvectors.
func BenchmarkCount(b *testing.B) {
	names := sizes([]string{"polblogs", "simmons", "cora", "wiki", "flickr", "ucla", "pubmed", "cornell_all", "strong10k", "strong100k", "many100k", "slashdot"}, "amazon_cds", "skew1m")
	each(b, backends(), names, func(b *testing.B, name string, cfg kernel.Config) {
		g, o := graph(b, name), score.Options{Kernel: cfg}
		var solving time.Duration
		for b.Loop() {
			c, err := score.ChooseK(b.Context(), g.Network, o)
			check(b, err)
			b.StopTimer()
			r, err := score.Detect(b.Context(), g.Network, max(c.K, 2), o)
			check(b, err)
			solving += r.EigenTime
			b.ReportMetric(float64(c.K), "K")
			b.ReportMetric(float64(c.MatVecs), "products")
			b.ReportMetric(float64(r.MatVecs), "solver-products")
			b.StartTimer()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(solving), "count/solve")
	})
}
