# Which columns of a table hold the events.

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @param taken Character vector: columns that have another role.
#' @return Character vector: one column of histories, or a column per occasion, in order.
#' @noRd
event_columns <- function(table, options, taken) {
  if (!is.null(options$columns)) {
    return(find_columns(table, options$columns, "columns"))
  }
  history <- role_column(table, "history", options, taken)
  if (!is.null(history)) {
    return(history)
  }
  free <- setdiff(names(table$columns), c(taken, kept_columns(table, options)))
  if (length(free) > 3L * max_occasions) check_histories_size(1L, length(free))
  found <- if (table$header) numbered_event_columns(table, free) else bare_event_columns(table, free)
  found <- found %||% sole_history_column(table, free)
  if (is.null(found) && table$typed && length(free) > 0L) found <- bare_event_columns(table, free)
  found %||% abort(
    "data", "It is not clear which of the columns ", listed(shorten(names(table$columns), 30L), 12L),
    " hold the events. Name or number them with `columns`: one for each occasion, or one of whole ",
    "histories. For a row per encounter, give `id` and `date`."
  )
}

#' @param table A table.
#' @param names Character vector of columns.
#' @return Character vector: their first values.
#' @noRd
sample_cells <- function(table, names) {
  rows <- unique(round(seq(1, length(table$line), length.out = min(length(table$line), 500L))))
  unlist(lapply(names, function(name) {
    column <- table$columns[[name]]
    if (is.atomic(column) && is.null(dim(column))) as.character(column[rows]) else "#"
  }))
}

#' @param cells Character vector.
#' @return Flag: are they mostly a few codes, among them "not seen"?
#' @noRd
looks_like_events <- function(cells) {
  cells <- by_value(cells, clean_event_labels)
  unseen <- cells %in% c("0", "", "-", "FALSE")
  code <- unseen | is.na(cells) | grepl("^([0-9]{1,2}|[^0-9].*)$", cells)
  mean(code) > 0.7 && length(unique(cells)) <= 40L && (any(unseen) || all(nchar(cells) <= 1L, na.rm = TRUE))
}

#' The one family of numbered columns, such as `y1`, `y2`, that holds events
#' @param table A table.
#' @param free Character vector: columns with no role yet.
#' @return Character vector, or `NULL` if there is none or the choice is open.
#' @noRd
numbered_event_columns <- function(table, free) {
  stems <- name_stems(free)
  months <- paste0("(?<![a-z])(", paste(tolower(month.abb), collapse = "|"), ")[a-z]*")
  stems <- gsub(months, "@", stems, perl = TRUE)
  families <- split(free, stems)
  holds_events <- vapply(families, function(names) looks_like_events(sample_cells(table, names)), NA)
  found <- families[holds_events & lengths(families) > 1L]
  if (length(found) != 1L) {
    return(NULL)
  }
  found <- found[[1L]]
  at <- match(found, free)
  between <- setdiff(free[min(at):max(at)], unlist(families[lengths(families) > 1L]))
  beside <- intersect(free[c(min(at) - 1L, max(at) + 1L)], unlist(families[lengths(families) == 1L]))
  strays <- Filter(function(name) looks_like_events(sample_cells(table, name)), c(between, beside))
  if (length(strays) > 0L) {
    abort(
      "data", "The column `", strays[[1L]], "` may be an occasion, like `", found[[1L]],
      "`, or a covariate. Name the occasions with `columns`, or the covariates with `covariates`."
    )
  }
  check_end_columns(table, found)
  in_time_order(found)
}

#' Sort columns by the numbers or the dates in their names
#' @param names Character vector: one family of numbered columns.
#' @return Character vector.
#' @noRd
in_time_order <- function(names) {
  when <- dates_in_names(names)
  if (is.null(when) && length(unique(name_stems(names))) == 1L) {
    when <- numbers_in_names(names)
    # Two-digit years may run over the end of a century.
    if (all(when < 100) && any(diff(when) < -90)) when <- NULL
  }
  if (is.null(when) || anyDuplicated(when) || !is.unsorted(when)) {
    return(names)
  }
  inform_data("Put the occasions in the order of their names: ", listed(names[order(when)], 4L), ".")
  names[order(when)]
}

#' @param names Character vector.
#' @return Double vector if each name holds one whole number, or `NULL`.
#' @noRd
numbers_in_names <- function(names) {
  if (all(grepl("^[^0-9]*[0-9]{1,9}[^0-9]*$", names))) as.double(gsub("[^0-9]", "", names))
}

#' @param names Character vector.
#' @param order String: the `date_format`, or `NULL`.
#' @return `Date` vector if each name is a date and nothing is in doubt, or `NULL`.
#' @noRd
dates_in_names <- function(names, order = NULL) {
  if (!all(grepl("[0-9].*[-/. _].*[0-9]{2}", names)) || anyNA(years_in_names(names)) && is.null(order)) {
    return(NULL)
  }
  found <- parse_dates(sub("^X(?=[0-9])", "", names, perl = TRUE), order)
  if (!anyNA(found$dates) && !any(found$open)) found$dates
}

#' All the columns, if their values leave no doubt that they are events
#' @param table A table whose names of columns say nothing.
#' @param free Character vector: columns with no role yet.
#' @return Character vector, or `NULL`.
#' @noRd
bare_event_columns <- function(table, free) {
  if (length(free) < 2L) {
    return(NULL)
  }
  code <- "^([0-9]{0,2}([.,]0*)?([eE][+]?0+)?|[^0-9]|NA|TRUE|FALSE)$"
  is_code <- function(name) {
    cells <- sample_cells(table, name)
    mean(is.na(cells) | grepl(code, cells)) >= 0.5
  }
  inner <- free[-c(1L, length(free))]
  if (!all(vapply(c(free[[1L]], inner), is_code, NA))) {
    return(NULL)
  }
  check_end_columns(table, free)
  if (is_code(free[[length(free)]])) free
}

#' Ask about a first or last "occasion" that may be an id, a frequency or a covariate
#' @param table A table.
#' @param columns Character vector of two or more.
#' @noRd
check_end_columns <- function(table, columns) {
  cells <- lapply(columns, function(name) unique(clean_event_labels(unique(sample_cells(table, name)))))
  has_letters <- function(x) grepl("[A-Za-z]", x)
  for (j in c(1L, length(columns))) {
    others <- unique(unlist(cells[-j]))
    own <- setdiff(cells[[j]], c(others, NA))
    foreign <- any(
      grepl("^-[0-9]|^[0-9]{2}", own) & !any(grepl("^[0-9]{2}", others)), length(own) > 2L,
      length(own) > 0L && all(has_letters(own)) && !any(has_letters(others)),
      j > 1L && !table$header && length(table$line) >= 10L
    )
    if (foreign && !any(cells[[j]] %in% c("0", "", "FALSE", NA))) {
      abort(
        "data", "The column `", columns[[j]], "` (", listed(shorten(cells[[j]], 20L), 4L),
        ") is never 0, so it may be no occasion. Name it as `freq` or `id` or in `covariates`, or give ",
        "the occasions as `columns`."
      )
    }
  }
}

#' The one column whose values look like whole histories
#' @param table A table.
#' @param free Character vector: columns with no role yet.
#' @return String, or `NULL`.
#' @noRd
sole_history_column <- function(table, free) {
  is_histories <- function(name) {
    cells <- sample_cells(table, name)
    symbols <- unlist(strsplit(cells, ""))
    mean(is_history_text(cells)) > 0.7 && mean(symbols %in% c("0", "1", ".")) > 0.5 &&
      (length(free) == 1L || any(grepl("^'?0[0-9A-Za-z]", cells)) || all(grepl("^[01]{3,}$", cells))) &&
      length(unique(symbols[grepl("[0-9]", symbols)])) < 9L
  }
  found <- Filter(is_histories, utils::head(free, 200L))
  if (length(found) == 1L) found
}
