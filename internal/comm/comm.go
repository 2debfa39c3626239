// Package comm holds the collective operations of a job that is split across
// ranks. Every rank must make the same calls in the same order, so code that
// uses them branches only on values that all ranks share.
package comm

import (
	"context"
	"errors"
	"slices"
	"unsafe"
)

// A Transport moves bytes between ranks. Offsets and messages count items of size bytes.
// No buffer of a collective and no message is longer than a piece.
type Transport interface {
	Rank() int
	Size() int
	// Sum adds x over the ranks and gives each the same bits.
	Sum(x []float64)
	// Broadcast copies root's buf to the others.
	Broadcast(buf []byte, root int)
	// Share copies items offset[r]:offset[r+1] of rank r's buf to the others.
	Share(buf []byte, size int, offset []int)
	// Exchange sends parts of src and receives parts of dst. Messages between two ranks
	// keep their order. It waits for no other rank.
	Exchange(dst, src []byte, size int, receives, sends []Message)
}

// piece is the most bytes in one call of MPI, whose counts have 32 bits.
var piece = 1 << 30

// A Group is the ranks of a job. The zero value is a single process.
type Group struct{ t Transport }

// New returns the group that t connects.
func New(t Transport) Group {
	if t.Size() == 1 {
		return Group{}
	}
	return Group{t}
}

// Rank returns the number of this process, from 0.
func (g Group) Rank() int {
	if g.t == nil {
		return 0
	}
	return g.t.Rank()
}

// Size returns the number of ranks.
func (g Group) Size() int {
	if g.t == nil {
		return 1
	}
	return g.t.Size()
}

// Transport returns what connects the ranks, or nil.
func (g Group) Transport() Transport { return g.t }

// Abort ends all ranks with an exit status, if they are several processes. Only
// one of them need call it.
func (g Group) Abort(status int) {
	if t, ok := g.t.(interface{ Abort(status int) }); ok {
		t.Abort(status)
	}
}

// Sum replaces x by its sum over the ranks.
func (g Group) Sum(x []float64) {
	for ; g.t != nil && len(x) > 0; x = x[min(len(x), piece/8):] {
		g.t.Sum(x[:min(len(x), piece/8)])
	}
}

// Offsets returns the running totals of each rank's n: rank r owns items
// offset[r]:offset[r+1].
func (g Group) Offsets(n int) (offset []int) {
	offset = make([]int, g.Size()+1)
	for r, count := range Each(g, n) {
		offset[r+1] = offset[r] + count
	}
	return offset
}

// Agree returns nil if err is nil on every rank. Otherwise it returns, on all
// ranks, an error with the text of the lowest rank's. On that rank it is err
// itself; elsewhere it wraps the first of kinds, or of the context errors,
// that err matched there.
func (g Group) Agree(err error, kinds ...error) error {
	if g.t == nil {
		return err
	}
	for r, failed := range Each(g, err != nil) {
		if !failed {
			continue
		}
		kinds = append(kinds[:len(kinds):len(kinds)], context.Canceled, context.DeadlineExceeded, nil)
		var msg []byte
		if r == g.Rank() {
			kind := 0
			for kinds[kind] != nil && !errors.Is(err, kinds[kind]) {
				kind++
			}
			msg = append([]byte{byte(kind)}, err.Error()...)
		}
		msg = Gather(g, msg)
		if r == g.Rank() {
			return err
		}
		return remoteError{string(msg[1:]), kinds[msg[0]]}
	}
	return nil
}

type remoteError struct {
	text string
	kind error
}

func (e remoteError) Error() string { return e.text }
func (e remoteError) Unwrap() error { return e.kind }

// The generic operations below copy memory, so T must hold no pointers.

// Broadcast copies root's x to the other ranks, whose x has the same length.
func Broadcast[T any](g Group, x []T, root int) {
	for buf, _ := bytesOf(x); g.t != nil && len(buf) > 0; buf = buf[min(len(buf), piece):] {
		g.t.Broadcast(buf[:min(len(buf), piece)], root)
	}
}

// Share fills in x on every rank, given that rank r holds
// x[offset[r]:offset[r+1]].
func Share[T any](g Group, x []T, offset []int) {
	buf, size := bytesOf(x)
	ShareItems(g, buf, size, offset)
}

// ShareItems is Share for items of size bytes.
func ShareItems(g Group, buf []byte, size int, offset []int) {
	switch {
	case g.t == nil || len(buf) == 0:
	case len(buf) <= piece:
		g.t.Share(buf, size, offset)
	default:
		for r := range g.Size() {
			Broadcast(g, buf[offset[r]*size:offset[r+1]*size], r)
		}
	}
}

// Each returns every rank's v, in rank order.
func Each[T any](g Group, v T) []T {
	all := make([]T, g.Size())
	all[g.Rank()] = v
	offset := make([]int, len(all)+1)
	for r := range offset {
		offset[r] = r
	}
	Share(g, all, offset)
	return all
}

// All reports whether something holds on every rank.
func (g Group) All(here bool) bool {
	if g.t == nil {
		return here
	}
	return !slices.Contains(Each(g, here), false)
}

// Gather returns the ranks' x joined in rank order. In a single process that
// is x itself.
func Gather[T any](g Group, x []T) []T {
	if g.t == nil {
		return x
	}
	offset := g.Offsets(len(x))
	all := make([]T, offset[g.Size()])
	copy(all[offset[g.Rank()]:], x)
	Share(g, all, offset)
	return all
}

func bytesOf[T any](x []T) (buf []byte, size int) {
	size = int(unsafe.Sizeof(*new(T)))
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*size), size
}
