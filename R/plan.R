# The plan: a model and its data as the plain vectors that the engine reads (see src/plan.h),
# with what R needs to name the results. Fields that C reads count from 0.

#' @param model A model.
#' @param data Histories.
#' @return List. For C: `structure`, `histories`, `contexts`, `features`, `design`. For R: `model`,
#'   `layout`, `study` (see `new_study()`), `predictors` (see `build_predictor()`), `effects` (see
#'   `collect_effects()`), `rules`, `coefficients` (names; fixed effects first) and `n_fixed`.
#' @noRd
make_plan <- function(model, data) {
  remembered("plans", list(model, data), 1L, function() build_plan(check_model(model), check_histories(data)))
}

#' @inheritParams make_plan
#' @return As `make_plan()`.
#' @noRd
build_plan <- function(model, data) {
  layout <- model_layout(model)
  study <- new_study(model, layout, data)
  predictors <- Map(
    read_predictor, model$formulas, layout$terms, MoreArgs = list(study = study, layout = layout)
  )
  rules <- lapply(c(model$fixed, sampling_rules(model, data)), read_rule, study = study, layout = layout)
  variables <- unlist(lapply(c(predictors, rules), `[[`, "variables"), recursive = FALSE, use.names = FALSE)
  plan <- list(model = model, layout = layout, study = study, structure = layout$structure, rules = rules)
  plan$histories <- pool_histories(study, model, variables)
  plan$contexts <- find_contexts(plan, variables)
  plan$contexts$fixed <- fixed_values(plan)
  plan$contexts$exposure <- call_engine(C_exposure, plan, list(state_of = layout$state_of - 1L))
  check_rules_used(plan)
  predictors <- lapply(predictors, build_predictor, plan = plan)
  check_limit(sum(vapply(predictors, most_coefficients, 0L)), "coefficients")
  add_design(plan, lapply(predictors, drop_aliased, plan = plan))
}
