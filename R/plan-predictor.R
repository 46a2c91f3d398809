# One formula's design: its distinct rows, the columns that the data can tell apart, and a basis in
# which to search.

#' @param predictor List from `read_predictor()`.
#' @param plan The plan so far, with exposures and fixed values.
#' @return `predictor`, with `link`; `places` and the design `row` of each; `n_rows`; the variables'
#'   `frame` on those rows, with `codings` and `training`; and `all`, from `design_columns()`.
#' @noRd
build_predictor <- function(predictor, plan) {
  places <- free_places(plan, predictor$cells)
  predictor$link <- plan$model$links[[predictor$spec$parameters[[1L]]]]
  predictor$places <- places
  if (length(places$cell) == 0L) {
    return(c(predictor, list(n_rows = 0L, row = integer(), x = matrix(0, 0L, 0L), offset = logical())))
  }
  kinds <- vapply(predictor$variables, `[[`, "", "kind")
  shared <- lapply(predictor$variables[kinds %in% c("table", "animal")], function(variable) {
    found <- variable_at(variable, places, plan)
    check_variable_known(found$value, variable, places, plan)
    found
  })
  frame <- lapply(shared, `[[`, "value")
  row <- group_ids(frame, length(places$cell))
  n <- max(row)
  frame <- lapply(frame, take_rows, group_firsts(row))
  for (variable in predictor$variables[kinds == "feature"]) {
    frame[[variable$label]] <- matrix(
      1, n, NCOL(variable$value), dimnames = list(NULL, colnames(variable$value))
    )
  }
  predictor[c("row", "n_rows", "frame", "training")] <- list(
    row, n, frame, lapply(shared, `[`, c("inputs", "distinct"))
  )
  predictor$codings <- lapply(unname(frame[names(kinds)[seq_len(nrow(predictor$factors))]]), variable_coding)
  check_offsets(predictor)
  check_classes_occur(predictor)
  predictor$effects <- lapply(predictor$effects, build_effect, predictor = predictor)
  c(predictor, list(all = design_columns(predictor, frame, n)))
}

#' @param predictor List from `build_predictor()`.
#' @return Integer: a bound on its coefficients, quick enough to refuse a huge model with.
#' @noRd
most_coefficients <- function(predictor) {
  if (predictor$n_rows == 0L) {
    return(0L)
  }
  min(sum(predictor$all$reached), predictor$n_rows * length(unique.default(predictor$all$features)))
}

#' @param cells Integer vector.
#' @inheritParams build_predictor
#' @return As `cell_places()`, where a cell is estimated, with the `share` that fixed cells leave.
#' @noRd
free_places <- function(plan, cells) {
  places <- cell_places(plan, cells)
  if (length(plan$rules) == 0L) {
    return(c(places, list(share = 1 - plan$layout$rows$literal[plan$layout$cells$row[places$cell]])))
  }
  places$share <- 1 - fixed_sums(plan$contexts$fixed, plan$layout)[places$index]
  lapply(places, `[`, is.na(plan$contexts$fixed[places$index]) & places$share >= 1e-12)
}

#' @inheritParams build_predictor
#' @noRd
check_offsets <- function(predictor) {
  for (label in predictor$offsets) {
    if (!is.numeric(predictor$frame[[label]]) || NCOL(predictor$frame[[label]]) != 1L) {
      abort("formula", "`", label, "` in `", format_formula(predictor$spec), "` must be a number.")
    }
  }
}

#' Warn of a term such as `I(Time > 1985)` that puts everything in one class
#' @inheritParams build_predictor
#' @noRd
check_classes_occur <- function(predictor) {
  for (k in seq_along(predictor$codings)) {
    variable <- predictor$variables[[k]]
    if (length(predictor$codings[[k]]$levels) == 1L && !is.symbol(variable$expr)) {
      warn(
        "formula", "In `", format_formula(predictor$spec), "`, the term `", variable$label, "` is always `",
        predictor$codings[[k]]$levels, "`, so it has no effect.",
        if (any(c("Time", "Cohort") %in% variable$symbols)) " `Time` and `Cohort` start at 0."
      )
    }
  }
}

#' Keep the first columns that span the design, as lm() does
#' @inheritParams most_coefficients
#' @inheritParams build_predictor
#' @return `predictor`, with the design `x`, whose columns are `kept` among all, multiplied by
#'   `features`, and each of a `term` or an `offset`; `aliases` (the others, in terms of those); and
#'   `search` (see `search_basis()`).
#' @noRd
drop_aliased <- function(predictor, plan) {
  if (predictor$n_rows == 0L) {
    return(predictor)
  }
  columns <- predictor$all
  predictor$all <- NULL
  sample <- representative_rows(predictor, columns, plan)
  weight <- sample$exposure * link_table[[predictor$link]]$information
  candidates <- which(!columns$offset & .colSums(sample$x != 0, nrow(sample$x), ncol(sample$x)) > 0)
  kept <- integer()
  basis <- matrix(0, 0L, 0L)
  if (length(candidates) > 0L) {
    # Aliasing is judged on equal weights, so that a rare row counts as much as a common one.
    x <- sample$x[, candidates, drop = FALSE]
    plain <- stats::.lm.fit(x, numeric(nrow(x)))
    kept <- candidates[plain$pivot[seq_len(plain$rank)]]
    weighted <- stats::.lm.fit(sample$x[, kept, drop = FALSE] * sqrt(weight), numeric(nrow(x)), tol = 0)
    basis <- backsolve(weighted$qr, diag(length(kept)), length(kept))
  }
  predictor$search <- search_basis(sample, kept, basis, columns$offset, weight)
  dropped <- which(!replace(columns$offset, kept, TRUE))
  of_kept <- basis %*% crossprod(predictor$search$unit, weight * sample$x[, dropped, drop = FALSE])
  predictor$aliases <- list(dropped = dropped, of_kept = of_kept)
  predictor$kept <- c(kept, which(columns$offset))
  predictor$x <- columns$x[, predictor$kept, drop = FALSE]
  predictor$features <- columns$features[predictor$kept]
  predictor$offset <- columns$offset[predictor$kept]
  predictor$term <- columns$term[kept]
  predictor
}

#' @param sample List from `representative_rows()`.
#' @param kept Integer vector: columns.
#' @param basis Matrix: coefficients by search coordinates.
#' @param offset Logical vector by column.
#' @param weight Double vector by row of `sample`.
#' @return List of `basis`; on the sample's rows, its `x`, `unit` (the predictor for a unit of each
#'   coordinate), `offset`, `weight`, `lead` and `place`.
#' @noRd
search_basis <- function(sample, kept, basis, offset, weight) {
  x <- sample$x[, kept, drop = FALSE]
  list(
    basis = basis, x = x, unit = x %*% basis, offset = c(sample$x %*% offset), weight = weight,
    lead = sample$lead, place = sample$place
  )
}

#' A few rows with the same cross-products as the design of all animals
#'
#' Without features these are the design rows. With them, each place has a row for the mean
#' animal (its `lead` is 1) and rows for the spread of the features about it (`lead` 0).
#' @param columns List from `design_columns()`.
#' @inheritParams drop_aliased
#' @return List of `x`, `exposure`, `lead` and `place`.
#' @noRd
representative_rows <- function(predictor, columns, plan) {
  places <- predictor$places
  products <- distinct_products(columns$features)
  if (length(products) == 0L) {
    exposure <- group_sums(places$exposure, predictor$row)
    return(list(x = columns$x, exposure = exposure, lead = 1, place = group_firsts(predictor$row)))
  }
  k <- length(products) + 1L
  check_limit(length(places$cell) * as.double(k) * ncol(columns$x), "cells")
  plan$features <- lapply(products, product_feature, predictor = predictor, plan = plan)
  # The far values that a missing covariate may take are no part of its spread.
  for (f in seq_along(products)) plan$features[[f]]$value[plan$study$far[plan$histories$record]] <- NA
  factors <- call_engine(C_feature_factor, plan, list(
    stages = unique.default(plan$layout$cells$stage[predictor$cells]) - 1L
  ))
  factors <- factors / rep(pmax(factors[1L, ], 1), each = k * k)
  spread <- matrix(factors[, places$context], ncol = k, byrow = TRUE)
  place <- rep(seq_along(places$cell), each = k)
  product_of <- match_list(columns$features, products) + 1L
  list(
    x = columns$x[predictor$row[place], , drop = FALSE] * spread[, product_of, drop = FALSE],
    exposure = places$exposure[place], lead = spread[, 1L], place = place
  )
}

#' @param x,table Lists.
#' @return Integer vector: the position in `table` of each element of `x`, or 0.
#' @noRd
match_list <- function(x, table) {
  if (length(table) == 0L) {
    return(integer(length(x)))
  }
  vapply(x, function(item) Position(function(other) identical(item, other), table, nomatch = 0L), 0L)
}

#' @param features List by column: the features that multiply it.
#' @return List of the distinct products of features.
#' @noRd
distinct_products <- function(features) unique.default(features[lengths(features) > 0L])

#' A product of features' columns, as the engine reads it
#' @param product Named integer vector: a column of each feature.
#' @inheritParams build_predictor
#' @return List of `value` (by history, or histories by occasions), `fill` and `variables`.
#' @noRd
product_feature <- function(product, predictor, plan) {
  record <- plan$histories$record
  variables <- predictor$variables[names(product)]
  value <- 1
  for (variable in variables) {
    column <- as.double(
      if (is.matrix(variable$value)) variable$value[, product[[variable$label]]] else variable$value
    )
    value <- value * if (variable$varies) {
      matrix(column[variable$value_row], length(plan$study$row))[record, , drop = FALSE]
    } else {
      column[record]
    }
  }
  cells <- plan$layout$cells
  at_events <- all(cells$stage[predictor$cells] == 3L & cells$shift[predictor$cells] == 0L)
  list(
    value = value, fill = if (at_events) mean(value[is.finite(value)]) else NA_real_, variables = variables
  )
}

#' @param features A plan's.
#' @param history Integer vector.
#' @return `features`, for those histories.
#' @noRd
feature_rows <- function(features, history) {
  lapply(features, function(feature) `[[<-`(feature, "value", take_rows(feature$value, history)))
}
