# The coefficients of a plan, in order:
# 1. the fixed effects, `n_fixed` of them;
# 2. the parameters of *distributions*: of missing covariates, then of blocks of random effects. With these
#    there are `n_free`, and an ML fit searches over no others;
# 3. the shared levels of random effects, which MCMC samples too;
# 4. the levels of one animal, for effects that are integrated out. In a fit's points they are 0.
#
# The engine takes a distribution's parameters in a form without constraints; users see another.

#' @param plan The plan so far, with its `covariates` and `effects`.
#' @param names Character vector: the fixed effects.
#' @return `plan`, with `coefficients` and `n_free`. Each distribution has the places `at` which its
#'   parameters stand, and each block the `columns` (levels by members) and `names` of its levels.
#' @noRd
number_coefficients <- function(plan, names) {
  append <- function(added) {
    names <<- c(names, added)
    length(names) - length(added) + seq_along(added)
  }
  for (k in seq_along(plan$covariates)) plan$covariates[[k]]$at <- append(plan$covariates[[k]]$names)
  for (k in seq_along(plan$effects)) plan$effects[[k]]$at <- append(effect_summary_names(plan$effects[[k]]))
  plan$n_free <- length(names)
  for (k in c(names(shared_blocks(plan)), names(own_blocks(plan)))) {
    block <- plan$effects[[k]]
    plan$effects[[k]]$names <- level_names(block, block$levels)
    plan$effects[[k]]$columns <- matrix(append(plan$effects[[k]]$names), length(block$levels))
  }
  plan$coefficients <- names
  plan
}

#' @param plan A plan.
#' @return Integer vector: the coefficients that an MCMC fit has draws of, in the order of its columns.
#' @noRd
sampled_columns <- function(plan) {
  spreads <- unlist(lapply(plan$effects, `[[`, "at"), use.names = FALSE)
  c(setdiff(seq_len(plan$n_free), spreads), level_columns(shared_blocks(plan)), spreads)
}

#' @inheritParams sampled_columns
#' @return List of its missing covariates and its blocks.
#' @noRd
distributions <- function(plan) unname(c(plan$covariates, plan$effects))

#' @inheritParams sampled_columns
#' @return Character vector: the names of their parameters.
#' @noRd
distribution_names <- function(plan) plan$coefficients[plan$n_fixed + seq_len(plan$n_free - plan$n_fixed)]

#' A block's standard deviations and correlations, from its factor. An effect that is 0 has no correlation
#' @param x Double matrix of a distribution's parameters by points.
#' @param part The distribution.
#' @return The shape of `x`.
#' @noRd
spreads_of_factor <- function(x, part) {
  cells <- factor_cells(length(part$members))
  cell <- replace(diag(length(part$members)), cells, seq_len(nrow(cells)))
  product <- function(i, j) {
    colSums(x[cell[i, seq_len(j)], , drop = FALSE] * x[cell[j, seq_len(j)], , drop = FALSE])
  }
  x <- do.call(rbind, Map(product, cells[, 1L], cells[, 2L]))
  pair <- cells[, 1L] != cells[, 2L]
  x[!pair, ] <- sqrt(x[!pair, ])
  sizes <- x[cells[pair, 1L], , drop = FALSE] * x[cells[pair, 2L], , drop = FALSE]
  x[pair, ] <- ifelse(sizes > 0, pmin(pmax(x[pair, , drop = FALSE] / sizes, -1), 1), 0)
  x
}

#' The reverse: Cholesky's method, for all points at once
#' @inheritParams spreads_of_factor
#' @return The shape of `x`.
#' @noRd
factor_of_spreads <- function(x, part) {
  cells <- factor_cells(length(part$members))
  cell <- replace(diag(length(part$members)), cells, seq_len(nrow(cells)))
  factor <- x
  for (k in order(cells[, 1L], cells[, 2L])) {
    i <- cells[[k, 1L]]
    j <- cells[[k, 2L]]
    earlier <- function(row) factor[cell[row, seq_len(j - 1L)], , drop = FALSE]
    left <- (if (i == j) 1 else x[k, ]) - colSums(earlier(i) * earlier(j))
    factor[k, ] <- if (i == j) sqrt(pmax(left, 0)) else ifelse(factor[j, ] > 1e-8, left / factor[j, ], 0)
  }
  factor * x[cells[, 1L], , drop = FALSE]
}

# For each form of distribution: the parameters that users see (`shown`), the engine's (`own`), and the name
# of each one's range among the `scales`.
distribution_forms <- list(
  block = list(
    shown = spreads_of_factor, own = factor_of_spreads,
    scale = function(part) ifelse(seq_along(part$at) > length(part$members), "correlation", "positive")
  ),
  normal = list(
    shown = function(x, part) rbind(part$centre + part$unit * x[1L, ], part$unit * exp(x[2L, ])),
    own = function(x, part) rbind((x[1L, ] - part$centre) / part$unit, log(x[2L, ] / part$unit)),
    scale = function(part) c("real", "positive")
  ),
  factor = list(
    shown = function(x, part) t(exp(link_table$logit$logs(t(x))))[seq_len(nrow(x)), , drop = FALSE],
    own = function(x, part) log(pmax(x, 1e-300) / rep(pmax(1 - colSums(x), 1e-300), each = nrow(x))),
    scale = function(part) rep.int("probability", length(part$at))
  )
)

#' @param points Double vector of coefficients, or a matrix with a column for each point.
#' @param parts List of distributions.
#' @param to String: "shown" or "own".
#' @return `points`, with the parameters of `parts` in that form.
#' @noRd
convert_parameters <- function(points, parts, to) {
  for (part in parts) {
    x <- distribution_forms[[part$form]][[to]](coefficient_columns(points)[part$at, , drop = FALSE], part)
    if (is.matrix(points)) points[part$at, ] <- x else points[part$at] <- x
  }
  points
}

#' Convert coefficients between a plan and its users
#' @inheritParams convert_parameters
#' @inheritParams sampled_columns
#' @return `points`: as users see them, or from `plan_coefficients()` as the plan takes them.
#' @noRd
shown_coefficients <- function(plan, points) {
  convert_parameters(unit_coefficients(plan, points), distributions(plan), "shown")
}

plan_coefficients <- function(plan, points) {
  convert_parameters(stretch_coefficients(plan, points, plan$typical), distributions(plan), "own")
}

#' The size of a moderate value of each of a distribution's own parameters
#' @inheritParams spreads_of_factor
#' @inheritParams sampled_columns
#' @return Double vector.
#' @noRd
parameter_units <- function(part, plan) {
  if (part$form != "block") {
    return(rep.int(1, length(part$at)))
  }
  step <- function(predictor) predictor$scale * link_table[[predictor$link]]$spread
  units <- vapply(plan$predictors[part$members], step, 0) / part$size
  units[factor_cells(length(units))[, 1L]]
}

#' The derivatives of the parameters that users see
#' @param point Double vector: the plan's coefficients.
#' @inheritParams sampled_columns
#' @return Double matrix of the `n_free` parameters by the plan's coefficients.
#' @noRd
shown_jacobian <- function(plan, point) {
  jacobian <- matrix(0, plan$n_free, length(point))
  fixed <- seq_len(plan$n_fixed)
  jacobian[fixed, fixed] <- unit_jacobian(plan, point[fixed])
  for (part in distributions(plan)) {
    step <- 1e-6 * parameter_units(part, plan)
    moved <- function(by) distribution_forms[[part$form]]$shown(point[part$at] + diag(by, length(by)), part)
    jacobian[part$at, part$at] <- (moved(step) - moved(-step)) / rep(2 * step, each = length(step))
  }
  jacobian
}

#' One parameter of a distribution, as a quantity
#' @param name String.
#' @inheritParams sampled_columns
#' @return A quantity, or `NULL` if there is no such parameter. That of a block has its `block`, the one or
#'   two `members` that it is about, and `void(at)`: does it mean nothing there?
#' @noRd
parameter_quantity <- function(plan, name) {
  column <- match(name, plan$coefficients)
  part <- Find(function(part) column %in% part$at, distributions(plan))
  if (is.null(part)) {
    return(NULL)
  }
  k <- match(column, part$at)
  shown <- function(at) convert_parameters(coefficient_columns(at), list(part), "shown")
  in_units <- function(unit, rows = column) {
    list(
      value = function(at) unname(shown(at)[rows, , drop = FALSE]) / unit,
      gradient = function(at) shown_jacobian(plan, at)[rows, , drop = FALSE] / unit
    )
  }
  scale <- distribution_forms[[part$form]]$scale(part)[[k]]
  quantity <- c(list(table = list(), scale = scale, fixed = FALSE), in_units(1))
  if (scale == "positive") quantity$typical <- in_units(part[["unit"]] %||% parameter_units(part, plan)[[k]])
  if (part$form == "block") {
    members <- unique(rev(factor_cells(length(part$members))[k, ]))
    spreads <- in_units(parameter_units(part, plan)[members], part$at[members])$value
    void <- function(at) length(members) > 1L && any(spreads(at) < boundary_distance)
    quantity <- c(quantity, list(block = part, members = members, void = void))
  }
  quantity
}
