package format

import (
	"regexp"

	"github.com/scorekernel/scorekernel/internal/reading/table"
)

// networkxLists matches the comments above networkx's adjacency lists.
var networkxLists = regexp.MustCompile(`^#.*\n# GMT \w{3} \w{3} `)

func isLists(p *Input) (bool, error) {
	switch {
	case p.namesColumns():
		return false, nil
	case networkxLists.Match(p.Start), p.Extension == ".adjlist":
		return true, nil
	}
	is, err := table.IsLists(p.Sample(), p.Table)
	if is || err != nil {
		if metis, _ := isMETIS(p); metis {
			return false, nil
		}
	}
	return is, err
}

func readLists(p *Input) error { return p.readLists(1) }

// readLists reads rows with a node and, from cell first on, its neighbours.
func (p *Input) readLists(first int) error {
	if len(p.Sample().Rows) == 0 {
		return p.Text.NoRows()
	}
	l, err := table.LayOutLists(p.Sample(), p.Table, first, &p.Notes)
	if err != nil {
		return err
	}
	return p.readRows(l)
}
