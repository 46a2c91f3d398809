# Plots of model choice.

#' Plot model weights, and averaged estimates
#'
#' A table of [compare_models()] gives a bar for each model's weight, the best at the top. A table of
#' [average_models()] is drawn as [the estimates of one fit][plot.multievent_ml] are. For a curve, give
#' `average_models()` more than 20 values of a covariate in `newdata`.
#'
#' @param x A table from [compare_models()] or [average_models()], or some of its rows.
#' @param most Integer: the most models to draw.
#' @param type `"estimates"` or `"forest"`.
#' @inheritParams plot.multievent_ml
#' @return The rows that were drawn, invisibly.
#' @seealso [autoplot] for ggplot2.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' grid <- list(phi = c(~1, ~sex, ~time), p = c(~1, ~time))
#' table <- compare_models(model_cjs(), example_histories("dipper"), grid = grid)
#' plot(table)
#' plot(average_models(table, "phi"))
plot.multievent_comparison <- function(x, most = 20L, ...) {
  if (!all(c("model", "weight") %in% names(x)) || all(is.na(x$weight))) {
    abort("argument", "There is nothing to plot: this table has no `model` with a `weight`.")
  }
  shown <- x[utils::head(order(-x$weight, na.last = NA), check_count(most, "most")), , drop = FALSE]
  y <- -seq_len(nrow(shown))
  bars <- new_layer("rect", 0, y - 0.35, shown$weight, y + 0.35)
  weights <- sprintf(" %.2f", shown$weight)
  layers <- list(bars, new_layer("text", shown$weight, y, label = weights, col = "black", adj = 0, cex = 0.8))
  panel <- new_panel(
    layers, paste(attr(x, "criterion") %||% "Model", "weight"),
    xlim = c(0, 1.15 * max(shown$weight)), yticks = new_ticks(shorten(shown$model, 50L), y),
    note = if (nrow(shown) < nrow(x)) paste(count_of(nrow(x) - nrow(shown), "model"), "not shown")
  )
  show_picture(list(panel), shown, ...)
}

#' @rdname plot.multievent_comparison
#' @export
plot.multievent_average <- function(x, ..., type = "estimates", along = NULL, colour_by = NULL,
                                    panel_by = NULL) {
  type <- check_choice(type, "type", c("estimates", "forest"))
  study <- attr(x, "study")
  if (is.null(study) || !all(c("parameter", result_columns) %in% names(x))) {
    abort("argument", "This table has lost columns that average_models() gave it.")
  }
  choices <- acting_choices(type, along = along, colour_by = colour_by, panel_by = panel_by)
  check_choices(choices, names(label_columns(x)))
  free <- as.data.frame(x)[x$status != "fixed", , drop = FALSE]
  tables <- split(free, factor(free$parameter, survival_first(study$model)), drop = TRUE)
  tables <- lapply(tables, function(table) {
    counts <- lengths(lapply(Filter(is.numeric, telling_columns(table)), unique))
    many <- names(which(counts > most_shared_values))
    structure(table, curve = utils::head(intersect(along %||% many, many), 1L))
  })
  show_picture(estimates_picture(tables, type, study$model, study, choices), x, ...)
}
