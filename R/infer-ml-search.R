# The search for the best optimum.
#
# Two things stop a start short of it. On the scale of a link the likelihood is flat near a probability
# of 0 or 1, so a value that strays there early stays there, even when the data later want it back. And
# mixtures have many true peaks, which differ in a few values. So the best ends are searched from again:
# with their extreme values brought back inside, and with a few values shaken. If all starts agree on one
# end that has no extreme value, there is nothing to search for.

# The search ends after this many rounds without a gain, or at the latest after `most_rounds`.
idle_rounds <- 3L
most_rounds <- 20L

#' @inheritParams maximise
#' @return As `maximise()`. A start has the best end that it, or a search from it, came to.
#' @noRd
search_optimum <- function(plan, space, points, threads, max_iterations) {
  run <- maximise(plan, space, points, threads, max_iterations)
  if (max(run$loglik) == -Inf) refuse_starts("Give valid coefficients as `starts`, or use the logit link.")
  first_best <- which.max(run$loglik)
  before <- run$points[, first_best]
  run <- mark_false_peaks(plan, space, run, threads)
  false <- search_outcomes[run$status + 1L] == "false peak"
  if (any(run$loglik[!false] > -Inf)) run$loglik[false] <- -Inf
  ends <- distinct_ends(run)
  if (identical(ends, first_best) && !has_extremes(plan, space$basis %*% before)) {
    return(run)
  }
  search <- function(run, parents, shaken) {
    search_again(plan, space, run, parents, shaken, threads, max_iterations)
  }
  run <- search(run, utils::head(ends, 5L), shaken = FALSE)
  idle <- 0L
  for (round in seq_len(most_rounds)) {
    ends <- distinct_ends(run)
    if (length(ends) < 2L || idle == idle_rounds) break
    best <- max(run$loglik)
    run <- search(run, rep_len(utils::head(ends, 5L), ncol(points)), shaken = TRUE)
    run <- search(run, distinct_ends(run)[[1L]], shaken = FALSE)
    idle <- if (2 * (max(run$loglik) - best) > same_deviance) 0L else idle + 1L
  }
  after <- run$points[, which.max(run$loglik)]
  if (!identical(after, before)) run <- with_curvature(plan, space, run, threads)
  leave_ridge_ends(plan, space, run, threads)
}

#' @param run List from `maximise()`.
#' @return Integer vector: one start for each optimum that was reached, the best first.
#' @noRd
distinct_ends <- function(run) {
  ended <- which(search_outcomes[run$status + 1L] == "converged")
  if (length(ended) < 2L) {
    return(ended)
  }
  ended <- ended[order(-run$loglik[ended])]
  ended[c(TRUE, -2 * diff(run$loglik[ended]) > same_deviance)]
}

#' Tell the ends at which Laplace's approximation has failed
#'
#' Where a level has two likely values, its curvature can pass through 0. The approximation then rises without
#' limit, so that a search ends on a steep slope.
#' @inheritParams distinct_ends
#' @inheritParams maximise
#' @return `run`, with that outcome for them.
#' @noRd
mark_false_peaks <- function(plan, space, run, threads) {
  ended <- which(run$loglik > -Inf)
  if (has_shared_levels(plan) && length(ended) > 0L && !any(has_walls(plan_model(plan)$links))) {
    found <- plan_loglik(plan, space$basis %*% run$points[, ended, drop = FALSE], threads)
    steep <- colSums(abs(crossprod(space$basis, found$gradient))) > 1
    false <- search_outcomes[run$status[ended] + 1L] == "converged" &
      (steep | abs(found$loglik - run$loglik[ended]) > same_deviance)
    run$status[ended[false]] <- match("false peak", search_outcomes) - 1L
  }
  run
}

#' Search on from some ends, and keep what is clearly better
#' @param parents Integer vector: starts of `run`, maybe repeated.
#' @param shaken Flag: add noise. Without it, ends that have no extreme value are left as they are.
#' @inheritParams distinct_ends
#' @inheritParams maximise
#' @return `run`.
#' @noRd
search_again <- function(plan, space, run, parents, shaken, threads, max_iterations) {
  at <- space$basis %*% run$points[, parents, drop = FALSE]
  wanted <- shaken | vapply(seq_along(parents), function(k) has_extremes(plan, at[, k]), NA)
  if (!any(wanted)) {
    return(run)
  }
  parents <- parents[wanted]
  points <- pull_inside(plan, at[, wanted, drop = FALSE], if (shaken) 3 else 4)
  points <- backsolve(space$basis, lift_spreads(plan, points))
  if (shaken) points <- points + sparse_shakes(plan, length(parents))
  again <- maximise(plan, space, points, threads, max_iterations, hessian = FALSE)
  again <- mark_false_peaks(plan, space, again, threads)
  for (k in which(search_outcomes[again$status + 1L] == "converged")) {
    start <- parents[[k]]
    if (2 * (again$loglik[[k]] - run$loglik[[start]]) < same_deviance / 100) next
    run$points[, start] <- again$points[, k]
    run$loglik[[start]] <- again$loglik[[k]]
    run$iterations[[start]] <- run$iterations[[start]] + again$iterations[[k]]
  }
  run
}

#' @inheritParams search_again
#' @return `run`, with the `gradient` and `hessian` at its best end.
#' @noRd
with_curvature <- function(plan, space, run, threads) {
  best <- run$points[, which.max(run$loglik), drop = FALSE]
  replace(run, c("gradient", "hessian"), maximise(plan, space, best, threads, 0L)[c("gradient", "hessian")])
}
