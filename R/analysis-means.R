# Means over the occasions of a study.

#' Mean estimates over the years
#'
#' The mean of a parameter over the occasions, for each group that its formula tells apart, with an interval
#' that allows for the correlation of the yearly estimates. The interval is for the mean of these very
#' years. For the mean of years in general, see [variance_components()].
#'
#' A rate counts by the length of its interval. A group's mean leaves out the occasions at which it has no
#' estimate, and those without sampling, where detection is fixed at 0. If one year is not identifiable,
#' as the last often is, neither is the mean: leave that year out of `time`.
#'
#' @param fit A fit, from [fit_ml()] or [fit_mcmc()].
#' @param parameter Character vector: parameters or derived quantities. By default all.
#' @param time Vector: the labels of the occasions to take the mean over. By default all.
#' @param newdata Data frame of the groups, as for [predict()][estimates] but without the variables of
#'   occasions. By default those of [estimates()].
#' @param geometric Flag: take the geometric mean, which is the right one for population growth.
#' @inheritParams estimates
#' @return A data frame as from [estimates()], with the number of `occasions` in each mean.
#' @seealso [derived()] for other functions of the parameters.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_cjs(phi ~ time + sex), example_histories("dipper"))
#' mean_estimates(fit, "phi")
#' mean_estimates(fit, "phi", time = 1982:1983)
mean_estimates <- function(fit, parameter = NULL, time = NULL, newdata = NULL, level = 0.95,
                           geometric = FALSE, method = c("auto", "delta", "profile")) {
  plan <- fit_plan(fit)
  level <- check_level(level)
  geometric <- check_flag(geometric, "geometric")
  method <- check_interval_method(method, fit)
  newdata <- check_newdata(newdata)
  dated <- c(occasion_variables(plan), paste0(occasion_variables(plan), "_next"))
  if (any(names(newdata) %in% dated)) {
    abort(
      "newdata", "The mean is over occasions, so `newdata` cannot have ",
      listed(intersect(names(newdata), dated)), ". Choose the occasions with `time`."
    )
  }
  if (!is.null(time)) time <- with_plain_numbers(unique(as.character(time)))
  tables <- lapply(check_quantity_names(parameter %||% animal_quantities(plan), plan), function(name) {
    known <- levels(quantity_frame(plan, name, "time")[["time"]])
    occasions <- check_among(time, "time", known, paste0("occasions at which `", name, "` applies"))
    # A group that leaves the state or class open stands for each.
    grid <- if (!is.null(newdata)) merge(newdata, data.frame(time = occasions))
    rows <- (if (is.null(grid)) plan_quantity(plan, name) else grid_quantity(plan, name, grid))$table
    table <- results_by_row(distinct_groups(rows[!names(rows) %in% dated], plan), function(group) {
      summarise_mean(fit, name, group, occasions, geometric, level, method)
    })
    c(list(parameter = rep(name, nrow(table))), table)
  })
  structure(stack_tables(tables, c(result_columns, "occasions")), study = list(model = plan_model(plan)))
}

#' The groups among the rows of a quantity
#'
#' The classes that a formula makes are kept where they name a group, and do not split it.
#' @param columns Named list: its table, without the variables of occasions.
#' @param plan A plan.
#' @return Data frame with a row for each group.
#' @noRd
distinct_groups <- function(columns, plan) {
  made <- names(columns) %in% made_columns(list(plan))
  plain <- columns[!made]
  splits <- vapply(columns, function(x) count_distinct(c(plain, list(x))), 0L) > count_distinct(plain)
  if (all(made)) covariate_frame(list(), 1L) else unique(new_frame(columns[!made | !splits]))
}

#' The mean of one group
#' @param group Data frame of one row.
#' @param occasions Character vector of their labels.
#' @param name String: a quantity.
#' @inheritParams mean_estimates
#' @return List of the `result_columns` and the number of `occasions`.
#' @noRd
summarise_mean <- function(fit, name, group, occasions, geometric, level, method) {
  plan <- fit_plan(fit)
  grid <- new_frame(c(lapply(group, rep, length(occasions)), list(time = occasions)))
  yearly <- unless_unreached(grid_quantity(plan, name, grid))
  if (inherits(yearly, "error")) {
    return(c(without_estimate(`names<-`(as.list(1:5), result_columns), TRUE), list(occasions = 0L)))
  }
  weight <- occasion_weights(plan, name, occasions[yearly$rows])
  if (is.null(weight)) {
    unsampled <- yearly$fixed & c(yearly$value(fit_points(fit, 1L))) == 0
    weight <- as.double(!unsampled | all(unsampled))
  }
  share <- weight[weight > 0] / sum(weight)
  average <- function(x) {
    x <- x[weight > 0, , drop = FALSE]
    if (geometric) exp(share %*% log(x + 1e-300)) else share %*% x
  }
  summary <- summarise_composite(fit, average, list(yearly), yearly$scale, level, method)
  c(summary, list(occasions = sum(weight > 0)))
}

#' The lengths of the intervals that a rate applies to
#' @inheritParams summarise_mean
#' @return Double vector by occasion; `NULL` for a probability of the events, which may be unsampled.
#' @noRd
occasion_weights <- function(plan, name, occasions) {
  model <- plan_model(plan)
  parameter <- source_parameters(model, name)[[1L]]
  if (parameter %in% rate_parameters(model)) {
    data <- plan_data(plan)
    looks_back <- model$reversed || isTRUE(model$shifts[parameter] == 1L)
    diff(data$times)[match(occasions, data$labels) - looks_back]
  } else if (!parameter %in% unlist(model$patterns$event)) {
    rep(1, length(occasions))
  }
}
