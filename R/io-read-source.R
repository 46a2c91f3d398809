# The three steps of reading: from a source to a table of cells, from that to a specification, and from
# both to histories. Only the second guesses what cells mean.

#' Guess what a table means, say so, and make its histories
#' @param table A table.
#' @param options List of options.
#' @return Histories.
#' @noRd
table_histories <- function(table, options) {
  if (!is.null(table$notes)) {
    return(written_histories(table, options))
  }
  spec <- guess_spec(table, options)
  doubts <- attr(spec, "doubts")
  explained <- function(text) paste(c(text, sprintf("This may be why: %s", doubts)), collapse = " ")
  if (!is.null(attr(spec, "question"))) abort("data", explained(attr(spec, "question")))
  report_spec(table, spec)
  build <- switch(spec$format, records = records_histories, marray = marray_histories, wide_histories)
  data <- tryCatch(build(table, spec), multievent_error_data = function(e) {
    e$message <- explained(conditionMessage(e))
    stop(e)
  })
  for (text in doubts) warn("data", text)
  data
}

#' Read files into a table, and hand it on
#' @param path The argument.
#' @param options List of options.
#' @param use Function of the table and the options.
#' @return Its value.
#' @noRd
with_files <- function(path, options, use) {
  for (one in if (is.character(path) && length(path) > 1L) path else list(path)) check_path(one)
  if (is_number(options$freq) && options$freq != 1) {
    abort("argument", "Give the column of `freq` by its name: with no header, \"V", options$freq, "\".")
  }
  tables <- lapply(path, function(one) naming_file(one, "read", file_table(one, options)))
  naming_file(paste(path, collapse = "`, `"), "read", use(stack_records(tables, basename(path)), options))
}

#' Read data in R as the table of a file would be
#' @param x Data frame, list of data frames, matrix or strings.
#' @inheritParams with_files
#' @return The value of `use`.
#' @noRd
with_frames <- function(x, options, use) {
  for (name in intersect(c(table_options, "encoding", "skip"), given_options(options))) {
    abort("argument", "`", name, "` is for files, and read_histories().")
  }
  if (is.atomic(x) && !is.null(x)) {
    described <- setdiff(given_options(options), c(history_options, "unseen"))
    events_only <- !is.matrix(x) || options$format %in% c("plain", paired_formats) || length(described) == 0L
    ids <- rownames(x)
    x <- if (is.matrix(x)) as.data.frame(x, stringsAsFactors = FALSE) else data.frame(ch = unname(x))
    if (events_only) options$columns <- options$columns %||% seq_along(x)
    if (events_only && length(ids) > 1L) options$id <- options$id %||% ids
  }
  frames <- if (is.data.frame(x)) list(x) else x
  if (any(!is.list(frames), length(frames) == 0L) || !all(vapply(frames, is.data.frame, NA))) {
    abort("argument", "`x` must be a matrix, a data frame or a list of them, strings or histories.")
  }
  sources <- names(frames) %||% paste("table", seq_along(frames))
  use(stack_records(lapply(frames, frame_table), sources), options)
}

#' Read one file of any kind into a table
#' @param path String.
#' @param options List of options.
#' @return A table.
#' @noRd
file_table <- function(path, options) {
  bytes <- read_bytes(path)
  workbook <- workbook_kind(bytes)
  if (!is.null(workbook)) {
    return(sheet_table(excel_grid(path, workbook, options$sheet), options))
  }
  if (!is.null(options$sheet)) abort("argument", "`sheet` has no meaning for a text file.")
  text <- blank_first_lines(decode_text(bytes, options$encoding), options$skip %||% 0L)
  rm(bytes)
  delimited <- function(text) {
    take_notes(grid_table(text_grid(text, options$sep, function(top) table_head(top, options))), options)
  }
  switch(text_kind(first_lines(text, 5000L), path),
    inp = inp_table(split_comments(text), options),
    headed = headed_table(headed_grid(split_comments(text), options), options),
    biomeco = biomeco_table(text),
    commented = delimited(split_comments(text)$text),
    delimited(text)
  )
}

#' Tell the kinds of text file apart by their contents
#' @param lines Character vector: the start of a file.
#' @param path String.
#' @return "inp", "headed", "biomeco", "table", or "commented" for a table with comments.
#' @noRd
text_kind <- function(lines, path) {
  bare <- first_lines(split_comments(paste(c(lines, ""), collapse = "\n"), strict = FALSE)$text, -1L)
  bare <- utils::head(bare[has_content(bare)], 200L)
  commented <- any(grepl("^\\s*/\\*", lines, perl = TRUE))
  kinds <- c(
    headed = any(is_headed_line(utils::head(bare, 5L))), biomeco = is_biomeco_text(bare),
    inp = if (length(bare) == 0L) commented else is_inp_text(bare, path), commented = commented, table = TRUE
  )
  names(which(kinds))[[1L]]
}

#' Lay out a sheet of a workbook as a table
#' @param grid A grid from a workbook.
#' @inheritParams file_table
#' @return A table.
#' @noRd
sheet_table <- function(grid, options) {
  grid <- table_rows(grid, which(grid$line > (options$skip %||% 0L)))
  if (length(grid$line) == 0L) abort("file", "`skip` leaves no rows.")
  headed <- is_headed_line(row_text(grid, 1L))
  grid$head <- if (headed) headed_head(grid) else table_head(grid, options)
  grid <- table_rows(grid, which(grid$line > grid$head$line))
  if (length(grid$line) == 0L) abort("file", "There are no records below the header.")
  if (headed) headed_table(grid, options) else take_notes(grid_table(grid), options)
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

#' Refuse anything but the name of one file
#' @param path The argument.
#' @noRd
check_path <- function(path) {
  if (is.null(named_column(path)) || path == "") {
    abort(
      "argument", "`path` must be the name of one file.",
      if (is.list(path) || is.matrix(path)) " For data that are already in R, use as_histories()."
    )
  }
}
