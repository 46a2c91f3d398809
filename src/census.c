#include "census.h"

#include "covariates.h"

#include <math.h>
#include <string.h>

census *census_new(evaluator *v, const unknowns *u) {
  const plan *p = v->moves->m->p;
  census *c = ALLOC(census, 1);
  *c = (census){.v = v,
                .u = u,
                .session = ALLOC(window, p->histories.n_occasions),
                .scale = ALLOC(double, p->histories.n_occasions),
                .coefficients = ALLOC(double, p->predictors.n_coefficients),
                .variant_log = ALLOC(double, u ? u->variant_start[u->n_animals] : 1)};
  for (int32_t t = 0; t < p->histories.n_occasions; t = c->session[c->n_sessions++].to + 1) {
    c->session[c->n_sessions] = plan_session(p, t);
  }
  c->n_slots = c->n_sessions * (1 + p->model.entries);
  c->size = c->n_slots * p->model.n_states;
  c->total = (tally){ALLOC(double, c->size), ALLOC(double, c->size)};
  c->variant = (tally){ALLOC(double, c->size), ALLOC(double, c->size)};
  return c;
}

void census_prepare(census *c, const double *coefficients) {
  const size_t n = (size_t)c->v->moves->m->p->predictors.n_coefficients;
  memcpy(c->coefficients, coefficients, n * sizeof(double));
  evaluator_set_coefficients(c->v, c->coefficients);
  if (c->u) {
    covariates_forward(c->u, coefficients, c->variant_log);
  }
}

/* For the present history in a session, by state: the chance of being `seen` at all, and that of
 * its `own` events. Returns whether it was caught. */
static bool weigh_session(const census *c, const window session, double *seen, double *own) {
  matrices *m = c->v->moves->m;
  const plan *p = m->p;
  const int32_t h = c->v->history;
  const int32_t profile = p->histories.profile[h];
  bool caught = false;
  for (int32_t i = 0; i < p->model.n_states; i++) {
    seen[i] = 0;
    own[i] = 1;
  }
  for (int32_t t = session.from; t <= session.to; t++) {
    const int32_t event = plan_events(p, h)[t];
    if (event == UNSAMPLED) {
      continue;
    }
    const matrix events = matrices_product(m, STAGE_EVENT, profile, t)->product;
    const int32_t waiting = caught ? plan_unmarked(p, profile) : profile;
    const int32_t *first = matrices_product(m, STAGE_EVENT, waiting, t)->product.cell;
    for (int32_t i = 0; i < events.n_from; i++) {
      double now = 0;
      for (int32_t e = 1; e < events.n_to; e++) {
        now += evaluator_value(c->v, first[at(i, events.n_to, e)]);
      }
      seen[i] += (1 - seen[i]) * now;
      if (t <= p->histories.end[h]) {
        own[i] *= evaluator_value(c->v, events.cell[at(i, events.n_to, event)]);
      }
    }
    caught = caught || event != 0;
  }
  return caught;
}

/* Takes the chances of the states at the end of session `s` to the start of the next. */
static void pass_interval(const census *c, const int32_t s, double *now) {
  matrices *m = c->v->moves->m;
  const int32_t profile = m->p->histories.profile[c->v->history];
  const matrix moves = matrices_product(m, STAGE_TRANSITION, profile, c->session[s].to)->product;
  double next[MAX_STATES] = {0};
  double total = 0;
  for (int32_t j = 0; j < moves.n_to; j++) {
    for (int32_t i = 0; i < moves.n_from; i++) {
      next[j] += now[i] * evaluator_value(c->v, moves.cell[at(i, moves.n_to, j)]);
    }
    total += next[j];
  }
  c->scale[s] = c->scale[s] == 0 && total > 1e-300 ? 1 / total : c->scale[s];
  for (int32_t j = 0; j < moves.n_to; j++) {
    now[j] = next[j] * c->scale[s];
  }
}

static void count_sessions(const census *c, const double weight) {
  matrices *m = c->v->moves->m;
  const history_set *set = &m->p->histories;
  const int32_t h = c->v->history;
  double now[MAX_STATES] = {0};
  double seen[MAX_STATES] = {0};
  double own[MAX_STATES] = {0};
  int32_t s = 0;
  while (c->session[s].to < set->first[h]) {
    s++;
  }
  const matrix initial =
      matrices_product(m, STAGE_INITIAL, set->profile[h], c->session[s].from)->product;
  evaluator_values(c->v, initial.n_to, initial.cell, now);
  for (;; s++) {
    const bool caught = weigh_session(c, c->session[s], seen, own);
    for (int32_t i = 0; i < initial.n_to; i++) {
      if (caught && seen[i] > 0) {
        const double chance = weight * now[i] * (m->p->model.n_events > 2 ? own[i] : seen[i]);
        c->variant.caught[at(i, c->n_slots, s)] += chance;
        c->variant.stands_for[at(i, c->n_slots, s)] += chance / seen[i];
      }
      now[i] *= own[i];
    }
    if (c->session[s].to >= set->last[h]) {
      return;
    }
    pass_interval(c, s, now);
  }
}

static void count_entries(const census *c, const double weight) {
  entry *e = c->v->moves->entries;
  const int32_t n_states = e->m->p->model.n_states;
  double seen[MAX_STATES] = {0};
  double own[MAX_STATES] = {0};
  entry_at(e, e->m->p->histories.profile[c->v->history], 0);
  for (int32_t s = 0; s < c->n_sessions; s++) {
    const bool caught = weigh_session(c, c->session[s], seen, own);
    for (int32_t i = 0; i < n_states; i++) {
      const size_t cell = at(c->session[s].from, n_states, i);
      const size_t k = at(i, c->n_slots, s);
      const double present = weight * evaluator_value(c->v, e->present[cell]);
      c->variant.stands_for[k] += present;
      c->variant.stands_for[k + (size_t)c->n_sessions] +=
          weight * evaluator_value(c->v, e->arrived[cell]);
      c->variant.caught[k] += caught * present * (e->m->p->model.n_events > 2 ? own[i] : seen[i]);
    }
  }
}

static void clear(const census *c, const tally t) {
  memset(t.stands_for, 0, (size_t)c->size * sizeof(double));
  memset(t.caught, 0, (size_t)c->size * sizeof(double));
}

/* Adds a variant to the total: summed over the nodes, and given that it was seen. */
static void add_variant(const census *c, const int32_t history, const double share) {
  const int32_t n_effects = c->u ? c->u->effects.n : 0;
  double seen = 0;
  clear(c, c->variant);
  for (int32_t q = 0; q < (n_effects > 0 ? c->u->n_nodes : 1); q++) {
    double weight = 1;
    if (n_effects > 0) {
      const double *z = c->u->node + at(q, n_effects, 0);
      weight = exp(node_log_weight(c->u, z));
      blocks_spread(&c->u->effects, c->coefficients, z, c->coefficients);
      evaluator_set_coefficients(c->v, c->coefficients);
    }
    evaluator_set_history(c->v, history);
    seen += weight * evaluator_value(c->v, moves_chance(c->v->moves, history));
    (c->v->moves->m->p->model.entries ? count_entries : count_sessions)(c, weight);
  }
  for (int32_t k = 0; k < c->size; k++) {
    c->total.stands_for[k] += share / seen * c->variant.stands_for[k];
    c->total.caught[k] += share / seen * c->variant.caught[k];
  }
}

void census_take(census *c, const int32_t animal) {
  const structure *model = &c->v->moves->m->p->model;
  clear(c, c->total);
  memset(c->scale, 0, (size_t)c->n_sessions * sizeof(double));
  const int32_t from = c->u ? c->u->variant_start[animal] : 0;
  const int32_t to = c->u ? c->u->variant_start[animal + 1] : 1;
  double shares = 0;
  for (int32_t v = from; v < to; v++) {
    const double share = exp(fmin(c->variant_log[v] - c->variant_log[from], EXP_LIMIT));
    add_variant(c, c->u ? c->u->history[v] : animal, share);
    shares += share;
  }
  for (int32_t s = 0; s < c->n_slots; s++) {
    double caught = 0;
    for (int32_t i = 0; i < model->n_states; i++) {
      caught += c->total.caught[at(i, c->n_slots, s)];
    }
    caught = caught > 0 ? caught : 1;
    for (int32_t i = 0; i < model->n_states; i++) {
      c->total.stands_for[at(i, c->n_slots, s)] /= model->entries ? shares : caught;
      c->total.caught[at(i, c->n_slots, s)] /= caught;
    }
  }
}
