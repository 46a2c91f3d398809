# Steps that find what the events of a table with a row per record mean.

#' A sample of the events, as far as they can be told apart before they are read
#' @inheritParams check_spec_suits
#' @return List of a `table` of some rows, a character matrix of their `cells`, and a logical one of
#'   where the animal was `seen`. Both have no columns if the histories differ in length.
#' @noRd
sample_events <- function(table, spec) {
  width <- max(length(spec$columns), nchar(sample_cells(table, spec$columns[[1L]]), "bytes"), na.rm = TRUE)
  table <- table_rows(table, spread_rows(length(table$line), min(5000, 50 + 2e5 / width)))
  cells <- lapply(spec$columns, column_text, table = table)
  if (length(cells) == 1L) {
    text <- gsub("^['=]|\"", "", cells[[1L]])
    text <- paste0(strrep("0", pmax((spec$n_occasions %||% 0) - nchar(text), 0)), text)
    rows <- strsplit(text, if (any(grepl("[, \t]", text))) "[, \t]+" else "")
    cells <- if (all(lengths(rows) == length(rows[[1L]]))) do.call(rbind, rows)
  }
  cells <- matrix(as.character(unlist(cells)), length(table$line))
  seen <- !by_value(c(cells), clean_event_labels) %in% unseen_text(spec)
  list(table = table, cells = cells, seen = array(seen, dim(cells)))
}

#' The spellings of events that are no encounters
#' @inheritParams decide
#' @noRd
unseen_text <- function(spec) {
  c(NA, missing_text, ".", "0", "FALSE", spec$unseen, spec$na, names(spec$recode)[spec$recode %in% c(0, NA)])
}

#' Find what stands for "not seen" where no cell holds 0
#' @inheritParams check_spec_suits
#' @noRd
guess_unseen <- function(table, spec) {
  holds_zero <- function(cells) any(upper_case(clean_event_labels(cells)) %in% c("0", "FALSE"))
  sample <- sample_events(table, spec)$cells
  cells <- unique(c(sample))
  if (all(length(spec$columns) > 1L, !holds_zero(cells))) {
    cells <- unique(unlist(lapply(spec$columns, function(name) unique(column_text(table, name)))))
  }
  if (any(length(cells) == 0L, holds_zero(cells), !is.null(spec$unseen))) {
    return(spec)
  }
  blanks <- "" %in% cells
  if (blanks && is.null(spec$blank)) spec <- decide(spec, "no cell holds 0", blank = 0)
  events <- setdiff(cells, c(missing_text, ".", "NaN", spec$na))
  if (is.null(spec$recode) && is_yes_and_no(events)) {
    return(guess_yes_and_no(spec, events, sure = !blanks))
  }
  if (blanks || any(spec$recode %in% 0)) spec else doubt_nobody_unseen(spec, sample, events)
}

#' Are distinct values words for yes and no, with some of each?
#' @param events Character vector.
#' @noRd
is_yes_and_no <- function(events) {
  yes <- lower_case(events) %in% setdiff(yes_text, "1")
  any(yes) && !all(yes) && all(lower_case(events[!yes]) %in% setdiff(no_text, "0"))
}

#' Read yes and no as "seen" and "not seen" if nothing else can mean the latter, and otherwise doubt them
#' @param sure Flag.
#' @inheritParams decide
#' @inheritParams is_yes_and_no
#' @noRd
guess_yes_and_no <- function(spec, events, sure) {
  recode <- stats::setNames(as.double(lower_case(events) %in% yes_text), events)
  if (sure) decide(spec, "no cell holds 0", recode = recode) else doubt(
    spec, listed(events), " were read as kinds of encounter. If they say whether the animal was seen, give ",
    as_advice(recode = recode), "; if not, ", as_advice(recode = stats::setNames(nm = events)), "."
  )
}

#' Doubt that no animal was ever missed
#' @param sample Character matrix: cells, of which none is 0.
#' @param events Character vector: those that are not missing.
#' @inheritParams decide
#' @noRd
doubt_nobody_unseen <- function(spec, sample, events) {
  missing <- array(!sample %in% events, dim(sample))
  after_marking <- missing & col(missing) > encounter_span(!missing)$first
  gaps <- length(spec$columns) > 1L && nrow(sample) > 1L && any(after_marking)
  if (gaps && length(events) == 1L) {
    return(doubt(
      decide(spec, "no cell holds 0", unseen = NA), "No cell holds 0, so missing values were read as ",
      "\"not seen\". Give `unseen = NA` to confirm this, or `unseen = 0` if they mean \"not sampled\"."
    ))
  }
  if (length(events) < 2L || (!gaps && nrow(sample) < rows_to_judge)) {
    return(spec)
  }
  # "Not seen" fills the ends of histories, but never a whole one.
  at_ends <- tabulate(match(sample[, c(1L, ncol(sample))], events), length(events))
  fills_one <- vapply(utils::head(events, 50L), function(x) any(rowSums(sample != x & !missing) == 0), NA)
  likeliest <- if (gaps) NA else events[[order(fills_one[seq_along(events)], -at_ends)[[1L]]]]
  if (!gaps && all(fills_one)) spec else doubt(
    spec, "No cell holds 0, so no animal was ever missed. If another code means \"not seen\", name it, ",
    "as in ", as_advice(unseen = likeliest), ". If none does, give `unseen = 0`."
  )
}

#' Ask when whole histories would make sense as live-dead pairs too
#'
#' A few faults do not rule pairs out. A few short histories typed into R fit by chance, so they are
#' let through.
#' @inheritParams check_spec_suits
#' @noRd
guess_pairs <- function(table, spec) {
  if (spec$format == "auto" && length(spec$columns) == 1L) {
    sample <- sample_events(table, spec)
    k <- ncol(sample$seen)
    counts <- if (is.character(spec$freq)) lapply(spec$freq, rough_numbers, table = sample$table)
    rows <- which(Reduce(`|`, lapply(counts, `!=`, 0)) %||% !logical(nrow(sample$seen)))
    enough <- k > 0L && (!table$typed || (k >= 4L && length(table$line) >= rows_to_judge))
    if (enough && k %% 2L == 0L && isTRUE(mean(live_dead_faults(sample$seen)[rows] == 0L) > 0.9)) {
      ask(
        spec, "The histories, such as `", shorten(paste(sample$cells[rows[[1L]], ], collapse = "")), "` on ",
        table_place(sample$table)(rows[[1L]]), ", could be ", k, " occasions or ",
        count_of(k / 2, "live-dead pair"), ". Give ", choices_advice("format", c("plain", "ldld")),
        "; or ", as_advice(format = "known_fate"), " if the pair 00 means \"not followed\"."
      )
    }
  }
  if (spec$format == "auto") spec$format <- "plain"
  spec
}
