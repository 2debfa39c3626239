package matrix

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// bands holds the entries of a matrix by bands of 2^shift rows, which are few enough to be filled side by
// side, and each small enough to be sorted in the cache.
type bands struct {
	shift int
	row   []uint16 // within its band
	col   []int32
	val   []float64
}

// Compress returns the entries in compressed rows, with repeats added. If there are imaginary parts,
// each column has one for them after it.
func (p *Source) Compress(mirror float64) (rowPtr []int, col []int32, val []float64, err error) {
	const what, bandBits = "the entries of the matrix", 8
	b := &bands{shift: min(max(bits.Len(uint(p.Rows))-bandBits, 0), 16)}
	count, parts := p.Rows>>b.shift+1, min(parallel.Threads(p.Threads), 1+p.Entries/entries.BlockEdges)
	next := make([][]int, parts) // for each part of the entries, a place in each band
	deal := func(part, _ int) {
		for _, block := range p.Blocks[len(p.Blocks)*part/parts : len(p.Blocks)*(part+1)/parts] {
			if p.Memory.Err() == nil {
				b.deal(p, block, mirror, next[part])
			}
		}
	}
	parallel.For(parts, parts, func(part, _ int) {
		next[part] = make([]int, count, count+16) // apart in the cache
		deal(part, 0)
	})
	starts, size := make([]int, count+1), 0
	for k := range count {
		for _, at := range next {
			at[k], size = size, size+at[k]
		}
		starts[k+1] = size
	}
	if err := p.Memory.Account.Take(what, 8*float64(p.Rows), 2*float64(size), 4*float64(size), 8*float64(size)); err != nil {
		return nil, nil, nil, err
	}
	b.row, b.col, b.val = hugepage.Dirty[uint16](size), hugepage.Dirty[int32](size), hugepage.Dirty[float64](size)
	parallel.For(parts, parts, deal)

	rowPtr, merged, spare := make([]int, p.Rows+1), make([]bool, count), make([]bands, parts)
	parallel.For(parts, count, func(k, thread int) {
		ends := rowPtr[1+k<<b.shift : 1+min((k+1)<<b.shift, p.Rows)]
		merged[k] = p.Memory.Err() == nil && b.sort(p.Memory, starts[k], starts[k+1], ends, &spare[thread])
	})
	if err = p.Memory.Err(); err == nil && slices.Contains(merged, false) {
		if b.col, b.val = entries.Merge(rowPtr, b.col, b.val); slices.ContainsFunc(b.val, func(v float64) bool { return math.IsInf(v, 0) }) {
			err = text.Malformed("repeated entries add up to more than the largest number")
		}
	}
	return rowPtr, b.col, b.val, err
}

// deal advances next for each entry and its image, and puts them there if b has room yet.
func (b *bands) deal(p *Source, block entries.Block, mirror float64, next []int) {
	shift, mask := b.shift&31, int32(1)<<b.shift-1
	put := func(i, j int32, v float64) {
		at := next[i>>shift]
		if next[i>>shift] = at + 1; b.row != nil {
			b.row[at], b.col[at], b.val[at] = uint16(i&mask), j, v
		}
	}
	for e, i := range block.From {
		j, v := block.To[e], block.Weight[e]
		if !p.hasImaginary {
			if put(i, j, v); mirror != 0 && i != j {
				put(j, i, mirror*v)
			}
			continue
		}
		image, part := mirror*v, int32(0)
		if j < 0 {
			if j, part = ^j, 1; p.Conjugate {
				image = -image
			}
		}
		if put(i, 2*j+part, v); mirror != 0 && i != j {
			put(j, 2*i+part, image)
		}
	}
}

// sort orders the band at lo to hi−1 and sets the ends of its rows. It reports whether no entry is repeated.
func (b *bands) sort(a *text.Allowance, lo, hi int, ends []int, spare *bands) bool {
	starts := make([]int, len(ends)+1)
	for _, i := range b.row[lo:hi] {
		starts[int(i)+1]++
	}
	starts[0] = lo
	for i := range ends {
		starts[i+1] += starts[i]
	}
	if !slices.IsSorted(b.row[lo:hi]) {
		if hi-lo > cap(spare.val) && a.Charge(24*float64(hi-lo)) != nil {
			return false
		}
		spare.col, spare.val = append(spare.col[:0], b.col[lo:hi]...), append(spare.val[:0], b.val[lo:hi]...)
		copy(ends, starts)
		for e, i := range b.row[lo:hi] {
			b.col[ends[i]], b.val[ends[i]] = spare.col[e], spare.val[e]
			ends[i]++
		}
	}
	copy(ends, starts[1:])
	return entries.Sort(starts, b.col, b.val)
}

// Parts parts the real and the imaginary values of Compress's result, in place. If there are none of
// the second, it changes nothing.
func (p *Source) Parts(rowPtr []int, col []int32, val []float64) (_ []int32, re, im []float64, err error) {
	if !p.hasImaginary {
		return col, val, nil, nil
	} else if err := p.Memory.Account.Take("the entries of the matrix", 8*float64(len(val))); err != nil {
		return nil, nil, nil, err
	}
	im = make([]float64, 0, len(val))
	for i, q := 1, 0; i < len(rowPtr); i++ {
		for ; q < rowPtr[i]; q++ {
			j, v, n := col[q], val[q], len(im)
			if n == rowPtr[i-1] || col[n-1] != j/2 {
				col[n], val[n], im, n = j/2, 0, append(im, 0), n+1
			}
			[2][]float64{val, im}[j%2][n-1] = v
		}
		rowPtr[i] = len(im)
	}
	if col, val = col[:len(im)], val[:len(im)]; !slices.ContainsFunc(im, func(v float64) bool { return v != 0 }) {
		im = nil
	}
	return col, val, im, nil
}

// find returns the first entry for which f is true.
func (p *Source) find(f func(i, j int32) bool) (i, j int32, found bool) {
	for _, b := range p.Blocks {
		for e, i := range b.From {
			if j := max(b.To[e], ^b.To[e]); f(i, j) {
				return i, j, true
			}
		}
	}
	return 0, 0, false
}

// SettleMirror refuses a mirrored matrix that lists an entry on both sides. With triangle, it mirrors
// a square one whose entries are all on one side.
func (p *Source) SettleMirror(triangle bool) error {
	if p.Mirror == 0 && !triangle {
		return nil
	}
	_, _, lower := p.find(func(i, j int32) bool { return i > j })
	_, _, upper := p.find(func(i, j int32) bool { return i < j })
	if p.Mirror == 0 && p.Rows == p.Cols && lower != upper {
		p.Mirror, p.Conjugate = 1, true
	}
	if p.Mirror == 0 || !lower || !upper {
		return nil
	}
	images := map[[2]int32]bool{}
	p.find(func(i, j int32) bool {
		if i < j {
			images[[2]int32{j, i}] = true
		}
		return i < j && p.Memory.Charge(48) != nil
	})
	if i, j, found := p.find(func(i, j int32) bool { return images[[2]int32{i, j}] }); found {
		return text.Errorf(text.ErrAmbiguous, "the banner says that one triangle is listed, but (%d, %d) and (%d, %d) both are; "+
			"change the banner to general if the file lists the whole matrix", i+1, j+1, j+1, i+1)
	}
	return p.Memory.Err()
}
