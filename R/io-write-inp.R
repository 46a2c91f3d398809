# Histories as the lines of a MARK .inp file.

max_default_groups <- 50L

#' Write histories in one of MARK's layouts
#' @param data Histories.
#' @param layout String: "inp", "ldld", "known_fate" or "nest".
#' @param groups,dead The arguments.
#' @return Character vector.
#' @noRd
inp_lines <- function(data, layout, groups, dead) {
  codes <- inp_event_codes(data$event_labels)
  notes <- histories_notes(data, codes, as_numbers = TRUE)
  groups <- inp_groups(data, groups)
  group <- group_numbers(data$animals[groups])
  examples <- match(seq_len(max(group)), group)
  for (j in match(groups, names(data$animals))) {
    notes$covariates[[j]][c("kind", "values")] <- list("group", covariate_text(data$animals[[j]][examples]))
  }
  cells <- event_cells(data$events, codes, ".")
  if (layout == "ldld") {
    cells <- live_dead_cells(data, cells, dead)
    notes$pairs <- c(as.character(dead), length(cells) / 2)
  } else if (layout != "inp") {
    cells <- list(fate_cells(data, layout))
    notes$has <- c(notes$has, layout)
    data$removed[] <- FALSE
  }
  # "0.0" tells a record of no animals from the groups that it is not in.
  freq <- frequency_text(data)
  if (length(examples) > 1L) freq[freq == "0"] <- "0.0"
  counts <- lapply(seq_along(examples), function(g) replace(freq, group != g, "0"))
  if (layout == "nest") counts <- list(freq)
  covariates <- covariate_cells(data, notes, inp_numbers)
  if (any(vapply(covariates, function(x) "." %in% x, NA))) {
    warn("data", "Missing covariates were written as `.`; MARK needs a number for each.")
  }
  id <- if (!is.null(data$id)) list(paste("/*", encode_words(data$id), "*/"))
  records <- do.call(paste, c(id, list(do.call(paste0, cells)), counts, covariates))
  if (layout == "nest") {
    records <- unlist(Map(c, paste0("Nest survival group=", seq_along(examples)), split(records, group)))
  }
  guide <- inp_guide(data, notes, groups, examples)
  c(guide, comment_lines(notes_words(notes), notes_prefix), paste0(records, ";"))
}

#' Write each record as MARK's pairs of known fates, or as the days and the fate of a nest
#' @inheritParams inp_lines
#' @return Character vector.
#' @noRd
fate_cells <- function(data, layout) {
  if (!all(data$event_labels == c("0", "1", "2")[seq_along(data$event_labels)]) %in% TRUE) {
    abort("data", "This format needs the events 1 (alive) and 2 (dead). Use `as_histories(x, recode = ...)`.")
  }
  fates <- record_fates(data, data$event_labels[-1L] == "2")
  refuse <- function(bad, ...) {
    i <- which(bad)[1L]
    if (!is.na(i)) abort("data", "This format cannot hold ", record_name(data, i), ", which ", ...)
  }
  refuse(fates$missed | fates$vanished, "was not seen at a check. Use `format = \"ldld\"`.")
  deaths <- rowSums(data$events == 2L, na.rm = TRUE)
  refuse(fates$present == 0L | deaths > fates$died, "is not alive from its first check until its last.")
  if (any(fates$gap_alive)) inform_data("The file does not keep the days on which live animals were checked.")
  if (layout == "nest") {
    if (any(abs(diff(data$times) - 1) > 1e-9)) {
      abort("data", "Nests need an occasion for each day. Use `as_histories(x, unit = \"day\", gaps = 1)`.")
    }
    return(paste(fates$first, fates$present, fates$checked, as.integer(fates$died)))
  }
  refuse(fates$gap_dead, "died in one of several intervals. Use `format = \"nest\"`.")
  refuse(fates$checked == fates$first, "was followed over no interval. Leave it out.")
  paste0(
    strrep("00", fates$first - 1L), strrep("10", fates$present - fates$first), strrep("11", fates$died),
    strrep("00", length(data$times) - fates$checked)
  )
}

#' Choose MARK's symbol for each event
#' @param labels Character vector: the events.
#' @return Character vector: one character for each.
#' @noRd
inp_event_codes <- function(labels) {
  symbols <- c(0:9, LETTERS, letters)
  if (length(labels) > length(symbols)) {
    abort("limit", "A .inp file has symbols for ", length(symbols), " events, not ", length(labels), ".")
  }
  codes <- if (all(labels %in% symbols)) labels else symbols[seq_along(labels)]
  report_event_codes(labels, codes)
  codes
}

#' Choose the covariates that form MARK's groups
#' @inheritParams inp_lines
#' @return Character vector.
#' @noRd
inp_groups <- function(data, groups) {
  animals <- data$animals
  if (is.null(groups)) {
    groups <- names(Filter(function(x) is.factor(x) || is.character(x), animals))
    if (max(group_numbers(animals[groups])) > max_default_groups) {
      inform_data("Wrote ", listed(groups), " as numbers of levels. Choose which form groups with `groups`.")
      groups <- character()
    }
  }
  if (!is.character(groups) || !all(groups %in% names(animals)) || anyDuplicated(groups)) {
    abort("argument", "`groups` must name covariates of the animals, which are ", listed(names(animals)), ".")
  }
  if (max(group_numbers(animals[groups])) > 1000L) abort("limit", "The limit on groups is 1000.")
  groups
}

#' Number the combinations of some covariates, in sorted order
#' @param columns Data frame, maybe of no columns.
#' @return Integer vector, by record.
#' @noRd
group_numbers <- function(columns) {
  id <- group_ids(columns, nrow(columns))
  match(id, unique(id[do.call(order, c(unname(as.list(columns)), list(id), method = "radix"))]))
}

#' Write a covariate as MARK's numbers
#' @param x A covariate, or one occasion of it.
#' @param note List: its note.
#' @return Character vector of numbers, "." where missing.
#' @noRd
inp_numbers <- function(x, note) {
  if (note$type == "Date") x <- as_day(x)
  text <- exact_text(if (is.character(x)) match(x, note$levels) else unclass(x))
  replace(text, is.na(text), ".")
}

#' Write events as live-dead pairs
#' @param data Histories.
#' @param cells List from `event_cells()`.
#' @param dead The argument.
#' @return List of character vectors: a live and a dead column for each pair.
#' @noRd
live_dead_cells <- function(data, cells, dead) {
  code <- match(as.character(dead), data$event_labels[-1L])
  if (length(code) != 1L || is.na(code)) {
    abort(
      "argument", "`dead` must be one of the events ", listed(data$event_labels[-1L]),
      ". Merge causes of death with `as_histories(x, recode = ...)`."
    )
  }
  k <- length(cells)
  span <- encounter_span(data$events)
  deaths <- which(data$events == code, arr.ind = TRUE)
  bad <- deaths[deaths[, 2L] != span$last[deaths[, 1L]] | deaths[, 2L] == span$first[deaths[, 1L]], 1L]
  if (length(bad) > 0L) {
    abort(
      "data", "In live-dead pairs, event `", dead,
      "` must follow a live encounter and be the last; not so for ", record_name(data, min(bad)), "."
    )
  }
  firsts <- data$events[cbind(seq_along(span$first), span$first)]
  for (label in data$event_labels[setdiff(data$events, c(0L, NA, code, firsts)) + 1L]) {
    warn("data", "Event `", label, "` was written as a live encounter. If it is a death, `recode` it first.")
  }
  dies <- lapply(seq_len(k), function(j) data$events[, j] %in% code)
  live <- Map(function(x, gone) replace(x, gone, "0"), cells, dies)
  after <- c(Map(function(x, gone) ifelse(x == ".", ".", c("0", "1")[gone + 1L]), cells, dies)[-1L], "0")
  closed <- k > 1L && isFALSE(data$occasions[["live_sampled"]][k]) && all(live[[k]] %in% c("0", "."))
  if (!closed) inform_data("The data end with live encounters, so in MARK fix `r` of the last interval at 0.")
  c(rbind(live, after))[seq_len(2L * (k - closed))]
}

#' Describe the file to the person who will open it in MARK
#' @param data Histories.
#' @param notes Their notes.
#' @param groups Character vector: the covariates that form the groups.
#' @param examples Integer vector: a record of each group.
#' @return Character vector: comments that say what to enter in MARK.
#' @noRd
inp_guide <- function(data, notes, groups, examples) {
  columns <- written_columns(notes)
  covariates <- encode_words(c(columns$age, unlist(columns$covariates)))
  names <- lapply(unname(as.list(data$animals[groups])), function(x) encode_words(as.character(x[examples])))
  known <- "known_fate" %in% notes$has
  paired <- length(notes$pairs) > 0L
  c(
    comment_lines(paste0(
      if (paired) "LDLD, " else if (known) "Known fate, ", "occasions=",
      if (paired) notes$pairs[[2L]] else length(data$times) - known,
      ", groups=", length(examples), ", individual covariates=", length(covariates)
    )),
    if (length(groups) > 0L) comment_lines(do.call(paste, c(names, sep = ",")), "Groups: "),
    if (length(covariates) > 0L) comment_lines(covariates, "Covariates: "),
    if (any(diff(data$times) != 1)) comment_lines(sprintf("%.10g", diff(data$times)), "Time intervals: ")
  )
}
