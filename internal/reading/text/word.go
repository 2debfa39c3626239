package text

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Word returns the letters and digits of a name, in lower case.
func Word(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, norm.NFKC.String(name[:min(len(name), 256)]))
}

var wordParts = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\pL+|\d+`)

// Words returns the parts of a name such as start_time or userId2, in lower case.
func Words(name string) []string {
	parts := wordParts.FindAllString(name[:min(len(name), 256)], -1)
	for k, part := range parts {
		parts[k] = strings.ToLower(part)
	}
	return parts
}

// HasLetter reports whether s has a letter.
func HasLetter(s string) bool { return strings.IndexFunc(s, unicode.IsLetter) >= 0 }

// sheetError matches the start of what a spreadsheet shows for a failed formula.
// Those of every language but N/A end in ! or ?.
var sheetError = regexp.MustCompile(`^#(?:(?:N/[AD]|NV|N/B|Н/Д)(?:$|[\s,;|])|[¡¿]?\p{Lu}[\p{Lu}/0_]{1,11}[!?](?:$|[\s,;|]))`)

// IsSheetError reports whether a cell is a spreadsheet's error, such as #N/A or #REF!.
func IsSheetError(cell string) bool {
	return strings.HasPrefix(cell, "#") && sheetError.FindString(cell) == cell
}

// IsMissing reports whether a cell is empty or holds one of the usual marks for
// no value. A mark may still be a name.
func IsMissing(cell string) bool {
	if strings.HasPrefix(cell, "#") {
		return IsSheetError(strings.ToUpper(cell))
	}
	if len(cell) > len("<null>") {
		return false
	}
	for _, mark := range [...]string{"", "na", "n/a", "nan", "<na>", "null", "<null>", "(null)", "none", "-", `\n`} {
		if len(cell) == len(mark) && strings.EqualFold(cell, mark) {
			return true
		}
	}
	return false
}
