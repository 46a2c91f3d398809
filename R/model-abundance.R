# Ready-made models that describe the animals never seen too, and so give abundance.

#' Closed populations
#'
#' Estimates the size of a population that nobody enters or leaves during the study, from events 0 (not
#' caught) and 1 (caught). [abundance()] gives the number.
#'
#' The likelihood is conditioned on being caught at least once, as in Huggins (1989), so detection `p` can
#' depend on covariates of animals. MARK's full likelihood gives a slightly smaller number.
#'
#' | Otis et al. (1978) | Here |
#' |---|---|
#' | M0 | `model_closed()` |
#' | Mt | `model_closed(p ~ time)` |
#' | Mb, a response to trapping | `model_closed(p ~ recapture)` |
#' | Mh, with two classes | `model_closed(p ~ class, classes = 2)` |
#' | Mh, with a normal effect | `model_closed(p ~ (1 | animal))` |
#'
#' Terms combine, as in `p ~ time + recapture + class`. `recapture` is `TRUE` once an animal has been caught.
#' `pi` is the share of the whole population in each class but the last, and a random effect is normal in the
#' whole population. The data cannot tell which form the differences between animals take, and the forms can
#' give very different numbers. So try both, and trust neither if many animals were caught only once.
#'
#' An animal that is removed counts in the population. `times` matter only for the variable `Time`.
#'
#' @param classes Integer: the number of hidden classes. With several, the default is `p ~ class`.
#' @inheritParams model_multievent
#' @inherit model_multievent return
#' @family models
#' @references Huggins, R. M. (1989) On the statistical analysis of capture experiments. *Biometrika* 76,
#'   133-140.
#'
#'   Otis, D. L., Burnham, K. P., White, G. C. and Anderson, D. R. (1978) Statistical inference from capture
#'   data on closed animal populations. *Wildlife Monographs* 62.
#' @export
#' @examples
#' # 200 simulated animals, trapped on six nights
#' simulated <- simulate_population(200, phi = 1, p = 0.25, times = 1:6, seed = 1)
#' fits <- lapply(c(p ~ 1, p ~ time, p ~ recapture), function(p) fit_ml(model_closed(p), simulated))
#' compare_models(fits)
#' abundance(fits[[1]])
model_closed <- function(..., classes = 1, links = NULL) {
  parts <- class_parts(classes)
  live <- seq_len(parts$classes)
  new_model(
    model_items(...), "closed",
    states = parts$states[live], events = parts$events, initial = parts$initial[, live, drop = FALSE],
    transition = sparse_pattern(parts$classes, parts$classes, list("*", live, live)),
    event = parts$event[[1L]][live, , drop = FALSE], links = links, rates = character(),
    classes = parts$classes, window = "closed", defaults = if (parts$classes > 1L) list(p = quote(class))
  )
}

#' The robust design
#'
#' Each *session* has several occasions, so close together that the population is closed. Recaptures within
#' sessions give detection `p` and [abundance()]. Those between sessions give survival `phi`, and show
#' whether animals are sometimes away from the study area.
#'
#' Give the occasions of one session equal `times`, or `intervals` of 0: see [as_histories()]. Formulas can
#' use `session`, and `recapture` for an animal that was caught earlier in the same session. The likelihood is
#' conditioned on the session of first capture, as in MARK's Huggins form.
#'
#' | `emigration` | A surviving animal is away at the next session with the chance |
#' |---|---|
#' | `"none"` | 0 |
#' | `"random"` | `leave`, wherever it was |
#' | `"markov"` | `leave` if it was present (MARK's gamma''), and `stay_away` if it was away (gamma') |
#'
#' Animals that are away survive as the others do, and [abundance()] does not count them.
#'
#' With `states`, animals move between sessions with the chances `psi`, whether present or away. Events,
#' `uncertain`, `delta` and `pi` are as in [model_multistate()].
#'
#' `pi` is the share of each class or state among the *unmarked* animals present at a session. Animals that
#' are easy to catch are marked first, so with classes try `pi ~ I(Time > 0)` or `pi ~ session`.
#'
#' @param emigration The form of temporary emigration.
#' @param states Character vector: the live states, if there are several.
#' @param classes Integer: the number of hidden classes, which animals keep for life. Not with `states`.
#' @inheritParams model_multistate
#' @inherit model_multievent return
#' @family models
#' @references Kendall, W. L., Nichols, J. D. and Hines, J. E. (1997) Estimating temporary emigration using
#'   capture-recapture data with Pollock's robust design. *Ecology* 78, 563-578.
#' @export
#' @examples
#' # A simulated population, trapped on three nights in each of five years
#' years <- rep(2021:2025, each = 3)
#' simulated <- simulate_population(300, phi = 0.7, p = 0.3, times = years, seed = 1)
#' fit <- fit_ml(model_robust(p ~ session), simulated)
#' estimates(fit, "phi")
#' abundance(fit)
#' anova(fit, fit_ml(model_robust(p ~ session, emigration = "random"), simulated))
model_robust <- function(..., emigration = c("none", "random", "markov"), states = NULL, uncertain = FALSE,
                         classes = 1, links = NULL) {
  emigration <- check_choice(emigration, "emigration", c("none", "random", "markov"))
  parts <- class_parts(classes)
  if (is.null(states) && check_flag(uncertain, "uncertain")) abort("argument", "`uncertain` needs `states`.")
  if (!is.null(states)) {
    if (parts$classes > 1L) {
      abort("argument", "For both `states` and `classes`, use model_multievent() with `given = \"session\"`.")
    }
    parts <- multistate_parts(states, uncertain)
  }
  staying <- if (emigration == "random") "leave" else "stay_away"
  if (emigration != "none") parts <- with_emigration(parts, staying)
  model_of_parts(model_items(...), "robust", parts, links = links, window = "session")
}

#' Give each live state a twin that is away, and cannot be seen
#' @param parts List from `class_parts()` or `multistate_parts()`.
#' @param staying String: the parameter for staying away.
#' @return `parts`.
#' @noRd
with_emigration <- function(parts, staying) {
  n <- length(parts$states) - 1L
  live <- seq_len(n)
  away <- n + live
  all <- c(live, live, n + 1L)
  twinned <- function(step) {
    step <- step[all, all]
    step[live, away] <- step[away, live] <- "-"
    step
  }
  names <- if (n == 1L) "away" else paste(parts$states[live], "away")
  parts$same_as <- `names<-`(parts$states[live], names)
  parts$states <- append(parts$states, names, n)
  if (!is.null(parts$initial)) parts$initial <- cbind(parts$initial, matrix("-", 1L, n))
  names(parts$transition)[[1L]] <- "survival"
  parts$transition <- c(lapply(parts$transition, twinned), list(emigration = sparse_pattern(
    2L * n + 1L, 2L * n + 1L,
    list("*", seq_along(all), c(live, live, 2L * n + 1L)), list("leave", live, away),
    list(staying, away, away)
  )))
  parts$event[[1L]] <- parts$event[[1L]][c(live, rep.int(n + 1L, n + 1L)), ]
  parts
}

#' The Jolly-Seber model, in POPAN's form
#'
#' Survival `phi`, detection `p` and the arrival of new animals, from events 0 (not seen) and 1 (seen). The
#' *superpopulation* is all animals that were present at some occasion. Unmarked animals must survive, and be
#' caught, as marked ones are.
#'
#' | [estimates()] gives | Meaning |
#' |---|---|
#' | `superpopulation` | Its size |
#' | `entry` | The share of it that is new at each occasion after the first; the rest was there at the first |
#' | `entrants` | The number that is new at each of those occasions |
#'
#' These are for each group that the formulas' factors make. [abundance()] gives the numbers present.
#'
#' The formula for `entry` is for the log of each share over that of the first occasion, per typical interval.
#' So `entry ~ 1` is a steady flow of new animals, and `entry ~ time` leaves each share free. It takes the
#' covariates of the occasion at which they are new. `fixed()` can set `entry` to 0 only, and its priors are
#' on the scale of the link. With `p ~ time`, the first and last numbers are not identifiable.
#'
#' The likelihood is conditioned on being seen at some time, so covariates of animals work. MARK also
#' maximises over the superpopulation, which makes it a little smaller and `p` a little higher: for the
#' dippers, 309.0 against 310.3 here. The two agree in large studies.
#'
#' `pi` is the share of new animals in each class but the last. Formulas cannot use age or cohort, or
#' covariates that vary by animal and occasion, since those are unknown before the first capture. The data may
#' have closed sessions, as for [model_robust()].
#'
#' @inheritParams model_cjs
#' @inherit model_multievent return
#' @family models
#' @references Schwarz, C. J. and Arnason, A. N. (1996) A general methodology for the analysis of
#'   capture-recapture experiments in open populations. *Biometrics* 52, 860-873.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_jolly_seber(entry ~ time), example_histories("dipper"))
#' estimates(fit, c("superpopulation", "entrants"))
#' abundance(fit)
model_jolly_seber <- function(..., classes = 1, links = NULL) {
  class_model(model_items(...), "jolly_seber", "phi", classes, links, entries = TRUE)
}

#' Refuse what would take `entry` for a probability of its own: the shares of all occasions sum to 1
#' @param model A model with entries.
#' @noRd
check_entry <- function(model) {
  values <- unlist(lapply(model$fixed, `[[`, "values"))
  if (any(values[names(values) == "entry"] != 0) || model$links[["entry"]] != "logit") {
    abort(
      "formula", "The shares of `entry` sum to 1 over time, so it keeps its link, and is fixed only at 0."
    )
  }
}
