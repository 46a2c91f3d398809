# What a plan's likelihood integrates out. A plan's `integrals` is a list, which its fit keeps:
# - `animals`: `TRUE` if effects of animals go by quadrature (src/mixture.h). Otherwise each has coefficients;
# - `levels`: `TRUE` if the shared levels of random effects go by Laplace's method (src/laplace.h);
# - `covariates`: the form of each covariate whose missing values are summed out, by name;
# - `spacing`: that of the quadrature's lattice, for each normal covariate and each effect of an animal.

# The most effects of one animal that each kind of fit integrates out, and the most levels for Laplace's
# method, apart from those of one group that animals belong to.
most_own_effects <- c(ml = 3L, mcmc = 2L)
most_crossed_levels <- 400L

# Levels with more animals than this, on average, are left to Laplace's method.
largest_family <- 10

#' The plan for a fit
#' @param missing String: the fit's argument.
#' @param kind String: "ml" or "mcmc".
#' @inheritParams make_plan
#' @return A plan.
#' @noRd
fitting_plan <- function(model, data, missing, kind) {
  check_model(model)
  checked <- check_histories(data)
  check_design(model, checked)
  forms <- if (missing == "integrate" || !is.null(model[["densities"]])) {
    missing_forms(model, checked, missing)
  }
  integrals <- if (length(forms) > 0L) list(covariates = forms) else list()
  if (length(layout_effects(model_layout(model))) == 0L) {
    return(make_plan(model, data, integrals))
  }
  plan <- make_plan(model, data, c(integrals, list(animals = TRUE), if (kind == "ml") list(levels = TRUE)))
  fault <- integration_fault(plan, most_own_effects[[kind]])
  # Sampling the effects of marked animals says nothing of the others.
  needed <- has_census(model) && length(own_blocks(plan)) > 0L
  if (!is.null(fault) && (kind == "ml" || needed)) abort("limit", fault, if (!needed) " Use fit_mcmc().")
  if (is.null(fault)) plan else make_plan(model, data, integrals)
}

#' @param plan A plan.
#' @param most Integer: the most effects of one animal.
#' @return String: why its effects cannot be integrated out; or `NULL`.
#' @noRd
integration_fault <- function(plan, most) {
  own <- own_blocks(plan)
  walled <- Filter(function(one) has_walls(one$link), plan$predictors[unlist(lapply(own, `[[`, "members"))])
  n_crossed <- length(level_columns(shared_blocks(plan))) - (plan$laplace$n_apart %||% 0L)
  if (length(level_columns(own)) > most) {
    paste0(
      "Each animal has ", length(level_columns(own)), " random effects, and this fit can integrate over ",
      most, " at most."
    )
  } else if (length(walled) > 0L) {
    paste0(
      "Under the ", walled[[1L]]$link, " link, the normal effects in `", format_formula(walled[[1L]]$spec),
      "` take some animals outside the range of a probability, so they cannot be integrated out."
    )
  } else if (has_shared_levels(plan) && n_crossed > most_crossed_levels) {
    paste0(
      "The random effects have ", format_count(n_crossed), " levels that animals meet together, and ",
      "fit_ml() can integrate over ", most_crossed_levels, " at most."
    )
  }
}

#' @inheritParams integration_fault
#' @return Its `integrals`.
#' @noRd
plan_integrals <- function(plan) plan$integrals

#' @inheritParams integration_fault
#' @return Flag: does its likelihood integrate out shared levels of random effects?
#' @noRd
has_shared_levels <- function(plan) !is.null(plan$laplace)

#' @param plan The plan so far, with its design.
#' @return `plan`, with every `spacing`, and with the engine's `laplace` if it needs that.
#' @noRd
add_integrals <- function(plan) {
  if (isTRUE(plan$integrals$levels) && length(shared_blocks(plan)) > 0L) plan$laplace <- plan_laplace(plan)
  own <- own_names(plan)
  first <- `names<-`(rep.int(if (length(own) == 1L) 0.7 else 1, length(own)), own)
  spacing <- c(plan$integrals$spacing, first, unlist(lapply(plan$covariates, `[[`, "spacing")))
  if (length(spacing) > 0L) plan$integrals$spacing <- spacing[!duplicated.default(names(spacing))]
  plan
}

#' Choose how to integrate out the shared levels
#'
#' The largest group that animals belong to goes first, and is `apart` (see src/laplace.h). If its levels hold
#' too few animals for Laplace's method, they are *families*, and go by quadrature where they can.
#' @inheritParams add_integrals
#' @return The engine's `laplace`, with the number `n_apart`. For families it has the `family` of each record,
#'   the `names` of their effects, and the places `at` which their parameters stand.
#' @noRd
plan_laplace <- function(plan) {
  blocks <- shared_blocks(plan)
  apart <- vapply(blocks, function(block) {
    symbols <- group_symbols(block)
    length(block$columns) *
      all(symbol_levels(symbols, plan$study$data) == "animal", !symbols %in% names(plan$covariates))
  }, 0)
  blocks <- blocks[order(seq_along(blocks) != which.max(apart))]
  laplace <- list(blocks = lapply(blocks, block_places), first_apart = max(apart) > 0, n_apart = max(apart))
  first <- blocks[[1L]]
  freq <- plan$study$data$freq
  size <- if (laplace$first_apart) sum(freq) / length(first$levels) else Inf
  small <- size <= largest_family && ncol(first$columns) <= 2L
  if (small && !has_unknowns(plan) && all(freq == round(freq))) {
    group <- plan$predictors[[first$members[[1L]]]]$variables[[paste("|", first$group)]]
    return(c(laplace, list(family = group$value, names = level_names(first, ""), at = first$at)))
  }
  if (size < largest_family / 2 && is.null(plan$laplace)) {
    warn(
      "approximation", "The levels of `", first$group, "` hold about ", signif(size, 2L), " animals each, ",
      "and this model needs Laplace's approximation for them. With so few, it makes their standard ",
      "deviation too small. fit_mcmc() has no such fault."
    )
  }
  laplace
}

#' @param block One of the plan's `effects`.
#' @return List: the block as src/blocks.h has it.
#' @noRd
block_places <- function(block) {
  list(
    n_members = ncol(block$columns), n_levels = nrow(block$columns), factor_at = block$at[[1L]] - 1L,
    effects_at = block$columns[1L, ] - 1L, alike = FALSE
  )
}

#' The shared levels of random effects at their mode, and how sure that is
#' @param points Double matrix of coefficients by points.
#' @inheritParams plan_loglik
#' @return List of the `points`, with those levels, or `NaN` first if there is no mode; and at the first, the
#'   levels' `errors`: a matrix `root` of coefficients by colours (see src/laplace.h), and the levels that
#'   are `apart`, by members.
#' @noRd
plan_level_modes <- function(plan, points, threads = 1L) {
  found <- call_engine(C_level_modes, plan, engine_args(threads, coefficients = points))
  first <- plan$laplace$blocks[[1L]]
  apart <- if (plan$laplace$first_apart) outer(seq_len(first$n_levels), first$effects_at, `+`)
  list(points = found$points, errors = list(root = found$moves, apart = apart))
}
