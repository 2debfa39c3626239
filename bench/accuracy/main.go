// Accuracy prints Markdown tables of each method's error rate and time on
// labelled networks, beside scikit-learn's spectral clustering, igraph's Leiden
// tuned to K, and graph-tool's block model.
//
//	go run ./bench/accuracy [-data DIR] [-seeds N] [-python PATH] [-only A,B] [FOLDER...]
//
// A folder, by default "paper", "labelled", "varied" and "points", lies in the data folder
// and holds NAME.labels beside NAME.edges or NAME.edges.gz for each network, or beside
// NAME.csv.gz for points. Those are joined to their ten nearest, by scikit-learn in its own way.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/score"
)

// A study is the settings of one table.
type study struct {
	data   string
	python string   // "" leaves the peers out
	only   []string // nil for all columns
	seeds  []uint64
}

func main() {
	var s study
	flag.StringVar(&s.data, "data", os.Getenv("SCORE_TESTDATA"), "the data `folder`")
	flag.StringVar(&s.python, "python", "/usr/bin/python3", "an `interpreter` with scikit-learn, igraph or graph-tool; empty for no peers")
	flag.Func("only", "the `columns` to measure, with commas between (default all)", func(list string) error {
		s.only = strings.Split(list, ",")
		return nil
	})
	count := flag.Uint64("seeds", 3, "the `number` of runs to average")
	flag.Parse()
	for seed := range *count {
		s.seeds = append(s.seeds, seed)
	}
	folders := flag.Args()
	if len(folders) == 0 {
		folders = []string{"paper", "labelled", "varied", "points"}
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := s.print(ctx, os.Stdout, folders)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

// print writes the error rates as they come, with a row for each network and one
// for each folder's mean, and then the times.
func (s study) print(ctx context.Context, w io.Writer, folders []string) error {
	if s.data == "" {
		return errors.New("no data folder: set SCORE_TESTDATA or pass -data")
	}
	if len(s.seeds) == 0 {
		return errors.New("-seeds must be at least 1")
	}
	columns, err := s.columns()
	if err != nil {
		return err
	}
	var times strings.Builder
	printHead(w, columns, "Network", "Nodes", "K", "`-k auto`")
	printHead(&times, columns, "Seconds")
	for _, folder := range folders {
		specs, err := s.list(folder)
		if err != nil {
			return err
		}
		mean, total := make([]float64, len(columns)), make([]float64, len(columns))
		for _, spec := range specs {
			about, rates, seconds, err := s.measure(ctx, spec, columns)
			if err != nil {
				return fmt.Errorf("%s: %w", spec.Name, err)
			}
			printRow(w, spec.Name+" | "+about, rates)
			printRow(&times, spec.Name, seconds)
			floats.AddScaled(mean, 1/float64(len(specs)), rates)
			floats.Add(total, seconds)
		}
		printRow(w, "**Mean of "+folder+"** | | |", mean)
		printRow(&times, "**All of "+folder+"**", total)
	}
	fmt.Fprintf(w, "\n%s", &times)
	for _, c := range columns {
		if c.missing != "" {
			fmt.Fprintf(w, "\n%s was not run: %s has %v.\n", c.name, s.python, c.missing)
		}
	}
	return nil
}

func printHead(w io.Writer, columns []*column, cells ...string) {
	for _, c := range columns {
		cells = append(cells, c.name)
	}
	fmt.Fprintf(w, "| %s |\n|---|%s\n", strings.Join(cells, " | "), strings.Repeat("--:|", len(cells)-1))
}

func printRow(w io.Writer, head string, cells []float64) {
	fmt.Fprintf(w, "| %s |", head)
	for _, x := range cells {
		if math.IsNaN(x) {
			fmt.Fprint(w, " missing |")
		} else {
			fmt.Fprintf(w, " %.3f |", x)
		}
	}
	fmt.Fprintln(w)
}

// list returns the labelled networks of a folder, by name.
func (s study) list(folder string) ([]workload.Spec, error) {
	entries, err := os.ReadDir(filepath.Join(s.data, folder))
	if err != nil {
		return nil, err
	}
	var specs []workload.Spec
	for _, e := range entries {
		name, ok := strings.CutSuffix(e.Name(), ".labels")
		if !ok {
			continue
		}
		edges := path.Join(folder, name+".edges")
		if _, err := os.Stat(filepath.Join(s.data, edges+".gz")); err == nil {
			edges += ".gz"
		}
		spec := workload.PointSpec(folder, name)
		if _, err := os.Stat(filepath.Join(s.data, spec.File)); err != nil {
			spec.File = edges
		}
		specs = append(specs, spec)
	}
	if len(specs) == 0 {
		return nil, fmt.Errorf("%s holds no .labels file", filepath.Join(s.data, folder))
	}
	return specs, nil
}

// measure returns the cells that describe a network, and each column's error and
// time.
func (s study) measure(ctx context.Context, spec workload.Spec, columns []*column) (about string, rates, seconds []float64, err error) {
	g, err := spec.Load(ctx, s.data)
	if err != nil {
		return "", nil, nil, err
	}
	if i := slices.Index(g.Labels, -1); i >= 0 {
		return "", nil, nil, fmt.Errorf("node %s has no label", g.Name(i))
	}
	g.K = slices.Max(g.Labels) + 1
	choice, err := score.ChooseK(ctx, g.Network, score.Options{})
	if err != nil {
		return "", nil, nil, err
	}
	if about = fmt.Sprintf("%d | %d | %d", g.Nodes(), g.K, choice.K); choice.AtLeast {
		about += "+"
	}
	if len(choice.Coarser) > 0 {
		about += " (" + strings.Trim(strings.ReplaceAll(fmt.Sprint(choice.Coarser), " ", ", "), "[]") + ")"
	}
	rates, seconds = make([]float64, len(columns)), make([]float64, len(columns))
	for i, c := range columns {
		if rates[i], seconds[i], err = c.measure(ctx, g); err != nil {
			return "", nil, nil, fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return about, rates, seconds, nil
}
