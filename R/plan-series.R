# Yearly series of a parameter.
#
# A series is a quantity (see plan-quantity.R) with one row for each group of animals and occasion. Its
# `table` has the `group`, the occasion's label `time`, and its number `occasion`. It also has a
# `name`, and the `columns` of the coefficients that are its own.

#' @param name String: a parameter or derived quantity.
#' @inheritParams check_series_names
#' @return A series.
#' @noRd
yearly_series <- function(plan, name) {
  rule <- plan$model$derived[[name]]
  if (!is.null(rule$growth)) {
    return(growth_series(plan, name))
  }
  rows <- yearly_rows(plan, quantity_cells(plan, name))
  sites <- context_sites(plan, rows$context, rows$cell, "unit")
  table <- series_table(rows$group, rows$occasion, plan)
  columns <- if (is.null(rule)) parameter_predictor(plan, name)$columns else seq_len(plan$n_fixed)
  c(
    list(name = name, table = table, scale = "probability", columns = columns),
    site_functions(plan, sites, !is.null(rule))
  )
}

#' The places of some cells, with a context repeated for each occasion that shares it
#' @param cells Integer vector: the cells of a parameter.
#' @inheritParams check_series_names
#' @return As `cell_places()`.
#' @noRd
yearly_places <- function(plan, cells) {
  set <- plan$histories
  n <- length(plan$study$occasion)
  at_event <- plan$layout$cells$stage[[cells[[1L]]]] == 3L
  first <- tapply(set$first, set$profile, min) + at_event
  count <- pmax(tapply(set$limit, set$profile, max) + at_event - first, 0L)
  t <- sequence(count, first + 1L)
  context <- plan$contexts$of[rep(as.integer(names(first)), count) * n + t] + 1L
  met <- lapply(split(t, factor(context, seq_along(plan$contexts$t))), unique)
  places <- cell_places(plan, cells)
  if (plan$layout$cells$stage[[cells[[1L]]]] %in% 2:3) {
    t <- met[places$context]
    places <- lapply(places, rep, lengths(t))
    places$t <- unlist(t, use.names = FALSE) + plan$layout$cells$shift[places$cell]
  }
  places
}

#' One of some places for each group of animals and occasion, in order
#' @param places List from `yearly_places()`.
#' @inheritParams yearly_places
#' @return List by row of its `group` (a factor), real `occasion`, `context` and `cell`.
#' @noRd
yearly_rows <- function(plan, cells, places = yearly_places(plan, cells)) {
  found <- list(group = place_groups(plan, cells, places), occasion = plan$study$occasion[places$t])
  rows <- group_firsts(group_ids(found, length(places$t)))
  lapply(c(found, places[c("context", "cell")]), `[`, rows[order(found$group[rows], found$occasion[rows])])
}

#' @inheritParams yearly_series
#' @return A series of the population's growth.
#' @noRd
growth_series <- function(plan, name) {
  series <- plan_quantity(plan, name)
  table <- series$table
  if (is.null(table[["time"]])) abort("formula", "`", name, "` does not vary by `time`.")
  others <- table[names(table) %in% names(plan$study$data$animals)]
  group <- group_labels(others, length(table[["time"]]))
  occasion <- match(table[["time"]], plan$study$data$labels)
  series$table <- series_table(group, occasion, plan)
  c(list(name = name, columns = seq_len(plan$n_fixed)), series)
}

#' @param group Factor.
#' @param occasion Integer vector.
#' @inheritParams check_series_names
#' @return List: the `table` of a series.
#' @noRd
series_table <- function(group, occasion, plan) {
  list(group = as.character(group), time = plan$study$data$labels[occasion], occasion = occasion)
}

#' The groups of animals that formulas and conditions tell apart, time aside
#' @param places List from `yearly_places()`.
#' @inheritParams yearly_places
#' @return Factor by place.
#' @noRd
place_groups <- function(plan, cells, places) {
  dated <- c("time", "Time", "session", "parameter", names(plan$study$data$occasions))
  columns <- list()
  for (variable in row_variables(plan, cells)) {
    own <- setdiff(variable$symbols, dated)
    if (variable$kind == "feature" || length(own) == 0L) next
    value <- if (length(own) == length(variable$symbols)) variable_at(variable, places, plan)$value
    if (is.null(value) || is.matrix(value)) {
      columns[own] <- place_values(own, places, plan$study, plan$layout$cells)
    } else {
      columns[[expression_label(variable$expr)]] <- value
    }
  }
  # Cells of one parameter differ when their rows hold different things.
  rows <- plan$layout$cells$row[cells]
  if (length(unique(tabulate(rows)[rows])) > 1L) columns$state <- plan$layout$cells$state[places$cell]
  group_labels(columns, length(places$cell))
}

#' @param columns Named list of vectors.
#' @param n Integer: their length.
#' @return Factor that names their combinations, in order; `"all"` if there is only one.
#' @noRd
group_labels <- function(columns, n) {
  columns <- Filter(function(column) length(unique(column)) > 1L, columns)
  if (length(columns) == 0L) {
    return(factor(rep.int("all", n)))
  }
  words <- Map(function(name, column) {
    if (is.double(column)) paste(name, signif(column, 10L)) else series_label(name, column)
  }, names(columns), columns)
  labels <- do.call(paste, c(unname(words), sep = ", "))
  factor(labels, unique(labels[do.call(order, unname(columns))]))
}

#' The one block of random effects in which some parameters vary together by year
#' @param names Character vector: the parameters.
#' @inheritParams yearly_series
#' @return One of the plan's `effects`, with its `number` and the places of the `chosen` members.
#' @noRd
yearly_block <- function(plan, names) {
  yearly <- c("time", names(plan$study$data$occasions))
  found <- which(vapply(plan$effects, function(block) {
    block$group %in% yearly && all(names %in% block$member_names)
  }, NA))
  if (length(found) != 1L) {
    abort(
      "formula", "The two causes need one pair of correlated yearly effects, as in ",
      listed(paste(names, "~ (1 | year | time)")), "."
    )
  }
  block <- plan$effects[[found]]
  c(block, list(number = unname(found), chosen = match(names, block$member_names)))
}
