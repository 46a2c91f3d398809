# The dates in a table's columns.

#' Read when encounters took place
#' @param table A table.
#' @param name The column; or three, of the day, the month and the year.
#' @param spec A specification.
#' @return `Date` vector, or double vector for years and numbered occasions.
#' @noRd
column_dates <- function(table, name, spec) {
  if (length(name) == 3L) {
    table$columns <- list(date_text(table, name))
    names(table$columns) <- name <- paste(name, collapse = "-")
    spec$date_format <- "ymd"
  }
  x <- table$columns[[name]]
  if (is_date(x)) {
    check_cells(table, name, !is.finite(as.double(x)), ", but a date is needed.")
    return(as_day(x))
  }
  x <- column_text(table, name)
  text <- unique(x)
  if (mean(is_number_text(text) & !grepl("^[12][0-9]{7}$", text)) > 0.5) {
    return(numbers_or_serial_dates(table, name, spec))
  }
  found <- parse_dates(text, spec$date_format)
  check_cells(table, name, x %in% text[is.na(found$dates)], ", which is no date in the form of the others.")
  check_cells(
    table, name, x %in% text[found$open], ", a date that can be read in more than one order. Give ",
    choices_advice("date_format", c("dmy", "mdy", "ymd")), "."
  )
  found$dates[match(x, text)]
}

#' Join the columns of the year, the month and the day
#' @param table A table.
#' @param names Character vector of three; the month is the middle one, unless names or values show otherwise.
#' @return Character vector such as "2001-5-13".
#' @noRd
date_text <- function(table, names) {
  is_year <- vapply(names, function(name) any(grepl("^[0-9]{4}$", sample_cells(table, name))), NA)
  year <- names[[which.max(2 * is_year + suggests(names, "date"))]]
  names <- setdiff(names, year)
  is_month <- vapply(names, function(name) !anyNA(read_months(sample_cells(table, name))), NA)
  middle_first <- if (is_year[[3L]]) 0:1 else 1:0
  month <- names[[order(!is_month, !suggests(names, "month"), suggests(names, "day"), -middle_first)[[1L]]]]
  do.call(paste, c(lapply(c(year, month, setdiff(names, month)), column_text, table = table), sep = "-"))
}

#' Read dates that are written as one number
#' @inheritParams column_dates
#' @return Double vector, or `Date` vector if the numbers are a spreadsheet's days.
#' @noRd
numbers_or_serial_dates <- function(table, name, spec) {
  x <- column_numbers(table, name, spec)
  if (identical(spec$date_format, "excel")) {
    check_cells(table, name, x < 61 | x > 1e5, ", which is no day of a spreadsheet.")
    return(as.Date("1899-12-30") + floor(x))
  }
  check_cells(
    table, name, x > 9999 & !is.numeric(spec$breaks), ", which is no year. If it is a spreadsheet's count ",
    "of days since 1900, give `date_format = \"excel\"`."
  )
  x
}
