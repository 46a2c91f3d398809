# Survival, and each cause's share of the deaths.

#' Survival and each cause's share of the deaths
#'
#' The results of [model_mortality()] in the form of Schaub and Pradel (2004): overall `survival`
#' \eqn{S}, and for each cause the share of deaths \eqn{m / (1 - S)}. The shares are of all deaths,
#' whether reported or not.
#'
#' @param fit A fit of [model_mortality()], from [fit_ml()] or [fit_mcmc()].
#' @param newdata Data frame of values at which to give them, as in [predict()][estimates]; by default
#'   those that the marked animals reach.
#' @inheritParams estimates
#' @return A data frame as from [estimates()], with the parameters `survival` and `share_<cause>`.
#'   Where no animal dies the shares are missing, and `not identifiable`.
#' @family analyses of mortality
#' @references Schaub, M. and Pradel, R. (2004) Assessing the relative importance of different sources
#'   of mortality from recoveries of marked animals. *Ecology* 85, 930-938.
#' @export
#' @examples
#' # Simulated wild boar
#' model <- model_mortality(fixed(r_hunting = 0.76, r_natural = 0), causes = c("hunting", "natural"))
#' death_shares(fit_ml(model, boar_simulated))
death_shares <- function(fit, newdata = NULL, level = 0.95, ...) {
  check_no_dots(...)
  causes <- fit_causes(fit, "death_shares")
  survival <- stats::predict(fit, newdata, "survival", level)
  plan <- fit_plan(fit)
  typical <- plan_quantity(plan, "survival", check_newdata(newdata), "typical")
  deathless <- summarise_quantity(fit, typical, method = "delta")$estimate > 1 - wall_distance
  shares <- lapply(seq_along(causes), function(k) {
    share <- interpolated(plan, function(plan) {
      share_quantity(cause_quantities(plan, causes, newdata), k, length(coefficient_names(plan)))
    })
    summary <- without_estimate(summarise_quantity(fit, share, level), deathless)
    replace(survival, c("parameter", result_columns), c(paste0("share_", causes[[k]]), summary))
  })
  stack_tables(c(list(survival), shares), result_columns)
}
