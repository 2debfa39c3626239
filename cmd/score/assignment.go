package main

import (
	"cmp"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/score/network"
)

// An assignment is the table of nodes and their communities.
type assignment struct {
	g           *network.Network
	labels      []int
	confidence  []float64  // nil for no such column
	memberships *mat.Dense // nil for no such columns
	escaper
}

// write writes the table as CSV. encoding/csv would need a string for each
// cell, and does not quote the separators of other locales.
func (a *assignment) write(w io.Writer) error {
	line, shares := []byte("node,community"), 0
	if a.confidence != nil {
		line = append(line, ",confidence"...)
	}
	if a.memberships != nil {
		_, shares = a.memberships.Dims()
	}
	for c := range shares {
		line = strconv.AppendInt(append(line, ",membership_"...), int64(c+1), 10)
	}
	second := a.g.Sides()
	if second != nil {
		line = append(line, ",side"...)
	}
	for i, label := range a.labels {
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
		line = append(a.appendName(line[:0], a.g.Name(i)), ',')
		if label >= 0 {
			line = strconv.AppendInt(line, int64(label+1), 10)
		}
		if a.confidence != nil {
			line = appendShare(line, a.confidence[i], label)
		}
		for c := range shares {
			line = appendShare(line, a.memberships.At(i, c), label)
		}
		if second != nil && second[i] {
			line = append(line, ",2"...)
		} else if second != nil {
			line = append(line, ",1"...)
		}
	}
	_, err := w.Write(append(line, '\n'))
	return err
}

// appendShare appends a cell with a number from 0 to 1, empty for an unassigned node.
func appendShare(line []byte, share float64, label int) []byte {
	if line = append(line, ','); label < 0 {
		return line
	}
	return strconv.AppendFloat(line, share, 'g', 8, 64)
}

// An escaper writes the names of nodes as CSV cells.
type escaper struct {
	verbatim bool // Formulas are not escaped.
}

func (e *escaper) addFlag(flags *pflag.FlagSet) {
	flags.BoolVar(&e.verbatim, "no-escape", false, "do not escape names that a spreadsheet would run as formulas")
}

func (e *escaper) appendName(line []byte, name string) []byte {
	if !e.verbatim && isFormula(name) {
		name = "'" + name
	}
	// A spreadsheet may split at semicolons or tabs, and readers may trim spaces
	// or skip comments.
	if name != "" && name[0] != '#' && !strings.ContainsAny(name, ",\"\r\n;\t") && name == strings.TrimSpace(name) {
		return append(line, name...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(name, `"`, `""`)...), '"')
}

// warn warns of the names of g that get an apostrophe.
func (e *escaper) warn(j *job, g *network.Network) { e.warnOf(j, g.Nodes(), g.Name) }

// warnOf is warn for any n names.
func (e *escaper) warnOf(j *job, n int, name func(i int) string) {
	count, first := 0, ""
	for i := 0; i < n && !e.verbatim && j.ranks.Rank() == 0; i++ {
		if isFormula(name(i)) {
			count, first = count+1, cmp.Or(first, name(i))
		}
	}
	if count > 0 {
		j.warnf("put an apostrophe before %s that a spreadsheet would run as a formula, such as %.40q; --no-escape turns this off", counted(count, "name"), first)
	}
}

var negativeNumber = regexp.MustCompile(`^-(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?$`)

// isFormula reports whether a spreadsheet might run name. Leading apostrophes
// are looked past, so that an escaped name never equals another name.
func isFormula(name string) bool {
	if name == "" || name[0] >= '0' && name[0] <= '9' {
		return false
	}
	name = strings.TrimLeft(name, "' ")
	for _, r := range name {
		return strings.ContainsRune("=+-@\t\r\n＝＋－＠", r) && !negativeNumber.MatchString(name)
	}
	return false
}
