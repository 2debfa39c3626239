package entries

import "math"

// Degrees returns the sum of each row of weights, whose first is row number first of a square matrix,
// without its diagonal. A nil weight means all ones.
func Degrees(first int, rowPtr []int, col []int32, weight []float64) []float64 {
	degree := make([]float64, len(rowPtr)-1)
	for i := range degree {
		for p := rowPtr[i]; p < rowPtr[i+1]; p++ {
			if int(col[p]) != first+i {
				degree[i] += weightAt(weight, p)
			}
		}
	}
	return degree
}

func weightAt(weight []float64, p int) float64 {
	if weight == nil {
		return 1
	}
	return weight[p]
}

// Laplacian returns those rows of D − W, given the degrees of all the rows. Normalized, it is
// D^(−1/2)·(D − W)·D^(−1/2), with zeros for a degree of 0. Rows that are sorted stay so.
func Laplacian(first int, rowPtr []int, col []int32, weight, degree []float64, normalized bool) (ptr []int, to []int32, val []float64) {
	rows := len(rowPtr) - 1
	ptr, to, val = make([]int, 1, rows+1), make([]int32, 0, len(col)+rows), make([]float64, 0, len(col)+rows)
	add := func(i, j int32, value float64) {
		if normalized && value != 0 && i == j {
			value = 1
		} else if normalized && value != 0 {
			value /= math.Sqrt(degree[i]) * math.Sqrt(degree[j])
		}
		to, val = append(to, j), append(val, value)
	}
	for row := range rows {
		i, p := int32(first+row), rowPtr[row]
		for ; p < rowPtr[row+1] && col[p] < i; p++ {
			add(i, col[p], -weightAt(weight, p))
		}
		for add(i, i, degree[i]); p < rowPtr[row+1]; p++ {
			if col[p] != i {
				add(i, col[p], -weightAt(weight, p))
			}
		}
		ptr = append(ptr, len(to))
	}
	return ptr, to, val
}
