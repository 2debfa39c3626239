//go:build openblas || cblas

#include "compiler.h"
#include "distance.h"
#include "vendor.h"

#include <math.h>
#include <stdlib.h>
#ifdef __x86_64__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// The BLAS gets BATCH points at once, in rows an odd number of cache lines apart.
enum { BATCH = 256, PITCH = BATCH + 16 };
// The screen prefetches so many bytes of the sketch.
enum { AHEAD = 2048 };

// The arguments of sk_screen.
struct screen {
	int32_t *label;
	float *best, *second;
	uint64_t *look;
	const int32_t *old;
	const float *x, *x_norm;
	size_t n, d;
	const float *c, *c_norm;
	const int32_t *number;
	size_t k;
	float slack, far, faint;
};

// The arguments of sk_sift.
struct sift {
	uint64_t *hit;
	float *score;
	const float *x, *x_norm, *x_limit;
	size_t n, d;
	const float *c, *c_norm, *c_limit;
	size_t k;
};

#define LOOPS "distance_path.h"
#include "each_path.h"

void sk_sq_dists(int path, double *dst, size_t dst_stride, const double *x, size_t stride,
		 size_t d, size_t n, const double *centers, size_t k) {
	PICK(sq_dists)(dst, dst_stride, x, stride, d, n, centers, k);
}

void sk_nearest(int path, int64_t *label, double *dist, const double *x, size_t stride,
		size_t d, size_t n, const double *centers, size_t k) {
	PICK(nearest)(label, dist, x, stride, d, n, centers, k);
}

void sk_screen(int path, bool by_blas, int32_t *label, float *best, float *second, uint64_t *look, const int32_t *old,
	       const float *x, const float *x_norm, size_t n, size_t d,
	       const float *c, const float *c_norm, const int32_t *number, size_t k, float slack, float far, float faint) {
	struct screen s = {label, best, second, look, old, x, x_norm, n, d, c, c_norm, number, k, slack, far, faint};
	float *room = by_blas ? aligned_alloc(64, (d + k) * PITCH * sizeof *room) : NULL;
	if (room)
		PICK(screen_by_blas)(s, room);
	else
		PICK(screen)(&s);
	free(room);
}

void sk_sift(int path, bool by_blas, uint64_t *hit, float *score, const float *x, const float *x_norm, const float *x_limit,
	     size_t n, size_t d, const float *c, const float *c_norm, const float *c_limit, size_t k) {
	struct sift s = {hit, score, x, x_norm, x_limit, n, d, c, c_norm, c_limit, k};
	float *room = by_blas ? aligned_alloc(64, d * PITCH * sizeof *room) : NULL;
	if (room)
		PICK(sift_by_blas)(s, room);
	else
		PICK(sift)(s);
	free(room);
}

void sk_tally(int path, double *sums, size_t width, double *dist, const double *x, size_t stride, size_t d,
	      const double *centers, const struct sk_move *moves, size_t n) {
	PICK(tally)(sums, width, dist, x, stride, d, centers, moves, n);
}
