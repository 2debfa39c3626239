/* Tests the functions that the examples leave out, and bad arguments, threads, leaks and fork. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <scorekernel.h>

#define EXPECT(condition) \
	if (!(condition)) fprintf(stderr, "line %d: %s; %s\n", __LINE__, #condition, sck_message()), exit(1)
#define REFUSED(call, status, text) EXPECT((call) == (status) && strstr(sck_message(), text))
#define NEAR(x, want) EXPECT(fabs((x) - (want)) < 1e-9)

/* The matrix is diag(1, 2, ..., N). */
enum { N = 100 };
static int64_t row_ptr[N + 1], col[N];
static double entries[N];
static const sck_rows diagonal = {sizeof diagonal, N, N, N, 64, 0, 0, row_ptr, col, entries};
static sck_matrix *shared;

/* Divides by the entries less *data, or without data multiplies by them. */
static int apply(void *data, const double *x, double *y) {
	for (int i = 0; i < N; i++) y[i] = data ? x[i] / (entries[i] - *(double *)data) : x[i] * entries[i];
	return 0;
}

static int give_up(void *calls, const double *x, double *y) { return apply(NULL, x, y) + (++*(int *)calls >= 5); }

static void problems(void) {
	double values[11], vectors[11][N], left[2][N], shift = 50.2;
	sck_operator a = {.size = sizeof a, .matrix = shared}, f = {.size = sizeof f, .rows = N, .cols = N, .apply = apply}, inverse = f;
	sck_eigen_result r = {.size = sizeof r, .values = values, .vectors = vectors[0], .left = left[0]};
	inverse.data = &shift;
	sck_eigen_options near = {.size = sizeof near, .is_near = 1, .shift = shift, .solve = &inverse};
	EXPECT(sck_eigen(&f, 2, &near, NULL, &r) == SCK_OK && r.count == 2 && r.converged == 2 && r.products > 0);
	NEAR(values[1], 51);
	NEAR(fabs(vectors[1][50]), 1);
	EXPECT(sck_eigen_between(&a, 4.5, 9.5, 0, NULL, NULL, &r) == SCK_OK && r.count == 5);
	REFUSED(sck_eigen_between(&a, 4.5, 9.5, 4, NULL, NULL, &r), SCK_INVALID, "holds 5");
	EXPECT(sck_eigen_between(&a, 4.5, 9.5, 11, NULL, NULL, &r) == SCK_OK && r.count == 5);
	NEAR(values[4] * fabs(vectors[4][8]), 9);
	REFUSED(sck_svd(&f, 2, NULL, NULL, &r), SCK_INVALID, "apply_transposed");
	f.apply_transposed = apply;
	EXPECT(sck_svd(&f, 2, NULL, NULL, &r) == SCK_OK);
	NEAR(values[1] * left[1][N - 2] * vectors[1][N - 2], N - 1);

	sck_factor *factor;
	int64_t negative;
	REFUSED(sck_factor_new(shared, 3, NULL, NULL, &factor), SCK_SINGULAR, "singular");
	EXPECT(factor == NULL && sck_factor_new(shared, 3.5, NULL, NULL, &factor) == SCK_OK);
	EXPECT(sck_factor_negative(factor, &negative) == SCK_OK && negative == 3);
	for (int i = 0; i < 3 * N; i++) vectors[i / N][i % N] = i;
	EXPECT(sck_factor_solve(factor, N, 3, vectors[0], vectors[0]) == SCK_OK);
	NEAR(vectors[2][4], (2 * N + 4) / 1.5);
	REFUSED(sck_factor_solve(factor, N - 1, 1, entries, vectors[0]), SCK_INVALID, "100 rows");
	REFUSED(sck_matrix_free((sck_matrix *)factor), SCK_INVALID, "another kind");
	EXPECT(sck_factor_free(factor) == SCK_OK && sck_factor_free(NULL) == SCK_OK);
	REFUSED(sck_factor_free(factor), SCK_INVALID, "freed");
	REFUSED(sck_factor_solve(factor, N, 1, entries, vectors[0]), SCK_INVALID, "freed");

	/* One row of three, and its transpose. */
	sck_matrix *wide;
	sck_rows row = {sizeof row, 1, 3, 2, 32, 1, 0, (int32_t[]){1, 3}, (int32_t[]){3, 1}, (double[]){5, 7}};
	EXPECT(sck_matrix_new(&row, NULL, &wide) == SCK_OK && sck_multiply(wide, 1, 2, entries, 1, values, 3) == SCK_OK);
	EXPECT(values[0] == 7 && values[1] == 0 && values[5] == 10 && sck_matrix_free(wide) == SCK_OK);
}

static void stops(void) {
	int calls = 0;
	sck_operator a = {.size = sizeof a, .matrix = shared}, f = {.size = sizeof f, .rows = N, .cols = N, .apply = give_up, .data = &calls};
	sck_eigen_result r = {.size = sizeof r};
	sck_eigen_options brief = {.size = sizeof brief, .max_products = 10};
	sck_config config = {.size = sizeof config, .memory = 100};
	REFUSED(sck_eigen(&f, 2, NULL, NULL, &r), SCK_STOPPED, "returned 1");
	EXPECT(calls == 5 && sck_eigen(&a, 2, &brief, NULL, &r) == SCK_NOT_CONVERGED && r.count == 2 && r.converged < 2);
	EXPECT(sck_eigen(&a, 2, NULL, &config, &r) == SCK_MEMORY);
	config.memory = 0;
	EXPECT(sck_stop_new(&config.stop) == SCK_OK && sck_eigen(&a, 2, NULL, &config, &r) == SCK_OK);
	EXPECT(sck_stop_now(config.stop) == SCK_OK && sck_eigen(&a, 2, NULL, &config, &r) == SCK_STOPPED && sck_stop_free(config.stop) == SCK_OK);
	EXPECT(sck_eigen(&a, 2, NULL, &config, &r) == SCK_INVALID && sck_ranks_new(0, &config.ranks) == SCK_INVALID);
}

/* Each of these changes to a sound description is refused. */
#define BAD_ROWS(change, status, text) \
	do { \
		sck_rows rows = diagonal; \
		sck_matrix *m = shared; \
		change; \
		REFUSED(sck_matrix_new(&rows, NULL, &m), status, text); \
		EXPECT(m == NULL && sck_detect(&rows, 1, NULL, NULL, labels) != SCK_OK); \
	} while (0)

static void bad_arguments(void) {
	/* The first page can only be read, and the second not at all. */
	long page = sysconf(_SC_PAGESIZE);
	char *pages = mmap(NULL, 2 * page, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	EXPECT(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
	int32_t labels[N];
	int64_t spoilt[N + 1];
	double y[N];
	BAD_ROWS(rows.size = 0, SCK_INVALID, "sizeof");
	BAD_ROWS(rows.rows = -1, SCK_INVALID, "sizes run");
	BAD_ROWS(rows.cols = INT64_MAX, SCK_INVALID, "sizes run");
	BAD_ROWS(rows.cols = N - 1, SCK_INVALID, "index is 99");
	BAD_ROWS(rows.entries = N + 1, SCK_INVALID, "101 entries");
	BAD_ROWS(rows.entries = INT64_MIN, SCK_INVALID, "entries");
	BAD_ROWS(rows.index_bits = 0, SCK_INVALID, "index_bits");
	BAD_ROWS(rows.index_bits = 32, SCK_INVALID, "row_ptr");
	BAD_ROWS(rows.index_base = 1, SCK_INVALID, "from 1");
	BAD_ROWS(rows.row_ptr = NULL, SCK_INVALID, "NULL");
	BAD_ROWS(rows.col = NULL, SCK_INVALID, "NULL");
	BAD_ROWS(rows.values = (double *)(pages + page) - 5, SCK_INVALID, "cannot be read");
	BAD_ROWS((memcpy(spoilt, col, sizeof col), spoilt[7] += 1LL << 32, rows.col = spoilt), SCK_INVALID, "4294967303");
	BAD_ROWS((memcpy(spoilt, row_ptr, sizeof row_ptr), spoilt[7] = 900, rows.row_ptr = spoilt), SCK_INVALID, "falls");
	BAD_ROWS((memcpy(y, entries, sizeof y), y[7] = NAN, rows.values = y), SCK_NOT_FINITE, "NaN");
	REFUSED(sck_matrix_new(NULL, NULL, &(sck_matrix *){NULL}), SCK_INVALID, "NULL");
	REFUSED(sck_matrix_new(&diagonal, NULL, NULL), SCK_INVALID, "NULL");

	REFUSED(sck_multiply(NULL, 0, 1, entries, N, y, N), SCK_INVALID, "NULL");
	REFUSED(sck_multiply(shared, 0, 1, entries, N, y, N - 1), SCK_INVALID, "lengths");
	REFUSED(sck_multiply(shared, 0, 1, y, N, y, N), SCK_INVALID, "overlap");
	REFUSED(sck_multiply(shared, 0, INT64_MAX, entries, N, y, N), SCK_INVALID, "items");
	REFUSED(sck_multiply(shared, 0, 1, entries, N, (double *)pages, N), SCK_INVALID, "cannot be written");

	sck_operator a = {.size = sizeof a, .matrix = shared}, none = {.size = sizeof none};
	sck_eigen_result r = {.size = sizeof r};
	EXPECT(sck_eigen(NULL, 1, NULL, NULL, &r) == SCK_INVALID && sck_eigen(&a, 1, NULL, NULL, NULL) == SCK_INVALID);
	EXPECT(sck_eigen(&none, 1, NULL, NULL, &r) == SCK_INVALID);
	for (int64_t *k = (int64_t[]){0, -1, N + 1, INT64_MAX, INT64_MIN, 1}; *k != 1; k++)
		EXPECT(sck_eigen(&a, *k, NULL, NULL, &r) == SCK_INVALID && sck_eigen_general(&a, *k, NULL, NULL, &r) == SCK_INVALID &&
		       sck_svd(&a, *k, NULL, NULL, &r) == SCK_INVALID);
	EXPECT(sck_eigen(&a, 1, &(sck_eigen_options){.size = sizeof(sck_eigen_options), .which = 9}, NULL, &r) == SCK_INVALID);
	EXPECT(sck_eigen(&a, 1, &(sck_eigen_options){.size = sizeof(sck_eigen_options), .guesses = 2}, NULL, &r) == SCK_INVALID);
	REFUSED(sck_eigen(&a, 1, NULL, &(sck_config){.size = sizeof(sck_config), .backend = "gpu"}, &r), SCK_INVALID, "gpu");

	/* A later version's struct serves until it sets a new field. */
	struct {
		sck_config known;
		int64_t later;
	} newer = {.known.size = sizeof newer};
	EXPECT(sck_eigen(&a, 1, NULL, &newer.known, &r) == SCK_OK);
	newer.later = 1;
	REFUSED(sck_eigen(&a, 1, NULL, &newer.known, &r), SCK_INVALID, "does not know");

	sck_points points = {.size = sizeof points, .n = page, .dim = 1, .data = pages};
	REFUSED(sck_kmeans(&points, 2, NULL, labels, NULL, NULL), SCK_INVALID, "cannot be read");
	points.n = 10;
	EXPECT(sck_kmeans(&points, 11, NULL, labels, NULL, NULL) == SCK_INVALID && sck_kmeans(&points, 2, NULL, NULL, NULL, NULL) == SCK_INVALID);
	REFUSED(sck_neighbors(&points, NULL, 2, SCK_COSINE, NULL, labels, NULL), SCK_INVALID, "row 0 is zero");
	REFUSED(sck_detect(&diagonal, 2, "magic", NULL, labels), SCK_INVALID, "magic");
}

static void *many_calls(void *count) {
	double value;
	sck_eigen_result r = {.size = sizeof r, .values = &value};
	for (long i = 0; i < (long)count; i++) {
		sck_matrix *own;
		sck_rows rows = diagonal;
		rows.rows = rows.cols = rows.entries = 1 + i % 20;
		EXPECT(sck_matrix_new(&rows, NULL, &own) == SCK_OK);
		sck_operator a = {.size = sizeof a, .matrix = i % 50 ? own : shared};
		EXPECT(sck_eigen(&a, 1, NULL, NULL, &r) == SCK_OK && sck_matrix_free(own) == SCK_OK);
		NEAR(value, i % 50 ? rows.rows : N);
		REFUSED(sck_multiply(own, 0, 1, entries, 1, &value, 1), SCK_INVALID, "freed");
	}
	return NULL;
}

static long resident_bytes(void) {
	long size, pages;
	FILE *f = fopen("/proc/self/statm", "r");
	EXPECT(f && fscanf(f, "%ld %ld", &size, &pages) == 2 && fclose(f) == 0);
	return pages * sysconf(_SC_PAGESIZE);
}

int main(void) {
	for (int i = 0; i < N; i++) row_ptr[i + 1] = entries[i] = i + 1, col[i] = i;
	EXPECT(sck_matrix_new(&diagonal, NULL, &shared) == SCK_OK);
	problems();
	stops();
	bad_arguments();

	pthread_t threads[8];
	for (int i = 0; i < 8; i++) EXPECT(pthread_create(&threads[i], NULL, many_calls, (void *)500L) == 0);
	for (int i = 0; i < 8; i++) EXPECT(pthread_join(threads[i], NULL) == 0);
	long before = resident_bytes();
	many_calls((void *)10000L);
	EXPECT(resident_bytes() - before < 4 << 20);

	int status;
	if (fork() == 0) _exit(sck_matrix_free(shared) != SCK_FORKED || !strstr(sck_message(), "spawn"));
	EXPECT(wait(&status) > 0 && status == 0);
	return 0;
}
