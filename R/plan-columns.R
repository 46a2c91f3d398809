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
#'   is an `offset`.
#' @noRd
design_columns <- function(predictor, frame, n) {
  codes <- term_codes(predictor)
  labels <- names(predictor$variables)[seq_len(nrow(codes))]
  check_design_size(codes, predictor, frame[labels], n)
  codes <- cbind(codes, diag(1L, nrow(codes))[, labels %in% predictor$offsets, drop = FALSE])
  terms <- lapply(seq_len(ncol(codes)), function(j) {
    parts <- lapply(which(codes[, j] > 0L), function(i) {
      label <- labels[[i]]
      x <- variable_columns(frame[[label]], label, predictor$codings[[i]], codes[[i, j]] == 2L)
      feature <- predictor$variables[[i]]$kind == "feature"
      list(x = x, features = lapply(seq_len(ncol(x)), function(k) if (feature) `names<-`(k, label)))
    })
    Reduce(interact, parts)
  })
  if (predictor$intercept) {
    terms <- c(
      list(list(x = matrix(1, n, 1L, dimnames = list(NULL, "(Intercept)")), features = list(NULL))), terms
    )
  }
  x <- do.call(cbind, c(list(matrix(0, n, 0L)), lapply(terms, `[[`, "x")))
  list(
    x = x, features = unlist(lapply(terms, `[[`, "features"), recursive = FALSE),
    term = rep.int(seq_along(terms), lengths(lapply(terms, `[[`, "features"))),
    offset = seq_len(ncol(x)) > ncol(x) - length(predictor$offsets)
  )
}

#' @param a,b Lists of `x` and `features`.
#' @return The same, for every product of their columns.
#' @noRd
interact <- function(a, b) {
  i <- rep.int(seq_len(ncol(a$x)), ncol(b$x))
  j <- rep(seq_len(ncol(b$x)), each = ncol(a$x))
  x <- a$x[, i, drop = FALSE] * b$x[, j, drop = FALSE]
  if (length(i) > 0L) colnames(x) <- paste0(colnames(a$x)[i], ":", colnames(b$x)[j])
  list(x = x, features = Map(c, a$features[i], b$features[j]))
}

#' @param codes Matrix from `term_codes()`.
#' @inheritParams design_columns
#' @noRd
check_design_size <- function(codes, predictor, frame, n) {
  if (ncol(codes) == 0L) {
    return(invisible())
  }
  n_levels <- vapply(predictor$codings[seq_along(frame)], function(coding) length(coding$levels), 0L)
  widths <- n_levels - (codes == 1L & n_levels > 0L) + (n_levels == 0L) * vapply(frame, NCOL, 0L)
  widths[codes == 0L] <- 1L
  n_columns <- round(sum(exp(.colSums(log(widths), nrow(codes), ncol(codes)))))
  check_limit(n_columns, "columns")
  check_limit(n_columns * n, "cells")
}
