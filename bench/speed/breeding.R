# Two breeding states that are not always known, beside TMB.

#' @return List: the events `y` of 100,000 simulated animals.
large_workload <- function() peers$simulate_breeding(1e5, 30L)

#' @return List: the events `y` and the covariate `x` of 10,000 simulated animals.
covariate_workload <- function() peers$simulate_breeding(1e4, 20L, covariate = TRUE)

#' @return List: the events `y` of the titis.
titi_workload <- function() {
  y <- utils::read.csv2(shared_path("data", "titis_with_uncertainty.csv"), FALSE, fileEncoding = "UTF-8-BOM")
  list(y = unname(as.matrix(y)))
}

#' @param data List: events `y` and, or `NULL`, a covariate `x`.
#' @param by_time Flag: do survival and detection vary by occasion?
#' @param ... Arguments of `fit_ml()`.
#' @return As `time_ml()`.
run_breeding <- function(data, by_time = TRUE, ...) {
  survival <- if (by_time) phi ~ state + time else phi ~ state
  if (!is.null(data$x)) survival <- stats::update(survival, . ~ . + x)
  detection <- if (by_time) p ~ state + time else p ~ state
  time_ml({
    histories <- as_histories(data$y, animals = if (!is.null(data$x)) data.frame(x = data$x))
    model <- model_multistate(
      survival, detection, psi ~ state, delta ~ state,
      states = c("NB", "B"), uncertain = TRUE
    )
    fit_ml(model, histories, ...)
  })
}

#' @inheritParams run_breeding
#' @return As `time_ml()`.
run_tmb <- function(data, by_time) {
  fit <- peers$tmb_breeding(data$y, data$x, by_time)
  list(seconds = fit$seconds, deviance = fit$deviance, coefficients = length(fit$coefficients))
}

#' Fit both ways and print the results
#' @param title String.
#' @inheritParams run_breeding
#' @return List: how many times faster the package is, as `ratio`, and its `peak_mb`.
race_tmb <- function(title, data, by_time = TRUE) {
  ours <- measure(run_breeding, data, by_time, starts = 1L, threads = 1L)
  peer <- measure(run_tmb, data, by_time, attach = FALSE)
  table <- rbind(result_row(by = "multievent", result = ours), result_row(by = "TMB", result = peer))
  print_table(title, table)
  check_same_deviance(ours, peer)
  list(ratio = peer$seconds / ours$seconds, peak_mb = ours$peak_mb)
}

#' @return Data frame of targets, as from every `bench_` function that has any.
bench_large <- function() {
  race <- race_tmb("100,000 simulated animals, 30 occasions, uncertain states", large_workload())
  rbind(
    target("large: times as fast as TMB", race$ratio, 30, 100),
    target("large: peak MB", race$peak_mb, 250, at_most = TRUE)
  )
}

#' @return Data frame of targets.
bench_covariate <- function() {
  race <- race_tmb("10,000 simulated animals, 20 occasions, a covariate each", covariate_workload())
  target("covariate: times as fast as TMB", race$ratio, 10, 30)
}

#' @return Data frame of targets.
bench_titi <- function() {
  race <- race_tmb("Titis with uncertain states", titi_workload(), by_time = FALSE)
  target("titi: times as fast as TMB", race$ratio, 1, 2)
}
