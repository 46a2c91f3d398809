# Times the package beside hand-written TMB, Stan and JAGS code, the package marked and its last release.
# Run from the top of the checkout, on an idle Linux machine, with the folder `shared` beside it:
#   Rscript bench/speed.R [sections]
#
# A time is that of the user's whole call: histories, model, fit and standard errors, on one thread
# and from one start unless the row says otherwise. The peers' compilation is left out. A fit that
# disagrees with its peer stops the run; a missed target is reported, and sets the exit status.
# MULTIEVENT_RELEASE_LIBRARY may name a library that has the release already.

source("tools/dependencies.R")
source("tools/install.R")
source("bench/speed/load.R")

sections <- list(
  large = list(run = bench_large, needs = c("TMB", "RcppEigen")),
  covariate = list(run = bench_covariate, needs = c("TMB", "RcppEigen")),
  titi = list(run = bench_titi, needs = c("TMB", "RcppEigen")),
  boar = list(run = bench_boar, needs = c("rstan", "BH", "RcppEigen", "rjags")),
  threads = list(run = bench_threads),
  animals = list(run = bench_animals),
  occasions = list(run = bench_occasions),
  states = list(run = bench_states),
  marked = list(run = bench_marked, needs = c("marked", "RcppEigen")),
  release = list(run = bench_release),
  sites = list(run = bench_sites),
  telemetry = list(run = bench_telemetry, needs = "posterior"),
  bootstrap = list(run = bench_bootstrap),
  checks = list(run = bench_checks),
  kernels = list(run = bench_kernels)
)

chosen <- commandArgs(trailingOnly = TRUE)
if (!all(chosen %in% names(sections))) stop("The sections are ", toString(names(sections)), ".")
if (length(chosen) > 0L) sections <- sections[chosen]

ensure_packages(unlist(lapply(sections, `[[`, "needs")))
install_temporarily()
library(multievent)

print_hardware()
targets <- do.call(rbind, lapply(names(sections), function(name) {
  seconds <- system.time(found <- sections[[name]]$run())[["elapsed"]]
  cat("\nThe section `", name, "` took ", round(seconds), " s.\n", sep = "")
  found
}))
if (!is.null(targets)) print_table("Targets", targets)
quit(status = as.integer(any(targets$verdict == "MISSED")))
