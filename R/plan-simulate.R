# Following a plan's animals under given coefficients.

#' @inheritParams simulate_sets
#' @return List of `data` (one record per animal) and each one's `history` in the plan and `row` in
#'   the user's data.
#' @noRd
plan_animals <- function(plan) {
  data <- expand_histories(plan$study$data)
  record <- rep.int(seq_along(plan$study$row), plan$study$data$freq)
  list(data = data, history = plan$histories$history_of[record], row = plan$study$row[record])
}

#' @inheritParams simulate_sets
#' @return Function of coefficients that returns simulated histories.
#' @noRd
plan_simulator <- function(plan) {
  check_covariates_given(plan)
  animals <- plan_animals(plan)
  occasion <- plan$study$occasion
  labels <- data_event_labels(plan$model, animals$data)
  sorted <- c("0", sort_event_labels(labels[-1L]))
  code <- c(NA, match(labels, sorted) - 1L)
  removal <- removal_rates(plan)
  function(coefficients) {
    drawn <- follow_animals(plan, animals$history, removal, coefficients)
    data <- animals$data
    data$events <- matrix(code[drawn$events + 2L], length(animals$history))[, occasion, drop = FALSE]
    data$event_labels <- sorted
    if (!plan$study$reversed) data$removed <- drawn$removed
    states <- matrix(c(NA, plan$model$states)[drawn$states + 2L], length(animals$history))
    `attr<-`(data, "states", `colnames<-`(states[, occasion, drop = FALSE], data$labels))
  }
}

#' @inheritParams simulate_sets
#' @return Double array of occasions by (first or later encounter) by events by loss groups: the share
#'   removed. Where a group has no such encounter, it is the share over all occasions and groups.
#' @noRd
removal_rates <- function(plan) {
  set <- plan$histories
  group <- plan$study$loss_group[set$record]
  shape <- c(nrow(set$events), 2L, length(plan$model$events), max(plan$study$loss_group))
  removed <- plan$study$data$removed[set$record] & !plan$study$reversed
  if (!any(removed)) {
    return(array(0, shape))
  }
  seen <- list_encounters(plan_events(plan))
  h <- seen$h
  by <- Map(factor, list(seen$t, 2L - seen$new, seen$event + 1L, group[h]), lapply(shape, seq_len))
  caught <- tapply(set$weight[h], by, sum, default = 0)
  lost <- tapply(set$weight[h] * (removed[h] & seen$t == set$last[h] + 1L), by, sum, default = 0)
  overall <- apply(lost, 2:3, sum) / pmax(apply(caught, 2:3, sum), .Machine$double.xmin)
  ifelse(caught > 0, lost / caught, rep(overall, each = shape[[1L]]))
}

#' Follow animals in C
#' @param history Integer vector: the plan's history that each animal repeats.
#' @param removal Array from `removal_rates()`.
#' @param coefficients Double vector, or a matrix of one column.
#' @inheritParams simulate_sets
#' @return List of `events`, `states` and `removed`: see src/simulate.h.
#' @noRd
follow_animals <- function(plan, history, removal, coefficients) {
  drawn <- call_engine(C_simulate, plan, list(
    history = history - 1L, group = plan$study$loss_group[plan$histories$record[history]] - 1L,
    removal = removal, branching = has_branches(plan), lasting = !is.null(plan$study$lasting),
    coefficients = coefficient_columns(coefficients)
  ))
  drawn$events <- end_at_final_event(drawn$events, plan$model)
  drawn
}

#' Histories of animals that are marked and never seen again
#' @inheritParams simulate.multievent_model
#' @inheritParams data_event_labels
#' @return Histories.
#' @noRd
released_histories <- function(releases, model) {
  whole <- is.numeric(releases) && all(is.finite(releases) & releases >= 0 & releases == round(releases))
  if (!whole || NROW(releases) < 2L || sum(releases) == 0) {
    abort("argument", "`releases` must be whole numbers of animals, one for each of two or more occasions.")
  }
  n <- NROW(releases)
  labels <- if (is.matrix(releases)) rownames(releases) else names(releases)
  if (!is.matrix(releases)) {
    revealing <- which(model_layout(model)$state_of[-1L] > 0L)
    if (model$given != "state") revealing <- 1L
    even <- matrix(0, n, length(model$events) - 1L)
    even[, revealing] <- (releases + rep(rev(seq_along(revealing)) - 1L, each = n)) %/% length(revealing)
    releases <- even
  }
  if (ncol(releases) >= length(model$events)) {
    abort("argument", "`releases` has more columns than the model has events other than 0.")
  }
  cells <- which(releases > 0, arr.ind = TRUE)
  events <- matrix("0", nrow(cells), n, dimnames = list(NULL, labels))
  events[cbind(seq_len(nrow(cells)), cells[, 1L])] <- model$events[cells[, 2L] + 1L]
  as_histories(events, freq = releases[cells])
}
