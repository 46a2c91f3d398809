# Covariates by animal, by occasion and by both.

reserved_covariates <- c(
  "state", "to", "time", "Time", "age", "Age", "cohort", "Cohort", "class", "parameter", "animal"
)

#' Check that covariates come as a table with a name for each
#' @param x The argument: a data frame, a named list, or `NULL`.
#' @param name String: its name.
#' @return Named list of columns.
#' @noRd
covariate_columns <- function(x, name) {
  if (is.null(x)) {
    return(list())
  }
  given <- names(x)
  if (!is.list(x) || length(given) != length(x) || anyNA(given) || !all(nzchar(given))) {
    abort("argument", "`", name, "` must be a data frame or a list, with a name for every covariate.")
  }
  if (anyDuplicated(given)) {
    abort("data", "`", name, "` has two covariates named `", given[[anyDuplicated(given)]], "`.")
  }
  as.list(x)
}

#' Check one covariate by animal or by occasion
#' @param x The covariate.
#' @param name String: its name.
#' @param n Integer: the length it must have.
#' @param unit String: "records" or "occasions"; the latter may lack the last value.
#' @return Vector of length `n`.
#' @noRd
check_covariate <- function(x, name, n, unit) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x) || is.complex(x) || is.raw(x) || NCOL(x) != 1L) {
    abort("data", "The covariate `", name, "` must be a vector of numbers, flags or text, or a factor.")
  }
  if (!is.null(dim(x))) x <- as.vector(x)
  names(x) <- NULL
  if (unit == "occasions" && length(x) == n - 1L) x <- x[seq_len(n)]
  if (length(x) != n) {
    abort(
      "data", "The covariate `", name, "` has ", length(x), " values, but there are ", n, " ", unit, ".",
      if (unit == "records") " Give one by occasion to as_histories(), in `occasions`."
    )
  }
  x
}

#' Check one covariate by animal and occasion
#' @param x The covariate: a matrix or a data frame.
#' @param name String: its name.
#' @param n,k Integers: records and occasions.
#' @return An `n` x `k` matrix.
#' @noRd
check_varying <- function(x, name, n, k) {
  if (is.data.frame(x)) x <- frame_as_matrix(x, name)
  if (!is.matrix(x) || !(is.numeric(x) || is.logical(x) || is.character(x) || is.factor(x))) {
    abort("data", "The covariate `", name, "` must be a matrix of numbers, flags or text.")
  }
  if (nrow(x) != n || !ncol(x) %in% c(k, k - 1L)) {
    abort(
      "data", "The covariate `", name, "` has ", nrow(x), " rows and ", ncol(x), " columns, but there are ",
      n, " records and ", k, " occasions (", k - 1L, " intervals)."
    )
  }
  x <- matrix(as.vector(x), n)
  if (ncol(x) < k) cbind(x, NA, deparse.level = 0L) else x
}

#' Join the columns of one covariate, if they are of one type
#' @param x Data frame: one covariate, a column per occasion.
#' @param name String: its name.
#' @return Matrix.
#' @noRd
frame_as_matrix <- function(x, name) {
  known <- !vapply(x, function(column) all(is.na(column)), NA)
  if (length(unique(vapply(x[known], is.numeric, NA))) > 1L) {
    abort("data", "The covariate `", name, "` has numbers in some columns and text in others.")
  }
  as.matrix(x)
}

#' Add covariates to histories, or replace those of the same name and kind
#' @param data Histories.
#' @param animals,occasions,varying,key The arguments of `as_histories()`.
#' @return Histories.
#' @noRd
add_covariates <- function(data, animals = NULL, occasions = NULL, varying = NULL, key = NULL) {
  n <- nrow(data$events)
  k <- ncol(data$events)
  animals <- joined_columns(animals, "animals", data, key)
  occasions <- joined_columns(occasions, "occasions", data, key)
  wide <- vapply(animals, function(x) NCOL(x) > 1L, NA)
  varying <- covariate_columns(varying, "varying")
  varying <- Map(by_row_names, varying, names(varying), "animals", list(data), list(key))
  varying <- covariate_columns(c(varying, animals[wide]), "varying")
  varying <- Map(by_column_names, varying, names(varying), list(data), list(key))
  merged <- function(old, new, n, unit) covariate_frame(merge_columns(old, new, check_covariate, n, unit), n)
  data$animals <- merged(data$animals, animals[!wide], n, "records")
  data$occasions <- merged(data$occasions, occasions, k, "occasions")
  data$varying <- merge_columns(data$varying, varying, check_varying, n, k)
  check_covariate_names(c(names(data$animals), names(data$occasions), names(data$varying)))
  data
}

#' Put new covariates, once checked, among the old ones
#' @param old,new Named lists; a `NULL` in `new` drops the covariate.
#' @param check Function of a covariate, its name and `...`.
#' @param ... Passed to `check`.
#' @return Named list.
#' @noRd
merge_columns <- function(old, new, check, ...) {
  old <- as.list(old)
  for (name in names(new)) old[[name]] <- if (!is.null(new[[name]])) check(new[[name]], name, ...)
  if (length(old) == 0L) list() else old
}

#' Refuse names that a formula could not tell apart
#' @param names Character vector: all the covariates.
#' @noRd
check_covariate_names <- function(names) {
  taken <- reserved_covariates[match(names, reserved_covariates, 0L)][1L]
  if (!is.na(taken)) {
    abort(
      "data", "A covariate cannot be named `", taken, "`: formulas use that name. Rename it.",
      if (lower_case(taken) == "age") " If it is the age at first capture, give it as the argument `age`.",
      if (taken == "animal") " If it names the animals, give it as the argument `id`."
    )
  }
  if (anyDuplicated(names)) {
    abort(
      "data", "The name `", names[[anyDuplicated(names)]], "` is used by more than one of `animals`, ",
      "`occasions` and `varying`. Give each covariate a name of its own."
    )
  }
}

#' Gather the covariates of every kind
#' @param data Histories.
#' @return Named list: the covariates by animal, then by both, then by occasion.
#' @noRd
all_covariates <- function(data) c(as.list(data$animals), data$varying, as.list(data$occasions))

#' Say what each covariate varies by
#' @param data Histories.
#' @return Character vector: "animal", "varying" or "occasion" for each of `all_covariates()`.
#' @noRd
covariate_kinds <- function(data) {
  rep(c("animal", "varying", "occasion"), lengths(list(data$animals, data$varying, data$occasions)))
}

#' Is it a vector of one value per row, and neither a list nor a matrix?
#' @param x Any object.
#' @noRd
is_plain_vector <- function(x) is.atomic(x) && is.null(dim(x))

# A covariate with more values than this is a measurement, and not a label of groups.
most_shared_values <- 20L
