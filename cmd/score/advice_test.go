package main

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scorekernel/scorekernel/cmd/score/internal/figure"
	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/internal/dataset"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// detected returns a detection that has found k communities of g, with the result.
func detected(t *testing.T, g *network.Network, k int, o score.Options) (*detection, *score.Result) {
	t.Helper()
	d := &detection{job: newJob(kernel.Ranks{}), k: k, solver: solver{o}}
	d.stderr = io.Discard
	found, err := score.Detect(t.Context(), g, k, o)
	if err != nil {
		t.Fatal(err)
	}
	d.record(g, found)
	d.advise(found)
	return d, found
}

// A long ring with a small clique here and there has only local vectors.
func TestUselessResultIsWarnedOf(t *testing.T) {
	const n = 3000
	var from, to []int32
	for i := range int32(n) {
		from, to = append(from, i), append(to, (i+1)%n)
	}
	for c, first := range []int32{0, 1000, 2000} {
		for i := range int32(8 + c) {
			for j := range i {
				from, to = append(from, first+i), append(to, first+j)
			}
		}
	}
	g, _ := network.FromEdges(n, from, to, nil)
	d, _ := detected(t, g, 3, score.Options{})
	for _, want := range []string{"% of the nodes are in 1 of the communities", "the vectors sit on", "try --method robust"} {
		if !strings.Contains(strings.Join(d.warnings, "\n"), want) {
			t.Errorf("no %q in %q", want, d.warnings)
		}
	}
}

func TestTakeoversAreWarnedOf(t *testing.T) {
	example := readFile(t, "../../examples/planted.edges")
	chain := example + "5 1000\n" + repeated("100%d 100%d\n", 9)
	hub := func(leaves int) string { return example + repeated("0 x%d-%d\n", leaves) }
	weight := strings.ReplaceAll(example, "\n", " 1\n") + "5 6 1e12\n"
	for _, c := range []struct {
		edges, args string
		ranks       int
		want        string // a pattern for all the warnings
	}{
		{example, "-k auto", 1, `^$`},
		{chain, "-k 3", 1, `a chain .* near node "100\d".* try --method robust`},
		{chain, "-k 3", 3, `a chain .* near node "100\d".* try --method robust`},
		{chain, "-k 3 --method robust", 1, `^$`},
		{hub(1000), "-k 3", 1, `a hub, node "0".* try --method robust`},
		{hub(2000), "-k auto", 1, `-k auto is too low.* hub, node "0".* try -k 3 --method robust$`},
		{hub(2000), "-k 3 --method robust", 1, `^$`},
		{weight, "-k 3 --weighted", 2, `weight at node "[56]".* try capping`},
		{weight, "-k 3 --weighted --method dscore", 1, `weight at node "[56]".* try capping`},
	} {
		r, _ := detect(t, c.ranks, append(strings.Fields(c.args), writeFile(t, c.edges))...)
		warned := r.Takeover != nil || r.Choice != nil && r.Choice.Takeover != nil
		if text := strings.Join(r.Warnings, "; "); !regexp.MustCompile(c.want).MatchString(text) || warned != (text != "") {
			t.Errorf("%s on %d ranks: got %q and %+v, want %s", c.args, c.ranks, text, r.Takeover, c.want)
		}
	}
}

// In the graph of each point's 10 nearest neighbours, the components differ in density.
func TestNoLargeComponentOfPointsIsLeftOut(t *testing.T) {
	text, err := outfile.Read(dataset.Path(t, "points", "chameleon_t7.csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	var points [][2]float64
	for line := range strings.Lines(string(text)) {
		var p [2]float64
		if _, err := fmt.Sscanf(line, "%f,%f", &p[0], &p[1]); err != nil {
			t.Fatal(err)
		}
		points = append(points, p)
	}
	var from, to []int32
	for i, p := range points {
		nearest, distances := make([]int32, 11), slices.Repeat([]float64{math.Inf(1)}, 11) // with p itself
		for j, q := range points {
			if d := (p[0]-q[0])*(p[0]-q[0]) + (p[1]-q[1])*(p[1]-q[1]); d < distances[10] {
				at, _ := slices.BinarySearch(distances, d)
				nearest, distances = slices.Insert(nearest[:10], at, int32(j)), slices.Insert(distances[:10], at, d)
			}
		}
		from, to = append(from, slices.Repeat([]int32{int32(i)}, 11)...), append(to, nearest...)
	}
	g, _ := network.FromEdges(len(points), from, to, nil)
	_, found := detected(t, g, 9, score.Options{Tol: 1e-5, Starts: 3})
	component, count := g.Components()
	left := make([]int, count)
	for i, label := range found.Labels {
		if label < 0 {
			left[component[i]]++
		}
	}
	if most := slices.Max(left); most >= len(points)/18 {
		t.Errorf("a component of %d nodes is left out", most)
	}
}

func TestPaperNetworksGetNoWarning(t *testing.T) {
	for name, k := range map[string]int{
		"caltech": 8, "dolphins": 2, "football": 11, "karate": 2, "polblogs": 2, "polbooks": 2, "simmons": 4, "ukfaculty": 3,
	} {
		path := dataset.Path(t, "paper", name+".edges")
		for _, method := range score.Methods() {
			for _, k := range []string{fmt.Sprint(k), "auto"} {
				r, _ := detect(t, 1, path, "-k", k, "--method", method.String())
				if r.Takeover != nil || r.Choice != nil && r.Choice.Takeover != nil {
					t.Errorf("%s, %v, -k %s: %q", name, method, k, r.Warnings)
				}
			}
		}
		f, err := netfile.Open(t.Context(), path, netfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if d, _ := detected(t, f.Network, k, score.Options{}); len(d.warnings) > 0 || oneWay(f) > 0 {
			t.Errorf("%s: %q, with %v one way", name, d.warnings, oneWay(f))
		}
	}
}

// Where the signal is weak, robust uses more than K vectors.
func TestRobustPlotMarksTheGapAtK(t *testing.T) {
	m, err := dcbm.Design{Nodes: 400, P: dcbm.PlantedP(6, 1, 0.05), MeanDegree: 30}.Model(1)
	if err != nil {
		t.Fatal(err)
	}
	g, err := m.Sample(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	var stages []string
	o := score.Options{Method: score.Robust, Progress: func(p score.Progress) { stages = append(stages, p.Stage) }}
	d, found := detected(t, g, 3, o)
	if d.draw(g, found); found.Vectors <= 3 || d.panels[0].(figure.Scree).K != 3 {
		t.Errorf("with %d vectors, the panel is %+v", found.Vectors, d.panels[0])
	}

	// The spinner shows these words.
	stages = nil
	if _, err := score.ChooseK(t.Context(), g, o); err != nil || !slices.Equal(slices.Compact(stages), []string{"counting communities"}) {
		t.Errorf("-k auto has the stages %q, and error %v", slices.Compact(stages), err)
	}
}
