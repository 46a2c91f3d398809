# Likelihood-ratio tests.

sparse_heading <- "The data are sparse, so simulation gave the p-value of"

#' Likelihood-ratio tests
#'
#' Orders fits by rank and tests each against the one before. The statistic is the fall in deviance,
#' divided by c-hat, and its degrees of freedom are the rise in rank. That is the model's own rank (see
#' [identifiability()]), which does not fall when data are sparse. A count of only the parameters that
#' happen to have data would reject true models far too often.
#'
#' With sparse data the statistic does not follow the chi-squared distribution. So if the larger fit has
#' estimates on or near the boundary, data are simulated from the smaller fit and both models are fitted to
#' them. If those statistics clearly stray from the chi-squared distribution, the p-value comes from a
#' gamma distribution with their mean and variance, and the heading says so. Your random numbers are not used.
#'
#' The test holds only if the smaller model is a special case of the larger. If the two data sets
#' list the same records in the same order, `anova()` checks this numerically and warns if it is not.
#' Where the smaller model has fewer hidden classes, or a probability fixed at 0, the chi-squared distribution
#' is only a rough guide.
#'
#' A standard deviation cannot be below 0. So if the larger model adds [random-effects], the p-value comes
#' from a mixture of chi-squared distributions (Self and Liang 1987): for one added effect, it is half the
#' usual one. With several effects, or few levels, the test errs on the side of keeping the smaller model.
#'
#' @param object,... Two or more fits from [fit_ml()] that [compare_models()] can compare.
#' @inheritParams compare_models
#' @param replicates Integer: the number of data sets to simulate if the data are sparse; 0 for none.
#' @return A table of class `anova`, with a row for each fit: `Rank`, `Deviance`, `Df`, `Chisq` and
#'   `Pr(>Chisq)`.
#' @references Self, S. G. and Liang, K.-Y. (1987) Asymptotic properties of maximum likelihood estimators and
#'   likelihood ratio tests under nonstandard conditions. *Journal of the American Statistical Association*
#'   82, 605-610.
#' @importFrom stats anova
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' constant <- fit_ml(model_cjs(), example_histories("dipper"))
#' anova(constant, update(constant, phi ~ time))
anova.multievent_ml <- function(object, ..., c_hat = NULL, replicates = 100) {
  replicates <- check_count(replicates, "replicates", min = 0L)
  if (replicates %in% 1:19) abort("argument", "`replicates` must be 20 or more, or 0 for no simulation.")
  fits <- collect_fits(list(object, ...))
  if (length(fits) < 2L) abort("argument", "anova() needs two or more fits, one nested in the other.")
  check_comparable(fits)
  c_hat <- common_c_hat(fits, c_hat)
  fits <- on_equal_terms(fits)
  rank <- vapply(fits, model_rank, 0)
  fits <- fits[order(rank)]
  rank <- sort(rank)
  valid <- vapply(seq_along(fits), function(k) k > 1L && check_test_pair(fits[k - 1:0], rank[k - 1:0]), NA)
  deviance <- vapply(fits, stats::deviance, 0)
  df <- c(NA, diff(rank))
  statistic <- c(NA, -diff(deviance)) / c_hat
  statistic <- ifelse(statistic * c_hat < -same_deviance, NA, pmax(statistic, 0))
  n_zero <- c(0L, diff(vapply(fits, function(fit) length(deviation_names(fit_plan(fit))), 0L)))
  p_value <- unlist(Map(boundary_p_value, statistic, df, ifelse(valid, n_zero, 0L)))
  simulated <- integer()
  # No sparseness turns a p-value of a billionth into a large one.
  for (k in which(valid & p_value > 1e-9 & replicates > 0L)) {
    better <- if (is_sparse(fits[[k]])) sparse_p_value(fits[k - 1:0], statistic[[k]], df[[k]], replicates)
    p_value[[k]] <- better %||% p_value[[k]]
    if (!is.null(better)) simulated <- c(simulated, k)
  }
  table <- data.frame(rank, deviance, df, statistic, p_value)
  dimnames(table) <- list(seq_along(fits), c("Rank", "Deviance", "Df", "Chisq", "Pr(>Chisq)"))
  heading <- c(
    paste0("Likelihood-ratio tests", if (c_hat != 1) paste(", with c-hat", signif(c_hat, 4L)), "\n"),
    paste0("Model ", seq_along(fits), ": ", names(fits), collapse = "\n"),
    if (any(valid & n_zero > 0L)) "The p-values allow for a standard deviation not going below 0",
    if (length(simulated) > 0L) paste(sparse_heading, "model", toString(simulated))
  )
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' The p-value of a likelihood ratio, where the smaller model puts some standard deviations at 0
#' @param statistic,df Numbers.
#' @param n_zero Integer: how many. Each is estimated at 0 half of the time, and then costs no freedom.
#' @return Number.
#' @noRd
boundary_p_value <- function(statistic, df, n_zero) {
  if (n_zero > 0L && isTRUE(statistic < 1e-6)) {
    return(1)
  }
  tails <- stats::pchisq(statistic, pmax(df - 0:n_zero, 0), lower.tail = FALSE)
  sum(stats::dbinom(0:n_zero, n_zero, 0.5) * tails)
}

#' Refuse a test that means nothing, and warn of one that is in doubt
#' @param fits Named list of two ML fits, the smaller first.
#' @param ranks Their models' ranks.
#' @return Flag: is it a regular test?
#' @noRd
check_test_pair <- function(fits, ranks) {
  small <- fits[[1L]]
  large <- fits[[2L]]
  labels <- paste0("`", names(fits), "`")
  if (ranks[[1L]] == ranks[[2L]]) {
    abort(
      "comparison", labels[[1L]], " and ", labels[[2L]], " have the same rank, so neither is a simpler ",
      "case of the other. Use compare_models()."
    )
  }
  nested <- !isFALSE(is_nested(fit_plan(small), fit_plan(large)))
  if (!nested) {
    warn(
      "comparison", labels[[1L]], " does not seem to be a special case of ", labels[[2L]],
      ", so the test is not valid. Use compare_models()."
    )
  } else if (!small$converged || !large$converged) {
    warn("convergence", labels[[1L + small$converged]], " did not converge, so its test cannot be trusted.")
  } else if (2 * (small$loglik - large$loglik) > same_deviance) {
    warn(
      "convergence", labels[[2L]], " fits worse than the smaller ", labels[[1L]], ". Either they are not ",
      "nested, or it missed its best optimum and needs more `starts`."
    )
  }
  if (small$model$classes != large$model$classes) {
    warn(
      "comparison", labels[[1L]], " and ", labels[[2L]], " have different numbers of classes, for which ",
      "the chi-squared distribution is only a rough guide."
    )
  }
  nested && small$model$classes == large$model$classes
}

#' The p-value of a test on sparse data, from simulations under the smaller model
#' @param statistic,df Numbers.
#' @inheritParams check_test_pair
#' @inheritParams anova.multievent_ml
#' @return Number; `NULL` where the chi-squared distribution serves, or nothing can be simulated.
#' @noRd
sparse_p_value <- function(fits, statistic, df, replicates) {
  null <- tryCatch(with_seed(1L, null_statistics(fits, replicates)), multievent_error = function(error) {
    warn(
      "comparison", "These data are sparse, so the p-value may be wrong, and no simulation could check it. ",
      conditionMessage(error)
    )
    NULL
  })
  # Two Monte Carlo errors of the mean and of the variance, relative to those of chi-squared.
  errors <- 2 * sqrt(c(2 / df, 2 + 12 / df) / length(null))
  if (!is.null(null) && any(abs(c(mean(null) / df, stats::var(null) / (2 * df)) - 1) >= errors)) {
    scale <- max(stats::var(null) / mean(null), 1e-3, na.rm = TRUE)
    stats::pgamma(statistic, max(mean(null), 1e-3) / scale, scale = scale, lower.tail = FALSE)
  }
}

#' Are the data too sparse to trust the chi-squared distribution?
#' @param fit An ML fit.
#' @return Flag: is any estimate on or near the boundary?
#' @noRd
is_sparse <- function(fit) {
  near <- function(name) any(is_near_boundary(judge_quantity(fit, plan_quantity(fit_plan(fit), name))))
  any(vapply(fit$model$parameters, near, NA))
}

#' Simulate the distribution of a likelihood ratio under the smaller model
#' @inheritParams sparse_p_value
#' @return Double vector: the statistic in data simulated from the smaller fit.
#' @noRd
null_statistics <- function(fits, replicates) {
  job <- paired_simulation(fit_plan(fits[[1L]]), fit_plan(fits[[2L]]))
  job$points <- fit_points(fits[[1L]])
  results <- run_tasks(replicates, null_statistic, job)
  failed <- have_failed(results)
  if (mean(failed) > 0.2) abort("convergence", conditionMessage(results[failed][[1L]]))
  unlist(results[!failed])
}

#' Simulate one data set, and fit both models to it
#' @param i Integer: the replicate.
#' @param job List for `replicate_sample()`. Its sample's `group` is a history of the `large` plan.
#' @return Number.
#' @noRd
null_statistic <- function(i, job) {
  sample <- replicate_sample(job, with_new_levels(job$plan, job$points))
  best <- unlist(Map(function(plan, history) {
    space <- search_space(plan)
    points <- start_points(plan, if (plan_model(plan)$classes > 1L) 5L else 1L)
    plan <- with_histories(plan, sample$events, sample$end, history, sample$weight)
    run <- maximise(plan, space, points, hessian = FALSE)
    max(search_again(plan, space, run, which.max(run$loglik), FALSE, 1L, 5000L)$loglik)
  }, job[c("plan", "large")], sample[c("history", "group")]))
  max(2 * diff(best), 0)
}
