package edges

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/scorekernel/scorekernel/internal/hugepage"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A fingerprint stands for a name: 96 bits of two randomly seeded hashes. Two of
// 10⁸ names share one with a chance of 10⁻¹³. The threads that parse compute
// them, and a look-up then costs one cache miss where a map of strings has three.
type fingerprint struct {
	high uint64
	low  uint32
	code int32 // in the table, the name's code plus 1
}

// A nameTable gives a code, from 0, to each name that is no literal.
type nameTable struct {
	memory *text.Allowance
	seeds  [2]maphash.Seed
	keys   [4]uint64
	size   int
	slots  []fingerprint // open addressing, at most half full

	wide     []int64 // the names that are whole numbers
	wideCode []int32
	text     []string // the others, as first written
	textCode []int32
	letters  strings.Builder // holds the newest of text, to spare each an allocation
}

func newNameTable(a *text.Allowance) nameTable {
	t := nameTable{memory: a, seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
	for k := range t.keys {
		t.keys[k] = maphash.Comparable(t.seeds[0], k)
	}
	t.reserve(0)
	return t
}

// fingerprint hashes the composed form of name, so that é is one letter however
// it is stored. A name of up to 16 bytes is loaded whole and mixed in place.
func (t *nameTable) fingerprint(name []byte) fingerprint {
	a, b := load(name)
	if (len(name) > 16 || (a|b)&(0x80*ones) != 0) && norm.NFC.QuickSpan(name) < len(name) {
		name = norm.NFC.Bytes(name)
		a, b = load(name)
	}
	if len(name) > 16 {
		return fingerprint{high: maphash.Bytes(t.seeds[0], name), low: uint32(maphash.Bytes(t.seeds[1], name))}
	}
	hi, lo := bits.Mul64(a^t.keys[0], b^t.keys[1])
	lo ^= uint64(len(name))
	return fingerprint{high: fold(hi^t.keys[2], lo^t.keys[3]), low: uint32(fold(hi^t.keys[3], lo^t.keys[0]))}
}

// load returns the first and last bytes of name, which are all if it has up to 16.
func load(name []byte) (a, b uint64) {
	switch n := len(name); {
	case n >= 8:
		return binary.LittleEndian.Uint64(name), binary.LittleEndian.Uint64(name[n-8:])
	case n >= 4:
		return uint64(binary.LittleEndian.Uint32(name)), uint64(binary.LittleEndian.Uint32(name[n-4:]))
	case n > 0:
		return uint64(name[0])<<8 | uint64(name[n/2]), uint64(name[n-1])
	}
	return 0, 0
}

func fold(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return hi ^ lo
}

// slot returns the slot that holds f, or the empty one where it belongs.
func (t *nameTable) slot(f fingerprint) *fingerprint {
	mask := uint64(len(t.slots) - 1)
	for i := f.high; ; i++ {
		if s := &t.slots[i&mask]; s.high == f.high && s.low == f.low || s.code == 0 {
			return s
		}
	}
}

// reserve makes room for n more names.
func (t *nameTable) reserve(n int) {
	old, size := t.slots, max(len(t.slots), 16)
	for size < 2*(t.size+n) {
		size *= 2
	}
	if size > len(old) {
		t.slots = hugepage.Make[fingerprint](size)
		for _, f := range old {
			if f.code != 0 {
				*t.slot(f) = f
			}
		}
	}
}

func (t *nameTable) has(name string) bool { return t.slot(t.fingerprint([]byte(name))).code != 0 }

// lookUps is how many cache misses are started together.
const lookUps = 64

// fetch returns the fingerprints of some names, in room, and brings their slots
// into the cache.
func (t *nameTable) fetch(room *[lookUps]fingerprint, names []mention) []fingerprint {
	prints := room[:len(names)]
	for k := range prints {
		prints[k] = t.fingerprint(names[k].name)
	}
	touch(t.slots, prints)
	return prints
}

// touch reads the first slot of each fingerprint and the next, which is often on
// another line of the cache. The fewer instructions it has, the more of its misses
// overlap. Its result only keeps the reads from being dropped.
//
//go:noinline
func touch(slots, prints []fingerprint) (codes int32) {
	mask := uint64(len(slots) - 1)
	for k := range prints {
		at := prints[k].high
		codes |= slots[at&mask].code | slots[(at+1)&mask].code
	}
	return codes
}

// resolve adds the new names of c, and sets their ends in c.result.
func (t *nameTable) resolve(c *chunk) error {
	const lists = 24 // bytes for a name, beside its slot and its string
	var prints [lookUps]fingerprint
	var bytes int
	for names := range slices.Chunk(c.unseen, lookUps) {
		if err := t.makeRoom(); err != nil {
			return err
		}
		for k, f := range t.fetch(&prints, names) {
			known := t.size
			if names[k].set(&c.result, t.code(f, names[k].name)); t.size > known {
				bytes += lists + len(names[k].name)
			}
		}
	}
	return t.memory.Charge(float64(bytes))
}

// makeRoom doubles the large arrays, if they may not hold the next look-ups.
func (t *nameTable) makeRoom() error {
	if 2*(t.size+lookUps) > len(t.slots) {
		if err := t.memory.Charge(32 * float64(len(t.slots))); err != nil {
			return err
		}
		t.memory.Account.Drop(16 * float64(len(t.slots)))
		t.reserve(lookUps)
	}
	if len(t.text) > 0 && len(t.text)+lookUps > cap(t.text) { // append would copy a long list four times as often
		if err := t.memory.Charge(32 * float64(len(t.text))); err != nil {
			return err
		}
		t.memory.Account.Drop(16 * float64(len(t.text)))
		t.text = slices.Grow(t.text, len(t.text)+lookUps)
	}
	return nil
}

// code returns that of a name, which it adds if it is new.
func (t *nameTable) code(f fingerprint, name []byte) int32 {
	t.reserve(1)
	s := t.slot(f)
	if s.code == 0 {
		*s = fingerprint{f.high, f.low, t.insert(name) + 1}
	}
	return s.code - 1
}

// endOf returns the end that stands for a whole number.
func (t *nameTable) endOf(id int64) int32 {
	if id < maxLiteral {
		return int32(id)
	}
	name := strconv.AppendInt(nil, id, 10)
	return ^t.code(t.fingerprint(name), name)
}

// nameOf returns the name that an end stands for, by a slow search.
func (t *nameTable) nameOf(end int32) string {
	if k := slices.Index(t.textCode, ^end); k >= 0 {
		return t.text[k]
	}
	if k := slices.Index(t.wideCode, ^end); k >= 0 {
		return strconv.FormatInt(t.wide[k], 10)
	}
	return strconv.Itoa(int(end))
}

// drop forgets the names whose codes no end has any more.
func (t *nameTable) drop(unused func(code int32) bool) {
	t.text, t.textCode = keep(t.text, t.textCode, unused)
	t.wide, t.wideCode = keep(t.wide, t.wideCode, unused)
}

func keep[T any](names []T, codes []int32, unused func(code int32) bool) ([]T, []int32) {
	kept := 0
	for k, code := range codes {
		if !unused(code) {
			names[kept], codes[kept], kept = names[k], code, kept+1
		}
	}
	return names[:kept], codes[:kept]
}

func (t *nameTable) insert(name []byte) (code int32) {
	code = int32(t.size)
	t.size++
	if id, ok := text.ID(name); ok {
		t.wide, t.wideCode = append(t.wide, id), append(t.wideCode, code)
		return code
	}
	t.text, t.textCode = append(t.text, t.save(name)), append(t.textCode, code)
	return code
}

func (t *nameTable) save(name []byte) string {
	const most = 64 << 10
	if size := t.letters.Cap(); size-t.letters.Len() < len(name) {
		t.letters.Reset()
		t.letters.Grow(max(len(name), min(2*size, most)))
	}
	t.letters.Write(name)
	return t.letters.String()[t.letters.Len()-len(name):]
}
