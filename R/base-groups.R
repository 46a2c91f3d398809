# Small tools for columns of values. Planning runs at every fit, so these avoid data frames.

#' Number the distinct rows of some columns, in order of appearance
#' @param columns List of vectors, factors or matrices, each with `n` rows.
#' @param n Integer.
#' @return Integer vector of length `n`.
#' @noRd
group_ids <- function(columns, n) {
  id <- NULL
  for (column in columns) {
    if (is.matrix(column)) {
      column <- group_ids(lapply(seq_len(ncol(column)), function(j) column[, j]), n)
    }
    column <- unclass(column)
    own <- match(column, unique.default(column))
    size <- max(id, 1L)
    if (size > 1L) {
      # Integers are matched twice as fast, where the pairs fit in them.
      pair <- (own - 1L) * (if (max(own) < .Machine$integer.max / size) size else as.double(size)) + id
      own <- match(pair, unique.default(pair))
    }
    id <- own
  }
  id %||% rep.int(1L, n)
}

#' @param id Integer vector from `group_ids()`.
#' @return Integer vector: the first row of each group.
#' @noRd
group_firsts <- function(id) which(!duplicated.default(id))

#' @param x Numeric vector.
#' @param id Integer vector from `group_ids()`.
#' @return Double vector: the sum in each group.
#' @noRd
group_sums <- function(x, id) c(rowsum.default(x, id, reorder = FALSE))

#' @param x Vector, factor or matrix.
#' @param i Integer vector.
#' @return Rows `i` of `x`.
#' @noRd
take_rows <- function(x, i) {
  if (is.factor(x)) {
    return(`attributes<-`(unclass(x)[i], attributes(x)[c("levels", "class", contrasts_name(x))]))
  }
  if (is.matrix(x)) x[i, , drop = FALSE] else x[i]
}

#' @param x Factor.
#' @return The name of its contrasts attribute, or `NULL`.
#' @noRd
contrasts_name <- function(x) if (!is.null(attr(x, "contrasts"))) "contrasts"

#' @param codes Integer vector.
#' @param levels Character vector.
#' @return Factor.
#' @noRd
new_factor <- function(codes, levels) `attributes<-`(codes, list(levels = levels, class = "factor"))

#' @param blocks List of matrices.
#' @return The block-diagonal matrix.
#' @noRd
block_diagonal <- function(blocks) {
  size <- c(0L, 0L)
  for (block in blocks) size <- size + dim(block)
  out <- matrix(0, size[[1L]], size[[2L]])
  corner <- c(0L, 0L)
  for (block in blocks) {
    size <- dim(block)
    out[corner[[1L]] + seq_len(size[[1L]]), corner[[2L]] + seq_len(size[[2L]])] <- block
    corner <- corner + size
  }
  out
}

#' Every product of a column of one matrix and one of another, with those of `x` running fastest
#' @param x,y Double matrices with named columns.
#' @param sep String that joins their names.
#' @return Double matrix.
#' @noRd
column_products <- function(x, y, sep) {
  i <- rep.int(seq_len(ncol(x)), ncol(y))
  j <- rep(seq_len(ncol(y)), each = ncol(x))
  products <- x[, i, drop = FALSE] * y[, j, drop = FALSE]
  `colnames<-`(products, paste(colnames(x)[i], colnames(y)[j], sep = sep))
}

#' Fixed numbers that look random, for jitter that must not touch the user's seed
#' @param n Integer.
#' @return Double vector in (-1, 1).
#' @noRd
scatter <- function(n) 2 * ((seq_len(n)^2 * sqrt(2) + seq_len(n) * sqrt(3)) %% 1) - 1

#' @param expr A call or symbol.
#' @return String: the expression as R prints it.
#' @noRd
expression_label <- function(expr) if (is.symbol(expr)) as.character(expr) else deparse1(expr)

#' @param flags Logical matrix.
#' @param side String: "first" or "last".
#' @return Integer vector: that column among those that are `TRUE` in each row.
#' @noRd
true_column <- function(flags, side) max.col(flags & !is.na(flags), side)

#' @param bin Integer vector from 0, which is not counted, to `n`.
#' @param weights Double vector.
#' @param n Integer.
#' @return Double vector: the weight in each of the `n` bins.
#' @noRd
weighted_tally <- function(bin, weights, n) c(rowsum(c(weights, double(n + 1L)), c(bin, 0:n)))[-1L]

#' Count the distinct rows of some columns
#' @inheritParams varying
#' @return Integer, at least 1.
#' @noRd
count_distinct <- function(columns) max(1L, group_ids(columns, max(0L, lengths(columns))))
