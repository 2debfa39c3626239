package kernel

import "github.com/scorekernel/scorekernel/internal/memory"

// A Budget bounds the memory that calls hold at once. A call predicts the bytes of each
// stage before it allocates them, and returns a [MemoryError] if they are not free. A
// solver that can trade memory for speed stays within what is.
//
// A budget counts what a call allocates, its result included, until the call returns.
// It does not count the inputs, nor garbage that awaits collection. Concurrent calls may
// share one, and then each gets what the others leave. With several ranks, each has its own.
//
// On Linux every call is also held to what the machine, its control groups and the
// process's resource limits leave. The zero value sets no other bound.
type Budget struct{ budgetHandle } //nolint:unused // memory.Of and As use its methods.

type budgetHandle = memory.Handle //nolint:unused // As above.

// NewBudget returns a budget of so many bytes. Nothing fits in one of 0 or less.
func NewBudget(bytes int64) Budget { return memory.As[Budget](memory.NewBudget(float64(bytes))) }

// A MemoryError reports work that was refused before its memory was allocated. It wraps
// [ErrMemory], which is all that the other ranks get. Find it with errors.As.
type MemoryError interface {
	error
	// Bytes returns what the call would have held by the end of the refused stage, and
	// the most that it could have. A later stage may need more.
	Bytes() (needed, free int64)
}
