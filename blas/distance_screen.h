// The float32 screens for one instruction set. sk_screen compares scores as integers,
// which orders all but the negative ones, and keeps the multipliers free.

#define SINGLES NAME(singles)
#define WORDS NAME(words)
#define WIDTH (2 * LANES)

typedef float SINGLES __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
typedef int32_t WORDS __attribute__((vector_size(8 * LANES), aligned(4), may_alias));

// The vector extensions of C have no minimum, and no way to gather signs.
#if LANES == 8
#define LESSER(a, b) ((WORDS)_mm512_min_epi32((__m512i)(a), (__m512i)(b)))
#define GREATER(a, b) ((WORDS)_mm512_max_epi32((__m512i)(a), (__m512i)(b)))
#define SIGNS(a) _mm512_movepi32_mask((__m512i)(a))
#elif LANES == 4
#define LESSER(a, b) ((WORDS)_mm256_min_epi32((__m256i)(a), (__m256i)(b)))
#define GREATER(a, b) ((WORDS)_mm256_max_epi32((__m256i)(a), (__m256i)(b)))
#define SIGNS(a) _mm256_movemask_ps((__m256)(a))
#else
#ifdef __aarch64__
#define LESSER(a, b) ((WORDS)vminq_s32((int32x4_t)(a), (int32x4_t)(b)))
#define GREATER(a, b) ((WORDS)vmaxq_s32((int32x4_t)(a), (int32x4_t)(b)))
#else
#define LESSER(a, b) ((b) ^ (((a) ^ (b)) & ((a) < (b))))
#define GREATER(a, b) ((a) ^ (((a) ^ (b)) & ((a) < (b))))
#endif
#define SIGNS(a) (((a)[0] & 1) | ((a)[1] & 2) | ((a)[2] & 4) | ((a)[3] & 8))
#endif

// rank enters one more score for a register of points.
TARGET INLINE void NAME(rank)(WORDS *label, WORDS *best, WORDS *second, SINGLES score, int32_t number) {
	WORDS bits = (WORDS)score, higher = GREATER(bits, *best);
	*label ^= (*label ^ number) & (bits < *best);
	*second = LESSER(*second, higher);
	*best = LESSER(*best, bits);
}

// report stores the outcome for the group of points from p.
TARGET INLINE void NAME(report)(const struct screen *s, size_t p, const WORDS label[2], const WORDS least[2], const WORDS next[2]) {
	uint64_t sure = 0;
	UNROLLED for (int u = 0; u < 2; u++) {
		SINGLES best = (SINGLES)least[u], second = (SINGLES)next[u];
		((SINGLES *)(s->best + p))[u] = best;
		((SINGLES *)(s->second + p))[u] = second;
		((WORDS *)(s->label + p))[u] = label[u];
		WORDS same = label[u] == ((const WORDS *)(s->old + p))[u];
		WORDS clear = second - best > s->slack * (((const SINGLES *)(s->x_norm + p))[u] + best) + s->faint;
		sure |= (uint64_t)SIGNS(same & clear) << u * WIDTH;
	}
	s->look[p / 64] = s->look[p / 64] >> 2 * WIDTH | ~sure << (64 - 2 * WIDTH);
}

// products sets sum to c_norm + x·c, for a group of points and four centres.
TARGET INLINE void NAME(products)(SINGLES sum[4][2], const SINGLES *x, size_t d, const float *c, const float *c_norm, bool prefetch) {
	const SINGLES *end = x + 2 * d;
	UNROLLED for (int t = 0; t < 4; t++) sum[t][0] = sum[t][1] = c_norm[t] - (SINGLES){0};
	do {
		if (prefetch)
			UNROLLED for (int line = 0; line < 16 * LANES; line += 64) __builtin_prefetch((const char *)x + AHEAD + line);
		UNROLLED for (int t = 0; t < 4; t++)
			UNROLLED for (int u = 0; u < 2; u++) sum[t][u] += x[u] * c[t * d];
		c++;
	} while ((x += 2) != end);
}

// ungroup copies n points of a sketch to the d rows of dst, which are PITCH apart.
TARGET INLINE void NAME(ungroup)(float *dst, const float *x, size_t n, size_t d) {
	for (size_t j = 0; j < d; j++)
		for (size_t p = 0; p < n; p += 2 * WIDTH)
			UNROLLED for (int u = 0; u < 2; u++) ((SINGLES *)(dst + j * PITCH + p))[u] = ((const SINGLES *)(x + p * d))[2 * j + u];
}

TARGET static void NAME(screen)(const struct screen *s) {
	for (size_t p = 0; p < s->n; p += 2 * WIDTH) {
		const SINGLES *x = (const SINGLES *)(s->x + p * s->d), *norm = (const SINGLES *)(s->x_norm + p);
		WORDS label[2], best[2], second[2];
		__builtin_prefetch((const char *)norm + AHEAD / 4);
		__builtin_prefetch((const char *)(s->old + p) + AHEAD / 4);
		UNROLLED for (int u = 0; u < 2; u++) {
			label[u] = (WORDS){0};
			best[u] = second[u] = (WORDS)(s->far - (SINGLES){0});
		}
		size_t i = 0;
		do {
			SINGLES sum[4][2];
			NAME(products)(sum, x, s->d, s->c + i * s->d, s->c_norm + i, true);
			UNROLLED for (int u = 0; u < 2; u++)
				UNROLLED for (int t = 0; t < 4; t++)
					NAME(rank)(&label[u], &best[u], &second[u], sum[t][u] + norm[u], s->number[i + t]);
		} while ((i += 4) < s->k);
		NAME(report)(s, p, label, best, second);
	}
}

// screen_by_blas is the same, with the products from the BLAS. It copies a batch
// of groups into one matrix. room holds d + k rows of PITCH.
TARGET static void NAME(screen_by_blas)(const struct screen s, float *room) {
	float *x = room, *products = room + s.d * PITCH;
	for (size_t lo = 0; lo < s.n; lo += BATCH) {
		size_t n = s.n - lo < BATCH ? s.n - lo : BATCH;
		NAME(ungroup)(x, s.x + lo * s.d, n, s.d);
		sk_sgemm(s.k, n, s.d, s.c, s.d, x, PITCH, products, PITCH);
		for (size_t p = 0; p < n; p += 2 * WIDTH) {
			const SINGLES *norm = (const SINGLES *)(s.x_norm + lo + p);
			WORDS label[2] = {{0}}, best[2], second[2];
			best[0] = best[1] = second[0] = second[1] = (WORDS)(s.far - (SINGLES){0});
			for (size_t i = 0; i < s.k; i++)
				UNROLLED for (int u = 0; u < 2; u++) {
					SINGLES sum = ((const SINGLES *)(products + i * PITCH + p))[u] + s.c_norm[i];
					NAME(rank)(&label[u], &best[u], &second[u], sum + norm[u], s.number[i]);
				}
			NAME(report)(&s, lo + p, label, best, second);
		}
	}
}

// hits returns the lanes of a register of points from p whose scores with centre i are within a limit.
TARGET INLINE WORDS NAME(hits)(const struct sift *s, SINGLES score, size_t i, size_t p) {
	return (score <= *(const SINGLES *)(s->x_limit + p)) | (score <= s->c_limit[i] - (SINGLES){0});
}

// record stores those scores and their hits.
TARGET INLINE void NAME(record)(const struct sift *s, SINGLES score, size_t i, size_t p) {
	size_t at = i * s->n + p;
	WORDS hits = NAME(hits)(s, score, i, p);
	*(SINGLES *)(s->score + at) = score;
	s->hit[at / 64] |= (uint64_t)SIGNS(hits) << at % 64;
}

TARGET static void NAME(sift)(const struct sift s) {
	for (size_t p = 0; p < s.n; p += 2 * WIDTH)
		for (size_t i = 0; i < s.k; i += 4) {
			SINGLES score[4][2];
			WORDS any = {0};
			NAME(products)(score, (const SINGLES *)(s.x + p * s.d), s.d, s.c + i * s.d, s.c_norm + i, false);
			UNROLLED for (int t = 0; t < 4; t++)
				UNROLLED for (int u = 0; u < 2; u++) {
					score[t][u] += ((const SINGLES *)(s.x_norm + p))[u];
					any |= NAME(hits)(&s, score[t][u], i + t, p + u * WIDTH);
				}
			if (SIGNS(any))
				UNROLLED for (int t = 0; t < 4; t++)
					UNROLLED for (int u = 0; u < 2; u++) NAME(record)(&s, score[t][u], i + t, p + u * WIDTH);
		}
}

// sift_by_blas is the same, with the products from the BLAS. room holds d rows of PITCH.
TARGET static void NAME(sift_by_blas)(const struct sift s, float *room) {
	for (size_t lo = 0; lo < s.n; lo += BATCH) {
		size_t n = s.n - lo < BATCH ? s.n - lo : BATCH;
		NAME(ungroup)(room, s.x + lo * s.d, n, s.d);
		sk_sgemm(s.k, n, s.d, s.c, s.d, room, PITCH, s.score + lo, s.n);
	}
	for (size_t i = 0; i < s.k; i++)
		for (size_t p = 0; p < s.n; p += WIDTH)
			NAME(record)(&s, (*(const SINGLES *)(s.score + i * s.n + p) + s.c_norm[i]) + *(const SINGLES *)(s.x_norm + p), i, p);
}

#undef SINGLES
#undef WORDS
#undef WIDTH
#undef LESSER
#undef GREATER
#undef SIGNS
