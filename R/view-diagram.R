# The diagram of a model's states and moves.

#' Draw a model's states and moves
#'
#' Each step of the transition gets a panel, with an arrow for each possible move. An arrow shows its
#' parameter, its number, or `rest` for what the others leave. States that a step leaves untouched are not
#' drawn. A model with recruits gets a last panel for where the living came from: [model_pradel()] has seniors
#' and recruits, and [model_jolly_seber()] those that enter and those that were there at first.
#'
#' For a fit, `plot(fit, type = "diagram")` draws the transition with the estimates on the arrows, which are
#' thicker for likelier moves. A move that is fixed at 0 has no arrow, and `?` stands for an estimate that is
#' not identifiable.
#'
#' @param x A model.
#' @param ... Graphical parameters, such as `main`, `col` or `cex`.
#' @return A data frame of the arrows, invisibly: their `step`, `state`, `to` and `label`; for a fit, also
#'   the columns of [transition_matrix()].
#' @seealso [autoplot] for ggplot2.
#' @export
#' @examples
#' plot(model_multistate(states = c("north", "bay", "south")))
#' plot(model_mortality(causes = c("hunting", "natural")))
plot.multievent_model <- function(x, ...) {
  patterns <- check_model(x)$patterns
  steps <- lapply(patterns$transition, function(pattern) {
    replace(pattern, pattern == "*" & rowSums(pattern_support(pattern)) == 1L, "1")
  })
  # Seniority looks back in time, so its arrows run the other way.
  origins <- lapply(patterns$seniority, function(pattern) t(`rownames<-`(pattern, "alive")))
  arrows <- lapply(c(steps, origins), function(pattern) {
    cells <- cells_by_row(pattern_support(pattern))
    label <- sub("^[*]$", "rest", pattern[cells])
    list(state = rownames(pattern)[cells[, 1L]], to = colnames(pattern)[cells[, 2L]], label = label)
  })
  plot_arrows(arrows, NULL, ...)
}

#' Draw the diagram of a fit
#' @param at Named list, or `NULL`.
#' @inheritParams plot_estimates
#' @return As `plot.multievent_model()`.
#' @noRd
plot_fitted_diagram <- function(fit, at, level, ...) {
  plan <- fit_plan(fit)
  steps <- check_step(NULL, plan_model(plan))
  values <- transition_values(plan, steps)
  check_choices(list(at = at), c(names(values), "time"[any(names(values) %in% occasion_variables(plan))]))
  if (any(lengths(at) > 1L)) abort("argument", "A diagram takes one value of each variable in `at`.")
  at <- c(values[1L, !names(values) %in% settled_variables(plan, at), drop = FALSE], at)
  arrows <- lapply(`names<-`(steps, names(plan_model(plan)$patterns$transition)), function(step) {
    table <- as.data.frame(transition_matrix(fit, covariate_frame(at, 1L), step, level))
    table <- table[table$status != "fixed" | table$estimate > 0, , drop = FALSE]
    table[c("state", "to")] <- lapply(table[c("state", "to")], as.character)
    open <- table$status == "not identifiable"
    label <- decimal_text(table$estimate, estimate_places(table, 2L)$estimate)
    label <- ifelse(table$status == "fixed", signif(table$estimate, 2L), label)
    c(table, list(label = replace(label, open, "?"), weight = replace(table$estimate, open, 0)))
  })
  plot_arrows(arrows, held_note(at), ...)
}

#' Draw a panel for each step that moves anything
#' @param arrows List by step of columns: `state`, `to`, `label`, and maybe the `weight` of the line.
#' @param note String, or `NULL`.
#' @inheritParams plot.multievent_model
#' @return As `plot.multievent_model()`.
#' @noRd
plot_arrows <- function(arrows, note, ...) {
  tables <- Map(function(step, arrows) {
    moving <- arrows$state != arrows$to
    idle <- !moving & !arrows$state %in% arrows$state[moving]
    lapply(c(list(step = rep(step, length(idle))), arrows), `[`, !idle | all(idle))
  }, names(arrows), arrows)
  panels <- lapply(tables, function(table) {
    diagram_panel(table, if (length(tables) > 1L) capitalised(table$step[[1L]]) else "", note)
  })
  table <- stack_tables(unname(tables))
  show_picture(with_shared_axes(panels, c("xlim", "ylim")), table[names(table) != "weight"], ...)
}

#' States on a circle, with arrows between them. Places are complex numbers
#' @param arrows One element of the `arrows` of `plot_arrows()`.
#' @param title String.
#' @inheritParams plot_arrows
#' @return A panel.
#' @noRd
diagram_panel <- function(arrows, title, note) {
  states <- unique(c(arrows$state, arrows$to))
  n <- length(states)
  # Clockwise, with the first two side by side at the top.
  place <- stats::setNames(1i * exp(-2i * pi * (seq_len(n) - 1.5) / n), states)
  names <- shorten(states, 15L)
  # The letters take their size from the drawing, so that it looks the same in a small figure.
  side <- 2 * sin(pi / max(n, 2L))
  letter <- min(0.11, 0.65 * side / max(5L, nchar(c(names, arrows$label)) + 1L))
  corner <- stats::setNames(letter * (nchar(names) / 2 + 0.8 + 1.5i), states)
  both_ways <- paste(arrows$to, arrows$state) %in% paste(arrows$state, arrows$to)
  paths <- mapply(function(from, to, bowed) {
    arrow_path(place[c(from, to)], corner[c(from, to)], bowed)
  }, arrows$state, arrows$to, both_ways)
  last <- nrow(paths)
  # Off the middle, where the arrows that cross the circle meet.
  crossing <- Mod(place[arrows$state] - place[arrows$to]) > 1.01 * side
  spot <- paths[cbind(ifelse(crossing, last %/% 4L + 1L, (last + 1L) / 2), seq_along(crossing))]
  width <- round(1 + 2 * (arrows$weight %||% numeric(ncol(paths))), 1L)
  lines <- lapply(unique(width), function(lwd) {
    own <- paths[, width == lwd, drop = FALSE]
    tips <- utils::tail(own, 2L)
    list(
      new_layer("line", Re(own), Im(own), group = col(own), lwd = lwd),
      new_layer("arrow", Re(tips[1L, ]), Im(tips[1L, ]), Re(tips[2L, ]), Im(tips[2L, ]), lwd = lwd)
    )
  })
  labels <- list(
    new_layer("label", Re(spot), Im(spot), label = arrows$label, letter = letter, cex = 0.85),
    new_layer("label", Re(place), Im(place), label = names, letter = letter, col = "black", border = "black")
  )
  reach <- c(place - corner, place + corner, paths + 1i * letter, paths - 1i * letter)
  new_panel(
    c(do.call(c, lines), labels),
    main = title, xlim = range(Re(reach)), ylim = range(Im(reach)), note = note, axes = FALSE, asp = 1
  )
}

#' The course of an arrow, clear of its boxes: a loop, or a line that bows if another comes back
#' @param ends Two complex numbers: the places of its states.
#' @param corner Two complex numbers: the upper right corner of each one's box, from its centre.
#' @param bowed Flag.
#' @return Complex vector.
#' @noRd
arrow_path <- function(ends, corner, bowed) {
  from <- ends[[1L]]
  to <- ends[[2L]]
  share <- seq(0, 1, length.out = 201L)
  outwards <- if (Im(from) < -0.01) -1i else 1i
  path <- if (from == to) {
    from + 0.21 * outwards * (1 - exp(-2i * pi * share))
  } else {
    from + (to - from) * (share + 0.4i * bowed * share * (1 - share))
  }
  clear <- function(offset, corner) abs(Re(offset)) > Re(corner) | abs(Im(offset)) > Im(corner)
  path <- path[clear(path - from, corner[[1L]]) & clear(path - to, corner[[2L]])]
  path[round(seq(1L, length(path), length.out = 21L))]
}
