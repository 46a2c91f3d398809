# Printing comparisons of models, the analysis of deviance, and what a model can identify.

#' @export
print.multievent_comparison <- function(x, ...) {
  table <- as.data.frame(x)
  if (!all(c("model", "note", "weight") %in% names(x)) || is.null(attr(x, "criterion"))) {
    print(table, ...)
    return(invisible(x))
  }
  warn_of_dots(...)
  say_line(
    "Models by ", attr(x, "criterion"), "; sample size ", format(attr(x, "sample_size"), scientific = FALSE),
    if (attr(x, "c_hat") != 1) paste0(", c-hat ", signif(attr(x, "c_hat"), 4L))
  )
  table$model <- paste0(table$model, ifelse(nzchar(x$note), " !", ""), recycle0 = TRUE)
  places <- replace(lapply(Filter(is.double, table), function(column) 2L), "weight", 3L)
  print_table(table[!names(table) %in% c("note", "converged")], places = places, row_names = TRUE)
  if (!is.null(x[["model_rank"]])) {
    say(if (identical(attr(x, "count"), "model")) {
      "The criteria count `model_rank` parameters."
    } else {
      "The criteria count `rank` parameters, which favours large models in sparse data. See `count`."
    })
  }
  say_notes(sprintf("! %s: %s", row.names(x), x$note)[nzchar(x$note)])
  invisible(x)
}

#' @export
print.multievent_anodev <- function(x, ...) {
  warn_of_dots(...)
  say("Analysis of deviance")
  print_table(x$models, places = c(deviance = 3L))
  cat("\n")
  say(sprintf(
    "%s explains %.0f%% of the variation of %s over time: F = %.2f on %d and %d df, p = %s.",
    listed(x$covariate), 100 * x$r_squared, listed(x$parameter), x$statistic, x$df1, x$df2,
    format.pval(x$p_value, 2L)
  ))
  print_table(x$slopes, paste0("On the scale of the link, with ", 100 * x$level, "% intervals"), digits = 3L)
  invisible(x)
}

#' @export
print.multievent_identifiability <- function(x, ...) {
  warn_of_dots(...)
  values <- x$values
  with_data <- if (!is.null(values[["cause"]])) paste(", and with these data", x$rank)
  say_line(count_of(x$parameters, "parameter"), "; the model's rank is ", x$model_rank, with_data)
  kind <- replace(values$status, values[["cause"]] %in% "data", "data")
  titles <- c(
    "not identifiable" = "Not identifiable in this model", data = "Not identifiable from these data",
    weak = if (is.null(values[["overlap"]])) "Nearly redundant" else "Much like their priors",
    boundary = "On the boundary", identifiable = "Separately identifiable"
  )
  for (status in intersect(names(titles), kind)) {
    say_line(titles[[status]], ":")
    for (name in unique(values$parameter[kind == status])) {
      own <- values$parameter == name & kind != "fixed"
      text <- describe_values(values[own, , drop = FALSE], kind[own] == status)
      writeLines(strwrap(paste0(name, text), indent = 2L, exdent = 4L))
    }
  }
  if (!is.null(values[["overlap"]]) && "not identifiable" %in% kind) {
    cat("What is not identifiable owes its interval to the priors and any random effects.\n")
  }
  invisible(x)
}

#' @export
as.data.frame.multievent_identifiability <- function(x, ...) {
  warn_of_dots(...)
  x$values
}

#' Name some of a parameter's values, or count them if that would be long
#' @param rows Data frame: one parameter's rows of `values`.
#' @param chosen Logical vector by row.
#' @return String, to follow the parameter's name.
#' @noRd
describe_values <- function(rows, chosen) {
  variables <- varying(rows[seq_len(min(match(c("estimate", "status"), names(rows)), na.rm = TRUE) - 1L)])
  variables <- variables[chosen, !is_term(names(variables)), drop = FALSE]
  if (all(chosen)) {
    if (length(chosen) > 1L) paste(": all", length(chosen)) else ""
  } else if (sum(chosen) > 8L || length(variables) == 0L) {
    paste0(": ", sum(chosen), " of ", length(chosen))
  } else if (length(variables) == 1L) {
    paste(" at", names(variables), toString(variables[[1L]]))
  } else {
    paste(" at", paste(row_labels(variables, sum(chosen)), collapse = "; "))
  }
}
