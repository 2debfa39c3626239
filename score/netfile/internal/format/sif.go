package format

import (
	"github.com/scorekernel/scorekernel/internal/reading/table"
)

// isSIF tests for Cytoscape's simple interaction format: a node, the kind of link,
// and neighbours. With one neighbour in every row it is read as an edge list, and
// so it is if every row ends in a weight.
func isSIF(p *Input) (bool, error) {
	if p.namesColumns() {
		return false, nil
	}
	rows := p.Sample().Rows
	width, even := rows.Width()
	weighted := width == 4 && table.MostlyNumbers(rows.Column(3)) && !table.MostlyNumbers(rows.Column(2))
	return p.Extension == ".sif" && (even < len(rows) || width > 3 && !weighted) || table.IsSIF(p.Sample()), nil
}

func readSIF(p *Input) error { return p.readLists(2) }
