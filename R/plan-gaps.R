# What a model gets wrong over a long interval: all but its rates act once, however long it is.

#' Warn of what does not allow for unequal intervals, and name the cure
#' @param plan A plan.
#' @noRd
check_gaps <- function(plan) {
  data <- plan$study$source
  if (data$gaps_kept || plan$study$closed || !has_gaps(data$times)) {
    return(invisible())
  }
  layout <- plan$layout
  # A row in which every way out is fixed at 0 does nothing.
  used <- plan$contexts$exposure[, layout$cells$row, drop = FALSE] > 0 & !plan$contexts$fixed %in% 0
  timed <- layout$rows$stage == 2L
  timed[timed] <- timed_rows(plan$model, layout)
  once <- (timed & layout$rows$stay == 0L)[layout$cells$row] & colSums(used) > 0
  steps <- whole_steps(data$times)
  # Only where most intervals are one step long is a long one a run of skipped occasions.
  ageing <- if (!anyNA(steps) && mean(steps[diff(data$times) > 0] == 1) >= 0.5) classes_crossed(plan, steps)
  faults <- c(
    if (any(once)) {
      paste(listed(unique(layout$cells$parameter[once])), "applies once to each, however long it is")
    },
    if (length(ageing) > 0L) paste(listed(ageing), "cannot change within one")
  )
  if (length(faults) == 0L) {
    return(invisible())
  }
  warn(
    "intervals", "The intervals last ", duration_text(range(open_intervals(data$times)), data), ", but ",
    paste(faults, collapse = ", and "), ". That can bias every estimate. For the exact answer, add the ",
    "skipped occasions with `as_histories(data, gaps = ",
    if (anyNA(steps)) "step)`, where `step` is a length that divides every interval" else "\"fill\")`",
    ". To keep MARK's convention, use `gaps = \"keep\"`."
  )
}

#' The age classes of rates that some animal would leave at a skipped occasion
#' @param steps Double vector from `whole_steps()`.
#' @inheritParams check_gaps
#' @return Character vector: the labels of such terms.
#' @noRd
classes_crossed <- function(plan, steps) {
  times <- plan$study$data$times
  crossed <- lapply(estimated_predictors(plan), function(predictor) {
    places <- predictor$places
    variables <- Filter(function(variable) {
      "age" %in% variable$levels && variable$kind == "table" && !is.numeric(predictor$frame[[variable$label]])
    }, predictor$variables)
    long <- plan$contexts$interval[places$context] > equal_intervals * min(open_intervals(times))
    places <- lapply(places, `[`, long & is_rate(plan$layout, places$cell))
    if (length(variables) == 0L || length(places$cell) == 0L) {
      return(NULL)
    }
    ages <- symbol_values("Age", plan$study, places$record, places$t)
    later <- round_time(ages + (diff(times) * (1 - 1 / steps))[places$t], plan$study)
    names(Filter(function(variable) any(differs_by_age(variable, plan, places, ages, later)), variables))
  })
  unique(unlist(crossed))
}
