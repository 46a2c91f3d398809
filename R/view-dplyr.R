# dplyr's verbs on histories. Each runs on a table of the records, and the rest of the study stays as it is.

record_fields <- c("id", "freq", "removed", "age")

#' dplyr's verbs on histories
#'
#' `filter()`, `mutate()`, `select()`, `rename()` and `left_join()` of the package dplyr take histories, and
#' return them. The events, times, counts, removals and covariates of occasions stay with the records.
#'
#' The verbs see a table with a row for each record. Its columns are `id`, `freq`, `removed` and `age` (at
#' marking), and the covariates of the animals. A covariate by animal and occasion is one column, a matrix.
#'
#' * A record may stand for several animals, so the mean mass of the animals is `weighted.mean(mass, freq)`.
#' * `id`, `freq`, `removed` and `age` cannot be dropped. They change only if you name them, as in
#'   `mutate(age = 1)`, and never through `across()` or a join.
#' * `left_join()` matches by `id` or by covariates. It refuses a table with two rows for one record, which
#'   would count those animals twice.
#' * Give covariates of occasions, such as the weather, to [as_histories()] as `occasions`.
#'
#' @name dplyr-methods
#' @examplesIf nzchar(system.file(package = "R2ucare")) && nzchar(system.file(package = "dplyr"))
#' example_histories("dipper") |>
#'   dplyr::left_join(data.frame(sex = c("female", "male"), incubates = c(TRUE, FALSE)), by = "sex") |>
#'   dplyr::mutate(code = substr(sex, 1, 1)) |>
#'   dplyr::filter(incubates) |>
#'   dplyr::select(code)
NULL

#' @exportS3Method dplyr::filter
filter.histories <- function(.data, ...) { # nolint: object_name_linter.
  .data[dplyr::filter(numbered(record_table(.data)), ...)[[".record"]]]
}

#' @exportS3Method dplyr::mutate
mutate.histories <- function(.data, ...) { # nolint: object_name_linter.
  with_record_table(.data, dplyr::mutate(record_table(.data), ...), ...names())
}

#' @exportS3Method dplyr::select
select.histories <- function(.data, ...) { # nolint: object_name_linter.
  with_record_table(.data, dplyr::select(record_table(.data), ...), ...names())
}

#' @exportS3Method dplyr::rename
rename.histories <- function(.data, ...) { # nolint: object_name_linter.
  with_record_table(.data, dplyr::rename(record_table(.data), ...), ...names())
}

#' @exportS3Method dplyr::left_join
left_join.histories <- function(x, y, by = NULL, copy = FALSE, # nolint: object_name_linter.
                                suffix = c(".x", ".y"), ..., keep = FALSE) {
  keys <- if (is.list(by)) by$x else c(names(by), by)
  records <- numbered(record_table(x, record_fields[record_fields %in% c("id", keys)]))
  joined <- dplyr::left_join(records, y, by = by, copy = copy, suffix = suffix, ..., keep = keep)
  twice <- joined[[".record"]][duplicated(joined[[".record"]])]
  if (length(twice) > 0L) {
    abort(
      "data", "The table has several rows for ", record_name(x, twice[[1L]]), ", which would then count ",
      "more than once. Keep one row for each."
    )
  }
  with_record_table(x, joined[names(joined) != ".record"], character())
}

#' What dplyr's verbs see of histories
#' @param data Histories.
#' @param fields Character vector: the `record_fields` to give. A covariate of the same name hides one.
#' @return Data frame with a row for each record.
#' @noRd
record_table <- function(data, fields = record_fields) {
  data <- check_histories(data)
  covariates <- c(as.list(data$animals), data$varying)
  fields <- Filter(Negate(is.null), unclass(data)[setdiff(fields, names(covariates))])
  covariate_frame(c(fields, covariates), length(data$freq))
}

#' Give a table the number of each row, as `.record`
#' @param table Data frame.
#' @return Data frame.
#' @noRd
numbered <- function(table) `[[<-`(table, ".record", value = seq_len(nrow(table)))

#' Give histories the covariates of a table of their records
#' @param table Data frame, as `record_table()` gave it and a verb changed it.
#' @param named Character vector: the columns that the user set by name.
#' @inheritParams record_table
#' @return Histories.
#' @noRd
with_record_table <- function(data, table, named) {
  data <- check_histories(data)
  own <- intersect(setdiff(record_fields, names(all_covariates(data))), names(table))
  changed <- own[!vapply(own, function(name) identical(table[[name]], data[[name]]), NA)]
  unasked <- setdiff(changed, named)
  if (length(unasked) > 0L) {
    abort(
      "data", "This would change the records' ", listed(unasked),
      ". To do so on purpose, name it, as in `mutate(",
      unasked[[1L]], " = ...)`. Otherwise leave that column out, or rename it."
    )
  }
  data$animals <- covariate_frame(list(), nrow(table))
  data$varying <- list()
  data <- add_covariates(data, as.list(table)[!names(table) %in% own], key = FALSE)
  if (length(changed) == 0L) {
    return(data)
  }
  do.call(as_histories, c(list(data), as.list(table)[changed]))
}
