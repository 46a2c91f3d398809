/* The steps of planning that visit every animal. */
#include "r-boundary.h"
#include "reach.h"
#include "records.h"

#include <string.h>

SEXP call_scan_records(SEXP args) {
  SEXP codes = field(args, "codes");
  if (!Rf_isMatrix(codes) || Rf_nrows(codes) < 1 || Rf_ncols(codes) < 1) {
    host_damaged("events");
  }
  const int32_t n = Rf_nrows(codes);
  const int32_t n_occasions = Rf_ncols(codes);
  const int32_t n_codes = field_length(args, "event_of");
  const int32_t n_events = field_length(args, "terminal");
  if (n_events > UNSAMPLED) {
    host_damaged("events");
  }
  const record_source source = {
      .n = n,
      .n_occasions = n_occasions,
      .n_codes = n_codes,
      .codes = field_integers(args, "codes", at(n, n_occasions, 0), INT32_MIN, INT32_MAX),
      .event_of = field_integers(args, "event_of", (size_t)n_codes, -1, n_events - 1),
      .terminal = field_integers(args, "terminal", (size_t)n_events, 0, 1),
      .removed = field_integers(args, "removed", (size_t)n, 0, 1),
      .reversed = field_integer(args, "reversed", 0, 1)};
  const char *names[] = {"events", "first", "last", "end", "limit", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const record_scan out = {.events = RAW(set_result(result, 0, RAWSXP, n_occasions, n)),
                           .first = INTEGER(set_result(result, 1, INTSXP, n, -1)),
                           .last = INTEGER(set_result(result, 2, INTSXP, n, -1)),
                           .end = INTEGER(set_result(result, 3, INTSXP, n, -1)),
                           .limit = INTEGER(set_result(result, 4, INTSXP, n, -1))};
  records_scan(&source, &out);
  UNPROTECT(1);
  return result;
}

/* `history_of` and `record` count from 1, for R. */
SEXP call_pool_records(SEXP args) {
  SEXP events = field(args, "events");
  if (TYPEOF(events) != RAWSXP || !Rf_isMatrix(events) || XLENGTH(events) == 0) {
    host_damaged("events");
  }
  const int32_t n = Rf_ncols(events);
  const int32_t n_occasions = Rf_nrows(events);
  const int32_t *key = field_integers(args, "key", (size_t)n, 0, INT32_MAX);
  const int32_t *order = field_integers(args, "order", (size_t)n, 0, n - 1);
  const double *freq = field_doubles(args, "freq", (size_t)n);
  int32_t *id = ALLOC(int32_t, n);
  const int32_t n_distinct = records_pool(n, n_occasions, RAW(events), key, order, id);
  const char *names[] = {"history_of", "record", "weight", "events", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int32_t *history_of = INTEGER(set_result(result, 0, INTSXP, n, -1));
  int32_t *record = INTEGER(set_result(result, 1, INTSXP, n_distinct, -1));
  double *weight = REAL(set_result(result, 2, REALSXP, n_distinct, -1));
  uint8_t *distinct = RAW(set_result(result, 3, RAWSXP, n_occasions, n_distinct));
  const uint8_t *all = RAW(events);
  memset(weight, 0, (size_t)n_distinct * sizeof(double));
  for (int32_t i = n - 1; i >= 0; i--) {
    history_of[i] = id[i] + 1;
    record[id[i]] = i + 1;
    weight[id[i]] += freq[i];
  }
  for (int32_t h = 0; h < n_distinct; h++) {
    memcpy(distinct + at(h, n_occasions, 0), all + at(record[h] - 1, n_occasions, 0),
           (size_t)n_occasions);
  }
  UNPROTECT(1);
  return result;
}

static SEXP zero_matrix(const int32_t n_rows, const int32_t n_columns) {
  SEXP result = Rf_allocMatrix(REALSXP, n_rows, n_columns);
  memset(REAL(result), 0, at(n_rows, n_columns, 0) * sizeof(double));
  return result;
}

SEXP call_exposure(SEXP plan_list, SEXP args) {
  const plan *p = read_plan(plan_list, PLAN_CONTEXTS);
  const int32_t *state_of =
      field_integers(args, "state_of", (size_t)p->model.n_events, -1, p->model.n_states - 1);
  SEXP result = PROTECT(zero_matrix(p->contexts.n, p->model.n_rows));
  reach_exposure(p, state_of, REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP call_feature_factor(SEXP plan_list, SEXP args) {
  const plan *p = read_plan(plan_list, PLAN_FEATURES);
  const int32_t n_stages = field_length(args, "stages");
  const int32_t *stages = field_integers(args, "stages", (size_t)n_stages, 0, N_STAGES - 1);
  SEXP result = PROTECT(zero_matrix((p->n_features + 1) * (p->n_features + 1), p->contexts.n));
  for (int32_t k = 0; k < n_stages; k++) {
    reach_feature_factor(p, (stage)stages[k], REAL(result));
  }
  UNPROTECT(1);
  return result;
}
