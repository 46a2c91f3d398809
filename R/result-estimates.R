# Estimates on the natural scale, for either kind of fit.

#' Estimates on the natural scale
#'
#' `estimates()` lists each distinct value of a parameter that the marked animals can reach.
#' `predict()` gives it at values that you choose.
#'
#' Each row is the estimate at the values it shows. A number that only stands within a term such as
#' `I(Age > 0)` shows the lowest value of its class. A covariate with more than 20 values among
#' animals is held at its mean; or, if none of a row's animals comes near that, at their own mean. A random
#' effect with more than 20 levels among animals is held at 0.
#'
#' For an ML fit the standard errors come from the delta method, and the intervals are symmetric on
#' the logit scale (the log scale for growth), as in MARK. Such intervals often miss the truth near 0
#' and 1. So within three standard errors of those, an estimate gets its profile-likelihood interval
#' instead. One on the boundary has no standard error, and a one-sided interval: at the 95% level, all
#' values whose likelihood is at least 5% of the highest. If none of 30 animals died, that allows a
#' mortality of up to about 3 in 30.
#'
#' For an MCMC fit the columns are the posterior mean, standard deviation and equal-tailed interval. A value
#' that no amount of such data could determine is `not identifiable` there too: its interval comes from the
#' priors. A parameter to which you give a firm prior counts as known in that judgement. Firm means a standard
#' deviation below 0.2 for a probability, or below 1 on the scale of the link.
#'
#' `status` is one of these. A rate is judged over a typical interval, so its unit makes no difference.
#'
#' | Status | Meaning |
#' |---|---|
#' | `estimated` | The data determine it |
#' | `fixed` | The model fixes it |
#' | `boundary` | At 0 or 1, or held there by others, as in a row that is full |
#' | `not identifiable` | Other values fit as well, so **this one is arbitrary**; see [identifiability()] |
#'
#' @param fit,object A fit, from [fit_ml()] or [fit_mcmc()].
#' @param parameter Character vector: parameters, or derived quantities such as `"survival"` and
#'   `"lambda"`, or standard deviations such as `"sd_time[phi]"`. By default all but those last;
#'   for `predict()`, all that vary by something in `newdata`.
#' @param level Number: the level of the intervals.
#' @param per `"unit"` for rates per unit of the data's `times` (per year, if those are years), or
#'   `"interval"` for rates from one occasion to the next.
#' @param ... Not used.
#' @param method For an ML fit, `"delta"` keeps MARK's intervals near the boundary too, and gives none on
#'   it. That is quicker, since each profile interval takes about as long as a few starts of the fit.
#'   `"profile"` gives every row the slower interval of [profile_interval()].
#' @param effects For a model with [random-effects]. `"levels"` gives each year or site its own effect, and
#'   animals one of 0. `"typical"` puts every effect at 0, and `"mean"` averages over their distribution. For
#'   `predict()`, these are about the effects whose factor `newdata` leaves out.
#' @return A data frame: `parameter`, the variables it varies by, `estimate`, `se`, `lower`, `upper`
#'   and `status`.
#' @export
#' @examples
#' model <- model_mortality(
#'   m_power ~ I(Age > 0) + Time, m_other ~ I(Age > 0), fixed(r_power = 0.25),
#'   fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' fit <- fit_ml(model, stork)
#' head(estimates(fit, "survival"))
#' predict(fit, data.frame(Age = 0, time = c(1985, 1995)), "m_power")
estimates <- function(fit, parameter = NULL, level = 0.95, per = c("unit", "interval"), ...,
                      method = c("auto", "delta", "profile"), effects = c("levels", "typical", "mean")) {
  check_no_dots(...)
  estimate_table(fit, parameter, NULL, level, per, method, effects)
}

#' @rdname estimates
#' @param newdata Data frame with the variables that the parameters vary by. `time` also supplies
#'   `Time` and the covariates of that occasion. If `state`, `to` or `class` is left out, a row is
#'   repeated for each; if a random effect's factor is left out, the effect is 0.
#' @export
predict.multievent_fit <- function(object, newdata = NULL, parameter = NULL, level = 0.95,
                                   per = c("unit", "interval"), ..., method = c("auto", "delta", "profile"),
                                   effects = c("levels", "typical", "mean")) {
  check_no_dots(...)
  if (!is.null(newdata)) parameter <- parameter %||% quantities_varying_by(fit_plan(object), newdata)
  estimate_table(object, parameter, newdata, level, per, method, effects)
}

#' @param plan A plan.
#' @param newdata The user's argument.
#' @return Character vector: the quantities that vary by something in `newdata`; all, if none does.
#' @noRd
quantities_varying_by <- function(plan, newdata) {
  names <- animal_quantities(plan)
  given <- names(complete_inputs(as.list(check_newdata(newdata)), plan))
  varies <- vapply(names, function(name) {
    any(c(names(plan_quantity(plan, name)$table), quantity_groups(plan, name)) %in% given)
  }, NA)
  if (any(varies)) names[varies] else names
}

#' Check the arguments of `estimates()` and its kin, and make their table
#' @inheritParams estimates
#' @return As `estimates()`.
#' @noRd
estimate_table <- function(fit, parameter, newdata, level, per, method, effects = "levels") {
  plan <- fit_plan(fit)
  level <- check_level(level)
  per <- check_choice(per, "per", c("unit", "interval"))
  method <- check_interval_method(method, fit)
  effects <- check_choice(effects, "effects", c("levels", "typical", "mean"))
  newdata <- check_newdata(newdata)
  tables <- lapply(check_quantity_names(parameter, plan), function(name) {
    quantity <- fit_quantity(fit, name, newdata, per, effects)
    summary <- summarise_quantity(fit, quantity, level, method)
    c(list(parameter = rep.int(name, length(quantity$fixed))), quantity$table, summary)
  })
  stack_tables(tables, last = result_columns)
}

#' @param newdata The user's argument, which may be rows of `estimates()`.
#' @return `NULL`, or a data frame without the columns of results.
#' @noRd
check_newdata <- function(newdata) {
  if (!is.null(newdata) && (!is.data.frame(newdata) || nrow(newdata) == 0L)) {
    abort("argument", "`newdata` must be a data frame with rows.")
  }
  newdata[!names(newdata) %in% c("parameter", result_columns)]
}
