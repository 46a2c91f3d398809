# How often each measure of additivity() gives each verdict, on simulated data of the wild boar study's
# size. Run from the package's root, with the package installed:
#   Rscript bench/additivity.R [study] [data sets in each cell] [file for the results of each data set]
# docs/additivity.md describes the studies. The exit status is 1 if the default measure gives more
# than 7.5% false verdicts in an additive cell.
library(multievent)

vague <- list(r_hunting = prior_beta(380, 120))
published <- c(vague, list(
  m_hunting = prior_normal(0, 10), m_natural = prior_normal(0, 10), year = prior_inv_wishart(3, diag(2, 2))
))
truths <- c(additive = 0, compensatory = -0.8, depensatory = 0.8)

studies <- list(
  boar = list(truths = truths, natural_sd = 0.4, copies = 1L, priors = vague, seed = 100000L),
  steady = list(truths = truths[1L], natural_sd = 0.15, copies = 1L, priors = vague, seed = 200000L),
  published = list(truths = truths[1L], natural_sd = 0.15, copies = 1L, priors = published, seed = 300000L),
  tenfold = list(truths = truths, natural_sd = 0.4, copies = 10L, priors = vague, seed = 400000L)
)

model <- model_mortality(
  m_hunting ~ (1 | year | time), m_natural ~ (1 | year | time), p ~ time, fixed(r_natural = 0),
  causes = c("hunting", "natural")
)
first_captures <- rep(max.col(as.matrix(boar_simulated) != 0, "first"), boar_simulated$freq)

#' @param z Double vector: standard normal values.
#' @param sd Number: the standard deviation of its logit.
#' @return Double vector: survival without hunting.
natural_survival <- function(z, sd) stats::plogis(stats::qlogis(0.76) - sd * z)

#' Histories from a simulator that shares no code with the package
#' @param correlation Number: between the logits of the two risks, each as if the other did not exist.
#' @param timing String.
#' @param study One of `studies`.
#' @return Histories.
simulate_boar <- function(correlation, timing, study) {
  z <- stats::rnorm(25L)
  spared <- stats::plogis(-0.45 * z)
  other <- correlation * z + sqrt(1 - correlation^2) * stats::rnorm(25L)
  survival <- spared * natural_survival(other, study$natural_sd)
  shot <- if (timing == "in turn") 1 - spared else (1 - survival) * log(spared) / log(survival)
  caught <- stats::runif(25L, 0.03, 0.57)
  first <- rep(first_captures, study$copies)
  n <- length(first)
  events <- matrix(0L, n, 26L)
  events[cbind(seq_len(n), first)] <- 1L
  alive <- logical(n)
  for (t in 1:25) {
    fate <- stats::runif(n)
    alive <- alive | first == t
    events[alive & fate < shot[[t]] & stats::runif(n) < 0.76, t + 1L] <- 2L
    alive <- alive & fate > 1 - survival[[t]]
    events[alive & stats::runif(n) < caught[[t]], t + 1L] <- 1L
  }
  as_histories(events)
}

#' @param case Data frame of one row: `truth`, `timing` and `seed`.
#' @inheritParams simulate_boar
#' @return Data frame: each measure's result on one data set.
analyse <- function(case, study) {
  set.seed(case$seed)
  data <- simulate_boar(truths[[case$truth]], case$timing, study)
  fit <- suppressWarnings(
    fit_mcmc(
      model, data, study$priors,
      chains = 2, warmup = 700, draws = 2000, threads = 1, target_accept = 0.95
    ),
    classes = "multievent_warning_convergence"
  )
  # The measures that need natural survival are given its true mean and variance.
  survival <- natural_survival(stats::qnorm(stats::ppoints(2000L)), study$natural_sd)
  known <- c(mean = mean(survival), variance = stats::var(survival))
  results <- list(
    additivity(fit, case$timing, threads = 1, progress = FALSE),
    additivity(fit, case$timing, measure = "probability", natural_survival = known),
    additivity(fit, case$timing, measure = "servanty2010", natural_survival = known)
  )
  table <- do.call(rbind, lapply(results, as.data.frame))
  table$unconverged <- vapply(results, function(result) "convergence" %in% names(result$reasons), NA)
  cbind(truth = case$truth, seed = case$seed, table)
}

#' @param rows Data frame: one measure's results in one cell.
#' @return Data frame of one row, in percent but for the mean `estimate` and `width`.
summarise <- function(rows) {
  percent <- function(x) round(100 * mean(x), 1L)
  data.frame(
    rows[1L, c("measure", "timing", "truth")],
    sets = nrow(rows), compensation = percent(rows$verdict == "compensation"),
    depensation = percent(rows$verdict == "depensation"),
    no_evidence = percent(rows$verdict == "no evidence against additivity"),
    unconverged = percent(rows$unconverged),
    unmoved = percent(rows$verdict == "no verdict" & !rows$unconverged),
    excludes_0 = percent(rows$lower > 0 | rows$upper < 0), estimate = round(mean(rows$estimate), 2L),
    width = round(mean(rows$width), 2L)
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
study <- studies[[match.arg(c(arguments, "boar")[[1L]], names(studies))]]
n_sets <- if (length(arguments) > 1L) as.integer(arguments[[2L]]) else 200L
cells <- expand.grid(truth = names(study$truths), timing = c("in turn", "together"), stringsAsFactors = FALSE)
cases <- cells[rep(seq_len(nrow(cells)), n_sets), ]
cases$seed <- study$seed + seq_len(nrow(cases))
time <- system.time(results <- do.call(rbind, lapply(split(cases, cases$seed), analyse, study = study)))
if (length(arguments) > 2L) utils::write.csv(results, arguments[[3L]], row.names = FALSE)

table <- do.call(rbind, lapply(split(results, results[c("truth", "timing", "measure")]), summarise))
options(width = 150L)
print(table, row.names = FALSE)
cat("\nProcessor time:", round(time[["user.self"]] + time[["sys.self"]]), "s\n")
additive <- table[table$measure == "matched" & table$truth == "additive", ]
quit(status = as.integer(any(additive$compensation + additive$depensation > 7.5)))
