package edges

import (
	"math/bits"
	"slices"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/parallel"
	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// maxLiteral bounds the names that are stored as themselves and numbered through
// a bitmap, which then takes at most 16 MiB. It is above every eight-digit name.
const maxLiteral = 1 << 27

// firstPairAlone reports whether the first edge joins two text names that no
// other edge mentions.
func (t *nameTable) firstPairAlone(blocks []adjacency.Block) bool {
	if blocks[0].From[0] != ^0 || blocks[0].To[0] != ^1 || len(t.textCode) < 2 || t.textCode[1] != 1 {
		return false
	}
	either := func(end int32) bool { return end == ^0 || end == ^1 }
	mentions := func(b adjacency.Block) bool {
		return slices.ContainsFunc(b.From, either) || slices.ContainsFunc(b.To, either)
	}
	rest := adjacency.Block{From: blocks[0].From[1:], To: blocks[0].To[1:]}
	return !mentions(rest) && !slices.ContainsFunc(blocks[1:], mentions)
}

// eachEnds calls f, side by side, with the From and To of every block.
func eachEnds(blocks []adjacency.Block, threads int, f func(ends []int32, worker int)) {
	parallel.For(threads, len(blocks), func(k, worker int) {
		f(blocks[k].From, worker)
		f(blocks[k].To, worker)
	})
}

// highestLiteral returns the highest literal in the blocks, or 0.
func highestLiteral(blocks []adjacency.Block, threads int) int32 {
	highest := make([]int32, parallel.Threads(threads))
	eachEnds(blocks, threads, func(ends []int32, worker int) {
		if len(ends) > 0 {
			highest[worker] = max(highest[worker], slices.Max(ends))
		}
	})
	return slices.Max(highest)
}

// A bitmap is a set of literals.
type bitmap []uint32

// mark adds the literals among the ends.
func (set bitmap) mark(ends []int32) {
	for _, u := range ends {
		if k := uint(u >> 5); k < uint(len(set)) {
			set[k] |= 1 << (u & 31)
		}
	}
}

func (set bitmap) add(other bitmap) {
	for k, w := range other {
		set[k] |= w
	}
}

// mostCopies bounds the threads that mark, each in a bitmap of its own.
const mostCopies = 8

// markLiterals returns the literals on all ranks, which fit in so many words.
func markLiterals(blocks []adjacency.Block, words int, group comm.Group, threads int) bitmap {
	all, copies := make(bitmap, words), make([]bitmap, min(parallel.Threads(threads), mostCopies))
	eachEnds(blocks, len(copies), func(ends []int32, worker int) {
		if copies[worker] == nil {
			copies[worker] = make(bitmap, words)
		}
		copies[worker].mark(ends)
	})
	for _, set := range copies {
		all.add(set)
	}
	for r := range group.Size() {
		all.add(draft.From(group, r, all))
	}
	return all
}

// A tier is one word of a bitmap, and the number of literals before it.
type tier struct{ set, before uint32 }

// renumber replaces each literal by its place among them all, and ^code by node[code].
func renumber(ends []int32, tiers []tier, node []int32) {
	for e, u := range ends {
		if u < 0 {
			ends[e] = node[^u]
			continue
		}
		t := tiers[u>>5]
		ends[e] = int32(t.before) + int32(bits.OnesCount32(t.set&(1<<(u&31)-1)))
	}
}

// number replaces the literals and codes in the blocks by node numbers: whole
// numbers in ascending order, then text in order of appearance. It is
// collective, but only a single process may have text names.
func (t *nameTable) number(blocks []adjacency.Block, group comm.Group, threads int) (int, adjacency.Names, error) {
	words := float64(slices.Max(comm.Each(group, highestLiteral(blocks, threads)))/32 + 1)
	if err := group.Agree(t.memory.Charge(8*words, 4*words*float64(2+min(parallel.Threads(threads), mostCopies))), memory.ErrShort); err != nil {
		return 0, adjacency.Names{}, err
	}
	set := markLiterals(blocks, int(words), group, threads)
	tiers, literals := make([]tier, len(set)), 0
	for k, w := range set {
		tiers[k], literals = tier{w, uint32(literals)}, literals+bits.OnesCount32(w)
	}
	var wide []int64
	for r := range group.Size() {
		wide = append(wide, draft.From(group, r, t.wide)...)
		slices.Sort(wide)
		wide = slices.Compact(wide)
	}
	numbers := literals + len(wide)
	n := numbers + len(t.text)
	if n > adjacency.MaxNodes {
		return 0, adjacency.Names{}, matrix.ErrTooManyNodes
	}
	texts := float64(min(numbers, len(t.text), 1)) * float64(16*n+8*numbers)
	if err := group.Agree(t.memory.Charge(4*float64(t.size), 8*float64(numbers), 48*float64(len(wide)), texts), memory.ErrShort); err != nil {
		return 0, adjacency.Names{}, err
	}

	node := make([]int32, t.size)
	for k, id := range t.wide {
		place, _ := slices.BinarySearch(wide, id)
		node[t.wideCode[k]] = int32(literals + place)
	}
	for k, code := range t.textCode {
		node[code] = int32(numbers + k)
	}
	ids := make([]int64, 0, numbers)
	for k, w := range set {
		for ; w != 0; w &= w - 1 {
			ids = append(ids, int64(32*k+bits.TrailingZeros32(w)))
		}
	}
	names := namesOf(append(ids, wide...), t.text)
	unbroken, first := t.size == 0 && len(wide) == 0 && names.IDs == nil, int32(names.First) // the usual case
	switch {
	case !unbroken:
		eachEnds(blocks, threads, func(ends []int32, _ int) { renumber(ends, tiers, node) })
	case first > 0:
		eachEnds(blocks, threads, func(ends []int32, _ int) {
			for e := range ends {
				ends[e] -= first
			}
		})
	}
	return n, names, nil
}

// namesOf returns the cheapest form of the ascending ids followed by the words.
func namesOf(ids []int64, words []string) adjacency.Names {
	switch {
	case len(ids) == 0 && len(words) > 0:
		return adjacency.Names{Text: slices.Clip(words)}
	case len(words) > 0:
		all := make([]string, len(ids), len(ids)+len(words))
		for i, id := range ids {
			all[i] = strconv.FormatInt(id, 10)
		}
		return adjacency.Names{Text: append(all, words...)}
	case len(ids) == 0:
		return adjacency.Names{}
	case ids[len(ids)-1]-ids[0] == int64(len(ids)-1):
		return adjacency.Names{First: ids[0]}
	}
	return adjacency.Names{IDs: ids}
}
