/* Given only that an animal was seen at some time (Pradel 1996), a history starts from the
 * expected number of unmarked animals, and is divided by the expected number ever seen. The
 * population starts at 1. Over each interval its survivors are a share gamma of the next
 * population; the others are recruits, spread over the states as `initial` says. */
#include "entry.h"

#include <math.h>
#include <string.h>

typedef struct {
  int32_t all[MAX_STATES], unmarked[MAX_STATES];
  int32_t ever_seen;
} population;

entry *entry_new(matrices *m) {
  entry *e = ALLOC(entry, 1);
  e->m = m;
  e->profile = -1;
  if (m->p->model.given == GIVEN_EVER_SEEN) {
    e->unmarked = ALLOC(int32_t, at(m->p->histories.n_occasions, m->p->model.n_states, 0));
    e->n_before = ALLOC(int32_t, m->p->histories.n_occasions);
  }
  return e;
}

static void capture(const entry *e, const int32_t t, population *now) {
  const plan *p = e->m->p;
  graph *g = e->m->g;
  const matrix events = matrices_product(e->m, STAGE_EVENT, e->profile, t)->product;
  const double removal = p->contexts.removal[at(e->profile, p->histories.n_occasions, t)];
  for (int32_t i = 0; !isnan(removal) && i < events.n_from; i++) {
    const int32_t *row = events.cell + at(i, events.n_to, 0);
    int32_t seen = ZERO;
    for (int32_t k = 1; k < events.n_to; k++) {
      seen = graph_add(g, seen, row[k]);
    }
    if (seen != ZERO) {
      now->ever_seen = graph_fused(g, now->unmarked[i], seen, now->ever_seen);
      now->unmarked[i] = graph_multiply(g, now->unmarked[i], row[0]);
      const int32_t left = graph_fused(g, graph_constant(g, -removal), seen, ONE);
      now->all[i] = graph_multiply(g, now->all[i], left);
    }
  }
}

static void advance(const entry *e, const int32_t t, population *now) {
  const structure *model = &e->m->p->model;
  graph *g = e->m->g;
  const matrix moves = matrices_product(e->m, STAGE_TRANSITION, e->profile, t)->product;
  const int32_t *gamma = matrices_product(e->m, STAGE_SENIORITY, e->profile, t)->product.cell;
  const int32_t *shares = matrices_product(e->m, STAGE_INITIAL, e->profile, t + 1)->product.cell;
  const population before = *now;
  matrix_forward(g, moves, before.all, now->all);
  matrix_forward(g, moves, before.unmarked, now->unmarked);
  int32_t survivors = ZERO;
  for (int32_t i = 0; i < model->n_states; i++) {
    if (model->gone[i]) {
      now->all[i] = now->unmarked[i] = ZERO;
    }
    survivors = graph_add(g, survivors, now->all[i]);
  }
  const int32_t odds = graph_multiply(g, gamma[1], graph_unary(g, OP_RECIPROCAL, gamma[0]));
  const int32_t recruits = graph_multiply(g, survivors, odds);
  for (int32_t i = 0; i < model->n_states; i++) {
    now->all[i] = graph_fused(g, recruits, shares[i], now->all[i]);
    now->unmarked[i] = graph_fused(g, recruits, shares[i], now->unmarked[i]);
  }
}

static void rescale(entry *e, population *now) {
  const int32_t n_states = e->m->p->model.n_states;
  graph *g = e->m->g;
  int32_t total = now->ever_seen;
  for (int32_t i = 0; i < n_states; i++) {
    total = graph_add(g, total, now->all[i]);
  }
  const int32_t scale = graph_unary(g, OP_RECIPROCAL, total);
  now->ever_seen = graph_multiply(g, now->ever_seen, scale);
  for (int32_t i = 0; i < n_states; i++) {
    now->all[i] = graph_multiply(g, now->all[i], scale);
    now->unmarked[i] = graph_multiply(g, now->unmarked[i], scale);
  }
  list_add(&e->factors, scale);
}

static void project(entry *e, const int32_t profile) {
  const plan *p = e->m->p;
  const int32_t n_occasions = p->histories.n_occasions;
  const size_t bytes = (size_t)p->model.n_states * sizeof(int32_t);
  e->profile = profile;
  e->factors.n = 0;
  population now = {.ever_seen = ZERO};
  memcpy(now.all, matrices_product(e->m, STAGE_INITIAL, profile, 0)->product.cell, bytes);
  memcpy(now.unmarked, now.all, bytes);
  for (int32_t t = 0; t < n_occasions; t++) {
    memcpy(e->unmarked + at(t, p->model.n_states, 0), now.unmarked, bytes);
    e->n_before[t] = e->factors.n;
    capture(e, t, &now);
    if (t + 1 < n_occasions) {
      advance(e, t, &now);
    }
    if ((t + 1) % RESCALE_EVERY == 0) {
      rescale(e, &now);
    }
  }
  list_add(&e->factors, graph_unary(e->m->g, OP_RECIPROCAL, now.ever_seen));
}

entry_point entry_at(entry *e, const int32_t profile, const int32_t occasion) {
  const structure *model = &e->m->p->model;
  if (model->given != GIVEN_EVER_SEEN) {
    const matrix initial = matrices_product(e->m, STAGE_INITIAL, profile, occasion)->product;
    return (entry_point){.weight = initial.cell};
  }
  if (e->profile != profile) {
    project(e, profile);
  }
  return (entry_point){.weight = e->unmarked + at(occasion, model->n_states, 0),
                       .factor = e->factors.item + e->n_before[occasion],
                       .n_factors = e->factors.n - e->n_before[occasion]};
}
