// Package backendtest is the conformance suite of the back-end contract. It
// judges each primitive against a plain loop.
package backendtest

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
)

var (
	lengths = []int{0, 1, 3, 7, 8, 9, 31, 32, 33, 64, 101, 2048, 2091}
	counts  = []int{1, 2, 3, 4, 5, 9, 14}
)

// Run tests every path. Each operand lies first just after a guard page and
// then just before one, where odd lengths also leave it unaligned.
func Run(t *testing.T, paths []backend.Primitives) {
	if len(paths) == 0 {
		t.Fatal("no back end to test")
	}
	tests := maps.Clone(sparseTests)
	maps.Copy(tests, denseTests)
	maps.Copy(tests, level3Tests)
	maps.Copy(tests, substitutionTests)
	maps.Copy(tests, distanceTests)
	for _, p := range paths {
		for name, test := range tests {
			t.Run(p.Name()+"/"+p.Path()+"/"+name, func(t *testing.T) {
				for _, atEnd := range []bool{false, true} {
					test(&suite{t, p, rand.New(rand.NewPCG(1, 2)), atEnd})
				}
			})
		}
	}
}

type suite struct {
	t     *testing.T
	p     backend.Primitives
	rng   *rand.Rand
	atEnd bool
}

// guarded returns n items that touch a guard page.
func guarded[T any](s *suite, n int) []T {
	if n == 0 {
		return nil
	}
	size := n * int(unsafe.Sizeof(*new(T)))
	mem := fenced(s.t, size)
	if s.atEnd {
		mem = mem[len(mem)-size:]
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&mem[0])), n)
}

func (s *suite) vector(n int) []float64 {
	x := guarded[float64](s, n)
	for i := range x {
		x[i] = 2*s.rng.Float64() - 1
	}
	return x
}

// panel returns random vectors with NaN in the gaps between them.
func (s *suite) panel(n, count int) backend.Panel {
	stride := n + s.rng.IntN(4)
	p := backend.Panel{Data: s.vector(max(0, (count-1)*stride+n)), Len: n, Count: count, Stride: stride}
	for i := range p.Data {
		if i%stride >= n {
			p.Data[i] = math.NaN()
		}
	}
	return p
}

// shapes calls f for each vector length and count.
func shapes(f func(n, count int)) {
	for _, n := range lengths {
		for _, count := range counts {
			f(n, count)
		}
	}
}

// agree compares sums of so many terms of size about 1. NaN matches NaN.
func (s *suite) agree(got, want []float64, terms int, shape ...int) {
	s.t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-14*float64(terms+1)) && (!math.IsNaN(got[i]) || !math.IsNaN(want[i])) {
			s.t.Fatalf("shape %v: entry %d is %v, want %v", shape, i, got[i], want[i])
		}
	}
}

// contraction tests a primitive that sets dstᵢ = Σⱼ term(vⱼ, c[i, j]).
func (s *suite) contraction(f func(dst, v backend.Panel, c []float64), term func(v, c float64) float64) {
	check := func(n, outputs, inputs int) {
		dst, v, c := s.panel(n, outputs), s.panel(n, inputs), s.vector(outputs*inputs)
		want := dst
		want.Data = slices.Clone(dst.Data)
		for i := range outputs {
			for p := range n {
				dst.Vec(i)[p], want.Vec(i)[p] = math.NaN(), 0
				for j := range inputs {
					want.Vec(i)[p] += term(v.Vec(j)[p], c[i*inputs+j])
				}
			}
		}
		f(dst, v, c)
		s.agree(dst.Data, want.Data, inputs, n, outputs, inputs)
	}
	shapes(func(n, count int) { check(n, count, counts[s.rng.IntN(len(counts))]) })
	check(70, 21, 300)
	check(256, 65, 80)
}
