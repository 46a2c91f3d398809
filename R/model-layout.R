# What follows from a model's patterns alone: its cells, its rows, and the engine's view of them.

stage_names <- c("initial", "transition", "event", "seniority")
condition_names <- c("seen", "state", "ever_seen")

#' @param model A model.
#' @return List of `cells` (one per parameter cell), `rows` (one per row of a step), `terms` (by
#'   formula), `gone` (by state), `terminal` and `state_of` (by event), and the engine's `structure`.
#' @noRd
model_layout <- function(model) {
  remembered("layouts", model, 4L, function() build_layout(model))
}

#' @inheritParams model_layout
#' @return As `model_layout()`.
#' @noRd
build_layout <- function(model) {
  patterns <- model$patterns[stage_names]
  support <- lapply(patterns$transition, pattern_support)
  layout <- state_roles(Reduce(`%*%`, support) > 0, steps_support(patterns$event), model)
  if (model$given == "state") {
    patterns[[1L]] <- list(matrix(ifelse(layout$gone, "-", "1"), 1L, dimnames = list("new", model$states)))
  }
  flat <- flatten_steps(patterns)
  free <- pattern_parameters(flat$text)
  layout$cells <- layout_cells(flat, free, model)
  layout$rows <- layout_rows(flat, free, model)
  layout$rows <- c(layout$rows, rate_rows(flat, support, layout, model))
  layout$terms <- lapply(model$formulas, formula_terms)
  code <- rep.int(-1L, length(free))
  code[flat$text == "*"] <- -2L
  code[flat$literal > 0] <- -3L
  code[free] <- seq_len(sum(free)) - 1L
  layout$structure <- list(
    n_states = length(model$states), n_events = length(model$events), n_cells = sum(free),
    given = match(model$given, condition_names) - 1L, stage_start = cumsum(c(0L, lengths(patterns, FALSE))),
    n_from = flat$n_from, n_to = flat$n_to, code = code, literal = flat$literal,
    link = match(layout$rows$link, link_names) - 1L, stay = layout$rows$stay - 1L,
    span = rep.int(1, length(layout$rows$stay)), gone = layout$gone,
    still = standstill(layout) - 1L, by_session = by_session(model), entries = has_entries(model),
    apart = FALSE
  )
  layout
}

#' Within a closed session the living stay as they are, but a death is not found twice
#' @param layout The layout so far.
#' @return Integer vector by state: what it becomes.
#' @noRd
standstill <- function(layout) {
  successor <- only_successors(layout)
  kept <- !layout$gone | is.na(successor)
  replace(successor, kept, which(kept))
}

#' @inheritParams standstill
#' @return Integer vector by state: the one state that it can lead to, or `NA` if there are several.
#' @noRd
only_successors <- function(layout) {
  replace(as.integer(layout$moves %*% seq_along(layout$gone)), row_totals(layout$moves) != 1, NA)
}

#' @param moves,shows Logical matrices: states by states, and states by events.
#' @inheritParams model_layout
#' @return List of both, `gone` (states never seen at a later occasion), `terminal` (events that no
#'   encounter can follow), `state_of` (the state an event reveals, or 0) and `sources` (the live
#'   states that show each event).
#' @noRd
state_roles <- function(moves, shows, model) {
  visible <- row_totals(shows) > shows[, 1L]
  later <- logical(length(visible))
  repeat {
    wider <- c(moves %*% (visible | later)) > 0
    if (identical(wider, later)) break
    later <- wider
  }
  later[shows %*% (model$events %in% model[["final"]]) > 0] <- FALSE
  n_sources <- c(later %*% shows)
  sources <- lapply(seq_len(ncol(shows)), function(event) model$states[later & shows[, event]])
  if (model$given == "state" && !any(n_sources[-1L] == 1) && any(n_sources[-1L] > 1)) {
    refuse_first_event(model, sources, which(n_sources[-1L] > 1)[[1L]] + 1L)
  }
  state_of <- as.integer((later * seq_along(later)) %*% shows) * (n_sources == 1)
  list(
    moves = moves, shows = shows, gone = !later, terminal = n_sources == 0, state_of = state_of,
    sources = sources
  )
}

#' Refuse to take the first state as given by an event that several states show
#' @param sources List by event: the live states that show it.
#' @param event Integer.
#' @param whose String that follows the event in the message.
#' @inheritParams model_layout
#' @noRd
refuse_first_event <- function(model, sources, event, whose = "") {
  abort(
    "pattern", "Event `", model$events[[event]], "`", whose, " can come from the states ",
    listed(sources[[event]]), ", so the first state is not known: give `initial`."
  )
}

#' All cells of all steps, row by row
#' @param patterns List of stages, each a list of character matrices.
#' @return List with, by cell, `text`, `literal`, `row` (among all rows), `column`, `stage`, `from`
#'   and `to` (labels); by row, `row_step`; and by step, `step_stage`, `n_from` and `n_to`.
#' @noRd
flatten_steps <- function(patterns) {
  steps <- unlist(patterns, recursive = FALSE, use.names = FALSE)
  size <- vapply(steps, dim, integer(2L))
  step_stage <- rep.int(seq_along(patterns), lengths(patterns))
  row_step <- rep.int(seq_along(steps), size[1L, ])
  width <- size[2L, row_step]
  text <- unlist(lapply(steps, t.default))
  list(
    text = text, literal = pattern_numbers(text), row = rep.int(seq_along(width), width),
    column = sequence.default(width), stage = rep.int(step_stage[row_step], width),
    from = rep.int(unlist(lapply(steps, rownames)), width),
    to = unlist(lapply(steps, function(step) rep.int(colnames(step), nrow(step)))),
    row_step = row_step, step_stage = step_stage, n_from = size[1L, ], n_to = size[2L, ]
  )
}

#' @param flat List from `flatten_steps()`.
#' @param free Logical vector: its parameter cells.
#' @inheritParams model_layout
#' @return List of vectors by parameter cell: `row`, `column`, `stage`, `shift`, and the factors
#'   `parameter`, `state`, `to` and `class`.
#' @noRd
layout_cells <- function(flat, free, model) {
  parameter <- flat$text[free]
  to <- state_in_formulas(flat$to[free], model)
  state <- state_in_formulas(flat$from[free], model)
  state[flat$row[free] == 1L] <- to[flat$row[free] == 1L]
  as_label <- function(x, first) {
    levels <- unique.default(c(first, x))
    new_factor(match(x, levels), levels)
  }
  shift <- as.integer(model$shifts[parameter])
  list(
    row = flat$row[free], column = flat$column[free], stage = flat$stage[free],
    shift = if (length(shift) > 0L) replace(shift, is.na(shift), 0L) else integer(length(parameter)),
    parameter = as_label(parameter, model$parameters), state = as_label(state, model$states),
    to = as_label(to, model$states),
    class = if (model$classes > 1L) {
      new_factor(match(state, model$states[seq_len(model$classes)]), as.character(seq_len(model$classes)))
    }
  )
}

#' What formulas call some states: a state that is the `same_as` another goes by that one's name
#' @param states Character vector.
#' @inheritParams model_layout
#' @return Character vector.
#' @noRd
state_in_formulas <- function(states, model) {
  twins <- states %in% names(model[["same_as"]])
  replace(states, twins, model[["same_as"]][states[twins]])
}

#' @inheritParams layout_cells
#' @return List of vectors by row: `link`, `label`, `rest` (column of the `*`, or 0), `n_free`,
#'   `literal` (its numbers' sum) and `start` (cells before it).
#' @noRd
layout_rows <- function(flat, free, model) {
  n <- length(flat$row_step)
  cell_link <- unname(model$links[flat$text[free]])
  link <- rep.int("logit", n)
  link[flat$row[free]] <- cell_link
  mixed <- flat$row[free][link[flat$row[free]] != cell_link]
  if (length(mixed) > 0L) {
    abort(
      "formula", "The parameters ", listed(unique(flat$text[free & flat$row == mixed[[1L]]])),
      " share a row, so they need the same link."
    )
  }
  rest <- integer(n)
  rest[flat$row[flat$text == "*"]] <- flat$column[flat$text == "*"]
  start <- which(flat$column == 1L)
  list(
    link = link, label = flat$from[start], rest = rest, n_free = tabulate(flat$row[free], n),
    literal = group_sums(flat$literal, flat$row), start = start - 1L, stage = flat$stage[start]
  )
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
