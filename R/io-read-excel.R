# From a sheet of an Excel workbook to a grid (see io-read-cells.R).

#' Recognise a workbook by its first bytes
#' @param bytes Raw vector: a file.
#' @return "xlsx", "xls", or `NULL` if it is no workbook.
#' @noRd
workbook_kind <- function(bytes) {
  marks <- list(xlsx = c(0x50, 0x4b, 3, 4), xls = c(0xd0, 0xcf, 0x11, 0xe0))
  Find(function(kind) starts_with_bytes(bytes, marks[[kind]]), names(marks))
}

#' Read one sheet of a workbook
#' @param path String.
#' @param kind String: "xlsx" or "xls".
#' @param sheet The argument.
#' @return A grid.
#' @noRd
excel_grid <- function(path, kind, sheet) {
  check_installed("readxl", "to read Excel workbooks")
  # readxl goes by the extension, and some of its versions fail on accents in a path.
  copy <- tempfile(fileext = paste0(".", kind))
  on.exit(unlink(copy))
  file.copy(path, copy, copy.mode = FALSE)
  sheet <- choose_sheet(copy, sheet)
  cells <- sheet_cells(copy, sheet, range = readxl::cell_limits(c(1L, 1L), c(NA, NA)))
  columns <- lapply(unname(as.list(cells)), excel_text)
  line <- which(Reduce(`|`, lapply(columns, nzchar), FALSE))
  if (length(line) == 0L) abort("file", "The sheet `", sheet, "` is empty.")
  list(columns = lapply(columns, `[`, line), width = rep(length(cells), length(line)), line = line, sep = "")
}

#' Call readxl, whose failure becomes a classed error
#' @param code Code.
#' @return Its value.
#' @noRd
with_readxl <- function(code) {
  with_file_errors(code, "This cannot be read as an Excel workbook; save it as CSV. ")
}

#' Read the cells of a sheet, each with its own type
#' @param path,sheet Strings.
#' @param ... Passed to `readxl::read_excel()`.
#' @return Data frame of lists.
#' @noRd
sheet_cells <- function(path, sheet, ...) {
  with_readxl(readxl::read_excel(
    path, sheet, col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal", ...
  ))
}

#' Choose the sheet to read
#' @param path String: a workbook.
#' @param sheet The argument.
#' @return String: the sheet asked for, or the only one that is not empty.
#' @noRd
choose_sheet <- function(path, sheet) {
  sheets <- with_readxl(readxl::excel_sheets(path))
  if (is.null(sheet) && length(sheets) > 1L) {
    used <- Filter(function(name) ncol(sheet_cells(path, name, n_max = 1L)) > 0L, sheets)
    if (length(used) > 1L) abort("file", "Choose among the sheets ", listed(used, 20L), " with `sheet`.")
    sheet <- c(used, sheets)[[1L]]
  }
  sheet <- sheet %||% 1L
  at <- match(lower_case(sheet), if (is.numeric(sheet)) seq_along(sheets) else lower_case(sheets))
  if (length(at) != 1L || is.na(at)) abort("argument", "`sheet` must be one of ", listed(sheets, 20L), ".")
  sheets[[at]]
}

#' Write a column of a sheet as text
#' @param cells List: a column, each cell of its own type.
#' @return Character vector, with dates as year-month-day.
#' @noRd
excel_text <- function(cells) {
  type <- vapply(cells, typeof, "")
  number <- which(type == "double")
  is_date <- vapply(cells[number], is.object, NA)
  values <- as.double(unlist(cells[number]))
  text <- character(length(cells))
  text[number[!is_date]] <- by_value(values[!is_date], plain_text)
  text[number[is_date]] <- by_value(values[is_date] %/% 86400, function(x) format(.Date(x)))
  for (other in c("character", "logical")) text[type == other] <- as.character(unlist(cells[type == other]))
  text[is.na(text)] <- ""
  odd <- which(grepl("[^ -~]", text, perl = TRUE, useBytes = TRUE))
  text[odd] <- tidy_characters(enc2utf8(text[odd]), odd)
  by_value(text, trim_blanks)
}
