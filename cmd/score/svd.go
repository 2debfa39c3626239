package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/matfile"
)

// singular is one run of the svd command.
type singular struct {
	decomposition
	options lanczos.SVDOptions
	leftOut vectorFile
	left    vectors
	scale   bool
	result  singularValues
}

// singularValues is the result of the svd command.
type singularValues struct {
	values
	Explained []float64 `json:"explained"`
}

func (r *singularValues) print(s sheet) {
	s.printf("number", "%s %10s", r.header(), "explained")
	for i, share := range r.Explained {
		s.printf(fmt.Sprint(i+1), "%s %10.6f", r.line(i), share)
	}
}

func (j *job) svdCommand() *cobra.Command {
	s := &singular{decomposition: decomposition{job: j, noun: "singular value"}, left: vectors{column: "vector"}}
	cmd := &cobra.Command{
		Use:   "svd FILE -k K",
		Short: "Find the largest singular values of a sparse matrix",
		Long: `Svd prints the K largest singular values of a real matrix of any shape, largest first,
each with its residual, a bound on its error and its share of the sum of squares. If they
do not converge, it prints none and fails.

` + matrixHelp + `

With --adjacency, FILE is a network instead, which the flags from --weighted on describe.`,
		Example: `  score svd counts.mtx -k 32 --json
  score svd counts.npz -k 10 --center --scale --vectors axes.npy --left-vectors rows.npy`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			o := &s.options
			o.Tol, o.Basis, o.MaxMatVecs, o.Seed, o.Kernel = s.libraryTol(cmd), s.basis, s.maxProducts, uint64(j.seed), j.shared()
			s.in.options.Directed = true
			if err := cmp.Or(require(cmd, "count", "the number of singular values"), s.prepareInput(args[0], s.adjacency, "--adjacency")); err != nil {
				return err
			} else if err := s.prepare(&s.result); err != nil {
				return err
			}
			if err := j.plan(s.leftOut.output(&s.left)); err != nil {
				return err
			}
			return s.run(cmd.Context(), args[0])
		},
	}
	s.addFlags(cmd, "right singular vectors")
	cmd.Flags().Var(&s.leftOut, "left-vectors", "write the left singular vectors here, in the same way")
	cmd.Flags().BoolVar(&s.options.Center, "center", false, "subtract each column's mean, as for principal components; the matrix stays sparse")
	cmd.Flags().BoolVar(&s.scale, "scale", false, "divide each column by its standard deviation")
	s.addNetworkFlags(cmd)
	return cmd
}

func (s *singular) run(ctx context.Context, path string) error {
	var m *matfile.Matrix
	var total float64
	err := s.solo(func() (err error) {
		m, total, err = s.read(ctx, path)
		return err
	})
	if err != nil {
		return err
	}
	r, err := s.solve(ctx, m)
	if r == nil {
		return inFile(path, err)
	} else if err != nil {
		return s.suspend(r.V, err, advised(path, err, unfinished(err)))
	}
	if s.leftOut.filename != "" {
		if s.left.m, err = s.collect(r.U); err != nil {
			return err
		}
	}
	s.result = singularValues{values{r.Values, r.Residuals, r.Bounds, r.Complete.String(), r.MatVecs, orEmpty(s.notices), s.noun}, make([]float64, s.k)}
	for i := 0; i < s.k && total > 0; i++ {
		s.result.Explained[i] = min(1, (r.Values[i]/total)*(r.Values[i]/total))
	}
	s.summary().printf("converged", "after %s", counted(r.MatVecs, "product"))
	return s.finish(r.V)
}

// read returns the scaled matrix, and the root of its sum of squares once it is centred.
func (s *singular) read(ctx context.Context, path string) (m *matfile.Matrix, total float64, err error) {
	var read matrix
	if s.adjacency {
		read, err = s.readNetwork(ctx, adjacency, s.leftOut)
		s.left.name = s.vectors.name
	} else {
		read, err = s.readMatrix(ctx, "matrix", path, s.table.options(&s.in.text))
	}
	if m = read.Matrix; err != nil {
		return nil, 0, err
	}
	start, err := s.admit(ctx, path, m)
	if err == nil {
		s.options.Guess = start.m
	}
	if err == nil && (s.scale || s.options.Center) {
		err = s.fits("the spread of the columns", 48*float64(m.Cols))
	}
	if err != nil {
		return nil, 0, err
	}
	if s.scale {
		if constant := standardize(m, s.options.Center); constant > 0 {
			s.warnf("--scale leaves out %s whose entries are all the same", counted(constant, "column"))
		}
	}
	if !s.options.Center {
		return m, floats.Norm(m.Val, 2), nil
	}
	for _, c := range columnsOf(m) {
		total = math.Hypot(total, c.spread)
	}
	return m, total, nil
}

func (s *singular) solve(ctx context.Context, m *matfile.Matrix) (*lanczos.SVDResult, error) {
	meter := s.meter("preparing", 0)
	defer meter.Stop()
	a, err := s.sparse(m, s.ownRows(m))
	if err != nil {
		return nil, err
	}
	o := s.options
	_, cols := a.Dims()
	o.Guess = s.scatter(o.Guess, cols)
	o.Progress = func(p lanczos.Progress) { meter.Stage(convergence(p.Converged, p.Wanted, p.MatVecs)) }
	return lanczos.SVD(ctx, a, s.k, o)
}
