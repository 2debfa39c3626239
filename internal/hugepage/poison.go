//go:build race || poison

package hugepage

import "unsafe"

// poison makes a read before the first write show, as NaN or as an index out of range.
func poison[T any](s []T) []T {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(*new(T))))
	for done := copy(bytes, "\xff"); done < len(bytes); {
		done += copy(bytes[done:], bytes[:done])
	}
	return s
}
