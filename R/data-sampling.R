# Which occasions were sampled, where the histories do not say.
#
# After a death or a removal, some people write 0 and others `NA`. Neither tells whether the animal would
# have been looked for, which simulations and expected counts need. So those cells follow the animals
# that were still in the study. The same holds before the first capture, if that is `NA` throughout.

#' Fill in whether an animal would have been looked for, where its own history does not tell
#' @param data Histories.
#' @param dead Logical vector by event other than 0: is it a death?
#' @return `data`, with 0 or `NA` in each such cell.
#' @noRd
complete_sampling <- function(data, dead) {
  events <- data$events
  if (!anyNA(events)) {
    return(data)
  }
  counted <- data$freq > 0
  first <- true_column(events > 0L, "first")
  last <- true_column(events > 0L, "last")
  ended <- data$removed | c(FALSE, dead)[events[cbind(seq_along(last), last)] + 1L] %in% TRUE
  before <- col(events) < first
  silent <- ended & col(events) > last
  if (all(is.na(events[before & counted]))) silent <- silent | before
  site <- group_ids(grouping_covariates(data), length(first))
  peers <- list(group_ids(list(site, first), length(first)), site, rep.int(1L, length(first)))
  for (t in which(colSums(silent) > 0L)) {
    rows <- which(silent[, t])
    unsampled <- rep.int(NA, length(rows))
    weight <- data$freq * !silent[, t]
    for (group in if (any(is.na(events[, t]) & weight > 0)) peers) {
      counts <- rowsum.default(cbind(weight, weight * is.na(events[, t])), group)[group[rows], , drop = FALSE]
      unsampled <- ifelse(is.na(unsampled), counts[, 2L] / counts[, 1L] > 0.5, unsampled)
    }
    data$events[rows, t] <- ifelse(
      unsampled %in% TRUE | (!any(weight > 0) & t < first[rows]), NA_integer_, 0L
    )
  }
  data
}

#' The covariates that could split animals into sites or groups, as opposed to measurements and names
#' @inheritParams complete_sampling
#' @return Named list of columns by record.
#' @noRd
grouping_covariates <- function(data) {
  counted <- data$freq > 0
  Filter(function(column) {
    n <- length(unique(column[counted]))
    n <= if (is.numeric(column)) most_shared_values else max(most_shared_values, sum(data$freq) / 10)
  }, unclass(data$animals))
}
