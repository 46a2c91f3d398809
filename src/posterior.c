#include "posterior.h"

#include <math.h>
#include <string.h>

density *density_new(const posterior *target, const int32_t threads) {
  const int32_t n_coefficients = target->m->e->p->predictors.n_coefficients;
  density *d = ALLOC(density, 1);
  *d = (density){.target = target,
                 .x = mixer_new(target->m, threads),
                 .coefficients = ALLOC(double, n_coefficients),
                 .slope = ALLOC(double, n_coefficients),
                 .odds = ALLOC(double, target->beta.n + WIDEST),
                 .logs = ALLOC(double, target->beta.n + WIDEST),
                 .stretch = ALLOC(double, target->beta.n),
                 .states = ALLOC(effect_state, target->n_blocks)};
  return d;
}

/* A probability and what it leaves of its share, each free of cancellation. */
typedef struct {
  double own, rest, slope;
} portion;

static portion portion_at(const beta_priors *beta, const int32_t k, const double odds) {
  const double width = beta->upper[k] - beta->lower[k];
  const double below = 1 / (1 + odds);
  return (portion){.own = beta->lower[k] + width * odds * below,
                   .rest = beta->share[k] - beta->upper[k] + width * below,
                   .slope = width * odds * below * below};
}

static void forward_beta(const density *d, const double *theta) {
  const beta_priors *beta = &d->target->beta;
  const kernel *loops = d->target->m->e->loops;
  for (int32_t k = 0; k < beta->n; k++) {
    d->odds[k] = theta[beta->at[k]];
  }
  loops->exp(beta->n, d->odds);
  for (int32_t k = 0; k < beta->n; k++) {
    d->logs[k] = 1 + d->odds[k];
    if (beta->plain[k]) {
      continue;
    }
    const portion p = portion_at(beta, k, d->odds[k]);
    double *coefficient = d->coefficients + beta->at[k];
    if (beta->link[k] == LINK_LOGIT) {
      *coefficient = log(p.own / p.rest);
      d->stretch[k] = p.slope * (1 / p.own + 1 / p.rest);
    } else if (beta->link[k] == LINK_CLOGLOG) {
      const double hazard = log1p(p.own / p.rest);
      *coefficient = log(hazard);
      d->stretch[k] = p.slope / (p.rest * hazard);
    } else if (beta->link[k] == LINK_SEPARATE_LOGIT) {
      const double other = 1 - beta->share[k] + p.rest;
      *coefficient = log(p.own / other);
      d->stretch[k] = p.slope * (1 / p.own + 1 / other);
    } else {
      *coefficient = beta->link[k] == LINK_LOG ? log(p.own) : p.own;
      d->stretch[k] = beta->link[k] == LINK_LOG ? p.slope / p.own : p.slope;
    }
  }
  loops->log(beta->n, d->logs);
}

static double reverse_beta(const density *d, const double *theta, double *gradient) {
  const beta_priors *beta = &d->target->beta;
  double sum = 0;
  for (int32_t k = 0; k < beta->n; k++) {
    const int32_t i = beta->at[k];
    const double place = d->odds[k] / (1 + d->odds[k]);
    const double a = beta->a[k];
    const double b = beta->b[k];
    /* Past the limit of exp(), the log of 1 + odds goes on rising with the coordinate. */
    const double log_total = theta[i] > EXP_LIMIT ? theta[i] : d->logs[k];
    if (beta->plain[k]) {
      sum += a * theta[i] - (a + b) * log_total;
      gradient[i] += a - (a + b) * place;
      continue;
    }
    const portion p = portion_at(beta, k, d->odds[k]);
    const double other = 1 - beta->share[k] + p.rest;
    sum += (a - 1) * log(p.own) + (b - 1) * log(other) + theta[i] - 2 * log_total;
    gradient[i] =
        gradient[i] * d->stretch[k] + p.slope * ((a - 1) / p.own - (b - 1) / other) + 1 - 2 * place;
  }
  return sum;
}

static double reverse_normal(const normal_priors *normal, const double *theta, double *gradient) {
  double sum = 0;
  for (int32_t k = 0; k < normal->n; k++) {
    const double z = (theta[normal->at[k]] - normal->mean[k]) / normal->sd[k];
    sum -= z * z / 2;
    gradient[normal->at[k]] -= z / normal->sd[k];
  }
  return sum;
}

static double reverse_student(const student_priors *student, const double *theta,
                              double *gradient) {
  double sum = 0;
  for (int32_t k = 0; k < student->n; k++) {
    const double power = student->freedom + student->start[k + 1] - student->start[k];
    double total = student->freedom;
    for (int32_t j = student->start[k]; j < student->start[k + 1]; j++) {
      const double z = (theta[student->at[j]] - student->mean[j]) / student->scale[j];
      total += z * z;
    }
    sum -= power / 2 * log(total);
    for (int32_t j = student->start[k]; j < student->start[k + 1]; j++) {
      const double z = (theta[student->at[j]] - student->mean[j]) / student->scale[j];
      gradient[student->at[j]] -= power * z / (student->scale[j] * total);
    }
  }
  return sum;
}

static double reverse_simplex(const simplex_priors *simplex, const double *theta,
                              double *gradient) {
  double sum = 0;
  for (int32_t k = 0; k < simplex->n; k++) {
    const int32_t *at = simplex->at + simplex->start[k];
    const int32_t n = simplex->start[k + 1] - simplex->start[k];
    const int32_t anchor = simplex->anchor[k];
    const int32_t spread = anchor < 0 ? 0 : n - 1; /* the power of what the anchor leaves */
    double odds[MAX_STATES];
    double total = 1;
    double others = anchor == n ? 0 : 1;
    for (int32_t j = 0; j < n; j++) {
      odds[j] = exp(theta[at[j]]);
      total += odds[j];
      others += j == anchor ? 0 : odds[j];
      sum += theta[at[j]];
    }
    sum -= (n + 1 - spread) * log(total) + spread * log(others);
    for (int32_t j = 0; j < n; j++) {
      gradient[at[j]] +=
          1 - (n + 1 - spread) * odds[j] / total - (j == anchor ? 0 : spread * odds[j] / others);
    }
  }
  return sum;
}

static void forward(const density *d, const double *theta) {
  const posterior *target = d->target;
  memcpy(d->coefficients, theta, (size_t)target->n * sizeof(double));
  forward_beta(d, theta);
  for (int32_t k = 0; k < target->n_blocks; k++) {
    effects_forward(target->blocks + k, theta, d->states + k, d->coefficients);
  }
}

double density_evaluate(const density *d, const double *theta, double *gradient) {
  const posterior *target = d->target;
  forward(d, theta);
  double sum = 0;
  if (target->weight) {
    sum = mixer_evaluate(d->x, d->coefficients, target->weight, 0, d->slope);
  }
  memcpy(gradient, d->slope, (size_t)target->n * sizeof(double));
  sum += reverse_beta(d, theta, gradient);
  sum += reverse_normal(&target->normal, theta, gradient);
  sum += reverse_student(&target->student, theta, gradient);
  sum += reverse_simplex(&target->simplex, theta, gradient);
  for (int32_t k = 0; k < target->n_blocks; k++) {
    sum += effects_reverse(target->blocks + k, theta, d->states + k, d->slope, gradient);
  }
  return isfinite(sum) ? sum : -INFINITY;
}

void density_report(const density *d, const double *theta, double *out) {
  forward(d, theta);
  memcpy(out, d->coefficients, (size_t)d->target->n * sizeof(double));
  for (int32_t k = 0; k < d->target->n_blocks; k++) {
    effects_summary(d->target->blocks + k, d->states + k, out);
  }
}
