package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/neighbors"
	"github.com/scorekernel/scorekernel/score"
	"github.com/scorekernel/scorekernel/score/quality"
)

// singleQueries is how many queries the job query makes, one after another.
const singleQueries = 1000

func (h *harness) neighborsContest(ev event) (*contest, error) {
	sets := append(workload.NeighborSets(), workload.IndexSet())
	p := sets[slices.IndexFunc(sets, func(p workload.Points) bool { return p.Name() == ev.workload })]
	dir, err := h.points(p)
	r, tol := request{job: ev.job, dir: dir, k: p.K, pairs: workload.Neighbors, steps: singleQueries}, 1e-9
	c := &contest{title: fmt.Sprint(r.pairs, " neighbours")}
	switch ev.job {
	case "query":
		c.title, c.peers = fmt.Sprint(r.steps, " single queries"), []*entrant{serial("SciPy's k-d tree", pythonDriver, "scipy", r)}
	case "faiss": // which is not exact, and so has a row of its own
		r.job, tol = "neighbors", 1e-3
		c.title, c.peers = c.title+", peer in float32", []*entrant{threaded("faiss", pythonDriver, "faiss", r)}
	default:
		c.peers = []*entrant{threaded("SciPy's k-d tree", pythonDriver, "scipy", r), threaded("scikit-learn", pythonDriver, "sklearn", r)}
		if p.Cols > 3 { // The likely winner goes first, so that the others are stopped early.
			c.peers = slices.Insert(c.peers, 0, threaded("scikit-learn's brute force", pythonDriver, "brute", r))
		}
		if p.Cols > 15 { // There, scikit-learn chooses brute force itself.
			c.peers = c.peers[:2]
		}
	}
	c.ours, c.check = backends(r), func(_ *entrant, got, ours []float64) (string, error) { return "", agree("distances", got, ours, tol) }
	return c, err
}

func (h *harness) spectralContest(ctx context.Context, ev event) (*contest, error) {
	g, err := workload.PointSpec("points", ev.workload).Load(ctx, h.data)
	if err != nil {
		return nil, err
	}
	k, x := slices.Max(g.Labels)+1, g.Points.RawMatrix()
	dir, err := h.cached("points", fmt.Sprint(ev.workload, x.Data), func(dir string) error {
		return errors.Join(writeArray(x.Data, dir, "points"), writeArray(x.Data[:k*x.Cols], dir, "centers"))
	})
	r := request{job: ev.job, dir: dir, k: k, pairs: workload.Neighbors}
	return &contest{
		title: fmt.Sprintf("Clusters of points, K = %d", k), ours: backends(r), peers: []*entrant{threaded("scikit-learn", pythonDriver, "sklearn", r)},
		check: func(e *entrant, labels, _ []float64) (string, error) {
			misplaced, err := quality.Errors(g.Labels, convert[int](labels))
			e.Misplaced = &misplaced
			return "", err
		},
	}, err
}

func (r request) neighbors(ctx context.Context, cfg kernel.Config) (task, error) {
	x, _, err := readPoints(r.dir, r.k)
	var res *neighbors.Result
	return task{
		run: func() (err error) {
			res, err = neighbors.Find(ctx, neighbors.FromDense(x), r.pairs, neighbors.Options{Kernel: cfg})
			return err
		},
		answer: func() ([]float64, int) { return res.Distances, 0 },
	}, err
}

// query asks for the neighbours of the first points, halved.
func (r request) query(ctx context.Context, cfg kernel.Config) (task, error) {
	x, _, err := readPoints(r.dir, r.k)
	if err != nil {
		return task{}, err
	}
	index, err := neighbors.NewIndex(ctx, neighbors.FromDense(x), neighbors.Options{Kernel: cfg})
	x.Scale(0.5, x)
	var distances []float64
	return task{
		run: func() error {
			distances = distances[:0]
			for i := range r.steps {
				res, err := index.Query(ctx, neighbors.FromRows(x.RawRowView(i), x.RawMatrix().Cols), r.pairs)
				if err != nil {
					return err
				}
				distances = append(distances, res.Distances...)
			}
			return nil
		},
		answer: func() ([]float64, int) { return distances, 0 },
	}, err
}

func (r request) spectral(ctx context.Context, cfg kernel.Config) (task, error) {
	x, _, err := readPoints(r.dir, r.k)
	var res *score.Result
	return task{
		run: func() error {
			g, err := workload.Join(ctx, x, cfg)
			if err == nil {
				res, err = g.Detect(ctx, r.k, score.Options{Method: score.Spectral, Kernel: cfg})
			}
			return err
		},
		answer: func() ([]float64, int) { return convert[float64](res.Labels), res.MatVecs },
	}, err
}
