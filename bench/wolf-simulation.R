# The simulation study of Marescot et al. (2011): how far does unequal detection bias population
# growth? Prints the tables of docs/wolf-simulation.md.
#
#   Rscript bench/wolf-simulation.R [replicates = 500] [workers = 2] [starts]

library(multievent)

settings <- c(replicates = 500, workers = 2, starts = 3)
given <- as.numeric(commandArgs(trailingOnly = TRUE))
settings[seq_along(given)] <- given
started <- proc.time()[["elapsed"]]
if (settings[["workers"]] > 1) future::plan("multisession", workers = settings[["workers"]])

# Each class gets the recruits that its expected size calls for, so the true growth is lambda.
grow <- function(size, phi, p, lambda, times) {
  expected <- outer(lambda^(times - times[[1]]), size)
  survivors <- expected[-length(times), ] * outer(diff(times), rep_len(phi, 2), function(gap, rate) rate^gap)
  simulate_population(size, phi, p, times, recruits = expected[-1, ] - survivors)
}

run_study <- function(scenarios, simulate, models) {
  simulation_study(
    scenarios, simulate, models,
    replicates = settings[["replicates"]], starts = settings[["starts"]]
  )
}

# The likelihood without classes has one maximum, so one start is enough.
one_start <- function(model) function(data) fit_ml(model, data, starts = 1, threads = 1)

set.seed(2011)
gradient <- run_study(
  expand.grid(p2 = c(0.1, 0.3, 0.5, 0.7, 0.9), lambda = c(1, 1.05, 0.95)),
  function(p2, lambda) grow(c(50, 50), 0.85, c(p2, 0.9), lambda, 1:10),
  list(homogeneous = one_start(model_pradel()), heterogeneous = model_pradel(p ~ class, classes = 2))
)

# The estimates from the wolves: those of the survival analysis, then those of the joint model.
seasons <- factor(rep_len(1:4, 35), labels = c("spring", "summer", "autumn", "winter"))
seasonal_p <- cbind(c(0.072, 0.046, 0.046, 0.0847), c(0.576, 0.369, 0.373, 0.677))[seasons, ]
unequal_survival <- run_study(
  data.frame(case = "Survival differs by class", lambda = 1),
  function(lambda) grow(c(75, 25), c(0.75, 0.9), c(0.1, 0.7), lambda, 1:10),
  list(homogeneous = one_start(model_pradel()), heterogeneous = model_pradel(p ~ class, classes = 2))
)
wolf_like <- run_study(
  data.frame(case = "35 quarters, as the wolves", lambda = 1.271),
  function(lambda) {
    simulated <- grow(c(25, 4), 0.839, seasonal_p, lambda, 1995.25 + (0:34) / 4)
    as_histories(simulated, occasions = data.frame(season = seasons))
  },
  list(
    homogeneous = one_start(model_pradel(p ~ season)),
    heterogeneous = model_pradel(p ~ class + season, classes = 2, links = c(p = "log"))
  )
)

print_table <- function(table, scenario) {
  cell <- function(model) {
    rows <- table[table$model == model, ]
    sprintf(
      "%+.4f (%.4f) | %.1e | %.3f | %d",
      rows$relative_bias, rows$relative_bias_mcse, rows$mse, rows$coverage, rows$failed
    )
  }
  measures <- c("MSE", "Coverage", "Failed")
  header <- c(scenario, "Homogeneous: bias", measures, "Heterogeneous: bias", measures)
  labels <- do.call(paste, c(table[table$model == "homogeneous", scenario], sep = " | "))
  rows <- c(
    paste(header, collapse = " | "), paste(rep("---", length(header)), collapse = " | "),
    paste(labels, cell("homogeneous"), cell("heterogeneous"), sep = " | ")
  )
  cat(paste("|", rows, "|"), "", sep = "\n")
}

cat("### The detection gradient\n\n")
print_table(as.data.frame(gradient), c("lambda", "p2"))
cat("### Populations like the wolves'\n\n")
print_table(rbind(as.data.frame(unequal_survival), as.data.frame(wolf_like)), c("case", "lambda"))
cat(sprintf(
  "### Time\n\n%s fits took %.0f s on %d workers.\n",
  format(17 * 2 * settings[["replicates"]], big.mark = ","), proc.time()[["elapsed"]] - started,
  settings[["workers"]]
))
