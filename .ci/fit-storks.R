# Fits the storks by both methods, as a user would who has none of the suggested packages.

stopifnot("the library holds more than the hard dependencies" = !nzchar(system.file(package = "testthat")))
library(multievent)
source("storks.R")

set.seed(1)
fit <- fit_ml(best_stork_model(), stork)
draws <- fit_mcmc(best_stork_model(), stork, chains = 2L, warmup = 150L, draws = 100L)
print(estimates(fit, "r_power"))
print(estimates(draws, "r_power"))
stopifnot(
  "the deviance is not that of Schaub & Lebreton (2004), Table 3" = abs(deviance(fit) - 4481.38) < 0.05,
  inherits(draws, "mcmc.list"),
  is.finite(as.matrix(draws))
)
