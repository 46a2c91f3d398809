# Simulated histories, from a fit or from a model and given values.

#' Simulate histories
#'
#' Follows animals from their first encounter under a fit, or under a model with given values.
#'
#' The simulated animals are those of the data, one record each, with their first occasions, ages,
#' covariates and unsampled occasions; and their first states, if the model takes those as given.
#' Animals are removed at the rate observed for each occasion and event, apart for first and later
#' encounters and for the groups that the formulas tell apart. So an m-array gives an m-array.
#' [model_pradel()] and the models for [abundance()] also draw the first occasions, for
#' the same number of animals. An MCMC fit takes one posterior draw for each data set. Animals get new
#' [random-effects]; so do years and sites, unless the fit is from MCMC.
#'
#' A covariate by animal and occasion counts as unknown after the real animal's death or removal. If
#' the model uses one, the simulated animal is not sampled from then on.
#'
#' A covariate that was made from the histories themselves, such as "caught last time", would have to change
#' with them. It is recognised and refused. Use `just_seen` in its place: see [formulas].
#'
#' @param object A fit or a model.
#' @param nsim Integer: the number of data sets.
#' @param seed `NULL`, or a seed that is set for this call alone.
#' @param parameters Named list of probabilities, one element for each parameter that is not fixed:
#'   one value, or one for each row that [estimates()] would list without the fixed ones. That is by
#'   state, then by covariate, and last by time; a wrong length gives an error that shows the rows.
#'   Names, such as `c(M = 0.6, F = 0.8)`, are matched to the rows, with `:` between variables. The
#'   values must be ones that the formulas can give.
#' @param coefficients Named vector of coefficients on the scale of the link, as from `coef()`. Use
#'   it in place of `parameters` for covariates with many values. For a random effect give its
#'   standard deviation and correlations, named as in the draws of [fit_mcmc()], here or in `parameters`.
#' @param releases Integer vector: how many animals are marked at each occasion. If the model takes
#'   the first state as given, a matrix of occasions by the events other than 0; a vector is spread
#'   evenly over the live states.
#' @param data Histories to take the animals from, in place of `releases`.
#' @param ... Not used.
#' @return Histories if `nsim` is 1, and otherwise a list of them. The attribute `"states"` of each is
#'   a character matrix of the true states.
#' @export
#' @examples
#' model <- model_cjs(phi ~ time)
#' simulated <- simulate(
#'   model,
#'   parameters = list(phi = c(0.8, 0.5, 0.7, 0.7), p = 0.6),
#'   releases = c(200, 200, 200, 200, 0), seed = 1
#' )
#' fit <- fit_ml(model, simulated)
#' estimates(fit, "phi")
#' simulate(fit)
simulate.multievent_model <- function(object, nsim = 1, seed = NULL, parameters = NULL, coefficients = NULL,
                                      releases = NULL, data = NULL, ...) {
  check_no_dots(...)
  check_model(object)
  check_count(nsim, "nsim")
  if (is.null(releases) == is.null(data)) {
    abort(
      "argument", "Give either `releases`, the animals marked at each occasion, or `data` to take them from."
    )
  }
  if (is.null(data) && identical(object[["window"]], "session")) {
    abort("argument", "`releases` has no closed sessions. Give `data`, as from simulate_population().")
  }
  plan <- announce(make_plan(object, data %||% released_histories(releases, object)), except = "intervals")
  draw <- given_coefficients(plan, parameters, coefficients)
  simulate_sets(plan, nsim, seed, draw)
}

#' @rdname simulate.multievent_model
#' @export
simulate.multievent_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  check_count(nsim, "nsim")
  plan <- fit_plan(object)
  warn_if_outdated(plan)
  points <- fit_points(object)
  simulate_sets(plan, nsim, seed, function() with_new_levels(plan, points[, sample.int(ncol(points), 1L)]))
}

#' Simulate some data sets, each under its own coefficients
#' @param plan A plan.
#' @param draw Function of no arguments that returns coefficients.
#' @inheritParams simulate.multievent_model
#' @return As `simulate()`.
#' @noRd
simulate_sets <- function(plan, nsim, seed, draw) {
  simulator <- plan_simulator(plan)
  sets <- with_seed(seed, lapply(seq_len(nsim), function(i) simulator(draw())))
  if (nsim == 1L) sets[[1L]] else sets
}
