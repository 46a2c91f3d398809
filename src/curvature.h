/* What the likelihood's shape says about the precision of estimates, and about their rank. */
#ifndef MULTIEVENT_CURVATURE_H
#define MULTIEVENT_CURVATURE_H

#include "search-space.h"

/* The Hessian [n][n] of the loss at u, by differences of its exact gradient [n], also returned.
 * Differences are forward where that proves accurate enough, and otherwise central. */
void curvature_hessian(const search_space *space, const double *u, int32_t threads,
                       double *gradient, double *hessian);

/* `n_sums` sums [sum][n] of the histories' scores at u, with fixed pseudo-random weights. With
 * more sums than coordinates they span the same space as the scores, at the cost of one gradient
 * each. */
void curvature_score_sums(const search_space *space, const double *u, int32_t n_sums, double *out);

#endif
