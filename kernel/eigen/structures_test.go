package eigen_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// beams returns so many copies of a beam of unit length in cubic elements, whose
// first end has springs of the given share of its stiffness.
func beams(copies, elements int, spring float64) banded {
	n, h := 2*elements+2, 1/float64(elements)
	p := banded{a: mat.NewSymBandDense(copies*n, 3, nil), b: mat.NewSymBandDense(copies*n, 3, nil)}
	stiffness := [4][4]float64{{12, 6, -12, 6}, {0, 4, -6, 2}, {0, 0, 12, -6}, {0, 0, 0, 4}}
	mass := [4][4]float64{{156, 22, 54, -13}, {0, 4, 13, -3}, {0, 0, 156, -22}, {0, 0, 0, 4}}
	for first := 0; first < copies*n; first += n {
		for at := first; at < first+n-2; at += 2 {
			for i := range 4 {
				for j := i; j < 4; j++ {
					unit := math.Pow(h, float64(i%2+j%2))
					p.a.SetSymBand(at+i, at+j, p.a.At(at+i, at+j)+stiffness[i][j]*unit/h/h/h)
					p.b.SetSymBand(at+i, at+j, p.b.At(at+i, at+j)+mass[i][j]*unit*h/420)
				}
			}
		}
		for i := first; i < first+2; i++ {
			p.a.SetSymBand(i, i, p.a.At(i, i)*(1+spring))
		}
	}
	return p
}

// tied returns a free chain in which a penalty ties every so many beads to the next.
func tied(n, every int, penalty float64) banded {
	p := banded{a: mat.NewSymBandDense(n, 1, nil)}
	for i := 1; i < n; i++ {
		weight := 1.0
		if i%every == 0 {
			weight = penalty
		}
		p.a.SetSymBand(i-1, i, -weight)
		p.a.SetSymBand(i-1, i-1, p.a.At(i-1, i-1)+weight)
		p.a.SetSymBand(i, i, weight)
	}
	return p
}

// Rounding in a factor of these moves the lowest values by a good part of their size.
func TestStructuresWhoseRowsCancel(t *testing.T) {
	for name, p := range map[string]banded{
		"free beam": beams(1, 300, 0), "twin cantilevers": beams(2, 600, 1e20), "three cantilevers": beams(3, 700, 1e30),
		"soft supports": beams(3, 40, 1e-10), "coarse soft supports": beams(3, 10, 1e-8), "ties": tied(1000, 700, 1e12),
	} {
		for _, k := range []int{1, 2, 7} {
			o := eigen.Options{Which: eigen.Smallest}
			if p.b != nil {
				o.Mass = prepared(t, p.b)
			}
			for _, o.Near = range []bool{false, true} {
				if o.Near {
					o.Which = eigen.LargestMagnitude
				}
				r, err := eigen.Solve(t.Context(), prepared(t, p.a), k, o)
				if err == nil {
					err = p.check(r, o)
				}
				if err != nil {
					t.Errorf("%s, k = %d, Near %v: %v", name, k, o.Near, err)
				}
			}
		}
	}
}
