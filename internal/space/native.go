package space

import (
	"context"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// A Native is a matrix of this library's own, which can work on the threads of
// its caller and knows what a product costs.
type Native interface {
	// Multiply sets dst = A·x, where dst is stored by rows. It uses team, which
	// may be nil, if that has its own number of threads. If rough, the product
	// may have only the precision of a float32.
	Multiply(dst, x backend.Strided, team *parallel.Team, rough bool)
	// Cost estimates the time of a product with so many vectors on this rank, in
	// the unit of Threaded, from the layout alone.
	Cost(vectors int, rough bool) int
	// Compressed is entries.CSR on the threads of team, on one rank.
	Compressed(team *parallel.Team, account *memory.Account) (rowPtr []int, col []int32, val []float64, err error)
	// Transpose returns Aᵀ, on one rank. It fails only if ctx ends. TransposeBytes is the
	// arrays that it would allocate.
	Transpose(ctx context.Context) (Native, error)
	TransposeBytes() []float64
}

// A Resident is a matrix that lies in the caches of a team which is awake. A product
// with it should use that team: starting another costs as much as a small product.
type Resident interface{ Team() *parallel.Team }

// A Handle carries a Native through the public API. A public type embeds it, and
// so gains only an unexported method.
type Handle struct {
	owner  any
	native Native
}

// NewHandle returns the handle for owner to embed.
func NewHandle(owner any, native Native) Handle { return Handle{owner, native} }

func (h *Handle) held() *Handle { return h }

// NativeOf returns the matrix that a holds, or nil. A type that merely embeds the
// owner of a handle holds none, since its own methods may do something else.
func NativeOf(a any) Native {
	if holder, ok := a.(interface{ held() *Handle }); ok && holder.held().owner == a {
		return holder.held().native
	}
	return nil
}
