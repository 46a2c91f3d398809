# Intervals for the number of animals that were really there, and not for its expectation.

#' A parametric bootstrap of the ratio of the estimate to the truth
#' @param fit An ML fit.
#' @param count List from `count_animals()`.
#' @inheritParams abundance
#' @return Double matrix of totals by the replicates that were fitted.
#' @noRd
bootstrap_abundance <- function(fit, count, replicates, progress, checkpoint) {
  setup <- list(
    fit = fit, shape = count$shape, group = rep.int(count$group, count$freq), n_groups = count$n_groups,
    wanted = rowSums(matrix(count$status == "estimated", count$shape$n_cells)) > 0
  )
  plan_animals(fit_plan(fit)) # refuses fractional frequencies once, and not in each replicate
  results <- run_tasks(replicates, abundance_replicate, setup, progress = progress, checkpoint = checkpoint)
  failed <- have_failed(results)
  if (mean(failed) > 0.05) {
    warn(
      "bootstrap", sum(failed), " of ", replicates, " bootstrap replicates failed, so the intervals may be ",
      "too narrow. The first report was: ", conditionMessage(results[failed][[1L]])
    )
  }
  # Half of what one capture stands for keeps the ratio sound when few are caught.
  half <- count$estimate / count$caught / 2
  draws <- vapply(results[!failed], function(result) {
    (count$estimate + half) * ((result$estimate + half) / (result$truth + half))^sqrt(fit$c_hat) - half
  }, half)
  matrix(draws, length(half))
}

#' Simulate the marked animals again, refit, and count them
#' @param i Integer: the replicate.
#' @param setup List from `bootstrap_abundance()`.
#' @return List of the `estimate` and the `truth`, by total.
#' @noRd
abundance_replicate <- function(i, setup) {
  simulator <- remembered("bootstrap", setup, 1L, function() plan_simulator(fit_plan(setup$fit)))
  fit <- refit(setup$fit, data = simulator(fit_point(setup$fit)), starts = 3L, threads = 1L)
  if (!fit$converged) abort("convergence", "The search did not end at a maximum.")
  captures <- list_captures(fit_plan(fit), setup$group, setup$n_groups, setup$wanted)
  p <- site_detection(captures)$value(fit_point(fit))
  true_p <- site_detection(captures, fit_plan(setup$fit))$value(fit_point(setup$fit))
  true_point <- unname(fit_point(setup$fit)[coefficient_names(fit_plan(fit))])
  list(
    estimate = horvitz_thompson(captures, capture_states(captures, fit_point(fit)), p, setup$shape),
    truth = simulated_abundance(captures, true_p, true_point, setup$group, setup$shape)
  )
}

#' Abundance under draws from the posterior
#' @param coefficients Double matrix of coefficients by draws.
#' @inheritParams bootstrap_abundance
#' @return List of the `estimate` by total, and the `draws` (totals by draws).
#' @noRd
posterior_abundance <- function(coefficients, count) {
  captures <- count$captures
  plan_animals(captures$plan) # refuses fractional frequencies
  firsts <- group_firsts(captures$capture)
  each <- rep.int(captures$capture[firsts], captures$freq[firsts])
  n <- length(count$status)
  both <- vapply(seq_len(ncol(coefficients)), function(j) {
    p <- count$detection$value(coefficients[, j])
    states <- capture_states(captures, coefficients[, j])
    drawn <- draw_capture_cells(states, captures$capture, each)
    present <- 1 + missed_animals(p[cbind(captures$site[drawn[, 1L]], drawn[, 2L])])
    c(
      horvitz_thompson(captures, states, p, count$shape),
      add_totals(present, captures$cell[drawn[, 1L]], drawn[, 2L], count$shape)
    )
  }, numeric(2L * n))
  sums <- take_rows(both, seq_len(n))
  list(estimate = apply(sums, 1L, stats::median), draws = take_rows(both, -seq_len(n)))
}

#' Limits where some detection is 1, so that a bootstrap would always catch every animal
#' @param limits List of `se`, `lower` and `upper`, by total.
#' @inheritParams bootstrap_abundance
#' @return `limits`, with the sums at the ends of detection's intervals.
#' @noRd
boundary_abundance <- function(fit, count, limits, level) {
  detection <- summarise_quantity(fit, count$detection$quantity, level)
  states <- capture_states(count$captures, fit_point(fit))
  rows <- count$status == "boundary" & !is.na(count$estimate)
  total_at <- function(p) horvitz_thompson(count$captures, states, count$detection$by_site(p), count$shape)
  limits$lower[rows] <- total_at(detection$upper)[rows]
  limits$upper[rows] <- total_at(detection$lower)[rows]
  limits
}
