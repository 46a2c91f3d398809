# Arithmetic that keeps its digits. A complex number stands for a value with an infinitesimal step, whose
# imaginary part then carries the derivative.

#' log(1 - exp(x)), without cancellation
#' @param x Double vector or matrix, at most 0.
#' @return The same shape; finite even at 0.
#' @noRd
log_complement <- function(x) {
  x[x > -1e-300] <- -1e-300
  near <- which(x > -log(2))
  replace(log1p(-exp(x)), near, log(-expm1(x[near])))
}

#' The log of each row's sum, from the logs of its terms
#' @param logs Double matrix.
#' @return Double vector.
#' @noRd
log_row_sums <- function(logs) {
  total <- logs[, 1L]
  for (j in seq_len(ncol(logs))[-1L]) total <- pmax(total, logs[, j]) + log1p(exp(-abs(total - logs[, j])))
  total
}

#' The largest real part in each row
#' @param x Double or complex matrix.
#' @return Double vector.
#' @noRd
row_maxima <- function(x) {
  x <- Re(x)
  if (ncol(x) == 1L) c(x) else x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
}

#' Apply a function to real numbers, or to complex ones whose imaginary part is an infinitesimal step
#' @param x Double or complex vector.
#' @param f,slope Functions of real numbers: the function, and its derivative.
#' @return The type of `x`.
#' @noRd
with_step <- function(x, f, slope) {
  if (is.complex(x)) complex(real = f(Re(x)), imaginary = Im(x) * slope(Re(x))) else f(x)
}

#' `expm1(x) / x`, which is 1 at 0
#' @inheritParams with_step
#' @return The type of `x`.
#' @noRd
expm1_ratio <- function(x) ifelse(abs(Re(x)) < 1e-8, 1 + x / 2, with_step(x, expm1, exp) / x)

#' @inheritParams row_maxima
#' @return Vector: the sum of each row.
#' @noRd
row_totals <- function(x) c(x %*% rep.int(1, ncol(x)))

#' `exp(x)`, held to a size whose sums and products are still numbers
#' @inheritParams row_maxima
#' @return The shape and type of `x`.
#' @noRd
capped_exp <- function(x) exp(x - Re(x) + pmin(Re(x), 300))
