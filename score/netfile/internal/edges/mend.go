package edges

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// bare goes before a mark such as NA that is known to be no name. No text has it.
const bare = "\x00"

// gone replaces an end that is missing.
const gone = math.MinInt32

// eachEdge calls f with the ends of every edge.
func (r *Reader) eachEdge(f func(u, v int32)) {
	for _, b := range r.blocks {
		for e := range b.From {
			f(b.From[e], b.To[e])
		}
	}
}

// mend judges the names once all are known. It joins the spellings of a number,
// and takes out the edges with a missing end, whose other ends it returns by side.
func (r *Reader) mend(notes *text.Notes) (lone [2][]int32) {
	t := &r.names
	missing, marks := r.findMissing(notes)
	changes := r.findRespelt(missing, notes)
	for _, end := range missing {
		changes[end] = gone
	}
	if len(changes) == 0 {
		return lone
	}
	for k := range r.blocks {
		b, kept := &r.blocks[k], 0
		for e, u := range b.From {
			ends := [2]int32{u, b.To[e]}
			for side, end := range ends {
				if change, ok := changes[end]; ok {
					ends[side] = change
				}
			}
			switch u, v := ends[0], ends[1]; {
			case u == gone && v == gone:
			case v == gone:
				lone[0] = append(lone[0], u)
			case u == gone:
				lone[1] = append(lone[1], v)
			default:
				if b.From[kept], b.To[kept] = u, v; b.Weight != nil {
					b.Weight[kept] = b.Weight[e]
				}
				kept++
			}
		}
		b.From, b.To, b.Weight = b.From[:kept], b.To[:kept], b.Weight[:min(kept, len(b.Weight))]
	}
	t.drop(func(code int32) bool { _, changed := changes[^code]; return changed })
	r.noteMissing(marks, slices.Concat(lone[:]...), notes)
	return lone
}

func (r *Reader) noteMissing(marks []string, lone []int32, notes *text.Notes) {
	listed := r.Form == table.List || r.Form == table.Packed
	if marks = table.Distinct(marks); len(marks) > 0 {
		notes.Doubt("an end that reads %s is taken as missing, which leaves %s without a partner; --missing says which marks mean that",
			text.QuoteAll(marks), text.Count(len(lone), "end", "ends"))
	} else if len(lone) > 0 && !listed {
		notes.Doubt("%s an empty end, and so a node but no edge, such as %s", text.Count(len(lone), "row has", "rows have"), text.Quote(r.names.nameOf(lone[0])))
	}
}

// findMissing returns the ends that stand for no node, and how they are written.
func (r *Reader) findMissing(notes *text.Notes) (ends []int32, marks []string) {
	t, given := &r.names, r.Options.Missing
	var unsure []int
	others := 0
	for k, name := range t.text {
		mark, known := strings.CutPrefix(name, bare)
		switch {
		case known, given == nil && text.IsSheetError(name), slices.Contains(given, name):
			ends, marks = append(ends, ^t.textCode[k]), append(marks, mark)
		case name == "Nan" || name == "Na": // a woman and sodium; no program writes its marks so
			others++
		case given == nil && r.edges >= table.FewRows && text.IsMissing(name):
			unsure = append(unsure, k)
		case !text.IsNumber(name):
			others++
		}
	}
	for _, mark := range given {
		if id, ok := text.ID(mark); ok {
			ends, marks = append(ends, t.endOf(id)), append(marks, mark)
		}
	}
	for _, k := range unsure {
		switch name := t.text[k]; {
		case others > 0 && r.isCode(name):
		case others == 0, !r.Quoted && (!isWord(name) || r.standsIn(^t.textCode[k])):
			ends, marks = append(ends, ^t.textCode[k]), append(marks, name)
		default:
			notes.Doubt("%s is taken as a node; pass --missing %s if it stands for none", text.Quote(name), name)
		}
	}
	return ends, marks
}

// isWord reports whether a mark for no value is also a name that people use.
func isWord(mark string) bool {
	return mark != "NaN" && mark != "NULL" && text.Word(mark) == strings.ToLower(mark)
}

// isCode reports whether a mark is one of many names in two capitals, as the NA of
// Namibia is.
func (r *Reader) isCode(mark string) bool {
	isCode := func(name string) bool { return len(name) == 2 && name == strings.ToUpper(name) && text.HasLetter(name) }
	codes := 0
	for _, name := range r.names.text {
		if isCode(name) {
			codes++
		}
	}
	return isCode(mark) && codes > 1 && 4*codes > len(r.names.text)
}

// standsIn reports whether most partners of an end have no other, as when a join
// lists the nodes without edges.
func (r *Reader) standsIn(end int32) bool {
	linked := map[int32]bool{}
	r.eachEdge(func(u, v int32) {
		if u == end || v == end {
			linked[u^v^end] = false
		}
	})
	elsewhere := 0
	r.eachEdge(func(u, v int32) {
		for _, partner := range [2]int32{u, v} {
			if seen, ok := linked[partner]; ok && !seen && u != end && v != end {
				linked[partner], elsewhere = true, elsewhere+1
			}
		}
	})
	return 2*elsewhere < len(linked)
}

// findRespelt maps the ends that are whole numbers in another spelling to those
// numbers, if every name is a whole number and one is spelt in two ways.
func (r *Reader) findRespelt(missing []int32, notes *text.Notes) map[int32]int32 {
	t, changes := &r.names, map[int32]int32{}
	ids, spelling := map[int32]int64{}, map[int64]string{}
	var twice []string
	for k, name := range t.text {
		if slices.Contains(missing, ^t.textCode[k]) {
			continue
		}
		id, ok := text.Respelt(name)
		if !ok || r.edges < table.FewRows {
			return changes
		}
		if other, ok := spelling[id]; ok {
			twice = []string{other, name}
		}
		ids[^t.textCode[k]], spelling[id] = id, name
	}
	if len(ids) == 0 {
		return changes
	}
	plain := func(id int64) {
		if name, ok := spelling[id]; ok && twice == nil {
			twice = []string{strconv.FormatInt(id, 10), name}
		}
	}
	r.eachEdge(func(u, v int32) { plain(int64(u)); plain(int64(v)) })
	for _, id := range t.wide {
		plain(id)
	}
	if twice != nil {
		notes.Notice("numbers that are spelt in two ways, such as %s and %s, are one node", text.Quote(twice[0]), text.Quote(twice[1]))
		for end, id := range ids {
			changes[end] = t.endOf(id)
		}
	}
	return changes
}
