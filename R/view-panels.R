# What a picture is. It is a list of panels, and a panel is a frame with layers of marks. A `plot()` method
# only builds one, and gives it to `show_picture()`. Base graphics draw it, unless `autoplot()` asked.

# Arguments of `plot()` that act on what is drawn in a frame, and those that act on the frame.
mark_arguments <- c("col", "pch", "lty", "lwd", "cex")
frame_arguments <- c(
  "main", "sub", "xlab", "ylab", "xlim", "ylim", "log", "asp", "axes", "ann", "frame.plot", "adj", "bg",
  "bty", "family", "fg", "font", "lab", "las", "mgp", "tck", "tcl", "xaxp", "xaxs", "xaxt", "xpd", "yaxp",
  "yaxs", "yaxt", outer(c("cex", "col", "font"), c("main", "sub", "lab", "axis"), paste, sep = ".")
)

#' Colours that colour-blind readers can tell apart: Okabe and Ito's, if they last
#' @param n Integer.
#' @return Character vector.
#' @noRd
series_colours <- function(n) {
  colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  if (n > length(colours)) grDevices::hcl.colors(n + 1L, "viridis")[seq_len(n)] else colours[seq_len(n)]
}

#' A layer: marks of one kind
#' @param kind String. A "point" or "text" stands at `x` and `y`, and a "label" is text in a box. A "segment",
#'   "arrow" or "rect" reaches from there to `xend` and `yend`. A "line" joins the rows of each `group`,
#'   and a "band" fills from `y` to `yend` along them.
#' @param x,y,xend,yend Double vectors.
#' @param series Integer vector or factor: each mark's place among the panel's series, which decides its look.
#' @param label Character vector, for text.
#' @param group Vector.
#' @param ... A look of their own: `col` (one, or by mark), `pch`, `lty`, `alpha`, `adj` (of text, 0 to 1),
#'   `border`, factors for `lwd` and `cex`, and the most that a label's `letter` may take of the `x` axis.
#' @return List of the `kind`, the `table` and the `look`; `NULL` if there is nothing to draw.
#' @noRd
new_layer <- function(kind, x, y, xend = x, yend = y, series = 1L, label = "", group = series, ...) {
  columns <- list(x = x, y = y, xend = xend, yend = yend, series = series, group = as.integer(group))
  if (min(lengths(columns)) == 0L) {
    return(NULL)
  }
  columns <- c(lapply(columns, as.double), list(label = as.character(label)))
  look <- utils::modifyList(list(alpha = 1, lwd = 1, cex = 1, adj = 0.5), list(...))
  table <- new_frame(lapply(columns, rep_len, max(lengths(columns))))
  known <- stats::complete.cases(table)
  if (length(look$col) > 1L) look$col <- look$col[known]
  if (any(known)) list(kind = kind, table = table[known, , drop = FALSE], look = look)
}

#' A panel: layers in a frame
#' @param layers List from `new_layer()`, from back to front.
#' @param xlab,ylab,main Strings.
#' @param xlim,ylim Two numbers; by default the range of the marks.
#' @param series Character vector: the legend's labels; `""` for one series without a legend.
#' @param note Character vector: small print.
#' @param xticks,yticks Double vectors named by their labels, for an axis that is not plainly numeric.
#' @param ... Other defaults among the `mark_arguments` and `frame_arguments`.
#' @return List of the `layers`, `series`, `note`, `ticks` and `frame`.
#' @noRd
new_panel <- function(layers, xlab = "", ylab = "", main = "", xlim = NULL, ylim = NULL, series = "",
                      note = NULL, xticks = NULL, yticks = NULL, ...) {
  layers <- Filter(Negate(is.null), layers)
  reach <- function(columns) {
    values <- unlist(lapply(layers, function(layer) layer$table[columns]), use.names = FALSE)
    if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
  }
  frame <- list(
    xlab = xlab, ylab = ylab, main = main, xlim = xlim %||% reach(c("x", "xend")),
    ylim = ylim %||% reach(c("y", "yend")), ...
  )
  list(layers = layers, series = series, note = note, ticks = list(x = xticks, y = yticks), frame = frame)
}

#' Draw a picture, or hand it to the `autoplot()` that is waiting for it
#' @param panels List from `new_panel()`.
#' @param value What `plot()` returns.
#' @param ... The user's graphical parameters.
#' @return `value`, invisibly.
#' @noRd
show_picture <- function(panels, value, ...) {
  tryInvokeRestart("multievent_picture", unname(panels), value, list(...))
  draw_picture(panels, list(...))
  invisible(value)
}

#' Give some panels the same range on one axis, or both
#' @param axes Character vector: "xlim", "ylim" or both.
#' @inheritParams show_picture
#' @return List of panels.
#' @noRd
with_shared_axes <- function(panels, axes) {
  shared <- Map(function(axis) range(lapply(panels, function(panel) panel$frame[[axis]])), axes)
  lapply(panels, utils::modifyList, list(frame = shared))
}

#' The rows and columns of a page. A few panels with one vertical axis stand side by side
#' @inheritParams show_picture
#' @return Two integers.
#' @noRd
panel_grid <- function(panels) {
  n <- length(panels)
  alike <- length(unique(lapply(panels, function(panel) panel$frame[c("ylab", "ylim")]))) == 1L
  if (n <= 3L && alike) c(1L, n) else grDevices::n2mfrow(min(n, 12L))
}

#' A panel's settings, with the user's in place of its own
#' @param defaults Named list of graphical parameters.
#' @param n Integer: the number of series.
#' @param given List: the user's graphical parameters.
#' @param known Character vector: those that can act. Others give a warning.
#' @return List of the `marks` (a data frame of the `mark_arguments`, by series) and the `frame`.
#' @noRd
chosen_settings <- function(defaults, n, given, known = c(mark_arguments, frame_arguments)) {
  usable <- (names(given) %||% character(length(given))) %in% known
  if (!all(usable)) refuse_arguments(names(given)[!usable], known, warn)
  usual <- list(col = series_colours(n), pch = c(16L, 17L, 15L, 18L), lty = 1L, lwd = 1, cex = 1)
  chosen <- Reduce(utils::modifyList, list(usual, defaults, given[usable]))
  list(
    marks = new_frame(lapply(chosen[mark_arguments], rep_len, n)),
    frame = chosen[!names(chosen) %in% mark_arguments]
  )
}

#' A panel of estimates: series side by side, with their intervals
#' @param table List of columns: `estimate`, `lower`, `upper` and `status`. A cross marks the boundary.
#' @param x Double vector by row: places on the axis.
#' @param series Factor by row.
#' @param style String: "points", "joined" points, or a "curve" in a band.
#' @param ... Passed to `new_panel()`.
#' @param behind List of layers to draw first.
#' @return A panel.
#' @noRd
interval_panel <- function(table, x, series, style, ..., behind = list()) {
  xlim <- range(x) + if (style == "points") c(-0.5, 0.5) else 0
  if (style != "curve") x <- side_by_side(x, series)
  layers <- c(behind, interval_layers(table, x, series, style))
  defaults <- list(layers = layers, xlim = range(xlim, x), series = levels(series))
  do.call(new_panel, utils::modifyList(defaults, list(...)))
}

#' Move each series a little, so that they do not hide each other
#' @inheritParams interval_panel
#' @return Double vector: the new `x`.
#' @noRd
side_by_side <- function(x, series) {
  step <- if (length(unique(x)) > 1L) min(diff(sort(unique(x)))) else 1
  x + (as.integer(series) - (nlevels(series) + 1) / 2) * step * 0.4 / nlevels(series)
}

#' The marks of estimates and their intervals, without those that are not identifiable
#' @inheritParams interval_panel
#' @return List of layers.
#' @noRd
interval_layers <- function(table, x, series, style) {
  layer <- function(kind, y, yend = y, among = TRUE, ...) {
    rows <- intersect(order(x), which(among & table$status != "not identifiable"))
    new_layer(kind, x[rows], table[[y]][rows], yend = table[[yend]][rows], series = series[rows], ...)
  }
  if (style == "curve") {
    return(list(layer("band", "lower", "upper", alpha = 0.25), layer("line", "estimate", lwd = 2)))
  }
  edge <- table$status == "boundary"
  list(
    if (style == "joined") layer("line", "estimate", alpha = 0.3), layer("segment", "lower", "upper"),
    layer("point", "estimate", among = !edge), layer("point", "estimate", among = edge, pch = 4L)
  )
}

#' Exchange a layer's axes
#' @param layer A layer, or `NULL`.
#' @return The same.
#' @noRd
flipped <- function(layer) {
  if (!is.null(layer)) layer$table[c("x", "y", "xend", "yend")] <- layer$table[c("y", "x", "yend", "xend")]
  layer
}

#' A layer of grey lines to read a panel against
#' @param at Double vector: their heights. `flipped()` makes them upright.
#' @param lty Line type.
#' @return A layer.
#' @noRd
rule_layer <- function(at, lty = 2L) new_layer("segment", -Inf, at, Inf, col = "grey60", lty = lty)

#' The ticks of an axis, for `new_panel()`
#' @param labels Character vector.
#' @param at Double vector.
#' @return `at`, named by `labels`.
#' @noRd
new_ticks <- function(labels, at = seq_along(labels)) stats::setNames(as.double(at), labels)

#' Evenly spaced ticks, few enough for their labels to fit
#' @inheritParams new_ticks
#' @return As `new_ticks()`.
#' @noRd
occasion_ticks <- function(labels, at = seq_along(labels)) {
  new_ticks(labels, at)[seq(1L, length(labels), ceiling(sum(nchar(labels) + 1L) / 45))]
}

#' The notes that a panel's estimates need
#' @param status Character vector by estimate.
#' @return Character vector.
#' @noRd
status_notes <- function(status) {
  n_open <- sum(status == "not identifiable")
  c("x: on the boundary"[any(status == "boundary")], paste(n_open, "not identifiable, left out")[n_open > 0L])
}

#' The title of an axis of times
#' @param times Double vector.
#' @return String.
#' @noRd
time_title <- function(times) if (min(times) > 1500) "Year" else "Time"

#' The top of an axis that holds the estimates that are drawn
#' @inheritParams interval_panel
#' @return Number.
#' @noRd
axis_top <- function(table) {
  values <- c(table$estimate, table$upper)[table$status != "not identifiable"]
  if (any(values > 0, na.rm = TRUE)) max(values, na.rm = TRUE) else 1
}
