# Occasions that were skipped.

# Intervals count as equal if the longest is within this factor of the shortest, as months are.
equal_intervals <- 1.25

#' Are some intervals clearly longer than others?
#' @param times Double vector that never decreases.
#' @return Flag.
#' @noRd
has_gaps <- function(times) {
  intervals <- open_intervals(times)
  length(intervals) > 1L && max(intervals) > equal_intervals * min(intervals)
}

#' Count how often a step fits into each interval
#' @inheritParams has_gaps
#' @param step Number: a length of time.
#' @return Double vector: the steps in each interval; `NA` where that is not nearly a whole number.
#'   An interval within a closed session is one step.
#' @noRd
whole_steps <- function(times, step = min(open_intervals(times))) {
  steps <- diff(times) / step
  whole <- pmax(round(steps), 1)
  replace(whole, steps > 0 & abs(steps - whole) > pmin(0.11 * whole, 0.3), NA)
}

#' Apply the argument `gaps` of `as_histories()`
#' @param data Histories.
#' @param gaps The argument.
#' @return Histories.
#' @noRd
settle_gaps <- function(data, gaps) {
  if (!(is_number(gaps) && gaps > 0) && !identical(gaps, "fill") && !identical(gaps, "keep")) {
    abort("argument", "`gaps` must be \"fill\", \"keep\", or the length of one interval.")
  }
  data$gaps_kept <- identical(gaps, "keep")
  if (data$gaps_kept || length(open_intervals(data$times)) == 0L) {
    return(data)
  }
  step <- if (is.numeric(gaps)) gaps else min(open_intervals(data$times))
  steps <- whole_steps(data$times, step)
  if (anyNA(steps)) {
    i <- which(is.na(steps))[[1L]]
    abort(
      "data", "The interval from ", data$labels[[i]], " to ", data$labels[[i + 1L]], " has the length ",
      duration_text(diff(data$times)[[i]], data), ", which is no whole multiple of ",
      duration_text(step, data), ". Give `gaps` a length that divides every interval."
    )
  }
  check_histories_size(nrow(data$events), sum(steps) + 1)
  warn_of_deaths_in_gaps(data, which(steps > 1) + 1L)
  fill_gaps(data, steps)
}

#' Split intervals evenly, by occasions at which nothing was sampled and no covariate is known
#' @param steps Double vector: the number of parts of each interval.
#' @inheritParams settle_gaps
#' @return Histories.
#' @noRd
fill_gaps <- function(data, steps) {
  before <- c(rep.int(seq_along(steps), steps), length(steps) + 1L)
  part <- c(sequence.default(steps) - 1L, 0L)
  old <- replace(before, part > 0L, NA)
  between <- function(x) x[before] + c(diff(x) / steps, 0)[before] * part
  times <- between(data$times)
  dates <- occasion_dates(data)
  added <- if (!is.null(dates)) {
    format(.Date(round(between(as.double(dates)))))
  } else if (identical(data$labels, default_labels(data$times))) {
    default_labels(times)
  } else {
    paste0(data$labels[before], "+", part)
  }
  labels <- ifelse(is.na(old), added, data$labels[old])
  data$labels <- make.unique(labels, sep = "+")
  data$times <- times
  data$events <- data$events[, old, drop = FALSE]
  data$occasions <- covariate_frame(lapply(data$occasions, `[`, old), length(old))
  data$varying <- lapply(data$varying, function(x) x[, old, drop = FALSE])
  data
}

#' Deaths that were collected over a whole gap would all be put in its last part
#' @param ends Integer vector: the occasions that end a gap.
#' @inheritParams settle_gaps
#' @noRd
warn_of_deaths_in_gaps <- function(data, ends) {
  deaths <- which(dead_events(data, NULL))
  found <- ends[colSums(array(data$events[, ends] %in% deaths, c(nrow(data$events), length(ends)))) > 0L]
  if (length(found) > 0L) {
    warn(
      "data", "The deaths at ", listed(data$labels[found]), " now stand for the last part of a gap alone. ",
      "If deaths were reported throughout the gap, give each its own occasion, or use `gaps = \"keep\"`."
    )
  }
}
