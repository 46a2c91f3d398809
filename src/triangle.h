/* Vectors without padding, and small square matrices, [row][column]. */
#ifndef MULTIEVENT_TRIANGLE_H
#define MULTIEVENT_TRIANGLE_H

#include "host.h"

static inline double dot(const int32_t n, const double *x, const double *y) {
  double sum[4] = {0};
  int32_t i = 0;
  for (; i + 4 <= n; i += 4) {
    for (int32_t k = 0; k < 4; k++) {
      sum[k] += x[i + k] * y[i + k];
    }
  }
  for (; i < n; i++) {
    sum[0] += x[i] * y[i];
  }
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

typedef enum { AS_IT_IS, TURNED } orientation;

/* out = a b, where either may be transposed first. */
static inline void square_product(const int32_t m, const double *a, const orientation of_a,
                                  const double *b, const orientation of_b, double *out) {
  for (int32_t i = 0; i < m; i++) {
    for (int32_t j = 0; j < m; j++) {
      double sum = 0;
      for (int32_t k = 0; k < m; k++) {
        sum += a[of_a ? at(k, m, i) : at(i, m, k)] * b[of_b ? at(j, m, k) : at(k, m, j)];
      }
      out[at(i, m, j)] = sum;
    }
  }
}

/* Solves a y = x in place, for a lower triangular `a` or its transpose. */
static inline void triangle_solve(const int32_t m, const double *a, const orientation of_a,
                                  double *x) {
  for (int32_t step = 0; step < m; step++) {
    const int32_t i = of_a ? m - 1 - step : step;
    for (int32_t k = of_a ? i + 1 : 0; k < (of_a ? m : i); k++) {
      x[i] -= a[of_a ? at(k, m, i) : at(i, m, k)] * x[k];
    }
    x[i] /= a[at(i, m, i)];
  }
}

#endif
