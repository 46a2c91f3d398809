# Which rows are rates, to be raised to the length of each interval.

#' @param flat List from `flatten_steps()`.
#' @param support List of logical matrices: the transition steps.
#' @param layout The layout so far, with `gone` and `cells`.
#' @param model A model.
#' @return List of `stay` (by row: the column that is raised, or 0) and `rates_clear` (flag: can
#'   intervals other than 1 be handled without asking?).
#' @noRd
rate_rows <- function(flat, support, layout, model) {
  n <- length(flat$row_step)
  row_stage <- flat$step_stage[flat$row_step]
  survivor <- n_live <- n_dead <- diagonal <- integer(n)
  live <- !layout$gone
  for (k in rev(seq_along(support))) {
    step <- support[[k]]
    rows <- which(flat$row_step == which(flat$step_stage == 2L)[[k]])
    n_live[rows] <- step %*% live
    n_dead[rows] <- step %*% !live
    survivor[rows] <- step %*% (live * seq_along(live))
    if (nrow(step) == ncol(step)) diagonal[rows] <- seq_along(rows) * diag(step)
    live <- n_live[rows] > 0
  }
  survival <- n_live == 1 & n_dead > 0
  stay <- as.integer(ifelse(survival, survivor, diagonal))
  stay[row_stage == 4L] <- 1L
  if (is.null(model$rates)) {
    clear <- !any(n_live > 1 & n_dead > 0) && length(unique.default(flat$row_step[survival])) == 1L
    return(list(stay = stay * survival, rates_clear = clear))
  }
  chosen <- layout$cells$parameter %in% model$rates
  unfit <- chosen & stay[layout$cells$row] == 0L
  if (any(unfit)) {
    abort(
      "pattern", "`", layout$cells$parameter[unfit][[1L]], "` cannot be a rate. A rate stands in a ",
      "transition row that has one way to survive, or a way to stay in the same state."
    )
  }
  list(stay = stay * (seq_len(n) %in% layout$cells$row[chosen]), rates_clear = TRUE)
}

#' Which transition rows would act more often if an interval were split
#'
#' Not among them are rows that offer no choice, rows that only newly marked animals meet, as for
#' transients, rows that decide whether an animal is seen, as for trap dependence, and rows that a state
#' shares with its twin, as in random emigration: those have no memory, so they are the same after any time.
#' @inheritParams rate_rows
#' @return Logical vector by row of the transition steps.
#' @noRd
timed_rows <- function(model, layout) {
  support <- lapply(model$patterns$transition, pattern_support)
  gone <- layout$gone
  shows <- layout$shows
  sure <- cbind(seen = !shows[, 1L], unseen = rowSums(shows) == shows[, 1L]) & !gone
  unlist(lapply(seq_along(support), function(k) {
    met <- c(Reduce(`%*%`, support[seq_len(k - 1L)], rbind(colSums(layout$moves)))) > 0
    onward <- Reduce(`%*%`, support[-seq_len(k)], diag(ncol(support[[k]])))
    decides <- onward %*% sure > 0 & onward %*% !(sure | gone) == 0
    step <- model$patterns$transition[[k]]
    alike <- group_ids(list(state_in_formulas(rownames(step), model), step), nrow(step))
    has_twin <- tabulate(alike)[alike] > 1L
    rowSums(support[[k]]) > 1L & met & rowSums(support[[k]] %*% decides > 0) < 2L & !has_twin
  }))
}

#' @param model A model.
#' @return Character vector: the parameters that are per unit of time.
#' @noRd
rate_parameters <- function(model) {
  layout <- model_layout(model)
  unique(as.character(layout$cells$parameter[is_rate(layout)]))
}

#' Do some cells stand in rows that are rates?
#' @param layout A model's layout.
#' @param cells Integer vector.
#' @return Logical vector.
#' @noRd
is_rate <- function(layout, cells = TRUE) layout$rows$stay[layout$cells$row[cells]] > 0L
