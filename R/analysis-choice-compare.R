# The table of model choice.

#' Compare models by AIC
#'
#' Ranks fits from [fit_ml()], or fits and ranks every combination of some formulas.
#'
#' With deviance *D*, rank *k* (the number of identifiable parameters, those on the boundary
#' included) and sample size *n*, AIC is *D* + 2*k* and AICc adds 2*k*(*k* + 1) / (*n* - *k* - 1).
#' If c-hat is not 1, *D* is divided by it, which gives QAIC and QAICc. As in MARK, c-hat does not
#' count as a parameter.
#'
#' # Counting parameters
#'
#' With sparse data, such as years without a recovery, the histories identify fewer parameters than the
#' model could. The table then shows both counts: `rank` for these data, and `model_rank`. MARK and E-SURGE
#' use the first, which is the default here too. It favours large models, because a parameter without
#' data costs nothing. `count = "model"` uses the second.
#'
#' # What can be compared
#'
#' The fits must be to the same histories. These may be pooled or ordered differently, and carry
#' other covariates. The likelihoods must also take the same things as given:
#'
#' | Given | Models |
#' |---|---|
#' | The time of the first encounter | [model_cjs()], [model_mortality()], models with an `initial` pattern |
#' | Its time and its state | [model_multistate()] without uncertainty, `initial = NULL` |
#' | The time of the last encounter | [model_seniority()] |
#' | That the animal was ever seen | [model_pradel()] |
#'
#' The first two are the same if all animals start with the same event. Models with different
#' links or numbers of hidden classes can be compared.
#'
#' The last two also take the shares of animals removed as known, for each group that their formulas tell
#' apart. Fits with different groups are fitted again with the same shares, so their deviances here can
#' differ from their own.
#'
#' @param ... Fits, singly or in lists; their names label the rows. Or a model and histories, with
#'   `grid`.
#' @param grid List with an element for each parameter to vary: a list of its formulas, as in
#'   `list(phi = c(~1, ~time), p = c(~1, ~sex))`. An alternative can also be a two-sided formula, a
#'   call of [fixed()], a list of those, or `NULL` for the model as it is. Every combination is
#'   fitted, in parallel if a plan of the package future is set.
#' @param criterion `"AICc"` or `"AIC"`: what orders the models and gives the weights.
#' @param c_hat The overdispersion, usually that of the most general model: a number, or a result of
#'   [goodness_of_fit()], as for [adjust_c_hat()]. By default the fits' own, which must then agree.
#' @param sample_size The *n* of AICc: all `"captures"`, as in E-SURGE; `"releases"`, as in MARK;
#'   `"animals"`; or a number.
#' @param starts Integer: the number of starts for each model of a grid.
#' @param progress Flag: show the progress of a grid.
#' @param count The *k* of the criteria: the rank for these `"data"`, or that of the `"model"`.
#' @param missing For a grid: whether to `"refuse"` [missing-covariates], or to `"integrate"` over them.
#' @return A data frame, best model first: `model`, `deviance`, `rank`, `model_rank` (if it differs for
#'   some model, or is used), `AIC` and `AICc` (or `QAIC` and `QAICc`), `delta`, `weight`, `converged` and
#'   `note`. A model that could not be fitted keeps its row, with the error as its note.
#'
#'   `compared_fits()` returns the fits as a named list in the table's order, with the table's c-hat;
#'   one that failed is `NULL`.
#' @seealso [average_models()], [anova.multievent_ml()], [plot.multievent_comparison()]
#' @references Burnham, K. P. and Anderson, D. R. (2002) *Model Selection and Multimodel Inference*,
#'   2nd edition. Springer.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' dipper <- example_histories("dipper")
#' table <- compare_models(model_cjs(), dipper, grid = list(phi = c(~1, ~time), p = c(~1, ~time)))
#' table
#' compared_fits(table)[[1]]
#'
#' by_sex <- fit_ml(model_cjs(phi ~ sex), dipper)
#' compare_models(table, by_sex, c_hat = 1.2, sample_size = "releases")
compare_models <- function(..., grid = NULL, criterion = c("AICc", "AIC"), c_hat = NULL,
                           sample_size = c("captures", "releases", "animals"), starts = 10,
                           progress = interactive(), count = c("data", "model"),
                           missing = c("refuse", "integrate")) {
  count <- check_choice(count, "count", c("data", "model"))
  criterion <- check_choice(criterion, "criterion", c("AICc", "AIC"))
  if (!is.null(c_hat)) c_hat <- check_c_hat(c_hat)
  sample_size <- if (is.numeric(sample_size)) {
    check_number(sample_size, "sample_size", above = 0)
  } else {
    check_choice(sample_size, "sample_size", c("captures", "releases", "animals"))
  }
  grid <- with_own_fixed(grid, "grid")
  given <- model_items(...)
  is_model <- vapply(given, inherits, NA, "multievent_model")
  if (any(is_model) || !is.null(grid)) {
    if (length(given) != 2L || sum(is_model) != 1L || is.null(grid)) {
      abort("argument", "compare_models() takes either fits, or one model, its data and a `grid`.")
    }
    results <- fit_grid(given[is_model][[1L]], grid, given[!is_model][[1L]], starts, progress, missing)
  } else {
    for (name in intersect(c("starts", "missing"), names(match.call()))) {
      abort("argument", "`", name, "` is for a `grid`; these models are fitted already.")
    }
    results <- collect_fits(given)
    check_comparable(results)
    results <- c(results, earlier_failures(given, names(results)))
  }
  new_comparison(results, criterion, c_hat, sample_size, count)
}

#' @rdname compare_models
#' @param x A table from `compare_models()`, or some of its rows.
#' @export
compared_fits <- function(x) {
  results <- attr(x, "results")
  if (!inherits(x, "multievent_comparison") || is.null(x[["model"]]) || !all(x$model %in% names(results))) {
    abort("argument", "This needs a table from compare_models(), with all its columns and its own labels.")
  }
  lapply(results[x$model], function(result) if (!inherits(result, "condition")) result)
}

#' The models that failed in earlier comparisons, which keep their rows
#' @param given List: the arguments of `compare_models()`.
#' @param fitted Character vector: the labels of the fits.
#' @return Named list of the errors in the comparisons among them.
#' @noRd
earlier_failures <- function(given, fitted) {
  tables <- Filter(function(item) inherits(item, "multievent_comparison"), unname(given))
  results <- do.call(c, lapply(tables, function(table) attr(table, "results")[table$model]))
  Filter(function(result) inherits(result, "condition"), results[setdiff(names(results), fitted)])
}

#' Rank some fits in a table
#' @param results Named list of comparable ML fits and of error conditions.
#' @inheritParams compare_models
#' @return As `compare_models()`.
#' @noRd
new_comparison <- function(results, criterion, c_hat, sample_size, count) {
  fitted <- !have_failed(results)
  c_hat <- common_c_hat(results[fitted], c_hat)
  results[fitted] <- lapply(on_equal_terms(results[fitted]), `[[<-`, "c_hat", c_hat)
  n <- if (is.numeric(sample_size)) sample_size else stats::nobs(results[fitted][[1L]], sample_size)
  field <- function(name) unname(vapply(results, function(result) as.double(result[[name]] %||% NA), 0))
  table <- list(model = names(results), deviance = -2 * field("loglik"), rank = as.integer(field("rank")))
  own <- replace(table$rank, fitted, vapply(results[fitted], model_rank, 0L))
  if (count == "model" || !identical(own, table$rank)) table$model_rank <- own
  criteria <- information_criteria(table$deviance, if (count == "model") own else table$rank, n, c_hat)
  score <- criteria[[criterion]]
  if (!any(is.finite(score))) {
    abort("comparison", "A sample size of ", n, " is too small for AICc. Use `criterion = \"AIC\"`.")
  }
  delta <- score - min(score, na.rm = TRUE)
  prefix <- if (c_hat != 1) "Q"
  table <- c(table, `names<-`(criteria, paste0(prefix, names(criteria))), list(
    delta = delta, weight = exp(-delta / 2) / sum(exp(-delta / 2), na.rm = TRUE),
    converged = field("converged") %in% 1, note = unname(vapply(results, result_note, ""))
  ))
  table$note[score %in% Inf] <- "too many parameters for AICc"
  table <- new_frame(lapply(table, `[`, order(score)))
  repeats <- which(diff(table$rank) == 0L & abs(diff(table$deviance)) < 1e-5 & table$note[-1L] == "")
  table$note[repeats + 1L] <- sprintf("fits exactly as `%s` does; each has a weight", table$model[repeats])
  warn_of_failures(table)
  structure(
    table,
    results = results, criterion = paste0(prefix, criterion), c_hat = c_hat, sample_size = n, count = count,
    class = c("multievent_comparison", "data.frame")
  )
}

#' AIC and AICc, allowing for overdispersion
#' @param deviance,rank Numeric vectors by model.
#' @param n,c_hat Numbers: the sample size and the overdispersion.
#' @return List of double vectors `AIC` and `AICc`; the second is infinite where `n` is too small.
#' @noRd
information_criteria <- function(deviance, rank, n, c_hat) {
  aic <- deviance / c_hat + 2 * rank
  list(AIC = aic, AICc = aic + ifelse(rank == 0, 0, 2 * rank * (rank + 1) / pmax(n - rank - 1, 0)))
}

#' The note beside a model in a comparison
#' @param result An ML fit or an error condition.
#' @return String: why it may not be trusted, or `""`.
#' @noRd
result_note <- function(result) {
  if (inherits(result, "condition")) {
    return(paste("failed:", conditionMessage(result)))
  }
  lone <- nrow(result$starts) > 1L && count_best_starts(result) == 1L
  if (!result$converged) "did not converge" else if (lone) "only one start reached this deviance" else ""
}

#' Warn of the models that could not be fitted, or did not converge
#' @param table Data frame: a comparison.
#' @noRd
warn_of_failures <- function(table) {
  failed <- is.na(table$deviance)
  if (any(failed)) {
    warn("comparison", "These models could not be fitted: ", listed(table$model[failed]), ".")
  }
  if (any(!table$converged & !failed)) {
    warn(
      "convergence", "These fits did not converge, so they may deserve a better place: ",
      listed(table$model[!table$converged & !failed]), "."
    )
  }
}
