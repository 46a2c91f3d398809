# The columns that a specification names, and their values.

column_roles <- c(
  "id", "date", "event", "release", "released", "encounter", "columns", "never", "freq", "age", "removed"
)

#' Take an argument as the name of one column, if it can be that
#' @param x An argument that is a column's name, or values.
#' @return The name, or `NULL`.
#' @noRd
named_column <- function(x) if (is.character(x) && length(x) == 1L && !is.na(x)) x

#' Find the columns that an argument names, in any letter case, or numbers
#' @param table A table.
#' @param wanted Character or numeric vector.
#' @param argument String: its name.
#' @return Character vector: the names as the table has them.
#' @noRd
find_columns <- function(table, wanted, argument) {
  names <- names(table$columns)
  if (!is.character(wanted) && !is.numeric(wanted)) {
    abort("argument", "`", argument, "` must give columns by name or by number.")
  }
  at <- match(wanted, if (is.numeric(wanted)) seq_along(names) else names)
  if (is.character(wanted)) at[is.na(at)] <- match(lower_case(wanted[is.na(at)]), lower_case(names))
  if (anyNA(at)) {
    abort(
      "data", "There is no column `", wanted[is.na(at)][[1L]], "`, which `", argument,
      "` asks for. The columns are ", listed(shorten(names, 30L), 12L), "."
    )
  }
  if (anyDuplicated(at)) {
    abort("argument", "`", argument, "` gives `", names[[at[[anyDuplicated(at)]]]], "` twice.")
  }
  names[at]
}

#' Does an argument name columns, rather than give values or say that there is none?
#' @param spec A specification.
#' @param role String: one of `column_roles`.
#' @return Flag.
#' @noRd
names_columns <- function(spec, role) {
  x <- spec[[role]]
  switch(role,
    columns = !is.null(x),
    id = is.character(x) && (length(x) == 1L || spec$format == "records"),
    is.character(x)
  )
}

#' Spell the columns that a specification names as the table does
#' @param table A table.
#' @param spec A specification.
#' @return The specification.
#' @noRd
resolve_columns <- function(table, spec) {
  for (role in Filter(function(role) names_columns(spec, role), column_roles)) {
    spec[[role]] <- find_columns(table, spec[[role]], role)
  }
  if (!is.null(spec$factors)) spec$factors <- find_columns(table, spec$factors, "factors")
  if (is.character(spec$varying)) {
    spec$varying <- lapply(stats::setNames(nm = spec$varying), numbered_columns, free_columns(table, spec))
  }
  for (name in names(Filter(is_column_names, covariate_columns(spec$varying, "varying")))) {
    spec$varying[[name]] <- find_columns(table, spec$varying[[name]], "varying")
  }
  spec
}

#' Does an entry of `varying` name columns, rather than hold a matrix of values?
#' @param x Any object.
#' @noRd
is_column_names <- function(x) is.character(x) && is.null(dim(x))

#' The columns of each role that has some, as a named list
#' @inheritParams resolve_columns
#' @noRd
role_columns <- function(table, spec) {
  roles <- spec[Filter(function(role) names_columns(spec, role), column_roles)]
  if (is.numeric(spec$age) && !is.null(names(spec$age))) roles$age <- find_columns(table, "age", "age")
  if (is.list(spec$varying)) roles$varying <- unlist(Filter(is_column_names, spec$varying))
  # In field records `dead` may name a column of yes and no, unless it names an event too.
  flag <- if (spec$format == "records") intersect(named_column(spec$dead), names(table$columns))
  holders <- c(table$columns, list(spec$recode, names(table$parts)))
  if (length(flag) > 0L && !any(vapply(holders, function(x) flag %in% x, NA))) roles$dead <- flag
  roles
}

#' Find the columns that are still to be explained
#' @inheritParams resolve_columns
#' @return Character vector: the columns that have no role, and that the user has not named as covariates.
#' @noRd
free_columns <- function(table, spec) {
  setdiff(names(table$columns), c(unlist(role_columns(table, spec)), chosen_covariates(table, spec)))
}

#' Find the columns that the user named as covariates
#' @inheritParams resolve_columns
#' @return Character vector: the columns that `covariates` chooses, or `NULL` if it leaves that open.
#' @noRd
chosen_covariates <- function(table, spec) {
  wanted <- spec$covariates
  # For the files of MARK and E-SURGE the argument may name or count them, which chooses nothing.
  if (is.null(wanted) || any(table$kind %in% c("inp", "recovery", if (is.numeric(wanted)) "headed"))) {
    return(NULL)
  }
  if (isFALSE(wanted) || identical(wanted, 0)) wanted <- character()
  stats::setNames(find_columns(table, wanted, "covariates"), names(wanted))
}

#' Say which column each covariate comes from
#' @inheritParams resolve_columns
#' @return Character vector: the columns of covariates, named as the covariates will be.
#' @noRd
covariate_sources <- function(table, spec) {
  columns <- chosen_covariates(table, spec) %||% free_columns(table, spec)
  names <- names(columns) %||% names(table$covariates)[match(columns, table$covariates)] %||% columns
  stats::setNames(columns, ifelse(names %in% c("", NA), columns, names))
}

#' Read the columns of ids, ages or removals
#' @inheritParams resolve_columns
#' @param roles Character vector: which of them.
#' @param aged Flag: must every row have an age?
#' @return Named list of vectors, for the roles that have a column.
#' @noRd
record_values <- function(table, spec, roles, aged = TRUE) {
  readers <- list(
    id = function(name) {
      id <- column_text(table, name)
      replace(id, id %in% c("", if (table$typed) "NA"), NA)
    },
    age = function(name) column_ages(table, name, spec, aged),
    removed = function(name) column_flags(table, name)
  )
  found <- role_columns(table, spec)
  found <- found[names(found) %in% roles]
  for (role in names(which(lengths(found) > 1L))) abort("argument", "`", role, "` must name one column.")
  Map(function(read, name) read(name), readers[names(found)], found)
}

#' Read a column of ages at first capture
#' @param table A table.
#' @param name String: the column.
#' @param spec A specification.
#' @param needed Flag: refuse missing values?
#' @return Double vector of ages, from numbers or from the classes that `age` names.
#' @noRd
column_ages <- function(table, name, spec, needed = TRUE) {
  ages <- spec$age
  if (!is.numeric(ages)) {
    advice <- " For classes in a column `age`, give their ages, as in `age = c(juvenile = 0, adult = 1)`."
    return(column_numbers(table, name, spec, needed, advice))
  }
  at <- match(by_value(column_text(table, name), lower_case), lower_case(names(ages)))
  bad <- is.na(at) & (needed | !column_text(table, name) %in% missing_text)
  check_cells(table, name, bad, ", but `age` names only ", listed(names(ages)), ".")
  unname(ages)[at]
}

#' Read the covariates
#' @inheritParams resolve_columns
#' @return Named list of vectors.
#' @noRd
table_covariates <- function(table, spec) {
  columns <- covariate_sources(table, spec)
  for (name in columns[names(columns) %in% reserved_covariates]) abort_reserved_column(table, name, columns)
  lapply(columns, column_covariate, table = table, spec = spec)
}

#' Refuse a column whose name formulas use, and say what settles it
#' @param table A table.
#' @param name String: the column.
#' @param columns Character vector from `covariate_sources()`.
#' @noRd
abort_reserved_column <- function(table, name, columns) {
  classes <- setdiff(column_text(table, name), missing_text)
  ages <- if (all(is_number_text(classes))) {
    as_advice(age = name)
  } else {
    classes <- encodeString(utils::head(classes, 12L), quote = "\"")
    paste0("`age = c(", toString(paste(classes, "= NA")), ")`, with an age for each NA")
  }
  reserved <- names(columns) %in% reserved_covariates
  names(columns)[reserved] <- paste0(lower_case(names(columns)[reserved]), "_group")
  names(columns)[names(columns) == columns] <- ""
  abort(
    "data", "The column `", name, "` cannot be a covariate under a name that formulas use. ",
    if (lower_case(name) == "age") paste0("If it is the age at first capture, give ", ages, ". "),
    "To rename it, give ", as_advice(covariates = columns), "; to leave it out, ",
    as_advice(covariates = if (all(reserved)) FALSE else columns[!reserved]), "."
  )
}

#' Gather the columns that `varying` names, into a named list for `as_histories()`
#' @inheritParams resolve_columns
#' @noRd
table_varying <- function(table, spec) {
  read <- function(names) lapply(stats::setNames(nm = names), column_covariate, table = table, spec = spec)
  lapply(spec$varying, function(x) if (is_column_names(x)) new_frame(read(x)) else x)
}

#' Find the columns of a covariate that has one for each occasion
#' @param stem String, such as "mass".
#' @param names Character vector.
#' @return The names such as `mass1` or `mass_1981`, in the order of their numbers.
#' @noRd
numbered_columns <- function(stem, names) {
  rest <- substring(names, nchar(stem) + 1L)
  found <- startsWith(lower_case(names), lower_case(stem)) & grepl("^[_. ]?[0-9]+([.][0-9]+)?$", rest)
  if (!any(found)) {
    abort("data", "`varying` asks for `", stem, "`, but no column has that name followed by a number.")
  }
  names[found][order(as.double(sub("^[_. ]", "", rest[found])))]
}
