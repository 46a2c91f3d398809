# The columns of a formula's design. They are those of model.matrix(), but built here so that a
# feature can stand in a column as a factor to be multiplied in later, animal by animal.

#' @param value A variable's values on the design rows.
#' @return `NULL` for numbers. For anything else, a list of the `levels` that occur and their `contrasts`.
#' @noRd
variable_coding <- function(value) {
  if (is.numeric(value) || inherits(value, c("Date", "POSIXct", "difftime"))) {
    return(NULL)
  }
  levels <- occurring_levels(value)
  n <- length(levels)
  check_limit(n, "columns")
  contrasts <- if (n > 1L && n == nlevels(value) && !is.null(attr(value, "contrasts"))) {
    stats::contrasts(value)
  } else if (n > 1L && is.ordered(value)) {
    stats::contr.poly(n)
  }
  list(levels = levels, contrasts = contrasts)
}

#' @param value Vector or factor.
#' @return Character vector: its values in their natural order, the same in every locale.
#' @noRd
occurring_levels <- function(value) {
  if (is.factor(value)) {
    return(levels(value)[tabulate(value, nlevels(value)) > 0L])
  }
  as.character(sort.int(unique.default(value), method = "radix"))
}

#' One variable's part in a term
#' @inheritParams variable_coding
#' @param label String.
#' @param coding List from `variable_coding()`, or `NULL`.
#' @param full Flag: a column for every level, in place of contrasts.
#' @return Double matrix with column names.
#' @noRd
variable_columns <- function(value, label, coding, full) {
  if (is.null(coding)) {
    suffix <- if (NCOL(value) > 1L) colnames(value) %||% seq_len(ncol(value))
    return(matrix(as.double(value), NROW(value), dimnames = list(NULL, paste0(label, suffix))))
  }
  code <- match(as.character(value), coding$levels)
  if (!full && !is.null(coding$contrasts)) {
    x <- coding$contrasts[code, , drop = FALSE]
    return(`dimnames<-`(x, list(NULL, paste0(label, colnames(x) %||% seq_len(ncol(x))))))
  }
  x <- matrix(0, length(code), length(coding$levels), dimnames = list(NULL, paste0(label, coding$levels)))
  x[seq_along(code) + length(code) * (code - 1L)] <- 1
  if (full) x else x[, -1L, drop = FALSE]
}

#' Without an intercept, the first factor has a column for every level, as in model.matrix()
#' @param predictor List with `factors`, `intercept` and `codings`.
#' @return Integer matrix of variables by terms: 0 absent, 1 contrasts, 2 every level.
#' @noRd
term_codes <- function(predictor) {
  factors <- predictor$factors
  if (!predictor$intercept) {
    is_factor <- !vapply(predictor$codings[seq_len(nrow(factors))], is.null, NA)
    factors[utils::head(which(factors > 0L & is_factor), 1L)] <- 2L
  }
  factors
}

#' @inheritParams term_codes
#' @param frame Named list: each variable's values on `n` rows.
#' @param n Integer.
#' @return List of the matrix `x`, offsets last; and by column its `features` (a list of integer
#'   vectors, named after features: which of their columns multiply it), its `term`, and whether it
#'   is an `offset` and is `reached`: other than 0 somewhere.
#' @noRd
design_columns <- function(predictor, frame, n) {
  codes <- term_codes(predictor)
  labels <- names(predictor$variables)[seq_len(nrow(codes))]
  check_design_size(codes, predictor, frame[labels], n)
  part <- function(i, code) {
    x <- variable_columns(frame[[labels[[i]]]], labels[[i]], predictor$codings[[i]], code == 2L)
    features <- vector("list", ncol(x))
    if (predictor$variables[[i]]$kind == "feature") {
      features <- lapply(seq_along(features), `names<-`, labels[[i]])
    }
    list(x = x, features = features)
  }
  terms <- if (predictor$intercept) {
    list(list(x = matrix(1, n, 1L, dimnames = list(NULL, "(Intercept)")), features = list(NULL)))
  }
  for (j in seq_len(ncol(codes))) {
    term <- NULL
    for (i in which(codes[, j] > 0L)) term <- interact(term, part(i, codes[[i, j]]))
    terms <- c(terms, list(term))
  }
  terms <- c(terms, lapply(which(labels %in% predictor$offsets), part, 1L))
  x <- do.call(cbind, c(list(matrix(0, n, 0L)), lapply(terms, `[[`, "x")))
  features <- lapply(terms, `[[`, "features")
  list(
    x = x, features = unlist(features, recursive = FALSE),
    term = rep.int(seq_along(terms), lengths(features)),
    offset = seq_len(ncol(x)) > ncol(x) - length(predictor$offsets),
    reached = .colSums(x != 0, n, ncol(x)) > 0
  )
}

#' Every product of a column of one part of a design and one of another
#' @param a,b Lists of `x` and `features`. `a` may be `NULL`, for nothing yet.
#' @return The same.
#' @noRd
interact <- function(a, b) {
  if (is.null(a)) {
    return(b)
  }
  features <- Map(c, rep(a$features, ncol(b$x)), rep(b$features, each = ncol(a$x)))
  list(x = column_products(a$x, b$x, ":"), features = features)
}

#' @param codes Matrix from `term_codes()`.
#' @inheritParams design_columns
#' @noRd
check_design_size <- function(codes, predictor, frame, n) {
  if (ncol(codes) == 0L) {
    return(invisible())
  }
  n_levels <- lengths(lapply(predictor$codings[seq_along(frame)], `[[`, "levels"))
  widths <- n_levels - (codes == 1L & n_levels > 0L) + (n_levels == 0L) * vapply(frame, NCOL, 0L)
  widths[codes == 0L] <- 1L
  n_columns <- round(sum(exp(rep.int(1, length(frame)) %*% log(widths))))
  check_limit(n_columns, "columns")
  check_limit(n_columns * n, "cells")
}
