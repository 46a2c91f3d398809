# What both kinds of fit hold. Users save fits, so their layout is a format: see `format_versions`.
#
# Format 2 adds the resolved design, which `plan_record()` describes. Where the plan's own coefficients are
# not those that users see, `points` has them. An MCMC fit also has one `point` and its `loglik`, for
# `fit_plan()` to check. `dropped` (see `fitted_animals()`), `level_errors` (see `settle_effects()`) and
# `influence` (see `measure_influence()`) may be absent.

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
  terms <- vapply(fields[["terms"]], function(term) is.list(term) && length(term) == 2L, NA)
  if (!isTRUE(sound) || !all(terms)) abort("object", "This fit object is damaged. Fit the model again.")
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
  n_all <- length(fields[["points"]] %||% fields$coefficients)
  errors <- fields[["level_errors"]]
  all(
    is.double(fields$coefficients), !anyNA(fields$coefficients), is_number(fields$loglik),
    is_number(fields$rank), is_number(fields$c_hat), is.data.frame(fields$starts),
    is.double(fields$directions),
    identical(dim(fields$directions), c(n_all, n)), is_complete(fields$information, "double", n),
    is_complete(fields$converged, "logical", 1L),
    is.null(fields$redundancy) || is_sound_redundancy(fields$redundancy, n_all),
    is.null(c(fields$rescaled, fields[["points"]])) || is_complete(fields$points, "double", n_all),
    is.null(errors) || is.double(errors$root) && identical(nrow(errors$root), n_all)
  )
}

#' @param x Any object.
#' @param n Integer: the number of coefficients.
#' @return Flag.
#' @noRd
is_sound_redundancy <- function(x, n) {
  is.list(x) && is_complete(x$at, "double", n) && is.double(x$directions) && identical(nrow(x$directions), n)
}

#' The plan of a fit of either kind, which must give the log-likelihood that the fit was made with
#' @param made The plan that it has just been made from, if any.
#' @inheritParams fit_fields
#' @return A plan.
#' @noRd
fit_plan <- function(fit, made = NULL) {
  fields <- fit_fields(fit)
  kept <- c("version", "model", "data", "terms", "rescaled", "integrals", "loglik")
  record <- c(fields[kept[kept %in% names(fields)]], list(sampled = is_mcmc(fit)))
  record$point <- if (is_mcmc(fit)) fields[["point"]] else fit_point(fit)
  record$names <- as.character(if (is_mcmc(fit)) colnames(fit[[1L]]) else names(fit$coefficients))
  # The draws of effects that were integrated out come last, and may be added later.
  record$names <- record$names[seq_along(record$names) <= fields[["n_sampled"]] %||% Inf]
  remembered("fits", record, 4L, function() made %||% reopen_plan(record))
}

#' The estimates of an ML fit, as its plan and its quantities take them
#' @param fit An ML fit.
#' @return Named double vector.
#' @noRd
fit_point <- function(fit) fit[["points"]] %||% fit[["coefficients"]]

#' @inheritParams fit_fields
#' @return The fit's model.
#' @noRd
fit_model <- function(fit) fit_fields(fit)$model

#' @inheritParams fit_fields
#' @return The fit's histories, in the present format.
#' @noRd
fit_data <- function(fit) check_histories(fit_fields(fit)$data)

#' @inheritParams fit_fields
#' @return Flag: did the search end at a maximum, or do the draws stand for the posterior?
#' @noRd
has_converged <- function(fit) {
  if (is_mcmc(fit)) length(mcmc_problems(fit)) == 0L else fit_fields(fit)$converged
}

unconverged_text <- "The fit has not converged, so these results may mislead. Print it to see why."

#' @inheritParams fit_fields
#' @return `fit`.
#' @noRd
warn_if_unconverged <- function(fit) {
  if (!has_converged(fit)) warn("convergence", unconverged_text)
  fit
}
