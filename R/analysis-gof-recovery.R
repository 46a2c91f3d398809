# Dead recoveries against the model in which survival and reporting vary by time alone.

#' Test dead recoveries against S(t) r(t), by group and age at marking
#' @param sample A sample of histories, in real time.
#' @return A result of `goodness_of_fit()`.
#' @noRd
recovery_check <- function(sample) {
  if (!any(sample$dead)) {
    abort("data", "The recovery test needs deaths, and these data have none. Name their events in `dead`.")
  }
  seen <- list_encounters(sample$events)
  live <- !seen$new & !sample$dead[seen$event]
  n_removed <- sum(sample$weight[seen$h[live & seen$t == sample$end[seen$h] & seen$t < length(sample$times)]])
  recoveries <- recovery_sample(sample, seen)
  releases <- check_releases(recoveries)
  age <- release_ages(recoveries, releases)
  block <- group_ids(list(recoveries$group[releases$h], age), length(age))
  counts <- new_m_array(recoveries, releases, FALSE, function(row, level) {
    in_turn <- unname(split(seq_along(block), stats::ave(row, block, FUN = min)))
    do.call(rbind, lapply(in_turn, function(i) {
      brownie_counts(sample_rows(recoveries, releases$h[i]), row[i] - min(row[i]) + 1L)
    }))
  })
  rows <- pooled_pearson(counts, pooling_order(ncol(counts$observed), 2L))
  blocks <- m_array_blocks(counts)
  tests <- do.call(rbind, Map(function(i, group) {
    # S(t) r(t) matches the total of each row and each column that has recoveries, and those share one sum.
    found <- counts$observed[i, -ncol(counts$observed), drop = FALSE]
    rank <- max(sum(rowSums(found) > 0) + sum(colSums(found) > 0) - 1, 0)
    statistic <- sum(rows$statistic[i])
    data.frame(group, test = "S(t) r(t)", statistic, df = sum(rows$df[i]) - rank, z = NA_real_)
  }, unname(blocks), ifelse(nzchar(names(blocks)), names(blocks), "all")))
  sparse <- tests$df <= 0
  if (all(sparse)) abort("data", "There are too few recoveries for the test. Check a fit by the bootstrap.")
  notes <- c(
    paste0("Events taken as deaths: ", listed(sample$event_names[sample$dead]), "."),
    if (any(live)) "Live encounters after marking are left out.",
    if (n_removed > 0) paste(n_removed, "histories that end at a live removal count as never recovered."),
    if (any(sparse)) paste0("Too few recoveries to test: ", paste(tests$group[sparse], collapse = "; "), ".")
  )
  chi_square_check("recovery", tests[!sparse, ], notes, m_array = counts)
}

#' Keep only the marking and the death of each animal
#' @inheritParams recovery_check
#' @param seen Its encounters, from `list_encounters()`.
#' @return A sample of the markings (event 1) and recoveries (event 2).
#' @noRd
recovery_sample <- function(sample, seen) {
  dead <- sample$dead[seen$event]
  sample$events[cbind(seen$h, seen$t)] <- ifelse(dead, 2L, as.integer(seen$new))
  recaptured <- seen$h[seen$next_t == 0L & !seen$new & !dead]
  sample$end[recaptured] <- true_column(!is.na(sample$events), "last")[recaptured]
  sample$event_names <- c("alive", "dead")
  sample$dead <- c(FALSE, TRUE)
  pool_sample(sample)
}

#' Fit S(t) r(t)
#' @param sample A sample from `recovery_sample()`, whose histories each have one release.
#' @inheritParams expected_encounters
#' @return Double matrix: the expected m-array.
#' @noRd
brownie_counts <- function(sample, row) {
  data <- as_histories(sample$events, freq = sample$weight)
  model <- model_mortality(m_any ~ time, r_any ~ time, fixed(p = 0), causes = "any")
  plan <- make_plan(model, data)
  space <- search_space(plan)
  run <- maximise(plan, space, with_seed(1L, start_points(plan, 5L)), hessian = FALSE)
  sample[c("history", "kind")] <- list(record_histories(plan), history_kinds(plan))
  expected_encounters(plan, sample, space$basis %*% run$points[, which.max(run$loglik)], row)$counts
}
