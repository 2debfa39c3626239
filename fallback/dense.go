package fallback

import (
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/backend/symeig"
)

func (portable) Dots(dst []float64, v backend.Panel, x []float64) {
	for i := range v.Count {
		dst[i] = dot(v.Vec(i), x)
	}
}

func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for p, ap := range a {
		s0 += ap * b[p]
	}
	return (s0 + s1) + (s2 + s3)
}

func (portable) Update(x []float64, alpha float64, v backend.Panel, c []float64) {
	x = x[:v.Len]
	if alpha != 1 {
		for p := range x {
			x[p] *= alpha
		}
	}
	i := 0
	for ; i+4 <= v.Count; i += 4 {
		v0, v1, v2, v3 := v.Vec(i)[:len(x)], v.Vec(i + 1)[:len(x)], v.Vec(i + 2)[:len(x)], v.Vec(i + 3)[:len(x)]
		c0, c1, c2, c3 := c[i], c[i+1], c[i+2], c[i+3]
		for p := range x {
			x[p] += (c0*v0[p] + c1*v1[p]) + (c2*v2[p] + c3*v3[p])
		}
	}
	for ; i < v.Count; i++ {
		vi, ci := v.Vec(i)[:len(x)], c[i]
		for p := range x {
			x[p] += ci * vi[p]
		}
	}
}

func (b portable) Rotate(dst, v backend.Panel, c []float64) {
	for i := range dst.Count {
		clear(dst.Vec(i))
	}
	b.AddProduct(dst, v, c)
}

// AddProduct takes four vectors of v to two of dst at a time, which is what 16
// registers hold.
func (b portable) AddProduct(dst, v backend.Panel, c []float64) {
	k, pairs := v.Count, dst.Count&^1
	fours := k &^ 3
	for j := 0; j < fours; j += 4 {
		for i := 0; i < pairs; i += 2 {
			addFourToTwo(dst.Vec(i), dst.Vec(i+1), v.Vecs(j, j+4), c[i*k+j:], c[(i+1)*k+j:])
		}
	}
	for i := range pairs {
		b.Update(dst.Vec(i), 1, v.Vecs(fours, k), c[i*k+fours:])
	}
	if pairs < dst.Count {
		b.Update(dst.Vec(pairs), 1, v, c[pairs*k:])
	}
}

func addFourToTwo(x, y []float64, v backend.Panel, a, b []float64) {
	y, v0, v1, v2, v3 := y[:len(x)], v.Vec(0)[:len(x)], v.Vec(1)[:len(x)], v.Vec(2)[:len(x)], v.Vec(3)[:len(x)]
	a0, a1, a2, a3, b0, b1, b2, b3 := a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]
	for p := range x {
		e0, e1, e2, e3 := v0[p], v1[p], v2[p], v3[p]
		x[p], y[p] = x[p]+(a0*e0+a1*e1+a2*e2+a3*e3), y[p]+(b0*e0+b1*e1+b2*e2+b3*e3)
	}
}

// Gram likewise takes three vectors of v with two of w.
func (b portable) Gram(dst []float64, v, w backend.Panel) {
	k, pairs := v.Count, w.Count&^1
	threes := k - k%3
	for j := 0; j < threes; j += 3 {
		for i := 0; i < pairs; i += 2 {
			dotThreeWithTwo(dst[i*k+j:], dst[(i+1)*k+j:], v.Vecs(j, j+3), w.Vec(i), w.Vec(i+1))
		}
	}
	for i := range pairs {
		b.Dots(dst[i*k+threes:], v.Vecs(threes, k), w.Vec(i))
	}
	if pairs < w.Count {
		b.Dots(dst[pairs*k:], v, w.Vec(pairs))
	}
}

func dotThreeWithTwo(a, b []float64, v backend.Panel, x, y []float64) {
	y, v0, v1, v2 := y[:len(x)], v.Vec(0)[:len(x)], v.Vec(1)[:len(x)], v.Vec(2)[:len(x)]
	var a0, a1, a2, b0, b1, b2 float64
	for p, xp := range x {
		e0, e1, e2, yp := v0[p], v1[p], v2[p], y[p]
		a0, a1, a2 = a0+e0*xp, a1+e1*xp, a2+e2*xp
		b0, b1, b2 = b0+e0*yp, b1+e1*yp, b2+e2*yp
	}
	a[0], a[1], a[2], b[0], b[1], b[2] = a0, a1, a2, b0, b1, b2
}

func (portable) Unzip(dst backend.Panel, rows []float64, stride int) {
	for j := range dst.Count {
		column := dst.Vec(j)
		for p := range column {
			column[p] = rows[p*stride+j]
		}
	}
}

func (b portable) SymEig(values, a, work []float64, halted func() error) bool {
	return symeig.Solve(b, values, a, work, halted)
}
