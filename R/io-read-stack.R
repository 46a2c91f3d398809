# Field records in several tables, such as one of ringing and one of recoveries.

#' Put tables one below another, matching their columns by name
#' @param tables List of tables, which may be named by their events.
#' @param sources Character vector: what messages call them.
#' @return A table.
#' @noRd
stack_records <- function(tables, sources) {
  if (length(tables) == 1L) {
    return(tables[[1L]])
  }
  for (source in sources[!vapply(tables, function(table) is.null(table$kind %||% table$notes), NA)]) {
    abort("data", "Only field records can be read from several tables, and `", source, "` holds histories.")
  }
  parts <- lapply(tables, function(table) names(table$columns))
  names <- unlist(parts, use.names = FALSE)
  names <- names[!duplicated(lower_case(names))]
  parts <- lapply(parts, function(own) names[match(lower_case(own), lower_case(names))])
  lines <- lapply(unname(tables), `[[`, "line")
  typed <- tables[[1L]]$typed
  columns <- lapply(stats::setNames(nm = names), function(name) {
    pieces <- Map(function(table, own) table$columns[match(name, own)][[1L]], unname(tables), parts)
    stack_column(pieces, lengths(lines), if (typed) NA else "")
  })
  table <- new_table(columns, unlist(lines), tables[[1L]]$unit, typed = typed)
  decimals <- unique(unlist(lapply(tables, `[[`, "decimal")))
  table$decimal <- if (length(decimals) == 1L) decimals
  table$semicolons <- any(unlist(lapply(tables, `[[`, "semicolons")))
  table$source <- new_factor(rep(seq_along(lines), lengths(lines)), make.unique(sources))
  c(table, list(parts = parts))
}

#' Join one column of several tables
#' @param pieces List: a column of each table, or `NULL`.
#' @param n Integer vector: the rows of each table.
#' @param fill The value for tables that lack the column.
#' @return Vector; text if the pieces are of different types.
#' @noRd
stack_column <- function(pieces, n, fill) {
  present <- !vapply(pieces, function(x) all(is.na(x)), NA)
  types <- lapply(pieces[present], function(x) if (is.numeric(x)) "numeric" else class(x))
  if (length(unique(types)) > 1L) pieces[present] <- lapply(pieces[present], plain_text)
  values <- do.call(c, pieces[present]) %||% fill
  at <- rep(present, n)
  values <- values[ifelse(at, cumsum(at), NA)]
  if (!is.na(fill)) values[!at] <- fill
  values
}

#' The names of the columns of each table that was stacked, as a list
#' @param table A table.
#' @noRd
table_parts <- function(table) table$parts %||% list(names(table$columns))

#' Read a role whose columns may be named differently in each table of a stack
#' @param table A table.
#' @param names Character vector: the columns of that role.
#' @param role String.
#' @param read Function of a table and of its own columns among them.
#' @param otherwise Vector: the value for each table that has none; by default they all need one.
#' @return Vector, by row.
#' @noRd
by_part <- function(table, names, role, read, otherwise = NULL) {
  parts <- table_parts(table)
  table$columns <- table$columns[names]
  values <- lapply(seq_along(parts), function(i) {
    own <- intersect(names, parts[[i]])
    part <- if (length(parts) > 1L) table_rows(table, which(unclass(table$source) == i)) else table
    if (length(own) == 0L && !is.null(otherwise)) {
      return(rep(otherwise[[i]], length(part$line)))
    }
    if (!length(own) %in% c(1L, if (role == "date") 3L)) {
      abort("argument", "`", role, "` must name one of the columns ", listed(parts[[i]], 12L), ".")
    }
    if (length(part$line) > 0L) read(part, own)
  })
  if (length(unique(lapply(Filter(length, values), class))) > 1L) {
    abort("data", "Some tables have dates and others only years. Give them all in one form.")
  }
  Reduce(c, Filter(length, values))
}

#' Read the dates of field records, table by table
#' @param table A table of field records.
#' @param spec A specification.
#' @return `Date` or double vector: when each encounter took place.
#' @noRd
field_dates <- function(table, spec) {
  by_part(table, spec$date, "date", function(part, own) column_dates(part, own, spec))
}

#' Each row's event as text: its table's name, or 1, if it has no column of events
#' @inheritParams field_dates
#' @noRd
field_event_text <- function(table, spec) {
  otherwise <- (if (!isFALSE(spec$event)) names(table$parts)) %||% rep("1", length(table_parts(table)))
  text <- by_part(table, if (is.character(spec$event)) spec$event, "event", column_text, otherwise)
  flag <- role_columns(table, spec)$dead
  if (is.null(flag)) text else replace(text, column_flags(table, flag), flag)
}
