package format

import (
	"bytes"
	"cmp"
	"errors"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/reading/matrix"
	"github.com/scorekernel/scorekernel/internal/reading/text"
	"github.com/scorekernel/scorekernel/score/netfile/internal/draft"
	"github.com/scorekernel/scorekernel/score/network"
)

// A metis is a METIS file being read: a header "n m [fmt [ncon]]", and then for
// each node a line with its size, its weights and its neighbours.
type metis struct {
	headed   bool
	n        int
	m        int64
	skip     int  // fields before the neighbours
	weighted bool // a weight follows each neighbour
	rows     int
	entries  int64
	edge     func(u, v int32, weight []byte) error
}

func readMETIS(p *Input) error {
	m := &metis{edge: func(u, v int32, weight []byte) (err error) {
		w := 1.0
		if p.Weighted && weight != nil {
			if w, err = text.AnyMark.Number(weight); err != nil || w < 0 {
				_, err = draft.ParseWeight(text.AnyMark, weight, strconv.Itoa(int(u)+1), strconv.Itoa(int(v)+1))
			}
		}
		p.Add(u, v, w)
		return err
	}}
	if err := p.Text.EachLine(m.readLine); err != nil {
		return err
	}
	if err := m.checkCounts(); err != nil {
		return err
	}
	p.Nodes, p.Names.First, p.HasEdges = m.n, 1, true
	p.NoteWeights(m.weighted)
	p.Verify = func(g *network.Network) error {
		if oneWay := g.Edges() - g.Dropped().Reversed; oneWay > 0 {
			return text.Malformed("%s listed by only one end, which METIS does not allow", text.Count(oneWay, "edge is", "edges are"))
		}
		return nil
	}
	if p.TwoMode {
		return text.Errorf(text.ErrUnsupported, "a METIS file does not say which nodes are on which side")
	}
	return matrix.CheckUnlisted(m.n, m.rows, matrix.MaxUnlisted)
}

// checkCounts compares the file with its header. The empty lines of lone nodes
// at the end may have been trimmed.
func (m *metis) checkCounts() error {
	switch {
	case !m.headed:
		return text.Malformed("no METIS header")
	case m.entries == 2*m.m:
		return nil
	case m.rows < m.n:
		return text.Malformed("the file ends after %d of the %d nodes that its METIS header declares", m.rows, m.n)
	}
	return text.Malformed("the METIS header declares %d edges, so %d neighbours, but the file lists %d", m.m, 2*m.m, m.entries)
}

func (m *metis) readLine(line []byte) error {
	switch {
	case text.IsComment(line), len(line) == 0 && (!m.headed || m.rows == m.n):
		return nil
	case !m.headed:
		return m.readHeader(line)
	case m.rows == m.n:
		return text.Malformed("more lines than the %d nodes that the METIS header declares; pass --format if this is not METIS", m.n)
	}
	u := int32(m.rows)
	m.rows++
	for k := 0; len(line) > 0; k++ {
		var field, weight []byte
		if field, line = text.Field(line); k < m.skip {
			continue
		}
		v, err := matrix.Index(field, m.n, "neighbour")
		if err != nil {
			return err
		}
		if m.weighted {
			if weight, line = text.Field(line); len(weight) == 0 {
				return text.Malformed("neighbour %d has no weight, which the METIS header promises", v+1)
			}
		}
		if m.entries++; m.entries > 2*m.m {
			return text.Malformed("more neighbours than the %d edges that the METIS header declares, at two each", m.m)
		}
		if err := m.edge(u, v, weight); err != nil {
			return err
		}
	}
	return nil
}

func (m *metis) readHeader(line []byte) (err error) {
	var value [4]int64
	fields := bytes.Fields(line[:min(len(line), 256)])
	ok := len(fields) >= 2 && len(fields) <= len(value)
	for k := 0; ok && k < len(fields); k++ {
		value[k], ok = text.Whole(fields[k])
	}
	flags := value[2]
	if !ok || flags > 111 || flags%10 > 1 || flags/10%10 > 1 {
		return text.Malformed(`%s is not a METIS header: want "nodes edges [format [weights]]"`, text.Quote(line))
	}
	m.headed, m.m, m.weighted = true, value[1], flags%10 == 1
	m.skip = int(flags/100 + flags/10%10*min(cmp.Or(value[3], 1), text.MaxLine))
	if m.n, err = matrix.Declared(fields[0], "nodes"); err == nil && m.m > matrix.MaxEntries {
		return text.Errorf(text.ErrLimit, "the header declares %s edges, over the limit of %d", fields[1], matrix.MaxEntries)
	}
	return err
}

// isMETIS reports whether the head keeps the rules of METIS, which a list of
// edges hardly can. If the extension is a hint at METIS, the file must instead
// look like a list of edges not to count.
func isMETIS(p *Input) (bool, error) {
	return !p.namesColumns() && keepsMETIS(p, p.Extension == ".graph" || p.Extension == ".metis"), nil
}

func keepsMETIS(p *Input, hinted bool) bool {
	oneWay, mutual := map[[2]int32]bool{}, 0
	m := &metis{}
	m.edge = func(u, v int32, _ []byte) error {
		if v > u {
			oneWay[[2]int32{u, v}] = true
		} else if oneWay[[2]int32{v, u}] {
			delete(oneWay, [2]int32{v, u})
			mutual++
		} else if v < u {
			return text.ErrMalformed
		}
		return nil
	}
	var err error
	head := text.WholeLines(p.Text.Head[:min(len(p.Text.Head), 1<<20)])
	for line := range bytes.Lines(head) {
		if err = m.readLine(text.Trim(line)); err != nil {
			break
		}
	}
	if !m.headed {
		return false
	}
	rows := p.Sample().Rows
	width, even := rows.Width()
	if p.Text.Whole && len(head) == len(p.Text.Head) {
		if err == nil && m.checkCounts() == nil && len(oneWay) == 0 && (m.m > 0 && m.rows > 1 || hinted) {
			return true
		}
	} else if err == nil && (mutual >= 2 || 2*even < len(rows) && width > 3) {
		return true
	}
	return hinted && (even < len(rows) || width > 3 || len(rows) == 1 || errors.Is(err, text.ErrLimit))
}
