package matrix

import (
	"bytes"
	"errors"
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

var (
	mtxMark = regexp.MustCompile(`(?im)^[ \t]*%+[ \t]*MatrixMarket[\pZ\t]+(matrix|vector)`)
	// commentedSize matches "% entries rows columns", which the Network Repository
	// puts in place of the size line of some files.
	commentedSize = regexp.MustCompile(`^%+\s*(\d+)\s+(\d+)\s+(\d+)$`)
)

// isMatrixMarket also takes a file that has lost its banner, if it is called .mtx
// and starts with the size of a matrix.
func isMatrixMarket(p *Source) (bool, error) {
	if bytes.IndexByte(p.Start, '%') >= 0 && mtxMark.Match(p.Start) {
		return true, nil
	}
	if p.Extension != ".mtx" || len(p.Sample().Rows) == 0 {
		return false, nil
	}
	size := p.Sample().Rows[0].Cells
	return len(size) == 3 && (size[0] == size[1] || p.Network == nil) && table.AllWhole(size) && size[0] != "0" && size[0] != "1", nil
}

// A market is a Matrix Market file being read.
type market struct {
	*Source
	dense, complex bool
	banner, sized  bool
	want, have     int64
	i, j           int32    // the next place in a dense matrix
	comment        [][]byte // the last that could be the size
	indices        text.Store[int32]
	values         text.Store[float64]
}

var errSized = errors.New("the size has been read")

func readMatrixMarket(p *Source) error {
	m := &market{Source: p}
	err := p.Text.EachLine(func(line []byte) error {
		if err := m.readLine(line); err != nil || !m.sized || m.dense || p.Text.Whole {
			return err
		}
		return errSized
	})
	if errors.Is(err, errSized) {
		err = m.readChunks()
	}
	switch {
	case err != nil:
		return err
	case !m.sized:
		return text.Malformed("no line with the size of the matrix")
	case m.have < m.want:
		return text.At(p.Text.Line-1, text.Malformed("the file ends after %d of the %d entries that it declares", m.have, m.want))
	}
	return p.checkUnlisted(m.have)
}

func (m *market) readLine(line []byte) error {
	switch {
	case !m.sized && !m.banner && mtxMark.Match(line):
		return m.readBanner(line)
	case len(line) == 0 || text.IsComment(line):
		if !m.sized && commentedSize.Match(line) {
			m.comment = commentedSize.FindSubmatch(bytes.Clone(line))
		}
		return nil
	case !m.sized && (m.comment == nil || m.isSize(line)):
		return m.readSize(line)
	case !m.sized:
		entries, rows, cols := m.comment[1], m.comment[2], m.comment[3]
		if bytes.Equal(entries, rows) && !bytes.Equal(rows, cols) {
			entries, cols = cols, entries // it is an ordinary size line
		}
		m.Notice("there is no size line, so the size is taken from the comment %s", text.Quote(m.comment[0]))
		if err := m.readSize(bytes.Join([][]byte{rows, cols, entries}, []byte{' '})); err != nil {
			return err
		}
	}
	i, j, v, err := m.readEntry(line)
	if err != nil || m.complex {
		return err
	}
	if v == 0 && !m.dense {
		m.Zeros++
	}
	m.Text.CountZero(v, line)
	return m.Entry(i, j, v)
}

// isSize reports whether the first line below a comment with a size is the size,
// and not an entry: it counts the lines that follow, repeats the comment, or is square and beyond it.
func (m *market) isSize(line []byte) bool {
	fields := strings.Fields(string(line[:min(len(line), 256)]))
	if m.dense || len(fields) != 3 || !table.AllWhole(fields) {
		return m.dense
	}
	rows, _ := text.Whole(fields[0])
	count, _ := text.Whole(fields[2])
	for line := range text.Lines(m.Text.Ahead()) {
		first, _ := text.Field(line)
		if i, entry := text.Whole(first); entry {
			count -= 1 + (count+1)*min(max(i-rows, 0), 1) // below 0 for a row beyond the size
		}
	}
	if count == 0 && len(m.Text.Ahead()) > 0 || count > 0 && !m.Text.Whole {
		return true
	}
	declared, _ := text.Whole(m.comment[2])
	return m.Pattern && fields[0] == fields[1] || rows >= declared || fields[0] == fields[1] && rows > 1
}

func (m *market) readBanner(line []byte) error {
	m.banner = true
	words := strings.Fields(strings.ToLower(strings.TrimLeft(string(line[:min(len(line), markSpan)]), "%")))
	for _, w := range words[:min(len(words), 5)] {
		switch w {
		case "matrixmarket", "matrix", "coordinate", "real", "double", "float", "integer", "unsigned-integer", "general":
		case "array":
			m.dense = true
		case "pattern":
			m.Pattern = true
		case "symmetric", "hermitian":
			m.Mirror, m.Conjugate = 1, w == "hermitian"
		case "skew-symmetric":
			m.Mirror = -1
		case "complex":
			if m.complex = true; !m.Complex {
				return m.admitComplex("the banner says complex")
			}
		case "vector":
			return text.Errorf(text.ErrUnsupported, "the banner says vector; only matrices are read")
		default:
			return text.Malformed("unknown word %s in the Matrix Market banner", text.Quote(w))
		}
	}
	return nil
}

func (m *market) readSize(line []byte) (err error) {
	rows, rest := text.Field(line)
	cols, rest := text.Field(rest)
	entries, rest := text.Field(rest)
	want, ok := text.Whole(entries)
	if len(rest) > 0 || m.dense == ok || len(cols) == 0 {
		return text.Malformed("%s is not the size line of a Matrix Market file", text.Quote(line))
	}
	if err = m.declare(rows, cols); err != nil {
		return err
	}
	if want > MaxEntries {
		return text.Errorf(text.ErrLimit, "the header declares %.40s entries, over the limit of %d", entries, MaxEntries)
	}
	if m.dense {
		want = int64(m.Rows) * int64(m.Cols)
		if m.Mirror != 0 {
			want = (want + int64(m.Mirror)*int64(m.Rows)) / 2
		}
		m.i = m.firstRow()
	}
	m.want, m.sized = want, true
	return nil
}

// firstRow returns the first row of column m.j that a dense file lists.
func (m *market) firstRow() int32 {
	switch m.Mirror {
	case 1:
		return m.j
	case -1:
		return m.j + 1
	}
	return 0
}

func (m *market) readEntry(line []byte) (i, j int32, v float64, err error) {
	if m.have++; m.have > m.want {
		return 0, 0, 0, text.Malformed("entry %d is more than the %d that the file declares", m.have, m.want)
	}
	i, j = m.i, m.j
	field, rest := text.Field(line)
	if m.dense {
		if m.i++; int(m.i) == m.Rows {
			m.j++
			m.i = m.firstRow()
		}
	} else {
		if i, err = Index(field, m.Rows, "row"); err != nil {
			return 0, 0, 0, err
		}
		field, rest = text.Field(rest)
		if j, err = Index(field, m.Cols, "column"); err != nil {
			return 0, 0, 0, err
		}
		field, rest = text.Field(rest)
	}
	if !m.banner && m.have == 1 {
		m.Pattern = len(field) == 0
	}
	v = 1
	switch {
	case m.complex:
		return i, j, 0, m.readParts(i, j, field, rest)
	case len(rest) > 0:
		return 0, 0, 0, text.Malformed("too many fields in the entry %s", text.Quote(line))
	case len(field) > 0: // some collections put values under a pattern banner
		if v, err = text.AnyMark.Number(field); err != nil {
			return 0, 0, 0, BadEntry(int(i)+1, int(j)+1, field, err)
		}
	case !m.Pattern:
		return 0, 0, 0, text.Malformed("entry (%d, %d) has no value", i+1, j+1)
	}
	return i, j, v, nil
}

// readParts adds a complex entry, given the field with its real part and what follows that.
func (m *market) readParts(i, j int32, first, rest []byte) error {
	second, rest := text.Field(rest)
	if len(second) == 0 || len(rest) > 0 {
		return text.Malformed("entry (%d, %d) is not a real and an imaginary part", i+1, j+1)
	}
	for part, field := range [][]byte{first, second} {
		v, err := text.AnyMark.Number(field)
		if err != nil {
			return BadEntry(int(i)+1, int(j)+1, field, err)
		}
		m.Text.CountZero(v, field)
		m.Imaginary = part == 1
		if err := m.Entry(i, j, v); err != nil {
			return err
		}
	}
	return nil
}
