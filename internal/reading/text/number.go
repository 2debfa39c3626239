package text

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/scorekernel/scorekernel/internal/space"
)

// Whole returns the value of a run of decimal digits, at most math.MaxInt64,
// and whether s is one.
func Whole[T string | []byte](s T) (v int64, ok bool) {
	for i := range len(s) {
		d := int64(s[i] - '0')
		if d > 9 {
			return 0, false
		}
		if v >= math.MaxInt64/10 && v > (math.MaxInt64-d)/10 {
			v = math.MaxInt64
		} else {
			v = 10*v + d
		}
	}
	return v, len(s) > 0
}

// ID returns the value of s if printing that value gives s again, so that the
// number can stand for the name.
func ID[T string | []byte](s T) (int64, bool) {
	v, ok := Whole(s)
	return v, ok && v < math.MaxInt64 && (s[0] != '0' || len(s) == 1)
}

// Decimals is the decimal mark that a file is known to use.
type Decimals byte

// The values of Decimals.
const (
	AnyMark   Decimals = iota // 1,234 is refused
	Comma                     // as the cells suggest: 1.234 is refused
	SurePoint                 // as the user says: 1,234 is a whole number
	SureComma                 // 1.234 is a whole number
)

var (
	oneGroup     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	commaGroups  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	pointGroups  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	spaceGroups  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '\x{a0}\x{202f}]\d{3})+([.,]\d*)?$`)
	dropSpaces   = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u202f", "")
	usualSymbols = strings.NewReplacer(",", ".", "D", "e", "d", "e", "\u2212", "-")
)

// Number parses a finite number, with a decimal point or comma, a Fortran
// exponent, or marks between thousands. It refuses one such as 1,234 whose mark
// could be either. The error's text completes a sentence about the number.
func (d Decimals) Number(b []byte) (float64, error) {
	if v, n := Decimal(b); n == len(b) && n > 0 && d != Comma && d != SureComma {
		return v, nil
	}
	s := string(b)
	switch {
	case d == SurePoint && commaGroups.MatchString(s):
		s = strings.ReplaceAll(s, ",", "")
	case d == SureComma && pointGroups.MatchString(s):
		s = strings.ReplaceAll(s, ".", "")
	case d == SurePoint && strings.Contains(s, ","), d == SureComma && strings.Contains(s, "."):
		return 0, Malformed("has another decimal mark than --decimal gives")
	}
	if d == SureComma {
		d = Comma
	}
	grouped := len(s) > 4 && len(s) < 40 && (d != Comma || strings.ContainsAny(s, ". '\u00a0\u202f") || strings.Count(s, ",") > 1)
	switch {
	case !grouped:
	case oneGroup.MatchString(s):
		return 0, Errorf(ErrAmbiguous, "could have a decimal mark or a thousands mark; pass --decimal point or --decimal comma")
	case commaGroups.MatchString(s):
		s = strings.ReplaceAll(s, ",", "")
	case pointGroups.MatchString(s):
		s = strings.ReplaceAll(s, ".", "")
	case spaceGroups.MatchString(s):
		s = dropSpaces.Replace(s)
	}
	v, err := strconv.ParseFloat(usualSymbols.Replace(s), 64)
	if err != nil || !space.Finite(v) || strings.ContainsAny(s, "xX_") {
		return 0, Malformed("is not a finite number")
	}
	return v, nil
}

// IsNumber reports whether s is a number under either decimal mark.
func IsNumber(s string) bool {
	// The first test spares a name such as user7 the cost of an error.
	if s == "" || s[0] > '9' && s[0] < utf8.RuneSelf || !strings.ContainsAny(s[len(s)-1:], "0123456789.") {
		return false
	}
	_, err := AnyMark.Number([]byte(s))
	return err == nil || oneGroup.MatchString(s)
}

// DecimalsOf returns the decimal mark of a column with the given cells, in a
// table with separator sep. Semicolons go with decimal commas.
func DecimalsOf(cells []string, sep byte) Decimals {
	commas, points := false, false
	for _, s := range cells {
		mark := strings.LastIndexAny(s, ".,")
		if mark < 0 || !IsNumber(s) || strings.Count(s, s[mark:mark+1]) > 1 {
			continue
		}
		sure := !oneGroup.MatchString(s)
		commas = commas || s[mark] == ',' && (sure || sep == ';')
		points = points || s[mark] == '.' && sure
	}
	if commas && !points {
		return Comma
	}
	return AnyMark
}

// PointsMayGroup reports whether every point in a column could be a thousands
// mark, and whether they likely are: the numbers without one are all below 1000,
// and a writer of decimals would have dropped a last zero or kept it on those too.
func PointsMayGroup(cells []string) (may, likely bool) {
	pointed, bare, padded := 0, 0, false
	for _, s := range cells {
		switch _, whole := Whole(s); {
		case whole && len(s) <= 3:
			bare++
		case pointGroups.MatchString(s) && !strings.Contains(s, ","):
			pointed, padded = pointed+1, padded || strings.HasSuffix(s, "0") || strings.Count(s, ".") > 1
		case !IsMissing(s):
			return false, false
		}
	}
	return pointed > 0, bare > 0 && padded
}

var respelt = regexp.MustCompile(`^(?:[1-9]\d*|0)[.,]0{1,2}$|^\d(?:[.,]\d+)?[eE]\+\d\d?$|^[1-9]\d{0,2}(?:[, '\x{a0}\x{202f}]\d{3})+$`)

// Respelt returns the whole number that s spells as R, pandas or a spreadsheet
// might: 1e+05, 100000.0 or 100,000.
func Respelt(s string) (id int64, ok bool) {
	if _, plain := Whole(s); plain || s == "" || s[0]-'0' > 9 || !respelt.MatchString(s) {
		return 0, false
	}
	v, err := AnyMark.Number([]byte(s))
	if err != nil {
		v, err = SurePoint.Number([]byte(s))
	}
	return int64(v), err == nil && v == math.Trunc(v) && v < 1<<53
}
