# Nests as MARK and RMark hold them: the day that each was found, the last day that it was active, the
# last day that it was checked, and its fate.

nest_columns <- c("FirstFound", "LastPresent", "LastChecked", "Fate")

#' Find columns by RMark's names, whatever their letter case and separators
#' @param table A table.
#' @param names Character vector.
#' @return Character vector: the table's own names, `NA` where it has none.
#' @noRd
rmark_columns <- function(table, names) {
  names(table$columns)[match(lower_case(names), gsub("[ ._]", "", lower_case(names(table$columns))))]
}

#' Find the columns of a table of nests
#' @inheritParams check_spec_suits
#' @noRd
guess_nest_columns <- function(table, spec) {
  found <- rmark_columns(table, nest_columns)
  if (is.null(spec$columns) && !anyNA(found)) spec <- decide(spec, "by their names", columns = found)
  guess_by_names(table, spec, c("id", "freq", "age"))
}

#' Make the events, days and ages of nests
#' @param table A table.
#' @param spec A specification.
#' @return Histories with an occasion for each day.
#' @noRd
nest_histories <- function(table, spec) {
  if (length(spec$columns) != 4L) {
    abort(
      "data", "Nests need the columns ", listed(nest_columns), ". If they have other names, give those four ",
      "in `columns`, in that order."
    )
  }
  fates <- nest_fates(table, spec)
  k <- spec$n_occasions %||% max(fates$checked)
  check_cells(table, spec$columns[[3L]], fates$checked > k, ", but the season has ", count_of(k, "day"), ".")
  data <- plain_histories(followed_events(fates, k, NA))
  data <- set_times(data, if (!is.null(fates$start)) fates$start + seq_len(k) - 1L, NULL, "day")
  # These ages are days, which follow the times into any other `unit`.
  ages <- if (is.null(spec$age)) nest_ages(table, spec, fates$first)
  data$age <- check_record_numbers(ages %||% 0, "age", nrow(data), table_place(table), min = 0)
  data
}

#' Read the days and the fates, and refuse those that contradict each other
#' @inheritParams nest_histories
#' @return List for `followed_events()`, with the date of day 1 as `start` if the table has dates.
#' @noRd
nest_fates <- function(table, spec) {
  names <- spec$columns
  days <- lapply(names[1:3], column_dates, table = table, spec = spec)
  dated <- vapply(days, is_date, NA)
  if (any(dated) && !all(dated)) abort("data", listed(names[1:3]), " must all be dates, or all be numbers.")
  start <- if (all(dated)) min(days[[1L]])
  if (all(dated)) days <- lapply(days, function(x) as.double(x) - as.double(start) + 1)
  refuse <- function(j, bad, ...) check_cells(table, names[[j]], bad, ...)
  for (j in 1:3) refuse(j, days[[j]] < 1 | days[[j]] %% 1 != 0, ", but days are whole numbers from 1.")
  fate <- column_numbers(table, names[[4L]], spec, advice = " It is 0 for a success and 1 for a failure.")
  refuse(4L, !fate %in% 0:1, ", but a fate is 0 for a success and 1 for a failure.")
  refuse(2L, days[[2L]] < days[[1L]], ", which is before the nest was found.")
  refuse(3L, days[[3L]] < days[[2L]], ", which is before the nest was last active.")
  refuse(
    3L, fate == 1 & days[[3L]] == days[[2L]], ", the day that the nest was last active, but its fate is 1. ",
    "A failure is found at a later visit; a success has the fate 0."
  )
  refuse(
    3L, fate == 0 & days[[3L]] > days[[2L]], ", which is after the nest was last active, but its fate is 0. ",
    "For a success, give the day that it hatched or was last known to be active in both columns."
  )
  list(first = days[[1L]], present = days[[2L]], checked = days[[3L]], died = fate == 1, start = start)
}

#' The age of each nest when it was found, from RMark's columns
#' @param first Double vector: the day that it was found.
#' @inheritParams nest_histories
#' @return Double vector, or `NULL` if the table does not say.
#' @noRd
nest_ages <- function(table, spec, first) {
  names <- rmark_columns(table, c("AgeFound", "AgeDay1"))
  ages <- Map(function(name, since) {
    advice <- " To read the nests without their ages, give `age = 0`."
    x <- column_numbers(table, name, spec, needed = FALSE)
    check_cells(table, name, is.na(x), ", but the age of the nest is needed.", advice)
    x + since
  }, names[!is.na(names)], list(0, first - 1)[!is.na(names)])
  if (length(ages) == 2L && any(abs(ages[[1L]] - ages[[2L]]) > 1e-6)) {
    warn(
      "data", cell_text(table, names[[2L]], which.max(abs(ages[[1L]] - ages[[2L]]) > 1e-6)), ", which does ",
      "not agree with `", names[[1L]], "` and the day that the nest was found. `Age` follows `", names[[2L]],
      "`, as in RMark; for the other, give ", as_advice(age = names[[1L]]), "."
    )
  }
  if (length(ages) > 0L) ages[[length(ages)]]
}

#' Lay out a .inp file of nests as a table
#' @param statements Statements: three days, a fate, a frequency and any covariates.
#' @param groups Their names or number, or `NULL`.
#' @param options List of options.
#' @return A table.
#' @noRd
nest_table <- function(statements, groups, options) {
  group <- statement_groups(statements, "nest survival", groups)
  n <- length(statements$columns) - 5L
  check_statements(statements, n < 0L, "is no nest: that needs three days, a fate and a frequency.")
  covariates <- options$covariates %||% declared_covariates(statements$said) %||% n
  miscounted <- count_given(covariates, "covariates") != n
  check_statements(statements, miscounted, "has ", count_of(n, "covariate"), ", unlike `covariates`.")
  by_group <- lapply(group_frame(groups, max(group)), `[`, group)
  table <- statement_table(statements, c(nest_columns, "Freq"), covariates, options, by_group)
  days <- as.double(said_by(statements$said, "proc chmatrix.* occasions ?= ?([0-9]+)"))
  table$stated <- list(format = "nest", columns = nest_columns, freq = "Freq", n_occasions = days)
  times <- if (length(days) == 1L) declared_occasions(statements$said, days, options)$times
  if (any(diff(times) != 1)) table$stated$times <- times
  table
}
