# Draws for the packages posterior, tidybayes and bayesplot.

#' Posterior draws on the natural scale
#'
#' An MCMC fit holds coefficients on the scale of the link. This gives the draws of survival, detection and
#' the rest themselves, in a form that coda, posterior, bayesplot and tidybayes take.
#'
#' A column is named by its parameter and the values of its variables, in the order of [estimates()]:
#' `phi[F,1983]`. So `tidybayes::spread_draws(draws, phi[sex, time])` makes a long table. Spaces and commas
#' within a value become `_`. Fixed values are left out.
#'
#' `posterior::as_draws_rvars()`, on these draws or on the fit, gives a labelled array for each parameter.
#' Call it on them directly: after another conversion, posterior takes a year for a position.
#'
#' @param fit A fit from [fit_mcmc()].
#' @inheritParams estimates
#' @return A coda [mcmc.list][coda::mcmc.list].
#' @seealso [bayes-methods]
#' @export
#' @examples
#' model <- model_mortality(fixed(r_natural = 0, r_hunting = 0.76), causes = c("hunting", "natural"))
#' set.seed(1)
#' draws <- estimate_draws(fit_mcmc(model, boar_simulated), c("survival", "m_hunting"))
#' summary(draws)
estimate_draws <- function(fit, parameter = NULL, newdata = NULL, per = c("unit", "interval")) {
  settings <- fit_fields(fit, "mcmc")$settings
  plan <- fit_plan(fit)
  per <- check_choice(per, "per", c("unit", "interval"))
  if (!is.null(newdata)) parameter <- parameter %||% quantities_varying_by(plan, newdata)
  draws <- do.call(cbind, lapply(unique(check_quantity_names(parameter, plan)), function(name) {
    quantity <- fit_quantity(fit, name, check_newdata(newdata), per)
    warn_of_status(quantity, judge_quantity(fit, quantity)$status)
    values <- quantity_draws(quantity, fit_points(fit))
    if (quantity$scale == "probability") check_proper(values)
    shown <- quantity$table[!names(quantity$table) %in% made_columns(list(plan))]
    parts <- lapply(unname(shown), function(column) {
      gsub("[, ]+", "_", gsub("[][()]", "", if (is.double(column)) signif(column, 8L) else column))
    })
    index <- if (length(parts) > 0L) paste0("[", do.call(paste, c(parts, sep = ",")), "]")
    t(`rownames<-`(values, paste0(name, index)))[, !quantity$fixed, drop = FALSE]
  }))
  if (ncol(draws) == 0L) abort("argument", "There are no draws: these parameters are all fixed.")
  draws <- draws[, !duplicated(colnames(draws)) | !duplicated(t(draws[1:2, , drop = FALSE])), drop = FALSE]
  twice <- colnames(draws)[duplicated(colnames(draws))]
  if (length(twice) > 0L) abort("newdata", "Two different values would both be named `", twice[[1L]], "`.")
  `class<-`(as_chains(draws, settings), c("multievent_draws", "mcmc.list"))
}

#' Checks and criteria of an MCMC fit, with loo and bayesplot
#'
#' `loo::loo(fit)` and `loo::waic(fit)` take each animal as one observation: see [history_loglik()].
#'
#' `bayesplot::pp_check(fit)` simulates the study from posterior draws, and draws the observed counts among
#' the simulated ones. With `type = "occasions"`, the default, these are the animals encountered again at
#' each occasion. With `type = "encounters"` they are the animals encountered once, twice and so on, which
#' shows unequal detection. `nsim` is the number of simulations, 100 by default, and other arguments go to
#' [bayesplot::ppc_intervals()]. For tests, see [goodness_of_fit()].
#'
#' @name bayes-methods
#' @aliases pp_check waic
#' @seealso [estimate_draws()]
#' @examplesIf nzchar(system.file(package = "bayesplot")) && nzchar(system.file(package = "loo"))
#' model <- model_mortality(fixed(r_natural = 0, r_hunting = 0.76), causes = c("hunting", "natural"))
#' set.seed(1)
#' fit <- fit_mcmc(model, boar_simulated, draws = 500)
#' loo::waic(fit)
#' bayesplot::pp_check(fit, nsim = 30)
NULL

#' @exportS3Method loo::waic
waic.multievent_mcmc <- function(x, ...) loo::waic(history_loglik(x), ...) # nolint: object_name_linter.

#' @exportS3Method bayesplot::pp_check
pp_check.multievent_mcmc <- function(object, # nolint: object_name_linter.
                                     type = c("occasions", "encounters"), nsim = 100, ...) {
  by_occasion <- check_choice(type, "type", c("occasions", "encounters")) == "occasions"
  data <- fit_data(object)
  if (data$m_array) {
    abort("data", "An m-array holds no whole histories to simulate. Use goodness_of_fit(), or m_array().")
  }
  # Encounters that the model takes as given would only flatter it.
  given <- if (fit_model(object)$reversed) "last" else "first"
  count <- function(data) {
    seen <- !is.na(data$events) & data$events > 0L
    if (!by_occasion) {
      return(weighted_tally(rowSums(seen), data$freq, ncol(seen)))
    }
    seen[cbind(seq_len(nrow(seen)), encounter_span(data$events)[[given]])] <- FALSE
    colSums(seen * data$freq)
  }
  observed <- count(data)
  simulated <- t(vapply(stats::simulate(object, check_count(nsim, "nsim", min = 2L)), count, observed))
  shown <- observed + colSums(simulated) > 0
  x <- if (by_occasion) data$times else seq_along(observed)
  bayesplot::ppc_intervals(observed[shown], simulated[, shown, drop = FALSE], x[shown], ...) + ggplot2::labs(
    x = if (by_occasion) time_title(x) else "Encounters of an animal",
    y = if (by_occasion) "Animals encountered again" else "Animals"
  )
}

#' Draws as one labelled array for each parameter, since posterior would take a year for a position
#' @param x An MCMC fit, or draws from `estimate_draws()`.
#' @param ... Not used.
#' @return A `draws_rvars` object.
#' @rawNamespace S3method(posterior::as_draws_rvars, multievent_draws, named_rvars)
#' @rawNamespace S3method(posterior::as_draws_rvars, multievent_mcmc, named_rvars)
#' @noRd
named_rvars <- function(x, ...) {
  warn_of_dots(...)
  draws <- do.call(rbind, lapply(unclass(x), unclass))
  variable <- sub("\\[.*", "", colnames(draws))
  columns <- split(colnames(draws), factor(variable, unique(variable)))
  posterior::as_draws_rvars(lapply(columns, function(columns) {
    inside <- in_brackets(columns)
    # A coefficient's name may hold commas of its own.
    labels <- do.call(rbind, if (is_mcmc(x)) as.list(inside) else strsplit(inside, ",", fixed = TRUE))
    by <- lapply(seq_len(ncol(labels)), function(k) factor(labels[, k], unique(labels[, k])))
    place <- tapply(columns, by, `[[`, 1L)
    names <- if (!identical(inside, columns)) c(list(NULL), dimnames(place))
    values <- array(draws[, match(place, colnames(draws))], c(nrow(draws), dim(place)), names)
    posterior::rvar(values, nchains = length(x))
  }))
}
