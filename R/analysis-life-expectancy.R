# The time that an animal has left to live.

# A trace of mortality keeps the sums finite where there is none.
least_risk <- 1e-15

#' Life expectancy
#'
#' The mean time that an animal has left to live, in the unit of the data's `times`. With constant survival
#' this is `-1 / log(phi)`, as in MARK. Where survival is apparent, it is the time until the animal dies
#' or leaves for good.
#'
#' If survival varies by age or by `since_marking`, the animal grows older and meets each age's rate in turn.
#' Past the oldest age in the study, that age's rate goes on. If the model has several live states, the animal
#' moves among them, and there is a row for each state that it may start in. Within an interval the risk of
#' death is constant. Survival that depends on `just_seen` is refused.
#'
#' Everything else stays as the row shows it. So with `time` in the model, a row gives the life expectancy if
#' all years were like that one, and not that of the animals then alive.
#'
#' An estimate is `Inf` if no death is expected, and missing if it needs a rate that the study does not
#' reach, such as that of adults in a year when only young had been marked.
#'
#' @inheritParams transition_matrix
#' @param newdata Data frame of values to start from, as for [predict()][estimates] but without `state`, `to`
#'   and `class`. By default, those of each distinct survival that the animals reach.
#' @return A data frame as from [estimates()].
#' @seealso [derived()] for other functions of the parameters.
#' @export
#' @examples
#' model <- model_mortality(
#'   m_power ~ I(Age > 0), m_other ~ I(Age > 0), fixed(r_power = 0.25), fixed(p = 0, where = Age < 4),
#'   causes = c("power", "other")
#' )
#' life_expectancy(fit_ml(model, stork))
life_expectancy <- function(fit, newdata = NULL, level = 0.95, method = c("auto", "delta", "profile")) {
  plan <- fit_plan(fit)
  level <- check_level(level)
  method <- check_interval_method(method, fit)
  model <- plan_model(plan)
  gone <- model_layout(model)$gone
  if (model$reversed) abort("argument", "A seniority model looks back in time, so it has no life expectancy.")
  if (!any(gone)) abort("argument", "No state of this model stands for death, so it has no life expectancy.")
  steps <- check_step(NULL, model)
  cells <- step_parameter_cells(plan, steps)
  check_life_followed(plan, cells)
  local_progress("Life expectancy")
  ages <- values_met(plan, cells, age_variables(plan, cell_variables(plan, cells)))
  oldest <- vapply(ages, function(age) max(as.double(as.character(unique(age)))), 0)
  interval <- plan_interval(plan)
  table <- results_by_row(check_matrix_values(newdata) %||% transition_values(plan, steps), function(at) {
    life <- lifetime_cells(fit, later_ages(at, oldest, interval), strict = !is.null(newdata))
    summary <- summarise_lifetime(fit, life, gone, level, method)
    summary[c("estimate", "se", "lower", "upper")] <- lapply(summary[1:4], `*`, interval)
    c(if (sum(!gone) > 1L) list(state = factor(model$states[!gone], model$states[!gone])), summary)
  })
  cbind(parameter = "life_expectancy", table)
}

#' The number of intervals left to live, with its interval
#'
#' An ML fit is summarised through the constant survival that gives the same life. Its boundary is then that
#' of any probability, and a survival of 1 is an endless life.
#' @inheritParams intervals_left
#' @inheritParams summarise_quantity
#' @return List of the `result_columns`, by live state.
#' @noRd
summarise_lifetime <- function(fit, cells, gone, level, method) {
  inputs <- all_cell_quantities(cells)
  life <- function(x) intervals_left(cells, x, gone)
  values <- c("estimate", "lower", "upper")
  if (is_mcmc(fit)) {
    summary <- summarise_composite(fit, life, inputs, "positive", level, method)
  } else {
    survival <- function(x) exp(-1 / (life(x) + 1e-12))
    summary <- summarise_composite(fit, survival, inputs, "probability", level, method)
    phi <- summary$estimate
    summary$upper[which(1 - summary$upper < wall_distance * (1 - phi))] <- 1
    summary$se <- ifelse(summary$se == 0, 0, summary$se / (phi * log(phi)^2))
    for (name in values) summary[[name]] <- 1 / abs(log(summary[[name]]))
  }
  for (name in values) summary[[name]][which(summary[[name]] > 0.1 / least_risk)] <- Inf
  summary
}

#' The values that an animal meets as it grows older
#' @param at Data frame of one row.
#' @param oldest Named double vector: the greatest value in the study of each variable that counts age.
#' @param interval Number: the length of a step.
#' @return Data frame with a row for each step, until the oldest age.
#' @noRd
later_ages <- function(at, oldest, interval) {
  # `age` and `Age` stand for each other.
  given <- function(name) at[[name]] %||% if (name %in% c("age", "Age")) at[["age"]] %||% at[["Age"]]
  start <- vapply(names(oldest), function(name) {
    age <- suppressWarnings(as.double(as.character(given(name))))
    if (!is_number(age) || age < 0) abort("newdata", "`newdata` needs `", name, "`: a number, 0 or more.")
    age
  }, 0)
  steps <- 0:max(0, ceiling((oldest - start) / interval - 1e-8))
  ages <- Map(function(age, last) signif(pmin(age + steps * interval, max(age, last)), 12L), start, oldest)
  others <- lapply(at[setdiff(names(at), names(ages))], take_rows, rep(1L, length(steps)))
  covariate_frame(c(others, ages), length(steps))
}

#' The cells of the transition at each age, up to the age from which they stay the same
#' @param fit A fit of either kind.
#' @param ages Data frame from `later_ages()`.
#' @inheritParams transition_cells
#' @return As `transition_cells()`.
#' @noRd
lifetime_cells <- function(fit, ages, strict) {
  plan <- fit_plan(fit)
  at <- function(ages) transition_cells(plan, check_step(NULL, plan_model(plan)), ages, "typical", strict)
  cells <- at(ages)
  if (any(lengths(lapply(cells, `[[`, "errors")) > 0L)) {
    return(cells)
  }
  point <- fit_points(fit, 1L)[, 1L]
  traits <- lapply(all_cell_quantities(cells), function(cell) cbind(cell$value(point), cell$gradient(point)))
  kind <- group_ids(traits, nrow(ages))
  n <- max(0L, which(kind != kind[[nrow(ages)]])) + 1L
  if (n < nrow(ages)) at(ages[seq_len(n), , drop = FALSE]) else cells
}

#' The mean number of intervals left to live, worked back from the oldest age
#' @param cells List from `lifetime_cells()`.
#' @param x Real or complex matrix of their quantities' rows by points.
#' @param gone Logical vector by state: is it dead?
#' @return Matrix of live states by points.
#' @noRd
intervals_left <- function(cells, x, gone) {
  n_ages <- length(cells[[1L]]$quantities[[1L]]$fixed)
  left <- NULL
  for (age in rev(seq_len(n_ages))) {
    whole <- step_product(cells, x[seq(age, nrow(x), n_ages), , drop = FALSE])
    moves <- whole[, !gone, !gone, drop = FALSE]
    dying <- rowSums(whole[, !gone, gone, drop = FALSE], dims = 2L) + least_risk
    lived <- dying
    lived[] <- with_step(dying, share_lived, function(d) share_lived(d) * (1 - share_lived(d) / (1 - d)) / d)
    left <- if (is.null(left)) {
      time_to_death(moves, dying, lived)
    } else {
      lived + rowSums(moves * c(left[, rep(seq_len(ncol(left)), each = ncol(left))]), dims = 2L)
    }
  }
  t(left)
}

#' The mean share of an interval that is lived, under a constant risk
#' @param dying Double vector or matrix: the chance of dying in the interval.
#' @return The shape of `dying`.
#' @noRd
share_lived <- function(dying) dying / -log1p(-pmin(dying, 1))

#' Solve for the mean time to death under one matrix, by folding each state into the others
#'
#' Nothing is subtracted, so no digits are lost when deaths are rare.
#' @param moves Array of points by live states by live states.
#' @param dying,lived Matrices of points by live states: the chance of dying in a step, and the time lived.
#' @return Matrix of points by live states.
#' @noRd
time_to_death <- function(moves, dying, lived) {
  states <- seq_len(ncol(dying))
  for (k in states) {
    leaving <- dying[, k] + rowSums(moves[, k, -k, drop = FALSE])
    for (i in states[-k]) {
      visits <- moves[, i, k] / leaving
      moves[, i, ] <- moves[, i, ] + visits * moves[, k, ]
      moves[, i, k] <- 0
      dying[, i] <- dying[, i] + visits * dying[, k]
      lived[, i] <- lived[, i] + visits * lived[, k]
    }
  }
  lived / dying
}
