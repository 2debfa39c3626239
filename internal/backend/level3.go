package backend

import "sync"

// Level3 is the primitives of a factorisation, after the BLAS routines of the same
// names. The vectors of each panel are the columns of a matrix.
type Level3 interface {
	// Gemm sets c = beta·c − a·bᵀ, where beta is 0 or 1 and a has a column.
	Gemm(c Panel, beta float64, a, b Panel)
	// Syrk is Gemm(c, beta, a, a) on and below the diagonal of c. What it leaves above
	// the diagonal has no meaning.
	Syrk(c Panel, beta float64, a Panel)
	// Trsm sets x = x·L⁻ᵀ, where L is the lower triangle of l.
	Trsm(x, l Panel)
}

const coefficientRows, coefficientDepth = 24, 96

var coefficients = sync.Pool{New: func() any { return new([coefficientRows * coefficientDepth]float64) }}

// GemmBy is Gemm for a back end that has only AddProduct.
func GemmBy(addProduct func(dst, v Panel, c []float64), c Panel, beta float64, a, b Panel) {
	for i := 0; beta == 0 && i < c.Count; i++ {
		clear(c.Vec(i))
	}
	coef := coefficients.Get().(*[coefficientRows * coefficientDepth]float64)
	defer coefficients.Put(coef)
	for j := 0; j < a.Count; j += coefficientDepth {
		depth := min(coefficientDepth, a.Count-j)
		for i := 0; i < c.Count; i += coefficientRows {
			end := min(i+coefficientRows, c.Count)
			for q := range depth {
				for r, x := range b.Vec(j + q)[i:end] {
					coef[r*depth+q] = -x
				}
			}
			addProduct(c.Vecs(i, end), a.Vecs(j, j+depth), coef[:])
		}
	}
}

// SyrkBy is Syrk by the Gemm of p.
func SyrkBy(p Level3, c Panel, beta float64, a Panel) {
	const step = 24
	for i := 0; i < c.Count; i += step {
		end := min(i+step, c.Count)
		p.Gemm(c.Vecs(i, end).Rows(i, c.Len), beta, a.Rows(i, c.Len), a.Rows(i, end))
	}
}

// TrsmInHalves is Trsm by the Gemm of p, and its Trsm on half as many columns.
func TrsmInHalves(p Level3, x, l Panel) {
	half := x.Count / 2
	left, right := x.Vecs(0, half), x.Vecs(half, x.Count)
	p.Trsm(left, l)
	p.Gemm(right, 1, left, l.Vecs(0, half).Rows(half, x.Count))
	p.Trsm(right, l.Vecs(half, x.Count).Rows(half, x.Count))
}

// TrsmBy is the Trsm of a p that has only Gemm.
func TrsmBy(p Level3, x, l Panel) {
	if x.Count > 1 {
		TrsmInHalves(p, x, l)
	} else if x.Count == 1 {
		column, inverse := x.Vec(0), 1/l.Data[0]
		for r := range column {
			column[r] *= inverse
		}
	}
}
