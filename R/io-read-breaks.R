# The occasions into which field records are binned. "Bins" are a list of their `start` and `end` on the
# scale of the dates (the end excluded), and their `times` and `labels`. Where bins follow without a pause,
# those two go on to an occasion after the last.

#' Make the occasions that `breaks` asks for
#' @param when Dates or numbers: the encounters.
#' @param spec A specification.
#' @return Bins.
#' @noRd
occasion_bins <- function(when, spec) {
  # A column of years needs no `breaks`, even with the month and day beside it.
  breaks <- spec$breaks %||% if (length(spec$date) == 3L && any(suggests(spec$date, "month"))) "year"
  dated <- inherits(when, "Date")
  if (is.null(breaks) && dated) {
    abort(
      "data", "The encounters have dates, from ", format(min(when)), " to ", format(max(when)),
      ". Say what the occasions are with `breaks`: \"year\", \"quarter\", \"month\", the dates between ",
      "them, or a data frame of their `start` and `end`."
    )
  }
  if (identical(breaks %||% "year", "year")) {
    years <- numbered_edges(if (dated) as.POSIXlt(unique(when))$year + 1900 else when, spec$times)
    return(joined_bins(if (dated) as.Date(ISOdate(years, 1, 1)) else years, years))
  }
  if (is.data.frame(breaks)) {
    return(window_bins(breaks, dated))
  }
  if (dated && !is.null(named_column(breaks))) {
    return(calendar_bins(when, check_choice(breaks, "breaks", c("year", "quarter", "month"))))
  }
  breaks <- check_breaks(breaks, dated)
  if (length(breaks) < 2L || is.unsorted(breaks, strictly = TRUE)) {
    abort("argument", "`breaks` must increase, from the start of the first occasion to the end of the last.")
  }
  joined_bins(breaks, check_times(breaks, length(breaks)), default_labels(breaks))
}

#' Check that breaks are on the scale of the encounters
#' @param x Part of the argument `breaks`.
#' @param dated Flag: are the encounters dates?
#' @return `Date` or double vector.
#' @noRd
check_breaks <- function(x, dated) {
  if (dated && (is.character(x) || is.factor(x))) x <- iso_dates(as.character(x), "^[0-9]{4}-")
  if (inherits(x, "POSIXt")) x <- as_day(x)
  if (!(if (dated) inherits(x, "Date") else is.numeric(x)) || length(x) == 0L || !all(is.finite(x))) {
    wanted <- if (dated) "dates, such as \"2001-04-01\"" else "numbers"
    abort("argument", "`breaks` must be ", wanted, ", as the encounters are.")
  }
  x
}

#' Make bins that follow each other without a pause
#' @param edges Dates or numbers: the start of each occasion, then the end of the last.
#' @param times,labels Double and character vectors, one for each edge.
#' @return Bins.
#' @noRd
joined_bins <- function(edges, times, labels = default_labels(times)) {
  list(start = as.double(edges[-length(edges)]), end = as.double(edges[-1L]), times = times, labels = labels)
}

#' The edges of occasions that are years or numbers: one for each whole number, unless `times` lists them
#' @param when Double vector: the encounters.
#' @param times The argument.
#' @return Double vector.
#' @noRd
numbered_edges <- function(when, times) {
  if (is.numeric(times) && all(when %in% times)) {
    return(with_next_time(check_times(times, length(times))))
  }
  if (!is_whole(when)) abort("data", "The encounters are at times that are not whole numbers: give `breaks`.")
  check_histories_size(1L, max(when) - min(when) + 1)
  as.double(seq(min(when), max(when) + 1))
}

#' Add an occasion, as long after the last as that is after the one before
#' @param times Double vector.
#' @return Double vector.
#' @noRd
with_next_time <- function(times) c(times, max(times) + utils::tail(c(1, diff(times)), 1L))

#' Make an occasion of each quarter or month
#' @param when `Date` vector.
#' @param unit String: "quarter" or "month".
#' @return Bins.
#' @noRd
calendar_bins <- function(when, unit) {
  step <- c(quarter = 3L, month = 1L)[[unit]]
  ends <- as.POSIXlt(range(when))
  ends <- ((ends$year + 1900L) * 12L + ends$mon) %/% step
  check_histories_size(1L, diff(ends) + 1)
  months <- seq(ends[[1L]], ends[[2L]] + 1L) * step
  year <- months %/% 12L
  month <- months %% 12L + 1L
  labels <- if (step == 1L) sprintf("%d-%02d", year, month) else sprintf("%d-Q%d", year, (month + 2L) %/% 3L)
  joined_bins(as.Date(sprintf("%04d-%02d-01", year, month)), months / 12, labels)
}

#' Make occasions that may have pauses between them
#' @param breaks Data frame: the first and last day of each occasion.
#' @param dated Flag: are the encounters dates?
#' @return Bins.
#' @noRd
window_bins <- function(breaks, dated) {
  if (!all(c("start", "end") %in% names(breaks))) {
    abort("argument", "A data frame of `breaks` needs the columns `start` and `end`.")
  }
  start <- check_breaks(breaks$start, dated)
  end <- check_breaks(breaks$end, dated)
  if (any(end < start) || any(start[-1L] <= end[-length(end)])) {
    abort("argument", "Each occasion of `breaks` must end no earlier than it starts, and before the next.")
  }
  end <- as.double(end) + if (dated) 1 else 1e-9 * max(1, abs(end))
  times <- check_times(start, length(start))
  list(start = as.double(start), end = end, times = times, labels = default_labels(start))
}
