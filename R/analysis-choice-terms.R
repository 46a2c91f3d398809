# A model's formulas, and the test of each of their terms.

#' Test each term of a fit
#'
#' `drop1()` fits the model again without each term in turn, and tests the loss as
#' [anova()][anova.multievent_ml] does, with the fit's c-hat. As for a regression, a term stays while it is
#' part of an interaction. Random effects are not dropped.
#'
#' `formula()` gives the formulas of a fit or a model.
#'
#' @param object A fit from [fit_ml()].
#' @param scope The terms to drop: a formula such as `phi ~ sex`, or `~ sex` for every parameter. By default
#'   all that can be.
#' @param test `"Chisq"` or `"LRT"` for the likelihood-ratio test, or `"none"`.
#' @inheritParams anova.multievent_ml
#' @param ... Not used.
#' @return `drop1()` returns a table of class `anova`, with a row for the fit and one for each term: the `Df`
#'   lost, the `Deviance`, the `AIC` (`QAIC` with a c-hat), `Chisq` and `Pr(>Chisq)`.
#'
#'   `formula()` returns a list of formulas, named by their parameters; or the formula of one `parameter`.
#' @importFrom stats drop1
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_cjs(phi ~ time + sex, p ~ sex), example_histories("dipper"))
#' drop1(fit)
#' formula(fit, "phi")
drop1.multievent_ml <- function(object, scope = NULL, test = c("Chisq", "LRT", "none"), replicates = 100,
                                ...) {
  check_no_dots(...)
  tested <- check_choice(test, "test", c("Chisq", "LRT", "none")) != "none"
  local_progress("Dropping terms")
  # Animals that were dropped for lack of a covariate stay out when it goes.
  smaller <- lapply(dropping_formulas(fit_model(object), scope), function(formula) {
    stats::update(object, formula, data = fit_data(object))
  })
  # Fits that take the shares of animals removed as known must take the same ones.
  fits <- share_losses(c(list("<none>" = object), smaller))
  deviance <- vapply(fits, stats::deviance, 0)
  df <- model_rank(object) - vapply(fits, model_rank, 0)
  aic <- deviance / object$c_hat + 2 * vapply(fits, `[[`, 0, "rank")
  table <- data.frame(Df = replace(df, 1L, NA), Deviance = deviance, AIC = aic, row.names = names(fits))
  if (object$c_hat != 1) names(table)[[3L]] <- "QAIC"
  heading <- c("Single term deletions", if (object$c_hat != 1) paste("with c-hat", signif(object$c_hat, 4L)))
  if (tested) table[c("Chisq", "Pr(>Chisq)")] <- NA_real_
  for (k in which(tested & df > 0)) {
    pair <- stats::anova(fits[[k]], fits[[1L]], replicates = replicates)
    table[k, c("Chisq", "Pr(>Chisq)")] <- pair[2L, c("Chisq", "Pr(>Chisq)")]
    simulated <- any(startsWith(attr(pair, "heading"), sparse_heading))
    if (simulated) heading <- c(heading, paste(sparse_heading, names(fits)[[k]]))
  }
  structure(table, heading = c(heading, ""), class = c("anova", "data.frame"))
}

#' The formulas for `update()` that each drop one term
#' @param model A model.
#' @inheritParams drop1.multievent_ml
#' @return List of formulas, named as in "phi: sex".
#' @noRd
dropping_formulas <- function(model, scope) {
  if (!is.null(scope) && !inherits(scope, "formula")) {
    abort("argument", "`scope` must be a formula, such as `phi ~ sex`.")
  }
  labels <- function(rhs) attr(stats::terms.formula(call("~", rhs)), "term.labels")
  unordered <- function(terms) lapply(strsplit(terms, ":", fixed = TRUE), sort)
  asked <- if (!is.null(scope)) labels(scope[[length(scope)]])
  formulas <- dropped <- list()
  for (spec in model$formulas) {
    if (length(scope) == 3L && !any(spec$parameters %in% all.vars(scope[[2L]]))) next
    terms <- stats::drop.scope(stats::terms.formula(call("~", split_effects(spec$rhs, spec)$fixed %||% 1)))
    for (term in terms[is.null(scope) | unordered(terms) %in% unordered(as.character(asked))]) {
      formula <- spec_formula(spec)
      formula[[3L]] <- call("-", quote(.), str2lang(term))
      formulas[[paste0(paste(spec$parameters, collapse = " + "), ": ", term)]] <- formula
      dropped <- c(dropped, unordered(term))
    }
  }
  absent <- asked[!unordered(as.character(asked)) %in% dropped]
  if (length(absent) > 0L) {
    abort(
      "argument", "`scope` names ", listed(absent), ", which is no term of the fit, or is in an interaction."
    )
  }
  formulas
}

#' Turn a model's spec back into a formula
#' @param spec List from `read_formula()`.
#' @return The formula, in an environment with the constants and functions that the model kept for it.
#' @noRd
spec_formula <- function(spec) {
  left <- Reduce(function(a, b) call("+", a, b), lapply(spec$parameters, as.symbol))
  env <- list2env(as.list(scope_environment(spec$scope), all.names = TRUE), parent = globalenv())
  structure(call("~", left, spec$rhs), class = "formula", .Environment = env)
}

#' @rdname drop1.multievent_ml
#' @param x A fit of either kind, or a model.
#' @param parameter String: one parameter.
#' @importFrom stats formula
#' @export
formula.multievent_model <- function(x, parameter = NULL, ...) {
  warn_of_dots(...)
  specs <- check_model(x)$formulas
  if (!is.null(parameter)) {
    if (length(parameter) > 1L) abort("argument", "`parameter` must name one parameter.")
    return(spec_formula(parameter_formula(x, check_choice(parameter, "parameter", x$parameters))))
  }
  names <- vapply(specs, function(spec) paste(spec$parameters, collapse = " + "), "")
  `names<-`(lapply(specs, spec_formula), names)
}

#' @rdname drop1.multievent_ml
#' @export
formula.multievent_fit <- function(x, parameter = NULL, ...) stats::formula(fit_model(x), parameter, ...)
