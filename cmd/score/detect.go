package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/cmd/score/internal/figure"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/netfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// detection is one run of the detect command.
type detection struct {
	*job
	in     input
	solver solver

	k          int // 0 for auto
	method     choice
	confidence bool
	csv, json  filename
	plot       picture
	embedding  vectorFile

	// With neighbors above 0, the file holds points.
	neighbors              int
	pointFlags             pointFlags
	forPoints, forNetworks *pflag.FlagSet
	cloud                  *cloud

	table  assignment
	report report
	points vectors
	panels []figure.Panel
}

func (j *job) detectCommand() *cobra.Command {
	d := &detection{job: j, csv: "-", method: oneOf(score.ScorePlus.String())}
	var methodsHelp string
	for _, m := range score.Methods() {
		d.method.names = append(d.method.names, m.String())
		methodsHelp += fmt.Sprintf("\n  %-8s %s", m, m.Traits().Summary)
	}
	cmd := &cobra.Command{
		Use:   "detect FILE -k K|auto",
		Short: "Find communities",
		Long: `Detect divides a network into K communities. It writes CSV with the header
node,community, and a summary on standard error. Communities are numbered from 1. The
cell is empty for a node whose component is too small to get a community.

` + formatsHelp + `

With --neighbors, FILE holds points instead, as for 'score neighbors'. Each is joined to its N
nearest, the default method is spectral, and every point gets a community.

Methods:` + methodsHelp,
		Example: `  score detect network.csv -k 4 -o communities.csv
  score detect network.txt.gz -k auto --method robust --confidence
  score detect polblogs.gml -k 2 --truth value --plot result.png --report result.json
  score detect cells.csv -k 8 --neighbors 10 --plot cells.png`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := d.prepare(cmd, args[0]); err != nil {
				return err
			}
			return d.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.VarP(wholeOrAuto{atLeastOne(&d.k)}, "communities", "k", "number of communities `K`, or auto to estimate it (required)")
	flags.Var(&d.method, "method", "method: "+d.method.list())
	flags.VarP(&d.csv, "output", "o", "write the CSV here; - is standard output")
	flags.Var(&d.json, "report", "write the summary, options and times here as JSON")
	flags.Var(&d.plot, "plot", "draw the eigenvalues, ratios and adjacency matrix in this .svg or .png")
	flags.Var(&d.embedding, "embedding", "write each node's clustered point to this .csv, .mtx or .npy")
	flags.BoolVar(&d.confidence, "confidence", false, "add a column with the probability of each label (--method "+withConfidence()+")")
	d.table.addFlag(flags)
	d.in.addTruthFlags(flags, "to count the errors")
	d.solver.addFlags(flags)
	flags.BoolVar(&d.solver.options.NoClip, "no-clip", false, "do not limit the eigenvector ratios to ±log n")
	flags.Var(atLeastOne(&d.solver.options.Starts), "starts", "number of k-means starts (default: suited to the network)")
	flags.Var(atLeastOne(&d.neighbors), "neighbors", "take the rows of FILE as points, and join each to its `N` nearest; 10 suits most")
	d.forPoints = addFlagGroup(cmd, d.pointFlags.addFlags)
	d.in.text.addFlags(flags)
	d.pointFlags.text, d.forNetworks = &d.in.text, addFlagGroup(cmd, d.in.addFlags)
	return cmd
}

// preparePoints checks the flags that depend on --neighbors.
func (d *detection) preparePoints(cmd *cobra.Command) error {
	if d.neighbors == 0 {
		return refuseGroup(d.forPoints, "describes points, so it needs --neighbors")
	}
	if !cmd.Flag("method").Changed {
		d.method.value = score.Spectral.String()
	}
	d.in.options.Weighted = true
	return cmp.Or(refuseGroup(d.forNetworks, "describes a network, so it does not go with --neighbors"), d.alone("--neighbors"))
}

// prepare finds every mistake that can be found before reading.
func (d *detection) prepare(cmd *cobra.Command, path string) error {
	if err := require(cmd, "communities", "the number of communities, or -k auto to estimate it"); err != nil {
		return err
	}
	if err := d.preparePoints(cmd); err != nil {
		return err
	}
	if err := d.solver.options.Method.UnmarshalText([]byte(d.method.value)); err != nil {
		return err
	}
	method, traits := d.solver.options.Method, d.traits()
	if d.confidence && !traits.Confidence {
		return usagef("--confidence needs --method %s; %s gives none", withConfidence(), method)
	}
	if err := d.alone("-k auto"); err != nil && d.k == 0 {
		return err
	}
	if err := d.alone("--method " + d.method.value); err != nil && !traits.Distributed {
		return err
	}
	if !traits.Delta {
		d.warnIgnored(cmd, "with --method "+d.method.value, "delta", "threshold")
	}
	if traits.UnitRows {
		d.warnIgnored(cmd, "with --method "+d.method.value, "no-clip")
	}
	d.in.options.Directed = traits.Directed
	if err := d.in.prepare(d.job, path); err != nil {
		return err
	}
	return d.plan(
		output{string(d.csv), d.table.write},
		output{string(d.json), func(w io.Writer) error { return writeJSON(w, &d.report) }},
		d.embedding.output(&d.points),
		output{d.plot.String(), func(w io.Writer) error {
			return figure.Write(w, d.plot.String(), figureTitle(path, fmt.Sprintf("%s, K = %d", method, d.k)), d.panels...)
		}},
	)
}

func (d *detection) traits() score.Traits { return d.solver.options.Method.Traits() }

// withConfidence names the methods that give a confidence.
func withConfidence() string {
	var names []string
	for _, m := range score.Methods() {
		if m.Traits().Confidence {
			names = append(names, m.String())
		}
	}
	return strings.Join(names, " or ")
}

func figureTitle(path, detail string) string {
	return printable(filepath.Base(displayName(path)) + ": " + detail)
}

// read returns the network in the file, or that of the points in it, and describes it.
func (d *detection) read(ctx context.Context) (f *netfile.File, err error) {
	if d.neighbors == 0 {
		if f, err = d.in.read(ctx, d.job); err == nil {
			d.report.Input = d.in.announce(d.job, f)
		}
		return f, err
	}
	if d.cloud, err = d.pointFlags.read(ctx, d.job, "points", d.in.path); err != nil {
		return nil, err
	} else if f, err = d.cloud.join(ctx, d.job, d.neighbors); err != nil {
		return nil, err
	}
	in := d.in.describe(f)
	in.Dropped, in.Notices = dropped{}, orEmpty(d.cloud.notices)
	d.report.Input = in
	d.summary().printf("network", "%s to the %d nearest by %s distance, in %s", counted(in.Edges, "weighted edge"), d.neighbors,
		d.pointFlags.metric.value, counted(in.Components, "component"))
	return f, nil
}

func (d *detection) run(ctx context.Context) error {
	r, start := &d.report, time.Now()
	f, err := d.read(ctx)
	if err != nil {
		return err
	}
	g := f.Network
	truth, err := d.in.readTruth(ctx, d.job, f)
	if err != nil {
		return err
	}
	r.Seconds.Read = time.Since(start).Seconds()

	if d.k == 0 {
		if err := d.chooseK(ctx, g); err != nil {
			return err
		}
	}
	var found *score.Result
	err = d.solver.solve(d.job, &r.Input, func(o score.Options) (err error) {
		found, err = score.Detect(ctx, g, d.k, o)
		return err
	})
	if err != nil {
		return err
	}
	if d.cloud != nil && found.Unassigned > 0 {
		d.summary().printf("note", "%s in components without a community took that of the nearest point", counted(found.Unassigned, "point"))
		if err := found.AssignRest(ctx, d.cloud.x, d.cloud.options); err != nil {
			return d.cloud.explain(err)
		}
	}

	d.record(g, found)
	if err := d.onRoot(func() error { return r.compare(truth, found.Labels) }); err != nil {
		return err
	}
	r.Seconds.Total = time.Since(start).Seconds()
	d.advise(found)
	if !d.traits().Directed {
		r.OneWay = oneWay(f)
	}
	d.tabulate(g, found)
	if d.embedding.filename != "" {
		d.embed(g, found)
	}
	if d.plot.filename != "" {
		d.draw(g, found)
	}
	r.Warnings = d.warnings
	if err := d.commit(); err != nil {
		return err
	}
	values := "eigenvalues"
	if d.traits().Directed {
		values = "singular"
	}
	r.print(d.summary(), values) // After the table, which would push it off a terminal.
	return nil
}

func (d *detection) chooseK(ctx context.Context, g *network.Network) error {
	start := time.Now()
	return d.solver.solve(d.job, &d.report.Input, func(o score.Options) error {
		o.CountWeights = true // There are none without --weighted.
		c, err := score.ChooseK(ctx, g, o)
		if err != nil {
			return err
		}
		d.k = c.K
		d.report.Choice = &evidence{
			K: c.K, AtLeast: c.AtLeast, Across: c.Across, Coarser: orEmpty(c.Coarser),
			Values: orEmpty(c.Values), Threshold: c.Threshold, Products: c.MatVecs,
			Singular: d.traits().Directed && hasDirection(g), Layered: c.Layered, Takeover: culpritOf(g, c.Takeover),
		}
		if c.Takeover != nil {
			d.report.Choice.KWithout = &c.KWithout
		}
		d.report.Seconds.ChooseK = time.Since(start).Seconds()
		return nil
	})
}

// hasDirection reports whether g has arcs or sides.
func hasDirection(g *network.Network) bool {
	rowPtr, _, _ := g.Arcs()
	return rowPtr != nil || g.Sides() != nil
}

// tabulate fills in the CSV table, and warns of names that it changes.
func (d *detection) tabulate(g *network.Network, found *score.Result) {
	d.table.g, d.table.labels, d.table.memberships = g, found.Labels, found.Memberships
	if d.confidence {
		d.table.confidence = found.Confidence
	}
	d.table.warn(d.job, g)
}
