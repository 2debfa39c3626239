package eigen

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/lanczos"
	"github.com/scorekernel/scorekernel/kernel/ldl"
)

type (
	// Which selects the eigenvalues that are wanted, and their order.
	Which = lanczos.Which
	// Completeness is the reason why no wanted value is missing from a result.
	Completeness = lanczos.Completeness
	// SVDOptions adjusts SVD.
	SVDOptions = lanczos.SVDOptions
	// SVDResult holds the singular triplets that SVD found.
	SVDResult = lanczos.SVDResult
)

// The values of Which and of Completeness.
const (
	LargestMagnitude = lanczos.LargestMagnitude
	Largest          = lanczos.Largest
	Smallest         = lanczos.Smallest
	BothEnds         = lanczos.BothEnds

	Unchecked = lanczos.Unchecked
	Searched  = lanczos.Searched
	Counted   = lanczos.Counted
)

// The errors are those of the packages that describe them.
var (
	ErrInvalid      = kernel.ErrInvalid
	ErrNotFinite    = kernel.ErrNotFinite
	ErrMemory       = kernel.ErrMemory
	ErrNotConverged = lanczos.ErrNotConverged
	ErrNotSymmetric = lanczos.ErrNotSymmetric
	ErrNotDefinite  = lanczos.ErrNotDefinite
	ErrSingular     = lanczos.ErrSingular
	ErrTooLarge     = ldl.ErrTooLarge
)

// SVD returns the k largest singular triplets of a, as lanczos.SVD does.
func SVD(ctx context.Context, a kernel.TransOperator, k int, o SVDOptions) (*SVDResult, error) {
	return lanczos.SVD(ctx, a, k, o)
}

// FromMatrix returns a copy of any gonum matrix for [Solve] or [SVD]. It is
// kernel.FromMatrix with the default configuration.
func FromMatrix(m mat.Matrix) (*kernel.Sparse, error) { return kernel.FromMatrix(m, kernel.Config{}) }

// FromFunc returns the r×c operator for which apply sets dst = A·x and applyTrans
// sets dst = Aᵀ·x. A nil applyTrans stands for apply, as suits a symmetric A.
// Neither may change x or keep a slice.
func FromFunc(r, c int, apply, applyTrans func(dst, x []float64)) kernel.TransOperator {
	if applyTrans == nil {
		if applyTrans = apply; r != c {
			panic(fmt.Sprintf("eigen: FromFunc of a %d×%d operator without applyTrans", r, c))
		}
	}
	return &function{r, c, apply, applyTrans}
}

type function struct {
	r, c              int
	apply, applyTrans func(dst, x []float64)
}

func (f *function) Dims() (r, c int)       { return f.r, f.c }
func (f *function) Apply(dst, x []float64) { f.apply(dst, x) }

func (f *function) ApplyTrans(dst *mat.Dense, x mat.Matrix) {
	_, count := x.Dims()
	from, to := make([]float64, f.r), make([]float64, f.c)
	for j := range count {
		f.applyTrans(to, mat.Col(from, j, x))
		dst.SetCol(j, to)
	}
}
