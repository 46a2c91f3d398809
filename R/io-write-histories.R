#' Write capture histories to a file
#'
#' Writes histories for MARK, for E-SURGE or for a spreadsheet, so that a result
#' can be checked elsewhere. [read_histories()] gives back the same histories.
#'
#' @details
#' | `format` | Extension | Layout |
#' |---|---|---|
#' | `"inp"` | `.inp` | MARK: the id as a comment, the history, a frequency per group, then covariates |
#' | `"ldld"` | | The same, with live-dead pairs |
#' | `"known_fate"` | | The same, with pairs in which `00` is "not followed" |
#' | `"nest"` | | MARK's nest survival: three days, the fate and a frequency, group after group |
#' | `"headed"` | `.txt` | E-SURGE: a column `H:` per occasion, `S:`, then `COV:` and `$COV:` |
#' | `"csv"` | `.csv` | UTF-8 with commas: `id`, a column per occasion, `freq`, then covariates |
#'
#' A removal is a negative frequency. Ages at first capture other than 0 are the
#' covariate `initial_age`, and a covariate by animal and occasion takes a column
#' per occasion.
#'
#' MARK needs one character per event and E-SURGE a number, so other events are
#' written as their position among the events. MARK's covariates are numbers, so a
#' factor that forms no group is written as the number of its level. The first
#' comment of a .inp file says what to enter in MARK.
#'
#' What a format has no place for, such as times, levels and covariates of
#' occasions, goes into notes that start with `multievent:`: comments in a .inp or
#' headed file, and one cell of a last column in a CSV file. Other programs need
#' not read them.
#'
#' Text stays text. In a CSV file, text that a spreadsheet would take for a formula,
#' a number or a date starts with an apostrophe. Characters that could end a
#' comment or a cell are written as in a URL, such as `%2A` for `*`.
#'
#' @param x Histories.
#' @param path The file to write.
#' @param format One of those in the table below. By default the
#'   extension of `path` decides.
#' @param ... Not used.
#' @param groups For MARK: the covariates whose combinations form the groups. The
#'   default is all factors and text, if they make at most 50 groups.
#' @param dead For `"ldld"`: the event that means "found dead".
#' @param overwrite Replace the file if it exists?
#' @return `path`, invisibly.
#' @examples
#' birds <- as_histories(
#'   c("1101", "0110", "1011"),
#'   freq = c(4, -1, 2), animals = data.frame(sex = c("F", "M", "F")), times = 2020:2023
#' )
#' path <- tempfile(fileext = ".inp")
#' write_histories(birds, path)
#' writeLines(readLines(path))
#' identical(read_histories(path), birds)
#' unlink(path)
#' @export
write_histories <- function(x, path, format = NULL, ..., groups = NULL, dead = 2, overwrite = FALSE) {
  check_no_dots(...)
  x <- check_histories(x)
  check_path(path)
  format <- written_format(format, path)
  if (!is.null(groups) && format %in% c("headed", "csv")) {
    abort("argument", "`groups` is for MARK's formats only.")
  }
  if (!missing(dead) && format != "ldld") abort("argument", "`dead` is for `format = \"ldld\"` only.")
  naming_file(path, "write", {
    check_destination(path, check_flag(overwrite, "overwrite"))
    lines <- switch(format, headed = headed_lines(x), csv = csv_lines(x), inp_lines(x, format, groups, dead))
    with_file_errors(write_whole_file(lines, path))
  })
  invisible(path)
}

#' Choose the format to write
#' @param format The argument.
#' @param path String.
#' @return String.
#' @noRd
written_format <- function(format, path) {
  if (is.null(format)) {
    format <- unname(c(inp = "inp", txt = "headed", csv = "csv")[lower_case(sub(".*[.]", "", path))])
    if (is.na(format)) abort("argument", "Give `format`, or end `path` in .inp, .txt (for E-SURGE) or .csv.")
  }
  formats <- c("inp", "ldld", fate_formats, "headed", "csv")
  check_choice(if (is.character(format)) lower_case(format), "format", formats)
}

#' Refuse a path that cannot or may not be written
#' @param path String.
#' @param overwrite Flag.
#' @noRd
check_destination <- function(path, overwrite) {
  if (dir.exists(path)) abort("file", "This is a folder, not a file.")
  if (!dir.exists(dirname(path))) abort("file", "There is no folder `", dirname(path), "`.")
  exists <- file.exists(path)
  if (exists && !overwrite) abort("file", "The file exists. Give `overwrite = TRUE` to replace it.")
  if (exists && file.access(path, 2L) != 0L) abort("file", "The file is read-only.")
}

#' Write beside the destination and then rename, so that a failure spoils no file
#' @param lines Character vector in UTF-8.
#' @param path String.
#' @noRd
write_whole_file <- function(lines, path) {
  if (file.exists(path)) path <- normalizePath(path)
  draft <- tempfile("histories", dirname(path))
  on.exit(unlink(draft))
  connection <- file(draft, "wb")
  tryCatch(writeLines(lines, connection, sep = "\r\n", useBytes = TRUE), finally = close(connection))
  if (file.exists(path)) Sys.chmod(draft, file.mode(path), use_umask = FALSE)
  file.rename(draft, path)
}
