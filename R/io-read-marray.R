# M-arrays. Each cell becomes a history that starts at a release and ends at the
# next encounter; one that ends alive is removed there, since the animal is
# released again in a later row.
#
# "Cells" are a list of vectors: the `row` of the table, the times of the `release` and of the `encounter`,
# the `kind` of encounter (a name) and the `count`.

#' Make histories of an m-array
#' @param table A table.
#' @param spec A specification.
#' @return Histories.
#' @noRd
marray_histories <- function(table, spec) {
  covariates <- table_covariates(table, spec)
  values <- record_values(table, spec, "age")
  time <- release_times(table, c(covariates, values), spec)
  release <- group_ids(c(list(time), covariates, values), length(time))
  if (is.null(spec$released %||% spec$never)) {
    abort("data", "An m-array needs the numbers released: give them, or their column, as `released`.")
  }
  cells <- marray_cells(table, time, spec)
  kinds <- marray_kinds(unique(cells$kind), spec$dead)
  event <- unname(kinds)[match(cells$kind, names(kinds))]
  twice <- anyDuplicated(group_ids(list(release[cells$row], cells$encounter, event), length(event)))
  if (twice > 0L) {
    place <- table_place(table)(cells$row[[twice]])
    abort("data", "The release of ", cells$release[[twice]], " on ", place, " repeats an earlier cell.")
  }
  never <- marray_never_seen(table, release, group_sums(cells$count, release[cells$row])[release], spec)
  at <- marray_occasions(cells, all(event > 1L), spec$times, table_place(table))
  # The animals that were never seen again are one more cell, which comes last in its release.
  records <- list(
    row = c(cells$row, seq_along(never)), to = c(at$to, rep(NA, length(never))),
    event = c(event, integer(length(never))), freq = c(cells$count, never)
  )
  in_order <- order(release[records$row], records$to)
  records <- lapply(records, `[`, in_order[records$freq[in_order] > 0])
  # The first cells are those of the first column, one for each row.
  data <- release_histories(records, at$from[records$row], at$times, max(kinds))
  if (all(kinds > 1L)) data <- mark_live_sampled(data, seq_along(at$times))
  finish_histories(data, lapply(values, `[`, records$row), lapply(covariates, `[`, records$row), spec)
}

#' Give each cell a history of two encounters, or of one
#' @param records List of vectors: the occasion of the encounter (`to`, or `NA`), its `event`, and the `freq`.
#' @param from Integer vector: the occasion of the release.
#' @param times Double vector, by occasion.
#' @param top Integer: the highest event.
#' @return Histories.
#' @noRd
release_histories <- function(records, from, times, top) {
  check_histories_size(length(from), length(times))
  t <- col(matrix(0L, length(from), length(times)))
  events <- (t == from) + records$event * (t == records$to & records$event > 0L)
  data <- plain_histories(list(events = events, event_labels = as.character(0:top)))
  data$freq <- records$freq
  data$removed <- records$event == 1L
  # Without live recaptures, each release is a whole animal.
  data$m_array <- any(data$removed)
  set_times(data, times, NULL)
}

#' Read a column of counts of animals
#' @param table A table.
#' @param name String: the column.
#' @param spec A specification.
#' @return Double vector, `NA` where a cell is empty.
#' @noRd
column_counts <- function(table, name, spec) {
  x <- column_numbers(table, name, spec, needed = FALSE, counts = TRUE)
  check_cells(table, name, !is.na(x) & (x < 0 | x == Inf), ", but a count is needed.")
  x
}

#' When the animals of each row were released; without a column for that, the rows count from 1
#' @inheritParams marray_histories
#' @param strata List of vectors that tell apart releases of the same occasion.
#' @return Double vector.
#' @noRd
release_times <- function(table, strata, spec) {
  if (!is.null(spec$release)) {
    return(column_numbers(table, spec$release, spec))
  }
  if (is.character(spec$event)) strata <- c(strata, list(column_text(table, spec$event)))
  stats::ave(double(length(table$line)), group_ids(strata, length(table$line)), FUN = seq_along)
}

#' List the cells of an m-array, long or wide
#' @inheritParams marray_histories
#' @param release Double vector: the time of each row's release.
#' @return Cells.
#' @noRd
marray_cells <- function(table, release, spec) {
  counts <- spec$columns
  if (is.null(counts)) abort("data", "No column of the m-array holds counts. Name them with `columns`.")
  n <- length(release)
  row <- rep(seq_len(n), length(counts))
  count <- unlist(lapply(counts, column_counts, table = table, spec = spec))
  count[is.na(count)] <- 0
  long <- !is.null(spec$encounter)
  if (long && is.null(spec$release)) {
    abort("data", "Name the column that says when animals were released with `release`.")
  }
  encounter <- if (long) {
    column_numbers(table, spec$encounter, spec)[row]
  } else {
    rep(marray_column_times(counts, release, !is.null(spec$release)), each = n)
  }
  event <- named_column(spec$event)
  if (!is.null(event) && long && length(counts) > 1L) {
    abort("data", "Beside `", event, "`, one column must hold the counts. Name it with `columns`.")
  }
  kind <- if (!is.null(event)) column_text(table, event)[row] else if (long) rep(counts, each = n)
  kind <- kind %||% rep("encounters", length(row))
  list(row = row, release = release[row], encounter = encounter, kind = kind, count = count)
}

#' Find when the encounters in each column of a wide m-array took place
#' @param counts Character vector: the columns of a wide m-array.
#' @param release Double vector: the times of release.
#' @param dated Flag: did the table give those times?
#' @return Double vector: the time of each column.
#' @noRd
marray_column_times <- function(counts, release, dated) {
  if (!dated) {
    return(seq_along(counts) + 1)
  }
  times <- years_in_names(counts)
  if (anyNA(times)) times <- numbers_in_names(counts)
  if (!is_increasing(times, length(counts)) || times[1L] < min(release) || times[1L] > max(release) + 100) {
    abort(
      "data", "The columns ", listed(counts, 4L), " must be named by their occasions, in order and on the ",
      "scale of the releases (", min(release), " to ", max(release), ")."
    )
  }
  times
}

#' Number the kinds of encounter: 1 is alive, and the causes of death follow
#' @param kinds Character vector: their names.
#' @param dead The argument: the causes in order, or a flag.
#' @return Named integer vector.
#' @noRd
marray_kinds <- function(kinds, dead) {
  causes <- if (isTRUE(dead)) kinds else if (!isFALSE(dead)) as.character(dead)
  plain <- function(x) gsub("[ _.]", "", lower_case(x))
  at <- match(plain(causes), plain(kinds))
  if (anyNA(at)) {
    abort("data", "`dead` names `", causes[is.na(at)][[1L]], "`, which is none of ", listed(kinds), ".")
  }
  if (length(setdiff(seq_along(kinds), at)) > 1L) {
    abort(
      "data", "Of the counts ", listed(kinds), ", one at most can be of live animals. Name the causes of ",
      "death with `dead`, and any covariates with `covariates`."
    )
  }
  stats::setNames(replace(rep(1L, length(kinds)), at, seq_along(at) + 1L), kinds)
}

#' Count the animals that were never seen again, and check that each release adds up
#' @param release Integer vector: the release that each row belongs to.
#' @param again Double vector, by row: the animals of its release that were encountered again.
#' @inheritParams marray_histories
#' @return Double vector: those animals, at the first row of each release.
#' @noRd
marray_never_seen <- function(table, release, again, spec) {
  n <- length(release)
  place <- table_place(table)
  stated <- function(x, what) {
    if (!is.null(named_column(x))) x <- column_counts(table, x, spec)
    if (!is.numeric(x) || length(x) != n || any(x %in% Inf)) {
      abort("argument", "`released` must be the name of a column, or a number for each of the ", n, " rows.")
    }
    value <- x[!is.na(x)][match(release, release[!is.na(x)])]
    i <- which(is.na(value) | x != value)[1L]
    rule <- ", but each release needs one such number."
    if (!is.na(i)) abort("data", "The number ", what, " on ", place(i), " is ", x[[i]], rule)
    value
  }
  never <- if (!is.null(spec$never)) stated(spec$never, "never seen again")
  rest <- if (is.null(spec$released)) never else round(stated(spec$released, "released") - again, 9L)
  i <- which(rest < 0 | abs(rest - (never %||% rest)) > 1e-6)[1L]
  if (!is.na(i)) {
    abort(
      "data", "On ", place(i), ", ", rest[[i]] + again[[i]], " animals are released, but ", again[[i]],
      " are encountered again", if (!is.null(never)) paste(" and", never[[i]], "never"), "."
    )
  }
  rest * !duplicated(release)
}

#' Number the occasions of an m-array
#' @param cells Cells.
#' @param all_dead Flag: are all encounters recoveries?
#' @param times The argument: the occasions, if it holds all those of the array.
#' @param place Function from a row to its name in a message.
#' @return List of the `times`, and of the occasions that each cell goes `from` and `to`.
#' @noRd
marray_occasions <- function(cells, all_dead, times, place) {
  occasions <- sort(unique(c(cells$release, cells$encounter)))
  if (is.numeric(times) && all(occasions %in% times)) occasions <- check_times(times, length(times))
  from <- match(cells$release, occasions)
  to <- match(cells$encounter, occasions)
  if (all_dead && min(to) == min(from) && any(to == from & cells$count > 0)) {
    inform_data(
      "Recoveries are listed by the occasion that starts their interval; each was moved to the next."
    )
    to <- to + 1L
    occasions <- with_next_time(occasions)
  }
  i <- which(to <= from & cells$count > 0)[1L]
  if (!is.na(i)) {
    abort(
      "data", "On ", place(cells$row[[i]]), ", ", cells$count[[i]], " animals released at ",
      cells$release[[i]], " are encountered at ", cells$encounter[[i]], ", which is not later."
    )
  }
  list(times = occasions, from = from, to = to)
}
