# The estimate, standard error, interval and status of any quantity, from either kind of fit.

result_columns <- c("estimate", "se", "lower", "upper", "status")

interval_methods <- c("auto", "delta", "profile")

#' Summarise a quantity: every analysis reports through this
#' @param fit A fit of either kind.
#' @param quantity A quantity.
#' @param level Number.
#' @param method String: for an ML fit, one of `interval_methods`.
#' @param judged List from `judge_quantity()`, for a caller that needs it too.
#' @return List of the `result_columns`. The attribute `judged` is from `judge_quantity()`.
#' @noRd
summarise_quantity <- function(fit, quantity, level = 0.95, method = "auto",
                               judged = judge_quantity(fit, quantity)) {
  local_progress("Intervals")
  if (is_mcmc(fit)) {
    values <- quantity_draws(quantity, fit_points(fit))
    if (quantity$scale == "probability") check_proper(values)
    return(c(summarise_draws(values, level), judged["status"]))
  }
  summary <- `attr<-`(delta_summary(fit, quantity, judged, level), "judged", judged)
  if (!is.null(quantity$block) && method != "delta") {
    return(add_spread_limits(summary, fit, quantity, level))
  }
  switch(method,
    delta = summary,
    auto = add_likelihood_limits(summary, fit, quantity, level),
    profile = add_profile_limits(summary, fit, quantity, level)
  )
}

#' @param points Double matrix of coefficients by posterior draws.
#' @inheritParams summarise_quantity
#' @return Double matrix of rows by draws. Numbers of animals include the luck of capture, the same each time.
#' @noRd
quantity_draws <- function(quantity, points) {
  if (is.null(quantity$drawn)) {
    return(quantity$value(points))
  }
  pmax(
    with_seed(1L, quantity$drawn(points)),
    if (is.null(quantity$least)) -Inf else quantity$least(rowMeans(points))
  )
}

#' @param method The user's argument.
#' @inheritParams summarise_quantity
#' @return String: one of `interval_methods` that suits the fit.
#' @noRd
check_interval_method <- function(method, fit) {
  method <- check_choice(method, "method", interval_methods)
  if (method != "auto") fit_fields(fit, "ml")
  method
}

#' Standard errors by the delta method, and Wald intervals
#' @inheritParams summarise_quantity
#' @return List of the `result_columns`.
#' @noRd
delta_summary <- function(fit, quantity, judged, level) {
  value <- judged$value
  se <- judged$se
  if (!is.null(quantity$typical)) {
    value <- c(quantity$value(fit_point(fit)))
    se <- quantity_errors(fit, quantity)
  }
  se[judged$status %in% c("boundary", "not identifiable")] <- NA
  if (quantity$scale == "probability") {
    check_proper(judged$value)
    at_edge <- judged$status == "boundary" & judged$distance < wall_distance
    exact <- at_edge & ((quantity$typical$monotone %||% TRUE) | judged$value < 0.5)
    value <- ifelse(exact, round(judged$value), pmin(pmax(value, 0), 1))
  }
  if (!is.null(quantity$least)) {
    least <- quantity$least(fit_point(fit))
    return(c(count_summary(value, se, least, if (quantity$expected) 0 else least, level), judged["status"]))
  }
  c(list(estimate = value, se = se), wald_limits(value, se, quantity$scale, level), judged["status"])
}

#' Refuse probabilities outside 0 to 1
#' @param value Double vector or matrix.
#' @noRd
check_proper <- function(value) {
  if (any(range_distance(value, "probability") < -wall_distance)) {
    abort(
      "newdata", "The link gives a probability of ", signif(value[which.max(abs(value - 0.5))], 3L),
      " at some of these values. Log and identity links hold only within the range of the data."
    )
  }
}

#' @param fit An ML fit.
#' @param slopes Double matrix of results by coefficients.
#' @return Double vector: their standard errors, which allow for c-hat.
#' @noRd
delta_errors <- function(fit, slopes) sqrt(rowSums(result_root(fit, slopes)^2))

#' @param slopes Double matrix: the quantity's gradient at the estimates.
#' @inheritParams summarise_quantity
#' @return Double vector: the standard errors of its rows, with any variance of its own.
#' @noRd
quantity_errors <- function(fit, quantity, slopes = quantity$gradient(fit_point(fit))) {
  own <- if (is.null(quantity$variance)) 0 else quantity$variance(fit_point(fit))
  sqrt(delta_errors(fit, slopes)^2 + fit$c_hat * own)
}

#' A square root of the covariance of an ML fit's point
#'
#' The shared levels of random effects follow the parameters, and have errors of their own as well.
#' @param fit An ML fit.
#' @param used Logical vector by coefficient: those that will be asked about.
#' @return Double matrix of coefficients by the determined directions, and then by those errors.
#' @noRd
covariance_root <- function(fit, used = !logical(nrow(fit$directions))) {
  known <- fit$information > 0 & is.finite(fit$information)
  errors <- sqrt(fit$c_hat / fit$information[known])
  root <- fit$directions[, known, drop = FALSE] * rep(errors, each = nrow(fit$directions))
  levels <- fit[["level_errors"]]
  if (is.null(levels)) {
    return(root)
  }
  # Levels that are apart are kept in shared columns, although their errors are independent.
  apart <- levels$apart %||% matrix(0L, 0L, 0L)
  shared <- seq_len(ncol(levels$root)) <= ncol(apart)
  own <- lapply(which(rowSums(array(used[apart], dim(apart))) > 0), function(level) {
    levels$root[, shared, drop = FALSE] * seq_len(nrow(root)) %in% apart[level, ]
  })
  cbind(root, sqrt(fit$c_hat) * do.call(cbind, c(list(levels$root[, !shared, drop = FALSE]), own)))
}

#' @inheritParams delta_errors
#' @return Double matrix with a row for each result: a square root of their covariance.
#' @noRd
result_root <- function(fit, slopes) slopes %*% covariance_root(fit, colSums(slopes != 0, na.rm = TRUE) > 0)

#' @param fit An ML fit.
#' @param slopes Double matrix of estimates by coefficients.
#' @return Double matrix: the sampling covariance of those estimates.
#' @noRd
sampling_covariance <- function(fit, slopes) tcrossprod(result_root(fit, slopes))

#' Summarise one coefficient, or any column of an MCMC fit
#' @param name String.
#' @inheritParams summarise_quantity
#' @return List of the `result_columns`, or `NULL` if the fit has no such thing.
#' @noRd
summarise_coefficient <- function(fit, name, level) {
  if (is_mcmc(fit) && name %in% colnames(fit[[1L]])) {
    c(summarise_draws(rbind(c(all_draws(fit, name))), level), status = status_of())
  } else if (name %in% distribution_names(fit_plan(fit))) {
    summarise_quantity(fit, plan_quantity(fit_plan(fit), name), level)[result_columns]
  } else if (!is_mcmc(fit) && name %in% names(fit$coefficients)) {
    found <- list(estimate = fit$coefficients[[name]], se = sqrt(stats::vcov(fit)[name, name]))
    c(found, wald_limits(found$estimate, found$se, "real", level), status = status_of(open = is.na(found$se)))
  }
}
