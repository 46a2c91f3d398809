# The formulas and fixed values of a model, as the user gives them.

#' Fix parameters at known values
#'
#' Goes among a model's formulas. A fixed cell is not estimated. In a row with several parameters,
#' the others and the `*` share what the fixed cells leave. Where two calls cover the same cell, the
#' later one holds.
#'
#' The package stringr has a `fixed()` too. Within the call that makes or updates a model, this one is used
#' whichever was attached last. Elsewhere, as in `rule <- fixed(p = 0)`, write `multievent::fixed()`.
#'
#' @param ... Named numbers from 0 to 1: a parameter and its value. A rate is per unit of time.
#' @param where A condition on the variables of [formulas], such as `Age < 4` or
#'   `state == "B" & time == 1990`. By default the value holds everywhere.
#' @return An object for the `...` of a model constructor or of `update()`.
#' @seealso [formulas]
#' @export
#' @examples
#' model_mortality(p ~ time, fixed(p = 0, where = Age < 4), causes = c("power", "other"))
fixed <- function(..., where = NULL) {
  if (missing(where) && is_for_stringr(...)) {
    return(stringr::fixed(...))
  }
  if (is.null(...names()) || !all(nzchar(...names(), keepNA = TRUE) %in% TRUE)) {
    abort(
      "formula", "fixed() takes parameters by name, and a condition as `where`: ",
      "`fixed(p = 0, where = Age < 4)`."
    )
  }
  values <- check_fixed_values(list(...))
  where <- substitute(where)
  if (is.character(where)) abort("formula", "`where` is a condition such as `Age < 4`, without quotes.")
  if (isTRUE(where)) where <- NULL
  scope <- if (!is.null(where)) capture_scope(call("I", where), parent.frame()) else list()
  rule <- list(values = values, where = where, scope = scope)
  class(rule) <- "multievent_fixed"
  rule
}

#' @param values List: the dots of `fixed()`.
#' @return Named double vector.
#' @noRd
check_fixed_values <- function(values) {
  if (anyDuplicated.default(names(values))) {
    abort("formula", "fixed() has two values for `", names(values)[duplicated(names(values))][[1L]], "`.")
  }
  for (k in seq_along(values)) {
    if (!is_number(values[[k]]) || values[[k]] < 0 || values[[k]] > 1) {
      abort("formula", "The fixed value of `", names(values)[[k]], "` must be one number from 0 to 1.")
    }
  }
  vapply(values, as.double, 0)
}

#' Sort a constructor's dots into formulas and fixed values
#' @param items List, maybe nested.
#' @return List of `formulas` (each `parameters`, `rhs`, `scope`) and `fixed`.
#' @noRd
read_formulas <- function(items) {
  found <- list(formulas = list(), fixed = list())
  for (k in seq_along(items)) {
    item <- items[[k]]
    name <- names(items)[k] %||% ""
    if (inherits(item, "multievent_fixed")) {
      found$fixed <- c(found$fixed, list(unclass(item)))
    } else if (inherits(item, "formula")) {
      found$formulas <- c(found$formulas, list(read_formula(item, name)))
    } else if (is.list(item) && !is.object(item)) {
      # RMark's way: `phi = list(formula = ~time)`.
      if (nzchar(name) && identical(names(item), "formula")) names(item) <- name
      found <- Map(c, found, read_formulas(item))
    } else if (!is.null(item)) {
      refuse_item(item, name)
    }
  }
  found
}

#' @param item An element of a constructor's dots that is no formula or fixed value.
#' @param name String: its name, or "".
#' @noRd
refuse_item <- function(item, name) {
  if (inherits(item, c("stringr_fixed", "fixed"))) {
    abort("formula", "This fixed() is that of the package stringr. Write `multievent::fixed()`.")
  }
  if (nzchar(name)) {
    known <- is_number(item) && item >= 0 && item <= 1
    hint <- if (known) paste0(" To fix a parameter, write `fixed(", name, " = ", item, ")`.")
    abort("argument", "Unknown argument: `", name, "`.", hint)
  }
  abort(
    "formula", "A model takes formulas such as `phi ~ time` and calls of fixed(), not an object of ",
    "class `", class(item)[[1L]], "`. Its other arguments must be named."
  )
}

#' @param formula Formula.
#' @param name String: its name in the call, which stands for a missing left side.
#' @return List of `parameters`, `rhs` and `scope`.
#' @noRd
read_formula <- function(formula, name) {
  if (length(formula) == 2L && !nzchar(name)) {
    abort("formula", "The formula `", deparse1(formula), "` needs a parameter on its left.")
  }
  left <- if (length(formula) == 3L) formula[[2L]] else as.symbol(name)
  if (!all(called_names(left) == "+") || length(all.vars(left)) == 0L) {
    abort("formula", "The left of `", deparse1(formula), "` must be a parameter, or several joined by `+`.")
  }
  rhs <- formula[[length(formula)]]
  scope <- capture_scope(rhs, environment(formula) %||% baseenv())
  list(parameters = all.vars(left), rhs = rhs, scope = scope)
}

#' @param spec List from `read_formula()`.
#' @return String: the formula as it is written. A phrase of E-SURGE stands in braces.
#' @noRd
format_formula <- function(spec) {
  right <- deparse1(spec$rhs)
  if (!is.null(spec$phrase)) right <- paste0("{", spec$phrase$text, "}", added_to_phrase(spec))
  paste(paste(spec$parameters, collapse = " + "), "~", right)
}

#' @param rule List from `fixed()`.
#' @return String: the call as it is written.
#' @noRd
format_fixed <- function(rule) {
  where <- if (!is.null(rule$where)) paste("where =", deparse1(rule$where))
  paste0("fixed(", paste(c(paste(names(rule$values), "=", rule$values), where), collapse = ", "), ")")
}

#' Check that formulas and fixed values name the model's parameters, each formula its own
#' @param given List from `read_formulas()`.
#' @param parameters Character vector.
#' @noRd
check_formula_parameters <- function(given, parameters) {
  refuse <- function(unknown, where) {
    abort(
      "formula", "`", where, "` names ", listed(unknown), ", which is not a parameter of this model. ",
      "Its parameters are ", listed(parameters, 30L), "."
    )
  }
  taken <- character()
  for (spec in given$formulas) {
    unknown <- spec$parameters[!spec$parameters %in% parameters]
    if (length(unknown) > 0L) refuse(unknown, format_formula(spec))
    if (any(spec$parameters %in% taken)) {
      abort("formula", "There are two formulas for ", listed(intersect(spec$parameters, taken)), ".")
    }
    taken <- c(taken, spec$parameters)
  }
  for (rule in given$fixed) {
    unknown <- setdiff(names(rule$values), parameters)
    if (length(unknown) > 0L) refuse(unknown, format_fixed(rule))
  }
}

#' Give every parameter a formula, in the order of the patterns
#' @param formulas List of specs from `read_formula()`.
#' @param parameters Character vector.
#' @param defaults Named list of right sides other than `1`.
#' @return List of specs.
#' @noRd
complete_formulas <- function(formulas, parameters, defaults = list()) {
  taken <- unlist(lapply(formulas, `[[`, "parameters"))
  for (name in parameters[!parameters %in% taken]) {
    formulas <- c(formulas, list(list(parameters = name, rhs = defaults[[name]] %||% 1, scope = list())))
  }
  position <- vapply(formulas, function(spec) min(match(spec$parameters, parameters)), 0L)
  formulas[match(seq_along(parameters), position, 0L)]
}

#' Put new formulas in the place of old ones; a `.` stands for the old right side
#' @param old,new Lists of specs from `read_formula()`.
#' @return List of specs.
#' @noRd
replace_formulas <- function(old, new) {
  new <- lapply(new, function(spec) {
    if ("." %in% all.vars(spec$rhs)) {
      before <- Find(function(other) spec$parameters[[1L]] %in% other$parameters, old)
      spec$rhs <- stats::update.formula(call("~", before$rhs), call("~", spec$rhs))[[2L]]
      spec$scope <- c(spec$scope, before$scope[setdiff(names(before$scope), names(spec$scope))])
      spec <- inherit_phrase(spec, before)
    }
    spec
  })
  taken <- unlist(lapply(new, `[[`, "parameters"))
  old <- lapply(old, function(spec) `[[<-`(spec, "parameters", setdiff(spec$parameters, taken)))
  c(new, Filter(function(spec) length(spec$parameters) > 0L, old))
}
