package hugepage

import "golang.org/x/sys/unix"

// advise is a hint: if it fails, the memory works as it is.
func advise(mem []byte) { _ = unix.Madvise(mem, unix.MADV_HUGEPAGE) }

func release(mem []byte) { _ = unix.Madvise(mem, unix.MADV_DONTNEED) }
