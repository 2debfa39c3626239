package tiled

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
)

// A cutter turns blocks of compressed rows into tiles on one thread.
type cutter struct {
	t      *tiling
	m      compressed
	used   *atomic.Int64 // of t.index, by all cutters
	packer backend.Packer
	tiles  []backend.Tile

	pieces, sorted []backend.Piece
	bands          []tally

	// These are the cutter's share of the tiling's figures.
	largest           float64
	stored, scattered int
}

// A tally counts the pieces in one band of a block. It is zero between blocks.
type tally struct {
	longest  int
	ofLength [backend.MaxPiece + 1]uint32
}

// cutters holds the scratch space of those that have cut small blocks.
var cutters = sync.Pool{New: func() any { return new(cutter) }}

func newCutter(t *tiling, m compressed, used *atomic.Int64) *cutter {
	c := cutters.Get().(*cutter)
	c.t, c.m, c.used, c.bands = t, m, used, make([]tally, t.bands())
	return c
}

// close adds c's figures to the tiling's.
func (c *cutter) close() {
	t := c.t
	t.largest, t.pieces, t.scattered = max(t.largest, c.largest), t.pieces+c.stored, t.scattered+c.scattered
	if cap(c.packer.Index) <= 8*minBlock {
		c.packer.Col, c.packer.Val, c.packer.Values = nil, nil, nil
		*c = cutter{packer: c.packer, tiles: c.tiles, pieces: c.pieces, sorted: c.sorted}
		cutters.Put(c)
	}
}

// cut checks the entries of b and stores them.
func (c *cutter) cut(b *block) error {
	rowPtr := c.m.rowPtr[b.top : b.top+b.height+1]
	lo, hi, p := rowPtr[0], rowPtr[b.height], &c.packer
	p.Col = c.m.col[lo:hi]
	if c.m.val != nil {
		p.Val, p.Values = c.m.val[lo:hi], c.t.values[:lo:hi]
		if c.largest = max(c.largest, largest(p.Val)); !space.Finite(c.largest) {
			if err := c.m.check(b.top, b.bottom(), c.t.cols); err != nil {
				return err
			}
		}
	}
	// Most rows come in order, so that is tried first.
	if !c.split(rowPtr) || !c.pack() {
		clear(c.bands)
		if err := c.m.check(b.top, b.bottom(), c.t.cols); err != nil {
			return err
		}
		c.orderByBand(rowPtr)
		if p.Val != nil {
			p.Values = p.Values[:lo]
		}
		c.split(rowPtr)
		c.pack()
	}

	at := int(c.used.Add(int64(len(p.Index)))) - len(p.Index)
	copy(c.t.index[at:at+len(p.Index)], p.Index)
	b.tiles = make([]backend.Tile, max(1, len(c.tiles)))
	copy(b.tiles, c.tiles)
	for i := range b.tiles {
		t := &b.tiles[i]
		t.Row, t.Index = b.top, at+t.Index
		c.stored += backend.Lanes*t.Groups + t.Singles
	}
	b.tiles[0].Clear, b.tiles[len(b.tiles)-1].Scale = b.height, b.height
	return nil
}

// split cuts the rows into pieces. It takes entries to lie in one band if the first
// and last do, and fails if rows that are out of order make too many pieces.
func (c *cutter) split(rowPtr []int) bool {
	col, pieces, band := c.packer.Col, c.pieces[:0], c.t.band
	start := 0
	for i, end := range rowPtr[1:] {
		for end -= rowPtr[0]; start < end; {
			run := col[start:min(end, start+backend.MaxPiece)]
			if band.of(run[0]^run[len(run)-1]) == 0 {
				pieces = append(pieces, backend.NewPiece(i, start, len(run)))
			} else {
				pieces = slices.Grow(pieces, len(run))
				pieces = pieces[:len(pieces)+scan(pieces[len(pieces):cap(pieces)], run, backend.NewPiece(i, start, 0), band)]
			}
			start += len(run)
		}
	}
	c.pieces = pieces
	return len(pieces) <= c.t.maxPieces(len(rowPtr)-1, len(col))
}

// scan ends a piece wherever the band changes, with no branch to mispredict, and
// returns their number. at is the empty piece at the start of the run.
//
//go:noinline
func scan(pieces []backend.Piece, run []int32, at backend.Piece, band banding) int {
	n, piece, last := 0, at, run[0]
	for _, j := range run {
		changed := band.of(j ^ last)
		if changed != 0 {
			piece = at
		}
		n += int((uint64(changed) + math.MaxUint32) >> 32)
		piece += backend.OneMore
		pieces[n], at, last = piece, at+backend.NextEntry, j
	}
	return n + 1
}

// pack sorts the pieces by band and length, by counting, and makes a tile of each
// band. It fails if an entry is not in the band of its piece, or in none.
func (c *cutter) pack() bool {
	col, bands, banding := c.packer.Col, c.bands, c.t.band
	for _, p := range c.pieces {
		band := banding.of(col[p.Start()])
		if band >= len(bands) {
			return false
		}
		t := &bands[band]
		if t.ofLength[p.Len()]++; p.Len() > t.longest {
			t.longest = p.Len()
		}
	}
	at := uint32(0)
	for band := range bands {
		for t, n := &bands[band], bands[band].longest; n > 0; n-- {
			t.ofLength[n], at = at, at+t.ofLength[n]
		}
	}
	sorted := slices.Grow(c.sorted[:0], len(c.pieces))[:len(c.pieces)]
	for _, p := range c.pieces {
		at := &bands[banding.of(col[p.Start()])].ofLength[p.Len()]
		sorted[*at] = p
		*at++
	}

	c.sorted, c.tiles, c.packer.Index = sorted, c.tiles[:0], c.packer.Index[:0]
	end, fullest := 0, 0
	for band := range bands {
		t, start, entries, col := &bands[band], end, 0, band*banding.width()
		for ; t.longest > 0; t.longest-- {
			next := int(t.ofLength[t.longest])
			t.ofLength[t.longest], entries, end = 0, entries+(next-end)*t.longest, next
		}
		if entries > 0 {
			tile, ok := c.packer.Pack(sorted[start:end], entries, col, min(banding.width(), c.t.cols-col))
			if !ok {
				return false
			}
			c.tiles, fullest = append(c.tiles, tile), max(fullest, entries)
		}
	}
	c.scattered += len(col) - fullest
	return true
}

// orderByBand gives the packer a copy of its entries in which the bands of each
// row ascend. It sorts them by band and then by row, both by counting.
func (c *cutter) orderByBand(rowPtr []int) {
	p, first, next := &c.packer, rowPtr[0], make([]int, len(c.bands)+1)
	for _, j := range p.Col {
		next[c.t.band.of(j)+1]++
	}
	accumulate(next)
	c.sorted = slices.Grow(c.sorted[:0], len(p.Col))[:len(p.Col)]
	for i, end := range rowPtr[1:] {
		for k := rowPtr[i] - first; k < end-first; k++ {
			at := &next[c.t.band.of(p.Col[k])]
			c.sorted[*at] = backend.NewPiece(i, k, 1)
			*at++
		}
	}
	next = slices.Clone(rowPtr)
	col, val := make([]int32, len(p.Col)), slices.Clone(p.Val)
	for _, entry := range c.sorted {
		at := &next[entry.Row()]
		if col[*at-first] = p.Col[entry.Start()]; val != nil {
			val[*at-first] = p.Val[entry.Start()]
		}
		*at++
	}
	p.Col, p.Val = col, val
}

// check returns an error for the first bad entry of rows lo to hi−1, if they have one.
func (m compressed) check(lo, hi, cols int) error {
	for i := lo; i < hi; i++ {
		for k := m.rowPtr[i]; k < m.rowPtr[i+1]; k++ {
			if j := m.col[k]; j < 0 || int(j) >= cols {
				return fmt.Errorf("%w: row %d has an entry in column %d of %d", space.ErrInvalid, i, j, cols)
			} else if m.val != nil && !space.Finite(m.val[k]) {
				return fmt.Errorf("%w: entry (%d, %d) is %v", space.ErrNotFinite, i, j, m.val[k])
			}
		}
	}
	return nil
}

// largest returns the greatest magnitude in x, or NaN if x has one. The bits of
// magnitudes are in the same order, and quicker to compare.
func largest(x []float64) float64 {
	var most uint64
	for _, v := range x {
		most = max(most, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(most >> 1)
}
