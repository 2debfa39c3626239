package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// eigenproblem is one run of the eigen command.
type eigenproblem struct {
	decomposition
	which, laplacian, method     choice
	mass                         filename
	between                      interval
	general, countOnly, triangle bool
	options                      eigen.Options
	result                       eigenvalues
}

// eigenvalues is the result of the eigen command.
type eigenvalues struct {
	values
	Imag   []float64 `json:"imag,omitempty"`
	Count  int       `json:"count"`
	Method string    `json:"method"`

	countOnly bool
}

func (r *eigenvalues) print(s sheet) {
	switch {
	case r.countOnly:
		fmt.Fprintln(s.w, r.Count)
	case r.Imag != nil:
		s.printf("number", "%22s %22s %10s %10s", "real part", "imaginary part", "residual", "estimate")
		for i, value := range r.Values {
			s.printf(fmt.Sprint(i+1), "%#22.14g %#22.14g %10.1e %10.1e", value, r.Imag[i], r.Residuals[i], r.Bounds[i])
		}
	default:
		s.printf("number", "%s", r.header())
		for i := range r.Values {
			s.printf(fmt.Sprint(i+1), "%s", r.line(i))
		}
	}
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
	cmd := &cobra.Command{
		Use:   "eigen FILE -k K",
		Short: "Find eigenvalues of a sparse matrix",
		Long: `Eigen prints K eigenvalues of a symmetric or Hermitian matrix, most wanted first, each with
its residual ‖Av − λv‖ and a bound on its error. A repeated eigenvalue is listed as often
as it occurs. If the values do not converge or lack digits, it prints none and fails.
--between takes the place of -k, and --general allows any real square matrix.

` + matrixHelp + `

With --laplacian or --adjacency, FILE is a network instead, which the flags from --weighted
on describe.`,
		Example: `  score eigen stiffness.mtx -k 8 --which largest
  score eigen stiffness.mtx -k 8 --which smallest --mass mass.mtx --vectors modes.npy
  score eigen stiffness.mtx --between 1e4,4e4 --mass mass.mtx --json
  score eigen stiffness.mtx -k 3 --near 0 --mass geometric.mtx
  score eigen jacobian.mtx -k 6 --general --which largest
  score eigen roads.csv -k 2 --which smallest --laplacian plain --vectors fiedler.csv`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.prepare(cmd, args[0]); err != nil {
				return err
			}
			return e.run(cmd.Context(), args[0])
		},
	}
	e.addFlags(cmd, "eigenvectors")
	flags := cmd.Flags()
	flags.Var(&e.which, "which", "end of the spectrum: "+e.which.list())
	flags.Var(number{&e.options.Shift, "a number", func(float64) bool { return true }}, "near", "find the eigenvalues nearest X instead")
	flags.Var(&e.between, "between", "find every eigenvalue from LO to HI instead")
	flags.BoolVar(&e.countOnly, "count-only", false, "with --between, only count them")
	flags.Var(&e.mass, "mass", "solve A·v = λ·B·v with the matrix B in this file; B must be semidefinite, or else A definite")
	flags.BoolVar(&e.general, "general", false, "the matrix is real but need not be symmetric; largest and smallest go by the real part")
	flags.BoolVar(&e.triangle, "triangle", false, "the files store one triangle of a symmetric matrix")
	flags.Var(&e.method, "method", "way to solve: "+e.method.list())
	flags.Var(&e.laplacian, "laplacian", "take the Laplacian of a network: "+e.laplacian.list())
	e.addNetworkFlags(cmd)
	return cmd
}

func (e *eigenproblem) prepare(cmd *cobra.Command, path string) error {
	o := &e.options
	o.Near, o.Which = cmd.Flag("near").Changed, []eigen.Which{eigen.LargestMagnitude, eigen.Largest, eigen.Smallest, eigen.BothEnds}[e.which.index()]
	o.Method, o.Tol, o.Basis, o.MaxMatVecs = eigenMethods[e.method.index()], e.libraryTol(cmd), e.basis, e.maxProducts
	o.Seed, o.Kernel, e.in.options.Directed = uint64(e.seed), e.shared(), e.general
	if err := e.checkFlags(cmd, path); err != nil {
		return err
	} else if err := e.checkMethod(); err != nil {
		return err
	} else if err := e.prepareInput(path, e.adjacency || e.laplacian.value != "", "--laplacian or --adjacency"); err != nil {
		return err
	}
	e.protect(string(e.mass))
	return e.decomposition.prepare(&e.result)
}

func (e *eigenproblem) checkFlags(cmd *cobra.Command, path string) error {
	for _, rule := range []struct {
		flag     string
		given    bool
		excludes []string
	}{
		{"between", e.between.given, []string{"count", "which", "near", "start", "basis", "checkpoint"}},
		{"general", e.general, []string{"between", "mass", "laplacian"}},
		{"count-only", e.countOnly, []string{"vectors"}},
		{"adjacency", e.adjacency, []string{"laplacian"}},
		{"triangle", e.triangle, []string{"general", "laplacian", "adjacency"}},
	} {
		if i := slices.IndexFunc(rule.excludes, func(name string) bool { return cmd.Flag(name).Changed }); rule.given && i >= 0 {
			return usagef("--%s does not go with %s", rule.flag, spelling(cmd.Flag(rule.excludes[i])))
		}
	}
	switch {
	case e.options.Near && cmd.Flag("which").Changed:
		return usagef("--near and --which both say which eigenvalues to find; give one")
	case e.mass == "-" && path == "-":
		return usagef("FILE and --mass cannot both be standard input")
	case e.countOnly && !e.between.given:
		return usagef("--count-only needs --between")
	case e.general && e.options.Which == eigen.BothEnds:
		return usagef("--general needs --which magnitude, largest or smallest")
	case e.between.given:
		return nil
	}
	return require(cmd, "count", "the number of eigenvalues")
}

func (e *eigenproblem) checkMethod() error {
	o, factored := e.options, when(e.options.Near, "--near")+when(e.between.given, "--between")
	switch {
	case factored != "" && e.ranks.Size() > 1:
		return e.alone(factored + " needs a factor of the whole matrix, so it")
	case o.Method == eigen.ShiftInvert && e.ranks.Size() > 1:
		return e.alone("--method shift-invert needs a factor of the whole matrix, so it")
	case o.Method == eigen.Auto:
	case factored != "" && o.Method != eigen.ShiftInvert:
		return usagef("%s needs --method %s, not %s", factored, eigen.ShiftInvert, o.Method)
	case factored != "":
	case e.general:
		return usagef("--general has its own method, Arnoldi's; leave out --method")
	case o.Method != eigen.Lanczos && o.Which != eigen.Smallest && o.Which != eigen.Largest:
		return usagef("--method %s needs --which smallest or largest", o.Method)
	}
	return nil
}
