# The rows of a quantity at values that the user gives.

# The kind of error for values that are valid, but that the data do not reach.
no_estimate <- c("unreached", "newdata")

#' @param plan A plan.
#' @param cells Integer vector: the cells of one parameter.
#' @param newdata Data frame.
#' @param per String: "unit" or "interval".
#' @return Sites for `site_functions()`, with their `table`. A row of `newdata` that leaves the cell
#'   open is repeated for each cell that could differ.
#' @noRd
new_sites <- function(plan, cells, newdata, per) {
  matched <- match_cells(plan, cells, newdata)
  table <- c(lapply(newdata, take_rows, matched$row), matched$added)
  inputs <- complete_inputs(table, plan)
  rates <- per == "interval" && any(is_rate(plan$layout, cells))
  shift <- plan$layout$cells$shift[[cells[[1L]]]]
  interval <- if (rates) new_intervals(inputs, plan, shift, length(matched$row))
  if (per == "typical") interval <- plan$typical
  list(table = table, cell = matched$cell, mate = new_mates(plan, inputs), interval = interval)
}

#' The `mate` of sites at new values: see `site_functions()`
#' @inheritParams new_intervals
#' @return Function.
#' @noRd
new_mates <- function(plan, inputs) {
  function(rows, cell) {
    at <- lapply(inputs, take_rows, rows)
    at[cell_symbols] <- lapply(plan$layout$cells[cell_symbols], take_rows, rep.int(cell, length(rows)))
    new_mate(plan, cell, at, length(rows))
  }
}

#' @inheritParams new_sites
#' @return List of the `row` of `newdata` and the `cell` for each site, and the columns `added`.
#' @noRd
match_cells <- function(plan, cells, newdata) {
  layout <- plan$layout$cells
  shown <- names(reached_sites(plan, cells, "unit")$table)
  needed <- intersect(c("state", "to", "class"), shown)
  given <- intersect(needed, names(newdata))
  cells <- cells[group_firsts(group_ids(lapply(layout[needed], take_rows, cells), length(cells)))]
  row <- rep(seq_len(nrow(newdata)), each = length(cells))
  cell <- rep.int(cells, nrow(newdata))
  fits <- rep.int(TRUE, length(row))
  for (symbol in given) {
    fits <- fits & (as.character(layout[[symbol]])[cell] == as.character(newdata[[symbol]])[row]) %in% TRUE
  }
  unmatched <- setdiff(seq_len(nrow(newdata)), row[fits])
  if (length(unmatched) > 0L) {
    values <- vapply(newdata[given], function(x) as.character(x[[unmatched[[1L]]]]), "")
    abort(
      no_estimate, "`", layout$parameter[[cells[[1L]]]], "` has no cell with ",
      paste(given, "=", values, collapse = " and "), ", as row ", unmatched[[1L]], " of `newdata` asks."
    )
  }
  added <- lapply(layout[setdiff(needed, given)], take_rows, cell[fits])
  list(row = row[fits], cell = cell[fits], added = added)
}

#' Put the model's own variables in their usual form, and fill in those that others imply
#' @param inputs Named list of columns.
#' @inheritParams new_sites
#' @return Named list of columns.
#' @noRd
complete_inputs <- function(inputs, plan) {
  data <- plan$study$data
  session <- symbol_values("session", plan$study, NULL, order(plan$study$occasion))
  elapsed <- round_time(data$times - data$times[[1L]], plan$study)
  implied <- list(
    time = c(list(Time = elapsed, session = session), data$occasions), cohort = list(Cohort = elapsed)
  )
  for (symbol in intersect(c("time", "cohort"), names(inputs))) {
    occasion <- match(with_plain_numbers(as.character(inputs[[symbol]])), data$labels)
    if (anyNA(occasion)) {
      abort(
        "newdata", "`", symbol, "` in `newdata` has ", listed(unique(inputs[[symbol]][is.na(occasion)])),
        ", but the occasions are ", listed(data$labels), "."
      )
    }
    inputs[[symbol]] <- new_factor(occasion, data$labels)
    absent <- setdiff(names(implied[[symbol]]), names(inputs))
    inputs[absent] <- lapply(implied[[symbol]][absent], take_rows, occasion)
  }
  if ("age" %in% names(inputs) && !"Age" %in% names(inputs)) {
    inputs[["Age"]] <- suppressWarnings(as.double(as.character(inputs[["age"]])))
  }
  if ("Age" %in% names(inputs)) inputs[["age"]] <- factor(inputs[["age"]] %||% inputs[["Age"]])
  inputs
}

#' @param inputs List from `complete_inputs()`.
#' @param shift Integer: the parameter's.
#' @param n Integer: the number of rows.
#' @inheritParams new_sites
#' @return Double vector: the length of each row's interval.
#' @noRd
new_intervals <- function(inputs, plan, shift, n) {
  lengths <- interval_lengths(plan)
  given <- inputs[["interval"]]
  if (!is.null(given)) {
    if (!is.numeric(given) || !all(is.finite(given) & given > 0)) {
      abort("newdata", "`interval` in `newdata` must be positive numbers.")
    }
    return(given)
  }
  if (!is.null(inputs[["time"]])) {
    return(lengths[pmax(match(unclass(inputs[["time"]]), plan$study$occasion) - shift, 1L)])
  }
  if (!is.null(inputs[["session"]]) && any(lengths == 0)) {
    session <- match(as.character(inputs[["session"]]), session_labels(plan$study))
    return(lengths[cumsum(tabulate(study_sessions(plan$study)))[session - shift]])
  }
  lengths <- lengths[lengths > 0]
  if (length(unique(lengths)) > 1L) {
    abort("newdata", "The intervals differ, so `newdata` needs `time` or a positive `interval`.")
  }
  rep.int(lengths[[1L]], n)
}

#' @param cell Integer.
#' @inheritParams new_intervals
#' @return List of the cell's design `x`, `offset` and `fixed` value at each row of `inputs`.
#' @noRd
new_mate <- function(plan, cell, inputs, n) {
  fixed <- rep.int(NA_real_, n)
  for (rule in Filter(function(rule) cell %in% rule$cells, plan$rules)) {
    holds <- if (is.null(rule$where)) TRUE else new_condition(rule, plan, inputs, n)
    fixed[holds] <- rule$value[[match(cell, rule$cells)]]
  }
  free <- which(is.na(fixed))
  x <- matrix(0, n, length(plan$coefficients))
  offset <- numeric(n)
  if (length(free) > 0L) {
    predictor <- cell_predictor(plan, cell)
    design <- new_design(predictor, plan, lapply(inputs, take_rows, free), length(free))
    x[free, ] <- design$x
    offset[free] <- design$offset
  }
  list(x = x, offset = offset, fixed = fixed)
}

#' @param rule One of the plan's `rules`.
#' @inheritParams new_intervals
#' @return Logical vector: where its condition holds.
#' @noRd
new_condition <- function(rule, plan, inputs, n) {
  variable <- rule$variables[[1L]]
  training <- variable_at(variable, cell_places(plan, rule$cells, reached = FALSE), plan)
  training <- `names<-`(list(training), variable$label)
  new_variable_values(variable, list(training = training), inputs, n)
}

#' @param predictor One of the plan's.
#' @inheritParams new_intervals
#' @return As `typical_design()`, for the rows of `inputs`.
#' @noRd
new_design <- function(predictor, plan, inputs, n) {
  if (predictor$n_rows == 0L) {
    abort(no_estimate, "The data never reach `", predictor$name, "`, so it has no estimate.")
  }
  x <- new_columns(predictor, predictor, inputs, n)
  check_estimable(x, predictor)
  if (predictor$name %in% plan$rescaled$names) {
    check_not_interpolated(x[, predictor$kept, drop = FALSE], predictor)
  }
  levels <- lapply(predictor$slots$members, new_levels, predictor, plan, inputs, n)
  used <- !vapply(levels, function(level) all(is.na(level)), NA)
  slopes <- lapply(predictor$slots$members[used], function(member) {
    block <- plan$effects[[member$block]]
    effect <- predictor$effects[[block$effect[[member$place]]]]
    new_columns(effect, predictor, inputs, n)[, effect$kept[[block$term[[member$place]]]]]
  })
  x <- do.call(cbind, c(list(x[, predictor$kept, drop = FALSE]), slopes))
  widen_design(x, levels[used], predictor, plan)
}

#' @param terms The predictor, or one of its random effects.
#' @inheritParams new_design
#' @return Double matrix: all the columns of its terms, at the rows of `inputs`.
#' @noRd
new_columns <- function(terms, predictor, inputs, n) {
  variables <- terms$variables[seq_len(nrow(terms$factors))]
  frame <- lapply(variables, new_variable_values, predictor = predictor, inputs = inputs, n = n)
  for (k in seq_along(frame)) check_new_levels(frame[[k]], terms$codings[[k]], names(frame)[[k]], predictor)
  design_columns(terms, frame, n)$x
}

#' Tell `interpolated()` if a rescaled rate is wanted at values that the data do not have
#' @param x Double matrix with the predictor's kept columns.
#' @inheritParams new_design
#' @noRd
check_not_interpolated <- function(x, predictor) {
  id <- group_ids(list(signif(rbind(predictor$x, x), 10L)), predictor$n_rows + nrow(x))
  if (max(id) > max(id[seq_len(predictor$n_rows)])) {
    stop(errorCondition("A rescaled rate cannot be interpolated.", class = "multievent_interpolation"))
  }
}

#' @param value A variable's new values.
#' @param coding List with its known `levels`, or `NULL` for a number.
#' @param label String.
#' @inheritParams new_design
#' @noRd
check_new_levels <- function(value, coding, label, predictor) {
  if (is.null(coding) && (is.character(value) || is.factor(value))) {
    abort("newdata", "`", label, "` must be a number in `newdata`.")
  }
  unknown <- if (!is.null(coding)) setdiff(as.character(value), coding$levels)
  if (length(unknown) > 0L) {
    abort(
      no_estimate, "`", predictor$name, "` has no estimate where `", label, "` is ", listed(unknown),
      ". It has estimates for ", listed(coding$levels), "."
    )
  }
}

#' Refuse rows that depend on columns which were dropped because the data cannot tell them apart
#' @param x Double matrix with all the predictor's columns.
#' @inheritParams new_design
#' @noRd
check_estimable <- function(x, predictor) {
  aliases <- predictor$aliases
  kept <- x[, predictor$kept[!predictor$offset], drop = FALSE]
  gap <- x[, aliases$dropped, drop = FALSE] - kept %*% aliases$of_kept
  if (any(abs(gap) > 1e-6 * (1 + rowSums(abs(x))))) {
    abort(
      no_estimate, "`newdata` asks for `", format_formula(predictor$spec), "` at a combination of values ",
      "that the data do not reach, so it has no estimate. estimates() lists those they do."
    )
  }
}

#' A variable's values for new inputs, on the scale it had in the fit
#' @param variable List from `read_variable()`.
#' @inheritParams new_design
#' @return Vector, factor or matrix with `n` rows.
#' @noRd
new_variable_values <- function(variable, predictor, inputs, n) {
  absent <- setdiff(variable$symbols, names(inputs))
  if (length(absent) > 0L) {
    abort("newdata", "`newdata` needs ", listed(absent), ", for `", origin_text(variable$origin), "`.")
  }
  inputs <- inputs[variable$symbols]
  if (anyNA(inputs, recursive = TRUE)) {
    abort("newdata", "`newdata` has a missing value in ", listed(names(Filter(anyNA, inputs))), ".")
  }
  value <- if (is.symbol(variable$expr)) inputs[[1L]] else evaluate_beside_fit(variable, predictor, inputs, n)
  if (length(unusable_rows(value)) > 0L) {
    abort("newdata", "The term `", variable$label, "` is missing or infinite for some of `newdata`.")
  }
  value
}

#' Evaluate a term on the fit's inputs and the new ones together, which shows if it has changed
#' @inheritParams new_variable_values
#' @return As `new_variable_values()`.
#' @noRd
evaluate_beside_fit <- function(variable, predictor, inputs, n) {
  old <- predictor$training[[variable$label]]
  if (variable$kind != "table") old <- list(inputs = variable$inputs, distinct = variable$value)
  n_old <- NROW(old$distinct)
  joined <- Map(join_inputs, old$inputs, inputs, names(inputs))
  expr <- freeze_term(variable$expr, old$inputs, scope_environment(variable$origin$scope))
  value <- evaluate_variable(expr, joined, variable$origin$scope, n_old + n)
  if (isTRUE(all.equal(as.vector(take_rows(value, seq_len(n_old))), as.vector(old$distinct)))) {
    return(take_rows(value, n_old + seq_len(n)))
  }
  id <- group_ids(joined, n_old + n)
  seen <- match(id[n_old + seq_len(n)], id[seq_len(n_old)])
  if (anyNA(seen)) {
    abort(
      "newdata", "The term `", variable$label, "` depends on all the values it is given, so it cannot ",
      "take new ones. Write its constants as numbers."
    )
  }
  take_rows(old$distinct, seen)
}

#' Write into a term what it took from the fit's data: means, scales and knots, at any depth
#' @param expr A call, symbol or constant.
#' @param inputs Named list: the fit's values of its variables.
#' @param env Environment from `scope_environment()`.
#' @return A call, symbol or constant.
#' @noRd
freeze_term <- function(expr, inputs, env) {
  if (!is.call(expr) || is_call_to(expr, "function") || !any(all.vars(expr) %in% names(inputs))) {
    return(expr)
  }
  value <- tryCatch(suppressWarnings(eval(expr, inputs, env)), error = function(e) NULL)
  if (is.null(value) || !is.atomic(value)) {
    return(expr)
  }
  if (NROW(value) != length(inputs[[1L]])) {
    return(value)
  }
  for (k in which(vapply(as.list(expr), is.call, NA)[-1L]) + 1L) {
    expr[[k]] <- freeze_term(expr[[k]], inputs, env)
  }
  stats::makepredictcall(value, expr)
}

#' @param before,new Vectors or factors: a variable in the fit, and in `newdata`.
#' @param symbol String: its name.
#' @return Both, in the form of `before`.
#' @noRd
join_inputs <- function(before, new, symbol) {
  if (is.numeric(before)) check_new_levels(new, NULL, symbol)
  if (is.factor(new)) new <- as.character(new)
  if (!is.factor(before)) {
    return(c(before, new))
  }
  factor(c(as.character(before), new), union(levels(before), new), ordered = is.ordered(before))
}

#' @param cells Integer vector: a cell of survival and one of seniority.
#' @inheritParams new_sites
#' @return As `growth_sites()`. Seniority takes the occasion after `time`, and columns named `*_next`.
#' @noRd
new_growth_sites <- function(plan, cells, newdata, per) {
  later <- as.list(newdata)
  needed <- symbols_of(row_variables(plan, cells[[2L]]))
  data <- plan$study$data
  if (!is.null(later[["time"]])) {
    later[["time"]] <- data$labels[unclass(complete_inputs(later["time"], plan)[["time"]]) + 1L]
    if (anyNA(later[["time"]])) {
      abort("newdata", "No interval starts at the last occasion, so it has no growth rate.")
    }
  }
  for (symbol in intersect(c("Time", names(data$occasions)), names(later))) later[[symbol]] <- NULL
  for (symbol in names(data$occasions)) later[[symbol]] <- newdata[[paste0(symbol, "_next")]]
  if (!is.null(newdata[["Time"]]) && "Time" %in% needed) {
    step <- new_intervals(complete_inputs(as.list(newdata), plan), plan, 0L, nrow(newdata))
    later[["Time"]] <- newdata[["Time"]] + step
  }
  absent <- setdiff(intersect(needed, names(data$occasions)), names(later))
  if (length(absent) > 0L && is.null(later[["time"]])) {
    abort(
      "newdata", "Seniority takes its covariates from the end of the interval, so `newdata` needs `time` or ",
      listed(paste0(absent, "_next")), "."
    )
  }
  later <- covariate_frame(later, nrow(newdata))
  list(new_sites(plan, cells[[1L]], newdata, per), new_sites(plan, cells[[2L]], later, per))
}
