# Rates in any unit of time.
#
# To users, a rate's link is per unit of `times`. Where that is far from the typical interval, the
# probabilities are extreme: 0.7 a day is 1e-57 a year. Two things keep results the same in any unit.
#
# - If a formula leaves each rate free, the unit is only a change of scale. A *rescaled* plan then puts
#   the link on the typical interval, and its coefficients are converted for users.
# - For any other formula the unit is part of the model. Starts, steps and default priors are then set by
#   what they mean over a typical interval.

#' Put the links of free rates on the typical interval
#' @param plan A plan.
#' @param wanted Character vector: the names of the predictors that may be rescaled; by default all.
#' @return `plan`. If any is rescaled, it has `rescaled`: the predictors' `names`; their `groups`, each
#'   with its `link` and `stay`; the `map` and `offset` from coefficients to coordinates; and the
#'   original `structure`.
#' @noRd
rescale_rates <- function(plan, wanted = NULL) {
  if (plan$typical == 1 || identical(wanted, character())) {
    return(plan)
  }
  predictors <- estimated_predictors(plan)
  names <- vapply(predictors, `[[`, "", "name")
  rows <- lapply(predictors, distinct_probabilities)
  able <- names %in% (wanted %||% names) & vapply(predictors, function(predictor) {
    length(predictor$effects) == 0L && all(predictor$places$share == 1)
  }, NA)
  groups <- free_groups(plan, predictors, rows, able, fits = function(group) {
    !is.na(staying_cell(group, plan))
  })
  at <- unlist(lapply(groups$sound, `[[`, "at"))
  chosen <- which(vapply(predictors, function(predictor) all(predictor$columns %in% at), NA))
  if (length(chosen) == 0L) {
    return(plan)
  }
  rescaled <- list(
    names = names[chosen], columns = unlist(lapply(predictors[chosen], `[[`, "columns")),
    map = block_diagonal(lapply(rows[chosen], `[[`, "x")),
    offset = unlist(lapply(rows[chosen], `[[`, "offset")),
    groups = lapply(groups$sound, function(group) {
      list(at = group$at, link = plan$layout$rows$link[[group$row]], stay = staying_cell(group, plan))
    }),
    structure = plan$structure
  )
  cells <- unlist(lapply(predictors[chosen], `[[`, "cells"))
  plan$structure$span[plan$layout$cells$row[cells]] <- plan$typical
  plan$rescaled <- rescaled
  scale_predictors(plan)
}

#' @param plan A plan.
#' @return Integer vector: the coefficients that are not those that users see.
#' @noRd
rescaled_columns <- function(plan) plan$rescaled$columns

#' Put the rates of a rescaled plan per unit of time
#' @param plan A plan, rescaled or not.
#' @param coefficients Double vector, or a matrix with a column for each point.
#' @return The same shape.
#' @noRd
unit_coefficients <- function(plan, coefficients) stretch_coefficients(plan, coefficients, 1 / plan$typical)

#' @param power Number: the new length of time, over the old.
#' @inheritParams unit_coefficients
#' @return As `unit_coefficients()`.
#' @noRd
stretch_coefficients <- function(plan, coefficients, power) {
  rescaled <- plan$rescaled
  if (is.null(rescaled)) {
    return(coefficients)
  }
  points <- coefficient_columns(coefficients)
  eta <- t.default(rescaled$map %*% points[rescaled$columns, , drop = FALSE] + rescaled$offset)
  for (group in rescaled$groups) {
    j <- match(group$at, rescaled$columns)
    eta[, j] <- stretch_predictors(eta[, j, drop = FALSE], group$link, group$stay, power)
  }
  points[rescaled$columns, ] <- solve(rescaled$map, t.default(eta) - rescaled$offset, tol = 0)
  coefficients[] <- points
  coefficients
}

#' The derivatives of the coefficients per unit of time
#' @param coefficients Double vector: the plan's own.
#' @inheritParams unit_coefficients
#' @return Double matrix of the users' coefficients by the plan's.
#' @noRd
unit_jacobian <- function(plan, coefficients) {
  jacobian <- diag(length(coefficients))
  rescaled <- plan$rescaled
  if (is.null(rescaled)) {
    return(jacobian)
  }
  eta <- c(rescaled$map %*% coefficients[rescaled$columns]) + rescaled$offset
  slopes <- diag(length(eta))
  for (group in rescaled$groups) {
    j <- match(group$at, rescaled$columns)
    moved <- function(by) {
      stretch_predictors(t.default(eta[j] + diag(by, length(j))), group$link, group$stay, 1 / plan$typical)
    }
    slopes[j, j] <- t.default(moved(1e-5) - moved(-1e-5)) / 2e-5
  }
  jacobian[rescaled$columns, rescaled$columns] <- solve(rescaled$map, slopes %*% rescaled$map, tol = 0)
  jacobian
}

#' How many times a typical interval holds the time that a predictor's link is for
#' @param predictor One of the plan's.
#' @inheritParams unit_coefficients
#' @return Double vector by row of the predictor's `search`; 1 where that is no rate.
#' @noRd
typical_power <- function(predictor, plan) {
  row <- plan$layout$cells$row[predictor$places$cell[predictor$search$place]]
  replace(plan$typical / plan$structure$span[row], plan$layout$rows$stay[row] == 0L, 1)
}

#' The predictor that gives moderate probabilities
#'
#' The ways out of a rate share equally what `survival` leaves. In other rows the `*` takes half.
#' @param survival Number: the chance of staying over a typical interval.
#' @param power Double vector from `typical_power()`.
#' @inheritParams typical_power
#' @return Double vector by row of the predictor's `search`.
#' @noRd
neutral_predictor <- function(predictor, plan, survival = predictor$survival,
                              power = typical_power(predictor, plan)) {
  place <- predictor$search$place
  cell <- predictor$places$cell[place]
  row <- plan$layout$cells$row[cell]
  stay <- plan$layout$rows$stay[row]
  staying <- replace(rep_len(log(survival) / power, length(row)), stay == 0L, log(0.5))
  leaving <- log_complement(staying) - log(plan$layout$rows$n_free[row])
  logs <- function(stays) replace(leaving, stays, staying[stays])
  link_of_logs(
    logs(plan$layout$cells$column[cell] == stay), logs(stay == 0L | stay == plan$layout$rows$rest[row]),
    predictor$link, predictor$places$share[place]
  )
}

#' How far a predictor must move to do what a move of 1 does to a link on the typical interval
#' @inheritParams neutral_predictor
#' @return Number.
#' @noRd
predictor_scale <- function(predictor, plan, survival) {
  power <- if (length(predictor$columns) > 0L) typical_power(predictor, plan)
  if (all(power == 1)) {
    return(1)
  }
  rise <- function(power) {
    neutral_predictor(predictor, plan, survival^0.99, power) -
      neutral_predictor(predictor, plan, survival, power)
  }
  exp(mean(log(ifelse(power == 1, 1, rise(power) / rise(1)))))
}

#' Tell each predictor where searches start, and how large its steps are
#' @inheritParams unit_coefficients
#' @return `plan`, whose predictors have a `survival` for `neutral_predictor()` and a `scale`.
#' @noRd
scale_predictors <- function(plan) {
  plan$predictors <- lapply(plan$predictors, function(predictor) {
    predictor[c("survival", "scale")] <- list(0.6, 1)
    if (plan$typical == 1 || length(predictor$columns) == 0L || all(typical_power(predictor, plan) == 1)) {
      return(predictor)
    }
    predictor$survival <- crude_survival(plan)
    # The logits of competing causes decide their shares on a scale of 1, whatever the unit.
    rows <- plan$layout$cells$row[predictor$cells]
    competing <- predictor$link == "logit" && any(plan$layout$rows$n_free[rows] > 1L)
    if (!competing) predictor$scale <- predictor_scale(predictor, plan, predictor$survival)
    predictor
  })
  plan
}

#' Survival over a typical interval, if every animal had died just after its last encounter
#' @inheritParams unit_coefficients
#' @return Number.
#' @noRd
crude_survival <- function(plan) {
  set <- plan$histories
  times <- plan$study$data$times[plan$study$occasion]
  lived <- sum(set$weight * abs(times[set$last + 1L] - times[set$first + 1L])) / plan$typical
  lost <- sum(set$weight[set$last < set$limit]) + 1
  exp(-lost / (lived + lost + 1))
}

#' The predictor's values where a probability, over a typical interval, has the logit `-reach` or `reach`
#' @param reach Positive number.
#' @inheritParams typical_power
#' @return List of double vectors `lower` and `upper`: one value, or one by row of the predictor's `search`.
#' @noRd
predictor_range <- function(predictor, plan, reach) {
  logs <- -log1p(exp(c(reach, -reach)))
  ends <- link_of_logs(logs, logs[2:1], predictor$link)
  stretched <- plan$typical != 1 && any(typical_power(predictor, plan) != 1)
  if (!stretched) {
    return(list(lower = ends[[1L]], upper = ends[[2L]]))
  }
  rates <- lapply(exp(logs), neutral_predictor, predictor = predictor, plan = plan)
  plain <- typical_power(predictor, plan) == 1
  list(
    lower = replace(do.call(pmin, rates), plain, ends[[1L]]),
    upper = replace(do.call(pmax, rates), plain, ends[[2L]])
  )
}

#' @param plan A plan.
#' @return String that says what time the rates are for; `NULL` if from one occasion to the next.
#' @noRd
unit_note <- function(plan) {
  data <- plan$study$source
  rates <- rate_parameters(plan$model)
  unit <- time_unit(data)
  intervals <- range(setdiff(interval_lengths(plan), 0), plan$typical)
  if (length(rates) > 0L && (!is.na(data$unit) || any(intervals != 1))) {
    paste0(
      "Rates (", toString(rates), ") are per ", if (is.na(unit)) "unit of `times`" else unit,
      "; intervals last ", duration_text(intervals, data), ".",
      if (abs(log(plan$typical)) > log(8)) " For rates per interval, see estimates(fit, per = \"interval\")."
    )
  }
}
