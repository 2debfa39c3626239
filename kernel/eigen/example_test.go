package eigen_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

// The signs of the Fiedler vector, the second of a graph's Laplacian, cut the
// graph at its bottleneck.
func ExampleSolve_fiedler() {
	// Two triangles, joined by the edge 2–3.
	laplacian := sparse.NewCOO(6, 6, nil, nil, nil)
	for _, edge := range [][2]int{{0, 1}, {0, 2}, {1, 2}, {2, 3}, {3, 4}, {3, 5}, {4, 5}} {
		for end, i := range edge {
			laplacian.Set(i, i, 1) // repeats are added
			laplacian.Set(i, edge[1-end], -1)
		}
	}
	a, err := eigen.FromMatrix(laplacian)
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigen.Solve(context.Background(), a, 2, eigen.Options{Which: eigen.Smallest})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("connectivity %.4f; on the side of node 0:", r.Values[1])
	for i := range 6 {
		if r.Vectors.At(i, 1)*r.Vectors.At(0, 1) > 0 {
			fmt.Print(" ", i)
		}
	}
	// Output: connectivity 0.4384; on the side of node 0: 0 1 2
}

// A structure's vibration modes solve K·x = ω²·M·x, for its stiffness K and mass
// M. This is a string of unit length in linear elements, whose ω are π, 2π, 3π.
func ExampleSolve_vibration() {
	const n = 2000
	const h = 1.0 / (n + 1)
	stiffness, mass := tridiagonal(n, 2/h, -1/h), tridiagonal(n, 4*h/6, h/6)
	r, err := eigen.Solve(context.Background(), stiffness, 3, eigen.Options{Which: eigen.Smallest, Mass: mass})
	if err != nil {
		log.Fatal(err)
	}
	for _, value := range r.Values {
		fmt.Printf("%.4fπ ", math.Sqrt(value)/math.Pi)
	}
	fmt.Println("by", r.Method)
	// Output: 1.0000π 2.0000π 3.0000π by shift-invert
}

func ExampleFromMatrix() {
	a, err := eigen.FromMatrix(mat.NewDense(3, 2, []float64{3, 0, 4, 0, 0, 2}))
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigen.SVD(context.Background(), a, 2, eigen.SVDOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, %v\n", r.Values, r.Complete)
	// Output: [5.0000 2.0000], searched
}

// A function is enough for an operator. This one is the adjacency matrix of a ring.
func ExampleFromFunc() {
	const n = 12
	ring := eigen.FromFunc(n, n, func(dst, x []float64) {
		for i := range dst {
			dst[i] = x[(i+1)%n] + x[(i+n-1)%n]
		}
	}, nil)
	r, err := eigen.Solve(context.Background(), ring, 3, eigen.Options{Which: eigen.Largest})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %v\n", r.Values, r.Bounds[2] < 1e-9)
	// Output: [2.0000 1.7321 1.7321] true
}

// A prepared problem orders its matrix once, for any number of shifts.
func ExamplePrepare() {
	a, err := eigen.FromMatrix(mat.NewDiagDense(4, []float64{1, 4, 9, 1e30}))
	if err != nil {
		log.Fatal(err)
	}
	p, err := eigen.Prepare(a, eigen.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, shift := range []float64{3, 9} {
		r, err := p.Solve(context.Background(), 2, eigen.Options{Near: true, Shift: shift})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f, %v\n", r.Values, r.Complete)
	}
	// Output:
	// [4.0000 1.0000], counted
	// [9.0000 4.0000], counted
}

func tridiagonal(n int, diagonal, beside float64) *kernel.Sparse {
	m := sparse.NewCOO(n, n, nil, nil, nil)
	for i := range n {
		if m.Set(i, i, diagonal); i > 0 {
			m.Set(i, i-1, beside)
			m.Set(i-1, i, beside)
		}
	}
	a, err := eigen.FromMatrix(m)
	if err != nil {
		log.Fatal(err)
	}
	return a
}

// A band of frequencies is an interval of ω². This string has a fundamental of 110 Hz.
func ExampleBetween() {
	const n, speed = 1500, 220.0
	const h = 1.0 / (n + 1)
	stiffness, mass := tridiagonal(n, 2*speed*speed/h, -speed*speed/h), tridiagonal(n, 4*h/6, h/6)
	square := func(hertz float64) float64 { return 4 * math.Pi * math.Pi * hertz * hertz }
	r, err := eigen.Between(context.Background(), stiffness, square(400), square(800), eigen.Options{Mass: mass})
	if err != nil {
		log.Fatal(err)
	}
	for _, value := range r.Values {
		fmt.Printf("%.0f Hz ", math.Sqrt(value)/(2*math.Pi))
	}
	// Output: 440 Hz 550 Hz 660 Hz 770 Hz
}

// A structure buckles under λ times its load if K·x = λ·G·x, where the geometric stiffness G is
// indefinite if a part is in tension. Here three rigid links stand on springs of stiffness 1. The
// load presses two and pulls the third, which buckles only if the load is reversed.
func ExampleSolve_buckling() {
	stiffness, err := eigen.FromMatrix(mat.NewSymDense(3, []float64{2, -1, 0, -1, 2, -1, 0, -1, 1}))
	if err != nil {
		log.Fatal(err)
	}
	geometric, err := eigen.FromMatrix(mat.NewDiagDense(3, []float64{1, 1, -1}))
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigen.Solve(context.Background(), stiffness, 2, eigen.Options{Mass: geometric, Near: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f", r.Values)
	// Output: [-0.5321 0.6527]
}

// The stationary distribution of a Markov chain is the eigenvector of 1 of the transposed
// transitions. That value has the largest real part, even in a periodic chain.
func ExampleGeneral() {
	transitions := mat.NewDense(3, 3, []float64{0.9, 0.075, 0.025, 0.15, 0.8, 0.05, 0.25, 0.25, 0.5})
	a, err := eigen.FromMatrix(transitions.T())
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigen.General(context.Background(), a, 1, eigen.GeneralOptions{Which: eigen.Largest})
	if err != nil {
		log.Fatal(err)
	}
	shares := make([]float64, 3)
	for i := range shares {
		shares[i] = real(r.ComplexVectors.At(i, 0))
	}
	floats.Scale(1/floats.Sum(shares), shares)
	fmt.Printf("%.4f", shares)
	// Output: [0.6250 0.3125 0.0625]
}

func ExampleFromCMatrix() {
	a, err := eigen.FromCMatrix(mat.NewCDense(2, 2, []complex128{1, -2i, 2i, 1}))
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigen.Solve(context.Background(), a, 2, eigen.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.3f", r.Values, imag(r.ComplexVectors.At(1, 0)/r.ComplexVectors.At(0, 0)))
	// Output: [3.000 -1.000] 1.000
}
