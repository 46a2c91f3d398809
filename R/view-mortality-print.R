# Printing the analyses of mortality.

measure_cautions <- c(
  servanty2010 = "BEWARE: this measure is above 0 when causes are additive, so it finds false depensation.",
  probability = paste(
    "This measure is 0 under additivity only if the causes act in turn, `natural_survival` is right, and",
    "the prior lets natural mortality vary as little as it truly does."
  )
)

#' @export
as.data.frame.multievent_additivity <- function(x, ...) {
  warn_of_dots(...)
  columns <- c(
    "measure", "timing", "group", "estimate", "lower", "upper", "width", "p_compensation", "p_depensation",
    "overlap", "verdict"
  )
  as.data.frame(unclass(x)[intersect(columns, names(x))])
}

#' @export
print.multievent_additivity <- function(x, ...) {
  warn_of_dots(...)
  first <- x$causes[[1L]]
  second <- x$causes[[2L]]
  say("Is ", first, " mortality additive to ", second, " mortality?")
  say("Deaths reported in ", x$years, " years: ", toString(paste(round(x$reported), x$causes)), ".")
  measure <- switch(if (x$measure == "matched") x$timing else x$measure,
    "in turn" = paste(
      "the causes act in turn, so the logit of", first, "mortality against the logit of", second,
      "mortality among its survivors"
    ),
    together = "the causes act together, so one log hazard against the other",
    probability = "the correlation of the probabilities, less the intrinsic bias",
    servanty2010 = "the correlation of the multinomial logits, less the intrinsic bias (Servanty et al. 2010)"
  )
  say("Measure: ", measure, ".")
  say_line("\nCorrected correlation ", interval_words(x, x$level))
  cat(sprintf("Probability of compensation %.3f, of depensation %.3f\n\n", x$p_compensation, x$p_depensation))
  way <- if (x$verdict == "compensation") "lower" else "higher"
  trend <- paste("The risk of", second, "death is", way, "in years of high", first, "mortality.")
  switch(x$verdict,
    compensation = ,
    depensation = say("Verdict: ", x$verdict, ". ", if (x$measure == "matched") trend),
    "no verdict" = say("No verdict, and the figures above should not be used:"),
    say(
      "Verdict: no evidence against additivity. The interval is ", sprintf("%.2f", x$width),
      " wide; any value in it may be true."
    )
  )
  say_points(x$reasons, above = NULL)
  if (x$measure %in% names(measure_cautions)) say(measure_cautions[[x$measure]])
  invisible(x)
}

#' @export
print.multievent_contrasts <- function(x, ...) {
  warn_of_dots(...)
  say("Wald contrasts, on the ", x$scale, " scale")
  shown <- utils::head(x$contrasts, 20L)
  print_table(shown[c("first", "second", "difference", "se", "z", "p_value")], digits = 3L)
  if (nrow(x$contrasts) > 20L) say("... and ", nrow(x$contrasts) - 20L, " more in `$contrasts`")
  untested <- x$estimates$label[is.na(x$estimates$se)]
  if (length(untested) > 0L) say("No test of ", listed(untested), ": on the boundary or not identifiable.")
  if (nrow(x$estimates) > 2L && !is.na(x$overall$p)) {
    say(
      "All equal: chi-squared ", round(x$overall$chi_squared, 2L), " on ", x$overall$df, " df, p = ",
      format(x$overall$p, digits = 3L)
    )
  }
  invisible(x)
}

#' @export
print.multievent_experts <- function(x, ...) {
  warn_of_dots(...)
  say("Natural survival, from the intervals of ", nrow(x$experts), " experts")
  quantities <- c(
    "Common lower limit", "Common upper limit", "Variance of lower limits", "Variance of upper limits",
    "Natural survival", "Its mean", "Its variance"
  )
  print(`dimnames<-`(round(x$summary[-1L], 4L), list(quantities, c("mean", "2.5%", "97.5%"))))
  invisible(x)
}

#' @export
print.multievent_components <- function(x, ...) {
  warn_of_dots(...)
  say("Variance components by ", x$settings$method, ", on the ", x$settings$scale, " scale")
  print_table(x$components, digits = 3L)
  print_table(x$means, "Means and process standard deviations", digits = 3L)
  correlated <- any(!is.na(x$correlation$estimate))
  if (correlated) {
    print_table(x$correlation, "Process correlation, and one-sided tests of the shared variance", digits = 3L)
  }
  caution <- "Additive causes also correlate negatively on this scale: see intrinsic_bias() and additivity()."
  say_points(c(x$notes, if (correlated && x$competing) caution))
  invisible(x)
}

#' @export
print.multievent_correlation <- function(x, digits = 3L, ...) {
  warn_of_dots(...)
  pair <- attr(x, "parameter")
  if (!is.null(pair)) say("Yearly estimates of ", pair[[2L]], " against ", pair[[1L]], ", `lag` years before")
  table <- as.data.frame(x)
  table <- table[!names(table) %in% c("statistic"["t" %in% names(table)], "p"["p_value" %in% names(table)])]
  if (!is.null(table$sampling)) table$sampling <- round(table$sampling, digits)
  print_table(table, digits = digits)
  say("It is no test of additivity: it mixes sampling correlation with process correlation.")
  invisible(x)
}
