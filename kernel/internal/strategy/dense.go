package strategy

import (
	"math"

	"github.com/scorekernel/scorekernel/kernel/internal/iteration"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
	"github.com/scorekernel/scorekernel/kernel/internal/verdict"
)

// isTiny reports whether the dense solver should be quickest. A caller who sets a start, a
// basis or a budget means an iteration. BenchmarkTiny refits the order.
func (j Job) isTiny() bool {
	r, most := j.R, min(40+4*j.R.K, 160)
	if r.Which == request.Smallest { // which are often crowded
		most = max(most, 100)
	}
	return j.P.A.N <= most && j.P.B == nil && r.Start == nil && r.Basis == 0 && r.Width == 0 && !r.Frugal && j.P.A.IsSparse()
}

// dense returns the dense solver's answer to a tiny problem, or else nil. That must give
// each value ten digits, or show it to be 0, since other methods may find more in a graded
// matrix. They also have the better account of what is wrong with a bad one.
func (j Job) dense() *verdict.Report {
	if !j.isTiny() {
		return nil
	}
	stage, err := j.P.A.S.Hold("the dense matrix", iteration.DenseArrays(j.P.A.N, j.R.K)...)
	if err != nil {
		return nil
	}
	defer stage.Close()
	wanted := j.R.Wanted
	j.P.A.Meter = j.R.Meter
	v := &verdict.Verdict{R: j.R, Gauge: &verdict.Pairs{Pencil: j.P}}
	report, err := settle(iteration.Dense{T: &transform.Plain{Pencil: j.P, R: j.R}, Demand: v.Demand}, v)
	j.P.A.Meter = nil
	sharp := err == nil && report.Fault == verdict.None
	for i := 0; sharp && i < len(report.Values); i++ {
		size := math.Abs(report.Values[i])
		sharp = report.Bounds[i] <= 1e-10*size || size <= report.Bounds[i]
	}
	if !sharp {
		j.R.Wanted, j.R.Held = wanted, 0
		return nil
	}
	return report
}
