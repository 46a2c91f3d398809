#include "links.h"

#include <math.h>

/* The cells of a row that are estimated, and what they share with the cell that takes the rest. */
typedef struct {
  int32_t n;
  int32_t column[MAX_STATES], predictor[MAX_STATES];
  int32_t share;
} free_cells;

static int32_t own_input(graph *g, const plan *p, const int32_t f, const int32_t occasion) {
  if (f < 0) {
    return ONE;
  }
  const feature *x = p->features + f;
  return graph_input(g, x->value ? OP_FEATURE : OP_EFFECT, f, x->varies ? occasion : 0);
}

static int32_t feature_node(graph *g, const plan *p, const int32_t f, const int32_t occasion) {
  const int32_t times = f < 0 || p->features[f].value ? -1 : p->features[f].times;
  return graph_multiply(g, own_input(g, p, f, occasion), own_input(g, p, times, occasion));
}

static int32_t predictor(graph *g, const plan *p, const int32_t row, const int32_t occasion) {
  if (row < 0) {
    host_damaged("entry");
  }
  const design *d = &p->predictors;
  int32_t sum = ZERO;
  for (int32_t s = d->slot_start[row]; s < d->slot_start[row + 1]; s++) {
    const int32_t factor = feature_node(g, p, d->slot_feature[s], occasion);
    const bool constant = d->term_start[s] == d->term_start[s + 1];
    const int32_t slot =
        constant ? graph_constant(g, d->slot_offset[s]) : graph_input(g, OP_SLOT, s, 0);
    sum = graph_fused(g, slot, factor, sum);
  }
  return sum;
}

/* Each link writes the free cells and returns the rest. */

static int32_t multinomial_logit(graph *g, const free_cells *cells, int32_t *out) {
  int32_t total = ZERO;
  for (int32_t k = 0; k < cells->n; k++) {
    out[cells->column[k]] = graph_unary(g, OP_EXP, cells->predictor[k]);
    total = graph_add(g, total, out[cells->column[k]]);
  }
  const int32_t rest = graph_multiply(g, cells->share, graph_unary(g, OP_AGAINST, total));
  for (int32_t k = 0; k < cells->n; k++) {
    out[cells->column[k]] = graph_multiply(g, out[cells->column[k]], rest);
  }
  return rest;
}

/* Splits `amount` among cells in proportion to their present values, whose sum is `total`. */
static void apportion(graph *g, const int32_t n, const int32_t *column, const int32_t total,
                      const int32_t amount, int32_t *out) {
  if (n == 1) {
    out[column[0]] = amount;
    return;
  }
  const int32_t scale = graph_multiply(g, amount, graph_unary(g, OP_RECIPROCAL, total));
  for (int32_t k = 0; k < n; k++) {
    out[column[k]] = graph_multiply(g, out[column[k]], scale);
  }
}

/* Predictors are log hazards that compete. With one cell this is the complementary log-log. */
static int32_t competing_hazards(graph *g, const free_cells *cells, int32_t *out) {
  int32_t total = ZERO;
  for (int32_t k = 0; k < cells->n; k++) {
    out[cells->column[k]] = graph_unary(g, OP_EXP, cells->predictor[k]);
    total = graph_add(g, total, out[cells->column[k]]);
  }
  const int32_t escape = graph_unary(g, OP_EXP, graph_subtract(g, ZERO, total));
  const int32_t rest = graph_multiply(g, cells->share, escape);
  apportion(g, cells->n, cells->column, total, graph_subtract(g, cells->share, rest), out);
  return rest;
}

static int32_t log_of_logistic(graph *g, const int32_t predictor) {
  return graph_subtract(g, ZERO, graph_unary(g, OP_SOFTPLUS, graph_subtract(g, ZERO, predictor)));
}

static int32_t direct_link(graph *g, const link_kind link, const free_cells *cells, int32_t *out,
                           int_list *guards) {
  int32_t rest = cells->share;
  for (int32_t k = 0; k < cells->n; k++) {
    int32_t value = cells->predictor[k];
    if (link == LINK_LOG) {
      value = graph_unary(g, OP_EXP, value);
    } else if (link == LINK_SEPARATE_LOGIT) {
      value = graph_unary(g, OP_EXP, log_of_logistic(g, value));
    } else {
      list_add(guards, value);
    }
    out[cells->column[k]] = value;
    rest = graph_subtract(g, rest, value);
  }
  list_add(guards, rest);
  return rest;
}

/* The log of the summed odds of a multinomial logit, without free cell `skip` (-1 for none), and
 * with the 1 of the rest if `with_rest`. */
static int32_t log_odds_sum(graph *g, const free_cells *cells, const int32_t skip,
                            const bool with_rest) {
  int32_t sum = with_rest ? ZERO : -1;
  for (int32_t k = 0; k < cells->n; k++) {
    const int32_t next = cells->predictor[k];
    if (k != skip) {
      sum = sum < 0 ? next
                    : graph_add(g, sum, graph_unary(g, OP_SOFTPLUS, graph_subtract(g, next, sum)));
    }
  }
  return sum;
}

/* The multinomial logit for odds too large to be numbers. */
static int32_t logit_in_logs(graph *g, const free_cells *cells, int32_t *out) {
  const int32_t total = log_odds_sum(g, cells, -1, true);
  for (int32_t k = 0; k < cells->n; k++) {
    const int32_t part = graph_unary(g, OP_EXP, graph_subtract(g, cells->predictor[k], total));
    out[cells->column[k]] = graph_multiply(g, cells->share, part);
  }
  return graph_multiply(g, cells->share, graph_unary(g, OP_EXP, graph_subtract(g, ZERO, total)));
}

/* The log of the chance of staying, straight from the predictors: over a unit of time that chance
 * may be too near 0 or 1 to be a number. It is free cell `own`, or the rest if that is -1.
 * Returns -1 where the link offers no better way than the log of the cell. */
static int32_t log_of_staying(graph *g, const link_kind link, const free_cells *cells,
                              const int32_t own) {
  if (link == LINK_IDENTITY || link == LINK_LOG) {
    return link == LINK_LOG && own >= 0 ? cells->predictor[own] : -1;
  }
  if (link == LINK_SEPARATE_LOGIT) {
    return own >= 0 ? log_of_logistic(g, cells->predictor[own]) : -1;
  }
  const int32_t share = graph_unary(g, OP_LOG, cells->share);
  const int32_t predictor = own >= 0 ? cells->predictor[own] : ZERO;
  if (link == LINK_LOGIT) {
    const int32_t against = graph_subtract(g, log_odds_sum(g, cells, own, own >= 0), predictor);
    return graph_subtract(g, share, graph_unary(g, OP_SOFTPLUS, against));
  }
  int32_t hazard = ZERO;
  for (int32_t k = 0; k < cells->n; k++) {
    hazard = graph_add(g, hazard, graph_unary(g, OP_EXP, cells->predictor[k]));
  }
  if (own < 0) {
    return graph_subtract(g, share, hazard);
  }
  const int32_t negative = graph_subtract(g, ZERO, hazard);
  const int32_t ratio = graph_multiply(g, graph_unary(g, OP_EXPM1, negative),
                                       graph_unary(g, OP_RECIPROCAL, negative));
  return graph_add(g, graph_add(g, share, predictor), graph_unary(g, OP_LOG, ratio));
}

/* Staying, whose log is `rate` unless that is -1, is raised to a power. The ways out keep their
 * proportions. */
static void stretch(graph *g, const int32_t n_to, const int32_t stay, int32_t rate,
                    const double power, int32_t *out) {
  int32_t column[MAX_STATES];
  int32_t n = 0;
  int32_t total = ZERO;
  for (int32_t to = 0; to < n_to; to++) {
    if (to != stay && out[to] != ZERO) {
      column[n++] = to;
      total = graph_add(g, total, out[to]);
    }
  }
  if (n == 0 || out[stay] == ZERO) {
    return;
  }
  rate = rate < 0 ? graph_unary(g, OP_LOG, out[stay]) : rate;
  out[stay] = graph_unary(g, OP_EXP, graph_multiply(g, graph_constant(g, power), rate));
  apportion(g, n, column, total, graph_subtract(g, ONE, out[stay]), out);
}

static int32_t apply_link(graph *g, const link_kind link, const free_cells *cells, int32_t *out,
                          int_list *guards) {
  if (cells->n == 0) {
    return cells->share;
  }
  switch (link) {
  case LINK_LOGIT:
    return multinomial_logit(g, cells, out);
  case LINK_CLOGLOG:
    return competing_hazards(g, cells, out);
  default:
    return direct_link(g, link, cells, out, guards);
  }
}

void link_row(graph *g, const plan *p, const pattern *step, const int32_t from,
              const int32_t context, const int32_t occasion, int32_t *out, int_list *guards) {
  const context_set *contexts = &p->contexts;
  const int32_t row = step->first_row + from;
  free_cells cells;
  cells.n = 0;
  cells.share = graph_constant(g, plan_free_share(p, step, from, context));
  int32_t rest_column = -1;
  for (int32_t to = 0; to < step->n_to; to++) {
    const int32_t code = step->code[at(from, step->n_to, to)];
    out[to] = ZERO;
    if (code == CELL_REST) {
      rest_column = to;
    } else if (code == CELL_LITERAL) {
      out[to] = graph_constant(g, step->literal[at(from, step->n_to, to)]);
    } else if (code >= 0 && !isnan(contexts->fixed[at(code, contexts->n, context)])) {
      out[to] = graph_constant(g, contexts->fixed[at(code, contexts->n, context)]);
    } else if (code >= 0 && cells.share != ZERO) {
      cells.predictor[cells.n] =
          predictor(g, p, contexts->entry[at(code, contexts->n, context)], occasion);
      cells.column[cells.n++] = to;
    }
  }
  const link_kind link = (link_kind)p->model.link[row];
  const int32_t stay = p->model.stay[row];
  /* Fixed values are always per unit of time. */
  const double power = contexts->interval[context] / (cells.n > 0 ? p->model.span[row] : 1);
  const bool stretched = stay >= 0 && power != 1;
  const int32_t rest = stretched && link == LINK_LOGIT ? logit_in_logs(g, &cells, out)
                                                       : apply_link(g, link, &cells, out, guards);
  if (rest_column >= 0) {
    out[rest_column] = rest;
  }
  if (stretched) {
    int32_t own = cells.n - 1;
    while (own >= 0 && cells.column[own] != stay) {
      own--;
    }
    const bool estimated = own >= 0 || (cells.n > 0 && stay == rest_column);
    stretch(g, step->n_to, stay, estimated ? log_of_staying(g, link, &cells, own) : -1, power, out);
  }
}
