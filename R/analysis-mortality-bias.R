# The correlation that additive causes of death show because they compete.

#' The intrinsic bias in the correlation between two causes of death
#'
#' An animal that dies of one cause cannot die of another, so the two probabilities correlate
#' negatively over the years even when the causes are additive. `intrinsic_bias()` gives that
#' correlation, from the appendix of Schaub and Lebreton (2004). `bias_sensitivity()` tabulates it over
#' values of natural survival, which is seldom known; the table has a `plot()` method.
#'
#' With natural survival \eqn{S_0} (survival if the added cause did not exist) and added mortality
#' \eqn{M}, the bias is
#' \deqn{-1 / \sqrt{1 + cv^2(1 - S_0) / cv^2(1 - M) + cv^2(1 - S_0)},}
#' where \eqn{cv} is the coefficient of variation between years. It is exact if the added cause acts
#' first, and approximate if the causes act together. It is a correlation of *probabilities*, and does
#' not apply on the scale of a link.
#'
#' @param survival_mean,survival_variance Numeric vectors: the mean of natural survival, and its
#'   variance between years. `intrinsic_bias()` recycles single values; `bias_sensitivity()` takes every
#'   combination.
#' @param mortality_mean,mortality_variance Numeric vectors: the same for the added mortality. Use its
#'   process variance, as from [variance_components()].
#' @return `intrinsic_bias()` returns a numeric vector, from -1 to 0. `bias_sensitivity()` returns a data
#'   frame of `survival_mean`, `survival_variance` and `bias`. For a fit, `bias` is a posterior mean,
#'   and `corrected`, `lower` and `upper` are the `"probability"` measure of [additivity()].
#' @family analyses of mortality
#' @inherit model_mortality references
#' @export
#' @examples
#' # First-year storks and power lines
#' intrinsic_bias(0.65, 0.04, mortality_mean = 0.25, mortality_variance = 0.03)
#' sensitivity <- bias_sensitivity(c(mean = 0.25, variance = 0.03))
#' head(sensitivity)
#' plot(sensitivity)
intrinsic_bias <- function(survival_mean, survival_variance, mortality_mean, mortality_variance) {
  sizes <- lengths(list(survival_mean, survival_variance, mortality_mean, mortality_variance))
  if (!all(sizes %in% c(1L, max(sizes)))) abort("argument", "The arguments need one value, or equally many.")
  survival <- check_moments(survival_mean, survival_variance, "natural survival")
  mortality <- check_moments(mortality_mean, mortality_variance, "the added mortality")
  if (any(mortality$variance == 0)) {
    abort("argument", "The variance of the added mortality must be above 0: a constant has no correlation.")
  }
  competing_correlation(survival, mortality)
}

#' The correlation of two additive causes that compete
#' @param survival,mortality Lists of `mean` and `variance`.
#' @return Double vector: the intrinsic bias.
#' @noRd
competing_correlation <- function(survival, mortality) {
  natural <- survival$variance / (1 - survival$mean)^2
  -1 / sqrt(1 + natural * (1 - mortality$mean)^2 / mortality$variance + natural)
}

#' Refuse a mean and a variance that no probability can have
#' @param mean,variance The arguments.
#' @param what String: the probability that they describe.
#' @return List of `mean` and `variance`.
#' @noRd
check_moments <- function(mean, variance, what) {
  if (!is.numeric(mean) || length(mean) == 0L || !isTRUE(all(mean > 0 & mean < 1))) {
    abort("argument", "The mean of ", what, " must lie between 0 and 1.")
  }
  if (!is.numeric(variance) || length(variance) == 0L || !isTRUE(all(variance >= 0))) {
    abort("argument", "The variance of ", what, " must be a number, 0 or more.")
  }
  wrong <- which(variance > mean * (1 - mean))[1L]
  if (!is.na(wrong)) {
    abort(
      "argument", "No probability with a mean of ", rep_len(mean, wrong)[[wrong]], " has a variance of ",
      rep_len(variance, wrong)[[wrong]], ", as given for ", what, ". Is it a standard deviation?"
    )
  }
  list(mean = as.double(mean), variance = as.double(variance))
}

#' Check a mean and a variance that are given as one vector
#' @param x The argument: a named mean and variance.
#' @param name String: its name.
#' @param other String: what else it may be.
#' @return As `check_moments()`.
#' @noRd
check_named_moments <- function(x, name, other) {
  if (!is.numeric(x) || length(x) != 2L || !setequal(names(x), c("mean", "variance"))) {
    abort("argument", "`", name, "` must be ", other, ", or such as `c(mean = 0.7, variance = 0.01)`.")
  }
  check_moments(x[["mean"]], x[["variance"]], paste0("`", name, "`"))
}

#' @rdname intrinsic_bias
#' @param mortality The added mortality: `c(mean = , variance = )`, or a fit as for [additivity()].
#' @inheritParams additivity
#' @export
bias_sensitivity <- function(mortality, survival_mean = seq(0.5, 0.9, by = 0.1),
                             survival_variance = c(0.001, 0.005, 0.01, 0.02, 0.04), causes = NULL,
                             level = 0.95) {
  level <- check_level(level)
  grid <- new_frame(c(expand.grid(survival_mean = survival_mean, survival_variance = survival_variance)))
  check_moments(grid$survival_mean, grid$survival_variance, "natural survival")
  if (is_mcmc(mortality)) {
    effects <- yearly_effects(mortality, check_cause_pair(mortality, causes))
    moments <- probability_moments(mortality, effects)
    warn_if_unconverged(mortality)
    bias <- do.call(rbind, Map(function(mean, variance) {
      competing_correlation(list(mean = mean, variance = variance), moments)
    }, grid$survival_mean, grid$survival_variance))
    corrected <- summarise_draws(rep(moments$correlation, each = nrow(grid)) - bias, level)
    grid[c("bias", "corrected", "lower", "upper")] <- c(list(rowMeans(bias)), corrected[-2L])
  } else {
    if (!is.null(causes)) warn("argument", "`causes` is for a fit.")
    moments <- check_named_moments(mortality, "mortality", "a fit from fit_mcmc()")
    grid$bias <- intrinsic_bias(grid$survival_mean, grid$survival_variance, moments$mean, moments$variance)
  }
  structure(grid, class = c("multievent_sensitivity", "data.frame"))
}
