package score

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/score/dcbm"
	"github.com/scorekernel/scorekernel/score/internal/embedding"
	"github.com/scorekernel/scorekernel/score/network"
)

// overlapping returns a model with three unlike communities and half its nodes
// pure. P has a negative eigenvalue.
func overlapping(t *testing.T, nodes int, degree float64) dcbm.Model {
	t.Helper()
	p := mat.NewSymDense(3, []float64{1, 0.1, 0.3, 0.1, 1, 2.5, 0.3, 2.5, 1})
	m, err := dcbm.Design{Nodes: nodes, P: p, MeanDegree: degree, Tail: 5, Mixed: 0.5}.Model(1)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// shareError returns the mean share that got misplaces, after matching each true
// community to the column that overlaps it most.
func shareError(truth, got *mat.Dense) (sum float64) {
	var overlap mat.Dense
	overlap.Mul(truth.T(), got)
	n, k := truth.Dims()
	for c := range k {
		sum += floats.Distance(mat.Col(nil, c, truth), mat.Col(nil, floats.MaxIdx(overlap.RawRowView(c)), got), 1)
	}
	return sum / 2 / float64(n)
}

func TestMixedRecoversNoiselessOmega(t *testing.T) {
	const n, k = 200, 3
	m := overlapping(t, n, 20)
	var scaled, omega mat.Dense
	scaled.Mul(mat.NewDiagDense(n, m.Theta), m.Memberships)
	omega.Product(&scaled, m.P, scaled.T())
	var eig mat.EigenSym
	if !eig.Factorize(mat.NewSymDense(n, omega.RawMatrix().Data), true) {
		t.Fatal("no eigenvalues")
	}
	var all mat.Dense
	eig.VectorsTo(&all)
	values, vectors := make([]float64, k), mat.NewDense(n, k, nil)
	for c, from := range []int{n - 1, n - 2, 0} {
		column := mat.Col(nil, from, &all)
		floats.Scale(math.Copysign(1, column[0]), column)
		vectors.SetCol(c, column)
		values[c] = eig.RawValues()[from]
	}
	s, err := space.New(kernel.Config{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	points := embedding.Ratios(s, vectors, ones(k), 1e-300, math.Inf(1))

	exact := mat.NewDense(k, k-1, nil)
	for c := range k {
		exact.SetRow(c, points.RawRowView(slices.Index(mat.Col(nil, c, m.Memberships), 1)))
	}
	if got, err := memberships(s, points, exact, values); err != nil || !mat.EqualApprox(got, m.Memberships, 1e-12) {
		t.Errorf("the exact corners do not give Π; error %v", err)
	}

	found, err := (&job{ctx: t.Context(), space: s}).findCorners(points)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := memberships(s, points, found, values); err != nil || shareError(m.Memberships, got) > 1e-12 {
		t.Errorf("found the corners %v, want %v; error %v", found, exact, err)
	}
}

func TestMixedImprovesWithDegree(t *testing.T) {
	last := math.Inf(1)
	for _, degree := range []float64{60, 180, 540} {
		m := overlapping(t, 2000, degree)
		g, err := m.Sample(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		r, err := Detect(t.Context(), g, 3, Options{Method: Mixed, Starts: 5})
		if err != nil {
			t.Fatal(err)
		}
		for i, label := range r.Labels {
			if row := r.Memberships.RawRowView(i); math.Abs(floats.Sum(row)-1) > 1e-12 || floats.Min(row) < 0 || row[label] != floats.Max(row) {
				t.Fatalf("node %d has label %d and shares %v", i, label, row)
			}
		}
		e := shareError(m.Memberships, r.Memberships)
		if e > 0.75*last {
			t.Errorf("degree %v: error %.4f after %.4f", degree, e, last)
		}
		last = e
	}
	if last > 0.08 {
		t.Errorf("the error stays at %.4f", last)
	}
}

func TestMixedOnSmallNetworks(t *testing.T) {
	for name, c := range map[string]struct {
		n        int
		from, to []int32
		want     []float64
	}{
		"two cliques share a node": {
			7, []int32{0, 0, 0, 1, 1, 2, 3, 3, 3, 4, 4, 5}, []int32{1, 2, 3, 2, 3, 3, 4, 5, 6, 5, 6, 6},
			[]float64{1, 0, 1, 0, 1, 0, .5, .5, 0, 1, 0, 1, 0, 1},
		},
		"no inside links":         {4, []int32{0, 1, 2, 3}, []int32{1, 2, 3, 0}, []float64{1, 0, 0, 1, 1, 0, 0, 1}},
		"two edges and lone node": {5, []int32{0, 3}, []int32{1, 4}, []float64{1, 0, 1, 0, 0, 0, 0, 1, 0, 1}},
	} {
		g, err := network.FromEdges(c.n, c.from, c.to, nil)
		if err != nil {
			t.Fatal(err)
		}
		r, err := Detect(t.Context(), g, 2, Options{Method: Mixed})
		if err != nil || !mat.EqualApprox(r.Memberships, mat.NewDense(c.n, 2, c.want), 1e-9) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestMixedNeedsASimplex(t *testing.T) {
	line := mat.NewDense(4, 2, []float64{0, 0, 1, 1, 2, 2, 3, 3})
	s, _ := space.New(kernel.Config{Threads: 1})
	if _, err := (&job{ctx: t.Context(), space: s}).findCorners(line); !errors.Is(err, ErrInvalid) {
		t.Errorf("got %v, want ErrInvalid", err)
	}
}
