# Where a table starts, and whether its first row names the columns.

#' Find the titles and the header
#' @param grid A grid of the first rows.
#' @param spec A specification.
#' @return The `head` of a grid: the `names` of the columns or `NULL`, and the `line` above the records.
#' @noRd
table_head <- function(grid, spec) {
  top <- matrix(unlist(lapply(grid$columns, utils::head, 60L)), ncol = length(grid$columns))
  filled <- rowSums(top != "")
  sparse <- filled < max(filled) & filled <= max(2, max(filled) / 2)
  # A header with names that the reader knows may follow titles and one full row.
  may_head <- if (is.null(spec$skip)) cumsum(!sparse) - (!sparse) <= 1L else seq_along(sparse) == 1L
  is_known <- function(i) is_known_header(top[i, ], top[min(i + 1L, nrow(top)), ], spec)
  known <- Find(is_known, which(may_head & filled > max(filled) / 2 & !isFALSE(spec$header)))
  words <- rowSums(matrix(grepl("[[:alpha:]]{3}|^#", top), nrow(top)))
  title <- is.null(spec$skip) & sparse & words > 0L & (filled == 1L | words == filled | max(filled) > 4L)
  start <- known %||% match(FALSE, title)
  header <- spec$header %||% (!is.null(known) || has_header(top[start:nrow(top), , drop = FALSE]))
  report_set_aside(grid, seq_len(start - 1L), "titles")
  list(names = if (header) top[start, seq_len(grid$width[[start]])], line = c(0L, grid$line)[start + header])
}

#' Does a row name a history, occasions, field records or an m-array?
#' @param row,below Character vectors: the cells of two successive rows.
#' @param spec A specification.
#' @return Flag.
#' @noRd
is_known_header <- function(row, below, spec) {
  holds <- function(role) {
    any(suggests(row, role), lower_case(row) %in% lower_case(named_column(spec[[role]])))
  }
  years <- !is.na(years_in_names(row)) & is.na(years_in_names(below))
  asked <- is.character(spec$columns) && all(lower_case(spec$columns) %in% lower_case(row))
  any(
    asked, suggests(row, "columns"), holds("id") && holds("date"), holds("released"), notes_column %in% row,
    anyDuplicated(name_stems(row[years])) > 0L
  )
}

#' Judge a first row by how it differs from the rows below
#' @param top Character matrix: the first rows of a table.
#' @return Flag.
#' @noRd
has_header <- function(top) {
  top <- top[, colSums(top != "") > 0L, drop = FALSE]
  first <- top[1L, ]
  below <- top[-1L, , drop = FALSE]
  if (nrow(below) == 0L) {
    return(mean(grepl("[[:alpha:]].|.[[:alpha:]]", first) & !is_history_text(first)) > 0.5)
  }
  if (is_numbered_header(first, below)) {
    return(TRUE)
  }
  share <- function(test) colMeans(matrix(test(below) | below %in% c("", "NA", "."), nrow(below))) > 0.8
  is_short <- function(x) nchar(x) <= 1L
  numbers <- share(is_number_text)
  codes <- share(is_short)
  strings <- share(is_history_text) & !numbers
  new <- colSums(below == rep(first, each = nrow(below))) == 0L & !first %in% c("", "NA", ".")
  letter <- is_short(first) & first %in% below
  foreign <- new & !is_number_text(first) & !letter &
    (numbers | (codes & !is_short(first)) | (strings & nchar(first) != nchar(below[1L, ])))
  foreign <- foreign | (new & codes & grepl("^[0-9]{2,}$", first))
  judged <- numbers | codes | strings
  if (any(judged)) sum(foreign) > sum(judged) / 2 else all(new) && !anyDuplicated(first)
}

#' Does the first row count 1, 2, 3, maybe beside words? Ask if it may be a history too
#' @param first Character vector: the first row.
#' @param below Character matrix: the next rows.
#' @return Flag.
#' @noRd
is_numbered_header <- function(first, below) {
  numbers <- !grepl("[[:alpha:]]", first)
  counts <- length(first) > 2L && sum(numbers) > 1L && is_row_numbers(first[numbers])
  if (counts && !any(suggests(first, c(column_roles, "alive")))) {
    if (all(first[numbers] %in% below[, numbers])) {
      abort(
        "file", "The first row, `", shorten(paste(first, collapse = " ")), "`, may number the occasions or ",
        "be a history. Give `header = TRUE` or `header = FALSE`."
      )
    }
    inform_data("Took the first row as numbers of occasions. If it is a history, give `header = FALSE`.")
  }
  counts
}

#' Could each value be a history of one character per occasion?
#' @param x Character vector.
#' @return Logical vector.
#' @noRd
is_history_text <- function(x) {
  grepl("^'?(?=.*[0-9])[0-9A-Za-z.]{2,}$", x, perl = TRUE) & !grepl("[a-z]{3}", x)
}
