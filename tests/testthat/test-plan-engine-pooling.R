# The two ways in which pooling goes beyond shared scalar nodes: dense products, and features with few values.

# Holds pooled histories to the forward algorithm, and their gradient to that of the lanes.
expect_pooled <- function(plan, coefficients, by_hand) {
  lanes <- withr::with_options(evaluators$portable, plan_loglik(plan, coefficients))
  for (kernel in kernel_names) {
    withr::local_options(multievent.kernel = kernel)
    expect_equal(c(by_record(plan, plan_history_logliks(plan, coefficients))), by_hand, tolerance = 1e-11)
    expect_equal(plan_loglik(plan, coefficients), lanes, tolerance = 1e-10)
  }
}

# `moves(t)` leads from occasion t, and `shows(t)` is states by events there.
forward_loglik <- function(history, start, moves, shows) {
  first <- which(history > 0)[[1]]
  state <- start(history[[first]])
  loglik <- 0
  for (t in seq_along(history)[-seq_len(first)]) {
    state <- c(state %*% moves(t - 1)) * if (is.na(history[[t]])) 1 else shows(t)[, history[[t]] + 1]
    loglik <- loglik + log(sum(state))
    state <- state / sum(state)
  }
  loglik + log(sum(state))
}

test_that("dense products give the forward algorithm, at every width and over long uncertain stretches", {
  withr::local_seed(1)
  for (n in c(5, 7, 8, 17, 25, 33)) {
    events <- matrix(sample(0:(n + 1), 40 * 30, TRUE, c(4, rep(1 / n, n), 2)), 40)
    events[1:3, ] <- c(0, n + 1, NA)
    events[, 1] <- c(1, n + 1, 2, rep_len(seq_len(n + 1), 37))
    events[3, 30] <- 3
    events[31:40, 11:30] <- 0
    states <- sprintf("s%02d", seq_len(n))
    model <- model_multistate(
      phi ~ state + I(Time > 9), p ~ state + Time, psi ~ state, pi ~ 1, delta ~ 1,
      states = states, uncertain = TRUE
    )
    plan <- make_plan(model, as_histories(events))
    x <- stats::setNames(rnorm(length(coefficient_names(plan)), 0, 0.3), coefficient_names(plan))
    by_state <- function(name) {
      unname(x[[paste0(name, "[(Intercept)]")]] + c(0, x[paste0(name, "[state", states[-1], "]")]))
    }
    odds <- matrix(exp(by_state("psi")), n, n)
    diag(odds) <- 1
    moves <- function(t) {
      phi <- plogis(by_state("phi") + x[["phi[I(Time > 9)TRUE]"]] * (t - 1 > 9))
      rbind(cbind(phi * odds / rowSums(odds), 1 - phi), c(numeric(n), 1))
    }
    delta <- plogis(x[["delta[(Intercept)]"]])
    shares <- proportions(c(rep(exp(x[["pi[(Intercept)]"]]), n - 1), 1))
    shows <- function(t) {
      p <- plogis(by_state("p") + x[["p[Time]"]] * (t - 1))
      rbind(cbind(1 - p, diag(p * delta), p * (1 - delta)), c(1, numeric(n + 1)))
    }
    start <- function(event) c(shares * if (event > n) 1 - delta else delta * (seq_len(n) == event), 0)
    expect_pooled(plan, x, apply(events, 1, forward_loglik, start, moves, shows))
  }
})

test_that("covariates with few values pool to the forward algorithm, and a missing one is still refused", {
  withr::local_seed(2)
  n <- 600
  events <- cbind(1, matrix(rbinom(n * 29, 1, 0.8), n))
  events[col(events) > sample(30, n, TRUE)] <- 0
  events[1:50, 4] <- NA
  since <- matrix(sample(25, n * 30, TRUE), n) / 10
  mass <- sample(22, n, TRUE) / 10
  removed <- seq_len(n) %% 4 > 0
  study <- function(since) {
    as_histories(events, removed = removed, animals = data.frame(mass), varying = list(since = since))
  }
  x <- c(1, 0.5, -0.3, 0.4)
  by_hand <- function(survival, detection) {
    vapply(seq_len(n), function(i) {
      history <- events[i, seq_len(if (removed[[i]]) max(which(events[i, ] > 0)) else 30)]
      phi <- plogis(x[[1]] + x[[2]] * rep_len(survival[i, ], 30))
      p <- plogis(x[[3]] + x[[4]] * rep_len(detection[i, ], 30))
      forward_loglik(
        history, function(event) 1:0, function(t) rbind(c(phi[[t]], 1 - phi[[t]]), 0:1),
        function(t) rbind(c(1 - p[[t]], p[[t]]), 1:0)
      )
    }, 0)
  }
  expect_pooled(make_plan(model_cjs(phi ~ since, p ~ since), study(since)), x, by_hand(since, since))
  expect_pooled(make_plan(model_cjs(phi ~ mass, p ~ since), study(since)), x, by_hand(cbind(mass), since))
  mass <- cbind(mass)
  expect_pooled(make_plan(model_cjs(phi ~ mass, p ~ mass), study(since)), x, by_hand(mass, mass))
  since[600, 1] <- NA
  expect_error(fit_ml(model_cjs(phi ~ since), study(since)), "`since` is missing")
})
