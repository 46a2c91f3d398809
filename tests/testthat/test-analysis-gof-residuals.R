test_that("probabilities, counts and residuals match those worked by hand", {
  data <- as_histories(
    c("111", "110", "101", "100", "011", "010", "110", "111"), freq = c(9, 5, 4, 20, 7, 13, 2, 0)
  )
  fit <- fit_ml(model_cjs(fixed(phi = 0.8, p = 0.5)), data)
  probability <- c(0.16, 0.24, 0.16, 0.44, 0.4, 0.6, 0.24, NA)
  expected <- probability * c(40, 40, 40, 40, 20, 20, 40, 40)
  observed <- c(9, 7, 4, 20, 7, 13, 7, NA)
  expect_equal(fitted(fit), probability)
  expect_equal(fitted(fit, "count"), expected)
  expect_equal(residuals(fit, "response"), observed - expected)
  expect_equal(residuals(fit, "pearson"), (observed - expected) / sqrt(expected))
  expect_equal(sum(residuals(fit)[1:6]^2), 2 * sum((observed * log(observed / expected))[1:6]))
  expect_error(residuals(fit, "working"), class = "multievent_error_argument")
})

test_that("expected counts allow for removals and first states, and sum to the animals", {
  data <- as_histories(c("111", "110", "110", "101", "100"), freq = c(9, 5, -6, 4, 20))
  counts <- fitted(fit_ml(model_cjs(fixed(phi = 0.8, p = 0.5)), data), "count")
  expect_equal(counts[3], 44 * 0.4 * 6 / 20)
  expect_equal(sum(counts), 44)

  data <- as_histories(c("11", "12", "10", "21", "22", "20"), freq = c(5, 3, 12, 10, 20, 30))
  counts <- fitted(fit_ml(model_multistate(fixed(p = 0.7), states = c("a", "b")), data), "count")
  expect_equal(c(sum(counts[1:3]), sum(counts[4:6])), c(20, 60))
})

test_that("an MCMC fit gives the posterior mean", {
  set.seed(1)
  data <- as_histories(c("111", "110", "101", "100"), freq = c(9, 5, 4, 20))
  fit <- suppressWarnings(fit_mcmc(model_cjs(), data, chains = 1, warmup = 200, draws = 200))
  draws <- plogis(all_draws(fit))
  expect_equal(fitted(fit)[1], mean((draws[, 1] * draws[, 2])^2))
  expect_equal(sum(residuals(fit, "response")), 0)
})

test_that("known fates have the same expected counts whether a lost animal is removed or unsampled", {
  freq <- c(20, 16, 8, 32, 24)
  removed <- as_histories(c("120", "110", "112", "111", "011"), freq = freq * c(1, -1, 1, 1, 1))
  unsampled <- as_histories(c("120", "11.", "112", "111", "011"), freq = freq)
  # Of 76 animals 80% live to the second check, and then 16 of 56 are lost.
  expected <- c(76 * c(0.2, 0.8 * 16 / 56, 0.8 * 40 / 56 * c(0.2, 0.8)), 24 * 0.8)
  for (data in list(removed, unsampled)) {
    fit <- fit_ml(model_known_fate(fixed(phi = 0.8)), data)
    expect_equal(fitted(fit, "count"), expected)
    expect_equal(residuals(fit, "response"), freq - expected)
  }
})

test_that("nests that fail exactly as expected have no residual, whenever they are visited", {
  # Daily survival is 1/2. Some nests are visited every other day, and others daily until they hatch.
  data <- as_histories(
    c("1.2..", "1.1.2", "1.1.1", "12...", "112..", "111.."), freq = c(48, 12, 4, 20, 10, 10)
  )
  expect_equal(residuals(fit_ml(model_nest(fixed(phi = 0.5)), data), "response"), numeric(6))
})

test_that("expected counts are refused where fates decide which animals look alike", {
  nests <- as_histories(c("11.2", "111.", "1111"), freq = 10)
  fit <- fit_ml(model_nest(fixed(phi = 0.8)), nests)
  expect_equal(fitted(fit), c(0.8 * (1 - 0.8^2), 0.8^2, 0.8^3))
  expect_refused(residuals(fit), "data", "the day of every visit")
  expect_refused(fitted(fit, "count"), "data", "the day of every visit")

  with_cover <- function(after_death) {
    cover <- rbind(c(0, after_death, after_death), 0, 0, c(1, 1, 0), c(1, 1, 0))
    data <- as_histories(c("120", "112", "111", "112", "111"), freq = 5, varying = list(cover = cover))
    fit_ml(model_known_fate(fixed(phi = 0.5, where = cover == 0)), data, starts = 1)
  }
  expect_equal(fitted(with_cover(0), "count")[1:3], 15 * c(0.5, 0.25, 0.25))
  expect_refused(residuals(with_cover(NA)), "covariate", "`cover` after each death")
})
