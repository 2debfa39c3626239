package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

func duration(seconds float64) string {
	switch {
	case seconds >= 99.95:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds >= 0.9995:
		return fmt.Sprintf("%.3g s", seconds)
	case seconds >= 0.9995e-3:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g µs", seconds*1e6)
}

func (s setting) describe() string {
	text := "default threads"
	if s.threads == 1 {
		text = "1 thread"
	} else if s.threads > 1 {
		text = fmt.Sprint(s.threads, " threads")
	}
	if s.basis > 0 {
		text += fmt.Sprint(", basis ", s.basis)
	}
	return text
}

func (o outcome) summary() string {
	switch {
	case o.Failure != "":
		return o.Failure
	case len(o.Times) == 0:
		return "over " + duration(o.Bound)
	}
	return duration(o.time())
}

func (o outcome) remarks() string {
	if len(o.Times) == 0 {
		return cmp.Or(oneLine(o.Note), "stopped")
	}
	return list(count(o.Products, "%d products"), count(o.Peak>>20, "%d MiB"), cmp.Or(o.Note, "agrees"))
}

// count formats n, unless it is 0.
func count(n int, format string) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf(format, n)
}

// oneLine makes text fit a cell.
func oneLine(text string) string {
	return fmt.Sprintf("%.200s", strings.Join(strings.Fields(strings.ReplaceAll(text, "|", " ")), " "))
}

// times formats a ratio. A loss is in bold.
func times(ratio float64, bound bool) string {
	switch {
	case ratio == 0:
		return ""
	case bound:
		return fmt.Sprintf("over %.2f×", ratio)
	case ratio < 1:
		return fmt.Sprintf("**%.2f×**", ratio)
	}
	return fmt.Sprintf("%.2f×", ratio)
}

func printCells(w io.Writer, cells ...string) {
	fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
}

func printHeader(w io.Writer, cells ...string) {
	printCells(w, cells...)
	fmt.Fprintf(w, "|%s\n", strings.Repeat("---|", len(cells)))
}

// cells returns r as a line of the main table, with columns for backends.
func (r row) cells(backends []string) []string {
	peers := r.ranking()
	var names []string
	for _, o := range peers {
		names = append(names, o.Name+" "+o.summary())
	}
	if r.Failure != "" {
		names = []string{r.Failure + ": " + oneLine(r.Cause)}
	}
	cells, note := []string{r.Title, r.Workload, list(names...)}, ""
	for _, name := range backends {
		o, ok := r.backend(name)
		if !ok {
			cells = append(cells, "", "")
			continue
		}
		cells = append(cells, o.summary(), times(r.ratio(o)))
		switch {
		case len(peers) == 0:
		case o.Misplaced != nil && peers[0].Misplaced != nil:
			note = fmt.Sprintf("%d, %d misplaced", *o.Misplaced, *peers[0].Misplaced)
		case slices.Contains([]string{"smallest", "svd", "factor", "modes"}, r.Job) && peers[0].Peak > 0:
			note = fmt.Sprintf("%d, %d MiB", o.Peak>>20, peers[0].Peak>>20)
		}
	}
	return append(cells, note)
}

// printRatios prints the main table. Its last column is of the last back end.
func printRatios(w io.Writer, rows []row) {
	backends, header := backendsOf(rows), []string{"Job", "Workload", "Peers, fastest first"}
	for _, name := range backends {
		header = append(header, "`"+name+"`", "Ratio")
	}
	printHeader(w, append(header, "Ours, peer")...)
	for _, r := range rows {
		printCells(w, r.cells(backends)...)
	}
}

// printMeans sums up each job's ratios on the real networks.
func printMeans(w io.Writer, rows []row) {
	printHeader(w, "Job", "Back end", "Real networks", "Geometric mean", "Least", "Greatest")
	var jobs []string
	byJob := map[string][]row{}
	for _, r := range rows {
		if r.Real {
			if byJob[r.Job] = append(byJob[r.Job], r); len(byJob[r.Job]) == 1 {
				jobs = append(jobs, r.Job)
			}
		}
	}
	for _, job := range jobs {
		for _, name := range backendsOf(byJob[job]) {
			var ratios []float64
			bounds := false
			for _, r := range byJob[job] {
				o, _ := r.backend(name)
				if ratio, bound := r.ratio(o); ratio > 0 {
					ratios, bounds = append(ratios, ratio), bounds || bound
				}
			}
			if len(ratios) > 0 {
				printCells(w, job, "`"+name+"`", fmt.Sprintf("%d of %d", len(ratios), len(byJob[job])),
					times(stat.GeometricMean(ratios, nil), bounds), times(slices.Min(ratios), false), times(slices.Max(ratios), false))
			}
		}
	}
}

// printDetails prints each entrant's setting, turns and answer.
func printDetails(w io.Writer, rows []row) {
	printHeader(w, "Job", "Workload", "Library", "Setting", "Turns", "Answer")
	for _, r := range rows {
		for _, o := range slices.Concat(r.Ours, r.ranking()) {
			var turns []string
			for _, t := range o.Times {
				turns = append(turns, duration(t))
			}
			printCells(w, r.Title, r.Workload, o.Name, list(o.Setting, count(o.Tried, "best of %d")),
				cmp.Or(list(turns...), o.summary()), o.remarks())
		}
	}
}

// printMachine lists the CPU, the versions and the BLAS kernels that ran.
func printMachine(w io.Writer, rows []row) {
	fmt.Fprintf(w, "- %s, %d threads, %s/%s\n", cpuName(), runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH)
	lines := []string{"C++ flags: `" + cxxFlags + "`"}
	for _, r := range rows {
		for _, o := range slices.Concat(r.Ours, r.Peers) {
			if o.About != "" {
				lines = append(lines, o.About)
			}
		}
	}
	for _, v := range os.Environ() {
		if strings.HasPrefix(v, "OPENBLAS_") || strings.HasPrefix(v, "OMP_") {
			lines = append(lines, "`"+v+"`")
		}
	}
	slices.Sort(lines)
	for _, line := range slices.Compact(lines) {
		fmt.Fprintln(w, "-", line)
	}
}

func cpuName() string { return cmp.Or(procField("/proc/cpuinfo", "model name"), "unknown CPU") }

// procField returns a value from a file of "name: value" lines, or "".
func procField(path, name string) string {
	text, _ := os.ReadFile(path) // only Linux has it
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
