package entries

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// SingleSkew is the asymmetry that single precision or short printing may leave.
const SingleSkew = 1e-5

// Unsymmetric returns a test of mirror entries, in rows i and j of a square matrix,
// that differ by so much. It is true if rounding beside their own rows cannot explain
// that, even if it can beside the largest entry, which may be a penalty. Up to a
// tenth of the rows may hold nothing but rounding. tol is a share that is allowed.
func Unsymmetric(rowPtr []int, val []float64, tol float64) func(i, j int, difference float64) bool {
	var roots []float64
	var least float64
	return func(i, j int, difference float64) bool {
		if difference == 0 {
			return false
		} else if roots == nil {
			roots = make([]float64, len(rowPtr)-1)
			for row := range roots {
				roots[row] = math.Sqrt(floats.Norm(val[rowPtr[row]:rowPtr[row+1]], math.Inf(1)))
			}
			sorted := slices.DeleteFunc(slices.Clone(roots), func(x float64) bool { return x == 0 })
			if slices.Sort(sorted); len(sorted) > 0 {
				least = sorted[min(len(sorted)/10+1, len(sorted)-1)]
			}
		}
		return difference > max(tol, SingleSkew)*max(roots[i]*roots[j], least*least)
	}
}
