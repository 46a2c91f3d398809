# What an open population needs from the data: which animals were sampled together, and how many of
# those caught were removed.

#' @param study List from `new_study()`.
#' @return Integer vector: each record's `group`, or 1.
#' @noRd
sampling_groups <- function(study) {
  group_ids(unclass(study$data$animals)[names(study$data$animals) == "group"], length(study$row))
}

#' Check that the joint model can carry the data, and say how they split into populations
#' @param model A model.
#' @param variables List of variables from `read_variable()`.
#' @inheritParams sampling_groups
#' @return Named list of columns by record.
#' @noRd
population_keys <- function(study, model, variables) {
  if (model$given != "ever_seen") {
    return(list())
  }
  for (variable in variables) {
    if ("varying" %in% variable$levels) {
      abort(
        "formula", "`", origin_text(variable$origin),
        "` uses a covariate that varies by animal and occasion. ",
        "The joint model also describes animals not yet caught, for which it is unknown."
      )
    }
  }
  data <- study$data
  if (!anyNA(data$events) && !any(data$removed)) {
    return(list())
  }
  group <- sampling_groups(study)
  unsampled <- is.na(data$events)
  odd <- which(unsampled != unsampled[group_firsts(group)[group], , drop = FALSE], arr.ind = TRUE)
  if (nrow(odd) > 0L) {
    abort(
      "data", "The joint model needs all animals of a group to be sampled at the same occasions, but ",
      study_animal(study, odd[[1L, 1L]]), " differs from the first of its group at ",
      study_occasion(study, odd[[1L, 2L]]), "."
    )
  }
  list(" group" = group)
}

#' @param members Integer vector: a record of each profile.
#' @inheritParams sampling_groups
#' @return Double matrix of occasions by profiles: the share of captures removed, `NA` if unsampled.
#' @noRd
removal_shares <- function(study, members) {
  data <- study$data
  if (!anyNA(data$events) && !any(data$removed)) {
    return(matrix(0, length(data$times), length(members)))
  }
  group <- sampling_groups(study)
  caught <- rowsum((data$events > 0L) * data$freq, group)
  removed <- rowsum((col(data$events) == study$scan$last + 1L) * data$freq * data$removed, group)
  t((removed / pmax(caught, .Machine$double.xmin))[group[members], , drop = FALSE])
}
