# All predictors together: the coefficients, the random effects, and the engine's sparse design.

#' @param plan The plan so far.
#' @param predictors List from `build_predictor()`.
#' @return The whole plan. Each predictor gains `columns` (its coefficients), `first_row` (design
#'   rows before its own) and `slots`.
#' @noRd
add_design <- function(plan, predictors) {
  entry <- array(-1L, dim(plan$contexts$fixed))
  coefficients <- character()
  n_rows <- 0L
  for (k in seq_along(predictors)) {
    predictor <- predictors[[k]]
    own <- colnames(predictor$x)[!predictor$offset]
    predictors[[k]]$columns <- length(coefficients) + seq_along(own)
    predictors[[k]]$first_row <- n_rows
    entry[predictor$places$index] <- n_rows + predictor$row - 1L
    coefficients <- c(coefficients, paste0(predictor$name, "[", own, "]", recycle0 = TRUE))
    n_rows <- n_rows + predictor$n_rows
  }
  plan$contexts$entry <- entry
  plan$n_fixed <- length(coefficients)
  plan$predictors <- predictors
  plan$effects <- collect_effects(plan)
  plan <- add_slots(number_coefficients(plan, make.unique(coefficients)))
  plan$design <- sparse_design(plan$predictors, length(plan$coefficients))
  plan
}

#' Give each predictor its slots, and the plan its features
#' @inheritParams add_design
#' @return `plan`. A predictor's `slots` has the `feature` of each slot (0 for none), the slot `of` each
#'   column, and its `members` (see `predictor_members()`), each with its `slot`.
#' @noRd
add_slots <- function(plan) {
  features <- list()
  for (k in seq_along(plan$predictors)) {
    predictor <- plan$predictors[[k]]
    members <- predictor_members(plan, k)
    products <- distinct_products(c(predictor$features, lapply(members, `[[`, "features")))
    added <- lapply(products, product_feature, predictor = predictor, plan = plan)
    for (j in seq_along(members)) {
      members[[j]]$slot <- slot <- unname(match_list(members[[j]]["features"], products)) + 1L
      if (members[[j]]$by_record) {
        added <- c(added, list(list(
          value = members[[j]]$column[plan$histories$record] - 1L,
          times = if (slot > 1L) length(features) + slot - 2L else -1L
        )))
        members[[j]][c("slot", "column")] <- list(length(added) + 1L, rep.int(NA_integer_, predictor$n_rows))
      }
    }
    plan$predictors[[k]]$slots <- list(
      feature = c(0L, length(features) + seq_along(added)),
      of = match_list(predictor$features, products) + 1L, members = members
    )
    features <- c(features, added)
  }
  plan$features <- features
  plan
}

#' @param predictors The plan's.
#' @param n_coefficients Integer.
#' @return The engine's `design`.
#' @noRd
sparse_design <- function(predictors, n_coefficients) {
  slot <- column <- slot_feature <- slot_count <- integer()
  value <- slot_offset <- double()
  for (predictor in predictors) {
    slots <- predictor$slots
    n_slots <- length(slots$feature)
    row_slot <- length(slot_feature) + n_slots * (seq_len(predictor$n_rows) - 1L)
    x <- t.default(predictor$x)
    cell <- which(x != 0 & !predictor$offset) - 1L
    j <- cell %% nrow(x) + 1L
    slot <- c(slot, row_slot[cell %/% nrow(x) + 1L] + slots$of[j])
    column <- c(column, predictor$columns[j])
    value <- c(value, x[cell + 1L])
    offset <- matrix(0, n_slots, predictor$n_rows)
    for (member in slots$members) {
      if (member$by_record) offset[member$slot, ] <- member$x
      rows <- which(member$x != 0 & !member$by_record)
      slot <- c(slot, row_slot[rows] + member$slot)
      column <- c(column, member$column[rows])
      value <- c(value, member$x[rows])
    }
    for (j in which(predictor$offset)) offset[slots$of[[j]], ] <- offset[slots$of[[j]], ] + x[j, ]
    slot_offset <- c(slot_offset, offset)
    slot_feature <- c(slot_feature, rep.int(slots$feature, predictor$n_rows))
    slot_count <- c(slot_count, rep.int(n_slots, predictor$n_rows))
  }
  sorted <- if (is.unsorted(slot)) order(slot) else seq_along(slot)
  list(
    n_coefficients = n_coefficients, n_rows = length(slot_count), slot_start = cumsum(c(0L, slot_count)),
    slot_feature = slot_feature - 1L, slot_offset = slot_offset,
    term_start = cumsum(c(0L, tabulate(slot, length(slot_feature)))), term_column = column[sorted] - 1L,
    term_value = value[sorted]
  )
}

#' @param plan A plan.
#' @return The plan's predictors that have coefficients.
#' @noRd
estimated_predictors <- function(plan) {
  plan$predictors[vapply(plan$predictors, function(predictor) length(predictor$columns) > 0L, NA)]
}

#' @param plan A plan.
#' @param name String: a parameter.
#' @return List of `x` (a value for each of its `columns` among the fixed effects) and `offset`: its
#'   design, averaged over the animals and years.
#' @noRd
average_design <- function(plan, name) {
  predictor <- parameter_predictor(plan, name)
  design <- typical_design(predictor, plan)
  own <- plan$layout$cells$parameter[predictor$places$cell] == name
  weight <- predictor$places$exposure[own] / sum(predictor$places$exposure[own])
  rows <- predictor$row[own]
  list(
    x = colSums(design$x[rows, predictor$columns, drop = FALSE] * weight), columns = predictor$columns,
    offset = sum(design$offset[rows] * weight)
  )
}
