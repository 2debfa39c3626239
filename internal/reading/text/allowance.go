package text

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
)

// An Allowance is the time and the memory for reading one file. Once it has refused a
// charge, Err returns that refusal, and so the file's bytes stop coming. A reader that
// makes small charges therefore need not look at their errors.
//
// It is safe for concurrent use.
type Allowance struct {
	Account *memory.Account

	mu      sync.Mutex
	refusal error
}

// NewAllowance opens an account under budget, which may be nil. The caller closes it.
func NewAllowance(ctx context.Context, budget *memory.Account) *Allowance {
	return &Allowance{Account: budget.OpenCall(ctx)}
}

// Charge takes arrays of so many bytes for the rest of the read.
func (a *Allowance) Charge(arrays ...float64) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.refusal == nil {
		a.refusal = a.Account.Take("reading the file", arrays...)
	}
	return a.refusal
}

// Err returns the refusal, or the error of the context.
func (a *Allowance) Err() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return cmp.Or(a.refusal, a.Account.Context().Err())
}

// Explain returns the outcome of a read that ended with err. A refusal comes first,
// since it has cut the file short.
func (a *Allowance) Explain(err error) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if err = cmp.Or(a.refusal, err); errors.Is(err, memory.ErrShort) && !errors.Is(err, ErrLimit) {
		return beyond{err}
	}
	return err
}

// beyond is a lack of memory, which counts as a limit too.
type beyond struct{ error }

func (e beyond) Unwrap() []error { return []error{e.error, ErrLimit} }

// Grow returns s with room for one more item, of which there will be at most so many.
// It doubles the room, which leaves less garbage than append.
func Grow[T any](a *Allowance, s []T, most int64) ([]T, error) {
	if len(s) < cap(s) {
		return s, nil
	}
	size := int(max(min(2*int64(len(s))+64, most), int64(len(s))+1))
	item := float64(unsafe.Sizeof(*new(T)))
	if err := a.Charge(float64(size) * item); err != nil {
		return s, err
	}
	a.Account.Drop(float64(len(s)) * item)
	return append(make([]T, 0, size), s...), nil
}

// A Store hands out room, from huge pages once the file proves large. Threads may share it.
type Store[T int32 | float64] struct {
	mu   sync.Mutex
	free []T
	used int
}

// Clone returns a copy of x.
func (s *Store[T]) Clone(a *Allowance, x []T) []T {
	const slab = 2 << 20
	s.mu.Lock()
	if len(s.free) < len(x) {
		size := max(len(x), min(s.used/2, slab))
		if a.Charge(float64(unsafe.Sizeof(x[0]))*float64(size)) != nil {
			size = len(x) // The read is about to end.
		}
		s.free = hugepage.Dirty[T](size)
	}
	room := s.free[:len(x):len(x)]
	s.free, s.used = s.free[len(x):], s.used+len(x)
	s.mu.Unlock()
	copy(room, x)
	return room
}
