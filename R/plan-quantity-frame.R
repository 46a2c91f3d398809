# The values of a quantity's variables that the animals meet: what `model.frame()` is to a regression.

#' The variables of a quantity, with a row for each animal and each set of values that it could meet
#' @param plan A plan.
#' @param name String: a parameter or derived quantity.
#' @param also Character vector: further variables to give.
#' @return Named list of columns; empty if the quantity is constant.
#' @noRd
quantity_frame <- function(plan, name, also = character()) {
  if (is_census_quantity(plan$model, name)) {
    return(plan_quantity(plan, name)$table)
  }
  cells <- lapply(source_parameters(plan$model, name), parameter_cells, plan = plan)
  symbols <- cell_variables(plan, unlist(cells))
  # Seniority takes its covariates from the next occasion, which only `time` can name.
  if (length(cells) > 1L && any(symbols %in% names(plan$study$data$occasions))) also <- c(also, "time")
  shown <- intersect(c("class", "state", "to"), names(plan_quantity(plan, name)$table))
  values_met(plan, cells[[1L]], unique(c(shown, symbols, also)))
}

#' The variables of animals and occasions that bear on some cells
#' @param cells Integer vector: cells of the layout.
#' @inheritParams quantity_frame
#' @return Character vector.
#' @noRd
cell_variables <- function(plan, cells) {
  setdiff(symbols_of(row_variables(plan, cells)), cell_symbols)
}

#' The values that each animal could meet in some cells, from its release on
#' @param symbols Character vector: variables.
#' @inheritParams cell_variables
#' @return As `quantity_frame()`.
#' @noRd
values_met <- function(plan, cells, symbols) {
  if (length(symbols) == 0L) {
    return(list())
  }
  places <- animal_places(plan, cells)
  columns <- place_values(symbols, places, plan$study, plan$layout$cells)
  rows <- group_firsts(group_ids(c(list(places$record), columns), length(places$record)))
  rows <- rows[stats::complete.cases(new_frame(columns))[rows]]
  rows <- rep.int(rows, ceiling(plan$study$data$freq[places$record[rows]]))
  lapply(columns, function(column) if (is.factor(column)) droplevels(column[rows]) else column[rows])
}

#' Every occasion at which each record could meet some cells of one stage
#' @inheritParams cell_variables
#' @return List of vectors `record`, `cell` and `t` (with the cell's shift).
#' @noRd
animal_places <- function(plan, cells) {
  layout <- plan$layout$cells
  n_occasions <- length(plan$study$occasion)
  grid <- expand.grid(cell = cells, t = seq_len(n_occasions), record = seq_along(plan$study$row))
  history <- plan$histories$history_of[grid$record]
  context <- plan$contexts$of[plan$histories$profile[history] * n_occasions + grid$t] + 1L
  reached <- plan$contexts$exposure[cbind(context, layout$row[grid$cell])] > 0
  release <- plan$histories$first[history] + 1L
  if (by_session(plan$model)) release <- window_starts(plan, release)
  followed <- switch(stage_names[[layout$stage[[cells[[1L]]]]]],
    initial = grid$t == release,
    event = plan$model$given == "ever_seen" | grid$t > release - by_session(plan$model) &
      grid$t <= plan$histories$limit[history] + 1L,
    grid$t <= plan$histories$limit[history] & grid$t >= release | plan$model$given == "ever_seen" &
      grid$t < n_occasions
  )
  # Some cells are met only at a first encounter.
  place <- context + length(plan$contexts$t) * as.double(grid$cell)
  grid <- grid[reached & (followed | grid$t == release & !place %in% place[followed]), ]
  list(record = grid$record, cell = grid$cell, t = grid$t + layout$shift[grid$cell])
}

#' Run code that asks for estimates at new values, which the data may not reach
#' @param code Code.
#' @return Its value, or the error if the fit has no estimate there. Any other error is raised.
#' @noRd
unless_unreached <- function(code) tryCatch(code, multievent_error_unreached = identity)

#' A quantity at those rows of a grid that have an estimate
#' @param grid Data frame.
#' @inheritParams plan_quantity
#' @return A quantity, with the numbers of those `rows`. A grid without any is refused.
#' @noRd
grid_quantity <- function(plan, name, grid, per = "unit") {
  at <- function(rows) plan_quantity(plan, name, grid[rows, , drop = FALSE], per)
  reached <- function(rows) {
    if (!inherits(unless_unreached(at(rows)), "error")) {
      return(rows)
    }
    if (length(rows) > 1L) unlist(lapply(split(rows, rows > mean(rows)), reached), use.names = FALSE)
  }
  rows <- reached(seq_len(nrow(grid))) %||% 1L
  c(at(rows), list(rows = rows))
}

#' Which of some variables move on as an animal lives
#' @inheritParams values_met
#' @return Character vector.
#' @noRd
age_variables <- function(plan, symbols) symbols[symbol_levels(symbols, plan$study$data) %in% "age"]

#' Refuse survival that changes over a life in a way which growing older does not show
#' @param cells Integer vector: the cells of the transition.
#' @inheritParams quantity_frame
#' @noRd
check_life_followed <- function(plan, cells) {
  for (variable in row_variables(plan, cells)) {
    if ("encounters" %in% variable$levels) {
      abort(
        "formula", "Under `", origin_text(variable$origin), "` an animal's life depends on how often it is ",
        "seen, so it has no one life expectancy."
      )
    }
    if (compares_with_marking(variable) && !startsWith(variable$label, "|")) {
      abort(
        "formula", "`", variable$label, "` changes as an animal lives, but life expectancy holds `time` ",
        "still. Write the term with `since_marking`, as in `I(since_marking > 0)`."
      )
    }
  }
}

#' @param variable List from `read_variable()`.
#' @return Flag: does it take the occasion together with that of marking, as `I(time == cohort)` does?
#' @noRd
compares_with_marking <- function(variable) {
  any(c("time", "Time") %in% variable$symbols) && any(c("cohort", "Cohort") %in% variable$symbols)
}

#' The variables that `time` decides
#' @inheritParams quantity_frame
#' @return Character vector.
#' @noRd
occasion_variables <- function(plan) c("time", "Time", "session", names(plan$study$data$occasions))

#' @inheritParams quantity_frame
#' @return Number: the length of a typical interval, in the unit of the data's `times`.
#' @noRd
plan_interval <- function(plan) plan$typical
