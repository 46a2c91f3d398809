# Events as users write them, turned into integer codes and their labels.
# "Coded events" are a list of `events` (integer matrix) and `event_labels`.

unsampled_marks <- c(".", "NA")

#' Refuse a study of impossible size
#' @param n,k Numbers of records and of occasions.
#' @noRd
check_histories_size <- function(n, k) {
  if (k > max_occasions) {
    abort("limit", "The histories have ", k, " occasions; the limit is ", max_occasions, ".")
  }
  if (n == 0L) abort("data", "There are no histories.")
  if (k == 0L) abort("data", "The histories have no occasions.")
  if (as.double(n) * k > .Machine$integer.max) {
    abort("limit", "The limit on records times occasions is ", .Machine$integer.max, ".")
  }
}

#' Refuse one cell of a matrix of events
#' @param x Matrix.
#' @param bad Logical matrix or vector, `TRUE` at the faulty cells.
#' @param place Function from a row to its name in a message.
#' @param rule String: what was expected.
#' @noRd
abort_event <- function(x, bad, place, rule) {
  cells <- arrayInd(which(bad), dim(x))
  cell <- cells[which.min(cells[, 1L]), , drop = FALSE]
  abort("data", "The event of ", place(cell[1L]), " at occasion ", cell[2L], " is `", x[cell], "`. ", rule)
}

#' Code a matrix of events
#' @param x Matrix of numbers, flags or text.
#' @param place Function from a row to its name in a message.
#' @return Coded events.
#' @noRd
code_event_matrix <- function(x, place) {
  check_histories_size(nrow(x), ncol(x))
  if (is.character(x)) {
    return(code_event_text(x, place))
  }
  if (!is.numeric(x) && !is.logical(x)) {
    abort("argument", "A matrix of events must hold numbers or text, not ", typeof(x), " values.")
  }
  top <- max(x[which.max(x)], 0L)
  if (min(x[which.min(x)], 0L) < 0 || top > .Machine$integer.max || !is_whole(x)) {
    bad <- x < 0 | x > .Machine$integer.max | x != round(x)
    abort_event(x, bad, place, "Events are whole numbers from 0, or text; NA is an occasion not sampled.")
  }
  if (!is.integer(x) || length(attributes(x)) > 1L) x <- matrix(as.integer(x), nrow(x))
  codes <- if (top <= 9L) 0:top else sort(unique(c(0L, x)))
  if (length(codes) != top + 1) x[] <- match(x, codes) - 1L
  list(events = x, event_labels = as.character(codes))
}

#' Are all known values whole?
#' @param x Numeric or logical vector.
#' @return Flag.
#' @noRd
is_whole <- function(x) !is.double(x) || all(x == trunc(x), na.rm = TRUE)

#' Code a matrix of text
#' @inheritParams code_event_matrix
#' @return Coded events.
#' @noRd
code_event_text <- function(x, place) {
  distinct <- unique(as.vector(x))
  at <- array(match(x, distinct), dim(x))
  text <- clean_event_labels(distinct)
  blank <- text %in% ""
  if (any(blank)) abort_event(x, blank[at], place, "Write 0 for not seen, and `.` for not sampled.")
  number <- grepl("^[-+]?[0-9]*[.,]?[0-9]+$", text) & grepl("[^0-9]", text)
  if (any(number)) abort_event(x, number[at], place, "Events are whole numbers from 0, or text.")
  coded_events(at, text)
}

#' Give each event one spelling: ` 01` and `1.0` are `1`
#' @param text Character vector.
#' @return Character vector, `NA` for "not sampled".
#' @noRd
clean_event_labels <- function(text) {
  text <- trim_blanks(valid_text(text))
  power <- grepl("^[0-9]([.,][0-9]*)?[eE]([-+][0-9]+|0+)$", text)
  text[power] <- sprintf("%.15g", as.double(chartr(",", ".", text[power])))
  text <- sub("^0*([0-9]+)([.,]0+)?$", "\\1", text)
  text[text %in% unsampled_marks] <- NA
  text
}

#' Order labels: numbers by value, then the rest as in the C locale
#'
#' Single digits are listed up to the highest, so that they equal their codes.
#' @param labels Character vector, maybe with repeats and `NA`.
#' @return Character vector that starts with `"0"`.
#' @noRd
order_event_labels <- function(labels) {
  labels <- unique(c("0", labels[!is.na(labels)]))
  is_digits <- grepl("^[0-9]+$", labels)
  numbers <- labels[is_digits][order(as.double(labels[is_digits]))]
  if (all(is_digits) && all(nchar(numbers) == 1L)) numbers <- as.character(0:max(as.integer(numbers)))
  c(numbers, sort(labels[!is_digits], method = "radix"))
}

#' Code events that are given as positions in a list of spellings
#' @param at Integer matrix, `NA` where not sampled.
#' @param text Character vector of clean labels, maybe with repeats and `NA`.
#' @return Coded events.
#' @noRd
coded_events <- function(at, text) {
  labels <- order_event_labels(text)
  list(events = `dim<-`((match(text, labels) - 1L)[at], dim(at)), event_labels = labels)
}

#' Code whole histories
#' @param x Character vector of histories, one character per occasion.
#' @param place Function from a row to its name in a message.
#' @return Coded events.
#' @noRd
code_event_strings <- function(x, place) {
  if (length(x) == 0L) abort("data", "There are no histories.")
  if (anyNA(x)) abort("data", "The history of ", place(which(is.na(x))[[1L]]), " is missing.")
  lettered <- which(grepl("[^0-9]", x, perl = TRUE, useBytes = TRUE))
  odd <- lettered[grepl("[^0-9A-Za-z.]", x[lettered], perl = TRUE, useBytes = TRUE)]
  if (length(odd) > 0L) {
    return(code_odd_strings(x, odd, place))
  }
  width <- nchar(x, "bytes")
  check_history_widths(x, width, place)
  k <- width[[1L]]
  check_histories_size(length(x), k)
  # Each string is written with a zero at its end; those fill the last column.
  bytes <- t(`dim<-`(writeBin(x, raw()), c(k + 1L, length(x))))
  length(bytes) <- length(x) * k
  dim(bytes) <- c(length(x), k)
  if (length(lettered) > 0L) {
    at <- `dim<-`(as.integer(bytes), dim(bytes))
    text <- replace(intToUtf8(1:127, multiple = TRUE), tabulate(at, 127L) == 0L, "0")
    return(coded_events(at, clean_event_labels(text)))
  }
  events <- `dim<-`(as.integer(bytes) - utf8ToInt("0"), dim(bytes))
  list(events = events, event_labels = as.character(0:max(events)))
}

#' Code histories that hold spaces or commas; refuse other signs
#' @param x Character vector of histories.
#' @param odd Integer vector: those with more than digits, letters and dots.
#' @param place Function from a row to its name in a message.
#' @return Coded events.
#' @noRd
code_odd_strings <- function(x, odd, place) {
  bad <- odd[grepl("[^0-9A-Za-z.,\t ]", x[odd], perl = TRUE, useBytes = TRUE)]
  if (length(bad) > 0L) {
    abort(
      "data", "The history of ", place(bad[[1L]]), " is `", shorten(x[[bad[[1L]]]]),
      "`. A history holds digits, letters, and `.` for an occasion not sampled."
    )
  }
  x <- trimws(x)
  apart <- any(grepl("[,\t ]", x))
  if (apart) code_event_lists(x, "[\t ]*,[\t ]*|[\t ]+", place) else code_event_strings(x, place)
}

#' Code histories whose events are set apart
#' @param x Character vector of histories.
#' @param sep Regular expression for what stands between events.
#' @param place Function from a row to its name in a message.
#' @return Coded events.
#' @noRd
code_event_lists <- function(x, sep, place) {
  cells <- strsplit(x, sep)
  check_history_widths(x, lengths(cells), place)
  code_event_matrix(matrix(unlist(cells), length(x), byrow = TRUE), place)
}

#' Refuse histories of unequal length
#' @param x Character vector of histories.
#' @param width Integer vector: the occasions in each.
#' @param place Function from a row to its name in a message.
#' @noRd
check_history_widths <- function(x, width, place) {
  if (all(width == width[[1L]])) {
    return(invisible())
  }
  usual <- if (any(startsWith(x, "0"))) which.max(tabulate(width + 1L)) - 1L else max(width)
  eaten <- usual == max(width) && all(grepl("^[1-9][0-9]*$", x[width < usual]))
  i <- which(width != usual)[[1L]]
  abort(
    "data", "The history of ", place(i), ", `", shorten(x[[i]]), "`, has ", width[[i]],
    " occasions, but others have ", usual, ".",
    if (eaten) " A spreadsheet may have dropped the leading zeros: give `n_occasions` to put them back."
  )
}

#' Make text safe to search and to show
#' @param x Character vector.
#' @return `x` in UTF-8, with bytes that are no text spelt out.
#' @noRd
valid_text <- function(x) {
  odd <- which(grepl("[^ -~]", x, perl = TRUE, useBytes = TRUE))
  native <- odd[Encoding(x[odd]) == "latin1" | (Encoding(x[odd]) == "unknown" & !validUTF8(x[odd]))]
  x[native] <- enc2utf8(x[native])
  x[odd] <- iconv(x[odd], "UTF-8", "UTF-8", sub = "byte")
  # Some builds of iconv() let through codes above the last of Unicode.
  invalid <- odd[!validUTF8(x[odd])]
  x[invalid] <- iconv(x[invalid], "UTF-8", "ASCII", sub = "byte")
  x
}

#' Turn values into text, as a user would type them
#' @param x Atomic vector.
#' @return Character vector, with numbers of up to 15 digits in full.
#' @noRd
plain_text <- function(x) {
  if (is.double(x) && !is.object(x)) replace(sprintf("%.15g", x), is.na(x), NA) else as.character(x)
}

#' Cut a value short for a message
#' @param x Character vector.
#' @param most Integer: characters to keep.
#' @return Character vector.
#' @noRd
shorten <- function(x, most = 70L) {
  x <- valid_text(as.character(x))
  ifelse(!is.na(x) & nchar(x) > most, paste0(substr(x, 1L, most), "..."), x)
}

#' Rename or merge events
#' @param coded Coded events, or histories.
#' @param recode Named vector: its names are present labels, its values new ones.
#' @return `coded`, with other events.
#' @noRd
recode_events <- function(coded, recode) {
  if (!is.atomic(recode) || is.null(names(recode)) || anyDuplicated(names(recode)) || any(recode %in% "")) {
    abort("argument", "`recode` must be a vector with distinct names, such as c(alive = 1, shot = 2).")
  }
  labels <- coded$event_labels
  at <- match(labels, names(recode))
  if (all(is.na(at))) abort("argument", "`recode` names none of the events, which are ", listed(labels), ".")
  text <- ifelse(is.na(at), labels, clean_event_labels(as.character(recode))[at])
  replace(coded, c("events", "event_labels"), coded_events(coded$events + 1L, text))
}

#' Spell out whole histories
#' @param events Integer matrix of codes.
#' @param labels Character vector: the events.
#' @return Character vector: a history per row, with commas if an event has several characters.
#' @noRd
history_strings <- function(events, labels) {
  cells <- event_cells(events, labels, ".")
  do.call(paste, c(cells, sep = if (all(grepl("^[0-9A-Za-z]$", labels))) "" else ","))
}

#' Find when each record was first and last encountered
#' @param events Integer matrix of codes.
#' @return List of integer vectors: the `first` and `last` encounter of each record, or 0.
#' @noRd
encounter_span <- function(events) {
  first <- last <- integer(nrow(events))
  for (j in seq_len(ncol(events))) {
    seen <- which(events[, j] > 0L)
    last[seen] <- j
    first[seen[first[seen] == 0L]] <- j
  }
  list(first = first, last = last)
}

#' Spell out events, occasion by occasion
#' @param events Integer matrix of codes.
#' @param codes Character vector: how each event is written.
#' @param unsampled String: how "not sampled" is.
#' @return List of character vectors.
#' @noRd
event_cells <- function(events, codes, unsampled) {
  lapply(seq_len(ncol(events)), function(j) replace(codes[events[, j] + 1L], is.na(events[, j]), unsampled))
}
