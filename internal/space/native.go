package space

import (
	"context"
	"fmt"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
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
	// Ranks returns those that it is split across.
	Ranks() comm.Group
	// Diagonal returns this rank's part of that of a square matrix.
	Diagonal() []float64
	// Compressed is entries.CSR on the threads of team. Across ranks it is collective, and
	// counts columns from this rank's first, so that some are negative.
	Compressed(team *parallel.Team, account *memory.Account) (rowPtr []int, col []int32, val []float64, err error)
	// Transpose returns Aᵀ. It fails only if ctx ends. TransposeBytes is the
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

// CheckRanks returns an error, on this rank, if a is or embeds a matrix that is split across
// other ranks than s has. If whole, one that is not split must be refused across ranks too.
func (s *Space) CheckRanks(a any, whole bool) error {
	holder, ok := a.(interface{ held() *Handle })
	if !ok || holder.held().native == nil {
		return nil
	}
	switch own := holder.held().native.Ranks(); {
	case own == s.Ranks:
	case own.Size() > 1:
		return fmt.Errorf("%w: the matrix is split across %d ranks, which are not those in the options; give both the same Config", ErrInvalid, own.Size())
	case whole && NativeOf(a) != nil:
		return fmt.Errorf("%w: the options name %d ranks, but the matrix was made without them; give both the same Config", ErrInvalid, s.Ranks.Size())
	}
	return nil
}
