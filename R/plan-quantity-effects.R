# Quantities under random effects: for given levels, for a typical animal, for the mean of all, and for
# named animals.

#' The coefficient of each new row's level, for one member of a random effect
#'
#' A block may have been marked `open`: as "typical" it is then 0, as "mean" its first level stands for any,
#' and as "node" the levels of one animal stand for themselves. Or it may have been given `animals` with
#' coefficients of their own.
#' @param member An element of the predictor's `slots$members`.
#' @inheritParams new_design
#' @return Integer vector, `NA` where the effect is 0.
#' @noRd
new_levels <- function(member, predictor, plan, inputs, n) {
  block <- plan$effects[[member$block]]
  variable <- predictor$variables[[paste("|", block$group)]]
  open <- block$open %||% "given"
  if (open == "mean") {
    return(rep.int(block$columns[[1L, member$place]], n))
  }
  unnamed <- member$own && open == "given" && is.null(block[["animals"]])
  if (unnamed) check_no_animal(block, inputs)
  if (open == "typical" || unnamed || !all(variable$symbols %in% names(inputs))) {
    return(rep.int(NA_integer_, n))
  }
  value <- if (is.null(variable)) character(n) else evaluate_variable(variable$expr, inputs, list(), n)
  check_new_levels(value[!is.na(value)], block, block$group, predictor)
  level <- match(as.character(value), block$levels)
  if (is.null(block[["animals"]])) {
    return(block$columns[level, member$place])
  }
  block$animal_columns[cbind(match(animal_labels(block, inputs), block$animals), level, member$place)]
}

#' Refuse named animals where a result can only be for a typical one
#' @inheritParams animal_labels
#' @noRd
check_no_animal <- function(block, inputs) {
  if (all(block$own %in% names(inputs)) && !all(is.na(animal_labels(block, inputs)))) {
    abort(
      "newdata", "This result is for a typical animal, so `newdata` cannot have ", listed(block$own),
      ". predict() gives the values of named ones."
    )
  }
}

#' @param block One of `own_blocks()`.
#' @param inputs Named list of columns.
#' @return Character vector: the animal of each row, or `NA`.
#' @noRd
animal_labels <- function(block, inputs) {
  columns <- unname(as.list(inputs)[block$own])
  replace(with_plain_numbers(do.call(paste, c(columns, sep = ":"))), Reduce(`|`, lapply(columns, is.na)), NA)
}

#' @inheritParams plan_quantity
#' @return Integer vector: the cells of the parameters that the quantity is made of.
#' @noRd
quantity_cells <- function(plan, name) parameter_cells(plan, source_parameters(plan$model, name))

#' @inheritParams plan_quantity
#' @return Character vector: the symbols of the groups of its random effects.
#' @noRd
quantity_groups <- function(plan, name) {
  rows <- plan$layout$cells$row
  bears <- function(predictor) any(rows[predictor$cells] %in% rows[quantity_cells(plan, name)])
  symbols_of(unlist(lapply(Filter(bears, plan$predictors), `[[`, "effects"), recursive = FALSE))
}

#' A quantity whose rows are not those of particular levels
#' @param effects String: "typical" for effects of 0, or "mean" for the mean over their distribution. That is
#'   for all blocks; or, with `newdata`, for those whose groups it leaves out.
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
population_quantity <- function(plan, name, newdata, per, effects) {
  open <- which(vapply(plan$effects, function(block) !all(group_symbols(block) %in% names(newdata)), NA))
  rows <- if (length(quantity_groups(plan, name)) > 0L) newdata %||% rows_without_levels(plan, name, per)
  if (NROW(rows) == 0L) {
    return(plan_quantity(plan, name, newdata, per))
  }
  if (effects == "mean" && anyNA(newdata[names(newdata) %in% quantity_groups(plan, name)])) {
    abort("newdata", "For `effects = \"mean\"`, `newdata` must give a level in every row, or in none.")
  }
  for (k in open) plan$effects[[k]]$open <- effects
  quantity <- plan_quantity(plan, name, rows, per)
  moves <- colSums(quantity$gradient(inner_point(plan)) != 0) > 0
  blocks <- Filter(function(block) any(moves[block$columns]), plan$effects[open])
  check_averageable(blocks, plan, name)
  if (length(blocks) > 0L) mean_quantity(quantity, blocks) else quantity
}

#' The rows of a quantity, without the columns that only tell the levels of random effects apart
#' @inheritParams plan_quantity
#' @return Data frame.
#' @noRd
rows_without_levels <- function(plan, name, per) {
  variables <- row_variables(plan, quantity_cells(plan, name))
  is_group <- startsWith(vapply(variables, `[[`, "", "label"), "|")
  symbols <- function(which) symbols_of(variables[which])
  quantity <- plan_quantity(plan, name, per = per)
  grouping <- setdiff(symbols(is_group), c(symbols(!is_group), cell_symbols))
  table <- quantity$table[!names(quantity$table) %in% grouping]
  rows <- group_firsts(group_ids(table, length(quantity$fixed)))
  covariate_frame(lapply(table, take_rows, rows), length(rows))
}

# The spacing of the lattice for a mean over 1, 2, ... effects.
mean_spacings <- c(0.25, 0.6, 0.9, 1.1)

#' Refuse a mean over too many effects, or over several levels of one block at a time
#' @param blocks List of blocks.
#' @inheritParams plan_quantity
#' @noRd
check_averageable <- function(blocks, plan, name) {
  growth <- !is.null(plan$model$derived[[name]]$growth)
  several <- vapply(blocks, function(block) {
    any(c("to", "parameter") %in% group_symbols(block)) ||
      growth && !is_own_block(block) && length(unique(block$members)) > 1L
  }, NA)
  if (any(several) || sum(lengths(lapply(blocks, `[[`, "members"))) > length(mean_spacings)) {
    abort(
      "argument", "`", name, "` depends on too many random effects at once for `effects = \"mean\"`. Give ",
      "the levels of some in `newdata`, or use `effects = \"typical\"`."
    )
  }
}

#' Average a quantity over the distribution of some effects, whose first levels stand for any
#' @param quantity A quantity, or its `typical` part.
#' @inheritParams check_averageable
#' @return A quantity.
#' @noRd
mean_quantity <- function(quantity, blocks) {
  of <- rep.int(seq_along(blocks), lengths(lapply(blocks, `[[`, "members")))
  z <- normal_lattice(rep.int(mean_spacings[[length(of)]], length(of)))
  weight <- proportions(exp(-colSums(z^2) / 2))
  at_node <- function(points, q) {
    for (b in seq_along(blocks)) points <- spread_levels(points, blocks[[b]], z[of == b, q])
    points
  }
  average <- function(f) Reduce(function(sum, q) sum + weight[[q]] * f(q), seq_along(weight), 0)
  plain <- quantity
  quantity$value <- function(at) average(function(q) plain$value(at_node(coefficient_columns(at), q)))
  quantity$gradient <- function(at) {
    average(function(q) {
      slopes <- plain$gradient(c(at_node(cbind(at), q)))
      for (b in seq_along(blocks)) {
        cells <- factor_cells(sum(of == b))
        by_cell <- slopes[, blocks[[b]]$columns[1L, cells[, 1L]], drop = FALSE]
        slopes[, blocks[[b]]$at] <- by_cell * rep(z[of == b, q][cells[, 2L]], each = nrow(slopes))
        slopes[, blocks[[b]]$columns] <- 0
      }
      slopes
    })
  }
  quantity$pieces <- NULL
  if (!is.null(plain$typical)) {
    quantity$typical <- `[[<-`(mean_quantity(plain$typical, blocks), "monotone", FALSE)
  }
  quantity
}

#' Give the animals that some rows name coefficients of their own, after the plan's
#' @inheritParams plan_quantity
#' @return List of the `plan`; and for each added coefficient, its `animal` (by its place in `plan_animals()`)
#'   and the `column` that stands for it in any animal.
#' @noRd
with_named_animals <- function(plan, newdata) {
  animal <- column <- integer()
  for (k in which(vapply(plan$effects, function(block) all((block$own %||% NA) %in% names(newdata)), NA))) {
    block <- plan$effects[[k]]
    wanted <- unique(stats::na.omit(animal_labels(block, newdata)))
    known <- own_animal_names(block, plan)
    check_new_levels(wanted, list(levels = known), block$group, plan$predictors[[block$members[[1L]]]])
    added <- length(plan$coefficients) + seq_len(length(wanted) * length(block$columns))
    plan$effects[[k]]$animals <- wanted
    plan$effects[[k]]$animal_columns <- array(added, c(length(wanted), dim(block$columns)))
    plan$coefficients[added] <- ""
    animal <- c(animal, rep.int(match(wanted, known), length(block$columns)))
    column <- c(column, rep(block$columns, each = length(wanted)))
  }
  list(plan = plan, animal = animal, column = column)
}

#' @inheritParams animal_labels
#' @inheritParams plan_quantity
#' @return Character vector: each animal's level of the block's group.
#' @noRd
own_animal_names <- function(block, plan) {
  animals <- plan_animals(plan)
  record <- list(record = rep.int(seq_along(plan$study$row), plan$study$data$freq))
  inputs <- place_values(setdiff(block$own, "animal"), record, plan$study)
  animal_labels(block, c(inputs, list(animal = animals$data$id %||% seq_along(animals$row))))
}
