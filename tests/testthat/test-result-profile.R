# The least deviance with one value held, by a bounded search on the probabilities themselves.
expect_at_cutoff <- function(fit, limits, n, held, cutoff = qchisq(0.95, 1)) {
  for (limit in limits) {
    control <- list(factr = 10, ndeps = rep(1e-6, n), maxit = 1000)
    best <- optim(
      rep(0.6, n), held, value = limit,
      method = "L-BFGS-B", lower = 1e-9, upper = 1 - 1e-9, control = control
    )
    expect_equal(best$value - deviance(fit), cutoff, tolerance = 1e-3)
  }
}

limits <- function(table, row = 1L) c(table$lower[[row]], table$upper[[row]])

test_that("limits match a brute-force profile, at any level and c-hat", {
  dipper <- choice_data("dipper")
  cjs <- slow_cjs_deviance(dipper)
  fit <- fit_ml(model_cjs(), dipper, starts = 1)
  table <- profile_interval(fit)
  expect_at_cutoff(fit, limits(table, 1L), 1L, function(x, value) cjs(value, x))
  expect_at_cutoff(fit, limits(table, 2L), 1L, function(x, value) cjs(x, value))
  fit$c_hat <- 2
  wide <- profile_interval(fit, "p", level = 0.8)
  expect_at_cutoff(fit, limits(wide), 1L, function(x, value) cjs(x, value), 2 * qchisq(0.8, 1))
})

test_that("a value that is not identifiable has the range that its product allows", {
  dipper <- choice_data("dipper")
  cjs <- slow_cjs_deviance(dipper)
  fit <- fit_ml(model_cjs(phi ~ time, p ~ time), dipper, starts = 1)
  table <- profile_interval(fit, "phi", data.frame(time = c(1982, 1986)))
  expect_at_cutoff(fit, limits(table), 11L, function(x, value) cjs(append(x[1:5], value, 1L), x[6:11]))
  expect_at_cutoff(fit, table$lower[[2L]], 11L, function(x, value) cjs(c(x[1:5], value), x[6:11]))
  expect_identical(table$upper[[2L]], 1)
})

test_that("limits hold on the boundary, however extreme the coefficients and whatever the link", {
  dipper <- choice_data("dipper")
  male <- dipper$animals$sex == "male"
  males <- as_histories(as.matrix(dipper)[male, ], freq = dipper$freq[male])
  cjs <- slow_cjs_deviance(males)
  logit <- fit_ml(model_cjs(p ~ time), males, starts = 1)
  extreme <- logit
  extreme$coefficients[c("p[time1983]", "p[time1987]")] <- 150
  for (fit in list(logit, extreme, update(logit, links = c(p = "log")))) {
    table <- profile_interval(fit, "p", data.frame(time = 1983))
    expect_identical(table[c("upper", "status")], data.frame(upper = 1, status = "boundary"))
    expect_at_cutoff(fit, table$lower, 6L, function(x, value) cjs(x[[6L]], append(x[1:5], value, 1L)))
    # Here the last detection must come off the boundary.
    expect_at_cutoff(fit, limits(profile_interval(fit, "phi")), 6L, function(x, value) cjs(value, x))
  }
})

test_that("multinomial rows and their rest have the binomial limits", {
  for (size in c(1, 1e6)) {
    counts <- size * c(30, 12, 5)
    model <- model_mortality(fixed(p = 1, r_a = 1, r_b = 1, r_c = 1), causes = c("a", "b", "c"))
    fit <- fit_ml(model, as_histories(c("11", "12", "13"), freq = counts), starts = 1)
    table <- profile_interval(fit, c("survival", "m_a", "m_b", "m_c", "p"))
    n <- sum(counts)
    rise <- function(x, p) 2 * (dbinom(x, n, x / n, log = TRUE) - dbinom(x, n, p, log = TRUE))
    rises <- rise(c(counts, counts, 0), c(table$lower[1:3], table$upper[1:4]))
    expect_equal(rises, rep(qchisq(0.95, 1), 7L), tolerance = 1e-3)
    expect_identical(table$lower[4:5], c(0, 1))
  }
})

test_that("growth matches a profile with seniority held in step with survival", {
  fit <- fit_ml(model_pradel(), choice_data("wolf"), starts = 1)
  plan <- make_plan(fit$model, fit$data)
  expect_at_cutoff(fit, limits(profile_interval(fit, "lambda")), 2L, function(x, value) {
    -2 * plan_loglik(plan, qlogis(c(x, x[[1L]] / value)))$loglik
  })
})

test_that("hidden classes keep their numbers", {
  set.seed(1)
  fit <- fit_ml(model_seniority(p ~ class, classes = 2), choice_data("wolf"))
  stream <- .Random.seed
  table <- profile_interval(fit, c("p", "pi"))
  expect_identical(.Random.seed, stream)
  expect_lt(table$upper[[1L]], table$lower[[2L]])
  expect_gt(table$lower[[3L]], 0.5)
})

test_that("a fit that is not at its maximum is reported", {
  dipper <- choice_data("dipper")
  fit <- suppressWarnings(fit_ml(model_cjs(phi ~ time), dipper, starts = 1, max_iterations = 1))
  expect_warning(profile_interval(fit, "p"), "lower than the fit's", class = "multievent_warning_convergence")
  expect_error(profile_interval(fit, "psi"), class = "multievent_error_argument")
})

test_that("derive() gives identifiable combinations and marks the rest", {
  dipper <- choice_data("dipper")
  fit <- fit_ml(model_cjs(phi ~ time, p ~ time), dipper, starts = 1)
  f <- function(phi, p) c(last = phi[["1986"]] * p[["1987"]], mean = mean(phi), phi[[2L]])
  table <- derive(fit, f, scale = "probability")
  expect_identical(table$name, c("last", "mean", "3"))
  expect_identical(table$status, c("estimated", "not identifiable", "estimated"))
  # Of 98 birds released in 1986, 52 were caught in 1987.
  expect_equal(table$estimate[[1L]], 52 / 98, tolerance = 1e-5)
  expect_equal(table$se[1:2], c(sqrt(52 * 46 / 98^3), NA), tolerance = 1e-4)
  expect_equal(table[3L, 2:5], estimates(fit, "phi")[2L, 3:6], ignore_attr = TRUE, tolerance = 1e-6)
  profiled <- derive(fit, function(phi, p) phi[[6L]] * p[[6L]], method = "profile")
  rises <- 2 * (dbinom(52, 98, 52 / 98, log = TRUE) - dbinom(52, 98, limits(profiled), log = TRUE))
  expect_equal(rises, rep(qchisq(0.95, 1), 2L), tolerance = 1e-3)
  expect_identical(derive(fit, function(phi) phi[[6L]] + (1 - phi[[6L]]))$se, 0)
  slope <- derive(fit, function(coefficients) coefficients[c("phi[time1982]", "phi[time1986]")])
  expect_equal(slope$se, unname(sqrt(diag(vcov(fit)))[c(2L, 6L)]), tolerance = 1e-6)
})

test_that("derive() marks what rests on the boundary, and can profile it", {
  model <- model_mortality(fixed(p = 1, r_a = 1, r_b = 1), causes = c("a", "b"))
  fit <- fit_ml(model, as_histories(c("11", "12"), freq = c(30, 12)), starts = 1)
  share <- function(m_a, m_b) m_b / (m_a + m_b)
  expect_identical(derive(fit, share)[c("se", "status")], data.frame(se = NA_real_, status = "boundary"))
  for (scale in c("real", "probability")) {
    table <- derive(fit, share, scale = scale, method = "profile")
    expect_equal(limits(table), c(0, 1 - exp(-qchisq(0.95, 1) / 24)), tolerance = 1e-3)
  }
  bad <- function(call, text) expect_error(call, text, class = "multievent_error_argument")
  bad(derive(fit, function(x) x), "arguments are among")
  bad(derive(fit, "m_a"), "must be a function")
  bad(derive(fit, function(m_a) "a"), "must return numbers")
  bad(derive(fit, function(m_a) m_a + 1, scale = "probability"), "not a probability")
  bad(derive(fit, function(m_a) m_a[2L]), "returned NA")
})

test_that("derive(), tidy() and glance() work for both kinds of fit", {
  dipper <- choice_data("dipper")
  fit <- fit_ml(model_cjs(), dipper, starts = 1)
  expect_equal(tidy(fit)$estimate, qlogis(c(0.560243, 0.902584)), tolerance = 1e-5)
  expect_equal(tidy(fit, conf.level = 0.8)$conf.low, unname(confint(fit, level = 0.8)[, 1L]))
  natural <- tidy(fit, conf.int = FALSE, type = "estimates")
  expect_named(natural, c("term", "estimate", "std.error", "status"))
  expect_equal(natural$std.error, c(0.025133, 0.028586), tolerance = 1e-4)
  row <- unlist(glance(fit))
  expect_equal(row[c("AIC", "df", "nobs")], c(AIC = 670.8377, df = 2, nobs = 519), tolerance = 1e-7)
  set.seed(1)
  posterior <- suppressWarnings(fit_mcmc(model_cjs(), dipper, chains = 2, warmup = 150, draws = 200))
  product <- apply(plogis(all_draws(posterior)), 1L, prod)
  table <- derive(posterior, function(phi, p) phi * p)
  expect_equal(unname(unlist(table[2:4])), c(mean(product), sd(product), quantile(product, 0.025)[[1L]]))
  expect_equal(tidy(posterior)$estimate, unname(colMeans(all_draws(posterior))))
  expect_equal(unlist(glance(posterior)[c("chains", "draws")]), c(chains = 2, draws = 400))
  expect_error(profile_interval(posterior), "fit_ml", class = "multievent_error_argument")
})

test_that("a profile follows a wall that only the animal with the most extreme covariate meets", {
  withr::local_seed(1)
  mass <- runif(300, -1, 1)
  alive <- t(replicate(300, cumprod(c(1, rbinom(3, 1, 0.7)))))
  x <- alive * cbind(1, matrix(runif(900) < pmin(0.8 * exp(0.5 * mass), 1), 300))
  model <- model_cjs(p ~ mass, links = c(p = "log"))
  data <- as_histories(x, animals = list(mass = mass))
  fit <- fit_ml(model, data, starts = 3)
  expect_equal(sum(coef(fit)[-1] * c(1, max(mass))), 0, tolerance = 1e-4)
  row <- expect_silent(profile_interval(fit, "phi"))
  for (limit in c(row$lower, row$upper)) {
    held <- fit_ml(update(model, fixed(phi = limit)), data, starts = 3)
    expect_within(deviance(held) - deviance(fit), qchisq(0.95, 1), 0.01)
  }
})
