package iteration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
	"github.com/scorekernel/scorekernel/kernel/internal/transform"
)

const (
	// handicap is a gap, beside the norm, across which rounding mixes little.
	handicap = 1e-8
	// refreshEvery is the steps after which the products of X are made anew, to
	// shed the rounding errors of their updates.
	refreshEvery = 50
	// patience is the steps after which an iteration that gains nothing gives up.
	patience = 2 * refreshEvery
)

// LOBPCG is the locally optimal block preconditioned conjugate gradient method
// (Knyazev 2001).
//
// Each step takes the best vectors in the span of the present ones X, the last
// step P and the preconditioned residuals W. That basis is kept orthonormal, so
// the iteration stays stable down to rounding (Hetmaniuk and Lehoucq 2006). A
// pair that has converged stays in X, but adds nothing to P or W.
type LOBPCG struct {
	q            transform.Quotient
	r            *request.Request
	metric       basis.Metric       // of the caller's problem
	precondition *operator.Operator // or nil

	b           *basis.Basis  // X, P and W
	products    backend.Panel // of the basis with q.Top
	width, size int           // of X, and of X and P
	h           []float64     // the projected matrix of X and P
	values      []float64
	active      []int // the pairs that get a vector in W
}

// Width returns the number of vectors in X. Those beyond the k wanted speed up
// the last of them.
func Width(n, k int) int {
	if width := k + max(2, k/4); 3*width < n {
		return width
	}
	return n
}

// LOBPCGArrays returns the memory of NewLOBPCG, with that of the verdict.
func LOBPCGArrays(a *operator.Operator, m basis.Metric, r *request.Request) []float64 {
	const work = 2*operator.MaxWidth + 16 // of block products, and of the search
	width, more := Width(m.Dim, r.K), work+r.Held
	if m.B != nil {
		more += 3*width + r.K
	}
	order := min(3*width, m.Dim)
	// Each chunk of rows and each thread sums a third of the projected matrix.
	sums := footprint.Vectors(order, width) * float64(min(a.Rows/space.Block+1, max(8, (1<<21)/order/width))+a.S.Size())
	return []float64{
		footprint.Vectors(a.Rows, 3*width), footprint.Vectors(a.Rows, 3*width), footprint.Vectors(a.Rows, r.K), footprint.Vectors(a.Rows, more),
		footprint.Projected(a.Rows, order, a.S.Size()), sums, footprint.Vectors(order, 3*order),
	}
}

// NewLOBPCG returns the iteration on q, for a problem with the metric m.
func NewLOBPCG(q transform.Quotient, m basis.Metric, precondition *operator.Operator, r *request.Request) *LOBPCG {
	it := &LOBPCG{q: q, r: r, metric: m, precondition: precondition, width: Width(q.Dim, r.K)}
	it.b = basis.New(q.Top, q.Metric, 0, space.Stream(r.Seed))
	it.b.Lax = true
	return it
}

// Next implements Iteration.
func (it *LOBPCG) Next(lead *Lead) (*Candidates, error) {
	r, m := it.r, it.width
	if lead == nil {
		it.start()
	} else {
		it.b.S.Copy(it.b.V.Vecs(m-1, m), it.b.V.Vecs(m, m+1))
		it.b.Rescale(basis.Range(m-1, m))
	}
	best, lowest, idle := math.Inf(1), math.Inf(1), 0
	for age, err := 0, it.refresh(); ; age++ {
		if err := cmp.Or(err, it.b.S.Poll(r.Ctx)); err != nil {
			return nil, err
		}
		left, sum := it.measure(), floats.Sum(it.values[:r.K])
		if r.Report(); left < best/2 || sum < lowest-request.Digits*math.Abs(sum) {
			best, lowest, idle = min(best, left), sum, 0
		}
		idle++
		spent := r.Used+len(it.active)+r.K > r.Budget
		switch {
		case left <= 1 || spent || idle > patience || m == it.q.Dim:
			return it.offer(spent && left > 1)
		case age == refreshEvery:
			age, err = -1, it.refresh()
		default:
			err = it.step()
		}
	}
}

// start makes X from the guess and random vectors.
func (it *LOBPCG) start() {
	it.products = space.Room(it.b.V.Len, 3*it.width)
	it.b.Grow(3*it.width, 0)
	var g blas64.General
	if it.r.Guess != nil {
		g = it.r.Guess.RawMatrix()
	}
	own := min(g.Cols, it.r.K)
	have := slices.Max(comm.Each(it.b.S.Ranks, own))
	it.b.S.Rows(g.Rows, 4*own, func(lo, hi, _ int) { it.b.S.Unzip(it.b.V.Vecs(0, own).Rows(lo, hi), g.Data[lo*g.Stride:], g.Stride) })
	for j := own; j < have; j++ {
		clear(it.b.V.Vec(j))
	}
	it.b.Rescale(basis.Range(0, have))
	for j := have; j < it.width && it.b.S.Halted() == nil; j++ {
		it.b.Randomize(j, it.b.Draw())
	}
}

// refresh drops P, and makes the products of X and its Ritz pairs afresh.
func (it *LOBPCG) refresh() error {
	it.size, it.h, it.active = 0, nil, nil
	return it.project(it.width)
}

// measure leaves the residuals of the active pairs where the products of W will go.
// It returns the largest ratio of a wanted one to its tolerance.
func (it *LOBPCG) measure() (left float64) {
	s, k := it.b.S, it.r.K
	bx, reach := it.b.Dual(it.b.V.Vecs(0, it.width)), max(math.Abs(it.values[0]), math.Abs(it.values[k-1]))
	it.active, it.r.Converged = it.active[:0], 0
	for j, value := range it.values {
		if s.Halted() != nil {
			break
		}
		r := it.products.Vecs(it.size+len(it.active), it.size+len(it.active)+1)
		s.Copy(r, it.products.Vecs(j, j+1))
		s.Combine(r.Vec(0), it.q.Sign, bx.Vec(j), -value)
		ratio := s.Norm(r.Vec(0), it.q.Inverse) / max(it.q.Tolerance(value, reach), request.Tiny)
		if j < k {
			left = max(left, ratio)
		}
		if !(ratio <= 1) {
			it.active = append(it.active, j)
		} else if j < k {
			it.r.Converged++
		}
	}
	return left
}

// step adds W to the basis and takes the best X in it.
func (it *LOBPCG) step() error {
	w := basis.Range(it.size, it.size+len(it.active))
	if r := it.products.Vecs(w.Lo, w.Hi); it.precondition == nil {
		it.b.S.Copy(it.b.Vecs(w), r)
	} else if it.precondition.Apply(it.b.Vecs(w), r); it.precondition.Err() != nil {
		return fmt.Errorf("preconditioning: %w", it.precondition.Err())
	}
	it.b.Rescale(w)
	return it.project(w.Hi)
}

// project takes in the new vectors among the first n. It then replaces X by the
// lowest Ritz vectors of all n, and P by the directions that the active ones
// moved in.
func (it *LOBPCG) project(n int) error {
	s, v, old, m := it.b.S, it.b.V, it.size, it.width
	if _, err := it.b.Adopt(basis.Range(old, n), nil); err != nil {
		return err
	}
	it.q.Top.Apply(it.products.Vecs(old, n), v.Vecs(old, n))
	h := make([]float64, n*n)
	s.Inner(h[old*n:], v.Vecs(0, n), it.products.Vecs(old, n))
	floats.Scale(it.q.Sign, h)
	for i := range n {
		if i < old {
			copy(h[i*n:], it.h[i*old:][:old])
		}
		for j := range i {
			h[j*n+i] = h[i*n+j]
		}
	}
	// If copies of the last wanted value fill the rest of X, there may be more.
	// Rounding would choose among them, and stir up their residuals. A handicap
	// on the rest of the basis keeps the present ones.
	biased := slices.Clone(h)
	for i := m; i < n; i++ {
		if last := it.values[it.r.K-1]; it.values[m-1]-last <= it.q.Noise+request.Rounding*math.Abs(last) {
			biased[i*n+i] += handicap * (it.q.Noise/request.Rounding + math.Abs(last))
		}
	}
	_, vectors, err := projected.Symmetric(s, n, rows(biased, n, n).Vec)
	if err != nil {
		return err
	}
	// The other Ritz vectors are an orthonormal basis of what is orthogonal to the
	// new X. P is the part in there of the active vectors of the old X.
	others := rows(vectors, n, n).Vecs(m, n)
	steps := directions(s, others, it.active)
	mix := slices.Concat(vectors[:m*n], make([]float64, len(steps)*n))
	if len(steps) > 0 {
		s.Rotate(rows(mix[m*n:], len(steps), n), others, slices.Concat(steps...))
	}
	if s.Ranks.Rank() > 0 { // Ranks may round differently, so all take the numbers of one.
		mix = nil
	}
	mix = comm.Gather(s.Ranks, mix)
	it.size = len(mix) / n
	product := rows(vectors, it.size, n)
	s.Rotate(product, rows(h, n, n), mix)
	it.h, it.values = make([]float64, it.size*it.size), it.values[:0]
	s.Gram(it.h, product, rows(mix, it.size, n))
	comm.Broadcast(s.Ranks, it.h, 0)
	for i := range m {
		it.values = append(it.values, it.h[i*it.size+i])
	}
	s.Mix(v.Vecs(0, it.size), v.Vecs(0, n), mix)
	s.Mix(it.products.Vecs(0, it.size), it.products.Vecs(0, n), mix)
	return s.Churn(3 * 8 * float64(n) * float64(n))
}

// rows returns the rows of an r×c matrix.
func rows(data []float64, r, c int) backend.Panel {
	return backend.Panel{Data: data, Len: c, Count: r, Stride: c}
}

// directions returns an orthonormal basis of some columns of others.
func directions(s *space.Space, others backend.Panel, columns []int) (found [][]float64) {
	for _, j := range columns {
		if s.Halted() != nil {
			break
		}
		v := make([]float64, others.Count)
		for i := range v {
			v[i] = others.Vec(i)[j]
		}
		before := floats.Norm(v, 2)
		for range 2 {
			for _, u := range found {
				floats.AddScaled(v, -floats.Dot(u, v), u)
			}
		}
		if after := floats.Norm(v, 2); after > 1e-10*before && after > request.Rounding*request.Rounding {
			floats.Scale(1/after, v)
			found = append(found, v)
		}
	}
	return found
}

// offer returns the wanted vectors of X.
func (it *LOBPCG) offer(exhausted bool) (*Candidates, error) {
	b, wanted := *it.b, basis.Range(0, it.r.K)
	b.Metric, b.Lax = it.metric, false
	b.Rescale(wanted)
	_, err := b.Adopt(wanted, nil)
	// Only a projected problem that is the whole problem ranks values by itself.
	whole, reach := it.width == it.q.Dim, 0.0
	if whole {
		reach = floats.Norm(it.values, math.Inf(1))
	}
	return &Candidates{
		Basis: &b, Values: it.values[:it.r.K], Others: it.values[it.r.K:], Which: request.Smallest,
		Eigenvalue: it.q.Eigenvalue, Falling: it.q.Falling,
		Tie:   func(theta float64) float64 { return request.Rounding * max(math.Abs(theta), reach) },
		Spare: it.width, Exhausted: exhausted, Whole: whole,
	}, err
}
