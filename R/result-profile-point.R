# Points on a profile.
#
# The maximum of the likelihood less a penalty on the height's distance from a target lies exactly on
# the profile, at whatever height it takes. So no constraint has to be solved, linear or not. A point
# is a list of its `target`, `coefficients`, `rise` in deviance and penalised `loss`.

#' @param fit An ML fit.
#' @return List of the `fit`, its `plan` and search `space`; a `basis` in which the likelihood is
#'   round; the `barriers` to descend under, in turn; and a `record` of the `least` rise met.
#' @noRd
profile_surface <- function(fit) {
  plan <- fit_plan(fit)
  list(
    fit = fit, plan = plan, space = search_space(plan), basis = round_space(fit)$basis,
    barriers = if (any(has_walls(plan_model(plan)$links))) 10^-c(2, 4, 6) else 0,
    record = list2env(list(least = 0))
  )
}

#' Coordinates in which a fit's likelihood is round
#' @param fit An ML fit.
#' @return List of the `stride` along each of its `directions`, about one standard error and at most 2, and
#'   the `basis` of such steps.
#' @noRd
round_space <- function(fit) {
  stride <- 1 / sqrt(replace(fit$information, fit$information == Inf, 100) + 0.25)
  list(stride = stride, basis = fit$directions * rep(stride, each = nrow(fit$directions)))
}

#' @param quantity A quantity.
#' @param row Integer.
#' @return The quantity that a search for this row's limits follows: its `typical` one where that is monotone.
#' @noRd
followed_quantity <- function(quantity, row) {
  if (isTRUE(quantity$typical$monotone[row])) quantity$typical else quantity
}

#' @param surface List from `profile_surface()`.
#' @param quantity A quantity; its `scale` may also be "real".
#' @param row Integer.
#' @param status String: the row's.
#' @return `surface`, with functions for the row's `result`, the `value` that is followed (a rate's is over
#'   a typical interval), its `height` and the height's `slope`; the
#'   value's `range`; the `top` point; and what `walk_to_limit()` needs.
#' @noRd
profile_path <- function(surface, quantity, row, status) {
  scale <- scales[[quantity$scale]]
  path <- c(surface, list(range = scale$range))
  path$result <- function(coefficients) quantity$value(coefficients)[[row]]
  followed <- followed_quantity(quantity, row)
  path$value <- function(coefficients) followed$value(coefficients)[[row]]
  path$height <- function(coefficients) scale$link(path$value(coefficients))
  path$slope <- function(coefficients) {
    followed$gradient(coefficients)[row, ] * scale$slope(path$value(coefficients))
  }
  bounded <- quantity$scale != "real"
  regular <- status == "estimated"
  start <- fit_point(surface$fit)
  height <- path$height(start)
  if (!regular) start <- pull_inside(surface$plan, start, 8)
  # On the boundary a plain number has no slope, so its spread is taken further in.
  spread <- height_spread(path, if (regular || bounded) start else pull_inside(surface$plan, start, 3))
  if (bounded) {
    ends <- c(-1, 1) * max(farthest_height, if (regular) abs(height) + 6)
    path <- c(path, list(spread = min(spread, 1), ends = ends, longest_step = 3))
    height <- min(max(height, -25), 25)
  } else {
    path <- c(path, list(spread = spread, ends = height + c(-1e4, 1e4) * spread, longest_step = Inf))
  }
  c(path, list(
    top = list(target = height, coefficients = start, rise = 0), tolerance = 1e-4,
    point = function(target, near) profile_point(path, target, near$coefficients)
  ))
}

#' @param path List with the height's `slope` and a round `basis`.
#' @param at Double vector of coefficients.
#' @return Double: roughly the height's standard error, or 1 if it has none.
#' @noRd
height_spread <- function(path, at) {
  spread <- sqrt(sum((path$slope(at) %*% path$basis)^2))
  if (isTRUE(spread > 0 && spread < Inf)) spread else 1
}

#' @param path List from `profile_path()`.
#' @param target Number: a height.
#' @param start Double vector of coefficients.
#' @return A point; its `rise` is infinite if no valid one was found.
#' @noRd
profile_point <- function(path, target, start) {
  if (!is.finite(penalised_loss(path, target, start, path$barriers[[1L]])$loss)) {
    start <- pull_inside(path$plan, start, 8)
  }
  for (barrier in path$barriers) {
    start <- descend(function(at) penalised_loss(path, target, at, barrier), start, path$basis)
  }
  end <- penalised_loss(path, target, start, 0)
  path$record$least <- min(path$record$least, end$rise)
  list(target = target, coefficients = start, rise = end$rise, loss = end$loss)
}

#' @param at Double vector of coefficients.
#' @param barrier Number: how hard the walls of log and identity links repel.
#' @inheritParams profile_point
#' @return List of the `loss`, its `gradient`, and without a barrier the `rise` in deviance.
#' @noRd
penalised_loss <- function(path, target, at, barrier) {
  invalid <- list(loss = Inf, gradient = 0 * at, rise = Inf)
  likelihood <- plan_loglik(path$plan, at, barrier = barrier)
  if (!is.finite(likelihood$loglik)) {
    return(invalid)
  }
  stiffness <- 100 / path$spread^2
  miss <- path$height(at) - target
  fall <- path$fit$loglik - likelihood$loglik
  loss <- fall + stiffness * miss^2 / 2
  gradient <- stiffness * miss * path$slope(at) - c(likelihood$gradient)
  if (all(is.finite(c(loss, gradient)))) list(loss = loss, gradient = gradient, rise = 2 * fall) else invalid
}

#' @param objective Function of coefficients that returns a list of `loss` and `gradient`.
#' @param basis Double matrix of coefficients by coordinates.
#' @inheritParams profile_point
#' @return Double vector: the coefficients with the least loss met.
#' @noRd
descend <- function(objective, start, basis) {
  best <- last <- c(objective(start), list(point = numeric(ncol(basis))))
  at <- function(point) {
    if (!identical(point, last$point) && !anyNA(point)) {
      last <<- c(objective(start + c(basis %*% point)), list(point = point + 0))
      if (last$loss < best$loss) best <<- last
    }
    last
  }
  if (is.finite(best$loss)) {
    # The 100 makes the relative tolerance one of about 1e-8 on the loss.
    stats::nlminb(
      best$point, function(point) 100 + at(point)$loss, function(point) c(at(point)$gradient %*% basis),
      control = list(iter.max = 1000L, eval.max = 2000L, x.tol = 0)
    )
  }
  start + c(basis %*% best$point)
}

#' Look for a better optimum at a point's height
#'
#' Other values may be stuck on the boundary, or on a lesser peak. The optimiser in C searches the
#' plane that touches the constraint, from starts that are on neither.
#' @param point A point.
#' @inheritParams profile_point
#' @return A better point, or `NULL`.
#' @noRd
better_point <- function(path, point) {
  space <- path$space
  at <- point$coefficients
  normal <- c(path$slope(at) %*% space$basis)
  if (length(normal) < 2L || !all(is.finite(normal))) {
    return(NULL)
  }
  plane <- qr.Q(qr(normal), complete = TRUE)[, -1L, drop = FALSE]
  pulled <- lapply(c(5, 2), function(reach) pull_inside(path$plan, at, reach))
  starts <- cbind(
    backsolve(space$basis, cbind(at, pulled[[1L]], pulled[[2L]])), with_seed(1L, start_points(path$plan, 5L))
  )
  within <- list(basis = space$basis %*% plane, stride = apply(abs(plane) * space$stride, 2L, max))
  run <- maximise(path$plan, within, crossprod(plane, starts - starts[, 1L]), origin = at, hessian = FALSE)
  hopeful <- which(2 * (path$fit$loglik - run$loglik) < point$rise - 1e-3)
  hopeful <- hopeful[order(-run$loglik[hopeful])]
  for (k in hopeful[!duplicated(round(run$loglik[hopeful], 3L))]) {
    other <- profile_point(path, point$target, at + c(within$basis %*% run$points[, k]))
    if (other$loss < point$loss - 5e-4 && !swaps_classes(path$plan, at, other$coefficients)) {
      return(other)
    }
  }
}
