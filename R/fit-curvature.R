# What the shape of the likelihood at its maximum says: precision, rank and convergence.
#
# An ML fit keeps `directions`, a basis of coefficients that is orthonormal on the scale of the
# predictors, and the `information` along each: 0 where the likelihood is flat, and Inf where a
# wall holds the estimate. A redundant fit also keeps `redundancy`: see `find_redundancy()`.

# Less information than this, on the scale of a predictor, is none.
least_information <- 1e-5

# A function whose gradient has a larger cosine than this with flat directions is not determined.
flat_cosine <- 1e-3

#' @param plan A plan.
#' @param space List from `search_space()`.
#' @param coefficients Double vector: the estimates.
#' @param run List from `maximise()`.
#' @return List of `directions`, `information`, `rank`, `redundancy` and `converged`.
#' @noRd
assess_optimum <- function(plan, space, coefficients, run) {
  n <- length(coefficients)
  if (n == 0L) {
    return(list(directions = matrix(0, 0L, 0L), information = double(), rank = 0L, redundancy = NULL, converged = TRUE))
  }
  if (!all(is.finite(run$hessian))) run$hessian[] <- -diag(n)
  to_unit <- backsolve(chol.default(space$metric), diag(n))
  unit <- space$basis %*% to_unit
  gradient <- c(crossprod(to_unit, run$gradient))
  split <- split_at_walls(plan, coefficients, unit, gradient, crossprod(to_unit, run$hessian %*% to_unit))
  values <- split$values
  largest <- max(values, 0)
  doubtful <- length(values) < n || min(values) < max(1e-4 * largest, 1e-2)
  redundancy <- if (doubtful) find_redundancy(plan, space, unit)
  n_redundant <- if (is.null(redundancy)) 0L else ncol(redundancy$directions)
  flat <- values < max(least_information, 1e-9 * largest)
  flat <- flat | seq_along(values) > n - n_redundant
  slope <- c(crossprod(split$vectors, gradient))[seq_along(values)]
  list(
    directions = unit %*% split$vectors, information = c(replace(values, flat, 0), rep(Inf, n - length(values))),
    rank = n - n_redundant, redundancy = redundancy,
    converged = all(values > -max(1e-2, 1e-6 * largest)) && sum(slope^2 / pmax(values, 1e-2)) < 2e-3
  )
}

#' @inheritParams assess_optimum
#' @return Double matrix of coefficients by coordinates, orthonormal on the scale of the predictors.
#' @noRd
unit_basis <- function(space) {
  n <- ncol(space$basis)
  if (n == 0L) space$basis else space$basis %*% backsolve(chol.default(space$metric), diag(n))
}

#' Eigenvectors of the Hessian, along the walls that hold the estimate
#' @param unit Matrix: coefficients by coordinates, orthonormal on the scale of the predictors.
#' @param gradient,hessian Those of the loss, in these coordinates.
#' @inheritParams assess_optimum
#' @return List of eigen`values`, and `vectors`: theirs, and then those across the walls.
#' @noRd
split_at_walls <- function(plan, coefficients, unit, gradient, hessian) {
  walled <- names(which(plan$model$links == "log" | plan$model$links == "identity"))
  normals <- matrix(0, length(gradient), 0L)
  for (parameter in walled) normals <- cbind(normals, crossprod(unit, wall_normals(plan, parameter, coefficients)))
  # An animal with an extreme covariate may be at a wall; the gradient left over points across it.
  if (length(walled) > 0L && length(plan$features) > 0L && sum(gradient^2) > 1e-4) normals <- cbind(normals, gradient)
  if (ncol(normals) == 0L) {
    return(unclass(eigen(hessian, symmetric = TRUE)))
  }
  across <- qr(normals, tol = 1e-4)
  axes <- qr.Q(across, complete = TRUE)
  held <- seq_len(ncol(axes)) <= across$rank
  along <- axes[, !held, drop = FALSE]
  if (all(held)) {
    return(list(values = double(), vectors = axes))
  }
  inner <- eigen(crossprod(along, hessian %*% along), symmetric = TRUE)
  list(values = inner$values, vectors = cbind(along %*% inner$vectors, axes[, held, drop = FALSE]))
}

#' @param parameter String: one with a log or identity link.
#' @inheritParams assess_optimum
#' @return Double matrix: the gradient, as a column, of each probability that a wall holds at 0.
#' @noRd
wall_normals <- function(plan, parameter, coefficients) {
  targets <- c(TRUE, if (plan$model$links[[parameter]] == "identity") FALSE)
  normals <- lapply(targets, function(rest) {
    quantity <- cell_quantity(plan, parameter, rest = rest)
    held <- quantity$value(coefficients) < wall_distance & !quantity$fixed
    if (any(held)) t(quantity$gradient(coefficients)[held, , drop = FALSE])
  })
  do.call(cbind, c(list(matrix(0, length(coefficients), 0L)), normals))
}

#' The directions along which no observed history changes its probability
#'
#' The Jacobian of the histories' log-probabilities has the same rank almost everywhere, but less at
#' a boundary. So it is taken at an uneven point well inside, not at the estimates.
#' @inheritParams split_at_walls
#' @inheritParams assess_optimum
#' @return `NULL` if there are none. Otherwise a list of that point, `at`, and the `directions`.
#' @noRd
find_redundancy <- function(plan, space, unit) {
  at <- inner_point(plan, space)
  jacobian <- jacobian_spectrum(plan, at, unit)
  if (!is.null(jacobian) && any(jacobian$null)) {
    list(at = at, directions = jacobian$directions[, jacobian$null, drop = FALSE])
  }
}

#' @inheritParams assess_optimum
#' @return Double vector of fixed effects that give moderate, uneven probabilities.
#' @noRd
inner_point <- function(plan, space = search_space(plan)) c(space$basis %*% start_points(plan, 1L, jitter = 0.9))

#' @param at Double vector of coefficients.
#' @inheritParams split_at_walls
#' @return List of the Jacobian's singular `values`, their `directions` (as coefficients) and which
#'   are `null`; or `NULL` if the point is not valid.
#' @noRd
jacobian_spectrum <- function(plan, at, unit) {
  n <- ncol(unit)
  sums <- call_engine(C_score_sums, plan, engine_args(
    1L,
    basis = unit, stride = rep.int(1, n), origin = at, n_sums = n + 10L
  ))
  if (all(is.finite(sums))) {
    parts <- La.svd(sums, n, 0L)
    list(values = parts$d, directions = unit %*% parts$u, null = parts$d <= 1e-11 * max(parts$d, 1))
  }
}

#' @param fit An ML fit.
#' @return Double matrix: the coefficients' covariance, a generalised inverse of the Hessian.
#' @noRd
fit_covariance <- function(fit) tcrossprod(covariance_root(fit))

#' @inheritParams fit_covariance
#' @return Double matrix of coefficients by determined directions: a square root of the covariance.
#' @noRd
covariance_root <- function(fit) {
  known <- fit$information > 0 & is.finite(fit$information)
  fit$directions[, known, drop = FALSE] * rep(sqrt(fit$c_hat / fit$information[known]), each = nrow(fit$directions))
}

#' Which functions of the coefficients the data leave open
#' @param gradient Function of the coefficients that returns a matrix of functions by coefficients.
#' @param slopes Its value at the estimates.
#' @inheritParams fit_covariance
#' @return List of logical vectors by function: `flat` (it changes along a flat direction at the
#'   estimates), `redundant` (the histories cannot identify it, wherever the estimates lie) and
#'   `held` (walls alone decide it).
#' @noRd
undetermined <- function(fit, gradient, slopes = gradient(fit$coefficients)) {
  share <- function(slopes, directions) {
    part <- rowSums((slopes %*% directions)^2) / rowSums((slopes %*% fit$directions)^2)
    sqrt(replace(part, is.na(part), 0))
  }
  none <- logical(nrow(slopes))
  along <- function(which) share(slopes, fit$directions[, which, drop = FALSE])
  list(
    flat = if (any(fit$information == 0)) along(fit$information == 0) > flat_cosine else none,
    redundant = if (is.null(fit$redundancy)) none else share(gradient(fit$redundancy$at), fit$redundancy$directions) > 1e-5,
    held = if (any(fit$information == Inf)) along(fit$information == Inf) > 1 - 1e-8 else none
  )
}

#' Bring probabilities back from the boundary, where their gradient vanishes
#' @param reach Number: the largest logit to leave; other links are cut at the same probabilities.
#' @inheritParams assess_optimum
#' @return Double vector of coefficients, whose predictors are nearest to the cut ones.
#' @noRd
pull_inside <- function(plan, coefficients, reach) {
  edges <- stats::plogis(c(-reach, reach))
  for (predictor in estimated_predictors(plan)) {
    search <- predictor$search
    limits <- link_of(edges, 1 - edges, 1, predictor$link)
    eta <- c(search$x %*% coefficients[predictor$columns]) + search$offset
    lead <- rep_len(search$lead, length(eta)) > 0.5
    cut <- ifelse(lead, pmin(pmax(eta, limits[[1L]]), limits[[2L]]), pmin(pmax(eta, -reach / 2), reach / 2))
    move <- search$basis %*% crossprod(search$unit, search$weight * (cut - eta))
    coefficients[predictor$columns] <- coefficients[predictor$columns] + c(move)
  }
  coefficients
}
