/* The stationary distribution of a queue, from a function and no matrix.
 *
 *     cc markov.c $(pkg-config --cflags --libs scorekernel) -lm
 */
#include <math.h>
#include <stdio.h>

#include <scorekernel.h>

enum { N = 60 };

/* In a step the queue grows with the chance *data, and otherwise shrinks. */
static int step(void *data, const double *x, double *y) {
	double up = *(double *)data;
	for (int i = 0; i < N; i++)
		y[i] = (i > 0 ? up * x[i - 1] : (1 - up) * x[0]) + (i < N - 1 ? (1 - up) * x[i + 1] : up * x[i]);
	return 0;
}

int main(void) {
	/* There is room for a second value, in case the first is complex. */
	double up = 0.48, values[2], vectors[2][N][2];
	sck_operator a = {.size = sizeof a, .rows = N, .cols = N, .apply = step, .data = &up};
	sck_eigen_options options = {.size = sizeof options, .which = SCK_LARGEST};
	sck_eigen_result result = {.size = sizeof result, .values = values, .vectors = vectors[0][0]};
	if (sck_eigen_general(&a, 1, &options, NULL, &result) != SCK_OK) {
		fprintf(stderr, "%s\n", sck_message());
		return 1;
	}
	double ratio = vectors[0][1][0] / vectors[0][0][0];
	printf("eigenvalue %.10f; each length is %.6f times as likely as the one before\n", values[0], ratio);
	return !(fabs(values[0] - 1) < 1e-9 && fabs(ratio - up / (1 - up)) < 1e-6);
}
