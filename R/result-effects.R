# What a fit says of the levels of its random effects.

#' Random effects
#'
#' Animals differ, and so do years and sites. A random effect gives each its own departure on the scale of
#' the link, drawn from a normal distribution, and estimates the standard deviation of those departures.
#' Both [fit_ml()] and [fit_mcmc()] take them, on any parameter of any model.
#'
#' * `(1 | time)`, `(1 | animal)` and `(1 | site)` give an effect to each level, and `(1 | state:time)` to
#'   each combination.
#' * `(Age | animal)` gives an effect and a slope, which are correlated. With `(Age || animal)` they are
#'   independent, and `(0 + Age | animal)` is the slope alone. Centre a covariate before you give it a slope.
#' * Effects with one label are correlated across formulas, as in `(1 | year | time)`.
#'
#' The coefficients are named like `sd_time[phi]`, `sd_animal[phi:Age]` and `cor_time[phi,p]`.
#'
#' # Results
#'
#' * `estimates(fit, "sd_time[phi]")` and `confint()` give a standard deviation with its interval. For an ML
#'   fit that is the profile-likelihood interval, which may start at 0.
#' * `estimates(fit)` gives each year's own value, drawn towards the mean, for an animal whose effect is 0.
#' * `estimates(fit, effects = "typical")` puts all effects at 0: half of the animals or years lie above that.
#'   `effects = "mean"` gives the mean over animals and years, which is nearer to one half. That is the mean
#'   among animals as they are marked. The frail die first, so the mean among survivors rises with age.
#' * `ranef()` gives the effects themselves, and `predict()` takes a level, or an `animal`, in `newdata`.
#' * `anova()` tests whether an effect is needed, and allows for a standard deviation of 0 being the end of
#'   its range. For AIC each standard deviation and correlation counts as one parameter.
#' * `simulate()` and the bootstrap draw new effects of animals. From an ML fit they draw new years and sites
#'   too.
#'
#' # Methods and limits
#'
#' **Effects of animals** are integrated out by quadrature, in both kinds of fit. Each fit checks the
#' quadrature against a finer one, and refines it until the deviance is right to about 0.001 (0.05 for MCMC).
#' Any factor in which each animal has its own level, such as a ring number, counts as `animal`. [fit_ml()]
#' takes up to three effects for each animal, and not under the log or identity link. [fit_mcmc()] integrates
#' up to two, and otherwise samples them all, which is slower. Where the data put no upper limit on the
#' standard deviation, the likelihood intervals of other values are approximate, and can take seconds.
#'
#' **Shared levels**, such as years and sites, are integrated out by Laplace's approximation in [fit_ml()]: up
#' to 400 levels, and any number of one factor that animals belong to, such as nests. It is very good where a
#' level has dozens of animals, but makes the standard deviation too small where it has two or three. So a
#' factor with up to ten animals a level goes by quadrature, unless animals need that too; the fit then warns
#' if there are fewer than five. With fewer than about ten levels, ML itself makes a standard deviation
#' somewhat too small. Where the data leave a level with two likely values, as they can for deaths that are
#' never seen, the approximation has false peaks. Starts that end on one are set aside, and the fit warns if
#' all do. [fit_mcmc()] samples the levels, and has none of these faults.
#'
#' @param object A fit, from [fit_ml()] or [fit_mcmc()].
#' @param level Number: the level of the intervals.
#' @param ... Not used.
#' @return `ranef()` returns a data frame with a row for each effect: its `group`, `parameter` and `level`,
#'   and on the scale of the link its `estimate`, `se`, `lower` and `upper`. For an MCMC fit they summarise
#'   the posterior. For an ML fit a shared level is at its mode, with an error that includes that of the
#'   parameters; an animal's effect is its mean and standard deviation given the estimates.
#' @name random-effects
#' @aliases ranef
#' @importFrom nlme ranef
#' @rawNamespace export(ranef)
#' @export
#' @examples
#' # Simulated animals that differ in survival, in years that differ too
#' model <- model_cjs(phi ~ (1 | animal) + (1 | time))
#' simulated <- simulate(model,
#'   parameters = list(phi = 0.7, p = 0.8, "sd_animal[phi]" = 1, "sd_time[phi]" = 0.5),
#'   releases = rep(100, 12), seed = 1
#' )
#' fit <- fit_ml(model, simulated, starts = 3)
#' estimates(fit, c("sd_animal[phi]", "sd_time[phi]"))
#' estimates(fit, "phi", effects = "typical")
#' estimates(fit, "phi", effects = "mean")
#' head(ranef(fit))
#' anova(update(fit, phi ~ (1 | time)), fit)
ranef.multievent_fit <- function(object, level = 0.95, ...) {
  check_no_dots(...)
  level <- check_level(level)
  plan <- fit_plan(object)
  if (length(spread_names(plan)) == 0L) abort("argument", "This model has no random effects.")
  shared <- if (length(shared_blocks(plan)) > 0L) {
    table <- join_columns(lapply(shared_blocks(plan), level_table))
    c(table, summarise_effects(object, shared_effects(object, table$column), level))
  }
  own <- if (length(own_blocks(plan)) > 0L) {
    table <- own_effect_table(plan)
    c(table, summarise_effects(object, animal_effects(object, table), level))
  }
  columns <- c("group", "parameter", "level", setdiff(result_columns, "status"))
  new_frame(join_columns(list(shared[columns], own[columns])))
}

#' @param fit A fit of either kind.
#' @param found List from `shared_effects()` or `animal_effects()`.
#' @inheritParams ranef.multievent_fit
#' @return List of `estimate`, `se`, `lower` and `upper`.
#' @noRd
summarise_effects <- function(fit, found, level) {
  if (is_mcmc(fit)) {
    return(summarise_draws(found$values, level))
  }
  summary <- list(estimate = c(found$values), se = sqrt(found$variance))
  c(summary, wald_limits(summary$estimate, summary$se, "real", level))
}

#' What is known of some shared levels
#' @param columns Integer vector: their places among the plan's coefficients.
#' @inheritParams summarise_effects
#' @return List of the `values`, effects by `fit_points()`. For an ML fit also of their `variance`.
#' @noRd
shared_effects <- function(fit, columns) {
  # Errors that stand in shared columns still give each level's own variance.
  root <- if (!is_mcmc(fit)) covariance_root(`[[<-`(fit, "level_errors", fit$level_errors["root"]))
  list(
    values = fit_points(fit)[columns, , drop = FALSE],
    variance = if (!is.null(root)) rowSums(root[columns, , drop = FALSE]^2)
  )
}

#' What is known of some animals' own effects
#' @param wanted List of the `animal` and the `column` of each effect, as in `own_effect_table()`.
#' @inheritParams summarise_effects
#' @return As `shared_effects()`. For an ML fit it also has a function for the `covariance` of two vectors of
#'   them, pair by pair.
#' @noRd
animal_effects <- function(fit, wanted) {
  plan <- fit_plan(fit)
  table <- own_effect_table(plan)
  row <- match(paste(wanted$animal, wanted$column), paste(table$animal, table$column))
  if (is_mcmc(fit)) {
    kept <- length(sampled_columns(plan)) + row
    draws <- if (max(kept) <= ncol(fit[[1L]])) {
      all_draws(fit, kept)
    } else {
      with_seed(1L, draw_animal_effects(fit, fit_points(fit)))[, row, drop = FALSE]
    }
    return(list(values = t.default(draws)))
  }
  choices <- plan_choices(plan, fit_point(fit))
  chance <- unname(rowsum.default(choices$chance, choices$of))[table$history[row], , drop = FALSE]
  mean <- rowSums(chance * choices$points[wanted$column, , drop = FALSE])
  apart <- sqrt(chance) * (choices$points[wanted$column, , drop = FALSE] - mean)
  covariance <- function(i, j) rowSums(apart[i, , drop = FALSE] * apart[j, , drop = FALSE])
  list(values = cbind(mean), variance = covariance(TRUE, TRUE), covariance = covariance)
}

#' A quantity of a fit, which may be for animals that `newdata` names
#' @inheritParams population_quantity
#' @inheritParams summarise_effects
#' @return A quantity. With named animals in an ML fit, it has the `variance` that their effects add.
#' @noRd
fit_quantity <- function(fit, name, newdata = NULL, per = "unit", effects = "levels") {
  named <- with_named_animals(fit_plan(fit), newdata)
  quantity <- if (effects == "levels" || is_census_quantity(plan_model(named$plan), name)) {
    plan_quantity(named$plan, name, newdata, per)
  } else {
    population_quantity(named$plan, name, newdata, per, effects)
  }
  if (length(named$animal) > 0L) given_animals(quantity, fit, named, animal_effects(fit, named)) else quantity
}

#' Let a quantity of named animals take the fit's own coefficients
#' @param quantity A quantity from a plan of `with_named_animals()`, or its `typical` part.
#' @param named List from `with_named_animals()`.
#' @param found List from `animal_effects()`.
#' @inheritParams summarise_effects
#' @return A quantity.
#' @noRd
given_animals <- function(quantity, fit, named, found) {
  wide <- quantity
  means <- rowMeans(found$values)
  quantity$value <- function(at) {
    at <- coefficient_columns(at)
    effects <- if (ncol(at) == ncol(found$values)) found$values else matrix(means, length(means), ncol(at))
    wide$value(rbind(at, effects))
  }
  quantity$gradient <- function(at) wide$gradient(c(at, means))[, seq_along(at), drop = FALSE]
  quantity$pieces <- NULL
  if (!is_mcmc(fit)) {
    slopes <- wide$gradient(c(fit_point(fit), means))[, -seq_along(fit_point(fit)), drop = FALSE]
    effects <- data.frame(animal = named$animal, i = seq_along(means))
    pairs <- merge(effects, effects, by = "animal")
    products <- slopes[, pairs$i.x, drop = FALSE] * slopes[, pairs$i.y, drop = FALSE]
    quantity$variance <- function(point) c(products %*% found$covariance(pairs$i.x, pairs$i.y))
  }
  if (!is.null(wide$typical)) quantity$typical <- given_animals(wide$typical, fit, named, found)
  quantity
}
