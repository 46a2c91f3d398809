# Plots of a fit: which picture, and the estimates that it needs.

# The pictures of any fit, and the arguments that act in each.
fit_pictures <- list(
  estimates = c("parameter", "along", "colour_by", "panel_by", "at"), forest = c("parameter", "at"),
  coefficients = "parameter", diagram = "at"
)

#' Plot a fit
#'
#' | `type` | Picture |
#' |---|---|
#' | `"estimates"` | Each parameter against time, a covariate or groups, with intervals |
#' | `"forest"` | A row for each estimate, with its interval |
#' | `"coefficients"` | The same for the coefficients, on the scale of the link, without the intercepts |
#' | `"diagram"` | The [states and moves][plot.multievent_model], with the estimates on the arrows |
#'
#' A cross marks an estimate on the boundary. Fixed values are left out, and so are those that are not
#' identifiable, which the panel then counts.
#'
#' # What goes where
#'
#' Name any of a parameter's variables in `along`, `colour_by` and `panel_by`. By default time goes along the
#' horizontal axis, or else a covariate with many values. Of the variables that you leave, a few groups go in
#' colour, and further ones in panels.
#'
#' A numeric covariate in `along` gives a curve in a band. Other numeric covariates are then held at their
#' means, which the panel notes; in colour or in panels, each is shown at a low, a middle and a high value.
#' Use `at` for other values, or to show only some years or groups.
#'
#' @param x A fit.
#' @param parameter Character vector: parameters or derived quantities. By default all, or all that vary by
#'   `along`.
#' @inheritParams estimates
#' @param ... Graphical parameters for each panel, such as `ylim`, `xlab` or `main`; and `col`, `pch`, `lty`,
#'   `lwd` and `cex`, with one value or one for each series.
#' @param type String: see the table.
#' @param along String: the variable on the horizontal axis.
#' @param colour_by,panel_by Character vectors: the variables that are told apart by colour, and by panel.
#' @param at Named list of the values to draw at, such as `list(time = 1983, mass = c(20, 30))`. A diagram
#'   takes one value of each variable, by default the first.
#' @return The estimates plotted, invisibly.
#' @seealso [autoplot] for ggplot2; [plot.multievent_mcmc()] for traces and densities.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' dippers <- example_histories("dipper")
#' set.seed(1)
#' dippers$mass <- rnorm(nrow(dippers), 60, 4) # Simulated
#' fit <- fit_ml(model_cjs(phi ~ time + sex + mass), dippers)
#' plot(fit, "phi")
#' plot(fit, "phi", along = "mass", colour_by = "sex", at = list(time = 1984))
#' plot(fit, type = "forest")
#' plot(fit, type = "diagram")
plot.multievent_ml <- function(x, parameter = NULL, level = 0.95, ..., type = "estimates", along = NULL,
                               colour_by = NULL, panel_by = NULL, at = NULL) {
  type <- check_choice(type, "type", names(fit_pictures))
  level <- check_level(level)
  choices <- acting_choices(
    type, parameter = parameter, along = along, colour_by = colour_by, panel_by = panel_by, at = at
  )
  switch(type,
    diagram = plot_fitted_diagram(x, choices$at, level, ...),
    coefficients = plot_coefficients(x, parameter, level, ...),
    plot_estimates(x, parameter, level, type, choices[names(choices) != "parameter"], ...)
  )
}

#' Keep the arguments that act in a type of picture, and warn of the others
#' @param type String.
#' @param ... Named arguments, `NULL` where they were not given.
#' @return Named list.
#' @noRd
acting_choices <- function(type, ...) {
  given <- Filter(Negate(is.null), list(...))
  idle <- setdiff(names(given), fit_pictures[[type]])
  if (length(idle) > 0L) warn("argument", listed(idle), " has no effect with `type = \"", type, "\"`.")
  given[!names(given) %in% idle]
}

#' Draw a fit's estimates, in panels or as a forest plot
#' @param fit A fit of either kind.
#' @param choices Named list: any of `along`, `colour_by`, `panel_by` and `at`.
#' @inheritParams plot.multievent_ml
#' @return As `plot.multievent_ml()`.
#' @noRd
plot_estimates <- function(fit, parameter, level, type, choices, ...) {
  plan <- fit_plan(fit)
  wanted <- stats::setNames(nm = check_quantity_names(parameter, plan))
  reached <- lapply(wanted, function(name) plan_quantity(plan, name)$table)
  check_choices(choices, unlist(lapply(reached, names)))
  if (is.null(parameter)) reached <- Filter(function(table) all(choices$along %in% names(table)), reached)
  tables <- Map(function(table, name) {
    plotted_estimates(fit, name, table, level, choices, curves = type == "estimates")
  }, reached, names(reached))
  tables <- Filter(function(table) any(table$status != "fixed"), tables)
  first <- intersect(parameter %||% survival_first(plan_model(plan)), names(tables))
  panels <- estimates_picture(tables[first], type, plan_model(plan), plan_data(plan), choices)
  show_picture(panels, stack_tables(unname(tables), last = result_columns), ...)
}

#' Refuse choices that name no variable of the picture, or one twice
#' @param known Character vector: the variables.
#' @inheritParams plot_estimates
#' @noRd
check_choices <- function(choices, known) {
  at <- choices$at
  if (!is.null(at) && !(is.list(at) && is_label_set(names(at), length(at)) && all(lengths(at) > 0L))) {
    abort("argument", "`at` must be a list of values by variable, such as `list(time = 1983)`.")
  }
  if (length(choices$along) > 1L) abort("argument", "`along` must name one variable.")
  choices$at <- names(at)
  variables <- if (length(known) > 0L) listed(unique(known), 20L) else "nothing"
  for (argument in names(Filter(length, choices))) {
    unknown <- if (is.character(choices[[argument]])) setdiff(choices[[argument]], known) else "that"
    if (length(unknown) > 0L) {
      abort(
        "argument", "`", argument, "` must name, in quotes, variables that the estimates vary by. ",
        "They vary by ", variables, ", and not by ", listed(unknown), "."
      )
    }
  }
  placed <- unlist(choices[c("along", "colour_by", "panel_by")])
  if (anyDuplicated(placed)) {
    twice <- listed(placed[duplicated(placed)])
    abort("argument", twice, " can go in only one of `along`, `colour_by` and `panel_by`.")
  }
}

#' The estimates of one parameter that its picture needs
#' @param name String: a quantity.
#' @param reached Named list: the variables of its `estimates()`.
#' @param curves Flag: may a covariate be drawn as a curve?
#' @inheritParams plot_estimates
#' @return Data frame. Its attribute `curve` names the covariate of a curve, and `held` has the values that
#'   other variables were set to.
#' @noRd
plotted_estimates <- function(fit, name, reached, level, choices, curves) {
  plan <- fit_plan(fit)
  made <- intersect(names(reached), made_columns(list(plan)))
  reached <- reached[!names(reached) %in% made]
  at <- as.list(choices$at)[intersect(names(choices$at), names(reached))]
  along <- intersect(choices$along, names(reached))
  apart <- c(choices$colour_by, choices$panel_by)
  if (length(along) == 0L && curves && !any(c("time", "Time") %in% setdiff(names(reached), names(at)))) {
    along <- setdiff(feature_range(plan, name)$symbol, c(apart, names(at)))
  }
  measured <- measured_values(plan, name, reached, made, c(along, apart))
  curve <- intersect(along, names(measured))
  for (variable in setdiff(names(measured), names(at))) {
    values <- measured[[variable]]
    at[[variable]] <- if (variable %in% curve) {
      seq(min(values), max(values), length.out = 50L)
    } else if (variable %in% apart) {
      unique(signif(stats::quantile(values, c(0.1, 0.5, 0.9), names = FALSE), 3L))
    } else if (length(curve) > 0L && length(unique(reached[[variable]])) > 2L) {
      signif(mean(unique(reached[[variable]])), 4L)
    }
  }
  if (length(at) == 0L) {
    return(estimates(fit, name, level))
  }
  table <- stats::predict(fit, picture_grid(plan, name, reached, at), name, level)
  structure(table, curve = curve, held = at[lengths(at) == 1L])
}

#' The variables of a parameter that may take any value within their range
#' @param plan A plan.
#' @param made Character vector: terms that cut variables into classes.
#' @param placed Character vector: the variables that have a place in the picture.
#' @inheritParams plotted_estimates
#' @return Named list of the values that the animals meet; empty if none of those is `placed`.
#' @noRd
measured_values <- function(plan, name, reached, made, placed) {
  numbers <- names(Filter(is.numeric, reached))
  if ("time" %in% names(reached)) numbers <- setdiff(numbers, occasion_variables(plan))
  numbers <- setdiff(numbers, setdiff(term_title(made), feature_range(plan, name)$symbol))
  frame <- if (any(numbers %in% placed)) quantity_frame(plan, name)
  Filter(function(values) length(unique(values)) > 2L, frame[intersect(numbers, names(frame))])
}

#' Each set of the other variables that the animals reach, at each of the chosen values
#' @param at Named list of values.
#' @inheritParams measured_values
#' @return Data frame: those rows that have an estimate.
#' @noRd
picture_grid <- function(plan, name, reached, at) {
  others <- reached[!names(reached) %in% settled_variables(plan, at)]
  grid <- expand.grid(lapply(at, unique), KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
  if (length(others) > 0L) grid <- merge(grid, unique(new_frame(others)))[union(names(others), names(at))]
  rows <- grid_quantity(plan, name, grid)$rows
  for (variable in names(at)) {
    # A value without any estimate is a mistake, and predicting there says why.
    lost <- which(!grid[[variable]] %in% grid[[variable]][rows])
    if (length(lost) > 0L) plan_quantity(plan, name, grid[lost, , drop = FALSE])
  }
  grid[rows, , drop = FALSE]
}

#' The variables that have been given values, and those that follow from them
#' @inheritParams picture_grid
#' @return Character vector.
#' @noRd
settled_variables <- function(plan, at) {
  c(names(at), if ("time" %in% names(at)) occasion_variables(plan), if ("age" %in% names(at)) "Age")
}
