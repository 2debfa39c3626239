//go:build openblas || cblas

package blas

/*
#include <stddef.h>
#include <stdint.h>

typedef double row __attribute__((vector_size(64), aligned(8), may_alias));

static void sk_forward(double *rows, const int32_t *index, const double *l, size_t len, size_t count, size_t stride, size_t top) {
	row *x = (row *)rows;
	for (size_t j = 0; j < count; j++, l += stride) {
		const row known = x[index[j]] * (top ? 1 : l[j]);
		if (!top)
			x[index[j]] = known;
		for (size_t i = top ? top : j + 1; i < len; i++)
			x[index[i]] -= l[i] * known;
	}
}

static void sk_backward(double *rows, const int32_t *index, const double *l, size_t len, size_t count, size_t stride, size_t top) {
	row *x = (row *)rows;
	for (size_t j = count; j-- > 0;) {
		row sum = x[index[j]];
		for (size_t i = top ? top : j + 1; i < len; i++)
			sum -= l[j * stride + i] * x[index[i]];
		x[index[j]] = sum * (top ? 1 : l[j * stride + j]);
	}
}
*/
import "C"

import "github.com/scorekernel/scorekernel/internal/backend"

func (cLoops) Forward(x []backend.Row, index []int32, p backend.Panel, top int) {
	if p.Count > 0 {
		C.sk_forward(doubles(x[0][:]), (*C.int32_t)(&index[:p.Len][0]), doubles(p.Span()), C.size_t(p.Len), C.size_t(p.Count), C.size_t(p.Stride), C.size_t(top))
	}
}

func (cLoops) Backward(x []backend.Row, index []int32, p backend.Panel, top int) {
	if p.Count > 0 {
		C.sk_backward(doubles(x[0][:]), (*C.int32_t)(&index[:p.Len][0]), doubles(p.Span()), C.size_t(p.Len), C.size_t(p.Count), C.size_t(p.Stride), C.size_t(top))
	}
}
