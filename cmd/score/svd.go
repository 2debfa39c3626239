package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/score/netfile"
)

// singular is one run of the svd command.
type singular struct {
	decomposition
	options lanczos.SVDOptions
	leftOut vectorFile
	left    vectors
	result  values
}

func (j *job) svdCommand() *cobra.Command {
	s := &singular{decomposition: decomposition{job: j, noun: "singular value"}, left: vectors{column: "vector"}}
	cmd := &cobra.Command{
		Use:   "svd FILE -k K",
		Short: "Find the largest singular values of a sparse matrix",
		Long: `Svd prints the K largest singular values of a real matrix of any shape, largest first,
each with its residual and a bound on its error. If they do not converge, it prints none
and fails.

` + matrixHelp,
		Example: `  score svd counts.mtx -k 32 --json
  score svd counts.npz -k 10 --center --vectors axes.npy --left-vectors rows.npy`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			o := &s.options
			o.Tol, o.Basis, o.MaxMatVecs, o.Seed, o.Kernel = s.libraryTol(cmd), s.basis, s.maxProducts, uint64(j.seed), j.shared()
			j.protect(args[0])
			if err := s.prepare(cmd, &s.result); err != nil {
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
	return cmd
}

func (s *singular) run(ctx context.Context, path string) error {
	var m *netfile.Matrix
	err := s.solo(func() (err error) {
		if m, err = s.readMatrix(ctx, "matrix", path); err == nil {
			s.options.Guess, err = s.admit(ctx, path, m)
		}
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
	s.result = values{r.Values, r.Residuals, r.Bounds, r.Complete.String(), r.MatVecs, s.noun}
	s.summary().printf("converged", "after %s", counted(r.MatVecs, "product"))
	return s.finish(r.V)
}

func (s *singular) solve(ctx context.Context, m *netfile.Matrix) (*lanczos.SVDResult, error) {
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
