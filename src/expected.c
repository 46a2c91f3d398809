#include "expected.h"

#include "triangle.h"

#include <math.h>
#include <string.h>

static const double NO_CHANCE = 1e-290;

typedef struct {
  double *cell;
  int64_t stamp;
} numbers;

/* What lies before an animal at one occasion. */
typedef struct outlook {
  const double *moves,
      *events;          /* to the next occasion, and there; no events if it is not sampled */
  double *soon, *again; /* [state] the chance of an encounter then, and then or later */
  const struct outlook *unseen; /* at the next occasion, if it brings no encounter */
} outlook;

/* With unknowns, each kind is taken under each *choice* of a variant and a node, twice: first to
 * sum the chance of each history so far, and then to weigh the choices by it. */
typedef struct {
  evaluator *v;
  const plan *p;
  const mixer *mix;
  const unknowns *u;
  const expectation *job;
  int32_t n_states;
  double *coefficients;
  double share, prior_log; /* of the point, and of the choice */
  bool summing;
  double *total_log; /* [release] */

  numbers *made;     /* [context][stage] */
  outlook *outlooks; /* [occasion][just seen] */
  int32_t limit;
  int32_t *held;  /* scratch: the states that an animal may be in, */
  double *before; /* and their chances */

  double *released;     /* [row][state] animals that are still to be carried forward */
  int32_t *released_at; /* [row] their occasion + 1, or 0 */
  int_list rows;
} expecter;

static int32_t n_variants(const unknowns *u, const int32_t animal) {
  return u ? u->variant_start[animal + 1] - u->variant_start[animal] : 1;
}

static int32_t variant_history(const unknowns *u, const int32_t animal, const int32_t variant) {
  return u ? u->history[u->variant_start[animal] + variant] : animal;
}

void expected_number(const plan *p, const unknowns *u, expectation *job) {
  int32_t *releases = ALLOC(int32_t, job->n + 1);
  int32_t *waits = ALLOC(int32_t, job->n + 1);
  for (int32_t i = 0; i < job->n; i++) {
    const int32_t h = variant_history(u, job->history[i], 0);
    if (waits[i] > INT32_MAX / 2 || releases[i] > INT32_MAX / 2) {
      host_fail("size", 0, 0, 0);
    }
    releases[i + 1] = releases[i];
    waits[i + 1] = waits[i];
    for (int32_t t = p->histories.first[h]; t < p->histories.end[h]; t++) {
      releases[i + 1] += is_encounter(plan_events(p, h)[t]);
      waits[i + 1] += releases[i + 1] > releases[i] && t < p->histories.last[h];
    }
  }
  job->release_start = releases;
  job->wait_start = waits;
}

static const double *stage_numbers(const expecter *x, const stage s, const int32_t profile,
                                   const int32_t t) {
  numbers *made = x->made + at(plan_context(x->p, profile, t), N_STAGES, (int32_t)s);
  if (made->stamp != x->v->now) {
    const matrix a = matrices_product(x->v->moves->m, s, profile, t)->product;
    made->cell = made->cell ? made->cell : ALLOC(double, at(a.n_from, a.n_to, 0));
    made->stamp = x->v->now;
    evaluator_chances(x->v, a.n_from * a.n_to, a.cell, made->cell);
  }
  return made->cell;
}

static outlook *outlook_at(const expecter *x, const int32_t t, const bool just_seen) {
  return x->outlooks + at(t, 2, just_seen && x->job->branching);
}

static void look_one_ahead(const expecter *x, const int32_t t, const bool just_seen) {
  const int32_t n = x->n_states;
  const int32_t n_events = x->p->model.n_events;
  const int32_t profile = x->p->histories.profile[x->v->history];
  const bool still_seen = just_seen && (!x->job->lasting || plan_is_closed(x->p, t));
  const bool sampled = plan_events(x->p, x->v->history)[t + 1] != UNSAMPLED;
  outlook *o = outlook_at(x, t, just_seen);
  o->moves = stage_numbers(x, STAGE_TRANSITION, profile + just_seen, t);
  o->events = sampled ? stage_numbers(x, STAGE_EVENT, profile + still_seen, t + 1) : NULL;
  o->unseen = outlook_at(x, t + 1, still_seen && (x->job->lasting || !sampled));
  double seen[MAX_STATES];
  double ever[MAX_STATES];
  for (int32_t j = 0; j < n; j++) {
    seen[j] = 0;
    for (int32_t e = 1; sampled && e < n_events; e++) {
      seen[j] += o->events[at(j, n_events, e)];
    }
    ever[j] = seen[j] + (sampled ? o->events[at(j, n_events, 0)] : 1) * o->unseen->again[j];
  }
  for (int32_t i = 0; i < n; i++) {
    o->soon[i] = dot(n, o->moves + at(i, n, 0), seen);
    o->again[i] = dot(n, o->moves + at(i, n, 0), ever);
  }
}

/* The backward pass, with the matrices of history h. */
static void look_ahead(expecter *x, const int32_t h) {
  evaluator_set_history(x->v, h);
  x->limit = x->p->histories.limit[h];
  for (int32_t just_seen = 0; just_seen < 2; just_seen++) {
    memset(outlook_at(x, x->limit, just_seen)->again, 0, (size_t)x->n_states * sizeof(double));
  }
  for (int32_t t = x->limit - 1; t >= x->p->histories.first[h]; t--) {
    for (int32_t just_seen = 0; just_seen <= x->job->branching; just_seen++) {
      look_one_ahead(x, t, just_seen);
    }
  }
}

/* Takes `state` on to the next occasion, times the chance of `event` there. Unless that is an
 * encounter, states that can lead to none are dropped, lest they crowd out the others in time. */
static void step(const expecter *x, const outlook *o, const uint8_t event, double *state) {
  const int32_t n = x->n_states;
  int32_t *held = x->held;
  double *before = x->before;
  int32_t n_held = 0;
  for (int32_t i = 0; i < n; i++) {
    held[n_held] = i;
    before[n_held] = state[i];
    n_held += state[i] > 0;
  }
  const bool sampled = o->events && event != UNSAMPLED;
  for (int32_t j = 0; j < n; j++) {
    double by = sampled ? o->events[at(j, x->p->model.n_events, event)] : 1;
    by *= is_encounter(event) || o->unseen->again[j] > 0;
    double sum = 0;
    for (int32_t k = 0; by > 0 && k < n_held; k++) {
      sum += before[k] * o->moves[at(held[k], n, j)];
    }
    state[j] = sum * by;
  }
}

/* Returns what the states summed to. */
static double normalise(const int32_t n, double *state) {
  double total = 0;
  for (int32_t i = 0; i < n; i++) {
    total += state[i];
  }
  for (int32_t i = 0; total > 0 && i < n; i++) {
    state[i] /= total;
  }
  return total;
}

/* Notes a release whose history so far has this log-probability. Returns the share of the result
 * that the present point and choice have. */
static double release(expecter *x, const int32_t r, const int32_t t, const double weight,
                      const double loglik, const double *state) {
  const expectation *job = x->job;
  const int32_t n = x->n_states;
  if (x->summing) {
    x->total_log[r] = add_logs(x->total_log[r], loglik);
    return 0;
  }
  const double share = x->share * (x->u ? exp(loglik - x->total_log[r]) : 1);
  const double lost = share * fmax(1 - dot(n, state, outlook_at(x, t, true)->again), 0);
  const int32_t row = job->row[r];
  job->lost[r] += lost;
  job->counts[at((x->p->histories.n_occasions - 1) * job->n_levels, job->n_rows, row)] +=
      weight * lost;
  if (!x->released_at[row]) {
    x->released_at[row] = t + 1;
    list_add(&x->rows, row);
  }
  for (int32_t i = 0; i < n; i++) {
    x->released[at(row, n, i)] += weight * share * state[i];
  }
  return share;
}

/* The forward pass of animal i, whose history under the present choice is h. */
static void follow(expecter *x, const int32_t i, const int32_t h) {
  const expectation *job = x->job;
  const history_set *set = &x->p->histories;
  const uint8_t *events = plan_events(x->p, h);
  const double weight = (x->u ? x->u->weight : set->weight)[job->history[i]];
  const int32_t n = x->n_states;
  int32_t nodes[MAX_STATES];
  double state[MAX_STATES];
  const entry_point start = moves_start(x->v->moves, h, nodes);
  evaluator_chances(x->v, n, nodes, state);
  double loglik = x->prior_log;
  for (int32_t k = 0; x->u && k < start.n_factors; k++) {
    loglik += log(evaluator_value(x->v, start.factor[k]));
  }
  double waiting = 0; /* the chance of no encounter since the release */
  double sooner = 0;
  int32_t r = job->release_start[i];
  const outlook *o = outlook_at(x, set->first[h], is_encounter(events[set->first[h]]));
  for (int32_t t = set->first[h], wait = job->wait_start[i]; t < set->end[h]; t++) {
    const double chance = normalise(n, state);
    if (!(chance > 0) && !x->u) {
      host_fail("invalid", h, t, 0);
    }
    loglik += x->u ? log(chance) : 0;
    waiting *= chance;
    if (is_encounter(events[t]) && r < job->release_start[i + 1]) {
      waiting = release(x, r++, t, weight, loglik, state);
      sooner = 0;
    }
    if (t == set->last[h]) {
      return;
    }
    if (r > job->release_start[i] && wait < job->wait_start[i + 1]) {
      const double now = waiting * dot(n, state, o->soon);
      job->now[wait] += now;
      job->later[wait] += waiting * dot(n, state, o->again);
      job->sooner[wait++] += sooner;
      sooner += now;
    }
    step(x, o, events[t + 1], state);
    o = is_encounter(events[t + 1]) ? outlook_at(x, t + 1, true) : o->unseen;
  }
}

/* Spreads the animals released in a row over its columns. */
static void carry_forward(const expecter *x, const int32_t row) {
  const expectation *job = x->job;
  const int32_t n = x->n_states;
  const int32_t n_events = x->p->model.n_events;
  double *state = x->released + at(row, n, 0);
  int32_t t = x->released_at[row] - 1;
  for (const outlook *o = outlook_at(x, t, true);
       t < x->limit && dot(n, state, o->again) > NO_CHANCE; o = o->unseen, t++) {
    double before[MAX_STATES];
    memcpy(before, state, (size_t)n * sizeof(double));
    for (int32_t j = 0; j < n; j++) {
      state[j] = 0;
      for (int32_t i = 0; i < n; i++) {
        state[j] += before[i] * o->moves[at(i, n, j)];
      }
      const double *events = o->events ? o->events + at(j, n_events, 0) : NULL;
      for (int32_t e = 1; events && e < n_events; e++) {
        if (events[e] > 0) {
          job->counts[at(t * job->n_levels + job->level[e - 1], job->n_rows, row)] +=
              state[j] * events[e];
        }
      }
      state[j] *= events ? events[0] : 1;
    }
  }
  memset(state, 0, (size_t)n * sizeof(double));
  x->released_at[row] = 0;
}

static void take_choice(expecter *x, const int32_t animal, const int32_t variant, const int32_t q) {
  x->prior_log = x->mix->variant_log[x->u->variant_start[animal] + variant] + x->mix->node_log[q];
  if (x->u->effects.n > 0) {
    mixer_take(x->mix, animal, q, x->coefficients);
    evaluator_set_coefficients(x->v, x->coefficients);
  }
}

/* Returns the history of the first to be marked, whose matrices serve all. */
static int32_t find_earliest(const expecter *x, const int32_t n, const int32_t *animals,
                             const int32_t variant) {
  const history_set *set = &x->p->histories;
  int32_t earliest = variant_history(x->u, x->job->history[animals[0]], variant);
  for (int32_t k = 1; k < n; k++) {
    const int32_t animal = x->job->history[animals[k]];
    if (variant >= n_variants(x->u, animal)) {
      host_damaged("kind");
    }
    const int32_t h = variant_history(x->u, animal, variant);
    if (set->limit[h] != set->limit[earliest]) {
      host_damaged("kind");
    }
    earliest = set->first[h] < set->first[earliest] ? h : earliest;
  }
  return earliest;
}

/* The `n` animals of one kind, under each choice. */
static void pass_kind(expecter *x, const int32_t n, const int32_t *animals) {
  const int32_t *history = x->job->history;
  const int32_t n_nodes = x->u ? x->u->n_nodes : 1;
  for (int32_t variant = 0; variant < n_variants(x->u, history[animals[0]]); variant++) {
    const int32_t earliest = find_earliest(x, n, animals, variant);
    for (int32_t q = 0; q < n_nodes; q++) {
      if (x->u) {
        take_choice(x, history[animals[0]], variant, q);
      }
      look_ahead(x, earliest);
      for (int32_t k = 0; k < n; k++) {
        follow(x, animals[k], variant_history(x->u, history[animals[k]], variant));
        if (k % 256 == 0) {
          host_check_interrupt();
        }
      }
      for (; x->rows.n > 0; x->rows.n--) {
        carry_forward(x, x->rows.item[x->rows.n - 1]);
      }
    }
  }
}

static outlook *outlooks_new(const int32_t n, const int32_t n_states) {
  outlook *made = ALLOC(outlook, n);
  double *chances = ALLOC(double, at(2 * n, n_states, 0));
  for (int32_t k = 0; k < n; k++) {
    made[k].soon = chances + at(k, n_states, 0);
    made[k].again = chances + at(n + k, n_states, 0);
  }
  return made;
}

void expected_encounters(evaluator *v, mixer *mix, const int32_t n_points, const double *points,
                         const expectation *job) {
  const plan *p = v->moves->m->p;
  const int32_t n_occasions = p->histories.n_occasions;
  const int32_t n_coefficients = p->predictors.n_coefficients;
  const unknowns *u = mix ? mix->m->u : NULL;
  const int32_t n_releases = job->release_start[job->n];
  expecter x = {.v = v,
                .p = p,
                .mix = mix,
                .u = u,
                .job = job,
                .n_states = p->model.n_states,
                .coefficients = ALLOC(double, n_coefficients),
                .share = 1.0 / n_points,
                .total_log = ALLOC(double, u ? n_releases : 0),
                .made = ALLOC(numbers, at(p->contexts.n, N_STAGES, 0)),
                .outlooks = outlooks_new(2 * n_occasions, p->model.n_states),
                .held = ALLOC(int32_t, p->model.n_states),
                .before = ALLOC(double, p->model.n_states),
                .released = ALLOC(double, at(job->n_rows, p->model.n_states, 0)),
                .released_at = ALLOC(int32_t, job->n_rows)};
  for (int32_t k = 0; k < n_points; k++) {
    const double *point = points + at(k, n_coefficients, 0);
    memcpy(x.coefficients, point, (size_t)n_coefficients * sizeof(double));
    evaluator_set_coefficients(v, x.coefficients);
    if (u) {
      mixer_prepare(mix, point);
      for (int32_t r = 0; r < n_releases; r++) {
        x.total_log[r] = -INFINITY;
      }
    }
    for (int32_t from = 0, to = 0; from < job->n; from = to) {
      while (to < job->n && job->kind[job->order[to]] == job->kind[job->order[from]]) {
        to++;
      }
      for (int32_t passes = u ? 2 : 1; passes > 0; passes--) {
        x.summing = passes == 2;
        pass_kind(&x, to - from, job->order + from);
      }
    }
  }
}
