package matrix

import (
	"bytes"
	"cmp"
	"regexp"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// svmMark matches the first row that has a feature, below any that have only labels.
var svmMark = regexp.MustCompile(`^([-+\d.,eE]+[ \t\r]*\n)*([-+\d.,eE]+[ \t]+)?(qid:\d+[ \t]+)?\d+:[-+\d.eE]+(\s+\d+:|[ \t\r]*(#|\n|$))`)

func isSVM(p *Source) (bool, error) { return svmMark.Match(p.Body), nil }

// readSVM reads rows of labels and index:value pairs, as libsvm and SVMlight write them.
func readSVM(p *Source) error {
	base := 1
	err := p.Text.EachLine(func(line []byte) error {
		line, _, _ = bytes.Cut(line, []byte{'#'})
		for first := true; len(text.Trim(line)) > 0; first = false {
			var field []byte
			field, line = text.Field(line)
			index, value, paired := bytes.Cut(field, []byte{':'})
			if first {
				p.Rows++
			}
			if first && !paired || string(index) == "qid" {
				continue
			}
			j, ok := text.Whole(index)
			v, err := text.SurePoint.Number(value)
			if !ok || err != nil || j >= maxSize {
				return text.Malformed("%s is not an index below %d and a finite value", text.Quote(field), maxSize)
			}
			base, p.Cols = min(base, int(j)), max(p.Cols, int(j)+1)
			_ = p.Entry(int32(p.Rows-1), int32(j), v) // which is finite, and no weight
		}
		return nil
	})
	for _, b := range p.Blocks {
		for e := range b.To {
			b.To[e] -= int32(base)
		}
	}
	p.Cols -= base
	p.Notice("the labels at the start of the rows are left out, and the columns count from %d", base)
	return cmp.Or(err, p.checkUnlisted(int64(p.Entries)))
}
