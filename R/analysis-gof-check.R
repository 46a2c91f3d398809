# The one entry to the checks of fit.

#' Check whether a model fits
#'
#' Tests the assumptions of a capture-recapture model, shows where they fail, and estimates the
#' overdispersion c-hat. Check the most general model that you will consider.
#'
#' | `method` | What it tests | Default for |
#' |---|---|---|
#' | `"ucare"` | The model in which everything varies by time, state and group | Histories |
#' | `"recovery"` | Dead recoveries, with survival and reporting by time | Histories with deaths |
#' | `"bootstrap"` | The fitted model, whatever it is | [fit_ml()] |
#' | `"predictive"` | The same, by posterior predictive simulation | [fit_mcmc()] |
#'
#' The first two use only the data of a fit, and say nothing of its formulas.
#'
#' # U-CARE tests
#'
#' The package R2ucare computes these, for each group. With one live event they are 3.SR, 3.Sm, 2.CT and
#' 2.CL; with several, 3G.SR, 3G.Sm, WBWA, M.ITEC and M.LTEC. c-hat is their sum over its degrees of
#' freedom. The signed statistic `z` of 3.SR is positive for transience; that of 2.CT is negative for
#' trap-happiness and positive for trap-shyness. Its two-sided p-value is `p_z`. Unequal detection looks
#' like transience with trap-happiness. See [formulas] for models of transience and of trap dependence.
#'
#' Removed animals are not counted as released. Dead recoveries are ignored, and occasions that a group
#' was not sampled at are dropped. The multistate tests take each event for a state: if one stands for
#' "unknown", use `pool_events = TRUE`, as a fit with uncertain states does by itself. A test that R2ucare
#' cannot compute is left out, and the result says so.
#'
#' M.ITEC and M.LTEC come from R2ucare's numerical search, which can take a minute. Its random starts have
#' a seed of their own here, so results repeat; other seeds give slightly different statistics.
#'
#' Two figures differ from R2ucare's when data are sparse, because a component with an empty margin
#' compares nothing. Here it adds no degree of freedom to 3G.SR, and does not dilute `z`.
#'
#' # Recoveries
#'
#' As in Schaub and Lebreton (2004), live encounters are ignored and causes of death are pooled. The model
#' S(t) r(t) is fitted to each group and age class at marking, and Pearson's statistic compares the
#' observed and expected m-arrays. Each row is pooled from its end until every cell expects 2 animals.
#' This model has no effect of age, so animals marked as young seldom fit it: fit a model with age, and
#' check that by the bootstrap.
#'
#' # Bootstrap and posterior predictive check
#'
#' Both simulate the study's own animals, as [simulate()][simulate.multievent_fit] does. The bootstrap
#' refits the model to each data set; the predictive check measures the real and a simulated data set
#' against each of `replicates` draws. Every discrepancy compares what became of each release with its exact
#' chances, given the animal's covariates and past (see [m_array()]):
#'
#' | Discrepancy | Meaning |
#' |---|---|
#' | m-array | Pearson's statistic, with new and old animals apart and sparse cells pooled |
#' | first encounters | The same for first events, or for first dates in [model_pradel()] |
#' | transience | Positive if new animals vanish more often than others; two-sided |
#' | trap dependence | Negative if a capture makes the next one likelier; two-sided |
#' | unequal detection | Positive if animals often seen in the past are seen more in the future |
#' | overall | All of these together. Read this p-value first |
#'
#' A discrepancy that the model or data cannot show is left out. For [model_seniority()], past and future
#' change places. With dead recoveries alone, "trap dependence" and "unequal detection" stand for an effect
#' of the time since marking.
#'
#' c-hat is the observed Pearson statistics over their simulated mean. A predictive check
#' is cautious: its p-values lean towards 0.5, and its c-hat towards 1. It takes each draw's random
#' effects as given. Covariates that vary by animal and occasion must be known after a death or removal too.
#'
#' Failed refits are counted and left out, with a warning if they pass 5%. Use [set.seed()] to repeat a
#' check, and see [parallel] to run it on several cores.
#'
#' @param x Histories, or a fit. For the methods, a result of `goodness_of_fit()`.
#' @param method String: see the table.
#' @inheritParams m_array
#' @param ages Numeric vector: the ages at which a new age class starts, as in [m_array()]. The U-CARE
#'   tests have no age classes.
#' @param pool_events Flag, for the U-CARE tests: count all live events as one?
#' @param replicates Integer: the number of simulated data sets. No p-value can be below
#'   `1 / (replicates + 1)`.
#' @param progress Flag: report the progress of simulations and of the U-CARE tests?
#' @return A list of class `multievent_gof`, with the `method`, a data frame of `tests`, `c_hat` and
#'   `notes`. The U-CARE tests add their `components` by occasion, and the other methods their `m_array`.
#'   Simulations add the `replicates` of each discrepancy, and the messages of the `failures`.
#'
#'   `plot()` shows where the misfit lies: the U-CARE components by occasion, or the residuals of the
#'   m-array and each discrepancy among its replicates.
#' @seealso [adjust_c_hat()], [m_array()], [residuals()][residuals.multievent_fit]
#' @references Gimenez, O., Lebreton, J.-D., Choquet, R. and Pradel, R. (2018) R2ucare: an R package to
#'   perform goodness-of-fit tests for capture-recapture models. *Methods in Ecology and Evolution* 9,
#'   1749-1754.
#'
#'   Schaub, M. and Lebreton, J.-D. (2004) Testing the additive versus the compensatory hypothesis of
#'   mortality from ring recovery data using a random effects model. *Animal Biodiversity and
#'   Conservation* 27, 73-85.
#' @export
#' @examples
#' goodness_of_fit(stork)
#'
#' if (requireNamespace("R2ucare", quietly = TRUE)) {
#'   dippers <- example_histories("dipper")
#'   print(goodness_of_fit(dippers, by = "sex"))
#'
#'   set.seed(1)
#'   check <- goodness_of_fit(fit_ml(model_cjs(), dippers), replicates = 99)
#'   print(check)
#'   plot(check)
#' }
goodness_of_fit <- function(x, method = NULL, by = NULL, ages = NULL, dead = NULL, pool_events = FALSE,
                            replicates = 499, progress = interactive()) {
  replicates_given <- !missing(replicates)
  is_fit <- is_fit_to_check(x, dead)
  pool_events <- check_flag(pool_events, "pool_events")
  replicates <- check_count(replicates, "replicates", min = 2L)
  method <- check_method(method, x, dead)
  if (pool_events && method != "ucare") abort("argument", "`pool_events` is for `method = \"ucare\"`.")
  if (length(ages) > 0L && method == "ucare") abort("argument", "The U-CARE tests have no `ages`. Use `by`.")
  if (method %in% c("bootstrap", "predictive")) {
    return(simulation_check(x, by, ages, replicates, progress))
  }
  if (replicates_given) warn("argument", "`replicates` is for the bootstrap and the predictive check.")
  if (is_fit) {
    model <- fit_model(x)
    roles <- model_layout(model)
    x <- fit_data(x)
    by <- by %||% default_groups(x, model)
    dead <- intersect(data_event_labels(model, x)[roles$terminal], x$event_labels[-1L])
    pool_events <- pool_events || any((roles$state_of == 0L & !roles$terminal)[-1L])
  }
  check_whole_animals(x)
  sample <- data_sample(x, by, ages, dead)
  if (method == "recovery") check_fates_unknown(x, sample$dead)
  if (method == "ucare") ucare_check(sample, pool_events, progress) else recovery_check(sample)
}

#' Choose the method of a check, or refuse one that does not suit
#' @inheritParams goodness_of_fit
#' @return String: a method that suits `x`.
#' @noRd
check_method <- function(method, x, dead) {
  simulation <- if (is_mcmc(x)) "predictive" else if (inherits(x, "multievent_fit")) "bootstrap"
  if (is.null(method)) {
    return(simulation %||% if (any(dead_events(x, dead))) "recovery" else "ucare")
  }
  makers <- c(bootstrap = "fit_ml()", predictive = "fit_mcmc()")
  method <- check_choice(method, "method", c("ucare", "recovery", names(makers)))
  if (method %in% setdiff(names(makers), simulation)) {
    abort("argument", "`method = \"", method, "\"` needs a fit from ", makers[[method]], ".")
  }
  method
}

#' Make the result of a check of fit
#' @param method String.
#' @param tests Data frame.
#' @param c_hat Number.
#' @param notes Character vector.
#' @param ... Further named fields.
#' @return A result of `goodness_of_fit()`.
#' @noRd
new_check <- function(method, tests, c_hat, notes, ...) {
  fields <- list(method = method, tests = tests, c_hat = c_hat, notes = as.character(notes), ...)
  structure(fields, class = "multievent_gof")
}

#' The upper tail of the chi-squared distribution
#' @param statistic,df Double vectors.
#' @return Double vector, `NA` where there are no degrees of freedom.
#' @noRd
chi_square_p <- function(statistic, df) ifelse(df > 0, stats::pchisq(statistic, df, lower.tail = FALSE), NA)

#' Add the totals of independent chi-square tests, by group and over all
#' @param tests Data frame of `group`, `test`, `statistic`, `df` and `z`.
#' @inheritParams new_check
#' @return A result of `goodness_of_fit()`, whose last test is the total.
#' @noRd
chi_square_check <- function(method, tests, notes, ...) {
  total <- function(rows, group) {
    data.frame(group = group, test = "overall", statistic = sum(rows$statistic), df = sum(rows$df), z = NA)
  }
  groups <- lapply(split(tests, factor(tests$group, unique(tests$group))), function(rows) {
    rbind(rows, if (nrow(rows) > 1L) total(rows, rows$group[[1L]]))
  })
  table <- do.call(rbind, c(unname(groups), if (length(groups) > 1L) list(total(tests, "all"))))
  table$p_value <- chi_square_p(table$statistic, table$df)
  table$p_z <- 2 * stats::pnorm(-abs(table$z))
  table <- table[c("group", "test", "statistic", "df", "p_value", "z", "p_z")]
  new_check(method, `rownames<-`(table, NULL), sum(tests$statistic) / sum(tests$df), notes, ...)
}
