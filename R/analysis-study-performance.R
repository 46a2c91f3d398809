# From the replicates of a study to its measures. Every replicate is counted, as used or as failed.

#' Make a study from the results of its tasks
#' @param results List from `run_tasks()`.
#' @inheritParams task_place
#' @param replicates Integer.
#' @return A study.
#' @noRd
gather_study <- function(results, design, replicates) {
  n_models <- length(design$models)
  fits <- unlist(lapply(results, function(result) {
    if (inherits(result, "condition")) result <- rep(list(list(failure = conditionMessage(result))), n_models)
    result
  }), recursive = FALSE, use.names = FALSE)
  place <- task_place(rep(seq_along(results), each = n_models), design)
  place$model <- new_factor(rep_len(seq_len(n_models), length(fits)), names(design$models))
  values <- lapply(fits, `[[`, "value")
  if (all(lengths(values) == 0L)) abort("study", "Every replicate failed. ", fits[[1L]]$failure)
  of <- rep.int(seq_along(fits), lengths(lapply(values, `[[`, "estimate")))
  rows <- c(lapply(place, take_rows, of), join_columns(values))
  rows$estimate[rows$status == "not identifiable" | !is.finite(rows$estimate)] <- NA
  study <- list(
    performance = with_scenarios(study_performance(rows, design, replicates), design$scenarios),
    estimates = with_scenarios(rows, design$scenarios), problems = study_problems(fits, place, rows, of),
    scenarios = design$scenarios, replicates = replicates, level = design$level
  )
  `class<-`(study, "multievent_study")
}

#' Put the values of its scenario beside each row
#' @param rows List of columns, the first of them `scenario`.
#' @inheritParams simulation_study
#' @return Data frame in order of scenario, with the scenarios' own columns after that one.
#' @noRd
with_scenarios <- function(rows, scenarios) {
  rows <- lapply(rows, take_rows, order(rows$scenario))
  new_frame(c(rows[1L], lapply(scenarios, take_rows, rows$scenario), rows[-1L]))
}

#' List the failures, missing estimates and warnings of a study
#' @param fits List by fit, from `study_attempt()`.
#' @param place List of each fit's `scenario`, `replicate` and `model`.
#' @param rows List of columns: all estimates.
#' @param of Integer vector: the fit of each row.
#' @return Data frame of `scenario`, `replicate`, `model`, `kind` ("failure" or "warning") and `reason`.
#' @noRd
study_problems <- function(fits, place, rows, of) {
  failures <- lapply(fits, `[[`, "failure")
  warnings <- lapply(fits, `[[`, "warnings")
  open <- which(is.na(rows$estimate))
  status <- replace(rows$status[open], rows$status[open] == "estimated", "no estimate")
  failed <- c(rep(seq_along(fits), lengths(failures)), of[open])
  warned <- rep(seq_along(fits), lengths(warnings))
  problems <- droplevels(new_frame(lapply(place, take_rows, c(failed, warned))))
  problems$kind <- rep(c("failure", "warning"), c(length(failed), length(warned)))
  problems$reason <- c(unlist(failures), sprintf("%s: %s", rows$quantity[open], status), unlist(warnings))
  new_frame(lapply(problems, take_rows, order(problems$scenario, problems$replicate)))
}

#' Measure how well each model did in each scenario
#' @inheritParams study_problems
#' @inheritParams gather_study
#' @return List of columns by scenario, model and quantity. A model that always failed in a scenario
#'   keeps its rows, with the quantities that it has elsewhere.
#' @noRd
study_performance <- function(rows, design, replicates) {
  keys <- rows[c("scenario", "model", "parameter", "quantity")]
  id <- group_ids(keys, length(rows$scenario))
  table <- found <- new_frame(lapply(keys, take_rows, group_firsts(id)))
  for (model in names(design$models)) {
    like <- if (model %in% found$model) found[found$model == model, ] else found
    like <- like[!duplicated(like$quantity), ]
    for (scenario in setdiff(seq_len(nrow(design$scenarios)), found$scenario[found$model == model])) {
      table <- rbind(table, replace(like, c("scenario", "model"), list(scenario, model)))
    }
  }
  used <- which(!is.na(rows$estimate))
  members <- split(used, factor(id[used], seq_len(nrow(table))))
  measures <- lapply(members, function(i) measure_errors(lapply(rows, `[`, i), replicates))
  lapply(c(table, join_columns(measures)), take_rows, order(table$model))
}

#' Summarise the errors of one quantity over the replicates
#' @param rows List of `truth`, `estimate`, `lower` and `upper`, by replicate that gave an estimate.
#' @inheritParams gather_study
#' @return Named list of numbers: one row of a study's `performance`.
#' @noRd
measure_errors <- function(rows, replicates) {
  average <- function(x) if (length(x) > 0L) mean(x) else NA_real_
  mcse <- function(x) stats::sd(x) / sqrt(length(x))
  error <- rows$estimate - rows$truth
  bounded <- !is.na(rows$lower) & !is.na(rows$upper)
  coverage <- average((rows$lower <= rows$truth & rows$truth <= rows$upper)[bounded])
  width <- (rows$upper - rows$lower)[bounded]
  truth <- average(rows$truth)
  scale <- if (isTRUE(truth != 0)) truth else NA_real_
  mse <- average(error^2)
  list(
    truth = truth, mean = average(rows$estimate), bias = average(error), bias_mcse = mcse(error),
    relative_bias = average(error) / scale, relative_bias_mcse = mcse(error) / abs(scale),
    sd = stats::sd(error), mse = mse, mse_mcse = mcse(error^2), rmse = sqrt(mse),
    rmse_mcse = mcse(error^2) / (2 * sqrt(max(mse, .Machine$double.xmin))),
    coverage = coverage, coverage_mcse = sqrt(coverage * (1 - coverage) / sum(bounded)),
    width = average(width), width_mcse = mcse(width),
    used = length(error), failed = replicates - length(error), no_interval = sum(!bounded)
  )
}
