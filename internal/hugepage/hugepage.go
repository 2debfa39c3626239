// Package hugepage allocates large arrays on huge pages where the system has
// them. That spares most of the page faults of first use, and the TLB misses
// of random access.
package hugepage

import (
	"strings"
	"unsafe"
)

const size = 2 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	s := make([]T, n)
	overPages(s, advise)
	return s
}

// Dirty is Make for an array that is written before it is read: it starts with any values.
// The runtime would clear it on one thread, which is then also the first to touch it.
func Dirty[T uint16 | int32 | int | float32 | float64](n int) []T {
	const least = 32 << 10 // from which an allocation starts on a page
	bytes := n * int(unsafe.Sizeof(*new(T)))
	if bytes <= least || bytes/n != int(unsafe.Sizeof(*new(T))) {
		return poison(make([]T, n))
	}
	// A Builder is the library's one way to memory that has not been cleared.
	var b strings.Builder
	b.Grow(bytes)
	b.WriteByte(0)
	s := unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(b.String()))), n)
	overPages(s, advise)
	return poison(s)
}

// Release gives the pages of s, which nothing may read again, back to the system. The
// collector would keep them, though they may be too few for the next large array.
func Release[T int32 | float64](s []T) { overPages(s, release) }

// overPages calls f with the huge pages that lie within s, if there are any.
func overPages[T any](s []T, f func([]byte)) {
	if bytes := len(s) * int(unsafe.Sizeof(*new(T))); bytes >= size {
		mem := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), bytes)
		if mem = mem[-uintptr(unsafe.Pointer(&mem[0]))%size:]; len(mem) >= size {
			f(mem[:len(mem)/size*size])
		}
	}
}
