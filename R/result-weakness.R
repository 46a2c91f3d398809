# How much a fit can identify, and the results that it identifies but barely.

#' @param fit A fit of either kind.
#' @param name String: the quantity's.
#' @param quantity A quantity.
#' @param judged List from `judge_quantity()`.
#' @return List by row of whether it is `weak`, and of its `overlap` with the prior or its `inflation`.
#' @noRd
measure_weakness <- function(fit, name, quantity, judged) {
  if (is_mcmc(fit)) {
    overlap <- rep.int(NA_real_, length(quantity$fixed))
    if (!all(quantity$fixed)) overlap[!quantity$fixed] <- prior_overlap(fit, name)$overlap
    return(list(weak = overlap > weak_overlap, overlap = overlap))
  }
  followed <- c(quantity$typical %||% quantity[c("value", "gradient")], quantity["scale"])
  inflation <- error_inflation(fit, followed, judged)
  weak <- inflation > weak_inflation & !judged$predicted
  for (row in which(weak)) weak[[row]] <- is_nearly_flat(fit, followed, row, judged)
  list(weak = weak, inflation = inflation)
}

# A value can be nearly redundant if not knowing the others multiplies its standard error by this.
weak_inflation <- 3

#' @inheritParams measure_weakness
#' @return Double vector: each standard error, over what it would be if the predictors could move only
#'   straight along the value's gradient.
#' @noRd
error_inflation <- function(fit, quantity, judged) {
  free <- is.finite(fit$information)
  squares <- (quantity$gradient(fit_point(fit)) %*% fit$directions[, free, drop = FALSE])^2
  alone <- rowSums(squares) * sqrt(fit$c_hat / c(squares %*% fit$information[free]))
  ifelse(judged$status == "estimated", judged$se / alone, NA_real_)
}

#' @param row Integer: an estimated row of `quantity`.
#' @inheritParams measure_weakness
#' @return Flag: is its error very large, or its profile much flatter than the error says?
#' @noRd
is_nearly_flat <- function(fit, quantity, row, judged) {
  error <- judged$se[[row]] * scales[[quantity$scale]]$slope(judged$value[[row]])
  if (error > 1 || error < 0.1) {
    return(error > 1)
  }
  path <- profile_path(profile_surface(fit), quantity, row, "estimated")
  rises <- vapply(path$top$target + c(-4, 4) * error, function(target) path$point(target, path$top)$rise, 0)
  min(rises) < fit$c_hat * stats::qchisq(0.95, 1)
}

#' @inheritParams measure_weakness
#' @return Integer: the parameters that its data identify.
#' @noRd
fit_rank <- function(fit) {
  space <- if (is_mcmc(fit)) free_space(fit_plan(fit))
  if (is.null(space)) fit$rank else rank_of(space_redundancy(fit_plan(fit), space), space)
}

#' The number of parameters that a fit's model could identify, given enough animals
#' @param fit An ML fit.
#' @return Integer; sparse data make the fit's own `rank` lower.
#' @noRd
model_rank <- function(fit) {
  n <- length(fit$coefficients)
  if (fit$rank == n) {
    return(n)
  }
  plan <- fit_plan(fit)
  space <- free_space(plan)
  max(rank_of(model_redundancy(plan, space), space), as.integer(fit$rank))
}
