# The order and the times of occasions, from the names of their columns.

#' When the names of columns say that the occasions were
#' @param names Character vector.
#' @param order String: the `date_format`, or `NULL`.
#' @return List of distinct `values` and their `unit`: "date", "year", "month" or "number". `NULL` if none.
#' @noRd
named_times <- function(names, order) {
  readings <- list(
    date = function() dates_in_names(names, order), year = function() years_in_names(names),
    date = function() dates_in_names(sub("^[A-Za-z]+[-_. ]?(?=[0-9]+[-/._])", "", names, perl = TRUE), order),
    month = function() months_in_names(names),
    number = function() if (length(unique(name_stems(names))) == 1L) past_century(numbers_in_names(names))
  )
  for (i in seq_along(readings)) {
    values <- readings[[i]]()
    if (length(values) > 0L && !anyNA(values) && !anyDuplicated(values)) {
      return(list(values = values, unit = names(readings)[[i]]))
    }
  }
}

#' Read the names of columns as dates
#' @inheritParams named_times
#' @return `Date` vector if each name is a date and nothing is in doubt, or `NULL`.
#' @noRd
dates_in_names <- function(names, order) {
  if (all(grepl("[0-9].*[-/. _[:alpha:]].*[0-9]{2}", names))) {
    found <- parse_dates(sub("^X(?=[0-9])", "", names, perl = TRUE), order)
    if (!anyNA(found$dates) && !any(found$open)) found$dates
  }
}

#' Read the names of columns as months
#' @param names Character vector, such as `Apr2019`, `2019-04`, `Apr-19` or `April`.
#' @return Double vector of months since the year 0, with `NA` where there is none.
#' @noRd
months_in_names <- function(names) {
  year <- years_in_names(names)
  short <- anyNA(year) && all(grepl("^[[:alpha:]]+[-/. _]?[0-9]{2}$", names))
  if (short) year <- as.double(gsub("[^0-9]", "", names))
  rest <- sub(if (short) "[0-9]{2}$" else "[0-9]{4}", "", sub("^X(?=[0-9])", "", names, perl = TRUE))
  month <- read_months(gsub("^[-/. _]|[-/. _]$", "", rest))
  if (all(is.na(year)) && !any(grepl("[0-9]", names))) {
    return(season_months(month, alphabetical = !is.unsorted(order(names, method = "radix"))))
  }
  # Two digits that jump are days of the month.
  if (!short || (all(diff(sort(year)) <= 1) && length(unique(month)) > 1L)) 12 * year + month
}

#' Count months that have no year on past December
#' @param month Integer vector, from 1 to 12.
#' @param alphabetical Flag: are their names sorted, so that their order says nothing?
#' @return Numeric vector.
#' @noRd
season_months <- function(month, alphabetical) {
  if (anyNA(month) || !is.unsorted(month)) {
    return(month)
  }
  # The season starts with the first column, or else after the longest pause.
  pause <- diff(c(max(month) - 12L, sort(month)))
  in_order <- !alphabetical && !is.unsorted((month - month[[1L]]) %% 12L)
  (month - if (in_order) month[[1L]] else sort(month)[[which.max(pause)]]) %% 12L
}

#' Count on from 99 to 100, where years have two digits
#' @param x Double vector, or `NULL`.
#' @return `x`, in which years of two digits run on past the end of a century.
#' @noRd
past_century <- function(x) if (all(x < 100) && any(diff(x) < -90)) x + 100 * (x < 50) else x

#' Read the names of columns as numbers
#' @param names Character vector.
#' @return Double vector if each name holds one whole number, or `NULL`.
#' @noRd
numbers_in_names <- function(names) {
  if (all(grepl("^[^0-9]*[0-9]{1,9}[^0-9]*$", names))) as.double(gsub("[^0-9]", "", names))
}

#' Give histories the times that the names of their columns hold
#' @param data Histories.
#' @param spec A specification.
#' @return Histories.
#' @noRd
set_named_times <- function(data, spec) {
  when <- named_times(spec$columns, spec$date_format)
  if (length(when$values) < 2L || when$unit == "number" || is.unsorted(when$values)) {
    return(data)
  }
  # Names that repeat a date are more often a slip than a closed session.
  check_times(when$values, length(when$values))
  if (when$unit != "month") {
    return(set_times(data, when$values, NULL))
  }
  # Equal steps of several months stay one unit each.
  months <- when$values - when$values[[1L]]
  even <- months[[2L]] > 1 && all(diff(months) == months[[2L]]) && is.null(spec$unit)
  if (even) data else set_times(data, 1 + months, NULL, "month")
}

#' Put the occasions in the order of their names, and doubt times that the names leave open
#' @inheritParams check_spec_suits
#' @noRd
guess_times <- function(table, spec) {
  if (length(spec$columns) == 1L) {
    return(spec)
  }
  doubts <- attr(spec, "doubts")
  spec <- guess_date_order(spec)
  when <- named_times(spec$columns, spec$date_format)
  if (is.unsorted(when$values)) {
    spec <- guess_column_order(table, spec, when)
    when$values <- sort(when$values)
  }
  uneven <- if (is.null(when)) {
    !anyNA(years_in_names(spec$columns)) || all(grepl("@", name_stems(spec$columns)))
  } else {
    when$unit == "number" && length(unique(diff(when$values))) > 1L
  }
  settled <- has_times(spec) || spec$format %in% paired_formats
  if (!uneven || settled || !identical(doubts, attr(spec, "doubts"))) spec else doubt(
    spec, "The occasions ", listed(spec$columns, 3L), " were taken as one unit of time apart. Give ",
    as_advice(times = seq_along(spec$columns)), " if that is right, and otherwise their times",
    if (!is.null(when)) paste(", as in", as_advice(times = when$values)), "."
  )
}

#' Settle names such as `05/06/19` by the one order of day and month in which they increase
#' @param spec A specification.
#' @noRd
guess_date_order <- function(spec) {
  names <- spec$columns
  readings <- Filter(length, lapply(c(dmy = "dmy", mdy = "mdy", ymd = "ymd"), dates_in_names, names = names))
  if (length(readings) < 2L || !is.null(spec$date_format %||% spec$times %||% dates_in_names(names, NULL))) {
    return(spec)
  }
  rising <- names(Filter(Negate(is.unsorted), readings))
  if (length(rising) == 1L) {
    return(decide(spec, "only so do the dates increase", date_format = rising))
  }
  if (length(unique(sub("[0-9]{4}", "", names))) == 1L) spec else doubt(
    spec, "Dates such as `", names[[1L]], "` can be read in several orders, so they were not used. Give ",
    choices_advice("date_format", names(readings)), "."
  )
}

#' Sort columns that were guessed, and doubt an order that differs from that of their dates
#' @inheritParams check_spec_suits
#' @param when List from `named_times()`, out of order.
#' @noRd
guess_column_order <- function(table, spec, when) {
  names <- spec$columns
  sorted <- names[order(when$values)]
  guessed <- is_guessed(spec, "columns")
  if (guessed) spec <- decide(spec, "in the order of their names", columns = sorted)
  settled <- when$unit == "number" || if (guessed) when$unit == "year" else !is.null(spec$times)
  i <- which(diff(when$values) < 0)[[1L]]
  if (settled) spec else doubt(
    spec, "The column `", names[[i + 1L]], "` comes after `", names[[i]], "`, so the occasions were ",
    if (guessed) "put in the order of their dates" else "numbered from 1", ". If the names are right, give ",
    columns_advice(table, sorted), ". If the order is, give ", columns_advice(table, names),
    " and the `times`."
  )
}
