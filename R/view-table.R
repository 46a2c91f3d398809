# Estimates as text: rounded for printing, and laid out for a manuscript.

#' A table of estimates for a manuscript
#'
#' Gives each estimate with its interval, as in `0.56 (0.51, 0.61)`, under names that a reader understands.
#' Pass the result to `knitr::kable()` or [write.csv()].
#'
#' A fixed value is marked `(fixed)`, and one that is not identifiable has no number. A row gets more digits
#' if its interval needs them, as a daily survival of 0.9993 does. A term such as `I(mass > 20)` becomes a
#' column `Mass`, with `over 20` and `20 or less`.
#'
#' @param x A fit; or a table from [estimates()], `predict()`, [average_models()], [derived()],
#'   [life_expectancy()], [mean_estimates()], [transition_matrix()] or [abundance()].
#' @param ... For a fit, passed to [estimates()]: `parameter`, `level`, `per` or `method`.
#' @param digits Integer: the number of decimal places.
#' @param across String: a variable, such as `"sex"`, that gets a column for each of its values. Estimates
#'   that do not vary by it stand in a last column, `All`.
#' @return A data frame of text.
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_cjs(phi ~ time + sex), example_histories("dipper"))
#' manuscript_table(fit, across = "sex")
#' manuscript_table(mean_estimates(fit, "phi"), digits = 3)
manuscript_table <- function(x, ..., digits = 2, across = NULL) {
  digits <- check_count(digits, "digits", min = 0L, max = 10L)
  model <- attr(x, "study")$model
  heading <- "Estimate (interval)"
  if (inherits(x, "multievent_fit")) {
    model <- fit_model(x)
    arguments <- match.call(estimates, as.call(c(quote(estimates), quote(x), list(...))))
    x <- estimates(x, ...)
    x <- x[order(match(x$parameter, arguments$parameter %||% survival_first(model))), , drop = FALSE]
    heading <- paste0("Estimate (", 100 * (arguments$level %||% 0.95), "% interval)")
  } else if (!is.data.frame(x) || !all(c("estimate", "lower", "upper", "status") %in% names(x))) {
    abort(
      "argument", "`x` must be a fit, or a table with the columns `estimate`, `lower`, `upper` and `status`."
    )
  } else if (...length() > 0L) {
    abort("argument", "Besides a table, manuscript_table() takes only `digits` and `across`, by name.")
  }
  labels <- manuscript_labels(x, model, across)
  key <- if (!is.null(across)) labels[[check_choice(across, "across", names(labels))]]
  labels <- labels[!names(labels) %in% across]
  names(labels) <- capitalised(chartr("_", " ", names(labels)))
  cells <- interval_text(x, digits)
  if (is.null(key)) new_frame(replace(labels, heading, list(cells))) else spread_across(labels, key, cells)
}

#' The columns that name the rows of a table, in words
#' @param table Data frame of estimates.
#' @param across The variable whose values will be headings, and so must name it; or `NULL`.
#' @inheritParams parameter_titles
#' @return List of character vectors, named by the variables that they come from.
#' @noRd
manuscript_labels <- function(table, model, across) {
  columns <- label_columns(table)
  terms <- names(columns)[is_term(names(columns))]
  # A number that only stands for its class would pass for a value.
  dated <- if ("time" %in% term_title(terms) && any(grepl("cohort", terms, fixed = TRUE))) "cohort"
  for (name in intersect(setdiff(names(columns), terms), c(term_title(terms), dated))) {
    others <- group_ids(c(columns[names(columns) != name], table[names(table) == "parameter"]), nrow(table))
    varies <- length(unique(stats::na.omit(columns[[name]]))) > 1L
    if ((varies || name %in% dated) && !anyDuplicated(others)) columns[[name]] <- NULL
  }
  variables <- term_title(as.character(names(columns)))
  variables <- make.unique(paste0(variables, ifelse(duplicated(variables), "_class", "")))
  labels <- Map(function(variable, name, column) {
    text <- vapply(as.list(column), format, "", digits = 4L)
    if (is.logical(column)) text <- condition_words(name, column, named = identical(variable, across))
    replace(text, is.na(column), "")
  }, variables, names(columns), columns)
  parameter <- table[["parameter"]]
  c(if (!is.null(parameter)) list(parameter = parameter_titles(as.character(parameter), model)), labels)
}

# How a comparison with a value reads where it holds, and where it does not.
comparison_words <- list(
  ">" = c("over @", "@ or less"), ">=" = c("@ or more", "under @"), "==" = c("@", "not @"),
  "<" = c("under @", "@ or more"), "<=" = c("@ or less", "over @"), "!=" = c("not @", "@"),
  "%in%" = c("@", "other")
)

#' Put the two sides of a condition in words: `I(mass > 20)` is "over 20" or "20 or less"
#' @param term String: the label of a term, or a logical variable.
#' @param holds Logical vector.
#' @param named Flag: should the words name the variable?
#' @return Character vector.
#' @noRd
condition_words <- function(term, holds, named) {
  comparison <- r"{^I[(]([\w.]+) ([<>]=?|[=!]=|%in%) (-?[\d.:]+|"[^"]*"|c[(][^()]*[)])[)]$}"
  parts <- regmatches(term, regexec(comparison, term, perl = TRUE))[[1L]]
  if (length(parts) == 0L) {
    words <- chartr("_", " ", series_label(term, holds))
    compound <- gsub(" [|] ", " or ", gsub(" & ", " and ", gsub("\"", "", gsub(" == ", " is ", words))))
    return(if (grepl(" [&|] ", term)) ifelse(holds, compound, "otherwise") else words)
  }
  value <- gsub("([0-9]):([0-9])", "\\1 to \\2", gsub("^c[(]|[)]$|\"", "", parts[[4L]]))
  words <- sub("@", value, comparison_words[[parts[[3L]]]], fixed = TRUE)
  if (parts[[2L]] == "Age") words[words == "0 or less"] <- "0"
  if (named) words <- paste(capitalised(chartr("_", " ", parts[[2L]])), words)
  ifelse(holds, words[[1L]], words[[2L]])
}

#' Give each value of one variable a column
#' @param labels Named list of character vectors: the other variables.
#' @param key,cells Character vectors by row: that variable, and the text to lay out.
#' @return Data frame.
#' @noRd
spread_across <- function(labels, key, cells) {
  row <- group_ids(labels, length(key))
  key <- replace(key, !nzchar(key), "All")
  keys <- unique(key[order(key == "All")])
  if (anyDuplicated(cbind(row, key))) abort("argument", "Some rows of this table have the same labels.")
  wide <- matrix("", max(row), length(keys))
  wide[cbind(row, match(key, keys))] <- cells
  new_frame(c(lapply(labels, `[`, group_firsts(row)), `names<-`(split(wide, col(wide)), keys)))
}

#' The decimal places of a table of estimates: more than usual where a row's interval needs them
#' @param table Data frame with `estimate`, `lower`, `upper` and `status`.
#' @param digits Integer: the usual number.
#' @return List of `estimate`, `se`, `lower` and `upper`: the places of each, by row.
#' @noRd
estimate_places <- function(table, digits) {
  width <- ifelse(table$status == "fixed", NA, table$upper - table$lower)
  # A probability must not seem to be 0 or 1.
  inside <- table$status %in% c("fixed", "estimated") & table$lower >= 0 & table$upper <= 1
  size <- pmin(width, ifelse(inside, 2 * pmin(table$estimate, 1 - table$estimate), NA), na.rm = TRUE)
  places <- pmin(pmax(digits, ifelse(is.finite(size) & size > 1e-12, -floor(log10(abs(size))), 0)), 10L)
  list(estimate = places, se = places, lower = places, upper = places)
}

#' Write each estimate with its interval, as in "0.56 (0.51, 0.61)"
#' @inheritParams estimate_places
#' @return Character vector.
#' @noRd
interval_text <- function(table, digits) {
  places <- estimate_places(table, digits)$estimate
  text <- lapply(table[c("estimate", "lower", "upper")], decimal_text, places)
  limits <- ifelse(is.na(table$lower + table$upper), "", paste0(" (", text$lower, ", ", text$upper, ")"))
  text <- paste0(text$estimate, replace(limits, table$status == "fixed", " (fixed)"))
  replace(text, table$status == "not identifiable", "not identifiable")
}

#' @rdname transition_matrix
#' @param ... Not used.
#' @export
print.multievent_transitions <- function(x, ...) {
  usable <- nrow(x) > 0L && all(c("state", "to", result_columns) %in% names(x))
  columns <- if (usable) label_columns(x[!names(x) %in% c("state", "to")])
  id <- group_ids(columns, nrow(x))
  if (!usable || !all(has_whole_row(x, id))) {
    return(NextMethod())
  }
  warn_of_dots(...)
  titles <- value_labels(columns, nrow(x))
  cells <- ifelse(x$status == "fixed", as.character(signif(x$estimate, 3L)), interval_text(x, 3L))
  matrices <- split(seq_len(nrow(x)), id)
  for (rows in utils::head(matrices, 6L)) {
    if (nzchar(levels(titles)[[1L]])) say_line(capitalised(as.character(titles[[rows[[1L]]]])))
    text <- tapply(cells[rows], x[rows, c("state", "to")], `[[`, 1L, default = "-")
    print(text[unique(as.integer(x$state[rows])), , drop = FALSE], quote = FALSE)
    cat("\n")
  }
  if (length(matrices) > 6L) cat("... and", length(matrices) - 6L, "more; as.data.frame() gives them all\n")
  invisible(x)
}
