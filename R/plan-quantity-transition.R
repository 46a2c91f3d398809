# Every cell of the transition patterns as a quantity: the parameters, the numbers and the `*`.

#' @param plan A plan.
#' @param steps Integer vector: steps of the transition.
#' @return List by step of integer vectors: its rows in the layout.
#' @noRd
step_rows <- function(plan, steps) {
  sizes <- vapply(plan$model$patterns$transition, nrow, 0L)
  rows <- which(stage_names[plan$layout$rows$stage] == "transition")
  unname(split(rows, rep(seq_along(sizes), sizes))[steps])
}

#' @inheritParams step_rows
#' @return Integer vector: the parameter cells of those steps.
#' @noRd
step_parameter_cells <- function(plan, steps) which(plan$layout$cells$row %in% unlist(step_rows(plan, steps)))

#' One set of values for each distinct matrix that the animals reach
#' @param per String: "unit" or "interval".
#' @inheritParams step_rows
#' @return Data frame; of one row and no column if the matrix is constant.
#' @noRd
transition_values <- function(plan, steps, per = "unit") {
  cells <- step_parameter_cells(plan, steps)
  places <- cell_places(plan, cells)
  described <- with_plain_numbers(describe_places(plan, places, row_variables(plan, cells)))
  own <- !names(described$columns) %in% cell_symbols
  described <- lapply(described, `[`, own)
  if (per == "interval" && any(plan$layout$rows$stay[unlist(step_rows(plan, steps))] > 0L)) {
    described <- add_column(described, "interval", plan$contexts$interval[places$context])
  }
  if (length(described$columns) == 0L || length(places$cell) == 0L) {
    return(covariate_frame(list(), 1L))
  }
  keys <- lapply(plan$contexts[c("entry", "fixed")], function(x) x[places$context, cells, drop = FALSE])
  chosen <- distinct_places(described, keys, length(places$cell))
  `rownames<-`(unique(new_frame(lapply(described$columns, take_rows, chosen))), NULL)
}

#' The possible cells of one step, at new values
#' @param step Integer.
#' @param at Data frame.
#' @param per String: "unit", "interval" or "typical".
#' @inheritParams step_rows
#' @return List of `from` and `to` (integer vectors), the `quantities` with a row for each of `at`, and the
#'   `errors` of the pattern's rows that have no estimate there. Their cells are `undefined`.
#' @noRd
step_cells <- function(plan, step, at, per) {
  pattern <- plan$model$patterns$transition[[step]]
  rows <- step_rows(plan, step)[[1L]]
  columns <- lapply(seq_along(rows), function(i) which(pattern[i, ] != "-"))
  found <- Map(function(row, columns) {
    unless_unreached(with_plain_numbers(row_quantities(plan, row, columns, at, per)))
  }, rows, columns)
  failed <- vapply(found, inherits, NA, "error")
  errors <- found[failed]
  unknown <- c(constant_quantity(rep(0.01, nrow(at))), list(undefined = rep(TRUE, nrow(at))))
  found[failed] <- lapply(lengths(columns)[failed], rep, x = list(unknown))
  list(
    from = rep(seq_along(rows), lengths(columns)), to = unlist(columns, use.names = FALSE),
    quantities = unlist(found, recursive = FALSE), errors = errors,
    all_failed = any(failed) && all(failed[plan$layout$rows$n_free[rows] > 0L])
  )
}

#' @param value Double vector of probabilities.
#' @return A quantity without a table that has those values at any coefficients.
#' @noRd
constant_quantity <- function(value) {
  list(
    scale = "probability", fixed = rep(TRUE, length(value)),
    value = function(at) matrix(value, length(value), ncol(coefficient_columns(at))),
    gradient = function(at) matrix(0, length(value), length(at))
  )
}

#' The cells of one row of a pattern, at new values
#' @param row Integer: a row of the layout.
#' @param columns Integer vector: its possible cells.
#' @inheritParams step_cells
#' @return List of quantities, by element of `columns`.
#' @noRd
row_quantities <- function(plan, row, columns, at, per) {
  layout <- plan$layout
  inputs <- complete_inputs(as.list(at), plan)
  stay <- layout$rows$stay[[row]]
  interval <- if (stay > 0L) {
    switch(per, interval = new_intervals(inputs, plan, 0L, nrow(at)), typical = plan$typical)
  }
  cells <- which(layout$cells$row == row)
  number <- layout$structure$literal[layout$rows$start[[row]] + columns]
  rest <- columns == layout$rows$rest[[row]]
  if (length(cells) == 0L) number[rest] <- max(1 - sum(number), 0)
  cell <- replace(cells[match(columns, layout$cells$column[cells])], rest, cells[1L])
  power <- rep_len(interval %||% 1, nrow(at))
  quantities <- lapply(seq_along(columns), function(k) {
    if (is.na(cell[[k]])) {
      return(constant_quantity(number[[k]]^if (columns[[k]] == stay) power else rep(1, nrow(at))))
    }
    interpolated(plan, function(plan) single_cell(plan, cell[[k]], inputs, nrow(at), interval, rest[[k]]))
  })
  # Over another length of time, the numbers that lead away share what the other cells leave.
  leaving <- is.na(cell) & columns != stay & number > 0
  if (any(power != 1)) {
    shares <- number[leaving] / sum(number[leaving])
    quantities[leaving] <- lapply(shares, leftover_quantity, quantities[!leaving])
  }
  quantities
}

#' One cell, whatever its state, at new values
#' @param cell Integer.
#' @param interval Double vector, or `NULL` for a unit of time.
#' @inheritParams new_intervals
#' @inheritParams cell_quantity
#' @return A quantity without a table.
#' @noRd
single_cell <- function(plan, cell, inputs, n, interval, rest) {
  sites <- list(cell = rep.int(cell, n), mate = new_mates(plan, inputs), interval = interval)
  c(list(scale = "probability"), site_functions(plan, sites, rest))
}

#' A share of what some probabilities leave of 1
#' @param share Number.
#' @param others List of quantities with the same rows.
#' @return A quantity without a table.
#' @noRd
leftover_quantity <- function(share, others) {
  total <- function(what, at) Reduce(`+`, lapply(others, function(other) other[[what]](at)))
  list(
    scale = "probability", fixed = Reduce(`&`, lapply(others, `[[`, "fixed")),
    value = function(at) share * (1 - total("value", at)),
    gradient = function(at) -share * total("gradient", at)
  )
}
