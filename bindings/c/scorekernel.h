/* scorekernel: sparse products, eigenpairs, factors, neighbours and clusters.
 *
 * Every function that can fail returns a status, and sck_message says why. Any
 * thread may call any function, also on the same handle. No pointer of the
 * caller's is kept after a call. The library cannot run in a child of fork.
 *
 * A struct starts with its own size, so that it can grow. Set that, and leave
 * the other fields zero for their defaults:
 *
 *     sck_eigen_options o = {.size = sizeof o, .which = SCK_SMALLEST};
 *
 * A pointer to a config or to options may be NULL for all the defaults. Vectors
 * follow one another in memory, as the columns of a Fortran array do. A complex
 * number is two doubles.
 */
#ifndef SCOREKERNEL_H
#define SCOREKERNEL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
	SCK_OK = 0,
	SCK_INVALID = 1,       /* a pointer, size, index, handle or option is wrong */
	SCK_NOT_FINITE = 2,    /* an input, or a callback's result, has NaN or an infinity */
	SCK_MEMORY = 3,        /* the work would not fit, and was refused */
	SCK_NOT_CONVERGED = 4, /* the result is filled in, but is no answer */
	SCK_NOT_SYMMETRIC = 5,
	SCK_NOT_DEFINITE = 6, /* of a mass matrix */
	SCK_SINGULAR = 7,
	SCK_STOPPED = 8, /* by a callback or by sck_stop_now */
	SCK_FORKED = 9,
	SCK_FAILED = 10 /* anything else */
} sck_status;

/* Returns the reason for this thread's last failure. It lasts until the next. */
const char *sck_message(void);

/* Handles. Using one that has been freed gives SCK_INVALID. Freeing NULL does
 * nothing, and a call that is under way keeps its matrix or factor alive. */
typedef struct sck_matrix sck_matrix;
typedef struct sck_factor sck_factor;
typedef struct sck_stop sck_stop;
typedef struct sck_ranks sck_ranks;

/* Says where a call runs. */
typedef struct {
	size_t size;
	int64_t threads;     /* 0 for all */
	int64_t memory;      /* the most bytes to take; 0 for what the process has left */
	uint64_t seed;       /* of every random choice */
	const char *backend; /* "go", "openblas" or "cblas"; NULL for the build's */
	sck_stop *stop;      /* or NULL */
	sck_ranks *ranks;    /* NULL for those of the call's matrix, or for one process */
} sck_config;

/* A stop lets one thread end the calls of others, present and future, whose
 * config names it. It is not for signal handlers. */
sck_status sck_stop_new(sck_stop **stop);
sck_status sck_stop_now(sck_stop *stop);
sck_status sck_stop_free(sck_stop *stop);

/* Opens the ranks of a communicator, given as by MPI_Comm_c2f. It needs a build
 * with the tag mpi, and the program starts and ends MPI. All the ranks then make
 * the same calls, from a thread that may call MPI. Each passes its own rows of
 * matrices, vectors and points, with the column numbers of the whole. */
sck_status sck_ranks_new(int communicator, sck_ranks **ranks);
sck_status sck_ranks_free(sck_ranks *ranks);

/* Describes a matrix in compressed rows. Columns may be in any order, and repeats
 * are added. */
typedef struct {
	size_t size;
	int64_t rows, cols, entries;
	int64_t index_bits;   /* 32 or 64: the width of row_ptr and col */
	int64_t index_base;   /* 0 or 1: what they count from */
	int64_t is_complex;   /* for a Hermitian matrix, with both triangles */
	const void *row_ptr;  /* rows + 1 of them */
	const void *col;      /* for each entry */
	const double *values; /* for each entry, or NULL for ones */
} sck_rows;

/* Makes a copy of a matrix, laid out for products. */
sck_status sck_matrix_new(const sck_rows *rows, const sck_config *config, sck_matrix **matrix);
sck_status sck_matrix_free(sck_matrix *matrix);

/* Sets y = A x, or the transpose of a real A times x, for count vectors. x_length
 * and y_length are those of one vector. It uses the config of sck_matrix_new. */
sck_status sck_multiply(const sck_matrix *a, int transposed, int64_t count, const double *x, int64_t x_length, double *y, int64_t y_length);

/* Sets y from x, which it must not change or keep, and returns 0. Anything else
 * stops the call. It runs on the calling thread, and may call this library. */
typedef int (*sck_apply)(void *data, const double *x, double *y);

/* Is a matrix, or else the functions that multiply by one of rows by cols. */
typedef struct {
	size_t size;
	const sck_matrix *matrix;
	int64_t rows, cols;
	int64_t is_complex;
	sck_apply apply;
	sck_apply apply_transposed; /* sck_svd needs it, and sck_eigen_general gains from it */
	void *data;
} sck_operator;

typedef enum {
	SCK_LARGEST_MAGNITUDE = 0,
	SCK_LARGEST = 1,
	SCK_SMALLEST = 2,
	SCK_BOTH_ENDS = 3 /* with one more from the top if k is odd */
} sck_which;

typedef struct {
	size_t size;
	int64_t which;            /* a sck_which; with is_near it applies to 1/(value - shift) */
	int64_t is_near;          /* asks for the values nearest to the shift */
	double shift;
	const sck_operator *mass; /* B of A x = value B x, or NULL */
	/* With is_near, the inverse of A - shift B, and otherwise that of B. It must be
	 * real. Without it, is_near needs matrices and not callbacks. */
	const sck_operator *solve;
	const double *guess; /* vectors near the wanted ones, or NULL */
	int64_t guesses;     /* their number */
	double tol;          /* of residuals, relative to the norm; 0 for 1e-10 */
	int64_t basis;       /* vectors to keep */
	int64_t max_products;
	int64_t center; /* makes sck_svd subtract the mean of each column */
} sck_eigen_options;

/* Has the caller's arrays, with room for k values or vectors. Any may be NULL. The
 * call sets the last three fields. */
typedef struct {
	size_t size;
	double *values;    /* most wanted first */
	double *imag;      /* their imaginary parts */
	double *vectors;   /* complex if a matrix is, and from sck_eigen_general; the right ones of sck_svd */
	double *left;      /* the left vectors of sck_svd */
	double *residuals; /* the length of A v - value B v */
	double *bounds;    /* on the errors of the values */
	int64_t count, converged, products;
} sck_eigen_result;

/* Finds k eigenpairs of a symmetric or Hermitian operator. With SCK_OK, each value
 * lies within its bound of the true one, and no wanted value is missing. */
sck_status sck_eigen(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result);

/* Finds every eigenpair of a matrix from lo to hi, in rising order. If there are
 * more than k, it only sets the count, and returns SCK_INVALID unless k is 0. */
sck_status sck_eigen_between(const sck_operator *a, double lo, double hi, int64_t k, const sck_eigen_options *options,
			     const sck_config *config, sck_eigen_result *result);

/* Finds k eigenpairs of a real operator that need not be symmetric, without a mass
 * matrix. Largest and smallest go by the real part, and the bounds are estimates. A
 * conjugate pair is never split, so the result needs room for k + 1. */
sck_status sck_eigen_general(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result);

/* Finds the k largest singular triplets of a real operator. A guess is of right vectors. */
sck_status sck_svd(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result);

/* Factors the real symmetric A - shift B, which may be indefinite. B is the identity
 * if mass is NULL. It runs in one process. */
sck_status sck_factor_new(const sck_matrix *a, double shift, const sck_matrix *mass, const sck_config *config, sck_factor **factor);
/* Solves for count vectors b of length n. x may be b. */
sck_status sck_factor_solve(const sck_factor *factor, int64_t n, int64_t count, const double *b, double *x);
/* Gives the number of negative eigenvalues of A - shift B. */
sck_status sck_factor_negative(const sck_factor *factor, int64_t *negative);
sck_status sck_factor_free(sck_factor *factor);

/* Describes n points, each with its dim coordinates together. */
typedef struct {
	size_t size;
	int64_t n, dim;
	int64_t is_single; /* data holds floats, and not doubles */
	const void *data;
} sck_points;

/* Divides points into k clusters. It gives each a label from 0, and each cluster a
 * centre of dim doubles. There are fewer than k only if there are fewer distinct
 * points. centers and clusters may be NULL. */
sck_status sck_kmeans(const sck_points *points, int64_t k, const sck_config *config, int32_t *labels, double *centers, int64_t *clusters);

typedef enum { SCK_EUCLIDEAN = 0, SCK_COSINE = 1 } sck_metric;

/* Finds the k nearest points to each query, or if queries is NULL the k nearest others
 * to each point. They are exact and nearest first, and ties go to the lower index,
 * which counts from 0. It runs in one process. */
sck_status sck_neighbors(const sck_points *points, const sck_points *queries, int64_t k, int metric, const sck_config *config,
			 int32_t *indices, double *distances);

/* Divides a network, whose entries are the weights of its edges, into k communities,
 * or as many as it estimates if k is 0. method is as for the command, and NULL for
 * "score+". It sets a label for each column: from 0, or -1 for none. Across ranks, every
 * rank gets all the labels. */
sck_status sck_detect(const sck_rows *network, int64_t k, const char *method, const sck_config *config, int32_t *labels);

#ifdef __cplusplus
}
#endif

#endif
