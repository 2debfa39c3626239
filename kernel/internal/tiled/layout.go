package tiled

import (
	"cmp"
	"context"
	"math/bits"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/space"
)

const (
	// The widest band makes a column 16 bits, and a tile's part of one vector
	// 512 KiB, which stays in the L2 cache of current servers. The narrowest
	// keeps it in L1.
	widest, narrowest banding = 16, 11
	// longPiece is the entries in a piece of a row that repay its visit to the
	// result.
	longPiece = 16
	// maxHeight gives the tiles of the largest matrices a few thousand entries.
	maxHeight = 1 << 13
	// minBlock is the work in a block for which the entries outside its groups are a
	// small part.
	minBlock = 1 << 15
	// maxBlock keeps the entries of a block within 32 bits.
	maxBlock = 1 << 24
)

// A banding is the base-2 logarithm of the width of a band.
type banding uint8

// chooseBanding returns the narrowest bands that leave a row long pieces, so
// that the part of x in use is as near the core as it can be.
func chooseBanding(rows, cols, nnz int) banding {
	b := widest
	for b > narrowest && longPiece*rows*(b-1).count(cols) <= nnz {
		b--
	}
	return b
}

func (b banding) width() int         { return 1 << b }
func (b banding) count(cols int) int { return (cols + b.width() - 1) >> b }
func (b banding) of(col int32) int   { return int(uint32(col) >> (b % 32)) }

// A tiling holds the entries of a matrix, cut into tiles. A block is a row of
// tiles and a band is a column of them. Both follow from the matrix alone, which
// fixes the order of every sum.
type tiling struct {
	rows, cols, nnz int
	band            banding
	blocks          []block
	stripes         []stripe
	index           []uint16
	values          []float64 // nil if they are all 1
	largest         float64   // of the values' magnitudes
	pieces          int       // of rows, with each entry outside a group as one
	scattered       int       // entries outside the fullest tile of their block
	tallest         int       // of the stripes

	space *space.Space // only the building of a layout uses its threads

	transposed atomic.Pointer[tiling]
	turning    sync.Mutex // held while that is built

	mu   sync.Mutex
	idle []*product
}

type block struct {
	top, height int
	tiles       []backend.Tile             // by band, and at least one, which clears the rows
	byRow       atomic.Pointer[compressed] // made when an entry is first looked up
}

func (b *block) bottom() int { return b.top + b.height }

// compressed is compressed rows. val is nil if every value is 1.
type compressed struct {
	rowPtr []int
	col    []int32
	val    []float64
}

// work is the cost of the rows before the given one, in entries.
func (m compressed) work(row int) int { return m.rowPtr[row] + 2*row }

func newTiling(ctx context.Context, e *space.Space, c int, m compressed) (*tiling, error) {
	r := len(m.rowPtr) - 1
	t := &tiling{rows: r, cols: c, nnz: len(m.col), band: chooseBanding(r, c, len(m.col)), largest: 1, space: e}
	if m.val != nil {
		t.values, t.largest = hugepage.Dirty[float64](t.nnz), 0
	}
	t.index = hugepage.Dirty[uint16](t.planBlocks(m))

	var used atomic.Int64
	busy, errs := make([]*cutter, e.Size()), make([]error, len(t.blocks))
	e.Tasks(len(t.blocks), 8*t.work(), func(b, worker int) {
		if busy[worker] == nil {
			busy[worker] = newCutter(t, m, &used)
		}
		if errs[b] = ctx.Err(); errs[b] == nil {
			errs[b] = busy[worker].cut(&t.blocks[b])
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	for _, c := range busy {
		if c != nil {
			c.close()
		}
	}
	t.planStripes(m)
	e.Tasks(len(t.stripes), 256*len(t.blocks)*t.bands(), func(s, _ int) { t.listTiles(&t.stripes[s]) })
	return t, nil
}

func (t *tiling) work() int  { return t.nnz + 2*t.rows }
func (t *tiling) bands() int { return t.band.count(t.cols) }

// maxPieces bounds the pieces of rows whose bands ascend.
func (t *tiling) maxPieces(rows, entries int) int {
	return min(entries, rows*t.bands()+entries/backend.MaxPiece)
}

// planBlocks makes enough blocks to share among threads. It returns a bound on the length
// of their index.
func (t *tiling) planBlocks(m compressed) (index int) {
	const many = 64
	// A power of two leaves none over for the usual numbers of threads.
	count := 1 << bits.Len(uint(min(t.work()/minBlock, many)/2))
	if t.work() > minBlock {
		count = max(count, 2)
	}
	size, bands := min(t.work()/count+1, maxBlock), t.bands()
	t.blocks = make([]block, 0, t.rows/maxHeight+t.work()/size+1)
	for top, height := 0, 0; top < t.rows; top += height {
		height = sort.Search(min(maxHeight, t.rows-top), func(h int) bool { return m.work(top+h)-m.work(top) >= size })
		t.blocks = append(t.blocks, block{top: top, height: height})
		entries := m.rowPtr[top+height] - m.rowPtr[top]
		index += backend.MaxIndex(bands, t.maxPieces(height, entries), entries)
	}
	return index
}

// blockOf returns the number of the block that has row i.
func (t *tiling) blockOf(i int) int {
	return sort.Search(len(t.blocks)-1, func(b int) bool { return t.blocks[b+1].top > i })
}

// accumulate replaces counts by their running totals.
func accumulate(counts []int) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
