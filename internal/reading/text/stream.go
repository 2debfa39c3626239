package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

const (
	peekSize = 4096 // enough for every signature and an XML declaration

	// A compressed file may give freeBytes, and maxExpansion times its own
	// size beyond that. Lists of edges compress 3 to 30 times.
	freeBytes    = 16 << 20
	maxExpansion = 200
	// Binary numbers, such as the diagonals of a stencil, compress as far as deflate can.
	maxNumbersExpansion = 1100

	// maxHeld is the most bytes that are kept in memory because they must be
	// read out of order and do not lie in a file as they are.
	maxHeld = 512 << 20
)

// A source counts the bytes of the file itself, and stops when its allowance does.
type source struct {
	*Allowance
	r        io.Reader
	file     *io.SectionReader // the same bytes, if they can be read in any order
	progress func(int64)
	count    int64
	ratio    int64 // of the expansion that is allowed, if more than usual
	err      error // from r or the allowance, and so no fault of the content
}

func (s *source) Read(p []byte) (int, error) {
	if err := s.Err(); err != nil {
		return s.account(0, err)
	}
	return s.account(s.r.Read(p))
}

func (s *source) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.Err(); err != nil {
		return s.account(0, err)
	}
	return s.account(s.file.ReadAt(p, offset))
}

func (s *source) account(n int, err error) (int, error) {
	if s.count += int64(n); s.file != nil {
		s.count = min(s.count, s.file.Size())
	}
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	if s.progress != nil {
		s.progress(s.count)
	}
	return n, err
}

// allows reports whether what has been read of the file may expand to size bytes.
func (s *source) allows(size int64) bool { return size <= freeBytes+max(s.ratio, maxExpansion)*s.count }

func (s *source) errExpansion(what string) error {
	return Errorf(ErrLimit, "%s expands past the limit of %d times its size; "+
		"decompress the file first if it really is a network or a matrix", what, max(s.ratio, maxExpansion))
}

// A Stream is the bytes of a file, or of a part of one, with any compression
// taken off. Reading fails once they outgrow the limit on expansion.
type Stream struct {
	*Spent // by s and the other parts of what it is a part of

	in     *bufio.Reader
	src    *source
	parts  Spent
	packed bool // these are not the file's own bytes
	inner  bool // nor all of its content
}

// Spent counts the bytes that have been read, and among them the zeros of a matrix. Those take no
// memory, and so do not count against the limit. A caller may add to either.
type Spent struct{ Total, Zeros int64 }

// Numbers says that s holds binary numbers, and returns it.
func (s *Stream) Numbers() *Stream {
	s.src.ratio = maxNumbersExpansion
	return s
}

// NewStream returns the Stream of r. If progress is not nil, it is told how many
// bytes of r have been read.
func NewStream(a *Allowance, r io.Reader, progress func(int64)) (*Stream, error) {
	return newStream(&source{Allowance: a, r: r, file: section(r), progress: progress})
}

func newStream(src *source) (*Stream, error) {
	s := &Stream{Spent: new(Spent), in: bufio.NewReaderSize(src, 4*peekSize), src: src}
	return s, s.unpack()
}

// section returns the rest of r if it can be read in any order, or nil.
func section(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	at, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if _, back := file.Seek(at, io.SeekStart); err != nil || back != nil || end <= at {
		return nil
	}
	return io.NewSectionReader(file, at, end-at)
}

// Part returns the Stream of r, which a reader of the named format makes from s.
func (s *Stream) Part(format string, r io.Reader) *Stream {
	return &Stream{Spent: &s.parts, in: bufio.NewReaderSize(unpacker{r, format, s.src}, 4*peekSize), src: s.src, packed: true, inner: true}
}

// Member is [Stream.Part] for a file in an archive, which may be compressed again.
func (s *Stream) Member(format string, r io.Reader) (*Stream, error) {
	member := s.Part(format, r)
	return member, member.unpack()
}

// Explain turns the error of a reader of the named format into a fault of the
// file, unless reading the file itself failed. No end is expected.
func (s *Stream) Explain(format string, err error) error {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return unpacker{method: format, src: s.src}.explain(err)
}

// Allowance returns that of the read.
func (s *Stream) Allowance() *Allowance { return s.src.Allowance }

// Signature returns the next few thousand bytes without consuming them.
func (s *Stream) Signature() []byte {
	head, _ := s.in.Peek(peekSize) // unpack has seen any error
	return head
}

func (s *Stream) Read(p []byte) (int, error) {
	if err := s.src.Err(); err != nil {
		return s.src.account(0, err)
	}
	if !s.src.allows(s.Total - s.Zeros) {
		return 0, s.src.errExpansion("the compressed data")
	}
	n, err := s.in.Read(p)
	s.Total += int64(n)
	return n, err
}

// Random returns a stream that has not been read, to be read in any order.
func (s *Stream) Random() (*io.SectionReader, error) {
	if !s.packed && s.src.file != nil {
		return io.NewSectionReader(s.src, 0, s.src.file.Size()), nil
	}
	var held pages
	for size := int64(0); size < maxHeld; size += pageSize {
		if err := s.src.Charge(float64(min(len(held), 1) * pageSize)); err != nil {
			return nil, err
		}
		var page bytes.Buffer
		page.Grow(min(len(held), 1) * (pageSize + bytes.MinRead)) // a small file gets a small page
		n, err := page.ReadFrom(io.LimitReader(s, pageSize))
		if held = append(held, page.Bytes()); err != nil || n < pageSize {
			return io.NewSectionReader(held, 0, size+n), err
		}
	}
	return nil, Errorf(ErrLimit, "an archive or MATLAB file that is piped or packed again is held in memory, "+
		"up to the limit of %d MiB; give it as a file of its own", maxHeld>>20)
}

// pages are bytes in memory that grow without being copied.
type pages [][]byte

const pageSize = 1 << 20

// ReadAt must stay within the pages, as a section of them does.
func (ps pages) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		at := offset + int64(n)
		n += copy(p[n:], ps[at/pageSize][at%pageSize:])
	}
	return n, nil
}

// Rewinder returns a function that gives, each time, a stream that has not been
// read from its start.
func (s *Stream) Rewinder() (func() (*Stream, error), error) {
	if src := s.src; !s.inner && src.file != nil {
		return func() (*Stream, error) {
			src.r, src.count = io.NewSectionReader(src.file, 0, src.file.Size()), 0
			return newStream(src)
		}, nil
	}
	held, err := s.Random()
	return func() (*Stream, error) { return s.Part("held", io.NewSectionReader(held, 0, held.Size())), nil }, err
}
