# Patterns: reading them, checking them and labelling their rows and columns.

name_syntax <- "^[A-Za-z][A-Za-z0-9_.]*$"
cell_syntax <- paste0(name_syntax, "|^([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$")
name_initials <- c(letters, LETTERS)

#' Read the steps of one stage
#' @param x A pattern, or a list of them.
#' @param stage String: the argument's name.
#' @param from,to Character vectors: labels of the first rows and the last columns.
#' @return Named list of character matrices with dimnames.
#' @noRd
read_stage <- function(x, stage, from, to) {
  steps <- if (is.list(x) && !is.data.frame(x)) x else list(x)
  if (length(steps) == 0L) abort("pattern", "`", stage, "` has no pattern.")
  check_limit(length(steps), "steps")
  titles <- names(steps) %||% character(length(steps))
  titles[!nzchar(titles)] <- if (length(steps) == 1L) stage else paste("step", which(!nzchar(titles)))
  places <- paste0("the `", stage, "` pattern", ifelse(titles == stage, "", paste0(" `", titles, "`")))
  n_from <- length(from)
  for (k in seq_along(steps)) {
    steps[[k]] <- read_pattern(steps[[k]], places[[k]])
    check_pattern_shape(steps[[k]], n_from, if (k == length(steps)) length(to), places[[k]])
    n_from <- ncol(steps[[k]])
  }
  names(steps) <- titles
  label_steps(steps, stage, from, to)
}

#' @param x Text with one row a line, or a matrix.
#' @param place String: where the pattern stands, for messages.
#' @return Character matrix.
#' @noRd
read_pattern <- function(x, place) {
  if (!(is.character(x) || is.numeric(x)) || length(x) == 0L || anyNA(x)) {
    abort("pattern", "Write ", place, " as text or a character matrix, with no missing values.")
  }
  if (is.matrix(x)) {
    x[] <- trim_blanks(x)
  } else {
    x <- split_pattern(as.character(x), place)
  }
  check_limit(max(dim(x)), "states")
  check_pattern_cells(x, place)
  x
}

#' @param text Character vector: lines, or the cells of a single row.
#' @inheritParams read_pattern
#' @return Character matrix.
#' @noRd
split_pattern <- function(text, place) {
  lines <- unlist(strsplit(text, "[\n\r;]", perl = TRUE))
  rows <- lapply(strsplit(lines, "\\s+", perl = TRUE), function(cells) cells[nzchar(cells)])
  rows <- rows[lengths(rows) > 0L]
  if (length(rows) == 0L) abort("pattern", "There is nothing in ", place, ".")
  if (length(text) > 1L && all(lengths(rows) == 1L)) rows <- list(unlist(rows))
  uneven <- which(lengths(rows) != length(rows[[1L]]))
  if (length(uneven) > 0L) {
    abort(
      "pattern", "Row ", uneven[[1L]], " of ", place, " has ", length(rows[[uneven[[1L]]]]),
      " cells, but row 1 has ", length(rows[[1L]]), "."
    )
  }
  matrix(unlist(rows), length(rows), byrow = TRUE)
}

#' What the cells of a checked pattern are
#' @param x Character matrix or vector.
#' @return The shape of `x`: its numbers, with 0 in the other cells; which cells are parameters; and which
#'   can be above 0.
#' @noRd
pattern_numbers <- function(x) {
  numeric <- !(x == "-" | x == "*" | pattern_parameters(x))
  values <- 0 * numeric
  values[numeric] <- as.double(x[numeric])
  values
}
pattern_parameters <- function(x) `dim<-`(match(substr(x, 1L, 1L), name_initials, 0L) > 0L, dim(x))
pattern_support <- function(x) {
  support <- x != "-"
  numeric <- support & x != "*" & !pattern_parameters(x)
  replace(support, numeric, as.double(x[numeric]) > 0)
}

#' @param steps List of patterns.
#' @return Logical matrix: the cells of their product that can be above 0.
#' @noRd
steps_support <- function(steps) Reduce(`%*%`, lapply(steps, pattern_support)) > 0

#' @param x Character matrix.
#' @inheritParams read_pattern
#' @noRd
check_pattern_cells <- function(x, place) {
  known <- x == "-" | x == "*"
  if (!all(known)) known[!known] <- grepl(cell_syntax, x[!known], perl = TRUE)
  if (!all(known)) {
    cell <- arrayInd(which.min(known), dim(x))
    abort(
      "pattern", "Row ", cell[[1L]], ", column ", cell[[2L]], " of ", place, " is `", x[!known][[1L]],
      "`. A cell is `-`, `*`, a probability or a parameter's name."
    )
  }
  n_rest <- row_totals(x == "*")
  n_free <- row_totals(pattern_parameters(x))
  total <- row_totals(pattern_numbers(x))
  faults <- list(
    "has more than one `*`" = n_rest > 1L,
    "has numbers that sum past 1" = total > 1 + 1e-9,
    "has parameters, but no `*` to take the rest" = n_free > 0L & n_rest == 0L,
    "has parameters, but its numbers already sum to 1" = n_free > 0L & total > 1 - 1e-9,
    "does not sum to 1: it needs a `*`" = n_rest == 0L & total < 1 - 1e-9
  )
  for (fault in names(faults)) {
    rows <- faults[[fault]]
    if (any(rows)) abort("pattern", "Row ", which.max(rows), " of ", place, " ", fault, ".")
  }
}

#' @param x Character matrix.
#' @param n_from,n_to Integers: the size it must have; `n_to` may be `NULL`.
#' @inheritParams read_pattern
#' @noRd
check_pattern_shape <- function(x, n_from, n_to, place) {
  if (nrow(x) != n_from) {
    abort(
      "pattern", "There are ", nrow(x), " rows in ", place, ", but it needs ", n_from,
      ": one for each state, or for each column of the step before. An initial pattern starts with one row."
    )
  }
  if (!is.null(n_to) && ncol(x) != n_to) {
    abort(
      "pattern", "There are ", ncol(x), " columns in ", place, ", but it needs ", n_to,
      ": one for each state or, in an event pattern, for each event."
    )
  }
}

#' @param steps List of character matrices whose shapes agree.
#' @inheritParams read_stage
#' @return `steps`, with dimnames.
#' @noRd
label_steps <- function(steps, stage, from, to) {
  for (k in seq_along(steps)) {
    last <- k == length(steps)
    columns <- if (last) to else colnames(steps[[k]]) %||% rownames(steps[[k + 1L]])
    check_pattern_order(dimnames(steps[[k]])[[1L]], from, stage)
    check_pattern_order(dimnames(steps[[k]])[[2L]], columns, stage)
    if (is.null(columns)) {
      same <- stage != "event" && ncol(steps[[k]]) == length(to)
      columns <- if (same) to else label_between(steps[k:length(steps)], stage, from, to)
    }
    dimnames(steps[[k]]) <- list(from, columns)
    from <- columns
  }
  steps
}

#' Refuse a matrix whose own labels are the model's in another order
#' @param given,expected Character vectors, or `NULL`.
#' @inheritParams read_stage
#' @noRd
check_pattern_order <- function(given, expected, stage) {
  if (!is.null(given) && !identical(unname(given), expected) && setequal(given, expected)) {
    abort(
      "pattern", "A matrix in `", stage, "` is labelled ", listed(given), ", but the order must be ",
      listed(expected), "."
    )
  }
}

#' Name a step's columns after the one row that leads to each, or the one place it leads to
#' @param steps List of character matrices: this step and those that follow.
#' @inheritParams read_stage
#' @return Character vector.
#' @noRd
label_between <- function(steps, stage, from, to) {
  source <- pattern_support(steps[[1L]])
  onward <- steps_support(steps[-1L])
  labels <- vapply(seq_len(ncol(source)), function(j) {
    if (stage == "event" && !any(onward[j, -1L])) {
      "unseen"
    } else if (sum(source[, j]) == 1L && nrow(source) > 1L) {
      from[source[, j]]
    } else if (sum(onward[j, ]) == 1L) {
      to[onward[j, ]]
    } else {
      as.character(j)
    }
  }, "")
  make.unique(labels)
}

#' A pattern made of few cells, for the ready-made models
#' @param n_from,n_to Integers.
#' @param ... Lists `list(value, rows, columns)`, applied in turn.
#' @return Character matrix.
#' @noRd
sparse_pattern <- function(n_from, n_to, ...) {
  x <- matrix("-", n_from, n_to)
  for (cells in list(...)) x[cells[[2L]] + n_from * (cells[[3L]] - 1L)] <- cells[[1L]]
  x
}
