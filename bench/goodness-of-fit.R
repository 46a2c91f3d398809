# Level and power of the bootstrap check, on simulated data, and the published statistics.
# With the package and R2ucare installed: Rscript bench/goodness-of-fit.R

library(multievent)
options(multievent.threads = 1L, width = 120L)

replicates <- 39L
releases <- c(rep(60, 7), 0)
constant <- model_cjs()
by_time <- model_cjs(phi ~ time, p ~ time)
transients <- model_cjs(phi ~ I(Age > 0))
classes <- model_cjs(p ~ class, classes = 2)

#' @param model A model.
#' @param ... Its parameters.
#' @return Function of no arguments that simulates a study.
study <- function(model, ...) {
  parameters <- list(...)
  function() simulate(model, parameters = parameters, releases = releases)
}

alike <- study(constant, phi = 0.8, p = 0.5)

#' @return Histories in which animals go in pairs that share their fate, so that c-hat is 2.
pairs <- function() {
  events <- as.matrix(alike())
  as_histories(events, freq = rep(2, nrow(events)))
}

unequal <- study(classes, pi = 0.5, phi = 0.8, p = c(0.25, 0.75))
scenarios <- list(
  "true: constant" = list(alike, constant, 400L),
  "true: by time" = list(alike, by_time, 200L),
  "true: two classes" = list(unequal, classes, 200L),
  "30% transients" = list(study(transients, phi = c(0.56, 0.8), p = 0.5), by_time, 60L),
  "unequal detection" = list(unequal, by_time, 60L),
  "pairs" = list(pairs, constant, 60L)
)

#' @param scenario List: a function that simulates, the model to fit, and the number of studies.
#' @return Data frame of one row: the share of studies that each test rejects at 5%, and the mean c-hat.
run_scenario <- function(scenario) {
  checks <- replicate(scenario[[3L]], simplify = FALSE, {
    goodness_of_fit(
      fit_ml(scenario[[2L]], scenario[[1L]](), starts = 2), replicates = replicates, progress = FALSE
    )
  })
  rejected <- sapply(checks, function(check) setNames(check$tests$p_value <= 0.05, check$tests$test))
  data.frame(
    studies = length(checks), t(round(rowMeans(rejected), 3L)),
    c_hat = round(mean(sapply(checks, `[[`, "c_hat")), 2L),
    failed = sum(lengths(lapply(checks, `[[`, "failures"))),
    check.names = FALSE
  )
}

set.seed(1)
seconds <- system.time(print(do.call(rbind, lapply(scenarios, run_scenario))))[["user.self"]]
cat("Processor time:", round(seconds), "s\n\n")

print(goodness_of_fit(example_histories("dipper"), by = "sex"))
print(goodness_of_fit(example_histories("wolf")))
print(system.time(print(goodness_of_fit(example_histories("goose")))))
print(goodness_of_fit(stork))

set.seed(1)
storks <- model_mortality(
  m_power ~ I(Age > 0) * time, m_other ~ I(Age > 0) * time, r_other ~ I(Age > 0),
  p ~ time, fixed(p = 0, where = Age < 4),
  causes = c("power", "other")
)
print(goodness_of_fit(fit_ml(storks, stork), progress = FALSE))
