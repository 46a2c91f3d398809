# From a grid to a "table": a list of named `columns`, `line` (the place of each
# row), `unit` ("line" or "row"), `header` (were the columns named?), `typed`
# (did they come from R, rather than as text?) and `decimal` (the mark that the
# text is seen to use, or `NULL`).

#' @param columns Named list of vectors.
#' @param line Integer vector.
#' @param unit String.
#' @param header,typed Flags.
#' @return A table.
#' @noRd
new_table <- function(columns, line, unit = "line", header = TRUE, typed = FALSE) {
  text <- if (!typed) unlist(lapply(utils::head(columns, 500L), utils::head, 500L), use.names = FALSE)
  marks <- decimal_evidence(unique(as.character(text)))
  list(
    columns = columns, line = line, unit = unit, header = header, typed = typed,
    decimal = if (length(marks) == 1L) marks
  )
}

#' @param x Data frame.
#' @return A table; names of rows become a column with no name.
#' @noRd
frame_table <- function(x) {
  if (nrow(x) == 0L || ncol(x) == 0L) abort("data", "There are no histories: the data frame is empty.")
  columns <- as.list(x)
  names(columns) <- name_columns(names(x), length(x))
  table <- new_table(columns, seq_len(nrow(x)), "row", typed = TRUE)
  if (is.character(attr(x, "row.names"))) table$row_names <- row.names(x)
  table
}

#' @param table A table.
#' @return Function from rows to their place in a message.
#' @noRd
table_place <- function(table) {
  line <- table$line
  unit <- table$unit
  function(i) paste(unit, line[i])
}

#' Refuse one cell of a table
#' @param table A table.
#' @param name String: its column.
#' @param bad Logical vector over the rows; the first `TRUE` is reported.
#' @param ... The rest of the message.
#' @noRd
abort_cell <- function(table, name, bad, ...) {
  i <- which(bad)[[1L]]
  value <- shorten(table$columns[[name]][i])
  shown <- if (is.na(value) || value == "") "is empty" else paste0("holds `", value, "`")
  abort("data", "The column `", name, "` ", shown, " on ", table_place(table)(i), ...)
}

#' @param table A table or a grid.
#' @param rows Integer vector.
#' @return The same, with those rows only.
#' @noRd
table_rows <- function(table, rows) {
  for (j in seq_along(table$columns)) table$columns[[j]] <- table$columns[[j]][rows]
  table$line <- table$line[rows]
  table$width <- table$width[rows]
  table
}

#' @param grid A grid.
#' @param options List: the arguments of `read_histories()`.
#' @return A table, without titles, totals and empty margins.
#' @noRd
grid_table <- function(grid, options) {
  unit <- if (grid$sep == "") "row" else "line"
  top <- matrix(unlist(lapply(grid$columns, utils::head, 60L)), ncol = length(grid$columns))
  start <- find_table_start(top, options)
  header <- options$header %||% (start$known || has_header(top[start$row:nrow(top), , drop = FALSE]))
  names <- if (header) top[start$row, ] else character(ncol(top))
  body <- seq_along(grid$line) >= start$row + header
  aside <- if (header) which(body & repeats_header(grid, names))
  aside <- c(seq_len(start$row - 1L), aside, marginal_rows(grid, which(body), header))
  report_set_aside(grid, aside, unit)
  body[aside] <- FALSE
  if (!any(body)) abort("file", "There are no records below the header.")
  if (header && all(grid$width[body] == grid$width[[start$row]] + 1L) && grid$sep == " ") {
    names <- c("", names[-length(names)])
  }
  check_table_widths(grid, which(body), if (header) names, unit)
  if (!all(body)) grid <- table_rows(grid, which(body))
  used <- nzchar(names) | vapply(grid$columns, function(x) nzchar(x[[1L]]) || any(nzchar(x)), NA)
  if (!header) used <- cumsum(used) > 0L & rev(cumsum(rev(used))) > 0L
  named_table(grid$columns[used], names[used], grid$line, unit, header)
}

#' @param columns List of character vectors.
#' @param names Character vector, "" where a column has none.
#' @param line Integer vector.
#' @param unit String.
#' @param header Flag.
#' @return A table; a first column with no name holds the names of rows, as R writes them.
#' @noRd
named_table <- function(columns, names, line, unit, header) {
  if (length(columns) == 0L) abort("file", "The file is empty.")
  has_row_names <- header && length(names) > 1L && names[[1L]] == "" && !anyDuplicated(columns[[1L]])
  names(columns) <- name_columns(names, length(columns))
  table <- new_table(if (has_row_names) columns[-1L] else columns, line, unit, header)
  if (has_row_names && !identical(columns[[1L]], as.character(seq_along(line)))) {
    table$row_names <- columns[[1L]]
  }
  table
}

#' @param names Character vector or `NULL`.
#' @param n Integer: the number of columns.
#' @return Distinct names: `V3` for a third column that has none.
#' @noRd
name_columns <- function(names, n) {
  names <- names %||% character(n)
  none <- is.na(names) | names == ""
  names[none] <- paste0("V", which(none))
  twice <- anyDuplicated(names)
  if (twice > 0L) {
    abort(
      "data", "Columns ", match(names[[twice]], names), " and ", twice, " are both named `",
      shorten(names[[twice]]), "`. Rename one or, if that row of a file is no header, give `header = FALSE`."
    )
  }
  names
}

#' @param grid A grid.
#' @param names Character vector: the header.
#' @return Logical vector: is a row the header again, as in files joined end to end?
#' @noRd
repeats_header <- function(grid, names) {
  rows <- seq_along(grid$line)
  for (j in seq_along(names)) rows <- rows[grid$columns[[j]][rows] == names[[j]]]
  seq_along(grid$line) %in% rows
}

#' @param grid A grid.
#' @param i Integer: a row.
#' @return Character vector: its cells that are not empty.
#' @noRd
filled_cells <- function(grid, i) {
  cells <- vapply(grid$columns, `[[`, "", i)
  cells[nzchar(cells)]
}

#' Find a row of units below the header, and a row of totals at the end
#' @param grid A grid.
#' @param body Integer vector: the rows below the header.
#' @param header Flag.
#' @return Integer vector of rows.
#' @noRd
marginal_rows <- function(grid, body, header) {
  if (length(body) < 2L) {
    return(integer())
  }
  units <- "^([[(].*[])]|k?g|mg|[mck]m|%|years?|days?|units?|text|count|[ymd]{2,4}([-/.][ymd]{2,4}){2})$"
  first <- body[[1L]]
  last <- body[[length(body)]]
  has_units <- header && all(grepl(units, filled_cells(grid, first), ignore.case = TRUE))
  total <- "^(grand )?(totals?|totaux|sum|somme|summe|gesamt) ?:?$"
  c(first[has_units], last[grepl(total, filled_cells(grid, last)[1L], ignore.case = TRUE)])
}

#' @param grid A grid.
#' @param rows Integer vector: rows that are no records.
#' @param unit String.
#' @noRd
report_set_aside <- function(grid, rows, unit) {
  if (length(rows) == 0L) {
    return(invisible())
  }
  text <- vapply(utils::head(rows, 4L), function(i) paste(filled_cells(grid, i), collapse = " "), "")
  inform_data(
    "Left out, as titles, units or totals: ",
    paste0(unit, " ", grid$line[utils::head(rows, 4L)], " (`", shorten(text, 40L), "`)", collapse = ", "),
    if (length(rows) > 4L) paste(" and", length(rows) - 4L, "more"), "."
  )
}

#' Refuse rows whose cells may have slipped into other columns
#' @param grid A grid.
#' @param body Integer vector: the rows of records.
#' @param names Character vector: the header, or `NULL`.
#' @param unit String.
#' @noRd
check_table_widths <- function(grid, body, names, unit) {
  width <- grid$width[body]
  usual <- which.max(tabulate(width))
  needed <- if (is.null(names)) usual else max(which(nzchar(names)), 1L)
  spills <- logical(length(body))
  for (column in grid$columns[-seq_len(max(needed, usual * (grid$sep == "" || is.null(names))))]) {
    spills <- spills | nzchar(column[body])
  }
  short <- width < needed
  i <- which(spills | (short & (grid$sep == " " | is.null(names))))[1L]
  problem <- function(i) {
    paste0(
      "There are ", width[[i]], " cells on ", unit, " ", grid$line[body[[i]]], ", `",
      shorten(paste(filled_cells(grid, body[[i]]), collapse = grid$sep)), "`, but ", needed,
      if (is.null(names)) " on the others." else " names in the header."
    )
  }
  if (!is.na(i)) abort("file", problem(i), " If the layout was misjudged, give `sep`, `skip` or `header`.")
  if (any(short)) warn("file", problem(which(short)[[1L]]), " The missing cells were taken as empty.")
}
