/* The log posterior density and its gradient, in coordinates without constraints: one for each
 * coefficient, but for the last ones if they stand for integrated effects. R has rewritten the
 * design so that each fixed effect has a prior of its own, or shares one with a few others. */
#ifndef MULTIEVENT_POSTERIOR_H
#define MULTIEVENT_POSTERIOR_H

#include "effects.h"
#include "mixture.h"

/* The coefficient is the coordinate. */
typedef struct {
  int32_t n;
  const int32_t *at;
  const double *mean, *sd;
} normal_priors;

/* The same, with heavy tails: each run of coordinates has a multivariate t density. */
typedef struct {
  int32_t n;
  const int32_t *start, *at;
  const double *mean, *scale;
  double freedom;
} student_priors;

/* The coordinate is the logit of a probability's place from `lower` to `upper`, and the
 * coefficient is its link, as a part of `share`. The probability has a beta density. */
typedef struct {
  int32_t n;
  const int32_t *at, *link;
  const double *a, *b, *lower, *upper, *share;
  const bool *plain; /* the coordinate is the coefficient, and the logit of the probability */
} beta_priors;

/* Multinomial logits whose probabilities are uniform. With an anchor, that one probability is
 * uniform, and the others split what it leaves uniformly. */
typedef struct {
  int32_t n;
  const int32_t *start, *at;
  const int32_t *anchor; /* a cell of the simplex, or its size for the rest; -1 for none */
} simplex_priors;

typedef struct {
  const mixture *m;
  const double *weight; /* NULL to leave the likelihood out */
  int32_t n, n_blocks;
  normal_priors normal;
  student_priors student;
  beta_priors beta;
  simplex_priors simplex;
  const effect_block *blocks;
} posterior;

/* What one thread needs to evaluate a posterior. */
typedef struct {
  const posterior *target;
  mixer *x;
  double *coefficients, *slope;
  double *odds, *logs, *stretch; /* [beta prior] */
  effect_state *states;
} density;

density *density_new(const posterior *target, int32_t threads);

/* -Inf where the point is not valid. */
double density_evaluate(const density *d, const double *theta, double *gradient);

/* The coefficients, with standard deviations and correlations in the place of each factor L. */
void density_report(const density *d, const double *theta, double *out);

#endif
