# From dates as people write them to `Date`.

# The months in English, French, German, Spanish and Italian, without accents.
month_names <- c(
  "january janvier januar janner enero gennaio", "february fevrier februar febrero febbraio",
  "march mars marz mrz marzo", "april avril abril aprile", "may mai mayo maggio",
  "june juin juni junio giugno",
  "july juillet juli julio luglio", "august aout agosto", "september septembre septiembre settembre",
  "october octobre oktober octubre ottobre", "november novembre noviembre",
  "december decembre dezember diciembre dicembre"
)

#' Recognise months by their names, whole or cut short
#' @param words Character vector in lower case.
#' @return Integer vector: the one month whose name each starts, or `NA`.
#' @noRd
month_numbers <- function(words) {
  words <- gsub("\u00e4", "a", gsub("\u00e9", "e", gsub("\u00fb", "u", words)))
  words[!grepl("^[a-z]{3,9}$", words)] <- "none"
  month_of <- function(word) {
    month <- grep(paste0("\\b", word), month_names)
    if (length(month) == 1L) month else NA_integer_
  }
  by_value(words, function(distinct) vapply(distinct, month_of, 0L, USE.NAMES = FALSE))
}

#' Read months, whether named or numbered
#' @param text Character vector: numbers or names of months.
#' @return Integer vector, `NA` where there is no month.
#' @noRd
read_months <- function(text) {
  month <- match(sub("^0", "", text), 1:12)
  month[is.na(month)] <- month_numbers(lower_case(text[is.na(month)]))
  month
}

#' Split dates into their three parts, without any time of day
#' @param text Character vector.
#' @return Character matrix of three columns: the parts of each date, or `NA`.
#' @noRd
date_parts <- function(text) {
  clock <- "[ T]+[0-9]{1,2}[:h][0-9]{2}(:[0-9.]+)? ?([AaPp][Mm]|Z|UTC|[-+][0-9:]{2,5})?$"
  text <- sub("(?<=[0-9])(st|nd|rd|th|er)\\b", "", sub(clock, "", text, perl = TRUE), perl = TRUE)
  text <- sub("^([12][0-9]{3})([01][0-9])([0-3][0-9])$", "\\1-\\2-\\3", text)
  text <- sub("^([0-9]{1,2})([A-Za-z]{3})([0-9]{2,4})$", "\\1-\\2-\\3", text)
  parts <- strsplit(lower_case(text), "[-/., _]+", perl = TRUE)
  parts[lengths(parts) != 3L] <- list(rep(NA_character_, 3L))
  matrix(as.character(unlist(parts)), ncol = 3L, byrow = TRUE)
}

#' Read the parts of dates in one order
#' @param parts Character matrix from `date_parts()`.
#' @param order String: "ymd", "dmy" or "mdy".
#' @return `Date` vector, `NA` where the parts make no date in that order.
#' @noRd
dates_in_order <- function(parts, order) {
  part <- function(letter) parts[, regexpr(letter, order, fixed = TRUE)]
  whole <- function(x, pattern) as.integer(ifelse(grepl(pattern, x), x, NA))
  month <- read_months(part("m"))
  year <- whole(part("y"), "^([12][0-9])?[0-9]{2}$")
  now <- as.POSIXlt(Sys.Date())$year + 1900L
  year <- ifelse(year < 100L, now - (now - year) %% 100L, year)
  as.Date(paste(year, month, whole(part("d"), "^[0-9]{1,2}$"), sep = "-"), "%Y-%m-%d")
}

#' Read dates in the order that suits them all
#'
#' A date that suits one order only, such as 2001-05-03, may stand among dates
#' written another way.
#' @param text Character vector of distinct values.
#' @param order String: the `date_format`, or `NULL`. "excel" says nothing of text.
#' @return List of `dates`, `NA` where there is none, and `open`: a logical
#'   vector, `TRUE` where the order is in doubt.
#' @noRd
parse_dates <- function(text, order = NULL) {
  if (identical(order, "excel")) order <- NULL
  parts <- date_parts(text)
  readings <- lapply(c(ymd = "ymd", dmy = "dmy", mdy = "mdy"), dates_in_order, parts = parts)
  named <- grepl("^[^0-9]", parts[, 1L]) | grepl("^[^0-9]", parts[, 2L])
  plain <- named | grepl("^[0-9]{4}$", parts[, 1L])
  dates <- readings$dmy
  for (other in readings[c("mdy", "ymd")]) dates[is.na(dates)] <- other[is.na(dates)]
  failures <- vapply(readings, function(reading) sum(is.na(reading[!plain])), 0L)
  best <- readings[order %||% which(failures == min(failures))]
  chosen <- !plain | (!is.null(order) & !is.na(best[[1L]]))
  dates[chosen] <- best[[1L]][chosen]
  open <- Reduce(`|`, lapply(best, function(reading) !plain & (reading != dates) %in% c(TRUE, NA)))
  list(dates = dates, open = open & !is.na(dates))
}

#' Drop the time of day
#' @param x Dates or date-times.
#' @return `Date` vector of whole days, as the clock of `x` shows them.
#' @noRd
as_day <- function(x) if (inherits(x, "Date")) .Date(floor(unclass(x))) else as.Date(as.POSIXlt(x))

#' Read dates that are written as year, month and day
#' @param text Character vector.
#' @param pattern Regular expression that they must match, since `as.Date()` lets much else through.
#' @return `Date` vector, `NA` where there is none.
#' @noRd
iso_dates <- function(text, pattern) as.Date(ifelse(grepl(pattern, text), text, NA), "%Y-%m-%d")
