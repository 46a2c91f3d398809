# What the columns of a table are for.

# Names by which a column is known, in lower case and without punctuation.
column_names <- list(
  history = c(
    "ch", "history", "histories", "capturehistory", "encounterhistory", "capthist", "eh", "hist", "histoire"
  ),
  id = c(
    "id", "animal", "animalid", "individual", "individualid", "ind", "indiv", "individu", "birdid", "ring",
    "ringid", "ringno", "ringnumber", "band", "bandid", "bandnumber", "tag", "tagid", "tagno", "tagnumber",
    "bague"
  ),
  freq = c("freq", "frequency", "effectif"),
  age = c("initialage", "ageatmarking", "ageatfirstcapture"),
  removed = "removed",
  date = c(
    "date", "datum", "fecha", "capturedate", "encounterdate", "datetime", "year", "yr", "annee", "anne",
    "jahr", "occasion", "session"
  ),
  event = c("event", "state", "status", "fate", "cause"),
  release = c("release", "releaseyear", "yearofrelease", "releaseoccasion", "cohort", "year", "occasion"),
  released = c("released", "releases", "nreleased", "numberreleased"),
  encounter = c(
    "encounter", "encounteryear", "encounteroccasion", "recapture", "recaptureyear", "recovery",
    "recoveryyear"
  ),
  never = c("never", "neverseen", "neverseenagain", "neverrecaptured", "neverrecovered", "notseenagain"),
  alive = c("alive", "live", "resighted", "resightings", "recaptured", "recaptures", "seen")
)

# Names that may or may not mean a role, so that the user is asked.
doubtful_names <- list(
  freq = c("n", "nb", "num", "number", "count", "counts", "nanimals", "samplesize"),
  removed = c("censored", "rc", "removal", "loss", "lossoncapture")
)

#' @param names Character vector or `NULL`.
#' @return The names in lower case, with letters and digits only; "-" if none are left.
#' @noRd
name_keys <- function(names) {
  keys <- gsub("[^a-z0-9]", "", tolower(names), perl = TRUE)
  keys[keys == ""] <- "-"
  keys
}

#' @param names Character vector.
#' @return What numbered names share: `year_#` for `Year_1981`; `NA` without a number.
#' @noRd
name_stems <- function(names) {
  stems <- gsub("[0-9]+", "#", tolower(names), perl = TRUE)
  stems[!grepl("[0-9]", names)] <- NA
  stems
}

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
  if (is.character(wanted)) at[is.na(at)] <- match(tolower(wanted[is.na(at)]), tolower(names))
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

#' The column that has a role: the one that the argument names, or one known by its name
#' @param table A table.
#' @param role String: a name of `column_names`.
#' @param options List: the arguments of `read_histories()`.
#' @param taken Character vector: columns that have another role.
#' @param first Flag: of several, take the first rather than ask?
#' @return String, or `NULL`.
#' @noRd
role_column <- function(table, role, options, taken = NULL, first = FALSE) {
  given <- options[[role]]
  if (!is.null(given)) {
    return(if (!is.null(named_column(given))) find_columns(table, given, role))
  }
  free <- setdiff(names(table$columns), c(taken, kept_columns(table, options)))
  found <- free[name_keys(free) %in% column_names[[role]]]
  if (length(found) > 1L && !first) {
    argument <- if (role == "history") "columns" else role
    abort("data", "Any of ", listed(found), " could be the ", role, ". Name one with `", argument, "`.")
  }
  if (length(found) > 0L) found[[1L]]
}

#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @return Character vector: the columns that `covariates` names.
#' @noRd
kept_columns <- function(table, options) {
  wanted <- options$covariates
  if (length(wanted) == 0L || isFALSE(wanted) || identical(wanted, 0)) {
    return(character())
  }
  find_columns(table, wanted, "covariates")
}

#' Find the columns of ids, frequencies, ages and removals
#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @param taken Character vector: columns that have another role.
#' @param roles Character vector: the roles to look for.
#' @return Named list of column names, without the roles that have none.
#' @noRd
record_columns <- function(table, options, taken = NULL, roles = c("id", "freq", "age", "removed")) {
  found <- list()
  for (role in roles) {
    found[[role]] <- role_column(table, role, options, c(taken, unlist(found)), first = role == "id")
  }
  if ("age" %in% roles && is.numeric(options$age) && !is.null(names(options$age))) {
    found$age <- find_columns(table, "age", "age")
  }
  found
}

#' Ask about a column such as `n`, which may be a frequency or a covariate
#' @param free Character vector: columns with no role yet.
#' @param found Named list from `record_columns()`.
#' @param options List: the arguments of `read_histories()`.
#' @noRd
check_doubtful_columns <- function(free, found, options) {
  for (role in names(doubtful_names)) {
    doubtful <- free[name_keys(free) %in% doubtful_names[[role]]]
    settled <- !is.null(found[[role]]) || !is.null(options[[role]]) || !is.null(options$covariates)
    if (length(doubtful) > 0L && !settled) {
      meaning <- c(freq = "counts the animals of each record", removed = "marks removals")[[role]]
      abort(
        "data", "If the column `", doubtful[[1L]], "` ", meaning, ", give `", role, " = \"", doubtful[[1L]],
        "\"`. If it is a covariate, give `", role, " = ", c(freq = "1", removed = "FALSE")[[role]], "`."
      )
    }
  }
}

#' Read the columns of ids, frequencies, ages and removals
#' @param table A table.
#' @param found Named list from `record_columns()`.
#' @param options List: the arguments of `read_histories()`.
#' @param aged Flag: must every row have an age?
#' @return Named list of vectors, one for each role in `found`.
#' @noRd
record_values <- function(table, found, options, aged = TRUE) {
  readers <- list(
    id = function(name) {
      id <- column_text(table, name)
      id[id %in% c("", if (table$typed) "NA")] <- NA
      id
    },
    freq = function(name) column_numbers(table, name, options, counts = TRUE),
    age = function(name) column_ages(table, name, options, aged),
    removed = function(name) column_flags(table, name)
  )
  Map(function(read, name) read(name), readers[names(found)], found)
}

#' @param table A table.
#' @param name String: the column.
#' @param options List: the arguments of `read_histories()`.
#' @param needed Flag: refuse missing values?
#' @return Double vector of ages, from numbers or from the classes that `age` names.
#' @noRd
column_ages <- function(table, name, options, needed = TRUE) {
  ages <- options$age
  if (!is.numeric(ages)) {
    advice <- " For classes in a column `age`, give their ages, as in `age = c(juvenile = 0, adult = 1)`."
    return(column_numbers(table, name, options, needed, advice))
  }
  at <- match(by_value(column_text(table, name), tolower), tolower(names(ages)))
  bad <- is.na(at) & (needed | !column_text(table, name) %in% missing_text)
  if (any(bad)) abort_cell(table, name, bad, ", but `age` names only ", listed(names(ages)), ".")
  unname(ages)[at]
}

#' Read the covariates
#' @param table A table.
#' @param free Character vector: columns with no other role.
#' @param options List: the arguments of `read_histories()`.
#' @return Named list of vectors.
#' @noRd
table_covariates <- function(table, free, options) {
  if (!is.null(options$covariates)) free <- kept_columns(table, options)
  if (!is.null(options$factors)) options$factors <- find_columns(table, options$factors, "factors")
  names <- names(options$covariates) %||% free
  names[names == ""] <- free[names == ""]
  for (name in free[names %in% reserved_covariates]) abort_reserved_column(table, name)
  stats::setNames(lapply(free, column_covariate, table = table, options = options), names)
}

#' Refuse a column whose name formulas use, and say what settles it
#' @param table A table.
#' @param name String: the column.
#' @noRd
abort_reserved_column <- function(table, name) {
  text <- unique(column_text(table, name))
  ages <- if (all(is_number_text(text))) {
    paste0("\"", name, "\"")
  } else {
    paste0("c(", paste0("\"", shorten(utils::head(text, 4L), 20L), "\" = ...", collapse = ", "), ")")
  }
  abort(
    "data", "The column `", name, "` cannot be a covariate under a name that formulas use. ",
    if (tolower(name) == "age") paste0("If it is the age at first capture, give `age = ", ages, "`. "),
    "To rename it or leave it out, list the columns to keep, as in `covariates = c(", tolower(name),
    "_group = \"", name, "\")`, or `covariates = FALSE` for none."
  )
}

#' Gather the columns that `varying` names into matrices
#' @param table A table.
#' @param options List: the arguments of `read_histories()`.
#' @param taken Character vector: columns that have another role.
#' @return List of `values`, for `as_histories()`, and of the `columns` used.
#' @noRd
table_varying <- function(table, options, taken) {
  varying <- options$varying
  if (is.character(varying)) {
    free <- setdiff(names(table$columns), taken)
    varying <- lapply(stats::setNames(varying, varying), numbered_columns, names = free)
  }
  varying <- covariate_columns(varying, "varying")
  by_name <- vapply(varying, function(x) is.character(x) && is.null(dim(x)), NA)
  columns <- lapply(varying[by_name], find_columns, table = table, argument = "varying")
  varying[by_name] <- lapply(columns, function(names) {
    values <- lapply(stats::setNames(names, names), column_covariate, table = table, options = options)
    covariate_frame(values, length(table$line))
  })
  list(values = if (length(varying) > 0L) varying, columns = unlist(columns, use.names = FALSE))
}

#' @param stem String, such as "mass".
#' @param names Character vector.
#' @return The names such as `mass1` or `mass_1981`, in the order of their numbers.
#' @noRd
numbered_columns <- function(stem, names) {
  rest <- substring(names, nchar(stem) + 1L)
  found <- startsWith(tolower(names), tolower(stem)) & grepl("^[_. ]?[0-9]+([.][0-9]+)?$", rest)
  if (!any(found)) {
    abort("data", "`varying` asks for `", stem, "`, but no column has that name followed by a number.")
  }
  names[found][order(as.double(sub("^[_. ]", "", rest[found])))]
}
