// Package space is the vector space under the kernels and the block model: tall
// vectors whose rows are spread over threads and ranks. It splits rows into
// blocks and fixes the order of every sum over them.
package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// The errors that package kernel and its solvers share.
var (
	ErrInvalid   = errors.New("invalid argument")
	ErrNotFinite = errors.New("NaN or infinite value")
)

// The eigensolvers' default tolerance, and the least that they work to.
const (
	DefaultTol = 1e-10
	FinestTol  = 1e-13
)

// Finite reports whether x is neither NaN nor an infinity.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

const (
	// Block is the most rows in one call of a loop's body. A few vectors of
	// this length stay in L1.
	Block = 2048
	// Grain divides the first row of every such call.
	Grain = 256
	// A loop has about fewChunks if each still has the work leastChunk, though they are
	// then shorter than a Block.
	fewChunks, leastChunk = 64, 1 << 15
	// maxChunks bounds the tasks of one loop, and maxPartials their sums.
	maxChunks, maxPartials = 256, 1 << 21
	// Threaded is the least work, in vector entries read, that repays waking
	// another thread.
	Threaded = parallel.Threaded
)

// A Space runs loops over rows for one goroutine, which must call Rest when
// it is done, unless it works under Run.
type Space struct {
	backend.Primitives
	*parallel.Team
	Ranks comm.Group

	call
	budget *memory.Account // or nil

	pending error // of this rank, which the others do not know yet
	alarm   bool  // the last sum showed that some rank has one
	message []float64

	loop     loop
	runChunk func(chunk, worker int)

	partials, dense []float64
	scratch         [][]float64 // for each worker
}

// New returns the space that a kernel.Config describes.
func New[B backend.Holder, R comm.Holder, M memory.Holder](cfg struct {
	Backend B
	Threads int
	Ranks   R
	Budget  M
},
) (*Space, error) {
	p, threads, ranks := backend.Of(cfg.Backend), cfg.Threads, comm.Of(cfg.Ranks)
	_, err := p.Library()
	if threads < 0 {
		err = fmt.Errorf("%w: Threads is %d; use 0 for all", ErrInvalid, threads)
	}
	if err = ranks.Agree(err, ErrInvalid); err != nil {
		return nil, err
	}
	return (&Space{Primitives: p, budget: memory.Of(cfg.Budget)}).on(parallel.NewTeam(threads), ranks), nil
}

func (s *Space) on(team *parallel.Team, ranks comm.Group) *Space {
	t := &Space{Primitives: s.Primitives, Team: team, Ranks: ranks, call: s.call, budget: s.budget, scratch: make([][]float64, team.Size())}
	t.runChunk = t.chunk
	return t
}

// Local returns a space with s's back end, call and threads, and one rank.
func (s *Space) Local() *Space { return s.on(s.Team, comm.Group{}) }

// Serial returns a space with s's back end and call, one thread and one rank.
func (s *Space) Serial() *Space { return s.on(parallel.NewTeam(1), comm.Group{}) }

// A loop is the one that a Space is running. Its chunks are whole blocks, or parts of one.
type loop struct {
	n, size, cost int
	each          func(lo, hi, worker int)

	sum         func(sum []float64, lo, hi, worker int)
	length      int // of a sum
	stride, own int // between the sums of the chunks, and to the first of the workers'
}

// apart keeps the workers' sums, to which they write all the time, out of reach of the
// prefetchers of each other's cores.
const apart = 512

// Rows calls f for the blocks of n rows, each of which costs about cost. f starts no
// loop on s.
func (s *Space) Rows(n, cost int, f func(lo, hi, worker int)) {
	size, chunks := split(n, maxChunks, cost, leastChunk)
	s.loop = loop{n: n, size: size, cost: cost, each: f}
	s.Spread(chunks, n*cost, s.runChunk)
}

// Sum is like Rows, but f also gets a zeroed slice as long as dst, and dst
// becomes the sum of what f leaves there, over the blocks of all ranks. The
// order of additions does not depend on the threads.
//
// Every sum over rows goes through here.
func (s *Space) Sum(dst []float64, n, cost int, f func(sum []float64, lo, hi, worker int)) {
	stride := len(dst) + 8
	size, chunks := split(n, max(8, min(maxChunks, maxPartials/stride)), cost, max(leastChunk, 64*len(dst)))
	s.partials = slices.Grow(s.partials[:0], chunks*stride+s.Size()*(len(dst)+apart))
	s.partials = s.partials[:cap(s.partials)]
	s.loop = loop{n: n, size: size, cost: cost, sum: f, length: len(dst), stride: stride, own: chunks*stride + apart}
	s.Spread(chunks, n*cost, s.runChunk)
	clear(dst)
	for chunk := range chunks {
		floats.Add(dst, s.partials[chunk*stride:][:len(dst)])
	}
	s.overRanks(dst)
}

func (s *Space) chunk(chunk, worker int) {
	l, first := &s.loop, chunk*s.loop.size
	total := s.partials[chunk*l.stride:][:l.length]
	clear(total)
	for lo := first; lo < min(l.n, first+l.size) && (l.cost < wide || s.Halted() == nil); lo += Block {
		switch hi := min(lo+Block, first+l.size, l.n); {
		case l.sum == nil:
			l.each(lo, hi, worker)
		case l.n <= l.size && l.n <= Block:
			l.sum(total, lo, hi, worker)
		default:
			sum := s.partials[l.own+worker*(l.length+apart):][:l.length]
			clear(sum)
			l.sum(sum, lo, hi, worker)
			floats.Add(total, sum)
		}
	}
}

// split divides n rows of some cost into at most limit chunks. Those that are shorter
// than a block have at least so much work.
func split(n, limit, cost, least int) (size, chunks int) {
	size = max(1, (n+Block*limit-1)/(Block*limit)) * Block
	for size > Grain && 2*n <= size*min(limit, 2*fewChunks-1) && size/2*cost >= least {
		size /= 2
	}
	return size, (n + size - 1) / size
}
