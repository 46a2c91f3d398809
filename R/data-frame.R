# Histories as a data frame, and back. What has no column is the frame's attribute `study`: a list of
# the `fields` that belong to the whole study, and of the `roles` and `covariates` of the columns.

#' @rdname histories-methods
#' @export
as.data.frame.histories <- function(x, row.names = NULL, # nolint: object_name_linter.
                                    optional = FALSE, ...) {
  warn_of_dots(...)
  x <- check_histories(x)
  columns <- record_columns(x)
  k <- length(x$labels)
  n_varying <- k * length(x$varying)
  n_fixed <- length(columns) - n_varying - length(x$animals)
  kind <- rep(c("fixed", "animal", "varying"), c(n_fixed, length(x$animals), n_varying))
  named <- split(names(columns), factor(kind, c("fixed", "animal", "varying")))
  roles <- list(
    columns = "ch", freq = "freq", id = intersect("id", named$fixed),
    age = intersect("initial.age", named$fixed),
    varying = split(named$varying, factor(rep(names(x$varying), each = k), names(x$varying)))
  )
  fields <- unclass(x)[c("event_labels", "occasions", "times", "labels", "unit", "m_array", "gaps_kept")]
  hidden <- c(study_facts(fields), if (n_varying > 0L) "which columns form one covariate")
  if (length(hidden) > 0L) {
    inform_data(
      "No column holds ", paste(hidden, collapse = "; "), ". as_histories() restores this from the frame's ",
      "attribute `study`. Where that is lost, as in subset(), merge() or a file, give it again."
    )
  }
  covariates <- stats::setNames(named$animal, names(x$animals))
  study <- list(fields = fields, roles = Filter(length, roles), covariates = covariates)
  `attr<-`(covariate_frame(columns, length(x$freq)), "study", study)
}

#' Lay out the records as columns
#' @param data Histories.
#' @return List of distinctly named columns, in the layout of RMark.
#' @noRd
record_columns <- function(data) {
  columns <- list(ch = history_strings(data$events, data$event_labels))
  columns$freq <- data$freq * (1 - 2 * data$removed)
  columns$id <- data$id
  if (any(data$age != 0)) columns[["initial.age"]] <- data$age
  columns <- c(columns, as.list(data$animals))
  for (name in names(data$varying)) {
    by_occasion <- lapply(seq_along(data$labels), function(j) data$varying[[name]][, j])
    columns <- c(columns, stats::setNames(by_occasion, paste0(name, data$labels)))
  }
  stats::setNames(columns, make.unique(names(columns)))
}

#' Name what a fit needs to know of a study, beyond its records
#' @param fields List: the `fields` of a study.
#' @return Character vector.
#' @noRd
study_facts <- function(fields) {
  c(
    if (any(diff(fields$times) != 1)) "the times of the occasions",
    if (length(fields$occasions) > 0L) paste("the covariates of occasions", listed(names(fields$occasions))),
    if (fields$m_array) "the fact that the records are an m-array"
  )
}

#' Give histories that come from a data frame what they had before they went into it
#' @param data Histories.
#' @param fields List: the `fields` of the frame's study.
#' @return Histories.
#' @noRd
restore_study <- function(data, fields) {
  if (length(fields$times) != ncol(data)) {
    lost <- study_facts(fields)
    if (length(lost) > 0L) {
      warn(
        "data", "The histories had ", length(fields$times), " occasions and now have ", ncol(data),
        ", so they lose ", paste(lost, collapse = "; "), ". Select occasions with `x[, j]` instead."
      )
    }
    return(data)
  }
  codes <- match(data$event_labels, fields$event_labels) - 1L
  has_new <- anyNA(codes[tabulate(data$events + 1L, length(codes)) > 0L])
  if (has_new) fields$event_labels <- NULL else data$events[] <- codes[data$events + 1L]
  data[names(fields)] <- fields
  check_histories(data)
}
