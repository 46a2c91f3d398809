# Plots of the analyses of mortality.

#' Plot yearly mortality by cause
#'
#' `"years"` shows each cause against time, and `"pairs"` one cause against another with a point for
#' each year; both with intervals, and a panel for each group, such as an age class. A cross marks an
#' estimate on the boundary. Those that are not identifiable are left out, and counted.
#'
#' The points of `"pairs"` slope downwards even when the causes are additive, because they compete and
#' their estimates share errors. Use [additivity()] to judge.
#'
#' @param fit A fit of [model_mortality()], from [fit_ml()] or [fit_mcmc()].
#' @param type `"years"` or `"pairs"`.
#' @param causes Character vector: the causes, by default all. `"pairs"` takes two, the horizontal first.
#' @param lag Integer: for `"pairs"`, take the first cause this many occasions before the second.
#' @inheritParams variance_components
#' @inheritParams plot.multievent_ml
#' @return The estimates by `parameter`, `group` and `time`, invisibly.
#' @family analyses of mortality
#' @export
#' @examples
#' model <- model_mortality(
#'   m_power ~ I(Age > 0) * time, m_other ~ I(Age > 0) * time, r_other ~ I(Age > 0),
#'   p ~ time, fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' set.seed(1)
#' fit <- fit_ml(model, stork)
#' plot_mortality(fit)
#' plot_mortality(fit, "pairs")
plot_mortality <- function(fit, type = c("years", "pairs"), causes = NULL, group = NULL, lag = 0,
                           level = 0.95, ...) {
  known <- fit_causes(fit, "plot_mortality")
  type <- check_choice(type, "type", c("years", "pairs"))
  causes <- unique(causes %||% known)
  if (length(causes) == 0L || !all(causes %in% known) || (type == "pairs" && length(causes) != 2L)) {
    count <- if (type == "pairs") "two" else "some"
    abort("argument", "`causes` must name ", count, " of ", listed(known), ".")
  }
  lag <- check_count(lag, "lag", min = 0L)
  if (lag > 0L && type != "pairs") abort("argument", "`lag` is for `type = \"pairs\"`.")
  plan <- fit_plan(fit)
  series <- lapply(paste0("m_", causes), yearly_series, plan = plan)
  tables <- `names<-`(lapply(series, series_estimates, fit = fit, level = check_level(level)), causes)
  groups <- check_groups(tables, group)
  times <- plan$study$data$times
  with_panels(length(groups), for (one in groups) {
    own <- lapply(tables, function(table) table[table$group == one, ])
    title <- if (one == "all") "" else one
    if (type == "years") years_panel(own, times, title, ...) else pairs_panel(own, lag, title, ...)
    panel_notes(unlist(lapply(own, `[[`, "status")))
  })
  shown <- Map(function(one, table) {
    data.frame(parameter = one$name, table[table$group %in% groups, names(table) != "occasion"])
  }, series, tables)
  invisible(`rownames<-`(do.call(rbind, shown), NULL))
}

#' @param status Character vector: that of a panel's estimates.
#' @noRd
panel_notes <- function(status) {
  n_open <- sum(status == "not identifiable")
  notes <- c(
    if (any(status == "boundary")) "x: on the boundary",
    if (n_open > 0L) paste(n_open, "not identifiable, left out")
  )
  graphics::mtext(paste(notes, collapse = "; "), side = 3L, adj = 1, cex = 0.7)
}

#' @param tables List of data frames of estimates.
#' @return Number: the top of an axis that holds them.
#' @noRd
axis_top <- function(tables) {
  values <- unlist(lapply(tables, function(table) table[c("estimate", "upper")]))
  if (any(values > 0, na.rm = TRUE)) max(values, na.rm = TRUE) else 1
}

#' @param tables List of data frames, named by cause: one group's estimates.
#' @param times Double vector by occasion.
#' @param title String.
#' @param ... Passed to `plot()`.
#' @noRd
years_panel <- function(tables, times, title, ...) {
  span <- range(times[tables[[1L]]$occasion])
  tables <- lapply(tables, function(table) table[table$status != "not identifiable", ])
  n <- length(tables)
  frame <- list(
    xlim = span, ylim = c(0, 1.15 * axis_top(tables)), xlab = if (span[[1L]] > 1500) "Year" else "Time",
    ylab = "Mortality", main = title
  )
  empty_panel(frame, ...)
  colours <- series_colours(n)
  symbols <- rep_len(c(16L, 17L, 15L, 18L), n)
  for (k in seq_len(n)) {
    x <- times[tables[[k]]$occasion] + (k - (n + 1) / 2) * min(diff(times)) * 0.5 / n
    draw_series(x, tables[[k]], colours[[k]], symbols[[k]], TRUE, FALSE)
  }
  graphics::legend(
    "top", names(tables),
    col = colours, pch = symbols, bty = "n", ncol = min(n, 4L), cex = 0.85
  )
}

#' @param lag Integer.
#' @inheritParams years_panel
#' @noRd
pairs_panel <- function(tables, lag, title, ...) {
  pair <- Map(function(table, i) table[i, ], tables, paired_years(tables, tables[[1L]]$group[[1L]], lag))
  x <- pair[[1L]]
  y <- pair[[2L]]
  labels <- paste0("Mortality: ", names(tables), c(if (lag > 0L) paste0(", ", lag, " before") else "", ""))
  frame <- list(
    xlim = c(0, axis_top(pair[1L])), ylim = c(0, axis_top(pair[2L])), xlab = labels[[1L]],
    ylab = labels[[2L]], main = title
  )
  empty_panel(frame, ...)
  colour <- series_colours(1L)
  faint <- grDevices::adjustcolor(colour, 0.25)
  graphics::segments(x$lower, y$estimate, x$upper, y$estimate, col = faint)
  graphics::segments(x$estimate, y$lower, x$estimate, y$upper, col = faint)
  edge <- x$status == "boundary" | y$status == "boundary"
  graphics::points(x$estimate, y$estimate, col = colour, pch = ifelse(edge, 4L, 16L))
}

#' @param curve List of `x` and `y`.
#' @param colour String.
#' @param within Double vector: the range to shade.
#' @noRd
draw_density <- function(curve, colour, within = range(curve$x)) {
  inside <- curve$x >= within[[1L]] & curve$x <= within[[2L]]
  x <- curve$x[inside]
  faint <- grDevices::adjustcolor(colour, 0.3)
  graphics::polygon(c(x, rev(x)), c(curve$y[inside], 0 * x), col = faint, border = NA)
  graphics::lines(curve$x, curve$y, col = colour, lwd = 2)
}

#' @rdname additivity
#' @param x The result of `additivity()`.
#' @export
plot.multievent_additivity <- function(x, ...) {
  ends <- c(-1, if (x$measure == "matched") 1 else 2)
  posterior <- bounded_density(x$draws, ends)
  prior <- bounded_density(x$prior, ends)
  colour <- series_colours(1L)
  title <- paste0(toupper(substr(x$verdict, 1L, 1L)), substring(x$verdict, 2L))
  with_panels(1L, {
    frame <- list(
      xlim = ends, ylim = c(0, 1.25 * max(posterior$y, prior$y)), ylab = "Density",
      xlab = "Corrected correlation (below 0: compensation; above 0: depensation)",
      main = if (x$measure == "servanty2010") paste(title, "(by a biased measure)") else title
    )
    empty_panel(frame, ...)
    draw_density(posterior, colour, c(x$lower, x$upper))
    graphics::lines(prior$x, prior$y, lty = 2L)
    graphics::abline(v = 0, col = "grey50")
    graphics::legend(
      "topright", c(paste0("Posterior, ", 100 * x$level, "% shaded"), "Prior"),
      col = c(colour, "black"), lty = 1:2, lwd = 2:1, bty = "n", cex = 0.85
    )
  })
  invisible(x)
}
