package format

import (
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// Limits for the formats that nest, and may be written on one line.
const (
	maxDepth = 200      // of lists or elements
	maxGap   = 16 << 20 // bytes from one node or edge to the next
)

func errDepth() error {
	return text.Errorf(text.ErrLimit, "the nesting is deeper than the limit of %d levels", maxDepth)
}

func errGap() error {
	return text.Errorf(text.ErrLimit, "a line or stretch with no node or edge is longer than the limit of %d MiB", maxGap>>20)
}
