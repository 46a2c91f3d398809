# Steps that tell the ids, counts and removals of a table with a row per record from its covariates.

#' Find the columns of ids, counts, ages and removals
#' @inheritParams check_spec_suits
#' @noRd
guess_record_columns <- function(table, spec) {
  spec <- guess_by_names(table, spec, c("id", if (is.null(spec$groups)) "freq", "age", "removed"))
  if (!table$header && is.null(spec$id %||% spec$columns) && starts_with_ids(table)) {
    return(decide(spec, "it differs in every row", id = names(table$columns)[[1L]]))
  }
  ids <- if (is_guessed(spec, "id")) table$columns[[spec$id]]
  twice <- if (anyDuplicated(ids)) setdiff(ids[duplicated(ids)], c("", NA))
  # A `tag` of few values is a kind of tag.
  few_values <- length(twice) > 0L && mean(duplicated(ids)) > 0.3
  if (few_values && bare_names(spec$id) %in% c("tag", "ring", "band")) {
    return(decide(spec, "its values repeat", id = NULL))
  }
  if (length(twice) == 0L) spec else doubt(
    spec, "The ids ", listed(twice, 3L), " have several rows each, which were read as different animals. ",
    "If they are, give ", as_advice(id = spec$id), "; if not, merge their rows."
  )
}

#' Does the first column of a table without a header plainly name the animals?
#' @param table A table.
#' @noRd
starts_with_ids <- function(table) {
  x <- table$columns[[1L]]
  length(table$columns) > 1L && length(x) > 2L && all(nchar(x) > 1L) && all(grepl("[[:alpha:]]", x)) &&
    !anyDuplicated(x) && is.null(sole_history_column(table, names(table$columns)[[1L]]))
}

#' Find the columns of counts that `groups` names or numbers, or that a BIOMECO file ends with
#' @inheritParams check_spec_suits
#' @noRd
guess_groups <- function(table, spec) {
  free <- free_columns(table, spec)
  n <- count_given(spec$groups, "groups")
  if (!is.null(spec$freq) || is.null(n %||% table$counted)) {
    return(spec)
  }
  if (is.character(spec$groups) && all(lower_case(spec$groups) %in% lower_case(free))) {
    return(decide(spec, "as `groups` names them", freq = find_columns(table, spec$groups, "groups")))
  }
  if (is.null(n)) {
    n <- max(length(foreign_columns(table, free)), length(indicator_columns(table, free)), 1L)
    cells <- matrix(sample_cells(table, free), ncol = length(free))
    k <- max(length(free) - n, 1L)
    uncounted <- any(rowSums(cells[, -seq_len(k), drop = FALSE] != "0") == 0)
    unclear <- uncounted || !all(cells[, k] %in% cells[, seq_len(k - 1L)])
    if (unclear) ask(spec, "How many last columns are counts? Give ", choices_advice("groups", n + 0:1), ".")
  }
  if (!n %in% seq_along(free)) abort("argument", "`groups` must be from 1 to ", length(free), " columns.")
  decide(spec, "the last columns, one for each group", freq = utils::tail(free, n))
}

#' A column as numbers, without the checks of a read: `NA` where a cell is none
#' @param table A table.
#' @param name String: the column.
#' @noRd
rough_numbers <- function(table, name) {
  x <- table$columns[[name]]
  if (is_plain_vector(x)) suppressWarnings(as.double(chartr(",", ".", column_text(table, name)))) else NA
}

#' A column as flags, if it holds only yes and no, with some yes; or `NULL`
#' @inheritParams rough_numbers
#' @noRd
rough_flags <- function(table, name) {
  if (all(lower_case(sample_cells(table, name)) %in% c(yes_text, no_text, "-1", "na", NA))) {
    flags <- tryCatch(column_flags(table, name), multievent_error = function(e) NULL)
    if (any(flags)) flags
  }
}

#' Are numbers far from 0 and in a narrow band, as measurements and years are, and counts are not?
#' @param x Double vector.
#' @noRd
is_narrow <- function(x) !all(is.na(x)) && min(x, na.rm = TRUE) >= max(20, x / 1.5, na.rm = TRUE)

#' Doubt a column whose name suggests counts, if its values suggest the frequencies of radio tags
#' @inheritParams check_spec_suits
#' @noRd
doubt_radio <- function(table, spec) {
  if (!is_guessed(spec, "freq") || !isTRUE(suggests(spec$freq, "freq"))) {
    return(spec)
  }
  sample <- sample_events(table, spec)
  x <- rough_numbers(sample$table, spec$freq)
  named <- names_columns(spec, "id")
  many <- length(x) >= rows_to_judge
  repeats <- has_repeats(sample, free_columns(table, spec))
  radio <- is_narrow(x) & any(named, !is_whole(x), repeats & many)
  single <- named & any(abs(x) > 1, na.rm = TRUE) & (repeats | many & !anyDuplicated(x))
  if (!radio && !single) spec else doubt(
    if (radio && named) decide(spec, "a narrow band is no count", freq = 1) else spec,
    cell_text(sample$table, spec$freq, which.max(abs(x))),
    if (named) paste(", though each row has an id, and was read as", if (radio) "a covariate" else "counts"),
    ". If it counts animals, give ", as_advice(freq = spec$freq), "; if it is a radio's, give `freq = 1`.",
    stop = !named
  )
}

#' The occasions of a sample, and some other columns, as a list of vectors
#' @param sample List from `sample_events()`.
#' @param names Character vector of columns.
#' @noRd
sample_columns <- function(sample, names) {
  c(lapply(asplit(sample$cells, 2L), c), Filter(is_plain_vector, sample$table$columns[names]))
}

#' Do two rows have the same history, and the same values in some columns?
#' @inheritParams sample_columns
#' @noRd
has_repeats <- function(sample, names) {
  columns <- sample_columns(sample, names)
  length(columns) > 0L && anyDuplicated(group_ids(columns, nrow(sample$cells))) > 0L
}

#' How many pairs of such rows would there be by chance, if each row were one animal?
#' @inheritParams sample_columns
#' @noRd
chance_repeats <- function(sample, names) {
  alike <- vapply(sample_columns(sample, names), function(x) sum((tabulate(match(x, x)) / length(x))^2), 0)
  choose(nrow(sample$cells), 2) * prod(alike)
}

#' Find counts under any name: whole numbers beside histories that never repeat
#' @inheritParams check_spec_suits
#' @noRd
guess_counts <- function(table, spec) {
  open <- setdiff(open_columns(table, spec), reserved_covariates)
  if (!is.null(spec$freq) || length(open) == 0L) {
    return(spec)
  }
  sample <- sample_events(table, spec)
  numbers <- Filter(Negate(anyNA), lapply(stats::setNames(nm = open), rough_numbers, table = sample$table))
  has_ids <- names_columns(spec, "id") || any(grepl("[^0-9]", table$row_names))
  counts <- possible_counts(sample, numbers, free_columns(table, spec), has_ids)
  why <- "no history has two rows"
  by_group <- length(counts) > 1L & all(startsWith(lower_case(counts), "freq"))
  if (by_group || (isTRUE(suggests(counts, "count")) && nrow(sample$cells) >= rows_to_judge)) {
    return(decide(spec, paste("by name, and", why), freq = counts))
  }
  named <- names(numbers)[is.null(spec$covariates) & (!table$header | suggests(names(numbers), "count"))]
  if (length(named) > 0L) counts <- named
  advice <- paste0(
    ". If that is right, give ", as_advice(freq = counts),
    if (length(counts) > 1L) " for counts by group, or name one", ". If a row is one animal, give `freq = 1`."
  )
  if (length(named) > 0L) ask(spec, listed(named), " may count the animals of each row", advice)
  taken <- length(counts) == 1L && chance_repeats(sample, setdiff(open, counts)) > 10
  if (taken) spec <- decide(spec, why, freq = counts)
  reading <- if (taken) " was read as counts" else " may be counts, and not covariates"
  if (length(counts) == 0L) spec else doubt(spec, "Since ", why, ", ", listed(counts), reading, advice)
}

#' The columns that may be counts, if the others leave no two rows alike
#' @param numbers Named list: the columns that hold numbers.
#' @param free Character vector: all columns without a role.
#' @param has_ids Flag.
#' @inheritParams sample_columns
#' @noRd
possible_counts <- function(sample, numbers, free, has_ids) {
  n <- nrow(sample$cells)
  many <- n >= rows_to_judge
  is_count <- function(x) {
    measured <- is_narrow(x) & (many | !anyNA(years_in_names(range(x))))
    is_whole(x) & max(x) > 1 & !measured & !(n > 3L & is_row_numbers(x))
  }
  counts <- names(Filter(is_count, numbers))
  distinct <- vapply(sample$table$columns[free], function(x) NROW(unique(x)), 0L)
  measures <- setdiff(names(numbers)[distinct[names(numbers)] > 4L], counts)
  labels <- free[many & distinct == n & !free %in% names(numbers)]
  kinds <- setdiff(free, c(counts, measures, labels))
  # Ids and measurements are those of single animals, unless chance cannot explain the lack of repeats.
  single <- any(has_ids, length(labels) > 0L, many & length(measures) > 0L)
  if (n < 2L || (single && chance_repeats(sample, kinds) <= 10)) {
    return(NULL)
  }
  # Numbers of few values may be groups, which the rows were pooled by.
  for (groups in list(NULL, counts[distinct[counts] <= 4L & !single])) {
    if (!has_repeats(sample, c(kinds, groups))) {
      return(setdiff(counts, groups))
    }
  }
}

#' Doubt a yes-or-no covariate that may mark the animals that did not survive their last capture
#'
#' Those are few, and less often seen at the last occasion than the others.
#' @inheritParams check_spec_suits
#' @noRd
doubt_removals <- function(table, spec) {
  open <- if (is.null(spec$removed) && !spec$format %in% paired_formats) open_columns(table, spec)
  sample <- if (length(open) > 0L) sample_events(table, spec)
  for (name in open) {
    flags <- rough_flags(sample$table, name)
    if (is.null(flags) || ncol(sample$seen) == 0L) next
    at_end <- sample$seen[, ncol(sample$seen)]
    few <- sum(flags) >= rows_to_judge & mean(flags) <= 0.25
    vanish <- few & mean(at_end[flags]) < 0.8 * mean(at_end[!flags])
    negative <- setequal(column_text(sample$table, name), c("-1", "0"))
    if (any(vanish, negative, suggests(name, c("loss", "fate")))) {
      spec <- doubt(
        spec, "If the column `", name, "` marks animals that died or were removed at their last capture, ",
        "give ", as_advice(removed = name), ". If it is a covariate, give `removed = FALSE`.",
        stop = suggests(name, "loss") && is.null(spec$covariates)
      )
    }
  }
  spec
}
