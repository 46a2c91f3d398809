/* Symmetric matrices of which each row is kept from its first cell that may not be 0 to the
 * diagonal. Their Cholesky factors have the same shape. */
#ifndef MULTIEVENT_ENVELOPE_H
#define MULTIEVENT_ENVELOPE_H

#include "triangle.h"

typedef struct {
  int32_t n;
  const int32_t *first; /* [row] */
  const size_t *row_at; /* [row + 1] */
} envelope;

envelope envelope_new(int32_t n, const int32_t *first);

static inline size_t envelope_size(const envelope *shape) { return shape->row_at[shape->n]; }

/* Sets the lower factor R of `matrix` plus `ridge` on its diagonal, if that is positive definite.
 */
bool envelope_factor(const envelope *shape, const double *matrix, double ridge, double *factor);

/* Solve R y = x, and R' y = x, in place. */
void envelope_forward(const envelope *shape, const double *factor, double *x);
void envelope_back(const envelope *shape, const double *factor, double *x);

/* The log of the determinant of R. */
double envelope_log_root(const envelope *shape, const double *factor);

#endif
