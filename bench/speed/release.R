# The workloads that were fast already, beside the last release: none should become slower.

#' @return Named list of runs, each a function and its arguments.
usual_workloads <- function() {
  breeding <- function(data, by_time = TRUE) list(run_breeding, data, by_time, starts = 1L, threads = 1L)
  boar <- function(threads) {
    list(function(y, threads) time_call(fit_boar(y, threads))["seconds"], boar_workload(), threads)
  }
  list(
    "100,000 animals" = breeding(large_workload()),
    "a covariate each" = breeding(covariate_workload()),
    titis = breeding(titi_workload(), by_time = FALSE),
    dippers = list(run_classic, dipper_workload(), quote(model_cjs(phi ~ time))),
    geese = list(
      run_classic, goose_workload(), quote(model_multistate(phi ~ state, psi ~ state:to, states = 1:3))
    ),
    "20 known sites" = list(run_sites, simulate_sites(possible_moves(20L, FALSE)), 20L, FALSE),
    "200 occasions" = list(function(y) {
      time_ml(fit_ml(model_cjs(), as_histories(y), starts = 1L, threads = 1L))
    }, simulate_long_study(5000L, 200L)),
    boar = boar(1L),
    "boar, two threads" = boar(2L)
  )
}

#' The two builds take turns, and each keeps its quickest run, so that a busy moment favours neither
#' @return `NULL`: this section has no target.
bench_release <- function() {
  seconds <- t(vapply(usual_workloads(), function(run) {
    timed <- function(library) do.call(measure, c(run, list(library = library)), quote = TRUE)$least
    apply(replicate(3L, c(now = timed(NULL), release = timed(release_library()))), 1L, min)
  }, c(now = 0, release = 0)))
  print_table("Beside the release", data.frame(
    workload = rownames(seconds), seconds, times_as_fast = seconds[, "release"] / seconds[, "now"]
  ))
  NULL
}
