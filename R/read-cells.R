# From lines of delimited text to a "grid": a list of `columns` (character
# vectors, "" where empty), `line` (the line of each row), `width` (the cells
# that each row had) and `sep` (" " for any run of blanks, "" for a workbook).

max_file_columns <- 100000L

#' @param lines Character vector.
#' @param sep String, or `NULL` to find it out.
#' @return A grid, without the empty rows.
#' @noRd
text_grid <- function(lines, sep) {
  first <- utils::head(which(nzchar(lines)), 1L)
  if (any(grepl("^\"?sep=.\"?[,; \t]*$", lines[first], ignore.case = TRUE))) {
    sep <- sep %||% sub("^\"?sep=(.).*", "\\1", lines[first], ignore.case = TRUE)
    lines[first] <- ""
  }
  sep <- sep %||% find_separator(lines)
  if (!sep %in% separators) abort("file", "The separator `", sep, "` cannot be read.")
  if (sep != " ") lines <- join_quoted_lines(lines, sep)
  line <- which(has_content(lines))
  if (length(line) == 0L) abort("file", "The file is empty.")
  c(split_columns(lines[line], line, sep), list(line = line, sep = sep))
}

separators <- c("\t", ";", ",", "|", " ")

#' @param lines Character vector.
#' @return Logical vector: does a line hold more than separators, or a Markdown fence?
#' @noRd
has_content <- function(lines) {
  grepl("[^ \t,;|\"]", lines, perl = TRUE, useBytes = TRUE) & !startsWith(lines, "```")
}

#' The separator that gives most lines the same number of cells
#' @param lines Character vector.
#' @return String.
#' @noRd
find_separator <- function(lines) {
  lines <- utils::head(lines, 2000L)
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

#' Put back together the rows in which a quoted cell holds line breaks
#' @param lines Character vector.
#' @param sep String.
#' @return `lines`, each such row whole on its first line and its other lines empty.
#' @noRd
join_quoted_lines <- function(lines, sep) {
  quoted <- which(grepl("\"", lines, fixed = TRUE))
  left_open <- gsub("S", sep, "^(?: *+(?:\"(?:[^\"]++|\"\")*+\")?+(?!\")[^S]*+[S])*+ *+\"(?:[^\"]++|\"\")*+$")
  for (k in which(grepl(left_open, lines[quoted], perl = TRUE))) {
    start <- quoted[[k]]
    row <- lines[[start]]
    end <- start
    while (grepl(left_open, row, perl = TRUE)) {
      k <- k + 1L
      if (k > length(quoted) || quoted[[k]] > start + 100L) abort_open_quote(lines, start)
      row <- paste(c(row, lines[(end + 1L):quoted[[k]]]), collapse = "\n")
      end <- quoted[[k]]
    }
    if (end == start) next
    if (swallows_rows(row, sep)) abort_open_quote(lines, start)
    lines[start:end] <- c(row, character(end - start))
  }
  lines
}

#' @param row String: lines joined because of a quotation mark.
#' @param sep String.
#' @return Flag: does the quoted text fail to end a cell, or hold a row's worth of cells?
#' @noRd
swallows_rows <- function(row, sep) {
  cells <- split_cells(row, sep)$cells
  inside <- cells[grepl("\n", cells, fixed = TRUE)]
  held <- nchar(inside) - nchar(gsub(sep, "", inside, fixed = TRUE))
  any(startsWith(inside, "\"") | held >= max(length(cells) - 1L, 1L))
}

#' @param lines Character vector.
#' @param i Integer: the line where a quotation mark opens.
#' @noRd
abort_open_quote <- function(lines, i) {
  abort("file", "Line ", i, ", `", shorten(lines[[i]]), "`, opens a quotation mark that does not close.")
}

#' Split lines into cells, honouring quotation marks around a whole cell
#' @param lines Character vector.
#' @param sep String.
#' @return List of `cells`, all in one vector, and `width`, their number in each line.
#' @noRd
split_cells <- function(lines, sep) {
  quoted <- grepl("\"", lines, fixed = TRUE)
  if (sep == " ") lines <- gsub("\t", " ", lines, fixed = TRUE)
  if (any(quoted)) {
    cell <- if (sep == " ") "\\G *+(?:\"(Q)\"|([^ ]++)) ++" else "\\G *+(?:\"(Q)\" *|([^S]*+))[S]"
    cell <- sub("Q", "(?:[^\"]++|\"\")*+", gsub("S", sep, cell, fixed = TRUE), fixed = TRUE)
    lines <- gsub(cell, "\\1\\2\037", paste0(lines, sep), perl = TRUE)
    parts <- strsplit(gsub("\"\"", "\"", lines, fixed = TRUE), "\037", fixed = TRUE)
  } else {
    parts <- strsplit(lines, sep, fixed = TRUE)
    short <- which(endsWith(lines, sep) & sep != " ")
    parts[short] <- lapply(parts[short], c, "")
  }
  cells <- as.character(unlist(parts, use.names = FALSE))
  width <- lengths(parts)
  if (sep == " " && !any(quoted) && !all(nzchar(cells))) {
    width <- tabulate(rep.int(seq_along(width), width)[nzchar(cells)], length(width))
    cells <- cells[nzchar(cells)]
  }
  list(cells = cells, width = width)
}

#' Split lines into columns, a block at a time to bound the memory
#' @param lines Character vector.
#' @param line Integer vector: their numbers.
#' @param sep String.
#' @return List of `columns` and `width`, as in a grid.
#' @noRd
split_columns <- function(lines, line, sep) {
  n <- length(lines)
  columns <- list()
  width <- integer(n)
  for (rows in row_blocks(nchar(lines, "bytes"))) {
    block <- split_cells(lines[rows], sep)
    width[rows] <- block$width
    check_row_widths(block$width, line[rows], n)
    cells <- block$cells
    if (any(grepl("[ \n]|\t(?!\\S)|(?<!\\S)\t", lines[rows], perl = TRUE)) && sep != " ") {
      cells <- by_value(cells, trim_blanks)
    }
    before <- cumsum(block$width) - block$width
    for (j in seq_len(max(block$width))) {
      if (j > length(columns)) columns[[j]] <- character(n)
      has <- if (j <= min(block$width)) TRUE else block$width >= j
      columns[[j]][rows[has]] <- cells[before[has] + j]
    }
  }
  list(columns = columns, width = width)
}

#' @param size Numeric vector: the size of each row.
#' @param most Number: the size of a block.
#' @return List of integer vectors: runs of rows.
#' @noRd
row_blocks <- function(size, most = 2e6) {
  ends <- c(which(diff(cumsum(as.double(size)) %/% most) > 0), length(size))
  Map(seq.int, c(1L, ends[-length(ends)] + 1L), ends)
}

#' Refuse a row so long that padding the others to it would fill the memory
#' @param width,line Integer vectors.
#' @param n Integer: the rows in the file.
#' @noRd
check_row_widths <- function(width, line, n) {
  i <- which.max(width)
  if (width[[i]] > max_file_columns) {
    abort("limit", "Line ", line[[i]], " has ", width[[i]], " cells; the limit is ", max_file_columns, ".")
  }
  if (as.double(n) * width[[i]] > 1e7 + 10 * n * stats::median(width)) {
    abort("file", "Line ", line[[i]], " has ", width[[i]], " cells, far more than the others.")
  }
}

#' Apply a function to each distinct value once
#' @param x Vector.
#' @param f Vectorised function.
#' @param ... Passed to `f`.
#' @return Vector as long as `x`.
#' @noRd
by_value <- function(x, f, ...) {
  distinct <- unique(x)
  f(distinct, ...)[match(x, distinct)]
}

#' @param x Character vector.
#' @return `x` without white space at either end.
#' @noRd
trim_blanks <- function(x) gsub("^\\s+|\\s+$", "", x, perl = TRUE)
