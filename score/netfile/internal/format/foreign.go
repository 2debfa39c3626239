package format

import (
	"bytes"
	"regexp"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// foreign lists the text formats that would otherwise pass for edge lists.
var foreign = []struct {
	mark *regexp.Regexp
	what string
}{
	{regexp.MustCompile(`(?i)^<(!doctype html|html)`), "a web page; download the raw file instead"},
	{regexp.MustCompile(`(?i)^<(\?xml|!--|!doctype|svg)`), "XML, but neither GraphML nor GEXF"},
	{regexp.MustCompile(`^(\{\s*["}]|\[\s*([\[{("\]]|\r?\n))`), "JSON or a bracketed list; export the edges as CSV"},
	{regexp.MustCompile(`(?is)^(/\*.*?\*/\s*|//[^\n]*\s*)*(strict\s+)?(di)?graph\s*("[^"]*"|[\pL\d_]+)?\s*\{`), "a Graphviz DOT file; convert it with gv2gml"},
	{regexp.MustCompile(`(?i)^(.*\n)?[ \d]+\r?\n[rcpiq][surhz][ae] +\d+ +\d+ +\d+.*\n *\(`), "a Harwell-Boeing or Rutherford-Boeing file, " +
		"which only eigen and svd read; download its Matrix Market form"},
	{regexp.MustCompile(`^([-+\d.,]+( +\d+:[-+\d.eE]+){3,} *(\r?\n|$)){2}`), "a libsvm file, which holds a matrix; detect --neighbors N clusters its rows"},
	{regexp.MustCompile(`(?i)^dl[\s,]+n\w?\s*=`), "a UCINET DL file; export it as Pajek or CSV"},
	{regexp.MustCompile(`(?i)^nodedef>`), "a GDF file; export it as GEXF or CSV"},
	{regexp.MustCompile(`(?i)^\*node (data|properties)`), "a VNA file; export it as Pajek or CSV"},
	{regexp.MustCompile(`^\(tlp\s`), "a Tulip file; export it as GML"},
	{regexp.MustCompile(`^LEDA\.GRAPH`), "a LEDA file; export it as GML"},
	{regexp.MustCompile(`^(c\b.*\n\s*)*p +[a-z]+ +\d+ +\d+`), "a DIMACS file; keep its edge lines and pass --columns 2,3"},
	{regexp.MustCompile(`^version https://git-lfs`), "a Git LFS pointer; fetch the file with git lfs pull"},
}

// refuseForeign has an error for a text file in a format that is not read.
func refuseForeign(p *Input) (bool, error) {
	if what := foreignFormat(p.Start, p.Body, p.Extension); what != "" {
		return false, text.Errorf(text.ErrUnsupported, "this is %s (--format overrules this finding)", what)
	}
	return false, nil
}

// foreignFormat describes a text file in a format that is not read, or returns
// "". It is given the file's start, with and without the leading comments.
func foreignFormat(start, body []byte, ext string) string {
	for _, f := range foreign {
		if f.mark.Match(body) {
			return f.what
		}
	}
	if bytes.HasPrefix(start, []byte("# ")) && (ext == ".lgl" || isLGL(start)) {
		return "an LGL file; export it as NCOL or GraphML"
	}
	return ""
}

// isLGL reports whether each comment is one name, above lines with a neighbour
// and perhaps a weight. An edge list with such comments between its parts has no
// reason to name a neighbour from an earlier part.
func isLGL(start []byte) bool {
	neighbours, parts, linked := map[string]bool{}, 0, 0
	for line := range bytes.Lines(start[:bytes.LastIndexByte(start, '\n')+1]) {
		switch fields := bytes.Fields(line); {
		case len(fields) == 2 && string(fields[0]) == "#":
			if parts++; neighbours[string(fields[1])] {
				linked++
			}
		case len(fields) > 2 || text.IsComment(line):
			return false
		case len(fields) > 0:
			neighbours[string(fields[0])] = true
		}
	}
	return parts > 1 && linked > 0
}
