package netfile_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

var (
	weighted  = options{Weighted: true}
	malformed = netfile.ErrMalformed
	ambiguous = netfile.ErrAmbiguous
)

var edgeLists = []sample{
	// Names.
	{name: "gaps", content: "1 50\n50 7000000000\n", want: "1-50 50-7000000000"},
	{name: "above 2^63", content: "9223372036854775807 9223372036854775808\n1 18446744073709551616\n",
		want: "1-18446744073709551616 9223372036854775807-9223372036854775808"},
	{name: "eight digits", content: "1 2\n12345678 90123456\n123456789 2\n1 2\n1 2\n1 2\n1 2\n", want: "1-2 12345678-90123456 123456789-2"},
	{name: "there and back", content: "0 2\n2 0\n", want: "0-2"},
	{name: "leading zeros", content: "007 7\n7 0\n00 0\n", want: "0-00 0-7 007-7"},
	{name: "NA", content: "NA,US\nUS,null\nnan,NA\n", want: "NA-US NA-nan US-null"},
	{name: "NA among numbers", content: "NA 1\n1 2\n2 3\n", want: "1-2 1-NA 2-3"},
	{name: "negative and real", content: "-1 2.0\n2.0 2\n", want: "-1-2.0 2-2.0"},
	{name: "two ways to store an accent", content: "Jose\u0301,a\nJos\u00e9,b\na,b\n", want: "Jose\u0301-a Jose\u0301-b a-b"},
	{name: "a column of reals", content: "1,2.0\n2,3.0\n", want: "1-2.0 2-3.0", notice: `"2" and "2.0" look alike`},
	{name: "letter case", content: "ann,Bob\nbob,ann\n", want: "Bob-ann ann-bob", notice: "look alike"},
	{name: "spaces in names", content: "New York,Los Angeles\nLos Angeles,San Jose\n", want: "Los Angeles-New York Los Angeles-San Jose"},
	{name: "commas in names", content: "Doe, J\tRoe, R\nRoe, R\tPoe, E\n", want: "Doe, J-Roe, R Poe, E-Roe, R"},
	{name: "quotes", content: `"a ""b""","c,d"` + "\n" + `"Big" Joe,"c,d"` + "\n" + `"R \"x\"",5'10"` + "\n",
		want: `"Big" Joe-c,d 5'10"-R "x" a "b"-c,d`},
	{name: "quoted among blanks", content: "\"New York\" Boston\nBoston \"Salt Lake\"\n", want: "Boston-New York Boston-Salt Lake"},
	{name: "hashtags", content: "#go #rust\n# a comment\n#rust #zig\n", want: "#go-#rust #rust-#zig"},
	{name: "hashtags and users", content: "source,target\n#go,ann\nann,bob\n#zig,bob\n", want: "#go-ann #zig-bob ann-bob"},
	{name: "hashtag or comment", content: "a b\n#c d\nb e\n", want: "a-b b-e", notice: "taken as comments"},
	{name: "braces", content: "{a1},{b2}\n{b2},{c3}\n", want: "{a1}-{b2} {b2}-{c3}"},
	{name: "one edge", content: "a b", want: "a-b"},
	{name: "only a loop", content: "1 1\n", want: "1"},
	{name: "two modes", content: "% bip unweighted\n1 1\n1 2\n", want: "L1-R1 L1-R2", notice: "bip"},

	// Headers and titles.
	{name: "Source,Target", content: "Source,Target\na,b\nb,c\n", want: "a-b b-c"},
	{name: "From;To", content: "FROM;to\na;b\nb;c\n", want: "a-b b-c"},
	{name: "node1 node2", content: "node1 node2\nann bob\nbob cy\n", want: "ann-bob bob-cy"},
	{name: "Node2 Node1 over letters", content: "Node2 Node1\na b\nb c\n", want: "a-b b-c"},
	{name: "node1 is a node", content: "node1 node2\nnode2 node3\n", want: "node1-node2 node2-node3"},
	{name: "n1 is a lone pair", content: "n1 n2\nn3 n4\nn4 n5\n", want: "n1-n2 n3-n4 n4-n5", notice: "--header yes"},
	{name: "a b is an edge", content: "a b\nc d\nd e\n", want: "a-b c-d d-e"},
	{name: "u v over numbers", content: "u v\n1 2\n2 3\n", want: "1-2 2-3"},
	{name: "unknown over numbers", content: "von,nach\n1,2\n2,3\n", want: "1-2 2-3", notice: "--header no"},
	{name: "unknown over weights", content: "wer,wen,oft\na,b,2\nb,c,3\n", o: weighted, want: "a-b:2 b-c:3"},
	{name: "unknown over names", content: "wer,wen\na,b\nb,c\n", want: "a-b b-c wen-wer", notice: "--header yes"},
	{name: "header yes", content: "wer,wen\na,b\nb,c\n", o: options{Header: netfile.HeaderYes}, want: "a-b b-c"},
	{name: "header no", content: "from,to\na,b\n", o: options{Header: netfile.HeaderNo}, want: "a-b from-to"},
	{name: "a node called target", content: "source,target\naim,target\n", want: "aim-target"},
	{name: "column order", content: "Weight,Type,Target,Source\n2,x,b,a\n3,x,c,b\n", o: weighted, want: "a-b:2 b-c:3"},
	{name: "likely order", content: "weight node2 node1\n2 5 4\n3 6 5\n", o: weighted, want: "4-5:2 5-6:3"},
	{name: "stems", content: "id,from_name,to_name\n1,a,b\n2,b,c\n", want: "a-b b-c"},
	{name: "time first", content: "timestamp,who,whom\n100,1,2\n200,2,3\n", want: "1-2 2-3"},
	{name: "pandas index", content: ",source,target\n0,5,6\n1,6,7\n", want: "5-6 6-7"},
	{name: "pandas defaults", content: ",0,1\n0,5,6\n1,6,7\n2,7,8\n", want: "5-6 6-7 7-8"},
	{name: "pandas, no header", content: "0,a,b\n1,b,c\n2,c,d\n", want: "a-b b-c c-d"},
	{name: "pandas, no index", content: "0,1\na,b\nb,c\n", want: "a-b b-c"},
	{name: "pandas or an edge", content: "0,1\n5,6\n6,7\n7,8\n8,9\n", want: "0-1 5-6 6-7 7-8 8-9", notice: "--header yes"},
	{name: "pandas or an edge from 0", content: "0,1\n0,2\n1,2\n2,3\n3,0\n", want: "0-1 0-2 0-3 1-2 2-3", notice: "--header yes"},
	{name: "pandas or an edge, from 1", content: "0 1\n1 2\n1 3\n2 3\n3 4\n", want: "0-1 1-2 1-3 2-3 3-4", notice: "--header yes"},
	{name: "pandas over real weights", content: "0,1,2\n1,2,1.0\n2,3,0.5\n", o: weighted, want: "1-2:1 2-3:0.5", notice: "--header no"},
	{name: "a whole weight first", content: "0,1,2\n1,2,1.5\n2,3,0.5\n", o: weighted, want: "0-1:2 1-2:1.5 2-3:0.5"},
	{name: "pandas, joined tables", content: ",0,1\n0,5,6\n1,6,7\n0,7,8\n", want: "5-6 6-7 7-8"},
	{name: "pandas, saved twice", content: ",Unnamed: 0,who,whom\n0,0,5,6\n1,1,6,7\n", want: "5-6 6-7"},
	{name: "R, saved twice", content: "\"\",\"X\",\"who\",\"whom\"\n\"1\",1,5,6\n\"2\",2,6,7\n", want: "5-6 6-7"},
	{name: "V1 above Vi", content: "V1,V2\nVi,Bo\nBo,Cy\n", want: "Bo-Cy Bo-Vi"},
	{name: "numbered interactions", content: "1 pp 2\n2 pp 3\n3 pp 1\n", want: "1-2 1-3 2-3", notice: "columns 1 and 3"},
	{name: "kinds or nodes", content: "1 pp 2\n2 pd 3\n3 pp 4\n4 pp 1\n", err: ambiguous, message: "--columns 1,3"},
	{name: "LGL", content: "# 1\n2 5\n3 1\n# 2\n3 4\n", err: netfile.ErrUnsupported, message: "LGL"},
	{name: "parts under comments", content: "# 1\n1 2\n1 3\n# 2\n2 3\n", want: "1-2 1-3 2-3"},
	{name: "write_multiline_adjlist", content: "#a.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 1\n2 {}\n2 0\n", err: netfile.ErrUnsupported, message: "write_edgelist"},
	{name: "a bare index", content: "0,50,60\n1,50,70\n2,60,70\n3,60,50\n4,70,50\n5,70,60\n6,50,60\n7,50,60\n8,50,60\n9,50,60\n",
		want: "50-60 50-70 60-70", notice: "columns 2 and 3"},
	{name: "pandas with blanks", content: " 0 1\n0 5 6\n1 6 7\n2 7 8\n", want: "5-6 6-7 7-8", notice: "row numbers"},
	{name: "write.csv", content: "\"\",\"V1\",\"V2\"\n\"1\",5,6\n\"2\",6,7\n", want: "5-6 6-7"},
	{name: "write.table", content: "\"V1\" \"V2\"\n\"1\" 5 6\n\"2\" 6 7\n", want: "5-6 6-7"},
	{name: "write.table unquoted", content: "from to\n1 a b\n2 b c\n", want: "a-b b-c"},
	{name: "unnamed weight", content: "from to\n1 2 0.5\n2 3 1.5\n", want: "1-2 2-3", notice: "column 3"},
	{name: "names with spaces", content: "From Node To Node\n1 2\n2 3\n", want: "1-2 2-3"},
	{name: "header in a comment", content: "# weight source target\n0.5 1 2\n1.5 2 3\n", o: weighted, want: "1-2:0.5 2-3:1.5"},
	{name: "header with a mark", content: "#source,target\na,b\nb,c\nc,d\n", want: "a-b b-c c-d"},
	{name: "joined files", content: "from,to\na,b\nfrom,to\nb,c\n", want: "a-b b-c"},
	{name: "title", content: "My network, 2024\n\nSource,Target\na,b\n,\n\nb,c\n,,\n", want: "a-b b-c", notice: "title"},
	{name: "padded title", content: "Friends,,\n,,\nnode1,node2,w\nann,bob,1\nbob,cy,1\n", want: "ann-bob bob-cy"},
	{name: "title over numbers", content: "The karate club of 1977\n1 2\n2 3\n1 3\n", want: "1-2 1-3 2-3"},
	{name: "title and a year", content: "Zachary 1977\n\n1 2\n2 3\n", want: "1-2 2-3"},
	{name: "title over names", content: "Who knows whom\nann,bob\nbob,cy\n", want: "ann-bob bob-cy"},
	{name: "empty row after an edge", content: "ann bob\n\ncy di\ndi ed\n", want: "ann-bob cy-di di-ed"},
	{name: "sep line", content: "sep=;\na,x;b\nb;c\n", want: "a,x-b b-c"},
	{name: "size line", content: "4 5\n1 2\n2 3\n3 4\n1 4\n1 3\n", want: "1-2 1-3 1-4 2-3 3-4", notice: "--header no"},
	{name: "no size line", content: "3 2\n1 2\n1 3\n", want: "1-2 1-3 2-3"},
	{name: "interactions", content: "a pp b\nb pd c\n", want: "a-b b-c"},
	{name: "columns by name", content: "p,q,r\na,b,c\nd,e,f\n", o: options{Columns: [2]string{"R", "p"}}, want: "a-c d-f"},
	{name: "columns by number", content: "e 1 2\ne 2 3 x\n", o: options{Columns: [2]string{"2", "3"}}, want: "1-2 2-3"},
	{name: "no such column", content: "from,to\na,b\n", o: options{WeightKey: "km"}, err: malformed, message: `no column "km"`},
	{name: "index or node", content: "0 1 2\n1 1 3\n2 2 3\n3 2 4\n4 3 4\n5 3 5\n6 4 5\n7 4 1\n8 5 1\n9 5 2\n", err: ambiguous, message: "--columns 2,3"},
	{name: "header only", content: "source,target\n", err: malformed, message: "no edges"},
	{name: "missing column", content: "target,weight\na,1\nb,2\n", err: malformed, message: "two columns of nodes"},
	{name: "a table of nodes", content: "node,community\n1,1\n2,1\n3,2\n", err: malformed, message: "two columns of nodes"},

	// Cells and rows.
	{name: "padded", content: " a , \"b\" \n\" b \",\u00a0c\n", want: "a-b b-c"},
	{name: "mixed blanks", content: "1\t2\n2 3\n  3 \t 4 # note\n", want: "1-2 2-3 3-4"},
	{name: "bars", content: "a|b\nb|c\n", want: "a-b b-c"},
	{name: "colons", content: "a:b\nb:c\n", o: options{Delimiter: ":"}, want: "a-b b-c"},
	{name: "a cell on two lines", content: "from,to,note\na,b,\"x\nc,d\"\nb,c,y\n", want: "a-b b-c"},
	{name: "one field", content: "1 2\n2 3\n4\n5 6\n", err: malformed, message: ":3: one field"},
	{name: "one field first", content: "4\n1 2\n2 3\n", err: malformed, message: ":1: one field"},
	{name: "one word", content: "hello\n", err: malformed, message: ":1: one field"},
	{name: "one name first", content: "ann\nbob,cy\ncy,di\n", err: malformed, message: ":1: one field"},
	{name: "empty end", content: "a,b\nb,\n", err: malformed, message: ":2: an edge has an empty end"},
	{name: "unquoted spaces", content: "Boston Salem\nNew York Boston\nSalem Troy\n", err: malformed, message: ":2: 3 fields"},
	{name: "neighbour lists", content: "0 1 2 3\n1 2\n2 3\n", err: malformed, message: "4 fields"},
	{name: "open quote", content: "a,b\n\"c,d\ne,f\n", err: malformed, message: ":2: a quotation mark"},
	{name: "quote closed later", content: "a,b\n\"c,d\ne\",f\n", err: malformed, message: ":2: the name"},
	{name: "NUL", content: "a,b\nc\x00,d\n", err: malformed, message: ":2: a NUL"},

	// Weights.
	{name: "time", content: "1 2 1700000000\n2 3 1700000001\n", want: "1-2 2-3", notice: "--weighted"},
	{name: "dictionary", content: "a b {'weight': 4, 'k': 'x'}\nb c {}\n", want: "a-b b-c", notice: "--weighted"},
	{name: "dictionary weights", content: "a b {'k': 1, 'weight': np.float64(4.5)}\nb c {}\n", o: weighted, want: "a-b:4.5 b-c:1", notice: "weight 1"},
	{name: "dictionary after commas", content: "a,b,{'km': 4, 'k': 1}\n", o: options{WeightKey: "km"}, want: "a-b:4"},
	{name: "both directions", content: "a b 2\nb a 2\n", o: weighted, want: "a-b:2"},
	{name: "unequal directions", content: "a b 2\nb a 3\n", o: weighted, want: "a-b:3", notice: "largest"},
	{name: "zero", content: "a b 0\nb c 2\n", o: weighted, want: "a b-c:2"},
	{name: "none", content: "a b\nb c\n", o: weighted, want: "a-b b-c", notice: "no weights"},
	{name: "decimal commas", content: "from;to;weight\na;b;1,5\nb;c;1,250\nc;d;1.200,5\n", o: weighted, want: "a-b:1.5 b-c:1.25 c-d:1200.5"},
	{name: "decimal commas among blanks", content: "1 2 0,5\n2 3 1,5\n", o: weighted, want: "1-2:0.5 2-3:1.5"},
	{name: "thousands", content: "a,b,\"1,200.5\"\nb,c,1e-3\n", o: weighted, want: "a-b:1200.5 b-c:0.001"},
	{name: "thousands or decimals", content: "a,b,\"1,200\"\nb,c,7\n", o: weighted, err: network.ErrWeight, message: "thousands mark"},
	{name: "bare decimal commas", content: "from,to,weight\n1,2,1,5\n1,3,2,5\n", o: weighted, err: malformed, message: "4 fields"},
	{name: "negative", content: "a b 1\nb c -2\n", o: weighted, err: network.ErrWeight, message: `:2: the weight "-2" of the edge from "b" to "c"`},
	{name: "not a number", content: "a b 1\nb c NaN\n", o: weighted, err: network.ErrWeight, message: `from "b" to "c"`},
	{name: "missing", content: "1 2 1\n2 3\n3 4 1\n1 4 1\n", o: weighted, err: network.ErrWeight, message: "is missing"},
	{name: "missing first", content: "1 2\n2 3 4\n3 4\n", o: weighted, err: network.ErrWeight, message: "is missing"},
	{name: "which weight", content: "from,to,km,hours\na,b,1,2\n", o: weighted, err: ambiguous, message: "--weight-column"},
	{name: "that weight", content: "from,to,km,hours\na,b,1,2\n", o: options{WeightKey: "Hours"}, want: "a-b:2"},
	{name: "three weighted edges", content: "0 1 2\n1 2 3\n2 3 4\n", o: weighted, want: "0-1:2 1-2:3 2-3:4"},
	{name: "misnamed.graph", content: "1 2\n2 3\n3 4\n", want: "1-2 2-3 3-4"},
	{name: "misnamed.mtx", content: "1 2\n2 3\n", want: "1-2 2-3"},
}

func TestEdgeLists(t *testing.T) { checkAll(t, netfile.EdgeList, edgeLists) }

func TestNodeOrder(t *testing.T) {
	f, err := read("f", "z 10\n5000000000 a\n9 z\n", options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"9", "10", "5000000000", "z", "a"} {
		if got := f.Network.Name(i); got != want {
			t.Errorf("node %d is %q, want %q", i, got, want)
		}
	}
}

// randomEdges returns the rows of a weighted edge list whose names have from one
// to eleven digits, and its description.
func randomEdges(edges int, format string) (rows []string, want string) {
	rng := rand.New(rand.NewPCG(1, 2))
	name := func() string {
		return fmt.Sprint(rng.Int64N(40) * []int64{1, 97, 10007, 24007, 999999937}[rng.IntN(5)])
	}
	weights := map[string]float64{}
	for len(rows) < edges {
		if a, b, w := name(), name(), float64(1+rng.IntN(4000))/8; a != b {
			rows = append(rows, fmt.Sprintf(format, a, b, w))
			pair := min(a, b) + "-" + max(a, b)
			weights[pair] = max(weights[pair], w)
		}
	}
	var items []string
	for pair, w := range weights {
		items = append(items, fmt.Sprint(pair, ":", w))
	}
	slices.Sort(items)
	return rows, strings.Join(items, " ")
}

// TestManyChunks reads files whose rows, line ends and quoted cells straddle the
// chunks that threads parse, both by the short cut and in full.
func TestManyChunks(t *testing.T) {
	for _, format := range []string{"%s %s %g\n", "%s,%s,%g\r\n", "%s\t%s\t%g\r", "\"%s\", %s, %g, \"é\n1,2,3\n\"\n"} {
		rows, want := randomEdges(36000, format)
		content := strings.Join(rows, "")
		sample{name: "f", content: content, o: options{Weighted: true, Threads: 3}, want: want}.check(t, netfile.EdgeList)

		line := 1 + len(rows)*max(strings.Count(format, "\n"), 1)
		if _, err := read("f", content+"7\n"+rows[0], options{Threads: 1}); !errors.Is(err, malformed) || !strings.HasPrefix(err.Error(), fmt.Sprint("f:", line, ":")) {
			t.Errorf("%q: %v, want an error on line %d", format, err, line)
		}
	}
}

// TestManyNames reads more names than one batch of chunks holds, so that the table
// of names has some of each chunk's and lacks others.
func TestManyNames(t *testing.T) {
	const nodes = 150000
	name := func(i int) string { return fmt.Sprint([]string{"n", "a rather longer name "}[i%2], i) }
	var content strings.Builder
	for i := 1; i < nodes; i++ {
		fmt.Fprintf(&content, "%s,%s\n", name(i/2), name(i))
	}
	f, err := read("f", content.String(), options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	g := f.Network
	if g.Nodes() != nodes || g.Edges() != nodes-1 {
		t.Fatalf("%d nodes and %d edges, want a tree of %d nodes", g.Nodes(), g.Edges(), nodes)
	}
	rowPtr, col, _ := g.CSR()
	for i := 1; i < nodes; i++ {
		if parent := int(col[rowPtr[i]]); g.Name(i) != name(i) || parent != i/2 {
			t.Fatalf("node %d is %q below node %d", i, g.Name(i), parent)
		}
	}
}

func TestLateSurprises(t *testing.T) {
	body := strings.Repeat("1 2\n2 3\n", 1000)
	checkAll(t, netfile.EdgeList, []sample{
		{name: "text", content: body + "Total 55\n", want: "1-2 2-3 55-Total", notice: `except "Total"`},
		{name: "zeros", content: body + "01 2\n" + body, want: "01-2 1-2 2-3"},
		{name: "a third column", content: body + "3 4 9\n" + body, want: "1-2 2-3 3-4", notice: "1 row has more cells"},
		{name: "a weight", content: body + "3 4 9\n" + body, o: weighted, err: network.ErrWeight, message: ":2001:"},
		{name: "the header is a node", content: "p q\n" + body + "p 1\n", err: ambiguous, message: "--header"},
	})
}

// TestManyThreadsReadAhead reads a file that is large enough for threads to share its fetching.
func TestManyThreadsReadAhead(t *testing.T) {
	const nodes, zeros = 160_001, 50
	var content []byte
	for i := 1; i < nodes; i++ {
		content = fmt.Appendf(content, "%d %d 1.%0*d\n", i/2, i, 2*zeros+i%3, 0)
	}
	path := filepath.Join(t.TempDir(), "edges.txt")
	for _, last := range []string{"", "7\n"} {
		if err := os.WriteFile(path, append(content, last...), 0o600); err != nil {
			t.Fatal(err)
		}
		var read int64
		f, err := netfile.Open(t.Context(), path, options{Weighted: true, Threads: 64, Progress: func(n int64) { read = n }})
		if last != "" && (err == nil || !strings.Contains(err.Error(), fmt.Sprint(":", nodes, ":"))) {
			t.Errorf("got %v, want an error on line %d", err, nodes)
		} else if last == "" && (err != nil || f.Network.Edges() != nodes-1 || f.Network.Nodes() != nodes || read != int64(len(content))) {
			t.Errorf("got %v after %d of %d bytes", err, read, len(content))
		}
	}
}
