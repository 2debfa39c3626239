package backend

// Dense is the primitives on panels of vectors and small matrices.
type Dense interface {
	// Dots sets dst[i] = vᵢ·x.
	Dots(dst []float64, v Panel, x []float64)
	// Update sets x = alpha·x + Σ c[i]·vᵢ. x must be finite.
	Update(x []float64, alpha float64, v Panel, c []float64)
	// Rotate sets dstᵢ = Σⱼ c[i·v.Count+j]·vⱼ, where v.Count > 0.
	Rotate(dst, v Panel, c []float64)
	// AddProduct adds to dst what Rotate would set it to. v may be empty.
	AddProduct(dst, v Panel, c []float64)
	// Gram sets dst[i·v.Count+j] = wᵢ·vⱼ.
	Gram(dst []float64, v, w Panel)
	// Unzip sets dstⱼ[p] = rows[p·stride+j], where stride ≥ dst.Count.
	Unzip(dst Panel, rows []float64, stride int)
	// SymEig sets values to the ascending eigenvalues of the symmetric,
	// row-major matrix a, whose entries are finite and scaled to about 1. It
	// overwrites row i of a with a unit eigenvector of values[i], and reports
	// whether it converged. It overwrites work, which has SymEigWork numbers. It
	// gives up soon after halted returns an error.
	SymEig(values, a, work []float64, halted func() error) bool
}

// SymEigWork returns the scratch space of SymEig for a matrix of order n.
func SymEigWork(n int) int { return n*Stride(n) + 2*n*Stride((n+1)/2) + 80*Stride(n) }

// A Blocking cuts the v of a product into blocks of Depth vectors by Rows entries.
// Each stays in L2 while a loop passes over it, once for every few vectors of the
// other side, and prefetches Ahead entries further on.
type Blocking struct{ Depth, Rows, Ahead int }

// BlockingFor returns the blocks for a product with width vectors on the other side.
func BlockingFor(width int) Blocking {
	const line = 8
	if width > 12 { // bound by arithmetic, so blocks are deep and the sums are seldom stored
		return Blocking{96, 256, line}
	}
	// Bound by memory, so blocks are long, and have about as many streams as the
	// hardware can prefetch.
	return Blocking{12, 2048, 4 * line}
}

// Transpose transposes the n×n matrix a in place.
func Transpose(a []float64, n int) {
	for i := range n {
		for j := range i {
			a[i*n+j], a[j*n+i] = a[j*n+i], a[i*n+j]
		}
	}
}
