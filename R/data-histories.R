# The `histories` class. Users save these objects, so the layout is a format:
# see `format_versions` before changing it.

max_occasions <- 10000L

#' Assemble histories of N records and K occasions, without checks
#' @param events Integer N x K matrix without dimnames: 0 is not seen, `NA` not
#'   sampled, and k the event `event_labels[k + 1]`.
#' @param event_labels Character vector that starts with `"0"`.
#' @param freq Double N: animals in each record, 0 or more.
#' @param removed Logical N: removed at the last capture?
#' @param age Double N: age at first capture, in the unit of `times`.
#' @param id Character N, or `NULL`.
#' @param animals,occasions Data frames of N and of K rows.
#' @param varying Named list of N x K matrices.
#' @param times Double K, never decreasing. Occasions with equal times form one closed session.
#' @param labels Character K, unique.
#' @param unit String: the unit of `times`, or `NA` if none was given.
#' @param m_array Flag: are the records releases from an m-array, and not whole animals?
#' @param gaps_kept Flag: has the user chosen to count each interval once, however long?
#' @return A `histories` object.
#' @noRd
new_histories <- function(events, event_labels, freq, removed, age, id, animals, occasions, varying,
                          times, labels, unit = NA_character_, m_array = FALSE, gaps_kept = FALSE) {
  data <- list(
    version = format_versions[["histories"]], events = events, event_labels = event_labels,
    freq = freq, removed = removed, age = age, id = id, animals = animals, occasions = occasions,
    varying = varying, times = times, labels = labels, unit = unit, m_array = m_array, gaps_kept = gaps_kept
  )
  class(data) <- "histories"
  data
}

#' Refuse anything but sound histories; the events themselves are not scanned
#' @param data Any object.
#' @return `data`, in the present format.
#' @noRd
check_histories <- function(data) {
  if (!inherits(data, "histories")) {
    abort(
      "argument", "The data must be histories, not an object of class `", class(data)[[1L]],
      "`. Make them with as_histories() or read_histories()."
    )
  }
  if (!is.list(data)) abort("object", "This histories object is damaged: it is not a list.")
  fields <- unclass(data)
  check_format_version(fields[["version"]], "histories")
  outdated <- fields[["version"]] == 1L
  if (outdated) fields[c("unit", "m_array", "gaps_kept")] <- list(NA_character_, FALSE, FALSE)
  sound <- sound_histories_fields(fields)
  if (!all(sound)) {
    abort(
      "object", "This histories object is damaged: its field `", names(sound)[!sound][[1L]],
      "` has the wrong type, length or values. Change histories with as_histories(), not by assignment."
    )
  }
  if (!outdated) {
    return(data)
  }
  fields[c("version", "m_array")] <- list(format_versions[["histories"]], has_m_array_shape(fields))
  `class<-`(fields, class(data))
}

#' Recognise an m-array among histories of format 1, which did not record where they came from
#'
#' Its records are distinct and nameless. Each starts with event 1 and has at most one more encounter,
#' and exactly those that end alive are removed.
#' @param data List: the fields of sound histories.
#' @return Flag.
#' @noRd
has_m_array_shape <- function(data) {
  if (!is.null(data$id) || !any(data$removed) || anyNA(data$events)) {
    return(FALSE)
  }
  n_alive <- rowSums(data$events == 1L)
  kinds <- group_ids(c(list(data$events, data$age), data$animals), length(n_alive))
  all(n_alive == 1L + data$removed, rowSums(data$events > 0L) <= 2L, !duplicated(kinds))
}

#' Check the type, length and range of every field
#' @param x List: the fields of a `histories` object.
#' @return Named logical vector: is each field sound?
#' @noRd
sound_histories_fields <- function(x) {
  events <- x[["events"]]
  if (!is.integer(events) || !is.matrix(events) || length(events) == 0L) {
    return(c(events = FALSE))
  }
  n <- nrow(events)
  k <- ncol(events)
  codes <- x[["event_labels"]]
  c(
    event_labels = is_label_set(codes, length(codes)) && identical(codes[1L], "0"),
    freq = is_amounts(x[["freq"]], n),
    removed = is_complete(x[["removed"]], "logical", n),
    age = is_amounts(x[["age"]], n),
    id = is.null(x[["id"]]) || (is.character(x[["id"]]) && length(x[["id"]]) == n),
    animals = is_frame_of(x[["animals"]], n),
    occasions = is_frame_of(x[["occasions"]], k),
    varying = is_matrix_list(x[["varying"]], c(n, k)),
    times = is_complete(x[["times"]], "double", k) && all(is.finite(x[["times"]]), diff(x[["times"]]) >= 0),
    labels = is_label_set(x[["labels"]], k),
    unit = is.character(x[["unit"]]) && isTRUE(x[["unit"]] %in% c(NA, names(unit_days))),
    m_array = is_complete(x[["m_array"]], "logical", 1L),
    gaps_kept = is_complete(x[["gaps_kept"]], "logical", 1L)
  )
}

#' Is it `n` finite doubles, none negative?
#' @param x Any object.
#' @param n Integer.
#' @return Flag.
#' @noRd
is_amounts <- function(x, n) is_complete(x, "double", n) && min(x) >= 0 && max(x) < Inf

#' Is it `n` finite, strictly increasing doubles?
#' @param x Any object.
#' @param n Integer.
#' @return Flag.
#' @noRd
is_increasing <- function(x, n) is_complete(x, "double", n) && all(is.finite(x), x[-1L] > x[-n])

#' Is it a data frame of `n` rows?
#' @param x Any object.
#' @param n Integer.
#' @return Flag.
#' @noRd
is_frame_of <- function(x, n) {
  is.data.frame(x) && .row_names_info(x, 2L) == n && all(lengths(unclass(x)) == n)
}

#' Is it a named list of matrices of one shape?
#' @param x Any object.
#' @param shape Integer vector: rows and columns.
#' @return Flag.
#' @noRd
is_matrix_list <- function(x, shape) {
  is_shaped <- function(m) is.atomic(m) && identical(dim(m), shape)
  is.list(x) && length(names(x)) == length(x) && all(vapply(x, is_shaped, NA))
}

#' Name records in a message
#' @param data Histories, or a list with their `id`.
#' @param i Integer vector: rows.
#' @return Character vector.
#' @noRd
record_name <- function(data, i) {
  row <- sprintf("%.0f", as.double(i))
  id <- data[["id"]][i] %||% rep(NA, length(i))
  ifelse(is.na(id), paste("animal", row), paste0("animal `", id, "` (row ", row, ")"))
}

#' Select records
#' @param data Histories.
#' @param i Integer vector of valid rows; repeats are allowed.
#' @return Histories.
#' @noRd
histories_rows <- function(data, i) {
  events <- data$events[i, , drop = FALSE]
  new_histories(
    events, data$event_labels, data$freq[i], data$removed[i], data$age[i], data$id[i],
    covariate_frame(lapply(data$animals, `[`, i), nrow(events)), data$occasions,
    lapply(data$varying, function(m) m[i, , drop = FALSE]), data$times, data$labels, data$unit,
    data$m_array, data$gaps_kept
  )
}

#' Give each animal a record of its own
#' @param data Histories with whole frequencies.
#' @return Histories whose frequencies are all 1 and whose ids, if any, are unique.
#' @noRd
expand_histories <- function(data) {
  freq <- data$freq
  if (any(freq != 1)) {
    check_whole_animals(data)
    if (sum(freq) == 0) abort("data", "There are no animals: every frequency is 0.")
    if (sum(freq) * ncol(data$events) > .Machine$integer.max) {
      abort("limit", "This needs one record per animal, and ", sum(freq), " animals are too many.")
    }
    data <- histories_rows(data, rep.int(seq_along(freq), freq))
    data$freq <- rep(1, nrow(data$events))
  }
  if (anyNA(data$id)) data$id[is.na(data$id)] <- as.character(which(is.na(data$id)))
  if (anyDuplicated(data$id)) data$id <- make.unique(data$id, sep = "_")
  data
}

#' Refuse fractional frequencies
#' @param data Histories.
#' @noRd
check_whole_animals <- function(data) {
  i <- which(data$freq != round(data$freq))[1L]
  if (!is.na(i)) {
    found <- paste(record_name(data, i), "has the fractional frequency", data$freq[[i]])
    abort("data", "This needs whole animals, but ", found, ".")
  }
}
