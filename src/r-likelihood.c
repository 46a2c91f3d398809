/* The likelihood, its maximum and its curvature. */
#include "curvature.h"
#include "limits-search.h"
#include "optimiser.h"
#include "r-boundary.h"

#include <string.h>

SEXP call_loglik(SEXP plan_list, SEXP args) {
  const laplace *l = read_laplace(plan_list, args);
  const int32_t p = l->m->e->p->predictors.n_coefficients;
  int32_t n = 0;
  const double *coefficients = field_columns(args, "coefficients", p, &n);
  const double barrier = *field_doubles(args, "barrier", 1);
  integrator *it = integrator_new(l, read_threads(args));
  double *gradient = ALLOC(double, p);
  const char *names[] = {"loglik", "gradient", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *loglik = REAL(set_result(result, 0, REALSXP, n, -1));
  double *gradients = REAL(set_result(result, 1, REALSXP, p, n));
  for (int32_t k = 0; k < n; k++) {
    loglik[k] =
        integrator_evaluate(it, coefficients + at(k, p, 0), l->m->weight, barrier, gradient);
    for (int32_t i = 0; i < p; i++) {
      gradients[at(k, p, i)] = gradient[i];
    }
    host_check_interrupt();
  }
  UNPROTECT(1);
  return result;
}

SEXP call_history_logliks(SEXP plan_list, SEXP args) {
  const mixture *m = read_mixture(plan_list, args);
  const int32_t p = m->e->p->predictors.n_coefficients;
  int32_t n = 0;
  const double *coefficients = field_columns(args, "coefficients", p, &n);
  mixer *x = mixer_new(m, read_threads(args));
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, m->n_animals, n));
  for (int32_t k = 0; k < n; k++) {
    mixer_logliks(x, coefficients + at(k, p, 0), REAL(result) + at(k, m->n_animals, 0));
    host_check_interrupt();
  }
  UNPROTECT(1);
  return result;
}

static search_space read_space(const laplace *l, SEXP args) {
  const int32_t p = l->m->e->p->predictors.n_coefficients;
  int32_t n = 0;
  const double *basis = field_columns(args, "basis", p, &n);
  return space_new(l, n, field_doubles(args, "origin", (size_t)p), basis,
                   field_doubles(args, "stride", (size_t)n));
}

/* The gradient and Hessian are those of minus the log-likelihood, at the best start's end. */
SEXP call_optimise(SEXP plan_list, SEXP args) {
  const search_space space = read_space(read_laplace(plan_list, args), args);
  search job = {.max_iterations = field_integer(args, "max_iterations", 0, INT32_MAX),
                .threads = read_threads(args)};
  const double *starts = field_columns(args, "starts", space.n, &job.n_starts);
  if (job.n_starts < 1) {
    host_damaged("starts");
  }
  const char *names[] = {"points", "loglik", "iterations", "status", "gradient", "hessian", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const size_t size = at(job.n_starts, space.n, 0);
  job.point = memcpy(ALLOC(double, size), starts, size * sizeof(double));
  job.loglik = REAL(set_result(result, 1, REALSXP, job.n_starts, -1));
  job.iterations = INTEGER(set_result(result, 2, INTSXP, job.n_starts, -1));
  job.status = INTEGER(set_result(result, 3, INTSXP, job.n_starts, -1));
  optimise(&space, &job);
  double *points = REAL(set_result(result, 0, REALSXP, space.n, job.n_starts));
  for (size_t i = 0; i < size; i++) {
    points[i] = job.point[i];
  }
  int32_t best = 0;
  for (int32_t k = 1; k < job.n_starts; k++) {
    best = job.loglik[k] > job.loglik[best] ? k : best;
  }
  if (field_integer(args, "hessian", 0, 1) && job.status[best] != INVALID_START) {
    double *gradient = REAL(set_result(result, 4, REALSXP, space.n, -1));
    double *hessian = REAL(set_result(result, 5, REALSXP, space.n, space.n));
    curvature_hessian(&space, job.point + at(best, space.n, 0), job.threads, gradient, hessian);
  }
  UNPROTECT(1);
  return result;
}

static tether read_tether(SEXP list, const int32_t n) {
  tether t = {.link = (link_kind)field_integer(list, "link", 0, LINK_LOG),
              .power = *field_doubles(list, "power", 1),
              .scale = *field_doubles(list, "sign", 1)};
  t.form = field_columns(list, "forms", n, &t.n_forms);
  if (t.n_forms < 1 || t.n_forms > MAX_STATES) {
    host_damaged("forms");
  }
  t.offset = field_doubles(list, "offset", (size_t)t.n_forms);
  t.own = field_integer(list, "own", -1, t.n_forms - 1);
  return t;
}

SEXP call_limits(SEXP plan_list, SEXP args) {
  const search_space space = read_space(read_laplace(plan_list, args), args);
  SEXP list = field(args, "heights");
  if (TYPEOF(list) != VECSXP || XLENGTH(list) < 1 || space.n < 1) {
    host_damaged("heights");
  }
  limit_search job = {.n = field_length(args, "heights"),
                      .threads = read_threads(args),
                      .best = *field_doubles(args, "best", 1)};
  tether *heights = ALLOC(tether, job.n);
  for (int32_t k = 0; k < job.n; k++) {
    heights[k] = read_tether(VECTOR_ELT(list, k), space.n);
  }
  job.heights = heights;
  job.fall = field_doubles(args, "fall", (size_t)job.n);
  const char *names[] = {"points", "endless", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  job.point = REAL(set_result(result, 0, REALSXP, space.n, job.n));
  job.endless = LOGICAL(set_result(result, 1, LGLSXP, job.n, -1));
  limits_find(&space, &job);
  UNPROTECT(1);
  return result;
}

/* At the space's origin, and given the shared levels. */
SEXP call_score_sums(SEXP plan_list, SEXP args) {
  const laplace *given = laplace_new(read_mixture(plan_list, args), (block_set){0}, false);
  const search_space space = read_space(given, args);
  const int32_t n_sums = field_integer(args, "n_sums", 1, INT32_MAX / 16);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, space.n, n_sums));
  curvature_score_sums(&space, ALLOC(double, space.n), n_sums, REAL(result));
  UNPROTECT(1);
  return result;
}

/* The kernel and the threads that these arguments lead to. */
SEXP call_machine(SEXP args) {
  const kernel_level most = (kernel_level)field_integer(args, "kernel", 0, N_KERNELS - 1);
  const char *names[] = {"kernel", "threads", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  *INTEGER(set_result(result, 0, INTSXP, 1, -1)) = (int32_t)kernel_supported(most);
  *INTEGER(set_result(result, 1, INTSXP, 1, -1)) = read_threads(args);
  UNPROTECT(1);
  return result;
}

/* Shows the tests which kernel runs, and what its exp() and log() give. */
SEXP call_kernel_math(SEXP args) {
  const kernel_level most = (kernel_level)field_integer(args, "kernel", 0, N_KERNELS - 1);
  const int32_t n = field_length(args, "x");
  const double *x = field_doubles(args, "x", (size_t)n);
  const kernel *loops = kernel_choose(most);
  double *padded = ALLOC(double, n + WIDEST);
  const char *names[] = {"exp", "log", "kernel", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int32_t k = 0; k < 2; k++) {
    memcpy(padded, x, (size_t)n * sizeof(double));
    (k == 0 ? loops->exp : loops->log)(n, padded);
    double *out = REAL(set_result(result, k, REALSXP, n, -1));
    for (int32_t i = 0; i < n; i++) {
      out[i] = padded[i];
    }
  }
  *INTEGER(set_result(result, 2, INTSXP, 1, -1)) = (int32_t)kernel_supported(most);
  UNPROTECT(1);
  return result;
}
