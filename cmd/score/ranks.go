package main

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/matfile"
)

// meet is the first step that the ranks take together, once each has parsed its command line.
// It fails on all if that failed on any, or if they were asked for different work.
func (j *job) meet(cmd *cobra.Command, err error) error {
	j.met = true
	if err := j.agree(err); err != nil {
		return err
	}
	// A rank may have its own threads and back end, and its own paths to the files.
	work := fmt.Sprint(cmd.Name(), slices.Contains(cmd.Flags().Args(), "-"))
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Value.Type() == "FILE" {
			work += fmt.Sprintln(f.Name, f.Value.String() == "-")
		} else if !slices.Contains([]string{"threads", "backend", "quiet"}, f.Name) {
			work += fmt.Sprintln(f.Name, f.Value)
		}
	})
	if len(slices.Compact(comm.Each(comm.Of(j.ranks), sha256.Sum256([]byte(work))))) > 1 {
		return usagef("the ranks were given different commands or flags; only paths, --threads and --backend may differ")
	}
	return nil
}

// solo is onRoot for an f that works as a single process would.
func (j *job) solo(f func() error) error {
	return j.onRoot(func() error {
		defer func(all kernel.Ranks) { j.ranks = all }(j.ranks)
		j.ranks = kernel.Ranks{}
		return f()
	})
}

// shared returns the configuration of kernels whose rows are split among the ranks.
func (j *job) shared() kernel.Config {
	cfg := j.config()
	cfg.Ranks = j.ranks
	return cfg
}

// ownRows returns how many rows this rank gets of rank 0's matrix m.
func (j *job) ownRows(m *matfile.Matrix) int {
	g := comm.Of(j.ranks)
	cut := make([]int, g.Size()+1)
	if g.Rank() == 0 {
		cut = entries.Split(m.RowPtr, g.Size())
	}
	comm.Broadcast(g, cut, 0)
	return cut[g.Rank()+1] - cut[g.Rank()]
}

// sparse prepares rank 0's matrix m, of which each rank takes so many rows.
func (j *job) sparse(m *matfile.Matrix, rows int) (*kernel.Sparse, error) {
	g := comm.Of(j.ranks)
	if g.Size() == 1 {
		return kernel.NewSparse(m.Rows, m.Cols, m.RowPtr, m.Col, m.Val, j.config())
	} else if g.Rank() > 0 {
		m = &matfile.Matrix{RowPtr: []int{0}}
	}
	starts, rowPtr := comm.Scatter(g, m.RowPtr, rows), make([]int, rows+1)
	for i, end := range comm.Scatter(g, m.RowPtr[1:], rows) {
		rowPtr[i+1] = end - starts[0]
	}
	if err := j.fits("a rank's rows", 4*float64(rowPtr[rows]), 8*float64(rowPtr[rows])); err != nil {
		return nil, err
	}
	return kernel.NewSparse(rows, comm.Each(g, m.Cols)[0], rowPtr, comm.Scatter(g, m.Col, rowPtr[rows]), comm.Scatter(g, m.Val, rowPtr[rows]), j.shared())
}

// scatter gives each rank so many rows of rank 0's vectors, which may be nil.
func (j *job) scatter(v *mat.Dense, rows int) *mat.Dense {
	data, cols := j.columns(v)
	return dense(comm.Scatter(comm.Of(j.ranks), data, rows*cols), cols)
}

// collect joins the ranks' rows of some vectors on rank 0.
func (j *job) collect(v *mat.Dense) (*mat.Dense, error) {
	data, cols := j.columns(v)
	if g := comm.Of(j.ranks); g.Size() > 1 {
		if err := j.fits("the vectors", 8*float64(g.Offsets(len(data))[g.Size()]*max(1-g.Rank(), 0))); err != nil {
			return nil, err
		}
	}
	return dense(comm.Collect(comm.Of(j.ranks), data), cols), nil
}

// columns returns the numbers of v, which may be nil or empty, and its width where it is not.
func (j *job) columns(v *mat.Dense) (data []float64, cols int) {
	if v != nil {
		data, cols = v.RawMatrix().Data, v.RawMatrix().Cols
	}
	return data, slices.Max(comm.Each(comm.Of(j.ranks), cols))
}

func dense(data []float64, cols int) *mat.Dense {
	if len(data) == 0 {
		return nil
	}
	return mat.NewDense(len(data)/cols, cols, data)
}
