# Measures of the gap between a sample and a model.

# Cells are pooled until they expect this many animals, as in U-CARE.
least_expected <- 2

#' Pearson's statistic for independent multinomials, with sparse cells pooled
#' @param counts List of `observed` and `expected`: matrices with a row for each multinomial.
#' @param columns Integer vector: the order in which each row's cells are pooled.
#' @return List of `statistic` and `df`, by row; `df` allows for no parameters.
#' @noRd
pooled_pearson <- function(counts, columns = seq_len(ncol(counts$observed))) {
  # The pool that is filling, and the last full one, which takes in what is left at the end.
  observed <- expected <- full_observed <- full_expected <- statistic <- numeric(nrow(counts$observed))
  df <- integer(length(observed))
  for (j in columns) {
    observed <- observed + counts$observed[, j]
    expected <- expected + counts$expected[, j]
    full <- which(expected >= least_expected)
    done <- full[full_expected[full] > 0]
    statistic[done] <- statistic[done] + (full_observed[done] - full_expected[done])^2 / full_expected[done]
    df[done] <- df[done] + 1L
    full_observed[full] <- observed[full]
    full_expected[full] <- expected[full]
    observed[full] <- expected[full] <- 0
  }
  expected <- unname(expected + full_expected)
  list(statistic = statistic + unname(observed + full_observed - expected)^2 / expected, df = df)
}

#' The order in which the cells of an m-array's row are pooled
#' @param n_columns,n_events Integers: the columns of an m-array, and its events.
#' @return Integer vector: the columns event by event from the latest, where cells are sparse, then "never".
#' @noRd
pooling_order <- function(n_columns, n_events) {
  cell <- seq_len(n_columns - 1L)
  c(order((cell - 1L) %% n_events, -cell), n_columns)
}

#' Score tests of a binary outcome against some variables, within strata
#' @param outcome Logical vector.
#' @param chance,weight Double vectors: the outcome's probability, and the animals.
#' @param x Vector, or a matrix with a column for each variable.
#' @param strata List of vectors.
#' @return Double vector: about standard normal under the model. `NA` if `x` varies within no stratum.
#' @noRd
score_z <- function(outcome, chance, x, weight, strata) {
  id <- group_ids(strata, length(outcome))
  variance <- weight * chance * (1 - chance)
  sums <- unname(rowsum.default(cbind(variance, variance * x), id, reorder = FALSE))
  x <- x - (sums[, -1L, drop = FALSE] / pmax(sums[, 1L], .Machine$double.xmin))[id, , drop = FALSE]
  information <- colSums(variance * x^2)
  ifelse(information > 1e-6, colSums(weight * (outcome - chance) * x) / sqrt(information), NA_real_)
}

#' Score tests on the occasions that an animal is known to have been there to encounter
#' @param expected List from `expected_encounters()`.
#' @inheritParams count_cells
#' @return Named double vector. Trap-happiness is negative, as in U-CARE.
#' @noRd
detection_scores <- function(sample, releases, expected) {
  wait <- pmax(releases$next_t - releases$t, 0L)
  i <- rep.int(seq_along(wait), wait)
  t <- releases$t[i] + sequence.default(wait)
  chance <- expected$now / pmax(expected$later, .Machine$double.xmin)
  seen <- t == releases$next_t[i]
  surplus <- cumsum(seen - chance) - (seen - chance)
  before <- cumsum(wait) - wait
  surplus <- surplus - surplus[before[releases$new][cumsum(releases$new)][i] + 1L]
  after_miss <- expected$later + expected$sooner > expected$later
  x <- cbind("trap dependence" = after_miss, "unequal detection" = surplus)
  alike <- group_ids(list(sample$group[releases$h], releases$event), length(wait))
  score_z(seen, chance, x, releases$weight[i], list((alike[i] - 1L) * ncol(sample$events) + t))
}

#' Measure a sample against a model in every way
#' @inheritParams expected_encounters
#' @return Named double vector: the discrepancies of `goodness_of_fit()`.
#' @noRd
discrepancies <- function(plan, sample, coefficients) {
  releases <- check_releases(sample)
  n <- length(releases$h)
  strata <- list(group_ids(list(sample$group[releases$h], releases$t, releases$event), n))
  row <- group_ids(c(strata, list(release_ages(sample, releases), releases$new)), n)
  observed <- count_cells(sample, releases, row)
  expected <- expected_encounters(plan, sample, coefficients, row)
  counts <- list(observed = observed, expected = expected$counts)
  first <- first_encounters(plan, sample, coefficients)
  c(
    "m-array" = sum(pooled_pearson(counts, pooling_order(ncol(observed), length(sample$dead)))$statistic),
    "first encounters" = if (is.null(first)) NA_real_ else sum(pooled_pearson(first)$statistic),
    transience = score_z(releases$next_t == 0L, expected$lost, releases$new, releases$weight, strata),
    detection_scores(sample, releases, expected)
  )
}
