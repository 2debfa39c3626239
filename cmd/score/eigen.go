package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/scorekernel/scorekernel/cmd/score/internal/outfile"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// eigenproblem is one run of the eigen command.
type eigenproblem struct {
	decomposition
	which, laplacian, method choice
	mass                     filename
	in                       input
	names                    escaper
	options                  eigen.Options
	result                   eigenvalues
}

// eigenvalues is the result of the eigen command.
type eigenvalues struct {
	values
	Method string `json:"method"`
}

var eigenMethods = []eigen.Method{eigen.Auto, eigen.Lanczos, eigen.ShiftInvert, eigen.LOBPCG}

func (j *job) eigenCommand() *cobra.Command {
	e := &eigenproblem{
		decomposition: decomposition{job: j, noun: "eigenvalue"},
		which:         oneOf("magnitude", "magnitude", "largest", "smallest", "both"),
		laplacian:     oneOf("", "plain", "normalized"),
		method:        oneOf(eigen.Auto.String()),
	}
	for _, m := range eigenMethods {
		e.method.names = append(e.method.names, m.String())
	}
	networkFlags := pflag.NewFlagSet("network", pflag.ContinueOnError)
	networkFlags.SortFlags = false
	e.in.addFlags(networkFlags)
	e.names.addFlag(networkFlags)
	cmd := &cobra.Command{
		Use:   "eigen FILE -k K",
		Short: "Find eigenvalues of a sparse symmetric matrix",
		Long: `Eigen prints K eigenvalues of a real symmetric matrix, most wanted first, each with its
residual ‖Av − λv‖ and a bound on its error. A repeated eigenvalue is listed as often as
it occurs. If the values do not converge or lack digits, it prints none and fails.

` + matrixHelp + `

With --laplacian, FILE is a network instead, which the flags from --weighted on describe.`,
		Example: `  score eigen stiffness.mtx -k 8 --which largest
  score eigen stiffness.mtx -k 8 --which smallest --mass mass.mtx --vectors modes.npy
  score eigen stiffness.mtx -k 8 --near 2500 --json
  score eigen roads.csv -k 2 --which smallest --laplacian plain --vectors fiedler.csv`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.prepare(cmd, networkFlags, args[0]); err != nil {
				return err
			}
			return e.run(cmd.Context(), args[0])
		},
	}
	e.addFlags(cmd, "eigenvectors")
	flags := cmd.Flags()
	flags.Var(&e.which, "which", "end of the spectrum: "+e.which.list())
	flags.Var(number{&e.options.Shift, "a number", func(float64) bool { return true }}, "near", "find the eigenvalues nearest X instead")
	flags.Var(&e.mass, "mass", "solve A·v = λ·B·v with the positive semidefinite matrix B in this file")
	flags.Var(&e.method, "method", "way to solve: "+e.method.list())
	flags.Var(&e.laplacian, "laplacian", "take the Laplacian of a network: "+e.laplacian.list())
	flags.AddFlagSet(networkFlags)
	return cmd
}

func (e *eigenproblem) prepare(cmd *cobra.Command, networkFlags *pflag.FlagSet, path string) (err error) {
	o := &e.options
	if o.Near = cmd.Flag("near").Changed; o.Near && cmd.Flag("which").Changed {
		return usagef("--near and --which both say which eigenvalues to find; give one")
	}
	if e.mass == "-" && path == "-" {
		return usagef("FILE and --mass cannot both be standard input")
	}
	networkFlags.VisitAll(func(f *pflag.Flag) {
		if f.Changed && e.laplacian.value == "" {
			err = usagef("--%s describes a network, so it needs --laplacian", f.Name)
		}
	})
	if err != nil {
		return err
	}
	o.Which = []lanczos.Which{lanczos.LargestMagnitude, lanczos.Largest, lanczos.Smallest, lanczos.BothEnds}[e.which.index()]
	o.Method, o.Tol, o.Basis, o.MaxMatVecs = eigenMethods[e.method.index()], e.libraryTol(cmd), e.basis, e.maxProducts
	if err := e.checkMethod(); err != nil {
		return err
	}
	o.Seed, o.Kernel = uint64(e.seed), e.shared()
	if err := e.in.prepare(e.job, path); err != nil {
		return err
	}
	e.in.options.Ranks = kernel.Ranks{} // Rank 0 reads alone.
	e.protect(string(e.mass))
	return e.decomposition.prepare(cmd, &e.result)
}

func (e *eigenproblem) checkMethod() error {
	switch o := e.options; {
	case o.Near && e.ranks.Size() > 1:
		return e.alone("--near needs a factor of the whole matrix, so it")
	case o.Method == eigen.ShiftInvert && e.ranks.Size() > 1:
		return e.alone("--method shift-invert needs a factor of the whole matrix, so it")
	case o.Method == eigen.Auto:
	case o.Near && o.Method != eigen.ShiftInvert:
		return usagef("--near needs --method %s, not %s", eigen.ShiftInvert, o.Method)
	case !o.Near && o.Method != eigen.Lanczos && o.Which != lanczos.Smallest && o.Which != lanczos.Largest:
		return usagef("--method %s needs --which smallest or largest", o.Method)
	}
	return nil
}

func (e *eigenproblem) run(ctx context.Context, path string) error {
	var m, mass *netfile.Matrix
	err := e.solo(func() (err error) {
		if m, err = e.read(ctx, path); err == nil {
			mass, err = e.readMass(ctx, m.Rows)
		}
		if err == nil {
			e.options.Guess, err = e.admit(ctx, path, m)
		}
		return err
	})
	if err != nil {
		return err
	}
	r, err := e.solve(ctx, m, mass)
	if r == nil {
		return e.explain(path, err)
	} else if err != nil {
		return e.suspend(r.Vectors, err, e.explain(path, err))
	}
	e.result = eigenvalues{values{r.Values, r.Residuals, r.Bounds, r.Complete.String(), r.MatVecs, e.noun}, r.Method.String()}
	e.summary().printf("converged", "after %s, by %s", counted(r.MatVecs, "product"), r.Method)
	return e.finish(r.Vectors)
}

// read returns the matrix in the file, or the Laplacian of the network in it.
func (e *eigenproblem) read(ctx context.Context, path string) (*netfile.Matrix, error) {
	if e.laplacian.value == "" {
		return e.readSymmetric(ctx, "matrix", path)
	}
	f, err := e.in.read(ctx, e.job)
	if err != nil {
		return nil, err
	}
	e.in.announce(e.job, f)
	g := f.Network
	out, _ := outfile.Suffixes(e.out.String())
	if checkpoint, _ := outfile.Suffixes(e.checkpoint.String()); out == ".csv" || checkpoint == ".csv" { // Otherwise the network need not stay in memory.
		e.vectors.name = func(line []byte, i int) []byte { return e.names.appendName(line, g.Name(i)) }
		e.names.warn(e.job, g)
	}
	entries := 2*float64(g.Edges()) + float64(g.Nodes())
	if err := e.fits("the Laplacian", 16*float64(g.Nodes()), 4*entries, 8*entries); err != nil {
		return nil, inFile(path, err)
	}
	return laplacian(g, e.laplacian.value == "normalized"), nil
}

func (e *eigenproblem) readSymmetric(ctx context.Context, topic, path string) (*netfile.Matrix, error) {
	m, err := e.readMatrix(ctx, topic, path)
	if err != nil {
		return nil, err
	}
	skew, err := symmetrize(m, max(doubleSkew, e.options.Tol))
	if err != nil {
		return nil, inFile(path, err)
	}
	if skew > doubleSkew {
		e.warnf("%s was made symmetric; entries and their mirror images differed by up to %.1e of the largest", displayName(path), skew)
	}
	return m, nil
}

// readMass returns the mass matrix, or nil if there is none.
func (e *eigenproblem) readMass(ctx context.Context, rows int) (*netfile.Matrix, error) {
	path := string(e.mass)
	if path == "" {
		return nil, nil
	}
	m, err := e.readSymmetric(ctx, "mass", path)
	if err == nil && m.Rows != rows {
		err = inFile(path, fmt.Errorf("the mass matrix has %s, but the matrix has %d", counted(m.Rows, "row"), rows))
	}
	return m, err
}

// solve shares out the matrices of rank 0, and solves.
func (e *eigenproblem) solve(ctx context.Context, m, mass *netfile.Matrix) (*eigen.Result, error) {
	meter := e.meter("preparing", 0)
	defer meter.Stop()
	o, rows := e.options, e.ownRows(m)
	a, err := e.sparse(m, rows)
	if err == nil && e.mass != "" {
		o.Mass, err = e.sparse(mass, rows)
	}
	if err != nil {
		return nil, err
	}
	o.Guess = e.scatter(o.Guess, rows)
	o.Progress = func(p eigen.Progress) {
		meter.Stage(when(p.Method != eigen.Auto, "%s, ", p.Method) + p.Stage +
			when(p.MatVecs > 0, ": %s", convergence(p.Converged, p.Wanted, p.MatVecs)))
	}
	return eigen.Solve(ctx, a, e.k, o)
}

// explain words a failure of the solver in terms of files and flags.
func (e *eigenproblem) explain(path string, err error) error {
	switch {
	case errors.Is(err, lanczos.ErrNotDefinite):
		return inFile(string(e.mass), err)
	case errors.Is(err, ldl.ErrTooLarge):
		return advised(path, err, when(e.options.Near || e.options.Method == eigen.ShiftInvert, "--which with --method auto can do without a factor"))
	}
	advice := unfinished(err)
	if errors.Is(err, lanczos.ErrNotConverged) {
		advice = cmp.Or(advice, "ask for fewer values, or for those --near the others") + when(e.options.Method != eigen.Auto, ", or leave out --method")
	}
	return advised(path, err, advice)
}
