// What the Go side calls in entry.c.

#include "scorekernel.h"

void set_message(const char *text, size_t length);
int call_apply(sck_apply apply, uintptr_t data, const double *x, double *y);
