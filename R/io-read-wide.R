# From a table with a row per record to histories.

#' Make histories of a table with a row per record or nest
#' @param table A table.
#' @param spec A specification.
#' @return Histories.
#' @noRd
wide_histories <- function(table, spec) {
  counted <- counts_by_group(table, spec)
  if (!is.null(counted$rows)) table <- table_rows(table, counted$rows)
  place <- table_place(table)
  coded <- if (spec$format != "nest") table_events(table, spec)
  data <- switch(spec$format,
    nest = nest_histories(table, spec),
    ldld = live_dead_histories(coded, place),
    known_fate = known_fate_histories(coded, place),
    plain_histories(coded)
  )
  data$m_array <- isTRUE(table$releases)
  if (spec$format == "plain" && !has_times(spec)) data <- set_named_times(data, spec)
  if (!is.null(table$study)) data <- restore_study(data, table$study)
  values <- record_values(table, spec, c("id", "age", "removed"))
  # Ages that histories took into a data frame are in their unit, and follow the times into any other.
  if (!is.null(values$age) && identical(spec$age, table$stated$age)) {
    data$age <- check_record_numbers(values$age, "age", nrow(data), place, min = 0)
    values["age"] <- list(NULL)
  }
  if (is.null(spec$id)) values$id <- table$row_names
  if (!is.null(coded$removed)) values$removed <- coded$removed | (values$removed %||% spec$removed %||% FALSE)
  values$freq <- counted$freq
  values$varying <- if (length(spec$varying) > 0L) table_varying(table, spec)
  covariates <- table_covariates(table, spec)
  twice <- intersect(names(counted$groups), names(covariates))
  if (length(twice) > 0L) abort("data", "`", twice[[1L]], "` names both the groups and a covariate.")
  data <- finish_histories(data, values, c(counted$groups, covariates), spec, place)
  if (spec$format == "known_fate") split_spells(data) else data
}

#' Read the counts, and give each group's count a record of its own
#' @inheritParams wide_histories
#' @return List of the `rows` of the table (`NULL` for each once) and, by record, `freq` and the `groups`.
#' @noRd
counts_by_group <- function(table, spec) {
  names <- if (is.character(spec$freq)) spec$freq
  n_groups <- max(length(names), 1L)
  # A .inp file of nests has a block of rows for each group, and they are covariates already.
  if (spec$format == "nest") spec$groups <- NULL
  if (!n_groups %in% (count_given(spec$groups, "groups") %||% n_groups)) {
    abort("argument", "`groups` must give ", count_of(n_groups, "group"), ", one for each column of counts.")
  }
  groups <- group_frame(spec$groups %||% if (n_groups > 1L && table$header) names, n_groups)
  counts <- lapply(names, column_numbers, table = table, spec = spec, counts = is.null(table$kind))
  if (n_groups == 1L) {
    return(list(freq = unlist(counts), groups = lapply(groups, rep, length(table$line))))
  }
  counts <- do.call(rbind, counts)
  kept <- counted_cells(counts != 0)
  rows <- if (!identical(kept[, 2L], seq_along(table$line))) kept[, 2L]
  list(rows = rows, freq = counts[kept], groups = lapply(groups, `[`, kept[, 1L]))
}

#' Find the counts that become records
#' @param filled Logical matrix of groups by rows of a table.
#' @return Integer matrix of two columns: the group and the row of each record.
#' @noRd
counted_cells <- function(filled) {
  if (!any(filled)) abort("data", "There are no animals: every frequency is 0.")
  arrayInd(which(filled), dim(filled))
}

#' Turn the argument `groups` into covariates
#' @param groups The argument: a number, names, a data frame with a row per group, or `NULL`.
#' @param n Integer: the number of groups.
#' @return Named list of covariates, with a value per group; empty for one group with no name.
#' @noRd
group_frame <- function(groups, n) {
  if (is.data.frame(groups)) {
    columns <- lapply(groups, function(x) if (is.character(x)) factor(x, unique(x)) else x)
    joint <- if (!"group" %in% names(columns)) group_frame(do.call(paste, c(unname(columns), sep = "_")), n)
    return(c(joint, columns))
  }
  if (is.null(groups) || is.numeric(groups)) {
    return(if (n > 1L) list(group = factor(seq_len(n))) else list())
  }
  if (is.factor(groups)) groups <- as.character(groups)
  if (!is_label_set(groups, n)) abort("argument", "`groups` must give ", count_of(n, "distinct name"), ".")
  list(group = factor(unname(groups), groups))
}

#' Read the events of a table with a row per record
#' @inheritParams wide_histories
#' @return Coded events.
#' @noRd
table_events <- function(table, spec) {
  if (is.null(spec$columns)) abort("data", "Name the columns that hold the events with `columns`.")
  place <- table_place(table)
  coded <- if (length(spec$columns) > 1L) {
    code_event_columns(table, spec$columns, spec)
  } else if (!all(grepl("^[0-9A-Za-z]$", table$study$event_labels))) {
    code_event_lists(column_text(table, spec$columns), ",", place)
  } else {
    code_event_strings(column_histories(table, spec$columns, spec$n_occasions), place)
  }
  k <- ncol(coded$events)
  if (!is.null(spec$n_occasions) && spec$n_occasions != k) {
    abort("data", "`n_occasions` is ", spec$n_occasions, ", but the histories have ", k, ".")
  }
  unseen <- setdiff(clean_event_labels(as.character(spec$unseen)), "0")
  if (anyNA(unseen)) coded$events[is.na(coded$events)] <- 0L
  for (label in unseen[!is.na(unseen)]) {
    if (!label %in% coded$event_labels) abort("data", "No event is `", label, "`, which `unseen` names.")
    coded <- recode_events(coded, stats::setNames(0, label))
  }
  if (table$typed) coded else settle_event_labels(coded, spec, place)
}

#' Add what was read and what the user gave, and check the whole
#' @param data Histories.
#' @param values Named list of arguments of `amend_histories()` that were read.
#' @param covariates Named list: covariates by animal that were read.
#' @param spec A specification.
#' @param place Function from a row to its name in a message, or `NULL`.
#' @return Histories.
#' @noRd
finish_histories <- function(data, values, covariates, spec, place = NULL) {
  given <- spec[history_options]
  if (isFALSE(given$id)) given$id <- NULL
  given[names(values)] <- values
  # The column that named the animals in one table names them in the other.
  if (is.null(given$key) && names_columns(spec, "id") && spec$id[[1L]] %in% names(spec$animals)) {
    given$key <- spec$id[[1L]]
  }
  if (length(covariates) > 0L) data <- add_covariates(data, covariates, key = FALSE)
  amend_histories(data, given, place)
}
