# The arguments of simulation_study(), checked before any time is spent.

# Columns of a study's results, and the argument of `truth` that is not a scenario's.
study_names <- c(
  "scenario", "replicate", "model", "parameter", "quantity", "truth", "estimate", "se", "lower", "upper",
  "status", "mean", "bias", "relative_bias", "sd", "mse", "rmse", "coverage", "width", "used", "failed",
  "no_interval", "data"
)

#' Check the scenarios, whose columns will stand beside the results
#' @inheritParams simulation_study
#' @return Data frame without row names or other attributes.
#' @noRd
check_scenarios <- function(scenarios) {
  if (!is.data.frame(scenarios) || nrow(scenarios) == 0L || !has_distinct_names(scenarios)) {
    abort("argument", "`scenarios` must be a data frame with a row for each scenario, and named columns.")
  }
  taken <- c(intersect(names(scenarios), study_names), grep("_mcse$", names(scenarios), value = TRUE))
  if (length(taken) > 0L) {
    abort("argument", "The results use the name ", listed(taken), ". Rename that column of `scenarios`.")
  }
  wide <- names(Filter(function(column) !is.null(dim(column)), scenarios))
  if (length(wide) > 0L) {
    abort("argument", listed(wide), " in `scenarios` has columns of its own. Use a list column.")
  }
  new_frame(lapply(scenarios, function(column) if (is.list(column)) unclass(column) else column))
}

#' Check and name the models of a study
#' @inheritParams simulation_study
#' @return Named list of models and functions.
#' @noRd
check_study_models <- function(models) {
  usable <- function(model) is.function(model) || inherits(model, "multievent_model")
  if (usable(models)) models <- list(model = models)
  if (!is.list(models) || !has_distinct_names(models) || !all(vapply(models, usable, NA))) {
    abort("argument", "`models` must be a model, a function, or a list of those with distinct names.")
  }
  lapply(models, function(model) if (is.function(model)) model else check_model(model))
}

#' Refuse a function that needs what the scenarios do not give
#' @param f The argument.
#' @param name String: its name.
#' @param available Character vector: the arguments that it can be given.
#' @return Function.
#' @noRd
check_scenario_function <- function(f, name, available) {
  if (!is.function(f)) abort("argument", "`", name, "` must be a function of the columns of `scenarios`.")
  required <- names(Filter(function(default) is.symbol(default) && !nzchar(default), as.list(formals(f))))
  absent <- setdiff(required, c(available, "..."))
  if (length(absent) > 0L) {
    abort("argument", "`", name, "` needs ", listed(absent), ", but `scenarios` has no such column.")
  }
  f
}

#' Settle where the true values come from
#' @inheritParams simulation_study
#' @return A function, a named list of numbers, or the names of columns of `scenarios`.
#' @noRd
check_study_truth <- function(truth, scenarios, models) {
  if (is.function(truth)) {
    return(check_scenario_function(truth, "truth", c(names(scenarios), "data")))
  }
  if (!is.null(truth)) {
    return(check_true_values(truth))
  }
  known <- lapply(models, function(model) if (!is.function(model)) c(model$parameters, names(model$derived)))
  columns <- intersect(names(scenarios), unlist(known))
  if (length(columns) == 0L) {
    abort("argument", "Give `truth`: no column of `scenarios` is named after a parameter of the models.")
  }
  columns
}

#' Check one set of true values
#' @param values Any object.
#' @return Named list of numbers.
#' @noRd
check_true_values <- function(values) {
  sound <- function(value) is.numeric(value) && length(value) > 0L && all(is.finite(value))
  if (!is.vector(values) || !has_distinct_names(values) || !all(vapply(values, sound, NA))) {
    abort("argument", "`truth` must give finite numbers with distinct names, such as list(phi = 0.8).")
  }
  as.list(values)
}
