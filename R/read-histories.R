#' Read capture histories from a file
#'
#' Reads a MARK .inp file or delimited text.
#' @param path The file.
#' @param groups Names of the groups of a .inp file.
#' @param ... Passed to [as_histories()].
#' @return Histories.
#' @export
read_histories <- function(path, groups = NULL, ...) {
  lines <- sub("^\ufeff", "", readLines(path, warn = FALSE, encoding = "UTF-8"))
  lines <- trimws(lines[nzchar(trimws(lines))])
  if (all(endsWith(lines, ";"))) {
    table <- utils::read.table(text = sub(";", "", lines), colClasses = "character")
    freq <- matrix(as.double(unlist(table[-1L])), nrow(table))
    if (ncol(freq) == 1L) {
      return(as_histories(as_histories(table[[1L]], freq[, 1L]), ...))
    }
    if (length(groups) != ncol(freq)) abort("file", "Name the ", ncol(freq), " groups with `groups`.")
    at <- which(t(freq) != 0, arr.ind = TRUE)
    animals <- list(group = factor(groups[at[, 1L]], groups))
    return(as_histories(as_histories(table[[1L]][at[, 2L]], t(freq)[at], animals), ...))
  }
  sep <- if (grepl(";", lines[[1L]])) ";" else ","
  header <- grepl("[0-9]{4}", lines[[1L]])
  table <- utils::read.table(text = lines, sep = sep, header = header, stringsAsFactors = TRUE)
  is_event <- !header | !is.na(years_in_names(names(table)))
  as_histories(as_histories(as.matrix(table[is_event]), animals = table[!is_event]), ...)
}
