# The transition matrix, with intervals.

#' The transition matrix of a fit
#'
#' The chance of going from each state to each other, with its interval. This includes what [estimates()]
#' leaves out: the cells written `*`, such as staying at a site, and the product of the steps, such as
#' surviving and then moving.
#'
#' By default the rates, such as survival, are per unit of the data's `times`, and other steps apply once.
#' If the occasions are not one unit apart, use `per = "interval"` for the matrix from one occasion to
#' the next.
#'
#' @param fit A fit, from [fit_ml()] or [fit_mcmc()].
#' @param newdata Data frame with a row for each matrix, as for [predict()][estimates] but without `state`,
#'   `to` and `class`. By default, each distinct matrix that the animals reach.
#' @param step The name or number of one step, such as `"survival"` or `"movement"` in
#'   [model_multistate()]. By default the whole transition.
#' @inheritParams estimates
#' @return A data frame with a row for each possible cell: the variables, the `state` that is left, the one
#'   it leads `to`, and the columns of [estimates()]. It prints as matrices. A cell is missing if no animal
#'   could be in its state at those values.
#'
#'   `as.matrix()` gives the estimates of one matrix, with a row for each state that is left.
#' @seealso [life_expectancy()]; [plot.multievent_model()] for a diagram.
#' @export
#' @examples
#' # Simulated roe deer, by their number of fawns
#' model <- model_multistate(psi ~ to, states = c("NB", "B1", "B2", "B3"))
#' fit <- fit_ml(model, roe_deer_simulated)
#' transition_matrix(fit, step = "movement")
#' as.matrix(transition_matrix(fit))
transition_matrix <- function(fit, newdata = NULL, step = NULL, level = 0.95, per = c("unit", "interval"),
                              method = c("auto", "delta", "profile")) {
  plan <- fit_plan(fit)
  level <- check_level(level)
  per <- check_choice(per, "per", c("unit", "interval"))
  method <- check_interval_method(method, fit)
  steps <- check_step(step, plan_model(plan))
  patterns <- plan_model(plan)$patterns$transition[steps]
  possible <- which(t(steps_support(patterns)), arr.ind = TRUE)[, 2:1, drop = FALSE]
  labels <- list(
    state = new_factor(unname(possible[, 1L]), rownames(patterns[[1L]])),
    to = new_factor(unname(possible[, 2L]), colnames(patterns[[length(patterns)]]))
  )
  values <- check_matrix_values(newdata) %||% transition_values(plan, steps, per)
  table <- results_by_row(values, function(at) {
    cells <- transition_cells(plan, steps, at, per, strict = !is.null(newdata))
    c(labels, summarise_transition(fit, cells, possible, level, method))
  })
  `class<-`(table, c("multievent_transitions", "data.frame"))
}

#' The steps of the transition that are wanted
#' @param step The user's argument.
#' @param model A model.
#' @return Integer vector: the steps of the transition that it asks for.
#' @noRd
check_step <- function(step, model) {
  names <- names(model$patterns$transition)
  chosen <- if (!is.null(step)) match(step, if (is.numeric(step)) seq_along(names) else names)
  if (!is.null(step) && (length(chosen) != 1L || is.na(chosen))) {
    abort("argument", "`step` must be the name or number of one step of the transition: ", listed(names), ".")
  }
  chosen %||% seq_along(names)
}

#' Refuse `newdata` that names single cells
#' @param newdata The user's argument.
#' @return `NULL`, or a data frame of the values that hold for a whole matrix.
#' @noRd
check_matrix_values <- function(newdata) {
  newdata <- check_newdata(newdata)
  given <- intersect(cell_symbols, names(newdata))
  if (length(given) > 0L) {
    abort("newdata", "`newdata` cannot have ", listed(given), ": the result has rows for every state.")
  }
  if (!is.null(newdata)) covariate_frame(as.list(newdata), nrow(newdata))
}

#' The cells of some steps of the transition
#' @param steps Integer vector.
#' @param strict Flag: refuse values at which a step has no estimate at all.
#' @inheritParams step_cells
#' @return List by step, from `step_cells()`.
#' @noRd
transition_cells <- function(plan, steps, at, per, strict) {
  lapply(steps, function(step) {
    cells <- step_cells(plan, step, at, per)
    if (strict && cells$all_failed) stop(cells$errors[[1L]])
    cells
  })
}

#' Join the cells of all steps
#' @param cells List from `transition_cells()`.
#' @return List of all their quantities.
#' @noRd
all_cell_quantities <- function(cells) unlist(lapply(cells, `[[`, "quantities"), recursive = FALSE)

#' Summarise the cells of one step, or of the product of several
#' @param possible Integer matrix: the row and column of each possible cell of the result.
#' @inheritParams all_cell_quantities
#' @inheritParams summarise_quantity
#' @return List of the `result_columns`.
#' @noRd
summarise_transition <- function(fit, cells, possible, level, method) {
  quantities <- all_cell_quantities(cells)
  if (length(cells) > 1L) {
    product <- function(x) {
      whole <- step_product(cells, x)
      t(matrix(whole, ncol(x))[, possible[, 1L] + ncol(whole) * (possible[, 2L] - 1L), drop = FALSE])
    }
    return(summarise_composite(fit, product, quantities, "probability", level, method))
  }
  summaries <- lapply(quantities, function(quantity) {
    summary <- summarise_quantity(fit, c(quantity, name = "transition"), level, method)
    without_estimate(summary, isTRUE(quantity$undefined))
  })
  listed <- match(paste(possible[, 1L], possible[, 2L]), paste(cells[[1L]]$from, cells[[1L]]$to))
  join_columns(summaries[listed])
}

#' Multiply the steps of a transition, at many points at once
#' @param x Real or complex matrix of `all_cell_quantities()` by points.
#' @inheritParams all_cell_quantities
#' @return Array of points by states left by states reached.
#' @noRd
step_product <- function(cells, x) {
  n <- max(cells[[1L]]$from)
  product <- array(rep(diag(n), each = ncol(x)), c(ncol(x), n, n))
  done <- 0L
  for (step in cells) {
    before <- product
    product <- array(0, c(ncol(x), n, max(step$to, n)))
    for (k in which(step$from <= dim(before)[[3L]])) {
      product[, , step$to[[k]]] <- product[, , step$to[[k]]] + before[, , step$from[[k]]] * x[done + k, ]
    }
    done <- done + length(step$to)
  }
  product
}

#' @rdname transition_matrix
#' @param x A result of `transition_matrix()`, or the rows of it that make one matrix.
#' @export
as.matrix.multievent_transitions <- function(x, ...) {
  warn_of_dots(...)
  if (!all(c("state", "to", "estimate") %in% names(x))) {
    abort("argument", "This table has lost columns that transition_matrix() gave it.")
  }
  if (anyDuplicated(x[c("state", "to")])) {
    abort("argument", "This table holds several matrices. Give transition_matrix() one row of `newdata`.")
  }
  labels <- list(state = levels(x$state), to = levels(x$to))
  estimates <- matrix(0, length(labels$state), length(labels$to), dimnames = labels)
  estimates[!labels$state %in% x$state[has_whole_row(x, 1L)], ] <- NA
  replace(estimates, cbind(x$state, x$to), x$estimate)
}

#' Which cells of a table come with all the other possible ones of their matrix's row
#' @param table Rows of a result of `transition_matrix()`.
#' @param matrix Integer vector: which matrix each is of.
#' @return Logical vector by row of `table`.
#' @noRd
has_whole_row <- function(table, matrix) {
  total <- stats::ave(table$estimate, rep_len(matrix, nrow(table)), table$state, FUN = sum)
  is.na(total) | abs(total - 1) < 1e-4
}
