# What all printing shares: lines, notes and tables. A paragraph goes through `say()`.

#' Print a line as it is, however long
#' @param ... Its pieces.
#' @noRd
say_line <- function(...) cat(..., "\n", sep = "")

#' Print each note as a paragraph, with a hanging indent
#' @param notes Character vector, or `NULL`.
#' @noRd
say_notes <- function(notes) writeLines(strwrap(notes, exdent = 2L))

#' Print remarks as a list, if there are any
#' @param points Character vector, or `NULL`.
#' @param above Character vector: the lines to put above them.
#' @noRd
say_points <- function(points, above = "") if (length(points) > 0L) say_notes(c(above, paste("*", points)))

#' Print a table, with text to the left, numbers to the right, and blanks for what goes without saying
#' @param table Data frame. A column of blanks is left out, unless it is the `estimate`.
#' @param title String, or `NULL`.
#' @param places Named list or vector: the decimal places of some columns, each one number or one by row.
#' @param digits Integer: the significant digits of the other columns; by default R's.
#' @param row_names Flag: show them?
#' @inheritParams decimal_text
#' @noRd
print_table <- function(table, title = NULL, places = NULL, digits = NULL, row_names = FALSE, vast = Inf) {
  if (all(table[["group"]] %in% "all")) table$group <- NULL
  columns <- Map(function(name, column) {
    placed <- name %in% names(places)
    text <- if (placed) decimal_text(column, places[[name]], vast) else format(column, digits = digits)
    if (placed && name %in% c("p_value", "p_z")) text[which(column < 0.001)] <- "<0.001"
    blank <- is.na(column) | (name == "status" & column %in% "estimated")
    if (!all(blank) || name == "estimate" || nrow(table) == 0L) {
      format(c(name, replace(text, blank, "")), justify = if (is.numeric(column)) "right" else "left")
    }
  }, names(table), table)
  rows <- c("", if (row_names) row.names(table) else character(nrow(table)))
  cells <- matrix(as.character(unlist(columns)), length(rows))
  dimnames(cells) <- list(rows, cells[1L, ])
  if (!is.null(title)) say_line("\n", title)
  print(cells[-1L, , drop = FALSE], quote = FALSE)
}

#' Write numbers to some decimal places
#' @param x Numeric vector or matrix.
#' @param places Numeric vector.
#' @param vast Number: the size from which to write powers of ten.
#' @return Text in the shape of `x`, blank where it is missing.
#' @noRd
decimal_text <- function(x, places, vast = Inf) {
  style <- ifelse(abs(x) < vast, "%.*f", "%.*e")
  ifelse(is.na(x), "", sprintf(style, as.integer(places), round(x, places) + 0))
}

#' Round the numbers of a table
#' @param table Data frame.
#' @param places Integer.
#' @return Data frame.
#' @noRd
rounded <- function(table, places) rapply(table, round, "numeric", how = "replace", digits = places)

#' Write an estimate with its interval, as in "0.56 (95% interval 0.51 to 0.61)"
#' @param x List of `estimate`, `lower` and `upper`.
#' @param level Number.
#' @param write Function that turns numbers into text.
#' @return Character vector.
#' @noRd
interval_words <- function(x, level, write = function(x) sprintf("%.2f", x)) {
  paste0(write(x$estimate), " (", 100 * level, "% interval ", write(x$lower), " to ", write(x$upper), ")")
}

#' The places of a matrix's true cells, row after row
#' @param flags Logical matrix.
#' @return Integer matrix of rows and columns.
#' @noRd
cells_by_row <- function(flags) which(t(flags), arr.ind = TRUE)[, 2:1, drop = FALSE]
