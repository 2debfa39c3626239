package supernodal

import "github.com/scorekernel/scorekernel/internal/backend"

const (
	// strip is the number of columns that are stored as one rectangle. It is wide
	// enough for a matrix product to run near its peak.
	strip = 128
	// band is the most rows of a strip that one thread takes at a time.
	band = 4 * strip
)

// A block is the columns of a node, from the diagonal down. They are stored in
// strips, each of which starts at the row of its first column.
type block struct {
	index []int32 // the position of each row; the first width are also the columns
	data  []float64
	width int
	// The first pivots columns belong to L, with the inverse of its diagonal. The
	// others were put off, and have all updates so far.
	pivots int
}

// blockSize returns the length of a block's data, which is also where a further
// column would start.
func blockSize(height, width int) int {
	first := width &^ (strip - 1)
	return first*height - first*(first-strip)/2 + (width-first)*(height-first)
}

// col returns column j, by row. The rows above its strip are not its own.
func (b *block) col(j int) []float64 {
	height := len(b.index)
	if j < strip {
		return b.data[j*height:][:height]
	}
	return b.data[blockSize(height, j)-j&^(strip-1):][:height]
}

// panel returns the rows from top to bottom-1 of columns lo to hi-1, which lie
// in one strip.
func (b *block) panel(top, bottom, lo, hi int) backend.Panel {
	height, first := len(b.index), lo&^(strip-1)
	return backend.Panel{Data: b.data[blockSize(height, lo)+top-first:], Len: bottom - top, Count: hi - lo, Stride: height - first}
}

// stripEnd returns the end of the strip of column j, or limit if that is less.
func stripEnd(j, limit int) int { return min(j|(strip-1)+1, limit) }

// swap exchanges rows and columns i and j, where i ≤ j < width.
func (b *block) swap(i, j int) {
	if i == j {
		return
	}
	b.index[i], b.index[j] = b.index[j], b.index[i]
	for k := range i {
		c := b.col(k)
		c[i], c[j] = c[j], c[i]
	}
	ci, cj := b.col(i), b.col(j)
	ci[i], cj[j] = cj[j], ci[i]
	for k := i + 1; k < j; k++ {
		c := b.col(k)
		ci[k], c[j] = c[j], ci[k]
	}
	for k := j + 1; k < len(ci); k++ {
		ci[k], cj[k] = cj[k], ci[k]
	}
}
