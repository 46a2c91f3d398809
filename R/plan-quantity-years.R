# Several parameters year by year, as their random effects alone move them.

#' The blocks of random effects whose levels are years, or years within groups
#' @param plan A plan.
#' @return List of blocks.
#' @noRd
yearly_blocks <- function(plan) {
  dated <- c("time", names(plan$study$data$occasions))
  Filter(function(block) any(group_symbols(block) %in% dated), shared_blocks(plan))
}

#' The parameters whose yearly effects are correlated with those of one
#' @param name String: a parameter.
#' @inheritParams yearly_blocks
#' @return Character vector.
#' @noRd
yearly_partners <- function(plan, name) {
  predictors <- vapply(plan$predictors, `[[`, "", "name")
  members <- lapply(yearly_blocks(plan), function(block) predictors[block$members])
  setdiff(unlist(Filter(function(names) name %in% names, members)), name)
}

#' Rates over a typical interval, by group and year, with each group's fixed effects at their average
#' @param names Character vector: parameters of one cell each. Years with the first fixed are left out.
#' @inheritParams yearly_partners
#' @return List of the `table` of a series; the `rates`, a list of quantities on its rows; by row, whether the
#'   first is `linked` to another by correlated effects; whether any fixed effect was `averaged`; and whether
#'   two groups have the same yearly effects, `in_common`.
#' @noRd
yearly_departures <- function(plan, names) {
  cells <- match(names, plan$layout$cells$parameter)
  places <- yearly_places(plan, cells[[1L]])
  rows <- yearly_rows(plan, cells, lapply(places, `[`, is.na(plan$contexts$fixed[places$index])))
  group <- rows$group
  designs <- lapply(cells, context_sites(plan, rows$context, NULL, "typical")$mate, rows = seq_along(group))
  averages <- lapply(designs, averaged_design, group, seq_len(plan$n_fixed))
  effects <- designs[[1L]]$x[, level_columns(shared_blocks(plan)), drop = FALSE] != 0
  # Occasions with the same effects, such as the seasons of one year, count once.
  years <- which(!duplicated(cbind(as.integer(group), effects)))
  mate <- function(rows, cell) lapply(averages[[match(cell, cells)]], take_rows, years)
  rates <- lapply(cells, function(cell) {
    site_functions(plan, list(cell = rep(cell, length(years)), mate = mate, interval = plan$typical), FALSE)
  })
  list(
    table = series_table(group[years], rows$occasion[years], plan), rates = rates,
    linked = correlated_rows(plan, designs)[years], averaged = !isTRUE(all.equal(designs, averages)),
    in_common = any(colSums(rowsum.default(effects + 0, group) > 0) > 1L)
  )
}

#' Where one cell has a yearly effect that is correlated with another's
#' @param designs List by cell of its `x` and `fixed` value, by row; that cell first.
#' @inheritParams yearly_partners
#' @return Logical vector by row.
#' @noRd
correlated_rows <- function(plan, designs) {
  Reduce(`|`, lapply(yearly_blocks(plan), function(block) {
    uses <- lapply(designs, function(design) rowSums(design$x[, block$columns, drop = FALSE] != 0) > 0)
    uses[[1L]] & Reduce(`|`, uses[-1L])
  }))
}

#' Give all rows of a group the same fixed effects
#' @param design List of a cell's `x`, `offset` and `fixed` value, by row.
#' @param group Factor by row.
#' @param columns Integer vector: the fixed effects.
#' @return `design`.
#' @noRd
averaged_design <- function(design, group, columns) {
  free <- is.na(design$fixed)
  average <- function(x) stats::ave(x, group, free)
  design$x[, columns] <- apply(design$x[, columns, drop = FALSE], 2L, average)
  design$offset <- average(design$offset)
  design
}
