# What a model can estimate, before and after fitting.

#' Which parameters can be estimated
#'
#' A model is *redundant* if different parameter values give every history the same probability. Its
#' *rank* is the number of quantities that can be estimated: that of the Jacobian of the
#' log-probabilities of the histories, found from exact gradients at an arbitrary point.
#'
#' For a model, the histories are those that the study could give, so the answer is the model's own
#' and holds for any amount of data. They are a large simulated sample; your random numbers are not
#' used. For a fit, the rank is also found for the histories observed. With sparse data it can be
#' lower, and it is the `df` of [logLik()].
#'
#' | `status` | Meaning |
#' |---|---|
#' | `identifiable` | It can be estimated separately |
#' | `not identifiable` | Other values fit as well. The `cause` is the `model`, or too few `data` |
#' | `boundary` | The data put it at 0 or 1. It counts in the rank; see [profile_interval()] |
#' | `weak` | Nearly redundant: identifiable, but other values fit almost as well |
#' | `fixed` | The model fixes it |
#'
#' In an ML fit, `inflation` is how many times larger a standard error is than if everything else
#' were known. A value is `weak` if that is above 3, and either its error on the logit (or log) scale
#' is above 1 or its 95% profile interval reaches four errors away. Trust that interval, not the error.
#'
#' In an MCMC fit the priors give every value an interval. One that is `not identifiable` owes it to
#' them and to the distributions of random effects; one is `weak` if [prior_overlap()] says so. Here,
#' each level of a random effect counts as a free parameter, except that effects by animal are 0.
#'
#' Combinations of values that are not identifiable may be: see [derived()]. Ranks are local, so they
#' do not show separate peaks of equal height.
#'
#' @param x A model, or a fit of either kind.
#' @param data For a model: histories, which give the releases, ages and covariates.
#' @param occasions For a model, in place of `data`: the number of occasions. Animals of age 0 are
#'   marked at each, in every state.
#' @param ... Not used.
#' @return A list that prints as a summary: `parameters` (their number), `model_rank`, `rank` (for a
#'   fit, that with its data) and `values`. That is a data frame with the rows of [estimates()] and
#'   their `status`, which `as.data.frame()` also gives.
#' @references Catchpole, E. A. and Morgan, B. J. T. (1997) Detecting parameter redundancy.
#'   *Biometrika* 84, 187-196.
#'
#'   Catchpole, E. A., Kgosi, P. M. and Morgan, B. J. T. (2001) On the near-singularity of models for
#'   animal recovery data. *Biometrics* 57, 720-726.
#' @export
#' @examples
#' identifiability(model_cjs(phi ~ time, p ~ time), occasions = 7)
#'
#' # Constant mortalities cannot be told from their reporting rates
#' model <- model_mortality(fixed(p = 0, where = Age < 4), causes = c("power", "other"))
#' identifiability(model, stork)
#' identifiability(fit_ml(update(model, m_power ~ time), stork))
identifiability <- function(x, data = NULL, occasions = NULL, ...) {
  check_no_dots(...)
  is_fit <- inherits(x, "multievent_fit")
  if (is_fit && !is.null(data %||% occasions)) {
    abort("argument", "A fit has its own data. `data` and `occasions` are for a model.")
  }
  plan <- if (is_fit) fit_plan(x) else design_plan(x, data, occasions)
  local_progress("Identifiability")
  space <- free_space(plan)
  own <- model_redundancy(plan, space)
  tables <- lapply(check_quantity_names(NULL, plan), function(name) {
    quantity <- plan_quantity(plan, name)
    redundant <- if (!is.null(own)) moves_along(own, quantity$gradient, space$unit) else FALSE
    status <- replace(rep.int("identifiable", length(quantity$fixed)), redundant, "not identifiable")
    verdict <- list(status = replace(status, quantity$fixed, "fixed"))
    if (is_fit) verdict <- fit_verdict(x, name, quantity, verdict$status)
    c(list(parameter = rep.int(name, length(status))), quantity$table, verdict)
  })
  rank <- if (is_fit) fit_rank(x) else rank_of(own, space)
  last <- intersect(c("estimate", "status", "cause", "inflation", "overlap"), names(tables[[1L]]))
  result <- list(
    parameters = ncol(space$unit), model_rank = max(rank_of(own, space), rank), rank = rank,
    values = stack_tables(tables, last)
  )
  structure(result, class = "multievent_identifiability")
}

#' Plan a model for a study's design, without fitting it
#' @param model A model.
#' @inheritParams identifiability
#' @return A plan.
#' @noRd
design_plan <- function(model, data, occasions) {
  if (!inherits(model, "multievent_model")) {
    abort("argument", "`x` must be a model or a fit, not an object of class `", class(model)[[1L]], "`.")
  }
  if (is.null(data) == is.null(occasions)) {
    abort("argument", "Give either the number of `occasions`, or `data` to take the design from.")
  }
  if (is.numeric(data) && length(data) == 1L) {
    abort("argument", "`data` must be histories. For a number of occasions, write `occasions = ", data, "`.")
  }
  if (is.null(data)) {
    occasions <- check_count(occasions, "occasions", min = 2L, max = max_occasions)
    data <- released_histories(rep.int(length(check_model(model)$events), occasions), model)
  }
  announce(make_plan(model, data), except = "intervals")
}

#' Judge what a fit's data say of a quantity
#' @param fit A fit of either kind.
#' @param name String: the quantity's.
#' @param quantity A quantity.
#' @param structural Character vector: its rows' status before fitting.
#' @return List of columns: `estimate`, `status`, `cause`, and `inflation` or `overlap`.
#' @noRd
fit_verdict <- function(fit, name, quantity, structural) {
  judged <- judge_quantity(fit, quantity)
  summary <- summarise_quantity(fit, quantity, method = "delta", judged = judged)
  weakness <- measure_weakness(fit, name, quantity, judged)
  status <- replace(summary$status, summary$status == "estimated", "identifiable")
  status[which(weakness$weak & status == "identifiable")] <- "weak"
  status[structural == "not identifiable"] <- "not identifiable"
  cause <- ifelse(status != "not identifiable", NA_character_, ifelse(structural == status, "model", "data"))
  c(list(estimate = summary$estimate, status = status, cause = cause), weakness[-1L])
}
