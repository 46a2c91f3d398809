# The arguments of `read_histories()`, gathered in a list. Every name is always present, so that `$`
# never matches part of a longer one.

amending_options <- c(
  "animals", "occasions", "key", "times", "intervals", "labels", "recode", "drop_unseen", "unit", "gaps"
)
history_options <- c("freq", "age", "id", "removed", "varying", amending_options)
text_options <- c("encoding", "skip", "decimal", "na", "ignore_case", "factors", "covariates")
table_options <- c("header", "sep", "sheet")
record_options <- c("groups", "id", "age", "removed", "varying", "n_occasions", "unseen")

# The formats with two symbols for each interval, and those in which every fate is known.
paired_formats <- c("ldld", "known_fate")
fate_formats <- c("known_fate", "nest")

option_choices <- list(
  format = c("auto", "plain", "ldld", "records", "marray", fate_formats), sep = separators,
  decimal = c(".", ","), date_format = c("dmy", "mdy", "ymd", "excel"), death_at = c("next", "same")
)

# The options that each kind of input can use, and what it is called.
applicable_options <- list(
  inp = record_options,
  recovery = c("groups", "age"),
  headed = c(record_options, "blank", table_options),
  wide = c(record_options, "columns", "freq", "blank", "date_format", table_options),
  nest = c("columns", "id", "freq", "age", "varying", "n_occasions", "date_format", table_options),
  records = c(
    "id", "date", "event", "breaks", "dead", "death_at", "conflicts", "drop_outside", "drop_after_death",
    "drop_unmarked", "date_format", "age", "removed", "varying", "blank", table_options
  ),
  marray = c("columns", "release", "released", "never", "encounter", "event", "dead", "age", table_options)
)
kind_titles <- c(
  inp = "a MARK .inp file", recovery = "a recovery matrix", headed = "an E-SURGE headed file",
  wide = "histories with a row per record", records = "field records", marray = "an m-array",
  nest = "nests"
)

#' The options as they are when none is given
#' @return List: the default of every option.
#' @noRd
default_options <- function() {
  defaults <- as.list(formals(read_histories))
  defaults[!names(defaults) %in% c("path", "...", "spec", "time.intervals")]
}

#' Name the options that were given
#' @param options List of some or all of the options.
#' @return Character vector: those that are not at their default.
#' @noRd
given_options <- function(options) {
  names(options)[!as.logical(Map(identical, options, default_options()[names(options)]))]
}

#' Has the user said when the occasions were?
#' @inheritParams given_options
#' @return Flag.
#' @noRd
has_times <- function(options) !is.null(options$times %||% options$intervals)

#' Take `intervals` under RMark's name too
#' @param intervals,time_intervals The arguments `intervals` and `time.intervals`.
#' @return The one that was given, or `NULL`.
#' @noRd
either_intervals <- function(intervals, time_intervals) {
  if (!is.null(intervals) && !is.null(time_intervals)) {
    abort("argument", "`time.intervals` is another name for `intervals`. Give only one.")
  }
  intervals %||% time_intervals
}

#' Gather the options, and check them as far as can be done without the data
#' @param given Named list: some or all of them, and maybe a `spec` that they override.
#' @return List of all the options. If `spec` settles them, the columns that it knows are `accepted`.
#' @noRd
check_read_options <- function(given) {
  options <- default_options()
  spec <- given[["spec"]]
  given[["spec"]] <- NULL
  for (some in list(spec_options(spec), given)) {
    unknown <- setdiff(names(some) %||% character(length(some)), names(options))
    if (length(unknown) > 0L) refuse_arguments(unknown, c(names(options), "spec"))
    options[given_options(some)] <- some[given_options(some)]
  }
  if (is.character(options$format)) options$format <- lower_case(options$format)
  present <- names(Filter(Negate(is.null), options))
  for (name in intersect(names(option_choices), c("format", present))) {
    options[[name]] <- check_choice(options[[name]], name, option_choices[[name]])
  }
  for (name in grep("^(drop_|header|ignore_case)", present, value = TRUE)) check_flag(options[[name]], name)
  if (!is.null(options$skip)) check_count(options$skip, "skip", min = 0L)
  if (!is.null(options$n_occasions)) check_count(options$n_occasions, "n_occasions", max = max_occasions)
  check_option_types(options[present])
  if (isTRUE(attr(spec, "settled"))) attr(options, "accepted") <- names(attr(spec, "table")$columns)
  options
}

#' Refuse options of the wrong type or length
#' @param options List of the options that are not `NULL`.
#' @noRd
check_option_types <- function(options) {
  check <- function(names, is_valid, rule) {
    for (name in intersect(names, names(options))) {
      if (!is_valid(options[[name]])) abort("argument", "`", name, "` must be ", rule, ".")
    }
  }
  is_names <- function(x) is.character(x) && length(x) > 0L && !any(x %in% c(NA, ""))
  is_string <- function(x) is_names(x) && length(x) == 1L
  is_known <- function(x) is.atomic(x) && !anyNA(x)
  check(c("encoding", "release", "encounter", "never"), is_string, "one string")
  check("date", is_names, "the name of a column, or of three")
  check("event", function(x) isFALSE(x) || is_names(x), "the name of a column, or FALSE")
  check(c("blank", "sheet"), function(x) all(is.atomic(x), length(x) == 1L, !identical(x, "")), "one value")
  check(c("na", "dead", "columns", "conflicts", "covariates", "factors"), is_known, "a vector without NA")
  check(c("columns", "conflicts", "unseen"), function(x) is.atomic(x) && length(x) > 0L, "one value or more")
}

#' Refuse arguments that this kind of input would ignore
#' @param options List of options.
#' @param kind String: a name of `applicable_options`.
#' @noRd
check_options_apply <- function(options, kind) {
  usable <- c("format", amending_options, text_options, applicable_options[[kind]])
  idle <- setdiff(given_options(options), usable)
  if (length(idle) > 0L) abort("argument", "`", idle[[1L]], "` has no meaning for ", kind_titles[[kind]], ".")
  formats <- switch(kind,
    inp = c("plain", "ldld", fate_formats),
    headed = c("plain", paired_formats),
    recovery = c("marray", "ldld")
  )
  if (!is.null(formats) && !options$format %in% c("auto", formats)) {
    abort("argument", as_advice(format = options$format), " has no meaning for ", kind_titles[[kind]], ".")
  }
}
