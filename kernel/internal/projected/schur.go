package projected

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/scorekernel/scorekernel/internal/comm"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel/internal/request"
)

// A Schur is H = Z·T·Zᵀ, where Z is orthogonal, and T is upper triangular but for a block of
// order 2 for each conjugate pair. Both are stored by rows.
type Schur struct {
	N    int
	T, Z []float64
	// Values holds the eigenvalues as they lie in T. In a pair, the positive imaginary part comes first.
	Values []complex128
}

// NewSchur returns that of the matrix of order n with the given columns. Its first count values, or
// one more, are those to which merits gives the most, in order. A pair has the greater of its two.
// Only one rank calls merits.
func NewSchur(s *space.Space, n int, column func(j int) []float64, count int, merits func([]complex128) []float64) (*Schur, error) {
	buf := make([]float64, 2*n*n+1)
	d, failed := &Schur{N: n, T: buf[:n*n], Z: buf[n*n : 2*n*n]}, &buf[2*n*n]
	for j := range n {
		for i, x := range column(j)[:n] {
			d.T[i*n+j] = x
		}
	}
	peak := floats.Norm(d.T, math.Inf(1))
	if err := request.CheckFinite(peak + 0*floats.Sum(d.T)); err != nil {
		return nil, err
	}
	_, exp := math.Frexp(max(peak, 0x1p-1000))
	unit := math.Ldexp(1, exp-1)
	// Ranks may round differently, so one solves for all.
	if s.Ranks.Rank() == 0 {
		if floats.Scale(1/unit, d.T); d.reduce() {
			d.read(unit)
			d.sort(merits(d.Values), count, s.Halted)
		} else {
			*failed = 1
		}
	}
	if comm.Broadcast(s.Ranks, buf, 0); *failed != 0 {
		return nil, fmt.Errorf("LAPACK failed on a projected matrix of order %d", n)
	}
	d.read(unit)
	floats.Scale(unit, d.T)
	return d, cmp.Or(s.Halted(), s.Churn(4*8*float64(n)*float64(n)))
}

// reduce turns the matrix in T into its Schur form, and reports whether that converged.
func (d *Schur) reduce() bool {
	var impl gonum.Implementation
	n := d.N
	tau, parts, work := make([]float64, n-1), make([]float64, 2*n), make([]float64, 64*n+4200)
	impl.Dgehrd(n, 0, n-1, d.T, n, tau, work, len(work))
	copy(d.Z, d.T)
	impl.Dorghr(n, 0, n-1, d.Z, n, tau, work, len(work))
	for i := 2; i < n; i++ {
		clear(d.T[i*n:][:i-1])
	}
	return impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, d.T, n, parts[:n], parts[n:], d.Z, n, work, len(work)) == 0
}

// block returns the order of the block that starts at row i.
func (d *Schur) block(i int) int {
	if i+1 < d.N && d.T[(i+1)*d.N+i] != 0 {
		return 2
	}
	return 1
}

// read sets the values from T, which is in some unit.
func (d *Schur) read(unit float64) {
	d.Values = d.Values[:0]
	for i, n := 0, d.N; i < n; i += d.block(i) {
		if x := unit * d.T[i*n+i]; d.block(i) == 1 {
			d.Values = append(d.Values, complex(x, 0))
		} else {
			y := unit * math.Sqrt(math.Abs(d.T[i*n+i+1])) * math.Sqrt(math.Abs(d.T[(i+1)*n+i]))
			d.Values = append(d.Values, complex(x, y), complex(x, -y))
		}
	}
}

// sort moves the blocks of most merit to the top. Two that are too close to swap keep their order.
func (d *Schur) sort(merits []float64, count int, halted func() error) {
	work := make([]float64, d.N)
	for i := 0; i < d.N; i += d.block(i) {
		last := i + d.block(i) - 1
		merits[i] = max(merits[i], merits[last])
		merits[last] = merits[i]
	}
	for i := 0; i < min(count, d.N) && halted() == nil; i += d.block(i) {
		from := i + floats.MaxIdx(merits[i:])
		if from == i {
			continue
		}
		size := d.block(from)
		_, to, _ := gonum.Implementation{}.Dtrexc(lapack.UpdateSchur, d.N, d.T, d.N, d.Z, d.N, from, i, work)
		if to < from {
			best := merits[from]
			copy(merits[to+size:], merits[to:from])
			merits[to], merits[to+size-1] = best, best
		}
	}
}

// Whole returns count, or one more if that would split a pair.
func (d *Schur) Whole(count int) int {
	if count = min(count, d.N); count > 0 && imag(d.Values[count-1]) > 0 {
		count++
	}
	return count
}

// Columns returns the first columns of Z, one after another.
func (d *Schur) Columns(count int) []float64 {
	c := make([]float64, count*d.N)
	for i := range d.N {
		for j, z := range d.Z[i*d.N:][:count] {
			c[j*d.N+i] = z
		}
	}
	return c
}

// Flatten makes two real values of each pair that is within slack of a multiple of the identity.
func (d *Schur) Flatten(slack float64) {
	for i, n := 0, d.N; i < n; i += d.block(i) {
		if d.block(i) == 2 && max(math.Abs(d.T[i*n+i+1]), math.Abs(d.T[(i+1)*n+i])) <= slack {
			d.T[i*n+i+1], d.T[(i+1)*n+i] = 0, 0
		}
	}
	d.read(1)
}

// Vectors returns unit eigenvectors of T for the first count values, which split no pair. Each has
// that many entries. Values within slack of each other get independent vectors, if T couples them by
// no more than that.
func (d *Schur) Vectors(count int, slack float64) [][]complex128 {
	t, rotate := d.triangular(count)
	all, least := make([][]complex128, count), complex(max(request.Epsilon*floats.Norm(d.T, math.Inf(1)), request.Tiny), 0)
	for j, value := range d.Values[:count] {
		x := make([]complex128, count)
		if all[j] = x; imag(value) < 0 {
			for i, entry := range all[j-1] {
				x[i] = cmplx.Conj(entry)
			}
			continue
		}
		x[j] = 1
		for i := j - 1; i >= 0; i-- {
			var sum complex128
			for l := i + 1; l <= j; l++ {
				sum += t[i][l] * x[l]
			}
			switch gap := value - d.Values[i]; {
			case max(cmplx.Abs(gap), cmplx.Abs(sum)) <= slack:
			case cmplx.Abs(gap) < real(least):
				x[i] = sum / least
			default:
				x[i] = sum / gap
			}
			if cmplx.Abs(x[i]) > 1e8 {
				normalize(x)
			}
		}
		rotate(x)
		for i := 0; i < count && imag(value) == 0; i++ {
			x[i] = complex(real(x[i]), 0)
		}
		normalize(x)
	}
	return all
}

// triangular returns Gᴴ·T·G for the first count rows and columns, where the unitary G makes each block
// triangular, and the function that multiplies a vector by G.
func (d *Schur) triangular(count int) (t [][]complex128, rotate func([]complex128)) {
	t, g := make([][]complex128, count), make([][2]float64, count)
	for i := range t {
		t[i] = make([]complex128, count)
		for j, x := range d.T[i*d.N:][:count] {
			t[i][j] = complex(x, 0)
		}
	}
	// In a block, G is [c is; is c], whose first column is an eigenvector.
	turn := func(x, y *complex128, c, s float64) {
		*x, *y = complex(c, 0)**x+complex(0, s)**y, complex(0, s)**x+complex(c, 0)**y
	}
	for i, value := range d.Values[:count] {
		if imag(value) <= 0 {
			continue
		}
		length := math.Hypot(d.T[i*d.N+i+1], imag(value))
		g[i] = [2]float64{d.T[i*d.N+i+1] / length, imag(value) / length}
		for l := range count {
			turn(&t[i][l], &t[i+1][l], g[i][0], -g[i][1])
		}
		for l := range count {
			turn(&t[l][i], &t[l][i+1], g[i][0], g[i][1])
		}
	}
	return t, func(x []complex128) {
		for i, value := range d.Values[:count] {
			if imag(value) > 0 {
				turn(&x[i], &x[i+1], g[i][0], g[i][1])
			}
		}
	}
}

func normalize(x []complex128) {
	var length float64
	for _, entry := range x {
		length = math.Hypot(length, cmplx.Abs(entry))
	}
	for i := range x {
		x[i] /= complex(length, 0)
	}
}

// Nearest returns the place of the value that is nearest to x.
func Nearest(values []complex128, x complex128) int {
	return slices.Index(values, slices.MinFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-x), cmplx.Abs(b-x)) }))
}
