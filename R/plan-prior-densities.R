# The logs of priors at given draws, up to a constant. They are relative to a measure that favours no
# value: flat in coefficients and standard deviations, and in probabilities over a typical interval.

#' @param part A predictor's part of `assign_priors()`.
#' @param draws Matrix from `plan_draws()`.
#' @return Double matrix of the part's coordinates by draws.
#' @noRd
part_coordinates <- function(part, draws) {
  solve(part$map, t.default(draws[, part$columns, drop = FALSE]) - part$shift, tol = 0)
}

#' @param plan A plan.
#' @param chosen List from `assign_priors()`.
#' @inheritParams part_coordinates
#' @return Double vector by draw.
#' @noRd
predictor_log_prior <- function(part, draws, plan, chosen) {
  x <- part_coordinates(part, draws)
  prior <- part$prior
  if (prior$family == "normal") {
    return(-colSums(((x - prior$mean) / prior$sd)^2) / 2)
  }
  if (prior$family == "t") {
    squares <- rowsum.default(((x - prior$location) / prior$scale)^2, part$term)
    return(-colSums((prior$df + rle(part$term)$lengths) / 2 * log1p(squares / prior$df)))
  }
  logs <- lapply(1:2, function(j) array(link_table[[part$link]]$logs(cbind(c(x)))[, j], dim(x)))
  bounds <- beta_bounds(part)
  if (!has_walls(part$link)) {
    logs <- list(logs[[1L]] + log(part$share), log1p(-part$share * pmin(exp(logs[[1L]]), 1 - 1e-16)))
  }
  density <- (bounds$a - 1) * logs[[1L]] + (bounds$b - 1) * logs[[2L]]
  density <- density + unit_log_ratio(part, x, plan)
  colSums(density * !part$joint) + joint_log_prior(part, draws, plan, chosen)
}

#' A prior that is flat in a rate per unit of time is not flat over a typical interval
#' @param x Matrix from `part_coordinates()`.
#' @inheritParams predictor_log_prior
#' @return The log of the ratio of the two, in the shape of `x`; or 0.
#' @noRd
unit_log_ratio <- function(part, x, plan) {
  predictor <- parameter_predictor(plan, part$parameters[[1L]])
  power <- typical_power(predictor, plan)
  if (any(power != power[[1L]]) || power[[1L]] == 1) {
    return(0)
  }
  cells <- lapply(plan$layout$cells[c("row", "column")], `[[`, predictor$cells[[1L]])
  stay <- if (cells$column == plan$layout$rows$stay[[cells$row]]) 1L else 2L
  array((1 - power[[1L]]) * link_table[[part$link]]$logs(cbind(c(x)))[, stay], dim(x))
}

#' Uniform priors on whole rows of transitions, relative to the default: they favour leaving
#' @inheritParams predictor_log_prior
#' @return Double vector by draw, or 0. A row counts for the predictor of its first cell.
#' @noRd
joint_log_prior <- function(part, draws, plan, chosen) {
  groups <- Filter(function(group) group$at[[1L]] %in% part$columns && group$anchor == 0L, chosen$simplexes)
  if (length(groups) == 0L) {
    return(0)
  }
  x <- do.call(rbind, lapply(chosen$fixed, part_coordinates, draws = draws))
  Reduce(`+`, lapply(groups, function(group) {
    stay <- anchor_cell(group, plan)
    if (stay == 0L) {
      return(0)
    }
    staying <- link_table$logit$logs(t.default(x[group$at, , drop = FALSE]))[, stay]
    power <- if (plan$layout$rows$stay[[group$row]] > 0L) plan$typical else 1
    (length(group$at) - 1) * log_complement(staying) + (1 - power) * staying
  }))
}

#' @param block One of the plan's `effects`.
#' @param prior Its prior.
#' @inheritParams part_coordinates
#' @return Double vector by draw.
#' @noRd
block_log_prior <- function(block, prior, draws) {
  m <- length(block$members)
  values <- draws[, effect_summary_names(block), drop = FALSE]
  sd <- values[, seq_len(m), drop = FALSE]
  correlation <- invert_correlations(values[, -seq_len(m), drop = FALSE], m)
  if (prior$family == "inv_wishart") {
    products <- sd[, row(prior$scale), drop = FALSE] * sd[, col(prior$scale), drop = FALSE]
    trace <- c((correlation$inverse / products) %*% c(prior$scale))
    return(-(prior$df + 1) * rowSums(log(sd)) - ((prior$df + m + 1) * correlation$log_size + trace) / 2)
  }
  squares <- (t.default(sd) / prior_scale(prior))^2
  spread <- if (prior$family == "half_t") (prior$df + 1) * log1p(squares / prior$df) else squares
  -colSums(spread) / 2 + (prior$lkj - 1) * correlation$log_size
}

#' Invert the correlation matrices of all draws at once, by Gauss-Jordan elimination
#' @param pairs Double matrix of draws by the cells below the diagonal.
#' @param m Integer: the rows of a matrix.
#' @return List of the `inverse` (draws by cells) and the log of each determinant, `log_size`.
#' @noRd
invert_correlations <- function(pairs, m) {
  cell <- matrix(0L, m, m)
  cell[lower.tri(cell)] <- seq_len(ncol(pairs))
  x <- cbind(1 + 1e-12, pairs)[, cell + t.default(cell) + 1L, drop = FALSE]
  log_size <- 0
  for (k in seq_len(m)) {
    column <- x[, col(cell) == k, drop = FALSE]
    pivot <- pmax(column[, k], 1e-12)
    log_size <- log_size + log(pivot)
    x <- x - column[, row(cell), drop = FALSE] * column[, col(cell), drop = FALSE] / pivot
    column[, k] <- -1
    x[, col(cell) == k] <- x[, row(cell) == k] <- column / pivot
  }
  list(inverse = -x, log_size = log_size)
}

#' Do the data press a probability against an end of its uniform prior? No power of that prior would show it
#' @inheritParams part_coordinates
#' @return Flag.
#' @noRd
is_pressed_on_limit <- function(part, draws) {
  prior <- part$prior
  if (prior$family != "uniform" || identical(prior, prior_uniform())) {
    return(FALSE)
  }
  x <- inverse_link(part_coordinates(part, draws), part$link, part$share)
  # The mean is 1.3 standard deviations from the end if the likelihood peaks there, and 1 if far beyond.
  reach <- 1.2 * apply(x, 1L, stats::sd)
  any(
    prior$lower > 0 & rowMeans(x) - prior$lower < reach,
    prior$upper < part$share & prior$upper - rowMeans(x) < reach
  )
}

# A predictor with a larger standard deviation than this covers nearly every probability.
widest_predictor <- 2.5

#' The results to watch
#' @param plan A plan.
#' @param draws Matrix from `plan_draws()`.
#' @return Named list of double matrices, by predictor and by standard deviation or correlation: draws by
#'   values. The attribute `wide` marks the values that range over nearly every probability.
#' @noRd
influence_results <- function(plan, draws) {
  predictors <- estimated_predictors(plan)
  results <- lapply(predictors, function(predictor) {
    x <- predictor$search$x
    x <- x[unique(round(seq(1, nrow(x), length.out = max(50L, ncol(x))))), , drop = FALSE]
    own <- draws[, predictor$columns, drop = FALSE]
    values <- tcrossprod(own, x)
    widest <- widest_predictor * predictor_scale(predictor, plan, 0.5)
    wide <- colMeans(values^2) - colMeans(values)^2 > widest^2
    `attr<-`(cbind(values, if (ncol(x) < nrow(x)) own), "wide", which(wide))
  })
  names(results) <- vapply(predictors, `[[`, "", "name")
  c(results, sapply(spread_names(plan), function(name) draws[, name, drop = FALSE], simplify = FALSE))
}

#' @param plan A plan.
#' @param chosen List from `assign_priors()`.
#' @param draws Matrix from `plan_draws()`.
#' @return Double matrix of draws by priors, those of fixed effects first: their logs, up to a constant.
#' @noRd
prior_log_densities <- function(plan, chosen, draws) {
  fixed <- lapply(chosen$fixed, predictor_log_prior, draws = draws, plan = plan, chosen = chosen)
  blocks <- Map(block_log_prior, plan$effects, lapply(chosen$blocks, `[[`, "prior"), list(draws))
  do.call(cbind, unname(c(fixed, blocks)))
}
