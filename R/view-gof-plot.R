# Plots of where a model misfits.

#' @rdname goodness_of_fit
#' @export
plot.multievent_gof <- function(x, ...) {
  panels <- if (x$method == "recovery") {
    m_array_panels(x$m_array)
  } else if (x$method == "ucare") {
    tested <- x$components[x$components$df > 0, ]
    lapply(split(tested, factor(tested$test, unique(tested$test))), components_panel)
  } else {
    tests <- colnames(x$replicates$simulated)
    c(list(m_array_panel(merge_m_array(x$m_array), "m-array")), lapply(seq_along(tests), function(k) {
      values <- lapply(x$replicates, function(table) table[, k])
      replicates_panel(values$observed, values$simulated, tests[[k]], x$tests$p_value[[k]])
    }))
  }
  show_picture(panels, x, ...)
}

#' @rdname m_array
#' @export
plot.multievent_m_array <- function(x, ...) show_picture(m_array_panels(x), x, ...)

#' A panel for each block of releases and each next event
#' @param x An m-array.
#' @return List of panels.
#' @noRd
m_array_panels <- function(x) {
  blocks <- m_array_blocks(x)
  events <- unique(x$encounters$event[colSums(x$observed) > 0 & !is.na(x$encounters$event)])
  events <- if (length(events) > 0L) levels(droplevels(events)) else levels(x$encounters$event)[[1L]]
  Map(function(k, event) {
    title <- joined(names(blocks)[[k]], if (length(events) > 1L) paste("next event", event))
    m_array_panel(merge_m_array(x, blocks[[k]], event), title)
  }, rep(seq_along(blocks), each = length(events)), events)
}

#' Sum part of an m-array by the occasions of release and encounter
#' @param x An m-array.
#' @param rows Integer vector.
#' @param events Character vector: the next events to keep.
#' @return An m-array without events.
#' @noRd
merge_m_array <- function(x, rows = seq_len(nrow(x$releases)), events = levels(x$encounters$event)) {
  from <- x$releases$time[rows]
  columns <- which(x$encounters$event %in% c(events, NA))
  to <- x$encounters$time[columns]
  for (part in intersect(c("observed", "expected"), names(x))) {
    by_release <- rowsum(x[[part]][rows, columns, drop = FALSE], from)
    x[[part]] <- t(rowsum(t(by_release), match(to, unique(to))))
  }
  x$releases <- list(time = sort(unique(from)), released = c(rowsum(x$releases$released[rows], from)))
  x$encounters <- list(time = unique(to))
  x
}

#' Shade the cells of an m-array
#' @param x An m-array from `merge_m_array()`.
#' @param title String.
#' @return A panel.
#' @noRd
m_array_panel <- function(x, title) {
  colours <- series_colours(2L)
  labels <- levels(x$releases$time)
  n <- length(labels)
  if (is.null(x$expected)) {
    shade <- x$observed / x$releases$released
    key <- "darker: a larger share of the release"
  } else {
    shade <- -pmax(pmin(cell_residuals(x) / 4, 1), -1)
    key <- "orange: too many; blue: too few; dot: |residual| > 2"
  }
  cells <- which(later_cells(x), arr.ind = TRUE)
  shade <- shade[cells]
  ramp <- grDevices::colorRamp(c(colours[[2L]], "white", colours[[1L]]))
  across <- cells[, 2L] + 1L + (cells[, 2L] == n) * n / 12
  down <- -as.integer(x$releases$time)[cells[, 1L]]
  fill <- grDevices::rgb(ramp((shade + 1) / 2), maxColorValue = 255)
  marked <- !is.null(x$expected) & abs(shade) > 0.5
  ticks <- seq.int(2L, n, by = ceiling(n / 6))
  clear <- ticks[max(across) - ticks > n / 5]
  new_panel(
    list(
      new_layer("rect", across - 0.5, down - 0.5, across + 0.5, down + 0.5, col = fill, border = "grey85"),
      new_layer("point", across[marked], down[marked], col = "black", pch = 20L, cex = 0.6)
    ),
    xlab = if (x$reversed) "Previous encounter" else "Next encounter",
    ylab = if (x$reversed) "Encounter" else "Release", main = title,
    xlim = c(1.5, max(across) + 0.5), ylim = -c(n - 0.5, 0.5), note = key,
    xticks = new_ticks(c(labels[clear], "never"), c(clear, max(across))),
    yticks = new_ticks(labels[ticks - 1L], 1L - ticks), bty = "n"
  )
}

#' The components of one U-CARE test, by occasion
#' @param components Data frame.
#' @return A panel.
#' @noRd
components_panel <- function(components) {
  signed <- !anyNA(components$z)
  tail <- stats::pchisq(components$statistic, components$df, lower.tail = FALSE, log.p = TRUE)
  y <- if (signed) components$z else -tail / log(10)
  limits <- if (signed) stats::qnorm(c(0.025, 0.975)) else -log10(0.05)
  state <- ifelse(is.na(components$state), "", paste("state", components$state))
  series <- factor(trimws(paste(sub("^all$", "", components$group), state)))
  test <- components$test[[1L]]
  stems <- data.frame(estimate = y, lower = 0, upper = y, status = status_of())
  interval_panel(
    stems, as.integer(components$time), series, "points",
    xlab = "Occasion", ylab = if (signed) "Signed statistic z" else "-log10(p-value)",
    main = paste0(test, ": ", ucare_meanings[[test]]), note = "dashed: p = 0.05",
    xticks = occasion_ticks(levels(components$time)), behind = list(rule_layer(0, 1L), rule_layer(limits))
  )
}

#' A discrepancy among its replicates
#' @param observed,simulated Double vectors. The first has one value for a bootstrap.
#' @param test String.
#' @param p_value Number.
#' @return A panel.
#' @noRd
replicates_panel <- function(observed, simulated, test, p_value) {
  orange <- series_colours(2L)[[2L]]
  limits <- range(observed, simulated)
  title <- sprintf("%s: p = %.3f", test, p_value)
  if (length(observed) > 1L) {
    layers <- list(
      new_layer("point", observed, simulated, alpha = 0.4),
      new_layer("line", limits, limits, col = orange, lwd = 2)
    )
    return(new_panel(layers, "Observed discrepancy", "Simulated discrepancy", title))
  }
  bins <- graphics::hist(simulated, pretty(limits, 25L), plot = FALSE)
  layers <- list(
    new_layer("rect", utils::head(bins$breaks, -1L), 0, bins$breaks[-1L], bins$counts, alpha = 0.5),
    new_layer("segment", observed, 0, yend = Inf, col = orange, lwd = 2)
  )
  new_panel(layers, "Discrepancy", "Simulated data sets", title, note = "line: observed")
}
