count <- function(fit, ..., replicates = 0) abundance(fit, ..., replicates = replicates, progress = FALSE)

small_population <- function(...) simulate_population(150, 0.8, 0.5, 2001:2006, ..., seed = 1)

test_that("without classes the estimate is the captures over detection", {
  data <- small_population()
  fit <- fit_ml(model_cjs(p ~ time), data, 1)
  table <- count(fit)
  expect_equal(table$caught, colSums(data$events))
  expect_equal(table$estimate, colSums(data$events) / c(NA, estimates(fit, "p")$estimate))
  expect_equal(table$status, c("not identifiable", rep("estimated", 5L)))
  backwards <- fit_ml(model_seniority(p ~ time), data, 1)
  expect_equal(count(backwards)$estimate, colSums(data$events) / c(estimates(backwards, "p")$estimate, NA))
})

test_that("each animal counts by its own covariates, and groups add up", {
  withr::local_seed(1)
  data <- small_population()
  mass <- rnorm(nrow(data))
  sex <- rep_len(c("M", "F"), nrow(data))
  freq <- rep_len(c(1, 0, 2.5), nrow(data))
  fit <- fit_ml(model_cjs(p ~ sex + mass), as_histories(data, freq, list(sex = sex, mass = mass)), 1)
  p <- plogis(c(cbind(1, sex == "M", mass) %*% coef(fit)[-1L]))
  by_sex <- count(fit, "sex")
  expect_equal(by_sex$estimate, c(t(rowsum(data$events * freq / p, sex))))
  expect_equal(as.character(by_sex$sex), rep(c("F", "M"), each = 6L))
  expect_equal(count(fit)$estimate, colSums(data$events * freq / p))
  expect_error(count(fit, replicates = 20), "fractional", class = "multievent_error_data")
})

test_that("classes are weighed by Bayes' rule", {
  data <- simulate_population(c(200, 100), 0.8, c(0.2, 0.8), 1:7, seed = 1)
  fit <- fit_ml(model_cjs(p ~ class, classes = 2), data, 1)
  value <- function(name) estimates(fit, name)$estimate
  chance <- function(history, p) {
    seen <- range(which(history == 1L))
    never <- 1
    for (t in seq_len(7L - seen[[2L]])) never <- 1 - value_phi + value_phi * (1 - p) * never
    p^(sum(history) - 1) * (1 - p)^(diff(seen) + 1 - sum(history)) * never
  }
  value_phi <- value("phi")
  joint <- t(apply(data$events, 1L, chance, value("p")) * c(value("pi"), 1 - value("pi")))
  expected <- crossprod(data$events, joint / rowSums(joint)) / rep(value("p"), each = 7L)
  expect_equal(count(fit, "class")$estimate, c(expected))
  expect_equal(count(fit)$estimate, rowSums(expected))
})

test_that("the truth is found with classes, and missed without them", {
  data <- simulate_population(c(15000, 5000), 0.85, c(0.15, 0.7), 1:10, 1.05, removal = 0.1, seed = 1)
  truth <- rowSums(attr(data, "abundance"))
  expect_lt(max(abs(count(fit_ml(model_pradel(p ~ class, classes = 2), data, 1))$estimate / truth - 1)), 0.07)
  expect_lt(max(count(fit_ml(model_pradel(), data, 1))$estimate / truth), 0.75)
})

test_that("states are counted by their own detection", {
  model <- model_multistate(p ~ state, states = c("north", "south"))
  data <- simulate(
    model, parameters = list(phi = 0.8, psi = 0.3, p = c(0.3, 0.7)), releases = rep(100, 4), seed = 1
  )
  fit <- fit_ml(model, data, 1)
  table <- withr::with_seed(1, count(fit, "state", replicates = 20))
  caught <- c(colSums(data$events == 1L), colSums(data$events == 2L))
  expect_equal(table$estimate, caught / rep(estimates(fit, "p")$estimate, each = 4L))
  expect_true(all(table$lower < table$estimate & table$estimate < table$upper))
})

test_that("occasions without a sound estimate say why", {
  data <- small_population()
  ends <- c("not identifiable", rep("estimated", 4L), "not identifiable")
  expect_equal(count(fit_ml(model_cjs(phi ~ time, p ~ time), data, 1))$status, ends)
  expect_equal(count(fit_ml(model_pradel(phi ~ time, gamma ~ time, p ~ time), data, 1))$status, ends)
  posterior <- withr::with_seed(1, suppressWarnings(
    count(fit_mcmc(model_cjs(phi ~ time, p ~ time), data, warmup = 50, draws = 20), replicates = 20)
  ))
  expect_equal(posterior$status, ends)
  expect_equal(is.na(posterior$estimate), ends != "estimated")
  # Detection at age 0 is never seen.
  expect_true(all(is.na(count(fit_ml(model_cjs(p ~ age), data, 1))$estimate)))

  gaps <- simulate_population(150, 0.8, c(0.5, 0.5, NA, 0, 1, 0.5, 0.5), 1:7, seed = 1)
  table <- withr::with_seed(1, count(fit_ml(model_cjs(p ~ time), gaps, 1), replicates = 20))
  expect_equal(table$status[3:6], c("not sampled", "none caught", "boundary", "estimated"))
  expect_equal(table$estimate[3:5], c(NA, NA, attr(gaps, "abundance")[[5L]]), tolerance = 1e-4)
  expect_equal(is.na(table$upper), is.na(table$estimate))
  # Every animal was caught, so there can only have been more.
  expect_equal(table$lower[[5L]], table$caught[[5L]], tolerance = 1e-4)
  expect_gt(table$upper[[5L]], table$caught[[5L]])
  expect_output(print(table), "none caught")
})

test_that("with detection known, the spread is the binomial one, for both kinds of fit", {
  withr::local_seed(1)
  model <- model_cjs(fixed(p = 0.5))
  data <- simulate_population(400, 0.8, 0.5, 1:4)
  binomial <- sqrt(colSums(data$events) * 0.5) / 0.5
  fit <- fit_ml(model, data, 1)
  expect_equal(count(fit, replicates = 200)$se, binomial, tolerance = 0.1)
  expect_equal(
    count(fit_mcmc(model, data, warmup = 100, threads = 1), replicates = 500)$se, binomial, tolerance = 0.1
  )
  plain <- withr::with_seed(1, count(fit, replicates = 20))
  fit$c_hat <- 4
  expect_equal(withr::with_seed(1, count(fit, replicates = 20))$se, 2 * plain$se, tolerance = 0.05)
})

test_that("the bootstrap's spread is that of the errors over real populations", {
  withr::local_seed(1)
  model <- model_cjs(p ~ time)
  population <- function() simulate_population(400, 0.9, 0.7, 1:5)
  errors <- replicate(150L, {
    data <- population()
    count(fit_ml(model, data, 1))$estimate - c(attr(data, "abundance"))
  })
  table <- count(fit_ml(model, population(), 1), replicates = 150)
  expect_equal(table$se[-1L], apply(errors[-1L, ], 1L, sd), tolerance = 0.2)
})

test_that("a bootstrap is the same on workers, and from a checkpoint", {
  fit <- fit_ml(model_pradel(p ~ Time), small_population(), 1)
  run <- function(...) withr::with_seed(1, count(fit, replicates = 20, ...))
  folder <- withr::local_tempdir()
  expected <- run(checkpoint = folder)
  expect_identical(run(checkpoint = folder), expected)
  local_workers("multicore")
  expect_identical(run(), expected)
})

test_that("abundance is plotted against real years", {
  withr::local_pdf(NULL)
  table <- count(fit_ml(model_cjs(), small_population(), 1))
  plot(table[3:6, ])
  expect_equal(par("usr")[1:2], c(2003, 2006) + c(-0.12, 0.12))
  expect_output(print(table[c("time", "estimate")]), "2006")
})

test_that("what cannot be counted is refused", {
  data <- small_population()
  fit <- fit_ml(model_cjs(), data, 1)
  expect_error(count(data), class = "multievent_error_argument")
  expect_error(count(fit, "sex"), "has none", class = "multievent_error_argument")
  expect_error(count(fit, replicates = 5), "20 or more", class = "multievent_error_argument")
  expect_error(count(fit_ml(model_mortality(causes = c("a", "b")), stork, 1)), "model_cjs")
  hidden <- model_cjs(fixed(p = 0, where = Age < 2))
  young <- simulate(hidden, parameters = list(phi = 0.8, p = 0.5), releases = rep(50, 5), seed = 1)
  expect_error(count(fit_ml(hidden, young, 1)), "cannot be counted", class = "multievent_error_formula")
})

test_that("a standard error that a few huge draws decide is not given", {
  draws <- rbind(1:100, c(1:99, 1e12))
  limits <- count_limits(draws, 0.5)
  expect_equal(limits$se, c(sd(1:100), NA))
  expect_equal(limits$upper, rep(quantile(1:100, 0.75, names = FALSE), 2))
})
