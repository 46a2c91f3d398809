# The times and labels of occasions.

#' The years that column names hold, such as `1982` or `year_1981`
#' @param names Character vector.
#' @return Double vector, `NA` where a name holds none.
#' @noRd
years_in_names <- function(names) {
  at <- regexpr("(?<![0-9])(?:1[6-9]|2[0-2])[0-9]{2}(?![0-9])", names, perl = TRUE)
  as.double(substr(names, at, at + attr(at, "match.length") - 1L))
}

#' The times of a matrix's columns: the years in their names if those increase, or else 1 to `k`
#' @param names Character vector of column names, or `NULL`.
#' @param k Integer: the number of occasions.
#' @return Double vector.
#' @noRd
default_times <- function(names, k) {
  years <- if (!is.null(names)) years_in_names(names)
  if (!anyNA(years) && is.unsorted(years)) {
    i <- which(diff(years) < 0)[[1L]]
    warn(
      "data", "The column `", names[[i + 1L]], "` comes after `", names[[i]], "`. Occasions are taken in ",
      "the order of the columns, and numbered from 1. Reorder the columns, or give `times`."
    )
  }
  if (is_increasing(years, k)) years else as.double(seq_len(k))
}

#' Check the times of occasions, and count dates in a unit
#' @param times The argument: numbers or dates.
#' @param k Integer: the number of occasions.
#' @param unit String: the unit that dates are counted in.
#' @param sessions Flag: may neighbours be equal, as the occasions of a closed session are?
#' @return Double vector.
#' @noRd
check_times <- function(times, k, unit = "year", sessions = FALSE) {
  given <- times
  if (is_date(times)) times <- as.double(as.POSIXct(times))
  if (!is.numeric(times) || !all(is.finite(times))) {
    abort("argument", "`times` must be finite numbers or dates.")
  }
  if (length(times) != k) {
    abort(
      "argument", "`times` has ", length(times), " values, but there are ", k, " occasions.",
      if (length(times) == k - 1L) " From the lengths of the intervals, use cumsum(c(0, intervals))."
    )
  }
  times <- if (is_date(given)) count_dates(given, unit) else as.double(times)
  i <- which(diff(times) < 0 | (!sessions & diff(times) == 0))[1L]
  if (!is.na(i)) {
    abort(
      "argument", "`times` must increase, but occasion ", i + 1L, " is at ", format(given[i + 1L]),
      " and occasion ", i, " at ", format(given[i]), "."
    )
  }
  times
}

#' The times that lengths of intervals stand for, as in MARK
#' @param intervals The argument.
#' @param data Histories, whose first time is kept.
#' @return Double vector.
#' @noRd
times_of_intervals <- function(intervals, data) {
  if (!is.numeric(intervals) || !all(is.finite(intervals) & intervals >= 0)) {
    abort("argument", "`intervals` must be lengths of time, with 0 between the occasions of one session.")
  }
  k <- length(data$times)
  if (length(intervals) != k - 1L) {
    abort(
      "argument", "`intervals` has ", count_of(length(intervals), "value"), ", but ", count_of(k, "occasion"),
      " have ", count_of(k - 1L, "interval"), "."
    )
  }
  cumsum(c(data$times[[1L]], as.double(intervals)))
}

#' Number the closed sessions: the runs of occasions with equal times
#' @param times Numbers or dates that never decrease.
#' @return Integer vector: the session of each occasion.
#' @noRd
session_numbers <- function(times) cumsum(!duplicated(times))

#' Name occasions by their times, and within a closed session by their number too, as in `2019_2`
#' @inheritParams session_numbers
#' @return Character vector of distinct labels.
#' @noRd
default_labels <- function(times) {
  if (anyDuplicated(times)) {
    session <- session_numbers(times)
    within <- sequence.default(tabulate(session))
    alone <- max(session) == 1L && !is_date(times)
    return(paste0(if (!alone) paste0(default_labels(unique(times))[session], "_"), within))
  }
  if (is_date(times)) {
    labels <- format(times)
    if (!anyDuplicated(labels)) {
      return(labels)
    }
    times <- decimal_years(times)
  }
  for (digits in c(3L, 6L, 9L)) {
    labels <- sprintf("%.15g", round(times, digits))
    if (!anyDuplicated.default(labels)) {
      return(labels)
    }
  }
  sprintf("%.17g", times)
}

#' Check that each occasion has a name of its own
#' @param labels The argument.
#' @param k Integer: the number of occasions.
#' @return Character vector.
#' @noRd
check_occasion_labels <- function(labels, k) {
  if (is.atomic(labels)) labels <- as.character(labels)
  if (!is_label_set(labels, k) || !all(nzchar(labels))) {
    abort("argument", "`labels` must give each of the ", k, " occasions a name of its own.")
  }
  labels
}

#' Set the times; labels that only repeated the old times follow them
#' @param data Histories.
#' @param times,labels,unit The arguments, or `NULL`.
#' @return Histories.
#' @noRd
set_times <- function(data, times, labels, unit = NULL) {
  k <- ncol(data$events)
  if (!is.null(unit)) data <- change_unit(data, check_unit(unit))
  if (!is.null(times)) {
    follow <- identical(data$labels, default_labels(data$times)) ||
      all(grepl("^\\d{4}-\\d\\d-\\d\\d", data$labels))
    data$times <- check_times(times, k, if (is.na(data$unit)) "year" else data$unit, sessions = TRUE)
    if (follow) data$labels <- default_labels(times)
    if (is.null(unit) && !is_date(times)) data$unit <- NA_character_
  }
  if (!is.null(labels)) data$labels <- check_occasion_labels(labels, k)
  data
}

#' The usual time between occasions or sessions: the median, or the shorter of the two middle ones
#' @param times Double vector that never decreases.
#' @return Double; 1 for a single occasion or session.
#' @noRd
typical_interval <- function(times) {
  intervals <- open_intervals(times)
  middle <- (length(intervals) + 1L) %/% 2L
  if (any(intervals != intervals[1L])) intervals <- sort.int(intervals, partial = middle)
  if (middle == 0L) 1 else intervals[[middle]]
}

#' The lengths of the intervals in which time passes, which those within a closed session are not
#' @inheritParams typical_interval
#' @return Double vector.
#' @noRd
open_intervals <- function(times) {
  intervals <- times[-1L] - times[-length(times)]
  intervals[intervals > 0]
}

#' The decimal places to which times and ages are told apart, so that rounding errors do not count
#' @inheritParams typical_interval
#' @return Number: 9 in ordinary units, and otherwise three more or fewer for each factor of 1,000.
#' @noRd
time_digits <- function(times) {
  min(9 - 3 * trunc(log10(typical_interval(times)) / 3), floor(13 - log10(max(abs(times), 1e-300))))
}
