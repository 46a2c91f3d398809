# Fitting every combination of some formulas.

most_grid_models <- 10000L

#' Make a model of every combination in a grid
#' @param model A model.
#' @param grid List of lists of alternatives: see `compare_models()`.
#' @return List of models; the first element of `grid` varies fastest.
#' @noRd
grid_models <- function(model, grid) {
  if (!is.list(grid) || is.object(grid) || length(grid) == 0L) {
    abort("argument", "`grid` must be a list such as `list(phi = c(~1, ~time), p = c(~1, ~time))`.")
  }
  axes <- Map(grid_axis, grid, names(grid) %||% character(length(grid)))
  if (prod(lengths(axes)) > most_grid_models) {
    abort("limit", "`grid` makes ", prod(lengths(axes)), " models; the most is ", most_grid_models, ".")
  }
  picks <- as.matrix(expand.grid(lapply(unname(axes), seq_along)))
  lapply(seq_len(nrow(picks)), function(i) stats::update(model, unname(Map(`[[`, axes, picks[i, ]))))
}

#' Read the alternatives for one parameter of a grid
#' @param alternatives A formula, or a list of things that `update()` takes.
#' @param name String: the parameter that one-sided formulas are for, or `""`.
#' @return List of arguments for `update()`.
#' @noRd
grid_axis <- function(alternatives, name) {
  if (is.object(alternatives)) alternatives <- list(alternatives)
  if (!is.list(alternatives) || length(alternatives) == 0L) {
    abort("argument", "Each element of `grid` must be a list of formulas, such as `c(~1, ~time)`.")
  }
  lapply(unname(alternatives), function(x) if (inherits(x, "formula")) `names<-`(list(x), name) else x)
}

#' Fit every model of a grid
#' @param data The user's histories.
#' @inheritParams grid_models
#' @inheritParams compare_models
#' @return Named list of ML fits, and of error conditions for those that failed.
#' @noRd
fit_grid <- function(model, grid, data, starts, progress, missing) {
  models <- grid_models(model, grid)
  data <- check_histories(data)
  starts <- check_count(starts, "starts", max = 10000L)
  missing <- check_choice(missing, "missing", c("refuse", "integrate"))
  fits <- run_tasks(length(models), fit_grid_model, models, data, starts, missing, progress = progress)
  if (all(have_failed(fits))) stop(fits[[1L]])
  `names<-`(fits, model_labels(models))
}

#' Fit one model of a grid. The table, not a warning for each, says if it did not converge
#' @param k Integer: which of the `models`.
#' @inheritParams fit_grid
#' @return An ML fit.
#' @noRd
fit_grid_model <- function(k, models, data, starts, missing) {
  unconverged <- "multievent_warning_convergence"
  suppressWarnings(fit_ml(models[[k]], data, starts, threads = 1L, missing = missing), classes = unconverged)
}
