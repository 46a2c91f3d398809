# Covariates that are missing for some animals, and are summed out: their distributions, and the values that
# they may take.

#' Which covariates of animals have missing values
#' @param symbols Character vector: those to look at.
#' @inheritParams make_plan
#' @return Logical matrix of records by those covariates: is it missing for a record that has animals?
#' @noRd
missing_cells <- function(data, symbols) {
  used <- data$animals[names(data$animals) %in% symbols]
  absent <- vapply(used, function(x) is.na(x) & data$freq > 0, logical(length(data$freq)))
  absent <- matrix(absent, length(data$freq), dimnames = list(NULL, names(used)))
  absent[, colSums(absent) > 0, drop = FALSE]
}

#' Decide the distribution of each covariate that is to be summed out
#'
#' A model's `densities` adds those of the models that it is compared with.
#' @param missing String: the argument of a fit.
#' @inheritParams make_plan
#' @return Character vector named by covariate: "factor" or "normal".
#' @noRd
missing_forms <- function(model, data, missing) {
  symbols <- c(if (missing == "integrate") model_symbols(model), names(model[["densities"]]))
  vapply(as.character(colnames(missing_cells(data, symbols))), function(name) {
    values <- unique(stats::na.omit(data$animals[[name]][data$freq > 0]))
    if (length(values) < 2L) {
      abort("covariate", "`", name, "` has fewer than two values, so nothing shows what the others could be.")
    }
    numeric <- is.numeric(values) && length(values) > 2L
    classes <- numeric && makes_classes(name, model, data)
    if (!numeric || classes) check_few_levels(name, length(values), classes)
    if (numeric && !classes) c(model[["densities"]], `names<-`("normal", name))[[name]] else "factor"
  }, "")
}

#' Evaluate every call within a model's terms that needs nothing but some covariates
#' @param inputs Named list: their values.
#' @param name String: the covariate that a call must use.
#' @inheritParams make_plan
#' @return List of the values.
#' @noRd
inner_values <- function(model, name, inputs) {
  within <- function(expr, scope) {
    if (!is.call(expr) || !name %in% all.vars(expr)) {
      return(list())
    }
    value <- tryCatch(
      suppressWarnings(eval(expr, inputs, scope_environment(scope))), error = function(e) NULL
    )
    calls <- Filter(is.call, as.list(expr)[-1L])
    c(list(value), unlist(lapply(calls, within, scope), recursive = FALSE))
  }
  terms <- model_terms(model, model_layout(model))
  unlist(lapply(terms, function(term) within(term$expr, term$scope)), recursive = FALSE)
}

#' @param name String: a numeric covariate of animals.
#' @inheritParams make_plan
#' @return Flag: does the model use it as a factor, cut it into classes, or fix values by it?
#' @noRd
makes_classes <- function(name, model, data) {
  known <- unclass(data$animals[!is.na(data$animals[[name]]), , drop = FALSE])
  is_class <- function(value) is.logical(value) || is.factor(value) || is.character(value)
  name %in% symbols_of(layout_effects(model_layout(model))) ||
    any(vapply(inner_values(model, name, known), is_class, NA))
}

#' @param n Integer: the covariate's distinct values.
#' @param numeric Flag: is it a number that a term makes classes of?
#' @inheritParams makes_classes
#' @noRd
check_few_levels <- function(name, n, numeric) {
  if (n > most_shared_values) {
    abort(
      "covariate", "`missing = \"integrate\"` sums over at most ", most_shared_values,
      " values of a factor, and `", name, "` has ", n, ".",
      if (numeric) " The model makes classes of it: add those to the data, as a factor, and use that."
    )
  }
}

#' The distributions of the missing covariates, and the values that each may take
#' @param study List from `new_study()`.
#' @inheritParams make_plan
#' @return Named list by covariate of its `form`, the `names` of its parameters, their `start`, the `animals`
#'   that have it, the `values` (the likeliest first), and the `share` of each. The engine has `code` by
#'   record, and `codes` by value. A normal one has a `centre`, `unit` and `spacing`.
#' @noRd
read_missing <- function(study, model, integrals) {
  forms <- integrals$covariates
  if (length(forms) > 0L && counts_losses(study, model) && any(study$data$removed)) {
    abort(
      "covariate", "This model takes the shares of animals removed as known in each group, and they are not ",
      "while ", listed(names(forms)), " is missing. Use `missing = \"drop\"`."
    )
  }
  Map(function(name, form) {
    x <- study$data$animals[[name]]
    weight <- study$data$freq * !is.na(x)
    spacing <- c(integrals$spacing, `names<-`(0.5, name))[[name]]
    part <- if (form == "normal") normal_values(name, x, weight, spacing, model) else factor_values(x, weight)
    c(list(form = form, names = paste0(name, "[", part$parameters, "]"), animals = sum(weight)), part)
  }, as.character(names(forms)), forms)
}

#' @param x Vector by record.
#' @param weight Double vector by record: its animals, or 0 if it is missing.
#' @return Part of an element of `read_missing()`. The engine takes the first level last.
#' @noRd
factor_values <- function(x, weight) {
  levels <- occurring_levels(x[!is.na(x)])
  levels <- c(levels[-1L], levels[[1L]])
  code <- match(as.character(x), levels)
  counts <- unname(weighted_tally(replace(code, is.na(code), 0L), weight, length(levels)))
  codes <- order(-counts)
  list(
    parameters = levels[-length(levels)], start = log(counts[-length(levels)] / counts[[length(levels)]]),
    values = x[match(codes, code)], share = proportions(counts)[codes], code = code - 1L, codes = codes - 1L,
    n_levels = length(levels), log_widths = c(0, 0)
  )
}

#' @param spacing Number: of the values, in standard deviations.
#' @inheritParams factor_values
#' @inheritParams makes_classes
#' @return Part of an element of `read_missing()`, with the `log_widths` of a known and of a supposed value.
#' @noRd
normal_values <- function(name, x, weight, spacing, model) {
  if (any(is.infinite(x))) abort("covariate", "The covariate `", name, "` has an infinite value.")
  centre <- stats::weighted.mean(x, weight, na.rm = TRUE)
  unit <- signif(sqrt(stats::weighted.mean((x - centre)^2, weight, na.rm = TRUE)), 8L)
  centre <- round(centre / unit, 6L) * unit
  codes <- c(normal_lattice(spacing))
  codes <- codes[order(abs(codes))]
  terms <- inner_values(model, name, `names<-`(list(centre + unit * codes), name))
  terms <- Filter(function(value) length(value) == length(codes) && any(is.finite(value)), terms)
  defined <- Reduce(`&`, lapply(terms, function(value) c(is.finite(value))), !logical(length(codes)))
  if (sum(stats::dnorm(codes[!defined])) * spacing > 1e-3) {
    abort(
      "covariate", "A term in `", name, "` has no value over part of its normal distribution. Put the ",
      "transformed values, such as the logs, into the data, and use those."
    )
  }
  codes <- codes[defined]
  list(
    parameters = c("mean", "sd"), start = c(0, 0), values = centre + unit * codes,
    share = proportions(stats::dnorm(codes)), code = (x - centre) / unit, codes = codes, n_levels = 0L,
    log_widths = log(c(1 / unit, spacing) / sqrt(2 * pi)), centre = centre, unit = unit, spacing = spacing
  )
}
