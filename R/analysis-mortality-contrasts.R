# Wald contrasts between estimates.

#' Wald tests between estimates
#'
#' Compares every pair of the chosen estimates, and tests whether all are equal. Within a fit it
#' uses their sampling covariance. Different fits, such as one for each sex, are taken to be of
#' different animals, and so independent.
#'
#' The p-values of the pairs are not adjusted for their number; see [p.adjust()]. An estimate on the
#' boundary or not identifiable has no Wald test, so its contrasts and the overall test are missing.
#'
#' @param fit A fit from [fit_ml()], or a named list of such fits.
#' @param parameter Character vector: parameters or derived quantities.
#' @param newdata Data frame with a row for each estimate to compare, as in [predict()][estimates]. By
#'   default the rows of [estimates()].
#' @param average Flag: compare each group's mean over the years, in place of single estimates.
#' @param scale The scale of the differences: `"natural"`, `"logit"` or `"log"`.
#' @inheritParams estimates
#' @return A list of class `multievent_contrasts`, with data frames:
#'   * `estimates`: each one's `label`, and its `estimate`, `se` and `status` on that scale;
#'   * `contrasts`: for each pair, the `difference` of the `first` less the `second`, its `se`, `lower`
#'     and `upper` limits, its `statistic` (also named `z`) and two-sided `p_value` (also `p`);
#'   * `overall`: the `statistic` (also `chi_squared`), `df` and `p_value` (also `p`) of the test that
#'     all are equal.
#' @family analyses of mortality
#' @export
#' @examples
#' # Simulated wild boar: does mortality differ in the first year after marking?
#' model <- model_mortality(
#'   m_hunting ~ I(Age > 0), m_natural ~ I(Age > 0), p ~ time, fixed(r_hunting = 0.76, r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' fit <- fit_ml(model, boar_simulated)
#' compare_estimates(fit, "m_hunting")
#' compare_estimates(fit, c("m_hunting", "m_natural"), data.frame(Age = 0))
compare_estimates <- function(fit, parameter, newdata = NULL, average = FALSE,
                              scale = c("natural", "logit", "log"), level = 0.95, ...) {
  check_no_dots(...)
  if (missing(parameter) || length(parameter) == 0L) abort("argument", "Name the `parameter` to compare.")
  if (check_flag(average, "average") && !is.null(newdata)) {
    abort("argument", "Give `newdata` or `average = TRUE`, not both.")
  }
  scale <- check_choice(scale, "scale", c("natural", "logit", "log"))
  level <- check_level(level)
  parts <- lapply(check_fit_list(fit), contrast_terms, unique(parameter), newdata, average, scale)
  table <- stack_field(parts, "table")
  sizes <- vapply(parts, function(part) nrow(part$table), 0L)
  if (!is.null(names(parts))) table$label <- paste0(rep(names(parts), sizes), ": ", table$label)
  if (nrow(table) < 2L || nrow(table) > 500L) {
    abort("argument", "A comparison needs 2 to 500 estimates, not ", nrow(table), ". See `newdata`.")
  }
  covariance <- block_diagonal(lapply(parts, `[[`, "covariance"))
  result <- list(
    estimates = table, contrasts = with_test_names(pair_contrasts(table, covariance, level), "z"),
    overall = with_test_names(equality_test(table, covariance), "chi_squared"), scale = scale
  )
  structure(result, class = "multievent_contrasts")
}

#' Check that there is one ML fit, or several of different data
#' @param fit The argument.
#' @return List of ML fits.
#' @noRd
check_fit_list <- function(fit) {
  if (is.object(fit) || !is.list(fit)) {
    return(list(check_ml_fit(fit)))
  }
  if (!has_distinct_names(fit)) {
    abort("argument", "A list of fits needs a different name for each, as in `list(males = a, females = b)`.")
  }
  if (anyDuplicated(lapply(fit, function(one) check_ml_fit(one)$data))) {
    abort("argument", "These fits have the same data, so their estimates are not independent.")
  }
  fit
}

#' The estimates of one fit that are to be compared
#' @param fit An ML fit.
#' @inheritParams compare_estimates
#' @return List of its `table` of estimates, and their `covariance`.
#' @noRd
contrast_terms <- function(fit, parameter, newdata, average, scale) {
  plan <- fit_plan(fit)
  newdata <- check_newdata(newdata)
  parts <- lapply(check_quantity_names(parameter, plan), function(name) {
    quantity <- if (average) {
      mean_over_years(yearly_series(plan, name))
    } else {
      plan_quantity(plan, name, newdata)
    }
    found <- summarise_quantity(fit, quantity, method = "delta")
    scaled <- rescale_estimates(found$estimate, quantity$gradient(fit_point(fit)), scale, quantity$scale)
    scaled$slopes[found$status != "estimated", ] <- 0
    label <- estimate_labels(name, quantity$table, length(found$status))
    list(table = data.frame(label, estimate = scaled$value, status = found$status), slopes = scaled$slopes)
  })
  table <- stack_field(parts, "table")
  covariance <- sampling_covariance(fit, stack_field(parts, "slopes"))
  testable <- table$status %in% c("estimated", "fixed") & is.finite(table$estimate)
  table$se <- ifelse(testable, sqrt(diag(covariance)), NA_real_)
  list(table = table[c("label", "estimate", "se", "status")], covariance = covariance)
}

#' Average a series over its years
#' @param series A series.
#' @return A quantity: each group's mean.
#' @noRd
mean_over_years <- function(series) {
  group <- series$table$group
  weights <- outer(unique(group), group, "==")
  weights <- weights / rowSums(weights)
  list(
    table = list(group = unique(group)), scale = series$scale, fixed = c(weights %*% !series$fixed) == 0,
    value = function(at) weights %*% series$value(at), gradient = function(at) weights %*% series$gradient(at)
  )
}

#' Name the rows of a quantity, for a comparison
#' @param name String: a quantity.
#' @param table List: its table.
#' @param n Integer: its number of rows.
#' @return Character vector.
#' @noRd
estimate_labels <- function(name, table, n) {
  table <- table[!is_term(names(table))]
  words <- if (identical(names(table), "group")) table else Map(series_label, names(table), table)
  if (identical(table, list(group = "all"))) words <- NULL
  do.call(paste, c(list(rep.int(name, n)), unname(words), sep = ", "))
}

#' Test the difference within every pair of estimates
#' @param table Data frame of `label`, `estimate` and `se`.
#' @param covariance Double matrix.
#' @inheritParams compare_estimates
#' @return Data frame with a row for each pair.
#' @noRd
pair_contrasts <- function(table, covariance, level) {
  pairs <- which(lower.tri(covariance), arr.ind = TRUE)
  first <- pairs[, 2L]
  second <- pairs[, 1L]
  difference <- table$estimate[first] - table$estimate[second]
  apart <- table$se[first]^2 + table$se[second]^2
  variance <- apart - 2 * covariance[pairs]
  se <- sqrt(ifelse(variance > 1e-12 * apart, variance, 0))
  z <- ifelse(se > 0, difference / se, NA_real_)
  data.frame(
    first = table$label[first], second = table$label[second], difference = difference, se = se,
    wald_limits(difference, se, "real", level), z = z, p = 2 * stats::pnorm(-abs(z))
  )
}

#' Test that all the estimates are equal
#' @inheritParams pair_contrasts
#' @return Data frame of one row: `chi_squared`, `df` (the rank of the contrasts) and `p`.
#' @noRd
equality_test <- function(table, covariance) {
  contrasts <- diff(diag(nrow(table)))
  parts <- eigen(contrasts %*% tcrossprod(covariance, contrasts), symmetric = TRUE)
  free <- parts$values > 1e-10 * max(diag(covariance))
  if (anyNA(table$se) || !any(free)) {
    return(data.frame(chi_squared = NA_real_, df = NA_integer_, p = NA_real_))
  }
  statistic <- sum(crossprod(parts$vectors[, free], diff(table$estimate))^2 / parts$values[free])
  df <- sum(free)
  data.frame(chi_squared = statistic, df = df, p = stats::pchisq(statistic, df, lower.tail = FALSE))
}
