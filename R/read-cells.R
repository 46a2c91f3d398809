# From lines of delimited text to a "grid": a list of `columns` (character
# vectors, "" where empty), `line` (the line of each row), `width` (the cells
# that each row had) and `sep` (" " for any run of blanks, "" for a workbook).
# Its `head` is what `find_head` says of the rows above the records, which are not
# in `columns`: a list with at least their last `line`, or 0.

max_file_columns <- 100000L

#' @param blocks Blocks.
#' @param sep String, or `NULL` to find it out.
#' @param find_head Function from a grid of the first rows to the `head`.
#' @return A grid, without the empty rows.
#' @noRd
text_grid <- function(blocks, sep, find_head) {
  lines <- first_lines(blocks, 2000L)
  first <- utils::head(which(nzchar(lines)), 1L)
  if (any(grepl("^\"?sep=.\"?[,; \t]*$", lines[first], ignore.case = TRUE))) {
    sep <- sep %||% sub("^\"?sep=(.).*", "\\1", lines[first], ignore.case = TRUE)
    blocks <- blank_first_lines(blocks, first)
  }
  sep <- sep %||% find_separator(lines)
  if (!sep %in% separators) abort("file", "The separator `", sep, "` cannot be read.")
  open <- if (sep != " ") which(blocks_match(blocks, open_quote_pattern(sep)))
  if (length(open) > 0L) {
    blocks <- edit_first_blocks(blocks, max(open) + 1L, function(lines) join_quoted_lines(lines, sep))
  }
  start <- split_columns(blocks[seq_len(blocks_holding(blocks, 2000L))], sep)
  head <- find_head(start %||% split_columns(blocks, sep) %||% abort("file", "The file is empty."))
  if (head$line > 0L) blocks <- blank_first_lines(blocks, head$line)
  grid <- split_columns(blocks, sep) %||% abort("file", "There are no records below the header.")
  c(grid, list(head = head))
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

#' @param sep String.
#' @return Regular expression for a line that ends inside a quoted cell.
#' @noRd
open_quote_pattern <- function(sep) {
  inside <- "\"(?:[^\"\n]++|\"\")*+"
  paste0("^(?: *+(?:", inside, "\")?+(?!\")[^", sep, "\n]*+[", sep, "])*+ *+", inside, "$")
}

#' Put back together the rows in which a quoted cell holds line breaks
#' @param lines Character vector.
#' @param sep String.
#' @return `lines`, each such row whole on its first line and its other lines empty;
#'   a control character stands for the breaks.
#' @noRd
join_quoted_lines <- function(lines, sep) {
  quoted <- which(grepl("\"", lines, fixed = TRUE))
  left_open <- open_quote_pattern(sep)
  for (k in which(grepl(left_open, lines[quoted], perl = TRUE))) {
    start <- quoted[[k]]
    row <- lines[[start]]
    end <- start
    while (grepl(left_open, row, perl = TRUE)) {
      k <- k + 1L
      if (k > length(quoted) || quoted[[k]] > start + 100L) abort_open_quote(lines, start)
      row <- paste(c(row, lines[(end + 1L):quoted[[k]]]), collapse = "\035")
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
  cells <- utils::head(split_cells(paste0(row, "\n"), sep), -1L)
  inside <- cells[grepl("\n", cells, fixed = TRUE)]
  later <- sub("^[^\n]*", "", inside)
  held <- nchar(later) - nchar(gsub(sep, "", later, fixed = TRUE))
  any(startsWith(inside, "\"") | held >= max(length(cells) - 1L, 1L))
}

#' @param lines Character vector.
#' @param i Integer: the line where a quotation mark opens.
#' @noRd
abort_open_quote <- function(lines, i) {
  abort("file", "Line ", i, ", `", shorten(lines[[i]]), "`, opens a quotation mark that does not close.")
}

#' Split a block into cells, honouring quotation marks around a whole cell
#'
#' Control characters, which no line holds, mark the ends of lines and of cells.
#' @param block String: lines that end in line feeds.
#' @param sep String.
#' @return Character vector of cells, with "\036" after each line.
#' @noRd
split_cells <- function(block, sep) {
  text <- replace_bytes(block, "\n", paste0(sep, "\036", sep))
  holds <- function(sign) grepl(sign, text, fixed = TRUE, useBytes = TRUE)
  if (sep == " " && holds("\t")) text <- replace_bytes(text, "\t", " ")
  if (holds("\"")) {
    cell <- if (sep == " ") "\\G *+(?:\"(Q)\"|([^ ]++)) ++" else "\\G *+(?:\"(Q)\" *|([^S]*+))[S]"
    cell <- sub("Q", "(?:[^\"\036]++|\"\")*+", gsub("S", sep, cell, fixed = TRUE), fixed = TRUE)
    text <- replace_bytes(replace_bytes(text, cell, "\\1\\2\037"), "\"\"", "\"")
    sep <- "\037"
  }
  if (sep == " ") {
    if (holds("  ") || startsWith(text, " ")) text <- replace_bytes(text, "^ +|(?<= ) +", "")
  } else if (holds(" ") || holds("\035") || (sep != "\t" && holds("\t"))) {
    blanks <- paste0("[", paste(setdiff(c(" ", "\t", "\035"), sep), collapse = ""), "]++")
    padding <- paste0("(?<![^", sep, "])", blanks, "|", blanks, "(?:(?=[", sep, "])|(*SKIP)(*FAIL))")
    text <- replace_bytes(replace_bytes(text, padding, ""), "\035", "\n")
  }
  strsplit(text, sep, fixed = TRUE)[[1L]]
}

#' @param blocks Blocks.
#' @param sep String.
#' @return A grid without a `head`, or `NULL` if all rows are empty.
#' @noRd
split_columns <- function(blocks, sep) {
  pieces <- lines <- widths <- list()
  before <- 0L
  for (block in blocks) {
    cells <- split_cells(replace_bytes(block, "^(?:[ \t,;|\"]++$|```.*)", ""), sep)
    ends <- which(cells == "\036")
    width <- diff(c(0L, ends)) - 1L
    rows <- which(width > 1L | (width == 1L & nzchar(cells[ends - width])))
    if (length(rows) > 0L) {
      lines <- c(lines, list(before + rows))
      widths <- c(widths, list(width[rows]))
      check_row_widths(width[rows], before + rows)
      pieces <- c(pieces, list(cell_columns(cells, (ends - width)[rows], width[rows])))
    }
    before <- before + length(ends)
  }
  if (length(pieces) == 0L) {
    return(NULL)
  }
  check_row_widths(unlist(widths), unlist(lines))
  columns <- lapply(seq_len(max(lengths(pieces))), function(j) {
    part <- function(piece, n) if (j > length(piece)) character(n) else unpack_cells(piece[[j]])
    unlist(Map(part, pieces, lengths(lines)))
  })
  list(columns = columns, width = unlist(widths), line = unlist(lines), sep = sep)
}

#' @param cells Character vector.
#' @param first,width Integer vectors: where each row starts, and its cells.
#' @return List of packed columns, "" beyond the end of a row.
#' @noRd
cell_columns <- function(cells, first, width) {
  least <- min(width)
  lapply(seq_len(max(width)), function(j) {
    column <- cells[first + (j - 1L)]
    pack_cells(if (j > least) replace(column, width < j, "") else column)
  })
}

#' Hold cells of few values in a byte each, until their column is put together
#' @param cells Character vector.
#' @return List of `values` and of their raw `codes`, or `cells`.
#' @noRd
pack_cells <- function(cells) {
  values <- unique(cells)
  if (length(values) > 255L || length(cells) < 100L) {
    cells
  } else {
    list(values = values, codes = as.raw(match(cells, values)))
  }
}

#' @param packed The result of `pack_cells()`.
#' @return Character vector.
#' @noRd
unpack_cells <- function(packed) if (is.list(packed)) packed$values[as.integer(packed$codes)] else packed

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
