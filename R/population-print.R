# Printing and plotting abundance.

#' @param x Data frame.
#' @return Flag: has it kept all that `abundance()` gave it, rows apart?
#' @noRd
is_whole_abundance <- function(x) is.list(attr(x, "method")) && all(abundance_columns %in% names(x))

#' @rdname abundance
#' @param x The result of `abundance()`.
#' @export
print.multievent_abundance <- function(x, ...) {
  if (!is_whole_abundance(x)) {
    return(NextMethod())
  }
  method <- attr(x, "method")
  source <- if (method$mcmc) " posterior draws" else " bootstrap replicates"
  cat(
    "Abundance (Horvitz-Thompson)",
    if (method$used > 0L) paste0(", with ", 100 * method$level, "% intervals from ", method$used, source),
    if (method$failed > 0L) paste0("; ", method$failed, " more failed"), "\n\n",
    sep = ""
  )
  table <- as.data.frame(x)
  table$caught <- round(table$caught, 1L)
  table$status[table$status == "estimated"] <- NA
  table <- table[names(table) == "estimate" | !vapply(table, function(column) all(is.na(column)), NA)]
  for (name in intersect(c("estimate", "se", "lower", "upper", "status"), names(table))) {
    column <- table[[name]]
    text <- if (is.numeric(column)) ifelse(column < 1e7, sprintf("%.1f", column), sprintf("%.1e", column))
    table[[name]] <- replace(text %||% column, is.na(column), "")
  }
  print(table, row.names = FALSE)
  invisible(x)
}

#' @rdname abundance
#' @export
plot.multievent_abundance <- function(x, ...) {
  if (!is_whole_abundance(x)) abort("argument", "This table has lost columns that abundance() gave it.")
  if (all(is.na(x$estimate))) abort("argument", "There is nothing to plot: no occasion has an estimate.")
  keys <- unclass(x)[setdiff(names(x), abundance_columns)]
  series <- row_labels(keys, nrow(x))
  times <- attr(x, "method")$times
  n <- nlevels(series)
  at <- unname(times[as.character(x$time)]) + (as.integer(series) - (n + 1) / 2) * min(diff(times)) * 0.4 / n
  # A few vast upper limits would flatten everything else; those run off the top.
  top <- min(max(x$upper, x$estimate, na.rm = TRUE), 3 * max(x$estimate, na.rm = TRUE))
  frame <- list(
    x = NA, xlim = range(at), ylim = c(0, top * if (n > 1L) 1.15 else 1), bty = "l", las = 1,
    xlab = if (times[[1L]] > 1500) "Year" else "Time", ylab = "Animals present"
  )
  do.call(graphics::plot, utils::modifyList(frame, list(...)))
  colours <- series_colours(n)
  symbols <- rep_len(c(16L, 17L, 15L, 18L), n)
  for (k in seq_len(n)) {
    rows <- as.integer(series) == k
    draw_series(at[rows], x[rows, ], colours[[k]], symbols[[k]], joined = TRUE, curve = FALSE)
  }
  if (n > 1L) {
    graphics::legend("top", levels(series), col = colours, pch = symbols, bty = "n", ncol = min(n, 3L))
  }
  notes <- c(
    if (any(x$status == "boundary" & !is.na(x$estimate))) "x: detection on the boundary",
    if (anyNA(x$estimate)) paste(sum(is.na(x$estimate)), "without an estimate")
  )
  graphics::mtext(paste(notes, collapse = "; "), side = 3L, adj = 1, cex = 0.7)
  invisible(x)
}

#' @param columns Named list of vectors of length `n`.
#' @param n Integer.
#' @return Factor: a label for each row, such as "sex F, class 1", with levels in order of appearance.
#' @noRd
row_labels <- function(columns, n) {
  parts <- unname(Map(paste, names(columns), columns))
  labels <- if (length(parts) > 0L) do.call(paste, c(parts, sep = ", ")) else character(n)
  factor(labels, unique(labels))
}
