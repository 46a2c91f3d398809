# The tests that Toigo et al. (2008) apply to yearly estimates.

#' The plain correlation of yearly estimates
#'
#' Correlates the yearly estimates of two parameters, in the same year and with a lag, as Toigo et
#' al. (2008) do. **It mixes sampling correlation with process correlation**: estimates from one fit
#' share their errors, and competing causes of death correlate negatively even when they are
#' additive. So it describes the estimates, and is no test of additivity; for that, see
#' [additivity()] and [variance_components()].
#'
#' Estimates on the boundary count at their values. Those that are fixed or not identifiable are left
#' out.
#'
#' @inheritParams variance_components
#' @param fit A fit from [fit_ml()], in which both parameters vary by time.
#' @param parameter Character vector: two parameters, causes or derived quantities. By default the
#'   mortalities, if the model has two.
#' @param lag Integer vector: at a lag of 1, the second parameter is paired with the first one's value
#'   one occasion earlier.
#' @return A data frame with a row for each `group` and `lag`: the number of `years`, Pearson's
#'   `correlation`, its `statistic` (also named `t`), `df` and two-sided `p_value` (also `p`), and the mean
#'   `sampling` correlation within the pairs of estimates.
#' @family analyses of mortality
#' @references Toigo, C., Servanty, S., Gaillard, J.-M., Brandt, S. and Baubet, E. (2008) Disentangling
#'   natural from hunting mortality in an intensively hunted wild boar population. *Journal of
#'   Wildlife Management* 72, 1532-1539.
#' @export
#' @examples
#' # Simulated wild boar
#' model <- model_mortality(
#'   m_hunting ~ time, m_natural ~ time, p ~ time, fixed(r_hunting = 0.76, r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' set.seed(1)
#' yearly_correlation(fit_ml(model, boar_simulated))
yearly_correlation <- function(fit, parameter = NULL, lag = 0:1, group = NULL, ...) {
  check_no_dots(...)
  plan <- fit_plan(check_ml_fit(fit))
  parameter <- check_series_names(parameter, 2L, plan)
  if (length(lag) == 0L) abort("argument", "`lag` must have one or more whole numbers.")
  lag <- vapply(lag, check_count, 0L, name = "lag", min = 0L)
  series <- sapply(parameter, yearly_series, plan = plan, simplify = FALSE)
  tables <- lapply(series, series_estimates, fit = fit, method = "delta")
  errors <- lapply(series, function(one) one$gradient(fit_point(fit)) %*% covariance_root(fit))
  cases <- expand.grid(lag = lag, group = check_groups(tables, group), stringsAsFactors = FALSE)
  rows <- Map(lagged_correlation, cases$group, cases$lag, MoreArgs = list(tables = tables, errors = errors))
  result <- with_test_names(do.call(rbind, unname(rows)), "t")
  structure(result, parameter = parameter, class = c("multievent_correlation", "data.frame"))
}

#' Pair the years of two series
#' @param tables List of two data frames from `series_estimates()`.
#' @param group String.
#' @param lag Integer.
#' @return List of two integer vectors: the rows of each table that pair up, and have estimates.
#' @noRd
paired_years <- function(tables, group, lag = 0L) {
  rows <- lapply(tables, function(table) {
    which(table$group == group & table$status %in% c("estimated", "boundary"))
  })
  earlier <- match(tables[[2L]]$occasion[rows[[2L]]] - lag, tables[[1L]]$occasion[rows[[1L]]])
  list(rows[[1L]][earlier[!is.na(earlier)]], rows[[2L]][!is.na(earlier)])
}

#' Correlate one group's two series at one lag
#' @param errors List of two matrices: square roots of the estimates' joint sampling covariance.
#' @inheritParams paired_years
#' @return Data frame: one row of `yearly_correlation()`.
#' @noRd
lagged_correlation <- function(group, lag, tables, errors) {
  rows <- paired_years(tables, group, lag)
  n <- length(rows[[1L]])
  row <- data.frame(group = group, lag = lag, years = n)
  row[c("correlation", "t", "df", "p", "sampling")] <- NA_real_
  if (n < least_years) {
    return(row)
  }
  values <- Map(function(table, i) table$estimate[i], tables, rows)
  constant <- vapply(tables, function(table) diff(range(table$estimate[table$group == group])) < 1e-12, NA)
  if (any(constant)) {
    abort("formula", listed(names(which(constant))), " does not vary by time, so it has no correlation.")
  }
  test <- stats::cor.test(values[[1L]], values[[2L]])
  row[c("correlation", "t", "df", "p")] <- c(test$estimate, test$statistic, test$parameter, test$p.value)
  se <- tables[[1L]]$se[rows[[1L]]] * tables[[2L]]$se[rows[[2L]]]
  products <- Reduce(`*`, Map(take_rows, errors, rows))
  if (!all(is.na(se))) row$sampling <- mean(rowSums(products) / se, na.rm = TRUE)
  row
}

#' Does a yearly factor explain the yearly estimates?
#'
#' Tests whether a rate differs between kinds of year, such as years with and without mast, in two
#' ways. `plain` is the analysis of variance of Toigo et al. (2008), which treats the estimates as
#' independent and equally precise. `mixed` weights them by their full sampling covariance plus a
#' process variance, fitted by REML; it leaves out estimates on the boundary. Both are F tests whose
#' replicates are the years.
#'
#' The factor can also stand in the model, as in `m_natural ~ mast`. But a likelihood-ratio test of
#' that model against a constant one takes any other variation between years for an effect of the
#' factor.
#'
#' @inheritParams variance_components
#' @param fit A fit from [fit_ml()], in which the parameter has an effect of `time`.
#' @param parameter String: a parameter, cause or derived quantity.
#' @param by The name of a covariate of the data's `occasions`, or a vector with a value for each
#'   occasion or interval. Numbers enter as a straight line, and anything else as a factor. Years
#'   where it is missing are left out.
#' @return A data frame with a row for each `group` and `test`: the number of `years`, the `statistic` (also
#'   named `f`), `df1`, `df2` and `p_value` (also `p`). They are missing where there are too few years or
#'   kinds of year.
#' @family analyses of mortality
#' @inherit yearly_correlation references
#' @export
#' @examples
#' # Simulated wild boar, and a made-up factor
#' model <- model_mortality(
#'   m_hunting ~ time, m_natural ~ time, p ~ time, fixed(r_hunting = 0.76, r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' set.seed(1)
#' fit <- fit_ml(model, boar_simulated)
#' yearly_anova(fit, "m_natural", by = sample(c("none", "beech", "oak"), 25, replace = TRUE))
yearly_anova <- function(fit, parameter, by, scale = c("natural", "logit", "log"), group = NULL, ...) {
  check_no_dots(...)
  if (missing(parameter) || missing(by)) abort("argument", "yearly_anova() needs `parameter` and `by`.")
  plan <- fit_plan(check_ml_fit(fit))
  parameter <- check_series_names(parameter, 1L, plan)
  scale <- check_choice(scale, "scale", c("natural", "logit", "log"))
  by <- check_yearly_factor(by, plan_data(plan))
  series <- yearly_series(plan, parameter)
  table <- series_estimates(fit, series, method = "delta")
  table$status[is.na(by[table$occasion])] <- status_of(fixed = TRUE) # which leaves them out
  tests <- lapply(check_groups(list(table), group), function(group) {
    sample <- yearly_sample(fit, list(series), list(table), group, scale)
    edge <- if (scale == "natural") which(table$group == group & table$status == "boundary")
    plain <- list(y = c(sample$y, table$estimate[edge]), occasion = c(sample$occasion, table$occasion[edge]))
    data.frame(group = group, test = c("plain", "mixed"), rbind(f_test(plain, by), f_test(sample, by)))
  })
  with_test_names(do.call(rbind, tests), "f")
}

#' Find or check the factor that `yearly_anova()` tests
#' @param by The argument.
#' @param data Histories.
#' @return Vector by occasion.
#' @noRd
check_yearly_factor <- function(by, data) {
  n <- length(data$labels)
  if (is.character(by) && length(by) == 1L) {
    if (!by %in% names(data$occasions)) {
      abort("argument", "The data have no covariate of the occasions named `", by, "`. See as_histories().")
    }
    by <- data$occasions[[by]]
  }
  if (!is.atomic(by) || !length(by) %in% (n - 0:1) || any(is.infinite(by))) {
    abort("argument", "`by` needs a finite value for each of ", n, " occasions or ", n - 1L, " intervals.")
  }
  by[seq_len(n)]
}

#' Test a yearly factor against the variation between years
#' @param sample List from `yearly_sample()`; without `sampling` for a plain analysis of variance.
#' @param by Vector by occasion.
#' @return Data frame of one row: `years`, `f`, `df1`, `df2` and `p`.
#' @noRd
f_test <- function(sample, by) {
  by <- by[sample$occasion]
  n <- length(by)
  df1 <- if (is.numeric(by)) min(length(unique(by)) - 1L, 1L) else length(unique(by)) - 1L
  df2 <- n - df1 - 1L
  if (df1 < 1L || df2 < 1L) {
    return(data.frame(years = n, f = NA_real_, df1 = NA_integer_, df2 = NA_integer_, p = NA_real_))
  }
  x <- cbind(1, if (is.numeric(by)) scale(by) else outer(by, unique(by)[-1L], "=="))
  if (is.null(sample$sampling)) {
    plain <- stats::.lm.fit(x, sample$y)
    found <- list(beta = plain$coefficients, covariance = solve(crossprod(x)) * sum(plain$residuals^2) / df2)
  } else {
    found <- fit_mixed(sample, x, list(diag(n)), restricted = TRUE)
  }
  f <- sum(found$beta[-1L] * solve(found$covariance[-1L, -1L], found$beta[-1L])) / df1
  data.frame(years = n, f = f, df1 = df1, df2 = df2, p = stats::pf(f, df1, df2, lower.tail = FALSE))
}
