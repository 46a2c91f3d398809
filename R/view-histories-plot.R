#' Plot capture histories
#'
#' Draws the histories themselves, or the encounters at each occasion.
#'
#' In the chart of histories a row is an animal, and a line joins its first and last
#' encounters. Rows are sorted by group and by first encounter. Of more than `most`
#' animals, an evenly spaced selection is drawn.
#'
#' @param x Histories.
#' @param type `"histories"` for a row per animal, or `"counts"` for a bar per
#'   occasion.
#' @param most The largest number of rows to draw.
#' @param ... Graphical parameters, such as `main`, `xlab` and `col`.
#' @return `x`, invisibly.
#' @examples
#' plot(boar_simulated, main = "Simulated wild boar")
#' plot(stork, type = "counts")
#' @export
plot.histories <- function(x, type = c("histories", "counts"), most = 100L, ...) {
  check_histories(x)
  type <- check_choice(type, "type", c("histories", "counts"))
  most <- check_count(most, "most")
  if (sum(x$freq) == 0) abort("data", "There are no animals to draw: every frequency is 0.")
  show_picture(list(if (type == "counts") counts_panel(x) else history_panel(x, most)), x, ...)
}

#' Stacked bars of the encounters at each occasion
#' @param data Histories.
#' @return A panel.
#' @noRd
counts_panel <- function(data) {
  counts <- event_counts(data)
  tops <- counts %*% upper.tri(diag(ncol(counts)), diag = TRUE)
  bars <- new_layer("rect", row(counts) - 0.42, tops - counts, row(counts) + 0.42, tops, series = col(counts))
  new_panel(
    list(bars), "Occasion", "Animals encountered",
    series = paste("event", shorten(data$event_labels[-1L], 20L)), xticks = occasion_ticks(data$labels)
  )
}

#' An evenly spaced selection of animals, in the order of the chart
#' @param data Histories.
#' @param most Integer: how many.
#' @return Histories.
#' @noRd
charted_animals <- function(data, most) {
  span <- encounter_span(data$events)
  sorted <- order(data$animals[["group"]] %||% span$first, span$first, span$last)
  sorted <- sorted[data$freq[sorted] > 0]
  total <- sum(data$freq)
  n <- min(most, ceiling(total))
  histories_rows(data, sorted[findInterval((seq_len(n) - 0.5) / n * total, cumsum(data$freq[sorted])) + 1L])
}

#' Set the occasions of each closed session side by side, so that none hides another
#' @param times Double vector.
#' @return Increasing double vector.
#' @noRd
spread_sessions <- function(times) {
  sizes <- tabulate(session_numbers(times))
  room <- 0.6 * min(open_intervals(times), typical_interval(times))
  times + room * (sequence.default(sizes) - 1L) / max(sizes)
}

#' The chart of histories, with the first animal at the top
#' @inheritParams charted_animals
#' @return A panel.
#' @noRd
history_panel <- function(data, most) {
  shown <- charted_animals(data, most)
  n <- length(shown$freq)
  times <- spread_sessions(data$times)
  span <- encounter_span(shown$events)
  size <- min(1.2, max(0.7, 50 / n))
  seen <- which(shown$events > 0L, arr.ind = TRUE)
  unsampled <- which(is.na(shown$events), arr.ind = TRUE)
  groups <- rle(paste(shown$animals[["group"]]))
  ends <- cumsum(groups$lengths)
  layers <- list(
    rule_layer(-ends[-length(ends)] - 0.5),
    new_layer("segment", times[span$first], -seq_len(n), times[span$last], col = "grey75"),
    new_layer("point", times[unsampled[, 2L]], -unsampled[, 1L], col = "grey60", pch = 1L, cex = size),
    new_layer("point", times[seen[, 2L]], -seen[, 1L], series = shown$events[seen], cex = size),
    new_layer(
      "point", times[span$last[shown$removed]], -which(shown$removed), col = "black", pch = 4L,
      cex = 1.6 * size
    )
  )
  total <- sum(data$freq)
  new_panel(
    layers, "Occasion", paste0(if (n < total) paste(n, "of "), count_of(total, "animal")),
    xlim = range(times), ylim = -c(n + 0.5, 0.5),
    series = paste("event", shorten(data$event_labels[-1L], 20L)),
    note = c("x: removed"[any(shown$removed)], "o: not sampled"[anyNA(shown$events)]),
    xticks = occasion_ticks(data$labels, times),
    yticks = new_ticks(shorten(groups$values, 20L), (groups$lengths - 1) / 2 - ends)
  )
}
