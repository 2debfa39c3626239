package matrix

import (
	"bytes"
	"math"
	"regexp"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

var (
	// boeingHeader has the lines of right-hand sides, if it counts them; the type and the sizes; and the formats.
	boeingHeader = regexp.MustCompile(`(?i)^.*\n *\d+ +\d+ +\d+(?: +\d+)?(?: +(\d+))? *\r?\n *([rcpiq][surhz][ae]) +(\d+) +(\d+) +(\d+).*\n *(\(.*)`)
	// fortranFormat has any scale factor, the fields in a line, and their width.
	fortranFormat = regexp.MustCompile(`(?i)\( *(?:(\d+)P *,? *)?(\d*) *\(?(?:\d+P *,? *)?[IEDFG]S?(\d+)`)
	bareExponent  = regexp.MustCompile(`([\d.])([-+]\d+)$`)
	wholeExponent = regexp.MustCompile(`[-+]\d\d+$`)
)

func isBoeing(p *Source) (bool, error) { return boeingHeader.Match(p.Start), nil }

// readBoeing reads a Harwell-Boeing or Rutherford-Boeing file (Duff, Grimes and Lewis 1997): the starts
// of the columns, the rows, and the values. What follows those is no part of the matrix.
func readBoeing(p *Source) (err error) {
	h := boeingHeader.FindSubmatch(bytes.ToUpper(p.Start))
	kind, formats, top := h[2], fortranFormat.FindAllSubmatch(h[6], 3), 4
	stored, _ := text.Whole(h[5])
	lengths := []int64{0, stored, stored}
	if sides, _ := text.Whole(h[1]); sides > 0 {
		top++
	}
	p.Mirror, p.Conjugate = map[byte]float64{'S': 1, 'H': 1, 'Z': -1}[kind[1]], kind[1] == 'H'
	switch {
	case kind[2] == 'E':
		return text.Errorf(text.ErrUnsupported, "this Harwell-Boeing file holds elements; download the assembled matrix, as Matrix Market")
	case stored > MaxEntries:
		return text.Errorf(text.ErrLimit, "the header declares %.40s entries, over the limit of %d", h[5], MaxEntries)
	case kind[0] == 'P' || kind[0] == 'Q':
		lengths, p.Pattern = lengths[:2], true
	case kind[0] == 'C':
		lengths[2], err = 2*stored, p.admitComplex("the header says complex")
	}
	if err == nil {
		err = p.declare(h[3], h[4])
	}
	if lengths[0] = int64(p.Cols) + 1; err == nil && len(formats) < len(lengths) {
		err = text.Malformed("%s does not give a Fortran format for each part of the matrix", text.Quote(h[6]))
	}
	if err != nil {
		return text.At(3, err)
	}

	parts, part, ended := make([][]float64, 3), 0, true
	err = p.Text.EachLine(func(line []byte) (err error) {
		for part < len(lengths) && int64(len(parts[part])) == lengths[part] {
			part++
		}
		if p.Text.Line <= top || part == len(lengths) {
			return nil
		}
		for _, field := range fortranFields(line, formats[part], lengths[part]-int64(len(parts[part]))) {
			v, err := fortranNumber(field, formats[part])
			if err != nil {
				return text.Malformed("%s %v", text.Quote(field), err)
			} else if parts[part], err = text.Grow(p.Memory, parts[part], lengths[part]); err != nil {
				return err
			}
			parts[part] = append(parts[part], v)
		}
		ended = !p.Text.Unended() || !bytes.ContainsAny(formats[part][0], "ED") || wholeExponent.Match(line)
		return nil
	})
	if last := len(lengths) - 1; err == nil && (!ended || int64(len(parts[last])) != lengths[last] || int64(len(parts[0])) != lengths[0] || len(parts[1]) != int(stored)) {
		err = text.Malformed("the file does not hold the %d columns and %d entries that it declares; it is cut short or damaged", p.Cols, stored)
	}
	if err != nil {
		return err
	}
	return p.enterColumns(parts[0], parts[1], parts[2])
}

// enterColumns adds compressed columns that count from 1. An entry has no value, one or two.
func (p *Source) enterColumns(starts, rows, values []float64) error {
	width := len(values) / max(len(rows), 1)
	for j, start := range starts[:p.Cols] {
		end := starts[j+1]
		if starts[0] != 1 || starts[p.Cols] != float64(len(rows)+1) || start > end || end > starts[p.Cols] || end != math.Trunc(end) {
			return text.Malformed("the starts of the columns do not rise from 1 to %d", len(rows)+1)
		}
		for e := int(start) - 1; e < int(end)-1; e++ {
			i := rows[e]
			if i < 1 || i > float64(p.Rows) || i != math.Trunc(i) {
				return text.Malformed("row %v is outside the declared range, 1 to %d", i, p.Rows)
			} else if width == 0 {
				p.Add(int32(i)-1, int32(j), 1)
			}
			for part, v := range values[e*width:][:width] {
				p.Imaginary = part == 1
				_ = p.Entry(int32(i)-1, int32(j), v) // which is finite, and no weight
			}
		}
	}
	return p.checkUnlisted(int64(len(rows)))
}

// fortranFields cuts a trimmed line, of which so many fields are left to come. They may touch, but some
// writers that part them by blanks do not keep to their width.
func fortranFields(line []byte, format [][]byte, left int64) [][]byte {
	count, _ := text.Whole(format[2])
	width, _ := text.Whole(format[3])
	fields := bytes.Fields(line)
	if int64(len(fields)) >= min(max(count, 1), left) || width == 0 || width > 64 {
		return fields
	}
	fields = fields[:0]
	for size := (len(line)-1)%int(width) + 1; len(line) > 0; line, size = line[size:], int(width) {
		fields = append(fields, text.Trim(line[:size]))
	}
	return fields
}

// fortranNumber parses a field, whose exponent may lack its letter. A scale factor holds without one.
func fortranNumber(field []byte, format [][]byte) (float64, error) {
	if bytes.ContainsAny(field, "eEdD") {
		return text.AnyMark.Number(field)
	} else if bytes.LastIndexAny(field, "+-") > 0 {
		return text.AnyMark.Number(bareExponent.ReplaceAll(field, []byte("${1}e$2")))
	}
	scale, _ := strconv.Atoi(string(format[1]))
	v, err := text.AnyMark.Number(field)
	return v / math.Pow10(scale), err
}
