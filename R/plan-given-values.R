# Coefficients from the values that a user gives to simulate().

#' @param plan A plan.
#' @param parameters Named list of probabilities, or `NULL`.
#' @param coefficients Named vector, or `NULL`.
#' @return Function of no arguments that returns all coefficients, with fresh random effects.
#' @noRd
given_coefficients <- function(plan, parameters, coefficients) {
  parameters <- as.list(parameters)
  spreads <- spread_names(plan)
  coefficients <- c(unlist(coefficients), unlist(parameters[names(parameters) %in% spreads]))
  parameters <- parameters[!(names(parameters) %||% logical(length(parameters))) %in% spreads]
  check_given_names(parameters, "parameters", plan$model$parameters)
  check_given_names(coefficients, "coefficients", plan$coefficients)
  values <- `names<-`(rep(NA_real_, length(plan$coefficients)), plan$coefficients)
  for (predictor in estimated_predictors(plan)) {
    if (any(predictor$spec$parameters %in% names(parameters))) {
      values[predictor$columns] <- solve_predictor(predictor, plan, parameters)
    }
  }
  check_not_fixed(names(parameters), plan)
  known <- intersect(names(coefficients), names(values))
  if (!all(is.na(values[known]))) {
    twice <- known[!is.na(values[known])]
    abort("parameters", "`parameters` already decides ", listed(twice), ", which `coefficients` gives too.")
  }
  values[known] <- coefficients[known]
  drawn <- Filter(function(block) anyNA(values[block$columns]), plan$effects)
  absent <- c(
    names(which(is.na(values[seq_len(plan$n_fixed)]))),
    setdiff(unlist(lapply(drawn, effect_summary_names)), names(coefficients))
  )
  if (length(absent) > 0L) {
    abort(
      "parameters", "There is no value for ", listed(absent), ". Give it in `parameters` or `coefficients`."
    )
  }
  for (block in drawn) check_spreads(block, values)
  values <- convert_parameters(replace(values, is.na(values), 0), drawn, "own")
  function() with_new_levels(plan, values, drawn)
}

#' @param names Character vector: the parameters given.
#' @inheritParams given_coefficients
#' @noRd
check_not_fixed <- function(names, plan) {
  fixed <- unlist(lapply(plan$rules, function(rule) names(rule$values)))
  for (name in intersect(names, fixed)) {
    if (length(parameter_predictor(plan, name)$columns) == 0L) {
      abort("parameters", "The model fixes `", name, "`, so it cannot be given in `parameters`.")
    }
  }
}

#' @param x List or vector.
#' @param name String: the argument.
#' @param known Character vector: the names it may have.
#' @noRd
check_given_names <- function(x, name, known) {
  if (length(x) == 0L) {
    return(invisible())
  }
  if (is.null(names(x)) || !all(names(x) %in% known) || anyDuplicated(names(x))) {
    unknown <- setdiff(names(x), known)
    abort(
      "parameters", "`", name, "` must be named, once each, from ", listed(known, 12L), ".",
      if (length(unknown) > 0L) paste0(" The model has no ", listed(unknown), ".")
    )
  }
  if (!all(vapply(x, function(value) is.numeric(value) && all(is.finite(value)), NA))) {
    abort("parameters", "`", name, "` must hold finite numbers.")
  }
}

#' Refuse standard deviations and correlations that no effects can have
#' @inheritParams effect_summary_names
#' @param values Named vector of coefficients, as users see them.
#' @noRd
check_spreads <- function(block, values) {
  n <- length(block$members)
  values <- values[block$at]
  correlation <- diag(n)
  correlation[lower.tri(correlation)] <- values[-seq_len(n)]
  if (any(values[seq_len(n)] < 0) || min(eigen(correlation, symmetric = TRUE)$values) < -1e-9) {
    abort("parameters", listed(names(values)), " are not valid standard deviations and correlations.")
  }
}

#' A point from the coefficients that a user gives to start from
#' @param given Named double vector. Fixed effects that it leaves out are 0.
#' @inheritParams given_coefficients
#' @return Double vector: the plan's coefficients.
#' @noRd
given_point <- function(plan, given) {
  usual <- c(search_space(plan)$basis %*% start_points(plan, 1L, jitter = 0))
  shown <- `names<-`(replace(shown_coefficients(plan, usual), seq_len(plan$n_fixed), 0), plan$coefficients)
  shown[match(names(given), plan$coefficients)] <- given
  for (block in plan$effects) check_spreads(block, shown)
  for (part in plan$covariates) {
    values <- shown[part$at]
    if (if (part$form == "normal") values[[2L]] <= 0 else any(values < 0) || sum(values) > 1) {
      abort("parameters", listed(names(values)), " are not valid for the distribution of a covariate.")
    }
  }
  unname(plan_coefficients(plan, shown))
}

#' The given probability of a parameter's cells, by context
#' @param parameter String.
#' @inheritParams given_coefficients
#' @return Double matrix of contexts by all cells, `NA` for the others' cells.
#' @noRd
given_probabilities <- function(plan, parameter, parameters) {
  values <- parameters[[parameter]]
  if (is.null(values)) {
    abort(
      "parameters", "`parameters` needs `", parameter, "` too: it shares a row or a formula with one given."
    )
  }
  if (any(values < 0 | values > 1)) abort("parameters", "`", parameter, "` must be from 0 to 1.")
  if (is_census_quantity(plan$model, parameter)) values <- entry_cells(values, plan)
  predictor <- parameter_predictor(plan, parameter)
  cells <- parameter_cells(plan, parameter)
  places <- lapply(predictor$places, `[`, predictor$places$cell %in% cells)
  out <- array(NA_real_, dim(plan$contexts$fixed))
  sites <- if (length(values) > 1L || !is.null(names(values))) reached_sites(plan, cells, "unit")
  if (length(values) == 1L) {
    # A name that is one row's, among several, is not meant for all.
    free <- lapply(sites$table, `[`, (sites$context + nrow(out) * (sites$cell - 1L)) %in% places$index)
    if (any(names(values) %in% row_names(free))) in_row_order(values, free, parameter)
    return(replace(out, places$index, values))
  }
  index <- sites$context + nrow(out) * (sites$cell - 1L)
  free <- index %in% places$index
  if (length(values) != sum(free)) {
    rows <- do.call(paste, unname(Map(paste0, names(sites$table), "=", sites$table)))[free]
    abort(
      "parameters", "`", parameter, "` has ", length(values), " values, but needs one",
      if (sum(free) > 1L) paste0(", or ", sum(free), " for ", listed(rows, 12L)), "."
    )
  }
  out[index[free]] <- in_row_order(values, lapply(sites$table, `[`, free), parameter)
  key <- group_ids(value_keys(plan, places), length(places$cell))
  shown <- !is.na(out[places$index])
  hidden <- places$index[!shown]
  replace(out, hidden, out[places$index[shown]][match(key[!shown], key[shown])])
}

#' Turn shares of the superpopulation into the cells that the engine has: each one's odds against the first's
#' @param shares Numeric vector: one for each interval, or one for any typical interval.
#' @inheritParams given_coefficients
#' @return Double vector.
#' @noRd
entry_cells <- function(shares, plan) {
  lengths <- open_intervals(plan$study$data$times) / plan$typical
  if (!length(shares) %in% c(1L, length(lengths))) {
    abort(
      "parameters", "`entry` needs one share, or one for each interval. Otherwise give its `coefficients`."
    )
  }
  first <- 1 - sum(if (length(shares) == 1L) shares * lengths else shares)
  if (first <= 0) abort("parameters", "The shares of `entry` leave nobody to be there at the first occasion.")
  odds <- shares / first / if (length(shares) == 1L) 1 else lengths
  odds / (1 + odds)
}

#' @param values Numeric vector, maybe named.
#' @param table Named list: the variables of the rows that they are for.
#' @inheritParams given_probabilities
#' @return `values`, in the order of the rows.
#' @noRd
in_row_order <- function(values, table, parameter) {
  given <- names(values)
  if (is.null(given) && sum(dim(values) > 1L) < 2L) {
    return(values)
  }
  rows <- row_names(table)
  if (!setequal(given, rows) || anyDuplicated(rows)) {
    abort(
      "parameters", "`", parameter, "` must be a vector for ", listed(rows, 12L),
      ": with these names, or with none and in this order."
    )
  }
  values[rows]
}

#' @inheritParams in_row_order
#' @return Character vector: the name of each row, such as `"F:1990"`.
#' @noRd
row_names <- function(table) {
  do.call(paste, c(unname(table[!is_term(names(table))]), sep = ":"))
}

#' @param predictor One of the plan's.
#' @inheritParams given_coefficients
#' @return Double vector: the predictor's coefficients that give the probabilities in `parameters`.
#' @noRd
solve_predictor <- function(predictor, plan, parameters) {
  cells <- plan$layout$cells
  places <- predictor$places
  if (any(lengths(predictor$features) > 0L)) {
    abort(
      "parameters", "`", format_formula(predictor$spec), "` has a covariate with many values: ",
      "give its `coefficients`."
    )
  }
  mates <- unique(as.character(cells$parameter[cells$row %in% cells$row[predictor$cells]]))
  mates <- Filter(function(name) parameter_predictor(plan, name)$n_rows > 0L, mates)
  given <- lapply(mates, given_probabilities, plan = plan, parameters = parameters)
  given <- Reduce(function(a, b) ifelse(is.na(a), b, a), given)
  taken <- pmax(
    fixed_sums(given, plan$layout)[places$index] - plan$layout$rows$literal[cells$row[places$cell]], 0
  )
  if (any(taken > places$share + 1e-9)) {
    abort("parameters", "The values of ", listed(mates), " in one row sum past 1.")
  }
  least <- 1e-15 # stands for 0, which no link reaches
  own <- replace(given[places$index] / places$share, given[places$index] == 0, least)
  eta <- link_of_logs(log(own), log1p(-pmin(taken / places$share, 1 - least)), predictor$link, places$share)
  x <- predictor$x[predictor$row, , drop = FALSE]
  solved <- stats::.lm.fit(x[, !predictor$offset, drop = FALSE], eta - c(x %*% predictor$offset))
  if (max(abs(solved$residuals)) > 1e-6) {
    abort(
      "parameters", "`", format_formula(predictor$spec), "` cannot give these values. ",
      "Use a formula that can, or give its `coefficients`."
    )
  }
  solved$coefficients
}
