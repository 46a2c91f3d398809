# Steps that find the columns of field records, and the events that end an animal's history.

#' Find who was encountered, when, and how
#' @inheritParams check_spec_suits
#' @noRd
guess_field_columns <- function(table, spec) {
  spec <- guess_by_names(table, spec, "id")
  parts <- table_parts(table)
  if (is.null(spec$date)) {
    dates <- lapply(lapply(parts, intersect, free_columns(table, spec)), date_columns, table, spec$breaks)
    if (all(lengths(dates) > 0L)) spec <- decide(spec, "by name and values", date = unique(unlist(dates)))
  }
  spec <- guess_by_names(table, spec, c("date", "event", "age", "removed"))
  meanings <- c(id = "which animal was encountered", date = "when")
  for (role in names(meanings)) {
    for (own in Filter(function(own) !any(own %in% spec[[role]]), parts)) {
      ask(
        spec, "Field records need `", role, "`: the name of the column that says ", meanings[[role]],
        if (length(parts) > 1L) ", in each table", ". The columns are ", listed(shorten(own, 30L), 12L), "."
      )
    }
  }
  spec
}

#' The one column of dates or years, or those of the year, month and day; or `NULL`
#' @param free Character vector: columns with no role yet.
#' @param table A table.
#' @param breaks The argument.
#' @noRd
date_columns <- function(free, table, breaks) {
  are_dates <- function(text, order = NULL) !is.na(parse_dates(as.character(text), order)$dates)
  holds_dates <- function(name) isTRUE(mean(are_dates(setdiff(sample_cells(table, name), c("", NA)))) > 0.5)
  named <- free[suggests(free, "date")]
  three <- c(named, free[suggests(free, "month")], free[suggests(free, "day")])
  if (length(named) == 1L && length(three) == 3L && !is.numeric(breaks)) {
    dated <- are_dates(setdiff(date_text(table, three), c("--", "NA-NA-NA")), "ymd")
    # Where years will do, a missing day is no obstacle.
    if (if (identical(breaks %||% "year", "year")) all(dated) else any(dated)) {
      return(three)
    }
  }
  if (length(named) > 1L && !is.null(breaks)) named <- grep("dat", named, TRUE, value = TRUE)
  named_column(if (length(named) == 0L) Filter(holds_dates, free) else named)
}

#' Where the occasions are years, the month and day of an encounter are covariates as well
#' @inheritParams check_spec_suits
#' @noRd
keep_month_and_day <- function(table, spec) {
  finer <- if (is_guessed(spec, "date")) spec$date[suggests(spec$date, c("month", "day"))]
  kept <- intersect(names(table$columns), c(finer, free_columns(table, spec)))
  yearly <- identical(spec$breaks %||% "year", "year") && is.null(spec$covariates %||% table$parts)
  if (length(finer) > 1L && yearly) decide(spec, "the rest, month and day", covariates = kept) else spec
}

#' The place of encounters in their animals' histories, for some animals of each kind of row
#' @param kinds List of integer vectors: rows.
#' @inheritParams check_spec_suits
#' @return List by encounter: its `row`, `animal` and `when`, whether it is the `first` of its animal,
#'   whether a later one `followed`, and whether it is `late`, in the last tenth of the study.
#' @noRd
sample_encounters <- function(table, spec, kinds) {
  id <- by_part(table, spec$id, "id", column_text)
  some <- unlist(lapply(kinds, function(rows) rows[spread_rows(length(rows), 1000L)]))
  row <- which(id %in% setdiff(id[some], c(missing_text, "?", spec$na)))
  row <- row[!field_event_text(table, spec)[row] %in% unseen_text(spec)]
  when <- if (length(row) > 0L) field_dates(table_rows(table, row), spec)
  time <- as.double(when)
  animal <- match(id[row], id[row])
  list(
    row = row, animal = animal, when = when, first = time == stats::ave(time, animal, FUN = min),
    followed = time < stats::ave(time, animal, FUN = max),
    late = rank(time, ties.method = "max") > 0.9 * length(time)
  )
}

#' Doubt a yes-or-no column that is yes only in an animal's last record
#' @inheritParams check_spec_suits
#' @noRd
doubt_final_flags <- function(table, spec) {
  for (name in if (is.null(spec$removed)) open_columns(table, spec)) {
    flags <- rough_flags(table, name)
    if (is.null(flags) || all(flags)) next
    seen <- sample_encounters(table, spec, list(which(flags)))
    yes <- flags[seen$row]
    # An animal with one record shows nothing.
    telling <- sum(!seen$first[yes]) >= 3L || suggests(name, c("loss", "fate", "freq"))
    if (telling && isTRUE(mean(seen$followed[yes]) <= 0.01)) {
      spec <- doubt(
        spec, cell_text(table, name, which.max(flags)), ", and only ever in an animal's last record. If it ",
        "marks deaths or removals at a capture, give ", as_advice(removed = name), ". If it marks animals ",
        "found dead, give ", as_advice(dead = name), ". If it is a covariate, give `removed = FALSE`.",
        stop = is.null(spec$event) || suggests(name, "freq")
      )
    }
  }
  spec
}

#' Ask about columns that may hold events or counts, and would be lost as covariates
#' @inheritParams check_spec_suits
#' @noRd
guess_field_event <- function(table, spec) {
  open <- open_columns(table, spec)
  for (name in open[bare_names(open) == "freq"]) {
    x <- rough_numbers(table, name)
    if (!all(x %in% 1) && !is_narrow(x)) {
      ask(
        spec, cell_text(table, name, which.min(x %in% 1)), ", but a field record is of one animal. If it is ",
        "a covariate, give ", as_advice(covariates = open), "."
      )
    }
  }
  unnamed <- !nzchar(names(table$parts) %||% character(length(table$parts))) & !isFALSE(spec$event)
  for (i in which(unnamed & !vapply(table$parts, function(own) any(own %in% spec$event), NA))) {
    ask(
      spec, "`", levels(table$source)[[i]], "` has no column of events. Name each table by its event, as in ",
      "c(ringed = ..., shot = ...), or give `event = FALSE` to read every row as event 1."
    )
  }
  if (!is.null(spec$event %||% table$parts)) {
    return(spec)
  }
  id <- column_text(table, spec$id[[1L]])
  for (name in open) {
    x <- column_text(table, name)
    x[x %in% missing_text | id %in% missing_text] <- NA
    if (length(unique(x)) <= 12L && is.null(animal_constant(x, match(id, id), length(id)))) {
      ask(
        spec, "If the column `", name, "` holds the events, give ", as_advice(event = name),
        ". To read every row as event 1, give `event = FALSE`."
      )
    }
  }
  decide(spec, "no column of events: each row is event 1", event = FALSE)
}

#' Doubt an event that comes after others and that no other ever follows, since it may be a death
#' @inheritParams check_spec_suits
#' @noRd
doubt_deaths <- function(table, spec) {
  text <- if (is.null(spec$dead)) field_event_text(table, spec)
  events <- setdiff(text, missing_text)
  if (is.null(spec$recode) && is_yes_and_no(events)) {
    return(guess_yes_and_no(spec, events, sure = FALSE))
  }
  recoded <- as.character(spec$recode)[match(events, names(spec$recode))]
  named <- suggests(events, "death") | suggests(recoded, "death")
  if (length(events) < 2L && !any(named)) {
    return(spec)
  }
  seen <- sample_encounters(table, spec, split(seq_along(text), factor(text, events)))
  removed <- if (names_columns(spec, "removed")) column_flags(table, spec$removed[[1L]])[seen$row]
  event <- factor(replace(text[seen$row], removed, NA), events)
  share <- function(x) c(tapply(x, event, mean))
  # An event of the last days has had no time to be followed, and a negative one is a removal.
  final <- share(seen$followed) <= 0.01 & share(seen$first) < 0.5 & !startsWith(events, "-") &
    (share(seen$late) < 1 | c(table(event)) >= rows_to_judge)
  named <- events[which(named & share(seen$followed) <= 0.25)]
  deaths <- union(named, events[which(final)])
  if (length(deaths) == 0L) spec else doubt(
    spec, "The event `", deaths[[1L]], "` on ", table_place(table)(match(deaths[[1L]], text)),
    " may be a death", if (length(named) == 0L) ", since no encounter ever follows it", ". If so, give ",
    as_advice(dead = deaths), ". To take every event where it falls, give `dead = FALSE`.",
    stop = length(named) > 0L || would_conflict(seen, event %in% deaths, spec)
  )
}

#' Would the read stop anyway, because a final event shares an occasion with another?
#' @param seen List from `sample_encounters()`.
#' @param final Logical vector over them.
#' @inheritParams decide
#' @noRd
would_conflict <- function(seen, final, spec) {
  when <- seen$when
  if (!is.null(spec$breaks)) when <- findInterval(when, occasion_bins(when, spec)$start)
  cell <- group_ids(list(seen$animal, when), length(when))
  is.null(spec$conflicts) && any(cell[final] %in% cell[!final])
}
