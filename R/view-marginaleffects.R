# Methods for the package marginaleffects, and for insight, through which it reads a model.
# `.onLoad()` names the class of fits in the option where marginaleffects looks for it.

#' The quantity that the running call of marginaleffects is for
#'
#' It asks for a model's data without passing on its arguments, so they are read from its frame.
#' @param fit A fit of either kind.
#' @return String.
#' @noRd
marginal_quantity <- function(fit) {
  for (n in seq_len(sys.nframe())) {
    caller <- sys.function(n)
    theirs <- environmentName(environment(caller)) == "marginaleffects"
    if (theirs && all(c("type", "...") %in% names(formals(caller)))) {
      frame <- sys.frame(n)
      k <- match("parameter", eval(quote(...names()), frame))
      return(asked_quantity(fit, frame$type, if (!is.na(k)) eval(call("...elt", k), frame)))
    }
  }
  one_quantity(fit, NULL)
}

#' The quantity that a user named to marginaleffects
#' @param type,parameter Strings or `NULL`: the two ways to name a quantity to marginaleffects.
#' @inheritParams marginal_quantity
#' @return String.
#' @noRd
asked_quantity <- function(fit, type, parameter) {
  names <- unique(c(parameter, setdiff(type, "response")))
  one_quantity(fit, if (length(names) > 0L) names)
}

#' @exportS3Method insight::get_data
get_data.multievent_fit <- function(x, ...) { # nolint: object_name_linter.
  frame <- quantity_frame(fit_plan(x), marginal_quantity(x))
  new_frame(if (length(frame) > 0L) frame else list(record = 1L))
}

#' @exportS3Method insight::find_predictors
find_predictors.multievent_fit <- function(x, ..., flatten = FALSE) { # nolint: object_name_linter.
  names <- names(insight::get_data(x, ...))
  if (flatten) names else list(conditional = names)
}

#' @exportS3Method marginaleffects::get_coef
get_coef.multievent_fit <- function(model, ...) { # nolint: object_name_linter.
  point <- attr(model, "moved") %||% central_point(model)
  `names<-`(point, coefficient_names(fit_plan(model)))
}

#' @exportS3Method marginaleffects::set_coef
set_coef.multievent_fit <- function(model, coefs, ...) { # nolint: object_name_linter.
  `attr<-`(model, "moved", coefs)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.multievent_fit <- function(model, vcov = NULL, ...) { # nolint: object_name_linter.
  if (is_mcmc(model) || isFALSE(vcov)) {
    return(NULL)
  }
  if (!is.null(vcov) && !isTRUE(vcov)) abort("argument", "`vcov` must be TRUE or FALSE. See adjust_c_hat().")
  names <- coefficient_names(fit_plan(model))
  `dimnames<-`(sampling_covariance(model, diag(length(names))), list(names, names))
}

#' @exportS3Method marginaleffects::get_predict
get_predict.multievent_fit <- function(model, newdata, type = NULL, ..., # nolint: object_name_linter.
                                       parameter = NULL) {
  name <- asked_quantity(model, type, parameter)
  grid <- as.data.frame(newdata)
  kind <- group_ids(grid[!startsWith(names(grid), "rowid")], nrow(grid))
  quantity <- grid_quantity(fit_plan(model), name, check_newdata(grid)[group_firsts(kind), , drop = FALSE])
  if (length(quantity$fixed) != length(quantity$rows)) {
    absent <- setdiff(names(quantity$table), names(grid))
    abort("newdata", "`newdata` needs ", listed(absent), ", for `", name, "`.")
  }
  status <- judge_quantity(model, quantity)$status
  moved <- attr(model, "moved")
  if (is.null(moved)) warn_of_status(quantity, status)
  found <- quantity$value(moved %||% fit_points(model))
  if (quantity$scale == "probability" && is.null(moved)) check_proper(found)
  if (!is_mcmc(model)) found[status == "not identifiable", ] <- NA
  values <- found[match(kind, quantity$rows), , drop = FALSE]
  estimate <- if (is_mcmc(model)) apply(values, 1L, stats::median) else c(values)
  result <- data.frame(rowid = grid[["rowid"]] %||% seq_len(nrow(grid)), estimate = estimate)
  `attr<-`(result, "posterior_draws", if (is_mcmc(model)) values)
}
