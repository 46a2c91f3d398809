# Simulated studies for the checks of fit.

simulated_cjs <- function(seed, releases = c(rep(80, 5), 0), phi = 0.75, p = 0.5) {
  simulate(model_cjs(), parameters = list(phi = phi, p = p), releases = releases, seed = seed)
}

simulated_transients <- function(seed) {
  model <- model_cjs(phi ~ I(Age > 0))
  simulate(model, parameters = list(phi = c(0.4, 0.8), p = 0.6), releases = c(rep(100, 6), 0), seed = seed)
}

simulated_classes <- function(seed, n = 100) {
  parameters <- list(pi = 0.5, phi = 0.85, p = c(0.2, 0.8))
  simulate(
    model_cjs(p ~ class, classes = 2), parameters = parameters, releases = c(rep(n, 7), 0), seed = seed
  )
}

p_values <- function(check) stats::setNames(check$tests$p_value, check$tests$test)

# Every count of a large study lies near its expectation, if the model is the true one.
expect_calibrated <- function(fit) {
  cells <- as.data.frame(m_array(fit))
  testthat::expect_equal(sum(cells$observed[cells$expected == 0]), 0)
  cells <- cells[cells$expected > 5, ]
  statistic <- sum((cells$observed - cells$expected)^2 / cells$expected)
  testthat::expect_lt(statistic, stats::qchisq(0.99, nrow(cells)))
}
