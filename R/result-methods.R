# The usual generics, for ML fits.

#' Methods for fits
#'
#' The usual generics work on a fit from [fit_ml()]. Coefficients are on the scale of the link and
#' named like `phi[time1983]`; [estimates()] gives probabilities.
#'
#' * `deviance()` is `-2 * logLik()`, with no multinomial constant.
#' * The `df` of `logLik()`, and so of `AIC()`, is the number of identifiable parameters.
#' * `vcov()` and `confint()` are `NA` for a coefficient that the data do not determine: one that is
#'   not identifiable, or infinite because an estimate is on the boundary.
#' * `summary()` gives each coefficient's interval and Wald test. [drop1()][drop1.multievent_ml] tests terms.
#' * `update()` fits again with other formulas, fixed values, links, data or settings. It keeps the c-hat.
#'
#' @param object,x A fit. `nobs()` and `update()` also take one from [fit_mcmc()].
#' @param ... For `update()`, formulas and calls of [fixed()] as in [update.multievent_model()], and
#'   named arguments of the function that made the fit. Otherwise not used.
#' @return What each generic usually returns. `summary()` returns a list of the `fit`, its
#'   `coefficients` and its `estimates`.
#' @name fit-methods
#' @examples
#' model <- model_mortality(fixed(r_natural = 0, r_hunting = 0.76), causes = c("hunting", "natural"))
#' fit <- fit_ml(model, boar_simulated)
#' summary(fit)
#' confint(fit)
#' AIC(fit, update(fit, p ~ time))
NULL

#' @rdname fit-methods
#' @export
coef.multievent_ml <- function(object, ...) {
  warn_of_dots(...)
  fit_fields(object, "ml")$coefficients
}

#' @rdname fit-methods
#' @export
vcov.multievent_ml <- function(object, ...) {
  warn_of_dots(...)
  names <- names(stats::coef(object))
  plan <- fit_plan(object)
  jacobian <- coefficient_quantity(plan)$gradient
  slopes <- jacobian(fit_point(object))
  covariance <- sampling_covariance(object, slopes)
  open <- Reduce(`|`, undetermined(object, jacobian, slopes))
  for (name in distribution_names(plan)) {
    open[names == name] <- judge_quantity(object, plan_quantity(plan, name))$status != "estimated"
  }
  covariance[open, ] <- covariance[, open] <- NA
  `dimnames<-`(covariance, list(names, names))
}

#' @rdname fit-methods
#' @param parm Coefficients, by name or number; by default all.
#' @param level Number: the level of the intervals. They are Wald's, but the standard deviations and
#'   correlations of [random-effects] get those of the profile likelihood.
#' @export
confint.multievent_ml <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  parm <- check_parm(if (!missing(parm)) parm, names(stats::coef(object)))
  se <- sqrt(diag(stats::vcov(object)))[parm]
  limits <- limits_matrix(wald_limits(stats::coef(object)[parm], se, "real", check_level(level)), parm, level)
  for (name in intersect(parm, distribution_names(fit_plan(object)))) {
    limits[name, ] <- unlist(summarise_coefficient(object, name, level)[c("lower", "upper")])
  }
  limits
}

#' @param parm Names or numbers, or `NULL` for all.
#' @param names Character vector: those there are.
#' @return Character vector.
#' @noRd
check_parm <- function(parm, names) {
  chosen <- if (is.numeric(parm)) names[parm] else parm %||% names
  if (!all(chosen %in% names)) {
    abort(
      "argument", "`parm` must name coefficients of the fit: ", listed(names),
      ". For probabilities use estimates()."
    )
  }
  chosen
}

#' @param limits List with `lower` and `upper`.
#' @param names Character vector: their rows.
#' @param level Number.
#' @return Double matrix, as `confint()` gives it.
#' @noRd
limits_matrix <- function(limits, names, level) {
  tails <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, scientific = FALSE, digits = 3L), "%")
  matrix(c(limits$lower, limits$upper), ncol = 2L, dimnames = list(names, tails))
}

#' @rdname fit-methods
#' @export
logLik.multievent_ml <- function(object, ...) {
  warn_of_dots(...)
  fields <- fit_fields(object, "ml")
  structure(fields$loglik, df = fields$rank, nobs = stats::nobs(object), class = "logLik")
}

#' @rdname fit-methods
#' @export
deviance.multievent_ml <- function(object, ...) {
  warn_of_dots(...)
  -2 * fit_fields(object, "ml")$loglik
}

#' @rdname fit-methods
#' @param type What `nobs()` counts: all `"captures"` and recoveries, as E-SURGE does; `"releases"`
#'   before the last occasion, as MARK does; or `"animals"`. An m-array has each recapture twice, as an
#'   encounter and as a release; it counts once.
#' @export
nobs.multievent_fit <- function(object, type = c("captures", "releases", "animals"), ...) {
  warn_of_dots(...)
  type <- check_choice(type, "type", c("captures", "releases", "animals"))
  data <- fit_data(object)
  if (type == "animals") {
    return(sum(data$freq) - count_rereleased(data))
  }
  captures <- sum(data$freq * rowSums(data$events > 0L, na.rm = TRUE))
  if (type == "captures") {
    return(captures - count_rereleased(data))
  }
  captures - count_unreleased(fit_plan(object))
}

#' @rdname fit-methods
#' @export
update.multievent_fit <- function(object, ...) {
  fields <- fit_fields(object)
  fitter <- if (is_mcmc(object)) fit_mcmc else fit_ml
  given <- model_items(...)
  for_fit <- (names(given) %||% character(length(given))) %in% names(formals(fitter))
  settings <- if (is_mcmc(object)) given_settings(object) else fields$settings
  arguments <- c(list(model = fields$model, data = given_data(fields)), settings)
  if (!is.null(names(arguments$starts))) arguments$starts <- NULL
  if (identical(arguments$max_iterations, 0L)) arguments$max_iterations <- NULL
  arguments[names(given)[for_fit]] <- given[for_fit]
  model <- check_model(arguments$model)
  arguments$model <- do.call(stats::update, c(list(model), given[!for_fit]), quote = TRUE)
  fit <- do.call(fitter, arguments, quote = TRUE)
  if (is_mcmc(object)) fit else `[[<-`(fit, "c_hat", fields$c_hat)
}
