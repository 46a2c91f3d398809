# MARK's known fates. Pair t is 10 if the animal lived through interval t, 11 if it died in it, and 00 if
# it was not followed. Nothing may be learnt from an interval that was not followed, even if the animal
# turns up later: had it died then, nobody would know. So each unbroken spell becomes a record.

# A covariate by animal and occasion that marks where spells start and deaths fall, until they are split.
spell_marks <- "/* spells */"

#' Turn pairs of known fates into checks
#' @inheritParams live_dead_histories
#' @return Histories of K + 1 occasions, with default fields, for `split_spells()` to finish.
#' @noRd
known_fate_histories <- function(coded, place) {
  check <- function(bad, ...) check_pairs(coded, bad, place, "is not of known fates: ", ...)
  check(ncol(coded$events) %% 2L == 1L, "it has an odd length, and each interval needs a pair.")
  symbols <- array(coded$event_labels[coded$events + 1L], dim(coded$events))
  pairs <- matrix(paste0(symbols[, c(TRUE, FALSE)], symbols[, c(FALSE, TRUE)]), nrow(symbols))
  died <- pairs == "11"
  followed <- died | pairs == "10"
  check(
    rowSums(!followed & pairs != "00" & pairs != "NANA") > 0, "a pair must be 10 (survived), 11 (died) or ",
    "00 (not followed). For dead recoveries, give ", as_advice(format = "ldld"), "."
  )
  risen <- rowSums(died) > 0 & true_column(followed, "last") > true_column(died, "first")
  check(risen, "it goes on after a death.")
  starts <- cbind(followed, FALSE)
  ends <- cbind(FALSE, followed)
  died <- cbind(FALSE, died)
  labels <- c("0", "1", if (any(died)) "2")
  data <- plain_histories(list(events = (starts | ends) + died, event_labels = labels))
  data$varying[[spell_marks]] <- (starts & !ends) + 2L * died
  data
}

#' Give each spell a record of its own, which ends in a removal if the animal was then lost from view
#' @param data Histories from `known_fate_histories()`, with all their times and covariates.
#' @return Histories.
#' @noRd
split_spells <- function(data) {
  marks <- data$varying[[spell_marks]]
  data$varying <- merge_columns(data$varying, stats::setNames(list(NULL), spell_marks))
  spell <- array(as.integer(marks %in% 1L), dim(marks))
  for (t in seq_len(ncol(spell))[-1L]) spell[, t] <- spell[, t] + spell[, t - 1L]
  n_spells <- pmax(spell[, ncol(spell)], 1L)
  if (any(n_spells > 1L)) {
    inform_data(
      "Some animals were followed again after a break, first ", record_name(data, which.max(n_spells > 1L)),
      ". Each spell is a record of its own, numbered in `", spell_covariate, "`, so that breaks do not ",
      "count as survived."
    )
    rows <- rep.int(seq_along(n_spells), n_spells)
    marked <- encounter_span(data$events)$first[rows]
    data$id <- data$id %||% as.character(seq_along(n_spells))
    data <- histories_rows(data, rows)
    data$animals[[spell_covariate]] <- sequence.default(n_spells)
    outside <- spell[rows, , drop = FALSE] != data$animals[[spell_covariate]]
    data$events[outside & !is.na(data$events)] <- 0L
    marks <- marks[rows, , drop = FALSE] * !outside
    resumed <- encounter_span(data$events)$first
    data$age <- data$age + (data$times[pmax(resumed, 1L)] - data$times[pmax(marked, 1L)])
  }
  data$removed <- rowSums(marks == 2L, na.rm = TRUE) == 0 & encounter_span(data$events)$last < ncol(marks)
  data
}

#' Lay out MARK's totals of known fates as pairs
#'
#' Each group has a row per interval, with the animals followed and the deaths among them.
#' @param statements Statements.
#' @param groups Their names or number, or `NULL`.
#' @return A table, whose records are `releases` and not whole animals.
#' @noRd
known_totals_table <- function(statements, groups) {
  group <- statement_groups(statements, "known fate", groups)
  check_statements(statements, statements$width != 2L, "must give the animals followed, and the deaths.")
  followed <- suppressWarnings(as.double(statements$columns[[1L]]))
  died <- suppressWarnings(as.double(statements$columns[[2L]]))
  sound <- is.finite(followed + died) & died >= 0 & died <= followed
  check_statements(statements, !sound, "must give animals, and at most as many deaths.")
  k <- unique(tabulate(group))
  if (length(k) > 1L) abort("file", "Every group of known fates needs a row for each interval.")
  interval <- rep(stats::ave(group, group, FUN = seq_along), each = 2L)
  history <- paste0(strrep("00", interval - 1L), c("10", "11"), strrep("00", k - interval))
  counts <- lapply(seq_len(max(group)), function(g) c(t(cbind(followed - died, died) * (group == g))))
  names(counts) <- paste("value", seq_along(counts))
  groups <- groups %||% if (max(group) > 1L) max(group)
  new_inp_table(
    c(list(history = history), counts), rep(statements$line, each = 2L), releases = TRUE,
    stated = list(format = "known_fate", columns = "history", freq = names(counts), groups = groups)
  )
}
