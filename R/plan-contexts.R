# Animals that every formula treats alike have one profile. A context is what a profile meets at an
# occasion; equal contexts have equal matrices.

#' @param study List from `new_study()`.
#' @param model A model.
#' @param variables List of variables from `read_variable()`.
#' @return The engine's `histories`, with `record` (one for each history) and `history_of` (for each
#'   record), which count from 1.
#' @noRd
pool_histories <- function(study, model, variables) {
  n <- length(study$row)
  scan <- study$scan
  kinds <- vapply(variables, `[[`, "", "kind")
  keys <- list()
  for (variable in variables[kinds == "animal"]) keys[[variable_key(variable)]] <- variable$value
  for (variable in variables[kinds == "table"]) {
    for (k in which(variable$levels != "cell" & variable$levels != "occasion")) {
      symbol <- variable$symbols[[k]]
      keys[[symbol]] <- keys[[symbol]] %||% profile_key(symbol, variable$levels[[k]], study)
    }
  }
  if (counts_losses(study, model) || has_census(model)) keys[[" losses"]] <- study$loss_group
  profile <- group_ids(keys, n)
  own <- lapply(variables[kinds %in% c("feature", "effect")], function(variable) {
    if (variable$varies) matrix(take_rows(variable$value, variable$value_row), n) else variable$value
  })
  key <- if (length(own) > 0L) group_ids(c(list(profile), own), n) else profile
  pooled <- .Call(C_pool_records, list(
    events = scan$events, key = 2L * key + study$data$removed, freq = study$data$freq,
    order = order(profile, scan$end, scan$first, method = "radix") - 1L
  ))
  record <- pooled$record
  # Covariates by animal and occasion are seldom recorded after a death or a removal.
  personal <- "varying" %in% unlist(lapply(variables, `[[`, "levels"))
  c(pooled, list(
    first = scan$first[record], last = scan$last[record], end = scan$end[record],
    limit = if (personal) scan$end[record] else scan$limit[record], profile = profile[record] - 1L
  ))
}

#' What animals must have in common to share the values of a symbol
#' @param symbol,level Strings: the symbol, and what it varies by.
#' @inheritParams pool_histories
#' @return Vector or matrix by record.
#' @noRd
profile_key <- function(symbol, level, study) {
  records <- seq_along(study$row)
  switch(level,
    encounters = t.default(seen_so_far(study$scan$events, study$lasting)),
    varying = study$data$varying[[symbol]],
    symbol_values(symbol, study, records, rep.int(1L, length(records)))
  )
}

#' @param variable List from `read_variable()`.
#' @return String: the same for two variables only if their values are.
#' @noRd
variable_key <- function(variable) {
  if (is.symbol(variable$expr)) {
    return(as.character(variable$expr))
  }
  paste(variable$label, origin_text(variable$origin))
}

#' @param plan The plan so far, with its `histories`.
#' @inheritParams pool_histories
#' @return The engine's `contexts` so far, with a `record` and an occasion `t` that stand for each, and
#'   maybe the `branches` of plan-encounters.R.
#' @noRd
find_contexts <- function(plan, variables) {
  study <- plan$study
  n_occasions <- length(study$occasion)
  members <- plan$histories$record[!duplicated.default(plan$histories$profile)]
  record <- rep(members, each = n_occasions)
  t <- rep.int(seq_len(n_occasions), length(members))
  interval <- interval_lengths(plan)[t]
  keys <- list(" interval" = interval)
  removal <- if (has_census(plan$model)) {
    ifelse(t.default(unsampled_windows(study, plan$model)[members, , drop = FALSE]), NA_real_, 0)
  } else if (counts_losses(study, plan$model)) {
    removal_shares(study, members)
  }
  # Seen from a later capture, an animal that was caught before is one that was released.
  loss <- if (study$reversed && any(removal > 0)) pmin(c(removal[study$occasion, ]), 1 - 1e-12) * (t > 1L)
  keys[[" loss"]] <- loss
  for (variable in variables) {
    if (variable$kind == "animal") keys[[variable_key(variable)]] <- take_rows(variable$value, record)
    if (isTRUE(variable$varies)) keys[[" occasion"]] <- t
    keyed <- variable$kind == "table" & !variable$levels %in% c("cell", "encounters")
    for (symbol in variable$symbols[keyed]) {
      for (shift in variable$origin$shifts) {
        key <- paste(if (symbol == "age") "Age" else symbol, shift)
        keys[[key]] <- keys[[key]] %||% symbol_values(symbol, study, record, t + shift)
      }
    }
  }
  found <- branch_contexts(group_ids(keys, length(t)), record, t, variables, plan)
  firsts <- found$place
  check_limit(length(firsts) * as.double(max(plan$structure$n_cells, length(plan$layout$rows$link))), "cells")
  contexts <- list(
    n_profiles = length(members), of = found$of - 1L, interval = interval[firsts], record = record[firsts],
    t = t[firsts], removal = removal, loss = loss[firsts] %||% numeric(length(firsts))
  )
  contexts$branches <- found$branches
  contexts
}

#' @inheritParams find_contexts
#' @return Double vector: the time from each occasion to the next, in the model's direction. The
#'   last repeats the one before.
#' @noRd
interval_lengths <- function(plan) {
  times <- plan$study$data$times[plan$study$occasion]
  interval <- round_time(abs(times[-1L] - times[-length(times)]), plan$study) * !plan$study$closed
  if (length(interval) == 0L) abort("data", "The data have one occasion; a model needs two or more.")
  if (!all(interval %in% 0:1) && !plan$layout$rows$rates_clear) {
    abort(
      "pattern",
      "The occasions are not one unit of time apart, and the patterns do not show which parameters ",
      "are per unit of time. Name them in `rates`, or give `rates = character()` for none."
    )
  }
  c(interval, interval[[length(interval)]])
}

#' Every pair of a context and one of some cells
#' @param cells Integer vector.
#' @param reached Flag: keep only those that an animal can reach.
#' @inheritParams find_contexts
#' @return List of vectors `context`, `cell`, `record`, `t` (with the cell's shift), `index` (in a
#'   matrix of contexts by cells), `just_seen` if the model uses it and, if `reached`, `exposure`.
#' @noRd
cell_places <- function(plan, cells, reached = TRUE) {
  contexts <- plan$contexts
  n <- length(contexts$t)
  context <- rep.int(seq_len(n), length(cells))
  cell <- rep(cells, each = n)
  exposure <- NULL
  if (reached) {
    exposure <- c(contexts$exposure[, plan$layout$cells$row[cells]])
    context <- context[exposure > 0]
    cell <- cell[exposure > 0]
    exposure <- exposure[exposure > 0]
  }
  places <- list(
    context = context, cell = cell, record = contexts$record[context],
    t = contexts$t[context] + plan$layout$cells$shift[cell], index = context + n * (cell - 1L),
    exposure = exposure
  )
  places$just_seen <- contexts$branches$seen[cbind(context, 1L + over_interval(plan$layout$cells, cell))]
  places
}

#' An animal and an occasion that need a cell in a context, for messages
#' @param context,cell Integers.
#' @inheritParams find_contexts
#' @return List of `record`, `t` and `cell`.
#' @noRd
locate_place <- function(plan, context, cell) {
  set <- plan$histories
  cells <- plan$layout$cells
  found <- list(record = plan$contexts$record[[context]], t = plan$contexts$t[[context]], cell = cell)
  at_event <- cells$stage[[cell]] == 3L
  from <- window_starts(plan, set$first + 1L) - 1L + (at_event && !has_census(plan$model))
  for (t in rev(seq_along(plan$study$occasion) - 1L)) {
    same <- plan$contexts$of[set$profile * length(plan$study$occasion) + t + 1L] == context - 1L
    h <- which(same & from <= t & t < set$limit + at_event)
    if (length(h) > 0L) found <- list(record = min(set$record[h]), t = t + 1L, cell = cell)
  }
  found$t <- found$t + cells$shift[[cell]]
  found
}
