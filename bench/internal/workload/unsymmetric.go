package workload

import (
	"math"
	"math/rand/v2"

	"github.com/scorekernel/scorekernel/internal/entries"
	"github.com/scorekernel/scorekernel/kernel"
	"github.com/scorekernel/scorekernel/kernel/eigen"
)

func collect(rows int, each func(visit func(i, j int, v float64))) (m Matrix) {
	m.RowPtr, m.Col, m.Val = entries.Collect(rows, each)
	return m
}

// Walk returns the transposed transitions of a random walk on a directed network. A node has 4 to
// 40 arcs, a fifth of which leave its community, and some nodes draw far more of them than others.
func Walk(nodes, communities int) Matrix {
	return collect(nodes, func(visit func(i, j int, v float64)) {
		rng, size := rand.New(rand.NewPCG(seed, uint64(nodes))), nodes/communities
		for from := range nodes {
			arcs := int(min(4/math.Sqrt(1-rng.Float64()), 40))
			for range arcs {
				community := from % communities
				if rng.Float64() < 0.2 {
					community = rng.IntN(communities)
				}
				visit(int(float64(size)*math.Pow(rng.Float64(), 1.5))*communities+community, from, 1/float64(arcs))
			}
		}
	})
}

// Drift returns −Δu + w·∇u on a rectangle of so many cells with its boundary held, by centred
// differences. The wind w circles about the middle, with a Péclet number of up to 10 over the width.
func Drift(sides ...int) Matrix {
	width, height := sides[0], sides[1]
	return collect(width*height, func(visit func(i, j int, v float64)) {
		for i := range width * height {
			x, y := i%width, i/width
			u, v, by := (2*float64(x)+1)/float64(width)-1, (2*float64(y)+1)/float64(height)-1, 5/float64(width)
			across, up := by*v*(1-u*u), -by*u*(1-v*v)
			visit(i, i, 4)
			for _, side := range []struct {
				x, y int
				wind float64
			}{{x - 1, y, -across}, {x + 1, y, across}, {x, y - 1, -up}, {x, y + 1, up}} {
				if side.x >= 0 && side.x < width && side.y >= 0 && side.y < height {
					visit(i, side.y*width+side.x, side.wind-1)
				}
			}
		}
	})
}

// Lattice returns the Hamiltonian of a particle on a rectangle, in a magnetic field of 0.01 quanta a
// cell and a weak random potential. Val has the real and the imaginary part of each entry in turn.
func Lattice(sides ...int) Matrix {
	m, potential := Grid(sides...).PlainLaplacian(), Vector(sides[0]*sides[1])
	m.Val = make([]float64, 0, 2*len(m.Col))
	for i := range m.Rows() {
		for _, j := range m.Col[m.RowPtr[i]:m.RowPtr[i+1]] {
			im, re := math.Sincos(2 * math.Pi * 0.01 * float64(i%sides[0]*((int(j)-i)/sides[0])))
			if int(j) == i {
				re = -4 - potential[i]/4
			}
			m.Val = append(m.Val, -re, -im)
		}
	}
	return m
}

// Hermitian prepares a matrix from Lattice.
func (m Matrix) Hermitian(cfg kernel.Config) (kernel.Operator, error) {
	return eigen.FromComplexRows(m.Rows(), m.RowPtr, m.Col, Complex(m.Val), cfg)
}

// Complex returns the numbers whose parts are given in turn.
func Complex(parts []float64) []complex128 {
	all := make([]complex128, len(parts)/2)
	for i := range all {
		all[i] = complex(parts[2*i], parts[2*i+1])
	}
	return all
}
