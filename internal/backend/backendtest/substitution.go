package backendtest

import (
	"math"
	"slices"

	"github.com/scorekernel/scorekernel/internal/backend"
)

var substitutionTests = map[string]func(*suite){
	"Forward":  func(s *suite) { s.substitution(s.p.Forward, false) },
	"Backward": func(s *suite) { s.substitution(s.p.Backward, true) },
}

// substitution undoes a solve by a plain product with L, or with its transpose.
func (s *suite) substitution(solve func([]backend.Row, []int32, backend.Panel, int), transposed bool) {
	shapes(func(below, count int) {
		n, top := count+below, s.rng.IntN(2)*(count+s.rng.IntN(below+1))
		l, index, x := s.panel(n, count), guarded[int32](s, n), guarded[backend.Row](s, n+3)
		for i, at := range s.rng.Perm(len(x)) {
			for k := range x[at] {
				x[at][k] = s.rng.Float64()
			}
			if i < n {
				index[i] = int32(at)
			}
		}
		for j := range count {
			for i := range l.Vec(j) {
				if l.Vec(j)[i] /= float64(count); i < max(j, top) {
					l.Vec(j)[i] = math.NaN()
				}
			}
			l.Vec(j)[j] += 2
		}
		want := slices.Clone(x)
		solve(x, index, l, top)
		product := slices.Clone(x)
		for k := range backend.MaxWidth {
			for j := 0; j < count && top == 0; j++ {
				product[index[j]][k] /= l.Vec(j)[j]
			}
			for j := range count {
				for i := max(j+1, top); i < n; i++ {
					to, from := index[i], index[j]
					if transposed {
						to, from = from, to
					}
					product[to][k] += l.Vec(j)[i] * x[from][k]
				}
			}
		}
		for i := range want {
			s.agree(product[i][:], want[i][:], n, below, count, top)
		}
	})
}
