# Plots of estimates.

#' @param n Integer.
#' @return Character vector: colours that colour-blind readers can tell apart (Okabe and Ito's).
#' @noRd
series_colours <- function(n) {
  rep_len(c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"), n)
}

#' Plot estimates
#'
#' One panel for each parameter, with intervals: against time if it varies by time, and as a curve
#' over a covariate with many values. A cross marks an estimate on the boundary. Fixed values are left
#' out, and so are those that are not identifiable, which the panel then counts.
#'
#' @param x A fit.
#' @param parameter Character vector: parameters or derived quantities; by default all.
#' @inheritParams estimates
#' @param ... Graphical parameters for each panel's [plot()], such as `ylim` or `xlab`.
#' @return The estimates plotted, invisibly.
#' @seealso [plot.multievent_mcmc()] for traces and densities.
#' @export
#' @examples
#' model <- model_mortality(
#'   m_hunting ~ time, p ~ time, fixed(r_natural = 0, r_hunting = 0.76),
#'   causes = c("hunting", "natural")
#' )
#' plot(fit_ml(model, boar_simulated), c("m_hunting", "p"))
plot.multievent_ml <- function(x, parameter = NULL, level = 0.95, ...) {
  plot_estimates(x, parameter, level, ...)
}

#' @param fit A fit of either kind.
#' @inheritParams plot.multievent_ml
#' @return As `plot.multievent_ml()`.
#' @noRd
plot_estimates <- function(fit, parameter, level, ...) {
  plan <- fit_plan(fit)
  names <- check_quantity_names(parameter, plan)
  tables <- lapply(names, panel_estimates, fit = fit, plan = plan, level = level)
  tables <- Filter(function(table) any(table$status != "fixed"), tables)
  if (length(tables) == 0L) abort("argument", "There is nothing to plot: these parameters are all fixed.")
  with_panels(length(tables), for (table in tables) estimates_panel(table, plan$study$data, ...))
  invisible(stack_tables(tables, last = result_columns))
}

#' Draw several panels on a page, and leave the device's settings as they were
#' @param n Integer: the number of panels.
#' @param code Code that draws them.
#' @noRd
with_panels <- function(n, code) {
  settings <- list(mar = c(3.6, 4, 2.8, 1), mgp = c(2.5, 0.7, 0), las = 1)
  if (n > 1L) settings$mfrow <- grDevices::n2mfrow(min(n, 12L))
  old <- graphics::par(settings)
  on.exit(graphics::par(old))
  code
}

#' @param name String: a quantity.
#' @param plan The fit's plan.
#' @inheritParams plot_estimates
#' @return Its estimates; over the range of a covariate, named by the attribute `"curve"`, if it has
#'   one with many values and does not vary by time.
#' @noRd
panel_estimates <- function(name, fit, plan, level) {
  table <- estimates(fit, name, level)
  features <- Filter(function(variable) variable$kind == "feature", parameter_predictor(plan, name)$variables)
  if (length(features) == 0L || any(c("time", "Time") %in% names(table))) {
    return(table)
  }
  symbol <- features[[1L]]$symbols[[1L]]
  values <- features[[1L]]$inputs[[symbol]]
  others <- setdiff(names(table), c(symbol, result_columns))
  of_symbol <- grepl("(", others, fixed = TRUE) & grepl(symbol, others, fixed = TRUE)
  grid <- unique(table[others[!of_symbol]])
  grid <- grid[rep(seq_len(nrow(grid)), each = 50L), , drop = FALSE]
  grid[[symbol]] <- seq(min(values), max(values), length.out = 50L)
  `attr<-`(stats::predict(fit, grid, name, level), "curve", symbol)
}

#' Choose a panel's horizontal axis, and its series
#' @param table Data frame: estimates of one parameter.
#' @param data Histories.
#' @return List of the axis's `title`, each row's position `x`, the `labels` if it is not numeric,
#'   whether points are `joined`, and each row's `series` as a factor.
#' @noRd
panel_axis <- function(table, data) {
  columns <- telling_columns(table)
  preferred <- intersect(c("time", "Time", "cohort"), names(columns))
  along <- c(attr(table, "curve"), preferred, rev(names(columns)), NA)[[1L]]
  if (is.na(along)) {
    one <- factor(character(nrow(table)))
    return(list(title = "", x = rep(1, nrow(table)), labels = "", joined = FALSE, series = one))
  }
  x <- switch(along,
    Time = columns[[along]] + data$times[[1L]],
    time = ,
    cohort = data$times[match(columns[[along]], data$labels)],
    columns[[along]]
  )
  title <- switch(along,
    Time = ,
    time = if (min(x) > 1500) "Year" else "Time",
    cohort = "Cohort",
    along
  )
  list(
    title = title, x = if (is.numeric(x)) x else as.integer(factor(x)),
    labels = if (!is.numeric(x)) levels(factor(x)), joined = is.numeric(x),
    series = panel_series(x, columns[names(columns) != along])
  )
}

#' @inheritParams panel_axis
#' @return Named list: the variables that vary, less those that a term such as `I(Age > 0)` stands for.
#' @noRd
telling_columns <- function(table) {
  columns <- as.list(table)[!names(table) %in% c("parameter", result_columns)]
  columns <- Filter(function(column) length(unique(column)) > 1L, columns)
  made <- grepl("(", names(columns), fixed = TRUE)
  within <- vapply(names(columns), function(name) any(grepl(name, names(columns)[made], fixed = TRUE)), NA)
  counts <- vapply(columns, function(column) length(unique(column)), 0L)
  columns[made | !within | counts > max(0L, counts[made])]
}

#' @param x Vector: each row's place on the axis.
#' @param columns Named list of the other variables.
#' @return Factor: each row's series, named by the variables that `x` does not decide.
#' @noRd
panel_series <- function(x, columns) {
  columns <- Filter(function(column) max(group_ids(list(x, column), length(x))) > length(unique(x)), columns)
  if (length(columns) == 0L) {
    return(factor(character(length(x))))
  }
  series <- do.call(paste, c(unname(Map(series_label, names(columns), columns)), sep = ", "))
  factor(series, unique(series))
}

#' @param name String: a column of estimates.
#' @param value Its values.
#' @return Character vector, for a legend.
#' @noRd
series_label <- function(name, value) {
  name <- sub("^I[(](.*)[)]$", "\\1", name)
  if (is.logical(value)) {
    opposites <- c(" > " = " <= ", " >= " = " < ", " < " = " >= ", " <= " = " > ", " == " = " != ")
    sign <- regmatches(name, regexpr("^\\w+\\K [<>=]+ (?=\\S+$)", name, perl = TRUE))
    simple <- length(sign) == 1L && sign %in% names(opposites)
    return(ifelse(value, name, if (simple) sub(sign, opposites[[sign]], name) else paste("not", name)))
  }
  paste(name, format(value, digits = 3L, trim = TRUE, justify = "none"))
}

#' @inheritParams panel_axis
#' @param ... Passed to `plot()`.
#' @noRd
estimates_panel <- function(table, data, ...) {
  curve <- attr(table, "curve")
  table <- `attr<-`(table[table$status != "fixed", , drop = FALSE], "curve", curve)
  axis <- panel_axis(table, data)
  shown <- table$status != "not identifiable"
  n <- nlevels(axis$series)
  step <- if (length(unique(axis$x)) > 1L) min(diff(sort(unique(axis$x)))) else 1
  x <- axis$x + if (is.null(curve)) (as.integer(axis$series) - (n + 1) / 2) * step * 0.5 / n else 0
  top <- max(table$upper[shown], table$estimate[shown], if (!any(shown)) 1, na.rm = TRUE)
  growth <- table$parameter[[1L]] %in% c("lambda", "per_capita_recruitment")
  frame <- list(
    x = NA, xlim = range(x) + if (axis$joined) 0 else c(-0.5, 0.5), ylim = c(0, top * if (n > 1L) 1.2 else 1),
    xlab = axis$title, ylab = if (growth) "Rate" else "Probability", main = table$parameter[[1L]],
    xaxt = if (axis$joined) "s" else "n", yaxp = if (!growth && top > 0.8) c(0, 1, 5), bty = "l"
  )
  if ("ylim" %in% ...names()) frame$yaxp <- NULL
  do.call(graphics::plot, utils::modifyList(frame, list(...)))
  if (!axis$joined) graphics::axis(1L, seq_along(axis$labels), axis$labels)
  colours <- series_colours(n)
  symbols <- rep_len(c(16L, 17L, 15L, 18L), n)
  for (k in seq_len(n)) {
    rows <- which(shown & as.integer(axis$series) == k)
    draw_series(x[rows], table[rows, ], colours[[k]], symbols[[k]], axis$joined, !is.null(curve))
  }
  if (n > 1L) {
    graphics::legend(
      "top", levels(axis$series),
      col = colours, pch = symbols, bty = "n", ncol = min(n, 3L), cex = 0.85
    )
  }
  notes <- c(
    if (any(table$status == "boundary")) "x: on the boundary",
    if (!all(shown)) paste(sum(!shown), "not identifiable, left out")
  )
  graphics::mtext(paste(notes, collapse = "; "), side = 3L, adj = 1, cex = 0.7)
}

#' @param x Double vector: positions.
#' @param rows Data frame of estimates.
#' @param colour String.
#' @param symbol Integer.
#' @param joined,curve Flags: join the points; draw a band in place of them.
#' @noRd
draw_series <- function(x, rows, colour, symbol, joined, curve) {
  faint <- grDevices::adjustcolor(colour, 0.3)
  if (curve) {
    graphics::polygon(c(x, rev(x)), c(rows$lower, rev(rows$upper)), col = faint, border = NA)
    return(graphics::lines(x, rows$estimate, col = colour, lwd = 2))
  }
  if (joined) graphics::lines(sort(x), rows$estimate[order(x)], col = faint)
  graphics::segments(x, rows$lower, x, rows$upper, col = colour)
  graphics::points(x, rows$estimate, col = colour, pch = ifelse(rows$status == "boundary", 4L, symbol))
}
