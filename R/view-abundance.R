# Printing and plotting abundance.

#' Has a table kept all that `abundance()` gave it, rows apart?
#' @param x Data frame.
#' @return Flag.
#' @noRd
is_whole_abundance <- function(x) is.list(attr(x, "method")) && all(abundance_columns %in% names(x))

#' @rdname abundance
#' @param x The result of `abundance()`.
#' @export
print.multievent_abundance <- function(x, ...) {
  if (!is_whole_abundance(x)) {
    return(NextMethod())
  }
  warn_of_dots(...)
  method <- attr(x, "method")
  source <- if (method$mcmc) " posterior draws" else " bootstrap replicates"
  intervals <- paste0(", with ", 100 * method$level, "% intervals")
  say_line(
    if (isTRUE(method$census)) "Abundance" else "Abundance (Horvitz-Thompson)",
    if (isTRUE(method$census) && !method$mcmc) intervals,
    if (method$used > 0L) paste0(intervals, " from ", method$used, source),
    if (method$failed > 0L) paste0("; ", method$failed, " more failed"), "\n"
  )
  table <- as.data.frame(x)
  table$caught <- round(table$caught, 1L)
  print_table(table, places = c(estimate = 1L, se = 1L, lower = 1L, upper = 1L), vast = 1e7)
  invisible(x)
}

#' @rdname abundance
#' @export
plot.multievent_abundance <- function(x, ...) {
  if (!is_whole_abundance(x)) abort("argument", "This table has lost columns that abundance() gave it.")
  if (all(is.na(x$estimate))) abort("argument", "There is nothing to plot: no occasion has an estimate.")
  series <- row_labels(unclass(x)[setdiff(names(x), abundance_columns)], nrow(x))
  times <- attr(x, "method")$times
  # A few vast upper limits would flatten everything else; those run off the top.
  top <- min(axis_top(x), 3 * max(x$estimate, na.rm = TRUE))
  note <- c(
    if (any(x$status == "boundary" & !is.na(x$estimate))) "x: detection on the boundary",
    if (anyNA(x$estimate)) paste(sum(is.na(x$estimate)), "without an estimate")
  )
  panel <- interval_panel(
    x, unname(times[as.character(x$time)]), series, "joined",
    ylim = c(0, top), xlab = time_title(times), ylab = "Animals present", note = note
  )
  show_picture(list(panel), x, ...)
}
