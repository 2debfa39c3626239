/* Solves diag(1, 2, ...) on the odd and the even ranks apart, with ten rows on each. */
#include <math.h>
#include <mpi.h>
#include <stdio.h>

#include <scorekernel.h>

#define EXPECT(condition) \
	if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, sck_message()), MPI_Abort(MPI_COMM_WORLD, 1)

int main(void) {
	int rank, size;
	MPI_Comm half;
	MPI_Init(NULL, NULL);
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
	MPI_Comm_rank(half, &rank);
	MPI_Comm_size(half, &size);

	int64_t row_ptr[11] = {0}, col[10];
	double entries[10], values[2], vectors[2][10], y[10];
	for (int i = 0; i < 10; i++) row_ptr[i + 1] = i + 1, col[i] = 10 * rank + i, entries[i] = col[i] + 1;
	sck_rows rows = {.size = sizeof rows, .rows = 10, .cols = 10 * size, .entries = 10, .index_bits = 64, .row_ptr = row_ptr, .col = col, .values = entries};
	sck_config config = {.size = sizeof config};
	sck_matrix *matrix;
	EXPECT(sck_ranks_new(MPI_Comm_c2f(half), &config.ranks) == SCK_OK);
	EXPECT(sck_matrix_new(&rows, &config, &matrix) == SCK_OK);
	sck_operator a = {.size = sizeof a, .matrix = matrix};
	sck_eigen_result result = {.size = sizeof result, .values = values, .vectors = vectors[0]};
	EXPECT(sck_eigen(&a, 2, NULL, NULL, &result) == SCK_OK);
	EXPECT(fabs(values[1] - (10 * size - 1)) < 1e-9 && fabs(fabs(vectors[0][9]) - (rank == size - 1)) < 1e-8);
	EXPECT(sck_multiply(matrix, 0, 1, entries, 10, y, 10) == SCK_OK && y[3] == entries[3] * entries[3]);

	/* A fault on one rank ends the call on all. */
	EXPECT(sck_multiply(matrix, 0, 1, rank == 0 ? NULL : entries, 10, y, 10) == SCK_INVALID);
	EXPECT(sck_ranks_free(config.ranks) == SCK_OK);
	EXPECT(sck_eigen(&a, 2, NULL, NULL, &result) == SCK_INVALID);
	EXPECT(sck_matrix_free(matrix) == SCK_OK);
	return MPI_Finalize();
}
