package backend

// Distance is the primitives on groups of points.
type Distance interface {
	// SqDists sets dstᵢ[p] to the squared distance from point p to centre i.
	// x holds a vector for each coordinate, x.Count > 0 of them, and centers
	// holds dst.Count rows of x.Count.
	SqDists(dst, x Panel, centers []float64)
	// Nearest sets label[p] to the first of the centres nearest to point p,
	// and dist[p] to its squared distance. There is at least one centre.
	Nearest(label []int, dist []float64, x Panel, centers []float64)
	// PointStep divides SketchPad. SqDists and Nearest round alike for all
	// points if their number is a multiple of it, and are fastest then.
	PointStep() int

	// SketchGroup returns how many points of dim coordinates make a group of
	// a Sketch. It is a power of two, and at most SketchPad.
	SketchGroup(dim int) int
	// Screen fills out from the scores (c.Norm[i] + xₚ·cᵢ) + x.Norm[p], whose
	// inner sum it takes in any order. It sets bit p of out.Look unless
	//
	//	Label[p] = old[p] and Second[p] − Best[p] > slack·(x.Norm[p] + Best[p]) + Faint.
	//
	// old may be out.Label itself.
	Screen(out Screening, x Sketch, c Targets, old []int32, slack float32)
	// Sift finds the pairs whose scores, as in Screen, are at most xLimit[p] or cLimit[i].
	// A norm may be −∞, and a limit either infinity. It ignores c.Number.
	Sift(out Sifting, x Sketch, c Targets, xLimit, cLimit []float32)

	// Tally takes the offset of each move's point from its centre. It sets
	// dist[i] to the square of offset i, and adds to the centre's row of sums
	// the offset, its square and 1, each times the weight; see TallyWidth.
	// Here x holds a vector for each point, and the moves are not checked.
	Tally(sums, dist []float64, x Panel, centers []float64, moves []Move)
}

const (
	// SketchPad divides the number of points in a Sketch.
	SketchPad = 64
	// TargetPad divides the number of centres in Targets.
	TargetPad = 4
	// Far is the highest score that Screen reports.
	Far = 0x1p97
	// Faint covers underflow in a score.
	Faint = 0x1p-90
)

// A Sketch is points in float32, with Dim > 0 coordinates. Data holds one group
// after another, and a group holds one coordinate of all its points together.
type Sketch struct {
	Data, Norm []float32
	Dim        int
}

// Rows returns points lo to hi-1, for multiples of SketchPad.
func (s Sketch) Rows(lo, hi int) Sketch {
	return Sketch{s.Data[lo*s.Dim : hi*s.Dim], s.Norm[lo:hi], s.Dim}
}

// Targets is at least one centre in float32, a row of Data for each.
type Targets struct {
	Data, Norm []float32
	Number     []int32 // its label
}

// A Screening holds the two least scores of each point, or Far if that is less,
// and the Number of a centre with the least, or else 0. Negative scores come
// before the others, but in any order.
type Screening struct {
	Label        []int32
	Best, Second []float32
	Look         []uint64 // bit p%64 of Look[p/64] is for point p
}

// CheckScreen is the bounds check before Screen calls assembly or C. x must
// not be empty.
func CheckScreen(out Screening, x Sketch, c Targets, old []int32) {
	n, k := checkPadded(x, c)
	_, _, _, _, _, _ = out.Label[n-1], out.Best[n-1], out.Second[n-1], out.Look[n/64-1], old[n-1], c.Number[k-1]
}

// A Sifting has a place i·n + p for target i and point p of n.
type Sifting struct {
	Hit   []uint64  // bit at%64 of Hit[at/64] says whether the pair was found
	Score []float32 // of the pairs that were, and any values for the rest
}

// BeginSift checks the bounds before Sift calls assembly or C, and clears the hits. Neither x
// nor c may be empty.
func BeginSift(out Sifting, x Sketch, c Targets, xLimit, cLimit []float32) {
	n, k := checkPadded(x, c)
	_, _, _ = out.Score[n*k-1], xLimit[n-1], cLimit[k-1]
	clear(out.Hit[:n*k/64])
}

func checkPadded(x Sketch, c Targets) (n, k int) {
	if n, k = len(x.Norm), len(c.Norm); n%SketchPad != 0 || k%TargetPad != 0 {
		panic("backend: a sketch is not padded")
	}
	_, _ = x.Data[n*x.Dim-1], c.Data[k*x.Dim-1]
	return n, k
}

// A Move adds a point to a cluster, or removes it if the weight is negative.
type Move struct {
	Point, Center int32
	Weight        float64
}

// TallyWidth returns the length of a row of sums for points of dim coordinates.
// The row starts with the offset, and ends with the square and the weight.
func TallyWidth(dim int) int { return (dim+3)&^3 + 2 }
