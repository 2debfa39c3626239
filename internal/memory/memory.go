// Package memory keeps a call within its budget, and within what the process can
// have. The Go runtime ends the program when an allocation fails, so each stage of
// a call asks for its bytes first.
package memory

import (
	"errors"
	"fmt"
	"math"
)

// ErrShort is wrapped by every Error.
var ErrShort = errors.New("not enough memory")

// An Error is a kernel.MemoryError.
type Error struct {
	needed, free int64
	what         string
	budget       bool // The caller's budget set the limit, and not the system.
	garbage      bool // The heap has enough in it that may be garbage.
}

// Bytes implements kernel.MemoryError.
func (e *Error) Bytes() (needed, free int64) { return e.needed, e.free }

func (e *Error) Error() string {
	needed, free := Format(float64(e.needed)), Format(float64(e.free))
	if needed == free {
		needed, free = fmt.Sprint(e.needed, " bytes"), fmt.Sprint(e.free)
	}
	if e.budget {
		return fmt.Sprintf("%v for %s: at least %s needed, and %s free in the budget", ErrShort, e.what, needed, free)
	}
	text := fmt.Sprintf("%v for %s: at least %s needed, and %s free", ErrShort, e.what, needed, free)
	if e.garbage {
		text += "; a garbage collection may free the rest"
	}
	return text
}

// Unwrap returns ErrShort.
func (e *Error) Unwrap() error { return ErrShort }

// Exceeded returns the error for work that a caller's own bound refuses.
func Exceeded(what string, needed, free float64) *Error {
	const most = 1 << 62
	return &Error{int64(min(math.Ceil(needed), most)), int64(min(max(free, 0), most)), what, true, false}
}

// Format writes a number of bytes for people to read.
func Format(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	for ; bytes >= 999.5 && len(units) > 1; bytes /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
