package fallback

import (
	"unsafe"

	"github.com/scorekernel/scorekernel/internal/backend"
)

func (portable) Forward(x []backend.Row, index []int32, l backend.Panel, top int) {
	for j := range l.Count {
		col, known := l.Vec(j), &x[index[j]]
		if top == 0 {
			scaleRow(known, col[j])
		}
		for i := max(top, j+1); i < len(col); i++ {
			subtractRow(&x[index[i]], col[i], known)
		}
	}
}

func (portable) Backward(x []backend.Row, index []int32, l backend.Panel, top int) {
	for j := l.Count - 1; j >= 0; j-- {
		col, sum := l.Vec(j), &x[index[j]]
		for i := max(top, j+1); i < len(col); i++ {
			subtractRow(sum, col[i], &x[index[i]])
		}
		if top == 0 {
			scaleRow(sum, col[j])
		}
	}
}

func scaleRow(y *backend.Row, a float64) {
	for k := range y {
		y[k] *= a
	}
}

func subtractRow(y *backend.Row, a float64, x *backend.Row) {
	y[0], y[1], y[2], y[3] = y[0]-a*x[0], y[1]-a*x[1], y[2]-a*x[2], y[3]-a*x[3]
	y[4], y[5], y[6], y[7] = y[4]-a*x[4], y[5]-a*x[5], y[6]-a*x[6], y[7]-a*x[7]
}

// A substituteFunc prefetches from ahead on, pace entries for each of its n rows.
type substituteFunc func(x *float64, columns *int32, triangle *float64, rows *int32, l *float64, stride, n int, ahead uintptr, pace int)

func (s *simd) Forward(x []backend.Row, index []int32, l backend.Panel, top int) {
	for j, most := 0, len(s.dense.forward); j < l.Count; j += most {
		substitute(s.dense.forward, x, index, &l, top, j, 1)
	}
}

func (s *simd) Backward(x []backend.Row, index []int32, l backend.Panel, top int) {
	most := len(s.dense.backward)
	for j := (l.Count+most-1)/most*most - most; j >= 0; j -= most {
		substitute(s.dense.backward, x, index, &l, top, j, -1)
	}
}

// substitute takes as many columns from j on as a routine can. If they are whole, it
// fetches those that lie next to them in a direction.
func substitute(routines []substituteFunc, x []backend.Row, index []int32, l *backend.Panel, top, j, direction int) {
	width, data := min(l.Count-j, len(routines)), l.Span()[j*l.Stride:]
	var triangle *float64
	ahead, pace := uintptr(unsafe.Pointer(&data[0])), 0
	if top == 0 {
		triangle, top = &data[j], j+width
		ahead, pace = ahead+uintptr(8*direction*len(routines)*l.Stride), len(routines)
	}
	rows := index[top:l.Len]
	routines[width-1](&x[0][0], &index[j], triangle, unsafe.SliceData(rows), unsafe.SliceData(data[top:]), l.Stride, len(rows), ahead, pace)
}
