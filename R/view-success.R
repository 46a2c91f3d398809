# Printing and plotting lifetime success.

#' Print, summarise and plot lifetime reproductive success
#'
#' `plot()` draws one of two distributions.
#'
#' * `"animals"` is Figure 4 of Gimenez and others (2012): the number of animals whose *estimate*
#'   rounds to each number of young. An error bar spans one mean standard deviation of those animals
#'   on either side, down to 0. It is horizontal, because it is a number of young.
#' * `"population"` is the share of animals that truly had each number, with its interval.
#'
#' Use the second to describe the population. Estimates are means, so they have too few zeros: an
#' animal that probably had no young, but may have had several, counts in the first as having some.
#'
#' @param x,object A result of [lifetime_success()].
#' @param type `"animals"` or `"population"`.
#' @param row.names,optional As for [as.data.frame()].
#' @param ... For `plot()`, graphical parameters such as `main` or `xlim`. Otherwise not used.
#' @return `plot()` returns the data frame that it draws, invisibly. `summary()` returns a list of
#'   the `success` itself and `cohorts`: for each time of `first` capture, the number of `animals`,
#'   their mean `young`, how many are expected to `outlive` the study, and how many were `removed`.
#' @export
#' @examples
#' model <- model_multistate(psi ~ to, p ~ I(state != "NB"), states = c("NB", "B1", "B2", "B3"))
#' set.seed(1)
#' success <- lifetime_success(fit_ml(model, roe_deer_simulated), 0:3)
#' summary(success)
#' plot(success)
#' plot(success, "population")
plot.multievent_success <- function(x, type = c("animals", "population"), ...) {
  if (check_choice(type, "type", c("animals", "population")) == "animals") {
    young <- whole_young(x$animals$estimate)
    sums <- unname(rowsum.default(cbind(1, x$animals$se), young))
    table <- data.frame(young = sort(unique(young)), animals = sums[, 1L], se = sums[, 2L] / sums[, 1L])
    height <- table$animals
    ends <- table$young + table$se
    errors <- new_layer("segment", pmax(table$young - table$se, 0), height, ends, col = "black")
    right <- max(ends)
    title <- "Number of animals"
  } else {
    table <- x$distribution
    height <- 100 * table$estimate
    errors <- new_layer("segment", table$young, 100 * table$lower, yend = 100 * table$upper, col = "black")
    right <- max(table$young[table$upper > 0 | table$estimate > 1e-3], 1)
    title <- "Share of animals (%)"
  }
  ticks <- unique(round(pretty(c(0, right))))
  panel <- new_panel(
    list(new_layer("rect", table$young - 0.42, 0, table$young + 0.42, height), errors),
    "Lifetime reproductive success (number of young)", title,
    xlim = c(-0.5, right + 0.5), xticks = new_ticks(ticks, ticks), col = series_colours(6L)[[6L]]
  )
  show_picture(list(panel), table, ...)
}

#' @rdname plot.multievent_success
#' @export
print.multievent_success <- function(x, ...) {
  warn_of_dots(...)
  print_success_header(x)
  cat("\n")
  print_table(rounded(utils::head(x$animals, 6L), 3L))
  if (nrow(x$animals) > 6L) cat("... and", nrow(x$animals) - 6L, "more; as.data.frame() gives them all\n")
  invisible(x)
}

parameter_sources <- c(
  posterior = "from the posterior", normal = "from the normal approximation to the ML fit",
  sampler = "by MCMC with default priors, as the likelihood is not near normal"
)

#' Print what lifetime success was found from, its mean, and whose young are not all counted
#' @inheritParams plot.multievent_success
#' @noRd
print_success_header <- function(x) {
  animals <- x$animals
  shown <- function(row) interval_words(row, x$level, function(x) signif(x, 3L))
  count <- count_of(nrow(animals), "animal")
  say_line("Lifetime reproductive success of ", count, ", from ", x$draws, " draws")
  say_line("Parameters: ", parameter_sources[[x$source]])
  say_line("Mean number of young: ", shown(x$mean))
  none <- if (all(x$offspring == round(x$offspring))) "none" else "under 0.5"
  say_line("Share with ", none, ": ", shown(x$distribution[1L, ]))
  open <- sum(animals$outlives > 0.05, na.rm = TRUE)
  if (open > 0L) {
    say_notes(paste(
      open, "may outlive the study (probability above 0.05);", round(sum(animals$outlives, na.rm = TRUE), 1L),
      "are expected to. Their later young are not counted."
    ))
  }
  if (any(animals$removed)) say_line(sum(animals$removed), " were removed, and are counted only until then.")
}

#' @rdname plot.multievent_success
#' @export
summary.multievent_success <- function(object, ...) {
  warn_of_dots(...)
  animals <- object$animals
  values <- cbind(1, animals$estimate, animals$outlives, animals$removed)
  sums <- unname(rowsum.default(values, animals$first, na.rm = TRUE))
  cohorts <- data.frame(
    first = sort(unique(animals$first)), animals = sums[, 1L], young = sums[, 2L] / sums[, 1L],
    outlive = sums[, 3L], removed = sums[, 4L]
  )
  structure(list(success = object, cohorts = cohorts), class = "summary.multievent_success")
}

#' @export
print.summary.multievent_success <- function(x, ...) {
  warn_of_dots(...)
  print_success_header(x$success)
  print_table(rounded(x$cohorts, 3L), "By first capture")
  shares <- x$success$distribution
  shown <- shares$upper > 0 & cumsum(shares$upper > 0) <= 30L
  print_table(rounded(shares[shown, ], 3L), "Share of animals with each number of young")
  rest <- sum(shares$estimate[!shown])
  if (rest > 0) cat("Other numbers:", signif(rest, 2L), "in all\n")
  invisible(x)
}

#' @rdname plot.multievent_success
#' @export
as.data.frame.multievent_success <- function(x, row.names = NULL, # nolint: object_name_linter.
                                             optional = FALSE, ...) {
  warn_of_dots(...)
  as.data.frame(x$animals, row.names)
}
