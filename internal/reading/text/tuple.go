package text

import "bytes"

// maxTuple is the most bytes between two brackets that are taken as partners.
const maxTuple = 4096

// closer returns the place of the partner of the bracket that starts b, or -1.
func closer(b []byte) int {
	if len(b) == 0 || b[0] != '(' && b[0] != '[' {
		return -1
	}
	return scanTuple(b[:min(len(b), maxTuple)], func(_ byte, depth int) bool { return depth == 0 })
}

// scanTuple returns the place of the first byte outside Python's quotes that
// stop accepts, given the depth of brackets after it, or -1.
func scanTuple(b []byte, stop func(c byte, depth int) bool) int {
	depth, quote := 0, byte(0)
	for i, c := range b {
		switch {
		case quote != 0:
			if c == quote && b[i-1] != '\\' {
				quote = 0
			}
			continue
		case (c == '\'' || c == '"') && (i == 0 || bytes.IndexByte([]byte("([{, :"), b[i-1]) >= 0):
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		}
		if stop(c, depth) {
			return i
		}
	}
	return -1
}

// StartsTuple reports whether b starts with brackets round more than one item.
func StartsTuple(b []byte) bool { return bytes.ContainsAny(b[:max(closer(b), 0)], ", ") }

// Unwrap returns what is inside a pair of brackets round all of b, which may end
// with a comma.
func Unwrap(b []byte) (inside []byte, ok bool) {
	b = bytes.TrimSuffix(b, []byte{','})
	if end := closer(b); end > 0 && end == len(b)-1 {
		return b[1:end], true
	}
	return nil, false
}

// Items appends to dst the items of a list without its brackets. The first of
// comma, semicolon, bar and space that the list has separates them.
func Items(dst [][]byte, list []byte) [][]byte {
	next := func(sep byte) int {
		return scanTuple(list, func(c byte, depth int) bool { return c == sep && depth == 0 })
	}
	sep := byte(' ')
	for _, c := range []byte("|;,") {
		if next(c) >= 0 {
			sep = c
		}
	}
	for list = Trim(list); len(list) > 0; {
		end := next(sep)
		if end < 0 {
			end = len(list)
		}
		dst, list = append(dst, bareItem(Trim(list[:end]))), Trim(list[min(end+1, len(list)):])
	}
	return dst
}

// bareItem returns an item without its quotes, or the type that NumPy prints.
func bareItem(item []byte) []byte {
	if open := bytes.IndexByte(item, '('); open > 0 && bytes.HasPrefix(item, []byte("np.")) {
		item = bytes.TrimSuffix(item[open+1:], []byte{')'})
	}
	if n := len(item); n > 1 && item[0] == item[n-1] && (item[0] == '\'' || item[0] == '"') {
		return item[1 : n-1]
	}
	return item
}

// splitTuple takes the cells from the inside of a row such as (1, 2, {'weight': 3}).
func (s *Splitter) splitTuple(inside []byte) {
	s.Cells = Items(s.Cells, inside)
	if last := len(s.Cells) - 1; last > 1 && bytes.HasPrefix(s.Cells[last], []byte{'{'}) {
		s.Cells, s.Dict = s.Cells[:last], s.Cells[last]
	}
}
