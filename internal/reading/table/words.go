package table

import (
	"slices"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// The words that tell the two ends apart in a header, alone or joined to the
// same stem, as in FromNodeId and ToNodeId. The sure ones make a header even if
// nodes have those names too.
var (
	sureEnds = [][2]string{
		{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"},
		{"src", "trg"}, {"src", "target"}, {"source", "dest"}, {"source", "destination"},
	}
	likelyEnds = [][2]string{
		{"1", "2"}, {"a", "b"}, {"u", "v"}, {"i", "j"}, {"x", "y"}, {"0", "1"}, {"one", "two"},
		{"start", "end"}, {"origin", "destination"}, {"origin", "dest"}, {"sender", "receiver"},
		{"sender", "recipient"}, {"ego", "alter"}, {"head", "tail"}, {"parent", "child"},
		{"follower", "followee"}, {"follower", "followed"}, {"citing", "cited"}, {"row", "col"},
		{"row", "column"}, {"left", "right"}, {"user", "friend"}, {"person", "friend"}, {"name", "friend"},
		{"node", "neighbor"}, {"node", "neighbour"}, {"user", "item"}, {"author", "coauthor"},
		{"home", "away"},
	}

	weightWords = []string{"weight", "weights", "edgeweight", "value", "w", "strength", "count", "freq", "frequency"}
	timeWords   = []string{"time", "timestamp", "date", "datetime", "year", "t", "ts"}
	indexWords  = []string{"", "unnamed0", "unnamed01", "index", "edge", "edgeid"}
	// measureWords, as a part of its name, mark a column as a quantity or a time.
	measureWords = []string{"time", "timestamp", "date", "year", "weight", "count", "score", "goals", "points", "rating", "age"}

	// NodeWords and LabelWords head a table of nodes and their classes.
	NodeWords  = []string{"node", "id", "nodeid", "vertex", "name"}
	LabelWords = []string{
		"community", "class", "group", "cluster", "truth", "modularityclass", "membership", "block",
		"category", "label",
	}
	// thingWords name the second kind of node in the usual two-mode tables.
	thingWords = []string{"item", "movie", "product", "book", "song", "artist", "business", "event", "course", "term"}
)

// pairedColumns finds two names that differ by one of the pairs of words,
// preferring the earlier pair and the shorter stem.
func pairedColumns(names []string, pairs [][2]string) (from, to int, ok bool) {
	words := make([]string, min(len(names), MaxColumns))
	for c := range words {
		if text.HasLetter(names[c]) {
			words[c] = text.Word(names[c])
		}
	}
	for _, pair := range pairs {
		for c, w := range words {
			d := -1
			if stem, found := strings.CutPrefix(w, pair[0]); found {
				d = slices.Index(words, pair[1]+stem)
			}
			if stem, found := strings.CutSuffix(w, pair[0]); found && d < 0 {
				d = slices.Index(words, stem+pair[1])
			}
			if d >= 0 && (!ok || len(w) < len(words[from])) {
				from, to, ok = c, d, true
			}
		}
		if ok {
			break
		}
	}
	return from, to, ok
}

// FindColumn returns the column that key gives by name or by number from 1.
func FindColumn(header []string, key string) (int, bool) {
	if c, ok := text.Whole(key); ok {
		return int(min(c, 1<<30)) - 1, c > 0
	}
	c := slices.Index(header, key)
	if c < 0 && text.Word(key) != "" {
		c = slices.IndexFunc(header, func(name string) bool { return text.Word(name) == text.Word(key) })
	}
	return c, c >= 0
}

// FindWord returns the column named by the first of words that names one, or -1.
func FindWord(header, words []string) int {
	for _, w := range words {
		if c, ok := FindColumn(header, w); ok {
			return c
		}
	}
	return -1
}

// IsIndexName reports whether a column of that name holds row numbers.
func IsIndexName(name string) bool { return slices.Contains(indexWords, text.Word(name)) }

// hasWord reports whether one of the words is a part of name.
func hasWord(name string, words []string) bool {
	return slices.ContainsFunc(text.Words(name), func(w string) bool { return slices.Contains(words, w) })
}

// NoColumn returns the error for a column that the table lacks.
func NoColumn(key string, header []string, width int) error {
	if header == nil {
		return text.Malformed("no column %s: the table has %s and no header", text.Quote(key), text.Count(width, "column", "columns"))
	}
	return text.Malformed("no column %s among %s", text.Quote(key), text.QuoteAll(header))
}
