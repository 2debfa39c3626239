// Calls to the system's BLAS and LAPACK, on the calling thread alone.

#include <stdbool.h>

// The calls that the library will run on the calling thread, while other
// threads call it too.
enum { SK_NO_CALLS, SK_SMALL_CALLS, SK_ALL_CALLS };

// sk_allowed returns which calls may be made under the host's present settings.
int sk_allowed(void);
// sk_claim sets OpenBLAS to one thread, if only that allows all calls.
void sk_claim(void);

struct sk_traits {
	bool own_lapack;       // LAPACK is part of the same library as the BLAS
	bool counts_by_thread; // a call must be made between two of sk_swap_threads
	bool few_callers;      // it is OpenBLAS, or may be
};
struct sk_traits sk_traits(void);
// sk_swap_threads sets the calling thread's count of threads, and returns the old one.
int sk_swap_threads(int count);

// These two do not go through netlib; build_tags.md says why.

// sk_sgemm sets the m×n matrix c = a·b. All are row-major.
void sk_sgemm(int m, int n, int k, const float *a, int lda, const float *b, int ldb, float *c, int ldc);
// sk_syevd is the primitive SymEig. It returns 0 if it converged.
int sk_syevd(int n, double *values, double *a, double *work, int lwork, int *iwork, int liwork);
