package strategy

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/supernodal"
)

// A survey is what the rows of the oriented matrices tell of the foot of their spectrum.
type survey struct {
	shifts []float64 // falling, of which the last is below the spectrum
	width  float64   // of the spectrum, roughly
	spread float64   // of the diagonal, above the first shift
	// row is the size, beside its mass, of a row that the lowest vectors lie in.
	row float64
	// stiff says that other rows are so much larger that their rounding errors
	// would drown the lowest values, and inner that the foot is the end nearer to 0.
	stiff, inner bool
}

// stiffness is the ratio of sizes from which rows count as stiff.
const stiffness = 1e8

func newSurvey(g comm.Group, m *supernodal.Pencil, mass basis.Metric) *survey {
	// The least eigenvalue lies between floor and ceiling. With a mass matrix,
	// floor is only a guess unless it is 0.
	floor, ceiling, top, least := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(1)
	var exponents, rows int
	for i := range int32(m.Len()) {
		centre, radius := m.Disc(i, 0)
		if mass.B != nil {
			if mass.Root[i] == 0 {
				continue
			}
			centre, radius = centre*mass.Inverse[i]*mass.Inverse[i], radius*mass.Inverse[i]*mass.Inverse[i]
		}
		floor, ceiling, top = min(floor, centre-radius), min(ceiling, centre), max(top, centre)
		if size := math.Abs(centre) + radius; size > 0 {
			_, exponent := math.Frexp(size)
			exponents, rows = exponents+exponent, rows+1
		}
		if centre != 0 {
			least = min(least, math.Abs(centre))
		}
	}
	type tally struct {
		floor, ceiling, top, least float64
		exponents, rows, n         int
	}
	all, n := comm.Each(g, tally{floor, ceiling, top, least, exponents, rows, m.Len()}), 0
	exponents, rows = 0, 0
	for _, t := range all {
		floor, ceiling, top, least = min(floor, t.floor), min(ceiling, t.ceiling), max(top, t.top), min(least, t.least)
		exponents, rows, n = exponents+t.exponents, rows+t.rows, n+t.n
	}
	if mass.B != nil {
		floor = min(floor, 0)
	}
	// The geometric mean is the size of a row, whatever a few penalties add, unless
	// some rows are far smaller still. A shift keeps clear of rounding in that size,
	// and stays within the gap that a Laplacian of this order has on a plane.
	typical := math.Ldexp(1, exponents/max(rows, 1))
	s := &survey{row: min(typical, 1024*least), width: top - floor, inner: top > -ceiling}
	reach := max(s.row, -ceiling/16)
	margin := max(reach*min(1e-6, 0.1/float64(n)), 1e-13*math.Abs(min(ceiling, max(floor, 0))))
	s.spread = max(1, (top-max(floor, 0))/max(ceiling-max(floor, 0), reach/8))
	s.stiff = top > stiffness*reach || mass.Dim < n
	if floor < -margin && ceiling >= 0 {
		s.shifts = append(s.shifts, -margin)
	}
	for step := reach; min(ceiling, 0)-4*step > floor; step *= 4 {
		s.shifts = append(s.shifts, min(ceiling, 0)-step)
	}
	for i, step := 0, max(margin, 1e-13*math.Abs(floor)); i < 32 && !math.IsInf(floor-step, 0); i, step = i+1, max(16*step, -floor) {
		s.shifts = append(s.shifts, floor-step)
	}
	return s
}
