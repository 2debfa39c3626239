// Adds the flops of a factorisation's BLAS calls to the number in the file FLOPS_FILE.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

static int64_t *flops;

__attribute__((constructor)) static void start(void) {
	flops = mmap(0, sizeof *flops, PROT_READ | PROT_WRITE, MAP_SHARED, open(getenv("FLOPS_FILE"), O_RDWR), 0);
}

#define COUNT(n) __atomic_fetch_add(flops, (n), __ATOMIC_RELAXED)
#define NEXT(f) ((__typeof__(f) *)dlsym(RTLD_NEXT, #f))

void cblas_dgemm(int order, int ta, int tb, int m, int n, int k, double alpha, const double *a, int lda,
		 const double *b, int ldb, double beta, double *c, int ldc) {
	if (alpha < 0) // the other kernels add their products
		COUNT(2L * m * n * k);
	NEXT(cblas_dgemm)(order, ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

void cblas_dsyrk(int order, int triangle, int trans, int n, int k, double alpha, const double *a, int lda,
		 double beta, double *c, int ldc) {
	COUNT(1L * n * n * k);
	NEXT(cblas_dsyrk)(order, triangle, trans, n, k, alpha, a, lda, beta, c, ldc);
}

void cblas_dtrsm(int order, int side, int triangle, int trans, int unit, int m, int n, double alpha, const double *a,
		 int lda, double *b, int ldb) {
	COUNT(1L * m * m * n);
	NEXT(cblas_dtrsm)(order, side, triangle, trans, unit, m, n, alpha, a, lda, b, ldb);
}
