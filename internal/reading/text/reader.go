// Package text turns a file as people have it, compressed or not and in any
// common encoding, into bytes, lines of UTF-8, cells and numbers. It bounds the
// memory that a file can claim without content, and has the errors and notices
// of all the readers.
package text

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"unicode/utf8"
)

const (
	// MaxLine is the longest line in bytes: room for eight million neighbours.
	MaxLine = 64 << 20

	// chunkSize is the usual read: with its parsed form it fits the L2 cache.
	chunkSize = 256 << 10
)

// A Reader yields valid UTF-8 without NUL bytes, in which every line ends with
// a line feed, perhaps after a carriage return.
type Reader struct {
	// Head is the start of the text, valid until the first read. Unless MaxLine
	// bytes do not hold one, it has a whole line that is no comment.
	Head []byte
	// Whole reports that Head is all of the text.
	Whole bool
	// Line is the number of the line that was read last.
	Line int

	src       *source
	in        io.Reader
	converted bool
	repaired  bool   // some bytes so far were taken as Windows-1252
	zeros     int64  // bytes that do not count against the limit on expansion
	buf       []byte // text read but not yet returned
	store     []byte // the array behind buf
	held      []byte // bytes that wait for the next read
	total     int64
	longest   int // line whose cells have been charged for
	midLine   bool
	passed    int   // lines consumed by EachLine and EachRow
	err       error // what follows buf
}

// NewReader returns a Reader of the text in s, which must not be empty. The
// encoding may be "".
func NewReader(s *Stream, encoding string) (r *Reader, err error) {
	if err = refuseBinary(s.Signature()); err != nil {
		return nil, err
	}
	r = &Reader{src: s.src, converted: s.packed}
	if r.in, err = r.decode(s.in, encoding); err != nil {
		return nil, err
	}
	return r, r.readHead()
}

// NewPart returns a Reader of r, which holds whole lines from within a file
// that is Plain. It has no Head.
func NewPart(a *Allowance, r io.Reader, progress func(int64)) *Reader {
	src := &source{Allowance: a, r: r, progress: progress}
	return &Reader{src: src, in: src}
}

// Plain reports whether the text is the file's own bytes, neither decompressed
// nor converted, so that it can be read from any offset.
func (r *Reader) Plain() bool { return !r.converted }

// Unended reports whether the text, all of which has been read, stops within a line.
func (r *Reader) Unended() bool { return r.midLine }

// fill appends about size more bytes of text to b, or sets r.err.
func (r *Reader) fill(b []byte, size int) []byte {
	start := len(b)
	if more := size + utf8.UTFMax + 1; start+more > cap(b) {
		if r.err = r.src.Charge(float64(start + more)); r.err != nil {
			return b
		}
		b = slices.Grow(b, more)
	}
	b = append(b, r.held...)
	for end := len(b) + size; len(b) < end && r.err == nil; {
		var n int
		n, r.err = r.in.Read(b[len(b):end])
		b = b[:len(b)+n]
	}
	if r.total == 0 && isBinary(b[start:min(len(b), start+peekSize)]) {
		r.err = Errorf(ErrUnsupported, "this is binary data, not a network in a text format")
		return b[:start]
	}
	if r.err == nil {
		keep := len(b) - undecided(b[start:])
		b, r.held = b[:keep], append(r.held[:0], b[keep:]...)
	}
	if errors.Is(r.err, io.EOF) && len(b) > start && b[len(b)-1] == 0x1a { // the end-of-file mark of DOS
		b = b[:len(b)-1]
	}
	if i := bytes.IndexByte(b[start:], 0); i >= 0 {
		b, r.err = b[:start+i], Malformed("a NUL byte; the file is damaged or is not text")
	}
	mendLineEnds(b[start:])
	if !utf8.Valid(b[start:]) {
		b, r.repaired = appendRepaired(b[:start], bytes.Clone(b[start:])), true
	}
	if len(b) > start {
		r.midLine = b[len(b)-1] != '\n'
	}
	if errors.Is(r.err, io.EOF) && r.midLine {
		b = append(b, '\n')
	}
	r.total += int64(len(b) - start)
	if r.err == nil {
		r.err = r.src.Err()
	}
	if r.err == nil && !r.src.allows(r.total-r.zeros) {
		what := "the compressed data"
		if bytes.IndexByte(b[start:], '\n') < 0 {
			what = "one compressed line"
		}
		r.err = r.src.errExpansion(what)
	}
	return b
}

// more extends r.buf, by more the longer it is, so that rescanning stays linear.
func (r *Reader) more() {
	size := max(chunkSize, len(r.buf)/2)
	if r.total == 0 {
		size = peekSize // a small file gets a small buffer
	}
	r.store = r.fill(append(r.store[:0], r.buf...), size)
	r.buf = r.store
}

// chargeLine charges for splitting a line into cells, if it is the longest so far.
func (r *Reader) chargeLine(line []byte) error {
	const cellBytes = 64 // with the copies that a growing list leaves
	if len(line) <= max(r.longest, chunkSize) {
		return nil
	}
	cells := 0
	for _, separator := range []string{" ", "\t", ",", ";"} {
		cells = max(cells, bytes.Count(line[r.longest:], []byte(separator)))
	}
	r.longest = len(line)
	return r.src.Charge(cellBytes * float64(cells))
}

func longLine() error {
	return Errorf(ErrLimit, "a line is longer than the limit of %d MiB", MaxLine>>20)
}

func (r *Reader) readHead() error {
	for enough := false; !enough && r.err == nil; {
		r.more()
		rows := 0
		for line := range bytes.Lines(WholeLines(r.buf)) {
			if line = Trim(line); len(line) > 0 && !IsComment(line) {
				rows++
			}
		}
		enough = rows >= 8 && len(r.buf) >= chunkSize || rows > 0 && len(r.buf) > 16*chunkSize || len(r.buf) > MaxLine
	}
	for line := range bytes.Lines(r.buf) {
		if err := r.chargeLine(line); err != nil {
			return err
		}
	}
	r.Head, r.Whole = r.buf, errors.Is(r.err, io.EOF)
	switch err := r.Err(); {
	case r.Whole && len(Trim(r.Head)) == 0:
		return Malformed("the file is empty")
	case err != nil && r.total > 0:
		return At(1+bytes.Count(r.buf, []byte{'\n'}), err)
	}
	return r.Err()
}

// CountZero lets a table expand by the text of a value that is 0 and its
// separator, since a zero takes no memory.
func (r *Reader) CountZero(value float64, cell []byte) {
	if value == 0 {
		r.zeros += int64(min(len(cell), 32) + 2)
	}
}

// NoteRepair says so if some bytes so far were not UTF-8.
func (r *Reader) NoteRepair(n *Notes) {
	if r.repaired {
		n.Doubt("the file is not UTF-8 and was read as Windows-1252; pass --encoding if names look wrong")
	}
}

// WholeLines returns b without a last line that has no end.
func WholeLines(b []byte) []byte { return b[:bytes.LastIndexByte(b, '\n')+1] }

// Skip consumes the first n bytes of the head, which must be whole lines.
func (r *Reader) Skip(n int) {
	r.passed += bytes.Count(r.buf[:n], []byte{'\n'})
	r.buf, r.Line = r.buf[n:], r.passed
}

// Err returns the error that ended the text, if it was not the end of the file.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// Read implements io.Reader, with no limit on the length of a line.
func (r *Reader) Read(p []byte) (int, error) {
	for len(r.buf) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.more()
	}
	n := copy(p, r.buf)
	r.buf = r.buf[n:]
	return n, nil
}
