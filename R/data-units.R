# Units of time, and dates as numbers in them.

unit_days <- c(
  second = 1 / 86400, minute = 1 / 1440, hour = 1 / 24, day = 1, week = 7, month = 365.25 / 12, year = 365.25
)

#' Is it dates or date-times?
#' @param x Any object.
#' @return Flag.
#' @noRd
is_date <- function(x) inherits(x, c("Date", "POSIXt"))

#' Check a unit of time
#' @param unit The argument, in the singular or the plural.
#' @return String: a name of `unit_days`.
#' @noRd
check_unit <- function(unit) {
  check_choice(if (is.character(unit) && length(unit) == 1L) sub("s$", "", unit), "unit", names(unit_days))
}

#' The unit of the times: the one that was given, or years if the labels show that
#' @param data Histories.
#' @return String, or `NA` if it is not known.
#' @noRd
time_unit <- function(data) {
  in_years <- is.na(data$unit) && isTRUE(all(abs(data$times - 0.5 - years_in_names(data$labels)) < 0.51))
  if (in_years) "year" else data$unit
}

#' A length of time in words, such as "7 days"
#' @param x Double vector: one length, or the shortest and the longest.
#' @inheritParams time_unit
#' @return String.
#' @noRd
duration_text <- function(x, data) {
  x <- unique(signif(x, 4L))
  unit <- time_unit(data)
  paste0(paste(x, collapse = " to "), if (!is.na(unit)) paste0(" ", unit, if (!identical(x, 1)) "s"))
}

#' Count dates in a unit: as decimal years, or else from 0 at the first
#'
#' Years and months follow the calendar where the dates do. Otherwise each has one length, so that
#' leap years do not make equal intervals unequal.
#' @param dates Dates or date-times.
#' @param unit String: a name of `unit_days`.
#' @return Double vector.
#' @noRd
count_dates <- function(dates, unit) {
  clock <- as.POSIXlt(dates)
  # Whole days are counted by the calendar, which summer time does not disturb.
  daily <- length(unique(format(clock, "%H:%M:%OS3"))) == 1L
  days <- if (daily) as.double(as.Date(clock)) else as.double(as.POSIXct(clock)) / 86400
  days <- days - days[[1L]]
  if (unit == "month" && daily && all(clock$mday == clock$mday[[1L]])) {
    return(12 * (clock$year - clock$year[[1L]]) + clock$mon - clock$mon[[1L]])
  }
  if (unit != "year") {
    return(days / unit_days[[unit]])
  }
  years <- decimal_years(clock)
  k <- length(days)
  uniform <- days[[k]] > 0 && (typical_interval(days) < 28 || length(unique(open_intervals(days))) == 1L)
  if (uniform) years[[1L]] + (years[[k]] - years[[1L]]) * days / days[[k]] else years
}

#' Dates as years; anniversaries are whole years apart, leap days or not
#' @param x Dates or date-times.
#' @return Double vector: the year and the share of it that has passed.
#' @noRd
decimal_years <- function(x) {
  parts <- as.POSIXlt(x)
  year <- parts$year + 1900
  leap <- year %% 4 == 0 & (year %% 100 != 0 | year %% 400 == 0)
  share <- (parts$yday + (parts$hour + (parts$min + parts$sec / 60) / 60) / 24) / (365 + leap)
  anniversaries <- length(unique(format(parts, "%m-%d %H:%M:%S"))) == 1L
  # A share of few binary digits is added to any year without rounding.
  year + if (anniversaries) round(share[[1L]] * 2^30) / 2^30 else share
}

#' The dates of the occasions, if their labels hold those that the times were made from
#' @inheritParams time_unit
#' @return `Date` vector, or `NULL`.
#' @noRd
occasion_dates <- function(data) {
  unit <- time_unit(data)
  dates <- iso_dates(data$labels, "^\\d{4}-\\d\\d-\\d\\d(_\\d+)?$")
  known <- !is.na(unit) && !anyNA(dates)
  if (known && all(abs(count_dates(dates, unit) - data$times) * unit_days[[unit]] < 2)) dates
}

#' Convert times and ages to another unit; if theirs is not known, only name it
#' @inheritParams count_dates
#' @inheritParams time_unit
#' @return Histories.
#' @noRd
change_unit <- function(data, unit) {
  before <- time_unit(data)
  if (!is.na(before) && before != unit) {
    ratio <- unit_days[[before]] / unit_days[[unit]]
    dates <- occasion_dates(data)
    data$times <- if (is.null(dates)) (data$times - data$times[[1L]]) * ratio else count_dates(dates, unit)
    data$age <- data$age * ratio
  }
  data$unit <- unit
  data
}
