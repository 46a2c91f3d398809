# Ready-made models of animals whose deaths are found: by the public, or by following them.

#' Dead recoveries
#'
#' Survival `phi` from animals that are marked and later found dead, as in ringing. The events are 0
#' (not found), 1 (marked) and 2 (found dead).
#'
#' | `form` | Second parameter | MARK's name |
#' |---|---|---|
#' | `"seber"` | `r`: the chance that a death is reported | Dead recoveries |
#' | `"brownie"` | `f`: the chance that a live animal dies in the interval and is reported | Brownie et al. |
#'
#' The two are linked by `f = (1 - phi) * r`. They are the same model if both parameters are constant, or
#' if both vary freely. Otherwise they differ, and [compare_models()] can rank them.
#'
#' A death stands at the occasion that ends its interval, but `r` and `f` take the time, age and covariates
#' of the interval's start, like `phi`. [read_histories()] makes such data from a recovery matrix, from
#' live-dead pairs, or from tables of ringing and recoveries.
#'
#' In Brownie's form `phi` and `f` each have a logit of their own, as in MARK. A fit keeps their sum at or
#' below 1, which MARK does not. Both are per unit of time. Seber's form needs no such limit, so prefer it
#' for covariates and random effects of animals, and for priors on the probabilities themselves.
#'
#' @inheritParams model_multievent
#' @param form String: `"seber"` or `"brownie"`.
#' @inherit model_multievent return
#' @family models
#' @references Seber, G. A. F. (1970) Estimating time-specific survival and reporting rates for adult birds
#'   from band returns. *Biometrika* 57, 313-318.
#'
#'   Brownie, C., Anderson, D. R., Burnham, K. P. and Robson, D. S. (1985) *Statistical Inference from Band
#'   Recovery Data: a Handbook*, 2nd edition. U.S. Fish and Wildlife Service.
#' @export
#' @examples
#' ringed <- simulate(
#'   model_recovery(),
#'   parameters = list(phi = 0.6, r = 0.2), releases = c(rep(500, 6), 0), seed = 1
#' )
#' estimates(fit_ml(model_recovery(), ringed))
#' estimates(fit_ml(model_recovery(f ~ time, form = "brownie"), ringed))
model_recovery <- function(..., form = c("seber", "brownie"), links = NULL) {
  seber <- check_choice(form, "form", c("seber", "brownie")) == "seber"
  if (!seber) {
    links <- c(unlist(links), phi = "logit", f = "logit")
    links <- replace(links, links == "logit", "separate_logit")[!duplicated(names(links))]
  }
  dying <- if (seber) c("*", "-") else c("f", "*")
  # Only a newly marked animal is ever seen alive, so the model needs no detection.
  new_model(
    model_items(...), "recovery",
    states = c("newly marked", "alive", if (seber) "newly dead" else "recovered", "dead"), events = 0:2,
    initial = "* - - -",
    transition = rbind(
      c("-", "phi", dying), c("-", "phi", dying), c("-", "-", "-", "*"), c("-", "-", "-", "*")
    ),
    event = paste("- * -; * - -;", if (seber) "* - r;" else "- - *;", "* - -"),
    links = links, rates = "phi", shifts = if (seber) c(r = -1L) else integer(), aliases = fate_aliases
  )
}

fate_aliases <- c(alive = "1", dead = "2")

#' Live recaptures with dead recoveries: Burnham's model
#'
#' Tells death from leaving for good. Over an interval an animal survives (`phi`) and, if it does, stays
#' in the study area (`fidelity`). There it may be seen alive (`p`). A death is reported with probability
#' `r`, wherever it happens. So `phi` is true survival, and `phi * fidelity` is the apparent survival of
#' [model_cjs()].
#'
#' The events are 0 (not seen), 1 (alive) and 2 (found dead); read MARK's pairs with `format = "ldld"` in
#' [read_histories()]. A death stands at the occasion that ends its interval, but `r` takes the time, age
#' and covariates of the interval's start. `p` is 0 wherever the covariate of occasions `live_sampled` is
#' `FALSE`.
#'
#' `phi` and `fidelity` are per unit of time. If animals come and go at random, use `fixed(fidelity = 1)`:
#' `p` then includes the chance of being present. For several causes of death, see [model_mortality()].
#'
#' @inheritParams model_multievent
#' @inherit model_multievent return
#' @family models
#' @references Burnham, K. P. (1993) A theory for combined analysis of ring recovery and recapture data.
#'   In *Marked Individuals in the Study of Bird Population*, 199-213. Birkhauser.
#' @export
#' @examples
#' birds <- simulate(
#'   model_live_dead(),
#'   parameters = list(phi = 0.7, fidelity = 0.8, p = 0.5, r = 0.3),
#'   releases = c(rep(300, 5), 0), seed = 1
#' )
#' estimates(fit_ml(model_live_dead(), birds))
model_live_dead <- function(..., links = NULL) {
  new_model(
    model_items(...), "live_dead",
    states = c("present", "emigrated", "newly dead", "dead"), events = 0:2,
    initial = "* - - -",
    transition = list(
      survival = "phi - * -; - phi * -; - - - *; - - - *",
      emigration = "fidelity * - -; - * - -; - - * -; - - - *"
    ),
    event = "* p -; * - -; * - r; * - -",
    links = links, rates = c("phi", "fidelity"), shifts = c(r = -1L), aliases = fate_aliases
  )
}

#' Known fates and nest survival
#'
#' Survival `phi` of animals or nests whose fate is learnt at every check, as with radio tags. The events
#' are 1 (alive) and 2 (dead or failed). [read_histories()] and [as_histories()] make such data with
#' `format = "known_fate"` or `format = "nest"`.
#'
#' Animals may enter at any occasion. One that is lost from view is marked as removed, or as not sampled
#' (`NA`) from then on; losing it must be unrelated to its fate. A death that is found after occasions
#' without a check may have happened in any of those intervals, and the likelihood sums over them.
#'
#' For nests each day is an occasion, and `phi` is daily survival. `Time` is the day of the season, from 0.
#' `Age` is the age of the nest on each day, like RMark's `NestAge`, if the data give the age at which it
#' was found. Nest success is the product of daily survival over the nesting period: see the example.
#'
#' MARK's nest data hold only the last two visits to a nest, and which those are depends on its fate.
#' [goodness_of_fit()] and `residuals()` need every visit, so they refuse such data.
#'
#' @inheritParams model_multievent
#' @inherit model_multievent return
#' @family models
#' @references Pollock, K. H., Winterstein, S. R., Bunck, C. M. and Curtis, P. D. (1989) Survival analysis in
#'   telemetry studies: the staggered entry design. *Journal of Wildlife Management* 53, 7-15.
#'
#'   Dinsmore, S. J., White, G. C. and Knopf, F. L. (2002) Advanced techniques for modeling avian nest
#'   survival. *Ecology* 83, 3476-3488.
#' @export
#' @examples
#' # Made-up data. A pair is 10 for "survived", 11 for "died" and 00 for "not followed"
#' tagged <- as_histories(
#'   c("101010", "101100", "110000", "001010", "101000"),
#'   freq = c(20, 4, 3, 6, 2), format = "known_fate"
#' )
#' estimates(fit_ml(model_known_fate(phi ~ time), tagged))
#'
#' nests <- as_histories(data.frame(
#'   FirstFound = c(1, 2, 4, 4, 7, 9), LastPresent = c(21, 8, 26, 12, 25, 20),
#'   LastChecked = c(21, 12, 26, 15, 25, 20), Fate = c(0, 1, 0, 1, 0, 0),
#'   AgeFound = c(4, 1, 2, 6, 6, 13)
#' ), format = "nest")
#' fit <- fit_ml(model_nest(), nests)
#' derived(fit, function(phi) c(success = phi^24), scale = "probability")
model_known_fate <- function(..., links = NULL) fate_model(model_items(...), "known_fate", links)

#' @rdname model_known_fate
#' @export
model_nest <- function(..., links = NULL) fate_model(model_items(...), "nest", links)

#' A death shows at the next check, whenever that is, and there the history ends
#' @inheritParams new_model
#' @return A model, with the `final` event after which an animal is checked no more.
#' @noRd
fate_model <- function(items, kind, links) {
  model <- new_model(
    items, kind,
    states = c("alive", "dead"), events = 0:2, initial = "* -", transition = survival_pattern(1L, "phi"),
    event = "- * -; - - *", links = links, rates = "phi", aliases = fate_aliases
  )
  model$final <- "2"
  model
}

#' Leave out what simulated animals would show after their final event
#' @param events Integer matrix of animals by occasions, counted from 0 among the model's events.
#' @param model A model.
#' @return `events`.
#' @noRd
end_at_final_event <- function(events, model) {
  for (code in match(model[["final"]], model$events) - 1L) {
    final <- events == code
    events[final & col(events) > true_column(final, "first")] <- 0L
  }
  events
}
