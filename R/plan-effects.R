# Random effects. Each column of an effect's terms, such as an intercept or a slope, is a *member*. Members
# that are correlated form a *block*, and each level of the block's group has a value of each.

#' The design of a random effect's terms
#' @param effect List from `read_effect()`.
#' @param predictor The predictor that is being built, with its `frame`.
#' @return `effect`, with `variables` and `codings` as a predictor has them; and by member, the columns `x`
#'   on the design rows, their `features`, and their places among all, `kept`.
#' @noRd
build_effect <- function(effect, predictor) {
  effect$variables <- predictor$variables[names(effect$variables)]
  effect$codings <- lapply(unname(predictor$frame[names(effect$variables)]), variable_coding)
  columns <- design_columns(effect, predictor$frame, predictor$n_rows)
  kept <- which(columns$reached)
  c(effect, list(x = columns$x[, kept, drop = FALSE], features = columns$features[kept], kept = kept))
}

#' Gather the members into blocks
#' @param plan The plan so far, with its predictors.
#' @return List of blocks, each with its `label`, `group` and `levels`, and the symbols by which it is each
#'   animal's `own`, if it is integrated out. By member it has the predictor's number in `members`, and
#'   `member_names`, `effect` and `term` (which of the predictor's), and the `size` of what it multiplies.
#' @noRd
collect_effects <- function(plan) {
  blocks <- list()
  for (member in list_members(plan)) {
    effect <- member$effect
    key <- effect$label %||% paste0(effect$group, "[", member$first, "]")
    block <- blocks[[key]] %||%
      list(form = "block", label = effect$label, group = effect$group, own = member$own)
    if (block$group != effect$group) {
      abort(
        "formula", "Random effects labelled `", key, "` must have the same factor, not both `", block$group,
        "` and `", effect$group, "`."
      )
    }
    for (field in names(member$fields)) block[[field]] <- c(block[[field]], member$fields[[field]])
    block$levels <- union(block[["levels"]], member$levels)
    blocks[[key]] <- block
  }
  blocks
}

#' @inheritParams collect_effects
#' @return List by member of its `effect`, `own`, `levels`, the name of the `first` of those that it is
#'   correlated with, and the `fields` that it adds to its block.
#' @noRd
list_members <- function(plan) {
  members <- list()
  for (k in which(vapply(plan$predictors, `[[`, 0L, "n_rows") > 0L)) {
    predictor <- plan$predictors[[k]]
    taken <- character()
    for (e in seq_along(predictor$effects)) {
      effect <- predictor$effects[[e]]
      names <- sub(":(Intercept)", "", paste0(predictor$name, ":", colnames(effect$x)), fixed = TRUE)
      taken <- c(taken, paste(effect$group, names))
      if (anyDuplicated(taken)) {
        abort("formula", "`", format_formula(predictor$spec), "` has the same random effect twice.")
      }
      members <- c(members, lapply(seq_along(effect$kept), function(j) {
        list(
          effect = effect, own = plan$study$own_groups[[effect$group]],
          levels = occurring_levels(effect_values(predictor, effect$group)),
          first = names[[if (effect$independent) j else 1L]],
          fields = list(
            members = k, member_names = names[[j]], effect = e, term = j,
            size = member_size(effect, j, predictor, plan)
          )
        )
      }))
    }
  }
  members
}

#' How much a member's column varies: about its mean if it is a slope beside an intercept, or else about 0
#' @param j Integer: the member.
#' @inheritParams build_effect
#' @inheritParams collect_effects
#' @return Positive number; 1 for an intercept or a level of a factor.
#' @noRd
member_size <- function(effect, j, predictor, plan) {
  x <- effect$x[predictor$row, j]
  if (length(effect$features[[j]]) == 0L && all(x %in% 0:1)) {
    return(1)
  }
  moments <- colSums(cbind(x, x^2) * proportions(predictor$places$exposure))
  if (length(effect$features[[j]]) > 0L) {
    feature <- product_feature(effect$features[[j]], predictor, plan)$value
    feature[plan$study$far[plan$histories$record]] <- NA
    moments <- moments * c(mean(feature, na.rm = TRUE), mean(feature^2, na.rm = TRUE))
  }
  variance <- moments[[2L]] - moments[[1L]]^2
  sqrt(if (effect$intercept && variance > 1e-9 * moments[[2L]]) variance else moments[[2L]])
}

#' @param group String: the factor of one of its random effects.
#' @inheritParams build_effect
#' @return Its values by design row or, for an effect with many levels, by record. Where each animal has
#'   one level that is integrated out, it is `""`.
#' @noRd
effect_values <- function(predictor, group) {
  variable <- predictor$variables[[paste("|", group)]]
  if (is.null(variable)) {
    return(character(predictor$n_rows))
  }
  if (variable$kind == "effect") variable$value else predictor$frame[[variable$label]]
}

#' The members of all blocks that stand in one predictor
#' @param k Integer: the predictor.
#' @param plan A plan whose coefficients are numbered.
#' @return List by member of its `block` and its `place` there; its `x` and `features`; the `column` of its
#'   level among the coefficients, by design row or `by_record`; and whether it is each animal's `own`.
#' @noRd
predictor_members <- function(plan, k) {
  predictor <- plan$predictors[[k]]
  unlist(recursive = FALSE, lapply(seq_along(plan$effects), function(b) {
    block <- plan$effects[[b]]
    lapply(which(block$members == k), function(place) {
      effect <- predictor$effects[[block$effect[[place]]]]
      level <- match(as.character(effect_values(predictor, block$group)), block$levels)
      list(
        block = b, place = place, x = unname(effect$x[, block$term[[place]]]),
        features = effect$features[[block$term[[place]]]], column = block$columns[level, place],
        by_record = identical(predictor$variables[[paste("|", block$group)]]$kind, "effect"),
        own = is_own_block(block)
      )
    })
  }))
}

#' @param block One of the plan's `effects`.
#' @return Character vector: the symbols of its group.
#' @noRd
group_symbols <- function(block) strsplit(block$group, ":", fixed = TRUE)[[1L]]

#' @inheritParams group_symbols
#' @param levels Character vector.
#' @return Character vector: the names of those levels of each member.
#' @noRd
level_names <- function(block, levels) {
  paste0("re_", block$group, "[", rep(block$member_names, each = length(levels)), ",", levels, "]")
}

#' @param columns Integer vector: the coefficient of each level of each member.
#' @inheritParams level_names
#' @return List by level of its `group`, `parameter`, `level`, `name` and `column`.
#' @noRd
level_table <- function(block, levels = block$levels, columns = c(block$columns)) {
  list(
    group = rep.int(block$group, length(columns)), parameter = rep(block$member_names, each = length(levels)),
    level = rep_len(levels, length(columns)), name = level_names(block, levels), column = columns
  )
}

#' @inheritParams group_symbols
#' @return Character vector: the names of its standard deviations, then of its correlations.
#' @noRd
effect_summary_names <- function(block) {
  members <- block$member_names
  pairs <- which(lower.tri(diag(length(members))), arr.ind = TRUE)
  c(
    paste0("sd_", block$group, "[", members, "]"),
    paste0("cor_", block$group, "[", members[pairs[, 2L]], ",", members[pairs[, 1L]], "]", recycle0 = TRUE)
  )
}

#' @param plan A plan.
#' @return Character vector: the standard deviations and correlations of its random effects.
#' @noRd
spread_names <- function(plan) as.character(unlist(lapply(plan$effects, effect_summary_names)))

#' @inheritParams spread_names
#' @return Character vector: its standard deviations alone.
#' @noRd
deviation_names <- function(plan) grep("^sd_", spread_names(plan), value = TRUE)

#' @inheritParams spread_names
#' @return The blocks that are integrated out animal by animal; for `shared_blocks()`, the others.
#' @noRd
own_blocks <- function(plan) plan$effects[vapply(plan$effects, is_own_block, NA)]

shared_blocks <- function(plan) plan$effects[!vapply(plan$effects, is_own_block, NA)]

is_own_block <- function(block) !is.null(block$own)

#' @param blocks List of blocks.
#' @return Integer vector: the coefficients that are their levels.
#' @noRd
level_columns <- function(blocks) as.integer(unlist(lapply(blocks, `[[`, "columns")))

#' The row and column, in a block's lower triangular factor, of each of its parameters
#' @param m Integer: its members.
#' @return Integer matrix with two columns.
#' @noRd
factor_cells <- function(m) unname(rbind(cbind(seq_len(m), seq_len(m)), which(lower.tri(diag(m)), TRUE)))

#' Set a block's levels to its factor times standard normal values
#' @param points Double matrix of coefficients by points.
#' @param z Double matrix of levels by members, or a vector by member for all levels.
#' @inheritParams group_symbols
#' @return `points`.
#' @noRd
spread_levels <- function(points, block, z) {
  z <- matrix(z, nrow(block$columns), ncol(block$columns), byrow = !is.matrix(z))
  cells <- factor_cells(ncol(z))
  for (i in seq_len(ncol(z))) {
    row <- which(cells[, 1L] == i)
    factor <- points[block$at[row], , drop = FALSE]
    points[block$columns[, i], ] <- z[, cells[row, 2L], drop = FALSE] %*% factor
  }
  points
}

#' Draw new levels, as for another study
#' @param point Double vector of coefficients, or a matrix of one column.
#' @param blocks List of blocks. By default those that the plan's likelihood takes as unknown.
#' @inheritParams spread_names
#' @return Double matrix of one column.
#' @noRd
with_new_levels <- function(plan, point, blocks = if (has_shared_levels(plan)) shared_blocks(plan)) {
  point <- coefficient_columns(point)
  for (block in blocks) {
    point <- spread_levels(point, block, matrix(stats::rnorm(length(block$columns)), nrow(block$columns)))
  }
  point
}
