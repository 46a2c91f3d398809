# Maximum likelihood.

search_outcomes <- c("running", "converged", "out of iterations", "invalid start", "false peak")

# Starts whose deviance is this close to the best have found the same optimum.
same_deviance <- 0.01

#' Fit a model by maximum likelihood
#'
#' Maximises the likelihood in C, by BFGS with exact gradients. Multievent likelihoods can have
#' several optima, so by default the search runs from several starts. It then goes on from the best ends,
#' with some values moved, until that gains nothing. The printed fit says how many starts reached the best
#' value. If only one did, try more.
#'
#' Standard errors come from the Hessian, by differences of the exact gradient. Directions in which
#' the likelihood is flat are left out of it, so an estimate on the boundary, or one that the data
#' cannot identify, is marked by [estimates()] and does not spoil the others. Their standard errors
#' take those on the boundary as known.
#'
#' @param model A model, from [model_multievent()] or a ready-made constructor.
#' @param data Histories, from [as_histories()] or [read_histories()].
#' @param starts Integer: the number of starts. The first is automatic and the others are random, so
#'   give a `seed` to repeat a fit. Or a named vector of coefficients to start from, such as
#'   `coef()` of a simpler fit; fixed effects that it leaves out start at 0.
#' @param threads Integer: the most threads to use. Results do not depend on it.
#' @param max_iterations Integer: the most iterations of each start. With 0 there is no search: the
#'   fit has the coefficients given as `starts`, and the likelihood there.
#' @param ... Not used.
#' @param missing What to do with animals that lack a covariate which the model uses: `"refuse"` to fit,
#'   `"drop"` them, or `"integrate"` over the values that they may have. See [missing-covariates].
#' @param seed A whole number that makes the fit repeatable, and leaves your own random numbers as they were.
#'   With `NULL` the fit draws on those, so [set.seed()] decides it.
#' @param progress Flag: report the progress of a fit that takes more than a moment.
#' @return A fit, of class `multievent_ml`, for [estimates()] and the [usual methods][fit-methods].
#'   Its `starts` is a data frame with each start's `deviance`, `iterations` and `outcome`.
#' @seealso [random-effects], and [fit_mcmc()] for priors.
#' @export
#' @examples
#' model <- model_mortality(
#'   m_power ~ I(Age > 0) + time, m_other ~ I(Age > 0), p ~ time, fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' fit <- fit_ml(model, stork)
#' fit
#' estimates(fit, "r_power")
fit_ml <- function(model, data, starts = 20, threads = getOption("multievent.threads", 2L),
                   max_iterations = 5000, ..., missing = c("refuse", "drop", "integrate"), seed = NULL,
                   progress = interactive()) {
  check_no_dots(...)
  settings <- list(
    starts = if (is.null(names(starts))) check_count(starts, "starts", max = 10000L) else starts,
    max_iterations = check_count(max_iterations, "max_iterations", min = 0L),
    missing = check_choice(missing, "missing", missing_choices)
  )
  searching <- settings$max_iterations > 0L
  if (!searching && is.null(names(starts))) {
    abort("argument", "`max_iterations = 0` needs the coefficients, by name, as `starts`.")
  }
  threads <- check_threads(threads)
  given <- c(list(model = model, settings = settings), fitted_animals(model, data, settings$missing))
  local_seed(seed)
  local_progress("Fitting", progress)
  plan <- announce(rescale_rates(fitting_plan(model, given$data, settings$missing, "ml")))
  space <- search_space(plan)
  points <- first_points(plan, space, settings$starts, searching)
  run <- if (searching) {
    search_optimum(plan, space, points, threads, settings$max_iterations)
  } else {
    evaluate_start(plan, space, points, threads)
  }
  found <- refine_optimum(plan, space, run, threads, settings$max_iterations)
  fit <- new_ml_fit(found$plan, space, found$run, given, threads)
  if (found$error > 1) {
    fit$converged <- FALSE
    warn("convergence", quadrature_text)
  } else if (fit$starts$outcome[[which.min(fit$starts$deviance)]] == "false peak") {
    warn(
      "convergence",
      "Laplace's approximation fails for these data, because some level of a random effect has ",
      "two likely values. The estimates cannot be trusted: use fit_mcmc()."
    )
  } else if (searching && !fit$converged) {
    warn(
      "convergence", "The search did not end at a maximum, so the estimates cannot be trusted. ",
      "Try more `starts`, a larger `max_iterations` or a simpler model."
    )
  }
  fit
}

#' Fit a changed model or other data quietly, from a fit's estimates if it has the same coefficients
#' @param fit An ML fit, whose c-hat is kept.
#' @param starts Integer: the starts to take otherwise.
#' @param ... Passed to `fit_ml()`.
#' @inheritParams fit_ml
#' @return An ML fit.
#' @noRd
refit <- function(fit, model = fit$model, data = fit$data, starts = 20L, ...) {
  missing <- fit$settings$missing %||% "refuse"
  plan <- fitting_plan(model, data, missing, "ml")
  known <- setdiff(parameter_names(plan), setdiff(distribution_names(plan), names(fit$coefficients)))
  if (length(known) > 0L && identical(known, names(fit$coefficients))) starts <- fit$coefficients
  again <- without_notices(fit_ml(model, data, starts, ..., missing = missing))
  replace(again, c("c_hat", "dropped"), list(fit$c_hat, fit[["dropped"]]))
}

#' @param run List from `maximise()`, with the Hessian.
#' @param given List of the user's `model`, the `settings`, and `fitted_animals()`.
#' @param threads Integer.
#' @inheritParams first_points
#' @return An ML fit.
#' @noRd
new_ml_fit <- function(plan, space, run, given, threads) {
  best <- which.max(run$loglik)
  point <- `names<-`(c(space$basis %*% run$points[, best]), coefficient_names(plan))
  check_no_underflow(plan, point)
  starts <- list(
    deviance = -2 * run$loglik, iterations = run$iterations, outcome = search_outcomes[run$status + 1L]
  )
  fit <- c(
    list(version = format_versions[["fit"]]), given, plan_record(plan),
    list(coefficients = point, loglik = run$loglik[[best]], starts = new_frame(starts), c_hat = 1),
    assess_optimum(plan, space, point, run)
  )
  if (given$settings$max_iterations > 0L) {
    fit$converged <- fit$converged && starts$outcome[[best]] == "converged"
    fit <- order_fit_classes(fit, plan)
  }
  if (length(spread_names(plan)) > 0L) fit <- settle_effects(fit, plan, threads)
  if (length(c(fit$rescaled, distribution_names(plan))) > 0L) {
    fit$points <- fit$coefficients
    fit$coefficients <- shown_coefficients(plan, fit$points)[seq_along(parameter_names(plan))]
  }
  class(fit) <- c("multievent_ml", "multievent_fit")
  fit_plan(fit, made = plan)
  fit
}

#' Count the starts that reached a fit's optimum
#' @param fit An ML fit.
#' @return Integer.
#' @noRd
count_best_starts <- function(fit) sum(fit$starts$deviance < -2 * fit$loglik + same_deviance)

#' The likelihood and its curvature at one point
#' @inheritParams maximise
#' @return As `maximise()`.
#' @noRd
evaluate_start <- function(plan, space, points, threads) {
  run <- maximise(plan, space, points, threads, max_iterations = 0L)
  if (run$loglik == -Inf) {
    abort("start", "These coefficients give probabilities outside 0 to 1, or make a history impossible.")
  }
  run
}

#' @param plan A plan.
#' @param space List from `search_space()`.
#' @param starts Integer, or named coefficients.
#' @param searching Flag: must a search be able to leave them?
#' @return Double matrix of search coordinates by starts.
#' @noRd
first_points <- function(plan, space, starts, searching = TRUE) {
  if (is.null(names(starts))) {
    return(start_points(plan, starts))
  }
  unknown <- setdiff(names(starts), parameter_names(plan))
  if (!is.numeric(starts) || !all(is.finite(starts)) || length(unknown) > 0L) {
    abort(
      "argument", "`starts` must be a count, or finite values for coefficients of this model: ",
      listed(parameter_names(plan)), ".",
      if (length(unknown) > 0L) paste0(" It has no ", listed(unknown), ".")
    )
  }
  absent <- setdiff(distribution_names(plan), names(starts))
  if (!searching && length(absent) > 0L) abort("argument", "`starts` needs a value for ", listed(absent), ".")
  point <- given_point(plan, starts)
  cbind(backsolve(space$basis, if (searching) lift_spreads(plan, point) else point))
}

#' @param fit An ML fit.
#' @inheritParams class_orders
#' @return `fit`, with its classes in order.
#' @noRd
order_fit_classes <- function(fit, plan) {
  order <- class_orders(plan, cbind(fit$coefficients))
  map <- if (is.unsorted(order)) class_map(plan, c(order))
  if (!is.null(map)) {
    renumber <- function(x) {
      moved <- as.matrix(x)
      moved[seq_len(nrow(map)), ] <- map %*% moved[seq_len(nrow(map)), , drop = FALSE]
      `[<-`(x, value = moved)
    }
    fit[c("coefficients", "directions")] <- lapply(fit[c("coefficients", "directions")], renumber)
    if (!is.null(fit$redundancy)) fit$redundancy <- lapply(fit$redundancy, renumber)
  }
  fit
}
