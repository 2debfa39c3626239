//go:build span

package main

import (
	"github.com/scorekernel/scorekernel/bench/internal/task"
	"github.com/scorekernel/scorekernel/bench/internal/workload"
)

// A job is one row of the table.
type job struct {
	name, workload string
	prepare        task.Preparer
}

// jobs returns them with those of one network together, so that it is loaded once.
func jobs() (all []job) {
	for _, w := range []struct {
		name  string
		pairs int
	}{{"slashdot", 8}, {"amazon_cds", 16}, {"web_notre_dame", 8}, {"many100k", 32}, {"strong1m", 4}} {
		all = append(all,
			job{"product", w.name, task.Product(w.name)},
			job{"lanczos", w.name, task.LeadingPairs(w.name, w.pairs)},
			job{"detect", w.name, task.Detect(w.name)})
	}
	narrow, wide := workload.Points{Rows: 1e6, Cols: 8, K: 8}, workload.Points{Rows: 1e5, Cols: 32, K: 32}
	return append(all,
		job{"read", "strong1m", task.Read("strong1m")},
		job{"kmeans", narrow.Name(), task.KMeans(narrow)},
		job{"kmeans", wide.Name(), task.KMeans(wide)},
		job{"factor", "grid44x47x50", task.Factor("grid44x47x50")},
		job{"factor", "solid30x28x26", task.Factor("solid30x28x26")})
}
