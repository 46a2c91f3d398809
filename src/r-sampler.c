/* The posterior, and chains that sample it. */
#include "chains.h"
#include "mixing.h"
#include "r-boundary.h"

#include <math.h>
#include <string.h>

static normal_priors read_normal(SEXP list, const int32_t n_fixed) {
  const int32_t n = field_length(list, "at");
  return (normal_priors){.n = n,
                         .at = field_integers(list, "at", (size_t)n, 0, n_fixed - 1),
                         .mean = field_doubles(list, "mean", (size_t)n),
                         .sd = field_doubles(list, "sd", (size_t)n)};
}

static student_priors read_student(SEXP list, const int32_t n_fixed) {
  student_priors student = {.n = field_integer(list, "n", 0, n_fixed),
                            .freedom = *field_doubles(list, "freedom", 1)};
  student.start = field_offsets(list, "start", student.n);
  const size_t n = (size_t)student.start[student.n];
  student.at = field_integers(list, "at", n, 0, n_fixed - 1);
  student.mean = field_doubles(list, "mean", n);
  student.scale = field_doubles(list, "scale", n);
  return student;
}

static beta_priors read_beta(SEXP list, const int32_t n_fixed) {
  const size_t n = (size_t)field_length(list, "at");
  bool *plain = ALLOC(bool, n);
  const beta_priors beta = {.n = (int32_t)n,
                            .at = field_integers(list, "at", n, 0, n_fixed - 1),
                            .link = field_integers(list, "link", n, 0, N_LINKS - 1),
                            .a = field_doubles(list, "a", n),
                            .b = field_doubles(list, "b", n),
                            .lower = field_doubles(list, "lower", n),
                            .upper = field_doubles(list, "upper", n),
                            .share = field_doubles(list, "share", n),
                            .plain = plain};
  for (size_t k = 0; k < n; k++) {
    plain[k] = beta.link[k] == LINK_LOGIT && beta.lower[k] == 0 && beta.upper[k] == 1;
  }
  return beta;
}

static simplex_priors read_simplex(SEXP list, const int32_t n_fixed) {
  simplex_priors simplex = {.n = field_integer(list, "n", 0, n_fixed)};
  simplex.start = field_offsets(list, "start", simplex.n);
  simplex.at = field_integers(list, "at", (size_t)simplex.start[simplex.n], 0, n_fixed - 1);
  simplex.anchor = field_integers(list, "anchor", (size_t)simplex.n, -1, MAX_STATES);
  for (int32_t k = 0; k < simplex.n; k++) {
    if (simplex.start[k + 1] - simplex.start[k] > MAX_STATES) {
      host_damaged("start");
    }
  }
  return simplex;
}

static void read_blocks(SEXP priors, posterior *target) {
  SEXP list = field_list(priors, "blocks", target->n, &target->n_blocks);
  effect_block *blocks = ALLOC(effect_block, target->n_blocks);
  for (int32_t k = 0; k < target->n_blocks; k++) {
    SEXP x = VECTOR_ELT(list, k);
    const int32_t m = field_integer(x, "n_members", 1, MAX_MEMBERS);
    const double freedom = *field_doubles(x, "freedom", 1);
    const int32_t n_levels = field_integer(x, "n_levels", 0, target->n / m);
    blocks[k] = (effect_block){
        .n_members = m,
        .n_levels = n_levels,
        .effects_at = field_integer(x, "effects_at", 0, target->n - m * n_levels),
        .covariance_at = field_integer(x, "factor_at", 0, target->n - m * (m + 1) / 2),
        .freedom = freedom,
        .shape = *field_doubles(x, "shape", 1),
        .tails = *field_doubles(x, "tails", 1),
        .scale = field_doubles(x, "scale", freedom > 0 ? at(m, m, 0) : (size_t)m),
        .information = field_doubles(x, "information", (size_t)m)};
  }
  target->blocks = blocks;
}

static const posterior *read_posterior(SEXP plan_list, SEXP args) {
  SEXP priors = field(args, "priors");
  posterior *target = ALLOC(posterior, 1);
  const mixture *m = target->m = read_mixture(plan_list, args);
  target->n = field_integer(priors, "n", 1, m->e->p->predictors.n_coefficients);
  const int32_t n_fixed = field_integer(priors, "n_fixed", 0, target->n);
  target->normal = read_normal(field(priors, "normal"), n_fixed);
  target->student = read_student(field(priors, "student"), n_fixed);
  target->beta = read_beta(field(priors, "beta"), n_fixed);
  target->simplex = read_simplex(field(priors, "simplex"), n_fixed);
  read_blocks(priors, target);
  if (!field_integer(args, "prior_only", 0, 1)) {
    target->weight = m->weight;
  } else if (m->e->guarded) {
    target->weight = ALLOC(double, mixture_n_weights(m)); /* no data, but the walls still stand */
  }
  return target;
}

SEXP call_log_posterior(SEXP plan_list, SEXP args) {
  const posterior *target = read_posterior(plan_list, args);
  const density *d = density_new(target, 1);
  int32_t n_points = 0;
  const double *theta = field_columns(args, "theta", target->n, &n_points);
  const char *names[] = {"density", "gradient", "reported", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *value = REAL(set_result(result, 0, REALSXP, n_points, -1));
  double *gradient = REAL(set_result(result, 1, REALSXP, target->n, n_points));
  double *reported = REAL(set_result(result, 2, REALSXP, target->n, n_points));
  for (int32_t k = 0; k < n_points; k++) {
    const size_t i = at(k, target->n, 0);
    value[k] = density_evaluate(d, theta + i, gradient + i);
    density_report(d, theta + i, reported + i);
    host_check_interrupt();
  }
  UNPROTECT(1);
  return result;
}

/* Estimates each block's `information` from the first points, which have a `gradient`, and rewrites
 * all of `theta` for it. */
SEXP call_recentre(SEXP args) {
  SEXP priors = field(args, "priors");
  posterior target = {.n = field_integer(priors, "n", 1, ANY)};
  read_blocks(priors, &target);
  int32_t n_points = 0;
  int32_t n_measured = 0;
  const double *given = field_columns(args, "theta", target.n, &n_points);
  const double *gradient = field_columns(args, "gradient", target.n, &n_measured);
  if (n_measured < 1 || n_measured > n_points) {
    host_damaged("gradient");
  }
  const char *names[] = {"theta", "information", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *theta = REAL(set_result(result, 0, REALSXP, target.n, n_points));
  SEXP by_block = set_result(result, 1, VECSXP, target.n_blocks, -1);
  memcpy(theta, given, at(n_points, target.n, 0) * sizeof(double));
  effect_state *s = ALLOC(effect_state, 1);
  for (int32_t k = 0; k < target.n_blocks; k++) {
    const effect_block *b = target.blocks + k;
    double *information = REAL(set_result(by_block, k, REALSXP, b->n_members, -1));
    double sums[2 * MAX_MEMBERS] = {0};
    for (int32_t i = 0; i < n_measured; i++) {
      effects_measure(b, given + at(i, target.n, 0), gradient + at(i, target.n, 0), s, sums);
    }
    for (int32_t j = 0; j < b->n_members; j++) {
      const double measured = sums[j] / sums[b->n_members + j];
      information[j] = isfinite(measured) ? fmax(measured, 0) : b->information[j];
    }
    for (int32_t i = 0; i < n_points; i++) {
      effects_recentre(b, information, s, theta + at(i, target.n, 0));
    }
  }
  UNPROTECT(1);
  return result;
}

static metric read_metric(SEXP list, const int32_t n) {
  metric m = {0};
  const double *direction = field_columns(list, "direction", n, &m.rank);
  double *wide = ALLOC(double, at(m.rank + 1, padded(n), 0));
  memcpy(wide, field_doubles(list, "scale", (size_t)n), (size_t)n * sizeof(double));
  for (int32_t k = 0; k < m.rank; k++) {
    memcpy(wide + at(k + 1, padded(n), 0), direction + at(k, n, 0), (size_t)n * sizeof(double));
  }
  m.scale = wide;
  m.direction = wide + padded(n);
  m.stretch = field_doubles(list, "stretch", (size_t)m.rank);
  return m;
}

static void show_progress(void *function, const int32_t done) {
  if (Rf_isFunction(function)) {
    SEXP call = PROTECT(Rf_lang2(function, PROTECT(Rf_ScalarInteger(done))));
    Rf_eval(call, R_BaseEnv);
    UNPROTECT(2);
  }
}

SEXP call_sample(SEXP plan_list, SEXP args) {
  chain_job job = {.target = read_posterior(plan_list, args),
                   .max_depth = field_integer(args, "max_depth", 1, DEEPEST_TREE),
                   .thin = field_integer(args, "thin", 1, 1000),
                   .threads = read_threads(args),
                   .target_accept = *field_doubles(args, "target_accept", 1),
                   .progress = show_progress,
                   .progress_data = field(args, "progress")};
  const int32_t n = job.target->n;
  const double *theta = field_columns(args, "theta", n, &job.n_chains);
  if (job.n_chains < 1) {
    host_damaged("theta");
  }
  job.n_iterations = field_integer(args, "n_iterations", 1, INT32_MAX / job.n_chains);
  job.m = read_metric(field(args, "metric"), n);
  const int32_t n_draws = job.n_chains * job.n_iterations;
  const char *names[] = {"theta", "step", "draws", "gradients", "stats", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  job.theta = memcpy(REAL(set_result(result, 0, REALSXP, n, job.n_chains)), theta,
                     at(job.n_chains, n, 0) * sizeof(double));
  const double *step = field_doubles(args, "step", (size_t)job.n_chains);
  job.step = memcpy(REAL(set_result(result, 1, REALSXP, job.n_chains, -1)), step,
                    (size_t)job.n_chains * sizeof(double));
  job.draws = REAL(set_result(result, 2, REALSXP, n_draws, n));
  job.gradients = job.target_accept > 0 ? REAL(set_result(result, 3, REALSXP, n_draws, n)) : NULL;
  job.stats = REAL(set_result(result, 4, REALSXP, n_draws, N_STATS));
  random_stream *streams = ALLOC(random_stream, job.n_chains);
  for (int32_t k = 0; k < job.n_chains; k++) {
    streams[k] = stream_from_r();
  }
  job.streams = streams;
  chains_run(&job);
  UNPROTECT(1);
  return result;
}

SEXP call_mixing(SEXP args) {
  mixing_job job = {.n_chains = field_integer(args, "n_chains", 1, INT32_MAX / 8)};
  job.length = field_integer(args, "length", 4, INT32_MAX / 2 / job.n_chains);
  job.draws = field_columns(args, "draws", job.n_chains * job.length, &job.n_variables);
  job.scores = field_doubles(args, "scores", at(job.n_chains, job.length / 2 * 4, 0) - 1);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, N_MIXING, job.n_variables));
  mixing_measure(&job, read_threads(args), REAL(out));
  UNPROTECT(1);
  return out;
}
