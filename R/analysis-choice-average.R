# Estimates averaged over models.

# Models with less weight than this, together, do not decide the status of an average.
minor_weight <- 0.05

#' Model-averaged estimates
#'
#' Averages estimates on the natural scale, with the weights of [compare_models()].
#'
#' The standard error is unconditional: its square is the weighted mean of each model's variance
#' plus its squared distance from the average. Intervals are symmetric on the logit scale (the log
#' scale for growth). Near the boundary they come from the models' own intervals instead: each limit
#' leaves, on average over the models, the right share in the tail beyond it (Turek and Fletcher 2012).
#' The table's c-hat carries into all of these.
#'
#' A model that cannot identify a value has nothing to say about it, and is left out of that row;
#' `support` is the share of the weight that remains. If more than 5% is lost, the row is
#' `not identifiable` and has no standard error: well-supported models allow other values. Likewise
#' a row is marked `boundary` if models with more than 5% of the weight put it there, where they give
#' no variance; it still has an interval.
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
#' @return A data frame as from [estimates()], with `support`. [plot()][plot.multievent_average] draws it.
#' @references Burnham, K. P. and Anderson, D. R. (2004) Multimodel inference: understanding AIC and
#'   BIC in model selection. *Sociological Methods and Research* 33, 261-304.
#'
#'   Turek, D. and Fletcher, D. (2012) Model-averaged Wald confidence intervals. *Computational
#'   Statistics and Data Analysis* 56, 2809-2815.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' grid <- list(phi = c(~1, ~sex, ~time), p = c(~1, ~time))
#' table <- compare_models(model_cjs(), example_histories("dipper"), grid = grid)
#' average_models(table, "phi")
average_models <- function(x, parameter = NULL, newdata = NULL, level = 0.95, per = c("unit", "interval")) {
  level <- check_level(level)
  per <- check_choice(per, "per", c("unit", "interval"))
  newdata <- check_newdata(newdata)
  compared <- inherits(x, "multievent_comparison")
  if (!compared) x <- compare_models(x)
  fits <- compared_fits(x)
  if (compared) warn_of_failures(x)
  used <- is.finite(x$delta)
  if (!any(used)) abort("argument", "None of these models has a weight.")
  weight <- exp((min(x$delta[used]) - x$delta[used]) / 2)
  fits <- fits[used]
  plans <- lapply(fits, fit_plan)
  if (per == "unit") check_same_unit(plans)
  common <- Reduce(intersect, lapply(plans, check_quantity_names, names = NULL))
  if (length(common) == 0L) abort("comparison", "The models have no parameter in common.")
  parameter <- check_among(parameter, "parameter", common, "parameters that all the models have")
  tables <- lapply(parameter, function(name) {
    rows <- common_rows(plans, name, newdata, per)
    summaries <- Map(summarise_quantity, fits, rows$quantities, level)
    average <- average_summaries(summaries, weight / sum(weight), rows$quantities[[1L]]$scale, level)
    c(list(parameter = rep.int(name, length(average$se))), rows$table, average)
  })
  calendar <- unclass(fit_data(fits[[1L]]))[c("times", "labels", "unit")]
  structure(
    stack_tables(tables, last = c(result_columns, "support")),
    study = c(list(model = fit_model(fits[[1L]])), calendar), class = c("multievent_average", "data.frame")
  )
}

#' Some rows of averages can still be plotted; some of their columns are a plain data frame
#' @param x A table from `average_models()`.
#' @param ... Indices.
#' @noRd
#' @export
`[.multievent_average` <- function(x, ...) {
  part <- `attr<-`(as.data.frame(x), "study", NULL)[...]
  whole <- is.data.frame(part) && all(names(x) %in% names(part))
  if (whole) structure(part, study = attr(x, "study"), class = class(x)) else part
}

#' Average the summaries of one quantity over models
#' @param summaries List by model, from `summarise_quantity()`, with the same rows.
#' @param weight Double vector by model that sums to 1.
#' @param scale String: the quantity's.
#' @param level Number.
#' @return As `summarise_quantity()`, with `support`.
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
  known <- rowSums(statuses != "fixed" | values != values[, 1L]) == 0
  status <- status_of(share("boundary") > minor_weight, share("not identifiable") > minor_weight, known)
  se[status != "estimated"] <- NA
  estimate[known] <- values[known, 1L]
  se[known] <- 0
  limits <- wald_limits(estimate, se, scale, level)
  profiled <- do.call(cbind, lapply(summaries, attr, "profiled"))
  near <- c(profiled %*% weight) > minor_weight | range_distance(estimate, scale) < near_errors * se
  lower <- across("lower")
  upper <- across("upper")
  for (i in which(near & status %in% c("estimated", "boundary"))) {
    highest <- average_upper(values[i, ], lower[i, ], upper[i, ], weights[i, ], level)
    lowest <- -average_upper(-values[i, ], -upper[i, ], -lower[i, ], weights[i, ], level)
    limits$lower[[i]] <- min(lowest, estimate[[i]])
    limits$upper[[i]] <- max(highest, estimate[[i]])
  }
  c(list(estimate = estimate, se = se), limits, list(status = status, support = kept))
}

#' The value above which the models' intervals, on average, leave one tail's share
#'
#' Each model's interval stands for two halves of normal curves, which meet at its estimate.
#' @param estimate,lower,upper Double vectors by model.
#' @inheritParams average_summaries
#' @return Number.
#' @noRd
average_upper <- function(estimate, lower, upper, weight, level) {
  used <- weight > 0 & !is.na(upper)
  ends <- range(upper[used], if (!any(used)) NA)
  z <- stats::qnorm((1 + level) / 2)
  excess <- function(x) {
    spread <- pmax(ifelse(x > estimate, upper - estimate, estimate - lower) / z, 1e-300)
    stats::weighted.mean(stats::pnorm((estimate - x) / spread)[used], weight[used]) - (1 - level) / 2
  }
  if (!all(is.finite(ends)) || ends[[1L]] == ends[[2L]] || excess(ends[[2L]]) >= 0) {
    return(ends[[2L]])
  }
  if (excess(ends[[1L]]) <= 0) ends[[1L]] else stats::uniroot(excess, ends, tol = 1e-10 * diff(ends))$root
}
