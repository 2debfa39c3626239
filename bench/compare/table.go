package main

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/scorekernel/scorekernel/kernel"
)

// tie is the greatest ratio of two times that noise is taken to explain.
const tie = 1.05

// A table holds the times of one back end, or of a BLAS and then go.
type table struct {
	backends []string
	rows     []row
}

type row struct {
	job     string
	seconds []float64 // by back end
}

// ratio returns how many times as fast as the second back end the first is.
func (r row) ratio() float64 { return r.seconds[1] / r.seconds[0] }

// header says what each back end runs on.
func header(backends []kernel.Backend) string {
	var parts []string
	for _, b := range backends {
		part := fmt.Sprintf("%s: %s", b, b.Describe())
		if calls := b.BLASCalls(); calls != "" {
			part += ", BLAS calls: " + calls
		}
		parts = append(parts, part)
	}
	return fmt.Sprintf("%s; threads: %d", strings.Join(parts, "; "), runtime.GOMAXPROCS(0))
}

func (t table) print(w io.Writer) error {
	out, compared := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), len(t.backends) > 1
	fmt.Fprint(out, "job\t", strings.Join(t.backends, "\t"))
	if compared {
		fmt.Fprintf(out, "\t%s/%s", t.backends[1], t.backends[0])
	}
	for _, r := range t.rows {
		fmt.Fprint(out, "\n", r.job)
		for _, seconds := range r.seconds {
			fmt.Fprint(out, "\t", duration(seconds))
		}
		if compared {
			fmt.Fprintf(out, "\t%.2f", r.ratio())
		}
	}
	fmt.Fprintln(out)
	return out.Flush()
}

func duration(seconds float64) string {
	if seconds >= 0.9995 {
		return fmt.Sprintf("%.2f s", seconds)
	}
	return fmt.Sprintf("%.3g ms", seconds*1e3)
}

// recommendation picks a back end by the geometric mean of the ratios, and names
// the jobs on which the other is faster. A tie goes to go, which needs no library.
func (t table) recommendation() string {
	if len(t.backends) == 1 {
		return "This build has only the go back end. For another, install OpenBLAS and LAPACKE and run " +
			"make bench-compare TAGS=openblas; build_tags.md covers other libraries."
	}
	var ratios []float64
	var wins [2][]string
	for _, r := range t.rows {
		ratios = append(ratios, r.ratio())
		if r.ratio() > tie {
			wins[0] = append(wins[0], r.job)
		} else if 1/r.ratio() > tie {
			wins[1] = append(wins[1], r.job)
		}
	}
	best, other, lead := 0, 1, stat.GeometricMean(ratios, nil)
	if lead <= tie {
		best, other, lead = 1, 0, 1/lead
	}
	reason := fmt.Sprintf("it is %.2f times as fast on average", lead)
	if lead <= tie {
		reason = fmt.Sprintf("the two are within %.0f%% on average, and it needs no library", 100*(tie-1))
	}
	text := fmt.Sprintf("Use %s: %s.", t.backends[best], reason)
	if len(wins[other]) > 0 {
		text += fmt.Sprintf(" But %s is faster for: %s.", t.backends[other], strings.Join(wins[other], "; "))
	}
	return text
}
