package request

import (
	"math"
	"math/cmplx"
)

// Merit ranks a value in the complex plane: by its magnitude, or by its real part.
func (w Which) Merit(z complex128) float64 {
	switch w {
	case Largest:
		return real(z)
	case Smallest:
		return -real(z)
	}
	return cmplx.Abs(z)
}

// Merits returns that of each value. Among equal magnitudes it favours the right half-plane.
func (w Which) Merits(values []complex128) []float64 {
	merits := make([]float64, len(values))
	for i, z := range values {
		if merits[i] = w.Merit(z); w == LargestMagnitude {
			merits[i] += 1e-10 * real(z)
		}
	}
	return merits
}

// Beside returns the point of some merit that is nearest to z.
func (w Which) Beside(z complex128, merit float64) complex128 {
	switch w {
	case Largest:
		return complex(merit, imag(z))
	case Smallest:
		return complex(-merit, imag(z))
	}
	return cmplx.Rect(math.Abs(merit), cmplx.Phase(z))
}
