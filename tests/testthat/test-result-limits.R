tagged_fit <- function(deaths, n, ...) {
  model <- model_mortality(fixed(p = 1, r_any = 1), causes = "any", ...)
  fit_ml(model, as_histories(c("11", "12"), freq = c(n - deaths, deaths)), starts = 1)
}

test_that("no deaths give the exact one-sided limit, under every link", {
  for (link in c("logit", "cloglog", "log", "identity")) {
    fit <- tagged_fit(0, 30, links = c(m_any = link))
    table <- estimates(fit, c("m_any", "survival"), level = 0.9)
    exact <- binom.test(0, 30, alternative = "less", conf.level = 0.9)$conf.int[[2]]
    expect_equal(c(table$lower, table$upper), c(0, 1 - exact, exact, 1), tolerance = 2e-3)
    expect_identical(table$status, rep("boundary", 2))
  }
  expect_equal(estimates(adjust_c_hat(fit, 2), "m_any")$upper, 1 - 0.05^(2 / 30), tolerance = 2e-3)
  expect_equal(
    derive(fit, function(survival) survival^5, scale = "probability")$lower, 0.05^(5 / 30), tolerance = 2e-3
  )
  expect_identical(estimates(fit, "m_any", method = "delta")$upper, NA_real_)
})

test_that("intervals for a rare death cover at least 90%, whatever its chance", {
  limits <- vapply(0:40, function(deaths) {
    unlist(estimates(tagged_fit(deaths, 40), "m_any")[c("lower", "upper")])
  }, c(0, 0))
  coverage <- vapply(seq(0.001, 0.3, by = 0.001), function(m) {
    sum(dbinom(0:40, 40, m)[limits[1, ] <= m & m <= limits[2, ]])
  }, 0)
  expect_gte(min(coverage), 0.9)
})

test_that("near the boundary intervals are those of the profile, with causes that compete too", {
  withr::local_seed(1)
  causes <- model_mortality(m_a ~ time, m_b ~ time, fixed(r_a = 0.5, r_b = 0.5), causes = c("a", "b"))
  data <- simulate(causes, parameters = list(m_a = 0.1, m_b = 0.1, p = 0.7), releases = c(30, 30, 30, 0))
  fits <- list(
    fit_ml(model_cjs(p ~ time), shared_dippers()), fit_ml(causes, as_histories(data, times = c(0, 1, 3, 3.5)))
  )
  for (fit in fits) {
    table <- estimates(fit, per = "interval")
    near <- with(estimates(fit), status == "estimated" & pmin(estimate, 1 - estimate) < 3 * se)
    expect_gt(sum(near), 0)
    limits <- c("lower", "upper")
    expect_within(
      unlist(table[near, limits]), unlist(profile_interval(fit, per = "interval")[near, limits]), 0.005
    )
    far <- table$status == "estimated" & !near
    expect_identical(table[far, ], estimates(fit, per = "interval", method = "delta")[far, ])
  }
})

test_that("an average over models on the boundary has an interval between theirs", {
  data <- as_histories(c("111", "120", "112"), freq = c(27, 0, 3))
  model <- model_mortality(fixed(p = 1, r_any = 1), causes = "any")
  fits <- list(fit_ml(model, data, 1), fit_ml(update(model, m_any ~ time), data, 1))
  first <- rbind(
    estimates(fits[[1]], "m_any")[c("lower", "upper")], estimates(fits[[2]], "m_any")[1, c("lower", "upper")]
  )
  average <- average_models(fits, "m_any")[1, ]
  expect_identical(average$status, "boundary")
  expect_identical(average$lower, 0)
  expect_true(average$upper > min(first$upper) && average$upper < max(first$upper))
})

test_that("abundance has an interval where detection is on the boundary", {
  data <- as_histories(c("1111", "1100", "0111", "0110", "0011"), freq = c(10, 6, 8, 5, 9))
  fit <- fit_ml(model_cjs(), data, 1)
  counted <- abundance(fit, replicates = 20)
  expect_identical(counted$status, rep("boundary", 4))
  expect_equal(counted$lower, counted$caught)
  expect_equal(counted$upper, counted$caught / estimates(fit, "p")$lower, tolerance = 1e-3)
})

test_that("a population in which no animal seems missed is on the boundary, and not known exactly", {
  lives <- outer(1:4, 1:4, function(first, last) first <= last)
  x <- t(apply(which(lives, TRUE), 1, function(span) 1 * (1:4 >= span[[1]] & 1:4 <= span[[2]])))
  fit <- fit_ml(model_jolly_seber(), as_histories(x, freq = rep(3, 10)), starts = 1)
  # The fit at the lower limit of detection is within the interval, so its superpopulation must be too.
  held <- update(fit, fixed(p = profile_interval(fit, "p")$lower))
  row <- estimates(fit, "superpopulation")
  expect_equal(row$status, "boundary")
  expect_equal(c(row$estimate, row$lower), c(30, 30), tolerance = 1e-6)
  expect_gt(row$upper, estimates(held, "superpopulation")$estimate)
  expect_within(profile_interval(fit, "superpopulation")$upper, row$upper, 0.01)
  expect_equal(estimates(update(fit, fixed(p = 1)), "superpopulation")$status, "fixed")
})
