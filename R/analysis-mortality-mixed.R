# The second step of the two-step method: a normal mixed model of estimates whose sampling
# covariance is known, y ~ N(x beta, sampling + sum(variances * patterns)).

#' Yearly estimates and their sampling covariance, on a scale
#' @param fit An ML fit.
#' @param series List of series.
#' @param tables List of their estimates.
#' @param group String.
#' @param scale String: "natural", "logit" or "log".
#' @return List of `y`, `sampling`, each estimate's `series` and `occasion`, the number `left_out`
#'   for having no standard error, and whether any of those is `on_boundary`.
#' @noRd
yearly_sample <- function(fit, series, tables, group, scale) {
  statuses <- unlist(lapply(tables, function(table) table$status[table$group == group]))
  rows <- lapply(tables, function(table) which(table$group == group & table$status == "estimated"))
  column <- function(name) unlist(Map(function(table, i) table[[name]][i], tables, rows), use.names = FALSE)
  slopes <- Map(function(one, i) one$gradient(fit_point(fit))[i, , drop = FALSE], series, rows)
  free <- Map(function(one, x) is_full_rank(tcrossprod(x[, one$columns, drop = FALSE])), series, slopes)
  scaled <- rescale_estimates(column("estimate"), do.call(rbind, slopes), scale, series[[1L]]$scale)
  sampling <- sampling_covariance(fit, scaled$slopes)
  if (!all(unlist(free), is_full_rank(sampling))) {
    abort(
      "formula", "The model ties the yearly values of ", listed(vapply(series, `[[`, "", "name")),
      " together, so their spread comes from the formula and not from the years. Give each its own effect ",
      "of `time`."
    )
  }
  list(
    y = scaled$value, sampling = sampling,
    series = rep(seq_along(rows), lengths(rows)), occasion = column("occasion"),
    left_out = sum(!statuses %in% c("estimated", "fixed")), on_boundary = "boundary" %in% statuses
  )
}

#' Move estimates and their gradients to another scale
#' @param value Double vector of estimates.
#' @param slopes Their gradients, by row.
#' @param range String: the `scale` of their quantity.
#' @inheritParams yearly_sample
#' @return List of `value` and `slopes` on that scale.
#' @noRd
rescale_estimates <- function(value, slopes, scale, range) {
  if (scale == "logit" && range != "probability") {
    abort("argument", "The logit scale is for probabilities. Use `scale = \"log\"` for growth.")
  }
  scale <- scales[[c(natural = "real", logit = "probability", log = "positive")[[scale]]]]
  list(value = scale$link(value), slopes = slopes * scale$slope(value))
}

#' Is a covariance of full rank?
#' @param sampling Double matrix: a covariance.
#' @return Flag: could each estimate have come out differently, given the others?
#' @noRd
is_full_rank <- function(sampling) {
  eigenvalues <- function() eigen(stats::cov2cor(sampling), symmetric = TRUE, only.values = TRUE)$values
  length(sampling) == 0L || all(diag(sampling) > 0) && min(eigenvalues()) > 1e-9
}

#' The likelihood of the mixed model, with the means at their best
#' @param variances Double vector.
#' @param x Double matrix: the design of the means.
#' @param patterns List of matrices: the covariance for a unit of each variance.
#' @param restricted Flag: REML.
#' @param sample List from `yearly_sample()`.
#' @return List of the `deviance` (less a constant), its `gradient`, the variances' expected
#'   `information`, and the means `beta` with their `covariance`.
#' @noRd
mixed_likelihood <- function(variances, sample, x, patterns, restricted) {
  root <- chol(Reduce(`+`, Map(`*`, variances, patterns), sample$sampling))
  precision <- chol2inv(root)
  weighted <- precision %*% x
  mean_root <- chol(crossprod(x, weighted))
  covariance <- chol2inv(mean_root)
  beta <- c(covariance %*% crossprod(weighted, sample$y))
  residual <- sample$y - c(x %*% beta)
  pull <- c(precision %*% residual)
  if (restricted) precision <- precision - weighted %*% tcrossprod(covariance, weighted)
  products <- lapply(patterns, function(pattern) precision %*% pattern)
  traces <- lapply(products, function(a) vapply(products, function(b) sum(a * t(b)), 0))
  slope <- function(product, pattern) sum(diag(product)) - sum(pull * (pattern %*% pull))
  list(
    deviance = 2 * sum(log(diag(root))) + sum(residual * pull) + restricted * 2 * sum(log(diag(mean_root))),
    gradient = mapply(slope, products, patterns), information = do.call(rbind, traces) / 2, beta = beta,
    covariance = covariance
  )
}

#' Maximise over variances of 0 or more, from each corner and the middle
#' @inheritParams mixed_likelihood
#' @return As `mixed_likelihood()`, with the `variances`.
#' @noRd
fit_mixed <- function(sample, x, patterns, restricted) {
  unit <- max(mean(stats::.lm.fit(x, sample$y)$residuals^2), min(diag(sample$sampling)))
  at <- function(share) mixed_likelihood(pmax(share, 0) * unit, sample, x, patterns, restricted)
  starts <- unique(rbind(diag(length(patterns)), 0.01, 0.3))
  runs <- lapply(seq_len(nrow(starts)), function(i) {
    stats::nlminb(starts[i, ], function(s) at(s)$deviance, function(s) at(s)$gradient * unit, lower = 0)
  })
  best <- runs[[which.min(vapply(runs, `[[`, 0, "objective"))]]$par
  best[best < 1e-8] <- 0
  c(list(variances = best * unit), at(best))
}
