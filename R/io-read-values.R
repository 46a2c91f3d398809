# From the text of a column to numbers, flags or a factor.

missing_text <- c("", "NA", "N/A", "n/a", "#N/A")
missing_number_text <- c(missing_text, ".", "-", "?", "na", "NaN", "nan", "NULL")
yes_text <- c("1", "true", "t", "yes", "y", "x", "oui", "vrai", "ja", "wahr")
no_text <- c("0", "", "false", "f", "no", "n", "non", "faux", "nein", "falsch")

#' Describe how numbers are written
#' @param mark String: the decimal mark, "." or ",".
#' @return Regular expression for a number, with or without marks between thousands.
#' @noRd
number_pattern <- function(mark) {
  between <- if (mark == ".") "[, ']" else "[. ']"
  whole <- paste0("(?:[0-9]+|[1-9][0-9]{0,2}(?:", between, "[0-9]{3})+)")
  paste0("^[-+]?(?:", whole, "(?:[", mark, "][0-9]*)?|[", mark, "][0-9]+)(?:[eE][-+]?[0-9]+)?$")
}

#' Is each value a number, with either decimal mark?
#' @param x Character vector.
#' @return Logical vector.
#' @noRd
is_number_text <- function(x) {
  is_number <- grepl(number_pattern("."), x, perl = TRUE)
  is_number[!is_number] <- grepl(number_pattern(","), x[!is_number], perl = TRUE)
  is_number
}

#' Find which decimal mark some numbers use
#' @param x Character vector.
#' @return The decimal marks that some value proves: none, ".", "," or both.
#' @noRd
decimal_evidence <- function(x) {
  point <- grepl(number_pattern("."), x, perl = TRUE)
  comma <- grepl(number_pattern(","), x, perl = TRUE)
  c(".", ",")[c(any(point & !comma), any(comma & !point))]
}

#' The decimal mark of a column, or an error if `1,234` could be either
#' @param table A table.
#' @param name String: the column.
#' @param text Character vector: its distinct numbers.
#' @param counts Flag: are they counts, in which `1.234` is suspect too?
#' @return "." or ",".
#' @noRd
column_decimal <- function(table, name, text, counts) {
  suspect <- (table$decimal %||% if (counts || isTRUE(table$semicolons)) "," else ".") == ","
  proven <- if (suspect || any(grepl(",", text, fixed = TRUE))) decimal_evidence(text) else "."
  if (length(proven) > 0L) {
    return(proven[[1L]])
  }
  open <- text[grepl("[.,]", text) & is_number_text(text)]
  like_others <- identical(table$decimal, ",") && !counts && !any(grepl(".", open, fixed = TRUE))
  check_cells(
    table, name, !like_others & column_text(table, name) %in% open,
    ", where the mark may set off decimals or thousands. Give ", choices_advice("decimal", c(",", ".")), "."
  )
  ","
}

#' Read a column of numbers
#' @param table A table.
#' @param name String: the column.
#' @param spec A specification.
#' @param needed Flag: refuse missing values?
#' @param advice String: the end of the message about a value that is no number.
#' @param counts Flag: are they numbers of animals?
#' @return Double vector.
#' @noRd
column_numbers <- function(table, name, spec, needed = TRUE, advice = "", counts = FALSE) {
  x <- table$columns[[name]]
  if (is.numeric(x) && is.null(dim(x))) {
    check_cells(table, name, needed & !is.finite(x), ", but a number is needed.")
    return(as.double(x))
  }
  x <- column_text(table, name)
  text <- unique(x)
  known <- !text %in% c(missing_number_text, spec$na)
  mark <- spec$decimal %||% column_decimal(table, name, text[known], counts)
  valid <- known & grepl(number_pattern(mark), text, perl = TRUE)
  values <- rep(NA_real_, length(text))
  plain <- gsub(if (mark == ".") "[, ']" else "[. ']", "", text[valid], perl = TRUE)
  values[valid] <- as.double(if (mark == ",") chartr(",", ".", plain) else plain)
  bad <- !is.finite(values) & (known | needed)
  check_cells(table, name, x %in% text[bad], ", but a number is needed.", advice)
  values[match(x, text)]
}

#' Read a column as trimmed text
#' @param table A table.
#' @param name String: the column.
#' @return Character vector; `NA` of a data frame becomes "NA".
#' @noRd
column_text <- function(table, name) {
  x <- table$columns[[name]]
  if (!table$typed) {
    return(x)
  }
  if (!is.atomic(x) || NCOL(x) != 1L) abort("data", "The column `", name, "` must be a plain vector.")
  if (!is.null(dim(x))) x <- as.vector(x)
  by_value(x, function(values) trim_blanks(valid_text(replace(plain_text(values), is.na(values), "NA"))))
}

#' Read a column of yes and no
#' @param table A table.
#' @param name String: the column.
#' @return Logical vector; an empty cell is `FALSE`, and so is 1 beside the -1 of MARK and E-SURGE.
#' @noRd
column_flags <- function(table, name) {
  text <- by_value(column_text(table, name), lower_case)
  known <- text %in% c(yes_text, no_text, "-1", if (!any(text %in% setdiff(no_text, ""))) "na")
  check_cells(table, name, !known, ", but yes or no, or 1 or 0, is needed.")
  if ("-1" %in% text) text == "-1" else text %in% yes_text
}

#' Give a column the type that its text has
#' @param table A table.
#' @param name String: the column.
#' @param spec A specification.
#' @return Double or logical vector, or factor; a column of a data frame as it is.
#' @noRd
column_covariate <- function(table, name, spec) {
  x <- table$columns[[name]]
  as_factor <- name %in% c(spec$factors, table$factors)
  if (table$typed || !is.character(x)) {
    return(if (as_factor) as.factor(x) else x)
  }
  text <- setdiff(unique(x), c(missing_text, spec$na))
  known <- text[!text %in% missing_number_text]
  numbers <- is_number_text(known)
  if (!as_factor && (all(numbers) || mean(x[x %in% known] %in% known[numbers]) >= 0.5)) {
    advice <- paste0(" Mend it, list it in `na`, or give ", as_advice(factors = c(spec$factors, name)), ".")
    return(column_numbers(table, name, spec, needed = FALSE, advice = advice))
  }
  if (!as_factor && all(upper_case(known) %in% c("TRUE", "FALSE"))) {
    return(by_value(x, function(values) as.logical(upper_case(values))))
  }
  at <- match(x, text)
  text <- merge_spellings(text, tabulate(at, length(text)), spec, value_place(table, name))
  levels <- if (all(grepl("^[0-9]+$", text))) text[order(as.double(text))] else sort(text, method = "radix")
  factor(text, unique(levels))[at]
}

#' Settle values that differ only in letter case, or by a final full stop
#'
#' Words are merged, with a message. In short codes the case may matter, so the
#' user is asked.
#' @param values Character vector of distinct values.
#' @param counts Numeric vector: how often each occurs.
#' @param spec A specification.
#' @param locate Function from a value to its place in a message.
#' @param words Flag: may words be merged unasked?
#' @return `values`, each in its most common spelling.
#' @noRd
merge_spellings <- function(values, counts, spec, locate, words = TRUE) {
  folded <- if (!isFALSE(spec$ignore_case)) sub("(?<=[^0-9.])[.]$", "", lower_case(values), perl = TRUE)
  if (!anyDuplicated(folded)) {
    return(values)
  }
  by_use <- order(-counts, nchar(values))
  merged <- values[by_use][match(folded, folded[by_use])]
  changed <- which(merged != values)
  is_word <- words & grepl("[aeiouy]", folded[changed]) & nchar(folded[changed]) > 2L &
    !grepl("[[:lower:]][[:upper:]]", paste(values[changed], merged[changed]))
  if (is.null(spec$ignore_case)) {
    i <- changed[order(is_word)][[1L]]
    found <- paste0("`", shorten(values[[i]]), "` ", locate(values[[i]]))
    if (!all(is_word)) {
      abort(
        "data", "The value ", found, " differs from `", shorten(merged[[i]]), "` only in letter case or ",
        "a full stop. Give `ignore_case = TRUE` if they are the same, and `FALSE` if not."
      )
    }
    inform_data("Read ", found, " as `", shorten(merged[[i]]), "`; `ignore_case = FALSE` keeps them apart.")
  }
  merged
}
