# Making, stacking and labelling tables of results.

#' @param columns Named list of vectors of one length.
#' @return Data frame.
#' @noRd
new_frame <- function(columns) covariate_frame(columns, length(columns[[1L]]))

#' Stack tables, filling the columns that some lack
#' @param tables List of named lists of columns.
#' @param last Character vector: the columns that go last.
#' @return Data frame. Factors keep the levels that occur.
#' @noRd
stack_tables <- function(tables, last = character()) {
  names <- unique.default(unlist(lapply(tables, names)))
  names <- c(names[!names %in% last], last)
  columns <- lapply(names, function(name) {
    like <- Find(function(table) !is.null(table[[name]]), tables)[[name]]
    parts <- lapply(tables, function(table) {
      table[[name]] %||% take_rows(like, rep(NA_integer_, length(table[[1L]])))
    })
    column <- if (length(parts) == 1L) parts[[1L]] else do.call(c, parts)
    if (is.factor(column)) droplevels(column) else unname(column)
  })
  new_frame(`names<-`(columns, names))
}

#' @param parts List of lists with the same columns, or `NULL`s; at least one is a list.
#' @return List of those columns, joined.
#' @noRd
join_columns <- function(parts) {
  names <- names(Find(Negate(is.null), parts))
  `names<-`(lapply(names, function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)), names)
}

#' Give a table of tests the names that all tests have, after the shorter ones that it also answers to
#' @param table Data frame with `p`.
#' @param statistic String: its column with the test's statistic.
#' @return `table`, with `statistic` and `p_value`.
#' @noRd
with_test_names <- function(table, statistic) cbind(table, statistic = table[[statistic]], p_value = table$p)

#' @param name String: a column of estimates.
#' @param value Its values.
#' @return Character vector, for a legend.
#' @noRd
series_label <- function(name, value) {
  name <- sub("^I[(](.*)[)]$", "\\1", name)
  if (is.logical(value)) {
    opposites <- c(" > " = " <= ", " >= " = " < ", " < " = " >= ", " <= " = " > ", " == " = " != ")
    sign <- regmatches(name, regexpr("^\\w+\\K [<>=]+ (?=\\S+$)", name, perl = TRUE))
    simple <- length(sign) == 1L && sign %in% names(opposites)
    return(ifelse(value, name, if (simple) sub(sign, opposites[[sign]], name) else paste("not", name)))
  }
  paste(name, format(value, digits = 3L, trim = TRUE, justify = "none"))
}

#' @param columns Named list of vectors of length `n`.
#' @param n Integer.
#' @return Factor: a label for each row, such as "sex F, class 1", with levels in order of appearance.
#' @noRd
row_labels <- function(columns, n) {
  parts <- unname(Map(paste, names(columns), columns))
  labels <- if (length(parts) > 0L) do.call(paste, c(parts, sep = ", ")) else character(n)
  factor(labels, unique(labels))
}

#' A data frame from ready columns, without the cost of `data.frame()`
#' @param columns Named list of vectors of length `n`.
#' @param n Integer.
#' @return Data frame.
#' @noRd
covariate_frame <- function(columns, n) {
  attributes(columns) <- list(
    names = as.character(names(columns)), class = "data.frame", row.names = .set_row_names(n)
  )
  columns
}

#' Which columns hold terms such as `I(Age > 0)`, and not plain variables?
#' @param names Character vector.
#' @return Logical vector.
#' @noRd
is_term <- function(names) grepl("(", names, fixed = TRUE)
