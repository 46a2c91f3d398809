# Is a cause of death additive?

# Data as informative as a normal prior halve its variance, which leaves an overlap of 0.83.
unmoved_overlap <- 0.8

#' Is a cause of death additive?
#'
#' If hunting, say, is *additive*, the natural risk of death is the same in years of heavy and light
#' hunting. If it is *compensated*, that risk falls when hunting rises, and under *depensation* it
#' rises too. `additivity(fit, timing, measure = "share")` says how much of an extra kill comes off survival,
#' and what the data rule out. The other measures, among them the default, are correlations.
#'
#' # The timing
#'
#' Causes compete for the same animals, so their probabilities are related even when they are additive, in a
#' way that depends on when they act. The data cannot tell, so you must:
#'
#' * `"in turn"`: the added cause acts in a season of its own, at the start of each interval.
#' * `"together"`: all causes act throughout each interval.
#'
#' If the truth lies between, [additivity_sensitivity()] tries both.
#'
#' # The additive share
#'
#' The share is 1 if the cause is additive, 0 if it is fully compensated, and above 1 under depensation. It
#' comes from the slope of survival \eqn{S} against the kill, over the years.
#'
#' * In turn, a proportion \eqn{K} is killed, and then a proportion \eqn{n} of the rest dies of other causes.
#'   The share is \eqn{-\mathrm{cov}(S, K) / (\mathrm{var}(K) E(1 - n))}: the loss of survival, over the loss
#'   if \eqn{n} had stayed the same.
#' * Together, it is the slope of the total hazard, \eqn{-\log S}, against the hazard of the added cause.
#'
#' The model is **sampled again** on the scale of the timing, as for `"matched"` below; use [set.seed()] to
#' repeat it. The slope is found for each draw of the yearly rates, and its interval also allows for the years
#' being a sample.
#'
#' The model of an ML fit is sampled too, with the default priors and allowing for c-hat. ML often puts the
#' correlation of the yearly effects at -1 or 1, so its own intervals for the share would be too narrow.
#'
#' | `verdict` | The interval |
#' |---|---|
#' | `"full compensation ruled out"` | Lies above 0, and covers 1 |
#' | `"additivity ruled out"` | Lies below 1, and covers 0 |
#' | `"partial compensation"` | Lies between 0 and 1 |
#' | `"depensation"`, `"overcompensation"` | Lies above 1, or below 0 |
#' | `"nothing ruled out"` | Covers both 0 and 1 |
#' | `"no verdict"` | Is not to be used: the fit has not converged, or the data cannot determine the kill |
#'
#' `plot()` shows survival against the kill, and [predict()][predict.multievent_share] gives survival if the
#' kill were changed.
#'
#' **Groups.** Each age class or group that the mortalities' formulas tell apart gets its own share. With
#' `~ sex + (1 | year | time)` the sexes have the same good and bad years; `~ sex + (1 | year | sex:time)`
#' gives each its own, and `~ sex + (0 + sex | year | time)` also its own variances and correlation. The share
#' is for an animal with average covariates, whose own random effects are 0.
#'
#' **More causes.** The share is of all survival, so any other cause with a correlated yearly effect may
#' compensate.
#'
#' **Trends and covariates of years** are held at their average, and years with a fixed kill are left out. So
#' put into both formulas what may drive both causes, such as `Time` or a hard winter. Leave out what only
#' drives the kill, such as a quota, since that variation is your evidence.
#'
#' # The correlations
#'
#' These need an MCMC fit, and are 0 under additivity. At the size of most studies they say less than the
#' share. The default correlates the causes' log hazards if they act together. In turn, it correlates the
#' logit of the first with the logit of the other among its survivors.
#'
#' `"matched"`, the default, **samples the model again** with its yearly effects on the scale above,
#' from the same formulas, data, priors and number of draws; use [set.seed()] to repeat it. The measure
#' is then a parameter, whose prior favours neither side. Converting the first fit's draws would not
#' do: a prior centred on 0 on the multinomial logit leans towards compensation on these scales. A fit
#' with `"cloglog"` links on all mortalities is already on the scale of `"together"`, and is used as it
#' is. Fixed mortalities and firm priors that would change their meaning are refused.
#'
#' `"probability"` is the correlation of the two probabilities, less the [intrinsic_bias()]. It is 0
#' under additivity if the causes act in turn and `natural_survival` is right, variance included. It
#' also finds false depensation under a prior that holds the natural mortality's variance too high, as an
#' inverse-Wishart can.
#'
#' `"servanty2010"` is the measure as Servanty et al. (2010) describe it: the correlation on the
#' multinomial-logit scale, less that bias. **It finds depensation where there is none**, because the
#' bias belongs to probabilities, and additive causes correlate positively on that scale. Use it only to
#' compare with published values.
#'
#' The last two are for models with two causes, at the average of any fixed effects. With more causes,
#' the default correlates the two that you name; `"in turn"` then means that the first acts before all
#' the others. Every measure is of the variation between years that the fixed effects leave.
#'
#' | `verdict` | When |
#' |---|---|
#' | `"compensation"`, `"depensation"` | The interval lies below 0, or above it |
#' | `"no evidence against additivity"` | It covers 0. This does not show additivity: look at its width |
#' | `"no verdict"` | Either fit has a problem of convergence, or the data barely move the prior |
#'
#' The data barely move the prior when the correlation's posterior overlaps it by more than 0.8, which
#' is about when they hold less information than it does. The prior is taken at the fitted standard
#' deviations, since an inverse-Wishart prior narrows the correlation from those alone.
#'
#' # Cause and effect
#'
#' Every measure compares years, and none is an experiment. Hard winters can raise both mortalities, and so
#' can unreported kills, which count as natural deaths.
#'
#' @param fit A fit of [model_mortality()] in which the causes have correlated yearly effects,
#'   `(1 | year | time)`. It is from [fit_mcmc()] or, for the share, from [fit_ml()].
#' @param timing `"in turn"` or `"together"`. The share and the default measure need it.
#' @param causes Character vector: the added cause, which acts first if they act in turn, and for a
#'   correlation also the other. By default the model's, in its order.
#' @param measure `"share"`, or a correlation: `"matched"`, `"probability"` or `"servanty2010"`.
#' @param group For the share: the groups to give, by their names in the result or by number; by default all.
#' @param natural_survival For `"probability"` and `"servanty2010"`: the result of [expert_prior()], or the
#'   mean and variance between years of survival without the added cause, as `c(mean = , variance = )`.
#' @param level Number: the level of the interval.
#' @inheritParams fit_mcmc
#' @param ... Not used; for `plot()`, graphical parameters.
#' @return A list of class `multievent_additivity`: the posterior mean `estimate`, its `lower` and `upper`
#'   limits and their `width`; `p_compensation` and `p_depensation`, the probabilities that the measure
#'   is below and above 0; the `overlap` with the prior; the `verdict`, and the `reasons` if there is
#'   none, named `convergence` or `prior`; the measure's `draws` and `prior` draws; the deaths
#'   `reported` of each cause and the number of `years`; and the `causes`, `measure`, `timing` and
#'   `level`. `as.data.frame()` gives the main values as one row.
#'
#'   The share also has the class `multievent_share`. It has those values for each `group`, with a column of
#'   `draws` for each, but no `overlap` or `prior`. Its `estimate` is the median, the probabilities are of a
#'   share below and above 1, and a reason may also be named `data`. `yearly` holds each year's kill and
#'   survival, and `notes` what the share assumes.
#' @family analyses of mortality
#' @references Servanty, S. and others (2010) Assessing whether mortality is additive using marked
#'   animals: a Bayesian state-space modeling approach. *Ecology* 91, 1916-1923.
#' @export
#' @examples
#' # Simulated wild boar
#' model <- model_mortality(
#'   m_hunting ~ (1 | year | time), m_natural ~ (1 | year | time), p ~ time, fixed(r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' set.seed(1)
#' fit <- fit_mcmc(model, boar_simulated, priors = list(r_hunting = prior_beta(380, 120)))
#' share <- additivity(fit, timing = "in turn", measure = "share")
#' share
#' plot(share)
#' predict(share, kill = c(0.4, 0.7))
#'
#' # The correlation
#' additivity(fit, timing = "in turn")
additivity <- function(fit, timing = NULL, causes = NULL,
                       measure = c("matched", "probability", "servanty2010", "share"),
                       natural_survival = NULL, level = 0.95, threads = getOption("multievent.threads", 2L),
                       progress = interactive(), ..., group = NULL) {
  check_no_dots(...)
  correlations <- c("matched", "probability", "servanty2010")
  if (identical(measure, correlations)) measure <- "matched"
  measure <- check_choice(measure, "measure", c(correlations, "share"))
  level <- check_level(level)
  share <- measure == "share"
  if (!share && !is.null(group)) abort("argument", "`group` is for `measure = \"share\"`.")
  causes <- if (share) check_share_causes(fit, causes) else check_cause_pair(fit, causes)
  timed <- measure %in% c("matched", "share")
  timing <- if (timed || !is.null(timing)) check_timing(timing) else NA_character_
  if (timed && !is.null(natural_survival)) {
    abort("argument", "The measure \"", measure, "\" does not use `natural_survival`. See `measure`.")
  }
  used <- if (timed) timed_fit(fit, timing, causes[[1L]], threads, progress) else fit
  if (share) {
    additive_share(fit, used, timing, causes, group, level)
  } else {
    additive_correlation(fit, used, timing, causes, measure, natural_survival, level)
  }
}

#' A correlation between two causes that is 0 under additivity
#' @param fit,used MCMC fits: the user's, and the one that gives the measure.
#' @inheritParams additivity
#' @return The result of `additivity()`.
#' @noRd
additive_correlation <- function(fit, used, timing, causes, measure, natural_survival, level) {
  effects <- yearly_effects(used, causes)
  draws <- effects$correlation
  prior <- prior_correlations(used, effects)
  overlap <- density_overlap(draws, prior)
  if (measure != "matched") {
    survival <- check_natural_survival(natural_survival, length(draws))
    less_bias <- function(correlation) {
      moments <- probability_moments(used, effects, correlation)
      if (measure == "probability") correlation <- moments$correlation
      correlation - competing_correlation(survival, moments)
    }
    draws <- less_bias(draws)
    prior <- less_bias(prior)
  }
  summary <- summarise_draws(rbind(draws), level)
  reasons <- correlation_reasons(fit, used, overlap)
  holds <- c(
    "no verdict" = length(reasons) > 0L, compensation = summary$upper < 0, depensation = summary$lower > 0,
    "no evidence against additivity" = TRUE
  )
  result <- c(summary[c("estimate", "lower", "upper")], list(
    width = summary$upper - summary$lower, p_compensation = mean(draws < 0), p_depensation = mean(draws > 0),
    overlap = overlap, verdict = names(which(holds))[[1L]], reasons = reasons, draws = draws, prior = prior,
    reported = reported_deaths(fit, causes), years = effects$years, causes = causes, measure = measure,
    timing = timing, level = level
  ))
  structure(result, class = "multievent_additivity")
}

#' Insist that the user says when the causes act
#' @inheritParams additivity
#' @return String.
#' @noRd
check_timing <- function(timing) {
  if (length(timing) != 1L) {
    abort(
      "argument", "Say when the causes act, since the measure depends on it: `timing = \"in turn\"` if ",
      "the first has a season of its own at the start of each interval, or \"together\" if both act ",
      "throughout."
    )
  }
  check_choice(timing, "timing", c("in turn", "together"))
}

#' The moments of natural survival, from experts or as given
#' @param n Integer: the number of draws.
#' @inheritParams additivity
#' @return List of `mean` and `variance`: one value, or one for each draw.
#' @noRd
check_natural_survival <- function(natural_survival, n) {
  if (inherits(natural_survival, "multievent_experts")) {
    return(lapply(natural_survival$draws[c("mean", "variance")], rep_len, n))
  }
  check_named_moments(natural_survival, "natural_survival", "the result of expert_prior()")
}

#' Count the deaths that were reported of each cause
#' @inheritParams additivity
#' @return Double vector, named by cause.
#' @noRd
reported_deaths <- function(fit, causes) {
  fields <- fit_fields(fit)
  labels <- data_event_labels(fields$model, fields$data)[match(causes, fields$model$states) + 1L]
  events <- as.matrix(fields$data)
  counts <- vapply(labels, function(label) sum((events == label) * fields$data$freq, na.rm = TRUE), 0)
  `names<-`(counts, causes)
}

#' Why a correlation has no verdict
#' @param overlap Number: that of its prior and posterior.
#' @inheritParams additive_correlation
#' @return Character vector, each element named `convergence` or `prior`.
#' @noRd
correlation_reasons <- function(fit, used, overlap) {
  reasons <- sampling_reasons(fit)
  if (!"convergence" %in% names(reasons)) reasons <- sampling_reasons(used, "On the scale of this timing: ")
  unmoved <- paste0(
    "The data barely move the prior of the correlation (overlap ", sprintf("%.2f", overlap), "). They hold ",
    "too few deaths or years, or one cause varies too little between years."
  )
  c(reasons, prior = if (overlap > unmoved_overlap && !"prior" %in% names(reasons)) unmoved)
}

#' Why no measure from some draws can have a verdict
#' @param fit An MCMC fit.
#' @param opening String to put before each problem of convergence.
#' @return As `correlation_reasons()`.
#' @noRd
sampling_reasons <- function(fit, opening = "") {
  problems <- paste0(opening, mcmc_problems(fit), recycle0 = TRUE)
  names(problems) <- rep("convergence", length(problems))
  c(problems, prior = if (fit_fields(fit)$settings$prior_only) "The fit is of the prior alone.")
}
