package main

import (
	"io"
	"strings"
	"testing"
)

// withRatios returns a table in which go takes so many times as long on the jobs a, b, …
func withRatios(ratios ...float64) table {
	t := table{backends: []string{"openblas", "go"}}
	for i, ratio := range ratios {
		t.rows = append(t.rows, row{string(rune('a' + i)), []float64{1, ratio}})
	}
	return t
}

func TestRecommendation(t *testing.T) {
	const tied = "Use go: the two are within 5% on average, and it needs no library."
	for _, c := range []struct {
		ratios []float64
		want   string
	}{
		{[]float64{1.04}, tied},
		{[]float64{0.96}, tied},
		{[]float64{2, 0.5}, tied + " But openblas is faster for: a."},
		{[]float64{1.06}, "Use openblas: it is 1.06 times as fast on average."},
		{[]float64{0.25, 1}, "Use go: it is 2.00 times as fast on average."},
		{[]float64{0.5, 32, 0.5}, "Use openblas: it is 2.00 times as fast on average. But go is faster for: a; c."},
	} {
		if got := withRatios(c.ratios...).recommendation(); got != c.want {
			t.Errorf("ratios %v: got %q, want %q", c.ratios, got, c.want)
		}
	}
}

func TestTable(t *testing.T) {
	var out strings.Builder
	want := "job  openblas  go      go/openblas\na    1.00 s    250 ms  0.25\n"
	if err := withRatios(0.25).print(&out); err != nil || out.String() != want {
		t.Errorf("got %q, %v, want %q", &out, err, want)
	}
}

func TestOneBackEndSaysHowToGetAnother(t *testing.T) {
	alone := table{[]string{"go"}, []row{{"a", []float64{2}}}}
	var out strings.Builder
	if err := alone.print(&out); err != nil || out.String() != "job  go\na    2.00 s\n" {
		t.Errorf("got %q, %v", &out, err)
	}
	if got := alone.recommendation(); !strings.Contains(got, "TAGS=openblas") {
		t.Errorf("got %q", got)
	}
}

func TestPatternsIgnoreCase(t *testing.T) {
	for pattern, want := range map[string]int{".": len(jobs), "Product": 1, "lanczos|FACTOR": 4} {
		if got, err := choose(pattern); err != nil || len(got) != want {
			t.Errorf("%s: got %d jobs, %v, want %d", pattern, len(got), err, want)
		}
	}
}

func TestNoMatchListsTheJobs(t *testing.T) {
	err := run(t.Context(), []string{"-bench", "nothing"}, io.Discard, io.Discard)
	for _, j := range jobs {
		if err == nil || !strings.Contains(err.Error(), j.name) {
			t.Errorf("got %v, want an error that names %q", err, j.name)
		}
	}
}

func TestBadArguments(t *testing.T) {
	for args, want := range map[string]string{"-bench (": "not a regular expression", "product": "unexpected argument"} {
		err := run(t.Context(), strings.Fields(args), io.Discard, io.Discard)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", args, err, want)
		}
	}
}
