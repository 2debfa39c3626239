package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/internal/mpi"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
)

// ranksJob is the job lanczos on ranksUsed MPI ranks of one thread. It runs only when -jobs names it.
const ranksJob, ranksUsed = "ranks", 2

// acrossRanks turns a contest of leading pairs into that of ranksJob.
func (h *harness) acrossRanks(c *contest, peer request) error {
	if mpi.Library() == "" {
		return fmt.Errorf("the job %s needs -tags mpi", ranksJob)
	}
	c.title += fmt.Sprintf(", %d ranks", ranksUsed)
	c.peers = []*entrant{h.widen(serial("SLEPc", pythonDriver, "slepc", peer), 0, 20, 40)}
	for _, e := range append(c.peers[:1:1], c.ours...) {
		e.job, e.threads = ranksJob, 1
	}
	return nil
}

// launcher returns the words that start a program under Open MPI, on shared memory and loopback.
func launcher() []string {
	words := append([]string{"mpirun", "-n", strconv.Itoa(ranksUsed), "--host", fmt.Sprint("localhost:", ranksUsed)},
		strings.Fields("--bind-to core --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo")...)
	if os.Geteuid() == 0 {
		words = append(words, "--allow-run-as-root")
	}
	return words
}

// splitLanczos is lanczos on this rank's rows.
func (r request) splitLanczos(ctx context.Context, cfg kernel.Config) (task, error) {
	m, err := readMatrix(r.dir, r.job)
	if err != nil {
		return task{}, err
	}
	g := comm.Of(cfg.Ranks)
	cut := entries.Split(m.RowPtr, g.Size())[g.Rank():]
	scale, col, rowPtr := m.Scale()[cut[0]:cut[1]], m.Col[m.RowPtr[cut[0]]:m.RowPtr[cut[1]]], make([]int, cut[1]-cut[0]+1)
	for i := range rowPtr {
		rowPtr[i] = m.RowPtr[cut[0]+i] - m.RowPtr[cut[0]]
	}
	var res *lanczos.Result
	return task{
		run: func() error {
			a, err := kernel.NewSparse(len(scale), m.Cols(), rowPtr, col, nil, cfg)
			if err == nil {
				res, err = lanczos.Solve(ctx, a.Scaled(scale, scale), r.pairs, lanczos.Options{Tol: r.tol, Kernel: cfg})
			}
			return err
		},
		answer: func() ([]float64, int) {
			return withVectors(res.Values, mat.NewDense(m.Rows(), r.pairs, comm.Gather(g, res.Vectors.RawMatrix().Data))), res.MatVecs
		},
	}, nil
}
