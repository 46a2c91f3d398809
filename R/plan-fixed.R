# Fixed values, by context and cell.

#' Occasions that only close an interval of recoveries have no live encounters
#' @param model A model.
#' @param data Histories.
#' @return List of rules, as from `fixed()`. Only a ready-made model's `p` is known to be detection.
#' @noRd
sampling_rules <- function(model, data) {
  sampled <- .subset2(data$occasions, "live_sampled")
  if (!is.logical(sampled) || all(sampled, na.rm = TRUE)) {
    return(list())
  }
  if (model$kind != "multievent") {
    return(list(list(values = c(p = 0), where = quote(!live_sampled), scope = list())))
  }
  if (!"live_sampled" %in% model_symbols(model)) {
    warn(
      "fixed", "No live animal was sought at ", listed(data$labels[which(!sampled)]), ", but the model does ",
      "not use `live_sampled`. Unless it allows for that in another way, survival will be too low: add a ",
      "call such as `fixed(p = 0, where = !live_sampled)`."
    )
  }
  list()
}

#' @param plan The plan so far, with its contexts.
#' @return Double matrix of contexts by cells, `NA` where the cell is estimated.
#' @noRd
fixed_values <- function(plan) {
  fixed <- matrix(NA_real_, length(plan$contexts$t), plan$structure$n_cells)
  for (rule in plan$rules) {
    places <- cell_places(plan, rule$cells, reached = FALSE)
    holds <- which(rule_holds(rule, places, plan))
    fixed[places$index[holds]] <- rule$value[match(places$cell[holds], rule$cells)]
  }
  fixed
}

#' @param rule List from `read_rule()`.
#' @param places List from `cell_places()`.
#' @inheritParams fixed_values
#' @return Logical vector by place.
#' @noRd
rule_holds <- function(rule, places, plan) {
  if (is.null(rule$where)) {
    return(rep.int(TRUE, length(places$cell)))
  }
  variable <- rule$variables[[1L]]
  holds <- if (variable$kind != "feature") variable_at(variable, places, plan)$value
  if (!is.logical(holds)) {
    abort("formula", "The condition of `", format_fixed(rule), "` must be TRUE or FALSE.")
  }
  holds
}

#' Check the fixed values where animals can meet them
#' @inheritParams fixed_values
#' @noRd
check_rules_used <- function(plan) {
  conditional <- Filter(function(rule) !is.null(rule$where), plan$rules)
  if (length(conditional) == 0L) {
    return(invisible())
  }
  for (rule in conditional) {
    places <- cell_places(plan, rule$cells)
    if (length(places$cell) == 0L) next
    holds <- rule_holds(rule, places, plan)
    check_variable_known(holds, rule$variables[[1L]], places, plan)
    if (!any(holds)) holds <- rule_holds(rule, cell_places(plan, rule$cells, reached = FALSE), plan)
    if (!any(holds, na.rm = TRUE)) {
      warn(
        "fixed", "The condition of `", format_fixed(rule), "` never holds in these data, so it fixes nothing."
      )
    }
  }
  fixed <- plan$contexts$fixed
  fixed[plan$contexts$exposure[, plan$layout$cells$row] == 0] <- NA
  check_fixed_sums(fixed, plan$layout, function(context) {
    paste(" at", study_occasion(plan$study, plan$contexts$t[[context]]))
  })
}

#' @param fixed Double matrix of contexts by cells.
#' @param layout A model's layout.
#' @return Double matrix of contexts by cells: the sum of the known cells in each cell's row.
#' @noRd
fixed_sums <- function(fixed, layout) {
  row <- layout$cells$row
  sums <- rowsum.default(t.default(fixed), row, reorder = FALSE, na.rm = TRUE)
  t.default(sums[match(row, unique.default(row)), , drop = FALSE] + layout$rows$literal[row])
}

#' @inheritParams fixed_sums
#' @param describe Function of a context that returns where it is, for the message.
#' @noRd
check_fixed_sums <- function(fixed, layout, describe) {
  sums <- fixed_sums(fixed, layout)
  over <- which(sums > 1 + 1e-9, arr.ind = TRUE)
  if (nrow(over) > 0L) {
    row <- layout$cells$row[[over[[1L, 2L]]]]
    named <- unique(layout$cells$parameter[layout$cells$row == row & !is.na(fixed[over[[1L, 1L]], ])])
    abort(
      "fixed", "The fixed values of ", listed(named), " in the row of `", layout$rows$label[[row]],
      "` sum to ",
      signif(sums[over[1L, , drop = FALSE]], 6L), describe(over[[1L, 1L]]), ", which is past 1."
    )
  }
}
