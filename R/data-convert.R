#' Look at, subset and convert histories
#'
#' `print()` shows what the histories hold. `summary()` adds counts by occasion and
#' a table of the covariates. `plot()` draws the encounters.
#'
#' `x[i]` or `x[i, ]` selects records, and `x[i, j]` also selects occasions.
#' `subset()` selects records by their covariates. `dim()` gives the numbers of
#' records and of occasions.
#'
#' @param x Histories.
#' @param i Records: numbers, flags or ids.
#' @param ... Not used.
#' @return `as.matrix()` gives the events, with a row per record: integers if all
#'   events are numbers and text otherwise, with `NA` where not sampled.
#' @name histories-methods
#' @examples
#' as.matrix(stork[1:3])
NULL

#' @rdname histories-methods
#' @export
`[.histories` <- function(x, i, ...) {
  histories_rows(check_histories(x), seq_along(x$freq)[i])
}

#' @rdname histories-methods
#' @export
as.matrix.histories <- function(x, ...) {
  check_histories(x)
  values <- x$event_labels
  if (all(grepl("^[0-9]{1,9}$", values))) values <- as.integer(values)
  matrix(values[x$events + 1L], nrow(x$events), dimnames = list(x$id, x$labels))
}
