# Estimates averaged over models.

# Models with less weight than this, together, do not decide the status of an average.
minor_weight <- 0.05

#' Model-averaged estimates
#'
#' Averages estimates on the natural scale, with the weights of [compare_models()].
#'
#' The standard error is unconditional: its square is the weighted mean of each model's variance
#' plus its squared distance from the average. Intervals are symmetric on the logit scale (the log
#' scale for growth). The table's c-hat carries into both.
#'
#' A model that cannot identify a value has nothing to say about it, and is left out of that row;
#' `support` is the share of the weight that remains. If more than 5% is lost, the row is
#' `not identifiable` and has no standard error: well-supported models allow other values. Likewise
#' a row is marked `boundary` if models with more than 5% of the weight put it there, where they give
#' no variance.
#'
#' Hidden classes are matched by number, and a model without classes gives its one value to each.
#'
#' @param x A table from [compare_models()], or a list of fits to compare with its defaults. If the
#'   table has been cut to some rows, their weights are scaled to sum to 1.
#' @param parameter Character vector: parameters or derived quantities. By default all that the
#'   models have in common.
#' @param newdata Data frame of values to average at, as for [predict()][estimates]. By default,
#'   every combination that the animals reach and that some model tells apart.
#' @inheritParams estimates
#' @return A data frame as from [estimates()], with `support`.
#' @references Burnham, K. P. and Anderson, D. R. (2004) Multimodel inference: understanding AIC and
#'   BIC in model selection. *Sociological Methods and Research* 33, 261-304.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' grid <- list(phi = c(~1, ~sex, ~time), p = c(~1, ~time))
#' table <- compare_models(model_cjs(), example_histories("dipper"), grid = grid)
#' average_models(table, "phi")
average_models <- function(x, parameter = NULL, newdata = NULL, level = 0.95, per = c("unit", "interval")) {
  level <- check_level(level)
  per <- check_choice(per, "per", c("unit", "interval"))
  newdata <- check_newdata(newdata)
  if (inherits(x, "multievent_comparison")) {
    fits <- compared_fits(x)
    warn_of_failures(x)
  } else {
    x <- compare_models(x)
    fits <- compared_fits(x)
  }
  used <- is.finite(x$delta)
  if (!any(used)) abort("argument", "None of these models has a weight.")
  weight <- exp((min(x$delta[used]) - x$delta[used]) / 2)
  fits <- fits[used]
  plans <- lapply(fits, fit_plan)
  if (per == "unit") check_same_unit(plans)
  tables <- lapply(common_quantity_names(plans, parameter), function(name) {
    rows <- common_rows(plans, name, newdata, per)
    summaries <- Map(delta_summary, fits, rows$quantities, level)
    average <- average_summaries(summaries, weight / sum(weight), rows$quantities[[1L]]$scale, level)
    c(list(parameter = rep.int(name, length(average$se))), rows$table, average)
  })
  stack_tables(tables, last = c(summary_columns, "support"))
}

summary_columns <- c("estimate", "se", "lower", "upper", "status")

#' @param newdata The user's argument, which may be rows of `estimates()`.
#' @return `NULL`, or a data frame without the columns of results.
#' @noRd
check_newdata <- function(newdata) {
  if (!is.null(newdata) && (!is.data.frame(newdata) || nrow(newdata) == 0L)) {
    abort("argument", "`newdata` must be a data frame with rows.")
  }
  newdata[!names(newdata) %in% c("parameter", summary_columns)]
}

#' @param plans Named list of plans.
#' @noRd
check_same_unit <- function(plans) {
  intervals <- lapply(plans, function(plan) round_time(diff(plan$study$data$times)))
  if (length(unique(intervals)) > 1L) {
    abort(
      "comparison", "The fits' data have different `times`, so their rates are in different units. ",
      "Use `per = \"interval\"`."
    )
  }
}

#' @param parameter Character vector, or `NULL` for all.
#' @inheritParams check_same_unit
#' @return Character vector of quantities that every model has.
#' @noRd
common_quantity_names <- function(plans, parameter) {
  known <- lapply(plans, check_quantity_names, names = NULL)
  common <- Reduce(intersect, known)
  if (length(common) == 0L) abort("comparison", "The models have no parameter in common.")
  named <- is.character(parameter) && length(parameter) > 0L && all(parameter %in% common)
  if (!is.null(parameter) && !named) {
    abort("argument", "`parameter` must name parameters that all the models have: ", listed(common, 30L), ".")
  }
  parameter %||% common
}

#' @param summaries List by model, from `delta_summary()`, with the same rows.
#' @param weight Double vector by model that sums to 1.
#' @param scale String: the quantity's.
#' @param level Number.
#' @return As `delta_summary()`, with `support`.
#' @noRd
average_summaries <- function(summaries, weight, scale, level) {
  across <- function(name) do.call(cbind, lapply(summaries, `[[`, name))
  statuses <- across("status")
  share <- function(status) c((statuses == status) %*% weight)
  weights <- (statuses != "not identifiable") * rep(weight, each = nrow(statuses))
  kept <- rowSums(weights)
  weights <- weights / ifelse(kept > 0, kept, NA)
  values <- across("estimate")
  estimate <- rowSums(weights * values)
  errors <- across("se")
  se <- sqrt(rowSums(weights * (replace(errors, is.na(errors), 0)^2 + (values - estimate)^2)))
  status <- rep.int("estimated", length(se))
  status[share("boundary") > minor_weight] <- "boundary"
  status[share("not identifiable") > minor_weight] <- "not identifiable"
  se[status != "estimated"] <- NA
  known <- rowSums(statuses != "fixed" | values != values[, 1L]) == 0
  status[known] <- "fixed"
  estimate[known] <- values[known, 1L]
  se[known] <- 0
  c(
    list(estimate = estimate, se = se), wald_limits(estimate, se, scale, level),
    list(status = status, support = kept)
  )
}

#' @param value,se Double vectors.
#' @param scale String: "probability", "positive" or "real".
#' @param level Number.
#' @return List of `lower` and `upper`, symmetric on the logit, the log or the plain scale.
#' @noRd
wald_limits <- function(value, se, scale, level) {
  half <- stats::qnorm((1 + level) / 2) * se
  lapply(c(lower = -1, upper = 1), function(sign) {
    limit <- switch(scale,
      probability = stats::plogis(stats::qlogis(pmin(value, 1)) + sign * half / (value * (1 - value))),
      positive = value * exp(sign * half / value),
      real = value + sign * half
    )
    ifelse(se == 0, value, limit)
  })
}
