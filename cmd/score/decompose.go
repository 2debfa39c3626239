package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/internal/failure"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/matfile"
	"github.com/scorekernel/scorekernel/score/network"
)

// A decomposition is what the eigen and svd commands share.
type decomposition struct {
	*job
	noun string // what the values are called

	k, basis, maxProducts  int
	tol                    float64
	asJSON                 bool
	start, out, checkpoint vectorFile
	vectors                vectors

	// The file is a network under some flags.
	adjacency    bool
	in           input
	names        escaper
	table        tableFlags
	networkFlags *pflag.FlagSet
	notices      []string
}

// values is most of the result of either.
type values struct {
	Values    []float64 `json:"values"`
	Residuals []float64 `json:"residuals"`
	Bounds    []float64 `json:"bounds"`
	Complete  string    `json:"complete"`
	Products  int       `json:"products"`

	Notices []string `json:"notices"`

	noun string
}

// line returns the cells of value i.
func (r *values) line(i int) string {
	return fmt.Sprintf("%#22.14g %10.1e %10.1e", r.Values[i], r.Residuals[i], r.Bounds[i])
}

func (r *values) header() string { return fmt.Sprintf("%22s %10s %10s", r.noun, "residual", "bound") }

func (d *decomposition) addFlags(cmd *cobra.Command, vectors string) {
	d.tol = space.DefaultTol
	flags := cmd.Flags()
	flags.VarP(atLeastOne(&d.k), "count", "k", "number of "+d.noun+"s `K` (required)")
	flags.BoolVar(&d.asJSON, "json", false, "print JSON")
	flags.Var(&d.out, "vectors", "write the "+vectors+" here, one in each column, as .csv, .mtx or .npy")
	flags.Var(&d.start, "start", "start from the vectors in this file, as --vectors wrote them for a similar matrix")
	flags.Var(&d.checkpoint, "checkpoint", "if the products run out, write the vectors so far here, for --start")
	flags.Var(tolerance(&d.tol), "tol", "largest residual, relative to the norm of the matrix")
	flags.Var(atLeastOne(&d.basis), "basis", "number of Lanczos vectors to keep, above K (default: suited to K)")
	flags.Var(atLeastOne(&d.maxProducts), "max-products", "give up after this many products (default: suited to the matrix)")
}

// addNetworkFlags comes last, so that the help can speak of the flags from --weighted on.
func (d *decomposition) addNetworkFlags(cmd *cobra.Command) {
	addFlagGroup(cmd, d.table.addFlags)
	d.in.text.addFlags(cmd.Flags())
	cmd.Flags().BoolVar(&d.adjacency, "adjacency", false, "take the adjacency matrix of a network")
	d.networkFlags = addFlagGroup(cmd, d.in.addFlags, d.names.addFlag)
}

// prepareInput refuses the flags of a network if the file is none, and then names the remedy.
func (d *decomposition) prepareInput(path string, isNetwork bool, remedy string) (err error) {
	if isNetwork {
		err = refuseGroup(d.table.flags, "describes a matrix, so it does not go with "+remedy)
	} else {
		err = refuseGroup(d.networkFlags, "describes a network, so it needs "+remedy)
	}
	if err == nil {
		err = d.in.prepare(d.job, path)
	}
	d.in.options.Ranks = kernel.Ranks{} // Rank 0 reads alone.
	return err
}

// readMatrix reads a matrix, and describes it in the summary under topic.
func (d *decomposition) readMatrix(ctx context.Context, topic, path string, o matfile.Options) (matrix, error) {
	m, err := d.openMatrix(ctx, path, o)
	if err != nil {
		return matrix{}, err
	}
	d.summary().printf(topic, "%s: %d × %d, %s", displayName(path), m.Rows, m.Cols, counted(len(m.Col), when(m.Imag != nil, "complex ")+"nonzero"))
	d.announceNotices(m.Notices, m.Doubts)
	d.notices = append(d.notices, m.Notices...)
	return matrix{&m.Matrix, m.Imag, m.Base}, nil
}

// readNetwork returns the matrix that form makes of the network in the file. It names the rows of the
// vectors if one of the files is a CSV. Otherwise the network need not stay in memory.
func (d *decomposition) readNetwork(ctx context.Context, form func(*network.Network) *matfile.Matrix, more ...vectorFile) (matrix, error) {
	f, err := d.in.read(ctx, d.job)
	if err != nil {
		return matrix{}, err
	}
	d.notices = d.in.announce(d.job, f).Notices
	g := f.Network
	if slices.ContainsFunc(append(more, d.out, d.checkpoint), func(f vectorFile) bool { format, _ := outfile.Suffixes(f.String()); return format == ".csv" }) {
		d.vectors.name = func(line []byte, i int) []byte { return d.names.appendName(line, g.Name(i)) }
		d.names.warn(d.job, g)
	}
	entries := 2*float64(g.Edges()) + float64(g.Nodes())
	if err := d.fits("the matrix of the network", 16*float64(g.Nodes()), 4*entries, 8*entries); err != nil {
		return matrix{}, inFile(d.in.path, err)
	}
	return matrix{Matrix: form(g), base: 1}, nil
}

// prepare checks the shared flags, and plans to print r and to write the vectors.
// They may replace the file of --start, which is read long before.
func (d *decomposition) prepare(r result) error {
	if d.basis != 0 && d.basis <= d.k {
		return usagef("--basis %d must be above -k %d", d.basis, d.k)
	}
	d.vectors.column = "vector"
	return d.plan(standardOutput(r, d.asJSON), d.out.output(&d.vectors), d.checkpoint.output(&d.vectors))
}

// libraryTol returns --tol, or 0 if it was not given. By default the solvers also
// see to it that small values get correct digits.
func (d *decomposition) libraryTol(cmd *cobra.Command) float64 {
	if !cmd.Flag("tol").Changed {
		return 0
	}
	return d.tol
}

// admit checks that m has enough vectors, and returns those of --start,
// if any. Each has an entry for each column of m.
func (d *decomposition) admit(ctx context.Context, path string, m *matfile.Matrix) (*vectors, error) {
	if d.k > m.Rows {
		return nil, inFile(path, fmt.Errorf("-k %d is more than its %s", d.k, counted(m.Rows, "row")))
	} else if d.k > m.Cols {
		return nil, inFile(path, fmt.Errorf("-k %d is more than its %s", d.k, counted(m.Cols, "column")))
	}
	if d.vectors.length = m.Cols; d.start.filename == "" {
		return new(vectors), nil
	}
	defer d.meter("reading", 0).Stop()
	return d.start.read(ctx, d.job, m.Cols)
}

// finish writes the outputs, given this rank's rows of the vectors.
func (d *decomposition) finish(v *mat.Dense) (err error) {
	d.outputs.Drop(func(name string) bool { return name == d.checkpoint.String() })
	if d.out.filename != "" {
		d.vectors.m, err = d.collect(v)
	}
	if err != nil {
		return err
	}
	return d.commit()
}

// suspend writes only the checkpoint, if the solver's error calls for one, and returns
// the explanation of that error.
func (d *decomposition) suspend(v *mat.Dense, cause, explained error) (err error) {
	if d.checkpoint.filename == "" || unfinished(cause) == "" {
		return explained
	}
	d.outputs.Drop(func(name string) bool { return name != d.checkpoint.String() })
	d.vectors.column = unconverged
	if d.vectors.m, err = d.collect(v); err == nil {
		err = d.commit()
	}
	if err != nil {
		return fmt.Errorf("%w; and %w", explained, err)
	}
	return fmt.Errorf("%w; or go on with --start %s", explained, &d.checkpoint)
}

// unfinished returns the advice for err if the budget ran out, or "".
func unfinished(err error) string {
	return when(errors.Is(err, lanczos.ErrNotConverged) && !errors.Is(err, failure.ErrRounding), "raise --max-products, --basis or --tol")
}

func convergence(converged, wanted, products int) string {
	return fmt.Sprintf("%d of %d converged, %s", converged, wanted, counted(products, "product"))
}
