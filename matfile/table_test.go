package matfile_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/matfile"
)

const (
	chain   = "2 -1 0; -1 2 -1; 0 -1 2"
	triples = "1 1 2\n1 2 -1\n2 1 -1\n2 2 2\n2 3 -1\n3 2 -1\n3 3 2\n"
)

var listSamples = map[string]sample{
	"from 1":      {content: triples, want: chain, says: "from 1"},
	"from 0":      {content: strings.NewReplacer("1 ", "0 ", "2 ", "1 ", "3 ", "2 ").Replace(triples), want: chain, says: "from 0"},
	"as floats":   {content: strings.ReplaceAll(triples, " ", ".0e+00 "), want: chain},
	"size line":   {content: "4 3 7\n" + triples, want: chain + "; 0 0 0", says: "size"},
	"shape line":  {content: "3 4\n" + triples, want: "2 -1 0 0; -1 2 -1 0; 0 -1 2 0"},
	"last zero":   {content: "i,j,x\n1,2,5\n2,3,0\n", want: "0 5 0; 0 0 0"},
	"row numbers": {content: "\"\",row,col,value\n\"1\",1,2,5\n\"2\",1,2,1\n\"3\",2,1,7\n", want: "0 6; 7 0"},
	"ratings":     {content: "userId,movieId,rating\n1,1,4\n1,3,2.5\n2,1,5\n2,2,1\n", want: "4 0 2.5; 5 1 0"},
	"told":        {content: "1 2 5 99\n2 1 6 98\n", o: options{Layout: "entries"}, want: "0 5; 6 0", says: "left out"},
	"pattern":     {content: "1 2\n2 2\n", o: options{Layout: "entries"}, want: "0 1; 0 1"},
	"triangle":    {content: "i j x\n1 1 2\n2 1 3\n3 2 4\n", o: options{Triangle: true}, want: "2 3 0; 3 0 4; 0 4 0"},
	"false count": {content: "3 3 9\n" + triples + "1 3 0\n", o: options{Layout: "entries"}, want: "2 -1 0; -1 2 -1; 0 -1 11", says: "if it gives the size", doubt: true},

	"with times":    {content: "user,item,rating,time\n1,1,4,9\n1,3,2,8\n2,1,5,9\n2,2,1,7\n", err: matfile.ErrAmbiguous, says: "--layout entries"},
	"between names": {content: "a,x,1\na,y,2\nb,x,3\nb,y,4\n", err: matfile.ErrAmbiguous, says: "--adjacency --weighted"},
	"no index":      {content: "1 2 5\n2 1.5 6\n", o: options{Layout: "entries"}, err: matfile.ErrMalformed, says: "m:2: (2, 1.5)"},
	"one column":    {content: "1\n2\n", o: options{Layout: "entries"}, err: matfile.ErrMalformed},
}

func TestListsOfEntries(t *testing.T) { check(t, "entries", listSamples) }

var denseSamples = map[string]sample{
	"three by three": {content: "2 1 0\n1 2 1\n0 1 2\n", want: "2 1 0; 1 2 1; 0 1 2"},
	"three wide":     {content: "3,1,4\n1,5,9\n2,6,5\n3,5,8\n", want: "3 1 4; 1 5 9; 2 6 5; 3 5 8", says: "--layout entries"},
	"told":           {content: triples[:19], o: options{Layout: "dense"}, want: "1 1 2; 1 2 -1; 2 1 -1"},
	"experiment":     {content: "dose,day,yield\n1,1,.5\n1,2,.6\n2,1,.7\n2,2,.9\n", want: "1 1 0.5; 1 2 0.6; 2 1 0.7; 2 2 0.9", says: "--layout entries", doubt: true},
	"names around":   {content: "id,symbol,a,b,class\ng1,x,1.5,2,up\ng2,y,3,4,down\n", want: "1.5 2; 3 4", says: "3 columns"},
	"saved twice":    {content: ",Unnamed: 0,a,b\n0,0,1.5,2\n1,1,3,4\n", want: "1.5 2; 3 4"},
	"gene numbers":   {content: "ENTREZID\ta\tb\n7157\t1\t2\n1956\t3\t4\n", want: "1 2; 3 4"},
	"told names":     {content: "g,start,strand,a,b\nx,10,+,1,2\ny,20,-,3,4\n", o: options{Names: 3}, want: "1 2; 3 4"},
	"told none":      {content: "id,a\n7,1.5\n9,2\n", o: options{Names: matfile.NoNames}, want: "7 1.5; 9 2"},
	"shape line":     {content: "2 4\n1 2 3 4.5\n5 6 7 8\n", want: "1 2 3 4.5; 5 6 7 8"},
	"word vectors":   {content: "2 3\nthe .1 .2 .4\nof .4 .5 .7\n", want: "0.1 0.2 0.4; 0.4 0.5 0.7"},
	"last separator": {content: "1.5,2,\n3,4,\n5,7,\n", want: "1.5 2; 3 4; 5 7"},
	"two of them":    {content: "1.5,2,,\n3,4,,\n", want: "1.5 2; 3 4"},
	"ids last":       {content: "a,b,id\n.5,2,7\n3,4,9\n", want: "0.5 2 7; 3 4 9", says: `"id"`, doubt: true},
	"classes":        {content: "a,b,target\n.5,2,0\n3,4,1\n", want: "0.5 2 0; 3 4 1", says: `"target"`, doubt: true},
	"values first":   {content: "x,j,i\n.5,2,1\n3,1,1\n", want: "0.5 2 1; 3 1 1", says: "before the value", doubt: true},
	"spoilt corner":  {content: "inf,35,26,31\n8,5,0,8\n0,2,1,1\n", want: "8 5 0 8; 0 2 1 1", says: "--header no", doubt: true},
	"totals":         {content: "1.5,2\n3,4\n4.5,6\n", want: "1.5 2; 3 4; 4.5 6", says: "totals", doubt: true},
	"named totals":   {content: ",a,b\nx,1.5,2\nTotal,9,9\n", want: "1.5 2; 9 9", says: "totals", doubt: true},
	"axis down":      {content: "nm,a\n400,.3\n402,.1\n404,.2\n406,.9\n", want: "400 0.3; 402 0.1; 404 0.2; 406 0.9", says: `"nm"`, doubt: true},
	"axis across":    {content: "400 402 404 406\n.3 .1 .2 .9\n", want: "400 402 404 406; 0.3 0.1 0.2 0.9", says: "--header yes", doubt: true},
	"told header":    {content: "400 402 404 406\n.3 .1 .2 .9\n", o: options{Header: "yes"}, want: "0.3 0.1 0.2 0.9"},

	"words within":     {content: "g,start,strand,a,b\nx,10,+,1,2\ny,20,-,3,4\nz,30,+,5,6\n", err: matfile.ErrAmbiguous, says: "--names N"},
	"numbers in front": {content: "GENE,4733,3584,8641\na,1,2,0\nb,3,4,1\n", err: matfile.ErrAmbiguous, says: "--header yes"},
	"false shape":      {content: "3 4\n1 2 3 4.5\n5 6 7 8\n", err: matfile.ErrMalformed, says: "declares 3 by 4"},
	"accounts":         {content: "a,b\n1.5,(2)\n3,(4)\n", err: matfile.ErrMalformed, says: `"(2)"`},
	"all names":        {content: "1.5,2\n3,4\n", o: options{Names: 9}, err: matfile.ErrMalformed, says: "leaves no numbers"},
	"short row":        {content: "a,b,1,2\nc,d,3,4\ne,f,5,6\ng\n", o: options{Names: 3}, err: matfile.ErrMalformed, says: "1 field"},
	"no value":         {content: "1.5,2\n3,NA\n", err: matfile.ErrMalformed, says: "(2, 2)"},
}

func TestDenseTables(t *testing.T) { check(t, "dense", denseSamples) }

// randomTable returns the rows of a dense table or of a list of entries, and the matrix that they hold.
func randomTable(rng *rand.Rand, listed bool) (rows [][]string, want string) {
	m, n, base := 3+rng.IntN(30), 2+rng.IntN(8), rng.IntN(2)
	value := []func() float64{rng.NormFloat64, func() float64 { return float64(1 + rng.IntN(9)) }, func() float64 { return float64(1 + rng.IntN(5000)) }}[rng.IntN(3)]
	if listed && rng.IntN(2) == 0 {
		n = m
	}
	lines := make([]string, m)
	for i := range m {
		cells := make([]string, n)
		for j := range cells {
			if cells[j] = fmt.Sprint(value()); !listed {
				continue
			} else if rng.IntN(4) == 0 || i == j || i == m-1 && j == n-1 {
				rows = append(rows, []string{fmt.Sprint(i + base), fmt.Sprint(j + base), cells[j]})
			} else {
				cells[j] = "0"
			}
		}
		if lines[i] = strings.Join(cells, " "); !listed {
			rows = append(rows, cells)
		}
	}
	if listed && rng.IntN(2) == 0 {
		rng.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	}
	return rows, strings.Join(lines, "; ")
}

// dress writes a table with some of the names, row numbers, titles and last separators that people add.
func dress(rng *rand.Rand, rows [][]string) string {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	var header []string
	if stem := pick("", "V", "sample ", "#"); stem != "" {
		for j := range rows[0] {
			header = append(header, strings.TrimPrefix(stem, "#")+fmt.Sprint(j+min(len(stem)-strings.Count(stem, "#"), 1)))
		}
	}
	for range rng.IntN(3) {
		format, first, name, at := pick("%d", "%d", "row%d", `"%d"`), rng.IntN(2), pick("", "id", "name", "No."), 0
		if rng.IntN(4) == 0 {
			format, name, at = "class%d", "class", len(rows[0])
		}
		for i := range rows {
			rows[i] = slices.Insert(rows[i], at, fmt.Sprintf(format, first+i))
		}
		if header != nil {
			header = slices.Insert(header, at, name)
		}
	}
	if header != nil {
		rows = slices.Insert(rows, 0, header)
	}
	sep := pick(",", ";", "\t")
	out, end := pick("", "", "Results of the second run\n", "Table 3"+sep+"\n\n", "# a comment\n"), pick("", "", sep)+pick("\n", "\r\n")
	for _, row := range rows {
		out += strings.Join(row, sep) + end
	}
	return out
}

func TestDressedTablesNeverChangeInSilence(t *testing.T) {
	const trials = 3000
	rng, right := rand.New(rand.NewPCG(29, 1)), 0
	for trial := range trials {
		rows, want := randomTable(rng, trial%2 == 0)
		content := dress(rng, rows)
		f, err := read(content, options{})
		switch {
		case err != nil:
			checkRefusal(t, err)
		case spell(f) == want:
			right++
		case !slices.ContainsFunc(f.Notices, func(s string) bool { return strings.Contains(s, "is taken as") && !strings.Contains(s, "as names") }):
			t.Errorf("%.200q gives a %d×%d matrix with the notices %q", content, f.Rows, f.Cols, f.Notices)
		}
	}

	if 3*right < 2*trials {
		t.Errorf("only %d of %d tables give their matrix", right, trials)
	}
}
