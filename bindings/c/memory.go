//go:build cgo

package main

import (
	"slices"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/memory"
)

const (
	// page is the least size of a page of memory.
	page = 4096
	// mostBytes is beyond any array, and far below what overflows.
	mostBytes = 1 << 46
)

// addressIn returns a pointer of the caller's, which may be a handle or wrong, as a number.
func addressIn[P any](field *P) uintptr { return *(*uintptr)(unsafe.Pointer(field)) }

// arrayAt returns the caller's array with the product of some lengths. It reads a byte of each page
// here, where a fault is an error, so that no other thread meets one.
func arrayAt[T any](c *call, what string, address uintptr, lengths ...int64) []T {
	n := 1.0
	for _, length := range lengths {
		c.require(length >= 0, "a size of %s is %d", what, length)
		n *= float64(length)
	}
	var zero T
	size := unsafe.Sizeof(zero)
	c.require(n*float64(size) < mostBytes, "%s would have %.3g items", what, n)
	c.require(address != 0 || n == 0, "the pointer to %s is NULL", what)
	if !c.require(address%unsafe.Alignof(zero) == 0, "the pointer to %s is not aligned", what) || n == 0 {
		return nil
	}
	if !c.require(touch(address, uintptr(n)*size, false), "%s runs into memory that cannot be read; its size is wrong", what) {
		return nil
	}
	return unsafe.Slice(*(**T)(unsafe.Pointer(&address)), int(n))
}

// outputAt is arrayAt for an array that is to be written.
func outputAt[T any](c *call, what string, address uintptr, lengths ...int64) []T {
	x := arrayAt[T](c, what, address, lengths...)
	if x == nil || !c.require(touch(address, uintptr(len(x))*unsafe.Sizeof(x[0]), true), "%s cannot be written", what) {
		return nil
	}
	return x
}

// optionalAt is outputAt for a pointer that may be NULL.
func optionalAt[T any](c *call, what string, address uintptr, lengths ...int64) []T {
	if address == 0 {
		return nil
	}
	return outputAt[T](c, what, address, lengths...)
}

// touch reports whether each page of some bytes can be read, and perhaps written.
func touch(address, bytes uintptr, write bool) (ok bool) {
	defer func() { ok = recover() == nil }()
	if address < page {
		panic("no page is there")
	}
	for at := address; at < address+bytes; at = at&^(page-1) + page {
		p := *(**byte)(unsafe.Pointer(&at))
		if b := load(p); write {
			store(p, b)
		}
	}
	return true
}

//go:noinline
func load(p *byte) byte { return *p }

//go:noinline
func store(p *byte, b byte) { *p = b }

// structAt returns a copy of a struct that starts with its size. An older caller's lacks the last
// fields, which are then zero, and a newer one's may have more if it leaves them so. The copy is in
// memory that the collector does not scan, since its pointers may be anything.
func structAt[T any](c *call, what string, address uintptr) *T {
	words := make([]uint64, (unsafe.Sizeof(*new(T))+7)/8)
	own := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), unsafe.Sizeof(*new(T)))
	if head := arrayAt[uintptr](c, what, address, 1); head != nil {
		size := head[0]
		if c.require(size >= unsafe.Sizeof(size) && size <= page, "the size of %s is %d; set it to the sizeof the struct", what, size) {
			given := arrayAt[byte](c, what, address, int64(size))
			newer := given[copy(own, given):]
			c.require(!slices.ContainsFunc(newer, func(b byte) bool { return b != 0 }), "%s sets a field that this version does not know", what)
		}
	}
	return (*T)(unsafe.Pointer(&words[0]))
}

// textAt returns a short C string, or "" for NULL.
func textAt(c *call, what string, address uintptr) string {
	const most = 64
	var text []byte
	for at := address; address != 0 && len(text) < most; at++ {
		b := arrayAt[byte](c, what, at, 1)
		if b == nil || b[0] == 0 {
			break
		}
		text = append(text, b[0])
	}
	return string(text)
}

// room reports whether the call has no fault, and may allocate so many bytes.
func (c *call) room(what string, bytes float64) bool {
	if c.fault == nil {
		c.fault = memory.Of(c.cfg.Budget).Check(what, bytes)
	}
	return c.fault == nil
}

// transpose sets dst, which may be nil, to the columns of a matrix with rows of some width.
func transpose[T any](dst, rows []T, width int) {
	const run = 64 // rows, which stay in L1
	for n, lo := len(rows)/max(width, 1), 0; lo < n && dst != nil; lo += run {
		for j := range width {
			for i := lo; i < min(lo+run, n); i++ {
				dst[j*n+i] = rows[i*width+j]
			}
		}
	}
}
