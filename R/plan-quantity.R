# A quantity is a parameter, or something derived from parameters, on its natural scale. It is a list:
# - `table`: named list of columns, the variables that tell its rows apart;
# - `value(coefficients)`: a matrix of rows by points, from a vector or a matrix of coefficients;
# - `gradient(coefficients)`: a matrix of rows by coefficients, at one point;
# - for a parameter, `pieces`: see plan-quantity-pieces.R;
# - `fixed`: logical by row; `scale`: "probability" or "positive";
# - `typical`, for a rate over some other time than the typical interval: its `value` and `gradient` over
#   that interval, by which it is judged; and by row whether the two rise and fall together, `monotone`;
# - `variance(point)`, if its value is uncertain even at known coefficients. A number of animals also has the
#   `least` it can be, and `drawn(coefficients)`, which is `value` with that uncertainty: see plan-census.R.

#' @param plan A plan.
#' @param name String: a parameter, a derived quantity, or a parameter of a distribution.
#' @param newdata Data frame, or `NULL` for the values that the data reach.
#' @param per String: "unit" of time, "interval", or "typical" interval.
#' @return A quantity.
#' @noRd
plan_quantity <- function(plan, name, newdata = NULL, per = "unit") {
  if (is_census_quantity(plan$model, name)) {
    return(c(entry_quantity(plan, name, newdata), list(name = name)))
  }
  rule <- plan$model$derived[[name]]
  quantity <- parameter_quantity(plan, name) %||% with_plain_numbers(interpolated(plan, function(plan) {
    if (is.null(rule)) cell_quantity(plan, name, newdata, per) else derived_quantity(plan, rule, newdata, per)
  }))
  c(quantity, list(name = name))
}

#' Make a quantity that may lie between the values of the data, where a rate follows its link per unit
#' @param make Function of a plan that returns a quantity.
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
interpolated <- function(plan, make) {
  if (is.null(plan$rescaled)) {
    return(make(plan))
  }
  tryCatch(make(plan), multievent_interpolation = function(condition) {
    original <- replace(plan, c("structure", "rescaled"), list(plan$rescaled$structure, NULL))
    per_unit_quantity(make(original), plan)
  })
}

#' Let a quantity of the original plan take the coefficients of the rescaled one
#' @param quantity A quantity.
#' @param plan A rescaled plan.
#' @return A quantity.
#' @noRd
per_unit_quantity <- function(quantity, plan) {
  original <- quantity
  quantity$value <- function(at) original$value(unit_coefficients(plan, at))
  quantity$gradient <- function(at) original$gradient(unit_coefficients(plan, at)) %*% unit_jacobian(plan, at)
  quantity$pieces <- NULL
  if (!is.null(quantity$typical)) quantity$typical <- per_unit_quantity(quantity$typical, plan)
  quantity
}

#' @param names Character vector, or `NULL` for all but the parameters of distributions.
#' @inheritParams plan_quantity
#' @return Character vector: `names`, if the model has them.
#' @noRd
check_quantity_names <- function(names, plan) {
  usual <- c(plan$model$parameters, names(plan$model$derived))
  known <- c(usual, distribution_names(plan))
  if (!is.null(names) && (!is.character(names) || length(names) == 0L || !all(names %in% known))) {
    unknown <- if (is.character(names)) setdiff(names, known)
    abort(
      "argument", "`parameter` must name parameters of the model: ", listed(known, 30L), ".",
      if (length(unknown) > 0L) paste0(" It has no ", listed(unknown), ".")
    )
  }
  names %||% usual
}

#' @inheritParams plan_quantity
#' @return Character vector: the usual quantities, without those of a whole population.
#' @noRd
animal_quantities <- function(plan) {
  Filter(function(name) !is_census_quantity(plan$model, name), check_quantity_names(NULL, plan))
}

#' Find one of a plan's predictors: that of a parameter, or of a cell
#' @param parameter String.
#' @inheritParams plan_quantity
#' @return A predictor.
#' @noRd
parameter_predictor <- function(plan, parameter) {
  Find(function(predictor) parameter %in% predictor$spec$parameters, plan$predictors)
}

cell_predictor <- function(plan, cell) Find(function(predictor) cell %in% predictor$cells, plan$predictors)

#' @inheritParams parameter_predictor
#' @return Integer vector: the cells of the layout in which some parameters stand.
#' @noRd
parameter_cells <- function(plan, parameter) which(plan$layout$cells$parameter %in% parameter)

#' The parameters that a quantity is made of
#' @param model A model.
#' @inheritParams plan_quantity
#' @return Character vector.
#' @noRd
source_parameters <- function(model, name) {
  rule <- model$derived[[name]]
  rule$rest %||% rule$growth %||% name
}

#' @param rest Flag: the `*` of the parameter's rows, in place of the parameter.
#' @inheritParams plan_quantity
#' @inheritParams parameter_predictor
#' @return A quantity.
#' @noRd
cell_quantity <- function(plan, parameter, newdata = NULL, per = "unit", rest = FALSE) {
  cells <- parameter_cells(plan, parameter)
  if (!rest && plan$model$links[[parameter]] == "separate_logit") plan <- alone_in_rows(plan, cells)
  sites <- if (is.null(newdata)) reached_sites(plan, cells, per) else new_sites(plan, cells, newdata, per)
  c(list(table = sites$table, scale = "probability"), site_functions(plan, sites, rest))
}

#' Set aside the other cells of a parameter's rows, where they do not bear on its value
#'
#' With a logit of its own they do so only if it is a way out of a rate, over other than a unit of time.
#' @param cells Integer vector: the parameter's cells.
#' @inheritParams plan_quantity
#' @return `plan`, for that parameter's quantity alone.
#' @noRd
alone_in_rows <- function(plan, cells) {
  row <- plan$layout$cells$row
  stay <- plan$layout$rows$stay[row[cells]]
  if (all(stay == 0L | stay == plan$layout$cells$column[cells]) || all(plan$contexts$interval == 1)) {
    others <- setdiff(which(row %in% row[cells]), cells)
    plan$layout$cells$row[others] <- setdiff(seq_along(plan$layout$rows$stay), row[cells])[[1L]]
  }
  plan
}

#' The probabilities that a log or identity link could take below 0, over a typical interval
#' @inheritParams plan_quantity
#' @return List of quantities.
#' @noRd
wall_quantities <- function(plan) {
  quantities <- list()
  for (parameter in names(plan$model$links)) {
    for (wall in link_table[[plan$model$links[[parameter]]]]$walls) {
      quantities <- c(
        quantities, list(cell_quantity(plan, parameter, per = "typical", rest = wall == "rest"))
      )
    }
  }
  quantities
}

#' @param rule List: `rest`, a parameter whose row's `*` is wanted; or `growth`, survival and
#'   seniority, with `per_capita` for the recruits alone.
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
derived_quantity <- function(plan, rule, newdata, per) {
  if (!is.null(rule$rest)) {
    return(cell_quantity(plan, rule$rest, newdata, per, rest = TRUE))
  }
  cells <- match(rule$growth, plan$layout$cells$parameter)
  sites <- if (is.null(newdata)) {
    growth_sites(plan, cells, per)
  } else {
    new_growth_sites(plan, cells, newdata, per)
  }
  parts <- lapply(sites, site_functions, plan = plan, rest = FALSE)
  rates <- lapply(parts, function(part) part$typical %||% part)
  power <- (sites[[1L]]$interval %||% 1) / plan$typical
  growth <- c(
    list(table = sites[[1L]]$table, scale = "positive", fixed = parts[[1L]]$fixed & parts[[2L]]$fixed),
    growth_functions(rates[[1L]], rates[[2L]], power, rule$per_capita)
  )
  if (any(power != 1)) {
    growth$typical <- growth_functions(rates[[1L]], rates[[2L]], 1, rule$per_capita)
    growth$typical$monotone <- rep.int(!rule$per_capita, length(growth$fixed))
  }
  growth
}

#' Population growth, `phi / gamma`, or the part of it that recruits make
#' @param phi,gamma Lists of `value` and `gradient`, over a typical interval.
#' @param power Double vector: the time that is wanted, in typical intervals.
#' @param per_capita Flag: the recruits alone.
#' @return List of `value` and `gradient`.
#' @noRd
growth_functions <- function(phi, gamma, power, per_capita) {
  list(
    value = function(at) {
      survival <- phi$value(at)
      (survival / gamma$value(at))^power - per_capita * survival^power
    },
    gradient = function(at) {
      survival <- pmax(c(phi$value(at)), 1e-300)
      seniority <- c(gamma$value(at))
      growth <- (survival / seniority)^power
      power * (phi$gradient(at) * (growth - per_capita * survival^power) / survival -
        gamma$gradient(at) * growth / seniority)
    }
  )
}

#' @param sites List: the `cell` of each row, its `interval` (`NULL` for a unit of time), and
#'   `mate(rows, cell)`, which returns the design `x`, `offset` and `fixed` value, at those rows, of a
#'   cell in the same pattern row.
#' @inheritParams cell_quantity
#' @return List of a quantity's `value`, `gradient`, `fixed` and maybe `typical`.
#' @noRd
site_functions <- function(plan, sites, rest) {
  n <- length(sites$cell)
  row <- plan$layout$cells$row[sites$cell]
  pieces <- lapply(unique.default(row), function(r) row_piece(plan, sites, which(row == r), r, rest))
  fixed <- monotone <- logical(n)
  for (piece in pieces) {
    fixed[piece$rows] <- piece$known
    monotone[piece$rows] <- piece$monotone
  }
  interval <- rep_len(sites$interval %||% 1, n)
  functions <- c(list(fixed = fixed), piece_functions(pieces, interval))
  if (any(plan$layout$rows$stay[row] > 0L & interval != plan$typical)) {
    functions$typical <- c(list(monotone = monotone), piece_functions(pieces, rep.int(plan$typical, n)))
  }
  functions
}

#' @param pieces List from `row_piece()`.
#' @param interval Double vector by row of the quantity: the time that a rate is wanted for.
#' @return List of a quantity's `value`, `gradient` and `pieces`.
#' @noRd
piece_functions <- function(pieces, interval) {
  n <- length(interval)
  pieces <- lapply(pieces, function(piece) {
    power <- interval[piece$rows] / piece$span
    if (any(power != 1)) piece$power <- power
    piece
  })
  list(
    value = function(coefficients) {
      coefficients <- coefficient_columns(coefficients)
      out <- matrix(0, n, ncol(coefficients))
      for (piece in pieces) out[piece$rows, ] <- piece_values(piece, piece_predictors(piece, coefficients))
      out
    },
    gradient = function(coefficients) {
      out <- matrix(0, n, length(coefficients))
      for (piece in pieces) {
        out[piece$rows, ] <- piece_gradient(piece, piece_predictors(piece, cbind(coefficients)))
      }
      out
    },
    pieces = pieces
  )
}

#' The coefficients that users see, as a quantity
#' @param levels Flag: add the shared levels of random effects, which an MCMC fit has among its columns.
#' @inheritParams plan_quantity
#' @return A quantity without a table, but with `labels`.
#' @noRd
coefficient_quantity <- function(plan, levels = FALSE) {
  rows <- if (levels) sampled_columns(plan) else seq_len(plan$n_free)
  list(
    scale = "real", fixed = logical(length(rows)), labels = plan$coefficients[rows],
    value = function(at) shown_coefficients(plan, coefficient_columns(at))[rows, , drop = FALSE],
    gradient = function(at) {
      slopes <- replace(matrix(0, length(rows), length(at)), cbind(seq_along(rows), rows), 1)
      slopes[match(seq_len(plan$n_free), rows), ] <- shown_jacobian(plan, at)
      slopes
    }
  )
}

#' Draws of a column, or of a quantity on its natural scale
#' @param draws Matrix from `plan_draws()` or `prior_draws()`.
#' @param name String: a column, a parameter or a derived quantity.
#' @param per String: as in `plan_quantity()`.
#' @inheritParams spread_names
#' @return Double matrix of draws by the values that are not fixed, with their names; its attribute
#'   `table` lists the `parameter` and the variables of each.
#' @noRd
named_draws <- function(draws, name, plan, per = "unit") {
  if (name %in% colnames(draws)) {
    if (match(name, colnames(draws)) %in% plan$rescaled$columns) draws <- t(unit_coefficients(plan, t(draws)))
    return(`attr<-`(draws[, name, drop = FALSE], "table", list(parameter = name)))
  }
  quantity <- plan_quantity(plan, check_quantity_names(name, plan), per = per)
  free <- which(!quantity$fixed)
  values <- t(quantity$value(t(draws))[free, , drop = FALSE])
  table <- lapply(quantity$table, take_rows, free)
  shown <- table[!is_term(names(table))]
  places <- do.call(paste, c(unname(Map(series_label, names(shown), shown)), sep = ", "))
  colnames(values) <- rep_len(paste0(name, if (length(shown) > 0L) ": ", places), length(free))
  `attr<-`(values, "table", c(list(parameter = rep(name, length(free))), table))
}
