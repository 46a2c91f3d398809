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
  text <- decode_text(bytes, options$encoding)
  rm(bytes)
  if (!is.null(options$skip)) text <- blank_first_lines(text, options$skip)
  kind <- text_kind(first_lines(text, sniffed_lines), path)
  find_head <- function(start) table_head(start, options)
  parsed <- switch(kind,
    inp = inp_statements(text),
    headed = headed_grid(text, options),
    commented = text_grid(strip_comments(text), options$sep, find_head),
    table = text_grid(text, options$sep, find_head)
  )
  rm(text)
  switch(kind,
    inp = inp_histories(parsed, options),
    headed = headed_histories(parsed, options),
    table_histories(grid_table(parsed), options)
  )
}

#' @param lines Character vector: the start of a file.
#' @param path String.
#' @return "inp", "headed", "table", or "commented" for a table with comments.
#' @noRd
text_kind <- function(lines, path) {
  bare <- gsub(short_comment, " ", blank_long_comments(lines, strict = FALSE), perl = TRUE)
  bare <- utils::head(bare[has_content(bare)], 200L)
  commented <- any(grepl("^\\s*/\\*", lines, perl = TRUE))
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
  headed <- is_headed_line(paste(filled_cells(grid, 1L), collapse = " "))
  grid$head <- if (headed) headed_head(grid) else table_head(grid, options)
  grid <- table_rows(grid, which(grid$line > grid$head$line))
  if (length(grid$line) == 0L) abort("file", "There are no records below the header.")
  if (headed) headed_histories(grid, options) else table_histories(grid_table(grid), options)
}

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
table_histories <- function(table, options) {
  if (!table$typed && notes_column %in% names(table$columns)) {
    notes <- usable_notes(table$columns[[notes_column]], options)
    if (!any(startsWith(table$columns[[notes_column]], notes_prefix))) {
      warn("file", "The column `", notes_column, "` has lost its notes, so times and levels may differ.")
    }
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
  clues <- c(
    marray = given("release", "released", "encounter"), records = given("date", "breaks"),
    wide = holds("history"), marray = holds("released") & !holds("id") | holds("never"),
    wide = given("columns") | !holds("date")
  )
  if (any(clues)) {
    return(names(clues)[clues][[1L]])
  }
  if (has_row_per_encounter(table, options)) "records" else "wide"
}

#' @param table A table with a column of dates or years.
#' @param options List: the arguments of `read_histories()`.
#' @return Flag: do animals recur, with no columns of occasions beside them?
#' @noRd
has_row_per_encounter <- function(table, options) {
  id <- role_column(table, "id", options, first = TRUE)
  event <- role_column(table, "event", options, first = TRUE)
  if (is.null(id)) {
    return(!is.null(event) && !any(grepl("[0-9]", names(table$columns))))
  }
  recurs <- anyDuplicated(table$columns[[id]]) > 0L || !is.null(options$event) || !is.null(options$dead) ||
    (!is.null(event) && length(table$columns) == 3L)
  recurs && is.null(suppressMessages(numbered_event_columns(table, names(table$columns))))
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
