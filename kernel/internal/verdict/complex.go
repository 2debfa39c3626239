package verdict

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
)

// ComplexMatrix returns this rank's rows of k vectors, which start at row first of all. Each
// gets a phase by the rule of space.Signs. It is empty on a rank with no rows.
func ComplexMatrix(s *space.Space, rows, k, first int, at func(row, col int) complex128) *mat.CDense {
	data, weights, sums := make([]complex128, rows*k), make([]float64, rows), make([]float64, 2*k)
	s.Randomize(weights, first, 0, 0)
	s.Sum(sums, rows, 16*k, func(sum []float64, lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			for j := range k {
				x := at(i, j)
				data[i*k+j], sum[2*j], sum[2*j+1] = x, sum[2*j]+weights[i]*real(x), sum[2*j+1]+weights[i]*imag(x)
			}
		}
	})
	phases := make([]complex128, k)
	for j := range phases {
		phases[j] = 1
		if sum := complex(sums[2*j], -sums[2*j+1]); sum != 0 {
			phases[j] = complex(real(sum)/cmplx.Abs(sum), imag(sum)/cmplx.Abs(sum))
		}
	}
	s.Rows(rows, 4*k, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			for j, phase := range phases {
				data[i*k+j] *= phase
			}
		}
	})
	if rows == 0 {
		return new(mat.CDense)
	}
	return mat.NewCDense(rows, k, data)
}
