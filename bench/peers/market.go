package main

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/matfile"
)

const marketJob, marketFile = "read-mtx", "matrix.mtx"

// marketContest reads a triangle of a network, with random values of 17 digits. We also make
// compressed rows, and SciPy does not.
func (h *harness) marketContest(in *input, r request) (c *contest, err error) {
	each := func(f func(i int, j int32, v float64)) {
		rng := rand.New(rand.NewPCG(1, 2))
		for i := range in.Rows() {
			for _, j := range in.Col[in.RowPtr[i]:in.RowPtr[i+1]] {
				if int(j) < i {
					f(i, j, rng.NormFloat64())
				}
			}
		}
	}
	sums := make([]float64, in.Rows())
	each(func(_ int, j int32, v float64) { sums[j] += v })
	r.dir, err = h.cached("market", filepath.Base(in.dir), func(dir string) error {
		return writeFile(filepath.Join(dir, marketFile), func(f *os.File) error {
			w := bufio.NewWriter(f)
			fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n", in.Rows(), len(in.Col)/2)
			each(func(i int, j int32, v float64) { fmt.Fprintf(w, "%d %d %.16e\n", i+1, j+1, v) })
			return w.Flush()
		})
	})
	return &contest{title: "Read Matrix Market", ours: backends(r), peers: []*entrant{threaded("SciPy", pythonDriver, "scipy", r)},
		check: equals("sums of the columns", sums, 1e-12)}, err
}

func (r request) readMarket(ctx context.Context, cfg kernel.Config) (task, error) {
	var f *matfile.File
	return task{
		run: func() (err error) {
			f, err = matfile.Open(ctx, filepath.Join(r.dir, marketFile), matfile.Options{Threads: cfg.Threads})
			return err
		},
		answer: func() ([]float64, int) {
			sums := make([]float64, f.Cols)
			for p, j := range f.Col {
				sums[j] += f.Val[p]
			}
			return sums, 0
		},
	}, nil
}
