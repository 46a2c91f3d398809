# Where a prior on probabilities can apply: each must be free of the others, or free within its row.

#' @param plan A plan.
#' @param predictors Those of its predictors that have coefficients.
#' @param chosen List: the prior given for each, or `NULL`.
#' @param first Flag: take the defaults of format 1.
#' @return List of `predictors` (each from `distinct_probabilities()`, with which are `joint`) and
#'   `simplexes`: for each row that has several coordinates, those, and its `anchor`.
#' @noRd
probability_rows <- function(plan, predictors, chosen, first) {
  rows <- lapply(predictors, distinct_probabilities)
  default <- vapply(chosen, is.null, NA) & !first
  for (k in which(default)) {
    if (!is_uniform_by_default(predictors[[k]], plan)) rows[[k]]$fault <- "its default is on its terms."
  }
  for (k in which(vapply(predictors, function(x) is_census_quantity(plan$model, x$name), NA))) {
    rows[[k]]$fault <- "its shares sum to 1 over time."
  }
  flat <- vapply(chosen, function(prior) is.null(prior) || identical(prior, prior_uniform()), NA)
  able <- flat & vapply(predictors, `[[`, "", "link") == "logit"
  groups <- free_groups(plan, predictors, rows, able, least = 2L)
  for (k in groups$spoilt) {
    rows[[k]]$fault <- paste(
      "it shares a row with other parameters. There, only prior_uniform() on all of them can apply,",
      "with the logit link and with formulas that give each cell of each row its own value."
    )
  }
  by_default <- unlist(lapply(predictors[default], `[[`, "columns"))
  simplexes <- lapply(groups$sound, function(group) {
    c(group, anchor = if (all(group$at %in% by_default)) anchor_cell(group, plan) else 0L)
  })
  joint <- unlist(lapply(simplexes, `[[`, "at"))
  for (k in seq_along(rows)) rows[[k]]$joint <- predictors[[k]]$columns %in% joint
  list(predictors = rows, simplexes = simplexes)
}

#' May a predictor's default be uniform? For a rate, only if that can be over a typical interval in any unit
#' @param predictor One of the plan's.
#' @inheritParams probability_rows
#' @return Flag.
#' @noRd
is_uniform_by_default <- function(predictor, plan) {
  rate <- any(is_rate(plan$layout, predictor$cells))
  !rate || (all(typical_power(predictor, plan) == 1) && length(predictor$effects) == 0L)
}

#' The cell of a transition row whose default prior is uniform, however many others there are
#'
#' It is the one for staying in the same state, if the row has it, and otherwise the `*`.
#' @inheritParams staying_cell
#' @return Integer: one more than there are cells for the `*`; 0 outside the transitions.
#' @noRd
anchor_cell <- function(group, plan) {
  cells <- plan$layout$cells
  if (plan$layout$rows$stage[[group$row]] != 2L) {
    return(0L)
  }
  same <- cells$row == group$row & as.character(cells$state) == as.character(cells$to)
  match(cells$column[same][1L], group$column, length(group$at) + 1L)
}
