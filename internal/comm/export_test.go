package comm

import "testing"

// LimitPiece lowers the size of a piece for one test.
func LimitPiece(t *testing.T, bytes int) {
	before := piece
	piece = bytes
	t.Cleanup(func() { piece = before })
}
