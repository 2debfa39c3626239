//go:build openblas || cblas

// The caller supplies the threads, so the library must add none. Settings of the
// whole process belong to the host program, and only sk_claim changes them. Those
// of one thread are changed for the length of a call.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/resource.h>

#include "vendor.h"

enum { ROW_MAJOR = 101, COL_MAJOR = 102, NO_TRANS = 111 };

void cblas_dgemm(int order, int trans_a, int trans_b, int m, int n, int k, double alpha, const double *a, int lda,
		 const double *b, int ldb, double beta, double *c, int ldc);
void cblas_sgemm(int order, int trans_a, int trans_b, int m, int n, int k, float alpha, const float *a, int lda,
		 const float *b, int ldb, float beta, float *c, int ldc);
int LAPACKE_dsyevd_work(int order, char job, char triangle, int n, double *a, int lda, double *values,
			double *work, int lwork, int *iwork, int liwork);

typedef int getter(void);

// BLIS takes a number of threads, or one for each of its loops.
static const char *const blis_counts[] = {
	"bli_thread_get_num_threads", "bli_thread_get_jc_nt", "bli_thread_get_pc_nt",
	"bli_thread_get_ic_nt",	      "bli_thread_get_jr_nt", "bli_thread_get_ir_nt",
};
enum { COUNTS = sizeof blis_counts / sizeof *blis_counts };

// vendor is filled once, by identify.
static struct {
	getter *counts[COUNTS];	  // of threads, for the whole process
	int alone, threaded;	  // the calls allowed if no count is above 1, and otherwise
	int (*swap_threads)(int); // sets the calling thread's count, and returns the old one
	getter *omp_get;
	void (*omp_set)(int);
	void (*set_threads)(int); // for the whole process
	bool own_lapack, any_callers;
} vendor;
static pthread_once_t identified = PTHREAD_ONCE_INIT;

static int swap_omp_threads(int count) {
	int old = vendor.omp_get();
	vendor.omp_set(count);
	return old;
}

// obeys_openmp reports whether an OpenBLAS with OpenMP follows the count of the calling
// thread, and no more than that. Up to 0.3.10 it takes that count for the whole process,
// for good. 0.3.22 and 0.3.23 ignore it, and then wait for threads that never start.
static bool obeys_openmp(void *library) {
	const char *(*config)(void) = (const char *(*)(void))dlsym(library, "openblas_get_config");
	int major, minor, patch;
	if (!config || sscanf(config(), "OpenBLAS %d.%d.%d", &major, &minor, &patch) != 3)
		return false;
	return major > 0 || minor > 3 || (minor == 3 && patch > 10 && patch != 22 && patch != 23);
}

static bool limited(int resource) {
	struct rlimit limit;
	return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static void identify_openblas(void *library, int parallel) {
	enum { SERIAL, PTHREAD, OPENMP };
	// Unless it was built with USE_LOCKING, which it does not report, a serial
	// OpenBLAS hands one buffer to two threads, be they ours or the host's.
	if (parallel == SERIAL)
		return;
	// It maps a large buffer for each caller, and does not survive a refusal.
	if (limited(RLIMIT_AS) || limited(RLIMIT_DATA))
		return;
	vendor.alone = SK_ALL_CALLS;
	vendor.threaded = SK_SMALL_CALLS;
	vendor.omp_get = (getter *)dlsym(RTLD_DEFAULT, "omp_get_max_threads");
	vendor.omp_set = (void (*)(int))dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	vendor.set_threads = (void (*)(int))dlsym(library, "openblas_set_num_threads");
	if (parallel == OPENMP && vendor.omp_get && vendor.omp_set && obeys_openmp(library))
		vendor.swap_threads = swap_omp_threads;
	else if (parallel == OPENMP || !(vendor.counts[0] = (getter *)dlsym(library, "openblas_get_num_threads")))
		vendor.alone = SK_SMALL_CALLS, vendor.set_threads = NULL;
}

// identify asks the file that serves cblas_dgemm, since LAPACK may have brought
// a second BLAS along. A library that is linked statically cannot be asked, and
// might be a serial OpenBLAS.
static void identify(void) {
	Dl_info blas, self;
	if (!dladdr((void *)cblas_dgemm, &blas) || !dladdr((void *)identify, &self) || blas.dli_fbase == self.dli_fbase)
		return;
	void *library = dlopen(blas.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
	if (!library)
		return;
	void *syevd = dlsym(library, "dsyevd_");
	vendor.own_lapack = syevd && syevd == dlsym(RTLD_DEFAULT, "dsyevd_");

	getter *parallel = (getter *)dlsym(library, "openblas_get_parallel");
	if (parallel) {
		identify_openblas(library, parallel());
	} else if ((vendor.swap_threads = (int (*)(int))dlsym(library, "MKL_Set_Num_Threads_Local"))) {
		vendor.any_callers = true;
		vendor.alone = SK_ALL_CALLS;
	} else if (dlsym(library, blis_counts[0])) {
		for (int i = 0; i < COUNTS; i++)
			vendor.counts[i] = (getter *)dlsym(library, blis_counts[i]);
		vendor.alone = SK_ALL_CALLS;
		vendor.any_callers = true;
		vendor.threaded = SK_NO_CALLS; // it starts threads at any size
	} else {
		vendor.alone = SK_SMALL_CALLS;
	}
}

int sk_allowed(void) {
	pthread_once(&identified, identify);
	for (int i = 0; i < COUNTS; i++)
		if (vendor.counts[i] && vendor.counts[i]() > 1)
			return vendor.threaded;
	return vendor.alone;
}

void sk_claim(void) {
	if (sk_allowed() != SK_ALL_CALLS && vendor.set_threads)
		vendor.set_threads(1);
}

struct sk_traits sk_traits(void) {
	pthread_once(&identified, identify);
	return (struct sk_traits){vendor.own_lapack, vendor.swap_threads != NULL, !vendor.any_callers};
}

int sk_swap_threads(int count) { return vendor.swap_threads(count); }

void sk_sgemm(int m, int n, int k, const float *a, int lda, const float *b, int ldb, float *c, int ldc) {
	cblas_sgemm(ROW_MAJOR, NO_TRANS, NO_TRANS, m, n, k, 1, a, lda, b, ldb, 0, c, ldc);
}

int sk_syevd(int n, double *values, double *a, double *work, int lwork, int *iwork, int liwork) {
	return LAPACKE_dsyevd_work(COL_MAJOR, 'V', 'L', n, a, n, values, work, lwork, iwork, liwork);
}
