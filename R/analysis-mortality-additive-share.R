# The additive share: how much of an extra kill comes off survival.
#
# Over the years, all deaths are regressed on the kill: as probabilities if the causes act in turn, and as
# hazards if they act together. That is done for each draw of the yearly rates, and gives a *line*: a list, by
# draw, of the mean `kill` and the mean of all `deaths` on that scale, their `slope`, and the slope that an
# `additive` kill would have.

# With fewer years than this, the slope of a line has no finite variance.
least_share_years <- 5L

#' The cause whose share is wanted, and then all the others
#' @inheritParams additivity
#' @return Character vector.
#' @noRd
check_share_causes <- function(fit, causes) {
  known <- rival_causes(fit)
  causes <- causes %||% known
  if (!is_label_set(causes, max(length(causes), 1L)) || !all(causes %in% known)) {
    abort("argument", "`causes` must name the added cause, one of ", listed(known), ".")
  }
  if (!length(causes) %in% c(1L, length(known))) {
    warn(
      "argument", "The share is of all survival, so it takes in ", listed(setdiff(known, causes)),
      " too. Name only the added cause."
    )
  }
  causes <- union(causes, known)
  names <- paste0("m_", causes)
  if (!any(names[-1L] %in% yearly_partners(fit_plan(fit), names[[1L]]))) {
    abort(
      "formula", "The share needs correlated yearly effects on the causes, as in ",
      listed(paste(names, "~ (1 | year | time)")), "."
    )
  }
  causes
}

#' The additive share of each group
#' @param fit,used Fits: the user's, and that from `timed_fit()`.
#' @param causes Character vector from `check_share_causes()`.
#' @inheritParams additivity
#' @return The result of `additivity()`.
#' @noRd
additive_share <- function(fit, used, timing, causes, group, level) {
  years <- yearly_departures(fit_plan(used), paste0("m_", causes))
  groups <- check_groups(list(years$table), group)
  rows <- split(seq_along(years$table$group), factor(years$table$group, groups))
  fates <- yearly_fates(years$rates, fit_points(used), timing)
  lines <- lapply(rows, function(i) with_seed(1L, kill_line(lapply(fates, take_rows, i), timing)))
  draws <- do.call(cbind, lapply(lines, function(line) line$slope / line$additive))
  share <- median_and_limits(t.default(draws), level)
  reasons <- share_reasons(used, years, rows, is.na(share$estimate))
  verdict <- unlist(Map(share_verdict, share$lower, share$upper))
  verdict[lengths(reasons) > 0L] <- "no verdict"
  reasons <- unlist(unname(reasons))
  result <- c(list(group = groups), share, list(
    width = share$upper - share$lower, p_compensation = unname(colMeans(draws < 1)),
    p_depensation = unname(colMeans(draws > 1)), verdict = verdict, reasons = reasons[!duplicated(reasons)],
    notes = share_notes(fit, years, causes), draws = draws, lines = lines,
    yearly = yearly_table(years$table, fates, unlist(rows), level), reported = reported_deaths(fit, causes),
    years = length(unique(years$table$time)), causes = causes, measure = "share", timing = timing,
    level = level
  ))
  structure(result, class = c("multievent_share", "multievent_additivity"))
}

#' The chances of being killed and of surviving
#' @param rates List of quantities: the mortalities of `timed_model()`, the kill first.
#' @param points Double matrix of coefficients by draws.
#' @inheritParams additivity
#' @return List of `kill` and `survival`: double matrices of years by draws.
#' @noRd
yearly_fates <- function(rates, points, timing) {
  values <- lapply(rates, function(rate) rate$value(points))
  kill <- values[[1L]]
  others <- Reduce(`+`, values[-1L])
  survival <- if (timing == "in turn") (1 - kill) * (1 - others) else 1 - kill - others
  list(kill = kill, survival = pmax(survival, .Machine$double.eps))
}

#' Regress all deaths on the kill, in each draw
#'
#' The years are a sample, so even exact yearly rates leave the line in doubt. Each draw adds that doubt, by
#' giving each year a random error of the size of its own left-out residual (the covariance known as HC3). One
#' size for all would not do: the scatter changes with the kill, and is often widest where it matters most.
#' @param fates List from `yearly_fates()`, for one group.
#' @inheritParams additivity
#' @return A line, which is missing if the years are too few or the kill does not vary.
#' @noRd
kill_line <- function(fates, timing) {
  in_turn <- timing == "in turn"
  deaths <- if (in_turn) 1 - fates$survival else -log(fates$survival)
  kill <- if (in_turn) fates$kill else fates$kill / expm1_ratio(-deaths)
  n <- nrow(kill)
  n_draws <- ncol(kill)
  by_year <- function(by_draw) rep(by_draw, each = n)
  x <- kill - by_year(colMeans(kill))
  y <- deaths - by_year(colMeans(deaths))
  spread <- colSums(x^2)
  if (n < least_share_years || stats::median(spread / colSums(kill^2)) < 1e-12) spread[] <- NA
  slope <- colSums(x * y) / spread
  leverage <- 1 / n + x^2 / by_year(spread)
  residuals <- (y - x * by_year(slope)) / pmax(1 - leverage, 1e-8)
  df <- max(n - 2L, 1L)
  errors <- residuals * stats::rnorm(n * n_draws) * by_year(sqrt(df / stats::rchisq(n_draws, df)))
  list(
    kill = colMeans(kill), deaths = colMeans(deaths + errors), slope = slope + colSums(x * errors) / spread,
    additive = if (in_turn) colMeans(fates$survival / (1 - kill)) else rep.int(1, n_draws)
  )
}

#' Summarise draws whose tails may be too heavy for a mean
#' @param draws Double matrix of results by draws.
#' @inheritParams additivity
#' @return List of `estimate`, `lower` and `upper`.
#' @noRd
median_and_limits <- function(draws, level) {
  chances <- c(estimate = 0.5, lower = (1 - level) / 2, upper = (1 + level) / 2)
  table <- apply(unname(draws), 1L, stats::quantile, chances, na.rm = TRUE, names = FALSE)
  lapply(`names<-`(1:3, names(chances)), function(k) table[k, ])
}

#' The yearly values that the lines run through
#' @param table List: that of a series.
#' @param fates List from `yearly_fates()`.
#' @param rows Integer vector: those to keep.
#' @inheritParams additivity
#' @return Data frame of `group`, `time`, and `kill` and `survival` with their limits.
#' @noRd
yearly_table <- function(table, fates, rows, level) {
  values <- Map(function(draws, name) {
    `names<-`(median_and_limits(take_rows(draws, rows), level), paste0(name, c("", "_lower", "_upper")))
  }, fates, names(fates))
  new_frame(c(lapply(table[c("group", "time")], `[`, rows), values$kill, values$survival))
}

#' What an interval of the share rules out
#' @param lower,upper Numbers.
#' @return String.
#' @noRd
share_verdict <- function(lower, upper) {
  holds <- c(
    "no verdict" = is.na(lower), depensation = lower > 1, overcompensation = upper < 0,
    "partial compensation" = lower > 0 & upper < 1, "full compensation ruled out" = lower > 0,
    "additivity ruled out" = upper < 1, "nothing ruled out" = TRUE
  )
  names(which(holds))[[1L]]
}

#' Why a group has no verdict
#' @param years List from `yearly_departures()`.
#' @param rows List by group of its rows there.
#' @param absent Logical vector by group: is its share missing?
#' @inheritParams additive_share
#' @return List by group of character vectors, named `convergence`, `prior` or `data`.
#' @noRd
share_reasons <- function(used, years, rows, absent) {
  open <- rep_len(is_left_to_prior(used, years$rates[[1L]]$gradient), length(years$table$group))
  Map(function(i, group, absent) {
    c(sampling_reasons(used), data = if (any(open[i])) {
      paste(
        "The data cannot tell unreported kills from other deaths. Fix the recovery rate, give it a firm",
        "prior, or try several with additivity_sensitivity()."
      )
    } else if (!any(years$linked[i])) {
      about_group(group, "The causes have no correlated yearly effects here.")
    } else if (length(i) < least_share_years) {
      about_group(group, paste("The share needs at least", least_share_years, "years."))
    } else if (absent) {
      about_group(group, "The kill does not vary between years, by this fit.")
    })
  }, rows, names(rows), absent)
}

#' What the share assumes
#' @inheritParams share_reasons
#' @inheritParams additive_share
#' @return Character vector.
#' @noRd
share_notes <- function(fit, years, causes) {
  names <- paste0("m_", causes)
  apart <- setdiff(names[-1L], yearly_partners(fit_plan(fit), names[[1L]]))
  as.character(c(
    if (length(apart) > 0L) {
      paste0("In this model ", listed(apart), " cannot compensate: it has no correlated yearly effect.")
    },
    if (years$averaged) "Trends and covariates of years are held at their average.",
    if (years$in_common) "The groups have the same yearly effects, so they rest on the same evidence.",
    if (!is_mcmc(fit)) "The ML fit's model was sampled by MCMC, with default priors: see ?additivity."
  ))
}
