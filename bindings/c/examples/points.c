/* Neighbours of points, the communities of their network, and k-means.
 *
 *     cc points.c $(pkg-config --cflags --libs scorekernel) -lm
 */
#include <math.h>
#include <stdio.h>

#include <scorekernel.h>

enum { N = 300, K = 3, NEAREST = 8 };

int main(void) {
	/* Point i lies on a small circle round (10 (i mod K), 0). */
	static float x[N][2];
	static int32_t row_ptr[N + 1], nearest[N][NEAREST], community[N], cluster[N];
	for (int i = 0; i < N; i++) {
		x[i][0] = 10 * (i % K) + cos(i * 2 * acos(-1) / N);
		x[i][1] = sin(i * 2 * acos(-1) / N);
		row_ptr[i + 1] = (i + 1) * NEAREST;
	}
	sck_points points = {.size = sizeof points, .n = N, .dim = 2, .is_single = 1, .data = x};
	sck_rows network = {.size = sizeof network, .rows = N, .cols = N, .entries = N * NEAREST, .index_bits = 32, .row_ptr = row_ptr, .col = nearest};
	sck_config config = {.size = sizeof config, .threads = 2, .seed = 7};
	if (sck_neighbors(&points, NULL, NEAREST, SCK_EUCLIDEAN, &config, nearest[0], NULL) ||
	    sck_detect(&network, K, "spectral", &config, community) || sck_kmeans(&points, K, &config, cluster, NULL, NULL)) {
		fprintf(stderr, "%s\n", sck_message());
		return 1;
	}
	int wrong = 0;
	for (int i = 0; i < N; i++)
		wrong += nearest[i][0] % K != i % K || community[i] != i % K || cluster[i] != cluster[i % K] || cluster[i] == cluster[(i + 1) % K];
	printf("%d points are misplaced\n", wrong);
	return wrong > 0;
}
