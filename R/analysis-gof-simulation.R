# The parametric bootstrap and the posterior predictive check. Replicates keep the fit's plan and
# change only its histories, so a refit has the same coefficients and costs no planning.

pearson_statistics <- c("m-array", "first encounters")
two_sided <- c("transience", "trap dependence")

# A discrepancy that never passes this is only the error of the search.
least_discrepancy <- 0.02

#' Check a fit against data simulated from it
#' @param fit A fit of either kind.
#' @param by,ages,progress As in `goodness_of_fit()`.
#' @param nsim Integer: its `replicates`.
#' @return A result of `goodness_of_fit()`.
#' @noRd
simulation_check <- function(fit, by, ages, nsim, progress) {
  job <- simulation_job(fit, by, ages, nsim)
  # This comes first, so that data which are refused cost no replicates.
  observed <- rbind(discrepancies(job$plan, job$sample, job$points[, 1L, drop = FALSE]))
  results <- run_tasks(nsim, if (is_mcmc(fit)) predictive_task else bootstrap_task, job, progress = progress)
  failures <- vapply(results[have_failed(results)], conditionMessage, "")
  results <- results[!have_failed(results)]
  report <- paste0(length(failures), " of ", nsim, " replicates failed. The first: ", failures[1L])
  if (length(results) < 2L) abort("convergence", report)
  if (length(failures) > nsim / 20) {
    warn("convergence", report, " The check rests on the others, and may mislead.")
  }
  if (is_mcmc(fit)) observed <- stack_field(results, "observed")
  replicates <- informative_replicates(observed, stack_field(results, "simulated"))
  pearson <- vapply(replicates, function(x) sum(colMeans(x)[colnames(x) %in% pearson_statistics]), 0)
  new_check(
    if (is_mcmc(fit)) "predictive" else "bootstrap", replicate_tests(replicates),
    c_hat = if (pearson[[2L]] > 0) pearson[[1L]] / pearson[[2L]] else NA_real_,
    notes = unconverged_text[!has_converged(fit)],
    m_array = fitted_m_array(job$plan, job$sample, fit_points(fit, 200L)), replicates = replicates,
    failures = failures
  )
}

#' Leave out the discrepancies that the data cannot show, or that the model always brings to 0
#' @param observed,simulated Double matrices with a column for each discrepancy.
#' @return List of both. Where a single replicate cannot show a discrepancy, it is 0.
#' @noRd
informative_replicates <- function(observed, simulated) {
  replicates <- lapply(list(observed = observed, simulated = simulated), function(x) replace(x, is.na(x), 0))
  kept <- colSums(!is.na(observed)) > 0L & colSums(abs(do.call(rbind, replicates)) > least_discrepancy) > 0L
  if (!any(kept)) abort("data", "The model can match any such data exactly, so there is nothing to test.")
  lapply(replicates, function(x) x[, kept, drop = FALSE])
}

#' Prepare the replicates of a bootstrap or a predictive check
#' @inheritParams simulation_check
#' @return List of what each task needs.
#' @noRd
simulation_job <- function(fit, by, ages, nsim) {
  plan <- follow_to_end(fit_plan(fit))
  warn_if_outdated(plan)
  if (isTRUE(fit_fields(fit)$settings$prior_only)) {
    abort("argument", "These draws are from the prior alone, so there is no fit to check.")
  }
  check_whole_animals(plan_data(plan))
  job <- c(replicate_job(plan, plan_sample(plan, by, ages)), list(points = fit_points(fit, nsim)))
  if (!is_mcmc(fit) && length(parameter_names(plan)) > 0L) {
    job$space <- search_space(plan)
    job$max_iterations <- if (fit$settings$max_iterations > 0L) fit$settings$max_iterations else 5000L
    # An estimate on the boundary is a start that the search cannot leave, so there is a neutral one too.
    job$starts <- cbind(
      backsolve(job$space$basis, lift_spreads(plan, fit_point(fit))), start_points(plan, 1L)
    )
  }
  job
}

#' Run one replicate of the bootstrap
#' @param i Integer: the replicate's number.
#' @inheritParams replicate_sample
#' @return List of `simulated`: the discrepancies of a simulated data set from its own refit.
#' @noRd
bootstrap_task <- function(i, job) {
  sample <- replicate_sample(job, with_new_levels(job$plan, job$points))
  coefficients <- job$points
  if (!is.null(job$space)) {
    plan <- with_histories(job$plan, sample$events, sample$end, sample$history, sample$weight)
    run <- maximise(plan, job$space, job$starts, max_iterations = job$max_iterations, hessian = FALSE)
    best <- which.max(run$loglik)
    if (!any(run$status == 1L & 2 * (run$loglik[[best]] - run$loglik) < same_deviance)) {
      abort("convergence", "The search ended: ", search_outcomes[[run$status[[best]] + 1L]], ".")
    }
    coefficients <- job$space$basis %*% run$points[, best]
    if (has_shared_levels(plan)) coefficients <- plan_level_modes(plan, coefficients)$points
  }
  list(simulated = discrepancies(job$plan, sample, coefficients))
}

#' Run one replicate of the predictive check
#' @inheritParams bootstrap_task
#' @return List of `observed` and `simulated`: the discrepancies of both from one posterior draw.
#' @noRd
predictive_task <- function(i, job) {
  draw <- job$points[, (i - 1L) %% ncol(job$points) + 1L, drop = FALSE]
  list(
    observed = discrepancies(job$plan, job$sample, draw),
    simulated = discrepancies(job$plan, replicate_sample(job, draw), draw)
  )
}

#' Rank the observed discrepancies among the simulated ones
#'
#' Each is standardised over all data sets, the real one among them, so that under the model they are
#' exchangeable. The overall test sums the squares.
#' @param replicates List of `observed` (one row, or one for each replicate) and `simulated`: matrices
#'   with a column for each discrepancy.
#' @return Data frame of `test`, `observed`, `simulated` (both means) and `p_value`.
#' @noRd
replicate_tests <- function(replicates) {
  all <- rbind(colMeans(replicates$observed), replicates$simulated)
  spread <- pmax(apply(all, 2L, stats::sd), 1e-3)
  signed <- colnames(all) %in% two_sided
  scores <- lapply(replicates, function(values) {
    z <- (t(values) - colMeans(all)) / spread
    z[signed, ] <- abs(z[signed, ])
    rbind(z, colSums(pmax(z, 0)^2))
  })
  beyond <- rowSums(scores$simulated >= c(scores$observed) - 1e-3)
  new_frame(list(
    test = c(colnames(all), "overall"), observed = c(unname(all[1L, ]), NA),
    simulated = c(unname(colMeans(replicates$simulated)), NA), p_value = unname(beyond + 1) / nrow(all)
  ))
}
