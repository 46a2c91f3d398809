# Losses on capture, and the populations that an open model describes.

#' The terms by which losses on capture are counted apart: what the formulas use of the animals' covariates
#'
#' A model's `losses_by` adds those of the models that it is compared with.
#' @param study List from `new_study()`.
#' @param model A model.
#' @param variables List of variables from `read_variable()`.
#' @return List of terms, each an `expr` and its `scope`.
#' @noRd
loss_terms <- function(study, model, variables) {
  kinds <- vapply(variables, `[[`, "", "kind")
  own <- lapply(variables[kinds %in% c("table", "animal")], function(variable) {
    symbols <- intersect(variable$symbols, names(study$data$animals))
    if (length(symbols) == length(variable$symbols) && is.call(variable$expr)) {
      return(list(list(expr = variable$expr, scope = variable$origin$scope)))
    }
    lapply(symbols, function(symbol) list(expr = as.symbol(symbol), scope = list()))
  })
  measured <- symbols_of(variables[kinds == "feature"])
  measured <- if (counts_losses(study, model)) intersect(measured, names(study$data$animals))
  banded <- lapply(measured, loss_classes, data = study$data)
  unique(c(unlist(c(own, banded), recursive = FALSE), model$losses_by))
}

#' Put a measurement into classes of equal size, if the chance of removal clearly changes with it
#' @param symbol String: a covariate of animals with many values.
#' @param data Histories.
#' @return List of one term for `loss_terms()`, or `NULL`.
#' @noRd
loss_classes <- function(symbol, data) {
  x <- data$animals[[symbol]]
  if (anyNA(x)) {
    return(NULL)
  }
  sorted <- order(x)
  passed <- cumsum(data$freq[sorted]) / sum(data$freq)
  n_classes <- min(max(sum(data$freq[data$removed]) %/% 100, 2), 20)
  breaks <- unique(x[sorted][findInterval(seq_len(n_classes - 1L) / n_classes, passed) + 1L])
  class <- findInterval(x, breaks)
  caught <- data$events > 0L & !is.na(data$events)
  lost <- data$removed & col(caught) == true_column(caught, "last")
  share <- colSums(lost * data$freq) / pmax(colSums(caught * data$freq), .Machine$double.xmin)
  sums <- rowsum(data$freq * cbind(data$removed - caught %*% share, caught %*% (share * (1 - share))), class)
  misfit <- sum(sums[, 1L]^2 / pmax(sums[, 2L], .Machine$double.xmin))
  if (stats::pchisq(misfit, nrow(sums) - 1L, lower.tail = FALSE) < 1e-3) {
    list(list(expr = call("findInterval", as.symbol(symbol), breaks), scope = list()))
  }
}

#' The animals whose losses are counted together
#' @param terms List from `loss_terms()`.
#' @inheritParams loss_terms
#' @return Integer vector by record.
#' @noRd
loss_groups <- function(study, model, terms) {
  data <- study$data
  n <- length(study$row)
  open <- model$given == "ever_seen"
  if (study$first_format) {
    counted <- open && (anyNA(data$events) || any(data$removed))
    return(group_ids(if (counted) unclass(data$animals)[names(data$animals) == "group"], n))
  }
  keys <- lapply(if (any(data$removed)) terms, function(term) {
    origin <- list(spec = list(parameters = "losses", rhs = term$expr), scope = term$scope)
    evaluate_by_animal(find_symbols(term$expr, expression_label(term$expr), origin, study), study)$value
  })
  unsampled <- if ((open || by_session(model)) && anyNA(data$events)) list(unsampled_windows(study, model))
  group_ids(c(keys, unsampled), n)
}

#' @param plan A plan.
#' @return As `loss_terms()`.
#' @noRd
plan_loss_terms <- function(plan) plan$study$loss_terms

#' @inheritParams plan_loss_terms
#' @inheritParams loss_groups
#' @return Flag: does the plan count losses in the groups that these terms make?
#' @noRd
counts_losses_by <- function(plan, terms) {
  !plan$study$first_format && identical(loss_groups(plan$study, plan$model, terms), plan$study$loss_group)
}

#' Check that the joint model can describe the animals that were never caught
#' @inheritParams loss_terms
#' @noRd
check_open_population <- function(study, variables) {
  for (variable in variables) {
    if ("varying" %in% variable$levels) {
      abort(
        "formula", "`", origin_text(variable$origin),
        "` uses a covariate that varies by animal and occasion. ",
        "This model also describes animals not yet caught, for which it is unknown."
      )
    }
  }
  data <- study$data
  if (!anyNA(data$events)) {
    return(invisible())
  }
  group <- group_ids(grouping_covariates(data), length(study$row))
  unsampled <- is.na(data$events)
  odd <- which(unsampled != unsampled[group_firsts(group)[group], , drop = FALSE], arr.ind = TRUE)
  if (nrow(odd) > 0L && !study$first_format) {
    abort(
      "data", "This model needs all animals of a group to be sampled at the same occasions, but ",
      study_animal(study, odd[[1L, 1L]]), " differs from the first with its covariates at ",
      study_occasion(study, odd[[1L, 2L]]), "."
    )
  }
}

#' Does the likelihood depend on the shares removed? It does where it describes animals before a capture
#' @inheritParams loss_terms
#' @return Flag.
#' @noRd
counts_losses <- function(study, model) has_growth(model) || (model$reversed && !study$first_format)

#' @param members Integer vector: a record of each profile.
#' @inheritParams loss_terms
#' @return Double matrix of real occasions by profiles: the share of captures removed; `NA` if unsampled.
#' @noRd
removal_shares <- function(study, members) {
  data <- study$data
  if (!anyNA(data$events) && !any(data$removed)) {
    return(matrix(0, length(data$times), length(members)))
  }
  group <- study$loss_group
  last <- true_column(data$events > 0L, "last")
  caught <- rowsum((data$events > 0L) * data$freq, group, na.rm = study$reversed)
  removed <- rowsum((col(data$events) == last) * data$freq * data$removed, group)
  t((removed / pmax(caught, .Machine$double.xmin))[group[members], , drop = FALSE])
}
