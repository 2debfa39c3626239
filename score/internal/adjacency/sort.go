package adjacency

import (
	"math/bits"
	"slices"
)

// digitBits is the widest radix digit: 2¹¹ counters and as many open cache
// lines fit the L1 and L2 caches.
const digitBits = 11

// A key is an entry's row within its bucket, then its column, and then a bit that
// is set if it mirrors the edge. Narrow keys are quicker to move.
type key interface{ uint32 | uint64 }

// A sorter orders the entries of one bucket at a time and keeps its scratch
// space from one bucket to the next.
type sorter[K key] struct {
	rowShift            int // the bits of a key below its row
	key, spareKey       []K
	weight, spareWeight []float64
	count               []int
	dropped             Dropped
}

// split returns the row and the column of k.
func split[K key](k K, rowShift int) (row, col int) {
	shift := rowShift & 63
	return int(uint64(k) >> shift), int(uint64(k) & (1<<shift - 1) >> 1)
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// load adds entries lo to hi to those in the sorter.
func (s *sorter[K]) load(e *parcel, lo, hi int) {
	at, row, shift := len(s.key), e.row[lo:hi], s.rowShift&63
	s.key = slices.Grow(s.key, hi-lo)[:at+hi-lo]
	key := s.key[at:][:len(row)]
	for p, c := range e.col[lo:hi] {
		key[p] = K(uint64(row[p])<<shift) | K(uint32(c))
	}
	if e.weight != nil {
		s.weight = append(s.weight, e.weight[lo:hi]...)
	}
}

// sort orders the keys, whose rows are below rows, and merges those that repeat.
// The bucket starts at row first.
func (s *sorter[K]) sort(first, rows int) {
	s.spareKey = resize(s.spareKey, len(s.key))
	if s.weight != nil {
		s.spareWeight = resize(s.spareWeight, len(s.key))
	}
	top := s.rowShift + bits.Len(uint(rows-1))
	if s.columnsAscend(rows) {
		s.pass(s.rowShift, top-s.rowShift)
		return
	}
	for shift, passes := 1, (top-1+digitBits-1)/digitBits; passes > 0; passes-- {
		width := (top - shift) / passes
		s.pass(shift, width)
		shift += width
	}
	s.merge(first)
}

// columnsAscend reports whether the entries of each row have come in order and
// without repeats, as they do from a file that was written row by row.
func (s *sorter[K]) columnsAscend(rows int) bool {
	s.count = resize(s.count, rows)
	least, shift := s.count, s.rowShift
	clear(least)
	for _, k := range s.key {
		row, col := split(k, shift)
		if col < least[row] {
			return false
		}
		least[row] = col + 1
	}
	return true
}

// pass is a stable counting sort on bits shift to shift+width of the keys.
func (s *sorter[K]) pass(shift, width int) {
	s.count = resize(s.count, 1<<width)
	count, mask, spare := s.count, uint64(1)<<width-1, s.spareKey
	shift &= 63 // spares the loops a check
	clear(count)
	tally(count, s.key, shift)
	sum := 0
	for d, c := range count {
		count[d], sum = sum, sum+c
	}
	if s.weight == nil {
		place(spare, s.key, count, shift)
	} else {
		for p, k := range s.key {
			next := &count[uint64(k)>>shift&mask]
			spare[*next], s.spareWeight[*next] = k, s.weight[p]
			*next++
		}
	}
	s.key, s.spareKey = s.spareKey, s.key
	s.weight, s.spareWeight = s.spareWeight, s.weight
}

// tally counts the keys that have each digit. It and place are functions of their
// own so that their loops stay in registers.
//
//go:noinline
func tally[K key](count []int, keys []K, shift int) {
	mask := uint64(len(count) - 1)
	for _, k := range keys {
		count[uint64(k)>>(shift&63)&mask]++
	}
}

// place moves each key to the next place for its digit.
//
//go:noinline
func place[K key](dst, keys []K, next []int, shift int) {
	mask := uint64(len(next) - 1)
	for _, k := range keys {
		d := uint64(k) >> (shift & 63) & mask
		at := next[d]
		dst[at], next[d] = k, at+1
	}
}

// merge leaves one of each run of sorted keys with the same row and column.
func (s *sorter[K]) merge(first int) {
	key, p := s.key, 0
	for p+1 < len(key) && key[p]^key[p+1] > 1 {
		p++
	}
	out := p
	for ; p < len(key); out++ {
		k, end := key[p], p+1
		for end < len(key) && key[end]^k <= 1 {
			end++
		}
		// Each pair is met twice: count it once.
		if row, col := split(k, s.rowShift); end > p+1 && first+row < col {
			s.countRun(p, end)
		}
		if key[out] = k; s.weight != nil {
			s.weight[out] = slices.Max(s.weight[p:end])
		}
		p = end
	}
	s.key, s.weight = key[:out], s.weight[:min(out, len(s.weight))]
}

// countRun records what is lost when the entries lo to hi become one edge.
func (s *sorter[K]) countRun(lo, hi int) {
	mirrored := 0
	for _, k := range s.key[lo:hi] {
		mirrored += int(k & 1)
	}
	s.dropped.Repeats += hi - lo - 1
	if mirrored != 0 && mirrored != hi-lo {
		s.dropped.Repeats--
		s.dropped.Reversed++
	}
	if s.weight != nil && slices.Min(s.weight[lo:hi]) != slices.Max(s.weight[lo:hi]) {
		s.dropped.Unequal++
	}
}

// store writes the entries and the length of each row, and empties the sorter.
// The lengths start as 0.
func (s *sorter[K]) store(length []int, col []int32, weight []float64) {
	col, shift := col[:len(s.key)], s.rowShift
	for p, k := range s.key {
		i, j := split(k, shift)
		col[p], length[i] = int32(j), p+1
	}
	start := 0
	for i, end := range length {
		if end > 0 {
			length[i], start = end-start, end
		}
	}
	copy(weight, s.weight)
	s.key, s.weight = s.key[:0], s.weight[:0]
}
