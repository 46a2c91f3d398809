# The coefficients under which hidden states are found.

#' @param fit A fit.
#' @param most Integer.
#' @return Double matrix of coefficients by points: the estimates, or evenly spaced posterior draws.
#' @noRd
spaced_coefficients <- function(fit, most) {
  if (!is_mcmc(fit)) {
    return(coefficient_columns(fit$coefficients))
  }
  points <- coefficient_draws(fit)
  points[, round(seq(1, ncol(points), length.out = min(most, ncol(points)))), drop = FALSE]
}

#' @param n Integer.
#' @inheritParams spaced_coefficients
#' @return Double matrix of coefficients by `n` points: the estimates, or posterior draws taken at
#'   random, none twice until all are used.
#' @noRd
sampled_coefficients <- function(fit, n) {
  points <- spaced_coefficients(fit, Inf)
  points[, rep_len(sample.int(ncol(points)), n), drop = FALSE]
}

#' Draws from an ML fit's normal approximation, without those that the likelihood rules out
#' @param fit An ML fit.
#' @param plan Its plan.
#' @inheritParams sampled_coefficients
#' @return Double matrix of coefficients by `n` draws.
#' @noRd
plausible_coefficients <- function(fit, plan, n) {
  if (ncol(covariance_root(fit)) == 0L) {
    return(sampled_coefficients(fit, n))
  }
  rise <- function(steps) 2 * (fit$loglik - plan_loglik(plan, fit$coefficients + steps)$loglik) / fit$c_hat
  root <- narrow_root(covariance_root(fit), rise)
  most <- stats::qchisq(1 - 1e-6, ncol(root))
  kept <- NULL
  for (attempt in seq_len(100L)) {
    wanted <- max(n - length(kept) / nrow(root), n %/% 4L, 20L)
    steps <- root %*% matrix(stats::rnorm(ncol(root) * wanted), ncol(root))
    kept <- cbind(kept, steps[, which(rise(steps) < most), drop = FALSE])
    if (ncol(kept) >= n) {
      return(fit$coefficients + kept[, seq_len(n), drop = FALSE])
    }
  }
  abort(
    "parameters", "The likelihood is too far from normal to draw parameters from this fit. ",
    "Use fit_mcmc(), or a simpler model."
  )
}

#' Warn if the normal approximation leaves out much of an estimate's uncertainty
#' @inheritParams plausible_coefficients
#' @noRd
warn_held_estimates <- function(fit, plan) {
  table <- estimates(fit, plan$model$parameters)
  held <- which(table$status == "boundary" | table$upper - table$lower > 0.9)
  if (length(held) > 0L) {
    warn(
      "boundary", "Estimates of ", listed(unique(table$parameter[held])), " are on or near a boundary, or ",
      "barely determined. The draws take them as almost known, so the intervals may be too narrow, ",
      "above all those for the population. Use fit_mcmc()."
    )
  }
}

#' Shorten the axes along which the curvature misleads
#'
#' Near a boundary the standard error of a logit is huge, and a normal draw would often reach the
#' opposite boundary. Two standard errors should raise the deviance by 4; an axis is shortened until
#' they raise it by no more than 16.
#' @param root Double matrix from `covariance_root()`.
#' @param rise Function of a matrix of steps that returns the rise in deviance for each.
#' @return `root`.
#' @noRd
narrow_root <- function(root, rise) {
  open <- seq_len(ncol(root))
  for (attempt in seq_len(60L)) {
    rises <- matrix(rise(cbind(2 * root[, open, drop = FALSE], -2 * root[, open, drop = FALSE])), ncol = 2L)
    # One side without valid probabilities is a wall, which rejection deals with.
    walled <- is.finite(rises[, 1L]) != is.finite(rises[, 2L]) & colSums(root^2)[open] < 1
    rises[!is.finite(rises)] <- Inf
    open <- open[ifelse(walled, pmin(rises[, 1L], rises[, 2L]), pmax(rises[, 1L], rises[, 2L])) > 16]
    if (length(open) == 0L) break
    root[, open] <- 0.7 * root[, open]
  }
  root
}
