# Profile intervals for the standard deviations and correlations of random effects.

#' @inheritParams add_likelihood_limits
#' @return `summary`, with the profile's limits.
#' @noRd
add_spread_limits <- function(summary, fit, quantity, level) {
  attr(summary, "profiled") <- TRUE
  if (summary$status == "not identifiable" || !fit$converged) {
    return(summary)
  }
  ends <- spread_range(fit_plan(fit), quantity)
  spread <- if (is.na(summary$se)) diff(ends) / 80 else min(summary$se, diff(ends) / 16)
  path <- list(ends = ends, spread = spread / sqrt(fit$c_hat), longest_step = Inf, tolerance = 1e-3)
  top <- list(target = summary$estimate, rise = 0)
  for (side in 1:2) {
    rise <- spread_profile(fit, quantity)
    path$point <- function(target, near) list(target = target, rise = rise(target))
    limit <- walk_to_limit(path, top, 2 * side - 3, fit$c_hat * stats::qchisq(level, 1))
    range <- scales[[quantity$scale]]$range
    summary[[c("lower", "upper")[[side]]]] <- if (isTRUE(limit$at_end)) range[[side]] else limit$target
  }
  summary
}

#' @inheritParams add_spread_limits
#' @return Function of a value of the quantity: the rise in deviance, with all else fitted again. Each call
#'   starts from the last.
#' @noRd
spread_profile <- function(fit, quantity) {
  threads <- check_threads()
  last <- with_members_first(fit_plan(fit), quantity, unname(fit_point(fit)))
  plan <- last$plan
  point <- last$point
  function(value) {
    plane <- spread_plane(plan, quantity, value, point)
    plan <<- refine_quadrature(plan, cbind(plane$origin), quadrature_tolerance[[2L]], threads)$plan
    run <- maximise(
      plan, plane, matrix(0, ncol(plane$basis)), threads, origin = plane$origin, hessian = FALSE
    )
    end <- plane$origin + c(plane$basis %*% run$points)
    if (turns_correlation(quantity, plane$origin, end)) {
      # The best with this correlation is then where one of the two effects vanishes.
      alone <- function(member) spread_profile(fit, `[[<-`(quantity, "members", member))(0)
      return(min(vapply(quantity$members, alone, 0)))
    }
    if (run$loglik > -Inf) point <<- end
    max(2 * (fit$loglik - run$loglik), 0)
  }
}
