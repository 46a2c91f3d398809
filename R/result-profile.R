# Profile-likelihood intervals: the walk from an estimate to each limit.
#
# A value is followed on an unbounded scale, as its `height`. Each point of its profile comes from
# `profile_point()`, which pulls the height towards a `target`.

# Past this height, on the logit or log scale, a value has reached the end of its range.
farthest_height <- 13

#' Profile-likelihood intervals
#'
#' The range of values whose deviance, with everything else fitted again, is within
#' `qchisq(level, 1)` times c-hat of the least. These hold wherever the likelihood is lopsided. For a value
#' that is not identifiable, they show how much the data still say. [estimates()] gives a quick form of
#' them near the boundary.
#'
#' Each limit takes about as long as a few dozen fits, so name the `parameter` you need, and pick
#' rows with `newdata`. Each is checked from several new starts. A warning says if the search found
#' a better optimum than the fit's, or could not settle a limit, which is then `NA`.
#'
#' At an estimate on the boundary the chi-squared cut-off is conservative.
#'
#' @param fit A fit from [fit_ml()].
#' @param parameter Character vector: parameters or derived quantities. By default all.
#' @param newdata Data frame of values to profile at, as for [predict()][estimates]. By default the
#'   rows of [estimates()].
#' @inheritParams estimates
#' @return A data frame as from [estimates()], without `se`.
#' @seealso [derived()] for functions of several parameters.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_cjs(phi ~ time, p ~ time), example_histories("dipper"))
#' profile_interval(fit, "phi", data.frame(time = c(1981, 1986)))
profile_interval <- function(fit, parameter = NULL, newdata = NULL, level = 0.95,
                             per = c("unit", "interval")) {
  table <- estimate_table(fit, parameter, newdata, level, per, "profile")
  table[names(table) != "se"]
}

#' Replace every interval by that of the profile
#' @param quantity A quantity, with a `name` for messages.
#' @param summary List from `summarise_quantity()`.
#' @inheritParams profile_interval
#' @return `summary`, with the profile's limits.
#' @noRd
add_profile_limits <- function(summary, fit, quantity, level) {
  surface <- profile_surface(fit)
  cutoff <- fit$c_hat * stats::qchisq(level, 1)
  free <- which(summary$status == "boundary" | summary$status != "fixed" & !attr(summary, "judged")$predicted)
  for (row in free) {
    path <- profile_path(surface, quantity, row, summary$status[[row]])
    summary$lower[[row]] <- min(profile_limit(path, -1, cutoff), summary$estimate[[row]])
    summary$upper[[row]] <- max(profile_limit(path, 1, cutoff), summary$estimate[[row]])
  }
  if (surface$record$least < -same_deviance) {
    warn(
      "convergence", "Profiling `", quantity$name, "` found a deviance lower than the fit's by ",
      signif(-surface$record$least, 3L), ", so neither the estimates nor these limits can be trusted. ",
      "Fit again with more `starts`."
    )
  }
  lost <- free[is.na(summary$lower[free] + summary$upper[free])]
  if (length(lost) > 0L) {
    rows <- listed(lost, quote = "")
    warn("convergence", "A limit of `", quantity$name, "` would not settle, in row ", rows, ".")
  }
  summary
}

#' @param path List from `profile_path()`.
#' @param side Number: -1 for the lower limit, 1 for the upper.
#' @param cutoff Number: the rise in deviance at the limit.
#' @return Double; `NA` if it cannot be settled.
#' @noRd
profile_limit <- function(path, side, cutoff) {
  inside <- path$top
  for (attempt in seq_len(12L)) {
    point <- walk_to_limit(path, inside, side, cutoff)
    if (!is.finite(point$rise)) break
    if (isTRUE(point$at_end)) {
      return(end_value(path, point, side))
    }
    inside <- better_point(path, point)
    if (is.null(inside)) {
      return(if (abs(point$rise - cutoff) < 0.02 * cutoff) path$result(point$coefficients) else NA_real_)
    }
  }
  NA_real_
}

#' Walk along a profile to where the deviance has risen by `cutoff`
#'
#' Steps double until they pass the limit. False position then closes in, on the root of the rise, which is
#' nearly linear in the target.
#' @param path List of `point(target, near)`, which gives the profile's point at a target from one `near` it;
#'   the `ends` of the targets, their rough `spread`, the `longest_step` and the `tolerance` in that root.
#' @param inside A point whose `rise` is below `cutoff`, with its `target`.
#' @inheritParams profile_limit
#' @return The point at the limit; or the farthest, marked `at_end`.
#' @noRd
walk_to_limit <- function(path, inside, side, cutoff) {
  end <- path$ends[[(side + 3) / 2]]
  step <- 1.1 * sqrt(cutoff) * path$spread
  while (side * inside$target < side * end) {
    point <- path$point(side * min(side * inside$target + step, side * end), inside)
    if (!(point$rise < cutoff)) {
      return(close_on_limit(path, inside, point, cutoff))
    }
    inside <- point
    step <- min(2 * step, path$longest_step)
  }
  c(inside, at_end = TRUE)
}

#' Close in on a limit from both sides
#' @param outside A point of the profile whose rise is above `cutoff`.
#' @inheritParams walk_to_limit
#' @return The last point tried.
#' @noRd
close_on_limit <- function(path, inside, outside, cutoff) {
  gap <- function(point) sqrt(max(point$rise, 0)) - sqrt(cutoff)
  ends <- list(inside, outside)
  gaps <- c(gap(inside), gap(outside))
  last <- 2L
  for (iteration in seq_len(40L)) {
    share <- if (is.finite(gaps[[2L]])) gaps[[1L]] / (gaps[[1L]] - gaps[[2L]]) else 0.5
    target <- ends[[1L]]$target + share * (ends[[2L]]$target - ends[[1L]]$target)
    point <- path$point(target, ends[[1L]])
    width <- abs(ends[[2L]]$target - ends[[1L]]$target)
    if (abs(gap(point)) < path$tolerance || width < 0.01 * path$tolerance * path$spread) break
    moved <- 1L + (gap(point) > 0)
    # An end that stays put counts for less, by Anderson and Bjorck's rule.
    gain <- 1 - gap(point) / gaps[[moved]]
    if (moved == last) gaps[[3L - moved]] <- gaps[[3L - moved]] * if (isTRUE(gain > 0)) gain else 0.5
    ends[[moved]] <- point
    gaps[[moved]] <- gap(point)
    last <- moved
  }
  point
}

#' @param point The farthest point of the profile.
#' @inheritParams profile_limit
#' @return Double: the end of the value's range, or as near to it as the model goes.
#' @noRd
end_value <- function(path, point, side) {
  bound <- path$range[[(side + 3) / 2]]
  value <- path$value(point$coefficients)
  miss <- side * (point$target - path$height(point$coefficients))
  reached <- point$target == path$top$target || miss < 1e-3 * abs(point$target) + 0.1 * path$spread
  if (reached || abs(value - bound) < wall_distance) bound else path$result(point$coefficients)
}
