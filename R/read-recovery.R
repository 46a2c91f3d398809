# MARK's recovery matrices: for each group, a row of recoveries per release and
# then a row of the numbers released.

#' @param statements List from `inp_statements()`.
#' @param starts Integer vector: the statements `recovery matrix group=`.
#' @param rows Integer vector: the statements of numbers.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
recovery_histories <- function(statements, starts, rows, options) {
  check_options_apply(options, "recovery", "a recovery matrix")
  pattern <- "^(?i)recovery matrix( group ?= ?([0-9]{1,4}))?$"
  said <- statement_text(statements, starts)
  number <- strtoi(sub(pattern, "\\2", said, perl = TRUE), 10L)
  number[is.na(number) & length(starts) == 1L] <- 1L
  bad <- which(!grepl(pattern, said, perl = TRUE) | is.na(number) | duplicated(number))
  if (length(bad) > 0L) {
    abort_statement(
      statements, starts[[bad[[1L]]]], "must read `recovery matrix group=1;`, with a new number."
    )
  }
  if (any(rows < starts[[1L]])) abort_statement(statements, rows[[1L]], "comes before any recovery matrix.")
  blocks <- lapply(order(number), function(g) {
    recovery_block(statements, starts[[g]], rows[findInterval(rows, starts) == g])
  })
  years <- vapply(blocks, function(block) ncol(block$counts), 0L)
  if (any(years != years[[1L]])) {
    abort_statement(
      statements, starts[order(number)][years != years[[1L]]][[1L]], "starts a matrix of another width."
    )
  }
  part <- function(name) unlist(lapply(blocks, `[[`, name))
  counts <- do.call(rbind, lapply(blocks, `[[`, "counts"))
  cells <- list(
    row = c(row(counts)), encounter = c(col(counts)) + 1, kind = rep("dead", length(counts)),
    count = c(counts)
  )
  release <- list(time = as.double(part("time")), released = part("released"), never = NULL)
  lines <- list(line = part("line"), unit = "line")
  records <- marray_records(cells, c(dead = 2L), seq_len(nrow(counts)), release, lines, NULL)
  groups <- group_frame(options$groups, length(blocks))
  if (is.numeric(options$groups) && !identical(as.double(options$groups), as.double(length(blocks)))) {
    abort(
      "file", "`groups` is ", listed(options$groups), ", but the file has ",
      count_of(length(blocks), "group"), "."
    )
  }
  group <- cumsum(release$time == 1)[records$row]
  finish_histories(records$data, NULL, lapply(groups, `[`, group), options, NULL)
}

#' @param statements List from `inp_statements()`.
#' @param start Integer: the statement that opens a matrix.
#' @param rows Integer vector: its statements.
#' @return List of the matrix of `counts` and, by row, `released`, `time` and `line`.
#' @noRd
recovery_block <- function(statements, start, rows) {
  if (length(rows) < 2L) {
    abort_statement(statements, start, "must be followed by recoveries and the numbers released.")
  }
  words <- statement_words(statements, rows)
  bad <- which(!vapply(words, function(x) all(grepl("^[0-9]{1,15}([.][0-9]*)?$", x)), NA))
  if (length(bad) > 0L) abort_statement(statements, rows[[bad[[1L]]]], "must hold counts only.")
  n <- length(rows) - 1L
  years <- length(words[[1L]])
  check_histories_size(n, years + 1L)
  counts <- matrix(0, n, years)
  for (i in seq_len(n)) {
    x <- as.double(words[[i]])
    if (!length(x) %in% c(years, years - i + 1L) || i > years) {
      abort_statement(
        statements, rows[[i]], "has ", length(x), " counts, but this row needs ", max(years - i + 1L, 0L), "."
      )
    }
    counts[i, years - rev(seq_along(x)) + 1L] <- x
  }
  if (length(words[[n + 1L]]) != n) {
    abort_statement(
      statements, rows[[n + 1L]], "must give the numbers released for the ", n, " rows above it."
    )
  }
  list(
    counts = counts, released = as.double(words[[n + 1L]]), time = seq_len(n),
    line = statements$line[rows[-(n + 1L)]]
  )
}
