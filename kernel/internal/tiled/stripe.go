package tiled

import (
	"cmp"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

const (
	// minStripe is the work that makes a task of a product worth its scheduling.
	minStripe = 1 << 19
	// reuse is how many times a stripe should read each entry of x, so that bringing
	// x from memory is a small part of its work.
	reuse = 6
	// maxStripeRows keeps a stripe's part of the result in L3, at 3 MiB a vector.
	maxStripeRows = 3 << 17
)

// A stripe is the task of one thread: some blocks, with their tiles in the order of
// use. Each row meets its bands in order in any case, so stripes may depend on the
// number of threads.
type stripe struct {
	backend.Stripe
	top    int
	blocks []block
}

// byBand reports whether a stripe should go a band at a time, which keeps that part
// of x in L2 but returns to each part of the result. That does not pay if there are
// few bands, or if blocks have most of their entries in one.
func (t *tiling) byBand() bool { return t.scattered*widest.count(t.cols) > 2*t.nnz }

// fullStripe returns the work of a stripe that threads do not shorten.
func (t *tiling) fullStripe() int {
	if !t.byBand() {
		return minStripe
	}
	return max(minStripe, int(min(reuse*float64(t.cols), maxStripeRows*t.workPerRow())))
}

func (t *tiling) workPerRow() float64 { return float64(t.work()) / float64(t.rows) }

// planStripes makes stripes of one size, for threads to keep from one product to
// the next. By band, each stripe reads all of x, so there should be few. The last
// are then shorter, so that the threads finish together.
func (t *tiling) planStripes(m compressed) {
	full, threads := t.fullStripe(), t.space.Size()
	even := t.work() / (16 * threads)
	for rest := t.blocks; len(rest) > 0; {
		top, size, n := rest[0].top, full, 1
		switch {
		case threads == 1:
		case t.byBand():
			size = min(size, max((t.work()-m.work(top))/(2*threads), min(full/3, even)))
		default:
			size = min(size, max(even, full/16))
		}
		for ; n < len(rest); n++ {
			// Until it has as much work as x has rows, a stripe takes a thread's whole share.
			work := m.work(rest[n].bottom()) - m.work(top)
			if short := t.byBand() && work <= t.cols && n*threads < len(t.blocks); work > size && !short {
				break
			}
		}
		rows := rest[n-1].bottom() - top
		t.stripes = append(t.stripes, stripe{backend.Stripe{Rows: rows, Cols: t.cols, Index: t.index, Values: t.values}, top, rest[:n]})
		t.tallest, rest = max(t.tallest, rows), rest[n:]
	}
}

// listTiles gives s the tiles of its blocks.
func (t *tiling) listTiles(s *stripe) {
	n := 0
	for b := range s.blocks {
		n += len(s.blocks[b].tiles)
	}
	s.Tiles = make([]backend.Tile, 0, n)
	for b := range s.blocks {
		for _, tile := range s.blocks[b].tiles {
			tile.Row -= s.top
			s.Tiles = append(s.Tiles, tile)
		}
	}
	if t.byBand() {
		slices.SortFunc(s.Tiles, func(a, b backend.Tile) int { return cmp.Or(a.Col-b.Col, a.Row-b.Row) })
		t.lookAhead(s.Tiles)
	}
}

// lookAhead has the tiles of each band fetch the next band's part of x, if much of
// it will be read. Memory serves that stream far faster than it does the first
// reads of each line, which come in no order.
func (t *tiling) lookAhead(tiles []backend.Tile) {
	var before []backend.Tile
	stepsBefore := 0
	for len(tiles) > 0 {
		col, n, steps := tiles[0].Col, 0, 0
		for ; n < len(tiles) && tiles[n].Col == col; n++ {
			steps += tiles[n].Steps()
		}
		if width := min(t.band.width(), t.cols-col); min(steps, stepsBefore) > width/32 {
			stride, at := width*backend.Fraction/stepsBefore, 0
			for i := range before {
				before[i].Ahead, before[i].Stride = col+at/backend.Fraction, stride
				at += stride * before[i].Steps()
			}
		}
		before, stepsBefore, tiles = tiles[:n], steps, tiles[n:]
	}
}
