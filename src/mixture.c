#include "mixture.h"

#include "covariates.h"
#include "threads.h"

#include <math.h>
#include <string.h>

/* Returns how many there are. */
static int32_t list_terms(const engine *e, const unknowns *u, mixture *m) {
  const int32_t n_variants = u->variant_start[u->n_animals];
  int32_t *start = ALLOC(int32_t, at(2, n_variants, 1));
  int32_t *each = ALLOC(int32_t, n_variants + 1);
  int_list terms = {0};
  for (int32_t part = 0; part <= e->p->model.apart; part++) {
    for (int32_t v = 0; v < n_variants; v++) {
      for (int32_t member = u->member_start[v]; member < u->member_start[v + 1]; member++) {
        const int32_t *range = e->history_start + at(part, e->p->histories.n, u->history[member]);
        for (int32_t k = range[0]; k < range[1]; k++) {
          list_add(&terms, e->history_term[k]);
        }
      }
      start[at(part, n_variants, v + 1)] = terms.n;
      each[v + 1] = v + 1;
    }
  }
  m->each = each;
  m->term_start = start;
  m->term = terms.item;
  return terms.n;
}

const mixture *mixture_new(const engine *e, const unknowns *u) {
  mixture *m = ALLOC(mixture, 1);
  *m = (mixture){.e = e, .n_animals = e->p->histories.n, .weight = e->weight, .cost = e->cost};
  if (u) {
    const double terms = list_terms(e, u, m);
    m->cost = 1.4 * u->n_nodes * e->cost + 0.3 * padded(u->n_nodes) * terms + 20.0 * u->n_animals;
    m->u = u;
    m->n_animals = u->n_animals;
    m->weight = u->weight;
  }
  return m;
}

size_t mixture_n_weights(const mixture *m) { return (size_t)(m->u ? m->n_animals : m->e->n_terms); }

void mixture_weigh(const mixture *m, const double *by_animal, double *out) {
  if (m->u) {
    memcpy(out, by_animal, (size_t)m->n_animals * sizeof(double));
  } else {
    engine_weigh(m->e, by_animal, out);
  }
}

static void weigh_nodes(const mixer *x) {
  const unknowns *u = x->m->u;
  double total = 0;
  for (int32_t q = 0; q < u->n_nodes; q++) {
    x->node_log[q] = node_log_weight(u, x->node + at(q, u->effects.n, 0));
    total += exp(x->node_log[q]);
  }
  for (int32_t q = 0; q < x->width; q++) {
    x->node_log[q] = q < u->n_nodes ? x->node_log[q] - log(total) : -INFINITY;
  }
}

static void allocate_unknowns(mixer *x) {
  const unknowns *u = x->m->u;
  const engine *e = x->m->e;
  const int32_t p = e->p->predictors.n_coefficients;
  int32_t most_variants = 0;
  for (int32_t a = 0; a < u->n_animals; a++) {
    const int32_t n = u->variant_start[a + 1] - u->variant_start[a];
    most_variants = n > most_variants ? n : most_variants;
  }
  x->width = padded(u->n_nodes);
  if (at(most_variants, x->width, 0) > INT32_MAX) {
    host_fail("size", 0, 0, 0);
  }
  x->coefficients = ALLOC(double, at(x->threads, padded(p), 0));
  x->terms = ALLOC(double, at(x->threads, e->n_terms, 0));
  x->node = ALLOC(double, at(u->n_nodes, u->effects.n, 0));
  x->node_log = ALLOC(double, x->width);
  x->node_gradient = ALLOC(double, at(u->n_nodes, p, 0));
  x->term_log = ALLOC(double, at(e->n_terms, x->width, 0));
  x->term_weight = ALLOC(double, at(e->n_terms, x->width, 0));
  x->variant_log = ALLOC(double, u->variant_start[u->n_animals]);
  x->variant_weight = ALLOC(double, u->variant_start[u->n_animals]);
  double **by_variant[] = {&x->seen_log, &x->seen_weight, &x->zeros, &x->spare};
  for (int32_t k = 0; e->p->model.apart && k < 4; k++) {
    *by_variant[k] = ALLOC(double, u->variant_start[u->n_animals]);
  }
  x->loglik = ALLOC(double, u->n_animals);
  x->chance = ALLOC(double, at(most_variants, x->width, 0));
  memcpy(x->node, u->node, at(u->n_nodes, u->effects.n, 0) * sizeof(double));
  weigh_nodes(x);
}

mixer *mixer_new(const mixture *m, const int32_t threads) {
  mixer *x = ALLOC(mixer, 1);
  x->m = m;
  x->threads = m->u && m->u->n_nodes > 1 && m->u->n_nodes * m->e->cost > 1e5 ? threads : 1;
  x->w = ALLOC(workspace *, x->threads);
  for (int32_t k = 0; k < x->threads; k++) {
    x->w[k] = workspace_new(m->e, threads / x->threads);
  }
  if (m->u) {
    allocate_unknowns(x);
  }
  return x;
}

void mixer_shift(mixer *x, random_stream *stream) {
  const unknowns *u = x->m->u;
  for (int32_t j = 0; j < u->effects.n; j++) {
    const double shift = (random_uniform(stream) - 0.5) * u->spacing[j];
    for (int32_t q = 0; q < u->n_nodes; q++) {
      x->node[at(q, u->effects.n, j)] = u->node[at(q, u->effects.n, j)] + shift;
    }
  }
  weigh_nodes(x);
}

/* The coefficients at a node, in a thread's own copy. */
static const double *at_node(const mixer *x, const int32_t q, const int32_t thread) {
  const block_set *effects = &x->m->u->effects;
  const int32_t p = x->m->e->p->predictors.n_coefficients;
  double *coefficients = x->coefficients + at(thread, padded(p), 0);
  memcpy(coefficients, x->point, (size_t)p * sizeof(double));
  blocks_spread(effects, coefficients, x->node + at(q, effects->n, 0), coefficients);
  return coefficients;
}

static void forward_node(void *data, const int32_t q, const int32_t thread) {
  const mixer *x = data;
  const int32_t n = x->m->e->n_terms;
  double *logs = x->terms + at(thread, n, 0);
  engine_term_logs(x->w[thread], at_node(x, q, thread), logs);
  for (int32_t k = 0; k < n; k++) {
    /* Far out, a probability can be too small to be a number. */
    x->term_log[at(k, x->width, q)] = isnan(logs[k]) ? -INFINITY : logs[k];
  }
}

static void reverse_node(void *data, const int32_t q, const int32_t thread) {
  const mixer *x = data;
  const engine *e = x->m->e;
  const block_set *effects = &x->m->u->effects;
  double *weight = x->terms + at(thread, e->n_terms, 0);
  double *gradient = x->node_gradient + at(q, e->p->predictors.n_coefficients, 0);
  for (int32_t k = 0; k < e->n_terms; k++) {
    weight[k] = x->term_weight[at(k, x->width, q)];
  }
  engine_evaluate(x->w[thread], at_node(x, q, thread), weight, NO_GUARDS, gradient);
  blocks_gather(effects, x->point, x->node + at(q, effects->n, 0), gradient, NULL);
}

static mix_task animal_task(const mixer *x, const int32_t from, const int32_t to,
                            const double *weight) {
  return (mix_task){.from = from,
                    .to = to,
                    .width = x->width,
                    .variant_start = x->m->u->variant_start,
                    .term_start = x->m->term_start,
                    .term = x->m->term,
                    .node_log = x->node_log,
                    .variant_log = x->variant_log,
                    .term_log = x->term_log,
                    .weight = weight,
                    .chance = x->chance,
                    .loglik = x->loglik,
                    .term_weight = x->term_weight,
                    .variant_weight = x->variant_weight};
}

static void mix(const mixer *x, const int32_t from, const int32_t to, const double *weight) {
  const mix_task task = animal_task(x, from, to, weight);
  x->m->e->loops->mix(&task);
}

/* Sums each variant's chance of being seen over the nodes, as if it were an animal of its own.
 * Returns how many there are: none, unless the model keeps those chances apart. */
static int32_t mix_chances(const mixer *x, const double *weight) {
  const int32_t n = x->m->e->p->model.apart ? x->m->u->variant_start[x->m->u->n_animals] : 0;
  mix_task task = animal_task(x, 0, n, weight);
  task.variant_start = x->m->each;
  task.term_start += n;
  task.variant_log = x->zeros;
  task.loglik = x->seen_log;
  task.variant_weight = x->spare;
  x->m->e->loops->mix(&task);
  return n;
}

void mixer_prepare(mixer *x, const double *coefficients) {
  x->point = coefficients;
  covariates_forward(x->m->u, coefficients, x->variant_log);
  threads_run(forward_node, x, x->m->u->n_nodes, x->threads);
  const int32_t n = mix_chances(x, NULL);
  for (int32_t v = 0; v < n; v++) {
    x->variant_log[v] -= x->seen_log[v];
  }
}

/* Guards depend on no unknown, so one run with them and one without give their part. */
static double add_guards(const mixer *x, const double barrier, double *gradient) {
  const engine *e = x->m->e;
  double sum = 0;
  for (int32_t sign = 1; sign >= -1; sign -= 2) {
    sum += sign * engine_evaluate(x->w[0], x->point, e->weight, sign > 0 ? barrier : NO_GUARDS,
                                  x->node_gradient);
    for (int32_t i = 0; i < e->p->predictors.n_coefficients; i++) {
      gradient[i] += sign * x->node_gradient[i];
    }
  }
  return sum;
}

double mixer_evaluate(mixer *x, const double *coefficients, const double *weight,
                      const double barrier, double *gradient) {
  const unknowns *u = x->m->u;
  const engine *e = x->m->e;
  if (!u) {
    return engine_evaluate(x->w[0], coefficients, weight, barrier, gradient);
  }
  const int32_t p = e->p->predictors.n_coefficients;
  mixer_prepare(x, coefficients);
  memset(x->term_weight, 0, at(e->n_terms, x->width, 0) * sizeof(double));
  mix(x, 0, u->n_animals, weight);
  for (int32_t v = 0; e->p->model.apart && v < u->variant_start[u->n_animals]; v++) {
    x->seen_weight[v] = -x->variant_weight[v];
  }
  mix_chances(x, x->seen_weight);
  threads_run(reverse_node, x, u->n_nodes, x->threads);
  memset(gradient, 0, (size_t)p * sizeof(double));
  for (int32_t q = 0; q < u->n_nodes; q++) {
    for (int32_t i = 0; i < p; i++) {
      gradient[i] += x->node_gradient[at(q, p, i)];
    }
  }
  covariates_reverse(u, coefficients, x->variant_weight, gradient);
  double sum = e->guarded && barrier >= 0 ? add_guards(x, barrier, gradient) : 0;
  for (int32_t a = 0; a < u->n_animals; a++) {
    sum += weight[a] * x->loglik[a];
  }
  return isfinite(sum) ? sum : -INFINITY;
}

void mixer_logliks(mixer *x, const double *coefficients, double *out) {
  if (!x->m->u) {
    engine_history_logliks(x->w[0], coefficients, out);
    return;
  }
  mixer_prepare(x, coefficients);
  mix(x, 0, x->m->n_animals, NULL);
  memcpy(out, x->loglik, (size_t)x->m->n_animals * sizeof(double));
}

int32_t mixer_chances(const mixer *x, const int32_t animal) {
  const int32_t *start = x->m->u->variant_start;
  mix(x, animal, animal + 1, NULL);
  if (!isfinite(x->loglik[animal])) {
    const int32_t history = x->m->u->history[start[animal]];
    host_fail("invalid", history, x->m->e->p->histories.first[history], 0);
  }
  return (start[animal + 1] - start[animal]) * x->width;
}

int32_t mixer_take(const mixer *x, const int32_t animal, const int32_t choice,
                   double *coefficients) {
  const unknowns *u = x->m->u;
  blocks_spread(&u->effects, x->point, x->node + at(choice % x->width, u->effects.n, 0),
                coefficients);
  return u->history[u->variant_start[animal] + choice / x->width];
}
