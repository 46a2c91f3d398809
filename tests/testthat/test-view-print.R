test_that("a table has text to the left, numbers to the right, and blanks for what goes without saying", {
  table <- data.frame(
    group = "all", name = c("a", "longer"), estimate = c(12345678.126, -0.001), se = NA,
    p_value = c(1e-5, NA), status = c("estimated", "fixed")
  )
  expect_identical(
    trimws(capture.output(print_table(table, places = c(estimate = 2, p_value = 3))), "right"),
    c(
      " name      estimate p_value status",
      " a      12345678.13  <0.001",
      " longer        0.00         fixed"
    )
  )
  expect_output(print_table(table, places = c(estimate = 1), vast = 1e7), "1.2e+07", fixed = TRUE)
  expect_output(print_table(table[0, ]), "name estimate se")
  expect_identical(unique(trimws(capture.output(print_table(table["se"])))), "")
})

test_that("a fit without a coefficient has a summary", {
  fit <- fit_ml(model_cjs(fixed(phi = 0.7, p = 0.6)), simulated_voles())
  expect_output(print(summary(fit)), "phi +0.700 .* fixed")
})

test_that("an MCMC fit prints the influence of priors that it holds, without measuring it again", {
  fit <- vole_posterior()
  attr(fit, "fit")$influence <- data.frame(prior = "kept", result = "phi", finding = "drives")
  expect_output(print(fit), "The prior on `kept` says more than the data about `phi`")
})
