// The distance primitives of the back-end contract. The n points have an entry
// in each of d vectors, which start stride apart, and there are k centres.

#include <stdbool.h>

#include "loops.h"

void sk_sq_dists(int path, double *dst, size_t dst_stride, const double *x, size_t stride,
		 size_t d, size_t n, const double *centers, size_t k);
void sk_nearest(int path, int64_t *label, double *dist, const double *x, size_t stride,
		size_t d, size_t n, const double *centers, size_t k);

// A group of the sketch x is two registers of points.
void sk_screen(int path, bool by_blas, int32_t *label, float *best, float *second, uint64_t *look, const int32_t *old,
	       const float *x, const float *x_norm, size_t n, size_t d,
	       const float *c, const float *c_norm, const int32_t *number, size_t k, float slack, float far, float faint);

// sk_sift takes hits that are clear.
void sk_sift(int path, bool by_blas, uint64_t *hit, float *score, const float *x, const float *x_norm, const float *x_limit,
	     size_t n, size_t d, const float *c, const float *c_norm, const float *c_limit, size_t k);

struct sk_move {
	int32_t point, center;
	double weight;
};

// Here x has a vector for each point, and there are n moves.
void sk_tally(int path, double *sums, size_t width, double *dist, const double *x, size_t stride, size_t d,
	      const double *centers, const struct sk_move *moves, size_t n);
