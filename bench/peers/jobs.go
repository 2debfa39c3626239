package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/bench/internal/workload"
	"github.com/scorekernel/scorekernel/kernel"
)

const (
	// lloydSteps is enough to make the cost of setting up a fit small.
	lloydSteps, smallLloydSteps = 30, 5
	// sampleStride says which rows of a table of distances are its answer.
	sampleStride = 97
	// namePrefix turns the number of a node into text.
	namePrefix = "user_"
)

// contest prepares the input of ev and names its entrants.
func (h *harness) contest(ctx context.Context, ev event) (*contest, error) {
	switch ev.job {
	case "lloyd", "distances":
		return h.pointsContest(ev)
	case "neighbors", "faiss", "query":
		return h.neighborsContest(ev)
	case "spectral":
		return h.spectralContest(ctx, ev)
	case "factor", "modes":
		return h.structureContest(ctx, ev)
	}
	in, err := h.matrix(ctx, ev)
	if err != nil {
		return nil, err
	}
	r := request{job: ev.job, dir: in.dir, k: in.k}
	switch ev.job {
	case "product", "valued":
		return productContest(in, r), nil
	case "middle", "lanczos", "many", ranksJob:
		return h.lanczosContest(ctx, ev, in, r)
	case "smallest":
		return h.smallestContest(ctx, ev, in, r)
	case "between":
		return h.betweenContest(in, r, in.size), nil
	case "general", "general-near", "hermitian", "hermitian-smallest":
		return h.complexContest(in, r), nil
	case pythonJobs[0], pythonJobs[1], pythonJobs[2]:
		return h.pythonContest(r), nil
	case "svd":
		return h.svdContest(ctx, in, r)
	case "read", "read-names":
		return h.readContest(in, r)
	case marketJob:
		return h.marketContest(in, r)
	}
	return h.detectContest(ctx, ev, in, r)
}

// backends enters each of our back ends, at the default thread count.
func backends(r request) (ours []*entrant) {
	for _, b := range kernel.Backends() {
		r.library = b.String()
		ours = append(ours, &entrant{request: r, outcome: outcome{Name: r.library}})
	}
	return ours
}

// serial enters a peer that has no threads.
func serial(name string, d driver, library string, r request) *entrant {
	r.library, r.threads = library, 1
	return &entrant{driver: d, request: r, outcome: outcome{Name: name}}
}

// threaded enters a peer at the faster of all threads and one.
func threaded(name string, d driver, library string, r request) *entrant {
	e := serial(name, d, library, r)
	e.threads, e.otherThreads = runtime.GOMAXPROCS(0), []int{1}
	return e
}

// equals returns a check that holds an answer to want.
func equals(what string, want []float64, tol float64) check {
	return func(_ *entrant, got, _ []float64) (string, error) { return "", agree(what, got, want, tol) }
}

func productContest(in *input, r request) *contest {
	c := &contest{title: "0/1 product", ours: backends(r), peers: []*entrant{
		threaded("GraphBLAS", graphBLASDriver, "graphblas", r), threaded("MKL", mklDriver, "mkl", r),
		threaded("Eigen", eigenDriver, "eigen", r),
		serial("SciPy", pythonDriver, "scipy", r), serial(jamesBowman, goDriver, jamesBowman, r),
	}, check: equals("product", multiply(in.Matrix, workload.Vector(in.Rows())), 1e-12)}
	if r.job == "valued" {
		c.title = "Valued product"
	}
	return c
}

func (h *harness) pointsContest(ev event) (*contest, error) {
	sets := workload.PointSets()
	p := sets[slices.IndexFunc(sets, func(p workload.Points) bool { return p.Name() == ev.workload })]
	dir, err := h.points(p)
	if err != nil {
		return nil, err
	}
	r := request{job: ev.job, dir: dir, k: p.K, steps: lloydSteps, stride: sampleStride}
	if h.small {
		r.steps = smallLloydSteps
	}
	c := &contest{ours: backends(r), peers: []*entrant{threaded("scikit-learn", pythonDriver, "sklearn", r)}}
	if ev.job == "lloyd" {
		c.title, c.check = fmt.Sprintf("Up to %d Lloyd steps", r.steps), checkCenters
		c.peers = append(c.peers, threaded("scikit-learn's Elkan", pythonDriver, "elkan", r))
		return c, nil
	}
	x, centers, err := readPoints(dir, p.K)
	if err != nil {
		return nil, err
	}
	var want []float64
	for i := 0; i < x.RawMatrix().Rows; i += r.stride {
		for j := range p.K {
			d := floats.Distance(x.RawRowView(i), centers.RawRowView(j), 2)
			want = append(want, d*d)
		}
	}
	c.title, c.check = "Squared distances", equals("distances", want, 1e-12)
	return c, nil
}

func (h *harness) readContest(in *input, r request) (c *contest, err error) {
	title := "Read edges, numbers"
	if r.job == "read-names" {
		title, r.job, r.prefix = "Read edges, names", "read", namePrefix
	}
	r.dir, err = h.text(in, r.prefix)
	want := in.Degrees()
	for want[len(want)-1] == 0 {
		want = want[:len(want)-1] // an edge list does not name these nodes
	}
	return &contest{title: title, ours: backends(r), peers: []*entrant{
		threaded("polars + SciPy", pythonDriver, "polars", r), serial("pandas + SciPy", pythonDriver, "pandas", r),
	}, check: equals("degrees", want, 0)}, err
}
