# Histories as the lines of an E-SURGE headed file, or of a CSV file.

#' Write histories as a headed file
#' @param data Histories.
#' @return Character vector.
#' @noRd
headed_lines <- function(data) {
  labels <- data$event_labels
  codes <- if (all(grepl("^[0-9]+$", labels))) labels else as.character(seq_along(labels) - 1L)
  report_event_codes(labels, codes)
  if (anyNA(data$events)) {
    warn("data", "Occasions not sampled were written as `.`; E-SURGE needs a number for each.")
  }
  notes <- histories_notes(data, codes)
  columns <- written_columns(notes)
  columns <- c(columns[c("events", "freq", "age")], columns$covariates, columns["id"])
  is_text <- vapply(notes$covariates, function(note) !note$type %in% c("double", "integer"), NA)
  kinds <- c("H:", "S:", "COV:", ifelse(is_text, "$COV:", "COV:"), "$COV:")
  header <- paste0(rep(kinds, lengths(columns)), encode_words(unlist(columns, use.names = FALSE)))
  cells <- c(
    event_cells(data$events, codes, "."), list(frequency_text(data)),
    covariate_cells(data, notes, function(x, note) encode_words(covariate_text(x))),
    if (!is.null(data$id)) list(encode_words(data$id))
  )
  c(paste(header, collapse = " "), comment_lines(notes_words(notes), notes_prefix), do.call(paste, cells))
}

#' Write histories as a CSV file
#' @param data Histories.
#' @return Character vector.
#' @noRd
csv_lines <- function(data) {
  labels <- data$event_labels
  notes <- histories_notes(data, labels)
  write <- function(x, note) {
    text <- covariate_text(x)
    if (note$type %in% c("double", "integer", "logical")) replace(text, is.na(text), "") else csv_text(text)
  }
  header <- c(unlist(written_columns(notes), use.names = FALSE), notes_column)
  cells <- c(
    if (!is.null(data$id)) list(csv_text(data$id)),
    event_cells(data$events, ifelse(grepl("^[0-9]{1,9}$", labels), labels, csv_text(labels)), "NA"),
    list(frequency_text(data)), covariate_cells(data, notes, write),
    list(c(paste0(notes_prefix, paste(notes_words(notes), collapse = " ")), character(nrow(data) - 1L)))
  )
  lines <- c(paste(csv_text(header), collapse = ","), do.call(paste, c(cells, sep = ",")))
  # Without a byte-order mark, Excel does not take a file as UTF-8.
  if (any(grepl("[^ -~]", lines, perl = TRUE, useBytes = TRUE))) lines[[1L]] <- paste0("\ufeff", lines[[1L]])
  lines
}

#' Cells that stay text in a spreadsheet, whichever separator it splits them at
#' @param x Character vector.
#' @return Character vector; "" for `NA`.
#' @noRd
csv_text <- function(x) {
  by_value(x, function(values) {
    unseen <- "[;\\p{C}\\p{M}\u2212\uff01-\uff5e]|(?! )\\p{Z}|^[ `]| $"
    text <- percent_encode(values, paste0(unseen, "|%(?=[0-9A-F]{2}|NA|empty)|/(?=\\*)"))
    months <- paste(month.abb, collapse = "|")
    live <- paste0("^(?i)([-=+@'#($.,0-9]|(true|false|na|n/a)$|(", months, ")[a-z]*[-/ .]?[0-9])")
    guarded <- grepl(live, text, perl = TRUE)
    text[guarded] <- paste0("'", text[guarded])
    text[text %in% ""] <- "%empty"
    quoted <- grepl("[\", |]", text)
    text[quoted] <- paste0("\"", gsub("\"", "\"\"", text[quoted], fixed = TRUE), "\"")
    replace(text, is.na(text), "")
  })
}
