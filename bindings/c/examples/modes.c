/* The lowest modes of a string, from its matrix, and a solve with the factor.
 *
 *     cc modes.c $(pkg-config --cflags --libs scorekernel) -lm
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <scorekernel.h>

enum { N = 1000, K = 4 };

static void check(sck_status status) {
	if (status != SCK_OK) {
		fprintf(stderr, "%s\n", sck_message());
		exit(1);
	}
}

int main(void) {
	static int32_t row_ptr[N + 1], col[3 * N];
	static double entries[3 * N], vectors[K][N], x[N];
	int32_t count = 0;
	for (int i = 0; i < N; row_ptr[++i] = count)
		for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < N; j++, count++) {
			col[count] = j;
			entries[count] = i == j ? 2 : -1;
		}
	sck_rows rows = {.size = sizeof rows, .rows = N, .cols = N, .entries = count, .index_bits = 32, .row_ptr = row_ptr, .col = col, .values = entries};
	sck_matrix *matrix;
	check(sck_matrix_new(&rows, NULL, &matrix));

	double values[K];
	sck_operator a = {.size = sizeof a, .matrix = matrix};
	sck_eigen_options options = {.size = sizeof options, .which = SCK_SMALLEST};
	sck_eigen_result result = {.size = sizeof result, .values = values, .vectors = vectors[0]};
	check(sck_eigen(&a, K, &options, NULL, &result));
	int right = 1;
	for (int i = 0; i < K; i++) {
		printf("%.10e\n", values[i]);
		right &= fabs(values[i] / pow(2 * sin(acos(-1) * (i + 1) / (2 * (N + 1))), 2) - 1) < 1e-9;
	}

	/* Solving with a mode divides it by its eigenvalue. */
	sck_factor *factor;
	check(sck_factor_new(matrix, 0, NULL, NULL, &factor));
	check(sck_factor_solve(factor, N, 1, vectors[1], x));
	for (int i = 0; i < N; i++)
		right &= fabs(values[1] * x[i] - vectors[1][i]) < 1e-8;

	check(sck_factor_free(factor));
	check(sck_matrix_free(matrix));
	return !right;
}
