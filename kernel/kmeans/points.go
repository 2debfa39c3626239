package kmeans

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/sketch"
)

// points is this rank's rows, and a sketch of them in float32.
type points struct {
	e            *space.Space
	x            blas64.General
	n, d         int
	first, total int       // the global number of point 0, and points on all ranks
	weights      []float64 // whole numbers, whose sums are exact; nil for ones

	sketch.Frame
	drawn backend.Sketch
	group int
	desks []desk // for each worker, shared with samples
	// wild reports that some rank may have a value that is not finite, or
	// offsets whose squares are out of range.
	wild bool
}

// newPoints returns the rows of x, which has the same columns on every rank, and
// rows on some.
func newPoints(e *space.Space, x blas64.General) *points {
	offset := e.Ranks.Offsets(x.Rows)
	p := &points{e: e, x: x, n: x.Rows, d: x.Cols, first: offset[e.Ranks.Rank()], total: offset[e.Ranks.Size()]}
	p.desks = make([]desk, e.Size())
	var rows []int
	for s := range sketch.Pilot {
		if i := sketch.PilotRow(s, p.total) - p.first; i >= 0 && i < p.n {
			rows = append(rows, i)
		}
	}
	p.Frame = sketch.NewFrame(p.gather(rows))
	p.drawAll()
	return p
}

// drawAll makes the sketch.
func (p *points) drawAll() {
	p.drawn, p.group = sketch.New(p.n, p.d), p.e.SketchGroup(p.d)
	limit := min(maxOffset*maxOffset*p.Scale*p.Scale, math.MaxFloat64)
	var wild [1]float64
	p.e.Sum(wild[:], p.n, 4*p.d+8, func(count []float64, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			if !(p.Draw(&p.drawn, p.group, i, p.row(i)) <= limit) {
				count[0]++
			}
		}
	})
	p.wild = wild[0] > 0 || p.Scale > maxOffset || p.Scale < 1/maxOffset || floats.Norm(p.Origin, math.Inf(1)) > maxOffset
}

func (p *points) row(i int) []float64 { return p.x.Data[i*p.x.Stride:][:p.d] }

func (p *points) weight(i int) float64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[i]
}

// gather returns, on every rank, the rows that each of them lists.
func (p *points) gather(rows []int) blas64.General {
	data := hugepage.Dirty[float64](len(rows) * p.d)
	const run, miss = 256, 64 // rows in a task, and the cost of finding one in memory
	p.e.Tasks((len(rows)+run-1)/run, len(rows)*(miss+p.d), func(task, _ int) {
		for at := task * run; at < min((task+1)*run, len(rows)); at++ {
			copy(data[at*p.d:], p.row(rows[at]))
		}
	})
	data = comm.Gather(p.e.Ranks, data)
	return general(len(data)/p.d, p.d, data)
}

func general(rows, cols int, data []float64) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// serial returns the same points, to be worked on by one worker.
func (p *points) serial(worker int) *points {
	own := *p
	own.e, own.desks = p.e.Serial(), p.desks[worker:worker+1]
	return &own
}

// screenCost and tallyCost are the work for one point, in the unit of
// space.Threaded.
func (p *points) screenCost(k int) int { return 4 + k*(p.d+6)/8 }
func (p *points) tallyCost() int       { return p.d + 12 }
