# Small tools that several analyses share.

#' Check an argument that picks some of the names that there are
#' @param x The argument, or `NULL` for all.
#' @param name String: its name.
#' @param known Character vector.
#' @param what String that completes "must name ...".
#' @return Character vector.
#' @noRd
check_among <- function(x, name, known, what) {
  if (!is.null(x) && (!is.character(x) || length(x) == 0L || !all(x %in% known))) {
    abort("argument", "`", name, "` must name ", what, ": ", listed(known, 30L), ".")
  }
  x %||% known
}

#' Which results of some tasks are errors
#' @param results List, as from `run_tasks()`.
#' @return Logical vector.
#' @noRd
have_failed <- function(results) vapply(results, inherits, NA, "condition")

#' Stack the same field of several results
#' @param parts List of lists.
#' @param name String: a field that holds a vector, matrix or data frame, or is absent.
#' @return Matrix or data frame; `NULL` if no part has the field.
#' @noRd
stack_field <- function(parts, name) do.call(rbind, lapply(unname(parts), `[[`, name))

#' Open each of some notes with the group that it is about, if there are groups
#' @param group String.
#' @param notes Character vector, or `NULL`.
#' @return Character vector.
#' @noRd
about_group <- function(group, notes) {
  paste0(if (group != "all") paste0(group, ": ") else "", notes, recycle0 = TRUE)
}

#' Refuse anything but an ML fit, and warn of one that did not converge
#' @param fit Any object.
#' @return `fit`.
#' @noRd
check_ml_fit <- function(fit) {
  fit_fields(fit, "ml")
  warn_if_unconverged(fit)
}

#' Can the elements of something be told apart by name?
#' @param x List or vector.
#' @return Flag: has it elements, each with a name of its own?
#' @noRd
has_distinct_names <- function(x) {
  length(x) > 0L && is_label_set(names(x), length(x)) && all(nzchar(names(x)))
}
