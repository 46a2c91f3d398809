# The rows of a quantity when no new data are given: its distinct values that the animals reach.

#' A predictor's design for the typical animal: mean covariates, and no effect of its own
#' @param predictor One of the plan's.
#' @param plan A plan.
#' @return List of `x` (design rows by all coefficients) and `offset`.
#' @noRd
typical_design <- function(predictor, plan) {
  shown_design(predictor, plan, seq_len(predictor$n_rows), list())
}

#' @param rows Integer vector: design rows.
#' @param columns Named list of values by element of `rows`. Features take these, or else their means.
#' @inheritParams typical_design
#' @return As `typical_design()`, for `rows`.
#' @noRd
shown_design <- function(predictor, plan, rows, columns) {
  members <- Filter(function(member) !member$own, predictor$slots$members)
  x <- do.call(cbind, c(list(predictor$x), lapply(members, `[[`, "x")))[rows, , drop = FALSE]
  products <- c(predictor$features, lapply(members, `[[`, "features"))
  for (variable in predictor$variables) {
    if (variable$kind != "feature" || length(rows) == 0L) next
    inputs <- c(columns, lapply(typical_inputs(variable, plan), rep.int, length(rows)))
    value <- as.matrix(new_variable_values(variable, predictor, inputs, length(rows)))
    for (j in which(vapply(products, function(product) variable$label %in% names(product), NA))) {
      x[, j] <- x[, j] * value[, products[[j]][[variable$label]]]
    }
  }
  widen_design(x, lapply(members, function(member) member$column[rows]), predictor, plan)
}

#' Give a predictor's design a column for every coefficient
#' @param x Double matrix with the predictor's kept columns, and then one for each element of `levels`.
#' @param levels List by member of a random effect: the coefficient of each row's level, or `NA`.
#' @inheritParams typical_design
#' @return As `typical_design()`.
#' @noRd
widen_design <- function(x, levels, predictor, plan) {
  wide <- matrix(0, nrow(x), length(plan$coefficients))
  wide[, predictor$columns] <- x[, which(!predictor$offset)]
  for (j in seq_along(levels)) {
    rows <- which(!is.na(levels[[j]]))
    wide[cbind(rows, levels[[j]][rows])] <- x[rows, length(predictor$offset) + j]
  }
  list(x = wide, offset = unname(rowSums(x[, which(predictor$offset), drop = FALSE])))
}

#' The values at which a feature is held: its symbols' means over animals
#'
#' Where none of the animals in question comes near the mean of all, it is their own mean.
#' @param variable A feature.
#' @param contexts List of integer vectors: the contexts that each set of animals meets. By default one set,
#'   for which the feature's parameter is estimated.
#' @param least Integer: smaller sets keep the `usual` values.
#' @param usual Named list of numbers, or `NULL` for the means of all animals.
#' @inheritParams typical_design
#' @return Named list by symbol of double vectors by set.
#' @noRd
typical_inputs <- function(variable, plan, contexts = list(free_places(plan, variable$origin$cells)$context),
                           least = 1L, usual = NULL) {
  study <- plan$study$filled %||% plan$study
  record <- seq_along(study$row)
  if (variable$varies) record <- rep_len(record, length(variable$value_row))[!is.na(variable$value_row)]
  freq <- study$data$freq[record]
  usual <- usual %||% lapply(variable$inputs, stats::weighted.mean, w = freq)
  n_profiles <- plan$contexts$n_profiles
  if (n_profiles == 1L) {
    return(lapply(usual, rep.int, length(contexts)))
  }
  set <- plan$variants$histories %||% plan$histories
  profile <- new_factor(set$profile[set$history_of[record]] + 1L, paste(1:n_profiles))
  meeting <- split(rep(seq_len(n_profiles), each = length(plan$study$occasion)), plan$contexts$of)
  sets <- lapply(contexts, function(context) unique.default(unlist(meeting[context], use.names = FALSE)))
  animals <- vapply(split(freq, profile), sum, 0)
  Map(function(x, usual) {
    ends <- vapply(split(x, profile), function(x) c(min(x, Inf), max(x, -Inf)), c(0, 0))
    sums <- vapply(split(x * freq, profile), sum, 0)
    vapply(sets, function(set) {
      apart <- sum(animals[set]) >= least && (all(ends[1L, set] > usual) || all(ends[2L, set] < usual))
      if (apart) sum(sums[set]) / sum(animals[set]) else usual
    }, 0, USE.NAMES = FALSE)
  }, variable$inputs, usual[names(variable$inputs)])
}

#' The first covariate with many values that a parameter depends on
#' @param name String: a quantity.
#' @inheritParams typical_design
#' @return List of its `symbol` and `range`, or `NULL`.
#' @noRd
feature_range <- function(plan, name) {
  feature <- Find(function(variable) variable$kind == "feature", parameter_predictor(plan, name)$variables)
  if (!is.null(feature)) {
    values <- plan$study$data$animals[[feature$symbols[[1L]]]] %||% feature$inputs[[1L]]
    list(symbol = feature$symbols[[1L]], range = range(values, na.rm = TRUE))
  }
}

#' @param cells Integer vector: cells of the layout.
#' @inheritParams typical_design
#' @return List of the variables that bear on their rows, from formulas and from conditions.
#' @noRd
row_variables <- function(plan, cells) {
  mates <- which(plan$layout$cells$row %in% plan$layout$cells$row[cells])
  bears <- function(part) any(part$cells %in% mates) && !identical(part$n_rows, 0L)
  bearing <- Filter(bears, c(plan$predictors, plan$rules))
  variables <- unlist(lapply(bearing, `[[`, "variables"), recursive = FALSE, use.names = FALSE)
  Filter(function(variable) variable$kind != "effect", variables)
}

#' @param places List from `cell_places()`.
#' @inheritParams typical_design
#' @return List of columns by place, equal where the probabilities must be.
#' @noRd
value_keys <- function(plan, places) {
  contexts <- plan$contexts
  cells <- plan$layout$cells
  own <- list(contexts$entry[places$index], contexts$fixed[places$index])
  row <- cells$row[places$cell]
  whole <- character(length(row))
  for (r in unique.default(row[plan$layout$rows$n_free[row] > 1L])) {
    context <- unique.default(places$context[row == r])
    entries <- contexts$entry[context, cells$row == r, drop = FALSE]
    sorted <- matrix(entries[order(row(entries), entries)], ncol = length(context))
    known <- rowSums(contexts$fixed[context, cells$row == r, drop = FALSE], na.rm = TRUE)
    text <- do.call(paste, c(split(sorted, row(sorted)), list(known)))
    whole[row == r] <- text[match(places$context[row == r], context)]
  }
  c(own, list(whole, plan$layout$rows$literal[row]))
}

#' The variables that describe some places
#' @inheritParams value_keys
#' @param variables List from `row_variables()`.
#' @return List of the `columns`, and which are `plain`: not numbers that only stand within expressions.
#' @noRd
describe_places <- function(plan, places, variables) {
  features <- vapply(variables, function(variable) variable$kind == "feature", NA)
  dated <- unlist(lapply(variables[features], function(x) x$symbols[x$levels == "occasion"]))
  symbols <- unique.default(c(symbols_of(variables[!features]), dated))
  symbols <- symbols[symbols != "parameter"]
  columns <- place_values(symbols, places, plan$study, plan$layout$cells)
  lowest <- lowest_of_classes(plan, places, variables)
  columns[names(lowest)] <- lowest
  for (variable in variables[features]) {
    means <- typical_inputs(variable, plan)
    means <- means[!names(means) %in% names(columns)]
    columns[names(means)] <- lapply(means, rep.int, length(places$cell))
  }
  bare <- unlist(lapply(variables, function(variable) if (is.symbol(variable$expr)) variable$symbols))
  # Like `Age`, `time` and `cohort` tell no rows apart where they only say how long ago an animal was marked.
  elsewhere <- symbols_of(Filter(Negate(compares_with_marking), variables))
  numbers <- vapply(columns, is.numeric, NA) | names(columns) %in% setdiff(c("time", "cohort"), elsewhere)
  list(columns = columns, plain = names(columns) %in% c(bare, dated) | !numbers)
}

#' Numbers by animal that only stand within terms such as `cut(mass, 3)`
#' @inheritParams describe_places
#' @return Named list of columns by place: the values of the lowest animal that shares its terms.
#' @noRd
lowest_of_classes <- function(plan, places, variables) {
  kinds <- vapply(variables, `[[`, "", "kind")
  by_animal <- variables[kinds == "animal"]
  if (!any(vapply(by_animal, function(variable) is.call(variable$expr), NA))) {
    return(list())
  }
  inputs <- unlist(lapply(by_animal, `[[`, "inputs"), recursive = FALSE)
  inputs <- inputs[!duplicated.default(names(inputs))]
  placed <- names(inputs) %in% symbols_of(variables[kinds == "table"])
  id <- group_ids(c(lapply(by_animal, `[[`, "value"), inputs[placed]), length(inputs[[1L]]))
  sorted <- do.call(order, c(unname(lapply(inputs, unclass)), method = "radix"))
  lapply(inputs, take_rows, sorted[match(id[places$record], id[sorted])])
}

#' One place for each distinct value, in reading order
#' @param described List from `describe_places()`.
#' @param keys List of columns by place.
#' @param n Integer: the number of places.
#' @return Integer vector.
#' @noRd
distinct_places <- function(described, keys, n) {
  columns <- described$columns
  id <- group_ids(c(keys, columns[described$plain]), n)
  if (length(columns) == 0L) {
    return(group_firsts(id))
  }
  last <- names(columns) %in% c("time", "Time", "session")
  leading <- intersect(c("class", "state", "to"), names(columns))
  middle <- setdiff(names(columns)[!last], c(leading, "interval"))
  by <- columns[unique.default(c(leading, middle, names(columns)[last], names(columns)))]
  sorted <- do.call(order, c(unname(lapply(by, unclass)), method = "radix"))
  sorted[!duplicated.default(id[sorted])]
}

#' @param per String: "unit" or "interval".
#' @inheritParams row_variables
#' @return Sites for `site_functions()`, with their `table`, `context` and `cell`.
#' @noRd
reached_sites <- function(plan, cells, per) {
  places <- cell_places(plan, cells)
  n <- length(places$cell)
  variables <- row_variables(plan, cells)
  described <- describe_places(plan, places, variables)
  if (per == "interval" && any(is_rate(plan$layout, cells))) {
    described <- add_column(described, "interval", plan$contexts$interval[places$context])
  }
  described <- label_shares(described, plan, places)
  keys <- value_keys(plan, places)
  chosen <- distinct_places(described, keys, n)
  for (symbol in setdiff(c("state", "to"), names(described$columns))) {
    if (tells_apart(plan, places, chosen, described, variables)) break
    described <- add_column(described, symbol, take_rows(plan$layout$cells[[symbol]], places$cell))
    chosen <- distinct_places(described, keys, n)
  }
  table <- lapply(described$columns, take_rows, chosen)
  if (length(chosen) > 1L) {
    row <- group_ids(c(keys, described$columns[described$plain]), n)
    table <- with_own_means(table, plan, variables, split(places$context, row)[row[chosen]])
  }
  table <- table[order(match(names(table), c("class", "state", "to")))]
  c(
    list(table = c(table, class_columns(plan, places$index[chosen], cells[[1L]]))),
    context_sites(plan, places$context[chosen], places$cell[chosen], per, table)
  )
}

#' Show each row at covariates that its own animals have, if there are enough of them to tell
#' @param table Named list of columns by row.
#' @param contexts List by row of the contexts that its animals meet.
#' @inheritParams describe_places
#' @return `table`.
#' @noRd
with_own_means <- function(table, plan, variables, contexts) {
  shared <- unlist(lapply(variables, function(variable) if (variable$kind != "feature") variable$symbols))
  for (variable in Filter(function(variable) variable$kind == "feature", variables)) {
    own <- setdiff(variable$symbols[variable$levels %in% c("animal", "varying")], shared)
    usual <- lapply(table[variable$symbols], function(column) as.double(column[[1L]]))
    table[own] <- typical_inputs(variable, plan, contexts, most_shared_values, usual)[own]
    shared <- c(shared, own)
  }
  table
}

#' Do the variables shown tell the rows apart, by more than the numbers that stand for a class?
#' @param chosen Integer vector from `distinct_places()`.
#' @inheritParams describe_places
#' @inheritParams distinct_places
#' @return Flag.
#' @noRd
tells_apart <- function(plan, places, chosen, described, variables) {
  columns <- described$columns[described$plain]
  for (variable in if (length(chosen) > 1L && !all(described$plain)) variables) {
    if (variable$kind != "feature") columns <- c(columns, list(variable_at(variable, places, plan)$value))
  }
  !anyDuplicated.default(group_ids(lapply(columns, take_rows, chosen), length(chosen)))
}

#' A share of the newly marked means nothing without its state or class, so always show that
#' @inheritParams distinct_places
#' @inheritParams value_keys
#' @return `described`.
#' @noRd
label_shares <- function(described, plan, places) {
  cells <- plan$layout$cells
  initial <- length(places$cell) > 0L && all(cells$row[places$cell] == 1L)
  if (!initial || any(cell_symbols %in% names(described$columns))) {
    return(described)
  }
  symbol <- if (plan$model$classes > 1L) "class" else "state"
  add_column(described, symbol, take_rows(cells[[symbol]], places$cell))
}

#' @inheritParams distinct_places
#' @param name String.
#' @param column Vector by place.
#' @return `described`, with one more plain column.
#' @noRd
add_column <- function(described, name, column) {
  described$columns[[name]] <- column
  described$plain <- c(described$plain, TRUE)
  described
}

#' The classes that a formula makes itself, such as `I(Age > 0)`
#' @param index Integer vector: places, as in `cell_places()`.
#' @param cell Integer: a cell of the parameter.
#' @inheritParams typical_design
#' @return Named list of columns.
#' @noRd
class_columns <- function(plan, index, cell) {
  predictor <- cell_predictor(plan, cell)
  made <- vapply(names(predictor$frame), function(label) {
    is.call(predictor$variables[[label]]$expr) && !is.numeric(predictor$frame[[label]]) &&
      !startsWith(label, "|")
  }, NA)
  lapply(predictor$frame[made], take_rows, predictor$row[match(index, predictor$places$index)])
}

#' @param context,cell Integer vectors.
#' @param columns Named list: the values that the sites show. Other features are at their means.
#' @inheritParams reached_sites
#' @return Sites for `site_functions()`.
#' @noRd
context_sites <- function(plan, context, cell, per, columns = list()) {
  mate <- function(rows, cell) {
    predictor <- cell_predictor(plan, cell)
    row <- plan$contexts$entry[context[rows], cell] + 1L - predictor$first_row
    free <- which(row > 0L)
    design <- shown_design(predictor, plan, row[free], lapply(columns, take_rows, rows[free]))
    x <- matrix(0, length(rows), ncol(design$x))
    x[free, ] <- design$x
    offset <- replace(numeric(length(rows)), free, design$offset)
    list(x = x, offset = offset, fixed = plan$contexts$fixed[context[rows], cell])
  }
  interval <- switch(per, interval = plan$contexts$interval[context], typical = plan$typical)
  list(context = context, cell = cell, mate = mate, interval = interval)
}

#' Sites of survival and of seniority over the same intervals
#' @param cells Integer vector: a cell of each.
#' @inheritParams reached_sites
#' @return List of two sites; the first has the `table`.
#' @noRd
growth_sites <- function(plan, cells, per) {
  start <- cell_places(plan, cells[[1L]])
  end <- lapply(cell_places(plan, cells[[2L]], reached = FALSE), `[`, start$context)
  described <- describe_places(plan, start, row_variables(plan, cells[[1L]]))
  later <- describe_places(plan, end, row_variables(plan, cells[[2L]]))$columns
  for (symbol in names(later)) {
    dated <- symbol %in% c("time", "Time")
    name <- if (!dated && symbol %in% names(plan$study$data$occasions)) paste0(symbol, "_next") else symbol
    if (name %in% names(described$columns)) next
    column <- if (dated) symbol_values(symbol, plan$study, start$record, start$t) else later[[symbol]]
    described <- add_column(described, name, column)
  }
  if (per == "interval") described <- add_column(described, "interval", plan$contexts$interval[start$context])
  chosen <- distinct_places(described, c(value_keys(plan, start), value_keys(plan, end)), length(start$cell))
  table <- lapply(described$columns, take_rows, chosen)
  later <- lapply(later, take_rows, chosen)
  by_animal <- setdiff(names(later), c("time", "Time", names(plan$study$data$occasions)))
  later[by_animal] <- table[by_animal]
  sites <- Map(function(cell, columns) {
    context_sites(plan, start$context[chosen], rep(cell, length(chosen)), per, columns)
  }, cells, list(table, later))
  sites[[1L]]$table <- table
  sites
}
