package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/score/netfile"
)

func (j *job) infoCommand() *cobra.Command {
	var in input
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info FILE",
		Short: "Describe a network file",
		Long: `Info reads a network as the other commands do, and describes it. Edges are counted
in the simple undirected network: once each, and without loops.

` + formatsHelp,
		Example: `  score info network.gml
  score info flights.csv --columns origin,dest --json`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := in.prepare(j, args[0]); err != nil {
				return err
			}
			var d description
			if err := j.plan(standardOutput(&d, asJSON)); err != nil {
				return err
			}
			f, err := in.read(cmd.Context(), j)
			if err != nil {
				return err
			}
			d = in.describe(f)
			return j.commit()
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	addFlagGroup(cmd, in.text.addFlags, in.addFlags)
	return cmd
}

const formatsHelp = `FILE is a table of edges or of neighbours or an adjacency table, as text or in Excel, or a
Matrix Market, SciPy, NumPy, MATLAB, GML, GraphML, GEXF, Pajek, SIF or METIS file. It may
be compressed with gzip, zstd or bzip2, or lie in a zip or tar archive. FILE:NAME picks a
member, a sheet or a variable, and - is standard input.`

// A description says what was read from a file.
type description struct {
	File             string   `json:"file"`
	Format           string   `json:"format"`
	Columns          []string `json:"columns"`
	Weighted         bool     `json:"weighted"`
	Nodes            int      `json:"nodes"`
	Edges            int      `json:"edges"`
	Components       int      `json:"components"`
	LargestComponent int      `json:"largest_component"`
	Isolated         int      `json:"isolated"`
	MeanDegree       float64  `json:"mean_degree"`
	MaxDegree        int      `json:"max_degree"`
	Dropped          dropped  `json:"dropped"`
	Attributes       []string `json:"attributes"`
	Notices          []string `json:"notices"`

	weighs bool // Some edge has a weight other than 1.
}

// dropped is network.Dropped with the names that JSON gives it.
type dropped struct {
	Loops    int `json:"loops"`
	Reversed int `json:"reversed"`
	Repeats  int `json:"repeats"`
	Zeros    int `json:"zero_weights"`
	Unequal  int `json:"unequal_weights"`
}

// describe must be called by all ranks together.
func (in *input) describe(f *netfile.File) description {
	g := f.Network
	d := description{
		File: in.path, Format: string(f.Format), Weighted: in.options.Weighted || in.options.WeightKey != "",
		Nodes: g.Nodes(), Edges: g.Edges(), MeanDegree: 2 * float64(g.Edges()) / float64(max(g.Nodes(), 1)),
		Dropped: dropped(g.Dropped()), Attributes: orEmpty(f.Attributes()), Notices: orEmpty(f.Notices),
	}
	d.Columns = slices.DeleteFunc(slices.Clone(f.Columns[:]), func(name string) bool { return name == "" })
	var component []int32
	component, d.Components = g.Components()
	for _, size := range tally(component, d.Components) {
		d.LargestComponent = max(d.LargestComponent, size)
		if size == 1 {
			d.Isolated++
		}
	}
	rowPtr, _, weight := g.CSR()
	d.weighs = slices.Contains(comm.Each(comm.Of(g.Ranks()), slices.ContainsFunc(weight, func(w float64) bool { return w != 1 })), true)
	for i := 1; i < len(rowPtr); i++ {
		d.MaxDegree = max(d.MaxDegree, rowPtr[i]-rowPtr[i-1])
	}
	d.MaxDegree = slices.Max(comm.Each(comm.Of(g.Ranks()), d.MaxDegree))
	return d
}

// announce is describe for a command that goes on to compute. It opens the
// summary, and turns the reader's doubts into warnings.
func (in *input) announce(j *job, f *netfile.File) description {
	d := in.describe(f)
	brief := d
	if rowPtr, _, _ := f.Network.Arcs(); rowPtr != nil {
		brief.Dropped.Reversed = 0 // Both directions were kept.
	}
	brief.Notices = slices.DeleteFunc(slices.Clone(d.Notices), func(s string) bool { return slices.Contains(f.Doubts, s) })
	brief.printBrief(j.summary())
	for _, doubt := range f.Doubts {
		j.warnf("%s", doubt)
	}
	return d
}

// tally counts the labels 0 to groups−1, and skips negative ones.
func tally[T int | int32](labels []T, groups int) []int {
	sizes := make([]int, groups)
	for _, label := range labels {
		if label >= 0 {
			sizes[label]++
		}
	}
	return sizes
}

func (d *description) print(s sheet) {
	d.printBrief(s)
	s.printf("degrees", "mean %.1f, largest %d", d.MeanDegree, d.MaxDegree)
	if len(d.Attributes) > 0 {
		s.printf("attributes", "%s", strings.Join(d.Attributes, ", "))
	}
}

// printBrief prints what a user must know before trusting a result.
func (d *description) printBrief(s sheet) {
	edge, connected := when(d.weighs, "weighted ")+"edge", when(d.Components == 1, ", connected")
	s.printf("file", "%s, in format %s", displayName(d.File), d.Format)
	if len(d.Columns) > 0 {
		s.printf("columns", "%q and %q hold the ends", d.Columns[0], d.Columns[1])
	}
	s.printf("network", "%s, %s%s", counted(d.Nodes, "node"), counted(d.Edges, edge), connected)
	if d.Components > 1 {
		s.printf("components", "%d, the largest of %s; %s", d.Components, counted(d.LargestComponent, "node"), counted(d.Isolated, "isolated node"))
	}
	var losses []string
	for _, loss := range []struct {
		count        int
		noun, phrase string
	}{
		{d.Dropped.Reversed, "edge", "the second direction of %s listed both ways"},
		{d.Dropped.Loops, "loop", "%s"},
		{d.Dropped.Repeats, "repeated edge", "%s"},
		{d.Dropped.Zeros, "edge", "%s of weight 0"},
		{d.Dropped.Unequal, "edge", "all but the largest weight of %s listed with several"},
	} {
		if loss.count > 0 {
			losses = append(losses, fmt.Sprintf(loss.phrase, counted(loss.count, loss.noun)))
		}
	}
	if len(losses) > 0 {
		s.printf("dropped", "%s", strings.Join(losses, "; "))
	}
	for _, notice := range d.Notices {
		s.printf("note", "%s", notice)
	}
}
