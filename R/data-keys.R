# Tables of covariates, matched to the animals or the occasions by a key.
#
# A "link" is a list of the key's `name`, its `values` in the table, the values that the histories
# know (`own`), whether the user or the name says that it is a key (`meant`), and whether the rows
# could also be taken by position (`fits`).

#' Put the rows of a table in the order of the animals or of the occasions
#' @param x The argument `animals` or `occasions`.
#' @param argument String: which of them.
#' @param data Histories.
#' @param key The argument.
#' @return Named list of columns: a value for each of the histories' own if there is a key.
#' @noRd
joined_columns <- function(x, argument, data, key) {
  columns <- covariate_columns(x, argument)
  link <- find_link(x, argument, data, key)
  if (is.null(link)) {
    if (is.null(key)) warn_of_unused_keys(columns, argument, data)
    return(lapply(stats::setNames(nm = names(columns)), function(name) {
      by_row_names(columns[[name]], name, argument, data, key)
    }))
  }
  rows <- linked_rows(link, argument)
  if (link$name %in% reserved_covariates) columns[[link$name]] <- NULL
  lapply(columns, function(x) if (NROW(x) == length(link$values)) table_part(x, rows) else x)
}

#' Order one covariate by the names of its values or rows, if they are ids or labels
#' @param x Vector or matrix.
#' @param name String: the covariate.
#' @inheritParams joined_columns
#' @noRd
by_row_names <- function(x, name, argument, data, key) {
  names <- row_keys(x)
  if (isFALSE(key) || is.null(names)) {
    return(x)
  }
  link <- best_link(paste0("names(", name, ")"), names, TRUE, argument, data)
  # Values that were shifted by an occasion keep their old names.
  complete <- argument == "animals" || all(link$own[-length(link$own)] %in% link$values)
  if (complete && is_credible(link, argument)) table_part(x, linked_rows(link, argument)) else x
}

#' Order the columns of a covariate by animal and occasion, if they are named by occasions
#' @inheritParams by_row_names
#' @noRd
by_column_names <- function(x, name, data, key) {
  if (is.matrix(x) && !is.null(colnames(x))) t(by_row_names(t(x), name, "occasions", data, key)) else x
}

#' The row names that could serve as a key
#' @param x Data frame, matrix or vector.
#' @return Character vector: the names of its rows if it has distinct ones, or `NULL`.
#' @noRd
row_keys <- function(x) {
  names <- if (is.data.frame(x)) attr(x, "row.names") else if (is.matrix(x)) rownames(x) else names(x)
  # A blank name shows that the others were shifted, as `cbind(0, x[, -k])` does to make a lag.
  if (is_label_set(names, NROW(x)) && all(nzchar(names))) names
}

#' Select rows of a table or of a column
#' @param x Data frame, matrix or vector.
#' @param rows Integer vector, which may hold `NA`.
#' @return Those rows.
#' @noRd
table_part <- function(x, rows) if (length(dim(x)) == 2L) x[rows, , drop = FALSE] else x[rows]

#' Find the column of a table that names its animals or occasions
#' @inheritParams joined_columns
#' @return A link, or `NULL`.
#' @noRd
find_link <- function(x, argument, data, key) {
  columns <- Filter(function(x) is_date(x) || is_plain_vector(x), as.list(x))
  if (is.character(key) && any(key %in% names(columns))) {
    return(requested_link(columns[intersect(key, names(columns))], argument, data))
  }
  if (isFALSE(key) || is.null(x)) {
    return(NULL)
  }
  # A lone column is what the user wants to add, and fractions name no animals.
  whole <- vapply(columns, function(column) !is.numeric(column) || is_whole(column), NA)
  columns <- columns[length(x) > 1L & (whole | argument == "occasions")]
  meant <- is_meant_as_key(columns, argument)
  month <- if (argument == "occasions") calendar_months(columns)
  rows <- if (is.data.frame(x)) list("row names" = row_keys(x))
  candidates <- Filter(length, c(month, columns, rows))
  meant <- !names(candidates) %in% names(columns)[!meant]
  links <- Map(best_link, names(candidates), candidates, meant, argument, list(data))
  links <- Filter(function(link) is_credible(link, argument), links)
  if (length(links) > 0L) links[[which.max(vapply(links, function(link) link$meant + link$share, 0))]]
}

#' Does the name of each column, or its being dates, suggest a key?
#' @param columns Named list.
#' @inheritParams joined_columns
#' @noRd
is_meant_as_key <- function(columns, argument) {
  if (argument == "animals") {
    return(suggests(names(columns), "id"))
  }
  suggests(names(columns), "date") | lower_case(names(columns)) == "time" | vapply(columns, is_date, NA)
}

#' Join a table's years and months into one key
#' @param columns Named list.
#' @return List of one key such as "2019-04", if there are columns of years and of months.
#' @noRd
calendar_months <- function(columns) {
  year <- Filter(is.numeric, columns[suggests(names(columns), "date")])
  month <- columns[suggests(names(columns), "month")]
  if (length(year) == 1L && length(month) == 1L) {
    name <- paste(names(year), "and", names(month))
    stats::setNames(list(sprintf("%.0f-%02d", year[[1L]], read_months(plain_text(month[[1L]])))), name)
  }
}

#' The link that the argument `key` asks for
#' @param columns Named list: the columns of the table that it names.
#' @inheritParams joined_columns
#' @return A link.
#' @noRd
requested_link <- function(columns, argument, data) {
  links <- Map(best_link, names(columns), columns, TRUE, argument, list(data), requested = TRUE)
  link <- links[[which.max(vapply(links, `[[`, 0, "share"))]]
  if (link$share == 0) {
    abort(
      "data", "The key `", link$name, "` of `", argument, "` holds ", listed(unique(link$values), 3L),
      ", but the histories have ", if (is.null(link$own)) "no ids" else listed(link$own, 3L), "."
    )
  }
  link$fits <- FALSE
  link
}

#' Compare a column with each way in which the histories name their animals or occasions
#' @param name String.
#' @param x Vector: the column.
#' @param meant,requested Flags: does its name suggest a key, and did the user give it as one?
#' @inheritParams joined_columns
#' @return The link that finds the greatest `share` of the histories' own.
#' @noRd
best_link <- function(name, x, meant, argument, data, requested = FALSE) {
  by_animal <- argument == "animals"
  forms <- if (by_animal) animal_keys(data) else occasion_keys(data)
  shared <- data[[argument]][[name]]
  # A covariate that both have can link them, unless the table gives new values for it.
  names_rows <- requested || ((meant || is.character(x) || is.factor(x)) && !anyDuplicated(x))
  if (!is.null(shared) && names_rows) forms <- c(forms, list(key_text(shared)))
  forms <- Filter(length, forms)
  values <- if (length(forms) > 0L || meant) key_text(x, dates = !by_animal)
  # A column that was read as numbers has lost any leading zeros.
  if (is.numeric(x)) forms <- lapply(forms, sub, pattern = "^0+(?=[0-9]+$)", replacement = "", perl = TRUE)
  share <- vapply(forms, function(own) mean(!is.na(own) & own %in% values), 0)
  own <- if (length(forms) > 0L) forms[[which.max(share)]]
  fits <- length(x) %in% (length(own) - c(0L, !by_animal))
  list(name = name, values = values, own = own, share = max(share, 0), meant = meant, fits = fits)
}

#' The ways in which histories name their animals
#' @param data Histories.
#' @return List of character vectors: the ids, or else any text that differs in every record.
#' @noRd
animal_keys <- function(data) {
  is_names <- function(x) (is.character(x) || is.factor(x)) && length(x) > 2L && !anyDuplicated(x)
  if (is.null(data$id)) lapply(Filter(is_names, data$animals), as.character) else list(data$id)
}

#' The ways in which histories name their occasions
#' @param data Histories.
#' @return List of character vectors: the labels, times, first days and years of the occasions.
#' @noRd
occasion_keys <- function(data) {
  years <- years_in_names(data$labels)
  if (anyNA(years) && identical(time_unit(data), "year")) years <- floor(data$times)
  days <- sub("^([0-9]{4}-[0-9]{2})$", "\\1-01", data$labels)
  list(data$labels, key_text(data$times), days, substr(days, 1L, 7L), key_text(years))
}

#' Spell keys so that equal ones compare equal
#' @param x Vector.
#' @param dates Flag: may text be dates?
#' @return Character vector.
#' @noRd
key_text <- function(x, dates = FALSE) {
  if (is_date(x)) {
    return(format(as_day(x)))
  }
  by_value(x, function(values) {
    text <- if (is.numeric(values)) plain_text(round(values, 6L)) else trim_blanks(as.character(values))
    found <- if (dates && !is.numeric(values) && all(grepl("[0-9]", text))) parse_dates(text)
    if (is.null(found) || anyNA(found$dates) || any(found$open)) text else format(found$dates)
  })
}

#' Is a column a key, or does it share values with one by chance?
#' @param link A link.
#' @inheritParams joined_columns
#' @return Flag.
#' @noRd
is_credible <- function(link, argument) {
  if (link$share == 0 || (link$fits && is_in_place(link, argument))) {
    return(FALSE)
  }
  values <- link$values[!is.na(link$values)]
  distinct <- length(unique(values))
  found <- sum(unique(values) %in% link$own)
  most <- found > max(1, min(distinct, length(unique(link$own))) / 2)
  link$meant || (most && distinct > 0.8 * length(values) && !is_serial(link$own))
}

#' Does a column number or group the occasions in their order, as `session` or `year` may?
#' @inheritParams is_credible
#' @return Flag.
#' @noRd
is_in_place <- function(link, argument) {
  argument == "occasions" && !is.unsorted(suppressWarnings(as.double(link$values))) %in% c(TRUE, NA) &&
    (is_serial(link$own) || (anyDuplicated(link$own) > 0L && anyDuplicated(link$values) > 0L))
}

#' Are keys small numbers, such as any count or score may equal?
#' @param keys Character vector.
#' @return Flag.
#' @noRd
is_serial <- function(keys) {
  numbers <- suppressWarnings(as.double(keys))
  !anyNA(numbers) && max(numbers) <= max(2 * length(keys), 100)
}

#' Match the keys, and name those that are repeated, missing or extra
#' @inheritParams is_credible
#' @return Integer vector: the row of the table for each animal or occasion, or `NA`.
#' @noRd
linked_rows <- function(link, argument) {
  own <- link$own
  values <- link$values
  if (identical(values, own)) {
    return(seq_along(own))
  }
  table <- paste0("`", argument, "`, matched by `", link$name, "`, ")
  way_out <- if (link$fits) paste0(" To take its rows in their order, give ", as_advice(key = FALSE), ".")
  twice <- unique(values[duplicated(values) & !is.na(values) & values %in% own])
  if (length(twice) > 0L) {
    abort("data", table, "has several rows for ", listed(twice), ". Keep one of each.", way_out)
  }
  rows <- match(own, values, incomparables = NA)
  # The last occasion starts no interval, so a table of intervals has no row for it.
  lacking <- unique(own[is.na(rows) & (argument == "animals" | seq_along(own) < length(own))])
  extra <- unique(values[!seq_along(values) %in% rows])
  found <- c(
    if (length(lacking) > 0L) paste0("has no row for ", listed(lacking), ", whose covariates are NA"),
    if (length(extra) > 0L) paste0("has rows for ", listed(extra), ", which the histories lack")
  )
  doubtful <- length(lacking) > 0L || (link$fits && length(extra) > 0L)
  if (!link$meant && is.unsorted(rows, na.rm = TRUE)) found <- c("was put in the histories' order", found)
  if (length(found) > 0L) {
    report <- paste0(table, paste(found, collapse = ", and "), ".", way_out)
    if (doubtful) warn("data", report) else inform_data(report)
  }
  rows
}

#' Warn when rows are taken by position, although a column seems to say whose they are
#' @param columns Named list: the table.
#' @inheritParams joined_columns
#' @noRd
warn_of_unused_keys <- function(columns, argument, data) {
  own <- if (argument == "animals") data$id else data$labels
  suspect <- if (!is.null(own) && length(columns) > 1L) {
    mapply(seems_key, columns, is_meant_as_key(columns, argument), list(own), argument)
  }
  if (any(suspect)) {
    name <- names(columns)[suspect][[1L]]
    warn(
      "data", "The rows of `", argument, "` were taken in their order, although its column `", name, "` (",
      listed(key_text(columns[[name]]), 3L), ") seems to name them otherwise than the histories do (",
      listed(own, 3L), "). Give the histories the same `", if (argument == "animals") "id" else "times",
      "` and name the `key`, or give ", as_advice(key = FALSE), " if the order is right."
    )
  }
}

#' May a column be a key all the same, which the order of the rows contradicts?
#' @param x A column that was not taken for a key.
#' @param named Flag: does its name suggest one?
#' @param own Character vector: the ids, or the labels of the occasions.
#' @inheritParams joined_columns
#' @return Flag.
#' @noRd
seems_key <- function(x, named, own, argument) {
  if (any(!is_plain_vector(x), length(x) < 3L) || anyDuplicated(x)) {
    return(FALSE)
  }
  if (!named) {
    values <- if (length(x) > 5L && key_text(x[[1L]]) %in% own) key_text(x)
    return(setequal(values, own) & !identical(values, own))
  }
  other_years <- is.numeric(x) & !anyNA(years_in_names(c(own[[1L]], key_text(x[[1L]]))))
  argument == "animals" | (!is.character(x) & (other_years | is.unsorted(x, na.rm = TRUE)))
}

#' Refuse a `key` that names no column
#' @param key,animals,occasions The arguments.
#' @noRd
check_key <- function(key, animals, occasions) {
  names <- c(names(animals), names(occasions))
  if (!is.null(key) && !isFALSE(key) && !(is.character(key) && all(key %in% names))) {
    abort("argument", "`key` must be FALSE, or name columns of `animals` or `occasions`.")
  }
}
