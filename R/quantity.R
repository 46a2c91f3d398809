# A quantity is a parameter, or something derived from parameters, on its natural scale. It is a list:
# - `table`: named list of columns, the variables that tell its rows apart;
# - `value(coefficients)`: a matrix of rows by points, from a vector or a matrix of coefficients;
# - `gradient(coefficients)`: a matrix of rows by coefficients, at one point;
# - `fixed`: logical by row; `scale`: "probability" or "positive".

#' @param plan A plan.
#' @param name String: a parameter, or a derived quantity.
#' @param newdata Data frame, or `NULL` for the values that the data reach.
#' @param per String: "unit" of time, or "interval".
#' @return A quantity.
#' @noRd
plan_quantity <- function(plan, name, newdata = NULL, per = "unit") {
  rule <- plan$model$derived[[name]]
  if (is.null(rule)) cell_quantity(plan, name, newdata, per) else derived_quantity(plan, rule, newdata, per)
}

#' @param names Character vector, or `NULL` for all.
#' @inheritParams plan_quantity
#' @return Character vector: `names`, if the model has them.
#' @noRd
check_quantity_names <- function(names, plan) {
  known <- c(plan$model$parameters, names(plan$model$derived))
  if (!is.null(names) && (!is.character(names) || length(names) == 0L || !all(names %in% known))) {
    unknown <- if (is.character(names)) setdiff(names, known)
    abort(
      "argument", "`parameter` must name parameters of the model: ", listed(known, 30L), ".",
      if (length(unknown) > 0L) paste0(" It has no ", listed(unknown), ".")
    )
  }
  names %||% known
}

#' @param parameter String.
#' @inheritParams plan_quantity
#' @return The plan's predictor for it.
#' @noRd
parameter_predictor <- function(plan, parameter) {
  Find(function(predictor) parameter %in% predictor$spec$parameters, plan$predictors)
}

#' @param rest Flag: the `*` of the parameter's rows, in place of the parameter.
#' @inheritParams plan_quantity
#' @inheritParams parameter_predictor
#' @return A quantity.
#' @noRd
cell_quantity <- function(plan, parameter, newdata = NULL, per = "unit", rest = FALSE) {
  cells <- which(plan$layout$cells$parameter == parameter)
  sites <- if (is.null(newdata)) reached_sites(plan, cells, per) else new_sites(plan, cells, newdata, per)
  c(list(table = sites$table, scale = "probability"), site_functions(plan, sites, rest))
}

#' @param rule List: `rest`, a parameter whose row's `*` is wanted; or `growth`, survival and
#'   seniority, with `per_capita` for the recruits alone.
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
derived_quantity <- function(plan, rule, newdata, per) {
  if (!is.null(rule$rest)) {
    return(cell_quantity(plan, rule$rest, newdata, per, rest = TRUE))
  }
  cells <- match(rule$growth, plan$layout$cells$parameter)
  sites <- if (is.null(newdata)) {
    growth_sites(plan, cells, per)
  } else {
    new_growth_sites(plan, cells, newdata, per)
  }
  phi <- site_functions(plan, sites[[1L]], FALSE)
  gamma <- site_functions(plan, sites[[2L]], FALSE)
  list(
    table = sites[[1L]]$table, scale = "positive", fixed = phi$fixed & gamma$fixed, parts = list(phi, gamma),
    value = function(coefficients) {
      phi$value(coefficients) * (1 / gamma$value(coefficients) - rule$per_capita)
    },
    gradient = function(coefficients) {
      seniority <- c(gamma$value(coefficients))
      phi$gradient(coefficients) * (1 / seniority - rule$per_capita) -
        gamma$gradient(coefficients) * c(phi$value(coefficients)) / seniority^2
    }
  )
}

#' @param sites List: the `cell` of each row, its `interval`, and `mate(rows, cell)`, which returns
#'   the design `x`, `offset` and `fixed` value, at those rows, of a cell in the same pattern row.
#' @inheritParams cell_quantity
#' @return List of a quantity's `value`, `gradient` and `fixed`.
#' @noRd
site_functions <- function(plan, sites, rest) {
  n <- length(sites$cell)
  row <- plan$layout$cells$row[sites$cell]
  pieces <- lapply(unique.default(row), function(r) row_piece(plan, sites, which(row == r), r, rest))
  fixed <- logical(n)
  for (piece in pieces) fixed[piece$rows] <- piece$known
  list(
    fixed = fixed,
    value = function(coefficients) {
      coefficients <- coefficient_columns(coefficients)
      out <- matrix(0, n, ncol(coefficients))
      for (piece in pieces) out[piece$rows, ] <- piece_values(piece, piece_predictors(piece, coefficients))
      out
    },
    gradient = function(coefficients) {
      out <- matrix(0, n, length(coefficients))
      for (piece in pieces) out[piece$rows, ] <- piece_gradient(piece, coefficients)
      out
    }
  )
}

#' The rows of a quantity that stand in one row of a pattern
#' @param rows Integer vector: rows of the quantity.
#' @param row Integer: the row of the pattern.
#' @inheritParams site_functions
#' @return List. Its `target` and `stay` count among the row's parameter cells, then the `*`.
#' @noRd
row_piece <- function(plan, sites, rows, row, rest) {
  layout <- plan$layout
  cells <- which(layout$cells$row == row)
  mates <- lapply(cells, sites$mate, rows = rows)
  fixed <- matrix(unlist(lapply(mates, `[[`, "fixed")), length(rows))
  taken <- .rowSums(fixed, length(rows), length(cells), na.rm = TRUE)
  share <- pmax(1 - layout$rows$literal[[row]] - taken, 0)
  free <- is.na(fixed) & share >= 1e-12
  target <- if (rest) rep.int(length(cells) + 1L, length(rows)) else match(sites$cell[rows], cells)
  stay <- layout$rows$stay[[row]]
  list(
    rows = rows, mates = mates, free = free, fixed = replace(fixed, is.na(fixed), 0), share = share,
    target = target, link = layout$rows$link[[row]], interval = if (stay > 0L) sites$interval[rows],
    stay = match(stay, c(layout$cells$column[cells], layout$rows$rest[[row]])),
    stay_literal = if (stay > 0L) layout$structure$literal[[layout$rows$start[[row]] + stay]],
    known = !cbind(free, .rowSums(free, length(rows), length(cells)) > 0)[cbind(seq_along(rows), target)]
  )
}

#' @param piece List from `row_piece()`.
#' @param coefficients Double matrix of coefficients by points.
#' @return Double matrix with a column for each cell, and a row for each of the piece's at each point.
#' @noRd
piece_predictors <- function(piece, coefficients) {
  eta <- unlist(lapply(piece$mates, function(mate) mate$x %*% coefficients + mate$offset))
  matrix(eta, ncol = length(piece$mates))
}

#' The links of src/links.c, for real or complex predictors
#' @param eta Matrix from `piece_predictors()`.
#' @inheritParams piece_predictors
#' @return Vector: the target's probability for each row of `eta`.
#' @noRd
piece_values <- function(piece, eta) {
  i <- rep_len(seq_along(piece$rows), nrow(eta))
  ones <- rep.int(1, ncol(eta))
  share <- piece$share[i]
  if (piece$link != "identity") eta <- exp(eta - Re(eta) + pmin(pmax(Re(eta), -300), 300))
  cells <- eta * piece$free[i, , drop = FALSE]
  total <- c(cells %*% ones)
  rest <- switch(piece$link,
    logit = share / (1 + total),
    cloglog = share * exp(-total),
    share - total
  )
  if (piece$link == "logit") cells <- cells * rest
  if (piece$link == "cloglog") cells <- cells * (share - rest) / (total + (total == 0))
  cells <- cbind(cells + piece$fixed[i, , drop = FALSE], rest)
  value <- cells[cbind(seq_along(i), piece$target[i])]
  if (is.null(piece$interval)) {
    return(value)
  }
  stay <- if (is.na(piece$stay)) piece$stay_literal else cells[, piece$stay]
  stretched <- stay^piece$interval[i]
  ifelse(piece$target[i] %in% piece$stay, stretched, value * (1 - stretched) / (1 - stay + (stay == 1)))
}

#' The gradient, exact to rounding: an imaginary step in each predictor gives its derivative
#' @param coefficients Double vector.
#' @inheritParams piece_predictors
#' @return Double matrix of the piece's rows by coefficients.
#' @noRd
piece_gradient <- function(piece, coefficients) {
  n <- length(piece$rows)
  k <- length(piece$mates)
  eta <- piece_predictors(piece, cbind(coefficients))[rep.int(seq_len(n), k), , drop = FALSE]
  step <- 1e-30i * diag(k)[rep(seq_len(k), each = n), , drop = FALSE]
  slopes <- matrix(Im(piece_values(piece, eta + step)), n) / 1e-30
  gradient <- 0
  for (j in seq_len(k)) gradient <- gradient + slopes[, j] * piece$mates[[j]]$x
  gradient
}
