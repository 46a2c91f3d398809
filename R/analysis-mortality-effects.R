# The correlated yearly effects of two causes of death, in an MCMC fit.

#' The two causes whose correlation is wanted
#' @param fit Any object.
#' @param causes The argument.
#' @return Character vector: two causes of a sound MCMC fit of `model_mortality()`.
#' @noRd
check_cause_pair <- function(fit, causes) {
  if (inherits(fit, "multievent_ml")) {
    abort(
      "argument", "A correlation needs a fit from fit_mcmc(). For one from fit_ml(), use ",
      "`additivity(measure = \"share\")` or variance_components()."
    )
  }
  if (fit_fields(fit, "mcmc")$model$kind != "mortality") {
    abort(
      "argument", "This needs a fit of model_mortality(): other patterns do not say which cells are causes ",
      "of death. If yours has each cause in a step of its own, the correlation of their yearly effects ",
      "(`cor_time`) is already the measure for causes that act in turn."
    )
  }
  known <- rival_causes(fit)
  causes <- causes %||% known
  if (!is_label_set(causes, 2L) || !all(causes %in% known)) {
    abort("argument", "`causes` must name two of ", listed(known), ": the added cause, and then the other.")
  }
  yearly_block(fit_plan(fit), paste0("m_", causes)) # refuses causes without correlated yearly effects
  causes
}

#' The draws that describe two causes' yearly effects
#' @param fit An MCMC fit.
#' @param causes Character vector: two causes.
#' @return List of the `causes`; the number of their `block` among the plan's effects, its `size`, and their
#'   places, `members`, in it; draws of their `sd` (a column each) and `correlation`; and the number of
#'   `years`.
#' @noRd
yearly_effects <- function(fit, causes) {
  block <- yearly_block(fit_plan(fit), paste0("m_", causes))
  members <- block$chosen
  n <- length(block$members)
  draws <- all_draws(fit, effect_summary_names(block))
  pair <- match((min(members) - 1L) * n + max(members), which(lower.tri(diag(n))))
  list(
    causes = causes, block = block$number, size = n, members = members, sd = unname(draws[, members]),
    correlation = unname(draws[, n + pair]), years = length(block$levels)
  )
}

#' What the prior alone says of the correlation, given each draw of the standard deviations
#'
#' An inverse-Wishart prior ties the correlation to them, so that data on the standard deviations
#' alone narrow it. Against its marginal prior, that would pass for evidence.
#' @param effects List from `yearly_effects()`.
#' @inheritParams yearly_effects
#' @return Double vector: a correlation for each draw.
#' @noRd
prior_correlations <- function(fit, effects) {
  prior <- fit_priors(fit)$blocks[[effects$block]]$prior
  size <- effects$size
  n <- length(effects$correlation)
  chance <- (seq_len(n) * (sqrt(5) - 1) / 2) %% 1
  if (prior$family != "inv_wishart") {
    shape <- prior$lkj - 1 + size / 2
    return(2 * stats::qbeta(chance, shape, shape) - 1)
  }
  scale <- prior$scale[effects$members, effects$members]
  step <- 0.01
  grid <- seq(-1 + step / 2, 1, by = step)
  own <- c((1 / effects$sd^2) %*% diag(scale))
  cross <- 2 * scale[1L, 2L] / (effects$sd[, 1L] * effects$sd[, 2L])
  power <- (prior$df - size + 5) / 2
  vapply(seq_len(n), function(i) {
    density <- -power * log1p(-grid^2) - (own[[i]] - cross[[i]] * grid) / (2 * (1 - grid^2))
    mass <- c(0, cumsum(exp(density - max(density))))
    wanted <- chance[[i]] * mass[[length(mass)]]
    k <- findInterval(wanted, mass)
    -1 + step * (k - 1 + (wanted - mass[[k]]) / (mass[[k + 1L]] - mass[[k]]))
  }, 0)
}

#' The moments between years of two causes' probabilities, by quadrature over their yearly effects
#' @param correlation Double vector: that of the effects, for each draw.
#' @inheritParams prior_correlations
#' @return List, by draw, of the first cause's `mean` and `variance`, and the `correlation` of the two.
#' @noRd
probability_moments <- function(fit, effects, correlation = effects$correlation) {
  model <- fit_model(fit)
  names <- paste0("m_", effects$causes)
  fixed <- unlist(lapply(model$fixed, function(rule) names(rule$values)))
  if (length(model$rates) != 2L || any(model$links[names] != "logit") || any(names %in% fixed)) {
    abort(
      "argument", "The intrinsic bias is for a model with two causes, both with the logit link and neither ",
      "fixed. The default measure of additivity() does not need it."
    )
  }
  draws <- plan_draws(fit)
  centre <- lapply(names, function(name) {
    design <- average_design(fit_plan(fit), name)
    c(draws[, design$columns, drop = FALSE] %*% design$x) + design$offset
  })
  nodes <- normal_nodes(9L)
  first <- rep(nodes$x, 9L)
  second <- cbind(correlation, sqrt(1 - correlation^2)) %*% rbind(first, rep(nodes$x, each = 9L))
  weight <- c(outer(nodes$weight, nodes$weight))
  odds <- list(
    exp(centre[[1L]] + outer(effects$sd[, 1L], nodes$x))[, rep(1:9, 9L)],
    exp(centre[[2L]] + effects$sd[, 2L] * second)
  )
  odds <- lapply(odds, function(x) if (max(x) > 1e100) pmin(x, 1e100) else x)
  deaths <- lapply(odds, `/`, 1 + odds[[1L]] + odds[[2L]])
  means <- lapply(deaths, function(m) c(m %*% weight))
  apart <- Map(`-`, deaths, means)
  moment <- function(j, k) c((apart[[j]] * apart[[k]]) %*% weight)
  variance <- pmax(moment(1L, 1L), 1e-150)
  list(
    mean = means[[1L]], variance = variance,
    correlation = moment(1L, 2L) / sqrt(variance * pmax(moment(2L, 2L), 1e-150))
  )
}

#' Gauss-Hermite quadrature for a standard normal variable
#' @param n Integer.
#' @return List of the nodes `x` and their `weight`.
#' @noRd
normal_nodes <- function(n) {
  jacobi <- matrix(0, n, n)
  jacobi[cbind(2:n, 2:n - 1L)] <- sqrt(seq_len(n - 1L))
  parts <- eigen(jacobi, symmetric = TRUE)
  list(x = parts$values, weight = parts$vectors[1L, ]^2)
}
