# MARK's live-dead pairs (LDLD). Pair t holds the live encounter at occasion t,
# and a death reported between t and t + 1, which becomes an event of t + 1.

#' Find where histories cannot be live-dead pairs
#' @param events Integer matrix of K pairs.
#' @return For each record, the first pair that breaks the rules of LDLD, or 0:
#'   a death comes after a live encounter, and nothing comes after a death.
#' @noRd
live_dead_faults <- function(events) {
  marked <- dead <- logical(nrow(events))
  fault <- integer(nrow(events))
  for (t in seq_len(ncol(events) %/% 2L)) {
    alive <- is_sighting(events[, 2L * t - 1L])
    dies <- is_sighting(events[, 2L * t])
    marked <- marked | alive
    fault[fault == 0L & ((dead & (alive | dies)) | (dies & !marked))] <- t
    dead <- dead | dies
  }
  fault
}

#' Is each event an encounter?
#' @param codes Integer vector of events.
#' @return Logical vector.
#' @noRd
is_sighting <- function(codes) !is.na(codes) & codes > 0L

#' Refuse histories that break a rule of pairs, and show the first
#' @param bad Logical vector over the records, or a flag for a fault that they all have.
#' @param ... The rest of the message.
#' @inheritParams live_dead_histories
#' @noRd
check_pairs <- function(coded, bad, place, ...) {
  if (any(bad)) {
    shown <- history_strings(coded$events[which.max(bad), , drop = FALSE], coded$event_labels)
    abort("data", "The history of ", place(which.max(bad)), ", `", shorten(shown), "`, ", ...)
  }
}

#' Turn live-dead pairs into one event for each occasion
#' @param coded Coded events of K pairs.
#' @param place Function from a row to its name in a message.
#' @return Histories of K + 1 occasions, with default fields and `live_sampled`.
#' @noRd
live_dead_histories <- function(coded, place) {
  pairs <- coded$events
  check_pairs(coded, ncol(pairs) %% 2L == 1L, place, "has an odd length, so it is not LDLD.")
  fault <- live_dead_faults(pairs)
  check_pairs(
    coded, fault > 0L, place, "is not LDLD at pair ", fault[fault > 0L][[1L]],
    ": a death must follow a live encounter, and be the last event."
  )
  live <- cbind(pairs[, c(TRUE, FALSE), drop = FALSE], 0L)
  dead <- cbind(0L, pairs[, c(FALSE, TRUE), drop = FALSE])
  labels <- coded$event_labels
  text <- c(labels, death_labels(labels, tabulate(live, length(labels) - 1L) > 0L))
  events <- merge_live_dead(live, dead, length(labels), place)
  text[-1L][tabulate(events, length(text) - 1L) == 0L] <- "0"
  mark_live_sampled(plain_histories(coded_events(events + 1L, text)), ncol(events))
}

#' Give deaths other labels than live encounters have
#' @param labels Character vector: the symbols of the pairs, "0" first.
#' @param live Logical vector: which of the others stand for live encounters?
#' @return The label that each symbol takes as a death: numbers follow the live ones.
#' @noRd
death_labels <- function(labels, live) {
  number <- grepl("^[0-9]+$", labels)
  alive <- labels[-1L][live]
  top <- max(1, as.double(intersect(alive, labels[number])))
  labels[!number] <- ifelse(labels[!number] %in% alive, paste0("dead_", labels[!number]), labels[!number])
  labels[number] <- sprintf("%.0f", top + as.double(labels[number]))
  labels
}

#' Join the live and the dead half of each occasion
#' @param live,dead Integer matrices of codes, by the occasion that they belong to.
#' @param offset Integer: what to add to the codes of deaths.
#' @param place Function from a row to its name in a message.
#' @return Integer matrix; "not sampled" where both kinds of encounter were not.
#' @noRd
merge_live_dead <- function(live, dead, offset, place) {
  if (anyNA(live) || anyNA(dead)) {
    dead[is.na(live[, 1L]), 1L] <- NA
    live[is.na(dead[, ncol(dead)]), ncol(live)] <- NA
    half <- which(xor(is.na(live), is.na(dead)) & !is_sighting(live) & !is_sighting(dead))
    if (length(half) > 0L) {
      warn(
        "data", "On ", place(min(row(live)[half])), " a dot covers only the live encounters ",
        "of an occasion, or only the deaths before it. Such dots were read as 0: fix `p` or `r` at 0 there."
      )
    }
    live[half] <- 0L
  }
  deaths <- which(dead > 0L)
  live[deaths] <- dead[deaths] + offset
  live
}

#' Record, and say, that some occasions only close an interval of recoveries
#' @param data Histories.
#' @param closed Integer vector: the occasions at which no live animal was sought.
#' @return Histories with the covariate of occasions `live_sampled`.
#' @noRd
mark_live_sampled <- function(data, closed) {
  k <- ncol(data$events)
  data$occasions <- covariate_frame(list(live_sampled = !seq_len(k) %in% closed), k)
  inform_data(
    "Deaths are placed at the occasion that ends their interval. No live animal was sought at ",
    if (length(closed) == 1L) "the last occasion" else "any occasion",
    ": the covariate `live_sampled` records this, and the ready-made models fix `p` at 0 there."
  )
  data
}
