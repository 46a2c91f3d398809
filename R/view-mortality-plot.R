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
  times <- plan_data(plan)$times
  panels <- lapply(groups, function(one) {
    own <- lapply(tables, function(table) table[table$group == one, ])
    table <- stack_tables(own)
    main <- if (one == "all") "" else one
    note <- status_notes(table$status)
    if (type == "pairs") {
      return(pairs_panel(own, lag, main = main, note = note))
    }
    interval_panel(
      table, times[table$occasion], factor(rep(causes, vapply(own, nrow, 0L)), causes), "joined", main = main,
      ylim = c(0, axis_top(table)), xlab = time_title(times), ylab = "Mortality", note = note
    )
  })
  shown <- Map(function(one, table) {
    data.frame(parameter = one$name, table[table$group %in% groups, names(table) != "occasion"])
  }, series, tables)
  show_picture(panels, `rownames<-`(do.call(rbind, shown), NULL), ...)
}

#' One cause against another
#' @param tables List of two data frames, named by cause: one group's estimates.
#' @param lag Integer.
#' @param ... Passed to `new_panel()`.
#' @return A panel.
#' @noRd
pairs_panel <- function(tables, lag, ...) {
  pair <- Map(function(table, i) table[i, ], tables, paired_years(tables, tables[[1L]]$group[[1L]], lag))
  x <- pair[[1L]]
  y <- pair[[2L]]
  labels <- paste0("Mortality: ", names(tables), c(if (lag > 0L) paste0(", ", lag, " before") else "", ""))
  edge <- x$status == "boundary" | y$status == "boundary"
  layers <- list(
    new_layer("segment", x$lower, y$estimate, x$upper, alpha = 0.25),
    new_layer("segment", x$estimate, y$lower, yend = y$upper, alpha = 0.25),
    new_layer("point", x$estimate[!edge], y$estimate[!edge]),
    new_layer("point", x$estimate[edge], y$estimate[edge], pch = 4L)
  )
  new_panel(layers, labels[[1L]], labels[[2L]], xlim = c(0, axis_top(x)), ylim = c(0, axis_top(y)), ...)
}

#' A density, shaded below
#' @param curve List of `x` and `y`.
#' @param within Double vector: the range to shade.
#' @return List of layers.
#' @noRd
density_layers <- function(curve, within = range(curve$x)) {
  inside <- curve$x >= within[[1L]] & curve$x <= within[[2L]]
  list(
    new_layer("band", curve$x[inside], 0, yend = curve$y[inside], alpha = 0.3),
    new_layer("line", curve$x, curve$y, lwd = 2)
  )
}

#' @rdname additivity
#' @param x The result of `additivity()`.
#' @export
plot.multievent_additivity <- function(x, ...) {
  ends <- c(-1, if (x$measure == "matched") 1 else 2)
  posterior <- bounded_density(x$draws, ends)
  prior <- bounded_density(x$prior, ends)
  title <- capitalised(x$verdict)
  layers <- c(
    list(flipped(rule_layer(0, 1L)), new_layer("line", prior$x, prior$y, series = 2L)),
    density_layers(posterior, c(x$lower, x$upper))
  )
  panel <- new_panel(
    layers, "Corrected correlation (below 0: compensation; above 0: depensation)", "Density",
    if (x$measure == "servanty2010") paste(title, "(by a biased measure)") else title,
    xlim = ends, ylim = c(0, max(posterior$y, prior$y)), lty = 1:2,
    series = c(paste0("Posterior, ", 100 * x$level, "% shaded"), "Prior")
  )
  show_picture(list(panel), x, ...)
}

#' @rdname intrinsic_bias
#' @param x A table from `bias_sensitivity()`.
#' @param ... Graphical parameters for [plot()].
#' @export
plot.multievent_sensitivity <- function(x, ...) {
  variances <- sort(unique(x$survival_variance))
  rows <- x[order(x$survival_mean), ]
  layers <- lapply(
    c("line", "point"), new_layer, rows$survival_mean, rows$bias,
    series = match(rows$survival_variance, variances)
  )
  panel <- new_panel(
    layers, "Mean natural survival", "Correlation under additivity",
    ylim = c(-1, 0), series = paste("variance", signif(variances, 3L)), pch = c(16L, 17L, 15L, 18L, 1L, 2L)
  )
  show_picture(list(panel), x, ...)
}

#' @rdname expert_prior
#' @param x The result of `expert_prior()`.
#' @param ... Graphical parameters for [plot()].
#' @export
plot.multievent_experts <- function(x, ...) {
  curve <- stats::density(x$draws$survival, from = 0, to = 1)
  top <- max(curve$y)
  heights <- top * (1.05 + 0.5 * rev(seq_len(nrow(x$experts))) / nrow(x$experts))
  experts <- new_layer("segment", x$experts$lower, heights, x$experts$upper, series = 2L, lwd = 2)
  panel <- new_panel(
    c(density_layers(curve), list(experts)), "Natural survival", "Density",
    xlim = c(0, 1), series = c("Pooled", "Each expert's interval")
  )
  show_picture(list(panel), x, ...)
}
