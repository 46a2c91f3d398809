# From a table of estimates to panels: what goes along the axis, in colour and in panels; and forest plots.

# More series than this in one panel hide each other.
most_series <- 4L

#' The panels of some parameters, without their fixed values
#' @param tables List of data frames: the estimates of each, as from `plotted_estimates()`.
#' @param type String: "estimates" or "forest".
#' @param model A model.
#' @param data Histories, or their `times`, `labels` and `unit`.
#' @param choices Named list: the user's `along`, `colour_by` and `panel_by`.
#' @return List of panels.
#' @noRd
estimates_picture <- function(tables, type, model, data, choices) {
  if (length(tables) == 0L) abort("argument", "There is nothing to plot: these parameters are all fixed.")
  tables <- lapply(unname(tables), function(table) table[table$status != "fixed", , drop = FALSE])
  switch(type,
    forest = list(estimates_forest(tables, model)),
    estimates = do.call(c, lapply(tables, estimate_panels, model, data, choices))
  )
}

#' The panels of one parameter
#' @param table Data frame: its estimates.
#' @inheritParams estimates_picture
#' @return List of panels.
#' @noRd
estimate_panels <- function(table, model, data, choices) {
  curve <- attr(table, "curve")
  held <- attr(table, "held")
  columns <- telling_columns(table)
  roles <- variable_roles(columns, choices, curve)
  axis <- panel_axis(columns, roles$along, data, nrow(table))
  labels <- lapply(roles[c("colour_by", "panel_by")], function(names) {
    value_labels(columns[names], nrow(table), moves = "to" %in% names(table))
  })
  name <- table$parameter[[1L]]
  unit <- if (name %in% c(rate_parameters(model), "survival", "lambda")) data$unit else NA
  style <- if (length(curve) > 0L) "curve" else if (is.null(axis$ticks)) "joined" else "points"
  numbers <- lapply(Filter(is.numeric, label_columns(table)), unique)
  held <- c(held, numbers[lengths(numbers) == 1L & !names(numbers) %in% names(held)])
  lapply(split(seq_len(nrow(table)), labels$panel_by), function(rows) {
    interval_panel(
      table[rows, ], axis$x[rows], labels$colour_by[rows], style,
      xlab = axis$title, ylab = paste0(parameter_titles(name, model), if (!is.na(unit)) paste(" per", unit)),
      main = capitalised(as.character(labels$panel_by[[rows[[1L]]]])), xticks = axis$ticks,
      xlim = range(axis$x) + axis$margin, ylim = c(0, axis_top(table)),
      note = c(held_note(held), status_notes(table$status[rows]))
    )
  })
}

#' Say what values a picture is drawn at
#' @param held Named list of single values.
#' @return String, or `NULL`.
#' @noRd
held_note <- function(held) if (length(held) > 0L) paste("at", value_labels(held, 1L))

#' The variables that vary, less those that a term such as `I(Age > 0)` stands for
#' @param table Data frame of estimates.
#' @return Named list.
#' @noRd
telling_columns <- function(table) {
  columns <- varying(label_columns(table))
  made <- is_term(names(columns))
  within <- vapply(names(columns), function(name) any(grepl(name, names(columns)[made], fixed = TRUE)), NA)
  counts <- lengths(lapply(columns, unique))
  columns[made | !within | counts > max(0L, counts[made])]
}

#' Give each variable its place in a picture: the user's choice, or else a readable one
#' @param columns Named list from `telling_columns()`.
#' @param curve Character vector: the covariate of a curve, if there is one.
#' @inheritParams estimate_panels
#' @return List of the names in `along`, `colour_by` and `panel_by`.
#' @noRd
variable_roles <- function(columns, choices, curve) {
  roles <- lapply(c(along = "along", colour_by = "colour_by", panel_by = "panel_by"), function(role) {
    # `Age` names the term `I(Age > 0)` that stands for it.
    own <- names(columns) %in% choices[[role]]
    names(columns)[own | term_title(names(columns)) %in% setdiff(choices[[role]], names(columns))]
  })
  left <- setdiff(names(columns), unlist(roles))
  dated <- c("time", "Time", "cohort")
  roles$along <- utils::head(c(roles$along, curve, intersect(dated, left), rev(left)), 1L)
  count <- function(names) count_distinct(columns[names])
  # A variable that the placed ones decide needs no place of its own.
  placed <- unlist(roles)
  for (name in left[order(!left %in% dated)]) {
    if (count(c(placed, name)) > count(placed)) placed <- c(placed, name)
  }
  left <- setdiff(intersect(left, placed), roles$along)
  if (length(roles$colour_by) == 0L) {
    groups <- if (length(curve) > 0L) setdiff(left, dated) else left
    few <- count(groups) <= most_series || length(roles$panel_by) > 0L
    roles$colour_by <- if (few) groups else rev(groups)[which.min(vapply(rev(groups), count, 0))]
  }
  roles$panel_by <- c(roles$panel_by, setdiff(left, roles$colour_by))
  roles
}

#' The horizontal axis of a parameter's panels
#' @param along Character vector: its variable, or none.
#' @param n Integer: the number of rows.
#' @inheritParams variable_roles
#' @inheritParams estimate_panels
#' @return List of its `title`, each row's place `x`, the `ticks` if it is not numeric, and its `margin`.
#' @noRd
panel_axis <- function(columns, along, data, n) {
  if (length(along) == 0L) {
    return(list(title = "", x = rep(1, n), ticks = new_ticks(character()), margin = c(-0.5, 0.5)))
  }
  x <- columns[[along]]
  if (along == "Time") x <- x + data$times[[1L]]
  if (along %in% c("time", "cohort")) x <- data$times[match(x, data$labels)]
  title <- if (along == "to") "Destination" else capitalised(chartr("_", " ", term_title(along)))
  if (along %in% c("time", "Time")) title <- time_title(x)
  if (is.numeric(x)) {
    return(list(title = title, x = x, margin = c(-0.2, 0.2) * min(diff(sort(unique(x))))))
  }
  labels <- if (is.logical(x)) series_label(along, sort(unique(x))) else levels(factor(x))
  list(title = title, x = as.integer(factor(x)), ticks = new_ticks(labels), margin = c(-0.5, 0.5))
}

#' A row for each estimate, from the top down
#' @param table List of columns, as for `interval_panel()`.
#' @param labels Character vector by row.
#' @param behind List of layers.
#' @param ... Passed to `new_panel()`.
#' @return A panel.
#' @noRd
forest_panel <- function(table, labels, behind, ...) {
  y <- -seq_along(labels)
  layers <- lapply(c(behind, interval_layers(table, y, rep(1L, length(y)), "points")), flipped)
  new_panel(layers, ylim = range(y) + c(-0.5, 0.5), yticks = new_ticks(shorten(labels, 50L), y), ...)
}

#' The forest plot of some parameters
#' @inheritParams estimates_picture
#' @return A panel.
#' @noRd
estimates_forest <- function(tables, model) {
  notes <- unique(unlist(lapply(tables, function(table) held_note(attr(table, "held")))))
  labels <- unlist(lapply(tables, function(table) {
    values <- value_labels(telling_columns(table), nrow(table), moves = "to" %in% names(table))
    paste0(parameter_titles(table$parameter, model), ifelse(values == "", "", ", "), values)
  }))
  table <- stack_tables(lapply(tables, `[`, result_columns))
  note <- c(notes, status_notes(table$status))
  forest_panel(table, labels, list(), xlab = "Estimate", xlim = c(0, axis_top(table)), note = note)
}

#' Draw the forest plot of a fit's coefficients
#' @inheritParams plot_estimates
#' @return The rows of `tidy()` that were drawn, invisibly.
#' @noRd
plot_coefficients <- function(fit, parameter, level, ...) {
  check_quantity_names(parameter, fit_plan(fit))
  table <- tidy(fit, conf.level = level)
  owners <- strsplit(sub("\\[.*", "", table$term), "[+ ]+")
  own <- vapply(owners, function(names) is.null(parameter) || any(names %in% parameter), NA)
  table <- `rownames<-`(table[own & !endsWith(table$term, "[(Intercept)]"), ], NULL)
  if (nrow(table) == 0L) abort("argument", "There is nothing to plot: no coefficient here but intercepts.")
  open <- is.na(table$std.error)
  panel <- forest_panel(
    c(table, list(lower = table$conf.low, upper = table$conf.high, status = status_of(open = open))),
    vapply(table$term, column_title, "", fit_model(fit)), list(rule_layer(0)),
    xlab = "Effect, on the scale of the link",
    note = if (any(open)) paste(sum(open), "not determined, left out")
  )
  show_picture(list(panel), table, ...)
}
