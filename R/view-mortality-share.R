# The additive share, in words and pictures.

#' @export
print.multievent_share <- function(x, ...) {
  warn_of_dots(...)
  cause <- x$causes[[1L]]
  say("How much of an extra kill by ", cause, " comes off survival?")
  say("Deaths reported in ", x$years, " years: ", toString(paste(round(x$reported), x$causes)), ".")
  say("Timing: ", if (x$timing == "in turn") paste(cause, "acts first") else "the causes act together", ".")
  say("The share is 1 if the kill is additive, and 0 if it is fully compensated.")
  shares <- ifelse(is.na(x$estimate), "unknown", interval_words(x, x$level))
  for (k in seq_along(x$group)) {
    cat("\n")
    say("Additive share", if (x$group[[k]] != "all") paste(" for", x$group[[k]]), ": ", shares[[k]])
    say(share_words(x$verdict[[k]], x$lower[[k]], x$upper[[k]]))
  }
  say_points(c(x$reasons, x$notes))
  invisible(x)
}

#' The conclusion from a share's interval
#' @param verdict String from `share_verdict()`.
#' @inheritParams share_verdict
#' @return String.
#' @noRd
share_words <- function(verdict, lower, upper) {
  least <- paste0(floor(100 * lower), "%")
  most <- paste0(ceiling(100 * upper), "%")
  switch(verdict,
    "no verdict" = "No verdict, for the reasons below. Do not use these figures.",
    "nothing ruled out" = "Nothing is ruled out: the kill may be additive, or fully compensated.",
    "full compensation ruled out" = paste(
      "Full compensation is ruled out: at least", least, "of an extra kill is additive, and all of it may be."
    ),
    "additivity ruled out" = paste(
      "Full additivity is ruled out: at most", most, "of an extra kill is additive, and none of it may be."
    ),
    "partial compensation" = paste(
      "Full additivity and full compensation are both ruled out: from", least, "to", most,
      "of an extra kill is additive."
    ),
    depensation = "Compensation is ruled out: other risks rise with the kill, so it is more than additive.",
    overcompensation = paste(
      "Additivity is ruled out: survival is even higher in years of a high kill. Ask whether something else",
      "drives both, or whether reporting varies between years."
    )
  )
}

#' @rdname additivity
#' @export
plot.multievent_share <- function(x, ...) {
  show_picture(with_shared_axes(lapply(seq_along(x$group), share_panel, x), "ylim"), x, ...)
}

#' Survival against the kill, with the lines of additivity and of full compensation
#' @param k Integer: the group.
#' @inheritParams survival_table
#' @return A panel.
#' @noRd
share_panel <- function(k, share) {
  group <- share$group[[k]]
  years <- share$yearly[share$yearly$group == group, ]
  ends <- pmin(pmax(grDevices::extendrange(years$kill, f = 0.15), 0), 0.999)
  kill <- seq(ends[[1L]], ends[[2L]], length.out = 25L)
  line <- survival_table(group, share, kill, share$level)
  extremes <- lapply(c(1, 0), survival_if_share, group, share, kill)
  layers <- list(
    new_layer("band", kill, line$lower, yend = line$upper, alpha = 0.2),
    new_layer("segment", years$kill, years$survival_lower, yend = years$survival_upper, col = "grey70"),
    new_layer("line", kill, extremes[[1L]], series = 2L, lwd = 2),
    new_layer("line", kill, extremes[[2L]], series = 3L, lwd = 2),
    new_layer("line", kill, line$estimate, lwd = 2),
    new_layer("point", years$kill, years$survival, col = "grey25")
  )
  new_panel(
    layers, paste("Proportion killed:", share$causes[[1L]]), "Survival", if (group != "all") group else "",
    series = c("Estimated", "Additive", "Fully compensated"), lty = 1:3,
    note = if (share$verdict[[k]] == "no verdict") "No verdict: do not use"
  )
}

#' @export
print.multievent_shares <- function(x, digits = 2L, ...) {
  warn_of_dots(...)
  table <- as.data.frame(x)
  if (!is.null(table$recovery)) table$recovery <- ifelse(is.na(table$recovery), "as fitted", table$recovery)
  say("Additive share (1: additive; 0: fully compensated)")
  print_table(rounded(table, digits))
  say_points(attr(x, "reasons"))
  invisible(x)
}

#' @rdname additivity_sensitivity
#' @param x The result of `additivity_sensitivity()`.
#' @export
plot.multievent_shares <- function(x, ...) {
  rates <- unique(x$recovery)
  panels <- lapply(unique(x$group), function(group) {
    rows <- as.data.frame(x)[x$group == group, ]
    withheld <- rows$verdict == "no verdict"
    rows$status <- status_of(open = withheld)
    interval_panel(
      rows, match(rows$recovery, rates), factor(rows$timing, unique(x$timing)), "points",
      behind = list(rule_layer(0:1)), xlab = "Recovery rate", ylab = "Additive share",
      main = if (group != "all") group else "", xticks = new_ticks(ifelse(is.na(rates), "As fitted", rates)),
      note = paste(sum(withheld), "without a verdict, left out")[any(withheld)]
    )
  })
  show_picture(panels, x, ...)
}
