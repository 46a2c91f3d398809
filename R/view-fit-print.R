# Printing fits.

#' @rdname fit-methods
#' @export
print.multievent_ml <- function(x, ...) {
  warn_of_dots(...)
  table <- estimates(x, method = "delta")
  print_ml_header(x, table)
  # Profile intervals take time, so only those that are shown are found.
  shown <- printed_rows(table, x$model)
  for (rows in split(shown, table$parameter[shown])) {
    name <- table$parameter[[rows[[1L]]]]
    own <- which(table$parameter == name)
    whole <- length(rows) == sum(table$status[own] != "fixed")
    values <- if (!whole) new_frame(label_columns(table[rows, ]))
    limits <- stats::predict(x, values, name)[c("lower", "upper")]
    table[if (whole) own else rows, names(limits)] <- limits
  }
  print_distributions(x)
  print_estimates(table, shown)
  invisible(x)
}

#' @export
print.summary.multievent_fit <- function(x, ...) {
  warn_of_dots(...)
  if (is_mcmc(x$fit)) print_mcmc_header(x$fit) else print_ml_header(x$fit, x$estimates)
  table <- as.data.frame(x$coefficients)
  # A small error needs more decimals.
  needed <- pmin(pmax(3, 1 - floor(log10(table[[2L]])), na.rm = TRUE), 10)
  places <- lapply(table, function(column) 3L)
  places[1:4] <- list(needed)
  places[names(table) == "z"] <- 2L
  places[grepl("ess", names(table))] <- 0L
  print_table(table, "Coefficients, on the scale of the link", places, row_names = TRUE)
  print_estimates(x$estimates, order(match(x$estimates$parameter, survival_first(fit_model(x$fit)))))
  invisible(x)
}

#' Print what was fitted to what, and the notices of planning
#' @param fit A fit of either kind.
#' @param method String.
#' @noRd
print_fit_title <- function(fit, method) {
  fields <- fit_fields(fit)
  data <- fields$data
  plan <- fit_plan(fit)
  say_line(model_titles[[fields$model$kind]], ", fitted by ", method)
  writeLines(paste0("  ", formula_lines(fields$model)))
  say_line("Data: ", format_count(sum(data$freq)), " histories over ", length(data$times), " occasions")
  say_notes(c(unit_note(plan), vapply(plan_notices(plan), conditionMessage, ""), fields[["dropped"]]$note))
}

#' Print an ML fit's title, its likelihood, and whether to trust it
#' @param fit An ML fit.
#' @param table Its estimates.
#' @noRd
print_ml_header <- function(fit, table) {
  print_fit_title(fit, "maximum likelihood")
  n <- length(fit$coefficients)
  say_line(
    sprintf("Deviance %.3f, AIC %.3f, with ", -2 * fit$loglik, 2 * (fit$rank - fit$loglik)),
    count_of(n, "coefficient"), if (fit$rank < n) paste(", of which", fit$rank, "identifiable")
  )
  if (fit$settings$max_iterations == 0L) {
    return(say_line("There was no search: these are the coefficients that were given"))
  }
  n_best <- count_best_starts(fit)
  doubt <- if (n_best == 1L && nrow(fit$starts) > 1L) ": there may be a better one, so try more `starts`"
  say_line(n_best, " of ", count_of(nrow(fit$starts), "start"), " reached the best value", doubt)
  if (fit$c_hat != 1) say_line("Standard errors allow for c-hat = ", signif(fit$c_hat, 3L))
  if (!fit$converged) say_line("THE SEARCH DID NOT END AT A MAXIMUM: the estimates cannot be trusted")
  notes <- c(boundary = "On the boundary", "not identifiable" = "Not identifiable, so arbitrary")
  for (status in intersect(names(notes), table$status)) {
    counts <- rle(table$parameter[table$status == status])
    say_line(notes[[status]], ": ", toString(paste(counts$lengths, "of", counts$values)))
  }
}

#' Print the parameters of a fit's random effects and missing covariates
#' @inheritParams print_fit_title
#' @noRd
print_distributions <- function(fit) {
  plan <- fit_plan(fit)
  groups <- list(
    "Random effects, on the scale of the link" = spread_names(plan),
    "Covariates that some animals lack" = setdiff(distribution_names(plan), spread_names(plan))
  )
  for (title in names(Filter(length, groups))) {
    table <- estimates(fit, groups[[title]])
    print_table(table, title, estimate_places(table, 3L))
  }
}

#' The estimates that a printed fit has room for: survival, and then as many whole parameters as fit
#' @param table Data frame from `estimates()`.
#' @param model The fit's model.
#' @return Integer vector: rows, in the order to show them.
#' @noRd
printed_rows <- function(table, model) {
  free <- which(table$status != "fixed")
  rows <- split(free, factor(table$parameter[free], survival_first(model)), drop = TRUE)
  first <- utils::head(unlist(rows[1L], use.names = FALSE), 20L)
  sizes <- sort(lengths(rows[-1L]))
  fitting <- names(rows) %in% names(sizes)[length(first) + cumsum(sizes) <= 30L]
  c(integer(), first, unlist(rows[fitting], use.names = FALSE))
}

#' Print some estimates, and count the others
#' @param rows Integer vector.
#' @inheritParams printed_rows
#' @noRd
print_estimates <- function(table, rows) {
  if (length(rows) > 0L) {
    cat("\n")
    print_table(table[rows, ], places = estimate_places(table[rows, ], 3L), digits = 4L)
  }
  free <- table$status != "fixed"
  counts <- rowsum(0 + cbind(hidden = replace(free, rows, FALSE), free), table$parameter, reorder = FALSE)
  part <- ifelse(counts[, "hidden"] < counts[, "free"], paste(counts[, "hidden"], "of the "), "")
  hidden <- paste0(part, counts[, "free"], " values of ", rownames(counts))[counts[, "hidden"] > 0]
  if (length(hidden) > 0L) say_line("\nNot shown: ", toString(hidden), ". See estimates().")
}

#' @rdname mcmc-methods
#' @export
print.multievent_mcmc <- function(x, ...) {
  warn_of_dots(...)
  print_mcmc_header(x)
  print_distributions(x)
  table <- estimates(x)
  print_estimates(table, printed_rows(table, fit_model(x)))
  invisible(x)
}

#' Print an MCMC fit's title, and whether to trust its draws and its priors
#' @param fit An MCMC fit.
#' @noRd
print_mcmc_header <- function(fit) {
  settings <- fit_fields(fit, "mcmc")$settings
  print_fit_title(fit, if (settings$prior_only) "MCMC, from THE PRIOR ALONE" else "MCMC")
  say_line(length(fit), " chains of ", nrow(fit[[1L]]), " draws, after ", settings$warmup, " of warm-up")
  say_notes(retry_note(settings))
  if (has_converged(fit)) say_line("No divergences, and R-hat and effective sizes are good")
  say_points(mcmc_problems(fit), "THESE DRAWS MAY MISLEAD")
  if (has_first_defaults(given_priors(fit))) say("The defaults of an earlier release apply: see priors()")
  if (!settings$prior_only) {
    influence <- fit_fields(fit)[["influence"]] %||% measure_influence(fit)
    say_notes(c(influence_notes(influence, "contradicts"), influence_notes(influence, "drives")))
    overlap <- prior_overlap(fit)
    weak <- rle(overlap$parameter[overlap$weak])
    several <- weak$values %in% overlap$parameter[duplicated(overlap$parameter)]
    counts <- ifelse(several, paste(weak$lengths, "of", weak$values), weak$values)
    if (any(overlap$weak)) say_notes(paste("Much like their priors (see prior_overlap()):", toString(counts)))
  }
}
