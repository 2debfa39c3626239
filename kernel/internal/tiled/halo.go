package tiled

import (
	"fmt"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
)

// nearlyAll is the share of the other ranks' columns from which gathering all of x is
// quicker than picking them out.
const nearlyAll = 0.6

// A halo is how a rank's rows reach the parts of x that other ranks own. The rank's tiles
// have only its own columns and those ghosts, in their order.
type halo struct {
	ranks      comm.Group
	offset     []int // of each rank's own columns
	first, own int   // the place of this rank's among the columns of its tiles, and their number
	hollow     bool  // some rank has no rows or no columns

	// If all is set, every column is a ghost, and the two lists are left out.
	all    bool
	ghosts []int32
	sent   []int32 // the own columns that each other rank needs, in turn
	parcel int     // their number
	route  comm.Route
}

// newHalo plans the exchange for the rows m of a matrix with c columns, and renumbers their
// columns. It is collective, also for a rank that has found a fault.
func newHalo(e *space.Space, c int, m *compressed, fault error) (_ *halo, cols int, _ error) {
	g, rows, nnz := e.Ranks, len(m.rowPtr)-1, float64(len(m.col))
	if fault == nil && (!space.Finite(largest(m.val)) || slices.ContainsFunc(m.col, func(j int32) bool { return uint(j) >= uint(c) })) {
		fault = m.check(0, rows, c)
	}
	if fault == nil {
		fault = e.Memory.Take("the sparse matrix", 4*nnz, 16*min(nnz, float64(c)*min(1, nnz/float64(rows+1))))
	}
	if err := g.Agree(fault, space.ErrInvalid, space.ErrNotFinite, memory.ErrShort); err != nil {
		return nil, 0, err
	} else if widths := comm.Each(g, c); slices.Min(widths) != slices.Max(widths) {
		return nil, 0, fmt.Errorf("%w: the ranks give the matrix %v columns", space.ErrInvalid, widths)
	}
	h := &halo{ranks: g, offset: g.Offsets(rows)}
	if h.offset[g.Size()] != c {
		for r := range h.offset {
			h.offset[r] = r * c / g.Size()
		}
	}
	lo, hi := h.offset[g.Rank()], h.offset[g.Rank()+1]
	h.own, h.hollow = hi-lo, !g.All(rows > 0 && hi > lo)

	marked := make(marks, c>>pageBits+1)
	for _, j := range m.col {
		if uint(int(j)-lo) >= uint(h.own) {
			marked.add(j)
		}
	}
	h.ghosts = marked.list()
	if h.all = float64(g.Offsets(len(h.ghosts))[g.Size()]) > nearlyAll*float64(c)*float64(g.Size()-1); h.all {
		h.planAll()
		return h, c, nil
	}
	h.plan()
	col := hugepage.Dirty[int32](len(m.col))
	e.Rows(len(col), 4, func(from, to, _ int) {
		for k, j := range m.col[from:to] {
			switch {
			case int(j) < lo:
				col[from+k] = marked.before(j)
			case int(j) < hi:
				col[from+k] = j - int32(lo-h.first)
			default:
				col[from+k] = marked.before(j) + int32(h.own)
			}
		}
	})
	m.col = col
	return h, h.own + len(h.ghosts), nil
}

// plan tells each owner which of its columns this rank needs.
func (h *halo) plan() {
	me, to := h.ranks.Rank(), make([]int, len(h.offset))
	for r, first := range h.offset {
		to[r], _ = slices.BinarySearch(h.ghosts, int32(first))
	}
	var from []int
	h.sent, from = comm.Deliver(h.ranks, h.ghosts, to)
	for k := range h.sent {
		h.sent[k] -= int32(h.offset[me])
	}
	for r := me + 1; r < len(to); r++ {
		to[r] += h.own
	}
	h.first, h.parcel, h.route = to[me], len(h.sent), comm.NewRoute(to, from, 8*backend.MaxWidth).Without(me)
}

// planAll makes the route by which the transpose returns its sums.
func (h *halo) planAll() {
	me, from := h.ranks.Rank(), make([]int, len(h.offset))
	for r := range h.ranks.Size() {
		if r != me {
			h.parcel += h.own
		}
		from[r+1] = h.parcel
	}
	h.first, h.ghosts, h.route = h.offset[me], nil, comm.NewRoute(h.offset, from, 8*backend.MaxWidth).Without(me)
}

// column returns the number of a column of the tiles, counted from this rank's first own.
func (h *halo) column(j int32) int32 {
	switch lo := int32(h.offset[h.ranks.Rank()]); {
	case !h.all && int(j) < h.first:
		return h.ghosts[j] - lo
	case !h.all && int(j) >= h.first+h.own:
		return h.ghosts[int(j)-h.own] - lo
	}
	return j - int32(h.first)
}

// fetch fills in the ghosts among the cols rows of x, whose own are set.
func (h *halo) fetch(x backend.Bundle, cols int, room *[]float64) {
	size := x.RowBytes()
	all := unsafe.Slice((*byte)(x.Pointer(cols)), cols*size)
	if h.all {
		comm.ShareItems(h.ranks, all, size, h.offset)
		return
	}
	parcel := unsafe.Slice((*byte)(unsafe.Pointer(&grow(room, h.parcel*size/8+1)[0])), h.parcel*size)
	switch own := all[h.first*size:]; size {
	case 4:
		pick[uint32](parcel, own, h.sent)
	case 8:
		pick[uint64](parcel, own, h.sent)
	default:
		for k, j := range h.sent {
			copy(parcel[k*size:], own[int(j)*size:][:size])
		}
	}
	comm.Exchange(h.ranks, h.route, all, parcel, size)
}

// pick copies some items of src, which are too short for copy to be quick.
func pick[T uint32 | uint64](dst, src []byte, items []int32) {
	view := func(b []byte) []T {
		return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/int(unsafe.Sizeof(T(0))))
	}
	to, from := view(dst)[:len(items)], view(src)
	for k, j := range items {
		to[k] = from[j]
	}
}

// fold is the transpose of fetch. It adds to the own rows of y what the other ranks have
// for them, in rank order, and leaves the sums in dst, times scale unless that is nil.
func (h *halo) fold(dst, y backend.Strided, scale []float64, room *[]float64) {
	n := y.Cols
	parcel, own := grow(room, h.parcel*n), y.Data[h.first*n:]
	comm.Exchange(h.ranks, h.route.Back(), parcel, y.Data, 8*n)
	for k, j := 0, 0; k < h.parcel; k, j = k+1, j+1 {
		if !h.all {
			j = int(h.sent[k])
		} else if j == h.own {
			j = 0
		}
		for i, v := range parcel[k*n:][:n] {
			own[j*n+i] += v
		}
	}
	for j := range h.own {
		by := 1.0
		if scale != nil {
			by = scale[j]
		}
		for i, v := range own[j*n:][:dst.Cols] {
			dst.Data[j*dst.Down+i] = by * v
		}
	}
}

// marks is a set of columns. It has pages only where it has members.
type marks []*page

const pageBits = 12

type page struct {
	words  [1 << pageBits / 64]uint64
	before [1 << pageBits / 64]int32 // members, once they are listed
}

func (m marks) add(j int32) {
	if m[j>>pageBits] == nil {
		m[j>>pageBits] = new(page)
	}
	p := m[j>>pageBits]
	p.words[int(j/64)%len(p.words)] |= 1 << (j % 64)
}

// list returns the members in order.
func (m marks) list() (members []int32) {
	for at, p := range m {
		for w := 0; p != nil && w < len(p.words); w++ {
			p.before[w] = int32(len(members))
			for word := p.words[w]; word != 0; word &= word - 1 {
				members = append(members, int32(at<<pageBits+64*w+bits.TrailingZeros64(word)))
			}
		}
	}
	return members
}

// before returns the place of member j in the list.
func (m marks) before(j int32) int32 {
	p := m[j>>pageBits]
	w := int(j/64) % len(p.words)
	return p.before[w] + int32(bits.OnesCount64(p.words[w]&(1<<(j%64)-1)))
}
