# Plots of draws.

#' Plot an MCMC fit
#'
#' @param x A fit from [fit_mcmc()].
#' @param parameter Character vector: parameters or derived quantities, which are drawn on their
#'   natural scale. For traces, densities and priors, columns of the fit too, such as `"sd_time[phi]"`;
#'   and the default is then the standard deviations and correlations, and the first value of each
#'   parameter.
#' @param type The `"trace"` or the `"density"` of each chain; the `"prior"` against the posterior, with
#'   their [overlap][prior_overlap]; or any picture of an [ML fit][plot.multievent_ml].
#' @inheritParams plot.multievent_ml
#' @return What was plotted, invisibly: the estimates, or a matrix of draws.
#' @export
#' @examples
#' model <- model_mortality(fixed(r_natural = 0), causes = c("hunting", "natural"))
#' set.seed(1)
#' fit <- fit_mcmc(model, boar_simulated, list(r_hunting = prior_beta(380, 120)))
#' plot(fit, type = "trace")
#' plot(fit, type = "prior")
plot.multievent_mcmc <- function(x, parameter = NULL, type = "estimates", level = 0.95, ..., along = NULL,
                                 colour_by = NULL, panel_by = NULL, at = NULL) {
  type <- check_choice(type, "type", c(names(fit_pictures), "trace", "density", "prior"))
  if (type %in% names(fit_pictures)) {
    return(plot.multievent_ml(
      x, parameter, level, ...,
      type = type, along = along, colour_by = colour_by, panel_by = panel_by, at = at
    ))
  }
  level <- if (!missing(level)) level
  acting_choices(type, along = along, colour_by = colour_by, panel_by = panel_by, at = at, level = level)
  plan <- fit_plan(x)
  draws <- plotted_draws(plan_draws(x), parameter, plan)
  prior <- if (type == "prior") plotted_draws(reference_prior_draws(x), parameter, plan)
  panels <- lapply(seq_len(ncol(draws)), function(j) {
    chains <- matrix(draws[, j], ncol = length(x))
    title <- column_title(colnames(draws)[[j]], plan_model(plan))
    switch(type,
      trace = new_panel(
        list(new_layer("line", row(chains), chains, series = col(chains), alpha = 0.6)), "Draw", "Value",
        title, series = character(ncol(chains))
      ),
      density = density_panel(split(chains, col(chains)), title, series = character(ncol(chains))),
      prior = density_panel(
        list(draws[, j], prior[, j]), title, range(draws[, j], stats::quantile(prior[, j], c(0.05, 0.95))),
        series = c("posterior", "prior"),
        note = sprintf("overlap %.0f%%", 100 * density_overlap(draws[, j], prior[, j]))
      )
    )
  })
  show_picture(panels, draws, ...)
}

#' The draws to show: all values of the parameters asked for, or else the first of each
#' @param draws Matrix from `plan_draws()` or `prior_draws()`.
#' @param plan The fit's plan.
#' @inheritParams plot.multievent_mcmc
#' @return Double matrix with a named column for each panel.
#' @noRd
plotted_draws <- function(draws, parameter, plan) {
  values <- lapply(parameter %||% c(plan_model(plan)$parameters, spread_names(plan)), function(name) {
    columns <- named_draws(draws, name, plan)
    columns[, seq_len(min(ncol(columns), if (is.null(parameter)) 1L)), drop = FALSE]
  })
  values <- do.call(cbind, values)
  if (NCOL(values) == 0L) abort("argument", "There is nothing to plot: these parameters are all fixed.")
  values
}

#' The density of each of some samples
#' @param samples List of double vectors.
#' @param title String.
#' @param limits Two numbers: the range to draw.
#' @param ... Passed to `new_panel()`.
#' @return A panel.
#' @noRd
density_panel <- function(samples, title, limits = range(samples), ...) {
  curves <- lapply(unname(samples), bounded_density, limits = limits)
  all <- join_columns(curves)
  series <- rep(seq_along(curves), each = length(curves[[1L]]$x))
  new_panel(
    list(new_layer("line", all$x, all$y, series = series, lwd = 1.5)), "Value", "Density", title,
    xlim = limits, ylim = c(0, max(all$y)), lty = seq_along(curves), ...
  )
}

#' A density estimate, reflected at the ends of the draws so that a flat prior looks flat
#' @param x Double vector.
#' @inheritParams density_panel
#' @return List of `x` and `y`.
#' @noRd
bounded_density <- function(x, limits) {
  ends <- range(x)
  curve <- stats::density(
    c(x, 2 * ends[[1L]] - x, 2 * ends[[2L]] - x), stats::bw.nrd0(x),
    from = max(ends[[1L]], limits[[1L]]), to = min(ends[[2L]], limits[[2L]])
  )
  list(x = curve$x, y = 3 * curve$y)
}
