package comm

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/hugepage"
)

// A Message is a run of items in a buffer, which go to a rank or come from it.
type Message struct{ Rank, Start, Len int64 }

// A Route is the messages of an exchange that is planned once and made often.
type Route struct{ receives, sends []Message }

// NewRoute plans to receive items to[r]:to[r+1] from each rank r, and to send it items
// from[r]:from[r+1]. An item will have at most size bytes.
func NewRoute(to, from []int, size int) Route {
	messages := func(offset []int) (all []Message) {
		for r, most := 0, max(piece/size, 1); r < len(offset)-1; r++ {
			for at := offset[r]; at < offset[r+1]; at += most {
				all = append(all, Message{int64(r), int64(at), int64(min(most, offset[r+1]-at))})
			}
		}
		return all
	}
	return Route{messages(to), messages(from)}
}

// Without leaves out what would be received from a rank. It uses up r.
func (r Route) Without(rank int) Route {
	return Route{slices.DeleteFunc(r.receives, func(m Message) bool { return m.Rank == int64(rank) }), r.sends}
}

// Back returns the route in the other direction.
func (r Route) Back() Route { return Route{r.sends, r.receives} }

// Exchange follows a route from src to dst, whose items have size bytes. All ranks call it,
// but each waits only for those that it has messages with.
func Exchange[T any](g Group, r Route, dst, src []T, size int) {
	to, _ := bytesOf(dst)
	from, _ := bytesOf(src)
	g.t.Exchange(to, from, size, r.receives, r.sends)
}

// AllToAll sends src[from[r]:from[r+1]] to each rank r, and returns what the
// ranks sent here, joined in rank order. In a single process that is part of
// src itself.
func AllToAll[T any](g Group, src []T, from []int) []T {
	dst, _ := Deliver(g, src, from)
	return dst
}

// Deliver is AllToAll, and also says that dst[to[r]:to[r+1]] came from rank r.
func Deliver[T any](g Group, src []T, from []int) (dst []T, to []int) {
	if g.t == nil {
		return src[from[0]:from[1]], []int{0, from[1] - from[0]}
	}
	n := g.Size()
	counts, to, unit := make([]int, n), make([]int, n+1), make([]int, n+1)
	for r := range n {
		counts[r], unit[r+1] = from[r+1]-from[r], r+1
	}
	_, size := bytesOf(counts)
	Exchange(g, NewRoute(unit, unit, size), to[1:], counts, size)
	for r := range n {
		to[r+1] += to[r]
	}
	dst = hugepage.Make[T](to[n])
	_, size = bytesOf(dst)
	Exchange(g, NewRoute(to, from, size), dst, src, size)
	return dst, to
}

// Scatter gives each rank the next count items of rank 0's x.
func Scatter[T any](g Group, x []T, count int) []T {
	from := g.Offsets(count)
	if g.Rank() > 0 {
		clear(from)
	}
	return AllToAll(g, x, from)
}

// Collect is Gather for rank 0 alone. The others get nothing.
func Collect[T any](g Group, x []T) []T {
	from := slices.Repeat([]int{len(x)}, g.Size()+1)
	from[0] = 0
	return AllToAll(g, x, from)
}
