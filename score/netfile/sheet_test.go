package netfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/score/netfile"
)

// book returns a workbook whose one sheet has that XML, with a date in style 1 and a time in style 2.
func book(sheet string) string {
	return zipped("xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="s"/></sheets></workbook>`, "xl/1.xml", sheet,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="s" Type="x/worksheet" Target="1.xml"/><Relationship Type="x/styles" Target="y.xml"/></Relationships>`,
		"xl/y.xml", `<styleSheet><numFmt numFmtId="170" formatCode="yyyy\-mm\-dd hh:mm"/><numFmt numFmtId="171" formatCode="0&quot; days&quot;"/>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="170"/><xf numFmtId="171"/></cellXfs></styleSheet>`)
}

func TestCellsOfASheet(t *testing.T) {
	word := func(s string) string { return `<c t="inlineStr"><is><t>` + s + `</t></is></c>` }
	sheet := func(after string, rows ...string) (xml string) {
		for i, row := range rows {
			xml += fmt.Sprintf(`<row r="%d">%s</row>`, i+1, row)
		}
		return "<worksheet><sheetData>" + xml + "</sheetData>" + after + "</worksheet>"
	}
	head := word("source") + word("target")
	whole := sheet("", head, word("a")+word("b"), word("b")+word("c"))
	checkAll(t, netfile.EdgeList, []sample{
		{name: "merged", content: book(sheet(`<mergeCells><mergeCell ref="A2:A3"/></mergeCells>`, head, word("a")+word("b"), "<c/>"+word("c"), "<c/>"+word("d"))), want: "a-b a-c d"},
		{name: "no comments", content: book(sheet("", head, word("# 1")+word("b"), word("// 2")+word("b"), word("%")+word("b"))), want: "# 1-b %-b // 2-b"},
		{name: "escapes", content: book(sheet("", head, word("a_x000D_")+word("b_x005F_x0041_"), word("a")+word("c_x0021_"))), want: "a-b_x0041_ a-c!"},
		{name: "dates", content: book(sheet("", head, word("a")+`<c s="1"><v>45352</v></c>`, word("a")+`<c s="2"><v>45352.75</v></c>`, word("a")+`<c s="3"><v>7</v></c>`)),
			want: "2024-03-01 18:00:00-a 2024-03-01-a 7-a"},
		{name: "formula", content: book(sheet("", head, word("a")+word("b"), word("c")+"<c><f>A2</f><v/></c>")), want: "a-b c", notice: "formula"},
		{name: "cut between rows", content: book(whole[:strings.LastIndex(whole, "<row")]), err: malformed, message: "cut short"},
	})
}

func TestAFlippedBitInAWorkbookIsFound(t *testing.T) {
	whole := workbook("S", "from,to\nann,bo\nbo,cy")
	for bit := 0; bit < 8*len(whole); bit += 7 {
		flipped := []byte(whole)
		flipped[bit/8] ^= 1 << (bit % 8)
		if f, err := read("f", string(flipped), options{}); err == nil && describe(f.Network) != "ann-bo bo-cy" {
			t.Fatalf("bit %d gives %q", bit, describe(f.Network))
		}
	}
}

// Each sheet, or each row, is within the limit by itself.
func TestAWorkbookHasOneBudget(t *testing.T) {
	skipUnderRace(t)
	var links, sheets string
	for k := range 500 {
		links += fmt.Sprintf(`<Relationship Id="%d" Type="x/worksheet" Target="1.xml"/>`, k)
		sheets += fmt.Sprintf(`<sheet name="%d" r:id="%[1]d"/>`, k)
	}
	for name, content := range map[string]string{
		"sheets": zipped("xl/workbook.xml", "<workbook>"+sheets+"</workbook>", "xl/_rels/workbook.xml.rels", "<Relationships>"+links+"</Relationships>",
			"xl/1.xml", "<worksheet>"+strings.Repeat(" ", 1<<20)+"</worksheet>"),
		"far cell": book(`<worksheet><row><c><v>1</v></c><c r="XFD1"><v>2</v></c></row>` + strings.Repeat("<row><c><v>1</v></c><c><v>2</v></c></row>", 50_000) + "</worksheet>"),
	} {
		sample{name: name, content: content, o: options{Columns: [2]string{"1", "2"}}, err: overLimit, message: "times its size"}.check(t, "")
	}
}
