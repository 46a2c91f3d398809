# The comments of MARK and E-SURGE. Taking one out leaves every line in its place.

short_comment <- "/\\*.*?\\*/"
open_comment <- paste0(short_comment, "(*SKIP)(*FAIL)|/\\*.*")

#' @param blocks Blocks.
#' @return Blocks without comments.
#' @noRd
strip_comments <- function(blocks) replace_bytes(strip_long_comments(blocks), short_comment, " ")

#' @param blocks Blocks.
#' @return Blocks without the comments that span lines.
#' @noRd
strip_long_comments <- function(blocks) {
  last <- max(which(blocks_match(blocks, open_comment)), 0L)
  if (last == 0L) {
    return(blocks)
  }
  closing <- which(blocks_match(blocks, "\\*/") & seq_along(blocks) > last)
  edit_first_blocks(blocks, c(closing, last)[[1L]], function(lines) blank_long_comments(lines, strict = TRUE))
}

#' @param blocks Blocks without the comments that span lines.
#' @return Character vector: the text of the first comment in each line, or `NA`.
#' @noRd
line_comments <- function(blocks) {
  comments <- lapply(blocks, function(block) {
    if (!blocks_match(block, "/\\*")) {
      return(rep(NA_character_, count_lines(block)))
    }
    text <- replace_bytes(block, "^(?:.*?/\\*[ \t]*+(.*?)[ \t]*\\*/)?.*\n", "\\1\n")
    text <- strsplit(text, "\n", fixed = TRUE)[[1L]]
    replace(text, text == "", NA)
  })
  unlist(comments)
}

#' @param lines Character vector.
#' @param strict Flag: refuse a comment that never ends?
#' @return `lines` without the comments that span several of them.
#' @noRd
blank_long_comments <- function(lines, strict) {
  opens <- which(grepl(open_comment, lines, perl = TRUE))
  closes <- if (length(opens) > 0L) which(grepl("*/", lines, fixed = TRUE))
  ends <- closes[findInterval(opens, closes) + 1L]
  for (k in seq_along(opens)) {
    i <- opens[[k]]
    while (grepl(open_comment, lines[[i]], perl = TRUE)) {
      end <- if (i == opens[[k]]) ends[k] else closes[closes > i][1L]
      if (is.na(end) && strict) abort("file", "The comment that opens on line ", i, " has no closing `*/`.")
      if (is.na(end)) {
        return(c(lines[seq_len(i - 1L)], character(length(lines) - i + 1L)))
      }
      lines[[i]] <- sub(open_comment, "", lines[[i]], perl = TRUE)
      lines[seq_len(end - i - 1L) + i] <- ""
      lines[[end]] <- sub("^.*?\\*/", "", lines[[end]], perl = TRUE)
      i <- end
    }
  }
  lines
}
