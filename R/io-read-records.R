# From field records, a row per encounter, to histories.
#
# "Encounters" are a list of vectors, sorted by animal and date: the `row` of the
# table, the `animal` (a number), `when`, the `code` of the event, whether it is a
# `death`, and later the `occasion`.

#' Make histories of field records
#' @param table A table.
#' @param spec A specification.
#' @return Histories.
#' @noRd
records_histories <- function(table, spec) {
  table <- marked_rows(table, spec)
  id <- field_ids(table, spec$id[[1L]], spec)
  when <- field_dates(table, spec)
  bins <- occasion_bins(when, spec)
  events <- field_events(table, spec)
  values <- record_values(table, spec, c("age", "removed"), aged = FALSE)
  if (!is.null(events$removed)) values$removed <- events$removed | (values$removed %||% FALSE)
  describe <- function(row) {
    paste0("`", shorten(id[[row]]), "` at ", format(when[row]), " on ", table_place(table)(row))
  }
  animal <- match(id, unique(id))
  seen <- c(list(row = seq_along(id), animal = animal, when = as.double(when)), events[c("code", "death")])
  seen <- keep_encounters(seen, order(animal, seen$when, seen$death))
  seen <- drop_after_end(seen, seen$death | (values$removed[seen$row] %||% FALSE), spec, describe)
  placed <- place_encounters(seen, bins, spec, describe)
  placed$seen <- settle_unmarked(placed$seen, id, spec, describe)
  kept <- one_per_occasion(placed$seen, events$labels, spec, describe)
  values <- c(animal_values(values, placed$seen), list(id = unique(id)[unique(kept$animal)]))
  field_histories(kept, placed, events$labels, values, table_covariates(table, spec), spec)
}

#' Refuse or drop the rows that have no id
#' @inheritParams records_histories
#' @return The table, with all ids in their first column.
#' @noRd
marked_rows <- function(table, spec) {
  if (!names_columns(spec, "id") || is.null(spec$date)) abort("data", "Field records need `id` and `date`.")
  name <- spec$id[[1L]]
  table$columns[[name]] <- by_part(table, spec$id, "id", column_text)
  missing <- table$columns[[name]] %in% c(missing_text, "?", spec$na)
  if (!any(missing)) {
    return(table)
  }
  check_cells(
    table, name, missing & (!spec$drop_unmarked || all(missing)), ", but every encounter needs its animal.",
    if (!all(missing)) paste0(" To leave out the ", sum(missing), " without, give `drop_unmarked = TRUE`.")
  )
  first <- table_place(table)(which.max(missing))
  inform_data("Dropped ", count_of(sum(missing), "row"), " with no id; the first is ", first, ".")
  table_rows(table, which(!missing))
}

#' The age at marking and the removal of each animal, from its encounters
#' @param values Named list: `age` and `removed` by row, if there are such columns.
#' @param seen Encounters that have their occasions.
#' @return The same, by animal.
#' @noRd
animal_values <- function(values, seen) {
  animals <- unique(seen$animal)
  if (!is.null(values$removed)) values$removed <- animals %in% seen$animal[values$removed[seen$row]]
  if (!is.null(values$age)) {
    age <- values$age[seen$row]
    earliest <- order(!is_sighting(seen$code), seen$occasion, is.na(age), seen$when, age)
    values$age <- age[earliest][match(animals, seen$animal[earliest])]
  }
  values
}

#' Read which animal each row is of, minding slips in their spelling
#' @param table A table.
#' @param name String: the column.
#' @param spec A specification.
#' @return Character vector: the animal of each row.
#' @noRd
field_ids <- function(table, name, spec) {
  id <- column_text(table, name)
  distinct <- unique(id)
  rounded <- grepl("^[0-9]([.,][0-9]+)?[eE][+][0-9]+$", distinct, perl = TRUE)
  at <- match(id, distinct)
  check_cells(table, name, rounded[at], ": a long tag was rounded as a number. Import it as text.")
  digits <- grep("^[0-9]+$", distinct, perl = TRUE, value = TRUE)
  twin <- digits[duplicated(sub("^0+", "", digits, perl = TRUE))]
  if (length(twin) > 0L) {
    warn(
      "data", "The animal `", twin[[1L]], "` on ", table_place(table)(match(twin[[1L]], id)),
      " differs from another only by leading zeros. They were kept apart."
    )
  }
  merge_spellings(distinct, tabulate(at), spec, value_place(table, name), words = FALSE)[at]
}

#' Read the event of each row, and find the deaths
#' @inheritParams records_histories
#' @return List of the `labels` and, by row, the `code`, whether it is a `death`, and any that are `removed`.
#' @noRd
field_events <- function(table, spec) {
  name <- c(if (is.character(spec$event)) spec$event, "event")[[1L]]
  table$columns[[name]] <- field_event_text(table, spec)
  blank <- column_text(table, name) %in% c("", if (table$typed) "NA")
  needed <- ", but every encounter needs its event. `blank` gives one to such rows."
  check_cells(table, name, blank & is.null(spec$blank), needed)
  table$columns[[name]] <- replace(column_text(table, name), blank, "")
  coded <- settle_event_labels(code_event_columns(table, name, spec), spec, table_place(table))
  written <- coded$event_labels[coded$events + 1L]
  if (!is.null(spec$recode)) coded <- recode_events(coded, spec$recode)
  final <- coded$event_labels[coded$events + 1L]
  dead <- lower_case(if (!isFALSE(spec$dead)) spec$dead)
  known <- unique(c(written, final))
  absent <- setdiff(dead, lower_case(known))[1L]
  if (!is.na(absent)) abort("data", "`dead` names `", absent, "`, but the events are ", listed(known), ".")
  deaths <- known[lower_case(known) %in% dead]
  death <- written %in% deaths | final %in% deaths
  list(labels = coded$event_labels, code = c(coded$events), death = death, removed = coded$removed)
}

#' Select encounters
#' @param seen Encounters.
#' @param keep Logical or integer vector.
#' @return Encounters.
#' @noRd
keep_encounters <- function(seen, keep) lapply(seen, `[`, keep)

#' Drop faulty encounters if the user allows it, and otherwise refuse them
#' @param seen Encounters.
#' @param bad Integer vector: the faulty ones.
#' @param allowed Flag.
#' @param ... What was found, which is only put into words if there are any.
#' @param advice String: what to do if they are refused.
#' @return Encounters.
#' @noRd
drop_encounters <- function(seen, bad, allowed, ..., advice) {
  if (length(bad) == 0L) {
    return(seen)
  }
  if (!allowed) abort("data", "Found ", count_of(length(bad), "encounter"), ..., ". ", advice, ".")
  inform_data("Dropped ", count_of(length(bad), "encounter"), ..., ".")
  keep_encounters(seen, -bad)
}

#' Refuse or drop what comes after a death or a removal
#' @param seen Encounters.
#' @param final Logical vector: is the encounter a death or a removal?
#' @param spec A specification.
#' @param describe Function from a row to its place in a message.
#' @return Encounters.
#' @noRd
drop_after_end <- function(seen, final, spec, describe) {
  end <- which(final)[match(seen$animal, seen$animal[final])]
  late <- which(seen$when > seen$when[end] & is_sighting(seen$code))
  drop_encounters(
    seen, late, spec$drop_after_death, " after the animal's death or removal. The first is ",
    describe(seen$row[[late[[1L]]]]), ", after ", describe(seen$row[[end[[late[[1L]]]]]]),
    advice = "Mend the records, or give `drop_after_death = TRUE`"
  )
}

#' Give each encounter its occasion
#' @param seen Encounters.
#' @param bins Bins.
#' @param spec A specification.
#' @param describe Function from a row to its place in a message.
#' @return List of the encounters (`seen`), the `times` and `labels` of the occasions, and
#'   `closed`: was one added for the deaths of the last?
#' @noRd
place_encounters <- function(seen, bins, spec, describe) {
  bin <- findInterval(seen$when, bins$start)
  inside <- bin > 0L & seen$when < c(Inf, bins$end)[bin + 1L]
  moved <- seen$death & deaths_move(seen, bin, spec)
  closed <- any(moved) && length(bins$times) > length(bins$start)
  if (!closed) inside[moved] <- bin[moved] > 0L & bin[moved] < length(bins$start)
  seen$occasion <- bin + moved
  seen <- drop_encounters(
    seen, which(!inside), spec$drop_outside && any(inside), " outside the occasions. The first is ",
    describe(min(seen$row[!inside])),
    advice = paste0("Change `breaks`", if (any(inside)) ", or give `drop_outside = TRUE`")
  )
  empty <- setdiff(seq_along(bins$start), seen$occasion[!seen$death | !any(moved)])
  if (length(empty) > 0L) {
    warn(
      "data", "No animal was seen alive at ", listed(bins$labels[empty]), ". That was read as \"not seen\": ",
      "if nobody looked, leave such occasions out of `breaks` or `times`, or fix `p` at 0 there."
    )
  }
  occasions <- seq_len(length(bins$start) + closed)
  list(seen = seen, closed = closed, times = bins$times[occasions], labels = bins$labels[occasions])
}

#' Does a death belong to the occasion after the one that it falls in?
#' @param seen Encounters.
#' @param bin Integer vector: the last occasion to start before each.
#' @param spec A specification.
#' @return Flag.
#' @noRd
deaths_move <- function(seen, bin, spec) {
  if (!is.null(spec$death_at) || !any(seen$death) || !is.null(spec$breaks)) {
    return(!identical(spec$death_at, "same"))
  }
  cell <- seen$animal * (max(bin) + 1) + bin
  if (!any(cell[seen$death] %in% cell[!seen$death & is_sighting(seen$code)])) {
    abort(
      "data", "A death recorded at ", seen$when[seen$death][[1L]],
      " may have come after the live encounters of that occasion, or before them. ",
      "Give `death_at = \"next\"` if after, and `death_at = \"same\"` if before."
    )
  }
  TRUE
}

#' Keep one encounter for each animal and occasion
#' @param seen Encounters.
#' @param labels Character vector: the events.
#' @param spec A specification.
#' @param describe Function from a row to its place in a message.
#' @return Encounters.
#' @noRd
one_per_occasion <- function(seen, labels, spec, describe) {
  seen$rank <- conflict_ranks(seen, labels, spec$conflicts)
  seen <- keep_encounters(seen, order(seen$animal, seen$occasion, !is_sighting(seen$code), seen$rank))
  kept <- c(TRUE, diff(seen$animal) != 0L | diff(seen$occasion) != 0L)
  winner <- which(kept)[cumsum(kept)]
  extra <- !kept & is_sighting(seen$code)
  clash <- extra & seen$code != seen$code[winner]
  event <- function(i) paste0(describe(seen$row[[i]]), " is `", labels[[seen$code[[i]] + 1L]], "`")
  found <- function(at) {
    n <- count_of(length(unique(winner[at])), "conflict")
    paste0(n, " within an occasion. The first: ", event(winner[at][[1L]]), ", and ", event(which.max(at)))
  }
  tied <- clash & seen$rank == seen$rank[winner]
  advice <- "Give `conflicts = \"first\"` or `conflicts = \"last\"`, or the events in order of priority."
  if (any(tied)) abort("data", "Found ", found(tied), ". ", advice)
  if (any(clash)) inform_data("Settled ", found(clash), ".")
  repeats <- seen$row[extra & !clash]
  if (length(repeats) > 0L) {
    n <- count_of(length(repeats), "repeat")
    inform_data("Merged ", n, " within an occasion. The first is ", describe(min(repeats)), ".")
  }
  keep_encounters(seen, kept)
}

#' Rank encounters by the argument `conflicts`: within an occasion, the lowest is kept
#' @param rule The argument.
#' @inheritParams one_per_occasion
#' @return Integer vector.
#' @noRd
conflict_ranks <- function(seen, labels, rule) {
  if (identical(rule, "first") || identical(rule, "last")) {
    return(seq_along(seen$row) * if (rule == "first") 1L else -1L)
  }
  if (!all(rule %in% labels)) {
    events <- listed(labels[-1L])
    abort("argument", "`conflicts` must be \"first\", \"last\", or some of the events ", events, ".")
  }
  match(labels, rule, length(rule) + 1L)[seen$code + 1L]
}

#' Warn of animals that are first met dead, or drop them
#' @param id Character vector: the animal of each row.
#' @inheritParams place_encounters
#' @return Encounters.
#' @noRd
settle_unmarked <- function(seen, id, spec, describe) {
  met <- which(is_sighting(seen$code))
  unmarked <- met[!duplicated(seen$animal[met]) & seen$death[met]]
  if (length(unmarked) == 0L) {
    return(seen)
  }
  found <- paste0(
    count_of(length(unmarked), "animal"), " with a death but no earlier encounter, which no model can use: ",
    listed(id[seen$row[unmarked]]), ". The first is ", describe(seen$row[[unmarked[[1L]]]]), "."
  )
  if (!spec$drop_unmarked) {
    warn("data", "Found ", found, " To leave them out, give `drop_unmarked = TRUE`.")
    return(seen)
  }
  inform_data("Dropped ", found)
  keep_encounters(seen, !seen$animal %in% seen$animal[unmarked])
}

#' Put encounters and their covariates into histories
#' @param kept Encounters, one for each animal and occasion.
#' @param placed List from `place_encounters()`.
#' @param labels Character vector: the events.
#' @param values Named list: the `id`, and any `age` and `removed`, by animal.
#' @param covariates Named list of vectors by row.
#' @param spec A specification.
#' @return Histories.
#' @noRd
field_histories <- function(kept, placed, labels, values, covariates, spec) {
  animals <- unique(kept$animal)
  k <- length(placed$times)
  check_histories_size(length(animals), k)
  cells <- cbind(match(kept$animal, animals), kept$occasion)
  spread <- function(x, empty = NA) replace(matrix(empty, length(animals), k), cells, x)
  data <- plain_histories(list(events = spread(kept$code, 0L), event_labels = labels))
  data <- set_times(data, placed$times, placed$labels)
  if (placed$closed) data <- mark_live_sampled(data, k)
  # Times that listed the occasions are in place already, and lack the added one.
  listing <- is.numeric(spec$times) && identical(as.double(spec$times), placed$times[-k])
  spec[c("recode", if (placed$closed && listing) "times")] <- list(NULL)
  record <- match(placed$seen$animal, animals)
  fixed <- lapply(covariates, function(x) animal_constant(x[placed$seen$row], record, length(animals)))
  changes <- vapply(fixed, is.null, NA)
  if (any(changes)) {
    inform_data(
      "Kept by animal and occasion, since they change within an animal: ", listed(names(covariates)[changes]),
      ". They are missing where it was not encountered."
    )
    by_occasion <- function(x) spread(if (is.object(x)) as.character(x[kept$row]) else x[kept$row])
    values$varying <- c(lapply(covariates[changes], by_occasion), spec$varying)
  }
  finish_histories(data, values, fixed[!changes], spec)
}

#' Reduce a covariate to one value for each animal, if it never changes within one
#' @param x Vector, by encounter.
#' @param record Integer vector: the record of each encounter.
#' @param n Integer: the number of records.
#' @return The one known value of each record, or `NULL` if some record has two.
#' @noRd
animal_constant <- function(x, record, n) {
  known <- which(!is.na(x))
  value <- x[known[match(seq_len(n), record[known])]]
  if (is.atomic(x) && all(x[known] == value[record[known]])) value
}
