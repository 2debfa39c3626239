package bench

import (
	"fmt"
	"testing"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/internal/comm/commtest"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/kerneltest"
	"github.com/scorekernel/scorekernel/kernel"
)

// BenchmarkTraffic counts the share of x that the mean rank receives for a product. Its ranks
// are goroutines, so its times mean nothing.
func BenchmarkTraffic(b *testing.B) {
	for _, name := range sizes([]string{"stencil100k", "slashdot", "strong100k"}, "roads_florida", "web_notre_dame", "strong1m") {
		for _, ranks := range []int{4, 16, 64, 256} {
			b.Run(fmt.Sprintf("workload=%s/ranks=%d", name, ranks), func(b *testing.B) {
				m, sent := matrix(b, name), 0
				for b.Loop() {
					kerneltest.EachRank(entries.Split(m.RowPtr, ranks), func(r kerneltest.Rank) {
						rowPtr := make([]int, r.Hi-r.Lo+1)
						for i := range rowPtr {
							rowPtr[i] = m.RowPtr[r.Lo+i] - m.RowPtr[r.Lo]
						}
						a, err := kernel.NewSparse(r.Hi-r.Lo, m.Cols(), rowPtr, m.Col[m.RowPtr[r.Lo]:m.RowPtr[r.Hi]], nil, r.Config)
						if err != nil {
							b.Error(err)
							return
						}
						before := commtest.TrafficOf(r.Group).Sent
						a.Apply(make([]float64, r.Hi-r.Lo), workload.Vector(r.Hi-r.Lo))
						if all := r.Offsets(commtest.TrafficOf(r.Group).Sent - before)[ranks]; r.Rank() == 0 {
							sent = all
						}
					})
				}
				b.ReportMetric(100*float64(sent)/float64(8*ranks*m.Rows()), "%x")
			})
		}
	}
}
