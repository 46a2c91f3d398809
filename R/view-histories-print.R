# What histories hold, in words and tables.

#' @rdname histories-methods
#' @export
print.histories <- function(x, n = 6L, ...) {
  warn_of_dots(...)
  x <- check_histories(x)
  n <- min(check_count(n, "n", min = 0L), length(x$freq))
  writeLines(histories_overview(x))
  if (n > 0L) {
    first <- histories_rows(x, seq_len(n))
    first$varying <- list()
    records <- utils::head(record_columns(first), 10L)
    records$ch <- shorten(records$ch, 60L)
    cat("\n")
    print(covariate_frame(records, n), right = FALSE)
    if (n < length(x$freq)) say_line("... and ", count_of(length(x$freq) - n, "more record"))
  }
  invisible(x)
}

#' What histories hold, in a few lines
#' @param data Histories.
#' @return Character vector.
#' @noRd
histories_overview <- function(data) {
  k <- length(data$times)
  counts <- colSums(event_counts(data))
  used <- counts > 0
  intervals <- open_intervals(data$times)
  steps <- if (length(intervals) > 0L) duration_text(range(intervals), data) else "1"
  spacing <- if (steps != "1") paste0(", at intervals of ", steps)
  sizes <- tabulate(session_numbers(data$times))
  closed <- any(sizes > 1L)
  group <- data$animals[["group"]]
  facts <- c(
    Occasions = paste0(k, ", from ", data$labels[[1L]], " to ", data$labels[[k]], if (!closed) spacing),
    "Closed sessions" = if (closed) {
      paste0(length(sizes), ", of ", paste(unique(range(sizes)), collapse = " to "), " occasions", spacing)
    },
    Source = if (data$m_array) "an m-array, so an animal counts anew at each release",
    Encounters = names_text(sprintf("event %s", data$event_labels[-1L][used]), counts[used]) %||% "none",
    Removed = if (any(data$removed)) count_of(sum(data$freq[data$removed]), "animal") else "none",
    "Not sampled" = if (anyNA(data$events)) count_of(sum(is.na(data$events) * data$freq), "animal-occasion"),
    "Age at marking" = if (any(data$age != 0)) paste(unique(signif(range(data$age), 4L)), collapse = " to "),
    Groups = if (!is.null(group)) level_tally(group, data$freq),
    "By animal" = names_text(setdiff(names(data$animals), "group")),
    "By occasion" = names_text(names(data$occasions)),
    "By both" = names_text(names(data$varying))
  )
  size <- paste(count_of(sum(data$freq), "animal"), "in", count_of(length(data$freq), "record"))
  c(paste("Capture histories of", size), paste0("  ", format(paste0(names(facts), ":")), " ", facts))
}

#' List the first few of some names
#' @param names Character vector.
#' @param counts Numeric vector to put beside them, as in "male (141), female (153)"; or `NULL`.
#' @return String, or `NULL` if there are no names.
#' @noRd
names_text <- function(names, counts = NULL) {
  brackets <- if (!is.null(counts)) paste0(" (", format_count(counts), ")")
  if (length(names) > 0L) listed(paste0(encodeString(shorten(names, 30L)), brackets), 8L, "")
}

#' List the known values of a covariate, with the weight of each
#' @param x Vector.
#' @param weights Double vector.
#' @return String.
#' @noRd
level_tally <- function(x, weights) {
  totals <- vapply(split(weights, x), sum, 0)
  names_text(names(totals), totals) %||% "none"
}

#' Count the animals by occasion (rows) and by event other than 0
#' @param data Histories.
#' @return Double matrix.
#' @noRd
event_counts <- function(data) {
  counts <- matrix(0, length(data$times), length(data$event_labels) - 1L)
  for (j in seq_along(data$times)) {
    seen <- which(data$events[, j] > 0L)
    counts[j, ] <- weighted_tally(data$events[seen, j], data$freq[seen], ncol(counts))
  }
  counts
}

#' @rdname histories-methods
#' @export
summary.histories <- function(object, ...) {
  warn_of_dots(...)
  data <- check_histories(object)
  k <- length(data$times)
  span <- encounter_span(data$events)
  counts <- event_counts(data)
  first <- weighted_tally(span$first, data$freq, k)
  colnames(counts) <- paste0("event_", data$event_labels)[-1L]
  occasions <- data.frame(
    occasion = data$labels, time = data$times, new = first, seen_before = round(rowSums(counts) - first, 9L),
    counts, removed = weighted_tally(span$last, data$freq * data$removed, k),
    not_sampled = vapply(seq_len(k), function(j) sum(data$freq[is.na(data$events[, j])]), 0),
    check.names = FALSE, row.names = NULL
  )
  structure(
    list(overview = histories_overview(data), occasions = occasions, covariates = covariate_table(data)),
    class = "summary_histories"
  )
}

#' Describe each covariate: what it varies by, how much is missing, and its values
#' @param data Histories.
#' @return Data frame with a row per covariate.
#' @noRd
covariate_table <- function(data) {
  covariates <- all_covariates(data)
  by <- sub("varying", "both", covariate_kinds(data))
  missing <- numeric(length(by))
  values <- character(length(by))
  for (j in seq_along(by)) {
    x <- covariates[[j]]
    weights <- rep_len(if (by[[j]] == "occasion") 1 else data$freq, length(x))
    missing[[j]] <- sum(weights[is.na(x)])
    if (all(is.na(x))) next
    values[[j]] <- if (is.factor(x) || is.character(x) || is.logical(x)) {
      level_tally(c(x), weights)
    } else {
      paste(vapply(as.list(range(x, na.rm = TRUE)), format, "", digits = 4L), collapse = " to ")
    }
  }
  new_frame(list(covariate = as.character(names(covariates)), by = by, missing = missing, values = values))
}

#' @rdname histories-methods
#' @export
print.summary_histories <- function(x, ...) {
  warn_of_dots(...)
  writeLines(x$overview)
  occasions <- x$occasions
  idle <- c(
    time = identical(occasions$occasion, default_labels(occasions$time)),
    removed = all(occasions$removed == 0), not_sampled = all(occasions$not_sampled == 0)
  )
  print_table(occasions[!names(occasions) %in% names(idle)[idle]], "Animals by occasion:")
  covariates <- x$covariates
  covariates$values <- shorten(covariates$values, max(20L, getOption("width") - 40L))
  if (nrow(covariates) > 0L) print_table(covariates, "Covariates:")
  invisible(x)
}

#' @rdname histories_spec
#' @export
print.histories_spec <- function(x, ...) {
  warn_of_dots(...)
  table <- attr(x, "table")
  if (!is.null(table$notes)) {
    writeLines("The file describes itself, in the notes that write_histories() left.")
    return(invisible(x))
  }
  options <- unclass(x)[names(x)]
  spec <- resolve_columns(table, check_read_options(options))
  attr(spec, "why") <- standing_reasons(x)
  rows <- spec_rows(table, spec)
  others <- setdiff(names(x), c(rows$argument, "format"))
  writeLines(c(
    spec_lines(table, spec, rows), if (length(others) > 0L) paste("Also given:", listed(others, 20L)),
    if (identical(options, attr(x, "original"))) strwrap(attr(x, "open"), exdent = 2L)
  ))
  invisible(x)
}
