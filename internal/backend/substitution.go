package backend

// A Row is one entry of each of several right-hand sides.
type Row [MaxWidth]float64

// Substitution is the primitives of a sparse triangular solve with a block.
//
// The vectors of l are columns of a lower triangular L, from the diagonal of the first
// down, and that diagonal is stored inverted. Row i of l belongs to x[index[i]], and the
// indices differ. top is 0, or else at least l.Count: then the rows above it are left out.
type Substitution interface {
	// Forward takes the steps of x = L⁻¹·x that those columns make.
	Forward(x []Row, index []int32, l Panel, top int)
	// Backward takes those of x = L⁻ᵀ·x.
	Backward(x []Row, index []int32, l Panel, top int)
}
