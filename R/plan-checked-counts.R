# Expected counts where every check shows the fate, as for nests and radio tags.

#' How many animals had each history, and how many should have, given when they were checked
#'
#' Checks stop at a death, so nobody knows when a dead animal would have been checked or lost. It is taken to
#' be like the others with its covariates and its past: a history's probability is multiplied, at each
#' occasion, by the share of those that were checked, or not, as it was.
#' @param plan A plan of a model with a `final` event.
#' @param probability Double vector by history of the plan.
#' @return List of double vectors by history: the `observed` and the expected `count`.
#' @noRd
checked_counts <- function(plan, probability) {
  events <- plan_events(plan)
  events[is.na(events)] <- 0L
  animals <- function(id) group_sums(plan$histories$weight, id)[id]
  plan$histories$events[] <- as.raw(0L) # so that only covariates make the kinds
  past <- history_kinds(plan)
  count <- animals(past) * probability
  for (t in seq_len(ncol(events))) {
    count <- count * animals(group_ids(list(past, events[, t] > 0L), nrow(events))) / animals(past)
    past <- group_ids(list(past, events[, t]), nrow(events))
  }
  list(observed = animals(past), count = count)
}
