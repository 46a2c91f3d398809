# Steps that find the columns of occasions in a table with a row per record.

#' Find the columns of events
#' @inheritParams check_spec_suits
#' @noRd
guess_occasions <- function(table, spec) {
  spec <- guess_by_names(table, spec, "columns")
  if (!is.null(spec$columns)) {
    return(spec)
  }
  free <- free_columns(table, spec)
  if (length(free) > 3L * max_occasions) check_histories_size(1L, length(free))
  found <- if (table$header) event_family(table, free, looks_like_events) else bare_events(table, free)
  found <- found %||% sole_history_column(table, free) %||% (if (table$typed) bare_events(table, free)) %||%
    (if (table$header) event_family(table, free, may_be_events))
  if (is.null(found)) {
    ask(
      spec, "It is not clear which of the columns ", listed(shorten(names(table$columns), 30L), 12L),
      " hold the events. Name or number them with `columns`: one for each occasion, or one of whole ",
      "histories. For a row per encounter, give `id` and `date`."
    )
  }
  if (length(found) == 1L) {
    return(decide(spec, "it holds whole histories", columns = found))
  }
  doubt_end_columns(table, doubt_strays(table, decide(spec, "they hold events", columns = found), free))
}

#' Are cells mostly a few codes, among them "not seen"?
#' @param cells Character vector.
#' @noRd
looks_like_events <- function(cells) {
  cells <- by_value(cells, clean_event_labels)
  unseen <- cells %in% c("0", "", "-", "FALSE")
  code <- unseen | is.na(cells) | grepl("^([0-9]{1,2}|[^0-9].*)$", cells)
  mean(code) > 0.7 && length(unique(cells)) <= 40L && (any(unseen) || all(nchar(cells) <= 1L, na.rm = TRUE))
}

#' Would cells look like events if `NA` and "no" meant "not seen"?
#' @inheritParams looks_like_events
#' @noRd
may_be_events <- function(cells) {
  looks_like_events(replace(cells, lower_case(cells) %in% c(NA, "na", no_text), "0"))
}

#' What numbered names share: `year_#` for `Year_1981`, `@#` for `Apr2019`, and `NA` for `sex`
#' @param names Character vector.
#' @noRd
name_stems <- function(names) {
  stems <- gsub("[0-9]+", "#", lower_case(names), perl = TRUE)
  last_word <- "^(.*?)([[:alpha:]]*)([^[:alpha:]]*)$"
  month <- !is.na(month_numbers(sub(last_word, "\\2", stems, perl = TRUE)))
  stems[month] <- sub(last_word, "\\1@\\3", stems[month], perl = TRUE)
  replace(stems, !grepl("#|^@$", stems), NA)
}

#' The one family of numbered columns, such as `y1`, `y2`, that holds events
#' @param table A table.
#' @param free Character vector: columns with no role yet.
#' @param test Function of their cells.
#' @return Character vector, or `NULL` if there is none or the choice is open.
#' @noRd
event_family <- function(table, free, test) {
  families <- split(free, name_stems(free))
  families <- Filter(function(names) length(names) > 1L && test(sample_cells(table, names)), families)
  if (length(families) == 1L) families[[1L]]
}

#' All the columns, if their values leave no doubt that they are events, or counts after them
#' @inheritParams event_family
#' @noRd
bare_events <- function(table, free) {
  code <- "^(-?[0-9]{0,2}([.,]0*)?([eE][+]?0+)?|[^0-9]|NA|TRUE|FALSE|(?i)yes|no)$"
  is_code <- function(name) mean(grepl(code, paste(sample_cells(table, name)), perl = TRUE)) >= 0.5
  if (length(free) > 1L && all(vapply(setdiff(free, foreign_columns(table, free)), is_code, NA))) free
}

#' The one column whose values look like whole histories, or `NULL`
#' @inheritParams event_family
#' @noRd
sole_history_column <- function(table, free) {
  is_histories <- function(name) {
    cells <- sample_cells(table, name)
    symbols <- unlist(strsplit(cells, ""))
    mean(is_history_text(cells)) > 0.7 && mean(symbols %in% c("0", "1", ".")) > 0.5 &&
      (length(free) == 1L || any(grepl("^'?0[0-9A-Za-z]", cells)) || all(grepl("^[01]{3,}$", cells))) &&
      length(unique(symbols[grepl("[0-9]", symbols)])) < 9L
  }
  found <- Filter(is_histories, utils::head(free, 200L))
  if (length(found) == 1L) found
}

#' Ask about a column among the occasions, or a numbered one beside them, that holds events too
#' @inheritParams check_spec_suits
#' @inheritParams event_family
#' @noRd
doubt_strays <- function(table, spec, free) {
  ends <- range(match(spec$columns, free))
  stems <- name_stems(free)
  near <- free[c(ends[[1L]]:ends[[2L]], intersect(ends + c(-1L, 1L), grep("[0-9]", free)))]
  near <- setdiff(near, c(spec$columns, free[stems %in% stems[duplicated(stems, incomparables = NA)]]))
  strays <- Filter(function(name) looks_like_events(sample_cells(table, name)), near)
  if (length(strays) == 0L) spec else ask(
    spec, "The column `", strays[[1L]], "` may be an occasion, like `", spec$columns[[1L]], "`: give ",
    columns_advice(table, intersect(free, c(spec$columns, strays))), ". If it is a covariate, give ",
    columns_advice(table, spec$columns), "."
  )
}

#' Advice to give some columns as `columns`, by number if they are many or a run
#' @param table A table.
#' @param names Character vector of columns.
#' @noRd
columns_advice <- function(table, names) {
  at <- match(names, names(table$columns))
  as_advice(columns = if (length(at) > 8L || all(diff(at) == 1L)) at else names)
}

#' Look again at the first and last "occasions", which may be ids, counts, groups or covariates
#' @inheritParams check_spec_suits
#' @noRd
doubt_end_columns <- function(table, spec) {
  names <- spec$columns
  as_occasions <- paste0(" If they are all occasions, give ", columns_advice(table, names), ".")
  groups <- if (is.null(spec$freq)) indicator_columns(table, names)
  if (!is.null(groups)) {
    spec$columns <- setdiff(names, groups)
    return(doubt(
      decide(spec, "they always sum to 1", freq = groups), listed(groups), " always sum to 1, ",
      "so they were read as groups. Give ", as_advice(freq = groups), " to confirm this.", as_occasions
    ))
  }
  odd <- odd_end_columns(table, names)
  counts <- foreign_columns(table, names)
  suspects <- if (length(counts) > 0L) counts else utils::head(odd, 1L)
  cells <- unique(sample_cells(table, suspects))
  if (length(suspects) == 0L) spec else doubt(
    spec, "The values of ", listed(suspects), " (", listed(shorten(cells, 20L), 4L), ") are unlike events. ",
    "Name such a column as `freq` or `id` or in `covariates`",
    if (all(is_number_text(cells))) paste(", as in", as_advice(freq = suspects)), ".", as_occasions,
    stop = length(odd) > 0L || length(counts) > 1L
  )
}

#' The distinct events in a sample of each column, as a list
#' @inheritParams columns_advice
#' @noRd
column_events <- function(table, names) {
  lapply(names, function(name) unique(clean_event_labels(unique(sample_cells(table, name)))))
}

#' The last columns, as far as they hold numbers that the first do not
#' @inheritParams columns_advice
#' @noRd
foreign_columns <- function(table, names) {
  cells <- column_events(table, names)
  half <- seq_len(ceiling(length(names) / 2))
  events <- unique(unlist(cells[half]))
  is_foreign <- function(x) {
    own <- setdiff(x, c(events, paste0("-", events)))
    longer <- nchar(own) > max(nchar(events), 1L, na.rm = TRUE)
    all(grepl("^-?[0-9]+$", x)) && (length(own) > 3L || any(longer))
  }
  names[-half][rev(cumprod(rev(vapply(cells[-half], is_foreign, NA)))) == 1]
}

#' The last two or more columns, if every row has a 1 in exactly one of them; or `NULL`
#' @inheritParams columns_advice
#' @noRd
indicator_columns <- function(table, names) {
  total <- 0
  for (m in seq_len(if (length(table$line) >= rows_to_judge) max(length(names) - 2L, 0L) else 0L)) {
    total <- total + c(0, 1, 1)[match(sample_cells(table, rev(names)[[m]]), c("0", "1", "-1"))]
    if (anyNA(total) || any(total > 1) || all(total == 0)) break
    if (all(total == 1)) {
      return(if (m > 1L) utils::tail(names, m))
    }
  }
}

#' The first and the last column, if it is never 0 and unlike the others
#' @inheritParams columns_advice
#' @noRd
odd_end_columns <- function(table, names) {
  cells <- column_events(table, names)
  has_letters <- function(x) grepl("[A-Za-z]", x)
  is_odd <- function(j) {
    others <- unique(unlist(cells[-j]))
    own <- setdiff(cells[[j]], c(others, NA))
    foreign <- any(
      grepl("^-[0-9]|^[0-9]{2}", own) & !any(grepl("^[0-9]{2}", others)), length(own) > 2L,
      length(own) > 0L && all(has_letters(own)) && !any(has_letters(others)),
      j > 1L && !table$header && length(table$line) >= rows_to_judge && "0" %in% others
    )
    foreign && !any(cells[[j]] %in% c("0", "", "FALSE", NA))
  }
  names[Filter(is_odd, c(1L, length(names)))]
}

#' Look at the columns on either side of the occasions, which may be occasions under other names
#' @inheritParams check_spec_suits
#' @noRd
guess_neighbours <- function(table, spec) {
  if (!is_guessed(spec, "columns") || length(spec$columns) == 1L) {
    return(spec)
  }
  sample <- sample_events(table, spec)
  ends <- range(match(spec$columns, names(table$columns)))
  for (name in intersect(names(table$columns)[ends + c(-1L, 1L)], open_columns(table, spec))) {
    cells <- paste(sample$table$columns[[name]])
    before <- match(name, names(table$columns)) < ends[[1L]]
    seen <- cells %in% sample$cells[sample$seen]
    only_there <- seen[rowSums(sample$seen) == 0]
    explains <- length(only_there) > 0L && all(only_there)
    linked <- explains || is_raised(seen, sample$seen[, if (before) 1L else ncol(sample$seen)])
    if (!linked || !all(cells %in% sample$cells)) next
    columns <- if (before) c(name, spec$columns) else c(spec$columns, name)
    taken <- explains && length(only_there) >= rows_to_judge
    spec <- doubt(
      spec, "The column `", name, "` behaves like an occasion, and was read as ",
      if (taken) "one" else "a covariate", ". If it is an occasion, give ", columns_advice(table, columns),
      "; if not, ", columns_advice(table, spec$columns), "."
    )
    if (taken) spec <- decide(spec, paste0("some animals are seen in `", name, "` alone"), columns = columns)
  }
  spec
}

#' Is `x` clearly more often true where `by` is, as capture is after capture?
#' @param x,by Logical vectors.
#' @noRd
is_raised <- function(x, by) {
  error <- sqrt(mean(x) * mean(!x) * (1 / sum(by) + 1 / sum(!by)))
  length(x) == length(by) && isTRUE(mean(x[by]) > max(1.5 * mean(x[!by]), mean(x[!by]) + 3 * error))
}
