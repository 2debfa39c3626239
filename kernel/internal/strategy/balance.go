package strategy

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
)

// lopsided reports whether a scaling D⁻¹·A·D would plainly lower the norm of A. It goes by random
// products, whose entries are about as large as the rows and the columns.
func lopsided(a, transposed *operator.Operator) bool {
	const plainly = 100
	rows, _ := a.RandomProduct()
	columns, _ := transposed.RandomProduct()
	now, after := a.S.Norm(rows, nil), 0.0
	for i, row := range rows {
		after += math.Abs(row / now * columns[i] / now)
	}
	return plainly*after < 1
}

// balancing returns the powers of two D for which each row of D⁻¹·A·D is about as large as its column
// (Osborne 1960). The diagonal counts, which keeps a nearly triangular matrix from a scaling that would
// spoil its vectors (James, Langou and Lowery 2014).
func balancing(s *space.Space, a *operator.Operator) ([]float64, error) {
	const sweeps, widest = 100, 0x1p300
	stage, err := s.Hold("balancing the matrix", 24*float64(a.N), 8*a.Stored(), 16*a.Stored())
	if err != nil {
		return nil, err
	}
	defer stage.Close()
	// Row i has the entries of A in the even columns, and those of Aᵀ in the odd.
	ptr, col, val := entries.Collect(a.N, func(visit func(i, j int, v float64)) {
		a.Entries().DoNonZero(func(i, j int, v float64) {
			visit(i, 2*j, math.Abs(v))
			visit(j, 2*i+1, math.Abs(v))
		})
	})
	d := slices.Repeat([]float64{1}, a.N)
	for sweep, changed := 0, true; sweep < sweeps && changed && s.Halted() == nil; sweep++ {
		changed = false
		for i := range d {
			var row, column float64
			for q := ptr[i]; q < ptr[i+1]; q++ {
				if ratio := d[col[q]/2] / d[i]; col[q]%2 == 0 {
					row += val[q] * ratio
				} else {
					column += val[q] / ratio
				}
			}
			by := math.Exp2(math.Round(math.Log2(row/column) / 2))
			if next := by * d[i]; row/by+column*by < 0.95*(row+column) && next < widest && next > 1/widest {
				d[i], changed = next, true
			}
		}
	}
	return d, s.Halted()
}
