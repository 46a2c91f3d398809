# The times and labels of occasions.

#' The years that column names hold, such as `1982` or `year_1981`
#' @param names Character vector.
#' @return Double vector, `NA` where a name holds no year, or several.
#' @noRd
years_in_names <- function(names) {
  year <- "(?<![0-9])(?:1[6-9]|2[0-2])[0-9]{2}(?![0-9])"
  at <- regexpr(year, names, perl = TRUE)
  years <- rep(NA_real_, length(names))
  found <- which(at > 0L)
  years[found] <- as.double(substr(names[found], at[found], at[found] + 3L))
  years
}

#' @param names Character vector of column names, or `NULL`.
#' @param k Integer: the number of occasions.
#' @return Double vector: the years in the names if they increase, else 1 to `k`.
#' @noRd
default_times <- function(names, k) {
  if (length(names) == k) {
    years <- years_in_names(names)
    if (is_increasing(years, k)) {
      return(years)
    }
    if (!anyNA(years) && is.unsorted(years)) {
      i <- which(diff(years) < 0)[[1L]]
      warn(
        "data", "The column `", names[[i + 1L]], "` comes after `", names[[i]], "`. Occasions are taken in ",
        "the order of the columns, and numbered from 1. Reorder the columns, or give `times`."
      )
    }
  }
  as.double(seq_len(k))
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

#' @param times The argument: numbers or dates.
#' @param k Integer: the number of occasions.
#' @return Double vector.
#' @noRd
check_times <- function(times, k) {
  given <- times
  if (inherits(times, c("Date", "POSIXt"))) times <- decimal_years(times)
  if (!is.numeric(times) || !all(is.finite(times))) {
    abort("argument", "`times` must be finite numbers or dates.")
  }
  if (length(times) != k) {
    abort(
      "argument", "`times` has ", length(times), " values, but there are ", k, " occasions.",
      if (length(times) == k - 1L) " From the lengths of the intervals, use cumsum(c(0, intervals))."
    )
  }
  times <- as.double(times)
  if (!is_increasing(times, k)) {
    i <- which(diff(times) <= 0)[[1L]]
    abort(
      "argument", "`times` must increase, but occasion ", i + 1L, " is at ", format(given[i + 1L]),
      " and occasion ", i, " at ", format(given[i]), "."
    )
  }
  times
}

#' @param times Distinct numbers or dates.
#' @return Character vector of distinct labels.
#' @noRd
default_labels <- function(times) {
  if (inherits(times, c("Date", "POSIXt"))) {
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
