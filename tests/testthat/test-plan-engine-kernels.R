test_that("each kernel's exp() and log() are R's, to rounding", {
  withr::local_seed(1)
  powers <- c(0, 1e-300, -1e-17, stats::runif(2000L, -290, 290), stats::rnorm(2000L))
  numbers <- c(
    1, 1 + 2^-52, 1 - 2^-53, sqrt(2), 2^(-20:20), exp(stats::runif(2000L, -690, 690)), stats::runif(2000L)
  )
  for (kernel in 0:2) {
    found <- .Call(C_kernel_math, list(kernel = kernel, x = powers))
    expect_lte(found$kernel, kernel)
    expect_lt(max(abs(found$exp / exp(powers) - 1)), 1e-15)
    found <- .Call(C_kernel_math, list(kernel = kernel, x = numbers))
    expect_true(all(abs(found$log - log(numbers)) <= 1e-15 * abs(log(numbers))))
  }
})

test_that("whole fits are the same on one thread and two, and alike in every evaluator", {
  withr::local_seed(2)
  n <- 4000L
  marked <- as_histories(diag(10L)[rep_len(1:9, n), ], animals = data.frame(x = stats::rnorm(n)))
  model <- model_multistate(phi ~ state + x, p ~ state, states = c("a", "b"), uncertain = TRUE)
  data <- simulate(
    model,
    data = marked, parameters = list(pi = 0.4, psi = 0.2, p = c(0.5, 0.7), delta = 0.6),
    coefficients = c("phi[(Intercept)]" = 1, "phi[stateb]" = 0.5, "phi[x]" = 0.4)
  )
  fit <- function(model, threads, starts = 2) withr::with_seed(3, fit_ml(model, data, starts, threads))
  for (model in list(model, update(model, phi ~ state + time))) {
    one <- fit(model, 1)
    expect_identical(fit(model, 2), one)
    expect_identical(fit(model, 2, starts = 1), fit(model, 1, starts = 1))
    for (options in evaluators[c("portable", "avx2")]) {
      expect_equal(coef(withr::with_options(options, fit(model, 2, 1))), coef(one), tolerance = 1e-4)
    }
  }
})

test_that("engine_info() tells the kernel and the threads that the options lead to", {
  withr::local_options(multievent.kernel = "portable", multievent.threads = 1L)
  expect_equal(engine_info()[c("kernel", "threads")], data.frame(kernel = "portable", threads = 1L))
  withr::local_options(multievent.kernel = NULL, multievent.threads = 10000L)
  info <- engine_info()
  expect_equal(info$kernel, kernel_names[[.Call(C_kernel_math, list(kernel = 2L, x = 1))$kernel + 1L]])
  expect_equal(info$threads, info$most_threads)
  if (!is.na(parallel::detectCores())) expect_lte(info$most_threads, parallel::detectCores())
})
