# Files that `write_histories()` wrote, read back with the help of their notes.

#' Take the notes out of their column
#' @param table A table from delimited text or a workbook.
#' @param spec A specification.
#' @return The table, with any `notes`.
#' @noRd
take_notes <- function(table, spec) {
  text <- table$columns[[notes_column]]
  if (!is.null(text) && !any(startsWith(text, notes_prefix))) {
    warn("file", "The column `", notes_column, "` has lost its notes, so times and levels may differ.")
  }
  table$columns[[notes_column]] <- NULL
  table$notes <- usable_notes(as.character(text), spec)
  table
}

#' Find a file's notes, unless the arguments overrule them
#' @param text Character vector: comments or cells, of which some may be notes.
#' @param spec A specification.
#' @return Notes, or `NULL` if there are none or the user describes the file instead.
#' @noRd
usable_notes <- function(text, spec) {
  text <- text[which(startsWith(text, notes_prefix))]
  if (length(text) == 0L) {
    return(NULL)
  }
  notes <- parse_notes(unlist(strsplit(substring(text, nchar(notes_prefix) + 1L, nchar(text)), " +")))
  given <- setdiff(given_options(spec), c(amending_options, table_options, "format", "encoding", "skip"))
  format <- c(intersect(notes$has, fate_formats), if (length(notes$pairs) > 0L) "ldld", "plain")[[1L]]
  if (!spec$format %in% c("auto", format)) given <- "format"
  if (length(given) == 0L) {
    return(notes)
  }
  inform_data(
    "Since `", given[[1L]], "` was given, the notes that write_histories() left in the file were not used."
  )
  NULL
}

#' Make histories of a file that has notes
#' @param table A table with `notes`.
#' @param spec A specification.
#' @return Histories.
#' @noRd
written_histories <- function(table, spec) {
  notes <- table$notes
  columns <- written_columns(notes)
  decode <- if (identical(table$kind, "inp")) decode_written_inp else decode_written_table
  table <- decode(table, columns, spec)
  read <- function(name, note) typed_values(table$columns[[name]], note, table, name)
  numbers <- function(name) if (length(name) > 0L) read(name, list(type = "double"))
  values <- Map(function(note, names) {
    switch(note$kind,
      animal = read(names, note),
      varying = do.call(cbind, lapply(names, read, note = note)),
      occasion = typed_values(note$values, note),
      group = typed_values(note$values, note)[table$group]
    )
  }, notes$covariates, columns$covariates)
  names(values) <- vapply(notes$covariates, `[[`, "", "name")
  kinds <- vapply(notes$covariates, `[[`, "", "kind")
  freq <- numbers(columns$freq)
  given <- list(
    freq = freq, removed = (1 / freq < 0) %in% TRUE, age = numbers(columns$age),
    id = if (length(columns$id) > 0L) table$columns[[columns$id]],
    times = typed_values(notes$times, list(type = "double")), labels = notes$labels,
    animals = c(values[kinds %in% c("animal", "group")], table$added), varying = values[kinds == "varying"],
    occasions = values[kinds == "occasion"], drop_unseen = spec$drop_unseen, key = FALSE
  )
  data <- plain_histories(list(events = table$events, event_labels = notes$events))
  data <- amend_histories(data, given, table_place(table))
  data$unit <- intersect(notes$has, names(unit_days))[1L]
  data$m_array <- "m_array" %in% notes$has
  data$gaps_kept <- "gaps_kept" %in% notes$has
  amend_histories(data, spec[amending_options])
}

#' Undo the encoding of a CSV or headed file
#' @param columns List from `written_columns()`.
#' @inheritParams written_histories
#' @return The table, whose `columns` are text with `NA` where missing. It also has the matrix of `events`,
#'   and the covariates that were `added` to the file.
#' @noRd
decode_written_table <- function(table, columns, spec) {
  codes <- table$notes$codes
  decode <- function(x) by_value(x, function(text) replace(decode_words(sub("^'", "", text)), text == "", NA))
  names(table$columns) <- decode(names(table$columns))
  absent <- setdiff(unlist(columns), names(table$columns))
  check_notes(length(absent) == 0L, "The column `", absent[1L], "` is missing.")
  added <- setdiff(names(table$columns), unlist(columns))
  check_notes(!any(startsWith(added, "t_")), "The column `", added[startsWith(added, "t_")][1L], "` is new.")
  texts <- c(columns$id, unlist(columns$covariates))
  table$columns[texts] <- lapply(table$columns[texts], decode)
  table$events <- do.call(cbind, lapply(columns$events, function(name) {
    events <- by_value(table$columns[[name]], function(text) match(decode(text), codes)) - 1L
    unknown <- is.na(events) & !table$columns[[name]] %in% unsampled_marks
    check_cells(table, name, unknown, ", which is none of the events ", listed(codes), ".")
    events
  }))
  table$added <- lapply(stats::setNames(nm = added), column_covariate, table = table, spec = spec)
  table
}

#' Undo the encoding of a .inp file, in which a row has a count for each group
#' @inheritParams decode_written_table
#' @return As `decode_written_table()`, with a row per record and its `group`.
#' @noRd
decode_written_inp <- function(table, columns, spec) {
  notes <- table$notes
  id <- table$columns[[comment_column]]
  cells <- table$columns[names(table$columns) != comment_column]
  covariates <- c(columns$age, unlist(columns$covariates))
  n_groups <- max(1L, vapply(notes$covariates, function(x) (x$kind == "group") * length(x$values), 0L))
  nest <- "nest" %in% notes$has
  at_counts <- if (nest) 5L else 1L + seq_len(n_groups)
  width <- max(at_counts) + length(covariates)
  check_notes(length(cells) == width, "Line ", table$line[[1L]], " should have ", width, " values.")
  check_notes(length(columns$id) == 0L || !is.null(id), "Each record should have its id in a comment.")
  coded <- layout_events(table)
  counts <- do.call(rbind, cells[at_counts])
  kept <- counted_cells(counts != "0" | nrow(counts) == 1L)
  rows <- kept[, 2L]
  table$events <- restore_events(coded, notes, table_place(table))[rows, , drop = FALSE]
  table$group <- if (nest) statement_groups(table, "nest survival", n_groups) else kept[, 1L]
  table$columns <- stats::setNames(cells[-seq_len(max(at_counts))], covariates)
  table <- table_rows(table, rows)
  lost <- which(coded$removed[rows] %in% TRUE)
  table$columns[[columns$freq]] <- replace(counts[kept], lost, sub("^-?", "-", counts[kept][lost]))
  if (length(columns$id) > 0L) table$columns[[columns$id]] <- decode_words(id[rows])
  for (j in seq_along(notes$covariates)) {
    names <- columns$covariates[[j]]
    table$columns[names] <- lapply(names, inp_cell_text, table, notes$covariates[[j]])
  }
  table
}

#' Read the events of a .inp file in the layout that its notes name
#' @inheritParams written_histories
#' @return Coded events; for known fates, with the animals that were `removed`.
#' @noRd
layout_events <- function(table) {
  k <- length(table$notes$labels)
  if ("nest" %in% table$notes$has) {
    names(table$columns)[1:4] <- nest_columns
    fates <- nest_fates(table, list(columns = nest_columns, decimal = "."))
    check_notes(max(fates$checked) <= k, "A nest was checked after the last day.")
    return(followed_events(fates, k, NA))
  }
  coded <- code_event_strings(table$columns[[1L]], table_place(table))
  if ("known_fate" %in% table$notes$has) {
    coded <- suppressMessages(split_spells(known_fate_histories(coded, table_place(table))))
    check_notes(nrow(coded$events) == length(table$line), "An animal is followed again after a break.")
  }
  coded
}

#' Give events the codes that they had before they were written, joining any live-dead pairs
#' @param coded Coded events, as a .inp file holds them.
#' @param notes Notes.
#' @param place Function from a row to its name in a message.
#' @return Integer matrix.
#' @noRd
restore_events <- function(coded, notes, place) {
  k <- length(notes$labels)
  paired <- length(notes$pairs) > 0L
  written <- coded$events
  width <- if (paired) 2L * as.integer(notes$pairs[[2L]]) else k
  check_notes(ncol(written) == width, "The history of ", place(1L), " should have ", width, " characters.")
  if (paired) written <- cbind(written[, c(TRUE, FALSE), drop = FALSE], 0L)[, seq_len(k), drop = FALSE]
  events <- matrix((match(coded$event_labels, notes$codes) - 1L)[written + 1L], nrow(written))
  new <- which(is.na(events) & !is.na(written))[1L]
  event <- coded$event_labels[written[new] + 1L]
  check_notes(is.na(new), "The event `", event, "` on ", place(row(events)[new]), " is new.")
  if (paired) {
    dead <- cbind(0L, coded$events[, c(FALSE, TRUE), drop = FALSE])
    check_notes(!any(is_sighting(dead[, -seq_len(k)])), "A death comes after the last occasion.")
    dead <- dead[, seq_len(k), drop = FALSE]
    events[is.na(dead) & events %in% 0L] <- NA
    events[which(dead > 0L)] <- match(notes$pairs[[1L]], notes$events) - 1L
  }
  events
}

#' Spell out a covariate that a .inp file holds as numbers
#' @param name String: a column of numbers, which stand for levels if there are any.
#' @param table A table.
#' @param note List: its covariate in the notes.
#' @return Character vector.
#' @noRd
inp_cell_text <- function(name, table, note) {
  x <- table$columns[[name]]
  text <- switch(note$type,
    double = x,
    integer = x,
    logical = c("FALSE", "TRUE")[match(x, 0:1)],
    Date = format(.Date(strtoi(x, 10L))),
    note$levels[match(x, seq_along(note$levels))]
  )
  check_cells(table, name, is.na(text) & x != ".", ", which stands for none of its values.")
  replace(text, x == ".", NA)
}

#' Give text the type that the notes record for it
#' @param text Character vector, `NA` where missing.
#' @param note List: the `type` and `levels` of a covariate.
#' @param table,name The table and the column that `text` comes from; `NULL` for the notes.
#' @return Vector of that type.
#' @noRd
typed_values <- function(text, note, table = NULL, name = NULL) {
  number <- function() suppressWarnings(as.double(chartr(",", ".", text)))
  values <- switch(note$type,
    double = number(),
    integer = suppressWarnings(as.integer(ifelse(number() %% 1 == 0, number(), NA))),
    logical = as.logical(text),
    character = text,
    Date = iso_dates(text, "^[0-9]{1,4}-[0-9]{2}-[0-9]{2}$"),
    factor(text, unique(c(note$levels, text[!is.na(text)])), ordered = note$type == "ordered")
  )
  bad <- is.na(values) & !text %in% c(NA, "NaN", "NA")
  if (!is.null(table)) check_cells(table, name, bad, ", but it was written with ", note$type, " values.")
  check_notes(!any(bad), "They hold `", shorten(text[bad][1L]), "` for a ", note$type, " value.")
  values
}
