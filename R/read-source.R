# Which reader a file or a table goes to.

sniffed_lines <- 5000L

#' @param path String.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
file_histories <- function(path, options) {
  bytes <- read_bytes(path)
  workbook <- workbook_kind(bytes)
  if (!is.null(workbook)) {
    return(sheet_histories(excel_grid(path, workbook, options$sheet), options))
  }
  if (!is.null(options$sheet)) abort("argument", "`sheet` has no meaning for a text file.")
  lines <- decode_lines(bytes, options$encoding)
  rm(bytes)
  if (!is.null(options$skip)) lines[seq_len(min(options$skip, length(lines)))] <- ""
  kind <- text_kind(lines, path)
  if (kind == "inp") {
    return(inp_histories(lines, options))
  }
  if (kind == "headed") {
    return(headed_histories(lines, options))
  }
  if (kind == "commented") lines <- strip_comments(lines)$lines
  grid <- text_grid(lines, options$sep)
  rm(lines)
  table <- grid_table(grid, options)
  rm(grid)
  table_histories(table, options)
}

#' @param lines Character vector.
#' @param path String.
#' @return "inp", "headed", "table", or "commented" for a table with comments.
#' @noRd
text_kind <- function(lines, path) {
  start <- utils::head(lines, sniffed_lines)
  bare <- strip_comments(start, strict = FALSE)$lines
  bare <- utils::head(bare[has_content(bare)], 200L)
  commented <- any(grepl("^\\s*/\\*", start, perl = TRUE))
  if (length(bare) == 0L) {
    return(if (commented) "inp" else "table")
  }
  if (is_headed_text(bare)) {
    return("headed")
  }
  if (is_inp_text(bare, path)) "inp" else if (commented) "commented" else "table"
}

#' @param grid A grid from a workbook.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
sheet_histories <- function(grid, options) {
  if (!is.null(options$skip)) grid <- table_rows(grid, which(grid$line > options$skip))
  if (length(grid$line) == 0L) abort("file", "`skip` leaves no rows.")
  if (is_headed_line(paste(filled_cells(grid, 1L), collapse = " "))) {
    return(headed_grid_histories(grid, NULL, options))
  }
  table_histories(grid_table(grid, options), options)
}

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
table_histories <- function(table, options) {
  if (!table$typed && notes_column %in% names(table$columns)) {
    notes <- usable_notes(table$columns[[notes_column]], options)
    table$columns[[notes_column]] <- NULL
    if (!is.null(notes)) {
      return(noted_table_histories(table, notes, options))
    }
  }
  switch(table_kind(table, options),
    marray = marray_histories(table, options),
    records = records_histories(table, options),
    wide = wide_histories(table, options)
  )
}

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return "marray", "records" or "wide".
#' @noRd
table_kind <- function(table, options) {
  if (options$format != "auto") {
    return(if (options$format %in% c("plain", "ldld")) "wide" else options$format)
  }
  given <- function(...) !all(vapply(options[c(...)], is.null, NA))
  keys <- name_keys(names(table$columns))
  holds <- function(role) any(keys %in% column_names[[role]])
  if (given("release", "released", "encounter")) {
    return("marray")
  }
  if (given("date", "breaks")) {
    return("records")
  }
  if (holds("history")) {
    return("wide")
  }
  if (holds("released") && !holds("id") || holds("never")) {
    return("marray")
  }
  is_records <- holds("date") && (holds("id") || given("id", "event")) && !given("columns") &&
    is.null(numbered_event_columns_quietly(table))
  if (is_records) "records" else "wide"
}

#' @param table A table.
#' @return Its columns of occasions, or `NULL` if it has no such family.
#' @noRd
numbered_event_columns_quietly <- function(table) {
  suppressMessages(numbered_event_columns(table, names(table$columns)))
}

#' Name the file in the errors of a reader or a writer
#'
#' A fault in the data of a file is also an error of kind "file".
#' @param path String.
#' @param verb String: "read" or "write".
#' @param code The call to run.
#' @return Its value.
#' @noRd
naming_file <- function(path, verb, code) {
  tryCatch(code, multievent_error = function(e) {
    e$message <- paste0("Cannot ", verb, " `", path, "`. ", conditionMessage(e))
    if (inherits(e, "multievent_error_data")) class(e) <- c("multievent_error_file", class(e))
    stop(e)
  })
}

#' @param path The argument.
#' @return String.
#' @noRd
check_path <- function(path) {
  if (is.null(named_column(path)) || path == "") {
    abort(
      "argument", "`path` must be the name of one file.",
      if (is.data.frame(path) || is.matrix(path)) " For data that are already in R, use as_histories()."
    )
  }
  path
}
