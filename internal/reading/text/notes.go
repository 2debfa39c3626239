package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Notes tell the user what was assumed or ignored, a sentence each.
type Notes struct {
	Notices []string
	Doubts  []string // those of the Notices that mean the file may have been misread
}

// Notice adds a notice, unless it has been given.
func (n *Notes) Notice(format string, args ...any) {
	if s := fmt.Sprintf(format, args...); !slices.Contains(n.Notices, s) {
		n.Notices = append(n.Notices, s)
	}
}

// Doubt adds a notice that a well-formed file does not get.
func (n *Notes) Doubt(format string, args ...any) {
	known := len(n.Notices)
	n.Notice(format, args...)
	n.Doubts = append(n.Doubts, n.Notices[known:]...)
}

// Count returns n with the words that suit it.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// QuoteAll lists the first few names.
func QuoteAll(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

// NoteAlike points out two of the names, which differ, that may be one typed in
// two ways.
func (n *Notes) NoteAlike(a *Allowance, names []string, what, kind string) error {
	if !slices.ContainsFunc(names, func(name string) bool { return plainest(name) != name }) {
		return nil
	}
	stage, err := a.Account.Hold("reading the file", 80*float64(len(names)))
	if err != nil {
		return err
	}
	defer stage.Close()
	seen := make(map[string]string, len(names))
	for i, name := range names {
		if i%(1<<16) == 0 && a.Err() != nil {
			return a.Err()
		}
		key := plainest(name)
		if other, ok := seen[key]; ok {
			n.Doubt("the %s %s and %s look alike but count as two %s", what, Quote(other), Quote(name), kind)
			break
		}
		seen[key] = name
	}
	return nil
}

// plainest returns a name without its letter case, final full stops or way of
// writing a number.
func plainest(name string) string {
	key := name
	if !isLowerASCII(name) {
		key = strings.ToLower(norm.NFKC.String(name))
	}
	key = strings.TrimRight(key, ".")
	if len(key) > 0 && key[0] <= '9' && strings.ContainsAny(key, ".e") {
		if v, err := strconv.ParseFloat(key, 64); err == nil {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
	}
	return key
}

func isLowerASCII(s string) bool {
	for i := range len(s) {
		if c := s[i]; c >= utf8.RuneSelf || 'A' <= c && c <= 'Z' {
			return false
		}
	}
	return true
}
