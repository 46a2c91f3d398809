# A mortality model again, with its predictors on the scale where additive causes are independent.

#' Rewrite a mortality model for a timing of its causes
#' @param model A model from `model_mortality()`.
#' @param timing String: "in turn" or "together".
#' @param first String: the cause that acts first.
#' @return A model with the same parameters and formulas. For "together" the mortalities' predictors are
#'   log hazards. For "in turn" the other mortalities are among those that survive `first`.
#' @noRd
timed_model <- function(model, timing, first) {
  model$links[model$rates] <- if (timing == "together") "cloglog" else "logit"
  if (timing == "together") {
    return(model)
  }
  n <- length(model$states)
  own <- match(first, model$states)
  others <- setdiff(2:(n - 1L), own)
  steps <- list(
    first = sparse_pattern(n, n, list("*", 1L, 1L), list(paste0("m_", first), 1L, own), list("*", 2:n, n)),
    others = sparse_pattern(n, n, list("*", 1:n, 1:n), list(paste0("m_", model$states[others]), 1L, others))
  )
  model$patterns$transition <- read_stage(steps, "transition", model$states, model$states)
  model$derived <- list()
  model
}

#' Sample a fit's model again, on the scale of a timing
#'
#' An ML fit is sampled too. Its correlation often lies at -1 or 1, where the curvature understates the doubt.
#' @param fit A fit of `model_mortality()`.
#' @param recovery Number at which to fix the recovery rate of `first`, or `NULL` to leave it as it is.
#' @inheritParams timed_model
#' @inheritParams fit_mcmc
#' @return An MCMC fit of `timed_model()`, with the same data, priors and chains: `fit`, if it is one.
#' @noRd
timed_fit <- function(fit, timing, first, threads, progress, recovery = NULL) {
  fields <- fit_fields(fit)
  links <- fields$model$links[fields$model$rates]
  # The multinomial logit of a later cause is already its logit among the survivors of the first.
  later <- names(links) != paste0("m_", first)
  kept <- if (timing == "together") links == "cloglog" else links == "logit" & later
  if (all(kept) && is.null(recovery) && is_mcmc(fit)) {
    return(fit)
  }
  if (!all(kept)) check_timing_keeps(fit, names(links)[!kept], timing)
  model <- timed_model(fields$model, timing, first)
  data <- fields$data
  if (is_mcmc(fit)) {
    settings <- given_settings(fit)
  } else {
    # Dividing the log-likelihood by the overdispersion widens the draws as it does the standard errors.
    data$freq <- data$freq / fields$c_hat
    settings <- list(missing = fields$settings$missing %||% "refuse", animal_draws = FALSE)
  }
  if (!is.null(recovery)) {
    model <- with_recovery(model, paste0("r_", first), recovery)
    settings$priors[[paste0("r_", first)]] <- NULL
  }
  arguments <- list(model, data, threads = threads, progress = progress)
  without_notices(do.call(fit_mcmc, c(arguments, settings), quote = TRUE))
}

#' Fix a recovery rate, except where the model says that nothing is reported
#' @param name String: the parameter.
#' @param value Number.
#' @inheritParams timed_model
#' @return A model.
#' @noRd
with_recovery <- function(model, name, value) {
  rules <- lapply(model$fixed, function(rule) {
    rule$values <- rule$values[names(rule$values) != name | rule$values == 0]
    rule
  })
  everywhere <- unclass(do.call(fixed, `names<-`(list(value), name)))
  model$fixed <- c(list(everywhere), Filter(function(rule) length(rule$values) > 0L, rules))
  model
}

#' Refuse fixed values and firm priors that would mean something else on the new scale
#' @param moved Character vector: the mortalities whose predictors change their meaning.
#' @inheritParams timed_fit
#' @noRd
check_timing_keeps <- function(fit, moved, timing) {
  model <- fit_model(fit)
  advice <- if (timing == "together") " Or fit the model with the \"cloglog\" link on every mortality."
  values <- unlist(lapply(model$fixed, `[[`, "values"))
  fixed <- unique(names(values)[names(values) %in% model$rates & values > 0])
  if (length(fixed) > 0L) {
    abort(
      "formula", "The fixed value of ", listed(fixed), " would change the meaning of the other mortalities ",
      "on the scale of this timing. Estimate it.", advice
    )
  }
  for (part in if (is_mcmc(fit)) fit_priors(fit)$fixed) {
    affected <- any(part$parameters %in% moved) && part$prior$family == "normal"
    if (affected && is_firm_prior(part, fit_plan(fit))) {
      abort(
        "prior", "The firm prior on `", part$name, "` would mean other mortalities on the scale of this ",
        "timing. Give it a standard deviation of ", firm_prior_sd[["predictor"]], " or more.", advice
      )
    }
  }
}
