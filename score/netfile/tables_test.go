package netfile_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// ring has ten nodes, each linked to the next and to the one after it.
var ring = func() (edges [][2]int) {
	for k := range 20 {
		u := 7 * k % 10
		edges = append(edges, [2]int{u, (u + 1 + k/10) % 10})
	}
	return edges
}()

var people = strings.Fields("Ada Bo Cy Di Ed Flo Gil Hal Ivy Jo")

// rowsOf writes a row for each edge of the ring. The verbs are the numbers of its
// ends, their names, the number of the row, a third of that, and the ends' parities.
func rowsOf(format string) (rows string) {
	for k, e := range ring {
		row := fmt.Sprintf(format+"%[1]T", e[0], e[1], people[e[0]], people[e[1]], k, k/3, e[0]%2, e[1]%2)
		rows += strings.TrimSuffix(row, "int") + "\n"
	}
	return rows
}

// listsOf writes a row for each node of the ring, with two to four neighbours.
func listsOf(format, sep string, name func(int) string) (rows string) {
	for u := range 10 {
		var neighbours []string
		for _, step := range []int{1, 2, 8, 9}[:2+u%3] {
			neighbours = append(neighbours, name((u+step)%10))
		}
		rows += fmt.Sprintf(format+"\n", name(u), strings.Join(neighbours, sep))
	}
	return rows
}

// pals writes a row for each node of the ring, with the two after it.
func pals(format string) (rows string) {
	for u := range 10 {
		rows += fmt.Sprintf(format+"\n", people[u], people[(u+1)%10], people[(u+2)%10])
	}
	return rows
}

func person(i int) string { return people[i] }

// plus adds lone nodes or edges to a description.
func plus(description string, items ...string) string {
	return strings.Join(slices.Sorted(slices.Values(append(strings.Fields(description), items...))), " ")
}

func TestEndsAreChosenByEvidence(t *testing.T) {
	numbered, named := describe(mustRead(t, rowsOf("%d %d")).Network), describe(mustRead(t, rowsOf("%[3]s %[4]s")).Network)
	second := options{Columns: [2]string{"3", "4"}}
	checkAll(t, netfile.EdgeList, []sample{
		{name: "time first", content: rowsOf("50%[6]d0 %[1]d %[2]d"), want: numbered, notice: "columns 2 and 3"},
		{name: "layer first", content: rowsOf("1 %d %d 1"), want: numbered},
		{name: "classes last", content: rowsOf("50%[6]d0 %[1]d %[2]d c%[7]d c%[8]d"), want: numbered},
		{name: "classes in the header", content: "from_class,to_class,p,q\n" + rowsOf("c%[7]d,c%[8]d,%[1]d,%[2]d"), want: numbered},
		{name: "times in the header", content: "from,to,left,reached\n" + rowsOf("10:%02[5]d,10:%02[6]d,%[3]s,%[4]s"), want: named},
		{name: "scores in the header", content: "game,host,guest,score1,score2\n" + rowsOf("9%[5]d,%[3]s,%[4]s,%[6]d,%[7]d"), want: named},
		{name: "an id", content: "key,who,whom\n" + rowsOf("9%[5]d7,%[1]d,%[2]d"), want: numbered},
		{name: "ids and names", content: "#n\tid A\tid B\tname A\tname B\n" + rowsOf("9%[5]d\t%[1]d\t%[2]d\t%[3]s\t%[4]s"), want: numbered},
		{name: "spaces in a table with tabs", content: "when\tp\tq\n" + rowsOf("%[5]d 5 May\t%[3]s\t%[4]s"), want: named},
		{name: "a clock before two modes", content: rowsOf("50%[5]d0 %[1]d 10%[2]d"), want: describe(mustRead(t, rowsOf("%d 10%d")).Network)},
		{name: "an end was left out", content: "n,who,note\n" + rowsOf("9%[5]d,%[3]s,0.5"), want: describe(mustRead(t, rowsOf("9%[5]d %[3]s")).Network), notice: "never repeats"},
		{name: "only a header", content: "when,start_stop,end_stop\n", err: malformed, message: "no edges"},
		{name: "a weight among the nodes", content: rowsOf("%d %d %[6]d"), want: numbered},
		{name: "either pair", content: either, err: ambiguous, message: "--columns 1,2 or --columns 3,4"},
		{name: "that pair", content: either, o: second, want: named},
		{name: "a header in another style", content: "m.label,n.label\n" + rowsOf("%[3]s,%[4]s"), want: named, notice: "--header no"},
		{name: "a lone first edge", content: "Xi,Yu\n" + rowsOf("%[3]s,%[4]s"), want: plus(named, "Xi-Yu"), notice: "--header yes"},
		{name: "nodes above edges", content: "_id,_labels,_start,_end,_type\n0,:P,,,\n1,:P,,,\n" + rowsOf(",,%d,%d,KNOWS"), want: numbered},

		{name: "empty ends", content: "from,to\n" + rowsOf("%[3]s,%[4]s") + "Kim,\n,Lu\n", want: plus(named, "Kim", "Lu"), notice: "2 rows have an empty end"},
		{name: "NA among numbers", content: rowsOf("%d %d") + "NA 3\n44 NaN\n", want: plus(numbered, "44"), notice: `"NA", "NaN"`},
		{name: "bare NA", content: rowsOf("%[3]q,%[4]q") + "\"Bo\",NA\n\"NA\",\"Cy\"\n", want: plus(named, "Cy-NA"), notice: "taken as missing"},
		{name: "NA after a join", content: rowsOf("%[3]s,%[4]s") + "Kim,NA\nLu,NA\n", want: plus(named, "Kim", "Lu")},
		{name: "NA may be a node", content: rowsOf("%[3]s,%[4]s") + "Bo,NA\n", want: plus(named, "Bo-NA"), notice: "--missing NA"},
		{name: "NA is said to be none", content: rowsOf("%[3]s,%[4]s") + "Bo,NA\n", o: options{Missing: []string{"NA"}}, want: named},
		{name: "NA is said to be one", content: rowsOf("%d %d") + "3 NA\n", o: options{Missing: []string{}}, want: plus(numbered, "3-NA")},
		{name: "a number for none", content: rowsOf("%d %d") + "3 99\n4 -1\n", o: options{Missing: []string{"99", "-1"}}, want: numbered},
		{name: "Nan", content: rowsOf("%[3]s,%[4]s") + "Kim,Nan\n", want: plus(named, "Kim-Nan")},
		{name: "Namibia", content: strings.Repeat("ZA,BW\nBW,ZW\n", 4) + "AO,NA\n", want: "AO-NA BW-ZA BW-ZW"},
		{name: "errors", content: "from,to,weight\n" + rowsOf("%d,%d,1") + "#REF!,3,#REF!\n4,#N/A,2\n", o: weighted, want: numbered, notice: `"#N/A", "#REF!"`},
		{name: "a column with points", content: rowsOf("%d,%d.0"), want: numbered, notice: "two ways"},
		{name: "all with points", content: strings.Repeat("1.0 2.0\n", 9), want: "1.0-2.0"},
		{name: "versions", content: strings.Repeat("1 1.0\n1.0 1.1\n", 5), want: "1-1.0 1.0-1.1"},
		{name: "exponents", content: rowsOf("%d %d") + "1e+09 1\n1000000000 2\n", want: plus(numbered, "1-1000000000", "1000000000-2")},
		{name: "zero weights", content: "from,to,weight\n" + rowsOf("%d,%d,2") + "3,77,0.0\n" + rowsOf("%d,%d,0.5"), want: plus(numbered, "77")},
		{name: "zero times", content: rowsOf("%d %d %[6]d"), want: numbered},
		{name: "melted", content: "p,q,r\na,a,NA\na,b,1\na,c,0\nb,a,1\nb,b,NA\nb,c,0\nc,a,0\nc,b,0\nc,c,NA\n", want: "a-b c", notice: "every pair"},
		{name: "thousands", content: "a\tb\t1.250\nb\tc\t827\n", o: weighted, err: ambiguous, message: "thousands"},
		{name: "thousands points", content: "a\tb\t1.250\nb\tc\t827\n", o: options{Weighted: true, Decimal: "comma"}, want: "a-b:1250 b-c:827"},
		{name: "thousands commas", content: "a\tb\t1,250\nb\tc\t1.250\n", o: options{Weighted: true, Decimal: "point"}, want: "a-b:1250 b-c:1.25"},
		{name: "a score", content: "node1,node2,homology,combined_score\nx,y,0.1,0.9\n", o: weighted, want: "x-y:0.9"},

		{name: "tuples", content: rowsOf("(%d, %d)"), want: numbered},
		{name: "tuples of names", content: rowsOf("('%[3]s', '%[4]s', {'weight': 1}),"), o: weighted, want: named},
		{name: "a lattice", content: "(0, 0) (0, 1) 2\n(0, 1) (1, 1) 3\n", o: weighted, want: "(0, 0)-(0, 1):2 (0, 1)-(1, 1):3"},
		{name: "Cytoscape", content: "SUID,name,shared name\n" + rowsOf("7%[5]d,%[3]s (pp) %[4]s,%[3]s (pp) %[4]s"), want: named},
		{name: "pairs in a cell", content: "edge,load\n" + rowsOf(`"(%d, %d)",0.5`), want: numbered},
		{name: "lists in a cell", content: "id,near\n" + listsOf(`%s,"[%s]"`, ", ", strconv.Itoa), want: numbered},
		{name: "names in a cell", content: "name,friends\n" + listsOf("%s,%s", "|", person), want: named},
		{name: "count of nodes", content: "10\n" + rowsOf("%d %d"), want: numbered, notice: "count"},
		{name: "two counts", content: "10\n20\n" + rowsOf("%[3]s %[4]s"), want: named},
		{name: "counts above weights", content: "10 20\n" + rowsOf("%d %d 1"), o: weighted, want: numbered},
		{name: "no count", content: "500\n" + rowsOf("%d %d"), err: malformed, message: "neither"},
		{name: "users and items", content: "user,item\n" + rowsOf("%d,%[6]d"), err: ambiguous, message: "--two-mode"},
	})
	checkAll(t, netfile.Lists, []sample{
		{name: "numbers", content: listsOf("%s %s", " ", strconv.Itoa) + "77\n", want: plus(numbered, "77")},
		{name: "names", content: listsOf("%s;%s", ";", person), want: named},
		{name: "colons", content: listsOf("%s: [%s]", ", ", strconv.Itoa), want: numbered},
		{name: "survey", content: "Who,Pal 1,Pal 2,Pal 3,Pal 4\n" + listsOf("%s,%s", ",", person), want: named},
		{name: "survey with more", content: "When,Who,Age,Pal 1,Pal 2,Class\n" + pals("May,%s,9,%s,%s,x"), want: named, notice: "the rest are ignored"},
		{name: "two headers", content: "Who,Pal 1,Pal 2\nYou,Pick,Pick\n" + pals("%s,%s,%s"), want: named, notice: "second header"},
		{name: "an attribute", content: listsOf("%s,9,%s", ",", person), o: options{Format: netfile.Lists, Columns: [2]string{"1", "3"}}, want: named},
		{name: "networkx", content: "#a.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3\n3\n", want: "1-2 1-3 2-3"},
		{name: "nearest", content: nearest, err: ambiguous, message: "--format lists"},
		{name: "said to be", content: "a b c\nb c d\n", o: options{Format: netfile.Lists}, want: "a-b a-c b-c b-d"},
		{name: "after other columns", content: "name,age,x,y\na,9,b,c\n", o: options{Format: netfile.Lists, Columns: [2]string{"name", "x"}}, want: "a-b a-c"},
	})
	checkAll(t, netfile.SIF, []sample{
		{name: "by content", content: listsOf("%s pp %s", " ", person) + "Kim\n", want: plus(named, "Kim")},
		{name: "by name.sif", content: "a b\tpd\tc\td\n", want: "a b-c a b-d"},
	})
	const from, to, index = "0,1,2,3,0,1,2,3\n", "1,2,3,0,2,3,4,4\n", "0-1 0-2 0-3 1-2 1-3 2-3 2-4 3-4"
	checkAll(t, netfile.EdgeIndex, []sample{
		{name: "bare", content: from + to, want: index},
		{name: "title", content: "sep=,\nMy edges,,,,,,,\n" + from + to, want: index, notice: "title"},
		{name: "pandas", content: ",0,1,2,3,4,5,6,7\n0," + from + "1," + to, want: index},
	})
}

func TestAttributesAmongLists(t *testing.T) {
	for content, want := range map[string]string{
		listsOf("%s,9,%s", ",", person):                   "--format lists --columns 1,3",
		listsOf("%s,%s,x", ",", person):                   "last neighbour",
		"who,age,town,best,next\n" + pals("%s,9,x,%s,%s"): "--format lists",
		strings.ReplaceAll(nearest, "\n", " 0.5\n"):       "--format lists",
	} {
		f, err := read("f", content, options{})
		if err == nil {
			err = errors.New(fmt.Sprint(f.Doubts))
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want a warning or a refusal with %q for\n%s", err, want, content)
		}
	}
}

// either has the ring in its last two columns, and another graph in its first.
var either = func() (rows string) {
	for k, e := range ring {
		rows += fmt.Sprintf("x%d,x%d,%s,%s\n", k/2, (k/2+3+k%2)%10, people[e[0]], people[e[1]])
	}
	return rows
}()

var nearest = func() (rows string) {
	for u := range 10 {
		rows += fmt.Sprintln(u, (u+1)%10, (u+2)%10, (u+5)%10)
	}
	return rows
}()

// TestAwkwardFiles reads made-up files in the layouts that people export.
func TestAwkwardFiles(t *testing.T) {
	var expected map[string]struct {
		Nodes, Edges int
		Flags        []string
		Message      string
		MayRefuse    bool `json:"may_refuse"`
	}
	data, err := os.ReadFile(dataset.Path(t, "awkward", "expected.json"))
	if err = errors.Join(err, json.Unmarshal(data, &expected)); err != nil || len(expected) == 0 {
		t.Fatal("no expected results:", err)
	}
	for name, want := range expected {
		path, o := dataset.Path(t, "awkward", name), options{Weighted: slices.Contains(want.Flags, "--weighted")}
		f, err := netfile.Open(t.Context(), path, o)
		said := fmt.Sprint(err)
		if want.MayRefuse && errors.Is(err, ambiguous) { // the flag that it names must read the file
			if o.TwoMode = strings.Contains(said, "--two-mode"); strings.Contains(said, "--format lists") {
				o.Format = netfile.Lists
			}
			f, err = netfile.Open(t.Context(), path, o)
		}
		if err == nil {
			said = strings.Join(f.Notices, "\n")
		}
		if !strings.Contains(said, want.Message) || want.Nodes > 0 && (err != nil || f.Network.Nodes() != want.Nodes || f.Network.Edges() != want.Edges) {
			t.Errorf("%s: %s; want %+v", name, said, want)
		}
	}
}

func TestMatricesAreNoEdgeLists(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	counts, named := "", "site,a,b,c,d,e,f\n"
	for i := range 30 {
		row := fmt.Sprintln(rng.IntN(3), rng.IntN(3), rng.IntN(3), rng.IntN(3), rng.IntN(3), rng.IntN(3))
		counts, named = counts+row, named+fmt.Sprintf("s%d,", i)+strings.ReplaceAll(row, " ", ",")
	}
	checkAll(t, netfile.Adjacency, []sample{
		{name: "under its order", content: "4\n0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n", want: "1-2 2-3 3-4"},
		{name: "weights under their order", content: "4\n0 2 0 0\n2 0 3 0\n0 3 0 1\n0 0 1 0\n", o: weighted, want: "1-2:2 2-3:3 3-4:1"},
		{name: "counts", content: counts, err: ambiguous, message: "--two-mode"},
		{name: "named counts", content: named, err: ambiguous, message: "--two-mode"},
		{name: "survey", content: "Name,First choice,Second choice\n" + pals("%s,%s,%s"), err: ambiguous, message: "--format lists"},
		{name: "survey with a date", content: "When,Who,Best friend,Other friend\n" + pals("2024-05-01,%s,%s,%s"), err: ambiguous, message: "--format lists"},
	})
}

func TestRepeatedEntriesAreAdded(t *testing.T) {
	sample{name: "coo", content: npz("coo", 2, 2, "row", ints(0, 0, 1), "col", ints(1, 1, 0), "data", ints(2, 3, 4)), o: weighted, want: "1-2:5", notice: "added"}.check(t, netfile.NPZ)
	sample{name: "mtx", content: banner + "real symmetric\n2 2 2\n2 1 2\n2 1 3\n", o: weighted, want: "1-2:5", notice: "added"}.check(t, netfile.MatrixMarket)
	coords := npz("coo", 3, 3, "coords", npy("<i4", "2, 2", le([]int32{0, 1, 2, 2})), "data", ints(2, 3))
	sample{name: "coords", content: coords, o: weighted, want: "1-3:2 2-3:3"}.check(t, netfile.NPZ)
}
