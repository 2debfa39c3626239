package entries

import (
	"slices"
	"testing"
)

func TestSplitBalancesRowsAndEntries(t *testing.T) {
	const rows, ranks = 80000, 100
	rowPtr := []int{0}
	for i := range rows { // the hubs come first, as in a crawl
		rowPtr = append(rowPtr, rowPtr[i]+1+200000/(i+100))
	}
	cut := Split(rowPtr, ranks)
	for r := range ranks {
		if own, stored := cut[r+1]-cut[r], rowPtr[cut[r+1]]-rowPtr[cut[r]]; own > 2*rows/ranks || stored > 2*rowPtr[rows]/ranks+rowPtr[1] {
			t.Errorf("rank %d has %d rows and %d entries", r, own, stored)
		}
	}
	if got := Split([]int{0, 0, 0}, 2); !slices.Equal(got, []int{0, 1, 2}) || cut[0] != 0 || cut[ranks] != rows {
		t.Errorf("two empty rows are cut at %v", got)
	}
}
