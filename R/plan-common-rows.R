# One set of rows for a quantity in several models, whose formulas use different variables.

#' @param plans Named list of plans for the same histories.
#' @param name String: a quantity that they all have.
#' @param newdata Data frame, or `NULL` for the values that the data reach.
#' @param per String: "unit" or "interval".
#' @return List of the `table` of variables, and each plan's `quantities` at its rows.
#' @noRd
common_rows <- function(plans, name, newdata, per) {
  reached <- is.null(newdata)
  table <- if (reached) plan_quantity(envelope_plan(plans, name), name, per = per)$table else as.list(newdata)
  # Beside a table without columns, `predict()` would see no rows.
  table <- table[!names(table) %in% made_columns(plans)]
  if (length(table) == 0L) table <- list(" row" = 1L)
  for (plan in plans) table <- rows_quantity(plan, name, table, per)$table
  classes <- unique(vapply(plans, function(plan) plan$model$classes, 0))
  if ("class" %in% names(table) && sum(classes > 1) > 1L) {
    abort("comparison", "`", name, "` differs by class, and the models have different numbers of classes.")
  }
  quantities <- lapply(plans, rows_quantity, name, table, per)
  if (reached) {
    values <- Map(function(quantity, plan) signif(quantity$value(inner_point(plan)), 12L), quantities, plans)
    id <- group_ids(c(values, Filter(Negate(is.numeric), table)), length(table[[1L]]))
    table <- lapply(table, take_rows, group_firsts(id))
    quantities <- lapply(plans, rows_quantity, name, table, per)
  }
  list(table = table[names(table) != " row"], quantities = quantities)
}

#' @param plan A plan.
#' @param table Named list of columns.
#' @inheritParams common_rows
#' @return The quantity at those rows.
#' @noRd
rows_quantity <- function(plan, name, table, per) plan_quantity(plan, name, new_frame(table), per)

#' @inheritParams common_rows
#' @return Character vector: the labels of terms such as `I(Age > 0)`, in any of the models.
#' @noRd
made_columns <- function(plans) {
  variables <- lapply(unlist(lapply(plans, `[[`, "predictors"), recursive = FALSE), `[[`, "variables")
  made <- Filter(function(variable) !is.symbol(variable$expr), unlist(variables, recursive = FALSE))
  unlist(lapply(made, `[[`, "label"), use.names = FALSE)
}

#' The plan of a model in which a quantity varies by all that it does in any of some models
#' @inheritParams common_rows
#' @return A plan.
#' @noRd
envelope_plan <- function(plans, name) {
  parameters <- source_parameters(plans[[1L]]$model, name)
  symbols <- lapply(parameters, function(parameter) {
    used <- lapply(plans, function(plan) symbols_of(row_variables(plan, parameter_cells(plan, parameter))))
    setdiff(unlist(used), "parameter")
  })
  hosts <- Filter(function(plan) !anyNA(symbol_levels(unlist(symbols), plan$study$source)), plans)
  if (length(hosts) == 0L) {
    abort(
      "newdata", "No one fit's data have all the covariates of `", name, "` (", listed(unlist(symbols)),
      "). Give their values in `newdata`."
    )
  }
  # The host should reach every place that another model does.
  host <- hosts[[order(
    -vapply(hosts, function(plan) plan$model$classes, 0), lengths(lapply(hosts, `[[`, "rules"))
  )[[1L]]]]
  model <- host$model
  specs <- Map(function(parameter, used) {
    rhs <- Reduce(function(sum, symbol) call("+", sum, as.symbol(symbol)), used, 1)
    list(parameters = parameter, rhs = rhs, scope = list())
  }, parameters, symbols)
  model$formulas <- complete_formulas(replace_formulas(model$formulas, unname(specs)), model$parameters)
  forms <- unlist(lapply(unname(plans), function(plan) plan$integrals$covariates))
  forms <- forms[!duplicated(names(forms))]
  # This model only lists rows, so it may tell apart ages that an m-array does not.
  make_plan(model, `[[<-`(host$study$source, "m_array", FALSE), list(covariates = forms))
}

#' @param plans Named list of plans.
#' @noRd
check_same_unit <- function(plans) {
  intervals <- lapply(plans, function(plan) round_time(diff(plan$study$data$times), plan$study))
  if (length(unique(intervals)) > 1L) {
    abort(
      "comparison", "The fits' data have different `times`, so their rates are in different units. ",
      "Use `per = \"interval\"`."
    )
  }
}
