// Package hugepage allocates large arrays on huge pages where the system has
// them. That spares most of the page faults of first use, and the TLB misses
// of random access.
package hugepage

import "unsafe"

const size = 2 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	s := make([]T, n)
	if bytes := n * int(unsafe.Sizeof(*new(T))); bytes >= size {
		mem := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), bytes)
		if mem = mem[-uintptr(unsafe.Pointer(&mem[0]))%size:]; len(mem) >= size {
			advise(mem[:len(mem)/size*size])
		}
	}
	return s
}
