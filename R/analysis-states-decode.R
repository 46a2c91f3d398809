# The hidden states of each animal: the most likely path, probabilities, draws and classes.

#' The hidden states of each animal
#'
#' Given a fit and an animal's whole history, `decode()` finds its most likely path of states (by
#' Viterbi's algorithm) or the probability of each state at each occasion. `sample_states()` draws
#' whole paths, exactly, by forward filtering and backward sampling. Use the draws for anything that
#' spans occasions, such as a life span or the age at first breeding.
#'
#' The most likely path is the best path as a whole. It can differ from the most likely state at each
#' occasion, and it makes animals die too soon after their last sighting, so do not count animals
#' from it: add up probabilities or draws.
#'
#' # Animals and occasions
#'
#' There is a row for each animal, in the order of the data; a record is repeated by its frequency.
#' Rows are named by the animals' ids, or else by the record's number (`7`, `7_1`, `7_2`, ...). Data from
#' an m-array have a row for each release instead, and a warning says so.
#'
#' A state is `NA` before the first capture, after a removal, and after the last occasion on which
#' the animal was looked for. An animal that was found dead stays dead. [model_seniority()] looks
#' back in time, so its states run from the first occasion to the last capture; the columns are
#' always the real occasions, in order.
#'
#' # The two kinds of fit
#'
#' | | [fit_ml()] | [fit_mcmc()] |
#' |---|---|---|
#' | Path | At the estimates | At the posterior mean of the coefficients |
#' | Probabilities | At the estimates | The mean over posterior draws |
#' | Sampled paths | At the estimates | Each set of paths under a posterior draw taken at random |
#'
#' An animal's own random effects and missing covariates are weighed by its history in both.
#'
#' Only an MCMC fit carries the uncertainty of the parameters into the states. If the states
#' depend on parameters that an ML fit cannot identify, a warning of class
#' `multievent_warning_identifiability` names the occasions.
#'
#' @param fit A fit, from [fit_ml()] or [fit_mcmc()].
#' @param type `"path"` or `"probabilities"`.
#' @param draws Integer. For `decode()` on an MCMC fit, the most draws to average over, evenly spaced. For
#'   `sample_states()`, the paths to draw for each animal; use [set.seed()] to repeat them.
#' @param n Another name for the `draws` of `sample_states()`.
#' @return `decode()` returns a character matrix of animals by occasions, or for probabilities an
#'   array of animals by occasions by states. `sample_states()` returns a character array of animals
#'   by occasions by draws.
#' @seealso [class_probabilities()], [lifetime_success()]
#' @export
#' @examples
#' model <- model_multistate(p ~ state, states = c("NB", "B"), uncertain = TRUE)
#' simulated <- simulate(
#'   model,
#'   parameters = list(pi = 0.7, phi = 0.8, psi = 0.2, p = c(0.5, 0.7), delta = 0.6),
#'   releases = c(100, 100, 100, 0, 0, 0), seed = 1
#' )
#' fit <- fit_ml(model, simulated)
#' head(as.matrix(simulated))
#' head(decode(fit))
#' round(decode(fit, "probabilities")[1, , ], 2)
#'
#' # The number of marked breeders at each occasion
#' breeders <- colSums(sample_states(fit, 200) == "B", na.rm = TRUE)
#' apply(breeders, 1, quantile, c(0.025, 0.5, 0.975))
decode <- function(fit, type = c("path", "probabilities"), draws = 1000) {
  type <- check_choice(type, "type", c("path", "probabilities"))
  draws <- check_count(draws, "draws")
  plan <- fit_plan(fit)
  animals <- followed_animals(plan)
  labels <- list(animal = animals$name, occasion = plan_data(plan)$labels)
  warn_of_doubtful_states(fit, plan)
  if (type == "probabilities") {
    chances <- plan_state_probabilities(plan, fit_points(fit, draws))
    labels$state <- plan_model(plan)$states
    return(`dimnames<-`(chances[animals$history, , , drop = FALSE], labels))
  }
  states <- plan_paths(C_likeliest_paths, plan, central_point(fit))
  matrix(plan_model(plan)$states[c(states[animals$history, , ])], length(animals$history), dimnames = labels)
}

#' @rdname decode
#' @export
sample_states <- function(fit, draws = n, n = 1) {
  if (!missing(draws) && !missing(n)) abort("argument", "`n` is another name for `draws`: give one of them.")
  n <- check_count(draws, if (missing(n)) "draws" else "n")
  plan <- fit_plan(fit)
  animals <- followed_animals(plan)
  labels <- list(animal = animals$name, occasion = plan_data(plan)$labels, draw = NULL)
  size <- prod(length(animals$name), length(labels$occasion), n)
  if (size > most_sampled_states) {
    abort(
      "limit", "These paths would hold ", format(size, big.mark = ",", scientific = FALSE), " states, too ",
      "many to keep. Call sample_states() several times with fewer `draws`, and summarise each batch."
    )
  }
  warn_of_doubtful_states(fit, plan)
  sorted <- order(animals$history)
  states <- plan_paths(C_sample_paths, plan, sampled_coefficients(fit, n), animals$history[sorted])
  array(plan_model(plan)$states[c(states[order(sorted), , ])], dim(states), labels)
}

# Two gigabytes of strings.
most_sampled_states <- 2.5e8

#' The hidden class of each animal
#'
#' For a model with `classes`, the probability that each animal belongs to each class, given its
#' history. For an ML fit this is at the estimates, and for an MCMC fit the mean over posterior draws.
#'
#' @inheritParams decode
#' @return A matrix of animals by classes, whose rows sum to 1. The animals are those of [decode()].
#' @export
#' @examples
#' model <- model_cjs(p ~ class, classes = 2)
#' simulated <- simulate(
#'   model,
#'   parameters = list(pi = 0.6, phi = 0.9, p = c(0.2, 0.8)), releases = c(300, rep(0, 9)), seed = 1
#' )
#' fit <- fit_ml(model, simulated)
#' head(cbind(as.matrix(simulated), round(class_probabilities(fit), 2)))
class_probabilities <- function(fit, draws = 1000) {
  draws <- check_count(draws, "draws")
  plan <- fit_plan(fit)
  if (plan_model(plan)$classes < 2L) {
    abort(
      "argument", "This model has no hidden classes. Give it `classes = 2` or more, ",
      "or use decode() for the probabilities of its states."
    )
  }
  animals <- followed_animals(plan)
  warn_of_doubtful_states(fit, plan, occasions = FALSE)
  chances <- plan_class_probabilities(plan, fit_points(fit, draws))
  labels <- list(animal = animals$name, class = plan_model(plan)$states[seq_len(plan_model(plan)$classes)])
  `dimnames<-`(chances[animals$history, , drop = FALSE], labels)
}

#' Warn if the states are not those of whole animals, or depend on parameters that cannot be identified
#' @param fit A fit.
#' @param occasions Flag: does the caller report states by occasion, and not classes?
#' @inheritParams followed_animals
#' @noRd
warn_of_doubtful_states <- function(fit, plan, occasions = TRUE) {
  if (count_rereleased(plan_data(plan)) > 0) {
    warn(
      "data", "These data are from an m-array, so a row is a release and not an animal. An animal that is ",
      "caught again has two rows at that occasion, and a sum over the rows counts it twice."
    )
  }
  chances <- if (occasions) plan_state_probabilities else plan_class_probabilities
  moved <- FALSE
  for (ridge in fit_ridges(fit)) {
    # One uneven mixture of the flat directions stands for them all.
    step <- 1e-4 * c(ridge$directions %*% (1.5 + sin(seq_len(ncol(ridge$directions)))))
    slope <- abs(chances(plan, ridge$at + step) - chances(plan, ridge$at)) / 1e-4
    moved <- moved | apply(slope > 5e-3, 2L, any, na.rm = TRUE)
  }
  if (any(moved)) {
    what <- if (occasions) paste("states at", listed(plan_data(plan)$labels[moved])) else "classes"
    warn(
      "identifiability", "The ", what, " depend on parameters that the data cannot identify, so these ",
      "results are partly arbitrary. See estimates(), and simplify the model or fix a value."
    )
  }
}
