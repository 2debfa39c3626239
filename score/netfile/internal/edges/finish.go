package edges

import (
	"slices"
	"strconv"
	"strings"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/reading/table"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/internal/adjacency"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
)

// Finish numbers the nodes of the parts that the group has read, and puts them and
// this rank's edges in d. It is collective.
func (r *Reader) Finish(d *draft.Draft, group comm.Group) (err error) {
	var all tally
	for _, t := range comm.Each(group, r.tally) {
		all.add(t)
	}
	if all.edges == 0 {
		return text.Malformed("the file has no edges")
	}
	guess := !r.Headed && !r.Options.NoHeader
	if guess && r.Counts == nil && r.Width == 2 && r.dropSizeLine(group, all.edges, d.Threads) {
		d.Notice("the first row is taken as the numbers of nodes and edges; pass --header no if it is an edge")
	}
	if err = r.checkHeader(); err != nil {
		return err
	}
	alone := guess && r.edges > 2 && len(r.blocks) > 0 && r.names.firstPairAlone(r.blocks)
	first := slices.Clone(r.names.text[:min(len(r.names.text), 2)])
	lone := r.mend(&d.Notes)
	switch names := r.names.text; {
	case len(names) == 0 || prefixed(r.Layout):
	case len(names) <= 12 && 2*r.texts <= r.edges:
		d.Doubt("the names are whole numbers except %s; remove any row that is not an edge, or pass --missing", text.QuoteAll(names))
	case alone && !strings.HasPrefix(first[1], bare):
		d.Doubt("%s and %s in the first row appear nowhere else; pass --header yes if they are column names", text.Quote(first[0]), text.Quote(first[1]))
	}
	r.note(d, all)
	d.Blocks, d.LoneSecond = r.blocks, lone[1]
	d.Nodes, d.Names, err = r.names.number(append(r.blocks, adjacency.Block{From: lone[0], To: lone[1]}), group, d.Threads)
	if err != nil {
		return err
	}
	if err := d.NoteAlike(d.Memory, d.Names.Text, "names", "nodes"); err != nil {
		return err
	}
	return r.checkCounts(d, all.edges)
}

func (r *Reader) note(d *draft.Draft, all tally) {
	d.HasArcs, d.HasEdges = r.Konect == "asym", r.Konect == "sym"
	if r.Form == table.Pair {
		d.Columns = r.Ends()
	}
	if prefixed(r.Layout) {
		d.Notice("the two columns number different nodes (KONECT's bip), which are named L1, L2... and R1, R2...")
	}
	if all.extra > 0 {
		d.Doubt("%s more cells than the rest, which are ignored", text.Count(all.extra, "row has", "rows have"))
	}
	if all.totals == 1 && all.edges > 1 {
		d.Doubt("a row that is headed as a total is taken as an edge; remove it if it holds sums")
	}
	if all.tags > 0 && len(r.names.text) > 0 {
		d.Doubt("%s with # and a word and taken as comments; put a name that starts with # in quotes",
			text.Count(all.tags, "line starts", "lines start"))
	}
	if r.Weight < 0 {
		d.NoteWeights(all.weighed > 0)
		d.NoteUnweighed(all.weighed, all.edges)
	}
}

// checkHeader looks, now that all names are known, for a header that was an edge.
func (r *Reader) checkHeader() error {
	if !r.Guessed || len(r.Header) <= max(r.From, r.To) {
		return nil
	}
	for _, name := range []string{r.Header[r.From], r.Header[r.To]} {
		if text.HasLetter(name) && r.names.has(name) {
			return text.Errorf(text.ErrAmbiguous, "%s in the first row could be a column name, but is also a node; "+
				"pass --header yes or --header no", text.Quote(name))
		}
	}
	return nil
}

// checkCounts accepts the numbers above the table if one counts its rows or its
// nodes. In a long table, nodes without edges may make up the difference.
func (r *Reader) checkCounts(d *draft.Draft, rows int) error {
	if r.Counts == nil {
		return nil
	}
	counts := r.Counts.Cells
	n, _ := text.Whole(counts[0])
	highest, numbered := text.Whole(d.Names.At(max(d.Nodes-1, 0)))
	switch {
	case slices.Contains(counts, strconv.Itoa(rows)), len(counts) == 1 && n == int64(d.Nodes):
		d.Notice("line %d is taken as a count of the nodes or edges", r.Counts.Line)
	case len(counts) == 1 && r.Long && numbered && highest <= n && n <= 2*int64(d.Nodes):
		d.Doubt("line %d is taken as a count of the nodes, but only %d of the %d are in an edge; is the file cut short?", r.Counts.Line, d.Nodes, n)
	case len(counts) == 1:
		return text.At(r.Counts.Line, text.Malformed("one field, %s, which counts neither the %d nodes nor the %d edges", text.Quote(counts[0]), d.Nodes, rows))
	default:
		return text.At(r.Counts.Line, text.Malformed("%s is no edge like the rest, nor does it count the %d edges; pass --header no if it is one",
			text.Quote(strings.Join(counts, " ")), rows))
	}
	return nil
}

// dropSizeLine removes a first row "n m" if m edges follow it, among nodes up to
// n, and m is above them all. It is collective.
func (r *Reader) dropSizeLine(group comm.Group, rows, threads int) bool {
	var first [2]int32
	if group.Rank() == 0 && len(r.blocks) > 0 {
		first = [2]int32{r.blocks[0].From[0], r.blocks[0].To[0]}
	}
	comm.Broadcast(group, first[:], 0)
	n, m := first[0], first[1]
	if int(m) != rows-1 || m == 0 {
		return false
	}
	rest := slices.Clone(r.blocks)
	if group.Rank() == 0 {
		b := &rest[0]
		b.From, b.To, b.Weight = b.From[1:], b.To[1:], b.Weight[min(1, len(b.Weight)):]
	}
	highest := slices.Max(comm.Each(group, highestLiteral(rest, threads)))
	if slices.Max(comm.Each(group, r.names.size)) > 0 || highest > n || highest >= m {
		return false
	}
	r.blocks = rest
	return true
}
