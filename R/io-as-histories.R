#' Make capture histories
#'
#' Turns events held in R into the `histories` that every model is fitted to, or
#' amends histories made earlier. For a file, see [read_histories()].
#'
#' @details
#' Event `0` is "not seen". `NA` or `.` is "not sampled": nothing could have been
#' learnt of the animal at that occasion. Any other number, letter or word is an
#' event that the model gives a meaning to.
#'
#' A *record* is one row: a history, and the number of animals that share it. A
#' study may have up to 10,000 occasions.
#'
#' Covariates may be missing where no model needs them. They cannot take the names
#' that formulas use: `state`, `to`, `time`, `Time`, `age`, `Age`, `cohort`,
#' `Cohort`, `class`, `parameter` and `animal`.
#'
#' When `x` is a `histories` object, arguments that are left out change nothing.
#' New covariates join the old ones and replace those of the same name;
#' `animals = list(sex = NULL)` drops one.
#'
#' Whether you write `0` or `NA` after an animal's death or removal makes no
#' difference. Simulations take it as sampled whenever most animals like it were.
#'
#' @section Joining tables:
#' A table in `animals` is matched to the histories by its column of ids, and one in
#' `occasions` by its column of years, dates, times or labels (or by a year and a
#' month). The rows may then be in any order, and a table of years suits monthly
#' occasions too. Names of rows or of values serve as well as a column.
#'
#' * An animal or occasion that has no row gets `NA`, with a warning that names it.
#' * Rows that match nothing are named and left out.
#' * Two rows with the same key are an error.
#'
#' The key is found by its values. `key` names it, and may also name a covariate that
#' the histories have already: `key = "site"` joins a table with a row per site. Only a
#' table without a key is taken in the order of its rows.
#'
#' @section Closed sessions:
#' In a robust design, each *session* has several occasions so close together that no
#' animal dies, arrives or leaves between them. Give those occasions the same time, as in
#' `times = c(2019, 2019, 2019, 2020, 2020)`, or write `intervals = c(0, 0, 1, 0)` as in
#' MARK. They are labelled `2019_1`, `2019_2` and so on. For field records, let `breaks` make
#' the occasions, and `times` or `intervals` join them into sessions.
#'
#' @section Skipped occasions:
#' Survival allows for the length of each interval. Other steps, such as a move
#' between sites, happen once an interval, and an animal keeps its age class for a
#' whole interval. That is MARK's convention. If years were skipped it allows one
#' move where there was time for several, which biases the estimates, so a fit warns.
#'
#' * `gaps = "fill"` gives the exact answer. It adds the skipped occasions as "not
#'   sampled", so that every interval is as long as the shortest. A number, such as
#'   `gaps = 1`, sets that length. If a rate depends on a covariate of occasions, give
#'   it in a table with a key and with rows for the added occasions.
#' * `gaps = "keep"` keeps MARK's convention, without the warning.
#'
#' @param x The events, as one of:
#'   * a matrix with a row per record and a column per occasion;
#'   * strings such as `"0102"`, with one character per occasion, or with commas
#'     or spaces between occasions;
#'   * a data frame, laid out like the tables of [read_histories()]: a column per
#'     occasion, the `ch` and `freq` of RMark and marked, field records or an m-array;
#'   * a list of data frames of field records, such as ringing and recoveries;
#'   * `histories` to amend.
#' @param freq The number of animals in each record, 1 by default. It may be
#'   fractional or zero. A negative number means that they were removed at their
#'   last capture.
#' @param animals A data frame of covariates with a row per animal. A matrix
#'   column is taken as a covariate in `varying`.
#' @param occasions A data frame of covariates with a row per occasion, or a row
#'   per interval: an interval has the values of the occasion that starts it.
#' @param key The columns by which `animals` and `occasions` are matched to the
#'   histories, or `FALSE` to take their rows in order. See "Joining tables" in [as_histories()].
#' @param times When the occasions took place: increasing numbers, or dates, which
#'   are counted in `unit`. Rates are per unit of `times`. The default is the years
#'   in the column names of `x`, if each holds one and they increase, and 1, 2, ...
#'   otherwise. Occasions with equal times form one closed session.
#' @param intervals,time.intervals In place of `times`, the length of each interval, with 0
#'   within a closed session. The second is RMark's name for the same argument.
#' @param unit The unit of time: `"year"`, `"month"`, `"week"`, `"day"`, `"hour"`,
#'   `"minute"` or `"second"`. Dates become decimal years unless you choose another.
#'   Numbers given as `times` are taken to be in this unit. Histories whose unit is
#'   known are converted, ages included.
#' @param gaps What to do about skipped occasions, after all else is in place: `"fill"`,
#'   `"keep"`, or the length of one interval. See below.
#' @param age The age at first capture, in the unit of `times`: one number, or one
#'   per record. The default is 0.
#' @param ... Arguments of [read_histories()] that say how `x` is laid out, such as
#'   `format`, `columns`, `breaks` or `spec`. With a data frame, `freq`, `age`, `id`,
#'   `removed` and `varying` may name columns, as they do there.
#' @param varying A named list of covariates that vary by animal and occasion: each
#'   a matrix with a row per record, and a column per occasion or per interval.
#' @param id A name for each record, shown in messages and results.
#' @param removed Flags: were the animals of each record removed at their last
#'   capture? The same as a negative `freq`.
#' @param labels Names of the occasions, which are the levels of `time` in
#'   formulas. The default is `times`.
#' @param recode New labels for events, named by the present ones, as in
#'   `c(alive = 1, shot = 2)`. Events may be merged, or set to `0` or `NA`.
#' @param drop_unseen Drop the records of animals that were never seen, with a
#'   message? By default they are an error.
#' @return An object of class `histories`: see [histories-methods] for what to do
#'   with one.
#' @examples
#' as_histories(c("1101", "0110", "1.01"), freq = c(12, -1, 3), times = 2020:2023)
#'
#' events <- rbind(c(1, 0, 2), c(0, 1, 1))
#' birds <- as_histories(events, animals = data.frame(sex = c("F", "M")), id = c("A7", "B2"))
#'
#' # Add a covariate of the two intervals, and one by animal and occasion
#' as_histories(
#'   birds,
#'   occasions = data.frame(frost = c(12, 31)),
#'   varying = list(mass = rbind(c(51, 50, 54), c(NA, 61, 60)))
#' )
#'
#' # A sheet of measurements, in another order
#' birds <- as_histories(birds, animals = data.frame(ring = c("B2", "A7"), wing = c(91, 86)))
#' birds$wing
#'
#' # Weekly visits, with survival per week; the third was missed
#' visits <- as.Date("2023-06-01") + c(0, 7, 21)
#' as_histories(c("101", "110"), times = visits, unit = "week", gaps = "fill")
#' @export
as_histories <- function(x, freq = NULL, animals = NULL, occasions = NULL, times = NULL, age = NULL, ...,
                         varying = NULL, id = NULL, removed = NULL, labels = NULL, recode = NULL,
                         drop_unseen = FALSE, unit = NULL, gaps = NULL, key = NULL, intervals = NULL,
                         time.intervals = NULL) { # nolint: object_name_linter.
  intervals <- either_intervals(intervals, time.intervals)
  given <- mget(history_options)
  if (needs_reading(x, ...length() > 0L)) {
    return(with_frames(x, check_read_options(c(given, list(...))), table_histories))
  }
  check_no_dots(...)
  if (is.null(id) && is.matrix(x)) given$id <- id <- rownames(x)
  place <- function(i) record_name(list(id = if (is.atomic(id) && length(id) >= i) id), i)
  data <- if (inherits(x, "histories")) check_histories(x) else start_histories(x, place, !has_times(given))
  amend_histories(data, given)
}

#' Must data in R go through the reader, rather than be taken as events?
#'
#' So must a matrix in which nobody is ever unseen, since it may not mean what it says.
#' @param x The argument.
#' @param described Flag: were arguments of the reader given?
#' @return Flag.
#' @noRd
needs_reading <- function(x, described) {
  if (is.matrix(x) && is.numeric(x) && nrow(x) >= rows_to_judge && !described) {
    return(isTRUE(x[which.min(x)] > 0) && (anyNA(x) || max(x) > min(x)))
  }
  !inherits(x, "histories") && (described || is.list(x))
}

#' Make histories of events that need no reader
#' @param x Matrix or strings of events.
#' @param place Function from a row to its name in a message.
#' @param named_times Flag: take the times from the column names?
#' @return Histories with default fields, not yet checked for records never seen.
#' @noRd
start_histories <- function(x, place, named_times) {
  if (is.matrix(x)) {
    return(plain_histories(code_event_matrix(x, place), if (named_times) dimnames(x)[[2L]]))
  }
  if (is.character(x) || is.factor(x)) {
    return(plain_histories(code_event_strings(as.character(x), place)))
  }
  abort(
    "argument", "`x` must be a matrix, a data frame, strings or histories, not an object of class `",
    class(x)[[1L]], "`.",
    if (is.numeric(x)) " Numbers lose their leading zeros: write \"0101\", or rbind(c(0, 1, 0, 1))."
  )
}

#' Make histories of events alone
#' @param coded Coded events.
#' @param names Character vector: the names of their columns, or `NULL`.
#' @return Histories with default fields.
#' @noRd
plain_histories <- function(coded, names = NULL) {
  n <- nrow(coded$events)
  k <- ncol(coded$events)
  times <- default_times(names, k)
  new_histories(
    coded$events, coded$event_labels, rep.int(1, n), logical(n), double(n), NULL,
    covariate_frame(list(), n), covariate_frame(list(), k), list(), times, as.character(as.integer(times))
  )
}

#' Apply the arguments of `as_histories()`, and check the result
#' @param data Histories.
#' @param given Named list: `drop_unseen`, and any others of `history_options`.
#' @param place Function from a row to its name in a message, or `NULL`.
#' @return Histories.
#' @noRd
amend_histories <- function(data, given, place = NULL) {
  n <- nrow(data$events)
  key <- given$key
  check_key(key, given$animals, given$occasions)
  place <- place %||% function(i) record_name(data, i)
  if (!is.null(given$id)) data$id <- check_ids(given$id, n)
  if (!is.null(given$recode)) data <- recode_events(data, given$recode)
  data <- set_frequencies(data, given$freq, given$removed, place)
  if (!is.null(given$intervals)) {
    if (!is.null(given$times)) abort("argument", "Give `times` or `intervals`, not both.")
    given$times <- times_of_intervals(given$intervals, data)
  }
  data <- set_times(data, given$times, given$labels, given$unit)
  if (!is.null(given$age)) data$age <- check_record_numbers(given$age, "age", n, place, min = 0)
  # A table with a key has rows for the occasions that fill the gaps too.
  after_gaps <- !is.null(given$gaps) && !is.null(find_link(given$occasions, "occasions", data, key))
  if (!is.null(given$animals %||% given$occasions %||% given$varying)) {
    data <- add_covariates(data, given$animals, if (!after_gaps) given$occasions, given$varying, key)
  }
  data <- settle_unseen(data, check_flag(given$drop_unseen, "drop_unseen"), place)
  if (!is.null(given$gaps)) data <- settle_gaps(data, given$gaps)
  if (after_gaps) add_covariates(data, occasions = given$occasions, key = key) else data
}

#' Check the names of the records
#' @param id The argument.
#' @param n Integer: the number of records.
#' @return Character vector.
#' @noRd
check_ids <- function(id, n) {
  if (!is.atomic(id) || length(id) != n) {
    abort("argument", "`id` must have one value for each of the ", n, " records, not ", length(id), ".")
  }
  plain_text(id)
}

#' Check an argument that is one number, or one for each record
#' @param x The argument.
#' @param name String: its name.
#' @param n Integer: the number of records.
#' @param place Function from a row to its name in a message.
#' @param min Number: the least that it may be.
#' @return Double vector of length `n`.
#' @noRd
check_record_numbers <- function(x, name, n, place, min = -Inf) {
  if (!is.numeric(x) || !length(x) %in% c(1L, n)) {
    abort("argument", "`", name, "` must be one number, or one for each of the ", n, " records.")
  }
  i <- which(!is.finite(x) | x < min)[1L]
  if (!is.na(i)) {
    rule <- if (is.finite(x[[i]])) paste(min, "or more") else "a finite number"
    abort("data", "The `", name, "` of ", place(i), " is ", x[[i]], "; it must be ", rule, ".")
  }
  rep_len(as.double(x), n)
}

#' Set how many animals each record has, and whether they were removed
#' @param data Histories.
#' @param freq,removed The arguments, or `NULL`.
#' @param place Function from a row to its name in a message.
#' @return Histories.
#' @noRd
set_frequencies <- function(data, freq, removed, place) {
  n <- nrow(data$events)
  if (!is.null(removed)) {
    if (!is.logical(removed) || anyNA(removed) || !length(removed) %in% c(1L, n)) {
      abort("argument", "`removed` must be TRUE or FALSE, once or for each of the ", n, " records.")
    }
    data$removed <- rep_len(as.vector(removed), n)
  }
  if (!is.null(freq)) {
    freq <- check_record_numbers(freq, "freq", n, place)
    data$freq <- abs(freq)
    data$removed <- data$removed | freq < 0
  }
  data
}
