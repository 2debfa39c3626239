package adjacency

import (
	"context"
	"math/bits"
	"slices"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
)

// Edges reach their rows in two steps, because a direct scatter misses the
// cache once for every entry: first to buckets of consecutive rows, then into
// order within each bucket. Between the two, each bucket goes to its rank.
const (
	bucketEntries  = 1 << 15 // a bucket's keys and their spare copy fit the L2 cache
	maxBuckets     = 1 << 11 // the open ends of all buckets fit it too
	bucketsPerRank = 1 << 7  // at least, so that whole buckets share the work evenly
	maxShift       = 16      // a row within a bucket fits a uint16
)

// A parcel holds each edge under one end or both, grouped by bucket.
type parcel struct {
	row    []uint16 // within the bucket
	col    []int32  // column<<1 | mirrored
	weight []float64
	start  []int // of each group
}

// buckets sorts this rank's edges by row>>shift.
type buckets struct {
	parcel
	g      *Graph
	mirror bool // an edge is held under To as well as From
	shift  uint
	next   [][]int // for each task, where its next entry in each bucket goes
	total  []int   // the start of each bucket if the entries of all ranks were joined
	first  []int   // the first bucket of each rank
}

// starts returns the running totals of sizes, from 0.
func starts(sizes []int) []int {
	start := make([]int, len(sizes)+1)
	for k, size := range sizes {
		start[k+1] = start[k] + size
	}
	return start
}

// newBuckets sizes the buckets, gives each task its own part of each one, and
// shares them out among the ranks. It is collective.
func newBuckets(g *Graph, blocks []Block, mirror bool, account *memory.Account) (*buckets, error) {
	group, edges, weights := g.cfg.Group, 0, 0
	for _, blk := range blocks {
		edges, weights = edges+len(blk.From), weights+len(blk.Weight)
	}
	sum := []int{edges, weights}
	sumInts(group, sum)
	want := max(min(2*sum[0]/bucketEntries+1, maxBuckets), bucketsPerRank*(group.Size()-1))
	b := &buckets{g: g, mirror: mirror, shift: uint(min(bits.Len(uint(g.n/want)), maxShift))}

	sizes := make([]int, (g.n+1<<b.shift-1)>>b.shift)
	b.next = make([][]int, min(len(blocks), parallel.Threads(g.cfg.Threads)))
	parallel.For(g.cfg.Threads, len(b.next), func(t, _ int) {
		b.next[t] = make([]int, len(sizes))
		for _, blk := range b.share(blocks, t) {
			b.count(&blk, b.next[t])
		}
	})
	at := 0
	for k := range sizes {
		for _, next := range b.next {
			size := next[k]
			next[k], at, sizes[k] = at, at+size, sizes[k]+size
		}
	}
	b.start = starts(sizes)
	sumInts(group, sizes)
	b.total = starts(sizes)
	b.first = entries.Split(b.total, group.Size())

	// The sorted rows will take the place of the entries that are sent away.
	room := max(at, b.total[b.first[group.Rank()+1]]-b.total[b.first[group.Rank()]])
	arrays := []float64{2 * float64(at), 4 * float64(room), 8 * float64(min(sum[1], 1)*room), 0, 0}
	arrays[3] = 8 * float64(min(b.first[group.Rank()+1]<<b.shift, g.n)-min(b.first[group.Rank()]<<b.shift, g.n))
	if len(sizes) > 0 { // Each thread sorts a bucket at a time.
		arrays[4] = float64(16+16*min(sum[1], 1)) * min(float64(parallel.Threads(g.cfg.Threads))*float64(slices.Max(sizes)), float64(room))
	}
	if err := group.Agree(account.Take(what, arrays...), memory.ErrShort); err != nil {
		return nil, err
	}
	b.row, b.col = hugepage.Dirty[uint16](at), hugepage.Dirty[int32](room)
	if sum[1] > 0 {
		b.weight = hugepage.Dirty[float64](room)
	}
	return b, nil
}

// share returns the blocks of task t. They follow each other, so that a bucket
// has its entries in the order of the edges.
func (b *buckets) share(blocks []Block, t int) []Block {
	return blocks[t*len(blocks)/len(b.next) : (t+1)*len(blocks)/len(b.next)]
}

func (b *buckets) count(blk *Block, count []int) {
	shift := b.shift & 31
	for e, u := range blk.From {
		if v := blk.To[e]; u != v && blk.WeightOf(e) != 0 {
			count[u>>shift]++
			if b.mirror {
				count[v>>shift]++
			}
		}
	}
}

func (b *buckets) fill(ctx context.Context, blocks []Block) {
	parallel.For(b.g.cfg.Threads, len(b.next), func(t, _ int) {
		own := b.share(blocks, t)
		for k := 0; k < len(own) && ctx.Err() == nil; k++ {
			b.scatter(&own[k], b.next[t])
			own[k] = Block{}
		}
	})
}

func (b *buckets) scatter(blk *Block, next []int) {
	shift, row, col, weight := b.shift&31, b.row, b.col, b.weight
	if weight == nil && b.mirror { // the usual case, with no test in its loop
		to, low := blk.To[:len(blk.From)], int32(1)<<shift-1
		for e, u := range blk.From {
			if v := to[e]; u != v {
				p := next[u>>shift]
				next[u>>shift], row[p], col[p] = p+1, uint16(u&low), v<<1
				p = next[v>>shift]
				next[v>>shift], row[p], col[p] = p+1, uint16(v&low), u<<1|1
			}
		}
		return
	}
	put := func(i, c int32, w float64) {
		p := next[i>>shift]
		next[i>>shift]++
		row[p], col[p] = uint16(i&(1<<shift-1)), c
		if weight != nil {
			weight[p] = w
		}
	}
	for e, u := range blk.From {
		if v, w := blk.To[e], blk.WeightOf(e); u != v && w != 0 {
			put(u, v<<1, w)
			if b.mirror {
				put(v, u<<1|1, w)
			}
		}
	}
}

// exchange returns the entries of this rank's buckets, in a group for each
// bucket from each rank in turn. In a single process nothing moves.
func (b *buckets) exchange() *parcel {
	group := b.g.cfg.Group
	sizes, offset := make([]int, len(b.start)-1), make([]int, len(b.first))
	for k := range sizes {
		sizes[k] = b.start[k+1] - b.start[k]
	}
	for r, k := range b.first {
		offset[r] = b.start[k]
	}
	in := &parcel{start: starts(comm.AllToAll(group, sizes, b.first))}
	in.row, b.row = comm.AllToAll(group, b.row, offset), nil
	in.col = comm.AllToAll(group, b.col, offset)
	if b.weight != nil {
		in.weight = comm.AllToAll(group, b.weight, offset)
	}
	return in
}

// sort turns this rank's buckets into the graph's rows, sorted and without
// repeats, and returns the runs for Graph.finish.
func (b *buckets) sort(ctx context.Context, in *parcel) (cut, start []int) {
	g, rank := b.g, b.g.cfg.Group.Rank()
	first, last := b.first[rank], b.first[rank+1]
	g.lo, g.col, g.weight = min(first<<b.shift, g.n), b.col, b.weight
	start = slices.Clone(b.total[first : last+1])
	for k := range start {
		cut, start[k] = append(cut, min((first+k)<<b.shift, g.n)-g.lo), start[k]-b.total[first]
	}
	g.rowPtr = make([]int, cut[last-first]+1)

	if rowShift := 1 + bits.Len(uint(g.n-1)); rowShift+int(b.shift) <= 32 {
		sortBuckets[uint32](ctx, g, in, cut, start, rowShift)
	} else {
		sortBuckets[uint64](ctx, g, in, cut, start, rowShift)
	}
	return cut, start
}

func sortBuckets[K key](ctx context.Context, g *Graph, in *parcel, cut, start []int, rowShift int) {
	own := len(cut) - 1
	sorters := slices.Repeat([]sorter[K]{{rowShift: rowShift}}, parallel.Threads(g.cfg.Threads))
	parallel.For(len(sorters), own, func(k, worker int) {
		if start[k] == start[k+1] || ctx.Err() != nil {
			return
		}
		s := &sorters[worker]
		for group := k; group < len(in.start)-1; group += own {
			s.load(in, in.start[group], in.start[group+1])
		}
		s.sort(g.lo+cut[k], cut[k+1]-cut[k])
		var weight []float64
		if g.weight != nil {
			weight = g.weight[start[k]:]
		}
		s.store(g.rowPtr[1+cut[k]:1+cut[k+1]], g.col[start[k]:], weight)
	})
	for k := range sorters {
		g.dropped.add(sorters[k].dropped)
	}
}
