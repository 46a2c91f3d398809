# Intervals on and near the boundary, where those of the delta method fail. They come from the
# likelihood, by a quick search in C that starts at the estimates; or by the slower walk of result-profile.R,
# where that search does not settle.

#' Replace the intervals of the estimates that are on or near the boundary
#'
#' For an estimate of 0 or 1, the limit is where the likelihood has fallen to `1 - level` of its
#' maximum. For a count of 0 that is the exact one-sided limit; the usual cut-off would cover 85%.
#' @param summary List from `summarise_quantity()`.
#' @inheritParams summarise_quantity
#' @return `summary`. The attribute `profiled` says which rows were replaced.
#' @noRd
add_likelihood_limits <- function(summary, fit, quantity, level) {
  judged <- attr(summary, "judged")
  # A fit of format 1 keeps the intervals that it gave.
  near <- is_near_boundary(judged) & (fit$version > 1L | judged$status == "boundary")
  attr(summary, "profiled") <- near <- near & fit$converged
  if (!any(near)) {
    return(summary)
  }
  on_edge <- summary$status == "boundary" & judged$distance < boundary_distance
  fall <- fit$c_hat * ifelse(on_edge, -log1p(-level), stats::qchisq(level, 1) / 2)
  range <- scales[[quantity$scale]]$range
  for (side in 1:2) {
    closed <- on_edge & abs(judged$value - range[[side]]) < boundary_distance
    rows <- which(near & !closed)
    limit <- replace(summary[[c("lower", "upper")[[side]]]], near & closed, range[[side]])
    if (length(rows) > 0L) limit[rows] <- settled_limits(fit, quantity, judged$status, rows, side, fall[rows])
    limit <- pmin(pmax(limit, range[[1L]]), range[[2L]])
    summary[[c("lower", "upper")[[side]]]] <- (if (side == 1L) pmin else pmax)(limit, summary$estimate)
  }
  summary
}

#' The quick limits of some rows; or the profile's, where the quick search does not settle
#' @param status Character vector by row of the quantity.
#' @inheritParams likelihood_limits
#' @inheritParams limit_space
#' @return Double vector by element of `rows`.
#' @noRd
settled_limits <- function(fit, quantity, status, rows, side, fall) {
  space <- remembered("limits", fit, 1L, function() limit_space(fit))
  found <- likelihood_limits(space, quantity, rows, side, fall)
  for (k in found$unsettled) {
    path <- profile_path(profile_surface(fit), quantity, rows[[k]], status[[rows[[k]]]])
    both <- c(found$limit[[k]], profile_limit(path, 2 * side - 3, 2 * fall[[k]]))
    found$limit[[k]] <- range(both, na.rm = TRUE)[[side]]
  }
  found$limit
}

#' Where the search for limits starts, and the coordinates in which the likelihood is round
#'
#' Probabilities and standard deviations on the boundary are brought back as far as costs little likelihood,
#' so that they can move.
#' @param fit An ML fit.
#' @return List of the `plan`, the `best` log-likelihood, and the engine's `origin`, `basis` and `stride`.
#' @noRd
limit_space <- function(fit) {
  plan <- fit_plan(fit)
  origin <- unname(fit_point(fit))
  first_cheap <- function(points) {
    cheap <- plan_loglik(plan, points)$loglik > fit$loglik - 0.3
    cbind(points, origin)[, which.max(c(cheap, TRUE))]
  }
  if (has_extremes(plan, origin)) {
    pulled <- lapply(c(4, 5, 6, 8, 10, 13), pull_inside, plan = plan, coefficients = origin)
    origin <- first_cheap(do.call(cbind, pulled))
  }
  lifted <- lift_spreads(plan, origin)
  if (!identical(lifted, origin)) origin <- first_cheap(origin + (lifted - origin) %o% c(8, 4, 2, 1, 0.25))
  c(list(plan = plan, best = fit$loglik, origin = origin), round_space(fit))
}

#' The farthest that some rows of a quantity go, within a fall of the log-likelihood
#'
#' The engine follows a cell's own logit. Anything else it follows along the gradient, and again along
#' the new gradient if that has turned on the way.
#' @param space List from `limit_space()`.
#' @param rows Integer vector.
#' @param side Integer: 1 for the lower limits, 2 for the upper.
#' @param fall Double vector by element of `rows`.
#' @inheritParams summarise_quantity
#' @return List of the `limit` by element of `rows`, and those that are `unsettled`: whose gradient still
#'   turns, or has vanished.
#' @noRd
likelihood_limits <- function(space, quantity, rows, side, fall) {
  sign <- 2 * side - 3
  bound <- scales[[quantity$scale]]$range[[side]]
  threads <- check_threads()
  followed <- lapply(rows, followed_quantity, quantity = quantity)
  heights <- Map(row_height, followed, rows, MoreArgs = list(space = space, at = space$origin))
  limit <- rep.int(NA_real_, length(rows))
  turn <- rep.int(Inf, length(rows))
  for (round in 1:6) {
    open <- which(turn > 0.05)
    if (length(open) == 0L) break
    run <- call_engine(C_limits, with_families(space$plan), c(
      engine_args(threads, heights = lapply(heights[open], c, sign = sign), fall = fall[open]),
      space[c("best", "origin", "basis", "stride")]
    ))
    points <- space$origin + space$basis %*% run$points
    own <- function(quantity) quantity$value(points)[cbind(rows[open], seq_along(open))]
    reached <- run$endless & abs(own(quantity$typical %||% quantity) - bound) < boundary_distance
    limit[open] <- sign * pmax(
      sign * limit[open], sign * replace(own(quantity), reached, bound), na.rm = TRUE
    )
    turn[open] <- 0
    for (k in which(!reached & !vapply(heights[open], `[[`, NA, "exact"))) {
      before <- heights[[open[[k]]]]$forms
      now <- row_height(followed[[open[[k]]]], rows[[open[[k]]]], space, points[, k])
      turn[[open[[k]]]] <- sum(abs((now$forms - before) * run$points[, k]))
      heights[[open[[k]]]]$forms <- if (round == 1L) now$forms else (now$forms + before) / 2
    }
  }
  list(limit = limit, unsettled = which(turn > 0.05 | is.na(turn) & limit != bound))
}

#' What the engine follows for one row of a quantity: see src/tether.h
#' @param quantity A quantity, or its `typical` part.
#' @param row Integer.
#' @param at Double vector of coefficients: where to take a gradient.
#' @inheritParams likelihood_limits
#' @return List of the tether's fields, and whether it is `exact`.
#' @noRd
row_height <- function(quantity, row, space, at) {
  height <- list(offset = 0, own = -1L, link = 0L, power = 1, exact = FALSE)
  piece <- Find(function(piece) row %in% piece$rows, quantity$pieces)
  if (is.null(piece)) {
    slope <- quantity$gradient(at)[row, ]
  } else {
    i <- match(row, piece$rows)
    cells <- which(piece$free[i, ])
    x <- do.call(cbind, lapply(piece$mates[cells], function(mate) mate$x[i, ]))
    power <- piece$power[i] %||% 1
    plain_logit <- power == 1 || piece$stay %in% (ncol(piece$free) + 1L)
    height$exact <- length(cells) == 1L || piece$link %in% c("logit", "cloglog", "log") && plain_logit
    if (height$exact && length(cells) > 1L) {
      offset <- vapply(piece$mates[cells], function(mate) mate$offset[[i]], 0)
      return(list(
        forms = crossprod(space$basis, x), offset = c(space$origin %*% x) + offset, power = power,
        own = match(piece$target[[i]], cells, 0L) - 1L, link = match(piece$link, link_names) - 1L,
        exact = TRUE
      ))
    }
    slope <- if (height$exact) x * (2 * (piece$target[[i]] == cells) - 1) else quantity$gradient(at)[row, ]
  }
  normal <- crossprod(space$basis, slope)
  c(height, list(forms = normal / sqrt(sum(normal^2))))
}
