# Printing checks of fit, and m-arrays.

check_titles <- c(
  ucare = "U-CARE tests of the model with everything by time",
  recovery = "Dead recoveries against survival and reporting by time",
  bootstrap = "Parametric bootstrap of the fitted model",
  predictive = "Posterior predictive check of the fitted model"
)

#' @rdname goodness_of_fit
#' @export
print.multievent_gof <- function(x, ...) {
  warn_of_dots(...)
  say_line(check_titles[[x$method]])
  if (!is.null(x$replicates)) {
    n_failed <- length(x$failures)
    say_line(nrow(x$replicates$simulated) + n_failed, " simulated data sets; ", n_failed, " failed")
    reasons <- utils::head(sort(table(x$failures), decreasing = TRUE), 3L)
    writeLines(sprintf("  %d: %s", reasons, names(reasons)))
  }
  tests <- x$tests
  if (x$method == "ucare") {
    tests$meaning <- unname(ucare_meanings[tests$test])
    clear <- which(tests$test == "2.CT" & tests$p_z < 0.05)
    tests$meaning[clear] <- ifelse(tests$z[clear] < 0, "trap-happiness", "trap-shyness")
  }
  places <- c(statistic = 3L, df = 0L, z = 2L, observed = 2L, simulated = 2L, p_value = 3L, p_z = 3L)
  cat("\n")
  print_table(tests, places = places)
  say_line(sprintf("\nc-hat %.2f", x$c_hat))
  say_notes(x$notes)
  invisible(x)
}

#' @rdname m_array
#' @export
as.data.frame.multievent_m_array <- function(x, ...) {
  warn_of_dots(...)
  cells <- cells_by_row(later_cells(x))
  counts <- list(observed = x$observed)
  if (!is.null(x$expected)) counts <- c(counts, list(expected = x$expected, residual = cell_residuals(x)))
  new_frame(c(
    lapply(x$releases, `[`, cells[, 1L]),
    `names<-`(lapply(x$encounters, `[`, cells[, 2L]), c("next_time", "next_event")),
    lapply(counts, `[`, cells)
  ))
}

#' @rdname m_array
#' @export
print.multievent_m_array <- function(x, ...) {
  warn_of_dots(...)
  cat("m-array: releases by their", if (x$reversed) "previous" else "next", "encounter\n")
  if (length(x$dead) > 0L) say_line("Events taken as deaths: ", toString(x$dead))
  blocks <- m_array_blocks(x)
  most <- max(getOption("max.print", 99999L) %/% (nrow(x$encounters) + 1L), 1L)
  for (k in seq_along(blocks)) {
    rows <- utils::head(blocks[[k]], most)
    for (part in intersect(c("observed", "expected"), names(x))) {
      counts <- cbind(released = x$releases$released[rows], x[[part]][rows, , drop = FALSE])
      text <- formatC(counts, format = "f", digits = as.integer(any(counts != round(counts))))
      text[, 1L] <- format(counts[, 1L], scientific = FALSE)
      text[, -1L][!later_cells(x, rows)] <- ""
      title <- joined(names(blocks)[[k]], if (!is.null(x$expected)) part)
      writeLines(c("", title[nzchar(title)]))
      print(text[, colSums(text != "") > 0L, drop = FALSE], quote = FALSE, right = TRUE)
    }
    left <- length(blocks[[k]]) - length(rows)
    if (left > 0L) cat("... and", left, "more rows, which options(max.print) leaves out\n")
  }
  invisible(x)
}
