package eigen_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel/eigen"
)

var (
	cases     = flag.Int("cases", 70, "the number of random problems")
	firstCase = flag.Int("first", 0, "the seed of the first scaled problem")
)

// A banded is a pencil whose eigenvalues can be counted in 512 bits.
type banded struct {
	a, b     *mat.SymBandDense // b may be nil
	singular bool
}

// below returns the number of eigenvalues below x + y.
func (p banded) below(x, y float64) (count int) {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(512).SetFloat64(v) }
	n, width := p.a.SymBand()
	// The nudge keeps every pivot from being 0.
	shift := number(x)
	shift.Add(shift, number(y)).Add(shift, number(1e-90*(x+y)+1e-110))
	rows, term := make([][]*big.Float, n), number(0)
	for i := range rows {
		for j := i; j <= min(i+width, n-1); j++ {
			mass := number(float64(1 - min(j-i, 1)))
			if p.b != nil {
				mass = number(p.b.At(i, j))
			}
			rows[i] = append(rows[i], mass.Sub(number(p.a.At(i, j)), mass.Mul(mass, shift)))
		}
	}
	for i, row := range rows {
		if row[0].Sign() < 0 {
			count++
		}
		for j := 1; j < len(row); j++ {
			for l, factor := j, number(0).Quo(row[j], row[0]); l < len(row) && factor.Sign() != 0; l++ {
				rows[i+j][l-j].Sub(rows[i+j][l-j], term.Mul(factor, row[l]))
			}
		}
	}
	return count
}

// holds reports whether the eigenvalue of a rank, from 0, lies within bound of value.
func (p banded) holds(rank int, value, bound float64) bool {
	return p.below(value, -bound-1e-100) <= rank && rank < p.below(value, bound)
}

var scalings = []string{"even", "penalties", "graded rows", "graded masses", "both graded", "massless rows", "fixed by tiny masses"}

// scaledProblem draws a small membrane that is free, held or in a potential, and
// spreads its rows or masses over up to 30 orders of magnitude.
func scaledProblem(random *rand.Rand, scaling string) (p banded) {
	width := 1 + random.IntN(5)
	n, even := width*(2+random.IntN(120/width)), random.IntN(2) == 0
	p.a = mat.NewSymBandDense(n, width, nil)
	add := func(m *mat.SymBandDense, i, j int, x float64) { m.SetSymBand(i, j, m.At(i, j)+x) }
	mass, potential := mat.NewSymBandDense(n, width, nil), []float64{0, 0.01, -3}[random.IntN(3)]
	for i := range n {
		for _, j := range []int{i + 1, i + width} {
			if weight := 1.0; j < n && (j == i+width || j%width > 0) {
				if !even {
					weight = 0.1 + random.Float64()
				}
				add(p.a, i, j, -weight)
				add(p.a, i, i, weight)
				add(p.a, j, j, weight)
				add(mass, i, j, 0.2)
			}
		}
		if add(mass, i, i, 1); scaling != "massless rows" || potential > 0 {
			add(p.a, i, i, potential*random.Float64())
		}
	}
	orders, share := 30*math.Sqrt(random.Float64()), []float64{0.03, 0.2, 0.7}[random.IntN(3)]
	unit, lumped := math.Pow(10, 40*random.Float64()-20), mat.NewSymBandDense(n, width, nil)
	rows := slices.Repeat([]float64{1}, n)
	for i := range n {
		chosen, weight := i > 0 && random.Float64() < share, 1.0
		switch {
		case scaling == "penalties" && chosen:
			add(p.a, i, i, math.Pow(10, orders))
		case scaling == "graded rows", scaling == "both graded":
			rows[i] = math.Pow(10, orders/2*random.Float64())
		case scaling == "graded masses":
			weight = math.Pow(10, orders*random.Float64())
		case scaling == "massless rows" && chosen:
			weight, p.singular = 0, true
		case scaling == "fixed by tiny masses" && chosen:
			weight = math.Pow(10, -orders)
		}
		add(lumped, i, i, weight)
	}
	switch {
	case scaling == "both graded", (scaling == "even" || scaling == "penalties") && random.IntN(2) == 0:
		p.b = mass
	case strings.Contains(scaling, "mass"):
		p.b = lumped
	}
	for i := range n {
		for j := i; j <= min(i+width, n-1); j++ {
			if p.a.SetSymBand(i, j, p.a.At(i, j)*rows[i]*rows[j]*unit); p.b != nil {
				p.b.SetSymBand(i, j, p.b.At(i, j)*rows[i]*rows[j])
			}
		}
	}
	return p
}

// check checks that each value is within its bound of the one of the same rank.
func (p banded) check(r *eigen.Result, o eigen.Options) error {
	n, k := p.a.SymmetricDim(), len(r.Values)
	low, high := 0, n-1 // the next ranks outwards from a shift, or inwards from the ends
	if o.Near {
		high = p.below(o.Shift, 0)
		low = high - 1
	}
	for i, value := range r.Values {
		next, step := &low, 1
		switch {
		case o.Near && low >= 0 && p.holds(low, value, r.Bounds[i]) && (value < o.Shift || !p.holds(high, value, r.Bounds[i])):
			step = -1
		case o.Near:
			next = &high
		case o.Which == eigen.Largest, o.Which == eigen.BothEnds && i%2 == 0, o.Which == eigen.LargestMagnitude && value > 0:
			next, step = &high, -1
		}
		if !p.holds(*next, value, r.Bounds[i]) {
			return fmt.Errorf("value %d of %v is not within %.1e", i, r.Values, r.Bounds[i])
		}
		*next += step
	}
	bv, gram := mat.DenseCopyOf(r.Vectors), mat.NewDense(k, k, nil)
	if p.b != nil {
		bv.Mul(p.b, r.Vectors)
	}
	if gram.Mul(r.Vectors.T(), bv); !mat.EqualApprox(gram, mat.NewDiagDense(k, slices.Repeat([]float64{1}, k)), 1e-9) {
		return errors.New("the vectors are not orthonormal")
	}
	// What is left out is no nearer to the shift, or no larger, but for a tie.
	reach, tie := math.Abs(r.Values[k-1]-o.Shift), 4*r.Bounds[k-1]+1e-9*math.Abs(o.Shift)
	if o.Near && reach > tie && (p.below(o.Shift, tie-reach) <= low || p.below(o.Shift, reach-tie) > high) ||
		!o.Near && o.Which == eigen.LargestMagnitude && (p.below(-reach, -tie) > low || p.below(reach, tie) <= high) {
		return fmt.Errorf("%v leaves out a better value", r.Values)
	}
	return nil
}

func TestScaledProblems(t *testing.T) {
	count, solved, refused := *cases, 0, 0
	if testing.Short() {
		count = len(scalings)
	}
	for seed := *firstCase; seed < *firstCase+count; seed++ {
		random, scaling := rand.New(rand.NewPCG(uint64(seed), 21)), scalings[seed%len(scalings)]
		p := scaledProblem(random, scaling)
		a, n := prepared(t, p.a), p.a.SymmetricDim()
		base := eigen.Options{Seed: random.Uint64()}
		finite := n
		if p.b != nil {
			base.Mass, finite = prepared(t, p.b), p.below(1e150, 0)
		}
		k := 1 + random.IntN(min(6, finite))
		solve := func(k int, o eigen.Options) *eigen.Result {
			name := fmt.Sprintf("case %d (%s, %d of %d, %v, Which %d, Near %v, Tol %v, guess %v)", seed, scaling, k, n, o.Method, o.Which, o.Near, o.Tol, o.Guess != nil)
			r, err := eigen.Solve(t.Context(), a, k, o)
			if err != nil {
				refused++
				t.Logf("%s: %v", name, err)
				return nil
			}
			if solved++; r.Complete == eigen.Unchecked {
				err = errors.New("unchecked")
			}
			if err := cmp.Or(err, p.check(r, o)); err != nil {
				t.Errorf("%s by %v: %v", name, r.Method, err)
			}
			return r
		}
		for _, which := range []eigen.Which{eigen.Smallest, eigen.Largest, eigen.LargestMagnitude, eigen.BothEnds} {
			o := base
			if o.Which = which; p.singular && which != eigen.Smallest {
				continue
			}
			// The misleading guess has all the vectors but the first.
			var guess *mat.Dense
			more := solve(min(k+1, finite), o)
			if more != nil && len(more.Values) > 1 {
				guess = mat.DenseCopyOf(more.Vectors.Slice(0, n, 1, len(more.Values)))
			}
			for _, o.Method = range methods[:2+2*int(min(which%eigen.BothEnds, 1))] {
				for _, o.Guess = range []*mat.Dense{nil, guess} {
					o.Tol = []float64{0, 0, 1e-12, 1e-7, 1e-3}[random.IntN(5)]
					solve(k, o)
				}
			}
			if o = base; more != nil && which == eigen.Smallest {
				o.Near, o.Shift = true, more.Values[random.IntN(len(more.Values))]*[]float64{1, 1.1, 0}[random.IntN(3)]
				for _, o.Guess = range []*mat.Dense{nil, guess} {
					solve(k, o)
				}
			}
		}
	}
	if t.Logf("%d solved and %d refused", solved, refused); 99*refused > solved {
		t.Error("more than 1% were refused")
	}
}
