# Histories cut into releases: the common ground of m-arrays and of the checks of fit.
#
# A *sample* is a list of distinct histories, with occasions in the model's direction:
# - `events`: integer matrix of histories by occasions; 0 unseen, `NA` unsampled;
# - by history: `weight`, `end` (the last occasion it is followed to), `group`, `age` (at the first
#   encounter) and, under a fit, `history` (one of the plan's with the same covariates);
# - `times`, `labels` (by occasion), `event_names`, `dead` (by event other than 0), `groups` (labels),
#   `ages` (lower limits of the age classes) and `reversed`.

# More ages at marking than this are a measurement, and make no classes unless the user asks.
most_age_classes <- 5L

#' Split the records into groups by some covariates
#' @param data Histories.
#' @param by Character vector: covariates of the animals.
#' @return Factor by record, whose levels are like "sex female".
#' @noRd
record_groups <- function(data, by) {
  if (!is.character(by) || !all(by %in% names(data$animals))) {
    known <- if (length(data$animals) > 0L) listed(names(data$animals), 20L) else "there are none"
    abort("argument", "`by` must name covariates of the animals: ", known, ".")
  }
  if (length(by) == 0L) {
    return(factor(rep.int("all", length(data$freq))))
  }
  columns <- lapply(by, function(name) {
    i <- which(is.na(data$animals[[name]]) & data$freq > 0)[1L]
    if (!is.na(i)) {
      abort("covariate", "`by` uses `", name, "`, which is missing for ", record_name(data, i), ".")
    }
    column <- factor(data$animals[[name]])
    `levels<-`(column, paste(name, levels(column)))
  })
  interaction(columns, drop = TRUE, sep = ", ", lex.order = TRUE)
}

#' Choose the age classes, by default from the ages at marking
#' @param ages The user's argument.
#' @inheritParams record_groups
#' @return Double vector: the lower limits of the age classes, from 0.
#' @noRd
age_limits <- function(ages, data) {
  if (is.null(ages)) {
    ages <- sort(unique(data$age[data$freq > 0]))[-1L]
    if (length(ages) >= most_age_classes) ages <- double()
  }
  if (!is.numeric(ages) || !all(is.finite(ages) & ages >= 0) || is.unsorted(ages, strictly = TRUE)) {
    abort("argument", "`ages` must be increasing numbers: the ages at which a new class starts.")
  }
  union(0, ages)
}

#' Name the age classes
#' @param limits Double vector from `age_limits()`.
#' @return Character vector: a label for each class.
#' @noRd
age_labels <- function(limits) {
  shown <- as.character(signif(limits, 6L))
  paste("age", shown, c(paste("to under", shown[-1L], recycle0 = TRUE), "and over"))
}

#' Which events are dead recoveries
#' @param dead The user's argument; `NULL` for those that neither start a history nor lead to another
#'   encounter.
#' @inheritParams record_groups
#' @return Logical vector by event other than 0.
#' @noRd
dead_events <- function(data, dead) {
  labels <- data$event_labels[-1L]
  seen <- list_encounters(data$events)
  seen <- lapply(seen, `[`, data$freq[seen$h] > 0)
  followed <- seen$next_t > 0L
  if (is.null(dead)) {
    return(seq_along(labels) %in% setdiff(seen$event, seen$event[followed | seen$new]))
  }
  if (!is.atomic(dead) || !all(dead %in% labels)) {
    abort("argument", "`dead` must list events of the data: ", listed(labels, 20L), ".")
  }
  risen <- which(followed & labels[seen$event] %in% dead)[1L]
  if (!is.na(risen)) {
    abort(
      "data", "Event `", labels[[seen$event[[risen]]]], "` cannot be a death: ",
      record_name(data, seen$h[[risen]]), " is encountered after it."
    )
  }
  labels %in% dead
}

#' List every encounter, with the one that follows it
#' @param events Integer matrix of histories by occasions.
#' @return List of vectors by encounter, history after history: its history `h`, occasion `t` and
#'   `event`; whether it is the first, `new`; and the next one's `next_t` and `next_event`, or 0.
#' @noRd
list_encounters <- function(events) {
  cell <- which(events > 0L)
  cell <- cell[order((cell - 1L) %% nrow(events), method = "radix")]
  t <- (cell - 1L) %/% nrow(events) + 1L
  h <- cell - (t - 1L) * nrow(events)
  event <- events[cell]
  new <- !duplicated.default(h)
  again <- c(!new[-1L], FALSE)
  list(
    h = h, t = t, event = event, new = new,
    next_t = c(t[-1L], 0L) * again, next_event = c(event[-1L], 0L) * again
  )
}

#' List the encounters that are releases too
#' @param sample A sample.
#' @return As `list_encounters()`, for those after which the animal is followed, with their `weight`.
#' @noRd
list_releases <- function(sample) {
  seen <- list_encounters(sample$events)
  releases <- lapply(seen, `[`, seen$t < sample$end[seen$h])
  releases$weight <- sample$weight[releases$h]
  releases
}

#' Select histories of a sample
#' @inheritParams list_releases
#' @param i Integer vector: histories.
#' @return A sample.
#' @noRd
sample_rows <- function(sample, i) {
  fields <- intersect(c("events", "weight", "end", "group", "age", "history"), names(sample))
  sample[fields] <- lapply(sample[fields], take_rows, i)
  sample
}

#' Number the sets of histories that may be pooled
#' @inheritParams list_releases
#' @return Integer vector by history: equal where group, age and kind are.
#' @noRd
sample_classes <- function(sample) {
  keys <- list(sample$group)
  if (length(sample$ages) > 1L) keys <- c(keys, list(sample$age))
  if (!is.null(sample$kind)) keys <- c(keys, list(sample$kind[sample$history]))
  group_ids(keys, length(sample$end))
}

#' Merge equal histories, and add their weights
#' @inheritParams list_releases
#' @return A sample in which equal histories stand once.
#' @noRd
pool_sample <- function(sample) {
  id <- group_ids(list(sample$events, sample$end, sample_classes(sample)), length(sample$end))
  `[[<-`(sample_rows(sample, group_firsts(id)), "weight", group_sums(sample$weight, id))
}

#' Find how old the animals were at each release
#' @inheritParams list_releases
#' @param releases List from `list_releases()`.
#' @return Integer vector: the age class of each release.
#' @noRd
release_ages <- function(sample, releases) {
  first <- releases$t[releases$new][cumsum(releases$new)]
  age <- sample$age[releases$h] + abs(sample$times[releases$t] - sample$times[first])
  findInterval(round(age, time_digits(sort.int(sample$times))), sample$ages)
}
