// Package census is how package score asks the eigensolver to count the eigenvalues
// beyond a threshold in magnitude, which is not a part of the public API.
package census

import "context"

// Options says what to count.
type Options struct {
	Threshold float64 // positive
	Radius    float64 // a bound on the magnitudes of all eigenvalues
	Limit     int     // at which the count stops
	Seed      uint64
	// Progress, if not nil, is called after each product with their number.
	Progress func(matVecs int)
}

// Result is the outcome of Count.
type Result struct {
	// Count is the number of eigenvalues beyond ±Threshold, or Limit if that is
	// less.
	Count int
	// Values holds estimates of those by falling magnitude. None is too large. Of
	// +λ and −λ, the positive one comes first. The next value follows only if it
	// is known exactly, as for a small operator.
	Values []float64
	// Settled is the number of leading values, at most Count, that had stopped
	// changing.
	Settled int
	// MatVecs counts the products, one for each vector of a block.
	MatVecs int
}

// A Counter counts for one symmetric operator, on one rank.
type Counter interface {
	// Count counts the eigenvalues beyond ±o.Threshold, each as often as it occurs.
	// It can miss one that is within about 0.2% of the threshold. It fails if ctx
	// ends, memory runs out or the operator gives a number that is not finite.
	Count(ctx context.Context, o Options) (*Result, error)
}

// A Handle carries a Counter through the public API. eigen.Problem embeds it, and
// so gains only an unexported method.
type Handle struct{ c Counter }

// NewHandle returns the handle of c.
func NewHandle(c Counter) Handle { return Handle{c} }

func (h Handle) held() Counter { return h.c }

// Of returns the counter of a type that embeds a Handle.
func Of(h interface{ held() Counter }) Counter { return h.held() }
