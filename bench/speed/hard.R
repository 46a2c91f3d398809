# Workloads on which users waited for minutes, beside the last release. Times are of the processor.

hard <- new.env()
sys.source(shared_path("peers", "workloads.R"), hard)

#' @param call An expression.
#' @return List: the processor's `seconds`, and the `value`.
time_processor <- function(call) {
  multievent:::forget_plan()
  set.seed(1)
  spent <- system.time(value <- call)
  list(seconds = spent[["user.self"]] + spent[["sys.self"]], value = value)
}

#' @return String: a library with the release that .ci/stages/release names, which is built once.
release_library <- local({
  library <- Sys.getenv("MULTIEVENT_RELEASE_LIBRARY")
  function() {
    if (!nzchar(library)) {
      commit <- sub("release=", "", grep("^release=", readLines(".ci/stages/release"), value = TRUE))
      folders <- c(tempfile("sources"), tempfile("library"))
      stopifnot(vapply(folders, dir.create, NA))
      stopifnot(system(paste("git archive", commit, "| tar -x -C", shQuote(folders[[1L]]))) == 0L)
      install <- c("CMD", "INSTALL", "-l", shQuote(rev(folders)))
      stopifnot(system2(file.path(R.home("bin"), "R"), install, stdout = FALSE, stderr = FALSE) == 0L)
      library <<- folders[[2L]]
    }
    library
  }
})

#' Measure a run with this build and with the release, and print both
#' @param title String.
#' @param columns Character vector: the results to show.
#' @inheritParams measure
#' @return List of the results of `ours` and of the `release`.
race_release <- function(title, columns, run, ...) {
  results <- list(ours = measure(run, ...), release = measure(run, ..., library = release_library()))
  rows <- lapply(results, function(result) data.frame(result[c(columns, "seconds", "peak_mb")]))
  print_table(title, data.frame(by = names(results), do.call(rbind, rows)))
  results
}

#' @param y Integer matrix of events.
#' @param ... Arguments of `fit_ml()`.
#' @return List: `seconds` and `deviance`.
run_uncertain_sites <- function(y, ...) {
  run <- time_processor(fit_ml(hard$sites_model(max(y) - 1L), as_histories(y), threads = 1L, ...))
  list(seconds = run$seconds, deviance = deviance(run$value))
}

#' @return Data frame of targets.
bench_sites <- function() {
  title <- "5,000 simulated animals, 25 occasions, 20 uncertain sites, default starts"
  race <- race_release(title, "deviance", run_uncertain_sites, hard$simulate_sites(5000L, 25L, 20L))
  check_same_deviance(race$ours, race$release)
  target("sites: times as fast as the release", race$release$seconds / race$ours$seconds, 10, 50)
}

#' @param data List from `simulate_telemetry()`.
#' @return List: `seconds`, the smallest bulk `ess`, and each coefficient's `mean` with its `mcse`.
run_telemetry <- function(data) {
  # The release has other default priors, and so would reach another posterior.
  priors <- list(m_any = prior_normal(0, 10), p = prior_uniform())
  run <- time_processor(
    fit_mcmc(hard$telemetry_model(), do.call(as_histories, data), priors = priors, threads = 1L)
  )
  draws <- posterior::as_draws_array(coda::mcmc.list(lapply(run$value, coda::mcmc)))
  summary <- lapply(posterior::summarise_draws(draws, "mean", "mcse_mean", "ess_bulk")[-1L], as.numeric)
  list(
    seconds = run$seconds, ess = min(summary$ess_bulk),
    mean = stats::setNames(summary$mean, posterior::variables(draws)), mcse = summary$mcse_mean
  )
}

#' @return Data frame of targets.
bench_telemetry <- function() {
  title <- "2,000 simulated animals tracked for 120 days, default chains"
  race <- race_release(title, "ess", run_telemetry, hard$simulate_telemetry())
  check_same_posterior(race$ours, race$release)
  rates <- vapply(race, function(result) result$ess / result$seconds, 0)
  target("telemetry: times as efficient as the release", rates[["ours"]] / rates[["release"]], 50, 500)
}

#' @param animals,occasions Integers.
#' @param phi,p Numbers: survival and detection.
#' @return Integer matrix of simulated events.
simulate_long_study <- function(animals, occasions, phi = 0.9, p = 0.4) {
  set.seed(1)
  first <- sample(occasions - 1L, animals, replace = TRUE)
  last <- first + stats::rgeom(animals, 1 - phi)
  t <- rep(seq_len(occasions), each = animals)
  matrix(as.integer(t == first | (t > first & t <= last & stats::runif(length(t)) < p)), animals)
}

#' @param y Integer matrix of events.
#' @return List: the `seconds` that a further replicate takes, those of the `fit`, and the check's `c_hat`.
run_bootstrap <- function(y) {
  fit_anew <- function() time_call(fit_ml(model_cjs(), as_histories(y), starts = 1L, threads = 1L))$fit
  fit <- fit_anew()
  fits <- time_processor(for (i in 1:20) fit_anew())
  checks <- lapply(c(2L, 2L, 12L), function(n) time_processor(goodness_of_fit(fit, replicates = n)))
  list(
    seconds = (checks[[3L]]$seconds - checks[[2L]]$seconds) / 10, fit = fits$seconds / 20,
    c_hat = checks[[3L]]$value$c_hat
  )
}

#' @return Data frame of targets.
bench_bootstrap <- function() {
  title <- "One replicate of the bootstrap: 5,000 simulated animals, 200 occasions"
  race <- race_release(title, c("c_hat", "fit"), run_bootstrap, simulate_long_study(5000L, 200L))
  stopifnot(abs(race$ours$c_hat - race$release$c_hat) < 1e-4)
  target("bootstrap: times as fast as the release", race$release$seconds / race$ours$seconds, 10)
}

#' @param y Integer matrix of events.
#' @param model A model.
#' @param job Function of the fit.
#' @return List: the `seconds` of the job alone.
run_check <- function(y, model, job) {
  fit <- suppressWarnings(fit_ml(model, as_histories(y), starts = 1L, threads = 1L))
  time_processor(job(fit))["seconds"]
}

#' @return `NULL`: this section has no target.
bench_checks <- function() {
  studies <- list(
    "100,000 animals, 15 occasions, 50 sites" = list(
      simulate_sites(possible_moves(50L, FALSE), 100000L), model_multistate(states = paste0("s", 1:50))
    ),
    "200 animals, 10,000 occasions" = list(simulate_long_study(200L, 10000L, 0.9995, 0.3), model_cjs())
  )
  jobs <- list(
    "m-array of the data" = function(fit) m_array(fit$data), "m-array of the fit" = m_array,
    "check with 2 replicates" = function(fit) goodness_of_fit(fit, replicates = 2L)
  )
  table <- expand.grid(job = names(jobs), study = names(studies), stringsAsFactors = FALSE)
  results <- Map(function(job, study) {
    data.frame(measure(run_check, study[[1L]], study[[2L]], job)[c("seconds", "peak_mb")])
  }, unname(jobs[table$job]), studies[table$study])
  print_table("Checks of large simulated studies", cbind(table, do.call(rbind, results)))
  NULL
}
