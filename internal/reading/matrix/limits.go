package matrix

import (
	"cmp"
	"math"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A header may declare only so many nodes beyond those that the rest of the file
// could mention, which keeps it from claiming memory. Names in text cost more.
const (
	MaxUnlisted      = 10_000_000
	MaxUnlistedNamed = 1_000_000
	// maxEmpty is the same for the rows or columns of a matrix, of which hashed features leave most empty.
	maxEmpty = 1 << 26
	maxSize  = math.MaxInt32
)

// MaxEntries is the most entries that a header may declare: 400 GB of edges.
const MaxEntries int64 = 50_000_000_000

// NameBytes is about what a name costs beyond its letters, in the lists and the maps
// that it passes through.
const NameBytes = 160

// ErrTooManyNodes reports more nodes than 32 bits can number.
var ErrTooManyNodes = text.Errorf(text.ErrLimit, "more nodes than the limit of %d", math.MaxInt32)

// Declared parses a number of nodes from a header.
func Declared(field []byte, what string) (int, error) {
	n, ok := text.Whole(field)
	if !ok {
		return 0, text.Malformed("the number of %s is %s, want a whole number", what, text.Quote(field))
	}
	if n > math.MaxInt32 {
		return 0, text.Errorf(text.ErrLimit, "the header declares %.40s %s, over the limit of %d", field, what, math.MaxInt32)
	}
	return int(n), nil
}

// CheckUnlisted refuses n declared nodes of which the file mentions too few.
func CheckUnlisted(n, mentions, limit int) error {
	if n-mentions > limit {
		return text.Errorf(text.ErrLimit, "the header declares %d nodes and the file mentions at most %d; "+
			"the limit is %d nodes that are only declared", n, mentions, limit)
	}
	return nil
}

// Index parses a number from 1 to n and returns it less 1.
func Index(field []byte, n int, what string) (int32, error) {
	i, ok := text.Whole(field)
	if !ok {
		return 0, text.Malformed("the %s is %s, want a whole number", what, text.Quote(field))
	}
	if i < 1 || i > int64(n) {
		return 0, text.Malformed("%s %.40s is outside the declared range, 1 to %d", what, field, n)
	}
	return int32(i - 1), nil
}

// declare sets the shape that a header gives.
func (p *Source) declare(rows, cols []byte) error {
	r, err := Declared(rows, "rows")
	c, other := Declared(cols, "columns")
	if err = cmp.Or(err, other); err != nil {
		return err
	}
	return p.Shape(r, c)
}

// checkUnlisted follows the entries of a matrix, of which the file stores so many.
func (p *Source) checkUnlisted(stored int64) error {
	limit := maxEmpty
	if p.Network != nil {
		limit = MaxUnlisted
	}
	return CheckUnlisted(max(p.Rows, p.Cols), int(min(2*stored, maxSize)), limit)
}
