# From field records, a row per encounter, to histories.
#
# "Encounters" are a list of vectors, sorted by animal and date: the `row` of the
# table, the `animal` (a number), `when`, the `code` of the event, whether it is a
# `death`, and later the `occasion`.

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
records_histories <- function(table, options) {
  check_options_apply(options, "records", "field records")
  found <- field_columns(table, options)
  id <- field_ids(table, found$id, options)
  when <- column_dates(table, found$date, options)
  bins <- occasion_bins(when, options)
  free <- setdiff(names(table$columns), unlist(found))
  check_field_extras(table, setdiff(free, kept_columns(table, options)), id, found$event %||% options$event)
  events <- field_events(table, found$event, options)
  values <- record_values(table, found[intersect(c("age", "removed"), names(found))], options, aged = FALSE)
  animal <- match(id, unique(id))
  row <- order(animal, unclass(when), events$death)
  seen <- list(
    row = row, animal = animal[row], when = as.double(when)[row], code = events$code[row],
    death = events$death[row]
  )
  describe <- function(row) {
    paste0("`", shorten(id[[row]]), "` at ", format(when[row]), " on ", table_place(table)(row))
  }
  seen <- drop_after_end(seen, seen$death | (values$removed[row] %||% FALSE), options, describe)
  placed <- place_encounters(seen, bins, options, describe)
  if (!is.null(values$removed)) {
    values$removed <- animal %in% animal[intersect(placed$seen$row, which(values$removed))]
  }
  kept <- one_per_occasion(placed$seen, events$labels, options, describe)
  check_marked_alive(kept, describe)
  covariates <- table_covariates(table, free, options)
  field_histories(kept, placed, events$labels, id, values, covariates, options)
}

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return Named list: the columns that have a role.
#' @noRd
field_columns <- function(table, options) {
  if (is.null(options$date)) {
    dates <- names(table$columns)[name_keys(names(table$columns)) %in% column_names$date]
    if (length(dates) > 1L && !is.null(options$breaks)) {
      options$date <- named_column(grep("dat", dates, TRUE, value = TRUE))
    }
  }
  found <- list()
  for (role in c("id", "date", "event")) found[[role]] <- role_column(table, role, options, unlist(found))
  for (role in setdiff(c("id", "date"), names(found))) {
    abort(
      "data", "Field records need `", role, "`: the name of the column that says ",
      c(id = "which animal was encountered", date = "when")[[role]], ". The columns are ",
      listed(shorten(names(table$columns), 30L), 12L), "."
    )
  }
  c(found, record_columns(table, options, unlist(found), c("age", "removed")))
}

#' Ask about columns that may hold events or frequencies, and would be lost as covariates
#' @param table A table.
#' @param free Character vector: columns with no role.
#' @param id Character vector: the animal of each row.
#' @param event The column of events, `FALSE`, or `NULL` if none is known.
#' @noRd
check_field_extras <- function(table, free, id, event) {
  for (name in free[name_keys(free) == "freq"]) {
    many <- column_text(table, name) != "1"
    if (any(many)) {
      abort_cell(
        table, name, many, ", but a field record is of one animal. Mark removals in a column `removed`, ",
        "and name any covariates with `covariates`."
      )
    }
  }
  if (!is.null(event) || length(free) == 0L) {
    return(invisible())
  }
  for (name in free) {
    x <- column_text(table, name)
    x[x %in% missing_text] <- NA
    if (length(unique(x)) <= 12L && is.null(animal_constant(x, match(id, id), length(id)))) {
      abort(
        "data", "If the column `", name, "` holds the events, give `event = \"", name,
        "\"`. To read every row as event 1, give `event = FALSE`."
      )
    }
  }
  inform_data("Every encounter was read as event 1. If a column holds the events, name it with `event`.")
}

#' @param table A table.
#' @param name String: the column.
#' @param options List: the arguments of `read_histories()`.
#' @return Character vector: the animal of each row.
#' @noRd
field_ids <- function(table, name, options) {
  id <- column_text(table, name)
  missing <- id %in% c(missing_text, "?", options$na)
  if (any(missing)) abort_cell(table, name, missing, ", but every encounter needs its animal.")
  distinct <- unique(id)
  rounded <- grepl("^[0-9]([.,][0-9]+)?[eE][+][0-9]+$", distinct, perl = TRUE)
  if (any(rounded)) {
    abort_cell(
      table, name, id %in% distinct[rounded], ": a long tag was rounded as a number. Import it as text."
    )
  }
  digits <- grep("^[0-9]+$", distinct, perl = TRUE, value = TRUE)
  twin <- digits[duplicated(sub("^0+", "", digits, perl = TRUE))]
  if (length(twin) > 0L) {
    warn(
      "data", "The animal `", twin[[1L]], "` on ", table_place(table)(match(twin[[1L]], id)),
      " differs from another only by leading zeros. They were kept apart."
    )
  }
  at <- match(id, distinct)
  locate <- function(value) paste0("in the column `", name, "` on ", table_place(table)(match(value, id)))
  merge_spellings(distinct, tabulate(at), options, locate, words = FALSE)[at]
}

#' @param table A table.
#' @param name String: the column of events, or `NULL`.
#' @param options List: the arguments of `read_histories()`.
#' @return List of the `labels` and, by row, the `code` and whether it is a `death`.
#' @noRd
field_events <- function(table, name, options) {
  if (is.null(name)) {
    name <- "event"
    table$columns <- list(event = rep("1", length(table$line)))
  }
  blank <- column_text(table, name) %in% c("", if (table$typed) "NA")
  if (any(blank) && is.null(options$blank)) {
    abort_cell(table, name, blank, ", but every encounter needs its event. `blank` gives one to such rows.")
  }
  table$columns[[name]] <- replace(column_text(table, name), blank, "")
  coded <- settle_event_labels(code_event_columns(table, name, options), options, table_place(table))
  written <- coded$event_labels[coded$events + 1L]
  if (!is.null(options$recode)) coded <- recode_events(coded, options$recode)
  final <- coded$event_labels[coded$events + 1L]
  dead <- tolower(if (!isFALSE(options$dead)) options$dead)
  known <- unique(c(written, final))
  if (!all(dead %in% tolower(known))) {
    abort(
      "data", "`dead` names `", setdiff(dead, tolower(known))[[1L]], "`, but the events are ", listed(known),
      "."
    )
  }
  deadly <- grep("dead|died|death|shot|kill|recover|harvest|hunt|^mort|^tot$", known, TRUE, value = TRUE)
  if (is.null(options$dead) && length(deadly) > 0L) {
    abort_cell(
      table, name, written %in% deadly | final %in% deadly, ", which may be a death. Name the events ",
      "that are deaths with `dead`, or give `dead = FALSE` to take every event where it falls."
    )
  }
  deaths <- known[tolower(known) %in% dead]
  list(labels = coded$event_labels, code = c(coded$events), death = written %in% deaths | final %in% deaths)
}

#' @param seen Encounters.
#' @param keep Logical or integer vector.
#' @return Encounters.
#' @noRd
keep_encounters <- function(seen, keep) lapply(seen, `[`, keep)

#' Refuse or drop what comes after a death or a removal
#' @param seen Encounters.
#' @param final Logical vector: is the encounter a death or a removal?
#' @param options List: the arguments of `read_histories()`.
#' @param describe Function from a row to its place in a message.
#' @return Encounters.
#' @noRd
drop_after_end <- function(seen, final, options, describe) {
  end <- which(final)[match(seen$animal, seen$animal[final])]
  late <- which(seen$when > seen$when[end] & is_sighting(seen$code))
  if (length(late) == 0L) {
    return(seen)
  }
  i <- late[[1L]]
  found <- paste0(
    count_of(length(late), "encounter"), " after the animal's death or removal. The first is ",
    describe(seen$row[[i]]), ", after ", describe(seen$row[[end[[i]]]]), "."
  )
  if (!options$drop_after_death) {
    abort("data", "Found ", found, " Mend the records, or give `drop_after_death = TRUE`.")
  }
  inform_data("Dropped ", found)
  keep_encounters(seen, -late)
}

#' Give each encounter its occasion
#' @param seen Encounters.
#' @param bins Bins.
#' @param options List: the arguments of `read_histories()`.
#' @param describe Function from a row to its place in a message.
#' @return List of the encounters (`seen`), the `times` and `labels` of the occasions, and
#'   `closed`: was one added for the deaths of the last?
#' @noRd
place_encounters <- function(seen, bins, options, describe) {
  bin <- findInterval(seen$when, bins$start)
  inside <- bin > 0L & seen$when < c(Inf, bins$end)[bin + 1L]
  moved <- seen$death & deaths_move(seen, bin, options)
  closed <- any(moved) && !is.null(bins$closing)
  if (!closed) inside[moved] <- bin[moved] > 0L & bin[moved] < length(bins$start)
  seen$occasion <- bin + moved
  if (!all(inside)) {
    found <- paste0(
      count_of(sum(!inside), "encounter"), " outside the occasions. The first is ",
      describe(min(seen$row[!inside])), "."
    )
    if (!options$drop_outside || !any(inside)) {
      abort(
        "data", "Found ", found, " Change `breaks`", if (any(inside)) ", or give `drop_outside = TRUE`", "."
      )
    }
    inform_data("Dropped ", found)
    seen <- keep_encounters(seen, inside)
  }
  empty <- setdiff(seq_along(bins$start), seen$occasion[!seen$death | !any(moved)])
  if (length(empty) > 0L) {
    warn(
      "data", "No animal was seen alive at ", listed(bins$labels[empty]), ". That was read as \"not seen\": ",
      "if nobody looked, leave such occasions out of `breaks` or `times`, or fix `p` at 0 there."
    )
  }
  list(
    seen = seen, closed = closed, times = c(bins$times, if (closed) bins$closing$time),
    labels = c(bins$labels, if (closed) bins$closing$label)
  )
}

#' Does a death belong to the occasion after the one that it falls in?
#' @param seen Encounters.
#' @param bin Integer vector: the last occasion to start before each.
#' @param options List: the arguments of `read_histories()`.
#' @return Flag.
#' @noRd
deaths_move <- function(seen, bin, options) {
  if (!is.null(options$death_at) || !any(seen$death) || !is.null(options$breaks)) {
    return(!identical(options$death_at, "same"))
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
#' @param options List: the arguments of `read_histories()`.
#' @param describe Function from a row to its place in a message.
#' @return Encounters.
#' @noRd
one_per_occasion <- function(seen, labels, options, describe) {
  rule <- options$conflicts
  rank <- if (identical(rule, "last")) -seq_along(seen$row) else integer(length(seen$row))
  if (!is.null(rule) && !identical(rule, "last") && !identical(rule, "first")) {
    if (!all(rule %in% labels)) {
      abort(
        "argument", "`conflicts` must be \"first\", \"last\", or some of the events ", listed(labels[-1L]),
        "."
      )
    }
    rank <- match(labels[seen$code + 1L], rule, length(rule) + 1L)
  }
  by_rank <- order(seen$animal, seen$occasion, !is_sighting(seen$code), rank)
  seen <- keep_encounters(seen, by_rank)
  rank <- rank[by_rank]
  leads <- c(TRUE, diff(seen$animal) != 0L | diff(seen$occasion) != 0L)
  lead <- which(leads)[cumsum(leads)]
  extra <- !leads & is_sighting(seen$code)
  clash <- extra & seen$code != seen$code[lead]
  open <- clash & rank == rank[lead] & !identical(rule, "first")
  if (any(clash)) {
    i <- which(if (any(open)) open else clash)[[1L]]
    found <- paste0(
      count_of(length(unique(lead[if (any(open)) open else clash])), "conflict"),
      " within an occasion. The first: ",
      describe(seen$row[[lead[[i]]]]), " is `", labels[[seen$code[[lead[[i]]]] + 1L]], "`, and ",
      describe(seen$row[[i]]), " is `", labels[[seen$code[[i]] + 1L]], "`."
    )
    if (any(open)) {
      abort(
        "data", "Found ", found,
        " Give `conflicts = \"first\"`, \"last\", or the events in order of priority."
      )
    }
    inform_data("Settled ", found)
  }
  repeats <- seen$row[extra & !clash]
  if (length(repeats) > 0L) {
    inform_data(
      "Merged ", count_of(length(repeats), "repeat"), " within an occasion. The first is ",
      describe(min(repeats)), "."
    )
  }
  keep_encounters(seen, leads)
}

#' Warn of animals that are first met dead
#' @param kept Encounters, one for each animal and occasion.
#' @param describe Function from a row to its place in a message.
#' @noRd
check_marked_alive <- function(kept, describe) {
  met <- which(is_sighting(kept$code))
  unmarked <- met[!duplicated(kept$animal[met]) & kept$death[met]]
  if (length(unmarked) > 0L) {
    warn(
      "data", "Found ", count_of(length(unmarked), "animal"),
      " with a death but no earlier encounter, which no ",
      "model can use. The first is ", describe(kept$row[[unmarked[[1L]]]]), "."
    )
  }
}

#' @param kept Encounters, one for each animal and occasion.
#' @param placed List from `place_encounters()`.
#' @param labels Character vector: the events.
#' @param id Character vector: the animal of each row.
#' @param values Named list: `age` and `removed` by row, if there are such columns.
#' @param covariates Named list of vectors by row.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
field_histories <- function(kept, placed, labels, id, values, covariates, options) {
  animals <- unique(kept$animal)
  shape <- c(length(animals), length(placed$times))
  check_histories_size(shape[[1L]], shape[[2L]])
  cells <- cbind(match(kept$animal, animals), kept$occasion)
  events <- matrix(0L, shape[[1L]], shape[[2L]])
  events[cells] <- kept$code
  data <- set_times(
    plain_histories(list(events = events, event_labels = labels)), placed$times, placed$labels
  )
  if (placed$closed) data <- mark_live_sampled(data, shape[[2L]])
  # Times that listed the occasions are in place already, and lack the added one.
  listing <- is.numeric(options$times) && identical(as.double(options$times), placed$times[-shape[[2L]]])
  if (placed$closed && listing) options["times"] <- list(NULL)
  met <- order(!is_sighting(kept$code))
  first <- kept$row[met][match(animals, kept$animal[met])]
  values <- c(lapply(values, `[`, first), list(id = id[first], recode = NULL))
  record <- match(placed$seen$animal, animals)
  fixed <- lapply(covariates, function(x) animal_constant(x[placed$seen$row], record, shape[[1L]]))
  changes <- vapply(fixed, is.null, NA)
  if (any(changes)) {
    inform_data(
      "Kept by animal and occasion, since they change within an animal: ", listed(names(covariates)[changes]),
      ". They are missing where it was not encountered."
    )
    values$varying <- c(
      lapply(covariates[changes], spread_covariate, kept$row, cells, shape), options$varying
    )
  }
  finish_histories(data, values, fixed[!changes], options, NULL)
}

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

#' @param x Vector, by row of the table.
#' @param rows Integer vector: the rows kept.
#' @param cells Integer matrix: their record and occasion.
#' @param shape Integer vector: records and occasions.
#' @return Matrix.
#' @noRd
spread_covariate <- function(x, rows, cells, shape) {
  spread <- matrix(NA, shape[[1L]], shape[[2L]])
  spread[cells] <- if (is.object(x)) as.character(x[rows]) else x[rows]
  spread
}
