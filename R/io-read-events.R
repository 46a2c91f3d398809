# From the cells of occasions, or whole histories, to coded events.

#' Read a column of whole histories, minding what spreadsheets do to them
#' @param table A table.
#' @param name String: the column.
#' @param n_occasions Integer: the length to pad them to with zeros, or `NULL`.
#' @return Character vector.
#' @noRd
column_histories <- function(table, name, n_occasions) {
  x <- column_text(table, name)
  check_cells(table, name, x == "" | is.na(table$columns[[name]]), ", but a history is needed.")
  guarded <- which(startsWith(x, "'") | startsWith(x, "="))
  x[guarded] <- gsub("^['=]|\"", "", x[guarded])
  rounded <- grepl("^[0-9][.,]?[0-9]*[eE][+][0-9]+$", x, perl = TRUE)
  short <- if (!is.null(n_occasions)) which(nchar(x) < n_occasions)
  # After 15 digits a spreadsheet writes zeros; any other digit there shows that none did.
  if (length(short) > 0L && !any(grepl("^[1-9][0-9]{14}0*[1-9]", x))) {
    rounded <- rounded | grepl("^[1-9][0-9]{14}0+$", x)
  }
  check_cells(
    table, name, rounded, ": the histories were taken for numbers, which keep only 15 digits. ",
    "Go back to the source, and import or format that column as text."
  )
  check_cells(
    table, name, x %in% x[short][!grepl("^[1-9][0-9]*$|^0$", x[short])], ", which is shorter than ",
    "`n_occasions`, and not because its leading zeros were dropped."
  )
  x[short] <- paste0(strrep("0", n_occasions - nchar(x[short])), x[short])
  x
}

#' Code events that have a column for each occasion
#' @param table A table.
#' @param columns Character vector: a column per occasion.
#' @param spec A specification.
#' @return Coded events and, if some are negative, the rows of animals that were `removed`.
#' @noRd
code_event_columns <- function(table, columns, spec) {
  check_histories_size(length(table$line), length(columns))
  at <- match(columns, names(table$columns))
  cells <- function(j) if (table$typed) column_text(table, columns[[j]]) else table$columns[[at[[j]]]]
  distinct <- character()
  events <- matrix(0L, length(table$line), length(columns))
  for (j in seq_along(columns)) {
    found <- match(cells(j), distinct)
    if (anyNA(found)) {
      distinct <- union(distinct, cells(j)[is.na(found)])
      found <- match(cells(j), distinct)
    }
    events[, j] <- found
  }
  check <- function(bad, ...) {
    for (j in if (any(bad)) seq_along(columns)) check_cells(table, columns[[j]], bad[events[, j]], ...)
  }
  text <- cell_event_labels(distinct, spec, check)
  negative <- grepl("^-[1-9][0-9]*$", text) & !text %in% names(spec$recode)
  removed <- if (any(negative)) negative_removals(events, text, negative, check)
  text[negative] <- substring(text[negative], 2L)
  c(coded_events(events, text), list(removed = removed))
}

#' Read a negative event as a removal, if it can be one
#' @param cells Integer matrix: indices of `text`.
#' @param text Character vector: the events.
#' @param negative Logical vector over `text`.
#' @inheritParams cell_event_labels
#' @return Logical vector, by row.
#' @noRd
negative_removals <- function(cells, text, negative, check) {
  marks <- array(negative[cells], dim(cells))
  last <- encounter_span(array(!text[cells] %in% c("0", NA), dim(cells)))$last
  bad <- negative & !substring(text, 2L) %in% c("1", text)
  everybody <- colSums(marks) == nrow(marks) & nrow(marks) > 2L
  bad[cells[marks & (col(marks) != last | everybody[col(marks)])]] <- TRUE
  check(
    bad, ". A negative event is a removal at a last capture, which these cannot all be. If it means ",
    "\"not sampled\", give ", as_advice(na = text[bad]), "."
  )
  inform_data("Read negative events as removals, ", sum(marks), " in all.")
  rowSums(marks) > 0
}

#' Say which event each spelling of a cell stands for
#' @param cells Character vector: the distinct cells of the occasions.
#' @param spec A specification.
#' @param check Function of a logical vector that marks bad `cells`, and of the end of a message.
#' @return Character vector of labels, `NA` for "not sampled".
#' @noRd
cell_event_labels <- function(cells, spec, check) {
  text <- clean_event_labels(cells)
  flag <- match(upper_case(text), c("FALSE", "TRUE"))
  text[!is.na(flag)] <- flag[!is.na(flag)] - 1L
  text[cells %in% c(setdiff(missing_text, ""), "NaN", "nan", spec$na)] <- NA
  blank <- text %in% ""
  advice <- ". Give `blank = 0` if empty cells mean \"not seen\", or `blank = NA` for \"not sampled\"."
  check(blank & is.null(spec$blank), advice)
  text[blank] <- clean_event_labels(as.character(spec$blank))
  number <- (is_number_text(text) & !grepl("^(-[1-9])?[0-9]*$", text)) | grepl("^(Inf|inf|Infinity)$", text)
  check(number & !text %in% names(spec$recode), ", but events are whole numbers from 0, or text.")
  text
}

#' Refuse events that look like slips of the hand, and settle letter case
#' @param coded Coded events.
#' @param spec A specification.
#' @param place Function from a row to its name in a message.
#' @return Coded events.
#' @noRd
settle_event_labels <- function(coded, spec, place) {
  labels <- coded$event_labels[-1L]
  events <- coded$events
  counts <- tabulate(events, length(labels))
  locate <- function(label) paste("on", place(min(row(events)[events %in% match(label, labels)])))
  check_no_totals(coded, place)
  free <- !labels %in% names(spec$recode)
  number <- grepl("^[0-9]+$", labels)
  slip <- free & !number & (!grepl("^[\\p{L}\\p{N}]", labels, perl = TRUE) |
    grepl("[0-9]|^[Oo]$", labels) & sum(counts[number]) > sum(counts) / 2)
  if (any(slip)) {
    label <- labels[slip][[1L]]
    abort(
      "data", "The event `", shorten(label), "` ", locate(label), " is unlike the others. Mend it, or say ",
      "what it stands for, as in ", as_advice(recode = c(spec$recode, stats::setNames(0, label))), "."
    )
  }
  merged <- merge_spellings(labels[free], counts[free], spec, locate)
  if (identical(merged, labels[free])) coded else recode_events(coded, stats::setNames(merged, labels[free]))
}

#' Refuse a last row that adds up the others
#' @param coded Coded events.
#' @param place Function from a row to its name in a message.
#' @noRd
check_no_totals <- function(coded, place) {
  events <- coded$events
  n <- nrow(events)
  if (n < 4L || length(coded$event_labels) < 3L || !all(grepl("^[0-9]+$", coded$event_labels))) {
    return(invisible())
  }
  values <- as.double(coded$event_labels)
  last <- values[events[n, ] + 1L]
  differs <- function(j) !isTRUE(last[[j]] == sum(values[events[-n, j] + 1L], na.rm = TRUE))
  if (is.null(Find(differs, seq_along(last))) && max(events[n, ]) > max(events[-n, ], 0L, na.rm = TRUE)) {
    found <- paste0("The events on ", place(n), ", ", listed(last, 4L))
    abort("data", found, ", are the totals of their columns. Delete that row.")
  }
}
