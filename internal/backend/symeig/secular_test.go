package symeig

import (
	"math"
	"testing"
)

// Beside two poles that differ by rounding and have hardly any weight, the
// model of the last root degenerates, and its step is infinite.
func TestLastRootBesideNearlyEqualPoles(t *testing.T) {
	const rho = 0.7911039336934398
	s := newSecular(make([]float64, 4*4))
	s.poles = []float64{-0.5988591891631957, 0.474421922136423, 0.9999999999999991, 0.9999999999999997}
	s.squares = []float64{0.4999999999999999, 0.4999999999999999, 4.9375601652542955e-31, 2.6432838074452485e-31}
	if r, ok := s.find(3, rho); !ok || !(r.offset > 0 && math.Abs(r.origin+r.offset-1) < 4e-15) {
		t.Errorf("got %+v, %v; want a root just above the last pole", r, ok)
	}
}
