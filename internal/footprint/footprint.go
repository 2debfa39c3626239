// Package footprint predicts the least memory in which the kernels work, as the bytes
// of each large array. A kernel takes that from its budget before it starts, and a
// caller that composes several can ask for all of them at once.
//
// TestPredictionsAreNearThePeak in package bench sets each prediction beside what is allocated.
package footprint

// MinSpare is the least number of vectors that a default Lanczos basis has beyond the
// wanted ones.
const MinSpare = 20

// Basis returns the least number of vectors in a default basis for k pairs.
func Basis(n, k int) int { return min(k+max(k, MinSpare), n) }

// Vectors returns the bytes of so many vectors.
func Vectors(rows, count int) float64 { return 8 * float64(rows+16) * float64(count) }

// Projected returns the bytes of a projected problem of order m, with the rotation
// of a basis of so many rows by its vectors.
func Projected(rows, m, threads int) float64 {
	return 7*Vectors(m+40, m) + Vectors(min(256*threads, rows/8+256), m)
}

// Lanczos is for k pairs from a basis of so many vectors, on this rank's rows.
func Lanczos(rows, k, basis, threads int) []float64 {
	const work = 7 // checksums, the next vector, and scratch space of products and the verdict
	return []float64{Vectors(rows, basis), Vectors(rows, k), Vectors(rows, work), Projected(rows, basis, threads)}
}

// Triplets is what the SVD needs beyond Lanczos on the short side of its matrix, and
// the transpose.
func Triplets(short, long, k int) []float64 {
	return []float64{Vectors(long, k+1), Vectors(long, k), Vectors(long, 5), Vectors(short, 2)}
}

// Census is for the start of a count of eigenvalues, which then grows by slabs.
func Census(n int) []float64 { return []float64{Vectors(n, 48), Vectors(n, 16), Vectors(n, 12)} }

// Sparse is for the layout of a matrix.
func Sparse(rows, cols, entries int, valued bool, threads int) []float64 {
	e, bands := float64(entries), float64(cols>>16+1)
	pieces := min(e, max(float64(rows)*bands, e/16))
	// A thread sorts the pieces of one block at a time, which has up to 8192 rows.
	block := min(e, max(e/16, 1<<15), 1.5*8192*e/float64(rows+1))
	arrays := []float64{2*e + 2.25*pieces, float64(min(threads, 64)) * (block*(8+40*pieces/max(e, 1)) + 600*bands)}
	if valued {
		arrays = append(arrays, 8*e)
	}
	return arrays
}

// Transpose is for the layout of the transpose of a matrix.
func Transpose(rows, cols, entries int, valued bool, threads int) []float64 {
	arrays := append(Sparse(cols, rows, entries, valued, threads), 4*float64(entries), Vectors(cols, 1+max(1, min(threads, entries/(cols+1)))))
	if valued {
		arrays = append(arrays, 8*float64(entries))
	}
	return arrays
}

// Sample returns the size of the last sample on which k-means seeks k clusters.
func Sample(k int) int { return max(8192, 64*k) }

// Labels is for finding which of k centres is nearest to each of n points, that have
// d coordinates.
func Labels(n, d, k, threads int) []float64 {
	rows, width := float64(n+64), float64(d)
	point, desk := 8.0, 64.0
	if k*(d+6) > 1000 { // Then a step screens only the centres that moved.
		point, desk = 16, 64+4*width
	}
	return []float64{4 * rows * width, point * rows, 8 * rows, float64(threads) * min(rows, 2048) * desk, 24 * float64(k+8) * width}
}

// KMeans is for k clusters of this rank's n of the total points, from so many starts.
// With none, the centres are given.
func KMeans(n, total, d, k, starts, threads int) []float64 {
	if d == 1 && starts > 0 {
		return []float64{8 * float64(n), 8 * float64(n), 40 * float64(total), Vectors(total, 4+2*min(k/4, 2))}
	}
	centers := Vectors(d, k)
	// Each chunk of rows and each thread has its own sums.
	sums := centers * (min(float64(n/2048+1), max(8, (16<<20)/centers), 256) + float64(threads) + 3)
	arrays := append(Labels(n, d, k, threads), sums)
	if starts == 0 {
		return arrays
	}
	sample, first := float64(min(total, Sample(k))), float64(min(total, max(1024, 16*k)))
	point := 12*float64(d) + 48
	arrays = append(arrays, 8*float64(n), 4*float64(n), first*(point+8*float64(d)+64*float64(threads)), centers*float64(starts+8*threads+16))
	if float64(total) > 1.5*sample || n < total {
		arrays = append(arrays, 1.25*sample*point)
	}
	return arrays
}
