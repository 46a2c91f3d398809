#' Look at, subset and convert histories
#'
#' `print()` shows what the histories hold, and the first records. `summary()` adds
#' counts by occasion and a table of the covariates. See also [plot.histories()].
#'
#' `x$sex` reads a covariate, and `x$sex <- value` sets it, as in a data frame. A new
#' covariate is by animal or, if it is a matrix, by animal and occasion; `NULL` drops
#' one. `x$id`, `x$freq`, `x$removed`, `x$age`, `x$times` and `x$labels` read what
#' [as_histories()] sets by those names.
#'
#' `x[i]` or `x[i, ]` selects records, and `subset()` selects them by their
#' covariates. `dim()` gives the numbers of records and of occasions.
#'
#' `x[i, j]` also selects occasions. Animals not seen at any of them are dropped,
#' with a message; the age at first capture moves to the first encounter that is
#' kept; and an animal stays removed only if its last encounter is kept. Take care
#' with dead recoveries: leaving out an occasion leaves out the deaths placed there.
#'
#' @param x,object Histories.
#' @param i Records: numbers, flags or ids.
#' @param j Occasions, in their order: numbers, flags or labels.
#' @param name The name of a covariate.
#' @param value Its values: one, or one for each record (or occasion), or named by them.
#' @param drop,row.names,optional,... Not used.
#' @param subset A condition on the covariates of the animals, and on `id`, `freq`,
#'   `removed` and `age`.
#' @param n The number of records to show.
#' @return `as.matrix()` gives the events, with a row per record: integers if all
#'   events are numbers and text otherwise, with `NA` where not sampled.
#'
#'   `as.data.frame()` gives the layout of RMark and marked: `ch`, `freq` (negative
#'   for removals), then any `id`, `initial.age` and covariates. A covariate by animal
#'   and occasion has a column per occasion. What belongs to the whole study, such as
#'   the times and the covariates of occasions, goes into the attribute `study`, from
#'   which [as_histories()] restores it. The attribute outlasts `frame[rows, ]`, `$<-`,
#'   and dplyr's `filter()` and `mutate()`, but not `subset()`, `group_by()` or a file. A
#'   message says so if a fit would differ without it.
#'
#'   `summary()` gives a list with the data frames `occasions` and `covariates`.
#' @name histories-methods
#' @examples
#' stork
#' summary(stork)
#'
#' nestlings <- subset(stork, age == 0)
#' as.matrix(nestlings[1:3])
#' head(as.data.frame(boar_simulated[, as.character(1990:2000)]))
#'
#' nestlings$early <- as.matrix(nestlings)[, "1984"] == 1
#' table(nestlings$early)
NULL

#' @rdname histories-methods
#' @export
`[.histories` <- function(x, i, j, ..., drop = FALSE) {
  check_no_dots(...)
  x <- check_histories(x)
  if (!missing(i)) x <- histories_rows(x, check_index(i, length(x$freq), x$id, "record"))
  if (!missing(j)) x <- histories_occasions(x, check_index(j, length(x$times), x$labels, "occasion"))
  x
}

#' Turn an index into positions, and refuse one that selects nothing or what is not there
#' @param i An index: numbers, flags or names.
#' @param n Integer: how many things there are.
#' @param names Character vector or `NULL`: their names.
#' @param what String: what they are.
#' @return Integer vector of positions, at least one.
#' @noRd
check_index <- function(i, n, names, what) {
  if (is.factor(i)) i <- as.character(i)
  if (!is.atomic(i) || anyNA(i)) {
    abort("argument", "Select ", what, "s by numbers, flags or names, none missing.")
  }
  if (is.character(i)) {
    if (!all(i %in% names)) abort("argument", "There is no ", what, " `", setdiff(i, names)[[1L]], "`.")
    i <- if (anyDuplicated(names)) unlist(split(seq_len(n), factor(names, unique(i)))[i]) else match(i, names)
  } else if (is.logical(i)) {
    flags <- length(i)
    if (!flags %in% c(1L, n)) abort("argument", "There are ", flags, " flags for ", count_of(n, what), ".")
  } else if (!is.numeric(i) || any(abs(i) > n, !is_whole(i), any(i < 0) & any(i > 0))) {
    rule <- paste0("whole, from 1 to ", n, ", or all negative")
    abort("argument", "Numbers of ", what, "s must be ", rule, ". Quote a label.")
  }
  at <- seq_len(n)[i]
  if (length(at) == 0L) abort("data", "No ", what, " is selected.")
  at
}

#' Select occasions, and move the ages and removals that depend on them
#' @param data Histories.
#' @param j Integer vector of valid occasions.
#' @return Histories of those occasions.
#' @noRd
histories_occasions <- function(data, j) {
  if (is.unsorted(j, strictly = TRUE)) {
    abort("argument", "Occasions must be selected once each, in their order.")
  }
  before <- encounter_span(data$events)
  data$events <- data$events[, j, drop = FALSE]
  first <- encounter_span(data$events)$first
  seen <- first > 0L
  data$age[seen] <- data$age[seen] + (data$times[j[first[seen]]] - data$times[before$first[seen]])
  hidden <- which(seen & data$removed & !before$last %in% j & before$last < max(j))[1L]
  if (!is.na(hidden)) {
    abort(
      "data", "Occasion ", data$labels[[before$last[[hidden]]]], " cannot be left out: ",
      record_name(data, hidden), " was removed there, and would seem to have died."
    )
  }
  data$removed <- data$removed & before$last %in% j
  data$occasions <- covariate_frame(lapply(data$occasions, `[`, j), length(j))
  data$varying <- lapply(data$varying, function(m) m[, j, drop = FALSE])
  data$times <- data$times[j]
  data$labels <- data$labels[j]
  settle_unseen(data, !all(seen), function(i) record_name(data, i))
}

#' @rdname histories-methods
#' @export
subset.histories <- function(x, subset, ...) {
  check_no_dots(...)
  x <- check_histories(x)
  variables <- c(as.list(x$animals), unclass(x)[c("id", "freq", "removed", "age")])
  keep <- eval(substitute(subset), variables[!duplicated(names(variables))], parent.frame())
  if (!is.logical(keep)) abort("argument", "`subset` must be TRUE or FALSE for each record.")
  if (anyNA(keep)) {
    inform_data("Left out ", count_of(sum(is.na(keep)), "record"), " for which the condition is NA.")
  }
  x[keep & !is.na(keep)]
}

#' @rdname histories-methods
#' @export
dim.histories <- function(x) dim(.subset2(x, "events"))

#' @rdname histories-methods
#' @export
as.matrix.histories <- function(x, ...) {
  warn_of_dots(...)
  x <- check_histories(x)
  values <- x$event_labels
  if (all(grepl("^[0-9]{1,9}$", values))) values <- as.integer(values)
  matrix(values[x$events + 1L], nrow(x$events), dimnames = list(x$id, x$labels))
}

#' Refuse or drop the records of animals that were never seen
#' @param data Histories.
#' @param drop Flag.
#' @param place Function from a row to its name in a message.
#' @return Histories.
#' @noRd
settle_unseen <- function(data, drop, place) {
  events <- data$events
  totals <- .rowSums(events, nrow(events), ncol(events), na.rm = TRUE)
  if (min(totals) > 0) {
    return(data)
  }
  if (max(totals) == 0) abort("data", "No animal was ever seen: every event is 0 or not sampled.")
  unseen <- which(totals == 0 & (drop | data$freq > 0))
  if (length(unseen) == 0L) {
    return(data)
  }
  first <- place(unseen[[1L]])
  if (!drop) {
    abort(
      "data", "The history of ", first, " holds no encounter",
      if (length(unseen) > 1L) paste0(", like ", length(unseen) - 1L, " more"),
      ". An animal must be seen at least once: use `drop_unseen = TRUE` to leave such records out."
    )
  }
  inform_data("Dropped ", count_of(length(unseen), "record"), " with no encounter; the first is ", first, ".")
  histories_rows(data, which(totals > 0))
}
