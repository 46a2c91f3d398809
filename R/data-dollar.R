# `$` and `[[` on histories: the fields of the class, and then the covariates, as in a table.

#' @rdname histories-methods
#' @export
`$.histories` <- function(x, name) {
  field <- .subset2(x, name)
  if (is.null(field) && name != "id") covariate_or_field(x, name, exact = FALSE) else field
}

#' @rdname histories-methods
#' @export
`[[.histories` <- function(x, i, ...) .subset2(x, i, ...) %||% covariate_or_field(x, i, exact = TRUE)

#' Look up a name that no filled field has
#' @param data Histories.
#' @param name String.
#' @param exact Flag: must the name of a field be given in full?
#' @return The covariate, or `NULL`.
#' @noRd
covariate_or_field <- function(data, name, exact) {
  if (is_covariate_name(name)) {
    all_covariates(unclass(data))[[name]] %||% .subset2(data, name, exact = exact)
  }
}

#' Is an index one name, and not that of a field?
#' @param name Any index.
#' @return Flag.
#' @noRd
is_covariate_name <- function(name) {
  is.character(name) && length(name) == 1L && !name %in% c("version", names(formals(new_histories)))
}

#' @rdname histories-methods
#' @export
`$<-.histories` <- function(x, name, value) { # nolint: object_name_linter.
  if (is_covariate_name(name)) {
    return(set_covariate(check_histories(x), name, value))
  }
  class <- oldClass(x)
  oldClass(x) <- NULL
  if (is.atomic(value) && is.character(name)) value <- field_value(value, name, nrow(x[["events"]]))
  x[[name]] <- value
  oldClass(x) <- class
  x
}

#' Give a value the type and length that a field holds, as a column of a data frame would take it
#' @param value Vector.
#' @param name String: the field.
#' @param n Integer: the number of records.
#' @noRd
field_value <- function(value, name, n) {
  switch(name,
    age = ,
    freq = if (is.numeric(value)) rep(as.double(value), if (length(value) == 1L) n else 1L) else value,
    times = if (is.integer(value)) as.double(value) else value,
    id = if (!is.null(value)) plain_text(value),
    value
  )
}

#' @rdname histories-methods
#' @export
`[[<-.histories` <- function(x, i, value) `$<-.histories`(x, i, value)

#' @rdname histories-methods
#' @export
`[<-.histories` <- function(x, i, j, value) {
  if (nargs() > 3L || missing(i) || !is.character(i) || any(vapply(i, is_covariate_name, NA))) {
    abort("argument", "`[` cannot change histories. Set a covariate with `$`, or use as_histories().")
  }
  NextMethod()
}

#' Replace a covariate by one of the same kind, or add one by animal
#' @param data Histories.
#' @param name String.
#' @param value Vector, matrix, or `NULL` to drop the covariate.
#' @return Histories.
#' @noRd
set_covariate <- function(data, name, value) {
  new <- stats::setNames(list(value), name)
  if (name %in% names(data$occasions)) {
    if (length(value) == 1L) new[[1L]] <- rep(unname(value), ncol(data))
    return(add_covariates(data, occasions = new))
  }
  if (is.null(value) || NCOL(value) > 1L || !name %in% names(data$animals)) {
    none <- stats::setNames(list(NULL), name)
    data <- add_covariates(data, none, varying = none)
  }
  if (length(value) == 1L && !any(names(value) %in% data$id)) new[[1L]] <- rep(unname(value), nrow(data))
  add_covariates(data, new)
}
