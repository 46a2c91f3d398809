# Each history's fitted probability and residual.

#' Fitted probabilities and residuals of histories
#'
#' One value for each record of the data, in their order. Records with the same history and covariates
#' are counted together and get the same value; a record with frequency 0 gets `NA`.
#'
#' The probability is the history's term in the likelihood, so it takes the first encounter as the model
#' does. For an MCMC fit it is the posterior mean. The expected count is that probability times the number
#' of animals that could have had the history: those with the same first occasion, covariates, unsampled
#' occasions and, if the model takes it as given, first state. It also allows for removals, at the rates
#' that [simulate()][simulate.multievent_fit] uses. In [model_known_fate()] and [model_nest()], an animal is
#' taken to be checked or lost as often as the others with the same covariates and past.
#'
#' Expected counts and residuals are refused for MARK's nest data, which do not hold every visit. They are
#' also refused if a covariate with few values varies by animal and occasion, and is missing after a death
#' or removal.
#'
#' With *O* observed and *E* expected animals, the `"response"` residual is *O* - *E*, the `"pearson"` one
#' is that over the root of *E*, and the `"deviance"` one is the signed root of
#' 2 (*O* log(*O* / *E*) - *O* + *E*).
#'
#' Use them to find odd histories, such as misread rings. Histories that nobody had are not in the data,
#' so residuals lean positive, the more so with many occasions or a covariate for each animal. To judge
#' the fit, use [goodness_of_fit()].
#'
#' @param object A fit from [fit_ml()] or [fit_mcmc()].
#' @param type String: what to return.
#' @param ... Not used.
#' @return Numeric vector, named by the animals' ids if they have them.
#' @importFrom stats fitted residuals
#' @export
#' @examples
#' model <- model_mortality(fixed(r_natural = 0, r_hunting = 0.76), causes = c("hunting", "natural"))
#' fit <- fit_ml(model, boar_simulated)
#' table <- cbind(
#'   as.data.frame(boar_simulated),
#'   expected = fitted(fit, "count"), residual = residuals(fit)
#' )
#' head(unique(table[order(-table$residual), c("ch", "expected", "residual")]))
residuals.multievent_fit <- function(object, type = c("deviance", "pearson", "response"), ...) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("deviance", "pearson", "response"))
  counts <- record_counts(object)
  gap <- counts$observed - counts$count
  switch(type,
    response = gap,
    pearson = gap / sqrt(counts$count),
    deviance = sign(gap) * sqrt(2 * pmax(counts$observed * log(counts$observed / counts$count) - gap, 0))
  )
}

#' @rdname residuals.multievent_fit
#' @export
fitted.multievent_fit <- function(object, type = c("probability", "count"), ...) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("probability", "count"))
  record_counts(object, expected = type == "count")[[type]]
}

#' Each record's probability, and how many animals had its history and should have
#' @param fit A fit of either kind.
#' @param expected Flag: is the expected count wanted?
#' @return As `history_counts()`, by record of its data.
#' @noRd
record_counts <- function(fit, expected = TRUE) {
  plan <- fit_plan(fit)
  counts <- history_counts(plan, fit_points(fit))
  if (expected) {
    model <- plan_model(plan)
    data <- plan_data(plan)
    check_covariates_given(plan)
    check_covariates_outlast(data, model)
    if (!is.null(model[["final"]])) {
      check_visits_known(data, deadly_events(model, data))
      counts <- checked_counts(plan, counts$probability)
    }
  }
  lapply(counts, function(values) `names<-`(c(by_record(plan, cbind(values))), fit_data(fit)$id))
}

#' Refuse covariates that would sort animals by their fates, because they are missing once a history ends
#' @param data Histories.
#' @param model A model.
#' @noRd
check_covariates_outlast <- function(data, model) {
  used <- intersect(model_symbols(model), names(data$varying))
  fates <- if (length(used) > 0L) record_fates(data, deadly_events(model, data))
  for (name in used) {
    values <- data$varying[[name]]
    after_end <- (fates$died | data$removed) & col(values) >= fates$checked & col(values) < length(data$times)
    known_for_others <- (colSums(!is.na(values)) > 0L)[col(values)]
    if (!has_many_values(c(values)) && any(is.na(values) & after_end & known_for_others)) {
      abort(
        "covariate", "Expected counts need `", name, "` after each death or removal too. There it is ",
        "missing, so it is not known which animals could have had the same history."
      )
    }
  }
}
