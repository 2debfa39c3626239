// Preloaded, this stands for a host program that gives OpenBLAS two threads.

void openblas_set_num_threads(int);

__attribute__((constructor)) static void start(void) { openblas_set_num_threads(2); }
