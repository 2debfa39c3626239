package operator

import (
	"github.com/scorekernel/scorekernel/internal/backend"
	"github.com/scorekernel/scorekernel/internal/space"
	"github.com/scorekernel/scorekernel/kernel"
)

// Complex marks a real operator of order 2n as a complex one of order n. A vector has the real and
// the imaginary part of each entry in turn. If that is Hermitian, this is symmetric, and has each
// eigenvalue twice: for x and for i·x.
type Complex struct{ kernel.Operator }

// TimesI multiplies such vectors by i.
func TimesI(s *space.Space, dst, x backend.Panel) {
	s.Rows(x.Len, 2*x.Count, func(lo, hi, _ int) {
		for v := range x.Count {
			to, from := dst.Vec(v), x.Vec(v)
			for i := lo; i < hi; i += 2 {
				to[i], to[i+1] = -from[i+1], from[i]
			}
		}
	})
}
