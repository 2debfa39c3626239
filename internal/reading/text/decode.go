package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\xef\xbb\xbf"

var xmlEncoding = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// Encoding returns the encoding with the given name; nil for "" and UTF-8.
func Encoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", "")} {
		enc, err := htmlindex.Get(spelling)
		if err != nil {
			enc, _ = ianaindex.IANA.Encoding(spelling) // nil if unknown
		}
		if enc == unicode.UTF8 {
			return nil, nil
		}
		if enc != nil {
			return enc, nil
		}
	}
	return nil, Errorf(ErrOption, "unknown encoding %s; try a name such as windows-1251, gbk or shift_jis", Quote(name))
}

// decode converts in to UTF-8 from the encoding that its first bytes mark, or
// else the one named, or else the one that it declares.
func (r *Reader) decode(in *bufio.Reader, name string) (io.Reader, error) {
	enc, err := Encoding(name)
	if err != nil {
		return nil, err
	}
	head, err := in.Peek(peekSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		_, err = in.Discard(len(byteOrderMark))
		return in, err
	}
	if wide := wideEncoding(head); wide != nil {
		enc = wide
	} else if m := xmlEncoding.FindSubmatch(head); m != nil && name == "" {
		// A declaration that can be read as it is rules out UTF-16, and one of
		// ASCII says nothing of the other bytes.
		if declared := strings.ToLower(string(m[1])); !strings.HasPrefix(declared, "utf") && !strings.Contains(declared, "ascii") {
			if enc, err = Encoding(declared); err != nil {
				return nil, Errorf(ErrUnsupported, "unknown encoding %s; pass --encoding", Quote(declared))
			}
		}
	}
	if enc == nil {
		return in, nil
	}
	r.converted = true
	return enc.NewDecoder().Reader(in), nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// without one by the zero in every other byte.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// undecided returns how many bytes at the end of b depend on what follows: a
// carriage return or the start of a character.
func undecided(b []byte) int {
	if bytes.HasSuffix(b, []byte{'\r'}) {
		return 1
	}
	for n := 1; n < utf8.UTFMax && n <= len(b); n++ {
		if tail := b[len(b)-n:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}

// mendLineEnds turns each carriage return that ends a line by itself into a
// line feed. One before a line feed stays, and counts as a blank.
func mendLineEnds(b []byte) {
	for {
		i := bytes.IndexByte(b, '\r')
		if i < 0 {
			return
		}
		if i+1 == len(b) || b[i+1] != '\n' {
			b[i] = '\n'
		}
		b = b[i+1:]
	}
}

// appendRepaired appends b to dst, taking each byte that is not part of a UTF-8
// character as Windows-1252.
func appendRepaired(dst, b []byte) []byte {
	for len(b) > 0 {
		c, size := utf8.DecodeRune(b)
		if c == utf8.RuneError && size == 1 {
			if c = charmap.Windows1252.DecodeByte(b[0]); c == utf8.RuneError {
				c = rune(b[0]) // five bytes are unassigned; keep them apart
			}
		}
		dst, b = utf8.AppendRune(dst, c), b[size:]
	}
	return dst
}
