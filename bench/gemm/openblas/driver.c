// Prints the best speed of OpenBLAS's dgemm at order 512 on one thread, in GFLOPS, and
// the name of the kernel that OpenBLAS chose.
#include <cblas.h>
#include <stdio.h>
#include <time.h>

enum { order = 512, repeats = 300 };

static _Alignas(64) double a[order * order], b[order * order], c[order * order];

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(void) {
	openblas_set_num_threads(1);
	for (int k = 0; k < order * order; k++) {
		a[k] = k % 19 - 9;
		b[k] = k % 17 - 8;
	}
	double best = 1e9;
	for (int r = 0; r < repeats; r++) {
		double start = now();
		cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, order, order, order, -1, a, order, b, order, 1, c, order);
		double seconds = now() - start;
		if (seconds < best) best = seconds;
	}
	printf("%f %s\n", 2e-9 * order * order * order / best, openblas_get_corename());
	return 0;
}
