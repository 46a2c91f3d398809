# Printing and plotting simulation studies.

measure_titles <- c(
  bias = "Bias", relative_bias = "Relative bias", mse = "Mean squared error",
  rmse = "Root mean squared error", coverage = "Coverage", width = "Width of the interval"
)

#' Print and plot a simulation study
#'
#' `print()` shows the main measures, with Monte Carlo standard errors in brackets, and the reasons
#' for failures. `plot()` draws one measure against a column of the scenarios, with a series for each
#' model and a panel for each quantity and each value of the other columns. Its bars reach two Monte
#' Carlo standard errors each way, and a number beside a point counts the replicates that failed.
#'
#' @param x A study, from [simulation_study()].
#' @param measure One of `"bias"`, `"relative_bias"`, `"mse"`, `"rmse"`, `"coverage"` and `"width"`.
#' @param parameter Character vector: parameters, or single quantities such as `"p[class 1]"`. By
#'   default all.
#' @param along String: the column of the scenarios for the horizontal axis. By default the first that
#'   varies.
#' @param ... For `plot()`, graphical parameters such as `ylim` or `xlab`. Otherwise not used.
#' @return `as.data.frame()` returns the study's `performance`, and `plot()` the rows of it that were
#'   drawn, invisibly. `print()` returns `x`, invisibly.
#' @name study-methods
#' @examples
#' set.seed(1)
#' study <- simulation_study(
#'   data.frame(p = c(0.2, 0.4, 0.8), lambda = 1.05),
#'   function(p, lambda) simulate_population(100, phi = 0.8, p = p, times = 1:6, lambda = lambda),
#'   models = list(constant = model_pradel(), trend = model_pradel(p ~ Time)),
#'   truth = list(lambda = 1.05), replicates = 20, starts = 1
#' )
#' plot(study, "rmse")
#' as.data.frame(study)[c("p", "model", "rmse", "failed")]
NULL

#' @rdname study-methods
#' @export
as.data.frame.multievent_study <- function(x, ...) {
  warn_of_dots(...)
  x$performance
}

#' @rdname study-methods
#' @export
print.multievent_study <- function(x, ...) {
  warn_of_dots(...)
  table <- x$performance
  sizes <- c(scenario = nrow(x$scenarios), replicate = x$replicates, model = nlevels(table$model))
  say_line("Simulation study: ", toString(Map(count_of, sizes, names(sizes))))
  say_line("Intervals are at ", 100 * x$level, "%; Monte Carlo standard errors are in brackets")
  for (quantity in unique(table$quantity)) print_performance(table[table$quantity == quantity, ], x)
  if (all(table$failed == 0L)) say_line("\nNo replicate failed.")
  print_problems(x$problems[x$problems$kind == "failure", ], "Failures")
  print_problems(x$problems[x$problems$kind == "warning", ], "Warnings")
  invisible(x)
}

#' What tells a study's scenarios apart
#' @param study A study.
#' @return Named list: the columns of its scenarios that vary, with lists as text; or their numbers.
#' @noRd
scenario_columns <- function(study) {
  n <- nrow(study$scenarios)
  describe <- function(value, k) if (is.atomic(value)) toString(value, width = 30L) else as.character(k)
  columns <- varying(lapply(study$scenarios, function(column) {
    if (is.list(column)) mapply(describe, unname(column), seq_len(n)) else column
  }))
  if (length(columns) == 0L || count_distinct(columns) < n) columns$scenario <- seq_len(n)
  columns
}

#' Print the main measures of one quantity
#' @param table Its rows of a study's `performance`.
#' @inheritParams scenario_columns
#' @noRd
print_performance <- function(table, study) {
  scale <- stats::median(table$rmse, na.rm = TRUE)
  places <- if (isTRUE(scale > 0)) min(max(2 - floor(log10(scale)), 0), 8) else 3
  with_error <- function(name, places) {
    error <- decimal_text(table[[paste0(name, "_mcse")]], places)
    format(paste0(decimal_text(table[[name]], places), sub("(.+)", " (\\1)", error)), justify = "right")
  }
  columns <- c(
    lapply(scenario_columns(study), take_rows, table$scenario), if (nlevels(table$model) > 1L) table["model"],
    list(truth = signif(table$truth, 4L), bias = with_error("bias", places)), table["rmse"],
    list(coverage = with_error("coverage", 2L)),
    table[c("width", "failed", if (any(table$no_interval > 0L)) "no_interval")]
  )
  print_table(new_frame(columns), table$quantity[[1L]], c(rmse = places, width = places))
}

#' Count the commonest reasons for failures or warnings
#' @param problems Rows of a study's `problems`.
#' @param title String.
#' @noRd
print_problems <- function(problems, title) {
  counts <- sort(c(table(sprintf("%s: %s", problems$model, problems$reason))), decreasing = TRUE)
  if (length(counts) > 6L) counts <- c(counts[1:6], "others, listed in `problems`" = sum(counts[-(1:6)]))
  if (length(counts) > 0L) writeLines(c("", title, sprintf("%6d  %s", counts, names(counts))))
}

#' @rdname study-methods
#' @export
plot.multievent_study <- function(x, measure = "bias", parameter = NULL, along = NULL, ...) {
  measure <- check_choice(measure, "measure", names(measure_titles))
  table <- x$performance
  known <- unique(c(table$parameter, table$quantity))
  if (!is.null(parameter)) {
    if (length(parameter) == 0L || !all(parameter %in% known)) {
      abort("argument", "`parameter` must name what the study measured: ", listed(known), ".")
    }
    table <- table[table$parameter %in% parameter | table$quantity %in% parameter, , drop = FALSE]
  }
  columns <- lapply(scenario_columns(x), take_rows, table$scenario)
  along <- check_choice(along %||% names(columns)[[1L]], "along", names(columns))
  at <- columns[[along]]
  # Columns that change only in step with the axis need no panels.
  apart <- Filter(function(column) count_distinct(list(at, column)) > count_distinct(list(at)), columns)
  titles <- row_labels(apart, nrow(table))
  if (!is.numeric(at)) at <- factor(at, if (is.factor(at)) levels(at) else unique(at))
  target <- if (measure == "coverage") x$level else 0
  quantities <- split(seq_len(nrow(table)), factor(table$quantity, unique(table$quantity)))
  panels <- lapply(quantities, function(same) {
    own <- lapply(split(same, titles[same], drop = TRUE), function(rows) {
      study_panel(table[rows, ], at[rows], measure, target, xlab = along, main = paste(titles[[rows[[1L]]]]))
    })
    with_shared_axes(own, "ylim")
  })
  show_picture(do.call(c, panels), table, ...)
}

#' One measure of each model, along the scenarios
#' @inheritParams print_performance
#' @param at Numbers or a factor: each row's place on the axis.
#' @param measure String.
#' @param target Number: the measure's ideal value.
#' @param ... Passed to `new_panel()`.
#' @return A panel.
#' @noRd
study_panel <- function(table, at, measure, target, ...) {
  value <- table[[measure]]
  reach <- 2 * table[[paste0(measure, "_mcse")]]
  points <- data.frame(estimate = value, lower = value - reach, upper = value + reach, status = status_of())
  series <- if (nlevels(table$model) > 1L) table$model else factor(character(nrow(table)))
  x <- as.double(at)
  lost <- table$failed > 0L
  failures <- new_layer(
    "text", side_by_side(x, series)[lost], replace(value, is.na(value), target)[lost],
    series = series[lost], label = paste0(" ", table$failed[lost]), adj = -0.2, cex = 0.75
  )
  interval_panel(
    points, x, series, if (is.numeric(at)) "joined" else "points", ...,
    ylab = paste0(measure_titles[[measure]], ": ", table$quantity[[1L]]),
    xticks = new_ticks(as.character(unique(if (is.factor(at)) at else signif(at, 4L))), unique(x)),
    note = if (any(lost)) "numbers count failed replicates", behind = list(rule_layer(target), failures)
  )
}
