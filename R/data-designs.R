# What histories show of the kind of study that they come from.

#' What the encounters of each record show
#' @param data Histories.
#' @param dead Logical vector by event other than 0: is it a death?
#' @return List by record. The occasions: `first`, the last alive (`present`) and the last of all (`checked`).
#'   The number of live encounters after the first (`again`). The flags: `died`; `missed` between two
#'   encounters; `vanished` after the last, without a death or a removal; and unsampled just before a later
#'   live encounter (`gap_alive`) or a death (`gap_dead`).
#' @noRd
record_fates <- function(data, dead) {
  events <- data$events
  alive <- array(c(FALSE, !dead)[events + 1L] %in% TRUE, dim(events))
  span <- encounter_span(events)
  present <- encounter_span(alive)$last
  died <- span$last > present
  t <- col(events)
  unseen <- !is.na(events) & events == 0L & t > span$first
  unsampled <- is.na(events) & t > span$first
  list(
    first = span$first, present = present, checked = span$last, again = pmax(rowSums(alive) - 1, 0),
    died = died, missed = rowSums(unseen & t < span$last) > 0,
    vanished = !died & !data$removed & rowSums(unseen & t > span$last) > 0,
    gap_alive = rowSums(unsampled & t < present) > 0,
    gap_dead = rowSums(unsampled & t > present & t < span$last) > 0
  )
}

#' The design that histories look like
#' @param data Histories, whose records all have animals.
#' @param fates List from `record_fates()`.
#' @inheritParams record_fates
#' @return String: the kind of ready-made model that suits them.
#' @noRd
apparent_design <- function(data, dead, fates = record_fates(data, dead)) {
  used <- tabulate(data$events, length(dead)) > 0L
  followed <- !any(fates$missed) && (any(fates$again > 0) || !any(fates$vanished))
  clues <- c(
    closed = length(open_intervals(data$times)) == 0L, robust = anyDuplicated(data$times) > 0L,
    multistate = sum(used & !dead) > 1L, mortality = sum(used & dead) > 1L, cjs = !any(fates$died),
    nest = followed && any(fates$gap_dead) && !any(fates$vanished),
    known_fate = followed && (!any(fates$vanished) || sum(data$freq * fates$again) >= telling_encounters),
    recovery = all(fates$again == 0), live_dead = TRUE
  )
  names(which(clues))[[1L]]
}

# With fewer encounters than this, chance may hide one kind of encounter, or every miss.
telling_encounters <- 30

#' Were checks written down only around a death, as in MARK's nest data?
#' @inheritParams apparent_design
#' @return Flag.
#' @noRd
has_last_checks_only <- function(fates) any(fates$gap_dead) && !any(fates$gap_alive | fates$missed)

#' Refuse to compare histories with what was expected of them, if their checks depend on their fates
#' @inheritParams record_fates
#' @noRd
check_visits_known <- function(data, dead) {
  fates <- if (any(dead) && anyNA(data$events)) lapply(record_fates(data, dead), `[`, data$freq > 0)
  if (has_last_checks_only(fates) && !any(fates$vanished)) {
    abort(
      "data", "This needs the day of every visit. These data give only the two visits around each failure, ",
      "so every gap between visits ends in one, and any model would seem not to fit. Give histories with ",
      "each visit (1 alive, 2 failed, NA on other days), or compare the model with richer ones by anova()."
    )
  }
}

#' Refuse a test of dead recoveries for animals whose deaths are all found
#' @inheritParams record_fates
#' @noRd
check_fates_unknown <- function(data, dead) {
  data <- histories_rows(data, which(data$freq > 0))
  fates <- record_fates(data, dead)
  if (any(fates$died) && any(fates$again > 0) && !any(fates$missed | fates$vanished)) {
    abort(
      "data", "Every fate in these data is known. Survival by time then fits them exactly, so there is ",
      "nothing to test. Check a fit of model_known_fate() or model_nest() instead."
    )
  }
}

# The covariate that numbers the spells of an animal that was lost from view and found again.
spell_covariate <- "tracking_spell"

#' The events of animals or nests that were followed without a break
#' @param fates List of `first`, `present`, `checked` and `died`, as from `record_fates()`.
#' @param k Integer: the number of occasions.
#' @param after The event of a survivor after its last check: 0 or `NA`.
#' @return Coded events: 1 while it is known to be alive, `NA` until it is found dead, and then 2.
#' @noRd
followed_events <- function(fates, k, after) {
  check_histories_size(length(fates$first), k)
  t <- col(matrix(0L, length(fates$first), k))
  events <- 1L * (t >= fates$first & t <= fates$present)
  events[t > fates$present & t < fates$checked] <- NA
  events[t == fates$checked & fates$died] <- 2L
  events[t > fates$checked & !fates$died] <- after
  list(events = events, event_labels = c("0", "1", if (any(fates$died)) "2"))
}
