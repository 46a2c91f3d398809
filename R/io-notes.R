# Notes: what `write_histories()` adds to a file so that it reads back whole.
# Users keep such files, so the notes are a format, with a version.
#
# They are words separated by spaces, in entries separated by "|"; the first word
# of an entry is its key. In R they are a list with:
#   times, labels   of the occasions
#   events, codes   the labels of the events, and how each is written
#   has             which of "id" and "age" are written, which of the flags "m_array" and
#                   "gaps_kept" are set, the unit of time if one was given, and the layout if it is
#                   "known_fate" or "nest"
#   pairs           NULL, or for LDLD the event of death and the number of pairs
#   covariates      a list of `kind`, `name`, `type`, `levels` and, for a covariate
#                   of occasions or of groups, its `values` as text

notes_version <- 1L
notes_keys <- c("version", "times", "labels", "events", "codes", "has", "pairs")
notes_prefix <- "multievent: "
notes_column <- "multievent_notes"

#' Write characters as `%` and their bytes
#' @param x Character vector.
#' @param unsafe Regular expression for one character to write so.
#' @return Character vector.
#' @noRd
percent_encode <- function(x, unsafe) {
  replace_matches(valid_text(x), unsafe, function(one) paste0("%", upper_case(charToRaw(one)), collapse = ""))
}

#' Replace each match of a pattern by what a function makes of it
#' @param x Character vector.
#' @param pattern Regular expression.
#' @param f Function from a string to a string.
#' @return Character vector.
#' @noRd
replace_matches <- function(x, pattern, f) {
  at <- which(grepl(pattern, x, perl = TRUE))
  found <- gregexpr(pattern, x[at], perl = TRUE)
  regmatches(x[at], found) <- lapply(regmatches(x[at], found), vapply, f, "")
  x
}

#' Write any text as single words
#' @param x Character vector.
#' @return Words of plain ASCII, which can end neither a comment nor a statement.
#' @noRd
encode_words <- function(x) {
  by_value(x, function(text) {
    words <- percent_encode(text, "[^A-Za-z0-9_.:+-]")
    words[words %in% ""] <- "%empty"
    words[is.na(words)] <- "%NA"
    words
  })
}

#' Undo `encode_words()`
#' @param words Character vector from `encode_words()`.
#' @return Character vector.
#' @noRd
decode_words <- function(words) {
  decode <- function(run) iconv(utils::URLdecode(run), "UTF-8", "UTF-8", sub = "byte")
  x <- by_value(words, replace_matches, "(%(?!00)[0-9A-F]{2})+", decode)
  x[words == "%empty"] <- ""
  x[words == "%NA"] <- NA
  x
}

#' Write notes as words
#' @param notes Notes.
#' @return Character vector of words.
#' @noRd
notes_words <- function(notes) {
  entry <- function(key, values) c(key, encode_words(as.character(values)), "|")
  covariates <- lapply(notes$covariates, function(x) {
    entry("covariate", c(x$kind, x$name, x$type, length(x$levels), x$levels, x$values))
  })
  notes$version <- notes_version
  unlist(c(Map(entry, notes_keys, notes[notes_keys]), covariates), use.names = FALSE)
}

#' Read notes from their words, and refuse damaged ones
#' @param words Character vector from `notes_words()`.
#' @return Notes.
#' @noRd
parse_notes <- function(words) {
  ends <- words == "|"
  entries <- unname(split(words[!ends], cumsum(ends)[!ends]))
  keys <- vapply(entries, `[[`, "", 1L)
  entries <- lapply(entries, function(entry) decode_words(entry[-1L]))
  notes <- stats::setNames(entries, keys)[notes_keys]
  version <- strtoi(notes[[1L]][1L], 10L)
  if (isTRUE(version > notes_version)) {
    abort("file", "The file was written by a newer release of multievent. Update the package to read it.")
  }
  notes$covariates <- lapply(entries[keys == "covariate"], parse_covariate_note)
  k <- length(notes$labels)
  sound <- c(
    version %in% notes_version, notes_keys %in% keys, keys %in% c(notes_keys, "covariate"), k > 0L,
    ends[length(ends)], length(notes$times) == k, is_label_set(notes$labels, k), notes$events[1L] %in% "0",
    is_label_set(notes$events, length(notes$codes)), is_label_set(notes$codes, length(notes$events)),
    notes$has %in% c("id", "age", "m_array", "gaps_kept", names(unit_days), fate_formats),
    length(notes$pairs) == 0L || (notes$pairs[1L] %in% notes$events && notes$pairs[2L] %in% (k - 0:1))
  )
  check_notes(all(sound), "They are damaged.")
  notes
}

#' Read the entry of one covariate
#' @param entry Character vector: the words after the key.
#' @return List: one of the `covariates` of notes.
#' @noRd
parse_covariate_note <- function(entry) {
  n <- strtoi(entry[4L], 10L)
  types <- c("double", "integer", "logical", "character", "factor", "ordered", "Date")
  sound <- entry[1L] %in% c("animal", "group", "occasion", "varying") && !entry[2L] %in% c("", NA) &&
    entry[3L] %in% types && isTRUE(n >= 0L && n <= length(entry) - 4L)
  check_notes(sound, "They are damaged.")
  levels <- entry[4L + seq_len(n)]
  list(kind = entry[1L], name = entry[2L], type = entry[3L], levels = levels, values = entry[-(1:(4L + n))])
}

#' Refuse a file that its notes no longer describe
#' @param fit Flag: do they?
#' @param ... The cause, if not.
#' @noRd
check_notes <- function(fit, ...) {
  advice <- paste0(" To read it as any other file, delete what starts with `", trimws(notes_prefix), "`.")
  if (!fit) abort("file", "The notes that write_histories() left in the file do not fit it. ", ..., advice)
}

#' The columns of a written file
#' @param notes Notes.
#' @return List of distinct names: `id`, `events`, `freq`, `age`, and `covariates`, a
#'   list with none, one or one per occasion for each.
#' @noRd
written_columns <- function(notes) {
  covariates <- lapply(notes$covariates, function(x) {
    switch(x$kind, animal = x$name, varying = paste0(x$name, "_", notes$labels), character())
  })
  parts <- list(
    notes = notes_column, id = intersect("id", notes$has), events = paste0("t_", notes$labels), freq = "freq",
    age = rep("initial_age", "age" %in% notes$has), covariates = covariates
  )
  utils::relist(make.unique(unlist(parts, use.names = FALSE), "_"), parts)[-1L]
}
