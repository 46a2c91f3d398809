# Experts' opinions of natural survival.

# The shape and scale of the inverse-gamma priors on the variances between experts.
expert_variance_prior <- 0.01

#' Natural survival, from experts' intervals
#'
#' Pools the intervals within which experts, or studies, put survival in the absence of the added
#' cause of death, by the hierarchical model of Servanty et al. (2010).
#'
#' The experts' lower limits are normal around a common lower limit, and their upper limits around a
#' common upper limit. The common limits have uniform priors on 0 to 1, with the lower below the upper,
#' and the two variances have inverse-gamma(0.01, 0.01) priors. Natural survival is uniform between
#' the common limits. The draws are exact and independent, so there are no chains to check.
#'
#' [additivity()] takes the variance of that uniform distribution as the variance of natural survival
#' *between years*. So ask the experts for its range over the years, and not for how unsure they are of
#' its mean.
#'
#' @param lower,upper Numeric vectors with an element for each of two or more experts: probabilities.
#'   Names, if any, name the experts.
#' @param draws Integer: the number of draws. Use [set.seed()] to repeat them.
#' @return A list of class `multievent_experts`, for `print()`, `plot()` and [additivity()]: the
#'   `experts`; a data frame of `draws` of the common `lower` and `upper` limits, the variances between
#'   experts (`lower_variance`, `upper_variance`), natural `survival`, and its `mean` and `variance`; and
#'   their `summary`, with 95% intervals.
#' @family analyses of mortality
#' @inherit additivity references
#' @export
#' @examples
#' # Made-up opinions
#' set.seed(1)
#' experts <- expert_prior(lower = c(0.6, 0.7, 0.55, 0.7, 0.65), upper = c(0.85, 0.9, 0.8, 0.95, 0.85))
#' experts
#' plot(experts)
expert_prior <- function(lower, upper, draws = 4000) {
  experts <- check_experts(lower, upper)
  n <- check_count(draws, "draws", min = 100L, max = 1000000L)
  limits <- matrix(0, 0L, 2L)
  # Each expert's limits are in order, so about half the pairs or more are kept.
  while (nrow(limits) < n) {
    pairs <- cbind(common_limit_draws(experts$lower, n), common_limit_draws(experts$upper, n))
    limits <- rbind(limits, pairs[pairs[, 1L] < pairs[, 2L], , drop = FALSE])
  }
  draws <- data.frame(lower = limits[seq_len(n), 1L], upper = limits[seq_len(n), 2L])
  draws$lower_variance <- expert_variance_draws(experts$lower, draws$lower)
  draws$upper_variance <- expert_variance_draws(experts$upper, draws$upper)
  draws$survival <- stats::runif(n, draws$lower, draws$upper)
  draws$mean <- (draws$lower + draws$upper) / 2
  draws$variance <- (draws$upper - draws$lower)^2 / 12
  summary <- data.frame(quantity = names(draws), summarise_draws(t(draws), 0.95)[-2L])
  structure(list(experts = experts, draws = draws, summary = summary), class = "multievent_experts")
}

#' Check the experts' intervals, and name those at fault
#' @param lower,upper The arguments.
#' @return Data frame of `expert`, `lower` and `upper`.
#' @noRd
check_experts <- function(lower, upper) {
  if (!is.numeric(lower) || !is.numeric(upper) || length(lower) != length(upper)) {
    abort("argument", "`lower` and `upper` must be numbers, one of each for every expert.")
  }
  if (length(lower) < 2L) {
    abort("argument", "Pooling needs two or more experts. For one, give additivity() a mean and a variance.")
  }
  given <- names(lower) %||% names(upper) %||% character(length(lower))
  if (!identical(given, names(upper) %||% given)) {
    abort("argument", "`lower` and `upper` must name the same experts, in the same order.")
  }
  expert <- ifelse(is.na(given) | !nzchar(given), as.character(seq_along(given)), given)
  fault <- character(length(lower))
  fault[which(lower >= upper)] <- "the lower limit must be below the upper"
  fault[which(pmin(lower, upper) < 0 | pmax(lower, upper) > 1)] <- "survival lies from 0 to 1"
  fault[is.na(lower) | is.na(upper)] <- "a limit is missing"
  faults <- paste0("Expert ", expert, " gives ", lower, " to ", upper, ", but ", fault, ".")[nzchar(fault)]
  if (length(faults) > 0L) abort("argument", paste(utils::head(faults, 8L), collapse = "\n"))
  data.frame(expert = expert, lower = as.double(lower), upper = as.double(upper))
}

#' With the variance integrated out, a common limit has a t distribution, cut off at 0 and 1
#' @param x Double vector: the experts' limits.
#' @param n Integer.
#' @return Double vector of draws.
#' @noRd
common_limit_draws <- function(x, n) {
  df <- length(x) - 1 + 2 * expert_variance_prior
  scale <- sqrt((2 * expert_variance_prior + sum((x - mean(x))^2)) / (length(x) * df))
  ends <- stats::pt((0:1 - mean(x)) / scale, df)
  mean(x) + scale * stats::qt(stats::runif(n, ends[[1L]], ends[[2L]]), df)
}

#' Draw the variance between experts
#' @param common Double vector: draws of the common limit.
#' @inheritParams common_limit_draws
#' @return Double vector: a draw of the variance between experts, given each.
#' @noRd
expert_variance_draws <- function(x, common) {
  squares <- sum((x - mean(x))^2) + length(x) * (common - mean(x))^2
  (expert_variance_prior + squares / 2) / stats::rgamma(length(common), expert_variance_prior + length(x) / 2)
}
