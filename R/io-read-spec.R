# A specification is the list of options, completed by what the file states and what the reader guesses.
# Its attributes hold `why` each of those was set, the `doubts` that a read warns of, and a `question`
# if it cannot go on without an answer.

#' Show how a table will be read, and correct it
#'
#' A *specification* says what each column is taken for, and why. [read_histories()] and
#' [as_histories()] make one and show it, unless you pass it to them as `spec`. They then
#' guess nothing, so a script reads its data the same way each time.
#'
#' A specification is a list of arguments of [read_histories()]. Correct it as any list:
#' `spec$freq <- "total"` makes that column the counts, and `spec$id <- NULL` says that
#' there are no ids. Columns that have no role are covariates.
#'
#' @section What is guessed:
#' A name such as `ring`, `freq` or `year` suggests a role, which the values must bear out.
#' Where the values allow a second reading that would change the results, a warning gives
#' the arguments for both. Where neither is the likelier, the read stops and asks.
#'
#' | What the reader sees | What it may be | Settled by |
#' |---|---|---|
#' | Whole numbers beside histories that never repeat | Counts | `freq` |
#' | A `freq` beside ids, or in a narrow band | A radio's frequency | `freq` |
#' | Last columns that always sum to 1 | Groups | `groups`, `columns` |
#' | A column of 0 and 1 that behaves like the next one | An occasion | `columns` |
#' | A rare yes in animals that vanish early, or one only in their last record | Removals | `removed` |
#' | An event that no other ever follows | A death | `dead` |
#' | No cell holds 0 | Another code for "not seen" | `unseen` |
#' | Dates out of order, or numbers with gaps, in the names of columns | Other times | `columns`, `times` |
#'
#' Values cannot show everything: a column of 0 and 1 may pass for a covariate whatever it
#' means. So read the few lines that are shown.
#'
#' @param x The path of a file, or several of field records; or data as for [as_histories()].
#' @param ... Arguments of [read_histories()] that you already know.
#' @return A list of class `histories_spec`. It prints with any doubts, and with the question
#'   that would stop a read. It suits any table that has no other columns than this one.
#' @examples
#' counts <- data.frame(ch = c("1101", "1010", "0111", "1000"), total = c(40, 25, 20, 15))
#' spec <- histories_spec(counts)
#' spec
#'
#' spec$freq <- "total"
#' as_histories(counts, spec = spec)
#' @export
histories_spec <- function(x, ...) {
  with_source <- if (is.character(x) && !is.matrix(x)) with_files else with_frames
  with_source(x, check_read_options(list(...)), public_spec)
}

#' Make the specification that a user sees and keeps
#' @param table A table.
#' @param options List of options.
#' @return A `histories_spec`: the options that are set, and an outline of the `table`.
#' @noRd
public_spec <- function(table, options) {
  spec <- if (is.null(table$notes)) guess_spec(table, options) else options
  outline <- table[intersect(c("kind", "header", "covariates", "study", "notes"), names(table))]
  outline$columns <- lapply(table$columns, function(x) NULL)
  open <- c(sprintf("Question: %s", attr(spec, "question")), sprintf("Doubt: %s", attr(spec, "doubts")))
  options <- spec[given_options(spec)]
  structure(
    options,
    class = "histories_spec", table = outline, why = attr(spec, "why"), original = options, open = open,
    settled = is.null(attr(spec, "question"))
  )
}

#' Why each option was set, for those that the user has not changed since
#' @param spec A `histories_spec`.
#' @noRd
standing_reasons <- function(spec) {
  why <- attr(spec, "why")
  why[vapply(names(why), function(name) identical(spec[[name]], attr(spec, "original")[[name]]), NA)]
}

#' The options of a `spec` that the user passed, without those that a file states anew at each read
#' @param spec The argument.
#' @noRd
spec_options <- function(spec) {
  if (!is.null(spec) && !(inherits(spec, "histories_spec") && is.list(spec))) {
    abort("argument", "`spec` must come from histories_spec().")
  }
  as.list(unclass(spec)[setdiff(names(spec), names(which(standing_reasons(spec) == as_stated)))])
}

#' Show a specification, if any of it was guessed
#' @inheritParams check_spec_suits
#' @noRd
report_spec <- function(table, spec) {
  rows <- spec_rows(table, spec)
  if (is.null(attr(spec, "accepted")) && !all(c(rows$why, attr(spec, "why")) %in% c(as_given, as_stated))) {
    lines <- c(spec_lines(table, spec, rows), "To correct this, see ?histories_spec.")
    inform_data(paste(lines, collapse = "\n"))
  }
}

as_given <- "as given"
as_stated <- "as the data state"

#' Each `argument` that says what columns are or that was guessed, its `value` and `why`, as a list
#' @inheritParams check_spec_suits
#' @noRd
spec_rows <- function(table, spec) {
  why <- c(attr(spec, "why"), "(left out)" = as_given)
  columns <- role_columns(table, spec)
  columns$covariates <- covariate_sources(table, spec)
  columns[["(left out)"]] <- setdiff(names(table$columns), unlist(columns))
  columns <- Filter(length, columns)
  if (is.null(spec$covariates)) {
    why["covariates"] <- if (all(columns$covariates %in% table$covariates)) as_stated else "no other role"
  }
  others <- Filter(length, spec[setdiff(names(why), c(names(columns), "format", "covariates"))])
  values <- c(lapply(columns, columns_text, table), lapply(others, deparse1, control = "niceNames"))
  when <- if (!has_times(spec) && is.null(table$study)) named_times(spec$columns, spec$date_format)
  if (spec$format == "plain" && length(when$values) > 1L && when$unit != "number") {
    values$times <- paste0(when$unit, "s")
    why["times"] <- if (is_guessed(spec, "columns")) "from the names" else as_stated
  }
  why <- unname(why[names(values)])
  why[is.na(why)] <- as_given
  list(argument = names(values), value = shorten(unlist(values), 50L), why = why)
}

#' Name some columns, or the first and last of a long run
#' @inheritParams columns_advice
#' @noRd
columns_text <- function(names, table) {
  shown <- encodeString(shorten(names, 20L))
  n <- length(names)
  run <- n > 4L && all(diff(match(names, names(table$columns))) == 1L)
  if (run) paste0(shown[[1L]], " to ", shown[[n]], " (", n, ")") else listed(shown, 4L, "")
}

#' The lines that show a specification
#' @param rows List from `spec_rows()`.
#' @inheritParams check_spec_suits
#' @noRd
spec_lines <- function(table, spec, rows) {
  pairs <- c(ldld = "live-dead pairs", known_fate = "known fates")
  layout <- c(kind_titles, pairs, plain = "histories", auto = "histories")[[spec$format]]
  c(
    paste0("Reading ", layout, if (!table$header) ", with no header", ":"),
    sprintf("  %s  %s  %s", format(as.character(rows$argument)), format(rows$value), rows$why)
  )
}
