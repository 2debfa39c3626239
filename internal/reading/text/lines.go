package text

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
)

// NoRows returns the error for a head in which no row of a table was found.
func (r *Reader) NoRows() error {
	if len(r.Head)-len(WholeLines(r.Head)) > MaxLine/2 {
		return longLine()
	}
	if !r.Whole {
		return Errorf(ErrLimit, "the comments and empty rows at the top pass the limit of %d MiB", MaxLine>>20)
	}
	return Malformed("the file has nothing but comments and empty rows")
}

// Lines yields the lines of b, trimmed.
func Lines(b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) { bytes.Lines(b)(func(line []byte) bool { return yield(Trim(line)) }) }
}

// Ahead returns the whole lines that have been read but not yet given out.
func (r *Reader) Ahead() []byte { return WholeLines(r.buf) }

// EachLine calls f with every line that is left, trimmed, and places any error.
func (r *Reader) EachLine(f func(line []byte) error) error {
	for {
		n := r.lineEnd()
		r.passed++
		line := Trim(r.buf[:n])
		if r.buf, r.Line = r.buf[n:], r.passed; n == 0 {
			return At(r.Line, r.Err())
		}
		if err := f(line); err != nil {
			return At(r.Line, err)
		}
	}
}

// EachRow calls f with every row of a table that is left, and places any error.
func (r *Reader) EachRow(d Dialect, f func(cells [][]byte) error) error {
	s := Splitter{Dialect: d}
	for r.row(&s) {
		if err := f(s.Cells); err != nil {
			return At(r.Line, err)
		}
	}
	return At(r.Line, r.Err())
}

// lineEnd reads until r.buf holds a whole line and returns its length, or 0.
func (r *Reader) lineEnd() int {
	for {
		i := bytes.IndexByte(r.buf, '\n')
		if i > MaxLine || i < 0 && len(r.buf) > MaxLine {
			r.buf, r.err = nil, longLine()
			return 0
		}
		if i > chunkSize {
			if err := r.chargeLine(r.buf[:i]); err != nil {
				r.buf, r.err = nil, err
				return 0
			}
		}
		if i >= 0 || r.err != nil {
			return i + 1
		}
		r.more()
	}
}

// row splits the next row that is neither empty nor a comment into s. After the
// last, or on a fault, it returns false: see Err.
func (r *Reader) row(s *Splitter) bool {
	for {
		r.Line = r.passed + 1
		n := r.lineEnd()
		if n == 0 {
			return false
		}
		size, lines, err := s.Split(r.buf[:n])
		for last := false; errors.Is(err, ErrOpenQuote) && !last; {
			size, lines, err = s.Split(WholeLines(r.buf))
			if last = r.err != nil; errors.Is(err, ErrOpenQuote) && len(r.buf) > MaxLine {
				r.err = longLine()
			} else if errors.Is(err, ErrOpenQuote) && !last {
				r.more()
			}
		}
		if err != nil {
			r.err = cmp.Or(r.Err(), err)
			return false
		}
		r.buf, r.passed = r.buf[size:], r.passed+lines
		if len(s.Cells) > 0 {
			return true
		}
	}
}

// chunk returns the next run of whole lines, in the storage of dst, without
// counting them. After the last it returns nothing: see Err.
func (r *Reader) chunk(dst []byte) []byte {
	dst = append(dst[:0], r.buf...)
	if r.err == nil && len(dst) < chunkSize {
		dst = r.fill(dst, chunkSize)
	}
	lines := WholeLines(dst)
	r.store = append(r.store[:0], dst[len(lines):]...)
	r.buf = r.store
	if len(lines) == 0 {
		n := r.lineEnd()
		lines, r.buf = append(lines, r.buf[:n]...), r.buf[n:]
	}
	return lines
}
