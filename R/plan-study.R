# The data as a model sees them, and the values that formulas can name.

#' @param model A model.
#' @param layout Its layout.
#' @param integrating Flag: are the effects of animals integrated out?
#' @inheritParams new_plan
#' @return List of `data` (records with a frequency above 0; one per animal if a formula uses
#'   `animal`), `source` (the user's data), `row` (each record's row there), `occasion` (the real
#'   occasion at each of the model's), `reversed`, `first_format`, the `digits` of times, `scan`
#'   (events and spans, from C), and the `own_groups` of random effects that are integrated out.
#' @noRd
new_study <- function(model, layout, data, first_format = FALSE, integrating = FALSE) {
  study <- list(
    data = data, source = data, row = seq_along(data$freq), reversed = model$reversed,
    closed = identical(model[["window"]], "closed"),
    first_format = first_format, digits = if (first_format) 9L else time_digits(data$times)
  )
  if (any(data$freq == 0)) {
    study$row <- which(data$freq > 0)
    if (length(study$row) == 0L) abort("data", "There are no animals: every frequency is 0.")
    study$data <- histories_rows(data, study$row)
  }
  if (!first_format) {
    study$data <- complete_sampling(study$data, deadly_events(model, data))
  }
  study$own_groups <- if (integrating) own_groups(layout, study$data)
  if ("animal" %in% (if (integrating) term_symbols(model, layout) else model_symbols(model))) {
    freq <- study$data$freq
    study$data <- expand_histories(study$data)
    study$row <- rep.int(study$row, freq)
  }
  study$occasion <- if (model$reversed) rev(seq_along(data$times)) else seq_along(data$times)
  study$scan <- call_engine(C_scan_records, list(model = model, study = study), list(
    codes = study$data$events, event_of = event_codes(model, data) - 1L, terminal = layout$terminal,
    removed = study$data$removed, reversed = model$reversed
  ), with_plan = FALSE)
  if (model$given == "state") check_first_events(study, model, layout)
  study
}

#' The groups of random effects in which no two animals share a level, whatever they are called
#' @inheritParams new_study
#' @return Named list by group: the symbols that tell the animals apart.
#' @noRd
own_groups <- function(layout, data) {
  effects <- layout_effects(layout)
  groups <- lapply(effects, function(effect) {
    symbols <- effect$symbols[symbol_levels(effect$symbols, data) %in% "animal"]
    values <- unclass(data$animals)[intersect(symbols, names(data$animals))]
    single <- length(values) > 0L && all(data$freq == 1) && !anyNA(values, recursive = TRUE) &&
      !anyDuplicated.default(group_ids(values, length(data$freq)))
    if (single || "animal" %in% symbols) symbols
  })
  Filter(length, `names<-`(groups, vapply(effects, `[[`, "", "group")))
}

#' @inheritParams new_study
#' @return List of the random effects of all formulas, from `read_effect()`.
#' @noRd
layout_effects <- function(layout) unlist(lapply(layout$terms, `[[`, "effects"), recursive = FALSE)

#' The expressions that a model evaluates, apart from the groups of its random effects
#' @inheritParams new_study
#' @return List of terms, each an `expr` and its `scope`.
#' @noRd
model_terms <- function(model, layout) {
  of_formula <- function(spec, terms) {
    variables <- c(terms$variables, unlist(lapply(terms$effects, `[[`, "variables")))
    lapply(unname(variables), function(expr) list(expr = expr, scope = spec$scope))
  }
  conditions <- lapply(model$fixed, function(rule) list(expr = rule$where, scope = rule$scope))
  c(unlist(Map(of_formula, model$formulas, layout$terms), recursive = FALSE), conditions)
}

#' @inheritParams new_study
#' @return Character vector: the symbols of `model_terms()`.
#' @noRd
term_symbols <- function(model, layout) {
  unlist(lapply(model_terms(model, layout), function(term) all.vars(term$expr)))
}

#' Refuse an animal whose first event leaves its state open, in a model that takes that state as given
#' @param study List from `new_study()`.
#' @inheritParams new_study
#' @noRd
check_first_events <- function(study, model, layout) {
  first <- study$scan$first + 1L
  event <- event_codes(model, study$data)[study$data$events[cbind(seq_along(first), first)] + 1L]
  open <- which(lengths(layout$sources)[event] > 1L)[1L]
  if (!is.na(open)) {
    whose <- paste0(", the first of ", study_animal(study, open), ",")
    refuse_first_event(model, layout$sources, event[[open]], whose)
  }
}

cell_symbols <- c("state", "to", "class", "parameter")

#' What each symbol varies by
#' @param symbols Character vector.
#' @param data Histories.
#' @return Character vector of "cell", "occasion", "age", "animal", "varying", "encounters" or `NA`.
#' @noRd
symbol_levels <- function(symbols, data) {
  known <- list(
    cell = cell_symbols, occasion = names(data$occasions), animal = names(data$animals),
    varying = names(data$varying)
  )
  levels <- c(rep.int(names(known), lengths(known)), built_in_levels, use.names = FALSE)
  levels[match(symbols, c(known, names(built_in_levels), recursive = TRUE, use.names = FALSE))]
}

#' Times and ages that differ only by rounding are the same
#' @param x Double vector.
#' @param study List with the `digits` to keep.
#' @return Double vector.
#' @noRd
round_time <- function(x, study) round(x, study$digits)

#' @param x Double vector.
#' @return `factor(x)`, without turning every element into text.
#' @noRd
number_factor <- function(x) {
  values <- sort.int(unique.default(x))
  new_factor(match(x, values), with_plain_numbers(as.character(values)))
}

#' The values of a symbol that is not a cell's
#' @param symbol String.
#' @param study List from `new_study()`.
#' @param record,t Integer vectors: records, and occasions in the model's direction. An occasion
#'   outside the study gives `NA`.
#' @return Vector or factor.
#' @noRd
symbol_values <- function(symbol, study, record, t) {
  study <- study$filled %||% study
  data <- study$data
  occasion <- function() c(NA, study$occasion, NA)[t + 1L]
  if (symbol %in% names(data$animals)) {
    take_rows(.subset2(data$animals, symbol), record)
  } else if (symbol %in% names(data$occasions)) {
    take_rows(.subset2(data$occasions, symbol), occasion())
  } else if (symbol %in% names(data$varying)) {
    data$varying[[symbol]][cbind(record, occasion())]
  } else {
    built_in_variables[[symbol]]$value(study, record, occasion())
  }
}

#' The values of several symbols at some places
#' @param symbols Character vector.
#' @param places List of integer vectors `record`, `t` and `cell`.
#' @param cells The layout's cells.
#' @inheritParams symbol_values
#' @return Named list.
#' @noRd
place_values <- function(symbols, places, study, cells) {
  values <- lapply(symbols, function(symbol) {
    if (symbol %in% cell_symbols) {
      take_rows(cells[[symbol]], places$cell)
    } else if (!is.null(places$cell) && follows_encounters(symbol, study)) {
      just_seen_at(places, study, cells)
    } else {
      symbol_values(symbol, study, places$record, places$t)
    }
  })
  `names<-`(values, symbols)
}

#' @inheritParams symbol_values
#' @return String such as "animal 12".
#' @noRd
study_animal <- function(study, record) record_name(study$source, (study$filled %||% study)$row[[record]])

#' @inheritParams symbol_values
#' @return String such as "occasion 3 (1983)".
#' @noRd
study_occasion <- function(study, t) {
  occasion <- study$occasion[[t]]
  label <- study$data$labels[[occasion]]
  paste0("occasion ", occasion, if (label != occasion) paste0(" (", label, ")"))
}
