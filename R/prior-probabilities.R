# Where a prior on probabilities can apply: each must be free of the others, or free within its row.

#' @param plan A plan.
#' @param predictors Those of its predictors that have coefficients.
#' @param chosen List: the prior given for each, or `NULL`.
#' @return List of `predictors` (each from `distinct_probabilities()`, with which are `joint`) and
#'   `simplexes`: the coordinates of each row that has several.
#' @noRd
probability_rows <- function(plan, predictors, chosen) {
  rows <- lapply(predictors, distinct_probabilities)
  coordinate <- array(NA_integer_, dim(plan$contexts$fixed))
  owner <- integer(plan$n_fixed)
  for (k in seq_along(predictors)) {
    owner[predictors[[k]]$columns] <- k
    if (is.null(rows[[k]]$fault)) {
      coordinate[predictors[[k]]$places$index] <- predictors[[k]]$columns[rows[[k]]$id]
    }
  }
  groups <- row_groups(plan, coordinate)
  flat <- vapply(chosen, function(prior) is.null(prior) || identical(prior, prior_uniform()), NA)
  able <- flat & vapply(predictors, `[[`, "", "link") == "logit"
  able <- able & vapply(rows, function(row) is.null(row$fault), NA)
  uses <- tabulate(unlist(groups), plan$n_fixed)
  joint <- groups[lengths(groups) > 1L]
  repeat {
    sound <- vapply(joint, function(group) !anyNA(group) && all(uses[group] == 1L & able[owner[group]]), NA)
    spoilt <- unique(owner[stats::na.omit(unlist(joint[!sound]))])
    if (!any(able[spoilt])) break
    able[spoilt] <- FALSE
  }
  for (k in spoilt) {
    rows[[k]]$fault <- paste(
      "it shares a row with other parameters. There, only prior_uniform() on all of them can apply,",
      "with the logit link and with formulas that give each cell of each row its own value."
    )
  }
  for (k in seq_along(rows)) rows[[k]]$joint <- predictors[[k]]$columns %in% unlist(joint[sound])
  list(predictors = rows, simplexes = joint[sound])
}

#' @param predictor One of the plan's.
#' @return List of its distinct rows' `x`, `offset` and `share`, and the `id` of each place; or of
#'   the `fault` that keeps them from being free.
#' @noRd
distinct_probabilities <- function(predictor) {
  if (any(lengths(predictor$features) > 0L)) {
    return(list(fault = "with a covariate by animal, each animal has its own probability."))
  }
  id <- group_ids(list(predictor$x), predictor$n_rows)
  n <- length(predictor$columns)
  if (max(id) != n) {
    return(list(fault = paste0(
      "it has ", max(id), " distinct probabilities but ", n, " coefficient", if (n > 1L) "s",
      ", so they cannot each have a prior."
    )))
  }
  x <- predictor$x[group_firsts(id), , drop = FALSE]
  id <- id[predictor$row]
  share <- predictor$places$share[match(seq_len(n), id)]
  if (any(abs(share[id] - predictor$places$share) > 1e-12)) {
    return(list(fault = "the fixed values in its row leave it different ranges in different places."))
  }
  list(x = x[, !predictor$offset, drop = FALSE], offset = c(x %*% predictor$offset), share = share, id = id)
}

#' @param coordinate Integer matrix of contexts by cells: each probability's coordinate, or `NA`.
#' @inheritParams probability_rows
#' @return List: the distinct sets of coordinates that are estimated together in a row.
#' @noRd
row_groups <- function(plan, coordinate) {
  row <- plan$layout$cells$row
  coordinate[plan$contexts$entry < 0L] <- 0L
  groups <- lapply(unique(row), function(r) {
    sets <- coordinate[, row == r, drop = FALSE]
    sets <- sets[group_firsts(group_ids(list(sets), nrow(sets))), , drop = FALSE]
    lapply(seq_len(nrow(sets)), function(i) sort.int(sets[i, !sets[i, ] %in% 0L], na.last = TRUE))
  })
  unique(unlist(groups, recursive = FALSE))
}
