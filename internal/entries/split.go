package entries

import "sort"

// Split cuts compressed rows into a run for each rank: cut[r] to cut[r+1], which may be empty.
// A row weighs its entries and the mean row's besides, since a rank's vectors cost it as much
// as its matrix. So none has much more than twice its share of either.
func Split(rowPtr []int, ranks int) (cut []int) {
	rows := len(rowPtr) - 1
	mean := max(float64(rowPtr[rows]), 1) / float64(max(rows, 1))
	weight := func(row int) float64 { return float64(rowPtr[row]) + mean*float64(row) }
	cut = make([]int, ranks+1)
	for r := 1; r < ranks; r++ {
		cut[r] = sort.Search(rows, func(row int) bool { return weight(row) >= weight(rows)*float64(r)/float64(ranks) })
	}
	cut[ranks] = rows
	return cut
}
