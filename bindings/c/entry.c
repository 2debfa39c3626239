//go:build cgo

// The functions of scorekernel.h. Each keeps a forked child away from Go, which would hang
// there, and hands its arguments on. Go takes all pointers as numbers, until it has checked them.

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

#include "_cgo_export.h"

static _Thread_local char message[1024];
static bool forked;

static void note_fork(void) { forked = true; }
__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }

static sck_status refuse_fork(void) {
	snprintf(message, sizeof message, "scorekernel cannot run in a child of fork; spawn a new program instead");
	return SCK_FORKED;
}

void set_message(const char *text, size_t length) { snprintf(message, sizeof message, "%.*s", (int)length, text); }
int call_apply(sck_apply apply, uintptr_t data, const double *x, double *y) { return apply((void *)data, x, y); }
const char *sck_message(void) { return message; }

#define GO(call) (forked ? refuse_fork() : (sck_status)(call))
#define P(pointer) ((uintptr_t)(pointer))

sck_status sck_stop_new(sck_stop **stop) { return GO(goStopNew(P(stop))); }
sck_status sck_stop_now(sck_stop *stop) { return GO(goStopNow(P(stop))); }
sck_status sck_stop_free(sck_stop *stop) { return GO(goStopFree(P(stop))); }
sck_status sck_ranks_new(int communicator, sck_ranks **ranks) { return GO(goRanksNew(communicator, P(ranks))); }
sck_status sck_ranks_free(sck_ranks *ranks) { return GO(goRanksFree(P(ranks))); }
sck_status sck_matrix_free(sck_matrix *matrix) { return GO(goMatrixFree(P(matrix))); }
sck_status sck_factor_free(sck_factor *factor) { return GO(goFactorFree(P(factor))); }
sck_status sck_factor_negative(const sck_factor *factor, int64_t *negative) { return GO(goFactorNegative(P(factor), P(negative))); }

sck_status sck_matrix_new(const sck_rows *rows, const sck_config *config, sck_matrix **matrix) {
	return GO(goMatrixNew(P(rows), P(config), P(matrix)));
}

sck_status sck_multiply(const sck_matrix *a, int transposed, int64_t count, const double *x, int64_t x_length, double *y, int64_t y_length) {
	return GO(goMultiply(P(a), transposed != 0, count, P(x), x_length, P(y), y_length));
}

sck_status sck_eigen(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result) {
	return GO(goEigen(P(a), k, P(options), P(config), P(result)));
}

sck_status sck_eigen_between(const sck_operator *a, double lo, double hi, int64_t k, const sck_eigen_options *options,
			     const sck_config *config, sck_eigen_result *result) {
	return GO(goBetween(P(a), lo, hi, k, P(options), P(config), P(result)));
}

sck_status sck_eigen_general(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result) {
	return GO(goGeneral(P(a), k, P(options), P(config), P(result)));
}

sck_status sck_svd(const sck_operator *a, int64_t k, const sck_eigen_options *options, const sck_config *config, sck_eigen_result *result) {
	return GO(goSVD(P(a), k, P(options), P(config), P(result)));
}

sck_status sck_factor_new(const sck_matrix *a, double shift, const sck_matrix *mass, const sck_config *config, sck_factor **factor) {
	return GO(goFactorNew(P(a), shift, P(mass), P(config), P(factor)));
}

sck_status sck_factor_solve(const sck_factor *factor, int64_t n, int64_t count, const double *b, double *x) {
	return GO(goFactorSolve(P(factor), n, count, P(b), P(x)));
}

sck_status sck_kmeans(const sck_points *points, int64_t k, const sck_config *config, int32_t *labels, double *centers, int64_t *clusters) {
	return GO(goKMeans(P(points), k, P(config), P(labels), P(centers), P(clusters)));
}

sck_status sck_neighbors(const sck_points *points, const sck_points *queries, int64_t k, int metric, const sck_config *config,
			 int32_t *indices, double *distances) {
	return GO(goNeighbors(P(points), P(queries), k, metric, P(config), P(indices), P(distances)));
}

sck_status sck_detect(const sck_rows *network, int64_t k, const char *method, const sck_config *config, int32_t *labels) {
	return GO(goDetect(P(network), k, P(method), P(config), P(labels)));
}
