# Maximum likelihood. Users save fits, so their layout is a format: see `format_versions`.

search_outcomes <- c("running", "converged", "out of iterations", "invalid start")

# Starts whose deviance is this close to the best have found the same optimum.
same_deviance <- 0.01

#' Fit a model by maximum likelihood
#'
#' Maximises the likelihood in C, by BFGS with exact gradients. Multievent likelihoods can have
#' several optima, so by default the search runs from several starts; the printed fit says how many
#' reached the best value. If only one did, try more.
#'
#' Standard errors come from the Hessian, by differences of the exact gradient. Directions in which
#' the likelihood is flat are left out of it, so an estimate on the boundary, or one that the data
#' cannot identify, is marked by [estimates()] and does not spoil the others. Their standard errors
#' take those on the boundary as known.
#'
#' @param model A model, from [model_multievent()] or a ready-made constructor.
#' @param data Histories, from [as_histories()] or [read_histories()].
#' @param starts Integer: the number of starts. The first is automatic and the others are random, so
#'   use [set.seed()] to repeat a fit. Or a named vector of coefficients to start from, such as
#'   `coef()` of a simpler fit; those it leaves out start at 0.
#' @param threads Integer: the most threads to use. Results do not depend on it.
#' @param max_iterations Integer: the most iterations of each start.
#' @param ... Not used.
#' @return A fit, of class `multievent_ml`, for [estimates()] and the [usual methods][fit-methods].
#'   Its `starts` is a data frame with each start's `deviance`, `iterations` and `outcome`.
#' @seealso [fit_mcmc()] for random effects and priors.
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
                   max_iterations = 5000, ...) {
  check_no_dots(...)
  settings <- list(
    starts = if (is.null(names(starts))) check_count(starts, "starts", max = 10000L) else starts,
    max_iterations = check_count(max_iterations, "max_iterations")
  )
  threads <- check_threads(threads)
  plan <- make_plan(model, data)
  if (length(plan$effects) > 0L) {
    abort("formula", "This model has random effects, which fit_ml() cannot fit. Use fit_mcmc().")
  }
  space <- search_space(plan)
  run <- maximise(plan, space, first_points(plan, space, settings$starts), threads, settings$max_iterations)
  best <- which.max(run$loglik)
  if (run$loglik[[best]] == -Inf) refuse_starts("Give valid coefficients as `starts`, or use the logit link.")
  run <- leave_ridge_ends(plan, space, run, threads)
  fit <- list(
    version = format_versions[["fit"]], model = model, data = data,
    coefficients = `names<-`(c(space$basis %*% run$points[, best]), plan$coefficients),
    loglik = run$loglik[[best]],
    starts = new_frame(list(
      deviance = -2 * run$loglik, iterations = run$iterations, outcome = search_outcomes[run$status + 1L]
    )),
    settings = settings, c_hat = 1
  )
  check_no_underflow(plan, fit$coefficients)
  fit <- c(fit, assess_optimum(plan, space, fit$coefficients, run))
  fit$converged <- fit$converged && run$status[[best]] == 1L
  class(fit) <- c("multievent_ml", "multievent_fit")
  if (!fit$converged) {
    warn(
      "convergence", "The search did not end at a maximum, so the estimates cannot be trusted. ",
      "Try more `starts`, a larger `max_iterations` or a simpler model."
    )
  }
  order_fit_classes(fit, plan)
}

#' @param plan A plan.
#' @param space List from `search_space()`.
#' @param starts Integer, or named coefficients.
#' @return Double matrix of search coordinates by starts.
#' @noRd
first_points <- function(plan, space, starts) {
  if (is.null(names(starts))) {
    return(start_points(plan, starts))
  }
  unknown <- setdiff(names(starts), plan$coefficients)
  if (!is.numeric(starts) || !all(is.finite(starts)) || length(unknown) > 0L) {
    abort(
      "argument", "`starts` must be a count, or finite values for coefficients of this model: ",
      listed(plan$coefficients), ".", if (length(unknown) > 0L) paste0(" It has no ", listed(unknown), ".")
    )
  }
  coefficients <- replace(numeric(plan$n_fixed), match(names(starts), plan$coefficients), starts)
  cbind(backsolve(space$basis, coefficients))
}

#' Run the optimiser over `origin + space$basis %*% point`
#' @param points Double matrix of coordinates by starts.
#' @param threads,max_iterations Integers.
#' @param origin Double vector of coefficients.
#' @param hessian Flag: also return the loss's `gradient` and `hessian` at the best end point.
#' @inheritParams first_points
#' @return List of the end `points` and, by start, `loglik`, `iterations` and `status` (1 converged).
#' @noRd
maximise <- function(plan, space, points, threads = 1L, max_iterations = 5000L,
                     origin = numeric(nrow(space$basis)), hessian = TRUE) {
  call_engine(C_optimise, plan, engine_args(
    threads,
    basis = space$basis, stride = space$stride, origin = origin, starts = points,
    max_iterations = max_iterations, hessian = hessian
  ))
}

#' @param fit Any object.
#' @param kind String: "fit" for either kind, "ml" or "mcmc".
#' @return The fields of the fit, among them `model` and `data`, if it is sound and of that kind.
#' @noRd
fit_fields <- function(fit, kind = "fit") {
  if (!inherits(fit, paste0("multievent_", kind)) || !is.list(fit)) {
    makers <- c(fit = "fit_ml() or fit_mcmc()", ml = "fit_ml()", mcmc = "fit_mcmc()")
    abort(
      "argument", "This needs a fit from ", makers[[kind]], ", not an object of class `", class(fit)[[1L]],
      "`."
    )
  }
  fields <- if (is_mcmc(fit)) attr(fit, "fit") else unclass(fit)
  check_format_version(if (is.list(fields)) fields[["version"]], "fit")
  sound <- if (is_mcmc(fit)) is_sound_mcmc(fit) else is_sound_ml(fields)
  if (!isTRUE(sound)) abort("object", "This fit object is damaged. Fit the model again.")
  fields
}

#' @inheritParams fit_fields
#' @return Flag.
#' @noRd
is_mcmc <- function(fit) inherits(fit, "multievent_mcmc")

#' @param fields List: an ML fit.
#' @return Flag: do its fields agree with each other?
#' @noRd
is_sound_ml <- function(fields) {
  n <- length(fields$coefficients)
  all(
    is.double(fields$coefficients), !anyNA(fields$coefficients), is_number(fields$loglik),
    is_number(fields$rank),
    is_number(fields$c_hat), is.data.frame(fields$starts), is.double(fields$directions),
    identical(dim(fields$directions), c(n, n)), is_complete(fields$information, "double", n),
    is_complete(fields$converged, "logical", 1L)
  )
}

#' @inheritParams fit_fields
#' @return The plan of a fit of either kind.
#' @noRd
fit_plan <- function(fit) {
  fields <- fit_fields(fit)
  plan <- withCallingHandlers(
    make_plan(fields$model, fields$data),
    multievent_warning = function(w) invokeRestart("muffleWarning")
  )
  fitted <- names(fields$coefficients)
  if (is_mcmc(fit)) fitted <- colnames(fit[[1L]])[seq_along(plan$coefficients)]
  if (!identical(as.character(fitted), plan$coefficients)) {
    abort("object", "This fit object is damaged: its coefficients are not those of its model and data.")
  }
  plan
}
