# Dippers and geese, beside the package marked: its Fortran code for the first, TMB for the second.

#' @return Data frame: `ch` and `freq`.
dipper_workload <- function() {
  data.frame(ch = do.call(paste0, utils::read.csv(shared_path("data", "dipper.csv"))[1:7]), freq = 1)
}

#' @return Data frame: `ch` and `freq`.
goose_workload <- function() {
  utils::read.table(
    shared_path("data", "geese.inp"),
    col.names = c("ch", "freq"), colClasses = c("character", "numeric"), comment.char = ";"
  )
}

#' @param data Data frame: `ch` and `freq`.
#' @param model A call that builds the model.
#' @return As `time_ml()`.
run_classic <- function(data, model) {
  time_ml(fit_ml(eval(model), as_histories(data$ch, freq = data$freq), starts = 1L, threads = 1L))
}

#' @param data Data frame: `ch` and `freq`.
#' @param folder String: where marked keeps the code that it compiles.
#' @param formulas Named list of one-sided formulas.
#' @param options List of other arguments of `marked::crm()`.
#' @return As `time_ml()`.
run_marked <- function(data, folder, formulas, options) {
  old <- setwd(folder)
  on.exit(setwd(old))
  suppressPackageStartupMessages(library(marked))
  parameters <- lapply(formulas, function(formula) list(formula = formula))
  arguments <- c(list(data, model.parameters = parameters, hessian = TRUE), options)
  utils::capture.output(suppressMessages(seconds <- peers$seconds(fit <- do.call(marked::crm, arguments))))
  list(seconds = seconds, deviance = fit$results$neg2lnl, coefficients = length(unlist(fit$results$beta)))
}

#' @param name String.
#' @inheritParams run_classic
#' @inheritParams run_marked
#' @return Data frame of one row.
race_marked <- function(name, data, model, formulas, options = list()) {
  folder <- tempfile("marked")
  dir.create(folder)
  # A first run does any compiling.
  if (isTRUE(options$use.tmb)) measure(run_marked, data, folder, formulas, options, attach = FALSE)
  peer <- measure(run_marked, data, folder, formulas, options, attach = FALSE)
  ours <- measure(run_classic, data, model)
  check_same_deviance(ours, peer)
  data.frame(
    fit = name, deviance = ours$deviance, multievent_seconds = ours$seconds, marked_seconds = peer$seconds,
    ratio = peer$seconds / ours$seconds
  )
}

#' @return `NULL`: this section has no target.
bench_marked <- function() {
  dippers <- dipper_workload()
  sites <- c("1", "2", "3")
  print_table("Beside marked", rbind(
    race_marked("dippers, phi(.) p(.)", dippers, quote(model_cjs()), list(Phi = ~1, p = ~1)),
    race_marked("dippers, phi(t) p(.)", dippers, quote(model_cjs(phi ~ time)), list(Phi = ~time, p = ~1)),
    race_marked(
      "geese, phi(site) p(.) psi(from, to)", goose_workload(),
      bquote(model_multistate(phi ~ state, p ~ 1, psi ~ state:to, states = .(sites))),
      list(S = ~stratum, p = ~1, Psi = ~ -1 + stratum:tostratum),
      list(model = "MSCJS", strata.labels = sites, use.tmb = TRUE, clean = FALSE)
    )
  ))
  NULL
}
