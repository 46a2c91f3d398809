#include "plan.h"

#include <math.h>
#include <string.h>

int32_t plan_context(const plan *p, const int32_t profile, const int32_t occasion) {
  const int32_t context = p->contexts.of[at(profile, p->histories.n_occasions, occasion)];
  if (context < 0) {
    host_damaged("context");
  }
  return context;
}

bool plan_is_closed(const plan *p, const int32_t occasion) {
  return occasion >= 0 && occasion + 1 < p->histories.n_occasions &&
         p->contexts.interval[plan_context(p, 0, occasion)] == 0;
}

window plan_session(const plan *p, const int32_t occasion) {
  window session = {occasion, occasion};
  while (plan_is_closed(p, session.from - 1)) {
    session.from--;
  }
  while (plan_is_closed(p, session.to)) {
    session.to++;
  }
  return session;
}

window plan_window(const plan *p, const int32_t occasion) {
  if (p->model.given == GIVEN_EVER_SEEN) {
    return (window){0, p->histories.n_occasions - 1};
  }
  return p->model.by_session ? plan_session(p, occasion) : (window){occasion, occasion};
}

double plan_feature(const plan *p, const int32_t f, const int32_t history, const int32_t occasion) {
  const feature *x = p->features + f;
  double value = x->value[at(x->varies ? occasion : 0, p->histories.n, history)];
  if (!isfinite(value) && plan_events(p, history)[occasion] == UNSAMPLED) {
    value = x->fill;
  }
  if (!isfinite(value)) {
    host_fail("missing", history, occasion, f);
  }
  return value;
}

double plan_free_share(const plan *p, const pattern *step, const int32_t from,
                       const int32_t context) {
  double share = 1;
  for (int32_t to = 0; to < step->n_to; to++) {
    const int32_t code = step->code[at(from, step->n_to, to)];
    if (code == CELL_LITERAL) {
      share -= step->literal[at(from, step->n_to, to)];
    } else if (code >= 0 && !isnan(p->contexts.fixed[at(code, p->contexts.n, context)])) {
      share -= p->contexts.fixed[at(code, p->contexts.n, context)];
    }
  }
  return share < 1e-12 ? 0 : share;
}

void design_apply(const design *d, const double *coefficients, double *slots) {
  const design own = *d; /* a copy that stays in registers */
  for (ptrdiff_t s = 0, k = 0; s < own.n_slots; s++) {
    double sum = own.slot_offset[s];
    for (; k < own.term_start[s + 1]; k++) {
      sum += own.term_value[k] * coefficients[own.term_column[k]];
    }
    slots[s] = sum;
  }
}

void design_transpose(const design *d, const double *slot_gradient, double *gradient) {
  const design own = *d;
  memset(gradient, 0, (size_t)own.n_coefficients * sizeof(double));
  for (ptrdiff_t s = 0, k = 0; s < own.n_slots; s++) {
    const double g = slot_gradient[s];
    for (; k < own.term_start[s + 1]; k++) {
      gradient[own.term_column[k]] += own.term_value[k] * g;
    }
  }
}
