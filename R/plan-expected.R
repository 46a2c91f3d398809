# Exact expected encounters: of each release (see src/expected.h), and the first ones.

# The most values in one call of the engine.
batch_cells <- 4e6

#' Follow every animal to the end of the study
#'
#' With covariates by animal and occasion, a plan stops at an animal's death or removal. What was
#' expected of the animal must not depend on what became of it.
#' @param plan A plan.
#' @return `plan`.
#' @noRd
follow_to_end <- function(plan) {
  check_covariates_given(plan)
  limit <- plan$study$scan$limit[plan$histories$record]
  if (all(limit == plan$histories$limit)) {
    return(plan)
  }
  plan$histories$limit <- limit
  if (any(count_exposure(plan) > 0 & plan$contexts$exposure == 0)) {
    abort(
      "covariate", "Expected encounters need the covariates that vary by animal and occasion after each ",
      "death or removal too. There they are missing, or have values that the fit has not met."
    )
  }
  plan
}

#' Histories as the engine reads them
#' @param removed Logical vector by history.
#' @inheritParams with_histories
#' @return List of `events`, `first`, `last`, `end` and `limit`: see src/records.h.
#' @noRd
scan_events <- function(plan, events, removed = logical(nrow(events))) {
  call_engine(C_scan_records, plan, list(
    codes = events, event_of = seq_along(plan$model$events) - 1L, terminal = plan$layout$terminal,
    removed = removed, reversed = FALSE
  ), with_plan = FALSE)
}

#' The plan, for other histories of the same animals
#' @param events Integer matrix of histories by occasions, with no encounter after `end`.
#' @param end Integer vector: the last occasion of each.
#' @param history Integer vector: for each, the plan's history whose covariates it has.
#' @param weight Double vector.
#' @inheritParams follow_to_end
#' @return A plan for the engine alone. Its `place` is where each history went in the sorting.
#' @noRd
with_histories <- function(plan, events, end, history, weight = rep.int(1, length(end))) {
  old <- plan$histories
  scan <- scan_events(plan, events)
  sorted <- order(old$profile[history], end, scan$first, method = "radix")
  history <- history[sorted]
  plan$histories <- list(
    events = scan$events[, sorted, drop = FALSE], first = scan$first[sorted], last = scan$last[sorted],
    end = end[sorted] - 1L, limit = old$limit[history], profile = old$profile[history],
    weight = weight[sorted], record = old$record[history]
  )
  plan$features <- feature_rows(plan$features, history)
  plan$place <- order(sorted)
  plan
}

#' Some of the engine's histories, or of a scan of records
#' @param set List of `events`, and of vectors by history.
#' @param i Integer vector.
#' @return List of those of its fields that say when and how each animal was seen.
#' @noRd
history_spans <- function(set, i) {
  c(list(events = set$events[, i, drop = FALSE]), lapply(set[c("first", "last", "end", "limit")], `[`, i))
}

#' @inheritParams with_histories
#' @param coefficients Double matrix of coefficients by points.
#' @return Double matrix of histories by points: log-probabilities.
#' @noRd
other_logliks <- function(plan, events, end, history, coefficients) {
  plan <- with_histories(plan, events, end, history)
  plan_history_logliks(plan, coefficients)[plan$place, , drop = FALSE]
}

#' @param n Integer: a number of items.
#' @param size Number: the values that each takes.
#' @return List of integer vectors: the items, in batches that keep memory small.
#' @noRd
item_batches <- function(n, size) {
  each <- max(1, batch_cells %/% size)
  lapply(seq_len(ceiling(n / each)) - 1, function(k) seq.int(k * each + 1, min(n, (k + 1) * each)))
}

#' What is expected of each release, given the animal's history so far
#' @param sample A sample.
#' @param row Integer vector: the row of each of `list_releases()` in an m-array. A row is of one occasion.
#' @param level Integer vector: for each event other than 0, its place among the columns of an occasion.
#' @inheritParams other_logliks
#' @return List, averaged over the points. `counts` is the m-array, whose last column is "never", and `lost`
#'   is each release's chance of that. For each occasion from a release to its next encounter there are the
#'   chances that this comes `now`, now or `later`, and `sooner`.
#' @noRd
expected_encounters <- function(plan, sample, coefficients, row, level = seq_along(sample$dead)) {
  plan <- with_histories(plan, sample$events, sample$end, sample$history, sample$weight)
  kind <- sample$kind[sample$history]
  expected <- call_engine(C_expected, plan, engine_args(
    1L,
    history = plan$place - 1L, kind = kind, order = order(kind) - 1L, coefficients = coefficients,
    n_rows = max(row), row = row - 1L, n_levels = max(level), level = level - 1L,
    branching = has_branches(plan), lasting = !is.null(plan$study$lasting)
  ))
  if (anyNA(expected$counts)) abort("parameters", "These parameter values give no valid expected encounters.")
  expected
}

#' @param t Integer vector: occasions.
#' @inheritParams with_histories
#' @return Integer vector: contexts, from 1.
#' @noRd
history_contexts <- function(plan, history, t) {
  plan$contexts$of[plan$histories$profile[history] * nrow(plan$histories$events) + t] + 1L
}

#' First encounters, where the model describes them: their events, or else their dates within what is given
#' @inheritParams expected_encounters
#' @return `NULL`, or a list of the matrices `observed` and `expected`, with a row for each multinomial.
#' @noRd
first_encounters <- function(plan, sample, coefficients) {
  dated <- plan$model$given == "ever_seen" || by_session(plan$model)
  if (!dated && (plan$model$given == "state" || sum(!sample$dead) < 2L)) {
    return(NULL)
  }
  n <- length(sample$end)
  first <- true_column(sample$events > 0L, "first")
  event <- sample$events[cbind(seq_len(n), first)]
  given <- if (dated) list(event, window_starts(plan, first)) else list(first)
  id <- group_ids(c(list(sample$kind[sample$history]), given), n)
  i <- group_firsts(id)
  columns <- seq_len(if (dated) ncol(sample$events) else length(sample$dead))
  chances <- vapply(columns, function(column) {
    t <- if (dated) replace(rep.int(column, length(i)), given[[2L]][i] != window_starts(plan, column), NA)
    first_chances(
      plan, sample_rows(sample, i), t %||% first[i], if (dated) event[i] else column, coefficients
    )
  }, numeric(length(i)))
  chances <- matrix(chances, length(i))[id, , drop = FALSE]
  row <- group_ids(c(list(sample$group), given), n)
  list(
    observed = rowsum.default(outer(if (dated) first else event, columns, `==`) * sample$weight, row),
    expected = rowsum.default(chances / rowSums(chances) * sample$weight, row)
  )
}

#' @param t Integer vector: an occasion for each history of the sample, or `NA`.
#' @param event Integer, or a vector by history.
#' @inheritParams expected_encounters
#' @return Double vector: the probability that a history starts so, or 0 if that is impossible.
#' @noRd
first_chances <- function(plan, sample, t, event, coefficients) {
  events <- (col(sample$events) == t) * event + 0L * sample$events
  chances_of <- function(i) {
    rowMeans(exp(other_logliks(plan, events[i, , drop = FALSE], t[i], sample$history[i], coefficients)))
  }
  chances <- numeric(length(t))
  sampled <- which(!is.na(events[cbind(seq_along(t), t)]))
  if (length(sampled) == 0L) {
    return(chances)
  }
  chances[sampled] <- tryCatch(chances_of(sampled), multievent_error_impossible = function(error) {
    context <- paste(
      history_contexts(plan, sample$history[sampled], t[sampled]), rep_len(event, length(t))[sampled]
    )
    unsplit(lapply(split(sampled, context), function(i) {
      tryCatch(chances_of(i), multievent_error_impossible = function(error) numeric(length(i)))
    }), context)
  })
  chances
}
