package table

import (
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// MostlyNumbers reports whether most cells are numbers, giving the last one the
// casting vote since titles come first.
func MostlyNumbers(cells []string) bool {
	votes := 0
	for _, s := range cells {
		if text.IsNumber(s) {
			votes += 2
		}
	}
	return votes > len(cells) || votes > 0 && votes == len(cells) && text.IsNumber(cells[len(cells)-1])
}

// Distinct returns the different cells that are not empty, in order.
func Distinct(cells []string) []string {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(cells))), func(s string) bool { return s == "" })
}

// Overlap returns how many different cells are in both a and b.
func Overlap(a, b []string) (n int) {
	unmet := make(map[string]bool, len(a))
	for _, s := range a {
		unmet[s] = s != ""
	}
	for _, s := range b {
		if unmet[s] {
			unmet[s], n = false, n+1
		}
	}
	return n
}

// AllWhole reports whether every cell is a whole number.
func AllWhole(cells []string) bool {
	return !slices.ContainsFunc(cells, func(s string) bool { _, ok := text.Whole(s); return !ok })
}

// IsCounter reports whether the cells count up in ones from 0 or 1.
func IsCounter(cells []string) bool {
	var first int64
	for i, s := range cells {
		v, ok := text.Whole(s)
		if i == 0 {
			first = v
		}
		if !ok || first > 1 || v != first+int64(i) {
			return false
		}
	}
	return len(cells) > 0
}

// sameKind reports whether two columns both hold whole numbers or both text.
func sameKind(a, b []string) bool {
	fraction := func(s string) bool { return strings.ContainsAny(s, ".,") }
	return MostlyNumbers(a) == MostlyNumbers(b) && (!MostlyNumbers(b) || !slices.ContainsFunc(b, fraction))
}

// A Row is a row of a sample.
type Row struct {
	Cells      []string // trimmed
	Line       int
	End        int    // the offset of the next row
	Quoted     uint64 // bit c is set if cell c was in quotes
	Dict       bool   // a dictionary followed the cells
	AfterEmpty bool   // an empty row came before it
}

// Cell returns cell c, or "" if the row is shorter.
func (r Row) Cell(c int) string {
	if c < len(r.Cells) {
		return r.Cells[c]
	}
	return ""
}

// Filled returns the number of cells that are not empty.
func (r Row) Filled() (n int) {
	for _, c := range r.Cells {
		if c != "" {
			n++
		}
	}
	return n
}

// Rows are consecutive rows of a sample.
type Rows []Row

// Column returns cell c of each row.
func (rows Rows) Column(c int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.Cell(c)
	}
	return cells
}

// Width returns the most common number of cells, the later one on a tie since
// titles come first, and how many rows have it.
func (rows Rows) Width() (width, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		counts[len(r.Cells)]++
		if counts[len(r.Cells)] >= count {
			width, count = len(r.Cells), counts[len(r.Cells)]
		}
	}
	return width, count
}
