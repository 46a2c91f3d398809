# What the analyses of mortality share: causes, and the estimates of yearly series.

#' The causes of death of a fit, which must be of a mortality model
#' @param fit A fit of either kind.
#' @param caller String: the function that needs the causes.
#' @return Character vector: the causes of death of its model.
#' @noRd
fit_causes <- function(fit, caller) {
  model <- fit_fields(fit)$model
  if (model$kind != "mortality") abort("argument", caller, "() needs a fit of model_mortality().")
  model$states[-c(1L, length(model$states))]
}

#' The causes of death of a fit that has several
#' @inheritParams fit_causes
#' @return Character vector.
#' @noRd
rival_causes <- function(fit) {
  causes <- fit_causes(fit, "additivity")
  if (length(causes) < 2L) abort("argument", "The model has one cause of death, and this needs two.")
  causes
}

#' The quantities whose yearly series are wanted
#' @param parameter The argument: parameters or causes, or `NULL` for the two causes of a mortality model.
#' @param sizes Integer vector: how many it may name.
#' @param plan A plan.
#' @return Character vector of quantities.
#' @noRd
check_series_names <- function(parameter, sizes, plan) {
  model <- plan_model(plan)
  mortalities <- if (model$kind == "mortality") model$rates
  if (is.character(parameter)) {
    cause <- paste0("m_", parameter) %in% mortalities & !parameter %in% model$parameters
    parameter[cause] <- paste0("m_", parameter[cause])
  }
  parameter <- parameter %||% mortalities
  if (!length(parameter) %in% sizes || anyDuplicated(parameter)) {
    count <- paste(c("one", "two different")[sizes], collapse = " or ")
    abort("argument", "`parameter` must name ", count, " of ", listed(check_quantity_names(NULL, plan)), ".")
  }
  check_quantity_names(parameter, plan)
}

#' Estimate each year of a series
#' @param series A series, or another quantity.
#' @param level,method As for `summarise_quantity()`.
#' @inheritParams fit_causes
#' @return Data frame: its `table`, and the columns of `estimates()`.
#' @noRd
series_estimates <- function(fit, series, level = 0.95, method = "auto") {
  new_frame(c(series$table, summarise_quantity(fit, series, level, method)))
}

#' The groups to analyse
#' @param tables List of data frames from `series_estimates()`, named by parameter.
#' @param group The argument: groups to keep, or `NULL` for all.
#' @return Character vector: groups that all the tables have.
#' @noRd
check_groups <- function(tables, group) {
  known <- Reduce(intersect, lapply(tables, function(table) unique(table$group)))
  if (length(known) == 0L) {
    abort("formula", listed(names(tables)), " do not vary by the same groups, so their years do not pair up.")
  }
  if (is.numeric(group) && all(group %in% seq_along(known))) group <- known[group]
  if (!is.null(group) && (length(group) == 0L || !all(group %in% known))) {
    abort("argument", "`group` must name or number groups among ", listed(known, 12L, "\""), ".")
  }
  unique(as.character(group %||% known))
}
