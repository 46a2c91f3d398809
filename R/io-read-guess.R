# From a table to a specification. Each step is a function of the table and of the specification so far,
# which it returns with what it can `decide()` or must `doubt()`. No step overrules the user. One that has
# to `ask()` ends the guessing.

# With fewer rows than this, a pattern in the values may be chance.
rows_to_judge <- 10L

#' Complete the options for a table
#' @param table A table.
#' @param options List of options.
#' @return A specification.
#' @noRd
guess_spec <- function(table, options) {
  kind <- table$kind %||% table_kind(table, options)
  check_options_apply(options, kind)
  stated <- table$stated[setdiff(names(table$stated), given_options(options))]
  spec <- decide(options, as_stated, values = Filter(length, stated))
  spec$format <- switch(kind, records = , nest = kind, marray = , recovery = "marray", spec$format)
  spec <- resolve_columns(table, spec)
  if (!is.null(attr(spec, "accepted"))) {
    return(check_spec_suits(table, spec))
  }
  steps <- switch(spec$format,
    records = c(guess_field_columns, doubt_final_flags, guess_field_event, doubt_deaths, keep_month_and_day),
    nest = c(guess_nest_columns),
    marray = c(guess_marray_columns, guess_marray_deaths),
    c(
      guess_record_columns, guess_groups, guess_occasions, guess_times, guess_unseen, guess_neighbours,
      doubt_radio, guess_counts, doubt_removals, guess_pairs
    )
  )
  withRestarts(Reduce(function(spec, step) step(table, spec), steps, spec), stop_guessing = identity)
}

#' Refuse a specification that was made for other columns
#' @param table A table.
#' @param spec A specification.
#' @return The specification.
#' @noRd
check_spec_suits <- function(table, spec) {
  new <- setdiff(open_columns(table, spec), attr(spec, "accepted"))
  if (length(new) > 0L && is.null(spec$covariates)) {
    abort("data", "`spec` does not say what ", listed(new), " may be. Give each a role, or make `spec` anew.")
  }
  if (spec$format == "auto") spec$format <- "plain"
  spec
}

#' Set options, and record why
#' @param spec A specification.
#' @param why String.
#' @param ...,values Named options, or a list of them.
#' @return The specification.
#' @noRd
decide <- function(spec, why, ..., values = list(...)) {
  spec[names(values)] <- values
  attr(spec, "why")[names(values)] <- why
  spec
}

#' Record another reading, and the arguments that settle it
#' @param ... Pieces of the message.
#' @param stop Flag: is the other reading as likely, so that the read must ask?
#' @inheritParams decide
#' @noRd
doubt <- function(spec, ..., stop = FALSE) {
  if (stop) ask(spec, ...)
  structure(spec, doubts = c(attr(spec, "doubts"), paste0(...)))
}

#' Leave `guess_spec()` with the specification so far, and a question for the user
#' @inheritParams doubt
#' @noRd
ask <- function(spec, ...) invokeRestart("stop_guessing", structure(spec, question = paste0(...)))

#' Did a step set an option, rather than the user or the file?
#' @param option String.
#' @inheritParams decide
#' @noRd
is_guessed <- function(spec, option) isTRUE(attr(spec, "why")[option] != as_stated)

#' The columns of which neither the user nor the file has said anything
#' @inheritParams check_spec_suits
#' @noRd
open_columns <- function(table, spec) setdiff(free_columns(table, spec), table$covariates)

#' Give roles to the columns whose names suggest them
#' @param roles Character vector. Of several columns for an `id`, a wide table takes the first.
#' @inheritParams check_spec_suits
#' @noRd
guess_by_names <- function(table, spec, roles) {
  for (role in roles[vapply(spec[roles], is.null, NA)]) {
    free <- if (is.null(table$study)) free_columns(table, spec) else open_columns(table, spec)
    found <- free[suggests(free, role)]
    if (role == "id" && spec$format != "records") found <- utils::head(found, 1L)
    for (own in Filter(function(x) length(x) > 1L, lapply(table_parts(table), intersect, found))) {
      ask(spec, "Any of ", listed(own), " may be `", role, "`. Give ", choices_advice(role, own), ".")
    }
    if (length(found) > 0L) spec <- decide(spec, "by its name", values = stats::setNames(list(found), role))
  }
  spec
}

#' Is a table an "marray", field "records", a "nest" in each row, or "wide", with a row per record?
#' @inheritParams guess_spec
#' @noRd
table_kind <- function(table, options) {
  stacked <- !is.null(table$parts)
  if (stacked && !options$format %in% c("auto", "records")) {
    abort("argument", "Only field records can be read from several tables.")
  }
  if (options$format != "auto") {
    return(if (options$format %in% c("plain", paired_formats)) "wide" else options$format)
  }
  given <- function(...) any(c(...) %in% given_options(options))
  holds <- function(role) any(suggests(names(table$columns), role))
  clues <- c(
    records = stacked, nest = !anyNA(rmark_columns(table, nest_columns)),
    marray = given("release", "released", "encounter", "never"),
    records = given("date", "breaks"), wide = holds("columns"),
    marray = holds("released") & !holds("id") | holds("never"), wide = given("columns") | !holds("date")
  )
  if (!any(clues)) clues <- c(records = has_row_per_encounter(table, options), wide = TRUE)
  names(which(clues))[[1L]]
}

#' Do the animals of a table with dates recur, with no columns of occasions beside them?
#' @inheritParams guess_spec
#' @noRd
has_row_per_encounter <- function(table, options) {
  names <- names(table$columns)
  id <- find_columns(table, named_column(options$id) %||% names[suggests(names, "id")], "id")
  has_events <- is.character(options$event) || any(suggests(names, "event"))
  if (length(id) == 0L) {
    return(has_events && !any(grepl("[0-9]", names)))
  }
  recurs <- any(
    anyDuplicated(table$columns[[id[[1L]]]]) > 0L, !is.null(options$event), !is.null(options$dead),
    length(names) > 2L && all(names %in% id | suggests(names, c("date", "month", "day", "event")))
  )
  recurs && is.null(event_family(table, names, looks_like_events))
}

#' Find the columns of an m-array
#' @inheritParams check_spec_suits
#' @noRd
guess_marray_columns <- function(table, spec) {
  spec <- guess_by_names(table, spec, c("released", "encounter", "release", "event", "never", "age"))
  long <- !is.null(spec$encounter)
  counts <- spec$columns
  if (is.null(counts)) {
    holds_numbers <- function(cells) mean(is_number_text(cells) | cells %in% c(missing_number_text, NA)) > 0.5
    counts <- setdiff(free_columns(table, spec), reserved_covariates)
    counts <- counts[long | grepl("[0-9]", counts)]
    counts <- Filter(function(name) holds_numbers(sample_cells(table, name)), counts)
    when <- if (!long) named_times(counts, NULL)
    if (!is.null(when)) counts <- counts[order(when$values)]
    if (length(counts) > 0L) spec <- decide(spec, "they hold numbers", columns = counts)
  }
  if (!long && is.null(spec$released %||% spec$never) && length(counts) == length(table$line) + 1L) {
    spec <- decide(spec, "one column more than rows", never = counts[[length(counts)]])
    spec$columns <- counts[-length(counts)]
  }
  spec
}

#' Tell the live encounters of an m-array from its deaths
#' @inheritParams check_spec_suits
#' @noRd
guess_marray_deaths <- function(table, spec) {
  in_cells <- is.character(spec$event)
  if (!in_cells && is.null(spec$encounter)) {
    return(if (is.logical(spec$dead) || is.null(spec$columns)) spec else ask(
      spec, "Give `dead = FALSE` if this m-array counts live recaptures, and `dead = TRUE` if dead ",
      "recoveries. If it is no m-array, give `format = \"plain\"`."
    ))
  }
  if (!isTRUE(spec$dead %||% TRUE)) {
    return(spec)
  }
  kinds <- if (in_cells) unique(column_text(table, spec$event[[1L]])) else as.character(spec$columns)
  causes <- kinds[!suggests(kinds, "alive") & !(in_cells & kinds == "1")]
  # One cause is taken on trust only beside a count that is known to be of live animals.
  trusted <- as.integer(isTRUE(spec$dead) | length(causes) < length(kinds))
  if (length(causes) > trusted) {
    ask(
      spec, "Of the counts ", listed(kinds), ", let `dead` name the causes of death in the order of their ",
      "events (2, 3 and so on), as in ", as_advice(dead = causes), ", or give `dead = FALSE` for none. ",
      "Name any covariates with `covariates`."
    )
  }
  decide(spec, "by the names of the counts", dead = if (length(causes) > 0L) causes else FALSE)
}
