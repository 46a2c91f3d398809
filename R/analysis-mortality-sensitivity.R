# The additive share under other assumptions.

#' How the additive share depends on the timing and the recovery rate
#'
#' The data cannot say when the causes act, and seldom how many of the kills are reported. This fits the model
#' again under each assumption, and gives the [additive share][additivity] for each. Trust a conclusion that
#' holds in all the rows that you find plausible.
#'
#' @param recovery Double vector: recovery rates of the added cause to try, besides the fit's own. Each
#'   replaces that rate's formula, prior and fixed values, except where it is fixed at 0.
#' @param timing Character vector: `"in turn"`, `"together"` or both.
#' @param causes String: the added cause, by default the model's first.
#' @param fit A fit of [model_mortality()] with correlated yearly effects, from [fit_mcmc()] or [fit_ml()].
#' @inheritParams additivity
#' @return A data frame with a row for each `timing`, `recovery` (`NA` for the fit's own) and `group`: the
#'   share's `estimate`, `lower` and `upper` limits, and `verdict`. Its attribute `"reasons"` says why any row
#'   has no verdict, and printing shows that.
#' @family analyses of mortality
#' @export
#' @examples
#' # Simulated wild boar
#' model <- model_mortality(
#'   m_hunting ~ (1 | year | time), m_natural ~ (1 | year | time), p ~ time,
#'   fixed(r_hunting = 0.76, r_natural = 0),
#'   causes = c("hunting", "natural")
#' )
#' set.seed(1)
#' shares <- additivity_sensitivity(fit_mcmc(model, boar_simulated), recovery = 0.9)
#' shares
#' plot(shares)
additivity_sensitivity <- function(fit, recovery = NULL, timing = c("in turn", "together"), causes = NULL,
                                   group = NULL, level = 0.95, threads = getOption("multievent.threads", 2L),
                                   progress = interactive(), ...) {
  check_no_dots(...)
  causes <- check_share_causes(fit, causes)
  if (!is.null(recovery) && !(is.numeric(recovery) && isTRUE(all(recovery > 0 & recovery <= 1)))) {
    abort("argument", "`recovery` must be proportions above 0 and up to 1, such as 0.8 for 80%.")
  }
  if (length(timing) == 0L) check_timing(timing)
  timing <- vapply(unique(timing), check_timing, "", USE.NAMES = FALSE)
  level <- check_level(level)
  rates <- c(NA, sort(unique(as.double(recovery))))
  cases <- expand.grid(recovery = rates, timing = timing, stringsAsFactors = FALSE)
  parts <- Map(function(timing, recovery) {
    used <- timed_fit(fit, timing, causes[[1L]], threads, progress, if (!is.na(recovery)) recovery)
    share <- additive_share(fit, used, timing, causes, group, level)
    case <- paste0(timing, ", recovery ", if (is.na(recovery)) "as fitted" else recovery, ": ")
    table <- data.frame(timing, recovery, share[c("group", "estimate", "lower", "upper", "verdict")])
    list(table = table, reasons = paste0(case, share$reasons, recycle0 = TRUE))
  }, cases$timing, cases$recovery, USE.NAMES = FALSE)
  table <- stack_tables(lapply(parts, `[[`, "table"))
  reasons <- unlist(lapply(parts, `[[`, "reasons"))
  structure(table, reasons = reasons, class = c("multievent_shares", "data.frame"))
}
