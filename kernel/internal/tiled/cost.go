package tiled

import (
	"math"

	"github.com/scorekernel/scorekernel/internal/backend"
)

// roughRange bounds the values and scalings of a product in float32, and their
// reciprocals. Then, for x of about unit length, no sum overflows, and what
// underflows is lost beside the rounding of the largest terms.
const roughRange = 1 << 24

// checkRough reports, for all ranks, whether float32 can hold the product.
func (a *Matrix) checkRough() bool {
	fits := inRoughRange(a.largest) && inRoughRange(a.left...) && (a.symmetricScaling() || inRoughRange(a.right...))
	return a.space.Ranks.All(fits)
}

func (a *Matrix) symmetricScaling() bool {
	return len(a.left) > 0 && len(a.right) > 0 && &a.left[0] == &a.right[0]
}

// inRoughRange compares the bits of magnitudes, in which 0 less one is the greatest.
func inRoughRange(values ...float64) bool {
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, v := range values {
		size := math.Float64bits(v) << 1
		least, most = min(least, size-1), max(most, size)
	}
	return least >= math.Float64bits(1.0/roughRange)<<1-1 && most <= math.Float64bits(roughRange)<<1
}

// Cost is that of a space.Native. Its constants are fitted to BenchmarkProduct on
// networks of 10³ to 10⁷ nodes.
func (a *Matrix) Cost(vectors int, rough bool) (cost int) {
	for ; vectors > 0; vectors -= backend.MaxWidth {
		cost += a.passCost(widthFor(min(vectors, backend.MaxWidth)), rough && a.fitsRough())
	}
	return cost
}

func (t *tiling) passCost(width int, rough bool) int {
	const l1, l2, l3 = 32 << 10, 512 << 10, 8 << 20 // a thread's share of each cache
	size := 8 * width                               // of a row of x
	if rough {
		size /= 2
	}
	entry, piece := 2+float64(size)/32, 1+float64(width)/2
	// An entry costs more the further off its band of x is.
	if band := min(t.cols, t.band.width()) * size; band > l2 {
		entry += 2 + float64(size)/32
	} else if band > l1 {
		entry++
	}
	if t.values != nil {
		entry += 2
	}
	if rough && width == 2 { // no instruction adds just two from memory
		entry += 0.75
	}
	// By band, each piece finds its row of the result in L3, or further off.
	if t.byBand() {
		piece += 1.5 * float64(width)
		if rows := min(float64(t.fullStripe())/t.workPerRow(), float64(t.rows)); rows*float64(8*width) > l3 {
			piece += 2 * float64(width)
		}
	}
	return int(entry*float64(t.nnz)+piece*float64(t.pieces)) + 3*width*t.rows + (2*width+size/4)*t.cols
}
