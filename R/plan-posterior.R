# The posterior as the sampler sees it (see src/posterior.h), and where chains start.

#' @param plan A plan.
#' @param chosen List from `assign_priors()`.
#' @param prior_only Flag.
#' @return List of `plan` (with its design in the priors' coordinates), `own_plan` (as it was given),
#'   `chosen`, `prior_only`, the engine's `priors`, and the quadrature's `error`.
#' @noRd
new_target <- function(plan, chosen, prior_only) {
  predictors <- plan$predictors
  for (part in chosen$fixed) {
    k <- match(part$name, vapply(predictors, `[[`, "", "name"))
    predictors[[k]] <- rebase_predictor(predictors[[k]], part)
  }
  list(
    plan = `[[<-`(plan, "design", sparse_design(predictors, length(plan$coefficients))), own_plan = plan,
    chosen = chosen, prior_only = prior_only, priors = engine_priors(plan, chosen), error = 0
  )
}

#' @param predictor One of the plan's.
#' @param part Its part of `assign_priors()`.
#' @return `predictor`, as `sparse_design()` needs it, with a column for each coordinate and slot.
#' @noRd
rebase_predictor <- function(predictor, part) {
  x <- predictor$x
  own <- !predictor$offset
  slots <- unique(predictor$slots$of[own])
  rebased <- lapply(slots, function(slot) {
    within <- predictor$slots$of[own] == slot
    product <- x[, own, drop = FALSE][, within, drop = FALSE] %*% part$map[within, , drop = FALSE]
    if (is.null(part$share)) product else round(product)
  })
  predictor$x <- do.call(
    cbind, c(rebased, list(x[, !own, drop = FALSE], x[, own, drop = FALSE] %*% part$shift))
  )
  predictor$columns <- rep.int(predictor$columns, length(slots))
  predictor$offset <- seq_len(ncol(predictor$x)) > length(predictor$columns)
  predictor$slots$of <- c(rep(slots, each = sum(own)), predictor$slots$of[!own], 1L)
  predictor
}

#' @inheritParams new_target
#' @return The engine's `priors`.
#' @noRd
engine_priors <- function(plan, chosen) {
  normal <- list(at = integer(), mean = double(), sd = double())
  beta <- list(
    at = integer(), link = integer(), a = double(), b = double(), lower = double(), upper = double(),
    share = double()
  )
  student <- list(at = integer(), mean = double(), scale = double(), size = integer())
  for (part in chosen$fixed) {
    n <- length(part$columns)
    at <- part$columns - 1L
    if (part$prior$family == "normal") {
      normal <- Map(c, normal, list(at, rep_len(part$prior$mean, n), rep_len(part$prior$sd, n)))
    } else if (part$prior$family == "t") {
      student <- Map(
        c, student,
        list(at, rep_len(part$prior$location, n), rep_len(part$prior$scale, n), rle(part$term)$lengths)
      )
    } else {
      added <- c(list(at, rep.int(match(part$link, link_names) - 1L, n)), beta_bounds(part))
      beta <- Map(c, beta, lapply(added, `[`, !part$joint))
    }
  }
  simplexes <- chosen$simplexes
  # A normal covariate's parameters are in its own standard deviations, so these priors are very wide.
  for (part in plan$covariates) {
    if (part$form == "normal") normal <- Map(c, normal, list(part$at - 1L, c(0, 0), c(10, 3)))
    if (part$form == "factor") simplexes <- c(simplexes, list(list(at = part$at, anchor = 0L)))
  }
  groups <- lapply(simplexes, `[[`, "at")
  list(
    n = length(sampled_columns(plan)), n_fixed = plan$n_free, normal = normal, beta = beta,
    student = c(
      student, list(n = length(student$size), start = cumsum(c(0L, student$size)), freedom = default_tails)
    ),
    simplex = list(
      n = length(groups), start = cumsum(c(0L, lengths(groups))), at = unlist(groups) - 1L,
      anchor = vapply(simplexes, `[[`, 0L, "anchor") - 1L
    ),
    blocks = Map(engine_block, plan$effects, lapply(chosen$blocks, `[[`, "prior"))
  )
}

#' @param block One of the plan's `effects`.
#' @param prior Its prior.
#' @return List: the block as src/effects.h has it.
#' @noRd
engine_block <- function(block, prior) {
  m <- length(block$members)
  wishart <- prior$family == "inv_wishart"
  sampled <- !is_own_block(block)
  list(
    n_members = m, n_levels = sampled * length(block$levels), factor_at = block$at[[1L]] - 1L,
    effects_at = sampled * (block$columns[[1L]] - 1L), freedom = if (wishart) prior$df else 0,
    tails = if (prior$family == "half_t") prior$df else 0, shape = prior$lkj %||% 1,
    scale = if (wishart) t(chol(prior$scale)) else rep_len(prior_scale(prior), m), information = numeric(m)
  )
}

#' @param target List from `new_target()`.
#' @param theta Double matrix of coordinates by points.
#' @return List of the log `density`, its `gradient`, and the point as `reported`.
#' @noRd
target_density <- function(target, theta) {
  args <- engine_args(1L, priors = target$priors, prior_only = target$prior_only, theta = theta)
  call_engine(C_log_posterior, target$plan, args)
}

#' Run chains for a stretch
#' @param threads Integer.
#' @param job Named list: the rest of src/chains.h.
#' @inheritParams target_density
#' @return List of each chain's `theta` and `step`, and the `draws`, `gradients` and `stats`.
#' @noRd
sample_target <- function(target, threads, job) {
  call_engine(C_sample, target$plan, c(engine_args(threads), target[c("priors", "prior_only")], job))
}

#' Measure how much the data say about the random effects, which decides how far they are centred
#' @param sample List of draws `x` and their gradients `g`: matrices by coordinates.
#' @inheritParams target_density
#' @return List of the `target`, with that information (see src/effects.h), and of the `sample` and `theta` in
#'   the coordinates that it gives.
#' @noRd
recentre <- function(target, sample, theta) {
  if (length(shared_blocks(target$plan)) > 0L) {
    points <- cbind(t.default(sample$x), theta)
    moved <- .Call(C_recentre, list(priors = target$priors, theta = points, gradient = t.default(sample$g)))
    target$priors$blocks <- Map(`[[<-`, target$priors$blocks, "information", moved$information)
    drawn <- moved$theta[, seq_len(nrow(sample$x)), drop = FALSE]
    theta <- moved$theta[, -seq_len(nrow(sample$x)), drop = FALSE]
    sample <- list(x = t.default(drawn), g = t.default(target_density(target, drawn)$gradient))
  }
  list(target = target, sample = sample, theta = theta)
}

#' Make the quadrature fine enough for the draws in which each distribution is widest
#' @param draws Double matrix of draws by coordinates.
#' @param reported Flag: are the draws as the engine reports them?
#' @inheritParams refine_quadrature
#' @inheritParams target_density
#' @return `target`, with the `error` of `refine_quadrature()`.
#' @noRd
refine_target <- function(target, draws, tolerance, threads, reported = TRUE) {
  plan <- target$own_plan
  if (length(plan$integrals$spacing) == 0L || target$prior_only) {
    return(target)
  }
  watched <- c(
    unlist(lapply(own_blocks(plan), `[[`, "at")), if (length(plan$covariates) > 0L) seq_len(plan$n_free)
  )
  extremes <- lapply(watched, function(j) c(which.max(draws[, j]), which.min(draws[, j])))
  draws <- draws[utils::head(unique(unlist(extremes)), 12L), , drop = FALSE]
  if (!reported) draws <- t.default(target_density(target, t.default(draws))$reported)
  found <- refine_quadrature(
    plan, points_of_draws(plan, to_coefficients(draws, plan, target$chosen)), tolerance, threads
  )
  finer <- if (!identical(found$plan$integrals, plan$integrals)) new_target(found$plan, target$chosen, FALSE)
  target[c("plan", "own_plan", "error")] <- c((finer %||% target)[c("plan", "own_plan")], found$error)
  target
}

#' @inheritParams target_density
#' @return Its plan, with the plan's own coefficients.
#' @noRd
target_plan <- function(target) target$own_plan

#' @inheritParams target_density
#' @param n Integer: the number of chains.
#' @return Double matrix of coordinates by chains: scattered points where the posterior is positive.
#' @noRd
chain_starts <- function(target, n) {
  plan <- target$plan
  theta <- to_coordinates(target, search_space(plan)$basis %*% start_points(plan, n + 1L))
  theta <- theta[seq_len(target$priors$n), , drop = FALSE]
  levels <- level_columns(shared_blocks(plan))
  theta[levels, -1L] <- stats::rnorm(length(levels) * n, 0, 0.5)
  for (block in plan$effects) {
    # A standard deviation starts near a third of its predictor's usual step.
    centre <- (log(parameter_units(block, plan)) - 1) * (seq_along(block$at) <= length(block$members))
    theta[block$at, ] <- centre + cbind(0, matrix(stats::runif(length(centre) * n, -0.7, 0.7), ncol = n))
  }
  centre <- theta[, 1L]
  theta <- theta[, -1L, drop = FALSE]
  for (trial in 1:20) {
    invalid <- target_density(target, theta)$density == -Inf
    if (!any(invalid)) {
      return(theta)
    }
    theta[, invalid] <- (theta[, invalid] + centre) / 2
  }
  refuse_starts("Use the logit link.")
}

#' @param coefficients Double matrix of coefficients by points.
#' @inheritParams target_density
#' @return The sampler's coordinates for them, or for a nearby point within the priors' range.
#' @noRd
to_coordinates <- function(target, coefficients) {
  for (part in target$chosen$fixed) {
    x <- solve(part$map, coefficients[part$columns, , drop = FALSE] - part$shift, tol = 0)
    if (!is.null(part$share)) {
      beta <- beta_bounds(part)
      own <- inverse_link(x, part$link, beta$share)
      place <- (own - beta$lower) / (beta$upper - beta$lower)
      outside <- place <= 0 | place >= 1
      place[outside] <- stats::runif(sum(outside), 0.2, 0.8)
      x[!part$joint, ] <- stats::qlogis(place)[!part$joint, ]
    }
    coefficients[part$columns, ] <- x
  }
  coefficients
}

#' @param draws Double matrix of draws as the engine reports them.
#' @param chosen List from `assign_priors()`.
#' @inheritParams spread_names
#' @return As `plan_draws()`, with hidden classes in order.
#' @noRd
to_coefficients <- function(draws, plan, chosen) {
  draws <- cbind(draws, matrix(0, nrow(draws), length(plan$coefficients) - ncol(draws)))
  colnames(draws) <- plan$coefficients
  for (part in plan$covariates) {
    draws[, part$at] <- t(distribution_forms[[part$form]]$shown(t(draws[, part$at, drop = FALSE]), part))
  }
  for (part in chosen$fixed) {
    if (all(part$map == diag(nrow(part$map))) && all(part$shift == 0)) next
    draws[, part$columns] <- tcrossprod(draws[, part$columns, drop = FALSE], part$map) +
      rep(part$shift, each = nrow(draws))
  }
  orders <- if (plan$model$classes > 1L) class_orders(plan, t(draws))
  if (is.null(orders)) {
    return(draws)
  }
  id <- group_ids(list(t(orders)), nrow(draws))
  fixed <- seq_len(plan$n_fixed)
  for (first in group_firsts(id)) {
    map <- if (is.unsorted(orders[, first])) class_map(plan, orders[, first])
    same <- id == id[[first]]
    if (!is.null(map)) draws[same, fixed] <- tcrossprod(draws[same, fixed, drop = FALSE], map)
  }
  draws
}

#' @param draws Matrix from `plan_draws()`.
#' @inheritParams spread_names
#' @return Double matrix of the plan's coefficients by those draws.
#' @noRd
points_of_draws <- function(plan, draws) convert_parameters(t.default(draws), distributions(plan), "own")

#' @param n Integer: the number of coordinates.
#' @inheritParams run_chains
#' @return A diagonal metric, from how many animals bear on each fixed effect.
#' @noRd
first_metric <- function(target, n) {
  scale <- rep(0.5, n)
  for (part in target$chosen$fixed) {
    predictor <- parameter_predictor(target$plan, part$parameters[[1L]])
    search <- predictor$search
    information <- colSums((search$x %*% part$map / predictor$scale)^2 * search$weight) * !target$prior_only
    scale[part$columns] <- 1 / sqrt(information + 1 / prior_scale(part$prior)^2)
  }
  for (part in target$plan$covariates) scale[part$at] <- parameter_strides(part, target$plan)
  list(scale = scale, direction = matrix(0, n, 0L), stretch = double())
}

#' @inheritParams first_metric
#' @return Integer vector: the fixed effects, the covariances and the smaller blocks of effects.
#' @noRd
dense_coordinates <- function(target) {
  plan <- target$plan
  dense <- seq_len(plan$n_free)
  for (block in shared_blocks(plan)) {
    if (length(dense) + length(block$columns) <= most_dense) dense <- c(dense, block$columns)
  }
  utils::head(dense, most_dense)
}

# The metric is more than diagonal in at most this many coordinates: more would cost more than they give.
most_dense <- 200L
