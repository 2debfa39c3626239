package main

import (
	"context"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/network"
)

// maxPlanted bounds -k, since the model holds K×K matrices and factorises them.
const maxPlanted = 1000

// simulation is one run of the simulate command.
type simulation struct {
	*job
	design         dcbm.Design
	k              int
	across         float64
	preset         choice
	experiment     bool // The preset stands as in the paper.
	edges, answers filename
	table          assignment
}

func (j *job) simulateCommand() *cobra.Command {
	s := &simulation{
		job: j, design: dcbm.Design{Nodes: 1000, MeanDegree: 20, Tail: 5},
		k: 4, across: 0.1, preset: oneOf("", "strong", "weak"), edges: "-",
	}
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Sample a network with known communities",
		Long: `Simulate samples a degree-corrected block model and writes its edges, one a line, with
nodes numbered from 0. The communities have equal sizes and are dealt at random. The
degrees follow a Pareto law.

A --preset is one of the two experiments in the SCORE+ paper: four consecutive
communities with a strong or a weak signal, and degrees that grow with --nodes. Together
with --degree it supplies only the paper's rates between communities.`,
		Example: `  score simulate -n 5000 -k 3 -o network.edges --labels truth.csv
  score simulate --preset weak -n 4000 | score detect - -k 4
  score simulate --preset strong -n 1e6 --degree 40 -o large.edges.gz`,
		Args: noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := s.prepare(cmd); err != nil {
				return err
			}
			return s.run(cmd.Context())
		},
	}
	flags, d := cmd.Flags(), &s.design
	flags.VarP(count(&d.Nodes, 2, math.MaxInt32), "nodes", "n", "number of nodes")
	flags.VarP(count(&s.k, 1, maxPlanted), "communities", "k", "number of communities `K`")
	flags.Var(positive(&d.MeanDegree), "degree", "mean degree")
	flags.Var(number{&s.across, "a number from 0 up", func(x float64) bool { return x >= 0 }},
		"across", "rate of links across communities, where that inside is 1")
	flags.Var(number{&d.Tail, "a number above 1, or 0", func(x float64) bool { return x > 1 || x == 0 }},
		"tail", "tail index of the degrees: the lower, the larger the hubs; 0 makes them equal")
	flags.Var(number{&d.Mixed, "a number from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 }},
		"mixed", "share of the nodes that belong to several communities")
	flags.Var(&s.preset, "preset", "experiment of the paper: "+s.preset.list())
	flags.VarP(&s.edges, "output", "o", "write the edges here; - is standard output")
	flags.Var(&s.answers, "labels", "write the true communities here, as CSV that --truth reads")
	return cmd
}

func (s *simulation) prepare(cmd *cobra.Command) error {
	if err := s.alone("score simulate"); err != nil {
		return err
	}
	s.design.P = dcbm.PlantedP(s.k, 1, s.across)
	if s.preset.value != "" {
		given := func(name string) bool { return cmd.Flag(name).Changed }
		s.design.P = []*mat.SymDense{dcbm.StrongP(), dcbm.WeakP()}[s.preset.index()]
		s.experiment = !given("degree")
		if s.k != s.design.P.SymmetricDim() || given("across") {
			return usagef("--preset fixes four communities and the rates between them; leave out -k and --across")
		}
		if s.experiment && (given("tail") || given("mixed")) {
			return usagef("--preset alone is the paper's experiment; add --degree to change --tail or --mixed")
		}
	}
	return s.plan(
		output{string(s.edges), func(w io.Writer) error { return writeEdges(w, s.table.g) }},
		output{string(s.answers), s.table.write},
	)
}

func (s *simulation) run(ctx context.Context) error {
	m, err := s.sample(ctx)
	if errors.Is(err, dcbm.ErrModel) {
		return usagef("%w%s", failure.Cause(err), when(s.design.MeanDegree > float64(s.design.Nodes-1) && !s.experiment, "; lower --degree"))
	}
	if err != nil {
		return err
	}
	signal, err := m.Signal()
	if err != nil {
		return err
	}
	if err := s.commit(); err != nil {
		return err
	}
	g, isolated := s.table.g, 0
	s.summary().printf("network", "%s, %s, mean degree %.1f, K = %d", counted(g.Nodes(), "node"),
		counted(g.Edges(), "edge"), 2*float64(g.Edges())/float64(g.Nodes()), s.k)
	s.summary().printf("signal", "SNR %.3g, α(θ) %.3g, sₙ %.3g", signal.SNR, signal.Alpha, signal.Sn)
	for _, degree := range g.Degrees() {
		if degree == 0 {
			isolated++
		}
	}
	if isolated > 0 {
		s.summary().printf("note", "the edge list cannot show %s without an edge", counted(isolated, "node"))
	}
	return nil
}

// sample draws a model and, into s.table, a network from it.
func (s *simulation) sample(ctx context.Context) (m dcbm.Model, err error) {
	n, degree := float64(s.design.Nodes), s.design.MeanDegree
	if s.experiment {
		degree = 4 * math.Log(n) // a little under the truth
	}
	// The library would find this out only after it has drawn the model.
	if err := s.fits("the network", 4*n*min(degree, n), 4*n*min(degree, n), 40*n); err != nil {
		return m, err
	}
	defer s.meter("sampling", 0).Stop()
	if s.experiment {
		m, err = dcbm.Experiment(s.design.P, s.design.Nodes, uint64(s.seed))
	} else {
		m, err = s.design.Model(uint64(s.seed))
	}
	if err != nil {
		return m, err
	}
	s.table.labels, s.table.memberships = m.Labels, m.Memberships
	s.table.g, err = m.Sample(ctx, uint64(s.seed))
	return m, err
}

// writeEdges writes each edge once, as the numbers of its ends.
func writeEdges(w io.Writer, g *network.Network) error {
	rowPtr, col, _ := g.CSR()
	var first, lines []byte
	for i := range g.Nodes() {
		first, lines = append(strconv.AppendInt(first[:0], int64(i), 10), ' '), lines[:0]
		for _, j := range col[rowPtr[i]:rowPtr[i+1]] {
			if int(j) > i {
				lines = append(strconv.AppendInt(append(lines, first...), int64(j), 10), '\n')
			}
		}
		if _, err := w.Write(lines); err != nil {
			return err
		}
	}
	return nil
}
