// Package projected solves the small dense problem that an iteration projects the
// large one onto.
package projected

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// Symmetric returns the ascending eigenvalues of the symmetric matrix of order m
// whose lower triangle has the given rows, and its eigenvectors one after another.
// The vectors last until the next call.
func Symmetric(s *space.Space, m int, row func(i int) []float64) (values, vectors []float64, err error) {
	room := s.Dense(m*m + m + 1 + backend.SymEigWork(m))
	buf, work := room[:m*m+m+1], room[m*m+m+1:]
	vectors, values, failed := buf[:m*m], buf[m*m:][:m], &buf[m*m+m]
	var peak float64
	*failed = 0
	for i := range m {
		for _, x := range row(i)[:i+1] {
			peak = max(peak, math.Abs(x))
		}
	}
	if err := request.CheckFinite(peak); err != nil {
		return nil, nil, err
	}
	_, exp := math.Frexp(peak)
	unit := math.Ldexp(1, exp-1)
	// Ranks may round differently, so one solves for all.
	if m > 0 && s.Ranks.Rank() == 0 {
		for i := range m {
			for j, x := range row(i)[:i+1] {
				vectors[i*m+j], vectors[j*m+i] = x/unit, x/unit
			}
		}
		if !s.SymEig(values, vectors, work, s.Halted) {
			*failed = 1
		}
	}
	if comm.Broadcast(s.Ranks, buf, 0); *failed != 0 {
		return nil, nil, cmp.Or(s.Halted(), fmt.Errorf("LAPACK failed on a projected matrix of order %d", m))
	}
	// The caller makes tables of about this size from the vectors.
	return floats.ScaleTo(make([]float64, m), unit, values), vectors, s.Churn(2 * 8 * float64(m) * float64(m))
}
