package iteration

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/footprint"
	"github.com/scorekernel/scorekernel/internal/memory"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/basis"
	"github.com/scorekernel/scorekernel/kernel/internal/operator"
	"github.com/scorekernel/scorekernel/kernel/internal/projected"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

const (
	// A problem of up to wholeSpace is solved in the whole space.
	wholeSpace = 100
	// mostArnoldi is the size past which a Schur form costs more than a larger basis saves.
	mostArnoldi = 400
	// schurCost times m³ is the work of a Schur form of order m, in the unit of space.Threaded.
	schurCost = 100
)

// Arnoldi is the Krylov–Schur method (Stewart 2001), on what is orthogonal to the first Locked
// vectors of a basis. It keeps A·V = V·H + v·bᵀ, where V is the next vectors and v follows them.
type Arnoldi struct {
	B      *basis.Basis
	Locked int
	// Schur is that of H at the last test, and Residuals is |bᵀZ|.
	Schur     *projected.Schur
	Residuals []float64
	// Norm is a lower bound on that of the operator. LogLengths sums the logarithms of the new
	// vectors' lengths, and Dropped has the Ritz values that restarts have.
	Norm, LogLengths float64
	Dropped          []complex128
	// ToCome is the products that the run still needs, at its pace so far.
	ToCome float64

	r          *request.Request
	op         *operator.Operator
	scale      float64     // of the products, which keeps them in range
	h          [][]float64 // by columns, with b at the foot
	size, most int         // of the decomposition at a restart, now and after growth
	memory     *memory.Account
	paid       int // vectors
}

// A Goal says what a run is for.
type Goal interface {
	// Merits ranks the Ritz values.
	Merits(values []complex128) []float64
	// Judge returns how many of the first Ritz values a restart must keep, and the logarithm of the
	// factor by which the run is short of its end. That is 0 or less once it is there.
	Judge(a *Arnoldi) (wanted int, left float64)
}

// NewArnoldi returns the iteration for vectors that a can multiply.
func NewArnoldi(a *operator.Operator, r *request.Request) (*Arnoldi, error) {
	n, k := a.N, r.K
	if r.Basis != 0 && r.Basis <= k && r.Basis < n {
		return nil, fmt.Errorf("%w: Basis is %d, want more than k = %d", space.ErrInvalid, r.Basis, k)
	}
	it := &Arnoldi{B: basis.New(a, basis.Metric{Dim: n}, 0, space.Stream(r.Seed)), r: r, memory: a.S.Memory.Open()}
	if it.size, it.most = max(r.Basis, k+leastSpare+1), r.Basis; r.Basis == 0 {
		if it.size = k + max(k+2, minSpare+4); n <= max(wholeSpace, it.size*3/2) {
			it.size = n
		}
		if it.most = min(k+spareEntries/n, k+mostArnoldi); n <= it.most*3/2 {
			it.most = n
		}
	}
	return it, it.Reserve(min(it.size, n)+k+3, 0)
}

// Reserve makes room for count vectors, and keeps so many that are in use.
func (a *Arnoldi) Reserve(count, used int) error {
	if count <= a.paid {
		return nil
	}
	// The old basis stays in the account, since it may not be collected soon.
	size := float64(min(count, a.B.Dim))
	err := a.memory.Take("the Arnoldi vectors", footprint.Vectors(a.B.V.Len, count), 80*size*size)
	if err = a.B.S.Ranks.Agree(err, memory.ErrShort); err == nil {
		a.B.Grow(count, used)
		a.paid = count
	}
	return err
}

// Close gives up the storage of a.
func (a *Arnoldi) Close() {
	a.B.Close()
	a.memory.Close()
}

// Apart returns an iteration in the storage after the locked vectors, that knows nothing of them.
// Its basis does not grow.
func (a *Arnoldi) Apart() (*Arnoldi, error) {
	if err := a.Reserve(a.Locked+min(a.size, a.B.Dim)+1, a.Locked); err != nil {
		return nil, err
	}
	b := *a.B
	b.V = b.V.Vecs(a.Locked, b.V.Count)
	return &Arnoldi{B: &b, r: a.r, size: a.size, paid: b.V.Count}, nil
}

// Begin starts a run on op, from the vector that start sets.
func (a *Arnoldi) Begin(op *operator.Operator, start func(x []float64)) error {
	if err := a.Reserve(min(a.Locked+a.size, a.B.Dim)+1, a.Locked+1); err != nil {
		return err
	}
	a.op, a.h, a.scale, a.Schur, a.Norm, a.LogLengths, a.Dropped = op, nil, 0, nil, 0, 0, nil
	w := basis.Range(a.Locked, a.Locked+1)
	start(a.B.V.Vec(w.Lo))
	a.B.Rescale(w)
	_, err := a.B.Adopt(w, nil)
	return err
}

// Random is a start for Begin.
func (a *Arnoldi) Random([]float64) { a.B.Randomize(a.Locked, a.B.Draw()) }

// Guess is a start for Begin: that of the request, or else a random one.
func (a *Arnoldi) Guess(x []float64) {
	if a.B.S.Ranks.All(a.r.Guess == nil) {
		a.Random(x)
	} else {
		blend(x, a.r.Guess, a.B.Draw())
	}
}

// Whole reports whether the vectors span all the space.
func (a *Arnoldi) Whole() bool { return a.Locked+len(a.h) == a.B.Dim }

// Active returns V.
func (a *Arnoldi) Active() backend.Panel { return a.B.V.Vecs(a.Locked, a.Locked+len(a.h)) }

// Run goes on until the goal is met or the vectors are Whole, and reports whether that came before
// the end of the budget. Either way it has at least so many vectors, if there is the space.
func (a *Arnoldi) Run(g Goal, least int) (done bool, err error) {
	r, pace, wanted := a.r, newPace(a.r.Used), 0
	if a.Schur != nil {
		wanted, _ = g.Judge(a)
	}
	stepWork, tested := a.op.Cost(1, false)+float64(a.B.Dim*a.size)+CallCost, len(a.h)
	for !a.Whole() {
		if len(a.h) >= a.size {
			a.makeRoom(wanted, pace)
			tested = len(a.h)
		}
		before := a.LogLengths
		if err := a.extend(); err != nil {
			return false, err
		}
		m := len(a.h)
		invariant := !(a.LogLengths-before > math.Log(request.Rounding*a.Norm))
		due := a.size < a.B.Dim && (invariant || float64(m-tested)*stepWork > 20*schurCost*float64(m*m*m))
		if !a.Whole() && (m < least || m < a.size && !due && !r.Spent()) {
			continue
		}
		if err := a.test(g); err != nil {
			return false, err
		}
		var left float64
		if wanted, left = g.Judge(a); left <= 0 {
			break
		} else if r.Spent() && !a.Whole() {
			return false, nil
		}
		pace.note(r.Used, left)
		a.ToCome, tested = pace.toCome, m
	}
	return true, nil
}

// extend takes a step. The last two vectors hold most of a product, so taking them out first
// lets one pass over the basis do.
func (a *Arnoldi) extend() error {
	b, s := a.B, a.B.S
	b.Recycle()
	w := basis.Range(a.Locked+len(a.h)+1, a.Locked+len(a.h)+2)
	if err := s.Poll(a.r.Ctx); err != nil {
		return err
	}
	a.op.Apply(b.Vecs(w), b.V.Vecs(w.Lo-1, w.Lo))
	if a.scale == 0 {
		a.scale = basis.Tame(s.Norm(b.V.Vec(w.Lo), nil))
	}
	scale := cmp.Or(a.scale, 1)
	s.Scale(b.Vecs(w), scale)
	a.r.Report()

	all := basis.Range(0, w.Hi)
	near := b.Project(w, nil, backend.Panel{}, basis.Range(max(w.Lo-2, 0), w.Hi))
	if err := cmp.Or(a.op.Err(), request.CheckFinite(near.Row(0)[w.Lo])); err != nil {
		return err
	}
	c, err := b.Project(w, b.Subtract(w, near), backend.Panel{}, all), error(nil)
	if w.Lo == b.Dim {
		c.Row(0)[w.Lo] = 0 // no direction is left
	} else if c, err = b.Orthonormalize(w, c, all); err != nil {
		return err
	}
	floats.Add(c.Row(0)[:w.Lo], near.Row(0)[:w.Lo])
	column := floats.ScaleTo(make([]float64, w.Hi-a.Locked), 1/scale, c.Row(0)[a.Locked:])
	for j := range a.h {
		a.h[j] = append(a.h[j], 0)
	}
	a.h, a.Norm, a.LogLengths = append(a.h, column), max(a.Norm, floats.Norm(column, 2)), a.LogLengths+math.Log(column[len(column)-1])
	return nil
}

// test sets the Schur form and the residuals.
func (a *Arnoldi) test(g Goal) (err error) {
	m := len(a.h)
	if a.Schur, err = projected.NewSchur(a.B.S, m, func(j int) []float64 { return a.h[j] }, m, g.Merits); err != nil {
		return err
	}
	a.Residuals = a.coupling(m)
	for i, x := range a.Residuals {
		a.Residuals[i], a.Norm = math.Abs(x), max(a.Norm, cmplx.Abs(a.Schur.Values[i]))
	}
	return nil
}

// coupling returns the first entries of bᵀZ.
func (a *Arnoldi) coupling(count int) []float64 {
	m, sum := len(a.h), make([]float64, count)
	for j, column := range a.h {
		floats.AddScaled(sum, column[m], a.Schur.Z[j*m:][:count])
	}
	return sum
}

// Floor returns the residual past which rounding leaves nothing to gain.
func (a *Arnoldi) Floor() float64 { return max(attainable*a.Norm, request.Tiny) }

// makeRoom restarts from the wanted Schur vectors and some more, unless convergence is so slow that a
// larger basis is better.
func (a *Arnoldi) makeRoom(wanted int, pace *pace) {
	m := len(a.h)
	if larger := min(2*a.size, a.most); larger > a.size && pace.stalled(a.size, a.B.Dim) {
		if err := a.Reserve(min(a.Locked+larger, a.B.Dim)+1, a.Locked+m+1); err == nil {
			a.size = larger
			return
		}
		a.most = a.size
	}
	keep := a.Schur.Whole(min(wanted+(m-wanted)*2/5, m-3))
	b, d := a.coupling(keep), a.Schur
	a.rotate(keep)
	a.B.S.Copy(a.B.V.Vecs(a.Locked+keep, a.Locked+keep+1), a.B.V.Vecs(a.Locked+m, a.Locked+m+1))
	a.h, a.Dropped = a.h[:keep], append(a.Dropped, d.Values[keep:]...)
	for j := range a.h {
		a.h[j] = a.h[j][:keep+1]
		for i := range keep {
			a.h[j][i] = d.T[i*m+j]
		}
		a.h[j][keep] = b[j]
	}
}

// rotate makes the first vectors of V the Schur vectors.
func (a *Arnoldi) rotate(count int) {
	if count > 0 {
		a.B.S.Mix(a.B.V.Vecs(a.Locked, a.Locked+count), a.Active(), a.Schur.Columns(count))
	}
}

// Lock ends the run, and locks so many Schur vectors, or all if they are Whole.
func (a *Arnoldi) Lock(count int) {
	if a.Whole() {
		count = len(a.h)
	}
	a.rotate(count)
	a.Locked, a.h = a.Locked+count, nil
}

// Gather ends the run, and returns a start for Begin that has a part of the first Schur vectors.
func (a *Arnoldi) Gather(count int) func([]float64) {
	sum, m := make([]float64, len(a.h)), len(a.h)
	for i := range sum {
		sum[i] = floats.Sum(a.Schur.Z[i*m:][:count])
	}
	a.B.S.Mix(a.B.V.Vecs(a.Locked, a.Locked+1), a.Active(), sum)
	return func([]float64) {}
}
