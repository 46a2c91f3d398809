# Which fits have likelihoods that can be compared: those of the same events, given the same things.

#' Refuse fits whose likelihoods cannot be compared
#' @param fits Named list of ML fits.
#' @noRd
check_comparable <- function(fits) {
  first <- fits[[1L]]
  tally <- history_tally(first)
  for (k in seq_along(fits)[-1L]) {
    fit <- fits[[k]]
    pair <- paste0("`", names(fits)[[1L]], "` and `", names(fits)[[k]], "`")
    given <- c(conditioning(first, tally), conditioning(fit, tally))
    difference <- data_difference(first, fit, tally)
    if (!is.null(difference) && (given[[1L]] == given[[2L]] || fit$model$given == first$model$given)) {
      abort(
        "comparison", pair, " were fitted to different data: ", difference,
        ". Likelihoods can be compared only for the same histories.",
        if (!is.null(first[["dropped"]] %||% fit[["dropped"]])) dropped_advice
      )
    }
    if (given[[1L]] != given[[2L]]) {
      abort(
        "comparison", pair, " cannot be compared, because their likelihoods describe different things. ",
        "The first is conditioned on ", given[[1L]], ", and the second on ", given[[2L]], "."
      )
    }
  }
}

dropped_advice <- paste(
  " Animals that lack a covariate were dropped: fit every model to those that have all of them, or use",
  "`missing = \"integrate\"`."
)

#' Say how the histories of two fits differ
#' @param a,b ML fits.
#' @param tally The `history_tally()` of `a`.
#' @return String, or `NULL` if they do not.
#' @noRd
data_difference <- function(a, b, tally) {
  if (identical(a$data, b$data) && identical(a$model$aliases, b$model$aliases)) {
    return(NULL)
  }
  other <- history_tally(b)
  histories <- union(names(tally$counts), names(other$counts))
  counts <- cbind(tally$counts[histories], other$counts[histories])
  counts[is.na(counts)] <- 0
  odd <- which(abs(counts[, 1L] - counts[, 2L]) > 1e-12 * rowSums(counts))[1L]
  same_records <- identical(a$data$events, b$data$events) && identical(given_data(a)$freq, given_data(b)$freq)
  if (tally$n_occasions != other$n_occasions) {
    paste("they have", tally$n_occasions, "and", other$n_occasions, "occasions")
  } else if (!is.na(odd)) {
    paste(counts[odd, 1L], "and", counts[odd, 2L], "animals have the history", histories[[odd]])
  } else if (same_records && !identical(a$data$freq, b$data$freq)) {
    "they dropped different animals"
  }
}

#' Make fits' likelihoods hold the same things beside the histories
#' @inheritParams check_comparable
#' @return `fits`.
#' @noRd
on_equal_terms <- function(fits) share_losses(share_densities(fits))

#' Give every fit the density of each missing covariate that any of them sums out
#' @inheritParams check_comparable
#' @return `fits`.
#' @noRd
share_densities <- function(fits) {
  own <- lapply(fits, function(fit) fit[["integrals"]]$covariates)
  forms <- unlist(unname(own))
  if (length(forms) == 0L) {
    return(fits)
  }
  forms <- forms[order(forms)]
  forms <- forms[!duplicated(names(forms))]
  for (name in names(forms)) {
    counts <- lapply(fits, function(fit) {
      values <- fit$data$animals[[name]][fit$data$freq > 0]
      if (!is.null(values)) rowsum(fit$data$freq[fit$data$freq > 0], paste(values))
    })
    differs <- !vapply(counts, function(count) isTRUE(all.equal(count, Find(length, counts))), NA)
    if (any(differs)) {
      abort(
        "comparison", "One model's likelihood includes the density of `", name, "`, and the data of `",
        names(fits)[differs][[1L]], "` do not have the same values of it. Fit them to the same histories."
      )
    }
  }
  Map(function(fit, own) {
    if (identical(own[names(forms)], forms)) fit else refit(fit, `[[<-`(fit$model, "densities", forms))
  }, fits, own)
}

#' Give fits the same shares of losses on capture, which their likelihoods take as known
#'
#' A fit whose formulas tell fewer groups apart than the others' is fitted again, from its estimates.
#' @inheritParams check_comparable
#' @return `fits`.
#' @noRd
share_losses <- function(fits) {
  model <- fits[[1L]]$model
  if (!(model$reversed || model$given == "ever_seen") || !any(fits[[1L]]$data$removed)) {
    return(fits)
  }
  plans <- lapply(fits, fit_plan)
  terms <- unique(unlist(lapply(unname(plans), plan_loss_terms), recursive = FALSE))
  needed <- unlist(lapply(terms, function(term) setdiff(all.vars(term$expr), names(term$scope))))
  Map(function(fit, plan, name) {
    absent <- setdiff(needed, names(fit_data(fit)$animals))
    if (length(absent) > 0L) {
      abort(
        "comparison", "Another model counts losses on capture by ", listed(absent), ", which the data of `",
        name, "` lack. Fit all the models to the same histories."
      )
    }
    if (counts_losses_by(plan, terms)) fit else refit(fit, `[[<-`(fit$model, "losses_by", terms))
  }, fits, plans, names(fits))
}

#' What a fit's likelihood takes as given
#'
#' If all animals start with one event, to be given the first state is to fix `initial` at it.
#' @param fit An ML fit.
#' @param tally List from `history_tally()`.
#' @return String.
#' @noRd
conditioning <- function(fit, tally) {
  if (fit$model$given == "ever_seen" || identical(fit$model[["window"]], "closed")) {
    return("each animal's being seen at some time")
  }
  if (fit$model$reversed) {
    return("the time of each last encounter")
  }
  with_state <- fit$model$given == "state" && tally$n_first_events > 1L
  paste(
    if (by_session(fit$model)) "the session" else "the time", if (with_state) "and the state of" else "of",
    "each first encounter"
  )
}

#' A fit's data without their covariates, order or pooling
#' @inheritParams conditioning
#' @return List of `counts` (named by history), `n_occasions` and `n_first_events`.
#' @noRd
history_tally <- function(fit) {
  data <- check_histories(fit$data)
  data <- complete_sampling(histories_rows(data, which(data$freq > 0)), deadly_events(fit$model, data))
  n_occasions <- ncol(data$events)
  seen <- data$events > 0L & !is.na(data$events)
  last_event <- data$events[cbind(seq_along(data$freq), max.col(seen, "last"))]
  ended <- c(FALSE, deadly_events(fit$model, data))[last_event + 1L]
  removed <- data$removed & !seen[, n_occasions] & !ended
  id <- group_ids(list(data$events, removed), length(removed))
  rows <- group_firsts(id)
  labels <- c(NA, fit$model$events)[event_codes(fit$model, data) + 1L]
  events <- matrix(labels[data$events[rows, , drop = FALSE] + 1L], length(rows))
  first <- events[cbind(seq_along(rows), max.col(seen[rows, , drop = FALSE], "first"))]
  events[is.na(events)] <- "."
  text <- paste0(do.call(paste, unname(split(events, col(events)))), ifelse(removed[rows], " (removed)", ""))
  list(
    counts = rowsum(group_sums(data$freq, id), text)[, 1L], n_occasions = n_occasions,
    n_first_events = length(unique(first))
  )
}

#' The fits among a call's arguments
#' @param given List of ML fits, lists of them and comparisons.
#' @return Flat list of ML fits, each with a name of its own.
#' @noRd
collect_fits <- function(given) {
  fits <- flatten_fits(given)
  if (length(fits) == 0L) abort("argument", "There are no fits to compare.")
  `names<-`(fits, model_labels(lapply(fits, `[[`, "model"), names(fits)))
}

#' Take the fits out of lists and comparisons
#' @inheritParams collect_fits
#' @return Flat list of ML fits, with the names they were given.
#' @noRd
flatten_fits <- function(given) {
  parts <- Map(function(item, name) {
    if (inherits(item, "multievent_comparison")) item <- Filter(Negate(is.null), compared_fits(item))
    if (is.list(item) && !is.object(item)) {
      return(flatten_fits(item))
    }
    if (is_mcmc(item)) {
      abort(
        "argument", "AIC and likelihood-ratio tests need fits from fit_ml(). To compare fits from ",
        "fit_mcmc(), see history_loglik()."
      )
    }
    if (nzchar(name) && !is.list(item)) abort("argument", "Unknown argument: `", name, "`.")
    fit_fields(item, "ml")
    `names<-`(list(item), name)
  }, given, names(given) %||% character(length(given)))
  do.call(c, unname(parts))
}

#' Name models by what sets them apart
#' @param models List of models.
#' @param given Character vector of names, `""` where there is none; or `NULL`.
#' @return Character vector without repeats.
#' @noRd
model_labels <- function(models, given = NULL) {
  parts <- lapply(models, function(model) {
    links <- model$links[model$links != "logit"]
    c(
      model$kind, vapply(model$formulas, format_formula, ""), vapply(model$fixed, format_fixed, ""),
      sprintf("%s link for %s", links, names(links)), if (model$classes > 1L) paste(model$classes, "classes")
    )
  })
  common <- c(Reduce(intersect, parts), "pi ~ 1")
  labels <- vapply(unname(parts), function(own) toString(setdiff(own, common)), "")
  for (k in which(labels == "")) labels[[k]] <- toString(vapply(models[[k]]$formulas, format_formula, ""))
  named <- !is.na(given) & nzchar(given)
  labels[named] <- given[named]
  make.unique(labels, sep = " #")
}
