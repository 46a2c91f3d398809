# From delimited text to a "grid": a list of `columns` (character vectors, "" where empty), `line` (the
# line of each row), `width` (the cells that each row had) and `sep` (" " for any run of blanks, "" for a
# workbook). Its `head` is what `find_head` says of the rows above the records, which are not in
# `columns`: a list with at least their last `line`, or 0.

max_file_columns <- 100000L

#' Split text into cells
#' @param text Text.
#' @param sep String, or `NULL` to find it out.
#' @param find_head Function from a grid of the first rows to the `head`; `NULL` if there is none.
#' @return A grid, without the empty rows.
#' @noRd
text_grid <- function(text, sep, find_head = NULL) {
  lines <- first_lines(text, 2000L)
  first <- utils::head(which(nzchar(lines)), 1L)
  if (any(grepl("^\"?sep=.\"?[,; \t]*$", lines[first], ignore.case = TRUE))) {
    sep <- sep %||% sub("^\"?sep=(.).*", "\\1", lines[first], ignore.case = TRUE)
    text <- blank_first_lines(text, first)
  }
  sep <- sep %||% find_separator(lines)
  if (!sep %in% separators) abort("file", "The separator `", sep, "` cannot be read.")
  dialect <- plain_dialect(text, sep)
  rm(text)
  width <- read_from(
    dialect$text, utils::count.fields, dialect$sep, dialect$quote, blank.lines.skip = FALSE, comment.char = ""
  )
  # A row that spans lines is counted on its last.
  ends <- which(!is.na(width))
  dialect$untidy <- dialect$untidy || anyNA(width)
  filled <- width[ends] > 0L
  rows <- list(line = c(0L, ends)[which(filled)] + 1L, width = width[ends][filled], sep = sep)
  if (!any(filled)) abort("file", "The file is empty.")
  check_row_widths(rows$width, rows$line)
  head <- if (!is.null(find_head)) find_head(scan_rows(dialect, rows, seq_along(rows$line) <= 60L))
  below <- rows$line > (head$line %||% 0L)
  if (!any(below)) abort("file", "There are no records below the header.")
  grid <- scan_rows(dialect, rows, below)
  check_quoted_rows(grid, which((ends[filled] > rows$line)[below]))
  c(grid, list(head = head))
}

separators <- c("\t", ";", ",", "|", " ")

#' Does each line hold more than separators, or a Markdown fence?
#' @param lines Character vector.
#' @return Logical vector.
#' @noRd
has_content <- function(lines) {
  grepl("[^ \t,;|\"]", lines, perl = TRUE, useBytes = TRUE) & !startsWith(lines, "```")
}

#' The separator that gives most lines the same number of cells
#' @param lines Character vector.
#' @return String.
#' @noRd
find_separator <- function(lines) {
  lines <- utils::head(lines[has_content(lines)], 200L)
  lines <- trimws(gsub("\"[^\"]*\"", "x", lines, perl = TRUE), "right")
  if (length(lines) == 0L) {
    return(",")
  }
  counts <- lapply(separators[-5L], function(sep) nchar(lines) - nchar(gsub(sep, "", lines, fixed = TRUE)))
  agreed <- vapply(counts, function(n) max(tabulate(n), 0L), 0L)
  present <- vapply(counts, function(n) mean(n > 0L), 0)
  best <- which.max(agreed * (present >= min(0.5, max(present))))
  words <- lengths(strsplit(trimws(lines), "[ \t]+", perl = TRUE))
  by_blanks <- words[[1L]] > 1L && all(words == words[[1L]]) && counts[[best]][[1L]] == 0L &&
    !any(grepl("[,;] ", lines))
  if (by_blanks || present[[best]] < 0.3) " " else separators[[best]]
}

#' Leave `scan()` only the quotation marks that enclose a whole cell, and no rows without content
#'
#' Control characters, which text does not hold, stand for the other marks.
#' @inheritParams text_grid
#' @return List of the `text`, the `sep` and `quote` to scan it with, and whether its cells will be `untidy`.
#' @noRd
plain_dialect <- function(text, sep) {
  cell <- "\"(?:[^\"]++|\"\")*+\""
  quoted <- text_holds(text, "\"")
  if (quoted && sep == " ") {
    blanks <- "(?<!\\S)\"(?:[^\"\n]++|\"\")*+\"(?!\\S)(*SKIP)(*FAIL)|[ \t]++"
    text <- replace_bytes(replace_bytes(text, "^[ \t]++|[ \t]++$", ""), blanks, "\037")
    sep <- "\037"
  }
  start <- paste0("(?<![^\n", sep, "]) *+")
  # Makes a search pass over the cells that are quoted as they should be.
  pass <- paste0(start, cell, " *+(?=[\n", sep, "])(*SKIP)(*FAIL)")
  empty <- "^(?:[ \t,;|\"\037]++$|```.*)"
  if (text_holds(text, empty)) text <- replace_bytes(text, paste(c(empty, pass[quoted]), collapse = "|"), "")
  stray <- quoted && text_holds(text, paste0(pass, "|\""))
  if (stray) {
    at <- regexpr(paste0(pass, "|", start, "\"(?:[^\"\n]++|\"\")*+\n"), text, perl = TRUE, useBytes = TRUE)
    if (at > 0L && sep != "\037") abort_open_quote(findInterval(at - 1L, line_ends(text)) + 1L)
    text <- replace_bytes(text, paste0(pass, "|\""), "\036")
  }
  untidy <- stray || (quoted && text_holds(text, "\"[ \t]|[ \t]\""))
  list(text = text, sep = if (sep == " ") "" else sep, quote = if (quoted) "\"" else "", untidy = untidy)
}

#' Read the cells of some rows
#' @param dialect List from `plain_dialect()`.
#' @param rows A grid without its `columns`.
#' @param wanted Logical vector: a run of its rows.
#' @return A grid of those rows.
#' @noRd
scan_rows <- function(dialect, rows, wanted) {
  grid <- table_rows(rows, which(wanted))
  grid$columns <- read_from(
    dialect$text, scan, rep(list(""), max(grid$width)),
    nmax = length(grid$line), sep = dialect$sep, quote = dialect$quote, skip = grid$line[[1L]] - 1L,
    na.strings = character(), fill = TRUE, strip.white = TRUE, quiet = TRUE, encoding = "UTF-8"
  )
  if (dialect$untidy) {
    grid$columns <- lapply(grid$columns, by_value, function(x) trim_blanks(chartr("\036", "\"", x)))
  }
  grid
}

#' Refuse a quoted cell that holds a whole row, as when two stray marks pair up
#' @param grid A grid.
#' @param rows Integer vector: its rows that span lines.
#' @noRd
check_quoted_rows <- function(grid, rows) {
  for (column in if (length(rows) > 0L) grid$columns) {
    later <- sub("^[^\n]*", "", column[rows])
    held <- nchar(later) - nchar(gsub(grid$sep, "", later, fixed = TRUE))
    swallowed <- held >= pmax(grid$width[rows] - 1L, 1L)
    if (any(swallowed)) abort_open_quote(grid$line[rows][swallowed][[1L]])
  }
}

#' Refuse a quotation mark that is never closed
#' @param line Integer.
#' @noRd
abort_open_quote <- function(line) abort("file", "Line ", line, " leaves a quotation mark open.")

#' Refuse a row so long that padding the others to it would fill the memory
#' @param width,line Integer vectors.
#' @noRd
check_row_widths <- function(width, line) {
  n <- as.double(length(width))
  i <- which.max(width)
  if (width[[i]] > max_file_columns) {
    abort("limit", "Line ", line[[i]], " has ", width[[i]], " cells; the limit is ", max_file_columns, ".")
  }
  if (n * width[[i]] > 1e7 + 10 * sum(as.double(width))) {
    abort("file", "Line ", line[[i]], " has ", width[[i]], " cells, far more than the others.")
  }
}
