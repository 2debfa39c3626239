// Package hugepage allocates large arrays on huge pages where the system has
// them. That spares most of the page faults of first use, and the TLB misses
// of random access.
package hugepage

import "unsafe"

const size = 2 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	s := make([]T, n)
	overPages(s, advise)
	return s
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
