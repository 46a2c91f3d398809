# Abundance at each occasion, and how far each estimate can be trusted.

abundance_columns <- c("time", "caught", "estimate", "se", "lower", "upper", "status")

#' Estimate abundance
#'
#' The number of animals present at each occasion or closed session, with an interval that never goes below
#' the number caught. Animals that are removed count until then. Animals that cannot be caught, such as those
#' that are away, are not counted. Unmarked animals must be as easy to catch as marked ones with the same
#' covariates and class, unless the model says otherwise. Ignoring differences that exist gives numbers that
#' are too low.
#'
#' # Closed populations, the robust design and Jolly-Seber
#'
#' In [model_closed()] and [model_robust()], an animal that had the chance *P* of being caught in a session
#' stands for 1 / *P* animals (Horvitz and Thompson). The standard error includes the error in the parameters
#' and the luck in how many were caught, as in MARK, and the interval is log-normal in the number never
#' caught.
#'
#' [model_jolly_seber()] gives the number expected from the superpopulation, its entries and their survival,
#' as MARK's POPAN does, but no fewer than were caught. Its error includes the chance in when animals arrive,
#' so the interval is wider than it need be for the number that was really there.
#'
#' For an MCMC fit the estimate is the posterior median, and the missed animals are drawn too.
#'
#' # Models of marked animals alone
#'
#' In [model_cjs()], [model_seniority()], [model_pradel()] and [model_multistate()], an animal caught with
#' probability `p` stands for `1 / p` animals at that occasion. With hidden classes, uncertain states, random
#' effects or missing covariates, `1 / p` is averaged over what the animal's history allows. Transients break
#' this, as does a trap response other than `just_seen`. With classes, [model_pradel()] is safer than
#' [model_cjs()], which takes the classes' shares among newly marked animals as constant, although those easy
#' to catch are marked first.
#'
#' For an ML fit, a parametric bootstrap simulates the marked animals, refits the model, and compares each new
#' estimate with the number in its simulated population. The spread allows for the fit's c-hat. Replicates
#' that fail are counted; they run [in parallel][parallel] if you set a plan.
#'
#' For an MCMC fit the estimate is the posterior median of the sum. The interval adds the chance in
#' how many were caught, so it is wider than it need be if `p` varies freely by time.
#'
#' # Status
#'
#' | Status | Meaning |
#' |---|---|
#' | `estimated` | The data determine it |
#' | `boundary` | Some detection is 1, and the interval follows from its limits; or 0, with no estimate |
#' | `not identifiable` | The data do not determine detection, as at the ends of a study with `p ~ time` |
#' | `none caught` | There is no capture to scale up |
#' | `not sampled` | Some or all of these animals were not sampled; try `by` |
#'
#' @param fit A fit of one of those models, from [fit_ml()] or [fit_mcmc()]. A model of your own needs
#'   `given = "session"` or `"study"`: see [model_multievent()].
#' @param by Character vector: covariates of animals, such as `"group"`, and `"class"` or `"state"`.
#'   Each combination gets its own estimates. By default all animals count together.
#' @param replicates Integer: the number of bootstrap replicates, or the most posterior draws to use.
#'   In place of a bootstrap, 0 gives the estimates alone.
#' @param level Number: the level of the intervals.
#' @param progress Flag: report the bootstrap's progress?
#' @param checkpoint `NULL`, or a folder from which an interrupted bootstrap [resumes][parallel].
#' @param ... For `plot()`, graphical parameters such as `ylim`. Otherwise not used.
#' @return A data frame of class `multievent_abundance`: the columns of `by`, `time`, the number
#'   `caught` (its expectation, within a hidden class), `estimate`, `se`, `lower`, `upper` and `status`.
#'   `se` is missing where a few huge draws would make it larger than the whole 95% interval.
#' @export
#' @examples
#' simulated <- simulate_population(
#'   c(150, 50),
#'   phi = 0.8, p = c(0.2, 0.7), times = 2011:2020, seed = 1
#' )
#' fit <- fit_ml(model_pradel(p ~ class, classes = 2), simulated)
#' counted <- abundance(fit, replicates = 100)
#' counted
#' plot(counted)
#' lines(2011:2020, rowSums(attr(simulated, "abundance")), lty = 2)
#'
#' # What ignoring the classes costs
#' abundance(fit_ml(model_pradel(), simulated), replicates = 0)
abundance <- function(fit, by = NULL, replicates = 500, level = 0.95, progress = interactive(),
                      checkpoint = NULL, ...) {
  check_no_dots(...)
  plan <- fit_plan(fit)
  by <- check_abundance_by(by, plan)
  census <- has_census(plan_model(plan))
  mcmc <- is_mcmc(fit)
  if (!census) check_countable(plan, by)
  if (all(census, !mcmc, !missing(replicates) | !is.null(checkpoint))) {
    inform_data("This model's intervals need no bootstrap, so `replicates` and `checkpoint` are not used.")
  }
  check_not_m_array(plan_data(plan), "Abundance")
  warn_if_outdated(plan)
  replicates <- check_count(replicates, "replicates", min = 0L)
  if (replicates < 20L && (replicates > 0L || mcmc)) {
    abort("argument", "`replicates` must be 20 or more", if (!mcmc) ", or 0 for no intervals", ".")
  }
  if (mcmc && !is.null(checkpoint)) warn("argument", "`checkpoint` is for the bootstrap of an ML fit.")
  level <- check_level(level)
  check_flag(progress, "progress")
  warn_if_unconverged(fit)
  found <- if (census) {
    census_abundance(fit, by, replicates, level)
  } else {
    scaled_abundance(fit, by, replicates, level, progress, checkpoint)
  }
  method <- c(list(mcmc = mcmc, level = level), found[c("used", "failed", "times")], census = census)
  structure(new_frame(found$table), class = c("multievent_abundance", "data.frame"), method = method)
}

#' Abundance under a model of marked animals alone, whose captures are scaled up occasion by occasion
#' @inheritParams abundance
#' @return List of the `table`, the replicates or draws `used` and `failed`, and the `times`, named by label.
#' @noRd
scaled_abundance <- function(fit, by, replicates, level, progress, checkpoint) {
  if (replicates > 0L && !is_mcmc(fit)) check_covariates_given(fit_plan(fit))
  count <- count_animals(fit, by)
  draws <- matrix(0, length(count$status), 0L)
  failed <- 0L
  if (is_mcmc(fit)) {
    posterior <- posterior_abundance(fit_points(fit, replicates), count)
    count$estimate <- replace(posterior$estimate, is.na(count$estimate), NA)
    draws <- posterior$draws
  } else if (replicates > 0L && any(count$status == "estimated")) {
    draws <- bootstrap_abundance(fit, count, replicates, progress, checkpoint)
    failed <- replicates - ncol(draws)
  }
  draws[count$status != "estimated", ] <- NA
  limits <- count_limits(draws, level)
  hidden <- count$shape$n_states > 1L && fit_model(fit)$given != "state"
  limits[c("lower", "upper")] <- lapply(limits[c("lower", "upper")], pmax, if (hidden) 0 else count$caught)
  if (replicates > 0L && any(count$status == "boundary")) {
    limits <- boundary_abundance(fit, count, limits, level)
  }
  list(
    table = c(count$table, count[c("caught", "estimate")], limits, count["status"]), used = ncol(draws),
    failed = failed, times = `names<-`(fit_data(fit)$times, fit_data(fit)$labels)
  )
}

#' Abundance under a model that describes the unmarked too
#' @inheritParams abundance
#' @return As `scaled_abundance()`.
#' @noRd
census_abundance <- function(fit, by, replicates, level) {
  quantity <- plan_census(fit_plan(fit), by)
  draws <- if (is_mcmc(fit)) quantity_draws(quantity, fit_points(fit, replicates))
  summary <- if (is_mcmc(fit)) {
    medians <- list(estimate = apply(draws, 1L, stats::median))
    c(medians, count_limits(draws, level), judge_quantity(fit, quantity)["status"])
  } else {
    summarise_quantity(fit, quantity, level)
  }
  caught <- quantity$caught(central_point(fit))
  status <- replace(summary$status, summary$status == "fixed", "estimated")
  if (!quantity$expected) {
    status <- ifelse(caught > 0, status, ifelse(quantity$sampled, "none caught", "not sampled"))
  }
  numbers <- lapply(summary[1:4], replace, !status %in% c("estimated", "boundary"), NA)
  times <- fit_data(fit)$times[!duplicated(plan_sessions(fit_plan(fit)))]
  list(
    table = c(quantity$table, list(caught = caught), numbers, list(status = status)),
    used = ncol(draws) %||% 0L, failed = 0L, times = `names<-`(times, levels(quantity$table$time))
  )
}

#' Errors and intervals from draws of numbers of animals
#'
#' Where detection may be near 0, a few huge draws decide the standard deviation, which then means nothing.
#' @inheritParams summarise_draws
#' @return List of `se`, `lower` and `upper`.
#' @noRd
count_limits <- function(draws, level) {
  limits <- summarise_draws(draws, level)[-1L]
  usual <- summarise_draws(draws, 0.95)
  limits$se[which(limits$se > usual$upper - usual$lower + 1)] <- NA
  limits
}

#' Check what animals are to be counted by
#' @inheritParams abundance
#' @param plan The fit's plan.
#' @return Character vector.
#' @noRd
check_abundance_by <- function(by, plan) {
  data <- plan_data(plan)
  model <- plan_model(plan)
  n_states <- sum(!model_layout(model)$gone) - length(model[["same_as"]])
  hidden <- if (model$classes > 1L) "class" else if (n_states > 1L) "state"
  known <- c(setdiff(names(data$animals), abundance_columns), hidden)
  if (!is.null(by) && !(is_label_set(by, length(by)) && all(by %in% known))) {
    abort(
      "argument", "`by` must name covariates of animals, or the model's classes or states, once each. ",
      if (length(known) > 0L) paste0("This fit has ", listed(known), ".") else "This fit has none."
    )
  }
  for (name in setdiff(by, hidden)) {
    absent <- which(is.na(data$animals[[name]]) & data$freq > 0)[1L]
    if (!is.na(absent)) abort("data", "`", name, "` in `by` is missing for ", record_name(data, absent), ".")
  }
  as.character(by)
}

#' The estimates at a fit's coefficients, or at their posterior means
#'
#' A total takes the worst status of detection among its captures.
#' @inheritParams abundance
#' @return As `group_captures()`, with by total `caught`, `status` and the `estimate`, if there is one.
#' @noRd
count_animals <- function(fit, by) {
  count <- group_captures(fit_plan(fit), by)
  captures <- count$captures
  detection <- count$detection
  coefficients <- central_point(fit)
  states <- capture_states(captures, coefficients)
  p <- detection$value(coefficients)
  of_p <- detection$by_site(if (detection$known) judge_quantity(fit, detection$quantity)$status else NA)
  of_p[is.na(of_p)] <- status_of(open = TRUE)
  touches <- function(flag) {
    touched <- flag[captures$site, , drop = FALSE] & states > 0
    add_totals(1 * touched, captures$cell, col(states), count$shape) > 0
  }
  caught <- horvitz_thompson(captures, states, 1, count$shape)
  status <- status_of(touches(of_p == "boundary"), touches(of_p == "not identifiable"))
  status[caught == 0] <- "none caught"
  status[rep_len(unsampled_cells(captures$plan, count$group), length(status))] <- "not sampled"
  estimate <- horvitz_thompson(captures, states, p, count$shape)
  estimate[!status %in% c("estimated", "boundary") | touches(of_p == "boundary" & p < 0.5)] <- NA
  c(count, list(caught = caught, estimate = estimate, status = status))
}
