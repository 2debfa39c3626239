package main

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/score/network"
)

func TestNamesComeBackFromTheTable(t *testing.T) {
	kept := []string{"007", "NA", "-5", "-1.5e3", "-.5", "a-b", "a,b", `say "hi"`, " padded ", "two\nlines", "x;=1", "#tag", "'tis", "Zoë"}
	formulas := []string{"=1+1", "+1", "-", "-1+1", "-A1", "@sum", "\t=1", " =1", "'=1+1", "＝1"}
	names := slices.Concat(kept, formulas)
	g, err := network.FromEdges(len(names), nil, nil, nil)
	if err == nil {
		g, err = g.WithNames(names)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, verbatim := range []bool{false, true} {
		a := assignment{g: g, labels: make([]int, len(names)), escaper: escaper{verbatim}}
		var text strings.Builder
		if err := a.write(&text); err != nil {
			t.Fatal(err)
		}
		reader := csv.NewReader(strings.NewReader(text.String()))
		reader.Comment, reader.TrimLeadingSpace = '#', true
		rows, err := reader.ReadAll()
		if err != nil || len(rows) != len(names)+1 {
			t.Fatalf("%d rows, %v, in\n%s", len(rows), err, &text)
		}
		changed := 0
		for i, want := range names {
			if !verbatim && i >= len(kept) {
				want = "'" + want
				changed++
			}
			if got := rows[i+1][0]; got != want {
				t.Errorf("verbatim %t: %q came back as %q, want %q", verbatim, names[i], got, want)
			}
		}
		j := &job{stderr: io.Discard}
		if a.warn(j, g); verbatim != (j.warnings == nil) || !verbatim && !strings.Contains(j.warnings[0], counted(changed, "name")) {
			t.Errorf("verbatim %t: %d names were escaped, with the warnings %q", verbatim, changed, j.warnings)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"Zoë 東京 \"λ\"":    "Zoë 東京 \"λ\"",
		"\x1b[2Ja\r\nb\a": `\x1b[2Ja\r\nb\a`,
		"a\u202eb\u009b":  `a\u202eb\u009b`,
		"caf\xe9":         `caf\xe9`,
	} {
		if got := printable(text); got != want {
			t.Errorf("printable(%q) = %q, want %q", text, got, want)
		}
	}
}
