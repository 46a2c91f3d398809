# From a grid to a "table": a list of named `columns`, `line` (the place of each row), `unit` ("line" or
# "row"), `header` (were the columns named?), `typed` (did they come from R, rather than as text?) and
# `decimal` (the mark that the text is seen to use, or `NULL`). A table may also have:
#   semicolons, row_names   whether its text was separated by them; the names of its rows
#   parts, source           the columns of each table that was stacked, and the name of each row's table
#   kind                    a name of `applicable_options`, if its format has arguments of its own
#   stated                  the arguments that the file or data frame itself settles
#   covariates, factors     the columns that it says are such
#   counted                 TRUE if its last columns are known to be counts
#   releases                TRUE if its records are releases, as in an m-array
#   notes, study            what `write_histories()` or `as.data.frame()` left with it
#   said                    beside the notes of a .inp file, its statements that start with a keyword

#' Assemble a table, and find the decimal mark that its text uses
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

#' Lay out a data frame as a table
#' @param x Data frame.
#' @return A table.
#' @noRd
frame_table <- function(x) {
  if (nrow(x) == 0L || ncol(x) == 0L) abort("data", "There are no histories: the data frame is empty.")
  columns <- lapply(x, function(column) if (inherits(column, "POSIXlt")) as.POSIXct(column) else column)
  names(columns) <- name_columns(names(x) %||% character(length(x)))
  table <- new_table(columns, seq_len(nrow(x)), "row", typed = TRUE)
  table$row_names <- row_keys(x)
  study <- attr(x, "study", exact = TRUE)
  if (is.list(study) && "ch" %in% names(x)) {
    table$stated <- c(format = "plain", Filter(function(role) all(unlist(role) %in% names(x)), study$roles))
    table[c("covariates", "study")] <- study[c("covariates", "fields")]
  }
  table
}

#' Name the rows of a table as the user would look them up
#' @param table A table.
#' @return Function from rows to their place in a message.
#' @noRd
table_place <- function(table) {
  rows <- table[c("line", "unit", "source")]
  function(i) paste0(rows$unit, " ", rows$line[i], sprintf(" of `%s`", as.character(rows$source[i])))
}

#' Name where a value first stands in a column
#' @param table A table.
#' @param name String: the column.
#' @return Function from a value to its place in a message.
#' @noRd
value_place <- function(table, name) {
  function(x) paste0("in the column `", name, "` on ", table_place(table)(match(x, column_text(table, name))))
}

#' Say what one cell of a table holds, and where
#' @param table A table.
#' @param name String: its column.
#' @param i Integer: its row.
#' @noRd
cell_text <- function(table, name, i) {
  value <- shorten(table$columns[[name]][i])
  shown <- if (is.na(value) || value == "") "is empty" else paste0("holds `", value, "`")
  paste0("The column `", name, "` ", shown, " on ", table_place(table)(i))
}

#' Refuse a column if some of its cells are bad, and show the first
#' @param bad Logical vector over the rows, without `NA`.
#' @param ... The rest of the message, which is only made if it is needed.
#' @inheritParams cell_text
#' @noRd
check_cells <- function(table, name, bad, ...) {
  if (any(bad)) abort("data", cell_text(table, name, which.max(bad)), ...)
}

#' Select rows
#' @param table A table or a grid.
#' @param rows Integer vector.
#' @return The same, with those rows only.
#' @noRd
table_rows <- function(table, rows) {
  for (j in seq_along(table$columns)) table$columns[[j]] <- table$columns[[j]][rows]
  table$line <- table$line[rows]
  for (part in c("width", "source", "row_names")) table[[part]] <- table[[part]][rows]
  table
}

#' Pick at most `most` of `n` rows, evenly spread
#' @param n,most Numbers.
#' @noRd
spread_rows <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

#' A sample of the cells of some columns, as text
#' @param table A table.
#' @param names Character vector of columns.
#' @noRd
sample_cells <- function(table, names) {
  rows <- spread_rows(length(table$line), 500L)
  cells <- lapply(table$columns[names], function(x) if (is_plain_vector(x)) as.character(x[rows]) else "#")
  as.character(unlist(cells, use.names = FALSE))
}

#' Say whether a grid has lines or rows
#' @param grid A grid.
#' @return String: what its rows are called in messages.
#' @noRd
grid_unit <- function(grid) if (grid$sep == "") "row" else "line"

#' Lay out a grid as a table
#' @param grid A grid.
#' @return A table, without totals and empty margins.
#' @noRd
grid_table <- function(grid) {
  names <- grid$head$names
  header <- !is.null(names)
  # write.table() gives the names of the rows no heading.
  one_short <- header && all(grid$width == length(names) + 1L)
  if (one_short && (grid$sep == " " || is_row_numbers(grid$columns[[1L]]))) names <- c("", names)
  grid <- widen_grid(grid, length(names))
  aside <- c(if (header) repeated_headers(grid, names), marginal_rows(grid, header))
  report_set_aside(grid, aside, "units, totals, notes or headers")
  if (length(aside) > 0L) grid <- table_rows(grid, -aside)
  if (length(grid$line) == 0L) abort("file", "There are no records below the header.")
  check_table_widths(grid, names)
  names <- c(names, character(length(grid$columns) - length(names)))
  used <- nzchar(names) | vapply(grid$columns, function(x) nzchar(x[[1L]]) || any(nzchar(x)), NA)
  if (!header) {
    used <- cumsum(used) > 0L & rev(cumsum(rev(used))) > 0L
    if (!all(used)) inform_data("Left out columns that are empty: ", listed(which(!used), quote = ""), ".")
  }
  table <- named_table(grid$columns[used], names[used], grid$line, grid_unit(grid), header)
  table$semicolons <- grid$sep == ";"
  if (grid$sep == "" && is.null(table$decimal)) table$decimal <- "."
  table
}

#' Give a grid as many columns as its header has
#' @param grid A grid.
#' @param n Integer.
#' @return The grid with empty columns added up to `n`.
#' @noRd
widen_grid <- function(grid, n) {
  grid$columns <- c(grid$columns, rep(list(character(length(grid$line))), max(n - length(grid$columns), 0L)))
  grid
}

#' Name the columns of a table, and set the names of its rows apart
#' @param columns List of character vectors.
#' @param names Character vector, "" where a column has none.
#' @param line Integer vector.
#' @param unit String.
#' @param header Flag.
#' @return A table; a first column with no name holds the names of rows, as R writes them.
#' @noRd
named_table <- function(columns, names, line, unit, header) {
  if (length(columns) == 0L) abort("file", "The file is empty.")
  unnamed <- header && length(names) > 1L && names[[1L]] == ""
  row_names <- if (unnamed && !anyDuplicated(columns[[1L]])) columns[[1L]]
  if (!is.null(row_names)) names[[1L]] <- "/* row */"
  names(columns) <- name_columns(names)
  table <- new_table(if (is.null(row_names)) columns else columns[-1L], line, unit, header)
  if (!is_row_numbers(row_names)) table$row_names <- row_names
  table
}

#' Is it 1, 2, 3 and so on?
#' @param x Vector.
#' @return Flag.
#' @noRd
is_row_numbers <- function(x) isTRUE(x[1L] == 1) && identical(as.character(x), as.character(seq_along(x)))

#' Name the columns that have no name, as `V3` for the third, and refuse a name that stands twice
#' @param names Character vector.
#' @return Character vector.
#' @noRd
name_columns <- function(names) {
  none <- is.na(names) | names == ""
  names[none] <- utils::tail(make.unique(c(names[!none], paste0("V", which(none)))), sum(none))
  twice <- anyDuplicated(names)
  if (twice > 0L) {
    abort(
      "data", "Columns ", match(names[[twice]], names), " and ", twice, " are both named `",
      shorten(names[[twice]]), "`. Rename one or, if that row of a file is no header, give `header = FALSE`."
    )
  }
  names
}

#' Find the header where it stands again
#' @param grid A grid.
#' @param names Character vector: the header.
#' @return Integer vector: the rows that are the header again, as in files joined end to end.
#' @noRd
repeated_headers <- function(grid, names) {
  rows <- seq_along(grid$line)
  for (j in seq_along(names)) rows <- rows[grid$columns[[j]][rows] == names[[j]]]
  rows
}

#' The content of one row
#' @param grid A grid.
#' @param i Integer: a row.
#' @return Character vector: its cells that are not empty.
#' @noRd
filled_cells <- function(grid, i) {
  cells <- vapply(grid$columns, `[[`, "", i)
  cells[nzchar(cells)]
}

#' One row as a line of text
#' @inheritParams filled_cells
#' @param sep String.
#' @return String.
#' @noRd
row_text <- function(grid, i, sep = " ") paste(filled_cells(grid, i), collapse = sep)

#' Find a row of units below the header, and totals or a note at the end
#' @param grid A grid.
#' @param header Flag.
#' @return Integer vector of rows.
#' @noRd
marginal_rows <- function(grid, header) {
  last <- length(grid$line)
  if (last < 2L) {
    return(integer())
  }
  units <- "^([[(].*[])]|-|k?g|mg|[mck]m|%|years?|days?|units?|text|count|[ymd]{2,4}([-/.][ymd]{2,4}){2})$"
  has_units <- header && all(grepl(units, lower_case(filled_cells(grid, 1L))))
  total <- "^(grand )?(totals?|totaux|sum|somme|summe|gesamt) ?:?$"
  foot <- filled_cells(grid, last)
  prose <- "^# |: |([[:alpha:]]{2,} .*){3}"
  is_note <- length(foot) == 1L && length(grid$columns) > 1L && grepl(prose, foot, perl = TRUE)
  c(which(has_units), last[is_note || grepl(total, lower_case(foot[1L]))])
}

#' Say which rows were left out because they are no records
#' @param grid A grid.
#' @param rows Integer vector, maybe empty.
#' @param what String: what they are.
#' @noRd
report_set_aside <- function(grid, rows, what) {
  text <- shorten(vapply(rows, row_text, "", grid = grid), 40L)
  shown <- sprintf("%s %d (`%s`)", grid_unit(grid), grid$line[rows], text)
  if (length(rows) > 0L) inform_data("Left out, as ", what, ": ", listed(shown, 4L, ""), ".")
}

#' Refuse rows whose cells may have slipped into other columns
#' @param grid A grid.
#' @param names Character vector: the header, or `NULL`.
#' @noRd
check_table_widths <- function(grid, names) {
  usual <- which.max(tabulate(grid$width))
  needed <- if (is.null(names)) usual else max(which(nzchar(names)), 1L)
  beyond <- grid$columns[-seq_len(max(needed, if (grid$sep == "") usual))]
  short <- grid$width < needed
  slipped <- Reduce(`|`, lapply(beyond, nzchar), short & (grid$sep == " " | is.null(names)))
  i <- which(if (any(slipped)) slipped else short)[1L]
  if (!is.na(i)) {
    found <- paste0(
      "Found ", count_of(grid$width[[i]], "cell"), " on ", grid_unit(grid), " ", grid$line[[i]], ", `",
      shorten(row_text(grid, i, grid$sep)), "`, but ", needed,
      if (is.null(names)) " on the others." else " names in the header."
    )
    if (any(slipped)) abort("file", found, " If the layout was misjudged, give `sep`, `skip` or `header`.")
    warn("file", found, " The missing cells were taken as empty.")
  }
}
