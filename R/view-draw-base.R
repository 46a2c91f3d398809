# Drawing a picture with base graphics.

#' Draw the panels of a picture, and leave the device's settings as they were
#' @param given List: the user's graphical parameters.
#' @inheritParams show_picture
#' @noRd
draw_picture <- function(panels, given) {
  alone <- length(panels) == 1L
  labels <- unlist(lapply(panels, function(panel) names(panel$ticks$y) %||% format(pretty(panel$frame$ylim))))
  widest <- max(0, graphics::strwidth(labels, "inches")) / graphics::par("csi")
  # The title of the vertical axis goes beyond its labels.
  line <- max(2.5, min(widest + 1, 0.55 * graphics::par("fin")[[1L]] / graphics::par("csi")))
  margins <- c(3.6, line + 1.1, 2.8, 1)
  # A lone graph keeps the device's margins, so that users can add to it.
  if (alone && length(panels[[1L]]$ticks$y) == 0L) margins <- graphics::par("mar")
  line <- min(line, margins[[2L]] - 1)
  if (isFALSE(panels[[1L]]$frame$axes)) margins <- c(0.5, 0.5, 2.8, 0.5)
  # A new layout resets the sizes, so they are put back after it.
  before <- graphics::par(c(if (!alone) "mfrow", "cex", "mex", "mar", "mgp", "las"))
  on.exit(graphics::par(before))
  if (!alone) graphics::par(mfrow = panel_grid(panels))
  graphics::par(mar = margins, mgp = c(2.5, 0.7, 0), las = 1)
  for (panel in panels) {
    columns <- legend_columns(panel$series)
    marks <- open_panel(panel, columns, line, given)
    for (layer in panel$layers) draw_layer(layer, marks)
    if (columns > 0L) draw_legend(panel, columns, marks)
    graphics::mtext(paste(panel$note, collapse = "; "), side = 3L, adj = 1, cex = 0.65)
  }
}

#' Draw a panel's frame, with room for its legend above the marks
#' @param panel List from `new_panel()`.
#' @param columns Integer from `legend_columns()`.
#' @param line Number: the line of the margin for the title of the vertical axis.
#' @inheritParams draw_picture
#' @return The marks to draw with: a data frame of the `mark_arguments`, by series.
#' @noRd
open_panel <- function(panel, columns, line, given) {
  frame <- utils::modifyList(list(x = NA, bty = "l", cex.main = 1), panel$frame)
  ticks <- Filter(Negate(is.null), panel$ticks)
  if (columns > 0L) {
    rows <- ceiling(length(panel$series) / columns)
    share <- min((rows + 0.3) * 0.85 * graphics::par("csi") / graphics::par("pin")[[2L]], 0.5)
    usual <- grDevices::axisTicks(grDevices::extendrange(frame$ylim, f = 0.04), FALSE)
    if (!any(c("ylim", "log") %in% names(given))) frame$yaxp <- c(range(usual), length(usual) - 1L)
    frame$ylim[[2L]] <- frame$ylim[[2L]] + diff(frame$ylim) * share / (1 - share)
  }
  frame[paste0(names(ticks), "axt", recycle0 = TRUE)] <- "n"
  chosen <- chosen_settings(frame, length(panel$series), given)
  do.call(graphics::plot, replace(chosen$frame, "ylab", ""), quote = TRUE)
  title <- chosen$frame[grepl("^ylab$|[.]lab$|^family$", names(chosen$frame))]
  if (!isFALSE(given$ann)) do.call(graphics::title, c(title, line = line), quote = TRUE)
  for (axis in names(Filter(length, ticks))) {
    if (isFALSE(given$axes) || paste0(axis, "axt") %in% names(given)) next
    graphics::axis(match(axis, c("x", "y")), ticks[[axis]], names(ticks[[axis]]), gap.axis = 0.25)
  }
  chosen$marks
}

#' Draw a layer in the open panel
#' @param layer List from `new_layer()`.
#' @param marks Data frame from `open_panel()`.
#' @noRd
draw_layer <- function(layer, marks) {
  at <- layer$table
  edges <- list(x = graphics::grconvertX(0:1, "npc"), y = graphics::grconvertY(0:1, "npc"))
  for (name in c("x", "y", "xend", "yend")) {
    endless <- is.infinite(at[[name]])
    at[[name]][endless] <- edges[[substr(name, 1L, 1L)]][1L + (at[[name]][endless] > 0)]
  }
  own <- intersect(c("col", "pch", "lty"), names(layer$look))
  look <- lapply(marks, `[`, at$series)
  look[own] <- lapply(layer$look[own], rep_len, nrow(at))
  col <- grDevices::adjustcolor(look$col, layer$look$alpha)
  lwd <- look$lwd * layer$look$lwd
  cex <- look$cex * layer$look$cex
  border <- layer$look$border %||% NA
  if (layer$kind == "label") {
    cex <- cex * min(1, layer$look$letter / graphics::strwidth("n"))
    half <- graphics::strwidth(paste0(at$label, "i"), cex = cex[[1L]]) / 2
    up <- graphics::strheight("M", cex = cex[[1L]])
    graphics::rect(at$x - half, at$y - up, at$x + half, at$y + up, col = "white", border = border, xpd = NA)
  }
  switch(layer$kind,
    point = graphics::points(at$x, at$y, col = col, pch = look$pch, cex = cex),
    segment = graphics::segments(at$x, at$y, at$xend, at$yend, col = col, lty = look$lty, lwd = lwd),
    arrow = graphics::arrows(at$x, at$y, at$xend, at$yend, length = 0.06, angle = 22, col = col, lwd = lwd),
    rect = graphics::rect(at$x, at$y, at$xend, at$yend, col = col, border = border),
    line = for (i in split(seq_len(nrow(at)), at$group)) {
      graphics::lines(at$x[i], at$y[i], col = col[i[1L]], lty = look$lty[i[1L]], lwd = lwd[i[1L]])
    },
    band = for (i in split(seq_len(nrow(at)), at$group)) {
      graphics::polygon(c(at$x[i], rev(at$x[i])), c(at$y[i], rev(at$yend[i])), col = col[i[1L]], border = NA)
    },
    graphics::text(at$x, at$y, at$label, col = col, cex = cex, adj = c(layer$look$adj, 0.5), xpd = NA)
  )
}

#' How many entries of a legend fit side by side in a panel
#' @param labels Character vector by series.
#' @return Integer; 0 if there is no legend.
#' @noRd
legend_columns <- function(labels) {
  width <- 0.85 * max(graphics::strwidth(paste0(labels, "mmmm"), "inches"))
  if (any(nzchar(labels))) max(1L, min(length(labels), graphics::par("pin")[[1L]] %/% width)) else 0L
}

#' Draw a legend at the top of the open panel, with points, boxes or lines as its series have
#' @inheritParams open_panel
#' @inheritParams draw_layer
#' @noRd
draw_legend <- function(panel, columns, marks) {
  kinds <- vapply(Filter(function(layer) is.null(layer$look$col), panel$layers), `[[`, "", "kind")
  pch <- if ("point" %in% kinds) marks$pch else if ("rect" %in% kinds) 15L else NA
  graphics::legend(
    "top", paste0(panel$series, "  "), col = marks$col, pch = pch, lty = if (anyNA(pch)) marks$lty else 0L,
    lwd = 2, bty = "n", ncol = columns, cex = 0.85, seg.len = 1.5
  )
}
