# What the data say of a result. Every status that users see is made here.

#' Name each row's status
#' @param boundary,open,fixed Logical vectors by row, in rising order of precedence. `open` means that other
#'   values fit as well.
#' @return Character vector.
#' @noRd
status_of <- function(boundary = FALSE, open = FALSE, fixed = FALSE) {
  c("estimated", "boundary", "not identifiable", "fixed")[1L + pmax(boundary, 2L * open, 3L * fixed)]
}

#' Judge each row of a quantity. A rate is judged over a typical interval
#' @param fit A fit of either kind.
#' @param quantity A quantity.
#' @return List by row of the `status`. For an ML fit also of what that rests on: the `value`, its `se`,
#'   its `distance` from the boundary, and whether it is `predicted`: of levels of random effects, which have
#'   no profile.
#' @noRd
judge_quantity <- function(fit, quantity) {
  judged <- quantity$typical %||% quantity
  if (is_mcmc(fit)) {
    return(list(status = status_of(open = is_left_to_prior(fit, judged$gradient), fixed = quantity$fixed)))
  }
  value <- c(judged$value(fit_point(fit)))
  slopes <- judged$gradient(fit_point(fit))
  se <- quantity_errors(fit, judged, slopes)
  of_levels <- slopes[, seq_len(ncol(slopes)) > length(fit$coefficients), drop = FALSE]
  predicted <- rowSums(of_levels != 0, na.rm = TRUE) > 0 | !is.null(judged$variance)
  distance <- range_distance(value, quantity$scale)
  shape <- undetermined(fit, judged$gradient, slopes)
  own <- if (is.null(quantity$inputs)) {
    near <- distance < boundary_distance
    pressed <- shape$flat | !(se < 30 * distance) | distance <= 0 | se == 0
    still <- still_rows(fit, judged$gradient, slopes, !near & !quantity$fixed & is.null(quantity$block))
    list(boundary = near & pressed | still$held, open = FALSE, fixed = still$fixed)
  } else {
    inherited_faults(fit, quantity)
  }
  boundary <- own$boundary | shape$held
  open <- shape$redundant | shape$flat & (!boundary | own$open)
  if (!is.null(quantity$block)) open <- open | quantity$void(fit_point(fit))
  flags <- lapply(list(boundary, open, quantity$fixed | own$fixed), `%in%`, TRUE)
  list(status = do.call(status_of, flags), value = value, se = se, distance = distance, predicted = predicted)
}

#' Tell why some results have no slope at the estimates
#' @param asked Logical vector by result: those to look at.
#' @inheritParams undetermined
#' @return List of logical vectors by result: `fixed` if it has none elsewhere either, and `held` if it has
#'   lost its slope to other values that are on the boundary.
#' @noRd
still_rows <- function(fit, gradient, slopes, asked) {
  size <- rowSums(abs(slopes))
  still <- asked & size < 1e-6
  usual <- if (any(still, na.rm = TRUE)) rowSums(abs(gradient(inner_point(fit_plan(fit))))) else size
  list(fixed = still & size + usual == 0, held = still & size < 1e-6 * usual)
}

#' A user's function of parameters is as doubtful as the values that it depends on
#' @inheritParams judge_quantity
#' @return List of logical vectors by row: `boundary`, `open` and `fixed`.
#' @noRd
inherited_faults <- function(fit, quantity) {
  statuses <- unlist(lapply(quantity$inputs, function(input) judge_quantity(fit, input)$status))
  partials <- do.call(cbind, quantity$partials(fit_point(fit)))
  uses <- function(status) c((is.na(partials) | partials != 0) %*% (statuses == status)) > 0
  list(boundary = uses("boundary"), open = uses("not identifiable"), fixed = FALSE)
}

#' Which results of an MCMC fit no amount of such data could determine
#'
#' A parameter to which the user gave a firm prior counts as known: that is what such a prior is for.
#' @inheritParams undetermined
#' @return Logical vector by result, or `FALSE`.
#' @noRd
is_left_to_prior <- function(fit, gradient) {
  if (fit_fields(fit)$settings$prior_only) {
    return(FALSE)
  }
  plan <- fit_plan(fit)
  firm <- Filter(function(part) is_firm_prior(part, plan), fit_priors(fit)$fixed)
  ridges <- lasting_ridges(plan, unlist(lapply(firm, `[[`, "columns")))
  moved <- lapply(ridges, function(ridge) moves_along(ridge, gradient, ridge$unit))
  Reduce(`&`, moved, length(ridges) > 0L)
}

#' @param judged List from `judge_quantity()`.
#' @return Logical vector by row: is it on or near the boundary?
#' @noRd
is_near_boundary <- function(judged) {
  near <- judged$distance < near_errors * judged$se & !judged$predicted
  judged$status == "boundary" | judged$status == "estimated" & near
}

#' Which functions of the coefficients the data leave open
#' @param gradient Function of the coefficients that returns a matrix of functions by coefficients.
#' @param slopes Its value at the estimates.
#' @inheritParams covariance_root
#' @return List of logical vectors by function: `flat` (it changes along a flat direction at the
#'   estimates), `redundant` (it changes along the fit's `redundancy`) and
#'   `held` (walls, or values on the boundary, alone decide it).
#' @noRd
undetermined <- function(fit, gradient, slopes = gradient(fit_point(fit))) {
  none <- logical(nrow(slopes))
  along <- function(which) slope_share(slopes, fit$directions[, which, drop = FALSE], fit$directions)
  flat <- if (any(fit$information == 0)) along(fit$information == 0) > flat_cosine else none
  held <- if (any(fit$information == Inf)) along(fit$information == Inf) > 1 - 1e-8 else none
  if (any(flat)) held <- held | (flat & rowSums((slopes %*% fit$directions)^2) < 1e-10)
  redundant <- if (is.null(fit$redundancy)) none else moves_along(fit$redundancy, gradient, fit$directions)
  list(flat = flat, redundant = redundant, held = held)
}

# An estimate is near the boundary within this many standard errors.
near_errors <- 3

#' The directions along which a fit's point is arbitrary. The draws of an MCMC fit spread over them
#' @inheritParams judge_quantity
#' @return List of redundancies: each a point, `at`, and `directions` there.
#' @noRd
fit_ridges <- function(fit) {
  if (!is_mcmc(fit)) {
    flat <- list(at = fit_point(fit), directions = fit$directions[, fit$information == 0, drop = FALSE])
    Filter(function(ridge) length(ridge$directions) > 0L, list(flat, fit$redundancy))
  }
}
