# Bayesian fits. The chains hold what users see, and the attribute `fit` the fields of infer-fit.R.

#' Fit a model by MCMC
#'
#' Samples the posterior with the no-U-turn sampler, in C. Hidden states are summed out of the
#' likelihood, which makes the chains quick; [sample_states()] draws them afterwards, exactly.
#'
#' Chains start apart. During warm-up they tune their step sizes, a shared metric, and how far each
#' random effect is centred. Hidden classes are put in order in each draw. [Effects of
#' animals][random-effects] are integrated out too, and drawn afterwards.
#'
#' # When the chains go wrong
#'
#' The fit looks for divergent transitions, an R-hat above 1.01, fewer than 100 effective draws a chain, and
#' coefficients that the data leave free over the whole range of a probability. Every sampled variable is
#' checked, by the R-hat and the effective sizes of the posterior package.
#'
#' The sampler then corrects what it can. After divergences it runs again with smaller steps, and after slow
#' mixing with longer chains, which it thins to the same number of draws. It makes at most four further runs,
#' with about 15 times the work of the first in all, and the printed fit says so. It never changes a
#' `target_accept`, `max_depth` or `draws` that you gave. If a fault remains, a warning of class
#' `multievent_warning_convergence` says what to try.
#'
#' # When the priors matter
#'
#' Chains can mix well on a posterior that owes more to a prior than to the data. So every fit checks its
#' priors, as [prior_influence()] does. One that the data contradict gives a warning of class
#' `multievent_warning_prior`, and one that drives a result is named when the fit is printed.
#'
#' @inheritParams fit_ml
#' @param priors Named list of [priors]; those left out take their defaults.
#' @param chains Integer: the number of chains.
#' @param warmup,draws Integers: the iterations of each chain that tune it, and that are kept.
#' @param target_accept Number below 1: the acceptance rate that the step size is tuned to. Raise it
#'   to take smaller steps and avoid divergences.
#' @param max_depth Integer: an iteration takes fewer than `2^max_depth` steps.
#' @param prior_only Flag: leave the likelihood out, to see what the priors imply. The data then only
#'   decide which parameters there are.
#' @param animal_draws Flag: keep the draws of each animal's own effects, which take 32 kB an animal at the
#'   default settings. Without them all results still work, and [ranef()] draws them anew.
#' @return A fit of class `multievent_mcmc`, which is also a coda [mcmc.list][coda::mcmc.list]: coda,
#'   posterior and bayesplot take it as it is. Its columns are the coefficients on the scale of the
#'   link (`phi[(Intercept)]`), the random effects (`re_time[phi,1983]`), and their standard
#'   deviations and correlations (`sd_time[phi]`, `cor_time[phi,p]`). [estimates()], `predict()` and
#'   `simulate()` work as for an ML fit; see also [mcmc-methods].
#' @export
#' @examples
#' # Correlated yearly effects on two causes of death, in simulated wild boar
#' model <- model_mortality(
#'   m_hunting ~ (1 | year | time), m_natural ~ (1 | year | time), p ~ time, fixed(r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' set.seed(1)
#' fit <- fit_mcmc(model, boar_simulated, priors = list(
#'   r_hunting = prior_beta(380, 120), year = prior_inv_wishart(3, diag(2, 2))
#' ))
#' fit
#' plot(fit, c("m_hunting", "m_natural"))
fit_mcmc <- function(model, data, priors = list(), chains = 4, warmup = 1000, draws = 1000,
                     threads = getOption("multievent.threads", 2L), target_accept = 0.9, max_depth = 10,
                     prior_only = FALSE, progress = interactive(), ...,
                     missing = c("refuse", "drop", "integrate"), animal_draws = TRUE, seed = NULL) {
  check_no_dots(...)
  settings <- list(
    priors = priors %||% list(), chains = check_count(chains, "chains", max = 1000L),
    warmup = check_count(warmup, "warmup", min = 20L), draws = check_count(draws, "draws", min = 4L),
    target_accept = check_number(target_accept, "target_accept", 0, 1),
    max_depth = check_count(max_depth, "max_depth", max = 15L),
    prior_only = check_flag(prior_only, "prior_only"),
    missing = check_choice(missing, "missing", missing_choices),
    animal_draws = check_flag(animal_draws, "animal_draws"), thin = 1L,
    free = setdiff(adjustable_settings, names(match.call()))
  )
  threads <- check_threads(threads)
  progress <- check_flag(progress, "progress")
  given <- c(list(model = model), fitted_animals(model, data, settings$missing))
  local_seed(seed)
  plan <- prior_plan(model, given$data, settings$priors, settings$missing)
  if (length(coefficient_names(plan)) == 0L) {
    abort("formula", "Every parameter is fixed, so there is nothing to sample.")
  }
  n_kept <- if (settings$animal_draws && length(own_blocks(plan)) > 0L) length(own_effect_table(plan)$name)
  n_draws <- settings$chains * as.double(c(max(warmup, draws), draws))
  check_limit(sum(n_draws * c(length(coefficient_names(plan)), n_kept %||% 0)), "draws")
  chosen <- assign_priors(announce(plan), settings$priors)
  judge <- function(run, settings, coarse) {
    fields <- c(given, list(settings = settings, sampler = run$stats, step = run$step))
    fit <- new_mcmc_fit(target_plan(run$target), to_coefficients(run$draws, plan, chosen), fields)
    influence <- if (!settings$prior_only) measure_influence(fit)
    attr(fit, "fit")$influence <- influence
    faults <- measure_faults(fit, influence, threads)
    attr(fit, "fit")$problems <- c(describe_faults(faults, settings), if (coarse) quadrature_text)
    `attr<-`(fit, "faults", faults)
  }
  run <- new_run(new_target(plan, chosen, settings$prior_only), settings)
  fit <- sample_until_sound(run, settings, judge, threads, progress)
  if (!is.null(n_kept)) fit <- with_animal_draws(fit, threads)
  warn_of_draws(fit)
}

#' Warn of what is wrong with a new fit's draws and priors
#' @inheritParams all_draws
#' @return `fit`.
#' @noRd
warn_of_draws <- function(fit) {
  if (length(mcmc_problems(fit)) > 0L) {
    lines <- c("These draws may mislead.", mcmc_problems(fit), retry_note(fit_fields(fit)$settings))
    warn("convergence", paste(lines, collapse = "\n* "))
  }
  conflicts <- influence_notes(fit_fields(fit)[["influence"]], "contradicts")
  if (length(conflicts) > 0L) warn("prior", paste(conflicts, collapse = "\n"))
  fit
}

#' @param draws Double matrix from `to_coefficients()`.
#' @param fields List: the fit's `model`, `data`, `settings`, `sampler` and `step`.
#' @inheritParams spread_names
#' @return An MCMC fit, whose problems have not been looked for.
#' @noRd
new_mcmc_fit <- function(plan, draws, fields) {
  point <- points_of_draws(plan, draws[fields$settings$draws, , drop = FALSE])[, 1L]
  if (!fields$settings$prior_only) check_no_underflow(plan, point)
  fields <- c(fields, plan_record(plan), list(point = point, loglik = plan_loglik(plan, point)$loglik))
  fields$n_sampled <- length(sampled_columns(plan))
  if (!is.null(fields$rescaled)) {
    fields$points <- draws[, rescaled_columns(plan), drop = FALSE]
    draws <- t.default(unit_coefficients(plan, t.default(draws)))
  }
  fit <- structure(
    as_chains(draws[, sampled_columns(plan), drop = FALSE], fields$settings),
    class = c("multievent_mcmc", "multievent_fit", "mcmc.list"),
    fit = c(list(version = format_versions[["fit"]]), fields, list(problems = character()))
  )
  fit_plan(fit, made = plan)
  fit
}

#' Draw each animal's own effects, given its history and each draw of the rest
#' @param points Double matrix of coefficients by draws.
#' @param threads Integer.
#' @inheritParams all_draws
#' @return Double matrix of draws by the rows of `own_effect_table()`; for `with_animal_draws()`, the fit with
#'   those as further variables.
#' @noRd
draw_animal_effects <- function(fit, points, threads = 1L) {
  draw_own_effects(fit_plan(fit), points, threads, fit_fields(fit)$settings$prior_only)
}

with_animal_draws <- function(fit, threads) {
  points <- points_of_draws(fit_plan(fit), plan_draws(fit))
  chains <- unclass(fit)
  for (k in seq_along(chains)) {
    rows <- (k - 1L) * nrow(chains[[k]]) + seq_len(nrow(chains[[k]]))
    effects <- draw_animal_effects(fit, points[, rows, drop = FALSE], threads)
    chains[[k]] <- structure(cbind(chains[[k]], effects), mcpar = attr(chains[[k]], "mcpar"), class = "mcmc")
  }
  `class<-`(chains, class(fit))
}

#' @param draws Double matrix of draws, chain after chain, by variables.
#' @param settings List with `chains`, `warmup` and `draws`.
#' @return List of coda `mcmc` objects.
#' @noRd
as_chains <- function(draws, settings) {
  lapply(seq_len(settings$chains) - 1L, function(k) {
    coda::mcmc(
      draws[k * settings$draws + seq_len(settings$draws), , drop = FALSE],
      start = settings$warmup + 1L, thin = settings$thin %||% 1L
    )
  })
}

#' @param fit An object of class `multievent_mcmc`.
#' @return Flag: do its chains agree with each other and with its settings?
#' @noRd
is_sound_mcmc <- function(fit) {
  fields <- attr(fit, "fit")
  chains <- unclass(fit)
  sound <- function(chain) {
    all(
      is.double(chain), is.matrix(chain), identical(dim(chain), dim(chains[[1L]])),
      identical(colnames(chain), colnames(chains[[1L]])), !anyNA(chain)
    )
  }
  all(
    length(chains) > 0L, vapply(chains, sound, NA), is.list(fields$settings), is.character(fields$problems),
    is.matrix(fields$sampler),
    length(fields$rescaled) == 0L || identical(nrow(fields$points), length(chains) * nrow(chains[[1L]]))
  )
}

#' @param fit An MCMC fit.
#' @param columns Names or numbers of its variables; by default all.
#' @return Double matrix of draws, chain after chain, by those.
#' @noRd
all_draws <- function(fit, columns = TRUE) {
  fit_fields(fit, "mcmc")
  do.call(rbind, lapply(unclass(fit), function(chain) .subset(chain, TRUE, columns, drop = FALSE)))
}

#' The draws of the plan's coefficients
#'
#' Rescaled rates are on the typical interval, but the parameters of distributions are as users see them.
#' @inheritParams all_draws
#' @return Double matrix of draws by coefficients.
#' @noRd
plan_draws <- function(fit) {
  plan <- fit_plan(fit)
  names <- coefficient_names(plan)
  sampled <- sampled_columns(plan)
  draws <- matrix(0, length(fit) * nrow(fit[[1L]]), length(names), dimnames = list(NULL, names))
  draws[, sampled] <- all_draws(fit, seq_along(sampled))
  points <- fit_fields(fit)[["points"]]
  if (!is.null(points)) draws[, rescaled_columns(plan)] <- points
  draws
}
