# The analysis of deviance: how much of the variation between years a covariate explains.

#' How much of the variation between years a covariate explains
#'
#' The analysis of deviance (ANODEV) of Skalski et al. (1993) compares three models of a parameter: constant
#' over time, following a covariate of the occasions, and free at each occasion. `anodev()` takes the second,
#' and fits the other two.
#'
#' *R* squared is the share of the fall in deviance, from the constant to the free model, that the covariate
#' achieves. The *F* test holds that part against the rest, so its replicates are the years. A plain
#' likelihood-ratio test would take any variation between years for an effect of the covariate. c-hat cancels
#' from both. The slope's standard error and interval are widened in the same way, so they agree with the
#' test.
#'
#' Only the terms that use the covariate are changed: `phi ~ sex + rain` is held against `phi ~ sex` and
#' `phi ~ sex + time`.
#'
#' # When a random year effect is the better test
#'
#' ANODEV takes all years as equally informative, and *R* squared counts sampling error as variation, so it is
#' too low when the yearly estimates are imprecise. Prefer `phi ~ rain + (1 | time)`, tested by `anova()`
#' against `phi ~ (1 | time)`, if the numbers marked differ a lot between years, if some yearly estimates are
#' on the boundary or not identifiable, or if you want the share of the true variation: that is 1 less the
#' ratio of the two fits' variances. With fewer than about ten years that test rejects too often, and ANODEV
#' is safer.
#'
#' @param fit A fit from [fit_ml()], in which a parameter follows a covariate of the occasions.
#' @param parameter String: the parameter. By default the only one that has such a covariate.
#' @param covariate Character vector: the covariates to test together; `"Time"` is a trend. By default all
#'   that the parameter has.
#' @param level Number: the level of the intervals.
#' @return A list of class `multievent_anodev`: the `parameter` and `covariate`; `models`, a data frame of
#'   each one's `formula`, `deviance` and `rank`; `slopes`, of each `term` with its `estimate`, `se`, `lower`
#'   and `upper` on the scale of the link; `r_squared`; and the test's `statistic`, `df1`, `df2` and
#'   `p_value`.
#' @references Skalski, J. R., Hoffmann, A. and Smith, S. G. (1993) Testing the significance of individual-
#'   and cohort-level covariates in animal survival studies. In *Marked Individuals in the Study of Bird
#'   Population*, 9-28. Birkhaeuser.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' # The river flooded in the second and third years
#' floods <- data.frame(flood = c(0, 1, 1, 0, 0, 0))
#' dippers <- as_histories(example_histories("dipper"), occasions = floods)
#' anodev(fit_ml(model_cjs(phi ~ flood), dippers))
anodev <- function(fit, parameter = NULL, covariate = NULL, level = 0.95) {
  check_ml_fit(fit)
  level <- check_level(level)
  dated <- c("Time", names(fit_data(fit)$occasions))
  spec <- dated_formula(fit$model, parameter, covariate, dated)
  covariate <- covariate %||% intersect(all.vars(spec$rhs), dated)
  local_progress("Fitting")
  fits <- lapply(anodev_sides(spec, covariate), function(rhs) {
    model <- fit$model
    formulas <- replace_formulas(model$formulas, list(`[[<-`(spec, "rhs", rhs)))
    model$formulas <- complete_formulas(formulas, model$parameters)
    warn_if_unconverged(with_seed(1L, refit(fit, model)))
  })
  fits <- on_equal_terms(list(constant = fits$constant, covariate = fit, free = fits$free))
  formula <- vapply(
    fits, function(one) format_formula(parameter_formula(one$model, spec$parameters[[1L]])), ""
  )
  deviance <- vapply(fits, stats::deviance, 0)
  rank <- vapply(fits, model_rank, 0)
  df <- diff(unname(rank))
  if (any(df < 1)) {
    abort(
      "formula", "There is nothing to test: the models that are constant, follow ", listed(covariate),
      ", and are free over time have ", toString(rank), " parameters."
    )
  }
  fall <- pmax(-diff(unname(deviance)), 0)
  left_over <- fall[[2L]] / df[[2L]]
  statistic <- fall[[1L]] / df[[1L]] / left_over
  term <- setdiff(names(fit$coefficients), names(fits$constant$coefficients))
  estimate <- unname(fit$coefficients[term])
  se <- unname(sqrt(diag(stats::vcov(fit))[term] / fit$c_hat * left_over))
  half <- stats::qt((1 + level) / 2, df[[2L]]) * se
  result <- list(
    parameter = spec$parameters, covariate = covariate, level = level,
    models = data.frame(model = names(fits), formula, deviance, rank, row.names = NULL),
    slopes = data.frame(term, estimate, se, lower = estimate - half, upper = estimate + half),
    r_squared = fall[[1L]] / sum(fall), statistic = statistic, df1 = df[[1L]], df2 = df[[2L]],
    p_value = stats::pf(statistic, df[[1L]], df[[2L]], lower.tail = FALSE)
  )
  structure(result, class = "multievent_anodev")
}

#' Find the formula of a parameter
#' @param model A model.
#' @param parameter String.
#' @return Its spec, as from `read_formula()`.
#' @noRd
parameter_formula <- function(model, parameter) {
  Find(function(spec) parameter %in% spec$parameters, model$formulas)
}

#' Find the formula that `anodev()` is about
#' @param model A model.
#' @param dated Character vector: the covariates of the occasions.
#' @inheritParams anodev
#' @return Its spec, as from `read_formula()`.
#' @noRd
dated_formula <- function(model, parameter, covariate, dated) {
  wanted <- check_among(covariate, "covariate", dated, "covariates of the occasions")
  specs <- model$formulas
  if (!is.null(parameter)) {
    specs <- list(parameter_formula(model, check_choice(parameter, "parameter", model$parameters)))
  }
  specs <- Filter(function(spec) any(all.vars(spec$rhs) %in% wanted), specs)
  if (length(specs) != 1L || !all(covariate %in% all.vars(specs[[1L]]$rhs))) {
    abort(
      "formula", "anodev() needs one parameter that follows ", listed(wanted), ". ",
      if (length(specs) > 1L) "Several do: name the `parameter`." else "Fit such a model first."
    )
  }
  spec <- specs[[1L]]
  if (any(c("time", dated) %in% unlist(lapply(formula_terms(spec)$effects, `[[`, "symbols")))) {
    abort(
      "formula", "`", format_formula(spec), "` has a random effect of the years, which already allows ",
      "for their variation. Test the covariate with anova(), against the same model without it."
    )
  }
  spec
}

#' The right sides of the constant and the free model
#' @param spec List from `dated_formula()`.
#' @inheritParams anodev
#' @return List of two expressions: without the terms that use the covariate, and with `time` added for it.
#' @noRd
anodev_sides <- function(spec, covariate) {
  terms <- formula_terms(spec)
  uses <- vapply(terms$variables, function(expr) any(all.vars(expr) %in% covariate), NA)
  join <- function(operator, parts) Reduce(function(a, b) call(operator, a, b), parts)
  tested <- Filter(function(used) any(used & uses), asplit(terms$factors > 0L, 2L))
  removed <- lapply(tested, function(used) join(":", terms$variables[used]))
  freed <- lapply(tested, function(used) {
    others <- setdiff(unlist(lapply(terms$variables[used & uses], all.vars)), c(covariate, names(spec$scope)))
    join(":", c(terms$variables[used & !uses], lapply(others, as.symbol), quote(time)))
  })
  constant <- join("-", c(spec$rhs, removed))
  sides <- list(constant = constant, free = join("+", c(constant, freed)))
  lapply(sides, function(rhs) stats::update.formula(~1, call("~", rhs))[[2L]])
}
