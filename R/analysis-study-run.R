# Simulation studies: scenarios by replicates by models. One task simulates one data set and fits
# every model to it.

#' Run a simulation study
#'
#' Simulates many data sets under each scenario, fits each model to them, and measures how close the
#' estimates come to the truth. Use it to choose how many animals to mark, for how long and with what
#' effort, or to see what a wrong model costs.
#'
#' `simulate` and `truth` are given the columns of `scenarios` that they have arguments for, or all
#' of them if they take `...`.
#'
#' # Measures
#'
#' | Column | Meaning |
#' |---|---|
#' | `truth`, `mean` | The means of the true values and of the estimates |
#' | `bias`, `relative_bias` | The mean error, and that divided by `truth` |
#' | `sd` | The standard deviation of the errors |
#' | `mse`, `rmse` | The mean squared error, and its root |
#' | `coverage`, `width` | The share of intervals that hold the truth, and their mean width |
#' | `*_mcse` | The Monte Carlo standard error of a measure; four times the replicates halve it |
#' | `used`, `failed` | The replicates with an estimate, and those without |
#' | `no_interval` | Those of `used` without an interval; `coverage` and `width` omit them |
#'
#' A replicate fails if the simulation or the fit gives an error, the fit does not converge, or the
#' estimate is not identifiable. Failures are counted, printed with their reasons and marked in the
#' plot. The measures describe the other replicates, so distrust them where many failed.
#'
#' @param scenarios Data frame with a row for each scenario, as from [expand.grid()]. A list column
#'   can hold a vector for each scenario.
#' @param simulate Function that returns one set of histories, usually from
#'   [simulate()][simulate.multievent_model] or [simulate_population()].
#' @param models A model, or a named list of models, to fit by [fit_ml()]. In place of a model you may
#'   give a function of the data. It returns a fit of either kind, or a data frame laid out like that
#'   of [estimates()], with at least `parameter` and `estimate`.
#' @param truth Named list of true values, or a function that returns one; its argument `data`, if it
#'   has one, gets the simulated histories. The names are parameters, derived quantities such as
#'   `lambda`, or coefficients such as `phi[Time]`; a model is judged on those that it has. Each takes
#'   one value, or one for each row of [estimates()] that is not fixed. By default, the columns of
#'   `scenarios` that are named after a parameter or derived quantity of the models.
#' @param replicates Integer: the number of data sets for each scenario.
#' @param level Number: the level of the intervals.
#' @param starts Integer: the number of starts of [fit_ml()].
#' @param progress Flag: report progress?
#' @param checkpoint `NULL`, or a folder from which an interrupted study [resumes][parallel].
#' @param ... Not used.
#' @return A list of class `multievent_study`, with [print and plot methods][study-methods]:
#'   * `performance`: the measures, with a row for each scenario, model and `quantity`.
#'     `as.data.frame()` gives it too.
#'   * `estimates`: every replicate's `truth`, `estimate`, `se`, `lower`, `upper` and `status`.
#'   * `problems`: every failure and warning, with its `scenario`, `replicate`, `model` and `reason`.
#'   * `scenarios`, `replicates` and `level`, as given.
#' @seealso [parallel], to use several cores or computers. [set.seed()] decides the results.
#' @export
#' @examples
#' # How many animals must be marked each year to show that survival is above 0.6?
#' set.seed(1)
#' study <- simulation_study(
#'   scenarios = expand.grid(marked = c(10, 30, 90), p = c(0.3, 0.6)),
#'   simulate = function(marked, p) {
#'     simulate(model_cjs(), parameters = list(phi = 0.75, p = p), releases = rep(marked, 5))
#'   },
#'   models = model_cjs(), truth = list(phi = 0.75), replicates = 30, starts = 1
#' )
#' study
#' plot(study, "width")
#' aggregate(cbind(power = lower > 0.6 & !is.na(lower)) ~ marked + p, study$estimates, mean)
simulation_study <- function(scenarios, simulate, models, truth = NULL, replicates = 100, level = 0.95,
                             starts = 20, progress = interactive(), checkpoint = NULL, ...) {
  check_no_dots(...)
  if (missing(scenarios) || missing(simulate) || missing(models)) {
    abort("argument", "simulation_study() needs `scenarios`, `simulate` and `models`.")
  }
  scenarios <- check_scenarios(scenarios)
  models <- check_study_models(models)
  design <- list(
    scenarios = scenarios, simulate = check_scenario_function(simulate, "simulate", names(scenarios)),
    models = models, truth = check_study_truth(truth, scenarios, models), level = check_level(level),
    starts = check_count(starts, "starts", max = 10000L)
  )
  replicates <- check_count(replicates, "replicates", min = 2L, max = 1e7 %/% nrow(scenarios))
  n_tasks <- replicates * nrow(scenarios)
  results <- run_tasks(n_tasks, study_task, design, progress = progress, checkpoint = checkpoint)
  study <- gather_study(results, design, replicates)
  worst <- max(study$performance$failed)
  if (worst > 0L) {
    warn(
      "study", "Up to ", worst, " of ", replicates, " replicates failed in a scenario, and the measures ",
      "leave them out. Print the study to see why."
    )
  }
  unused <- setdiff(unlist(lapply(results, attr, "named")), study$estimates$parameter)
  if (length(unused) > 0L) warn("study", "No model estimated ", listed(unused), ", which `truth` names.")
  study
}

#' Tasks take the scenarios in turn, so that any batch costs about the same
#' @param i Integer vector: tasks.
#' @param design List: the checked arguments of `simulation_study()`.
#' @return List of each task's `scenario` and `replicate`.
#' @noRd
task_place <- function(i, design) {
  n <- nrow(design$scenarios)
  list(scenario = (i - 1L) %% n + 1L, replicate = (i - 1L) %/% n + 1L)
}

#' Simulate one data set, and fit every model to it
#' @inheritParams task_place
#' @return List by model, each from `study_attempt()`; its value is from `compare_with_truth()`. The
#'   attribute `"named"` holds the names of the true values.
#' @noRd
study_task <- function(i, design) {
  values <- lapply(design$scenarios, `[[`, task_place(i, design)$scenario)
  made <- study_attempt("Simulating", list(), {
    data <- call_with_scenario(design$simulate, values)
    if (!inherits(data, "histories")) abort("argument", "`simulate` must return one set of histories.")
    data
  })
  truth <- study_attempt("Finding the truth", made, true_values(design$truth, values, made$value))
  fits <- lapply(design$models, function(model) {
    study_attempt("Fitting", truth, {
      fit <- if (is.function(model)) model(made$value) else fit_ml(model, made$value, design$starts, 1L)
      compare_with_truth(fit, truth$value, design$level)
    })
  })
  `attr<-`(fits, "named", names(truth$value))
}

#' Run one stage of a replicate, unless an earlier one failed, and keep its error and warnings as text
#' @param stage String that opens each message.
#' @param before List: the attempt at the stage before, or an empty one.
#' @param code Code.
#' @return List of its `value` or the `failure`, and the `warnings` so far.
#' @noRd
study_attempt <- function(stage, before, code) {
  if (!is.null(before$failure)) {
    return(before)
  }
  warnings <- before$warnings
  text <- function(condition) paste0(stage, ": ", conditionMessage(condition))
  keep <- function(warning) {
    if (!inherits(warning, "multievent_warning_convergence")) warnings <<- union(warnings, text(warning))
    tryInvokeRestart("muffleWarning")
  }
  fail <- function(error) list(failure = text(error))
  result <- tryCatch(list(value = withCallingHandlers(code, warning = keep)), error = fail)
  c(result, list(warnings = warnings))
}

#' Call a user's function with the values of a scenario
#' @param f Function.
#' @param values Named list: one scenario.
#' @return The value of `f`, given those of `values` that it takes. Factors arrive as text.
#' @noRd
call_with_scenario <- function(f, values) {
  taken <- names(formals(f))
  if (!"..." %in% taken) values <- values[names(values) %in% taken]
  values <- lapply(values, function(value) if (is.factor(value)) as.character(value) else value)
  do.call(f, values, quote = TRUE)
}

#' The true values of one replicate
#' @param truth From `check_study_truth()`.
#' @inheritParams call_with_scenario
#' @param data Histories.
#' @return Named list of numbers.
#' @noRd
true_values <- function(truth, values, data) {
  if (!is.function(truth)) {
    return(if (is.character(truth)) check_true_values(values[truth]) else truth)
  }
  if ("data" %in% names(formals(truth))) values$data <- data
  check_true_values(call_with_scenario(truth, values))
}

#' Put a fit's estimates beside their true values
#' @param fit A fit that has converged, or a data frame of estimates.
#' @param truth Named list of numbers.
#' @inheritParams simulation_study
#' @return List of columns by quantity: `parameter`, `quantity`, `truth`, `estimate`, `se`, `lower`,
#'   `upper` and `status`.
#' @noRd
compare_with_truth <- function(fit, truth, level) {
  if (!is.data.frame(fit) && !has_converged(fit)) abort("convergence", "The fit did not converge.")
  parts <- Map(function(name, true) {
    rows <- if (is.data.frame(fit)) study_table_rows(fit, name) else study_fit_rows(fit, name, level)
    free <- which(rows$status != "fixed")
    n <- length(free)
    if (n == 0L) {
      return(NULL)
    }
    quantity <- quantity_labels(name, rows)[free]
    if (!length(true) %in% c(1L, n)) {
      abort(
        "argument", "`truth` has ", length(true), " values of `", name, "`, but the estimates are ",
        listed(quantity), "."
      )
    }
    known <- list(parameter = rep.int(name, n), quantity = quantity, truth = rep_len(as.double(true), n))
    c(known, lapply(rows[result_columns], `[`, free))
  }, names(truth), truth)
  if (all(lengths(parts) == 0L)) {
    abort("argument", "It estimates nothing named in `truth`: ", listed(names(truth)), ".")
  }
  join_columns(parts)
}

#' The estimates of one name, from a fit
#' @param name String: a quantity or a coefficient.
#' @inheritParams compare_with_truth
#' @return List of columns as in `estimates()`, or `NULL` if the fit has no such thing.
#' @noRd
study_fit_rows <- function(fit, name, level) {
  plan <- fit_plan(fit)
  if (!name %in% check_quantity_names(NULL, plan)) {
    return(summarise_coefficient(fit, name, level))
  }
  quantity <- plan_quantity(plan, name)
  c(quantity$table, summarise_quantity(fit, quantity, level))
}

#' The estimates of one name, from a user's table
#' @param table Data frame that a user's function returned.
#' @inheritParams study_fit_rows
#' @return As `study_fit_rows()`.
#' @noRd
study_table_rows <- function(table, name) {
  numeric <- setdiff(result_columns, "status")
  numbers <- vapply(table[intersect(numeric, names(table))], function(x) is.numeric(x) || all(is.na(x)), NA)
  if (!all(c("parameter", "estimate") %in% names(table), numbers)) {
    abort("argument", "A table of estimates needs `parameter` and `estimate`, and numbers for its values.")
  }
  chosen <- which(table[["parameter"]] == name)
  rows <- lapply(unclass(table)[!names(table) %in% c("parameter", "caught")], take_rows, chosen)
  for (column in numeric) rows[[column]] <- as.double(rows[[column]] %||% rep(NA, length(chosen)))
  rows$status <- as.character(rows[["status"]] %||% rep("estimated", length(chosen)))
  rows
}

#' Name the rows of a quantity in a way that is the same for every data set
#'
#' A covariate held at its mean differs between data sets, so numbers that are the same in all rows
#' are left out.
#' @param rows List from `study_fit_rows()`.
#' @inheritParams study_fit_rows
#' @return Character vector such as "phi" or "p[class 1, time 2003]".
#' @noRd
quantity_labels <- function(name, rows) {
  columns <- rows[!names(rows) %in% result_columns]
  columns <- Filter(function(x) length(unique(x[!is.na(x)])) > is.numeric(x), columns)
  labels <- as.character(row_labels(columns, length(rows$estimate)))
  if (anyDuplicated(labels)) labels <- trimws(paste(labels, seq_along(labels)))
  if (identical(labels, "")) name else paste0(name, "[", labels, "]")
}
