# Signs that draws do not stand for the posterior.

worst_rhat <- 1.01
least_effective <- 100 # draws a chain

# A coefficient whose posterior moves a predictor by a larger standard deviation than this covers
# nearly every probability. No default prior is so wide.
widest_predictor <- 2.5

#' @param fit An MCMC fit.
#' @return Character vector: what is wrong with its draws, and what to try.
#' @noRd
mcmc_problems <- function(fit) fit_fields(fit, "mcmc")$problems

#' @param plan The fit's plan.
#' @inheritParams mcmc_problems
#' @return As `mcmc_problems()`.
#' @noRd
find_problems <- function(fit, plan) {
  fields <- attr(fit, "fit")
  settings <- fields$settings
  n_divergent <- sum(fields$sampler[, "divergent"])
  mixing <- mixing_table(fit, worst_mixing(fit))
  rhat <- replace(mixing[, "rhat"], is.na(mixing[, "rhat"]), Inf)
  effective <- pmin(mixing[, "ess_bulk"], mixing[, "ess_tail"])
  effective[is.na(effective)] <- 0
  adrift <- if (!settings$prior_only) unbounded_coefficients(fit, plan)
  as.character(c(
    if (n_divergent > 0) {
      sprintf(
        paste(
          "%d of %d transitions diverged, so part of the posterior may be missed. Try `target_accept = %s`;",
          "if they stay, the model may be barely identifiable: see prior_overlap(), and simplify it or give",
          "firmer priors."
        ),
        n_divergent, nrow(fields$sampler), signif(1 - (1 - settings$target_accept) / 4, 4L)
      )
    },
    if (max(rhat) > worst_rhat) {
      sprintf(
        "The chains disagree: R-hat is %.3f for `%s`. Try more `warmup` and `draws`, and look at %s.",
        max(rhat), rownames(mixing)[[which.max(rhat)]], "plot(fit, type = \"trace\")"
      )
    },
    if (min(effective) < least_effective * settings$chains) {
      deep <- mean(fields$sampler[, "depth"] == settings$max_depth) > 0.1
      sprintf(
        "`%s` has only %.0f effective draws. Try more `draws`%s.", rownames(mixing)[[which.min(effective)]],
        min(effective), if (deep) ", or a larger `max_depth`" else ""
      )
    },
    if (length(adrift) > 0L) {
      paste0(
        "The data do not bound ", listed(adrift),
        ": the posterior runs along a ridge or towards a probability ",
        "of 0 or 1, and only the prior stops it. Give a firmer prior, or fix a parameter."
      )
    }
  ))
}

#' @inheritParams mcmc_problems
#' @param variables Character vector: columns of the fit.
#' @return Double matrix of variables by `rhat`, `ess_bulk` and `ess_tail`.
#' @noRd
mixing_table <- function(fit, variables) {
  t(vapply(variables, function(name) {
    x <- vapply(unclass(fit), function(chain) unclass(chain)[, name], numeric(nrow(fit[[1L]])))
    # posterior warns where it caps a size that is better than independent draws would give.
    suppressWarnings(
      c(rhat = posterior::rhat(x), ess_bulk = posterior::ess_bulk(x), ess_tail = posterior::ess_tail(x))
    )
  }, c(rhat = 0, ess_bulk = 0, ess_tail = 0)))
}

#' The variables most likely to fail, found cheaply from the means of batches of draws
#' @inheritParams mcmc_problems
#' @return Character vector: the worst two by whole halves of chains and the worst two by short
#'   batches, in location or in spread.
#' @noRd
worst_mixing <- function(fit) {
  x <- do.call(rbind, lapply(unclass(fit), unclass))
  x <- x - rep(colMeans(x), each = nrow(x))
  squares <- colSums(x^2)
  spread <- abs(x)
  mean_spread <- colMeans(spread)
  n <- nrow(fit[[1L]])
  worst <- lapply(c(2L, min(n, 25L)), function(n_batches) {
    batch <- rep(seq_along(fit) * n_batches, each = n) + ((seq_len(n) - 1L) * n_batches) %/% n
    size <- c(rowsum.default(rep.int(1, nrow(x)), batch))
    between <- function(y) colSums(rowsum.default(y, batch)^2 / size)
    total <- nrow(x) * mean_spread^2
    score <- pmax(between(x) / squares, (between(spread) - total) / (squares - total))
    utils::head(order(score, decreasing = TRUE, na.last = FALSE), 2L)
  })
  colnames(x)[unique(unlist(worst))]
}

#' @inheritParams find_problems
#' @return Character vector: the predictors that the posterior lets range too widely.
#' @noRd
unbounded_coefficients <- function(fit, plan) {
  rows <- unique(round(seq(1, nrow(fit[[1L]]), length.out = 250L)))
  draws <- do.call(
    rbind, lapply(unclass(fit), function(chain) unclass(chain)[rows, seq_len(plan$n_fixed), drop = FALSE])
  )
  unlist(lapply(estimated_predictors(plan), function(predictor) {
    x <- predictor$search$x
    variance <- rowSums((x %*% stats::var(draws[, predictor$columns, drop = FALSE])) * x)
    if (max(variance) > widest_predictor^2) predictor$name
  }))
}
