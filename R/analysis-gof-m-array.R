# The m-array: releases, by when and how the animals were next encountered.

#' The m-array, observed and expected
#'
#' Counts the animals released at each occasion by the occasion and event of their next encounter. An
#' animal that is caught again starts a new release, unless it is dead or removed. Rows are split by the
#' event at release (the state), and columns by the event at the next encounter (the state, or the cause
#' of death).
#'
#' For a fit, the expected counts are exact for every model. Each release adds the chances of its next
#' encounter, given the animal's covariates and its history so far. So expected and observed rows have the
#' same totals. An MCMC fit gives the mean over 200 evenly spaced draws. For [model_seniority()] the
#' array runs backwards, from each encounter to the one before.
#'
#' An m-array may have up to 200 million cells. Each takes 8 bytes, and as much again for a fit. Fewer
#' groups in `by`, fewer `ages` or `pool_events = TRUE` make a smaller one.
#'
#' @param x Histories, or a fit from [fit_ml()] or [fit_mcmc()]. For the methods, an m-array.
#' @param by Character vector: covariates of the animals that make groups. By default `group`, if the data
#'   have it; for a fit, the animals' factors in its formulas. `character()` pools all animals.
#' @param ages Numeric vector: the ages at which a new age class starts, such as `1` for young and
#'   adults. By default the ages at marking, if there are at most five. `numeric()` pools all ages.
#' @param dead Vector: the events that are dead recoveries, or `character()` for none. By default, those
#'   that never start a history and never lead to another encounter. A fit takes them from its model.
#' @param pool_events Flag: count all live events as one, and all causes of death as one?
#' @param ... Not used.
#' @return An m-array, of class `multievent_m_array`. It is a list of:
#'   * `releases`: a data frame with each row's `group`, `age`, `time`, `event` and number `released`;
#'   * `encounters`: a data frame with each column's `time` and `event`, both `NA` in the last column,
#'     which counts animals never seen again;
#'   * `observed` and, for a fit, `expected`: matrices of counts.
#'
#'   `as.data.frame()` gives a row for each cell. `plot()` shades the cells by their share of the release,
#'   or for a fit by their residual: the normal quantile of the count's binomial mid-p value.
#' @seealso [goodness_of_fit()]
#' @export
#' @examples
#' m_array(stork, pool_events = TRUE)
#'
#' model <- model_mortality(
#'   m_power ~ I(Age > 0), m_other ~ I(Age > 0), fixed(r_power = 0.25), fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' counts <- m_array(fit_ml(model, stork))
#' head(as.data.frame(counts))
#' plot(counts)
m_array <- function(x, by = NULL, ages = NULL, dead = NULL, pool_events = FALSE) {
  pool_events <- check_flag(pool_events, "pool_events")
  if (!is_fit_to_check(x, dead)) {
    sample <- data_sample(x, by, ages, dead)
    return(new_m_array(sample, check_releases(sample), pool_events))
  }
  plan <- follow_to_end(fit_plan(x))
  fitted_m_array(plan, plan_sample(plan, by, ages), fit_points(x, 200L), pool_events)
}

#' Tell a fit from histories
#' @inheritParams m_array
#' @return Flag: a fit, and not histories? Anything else is refused.
#' @noRd
is_fit_to_check <- function(x, dead) {
  if (!inherits(x, c("multievent_fit", "histories"))) {
    abort("argument", "`x` must be histories or a fit, not an object of class `", class(x)[[1L]], "`.")
  }
  is_fit <- inherits(x, "multievent_fit")
  if (is_fit && !is.null(dead)) abort("argument", "`dead` is for histories: a fit's model names the deaths.")
  if (!is_fit) check_histories(x)
  is_fit
}

#' List a sample's releases, and refuse one that has none
#' @param sample A sample.
#' @return Its releases, if it has any.
#' @noRd
check_releases <- function(sample) {
  releases <- list_releases(sample)
  if (length(releases$h) == 0L) abort("data", "No animal is released before the last occasion.")
  releases
}

#' The m-array of a sample, with the counts that a model expects
#' @inheritParams expected_encounters
#' @inheritParams m_array
#' @return An m-array.
#' @noRd
fitted_m_array <- function(plan, sample, coefficients, pool_events = FALSE) {
  new_m_array(sample, check_releases(sample), pool_events, function(row, level) {
    expected_encounters(plan, sample, coefficients, row, level)$counts
  })
}

#' Count releases by their next encounter
#' @param releases List from `list_releases()`.
#' @inheritParams expected_encounters
#' @return Double matrix: the observed m-array.
#' @noRd
count_cells <- function(sample, releases, row, level = seq_along(sample$dead)) {
  never <- (ncol(sample$events) - 1L) * max(level) + 1L
  check_limit(max(row) * as.double(never), "m_array", "This m-array")
  column <- rep.int(never, length(row))
  again <- releases$next_t > 0L
  column[again] <- (releases$next_t[again] - 2L) * max(level) + level[releases$next_event[again]]
  observed <- matrix(0, max(row), never)
  index <- row + (column - 1L) * nrow(observed)
  observed[unique.default(index)] <- group_sums(releases$weight, index)
  observed
}

#' Lay out and fill an m-array
#' @param expect `NULL`, or a function of `row` and `level` that returns the expected m-array.
#' @inheritParams count_cells
#' @inheritParams m_array
#' @return An m-array.
#' @noRd
new_m_array <- function(sample, releases, pool_events, expect = NULL) {
  names <- if (pool_events) c("alive", "dead")[sample$dead + 1L] else sample$event_names
  event <- factor(names, unique(names))
  keys <- list(sample$group[releases$h], release_ages(sample, releases), releases$t, event[releases$event])
  sorted <- do.call(order, keys)
  id <- group_ids(lapply(keys, `[`, sorted), length(sorted))
  keys <- lapply(keys, `[`, sorted[group_firsts(id)])
  row <- id[order(sorted)]
  rows <- new_frame(list(
    group = new_factor(keys[[1L]], sample$groups), age = new_factor(keys[[2L]], age_labels(sample$ages)),
    time = new_factor(keys[[3L]], sample$labels), event = keys[[4L]],
    released = group_sums(releases$weight[sorted], id)
  ))
  later <- expand.grid(event = sort(unique(event)), time = factor(sample$labels, sample$labels)[-1L])
  columns <- new_frame(lapply(later[c("time", "event")], `[`, c(seq_len(nrow(later)), NA)))
  labels <- list(released = place_labels(rows), encountered = place_labels(columns))
  counts <- list(observed = `dimnames<-`(count_cells(sample, releases, row, as.integer(event)), labels))
  if (!is.null(expect)) counts$expected <- `dimnames<-`(expect(row, as.integer(event)), labels)
  about <- list(dead = unique(names[sample$dead]), reversed = sample$reversed)
  structure(c(list(releases = rows, encounters = columns), counts, about), class = "multievent_m_array")
}

#' Name the rows or columns of an m-array
#' @param places Data frame with `time` and `event`.
#' @return Character vector, such as "1985" or "1985:power".
#' @noRd
place_labels <- function(places) {
  several <- length(unique(stats::na.omit(places$event))) > 1L
  ifelse(is.na(places$time), "never", paste0(places$time, if (several) paste0(":", places$event)))
}

#' The cells of an m-array that can hold animals
#' @param x An m-array.
#' @param rows Integer vector.
#' @return Logical matrix: the cells that come after their release.
#' @noRd
later_cells <- function(x, rows = seq_along(x$releases$time)) {
  later <- outer(as.integer(x$releases$time)[rows], as.integer(x$encounters$time), `<`)
  later | is.na(later)
}

#' Split an m-array's rows by group and age
#' @inheritParams later_cells
#' @return Named list of integer vectors: the rows of each group and age class.
#' @noRd
m_array_blocks <- function(x) {
  parts <- Filter(function(column) nlevels(column) > 1L, x$releases[c("group", "age")])
  title <- if (length(parts) > 0L) do.call(paste, c(unname(parts), sep = ", ")) else character(nrow(parts))
  split(seq_along(title), factor(title, unique(title)))
}

#' Normal quantiles of binomial mid-p values, which stay sound where counts are small
#' @inheritParams later_cells
#' @return Double matrix.
#' @noRd
cell_residuals <- function(x) {
  size <- round(x$releases$released)
  count <- round(x$observed)
  chance <- pmin(x$expected / x$releases$released, 1)
  half <- stats::dbinom(count, size, chance) / 2
  below <- stats::pbinom(count - 1, size, chance) + half
  above <- stats::pbinom(count, size, chance, lower.tail = FALSE) + half
  array(sign(above - below) * stats::qnorm(pmin(below, above)), dim(count))
}

#' Histories as a sample, without a model
#' @inheritParams record_groups
#' @param by,ages,dead The user's arguments.
#' @return A sample.
#' @noRd
data_sample <- function(data, by, ages, dead) {
  data <- check_histories(data)
  if (sum(data$freq) == 0) abort("data", "There are no animals: every frequency is 0.")
  if (length(data$times) < 2L) abort("data", "The data have one occasion; this needs two or more.")
  dead <- dead_events(data, dead)
  data <- complete_sampling(data, dead)
  group <- record_groups(data, by %||% default_groups(data))
  last <- true_column(data$events > 0L, "last")
  ended <- data$removed | c(TRUE, dead)[data$events[cbind(seq_along(last), last)] + 1L]
  sample <- list(
    events = data$events, weight = data$freq, group = as.integer(group), age = data$age,
    end = ifelse(ended, last, true_column(!is.na(data$events), "last")),
    times = data$times, labels = data$labels, event_names = data$event_labels[-1L], dead = dead,
    groups = levels(group), ages = age_limits(ages, data), reversed = FALSE
  )
  pool_sample(sample_rows(sample, which(data$freq > 0)))
}
