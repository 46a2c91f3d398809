# Text is held as "blocks": a few long strings, each of whole lines that end in a
# line feed. R's garbage collector visits every string, so a string per line would
# double the time that a large file takes.

block_bytes <- 500000L

#' @param bytes Raw vector of text without zeros.
#' @return Blocks, with the encoding of `bytes`.
#' @noRd
byte_blocks <- function(bytes) {
  ending <- if (length(grepRaw("\n", bytes, fixed = TRUE)) > 0L) "\n" else "\r"
  cuts <- 0L
  while (cuts[[length(cuts)]] < length(bytes)) {
    from <- min(cuts[[length(cuts)]] + as.double(block_bytes), length(bytes))
    cuts <- c(cuts, min(grepRaw(ending, bytes, offset = from, fixed = TRUE), length(bytes)))
  }
  if (length(cuts) == 1L) {
    return("\n")
  }
  blocks <- gsub("\r\n?", "\n", readChar(bytes, diff(cuts), useBytes = TRUE), perl = TRUE, useBytes = TRUE)
  if (!bytes[[length(bytes)]] %in% charToRaw("\r\n")) {
    blocks[[length(blocks)]] <- paste0(blocks[[length(blocks)]], "\n")
  }
  blocks
}

#' @param blocks Blocks.
#' @return Character vector: their lines, marked as UTF-8.
#' @noRd
block_lines <- function(blocks) {
  lines <- as.character(unlist(strsplit(blocks, "\n", fixed = TRUE, useBytes = TRUE)))
  Encoding(lines) <- "UTF-8"
  lines
}

#' @param lines Character vector of one or more.
#' @return Blocks.
#' @noRd
line_blocks <- function(lines) {
  vapply(
    row_blocks(nchar(lines, "bytes") + 1L), function(rows) paste(c(lines[rows], ""), collapse = "\n"), ""
  )
}

#' @param size Numeric vector: the bytes in each row.
#' @return List of integer vectors: runs of rows of about the size of a block.
#' @noRd
row_blocks <- function(size) {
  total <- cumsum(as.double(size))
  ends <- findInterval(seq_len(total[[length(total)]] %/% block_bytes) * as.double(block_bytes), total)
  ends <- unique(c(0L, ends, length(size)))
  Map(seq.int, ends[-length(ends)] + 1L, ends[-1L])
}

#' @param blocks Blocks.
#' @return Integer vector: the lines in each.
#' @noRd
count_lines <- function(blocks) {
  vapply(blocks, function(x) length(grepRaw("\n", x, fixed = TRUE, all = TRUE)), 0L, USE.NAMES = FALSE)
}

#' @param blocks Blocks.
#' @param n Number of lines.
#' @return Integer: how many blocks hold the first `n` lines.
#' @noRd
blocks_holding <- function(blocks, n) {
  for (b in seq_along(blocks)) {
    n <- n - count_lines(blocks[[b]])
    if (n <= 0) break
  }
  b
}

#' @param blocks Blocks.
#' @param n Number of lines.
#' @return Character vector: at most the first `n`.
#' @noRd
first_lines <- function(blocks, n) utils::head(block_lines(blocks[seq_len(blocks_holding(blocks, n))]), n)

#' Change the lines of the first blocks
#' @param blocks Blocks.
#' @param n Integer: how many of them.
#' @param edit Function from lines to as many lines.
#' @return Blocks.
#' @noRd
edit_first_blocks <- function(blocks, n, edit) {
  first <- seq_len(min(n, length(blocks)))
  c(line_blocks(edit(block_lines(blocks[first]))), blocks[-first])
}

#' @param blocks Blocks.
#' @param n Number of lines.
#' @return Blocks whose first `n` lines are empty.
#' @noRd
blank_first_lines <- function(blocks, n) {
  edit_first_blocks(
    blocks, blocks_holding(blocks, n), function(lines) replace(lines, seq_along(lines) <= n, "")
  )
}

#' Search blocks; `^` and `$` match at the ends of lines
#' @param blocks Blocks.
#' @param pattern Regular expression for bytes.
#' @return Logical vector.
#' @noRd
blocks_match <- function(blocks, pattern) {
  grepl(paste0("(*LF)(?m)", pattern), blocks, perl = TRUE, useBytes = TRUE)
}

#' Replace in blocks, by bytes: by characters, the time would grow with the square of their length
#' @param blocks Blocks.
#' @param pattern,replacement Strings in ASCII; `^` and `$` match at the ends of lines.
#' @return Character vector in UTF-8.
#' @noRd
replace_bytes <- function(blocks, pattern, replacement) {
  blocks <- gsub(paste0("(*LF)(?m)", pattern), replacement, blocks, perl = TRUE, useBytes = TRUE)
  Encoding(blocks) <- "UTF-8"
  blocks
}
