# Process variance and process correlation, by the two-step method.

# Fewer yearly estimates than this say nothing of a variance.
least_years <- 3L

#' Process variance and correlation of yearly estimates
#'
#' Yearly estimates vary because the true rates do (*process* variance) and because they come from a
#' sample. This separates the two, by the two-step method of Schaub and Lebreton (2004): it takes the
#' estimates of a fit with their full sampling covariance, and fits a normal mixed model to them.
#' Each group, such as an age class, is analysed by itself.
#'
#' With two parameters, the rates of year \eqn{i} are \eqn{\mu_A + U_A(i) + V(i)} and
#' \eqn{\mu_B + U_B(i) - V(i)}. The variance of the shared term \eqn{V} makes the process correlation
#' negative, and the Wald test asks whether it is above 0. The test is one-sided, and a
#' likelihood-ratio test stands beside it. This model cannot give a positive correlation; for that,
#' use `shared = "same"`.
#'
#' Competing causes of death correlate negatively even when they are additive, so hold the
#' correlation against [intrinsic_bias()] and not against 0. [additivity()] needs neither that
#' correction nor the normal approximation.
#'
#' Estimates on the boundary or not identifiable have no standard error. They are left out and
#' counted; as they are the most extreme years, many of them make the variances too small. A
#' variance whose likelihood is highest at 0 is *not estimable*: sampling error can explain the
#' spread, which does not show that the rate is constant. Standard errors of the others come from
#' the expected information.
#'
#' The method takes sampling errors as normal, with a known covariance. That fails on the natural scale
#' when estimates are near 0 or 1, or share an error in proportion to their size, as from an uncertain
#' recovery rate. The mean then strays from the estimates, and a note says so. The logit and log scales
#' help only if the estimates are precise. Otherwise the years that came out near the boundary get large
#' errors and little weight, which biases the mean and makes the variances too small. A note says that too.
#' A yearly random effect in [fit_mcmc()], as in `phi ~ (1 | time)`, has neither fault.
#'
#' @param fit A fit from [fit_ml()], in which each parameter has its own effect of `time`.
#' @param parameter Character vector: one or two parameters, causes or derived quantities. By default
#'   the mortalities, if the model has one or two.
#' @param method `"REML"`, or `"ML"` as in the paper, which gives smaller variances.
#' @param scale The scale on which rates vary normally: `"natural"`, `"logit"` or `"log"`.
#' @param shared Does the shared term move two rates in `"opposite"` directions or the `"same"`?
#' @param group The groups to analyse, by their names in the result or by number; by default all.
#' @param ... Not used.
#' @return A list of class `multievent_components`, with data frames by `group`:
#'   * `components`: each `component`'s `variance`, `se` and `status`;
#'   * `means`: each `parameter`'s `mean` and `se`, its whole process `sd`, and its number of `years`;
#'   * `correlation`, for two parameters: the process correlation's `estimate` and `se`, the Wald
#'     test's `z` and `p_wald`, and the likelihood-ratio test's `p_ratio`;
#'
#'   and `notes`, in words.
#' @family analyses of mortality
#' @inherit model_mortality references
#' @export
#' @examples
#' model <- model_mortality(
#'   m_power ~ I(Age > 0) * time, m_other ~ I(Age > 0) * time, r_other ~ I(Age > 0),
#'   p ~ time, fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' set.seed(1)
#' fit <- fit_ml(model, stork)
#' variance_components(fit, method = "ML")
#' variance_components(fit, "survival", scale = "logit", group = 1)
variance_components <- function(fit, parameter = NULL, method = c("REML", "ML"),
                                scale = c("natural", "logit", "log"), shared = c("opposite", "same"),
                                group = NULL, ...) {
  check_no_dots(...)
  plan <- fit_plan(check_ml_fit(fit))
  settings <- list(
    parameter = check_series_names(parameter, 1:2, plan),
    method = check_choice(method, "method", c("REML", "ML")),
    scale = check_choice(scale, "scale", c("natural", "logit", "log")),
    shared = check_choice(shared, "shared", c("opposite", "same"))
  )
  series <- sapply(settings$parameter, yearly_series, plan = plan, simplify = FALSE)
  tables <- lapply(series, series_estimates, fit = fit, method = "delta")
  parts <- lapply(check_groups(tables, group), function(group) {
    group_components(yearly_sample(fit, series, tables, group, settings$scale), group, settings)
  })
  result <- list(
    components = stack_field(parts, "components"), means = stack_field(parts, "means"),
    correlation = stack_field(parts, "correlation"), notes = as.character(stack_field(parts, "note")),
    settings = settings,
    competing = fit$model$kind == "mortality" && all(settings$parameter %in% fit$model$rates)
  )
  structure(result, class = "multievent_components")
}

#' Analyse one group's yearly estimates
#' @param sample List from `yearly_sample()`.
#' @param group String.
#' @param settings List of the arguments of `variance_components()`.
#' @return List of its `components`, `means`, `correlation` and `note`.
#' @noRd
group_components <- function(sample, group, settings) {
  parameter <- settings$parameter
  paired <- length(parameter) == 2L
  component <- c(parameter, if (paired) "shared")
  years <- tabulate(sample$series, length(parameter))
  sign <- if (settings$shared == "same") 1 else -1
  left_out <- paste(count_of(sample$left_out, "estimate"), "on the boundary or not identifiable, left out.")
  if (min(years, if (paired) sum(duplicated(sample$occasion))) >= least_years) {
    found <- estimate_components(sample, sign, settings$method == "REML")
    notes <- c(zero_notes(component[found$variances == 0]), mean_warning(sample, found, settings))
  } else {
    unknown <- rep(NA_real_, length(component))
    found <- list(variances = unknown, se = unknown, beta = NA_real_, beta_se = NA_real_)
    notes <- paste("Nothing is estimable: fewer than", least_years, "years have usable estimates.")
  }
  notes <- c(if (sample$left_out > 0L) left_out, notes)
  variance <- found$variances
  status <- ifelse(is.na(found$se), "not estimable", "estimated")
  total <- variance[seq_along(parameter)] + if (paired) variance[[3L]] else 0
  list(
    components = data.frame(group, component, variance, se = found$se, status),
    means = data.frame(group, parameter, mean = found$beta, se = found$beta_se, sd = sqrt(total), years),
    correlation = if (paired) data.frame(group, process_correlation(found, sign)),
    note = if (length(notes) > 0L) about_group(group, paste(notes, collapse = " "))
  )
}

#' Fit the variance components of one or two series
#' @param sign Number: -1 or 1, the direction of the shared term in the second series.
#' @param restricted Flag: REML.
#' @inheritParams group_components
#' @return As `fit_mixed()`, with the means' errors `beta_se`, the variances' `se` and covariance `spread` (0
#'   for those at 0) and, for two series, the `gain` in deviance from the shared term.
#' @noRd
estimate_components <- function(sample, sign, restricted) {
  x <- outer(sample$series, unique(sample$series), "==") + 0
  patterns <- lapply(seq_len(ncol(x)), function(k) diag(x[, k]))
  if (ncol(x) == 2L) {
    patterns[[3L]] <- outer(sample$occasion, sample$occasion, "==") * tcrossprod(c(1, sign)[sample$series])
  }
  found <- fit_mixed(sample, x, patterns, restricted)
  found$beta_se <- sqrt(diag(found$covariance))
  inside <- found$variances > 0
  found$spread <- 0 * found$information
  if (any(inside)) found$spread[inside, inside] <- chol2inv(chol(found$information[inside, inside]))
  found$se <- replace(sqrt(diag(found$spread)), !inside, NA)
  if (ncol(x) == 2L) found$gain <- fit_mixed(sample, x, patterns[1:2], restricted)$deviance - found$deviance
  found
}

#' The correlation that the shared term gives two series, and its tests
#' @param found List from `estimate_components()`, for two series.
#' @inheritParams estimate_components
#' @return List of `estimate`, `se`, `z`, `p_wald` and `p_ratio`: missing unless the shared variance is
#'   above 0.
#' @noRd
process_correlation <- function(found, sign) {
  shared <- found$variances[[3L]]
  if (!isTRUE(shared > 0)) {
    return(list(estimate = NA_real_, se = NA_real_, z = NA_real_, p_wald = NA_real_, p_ratio = NA_real_))
  }
  total <- found$variances[1:2] + shared
  estimate <- sign * shared / sqrt(prod(total))
  slope <- estimate * c(-0.5 / total, 1 / shared - sum(0.5 / total))
  z <- shared / found$se[[3L]]
  se <- if (any(found$variances[1:2] > 0)) sqrt(sum(slope * (found$spread %*% slope))) else NA_real_
  p_ratio <- stats::pnorm(-sqrt(max(found$gain, 0)))
  list(estimate = estimate, se = se, z = z, p_wald = stats::pnorm(-z), p_ratio = p_ratio)
}

#' Explain the variances that are estimated at 0
#' @param zero Character vector: those components.
#' @return Character vector, or `NULL`.
#' @noRd
zero_notes <- function(zero) {
  c(
    if (length(zero) > 0L) paste0("Not estimable, as the likelihood is highest at 0: ", listed(zero), "."),
    if ("shared" %in% zero) {
      "So there is no process correlation to report or test."
    } else if (length(zero) == 2L) {
      "The correlation lies at its limit, where it has no standard error."
    }
  )
}

#' Warn of means that errors which depend on the estimates may have biased
#'
#' On a link's scale, the bias is of the order of each sampling variance times how fast the error changes with
#' the estimate. On any scale, it shows in a mean that strays from the estimates.
#' @param found List from `estimate_components()`.
#' @inheritParams group_components
#' @return String, or `NULL`.
#' @noRd
mean_warning <- function(sample, found, settings) {
  slope <- if (settings$scale == "logit") 0.5 + abs(tanh(sample$y / 2)) else 1
  bias <- tapply(slope * diag(sample$sampling), sample$series, mean)
  biased <- sample$on_boundary | bias > found$beta_se / 2
  imprecise <- settings$parameter[biased & settings$scale != "natural"]
  quartile <- function(p) tapply(sample$y, sample$series, stats::quantile, p)
  stray <- settings$parameter[found$beta < quartile(0.25) | found$beta > quartile(0.75)]
  if (length(imprecise) > 0L) {
    paste0(
      "BEWARE: the yearly estimates of ", listed(imprecise), " are too imprecise for this scale, so the ",
      "mean is biased and the variances are too small. `(1 | time)` in fit_mcmc() has no such fault."
    )
  } else if (length(stray) > 0L) {
    paste0(
      "BEWARE: the mean of ", listed(stray), " is outside the middle half of the yearly estimates. Their ",
      "errors may be far from normal on this scale, which also distorts the variances: try another ",
      "`scale`, or `(1 | time)` in fit_mcmc()."
    )
  }
}
